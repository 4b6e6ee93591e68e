"""A measure of all the variables together, by the cheaper of its two exact routes."""

import math
from collections.abc import Sequence

import numpy as np

from .._steps import Steps, subtask
from .._types import Floats, Ints
from .distances.centred import Centred
from .distances.metric import Metric
from .kernels import cost
from .kernels.scan import scan
from .kernels.subsets import Signed, average_sum, of_all, of_sizes
from .kernels.tuples import combinations


class SubsetSum:
    """Multivariances of the subsets whose sizes lie in `sizes`, averaged with weights Π w_i · λ^(n−|S|)."""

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
        n, n_samples = len(metrics), len(metrics[0].codes)
        log_weights = np.zeros(n) if log_weights is None else log_weights
        if lam == 0:
            sizes, lam = range(n, n + 1), 1.0
        everything = sizes == range(2, n + 1) and n > 2
        self.average = of_all(log_weights, lam) if everything else of_sizes(log_weights, sizes[0], sizes[-1])
        self.work = cost.of_average(metrics, self.average)
        self.stack = max(1, min(2**15 // (min(n_samples, 64) * min(n_samples, 512)), 2**21 // (n * n_samples)))
        self._diagonal = diagonal
        # Few-valued or few variables are quicker tuple by tuple.
        self._listed: list[tuple[Ints, Ints, Floats]] = []
        if diagonal and sizes[-1] <= 30 and sum(math.comb(n, size) for size in sizes) <= 20_000:
            listed = [combinations(n, size) for size in sizes]
            plans = [cost.plan_scan(metrics, tuples, resampled=resampled) for tuples in listed]
            work = sum(plan.work + cost.LISTED_SUBSET * len(tuples) for plan, tuples in zip(plans, listed, strict=True))
            if work < self.work:
                self.work, self.stack = work, min(plan.stack for plan in plans)
                for tuples, plan in zip(listed, plans, strict=True):
                    log_weight = log_weights[tuples].sum(1) + (n - tuples.shape[1]) * math.log(lam) * everything
                    self._listed.append((tuples, plan.paths, np.exp(log_weight - self.average.log_weight)))

    def statistic(self, centred: Sequence[Centred], codes: Sequence[Ints] | None = None) -> Steps[Signed]:
        """N times the average, for each arrangement in `codes`."""
        if not self._listed:
            total = yield from average_sum(centred, self.average, codes, diagonal=self._diagonal)
            return Signed(total.sign, total.log - math.log(len(centred[0].metric.codes)))
        result = np.zeros(1 if codes is None else len(codes[0]))
        for done, (tuples, paths, weights) in enumerate(self._listed):
            steps = scan(centred, tuples, paths, codes)
            result += (yield from subtask(steps, done / len(self._listed), 1 / len(self._listed))) @ weights
        with np.errstate(divide="ignore"):
            return Signed(np.sign(result), np.log(result))
