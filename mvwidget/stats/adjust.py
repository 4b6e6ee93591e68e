"""Adjustment of p-values for multiple testing."""

import numpy as np
import scipy

from .._types import Floats

ADJUSTMENTS = ("holm", "bonferroni", "bh", "none")


def adjusted(pvalues: Floats, method: str) -> Floats:
    count = len(pvalues)
    if method in ("none", "bonferroni"):
        return np.minimum(pvalues * (count if method == "bonferroni" else 1), 1)
    if method == "bh":
        return np.asarray(scipy.stats.false_discovery_control(pvalues))
    # Holm: the k-th smallest is multiplied by the number that are not smaller, and none falls below an earlier one.
    small = np.flatnonzero(pvalues < 2 / max(count, 1))
    if 2 * len(small) > count:  # otherwise the next one is at least 1 already
        small = np.arange(count)
    order, result = small[np.argsort(pvalues[small])], np.ones(count)
    result[order] = np.minimum(np.maximum.accumulate(pvalues[order] * (count - np.arange(len(order)))), 1)
    return result
