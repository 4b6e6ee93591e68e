"""`detect`, the one call from a table to its dependence structure."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from ._checks import root_seed
from ._steps import Steps, finish
from ._types import Floats, Seed
from .data.prepare import Groups, Kinds, prepare
from .result import Structure, searched
from .search.analysis import Analysis, MeasureOptions
from .search.options import SearchOptions
from .stats.distances.members import PsiChoice, TransformChoice


def detect(
    data: Any,
    *,
    structure: str = "clustered",
    method: str = "moments",
    alpha: float = 0.05,
    max_order: int | None = None,
    adjust: str = "holm",
    scope: str = "batch",
    n_resamples: int | None = None,
    c: float = 2.0,
    beta: float = 0.5,
    groups: Groups | None = None,
    kinds: Kinds | None = None,
    exclude: Iterable[Any] | None = None,
    missing: str = "drop",
    psi: PsiChoice = None,
    transform: TransformChoice = None,
    standardize: bool = True,
    exact: bool = False,
    tester: Callable[[list[Floats]], Any] | None = None,
    rng: Seed = None,
) -> Structure:
    """Find which variables depend on each other, in pairs and at higher orders.

    Parameters
    ----------
    data
        A data frame, an array, a mapping of names to arrays, or a file's path. It is not changed.
    structure
        "clustered" merges dependent variables and goes on with the clusters. "full" tests every
        tuple that contains no finding.
    method
        The p-values: "moments", "permutation", "bootstrap" or "conservative". "consistent" instead
        finds the statistics above `c`·N^(1−`beta`).
    alpha
        The significance level.
    max_order
        The largest tuples to test. None goes as far as a budget of a few seconds' work allows.
    adjust
        For multiple tests within a batch: "holm", "bonferroni", "bh" (Benjamini-Hochberg) or "none".
    scope
        "batch" gives each batch the whole of α. "search" shares α among all batches.
    n_resamples
        For "permutation" and "bootstrap". None takes 999 to 9,999, by the number of pairs.
    groups
        Random vectors, as `{"name": [columns]}`.
    kinds
        Overrides by column: "numeric", "ordinal", "nominal", or "precomputed" for a distance matrix.
    exclude
        Columns to leave out.
    missing
        "drop" drops incomplete rows, with a note. "raise" raises an error.
    psi
        The distance: one from `mv.psi` or a function of distances. One for all variables, a list,
        or a mapping by name.
    transform
        "copula", "rank" or "arctan", against heavy tails. Given like `psi`.
    standardize
        Divide each distance by its mean before joining a cluster, so that units do not matter.
    exact
        Never bin a long table.
    tester
        A test of your own. It gets a list of N × d arrays, one per member of the tuple, and
        returns `(statistic, pvalue)`.
    rng
        A seed or `numpy.random.Generator`, for resampling and the copula transform.

    Examples
    --------
    >>> import mvwidget as mv
    >>> [f.variables for f in mv.detect(mv.examples.quine(), structure="full", alpha=0.015).findings]
    [('Eth', 'Days'), ('Age', 'Lrn'), ('Sex', 'Age', 'Days')]
    """
    settings = SearchOptions(structure, method, alpha, max_order, adjust, scope, n_resamples, c, beta)
    measure = MeasureOptions(psi, transform, standardize, exact, tester, root_seed(rng))
    table = prepare(data, groups=groups, kinds=kinds, exclude=exclude, missing=missing)
    return finish(checked_search(Analysis(table, measure), settings), bar=True)


#: The options of `detect`, which the explorer shares, with their defaults.
DEFAULTS = {name: option.default for name, option in inspect.signature(detect).parameters.items() if name != "data"}


def checked_search(analysis: Analysis, settings: SearchOptions) -> Steps[Structure]:
    yield from analysis.check_size(settings)
    return (yield from searched(analysis, settings))
