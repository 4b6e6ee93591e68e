"""`detect`, the one call from a table to its dependence structure."""

from collections.abc import Iterable
from typing import Any

from ._checks import root_seed
from ._steps import finish
from ._types import Seed
from .data.options import Groups, Kinds, MissingValues, ReadOptions
from .data.prepare import prepare
from .result import Structure
from .search.analysis import Analysis
from .search.options import MeasureOptions, SearchOptions, UserTest
from .search.searches import search
from .search.size import check_size
from .stats.distances.members import PsiChoice, TransformChoice


def detect(
    data: Any,
    *,
    structure: str = SearchOptions.structure,
    method: str = SearchOptions.method,
    alpha: float = SearchOptions.alpha,
    max_order: int | None = SearchOptions.max_order,
    adjust: str = SearchOptions.adjust,
    scope: str = SearchOptions.scope,
    n_resamples: int | None = SearchOptions.n_resamples,
    c: float = SearchOptions.c,
    beta: float = SearchOptions.beta,
    groups: Groups | None = ReadOptions.groups,
    kinds: Kinds | None = ReadOptions.kinds,
    exclude: Iterable[Any] | None = ReadOptions.exclude,
    missing: str = ReadOptions.missing,
    psi: PsiChoice = MeasureOptions.psi,
    transform: TransformChoice = MeasureOptions.transform,
    standardize: bool = MeasureOptions.standardize,
    exact: bool = MeasureOptions.exact,
    tester: UserTest | None = MeasureOptions.tester,
    rng: Seed = None,
    min_strength: float = SearchOptions.min_strength,
    given: Iterable[Any] | None = ReadOptions.given,
    target: Any = SearchOptions.target,
    time: Any = ReadOptions.time,
    subject: Any = ReadOptions.subject,
    counts: Any = ReadOptions.counts,
    missing_values: MissingValues = ReadOptions.missing_values,
    lags: int = SearchOptions.lags,
) -> Structure:
    """Find which variables depend on each other, in pairs and at higher orders.

    Parameters
    ----------
    data
        A data frame, an array, a mapping of names to arrays, or a file's path. It is not changed.
    structure
        "clustered" merges dependent variables into clusters, and then tests the clusters against each other.
        "full" tests every tuple that contains no finding. "direct" is "full" without the pairs that a few
        other variables explain.
    given
        Covariates: columns that are held fixed in every test, and are not tested themselves.
    target
        An outcome. Each two other variables are also tested for acting on it beyond the sum of their effects.
    time
        A column to sort the rows by, or True for their order. Variables are then tested for moving
        together beyond what their own pasts predict.
    lags
        With `time`, also look for leads: variables whose values up to so many steps earlier say something about
        another, beyond its own past. "direct" holds the follower's other leaders fixed. Leading is not causing.
    subject
        A column whose equal values mark rows that may depend on each other, such as one patient's visits.
    counts
        A column of whole numbers: each row stands for that many.
    method
        The p-values: "moments", "permutation", "bootstrap" or "conservative". "consistent" instead
        finds the statistics above `c`·N^(1−`beta`).
    alpha
        The significance level.
    min_strength
        The least strength of a finding, from 0 to 1. A significant tuple that is weaker is no finding and
        merges nothing, but no tuple that contains it is tested.
    max_order
        The largest tuples to test. None goes as far as a budget of a few seconds' work allows.
    adjust
        The adjustment for multiple tests: "holm", "bonferroni", "bh" (Benjamini-Hochberg) or "none". It
        applies within each batch, which is the tuples of one size that are tested together.
    scope
        "batch" gives each batch the whole of α. "search" shares α among all batches.
    n_resamples
        The number of resamples for "permutation" and "bootstrap". None takes 999 to 9,999, by the number of pairs.
    groups
        Random vectors, as `{"name": [columns]}`.
    kinds
        Overrides by column: "numeric", "ordinal", "nominal", or "precomputed" for a distance matrix.
    exclude
        Columns to leave out.
    missing
        "drop" drops incomplete rows, with a note. "pairwise" tests each tuple on its own complete rows.
        "raise" raises an error.
    missing_values
        Values that stand for missing ones, such as `[-99]`; or a mapping of columns to such lists.
    psi
        The distance: one from `mv.psi` or a function of distances. One for all variables, a list,
        or a mapping by name.
    transform
        "copula", "rank" or "arctan", against heavy tails. Given like `psi`.
    standardize
        Divide each distance by its mean before joining a cluster, so that units do not matter.
    exact
        Never bin a long table, and never leave out a test of "direct" or of `target` for its cost.
    tester
        A test of your own. It gets a list of N × d arrays, one per member of the tuple, and
        returns `(statistic, pvalue)`.
    rng
        A seed or `numpy.random.Generator`, for resampling and the copula transform.

    Returns
    -------
    Structure
        The findings and every test, with methods that give tables, plots and files of them.

    References
    ----------
    Böttcher, B. (2020). Dependence and dependence structures: estimation and visualization using the unifying
    concept of distance multivariance. Open Statistics 1(1). doi:10.1515/stat-2020-0001

    Examples
    --------
    >>> import mvwidget as mv
    >>> [f.variables for f in mv.detect(mv.examples.quine(), structure="full", alpha=0.015).findings]
    [('Eth', 'Days'), ('Age', 'Lrn'), ('Sex', 'Age', 'Days')]
    """
    # Each group of options picks its own from the arguments, by name, and checks them.
    arguments = dict(locals())
    settings = SearchOptions.among(arguments)
    measure = MeasureOptions.among(arguments)
    seed = root_seed(rng)
    table = prepare(data, ReadOptions.among(arguments))
    analysis = Analysis(table, measure, seed)
    finish(check_size(analysis, settings), bar=True)
    record = finish(search(analysis, settings), bar=True)
    return Structure(record)
