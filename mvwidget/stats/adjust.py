"""Adjustment of p-values for multiple testing. An adjusted p-value is compared with α itself.

Holm's and Bonferroni's methods bound the chance of any false finding. That of Benjamini and Hochberg, "bh", bounds the
expected share of false ones among the findings.
"""

import numpy as np
import scipy

from .._types import Floats

ADJUSTMENTS = ("holm", "bonferroni", "bh", "none")


def adjusted(pvalues: Floats, method: str, count: int | None = None) -> Floats:
    """Return a new vector of the p-values, in the same order, adjusted by one of `ADJUSTMENTS`.

    `count` is the number of all tests, if these are only some. The others are taken to have a p-value of 1.
    """
    count = max(count or 0, len(pvalues))
    if method == "none" or not len(pvalues):
        return np.minimum(pvalues, 1)
    if method == "bonferroni":
        return np.minimum(pvalues * count, 1)
    if method == "bh":
        return np.asarray(np.minimum(scipy.stats.false_discovery_control(pvalues) * (count / len(pvalues)), 1))
    return _holm(pvalues, count)


def _holm(pvalues: Floats, count: int) -> Floats:
    """Return the p-values adjusted by Holm's method, for `count` tests.

    Of n p-values, the smallest is multiplied by n, the next by n − 1, and so on. Each is then raised to the largest
    before it, and cut to 1.
    """
    # Usually only the p-values below 2/n need sorting. If they are at most half of all, the next is multiplied by at
    # least n/2, so that it and all the rest become 1.
    to_sort = np.flatnonzero(pvalues < 2 / count)
    if 2 * len(to_sort) > count:
        to_sort = np.arange(len(pvalues))
    ascending = to_sort[np.argsort(pvalues[to_sort])]
    multipliers = count - np.arange(len(ascending))
    result = np.ones(len(pvalues))
    result[ascending] = np.minimum(np.maximum.accumulate(pvalues[ascending] * multipliers), 1)
    return result
