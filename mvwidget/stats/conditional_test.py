"""The global tests under sign flips: the mean of the subsets' statistics, which all get the same signs."""

import math
from itertools import combinations

import numpy as np

from .._steps import Progress, Steps
from .global_test import Verdict, sizes_of
from .kernels.signs import side_by_side, summarized
from .methods import MOMENTS, Method, Route
from .nulls import chi2, resampling
from .nulls.flip_tail import FlipTail
from .nulls.flips import Flips, flipped, random_signs

#: The most subsets, and the most of those times the rows.
_MOST_SUBSETS, _MOST_ROWS = 120, 2_000_000


class ConditionalTest:
    """It has the methods of `GlobalTest` that `independence_test` calls."""

    def __init__(self, null: Flips, kind: str | int, lam: float = 1.0) -> None:
        self._option = null.members.table.adjustments[0]
        singles, sizes = null.members.singles, sizes_of(kind, len(null.members.singles))
        count = sum(math.comb(len(singles), size) for size in sizes)
        if count > max(min(_MOST_SUBSETS, _MOST_ROWS // null.members.n_samples), 1):
            raise ValueError(
                f"With {self._option}, kind={kind!r} would sum {count:,} tests, too many for these rows. "
                "Use kind='joint', fewer variables, or mv.detect."
            )
        self.null = null
        self._weights = {parts: lam ** (sizes[-1] - size) for size in sizes for parts in combinations(singles, size)}

    def automatic(self, n_resamples: int) -> Steps[Method]:
        yield Progress(0)
        return MOMENTS

    def run(self, method: Method, alpha: float, n_resamples: int, marginals: object = None) -> Steps[Verdict]:
        method.check_flips(self._option)
        each = []
        for parts, weight in self._weights.items():
            terms = self.null.terms(parts)
            each.append(terms.scaled(weight / (terms.mean or 1)))
            yield Progress(len(each) / len(self._weights))
        terms = side_by_side(each)
        statistic, *cumulants = summarized(terms).tolist()
        if method.route is Route.LIMIT:
            return Verdict(statistic, float(chi2.chi2_tail(statistic)), chi2.chi2_critical(alpha), True, [])
        if method.route is Route.MOMENTS:
            tail = FlipTail(np.array([cumulants]))
            return Verdict(
                statistic, float(tail.pvalue(np.array([statistic]))[0]), float(tail.critical(alpha)[0]), False, []
            )
        rng, drawn = np.random.default_rng(self.null.members.seed), np.empty(n_resamples)
        for start in range(0, n_resamples, step := max(1, 2**22 // len(terms.rows))):
            drawn[start : start + step] = flipped(
                terms, random_signs(len(drawn[start : start + step]), len(terms.rows), rng)
            )
            yield Progress(start / n_resamples, "Resampling")
        return Verdict.of_draws(statistic, int(resampling.at_least(drawn, np.array(statistic))), drawn, alpha)
