"""P(T ≥ t) from four exact moments.

A curve fitted to the moments is sharp while T resembles its Gaussian limit, and too small when
T is driven by a few coincidences of extreme rows. A bound holds for every distribution but is
blunt. The p-value moves from the curve to the bound, on the log scale, as the moments show the
limit failing. `benchmarks/level.py` measures the result.

With z = (t − mean)/sd, skewness γ and kurtosis κ:

    gamma      G = Q(k, k + z·√k), the upper incomplete gamma ratio, with k = 4/γ². Its kurtosis is 3 + 1.5γ².
    lognormal  L = Φ(−ln(1 + z·s)/σ − σ/2), with s³ + 3s = γ and σ² = ln w, where w = 1 + s².
               Its kurtosis is w⁴ + 2w³ + 3w² − 3.
    curve      C = G^(1−h)·L^h, where h is the place of κ between those two kurtoses, cut to [0, 1].
    bound      B = 1/(1 + z² + q²/(κ − γ² − 1)), with q = max(z² − γz − 1, 0). This is 1/Σ pᵢ(z)² over the
               orthonormal polynomials of degree 0 to 2 (Chebyshev, Markov), and at q = 0 Cantelli's inequality.
    p-value    B·min(C/B, 1)^(1−c), where c is the `caution`.
"""

import numpy as np
from scipy.special import gammaincc, gammaln, log_ndtr, ndtr

from ..._types import Bools, Floats, Ints

#: The relative rounding error of a raw moment, with a margin.
_NOISE = 1e-13
_SMALLEST = 1e-305
_FAR = 0.005


def _ramp(value: Floats, start: float, stop: float) -> Floats:
    return np.asarray(np.clip(np.log(np.maximum(value, start) / start) / np.log(stop / start), 0, 1))


def upper_gamma(shape: Floats, x: Floats) -> Floats:
    """Q(shape, x). Below x = 4, SciPy's takes 0.5 µs, which is half of the time of a search of a million pairs.

    There it is 1 − x^k·e^(−x)/Γ(k + 1)·Σₙ xⁿ/((k + 1)…(k + n)), of which 30 terms give all the digits.
    """
    if len(x) < 2000 or (far := (x > 4) | (shape < 0.01)).mean() > 0.7:
        return np.asarray(gammaincc(shape, x))
    # Horner's rule, with the sum as a fraction, since dividing is slow.
    near, factor, (above, below) = np.clip(x, 1e-300, 4), np.minimum(shape, 1e6) + 30, np.ones((2, len(x)))
    for _ in range(30):
        below *= factor
        above *= near
        above += below
        factor -= 1
    result: Floats = 1 - above / below * np.exp(shape * np.log(near) - near - gammaln(shape + 1)) * (x > 0)
    result[far] = gammaincc(shape[far], x[far])
    return result


class Tail:
    """`moments` holds E[T], …, E[T⁴], with a column for each statistic."""

    def __init__(self, moments: Floats) -> None:
        m1, m2, m3, m4 = moments
        with np.errstate(all="ignore"):
            variance = np.maximum(m2 - m1 * m1, _NOISE * m2)
            skewness = (m3 - m1 * (3 * m2 - 2 * m1 * m1)) / (variance * np.sqrt(variance))
            fourth = m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))
            kurtosis = fourth / variance / variance
            # Where rounding has eaten the higher moments, only the mean and variance are used.
            self._sound = np.isfinite(kurtosis) & np.isfinite(skewness) & (fourth > 10 * _NOISE * m4)
        self._mean, self._sd = np.fmin(m1, np.inf), np.sqrt(np.fmin(variance, np.inf))  # NaN becomes infinite
        self._skewness, kurtosis = np.where(self._sound, skewness, 0), np.where(self._sound, kurtosis, 3)
        # Zero for a distribution on two points.
        self._slack = np.maximum(kurtosis - self._skewness**2 - 1, 1e-9 * kurtosis)

        self._gamma = np.maximum(self._skewness, 0.02)
        self._spread = 2 * np.sinh(np.arcsinh(self._gamma / 2) / 3)  # the lognormal's sd over its mean
        w = 1 + self._spread**2
        of_gamma, of_lognormal = 3 + 1.5 * self._gamma**2, w * w * (w * (w + 2) + 3) - 3
        heaviness = (kurtosis - of_gamma) / (of_lognormal - of_gamma)
        self._lognormal_share = np.clip(heaviness, 0, 1)
        # No Gaussian quadratic form has a skewness above √8.
        skewed = _ramp(self._skewness, 3, 50)
        lumpy = np.clip((0.8 - self._slack / (2 + self._skewness**2 / 2)) / 0.7, 0, 1)
        #: The weight of the bound.
        self.caution: Floats = np.where(self._sound, np.maximum(skewed, lumpy), 1)
        # A kurtosis beyond the lognormal's misleads the curve only far out.
        self._far_caution = np.maximum(self.caution, 0.6 * _ramp(heaviness, 1, 30))
        self._exact: list[tuple[Ints, Floats, Floats]] = []

    @property
    def is_cautious(self) -> Bools:
        """Whether resampling would give a sharper p-value."""
        return self.caution > 0.05

    def is_bound(self, pvalue: Floats) -> Bools:
        """Whether these p-values owe much to the bound."""
        return np.asarray((np.where(pvalue <= _FAR, self._far_caution, self.caution) >= 0.25) & (self._sd > 0))

    def use_exact(self, which: Ints, values: Floats, pvalues: Floats) -> None:
        """Give these statistics a known distribution: its ascending values, and P(T ≥ each)."""
        self._exact.append((which, values, np.append(pvalues, pvalues[-1])))
        self.caution[which] = self._far_caution[which] = 0

    def _z(self, statistic: Floats) -> Floats:
        with np.errstate(all="ignore"):
            z = (statistic - self._mean) / self._sd
        return np.where((self._sd > 0) & ~np.isnan(z), np.clip(z, -1e70, 1e70), 0)

    def fitted(self, statistic: Floats) -> Floats:
        """The curve alone: between the shifted gamma and the shifted lognormal, by kurtosis."""
        z, shape = self._z(statistic), 4 / self._gamma**2
        gamma = np.log(np.maximum(upper_gamma(shape, np.maximum(shape + z * np.sqrt(shape), 0)), _SMALLEST))
        sigma = np.sqrt(np.log1p(self._spread**2))
        score = -np.log(np.maximum(1 + z * self._spread, _SMALLEST)) / sigma - sigma / 2
        lognormal = (
            np.log(ndtr(score)) if score.min(initial=0) > -30 else log_ndtr(score)
        )  # the first is twice as quick
        return np.asarray(np.exp(gamma + self._lognormal_share * (lognormal - gamma)))

    def bound(self, statistic: Floats) -> Floats:
        """Cantelli's inequality and, far enough out, the sharpest bound from four moments."""
        z = np.maximum(self._z(statistic), 0)
        beyond = np.where(self._sound, np.maximum(z * z - self._skewness * z - 1, 0), 0)
        return np.asarray(1 / (1 + z * z + beyond * beyond / self._slack))

    def pvalue(self, statistic: Floats) -> Floats:
        bound = self.bound(statistic)
        ratio = np.clip(self.fitted(statistic) / bound, _SMALLEST, 1)
        near, far = bound * np.exp(np.log(ratio) * (1 - np.array([self.caution, self._far_caution])))
        result: Floats = np.maximum(near, np.minimum(far, _FAR))
        result[self._sd == 0] = 1
        for which, values, pvalues in self._exact:
            result[which] = pvalues[np.searchsorted(values, statistic[which] * (1 - 1e-9) - 1e-12)]
        return np.maximum(result, _SMALLEST)

    def critical(self, alpha: float) -> Floats:
        """The statistic past which the p-value is at most α; infinite if there is none."""
        usable = (self._sd > 0) & np.isfinite(self._sd) & np.isfinite(self._mean)
        mean, sd = np.where(usable, self._mean, 0), np.where(usable, self._sd, 1)
        low, high = np.full((2, len(mean)), [[-5.0], [40.0]])
        for _ in range(56):
            middle = (low + high) / 2
            passes = self.pvalue(mean + sd * np.sinh(middle)) <= alpha
            low, high = np.where(passes, low, middle), np.where(passes, middle, high)
        return np.where(usable & (high < 40), np.maximum(mean + sd * np.sinh(low), 0), np.inf)
