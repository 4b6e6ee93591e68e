"""Stepwise regression on blocks of columns, worked out from their Gram matrix alone.

It is lenient, and takes the rows to be independent. It only proposes which columns a model should have.
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np
import scipy
from scipy.linalg import lapack

from ..._types import Floats, Ints
from .threads import one_thread

#: A column that the others leave less than this mean square adds nothing but rounding error.
_NEGLIGIBLE = 1e-8
#: A variable that is in the model gets more of its columns if they help at this level.
_LEVEL_OF_CURVES = 0.05
#: The regression on all variables at once is tried if its columns take at most this share of the rows.
_SHARE_FOR_ALL_AT_ONCE = 1 / 4


def independent_columns(gram: Floats, n_rows: int) -> tuple[Ints, Floats]:
    """Return the positions of some columns that span all, and the Cholesky factor of their Gram matrix.

    The factor is in the lower triangle. What lies above that means nothing.
    """
    tolerance = _NEGLIGIBLE * n_rows
    if not gram.size or gram.diagonal().max() <= tolerance:
        return np.empty(0, np.intp), np.empty((0, 0))
    with one_thread(len(gram)):
        factor, pivots, rank, _ = lapack.dpstrf(gram, tol=tolerance, lower=1)
    return pivots[:rank] - 1, factor[:rank, :rank]


class Stepwise:
    """A linear model that grows.

    `gram` is the Gram matrix of centred columns of size 1, and `responses` are the positions of those to be fitted.
    Each variable has one or more `forms`, from the plainest on. A form is the positions of some of the columns.
    """

    def __init__(self, gram: Floats, n_rows: int, responses: Ints, forms: Sequence[Sequence[Ints]]) -> None:
        #: The Gram matrix of what the model leaves of each column.
        self._left = gram.copy()
        self._n_rows, self._responses, self._forms = n_rows, responses, forms
        self._n_regressors = 1
        #: The forms that the model has, by variable. The variables are in the order in which they entered.
        self.entered: dict[int, list[int]] = {}

    def _gain(self, columns: Ints) -> tuple[float, int]:
        """Return the likelihood ratio statistic for adding these columns, and how many of them are new."""
        new, factor = independent_columns(self._left[columns[:, None], columns], self._n_rows)
        if not len(new):
            return 0.0, 0
        with one_thread():
            fit, _ = lapack.dtrtrs(factor, self._left[columns[new, None], self._responses], lower=1)
        floor = _NEGLIGIBLE * self._n_rows
        before = max(float(self._left[self._responses, self._responses].sum()), floor)
        after = max(before - float(np.sum(fit * fit)), floor)
        # Counting the rows like this makes χ² a good guide in small samples too (Bartlett's correction).
        n_free = self._n_rows - self._n_regressors - len(new) / 2 - 1
        return len(self._responses) * n_free * math.log(before / after), len(new)

    def _best_form(self, variable: int, level: float, room: float) -> tuple[float, int]:
        """Return by how much the variable's best new form that fits in `room` is significant, and which that is."""
        if variable in self.entered:
            level = _LEVEL_OF_CURVES
        best = (-math.inf, 0)
        for form, columns in enumerate(self._forms[variable]):
            if form in self.entered.get(variable, ()):
                continue
            statistic, n_new = self._gain(columns)
            if n_new and self._n_regressors + n_new <= room:
                critical = float(scipy.special.chdtri(n_new * len(self._responses), level))
                best = max(best, (statistic - critical, form))
        return best

    def add(self, variable: int, form: int) -> None:
        """Put one form of a variable into the model."""
        columns = self._forms[variable][form]
        new, factor = independent_columns(self._left[columns[:, None], columns], self._n_rows)
        if len(new):
            with one_thread():
                rows, _ = lapack.dtrtrs(factor, self._left[columns[new]], lower=1)
            self._left -= rows.T @ rows
        self._n_regressors += len(new)
        self.entered.setdefault(variable, []).append(form)

    def add_those_that_count_together(self, level: float, room: float) -> bool:
        """Add the variables that are significant in one regression on the plainest forms of all, if that has room.

        Two variables that are much alike, and act by their difference, show only there. Return whether any were added.
        """
        waiting = [variable for variable in range(len(self._forms)) if variable not in self.entered]
        sizes = [len(self._forms[variable][0]) for variable in waiting]
        if not waiting or self._n_regressors + sum(sizes) > _SHARE_FOR_ALL_AT_ONCE * self._n_rows:
            return False
        columns = np.concatenate([self._forms[variable][0] for variable in waiting])
        # With a slight ridge, exact copies come out as not significant.
        inverse = np.linalg.inv(self._left[columns[:, None], columns] + 1e-6 * self._n_rows * np.eye(len(columns)))
        products = self._left[np.ix_(columns, self._responses)]
        slopes = inverse @ products
        unexplained = self._left[self._responses, self._responses].sum() - np.sum(slopes * products)
        variance = max(unexplained / len(self._responses) / (self._n_rows - self._n_regressors - len(columns)), 1e-6)
        for variable, own in zip(waiting, np.split(np.arange(len(columns)), np.cumsum(sizes)[:-1]), strict=True):
            wald = np.sum(slopes[own] * np.linalg.solve(inverse[np.ix_(own, own)], slopes[own])) / variance
            is_significant = wald > scipy.special.chdtri(len(own) * len(self._responses), level)
            if is_significant and self._n_regressors + len(own) <= room:
                self.add(variable, 0)
        return any(variable in self.entered for variable in waiting)

    def grow(self, level: float, room: float) -> None:
        """Add the most significant form, until none is significant at `level` and keeps to `room` regressors.

        A variable's merit seldom rises as others enter. So only the leader's is worked out again at each step, and all
        are once that finds nothing.
        """
        while True:
            queue = [(-self._best_form(variable, level, room)[0], variable) for variable in range(len(self._forms))]
            heapq.heapify(queue)
            n_before = self._n_regressors
            while queue and queue[0][0] < 0:
                _, variable = heapq.heappop(queue)
                merit, form = self._best_form(variable, level, room)
                if merit > 0 and (not queue or merit >= -queue[0][0]):
                    self.add(variable, form)
                    merit, _ = self._best_form(variable, level, room)
                heapq.heappush(queue, (-merit, variable))
            if self._n_regressors == n_before:
                return

    def still_significant(self, level: float) -> list[int]:
        """Return the variables outside the model that would enter at this level, if it could take most of the rows."""
        waiting = [variable for variable in range(len(self._forms)) if variable not in self.entered]
        return [variable for variable in waiting if self._best_form(variable, level, 0.75 * self._n_rows)[0] > 0]
