"""The global test: one statistic of all the variables, and each route to its p-value.

The statistic is a weighted mean of the statistics of many subsets of the variables. There are three routes from it
to a p-value: the χ²₁ bound, a tail fitted to its moments, and resampling. `run_global_test` takes one of them, under
any null hypothesis. What depends on the hypothesis is behind `GlobalStatistic`, which `global_shuffles` implements
for independent rows, and `global_flips` for covariates, time series and subjects.

A function that returns `Steps[X]` is a generator that yields its progress and returns an X.
"""

from typing import NamedTuple, Protocol

import numpy as np

from .._steps import Steps
from .._types import Floats
from .methods import Method, Route
from .nulls import chi2, resampling
from .nulls.hypothesis import Distributions, Draws


class Resampled(NamedTuple):
    """The statistics of data sets that were drawn under the null hypothesis."""

    #: One statistic for each draw.
    statistics: Floats
    #: How many of them are at least as large as the observed one.
    n_reached: int


class GlobalStatistic(Protocol):
    """The statistic of a global test on one table, with its distribution under one null hypothesis."""

    def automatic_method(self, n_resamples: int) -> Steps[Method]:
        """Return the method that `method="auto"` stands for on this table."""

    def check(self, method: Method, n_resamples: int) -> None:
        """Raise a ValueError if the method cannot apply under this hypothesis, or would cost too much."""

    def observed(self) -> Steps[float]:
        """Return the statistic of the table as it is."""

    def limit_notes(self, method: Method) -> Steps[list[str]]:
        """Return notes on the variables for which the χ²₁ bound is a poor guide."""

    def tail(self) -> Steps[Distributions]:
        """Return the statistic's null distribution, fitted to its moments. Its arrays have length 1."""

    def resampled(self, draws: Draws) -> Steps[Resampled]:
        """Draw statistics under the null hypothesis, and count those that reach the observed one."""


class Verdict(NamedTuple):
    """What a global test found."""

    statistic: float
    pvalue: float
    #: The statistic past which the p-value is at most α.
    critical: float
    #: Whether the true p-value may be well below `pvalue`.
    is_bound: bool
    notes: list[str]
    #: The resampled statistics, if the method draws any.
    drawn: Floats | None = None


def subset_sizes(kind: str | int, n_variables: int) -> range:
    """Return the sizes of the subsets that a kind of test sums over. The kind is "total", "joint" or an order.

    >>> [list(subset_sizes(kind, 4)) for kind in ("total", "joint", 3)]
    [[2, 3, 4], [4], [3]]
    """
    if kind == "total":
        return range(2, n_variables + 1)
    size = n_variables if isinstance(kind, str) else kind
    return range(size, size + 1)


def run_global_test(statistic: GlobalStatistic, method: Method, alpha: float, draws: Draws | None) -> Steps[Verdict]:
    """Test the statistic by the method's route. `draws` says what to draw, and is None unless the method resamples."""
    statistic.check(method, 0 if draws is None else draws.size)
    observed = yield from statistic.observed()
    if method.route is Route.LIMIT:
        notes = yield from statistic.limit_notes(method)
        return _by_limit(observed, notes, alpha)
    if method.route is Route.MOMENTS:
        tail = yield from statistic.tail()
        return _by_moments(observed, tail, alpha)
    assert draws is not None
    resampled = yield from statistic.resampled(draws)
    return _by_resampling(observed, resampled, alpha)


def _by_limit(observed: float, notes: list[str], alpha: float) -> Verdict:
    """Compare the observed statistic with the χ²₁ distribution, which bounds its tail in large samples."""
    pvalue = float(chi2.chi2_tail(observed))
    return Verdict(observed, pvalue, chi2.chi2_critical(alpha), is_bound=True, notes=notes)


def _by_moments(observed: float, tail: Distributions, alpha: float) -> Verdict:
    """Compare the observed statistic with the tail that was fitted to its moments."""
    pvalues = tail.pvalue(np.array([observed]))
    is_bound = bool(tail.is_bound(pvalues)[0])
    notes = []
    if is_bound:
        notes.append("The p-value is only an upper bound for these data. method='permutation' is sharper.")
    return Verdict(observed, float(pvalues[0]), float(tail.critical(alpha)[0]), is_bound, notes)


def _by_resampling(observed: float, resampled: Resampled, alpha: float) -> Verdict:
    """Compare the observed statistic with those that were drawn."""
    n_resamples = len(resampled.statistics)
    pvalue, is_bound = resampling.pvalue(np.array(resampled.n_reached), n_resamples)
    critical = resampling.critical(resampled.statistics, alpha)
    notes = resampling.too_few_note(n_resamples, alpha, "any result")
    return Verdict(observed, float(pvalue), float(critical), bool(is_bound), notes, resampled.statistics)
