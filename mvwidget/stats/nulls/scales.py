"""A target as a sum of other variables' effects, on each scale on which that would be natural."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from ..._types import Bools, Floats
from ...data.table import Column
from ..kernels.regression import orthonormal, residuals

#: Of a target with more labels, only the rows of the commonest so many are used.
MOST_LABELS = 6
#: A number with no more values than this may be a rating.
_MOST_GRADES = 10


class Response(NamedTuple):
    family: str
    values: Floats
    #: The rows that take part.
    used: Bools | bool = True


class Fit(NamedTuple):
    """A generalized linear model as least squares, with each row weighted by its `root`."""

    root: Floats
    residual: Floats
    basis: Floats
    #: Whether the residuals have variance 1 by right.
    is_binary: bool


def scales(target: Column) -> Iterator[list[Response]]:
    """Each scale is one or more regressions, which are tested together."""
    y = target.values
    distinct, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
    if len(distinct) == 1:  # A subsample can lack a rare outcome. Then nothing is left to explain.
        yield [Response("normal", np.zeros(len(y)))]
        return
    if target.kind == "nominal" or len(distinct) == 2:
        # A multinomial logit is a logistic regression of each label against the commonest, on the rows of the two.
        first, *others = np.argsort(-counts, kind="stable")[:MOST_LABELS]
        yield [Response("logistic", 1.0 * (codes == k), (codes == k) | (codes == first)) for k in others]
        return
    below = np.cumsum(counts) / len(y)
    yield [Response("normal", y / np.abs(y).max())]
    yield [Response("normal", scipy.special.ndtri(below - counts / len(y) / 2)[codes])]
    if target.kind == "numeric" and not target.is_date and y.min() >= 0:
        if 0 < 1.5 * y.min() < y.max():
            yield [Response("normal", np.log(y))]
        if y.min() == 0 or (distinct == distinct.round()).all():
            yield [Response("poisson", y / y.mean())]
    if target.kind == "ordinal" or len(distinct) <= _MOST_GRADES:
        cuts = np.unique(np.abs(below[:-1, None] - [0.25, 0.5, 0.75]).argmin(0))
        yield [Response("logistic", 1.0 * (codes > cut)) for cut in cuts]


def fitted(response: Response, design: Floats) -> Fit:
    """`design` is an orthonormal basis whose first column is constant."""
    y, used = response.values, np.broadcast_to(response.used, len(design))
    if response.family == "normal":
        residual = residuals(y[:, None], design)[:, 0]
        is_exact = residual.std() <= 1e-9 * y.std()  # then what is left is rounding error
        return Fit(np.ones(len(y)), np.zeros(len(y)) if is_exact else residual / residual.std(), design, False)
    mean, variance = _newton(response.family == "logistic", y, used, design * np.sqrt(len(y)))
    root = np.sqrt(variance) * used
    basis = orthonormal(design * (root * np.sqrt(len(y) / variance[used].mean()))[:, None])
    return Fit(
        root,
        residuals(((y - mean) * used / np.sqrt(variance))[:, None], basis)[:, 0],
        basis,
        response.family == "logistic",
    )


def _newton(logistic: bool, y: Floats, used: Bools, design: Floats) -> tuple[Floats, Floats]:
    """The fitted means and variances. A weak ridge keeps them finite where the rows are separable."""
    start = scipy.special.logit(y[used].mean()) if logistic else 0.0
    weights, ridge = np.zeros(design.shape[1]), np.diag(np.r_[0, np.full(design.shape[1] - 1, 0.2)])
    for _ in range(40):
        index = np.clip(start + design @ weights, -15, 15)
        mean = scipy.special.expit(index) if logistic else np.exp(index)
        variance = mean * (1 - mean) if logistic else mean
        step = np.linalg.solve(
            (design.T * (variance * used)) @ design + ridge, design.T @ ((y - mean) * used) - ridge @ weights
        )
        if (largest := np.abs(design @ step).max()) < 1e-4:
            break
        weights += step * min(1, 3 / largest)
    return mean, variance
