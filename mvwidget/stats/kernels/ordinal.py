"""The cumulative link model for ordered grades (McCullagh 1980, doi:10.1111/j.2517-6161.1980.tb01109.x).

A hidden value is a row's *index*, which is a weighted sum of the design's columns, plus an error with the distribution
function F. The row's grade says between which two *cuts* that value fell: P(grade ≤ k) = F(cutₖ − index). The cuts are
fitted too, so the model is the same on any scale of the response, and a pile of rows at either end is just a grade.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from ..._types import Floats, Ints
from .generalized import RIDGE

#: Errors are cut off at this size, beyond which the logarithms below would lose all their digits.
_LARGEST_ERROR = 25
#: The fit is done once a step promises less than this gain in log likelihood.
_TOLERANCE = 0.05
_MOST_STEPS = 40
_MOST_HALVINGS = 20
#: This keeps a grade's chance and a row's information from being 0.
_TINY = 1e-200


class Errors(NamedTuple):
    """A distribution of the errors, with the distribution function F and the density f."""

    log_cdf: Callable[[Floats], Floats]
    log_density: Callable[[Floats], Floats]
    #: f′/f.
    log_slope: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]


NORMAL = Errors(
    log_cdf=scipy.special.log_ndtr,
    log_density=lambda x: -(x * x + np.log(2 * np.pi)) / 2,
    log_slope=np.negative,
    quantile=scipy.special.ndtri,
)
LOGISTIC = Errors(
    log_cdf=scipy.special.log_expit,
    log_density=lambda x: 2 * scipy.special.log_expit(x) - x,
    log_slope=lambda x: -np.tanh(x / 2),
    quantile=scipy.special.logit,
)
#: It has a long upper tail. With the grades reversed, it gives the proportional hazards of survival times.
GUMBEL = Errors(
    log_cdf=lambda x: -np.exp(-x),
    log_density=lambda x: -x - np.exp(-x),
    log_slope=lambda x: np.exp(-x) - 1,
    quantile=lambda share: -np.log(-np.log(share)),
)


class OrdinalFit(NamedTuple):
    """The parameters of a fitted model."""

    cuts: Floats
    coefficients: Floats
    #: The log likelihood, less the penalty on the coefficients.
    likelihood: float


class _Rows(NamedTuple):
    """For each row: the log of its grade's chance P; and f/P and f′/P at the cuts above and below that grade."""

    log_chance: Floats
    above: Floats
    below: Floats
    slope_above: Floats
    slope_below: Floats


def _rows(errors: Errors, grades: Ints, cuts: Floats, index: Floats) -> _Rows:
    """Return what the likelihood and its derivatives need of each row."""
    is_top, is_bottom = grades == len(cuts), grades == 0
    # The end grades have only one cut. What stands in for the other is masked below.
    cut_above, cut_below = cuts.take(grades, mode="clip"), cuts.take(grades - 1, mode="clip")
    index = np.clip(index, cut_below - _LARGEST_ERROR, cut_above + _LARGEST_ERROR)
    high, low = cut_above - index, np.maximum(cut_below - index, -2 * _LARGEST_ERROR)
    log_high = np.where(is_top, 0, errors.log_cdf(high))
    log_low = np.where(is_bottom, -np.inf, errors.log_cdf(low))
    log_chance = log_high + np.log(np.maximum(-np.expm1(np.minimum(log_low - log_high, 0)), _TINY))
    above = np.exp(np.where(is_top, -np.inf, errors.log_density(high) - log_chance))
    below = np.exp(np.where(is_bottom, -np.inf, errors.log_density(low) - log_chance))
    return _Rows(log_chance, above, below, above * errors.log_slope(high), below * errors.log_slope(low))


def _newton_step(rows: _Rows, grades: Ints, design: Floats, fit: OrdinalFit) -> tuple[Floats, float]:
    """Return Newton's step in the cuts and then the coefficients, and the gain in log likelihood that it promises."""
    n_cuts = len(fit.cuts)
    has_above = np.asarray(grades == np.arange(n_cuts)[:, None], np.float64)
    has_below = np.asarray(grades == np.arange(1, n_cuts + 1)[:, None], np.float64)
    # These are the second derivatives of −log P in the errors at the two cuts, and in both.
    high = rows.above**2 - rows.slope_above
    low = rows.below**2 + rows.slope_below
    both = -rows.above * rows.below

    neighbours = (has_above @ both)[1:]
    of_cuts = np.diag(has_above @ high + has_below @ low) + np.diag(neighbours, 1) + np.diag(neighbours, -1)
    mixed = -(has_above * (high + both) + has_below * (low + both)) @ design
    weighted = design * np.sqrt(np.maximum(high + low + 2 * both, 0))[:, None]
    of_coefficients = weighted.T @ weighted + RIDGE * np.eye(design.shape[1])
    curvature = np.block([[of_cuts + 1e-9 * np.eye(n_cuts), mixed], [mixed.T, of_coefficients]])
    slope = np.r_[
        has_above @ rows.above - has_below @ rows.below,
        design.T @ (rows.below - rows.above) - RIDGE * fit.coefficients,
    ]
    step = np.linalg.solve(curvature, slope)
    return step, float(step @ slope) / 2


def fitted(errors: Errors, grades: Ints, design: Floats, start: OrdinalFit | None = None) -> OrdinalFit:
    """Return the best fit. The grades count from 0 with none skipped. The design has no constant column.

    `start` is a first guess.
    """

    def at(cuts: Floats, coefficients: Floats) -> tuple[OrdinalFit, _Rows]:
        rows = _rows(errors, grades, cuts, design @ coefficients)
        likelihood = rows.log_chance.sum() - RIDGE * (coefficients @ coefficients) / 2
        return OrdinalFit(cuts, coefficients, float(likelihood)), rows

    if start is None:
        shares_below = np.cumsum(np.bincount(grades))[:-1] / len(grades)
        start = OrdinalFit(errors.quantile(shares_below), np.zeros(design.shape[1]), -np.inf)
    fit, rows = at(start.cuts, start.coefficients)
    n_cuts = len(fit.cuts)
    for _ in range(_MOST_STEPS):
        step, promised = _newton_step(rows, grades, design, fit)
        for _ in range(_MOST_HALVINGS):
            cuts = fit.cuts + step[:n_cuts]
            if (np.diff(cuts) > 0).all():
                trial, trial_rows = at(cuts, fit.coefficients + step[n_cuts:])
                if trial.likelihood >= fit.likelihood:
                    fit, rows = trial, trial_rows
                    break
            step /= 2
        else:
            break
        if promised < _TOLERANCE:
            break
    return fit


def scores_and_information(errors: Errors, grades: Ints, cuts: Floats, index: Floats) -> tuple[Floats, Floats]:
    """Return each row's slope of the log likelihood against its index, and the variance that the model gives that."""
    rows = _rows(errors, grades, cuts, index)
    at_cuts = np.clip(cuts[:, None] - index, -_LARGEST_ERROR, _LARGEST_ERROR)
    chances = np.diff(np.exp(errors.log_cdf(at_cuts)), axis=0, prepend=0, append=1)
    slopes = np.diff(np.exp(errors.log_density(at_cuts)), axis=0, prepend=0, append=0)
    # A chance is a difference of numbers up to 1, so one below 1e-12 is mostly rounding error.
    variance = np.sum(slopes**2 / np.maximum(chances, 1e-12), axis=0)
    return rows.below - rows.above, np.maximum(variance, _TINY)
