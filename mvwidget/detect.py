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
    given: Iterable[Any] | None = ReadOptions.given,
    target: Any = SearchOptions.target,
    time: Any = ReadOptions.time,
    lags: int = SearchOptions.lags,
    subject: Any = ReadOptions.subject,
    counts: Any = ReadOptions.counts,
    method: str = SearchOptions.method,
    alpha: float = SearchOptions.alpha,
    min_strength: float = SearchOptions.min_strength,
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
    missing_values: MissingValues = ReadOptions.missing_values,
    psi: PsiChoice = MeasureOptions.psi,
    transform: TransformChoice = MeasureOptions.transform,
    standardize: bool = MeasureOptions.standardize,
    exact: bool = MeasureOptions.exact,
    tester: UserTest | None = MeasureOptions.tester,
    rng: Seed = None,
) -> Structure:
    """Find which variables depend on each other, in pairs and at higher orders.

    The search tests all pairs, then triples, and so on. A set of variables that is tested together is called a
    *tuple*, and its size is its *order*. A tuple that is significant is a *finding*.

    Parameters
    ----------
    data : data frame, array, mapping or path
        A pandas, Polars or Arrow table, a two-dimensional array, a mapping of names to arrays, or a file's path. It
        is not changed.
    structure : {"clustered", "full", "direct"}, default "clustered"
        "clustered" merges dependent variables into clusters, and then tests the clusters against each other.
        "full" tests every tuple that contains no finding. "direct" is "full" without the pairs that a few
        other variables explain.
    given : str or list of str, optional
        The covariates: columns that are held fixed in every test, and are not tested themselves.
    target : str, optional
        An outcome. The search then also finds its drivers, which are the variables that act on it, and its
        interactions, in which two or three variables act by more than the sum of their effects.
    time : str or True, optional
        A column to sort the rows by, or True if they are in order already. Variables are then tested for moving
        together beyond what their own pasts predict.
    lags : int, default 0
        With `time`, also look for leads: variables whose values up to so many steps earlier say something about
        another, beyond its own past. "direct" holds the follower's other leaders fixed. Leading is not causing.
    subject : str, optional
        A column whose equal values mark rows that may depend on each other, such as one patient's visits.
    counts : str, optional
        A column of whole numbers. Each row then stands for that many rows.
    method : {"moments", "permutation", "bootstrap", "conservative", "consistent"}, default "moments"
        How the p-values are found. "moments" fits a curve to the permutation test's exact moments, and so needs no
        resampling. "conservative" is the paper's χ²₁ bound. "consistent" has no significance level: it finds the
        statistics above C·N^(1−β), for N rows. See :ref:`docs/methods:p-values`.
    alpha : float, default 0.05
        The significance level α, between 0 and 1.
    min_strength : float, default 0.0
        The least strength of a finding, from 0 to 1. A significant tuple that is weaker is no finding and
        merges nothing, but no tuple that contains it is tested.
    max_order : int, optional
        The size of the largest tuples to test. By default the search goes as far as a budget of a few seconds' work
        allows. Giving an order lifts that budget.
    adjust : {"holm", "bonferroni", "bh", "none"}, default "holm"
        The adjustment for multiple tests, where "bh" is Benjamini and Hochberg's. It applies within each *batch*,
        which is the tuples of one order that are tested together.
    scope : {"batch", "search"}, default "batch"
        "batch" gives each batch the whole of α. "search" shares α among all batches, so that the chance of any false
        finding in the whole search is at most α.
    n_resamples : int, optional
        The number of resamples for "permutation" and "bootstrap". By default it is 999 to 9,999, and grows with the
        number of pairs.
    c : float, default 2.0
        The factor C in the threshold of the method "consistent". A larger one gives fewer findings.
    beta : float, default 0.5
        The β in that threshold, between 0 and 1. A larger one gives more findings.
    groups : dict, optional
        Columns to treat as one variable, a random vector, as in ``{"size": ["height", "width"]}``.
    kinds : dict, optional
        The type of any column that should not be inferred, as in ``{"zip": "nominal"}``. It is "numeric", "ordinal",
        "nominal", or "precomputed" for a distance matrix. See :ref:`docs/api:Three meanings of kind`.
    exclude : list of str, optional
        The columns to leave out.
    missing : {"drop", "pairwise", "raise"}, default "drop"
        "drop" drops the incomplete rows, with a note. "pairwise" tests each tuple on its own complete rows.
        "raise" raises an error.
    missing_values : list or dict, optional
        Values that stand for missing ones, such as ``[-99]``, or a mapping of columns to such lists.
    psi : Psi, function, list or dict, optional
        The distance between two values: one from `mvwidget.psi`, or your own function of an array of distances. Give
        one for all variables, a list with one for each, or a mapping by name. The default is the Euclidean distance.
    transform : {"rank", "copula", "arctan"}, list or dict, optional
        A transform of the values that tames outliers and heavy tails. Give one for all variables, a list with one
        for each, or a mapping by name. See :ref:`docs/methods:Distances`.
    standardize : bool, default True
        Whether to divide each variable's distances by their mean before it joins a cluster, so that units do not
        matter. False keeps the raw units, as the paper does.
    exact : bool, default False
        Whether to do without shortcuts, however long that takes. A long table is then never binned, a wide one is
        never screened, and the budgets of "direct" and of a target's interactions are lifted.
    tester : function, optional
        A test of your own. It gets a list of N × d arrays, one for each member of the tuple, and returns
        ``(statistic, pvalue)``.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for resampling and the copula transform.

    Returns
    -------
    Structure
        The findings and every test, with methods that give tables, plots and files of them.

    See Also
    --------
    explore : The same search in a live widget.
    independence_test : One test of whether there is any dependence at all.

    References
    ----------
    Böttcher, B. (2020). Dependence and dependence structures: estimation and visualization using the unifying
    concept of distance multivariance. Open Statistics 1(1). doi:10.1515/stat-2020-0001

    Examples
    --------
    >>> import mvwidget as mv
    >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
    >>> [finding.variables for finding in result.findings]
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
