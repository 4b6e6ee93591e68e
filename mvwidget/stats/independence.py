"""The public global test, `independence_test`, which asks whether all the variables of a table are independent.

This module checks the arguments, chooses the null hypothesis, and joins the tests of a combined test into one
result. `global_test` finds the p-value of each.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from .._checks import check_choice, check_count, check_flag, check_number
from .._steps import finish
from .._types import Floats
from .adjust import adjusted
from .distances.members import Members
from .global_flips import FlippedStatistic
from .global_shuffles import ShuffledStatistic
from .global_test import GlobalStatistic, run_global_test
from .measures import DataOptions, check_order, members_of
from .methods import AUTO, METHODS, MOMENTS, Method
from .nulls import chi2
from .nulls.covariates import Covariates, fixed_notes
from .nulls.flips import Flips
from .nulls.hypothesis import Draw, Draws
from .nulls.shuffles import Shuffles

#: With the observed data set, the default number of resamples makes 1,000, so p-values are multiples of 0.001.
_RESAMPLES = 999


@dataclass(frozen=True, eq=False)
class IndependenceResult:
    """The outcome of `independence_test`.

    A combined test shows the most significant of its tests, with a p-value that is adjusted for them all.

    Attributes
    ----------
    statistic : float
        The test statistic. In a plain test it is N·𝓜², the number of rows times the squared normalized multivariance
        of the chosen kind. With `given`, `time` or `subject` it is a statistic of regression residuals instead,
        divided by its mean under the null hypothesis. Both are about 1 by chance.
    pvalue : float
        The p-value of the hypothesis that the variables are independent.
    method : str
        The method that gave the p-value. It is never "auto", but the method that "auto" chose.
    kind : str or int
        The subsets that were tested, as you asked for them. See :ref:`docs/api:Three meanings of kind`.
    alpha : float
        The significance level.
    rejection_level : float
        The value of the statistic past which independence is rejected.
    rejected : bool
        Whether independence is rejected.
    is_bound : bool
        Whether the p-value is only an upper bound, so that the true one may be much smaller.
    null_distribution : numpy.ndarray or None
        The statistics of the resamples, or None if the method draws none.
    components : tuple of IndependenceResult
        The single tests of a combined test. It is empty for any other.
    notes : tuple of str
        What was done to the data, and what to keep in mind.

    Examples
    --------
    >>> import mvwidget as mv
    >>> test = mv.independence_test(mv.examples.coins(100, rng=0), kind="combined", method="moments")
    >>> [(part.kind, part.rejected) for part in test.components]
    [(2, False), (3, True)]
    """

    statistic: float
    pvalue: float
    method: str
    kind: str | int
    alpha: float
    rejection_level: float
    rejected: bool
    is_bound: bool
    null_distribution: Floats | None = field(default=None, repr=False)
    components: tuple["IndependenceResult", ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Settings:
    """The checked arguments of `independence_test` that say how a statistic is judged."""

    #: None stands for the automatic choice.
    method: Method | None
    n_resamples: int
    marginals: Any
    #: The consistent estimator rejects when the statistic passes c·N^(1−beta), for N rows.
    c: float
    beta: float


def independence_test(
    data: Any,
    *,
    kind: str | int = "total",
    method: str = AUTO,
    alpha: float = 0.05,
    lam: float = 1.0,
    n_resamples: int | None = _RESAMPLES,
    marginals: Any = None,
    c: float = 2.0,
    beta: float = 0.5,
    exact: bool = False,
    given: Iterable[Any] | None = None,
    time: Any = None,
    subject: Any = None,
    counts: Any = None,
    lags: int = 0,
    **options: Unpack[DataOptions],
) -> IndependenceResult:
    """Test whether all the variables of a table are independent.

    This is one global test. It says whether there is any dependence, and `detect` says where.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    kind : {"total", "joint", "combined"} or int, default "total"
        Which subsets of the variables to test. "total" tests all of them, and so for any dependence. "joint" tests
        all the variables together, and a number m tests all subsets of m. "combined" joins the tests of pairs, of
        triples and of the total by Holm's method. See :ref:`docs/api:Three meanings of kind`.
    method : str, default "auto"
        How the p-value is found: "moments", "permutation", "bootstrap", "monte_carlo", "conservative" or
        "consistent". "auto" takes the moments where they are accurate, and otherwise permutations if those are
        affordable. See :ref:`docs/methods:p-values`.
    alpha : float, default 0.05
        The significance level, which decides ``rejected`` and ``rejection_level`` in the result.
    lam : float, default 1.0
        The weight λ of `total_multivariance`, for the kinds "total" and "combined". A large one favours pairs.
    n_resamples : int or None, default 999
        The number of resamples, for the methods that draw them. None also takes 999.
    marginals : distribution, function, list or dict, optional
        For "monte_carlo", the distribution to draw each variable from: one of ``scipy.stats``, or a function
        ``(n_samples, rng)``. Give one for all variables, a list with one for each, or a mapping by name.
    c : float, default 2.0
        The C of the method "consistent", which rejects if the statistic is above C·N^(1−β), for N rows.
    beta : float, default 0.5
        The β in that threshold, between 0 and 1.
    exact : bool, default False
        Whether to use the exact values of a very long table, which are otherwise binned.
    given : str or list of str, optional
        The covariates: columns that are held fixed, and are not tested themselves.
    time : str or True, optional
        A column to sort the rows by, or True if they are in order already, as in `detect`.
    subject : str, optional
        A column whose equal values mark rows that may depend on each other, such as one patient's visits.
    counts : str, optional
        A column of whole numbers. Each row then stands for that many rows.
    lags : int, default 0
        It is accepted so that the options of advice can be passed as they are. This test does not look for leads.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    IndependenceResult
        The statistic, the p-value and the decision.

    Examples
    --------
    >>> import mvwidget as mv
    >>> coins = mv.examples.coins(100, rng=0)
    >>> mv.independence_test(coins, kind=2).rejected  # The pairs are independent,
    False
    >>> mv.independence_test(coins).rejected  # but the three variables are not.
    True
    """
    check_choice("method", method, (AUTO, *METHODS))
    chosen = METHODS.get(method)
    if isinstance(kind, str):
        check_choice("kind, unless it is an order,", kind, ("total", "joint", "combined"))
    check_flag("exact", exact)
    check_count("lags", lags, 0)
    # The automatic choice takes the same arguments as the moments.
    alpha = (chosen or MOMENTS).check_alpha(alpha)
    n_resamples = _RESAMPLES if n_resamples is None else check_count("n_resamples", n_resamples, 1)
    lam = check_number("lam", lam, 0, ends="[)")
    c = check_number("c", c, 0)
    beta = check_number("beta", beta, 0, 1)
    if lam != 1 and kind not in ("total", "combined"):
        raise ValueError(f"lam weighs the subsets of the total, so it has no effect on kind={kind!r}. Leave it out.")
    if marginals is not None and (chosen or MOMENTS).draw is not Draw.SIMULATE:
        raise ValueError("marginals are used only by method='monte_carlo'. Choose that, or leave them out.")

    members = members_of(data, options, exact=exact, given=given, time=time, subject=subject, counts=counts)
    n_variables = len(members.singles)
    if not isinstance(kind, str):
        kind = check_order(kind, n_variables, "kind")
    covariates = Covariates(members.table, members.psis) if members.table.adjustments else None
    if covariates is not None and covariates.are_idle:
        # The methods on offer must not depend on the data, so they stay those of sign flips.
        chosen = chosen or MOMENTS
        chosen.check_flips("given")
    settings = _Settings(chosen, n_resamples, marginals, c, beta)
    statistic_of = _statistic_maker(members, covariates)

    kinds = _component_kinds(kind, n_variables)
    results = []
    for component in kinds:
        weight = lam if component == "total" else 1
        results.append(_test(statistic_of(component, weight), component, alpha / len(kinds), members, settings))
    notes = _table_notes(members, covariates)
    if lags:
        notes.append(f"This test is of dependence at the same time only. For leads, pass lags={lags} to detect.")
    return _joined(results, kind, alpha, notes)


def _component_kinds(kind: str | int, n_variables: int) -> list[str | int]:
    """Return the kinds of the tests to run: the kind itself, or the components of a combined test.

    Two variables have only their pair to test, and for three the pairs and the triple make up the total.
    """
    kinds: list[str | int] = [2, 3, "total"] if kind == "combined" else [kind]
    return kinds[: n_variables - 1]


def _statistic_maker(members: Members, covariates: Covariates | None) -> Callable[[str | int, float], GlobalStatistic]:
    """Choose the null hypothesis, and return a function from a kind and a λ to the statistic under it.

    Rows may be shuffled unless something that acts is held fixed. The statistics share the hypothesis and its caches.
    """
    if covariates is None or covariates.are_idle:
        return partial(ShuffledStatistic, Shuffles(members))
    return partial(FlippedStatistic, Flips(members, covariates.holding(())))


def _test(
    statistic: GlobalStatistic, kind: str | int, alpha: float, members: Members, settings: _Settings
) -> IndependenceResult:
    """Run one global test at the level α, with a progress bar if it takes long."""
    method = settings.method or finish(statistic.automatic_method(settings.n_resamples), bar=True)
    draws = None
    if method.draw is not None:
        draws = Draws(method.draw, settings.n_resamples, members.seed, settings.marginals)
    verdict = finish(run_global_test(statistic, method, alpha, draws), bar=True)
    if method.uses_c:
        critical = chi2.consistent_critical(members.n_samples, settings.c, settings.beta)
        rejected = verdict.statistic > critical
    else:
        critical = verdict.critical
        rejected = verdict.pvalue <= alpha
    return IndependenceResult(
        statistic=verdict.statistic,
        pvalue=verdict.pvalue,
        method=method.name,
        kind=kind,
        alpha=alpha,
        rejection_level=critical,
        rejected=rejected,
        is_bound=verdict.is_bound,
        null_distribution=verdict.drawn,
        notes=tuple(verdict.notes),
    )


def _table_notes(members: Members, covariates: Covariates | None) -> list[str]:
    """Return the notes on how the table was read, and on variables that are constant, binned or fixed by covariates."""
    notes = list(members.table.notes)
    if covariates is not None:
        notes += fixed_notes(covariates.fixed(), in_time="time" in members.table.adjustments)
        notes += covariates.notes(highest_order=len(members.singles))
        if not covariates.are_idle:
            return notes
    for name, variable in zip(members.table.names, members.singles, strict=True):
        if members.metric(variable).n_levels == 1:
            notes.append(f"'{name}' is constant, so every subset that holds it adds 0.")
    return notes + members.binned(members.singles).notes()


def _joined(
    results: list[IndependenceResult], kind: str | int, alpha: float, table_notes: list[str]
) -> IndependenceResult:
    """Return the most significant of the results, with its p-value adjusted by Holm's method and everyone's notes."""
    most_significant = min(results, key=lambda result: (not result.rejected, result.pvalue))
    pvalues = np.array([result.pvalue for result in results])
    notes = list(table_notes)
    for result in results:
        notes.extend(result.notes)
    return replace(
        most_significant,
        pvalue=float(adjusted(pvalues, "holm").min()),
        kind=kind,
        alpha=alpha,
        components=tuple(results) if kind == "combined" else (),
        notes=tuple(dict.fromkeys(notes)),
    )
