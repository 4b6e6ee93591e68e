"""The statistic of the global test when the rows are independent, so that each variable's rows may be shuffled.

The statistic is N·𝓜², for N rows and the normalized squared multivariance 𝓜², averaged over subsets of the
variables. With hundreds of variables it can pass the floating-point range, so it is computed as a logarithm.
Work is an estimated cost, in units of about a nanosecond.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._steps import Steps, finish, subtask
from .._types import Floats, Ints
from .budget import BUDGET, check_cost
from .distances.centred import Centred
from .global_test import Resampled, subset_sizes
from .kernels import cost
from .measures import from_log
from .methods import MOMENTS, PERMUTATION, Method, Route
from .nulls import chi2, resampling
from .nulls.hypothesis import Draw, Draws
from .nulls.shuffles import Shuffles
from .nulls.tails import Tail
from .totals import SubsetSum

_REMEDY = "Use fewer rows or resamples, or test a low order such as kind=2, or use mv.detect."
#: The most work, about 10 s, that the automatic choice spends on permutations to sharpen a cautious p-value.
_MOST_SHARPENING_WORK = 2 * BUDGET
#: The moments of a sum over subsets of m variables cost (m + 1)⁴, since its recurrence has m + 1 states. Up to this
#: many states, the automatic choice starts from the moments even if permutations would be quicker.
_FEW_STATES = 6
#: Only a product of more matrices than this is taken to be far from 1 by right, and not by rounding.
_LONG_PRODUCT = 30


class ShuffledStatistic:
    """The `GlobalStatistic` under shuffles.

    `kind` is "total", "joint" or an order. In the total, a subset of m of the n variables has the weight `lam`^(n−m).
    """

    def __init__(self, null: Shuffles, kind: str | int, lam: float = 1.0) -> None:
        self.null = null
        self._members = null.members
        self._sizes = subset_sizes(kind, len(self._members.singles))
        self._metrics = finish(self._members.metrics(self._members.singles), bar=True)
        # The same sum is planned twice: for one data set, and for a stack of shuffles, which share their overheads.
        self._single_sum = SubsetSum(self._metrics, self._sizes, lam=lam)
        self._stacked_sum = SubsetSum(self._metrics, self._sizes, lam=lam, resampled=True)
        self._cached_log: float | None = None
        self._cached_tail: Tail | None = None

    @property
    def stack(self) -> int:
        """The number of shuffles whose statistics are best computed at once."""
        return self._stacked_sum.stack

    def work(self, method: Method, n_resamples: int) -> float:
        """Return the estimated cost of the observed statistic and of its p-value by this method."""
        work = sum(map(cost.of_centring, self._metrics)) + self._single_sum.work
        if method.route is Route.RESAMPLING:
            is_shuffle = method.draw is Draw.REARRANGE
            summing = self._stacked_sum.work if is_shuffle else self._single_sum.work
            drawing = cost.of_resample(self._metrics, centred_anew=not is_shuffle)
            work += n_resamples * (summing + drawing)
        elif method.route is Route.MOMENTS:
            invariants = sum(map(cost.of_invariants, self._metrics))
            work += invariants + cost.of_average_moments(self._metrics, self._single_sum.average)
        return work

    def check(self, method: Method, n_resamples: int) -> None:
        """Raise a ValueError if the test would take too long."""
        check_cost("This test", _REMEDY, work=self.work(method, n_resamples))

    def automatic_method(self, n_resamples: int) -> Steps[Method]:
        """Return moments, unless permutations are quicker, or are affordable where moments must be cautious."""
        permutation_work = self.work(PERMUTATION, n_resamples)
        n_states = len(self._single_sum.average.readout)
        if n_states > _FEW_STATES and permutation_work < self.work(MOMENTS, n_resamples):
            return PERMUTATION
        self.check(MOMENTS, n_resamples)
        tail = yield from self.tail()
        if tail.is_cautious[0] and permutation_work <= _MOST_SHARPENING_WORK:
            return PERMUTATION
        return MOMENTS

    def observed(self) -> Steps[float]:
        """Return the statistic of the table, with a warning if it is outside the floating-point range."""
        log = yield from self._observed_log()
        return from_log(log)

    def limit_notes(self, method: Method) -> Steps[list[str]]:
        """Return notes on the variables for which the χ²₁ bound is a poor guide."""
        centred = yield from self._members.centred(self._members.singles)
        return chi2.doubts(self._members.table.names, centred).notes(method.name)

    def tail(self) -> Steps[Tail]:
        """Return the statistic's distribution over all shuffles, fitted to its exact moments."""
        if self._cached_tail is None:
            self._cached_tail = yield from self.null.average_tail(self._single_sum.average)
        return self._cached_tail

    def resampled(self, draws: Draws) -> Steps[Resampled]:
        """Draw statistics under the null hypothesis, and count those that reach the observed one."""
        observed_log = yield from self._observed_log()
        pieces = []
        done = 0
        for resamples in self.null.resamples(self._members.singles, draws, self.stack):
            steps = self.logs(resamples.centred, resamples.codes)
            logs = yield from subtask(steps, done / draws.size, resamples.size / draws.size, "Resampling")
            pieces.append(logs)
            done += resamples.size
        logs = np.concatenate(pieces)
        with np.errstate(over="ignore"):
            statistics = np.exp(logs)
        return Resampled(statistics, self.n_reached(logs, observed_log))

    def logs(self, centred: Sequence[Centred], codes: Sequence[Ints] | None = None) -> Steps[Floats]:
        """Return the logarithm of the statistic for each arrangement of the rows, or −∞ where it is not positive.

        `centred` has each variable's centred distance matrix. `codes` has, for each variable, the numbers of its
        rows' values, with shape (arrangements, rows). Without `codes`, the one arrangement is the observed one.
        """
        subset_sum = self._single_sum if codes is None else self._stacked_sum
        statistic = yield from subset_sum.statistic(centred, codes)
        return np.where(statistic.sign > 0, statistic.log, -np.inf)

    def n_reached(self, logs: Floats, observed_log: float) -> int:
        """Count the statistics that reach the observed one, given the logarithms of all of them."""
        # Ties are judged with an absolute tolerance, under which all tiny statistics would tie. So a long product is
        # measured in units of its observed value, which also keeps it in the floating-point range.
        log_unit = 0.0
        if self._sizes[-1] > _LONG_PRODUCT and math.isfinite(observed_log):
            log_unit = observed_log
        with np.errstate(over="ignore"):
            return int(resampling.at_least(np.exp(logs - log_unit), np.exp(observed_log - log_unit)))

    def _observed_log(self) -> Steps[float]:
        """Return the logarithm of the observed statistic, which is computed once."""
        if self._cached_log is None:
            centred = yield from self._members.centred(self._members.singles)
            logs = yield from self.logs(centred)
            self._cached_log = float(logs[0])
        return self._cached_log
