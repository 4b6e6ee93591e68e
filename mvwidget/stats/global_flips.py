"""The statistic of the global test with covariates, time series or subjects, where rows cannot be shuffled.

There, the statistic of a subset of the variables is ‖Σⱼ uⱼ‖². Its terms uⱼ are vectors, one for each independent unit
(a row, a subject or a stretch of time), and under the null hypothesis the sign of each may be flipped. See
`nulls.flips`. The global statistic is the weighted mean of the subsets' statistics, each divided by its mean under the
hypothesis. Joining the subsets' vectors end to end gives it the same form, so all subsets get the same signs.
"""

import math
from itertools import combinations

import numpy as np

from .._steps import Progress, Steps
from .global_test import Resampled, subset_sizes
from .kernels.signs import Terms, side_by_side, summarized
from .methods import MOMENTS, Method
from .nulls import resampling
from .nulls.flip_tail import FlipTail
from .nulls.flips import Flips, flipped, random_signs
from .nulls.hypothesis import Draws

#: The terms of all subsets are held at once. To bound their time and memory, these limit the number of subsets, and
#: that number times the number of rows. A single subset is always allowed.
_MOST_SUBSETS = 120
_MOST_SUBSET_ROWS = 2_000_000
#: The most random signs to hold at once, which is 32 MB of them.
_MOST_SIGNS = 2**22


class _Summed:
    """The joined terms of all the subsets, with the statistic and the null distribution that follow from them."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        statistic, *cumulants = summarized(terms).tolist()
        self.statistic: float = statistic
        self.tail = FlipTail(np.array([cumulants]))


class FlippedStatistic:
    """The `GlobalStatistic` under sign flips.

    `kind` is "total", "joint" or an order. In the total, a subset of m of the n variables has the weight `lam`^(n−m).
    A ValueError is raised at once if there are too many subsets.
    """

    def __init__(self, null: Flips, kind: str | int, lam: float = 1.0) -> None:
        self._null = null
        #: The name of the user's option that calls for sign flips, for messages.
        self._option = null.members.table.adjustments[0]
        variables = null.members.singles
        sizes = subset_sizes(kind, len(variables))
        n_subsets = sum(math.comb(len(variables), size) for size in sizes)
        most_subsets = min(_MOST_SUBSETS, _MOST_SUBSET_ROWS // null.members.n_samples)
        if n_subsets > max(most_subsets, 1):
            raise ValueError(
                f"With {self._option}, kind={kind!r} would sum {n_subsets:,} tests, too many for these rows. "
                "Use kind='joint', fewer variables, or mv.detect."
            )
        self._weights = {
            subset: lam ** (sizes[-1] - size) for size in sizes for subset in combinations(variables, size)
        }
        self._cached_sum: _Summed | None = None

    def automatic_method(self, n_resamples: int) -> Steps[Method]:
        """Return moments, since the tail under sign flips is never marked as cautious."""
        yield Progress(0)
        return MOMENTS

    def check(self, method: Method, n_resamples: int) -> None:
        """Raise a ValueError if the method draws new rows. The cost was bounded by the number of subsets."""
        method.check_flips(self._option)

    def observed(self) -> Steps[float]:
        """Return the statistic of the table, in units of its mean under the null hypothesis."""
        summed = yield from self._summed()
        return summed.statistic

    def limit_notes(self, method: Method) -> Steps[list[str]]:
        """Return no notes, since the checks of the χ²₁ bound are made for shuffles only."""
        yield Progress(1)
        return []

    def tail(self) -> Steps[FlipTail]:
        """Return the statistic's distribution over all sign flips, fitted to its cumulants."""
        summed = yield from self._summed()
        return summed.tail

    def resampled(self, draws: Draws) -> Steps[Resampled]:
        """Compute the statistic under random signs, and count how often it reaches the observed one."""
        summed = yield from self._summed()
        n_units = len(summed.terms.rows)
        rng = np.random.default_rng(draws.seed)
        statistics = np.empty(draws.size)
        draws_at_once = max(1, _MOST_SIGNS // n_units)
        for start in range(0, draws.size, draws_at_once):
            count = min(draws_at_once, draws.size - start)
            statistics[start : start + count] = flipped(summed.terms, random_signs(count, n_units, rng))
            yield Progress(start / draws.size, "Resampling")
        return Resampled(statistics, int(resampling.at_least(statistics, np.array(summed.statistic))))

    def _summed(self) -> Steps[_Summed]:
        """Return the sum over the subsets, each scaled so that its mean is its weight. It is computed once."""
        if self._cached_sum is None:
            scaled = []
            for subset, weight in self._weights.items():
                terms = self._null.terms(subset)
                scaled.append(terms.scaled(weight / (terms.mean or 1)))
                yield Progress(len(scaled) / len(self._weights))
            self._cached_sum = _Summed(side_by_side(scaled))
        return self._cached_sum
