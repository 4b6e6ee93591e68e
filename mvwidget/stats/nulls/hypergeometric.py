"""The exact distribution of the statistic of two binary members, when the rows of each are shuffled.

A member is a variable or a cluster. Call the rarer of a binary member's two values its event. If two events occur in
a and b of n rows, the number k of rows with both is hypergeometric, as in Fisher's exact test:

    P(k) ∝ 1/(k!·(a − k)!·(b − k)!·(n − a − b + k)!).

The pair's statistic is Pearson's χ² of their 2 × 2 table, T = n·(nk − ab)²/(ab·(n − a)·(n − b)).
"""

import numpy as np
from scipy.special import gammaln

from ..._types import Floats, Ints
from ..distances.metric import Metric
from .tails import Tail

#: When the smallest cell of the table expects more rows than this, the tail from the moments is as good.
_MOST_EXPECTED = 250
#: With such an expectation, a larger number of joint events has no mass in floating point.
_MOST_JOINT_EVENTS = 6 * _MOST_EXPECTED


def rarer_count(metric: Metric) -> int:
    """Return how many rows have the rarer of a member's two values, or 0 if it does not have exactly two."""
    return int(metric.counts.min()) if metric.n_levels == 2 else 0


def use_for_binary_pairs(tail: Tail, rarer_counts: Ints, n_samples: int, pairs: Ints) -> None:
    """Change `tail` so that the pairs of binary members whose smallest cell expects few rows get exact p-values.

    `pairs` has shape (pairs, 2), with a row for each of the tail's statistics. It holds positions in `rarer_counts`,
    which has each member's `rarer_count`.
    """
    a, b = np.sort(rarer_counts[pairs], axis=1).T
    # Since a ≤ b, both members are binary if a > 0. The smallest cell expects ab/n rows.
    chosen = np.flatnonzero((a > 0) & (a * b <= _MOST_EXPECTED * n_samples))
    if len(chosen) == 0:
        return
    # Pairs with the same a and b share a distribution, so it is computed once for each such group.
    chosen = chosen[np.lexsort((b[chosen], a[chosen]))]
    group_keys = a[chosen] * n_samples + b[chosen]
    group_starts = np.flatnonzero(np.diff(group_keys)) + 1
    for group in np.split(chosen, group_starts):
        values, pvalues = _distribution(n_samples, int(a[group[0]]), int(b[group[0]]))
        tail.use_exact(group, values, pvalues)


def _distribution(n: int, a: int, b: int) -> tuple[Floats, Floats]:
    """Return the possible values of T in ascending order, and P(T ≥ each), for events in a ≤ b of n rows."""
    k = np.arange(min(a, _MOST_JOINT_EVENTS) + 1.0)
    log_mass = -gammaln(k + 1) - gammaln(a - k + 1) - gammaln(b - k + 1) - gammaln(n - a - b + k + 1)
    mass = np.exp(log_mass - log_mass.max())
    values = n * (n * k - float(a) * b) ** 2 / (float(a) * b * (n - a) * (n - b))
    ascending = np.argsort(values)
    # Summing from the largest value down keeps the digits of the small tail probabilities.
    tail_mass = np.cumsum(mass[ascending][::-1])[::-1]
    total_mass = tail_mass[0]
    return values[ascending], tail_mass / total_mass
