"""P(T ≥ t) under sign flips, from three cumulants.

Flips alone fail on rare events: where two never happen to coincide, the rows do not show how far the
sum could have gone. So the p-value is the larger of two shifted gamma tails, the flips' and a model's.
"""

import numpy as np
from scipy.special import gammaincc, gammainccinv

from ..._types import Bools, Floats

#: A sum of a few flipped terms can have a negative skewness, which no gamma has.
_LEAST_SKEWNESS = 0.3


class FlipTail:
    """`cumulants` has a row for each statistic, as the last six of `kernels.signs.summarized`."""

    def __init__(self, cumulants: Floats) -> None:
        self._mean, variance, third = cumulants.reshape(-1, 2, 3).T
        self._sd = np.sqrt(np.maximum(variance, 1e-12))
        self._shape = 4 / np.maximum(third / self._sd**3, _LEAST_SKEWNESS) ** 2
        self._is_void = self._mean[0] == 0  # nothing is left of a member
        self.is_cautious: Bools = np.zeros(len(cumulants), bool)

    def pvalue(self, statistic: Floats) -> Floats:
        z = (statistic - self._mean) / self._sd
        tails = gammaincc(self._shape, np.maximum(self._shape + z * np.sqrt(self._shape), 0))
        return np.where(self._is_void, 1, np.maximum(tails.max(0), 1e-305))

    fitted = pvalue

    def is_bound(self, pvalue: Floats) -> Bools:
        return np.zeros(len(pvalue), bool)

    def critical(self, alpha: float) -> Floats:
        z = (gammainccinv(self._shape, alpha) - self._shape) / np.sqrt(self._shape)
        return np.where(self._is_void, np.inf, (self._mean + self._sd * z).max(0))
