"""`FeatureSelector`, which offers the drivers of a target to scikit-learn. Only this module imports that library."""

from typing import Any, Self

import numpy as np
import pandas as pd

from ._steps import finish
from ._types import Bools
from .data.options import ReadOptions
from .data.prepare import prepare
from .data.table import MIN_ROWS
from .result import Structure
from .search.analysis import Analysis
from .search.options import SearchOptions
from .search.searches import search

try:
    from sklearn.base import BaseEstimator
    from sklearn.feature_selection import SelectorMixin
    from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "mv.FeatureSelector needs scikit-learn 1.6 or later. Install it with: pip install 'scikit-learn>=1.6'"
    ) from error

#: Four or more variables can also drive a target by their parity, which only the search of the structure finds. With
#: more columns than this, that search does not get so far, and only its pairs are tested.
_MOST_FOR_ALL_ORDERS = 40
#: With more columns than this, the pairs among them cost more than the drivers, so the table is narrowed first.
_MOST_FOR_ALL_PAIRS = 300


class FeatureSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the columns that drive the target, as a scikit-learn selector.

    A column is kept if it acts on the target with the other kept columns held fixed, or as a part of an interaction.
    So a pair that matters only together is kept, and of two near copies only one. Columns may hold numbers, labels and
    missing values.

    It needs the extra ``sklearn``. Beside `fit`, it has the methods of any scikit-learn selector, such as
    ``transform``, ``get_support`` and ``get_feature_names_out``.

    Parameters
    ----------
    alpha : float, default 0.05
        The chance of keeping any column that does not act.

    Attributes
    ----------
    drivers_ : pandas.DataFrame
        The kept columns with their effects and p-values, as `Structure.drivers` gives them.
    notes_ : list of str
        What was done to the data, and what the search can have missed.
    support_ : numpy.ndarray of bool
        Whether each column is kept.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : numpy.ndarray of str
        Their names, if `X` was a data frame with text for names. Otherwise they are called x0, x1 and so on.

    Examples
    --------
    >>> import mvwidget as mv
    >>> import numpy as np
    >>> X = np.random.default_rng(0).normal(size=(300, 8))
    >>> mv.FeatureSelector().fit(X, X[:, 2] * X[:, 5] > 0).get_feature_names_out().tolist()
    ['x2', 'x5']
    """

    def __init__(self, alpha: float = 0.05) -> None:
        self.alpha = alpha

    def fit(self, X: Any, y: Any) -> Self:
        """Find the drivers of `y` among the columns of `X`.

        Parameters
        ----------
        X : data frame or array of shape (rows, columns)
            The columns to choose from. It is not changed.
        y : array of shape (rows,)
            The target: numbers, or labels. Whole numbers count as numbers, so give classes with no order as text or as
            a pandas categorical.

        Returns
        -------
        FeatureSelector
            This selector, fitted.

        Examples
        --------
        >>> import mvwidget as mv
        >>> X = mv.examples.coins(100, rng=0)
        >>> y = X.pop("X3")  # whether the coins X1 and X2 differ
        >>> mv.FeatureSelector().fit(X, y).support_.tolist()
        [True, True]
        """
        columns, target = self._columns(X, y)
        names = list(columns)
        target_name = "target"
        while target_name in columns:
            target_name += "_"
        max_order = None if len(names) <= _MOST_FOR_ALL_ORDERS else 2
        settings = SearchOptions(alpha=self.alpha, target=target_name, max_order=max_order)

        analysis = Analysis(prepare(columns | {target_name: target}, ReadOptions(missing="pairwise")))
        analysis.check(settings)
        if len(analysis.table.variables) > _MOST_FOR_ALL_PAIRS:
            analysis = finish(analysis.around(target_name))
        result = Structure(finish(search(analysis, settings)))
        self.drivers_ = result.drivers()
        self.notes_ = result.notes
        self.support_ = np.isin(names, self.drivers_["variable"].tolist())
        return self

    def _columns(self, X: Any, y: Any) -> tuple[dict[str, Any], Any]:
        """Check the data as scikit-learn does, and return the columns by name, with their types, and the target."""
        if y is None:
            raise ValueError("FeatureSelector requires y to be passed, but the target y is None.")
        if hasattr(X, "columns"):
            validate_data(self, X, skip_check_array=True)
            arrays = (
                [_by_position(column) for _, column in X.items()]
                if isinstance(X, pd.DataFrame)
                else [X[name] for name in X.columns]
            )
        else:
            arrays = list(validate_data(self, X, dtype=None, ensure_all_finite=False, ensure_min_samples=MIN_ROWS).T)
        names = getattr(self, "feature_names_in_", [f"x{k}" for k in range(len(arrays))])
        target = _by_position(y) if isinstance(y, pd.Series) else column_or_1d(y, warn=True)
        return dict(zip(names, arrays, strict=True)), target

    def _get_support_mask(self) -> Bools:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.allow_nan = tags.input_tags.string = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _by_position(column: "pd.Series[Any]") -> Any:
    """Return a column's values with their type, but with no index: scikit-learn matches rows by their position."""
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array
