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
    order, result = np.argsort(pvalues), np.empty(count)
    result[order] = np.maximum.accumulate(pvalues[order] * np.arange(count, 0, -1))
    return np.minimum(result, 1)
