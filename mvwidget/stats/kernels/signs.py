"""A statistic ‖Σⱼ uⱼ‖² over the rows j, and its cumulants when each uⱼ gets a random sign."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from .regression import beside, row_squares


class Terms(NamedTuple):
    #: Σ uⱼ.
    total: Floats
    #: The uⱼ as they are flipped, of shape (rows, dimensions): enlarged, since residuals understate their errors.
    rows: Floats
    #: tr Σ, tr Σ² and tr Σ³, for the covariance Σ that a model gives the total.
    model: Floats

    def scaled(self, factor: float) -> "Terms":
        """For a statistic that is `factor` times as large."""
        return Terms(self.total * factor**0.5, self.rows * factor**0.5, self.model * factor ** np.arange(1, 4))

    @property
    def mean(self) -> float:
        """Under the null hypothesis: that of the flips or of the model, whichever is larger."""
        return max(float(np.vdot(self.rows.T, self.rows.T)), float(self.model[0]))


def side_by_side(parts: Sequence[Terms]) -> Terms:
    """For the sum of their statistics. The model takes them to be uncorrelated."""
    totals, rows, models = zip(*parts, strict=True)
    return parts[0] if len(parts) == 1 else Terms(np.concatenate(totals), beside(rows), np.sum(models, axis=0))


def tensor_product(scores: Sequence[Floats]) -> Floats:
    """Row by row."""
    product = scores[0].T
    for other in scores[1:]:
        product = (product[:, None] * other.T).reshape(-1, len(other))
    return product.T


def traces(matrix: Floats) -> Floats:
    """Of a symmetric matrix, its square and its cube."""
    return np.array([matrix.trace(), np.vdot(matrix, matrix), np.vdot(matrix @ matrix, matrix)])


def summarized(terms: Terms) -> Floats:
    """The statistic, then three cumulants under flips and three under the model, in units of `terms.mean`.

    With C = Σ uⱼuⱼᵀ and dⱼ = ‖uⱼ‖², those of ‖Σ ±uⱼ‖² are Σd, 2(tr C² − Σd²) and 8(tr C³ − 3Σ dⱼ·uⱼᵀCuⱼ + 2Σd³).
    Those of a normal vector's squared length are tr Σ, 2 tr Σ² and 8 tr Σ³.
    """
    u = terms.rows
    d = row_squares(u)
    if not (unit := max(float(d.sum()), float(terms.model[0]))) > 0:
        return np.zeros(7)
    if u.shape[1] <= len(u):
        c = u.T @ u
        forms = float(np.vdot(c, (u.T * d) @ u))
    else:  # the rows' inner products have the same traces, and are fewer
        c = u @ u.T
        forms = float(d @ row_squares(c))
    (first, second, third), (one, two, three) = traces(c), terms.model
    flipped = first / unit, 2 * (second - d @ d) / unit**2, 8 * (third - 3 * forms + 2 * d @ (d * d)) / unit**3
    return np.array([terms.total @ terms.total / unit, *flipped, one / unit, 2 * two / unit**2, 8 * three / unit**3])
