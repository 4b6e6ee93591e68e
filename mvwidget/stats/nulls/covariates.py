"""Holding variables fixed, by taking a score's regression on them out of it."""

import numpy as np
import scipy

from ..._types import Floats
from ..distances.factors import Factors


def splines(values: Floats, size: int) -> Floats:
    """A cubic B-spline basis of `size` functions beside the constant, with knots at the values' quantiles."""
    degree, low, high = min(3, size), values.min(), values.max()
    inner = np.unique(np.quantile(values, np.arange(1, size - degree + 1) / (size - degree + 1)))
    knots = np.r_[[low] * (degree + 1), inner[(inner > low) & (inner < high)], [high] * (degree + 1)]
    return np.asarray(scipy.interpolate.BSpline.design_matrix(values, knots, degree).toarray())


def regressors(factors: Factors, index: int) -> Floats:
    """An indicator for each value of a few-valued variable; otherwise its normal score, and splines of its rank."""
    metric, n_samples = factors.members.metric((index,)), factors.members.n_samples
    size, kind = (
        int(np.clip(min(1.2 * n_samples ** (1 / 3), n_samples / 6), 2, 24)),
        factors.members.table.variables[index].kind,
    )
    if metric.n_levels <= (min(n_samples / 4, 200) if kind == "nominal" else size + 2):
        return np.eye(metric.n_levels)[metric.codes]
    if kind != "numeric":
        return factors[index,]
    return np.column_stack([scipy.special.ndtri(factors.ranks(index)), splines(factors.ranks(index), size)])


def residuals(scores: Floats, design: Floats) -> Floats:
    design = np.c_[np.ones(len(design)), design]
    return np.asarray(scores - design @ np.linalg.lstsq(design, scores)[0])
