"""Generalized linear models, fitted by Newton's method (McCullagh and Nelder 1989, chapter 2).

A model's *index* is its weighted sum of the design's columns. Its family turns the index into a mean and a variance.
"""

from enum import Enum, auto

import numpy as np
import scipy

from ..._types import Floats

#: Each coefficient but the first has this penalty on its square, which keeps it finite where the rows are separable.
#: For a column of size 1 it is a normal prior with a standard deviation of about 2.2.
RIDGE = 0.2
#: An index is cut off here. That is a chance of 3 in 10 million, or as many times the mean count.
_LARGEST_INDEX = 15
#: A step may move no row's index by more than the first of these, and the fit is done once none moves by the second.
_LONGEST_STEP = 3
_TOLERANCE = 1e-3
_MOST_STEPS = 40


class Family(Enum):
    """How the mean and the variance of a response follow from its index."""

    #: The mean is the index, and the variance is constant.
    NORMAL = auto()
    #: The response is 0 or 1, and the index is its log odds.
    LOGISTIC = auto()
    #: The mean is the exponential of the index, and the variance is in proportion to it.
    POISSON = auto()

    def mean(self, index: Floats) -> Floats:
        """Return the mean at each index."""
        if self is Family.NORMAL:
            return index
        index = np.clip(index, -_LARGEST_INDEX, _LARGEST_INDEX)
        return np.asarray(scipy.special.expit(index) if self is Family.LOGISTIC else np.exp(index))

    def variance(self, mean: Floats) -> Floats:
        """Return the variance at each mean, up to a factor. It is also the slope of the mean against the index."""
        if self is Family.NORMAL:
            return np.ones_like(mean)
        return mean * (1 - mean) if self is Family.LOGISTIC else mean


def information(design: Floats, variance: Floats) -> Floats:
    """Return Xᵀ·diag(variance)·X for the design X, with the `RIDGE` added for all its columns but the first."""
    weighted = design * np.sqrt(variance)[:, None]
    return np.asarray(weighted.T @ weighted + np.diag(_penalties(design)))


def _penalties(design: Floats) -> Floats:
    return np.where(np.arange(design.shape[1]) > 0, RIDGE, 0.0)


def coefficients(family: Family, y: Floats, design: Floats, start: Floats | None = None) -> Floats:
    """Return the coefficients that fit y best. The design's first column is constant, and the others are of size 1.

    A Poisson response should have a mean near 1. `start` is a first guess.
    """
    fitted = np.zeros(design.shape[1]) if start is None else start.copy()
    penalties = _penalties(design)
    for _ in range(_MOST_STEPS):
        mean = family.mean(design @ fitted)
        slope = design.T @ (y - mean) - penalties * fitted
        step = np.linalg.solve(information(design, family.variance(mean)), slope)
        if family is Family.NORMAL:  # Its likelihood is quadratic, so one step reaches the top.
            return np.asarray(fitted + step)
        longest = np.abs(design @ step).max()
        fitted += step * _LONGEST_STEP / max(longest, _LONGEST_STEP)
        if longest < _TOLERANCE:
            break
    return fitted
