"""P(T ≥ t) under sign flips, from a shifted gamma distribution that has the same three cumulants as T.

Flips alone fail on rare events: where two never happen to coincide, the rows do not show how far the sum could have
gone. So the p-value is the larger of two gamma tails, that of the flips and that of a model. See `kernels.signs`.
"""

import numpy as np
from scipy.special import gammaincc, gammainccinv

from ..._types import Bools, Floats
from ..kernels.signs import Summary

#: A sum of a few flipped terms can have a negative skewness, which no gamma has.
_LEAST_SKEWNESS = 0.3
#: These keep a variance from being divided by when it is 0, and a p-value from being reported as 0.
_LEAST_VARIANCE = 1e-12
_LEAST_PVALUE = 1e-305


class FlipTail:
    """The `Distributions` of some statistics. `summaries` has the fields of a `Summary` in each row."""

    def __init__(self, summaries: Floats) -> None:
        columns = Summary(*summaries.T)
        # Each of these has shape (2, statistics): a row for the flips, and one for the model.
        self._mean = np.array([columns.flip_mean, columns.model_mean])
        variance = np.array([columns.flip_variance, columns.model_variance])
        third_cumulant = np.array([columns.flip_third_cumulant, columns.model_third_cumulant])
        self._sd = np.sqrt(np.maximum(variance, _LEAST_VARIANCE))
        # A gamma distribution of shape k has the skewness 2/√k.
        self._shape = 4 / np.maximum(third_cumulant / self._sd**3, _LEAST_SKEWNESS) ** 2
        #: Where the covariates leave nothing of a member, so that there is nothing to test.
        self._is_void = columns.flip_mean == 0
        self.is_cautious: Bools = np.zeros(len(summaries), bool)

    def pvalue(self, statistic: Floats) -> Floats:
        """Return each statistic's p-value."""
        z = (statistic - self._mean) / self._sd
        tails = gammaincc(self._shape, np.maximum(self._shape + z * np.sqrt(self._shape), 0))
        return np.where(self._is_void, 1, np.maximum(tails.max(axis=0), _LEAST_PVALUE))

    #: The p-values are never raised to a bound, so they are the fitted ones.
    fitted = pvalue

    def is_bound(self, pvalue: Floats) -> Bools:
        """Return False for each test, as none of the p-values is a mere upper bound."""
        return np.zeros(len(pvalue), bool)

    def critical(self, alpha: float) -> Floats:
        """Return the statistic at which each test has the p-value `alpha`."""
        z = (gammainccinv(self._shape, alpha) - self._shape) / np.sqrt(self._shape)
        return np.where(self._is_void, np.inf, (self._mean + self._sd * z).max(axis=0))


def pvalue_of(summary: Summary) -> float:
    """Return the p-value of a single test."""
    return float(FlipTail(np.array([summary])).pvalue(np.array([summary.statistic]))[0])
