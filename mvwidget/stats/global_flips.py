"""The statistic of the global test with covariates, time series or subjects, where rows cannot be shuffled.

The global test, `independence_test`, gives one p-value for the independence of all the variables.

The statistic of a subset of the variables is ‖Σⱼ uⱼ‖², with a term uⱼ for each independent unit (a row, a subject or a
stretch of time). A row's term is a vector of products of features, one from each variable, from which the effect of the
covariates was removed. Under the null hypothesis each term has mean 0, so in large samples its sign may be flipped. See
`nulls.flips`.

The global statistic is a weighted sum of the subsets' statistics, each divided by its mean under the hypothesis.
Joining the subsets' vectors end to end gives it the same form, so all subsets get the same signs. Last, `summarized`
and `flipped` divide the sum by its own mean under the hypothesis, so the weights need not add up to 1.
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
        summary = summarized(terms)
        self.statistic = summary.statistic
        self.tail = FlipTail(np.array([summary]))


class FlippedStatistic:
    """The `GlobalStatistic` under sign flips.

    `null` is the null hypothesis, which holds the table and computes each subset's terms. `kind` chooses the subsets of
    the n variables: "total" takes all with two or more, "joint" only the whole set, and a number all of that size.
    In the total, a subset of m has the weight `lam`^(n−m). Otherwise all have one size, and the weight 1. A ValueError
    is raised at once if there are too many subsets.

    A method that returns `Steps` is a generator, which yields its progress from 0 to 1 and returns its result. Some
    yield only because the interface asks for a generator.
    """

    def __init__(self, null: Flips, kind: str | int, lam: float = 1.0) -> None:
        self._null = null
        #: The name of the user's option that calls for sign flips, such as "given". Messages name only the first.
        self._option = null.members.table.adjustments[0]
        variables = null.members.singles  # each variable as a tuple of its position: (0,), (1,) and so on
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
        """Return the method that "auto" stands for, which here is always moments.

        With shuffles, it can be permutation where the curve fitted to the moments is flagged as unreliable. `FlipTail`
        sets no such flag.
        """
        yield Progress(0)
        return MOMENTS

    def check(self, method: Method, n_resamples: int) -> None:
        """Raise a ValueError if the method draws new rows.

        No method is refused for its cost, since the constructor has already limited the number of subsets.
        """
        method.check_flips(self._option)

    def observed(self) -> Steps[float]:
        """Return the statistic of the table, in units of its mean under the null hypothesis."""
        summed = yield from self._summed()
        return summed.statistic

    def limit_notes(self, method: Method) -> Steps[list[str]]:
        """Return no notes.

        Two methods compare the statistic with a χ² distribution of one degree of freedom. These notes would name the
        variables for which that is a poor guide, but the checks for them exist only for shuffled rows.
        """
        yield Progress(1)
        return []

    def tail(self) -> Steps[FlipTail]:
        """Return the statistic's distribution over all sign flips, fitted to its cumulants."""
        summed = yield from self._summed()
        return summed.tail

    def resampled(self, draws: Draws) -> Steps[Resampled]:
        """Compute the statistic under random signs, and count how often it reaches the observed one."""
        summed = yield from self._summed()
        n_units = summed.terms.rows.shape[0]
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
                # `scaled` multiplies the statistic by this factor, and so the terms by its root. The mean is 0 if
                # nothing is left of a variable, as when the covariates determine it.
                scaled.append(terms.scaled(weight / (terms.mean or 1)))
                yield Progress(len(scaled) / len(self._weights))
            self._cached_sum = _Summed(side_by_side(scaled))
        return self._cached_sum
