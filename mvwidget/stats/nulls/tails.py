"""The p-value P(T ≥ t) of a statistic T, approximated from its first four exact moments.

A curve fitted to the moments is sharp while T resembles its Gaussian limit, and too small when
T is driven by a few coincidences of extreme rows. A bound holds for every distribution but is
blunt. The p-value moves from the curve to the bound, on the log scale, as the moments show the
limit failing. The weight of the bound is called the caution. Its constants are empirical, and
`benchmarks/level.py` measures the result.

With z = (t − mean)/sd, skewness γ and kurtosis κ:

    gamma      G = Q(k, k + z·√k), the upper incomplete gamma ratio, with k = 4/γ². Its kurtosis is 3 + 1.5γ².
    lognormal  L = Φ(−ln(1 + z·s)/σ − σ/2), with s³ + 3s = γ and σ² = ln w, where w = 1 + s².
               Its kurtosis is w⁴ + 2w³ + 3w² − 3.
    curve      C = G^(1−h)·L^h, where the heaviness h is the place of κ between those two kurtoses, cut to [0, 1].
    bound      B = 1/(1 + z² + q²/(κ − γ² − 1)), with q = max(z² − γz − 1, 0). This is 1/Σ pᵢ(z)² over the
               orthonormal polynomials of degree 0 to 2 (Chebyshev, Markov), and at q = 0 Cantelli's inequality.
    p-value    B·min(C/B, 1)^(1−c), where c is the caution.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaln, log_ndtr, ndtr

from ..._types import Bools, Floats, Ints

#: The relative rounding error of a raw moment, with a margin.
_NOISE = 1e-13
#: No probability is taken to be smaller than this, so that each has a logarithm.
_SMALLEST = 1e-305
#: z is cut to this size, so that its fourth power is finite.
_LARGEST_Z = 1e70
#: The curves need a positive skewness, so they are fitted to at least this one.
_LEAST_SKEWNESS = 0.02

#: The caution rises from 0 to 1 between these skewnesses. No Gaussian quadratic form has one above √8.
_SKEWED_FROM, _SKEWED_TO = 3, 50
#: It also rises from 0 to 1 as the distribution nears one on two points, for which κ − γ² − 1 is 0. These are the
#: values of κ − γ² − 1 between which it does so, as shares of that of a gamma with the same skewness.
_LUMPY_FROM, _LUMPY_TO = 0.8, 0.1
#: A kurtosis beyond the lognormal's misleads the curve only in the far tail, where p-values are at most `_FAR`. There
#: the caution rises from 0 to `_MOST_HEAVY_CAUTION` between these two values of the heaviness.
_HEAVY_FROM, _HEAVY_TO = 1, 30
_MOST_HEAVY_CAUTION = 0.6
_FAR = 0.005
#: Above this caution, resampling would give a sharper p-value.
_NOTABLE_CAUTION = 0.05
#: From this caution on, a p-value is reported as an upper bound.
_BOUND_CAUTION = 0.25

#: Critical values are sought by bisection on arcsinh(z), which covers z from −74 to 10¹⁷ between these ends. So many
#: halvings leave only rounding error.
_LOWEST_ARCSINH, _HIGHEST_ARCSINH = -5.0, 40.0
_N_HALVINGS = 56

#: `upper_gamma` sums a series where x is at most this, and the shape at least that. So many terms give all the digits.
_SERIES_MOST_X = 4
_SERIES_LEAST_SHAPE = 0.01
_SERIES_TERMS = 30
#: It does not try the series for fewer values than this, or if more than this share of them is outside its range.
_SERIES_LEAST_VALUES = 2000
_SERIES_MOST_OUTSIDE = 0.7


class _Standardized(NamedTuple):
    """The standardized moments of some statistics. Each array has an entry for each statistic."""

    #: Both are infinite where the raw moments overflowed.
    mean: Floats
    sd: Floats
    skewness: Floats
    kurtosis: Floats
    #: Whether the skewness and the kurtosis survived rounding and overflow. If not, they are the normal's 0 and 3.
    is_sound: Bools


class _Exact(NamedTuple):
    """A discrete distribution that some of a tail's statistics are known to have."""

    #: The positions of those statistics.
    which: Ints
    #: The possible values, in ascending order.
    values: Floats
    #: P(T ≥ each value). The last is repeated, for a statistic that is past all the values.
    pvalues: Floats

    def pvalue(self, statistic: Floats) -> Floats:
        """Return P(T ≥ statistic). A statistic that rounding has put just above a possible value counts as that one."""
        lowered = statistic * (1 - 1e-9) - 1e-12
        return self.pvalues[np.searchsorted(self.values, lowered)]


class Tail:
    """The upper tails of the distributions of some statistics. It is a `hypothesis.Distributions`.

    `moments` holds E[T], …, E[T⁴], with shape (4, statistics). The arrays that the methods take and return have an
    entry for each statistic.
    """

    def __init__(self, moments: Floats) -> None:
        self._mean, self._sd, self._skewness, kurtosis, self._is_sound = _standardized(moments)
        #: κ − γ² − 1, which is 0 for a distribution on two points, and positive for any other. The bound divides by it.
        self._slack = np.maximum(kurtosis - self._skewness**2 - 1, 1e-9 * kurtosis)

        curve_skewness = np.maximum(self._skewness, _LEAST_SKEWNESS)
        self._gamma_shape = 4 / curve_skewness**2
        gamma_kurtosis = 3 + 1.5 * curve_skewness**2
        #: The lognormal's sd over its mean, s. This is the real root of s³ + 3s = γ.
        self._lognormal_spread = 2 * np.sinh(np.arcsinh(curve_skewness / 2) / 3)
        w = 1 + self._lognormal_spread**2
        lognormal_kurtosis = w * w * (w * (w + 2) + 3) - 3
        heaviness = (kurtosis - gamma_kurtosis) / (lognormal_kurtosis - gamma_kurtosis)
        self._lognormal_share = np.clip(heaviness, 0, 1)

        skewed_caution = _log_ramp(self._skewness, _SKEWED_FROM, _SKEWED_TO)
        gamma_slack = 2 + self._skewness**2 / 2
        lumpy_caution = np.clip((_LUMPY_FROM - self._slack / gamma_slack) / (_LUMPY_FROM - _LUMPY_TO), 0, 1)
        heavy_caution = _MOST_HEAVY_CAUTION * _log_ramp(heaviness, _HEAVY_FROM, _HEAVY_TO)
        #: The weight of the bound. Without sound higher moments, the bound is all that is used.
        self.caution: Floats = np.where(self._is_sound, np.maximum(skewed_caution, lumpy_caution), 1)
        #: Its weight in the far tail, which is never less.
        self._far_caution = np.maximum(self.caution, heavy_caution)
        self._exact: list[_Exact] = []

    @property
    def is_cautious(self) -> Bools:
        """Whether resampling would give a sharper p-value."""
        return self.caution > _NOTABLE_CAUTION

    def is_bound(self, pvalue: Floats) -> Bools:
        """Return whether each of these results of `pvalue` owes much to the bound."""
        caution = np.where(pvalue <= _FAR, self._far_caution, self.caution)
        return np.asarray((caution >= _BOUND_CAUTION) & (self._sd > 0))

    def use_exact(self, which: Ints, values: Floats, pvalues: Floats) -> None:
        """Give the statistics at the positions `which` a known distribution: its ascending values, and P(T ≥ each)."""
        self._exact.append(_Exact(which, values, np.append(pvalues, pvalues[-1])))
        self.caution[which] = 0
        self._far_caution[which] = 0

    def pvalue(self, statistic: Floats) -> Floats:
        """Return P(T ≥ statistic): exactly where the distribution is known, and otherwise between curve and bound."""
        bound = self.bound(statistic)
        log_ratio = np.log(np.clip(self.fitted(statistic) / bound, _SMALLEST, 1))
        near = bound * np.exp(log_ratio * (1 - self.caution))
        far = bound * np.exp(log_ratio * (1 - self._far_caution))
        # The p-value follows `near` down to `_FAR`, waits there until the larger `far` is as small, and then follows
        # that. So it never rises as the statistic grows.
        pvalue: Floats = np.maximum(near, np.minimum(far, _FAR))
        pvalue[self._sd == 0] = 1
        for exact in self._exact:
            pvalue[exact.which] = exact.pvalue(statistic[exact.which])
        return np.maximum(pvalue, _SMALLEST)

    def fitted(self, statistic: Floats) -> Floats:
        """Return the tail of the curve alone, which lies between the shifted gamma and the shifted lognormal."""
        z = self._z(statistic)
        log_gamma = _log_gamma_tail(z, self._gamma_shape)
        log_lognormal = _log_lognormal_tail(z, self._lognormal_spread)
        return np.asarray(np.exp(log_gamma + self._lognormal_share * (log_lognormal - log_gamma)))

    def bound(self, statistic: Floats) -> Floats:
        """Return the bound alone: Cantelli's inequality and, far enough out, the sharpest one from four moments."""
        z = np.maximum(self._z(statistic), 0)
        q = np.where(self._is_sound, np.maximum(z * z - self._skewness * z - 1, 0), 0)
        return np.asarray(1 / (1 + z * z + q * q / self._slack))

    def critical(self, alpha: float) -> Floats:
        """Return the statistic past which the p-value is at most α, or infinity if there is none."""
        is_usable = (self._sd > 0) & np.isfinite(self._sd) & np.isfinite(self._mean)
        mean = np.where(is_usable, self._mean, 0)
        sd = np.where(is_usable, self._sd, 1)
        low: Floats = np.full(len(mean), _LOWEST_ARCSINH)
        high: Floats = np.full(len(mean), _HIGHEST_ARCSINH)
        for _ in range(_N_HALVINGS):
            middle = (low + high) / 2
            is_significant = self.pvalue(mean + sd * np.sinh(middle)) <= alpha
            low = np.where(is_significant, low, middle)
            high = np.where(is_significant, middle, high)
        is_found = is_usable & (high < _HIGHEST_ARCSINH)
        return np.where(is_found, np.maximum(mean + sd * np.sinh(low), 0), np.inf)

    def _z(self, statistic: Floats) -> Floats:
        """Return (statistic − mean)/sd, or 0 where that is not defined."""
        with np.errstate(all="ignore"):
            z = (statistic - self._mean) / self._sd
        return np.where((self._sd > 0) & ~np.isnan(z), np.clip(z, -_LARGEST_Z, _LARGEST_Z), 0)


def _standardized(moments: Floats) -> _Standardized:
    """Return the standardized moments that follow from E[T], …, E[T⁴], which may have overflowed."""
    m1, m2, m3, m4 = moments
    with np.errstate(all="ignore"):
        variance = np.maximum(m2 - m1 * m1, _NOISE * m2)
        third_central = m3 - m1 * (3 * m2 - 2 * m1 * m1)
        fourth_central = m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))
        skewness = third_central / (variance * np.sqrt(variance))
        kurtosis = fourth_central / variance / variance
        # A central moment is a difference of raw ones, so it means nothing unless it is well above their error.
        is_sound = np.isfinite(kurtosis) & np.isfinite(skewness) & (fourth_central > 10 * _NOISE * m4)
    # `fmin` with infinity turns NaN into infinity, and leaves all else.
    return _Standardized(
        mean=np.fmin(m1, np.inf),
        sd=np.sqrt(np.fmin(variance, np.inf)),
        skewness=np.where(is_sound, skewness, 0),
        kurtosis=np.where(is_sound, kurtosis, 3),
        is_sound=is_sound,
    )


def _log_ramp(value: Floats, start: float, stop: float) -> Floats:
    """Return 0 up to `start` and 1 from `stop` on. Between them, the result rises with the logarithm of the value."""
    rise = np.log(np.maximum(value, start) / start) / np.log(stop / start)
    return np.asarray(np.clip(rise, 0, 1))


def _log_gamma_tail(z: Floats, shape: Floats) -> Floats:
    """Return the logarithm of the chance that a gamma variable of this shape is at least z sds above its mean."""
    x = np.maximum(shape + z * np.sqrt(shape), 0)
    return np.asarray(np.log(np.maximum(upper_gamma(shape, x), _SMALLEST)))


def _log_lognormal_tail(z: Floats, spread: Floats) -> Floats:
    """Return the logarithm of the chance that a lognormal variable is at least z sds above its mean.

    `spread` is the variable's sd over its mean.
    """
    sigma = np.sqrt(np.log1p(spread**2))
    score = -np.log(np.maximum(1 + z * spread, _SMALLEST)) / sigma - sigma / 2
    # The plain logarithm is twice as quick as `log_ndtr`, and is safe while Φ is far from underflow.
    if score.min(initial=0) > -30:
        return np.asarray(np.log(ndtr(score)))
    return np.asarray(log_ndtr(score))


def upper_gamma(shape: Floats, x: Floats) -> Floats:
    """Return the upper incomplete gamma ratio Q(shape, x), as `scipy.special.gammaincc` does, for two vectors.

    Below x = 4, SciPy's takes 0.5 µs a value, which is half of the time of a search of a million pairs. So long vectors
    get those values from a series.
    """
    if len(x) < _SERIES_LEAST_VALUES:
        return np.asarray(gammaincc(shape, x))
    is_outside = (x > _SERIES_MOST_X) | (shape < _SERIES_LEAST_SHAPE)
    if is_outside.mean() > _SERIES_MOST_OUTSIDE:
        return np.asarray(gammaincc(shape, x))
    ratio = _upper_gamma_by_series(shape, x)
    ratio[is_outside] = gammaincc(shape[is_outside], x[is_outside])
    return ratio


def _upper_gamma_by_series(shape: Floats, x: Floats) -> Floats:
    """Return Q(k, x) = 1 − x^k·e^(−x)/Γ(k + 1)·Σₙ xⁿ/((k + 1)…(k + n)), for the shape k. Only a small x is right."""
    small_x = np.clip(x, 1e-300, _SERIES_MOST_X)
    # Horner's rule gives the sum as 1 + x/(k + 1)·(1 + x/(k + 2)·(1 + …)), from the inside out. It is kept as a
    # fraction, since dividing is slow. The cap on k keeps the denominator finite, and past it the sum's factor is 0.
    divisor = np.minimum(shape, 1e6) + _SERIES_TERMS
    numerator, denominator = np.ones((2, len(x)))
    for _ in range(_SERIES_TERMS):
        denominator *= divisor
        numerator *= small_x
        numerator += denominator
        divisor -= 1
    factor = np.exp(shape * np.log(small_x) - small_x - gammaln(shape + 1))
    return np.where(x > 0, 1 - numerator / denominator * factor, 1.0)
