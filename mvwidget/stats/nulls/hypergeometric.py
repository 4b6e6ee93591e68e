"""The exact distribution of a pair of two-valued members under shuffling."""

import numpy as np
from scipy.special import gammaln

from ..._types import Floats, Ints
from ..distances.metric import Metric
from .tails import Tail

#: When the smallest cell expects more rows than this, the moments are as good.
_MOST_EXPECTED = 250


def rarer_count(metric: Metric) -> int:
    """The rows that have the rarer of two values; 0 for any other member."""
    return int(metric.counts.min()) if metric.n_levels == 2 else 0


def use_for_binary_pairs(tail: Tail, rarer: Ints, n: int, pairs: Ints) -> None:
    a, b = np.sort(rarer[pairs], axis=1).T
    chosen = np.flatnonzero((a > 0) & (a * b <= _MOST_EXPECTED * n))
    chosen = chosen[np.lexsort((b[chosen], a[chosen]))]
    for same in np.split(chosen, np.flatnonzero(np.diff(a[chosen] * n + b[chosen])) + 1) if len(chosen) else ():
        tail.use_exact(same, *_distribution(n, int(a[same[0]]), int(b[same[0]])))


def _distribution(n: int, a: int, b: int) -> tuple[Floats, Floats]:
    """The statistic's ascending values and P(T ≥ each), for events in a and b of n rows.

    The number k of joint events has mass ∝ 1/(k!·(a − k)!·(b − k)!·(n − a − b + k)!), and the
    statistic is Pearson's χ² = n·(nk − ab)²/(ab·(n − a)(n − b)).
    """
    k = np.arange(min(a, 6 * _MOST_EXPECTED) + 1.0)  # the rest has no mass in floats
    log_mass = -gammaln(k + 1) - gammaln(a - k + 1) - gammaln(b - k + 1) - gammaln(n - a - b + k + 1)
    values = n * (n * k - float(a) * b) ** 2 / (float(a) * b * (n - a) * (n - b))
    order = np.argsort(values)
    beyond = np.cumsum(np.exp(log_mass - log_mass.max())[order][::-1])[::-1]
    return values[order], beyond / beyond[0]
