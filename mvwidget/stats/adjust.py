"""Adjustment of p-values for multiple testing."""

import numpy as np

from .._types import Floats

ADJUSTMENTS = ("holm", "bonferroni", "bh", "none")


def adjusted(pvalues: Floats, method: str) -> Floats:
    count = len(pvalues)
    if method in ("none", "bonferroni"):
        return np.minimum(pvalues * (count if method == "bonferroni" else 1), 1)
    order = np.argsort(pvalues)
    result, rank = np.empty(count), np.arange(count)
    if method == "holm":
        result[order] = np.maximum.accumulate(pvalues[order] * (count - rank))
    else:
        result[order] = np.minimum.accumulate((pvalues[order] * count / (rank + 1))[::-1])[::-1]
    return np.minimum(result, 1)
