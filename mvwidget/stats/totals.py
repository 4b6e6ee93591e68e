"""A weighted average of the multivariances of many subsets of the variables, by the cheaper of two exact routes.

With 𝒜ᵢ the normalized, doubly centred distance matrix of variable i, the statistic of a subset S on N rows is
T_S = (1/N) Σⱼₖ Π_{i∈S} 𝒜ᵢ[j, k]. Total multivariance and m-multivariance are weighted averages of such statistics.

- A recurrence over the variables gives the average for each entry (j, k), without listing the subsets. There may be
  2ⁿ of them, for n variables. See `kernels.subsets`.
- A scan computes T_S for each subset in a list. That is quicker for few variables, or for those with few values.

Work is an estimated cost, in units of about a nanosecond. `Steps[X]` is a generator that yields its progress and
returns an X.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._steps import Steps, subtask
from .._types import Floats, Ints
from .distances.centred import Centred
from .distances.metric import Metric
from .kernels import cost
from .kernels.scan import scan
from .kernels.subsets import Signed, average_sum, of_all, of_sizes
from .kernels.tuples import combinations

#: A scan is considered only for subsets of at most this size, and for at most this many of them.
_MOST_LISTED_SIZE = 30
_MOST_LISTED_SUBSETS = 20_000
#: The recurrence works on a tile of the matrices at a time, which has up to about this many rows and columns.
_TILE_ROWS, _TILE_COLUMNS = 64, 512
#: It takes as many arrangements at once as keep the entries of their tiles, and their codes, within these numbers.
_MOST_STACKED_ENTRIES = 2**15
_MOST_STACKED_CODES = 2**21


class _Listed(NamedTuple):
    """All the subsets of one size, ready for a scan. Each array has a row for each subset."""

    #: The positions of the subset's variables.
    tuples: Ints
    #: The way in which the scan is to compute its statistic.
    paths: Ints
    #: Its weight in the average.
    weights: Floats


class SubsetSum:
    """A plan for the average of T_S over the subsets S whose sizes lie in `sizes`, with weights Π_{i∈S} wᵢ·λ^(n−|S|).

    `metrics` has each variable's distances, and `log_weights` its ln wᵢ, which is 0 by default. `lam` is λ, and is only
    for a sum over all sizes from 2 to n. Without `diagonal`, the entries with j = k are left out. With `resampled`, the
    plan is made for many arrangements of the rows.
    """

    def __init__(
        self,
        metrics: Sequence[Metric],
        sizes: range,
        *,
        lam: float = 1.0,
        log_weights: Floats | None = None,
        diagonal: bool = True,
        resampled: bool = False,
    ) -> None:
        n_variables = len(metrics)
        if log_weights is None:
            log_weights = np.zeros(n_variables)
        if lam == 0:
            # Only the subset of all the variables has any weight.
            sizes = range(n_variables, n_variables + 1)
        if n_variables > 2 and sizes == range(2, n_variables + 1):
            average = of_all(log_weights, lam)
        else:
            average = of_sizes(log_weights, sizes[0], sizes[-1])
            lam = 1.0
        #: The recurrence. Its `log_weight` is the logarithm of the sum of all the subsets' weights.
        self.average = average
        #: The cost of one arrangement, by the chosen route.
        self.work = cost.of_average(metrics, average)
        #: How many arrangements are best handed to `statistic` at once.
        self.stack = _recurrence_stack(n_variables, n_samples=len(metrics[0].codes))
        self._diagonal = diagonal
        #: The subsets if the scan is chosen, and otherwise empty.
        self._listed: list[_Listed] = []
        # A scan cannot leave out the diagonal.
        if diagonal and _are_few(n_variables, sizes):
            self._list_if_cheaper(metrics, sizes, log_weights, lam, resampled)

    def statistic(self, centred: Sequence[Centred], codes: Sequence[Ints] | None = None) -> Steps[Signed]:
        """Return the average for each arrangement of the rows, as a sign and a logarithm, since it can overflow.

        `centred` has each variable's matrix 𝒜ᵢ. `codes` has, for each variable, the numbers of its rows' values, with
        shape (arrangements, rows). Without `codes`, the one arrangement is the observed one.
        """
        if self._listed:
            return (yield from self._scanned(centred, codes))
        over_entries = yield from average_sum(centred, self.average, codes, diagonal=self._diagonal)
        n_samples = len(centred[0].metric.codes)
        return Signed(over_entries.sign, over_entries.log - math.log(n_samples))

    def _list_if_cheaper(
        self, metrics: Sequence[Metric], sizes: range, log_weights: Floats, lam: float, resampled: bool
    ) -> None:
        """Plan a scan of all the subsets, and choose it if it costs less than the recurrence."""
        tuples_by_size = [combinations(len(metrics), size) for size in sizes]
        plans = [cost.plan_scan(metrics, tuples, resampled=resampled) for tuples in tuples_by_size]
        work = 0.0
        for tuples, plan in zip(tuples_by_size, plans, strict=True):
            work += plan.work + cost.LISTED_SUBSET * len(tuples)
        if work >= self.work:
            return
        self.work = work
        self.stack = min(plan.stack for plan in plans)
        for size, tuples, plan in zip(sizes, tuples_by_size, plans, strict=True):
            subset_log_weights = log_weights[tuples].sum(1) + (len(metrics) - size) * math.log(lam)
            self._listed.append(_Listed(tuples, plan.paths, np.exp(subset_log_weights - self.average.log_weight)))

    def _scanned(self, centred: Sequence[Centred], codes: Sequence[Ints] | None) -> Steps[Signed]:
        """Return the same as `statistic`, by a scan of the subsets of each size."""
        n_arrangements = 1 if codes is None else len(codes[0])
        average = np.zeros(n_arrangements)
        for done, subsets in enumerate(self._listed):
            steps = scan(centred, subsets.tuples, subsets.paths, codes)
            statistics = yield from subtask(steps, done / len(self._listed), 1 / len(self._listed))
            average += statistics @ subsets.weights
        with np.errstate(divide="ignore"):
            return Signed(np.sign(average), np.log(average))


def _are_few(n_variables: int, sizes: range) -> bool:
    """Return whether the subsets of these sizes are small and few enough to be listed."""
    if sizes[-1] > _MOST_LISTED_SIZE:
        return False
    return sum(math.comb(n_variables, size) for size in sizes) <= _MOST_LISTED_SUBSETS


def _recurrence_stack(n_variables: int, n_samples: int) -> int:
    """Return how many arrangements of the rows the recurrence should take at once."""
    tile_entries = min(n_samples, _TILE_ROWS) * min(n_samples, _TILE_COLUMNS)
    n_codes = n_variables * n_samples
    return max(1, min(_MOST_STACKED_ENTRIES // tile_entries, _MOST_STACKED_CODES // n_codes))
