"""A statistic T = ‖Σⱼ uⱼ‖², which sums one vector uⱼ for each row j, and its distribution under random signs.

If each uⱼ has mean 0, as it does under the null hypothesis, T is distributed in the limit like ‖Σⱼ ±uⱼ‖² with
independent random signs. Those are the "flips". A second opinion comes from a "model", in which Σⱼ uⱼ is a normal
vector with a covariance Σ. `nulls.flip_tail` turns the cumulants of both into a p-value.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._types import Floats
from .regression import join_columns, row_squares, sum_of_squares

#: The powers 1, 2 and 3. If Σ is multiplied by c, its three traces are multiplied by c to these powers.
POWERS = np.arange(1, 4)
#: A sparse Gram matrix with up to this many rows is quicker to multiply as a dense one.
_SMALL_GRAM = 500


def _is_sparse(matrix: Any) -> bool:
    return not isinstance(matrix, np.ndarray)


class Terms(NamedTuple):
    """The terms uⱼ of one statistic."""

    #: Σⱼ uⱼ, with shape (dimensions,).
    total: Floats
    #: The uⱼ as they are flipped, with shape (rows, dimensions). They are somewhat enlarged, since residuals understate
    #: their errors. It is an array, or a sparse array if a label has very many values.
    rows: Any
    #: tr Σ, tr Σ² and tr Σ³, for the covariance Σ that the model gives the total.
    model: Floats

    def scaled(self, factor: float) -> "Terms":
        """Return the terms of a statistic that is `factor` times as large."""
        return Terms(self.total * factor**0.5, self.rows * factor**0.5, self.model * factor**POWERS)

    @property
    def flip_mean(self) -> float:
        """The mean of the statistic over all signs, which is Σⱼ ‖uⱼ‖²."""
        return sum_of_squares(self.rows.data if _is_sparse(self.rows) else self.rows)

    @property
    def mean(self) -> float:
        """The statistic's mean under the null hypothesis: that of the flips or of the model, whichever is larger."""
        return max(self.flip_mean, float(self.model[0]))


class Summary(NamedTuple):
    """All that is kept of one test. The statistic and the cumulants are in units of `Terms.mean`."""

    statistic: float = 0.0
    flip_mean: float = 0.0
    flip_variance: float = 0.0
    flip_third_cumulant: float = 0.0
    model_mean: float = 0.0
    model_variance: float = 0.0
    model_third_cumulant: float = 0.0
    strength: float = 0.0
    direction: int = 0


def side_by_side(parts: Sequence[Terms]) -> Terms:
    """Return the terms of the sum of several statistics. The model takes their totals to be uncorrelated."""
    if len(parts) == 1:
        return parts[0]
    blocks = [part.rows for part in parts]
    is_sparse = any(_is_sparse(block) for block in blocks)
    return Terms(
        total=np.concatenate([part.total for part in parts]),
        rows=scipy.sparse.hstack(blocks, format="csr") if is_sparse else join_columns(blocks),
        model=np.sum([part.model for part in parts], axis=0),
    )


def tensor_product(scores: Sequence[Floats]) -> Floats:
    """Return the tensor product of the scores in each row, with shape (rows, k₁·k₂·…)."""
    product = scores[0].T
    for other in scores[1:]:
        product = (product[:, None] * other.T).reshape(-1, len(other))
    return product.T


def traces(matrix: Any) -> Floats:
    """Return the traces of a symmetric matrix, of its square and of its cube. It may be sparse."""
    if _is_sparse(matrix):
        return np.array([matrix.trace(), (matrix * matrix).sum(), ((matrix @ matrix) * matrix).sum()])
    return np.array([matrix.trace(), np.vdot(matrix, matrix), np.vdot(matrix @ matrix, matrix)])


def summarized(terms: Terms, repeats: Floats | None = None) -> Summary:
    """Return the statistic, with three cumulants under flips and three under the model. All are 0 if the terms are.

    With C = Σ uⱼuⱼᵀ and dⱼ = ‖uⱼ‖², those of ‖Σ ±uⱼ‖² are Σd, 2(tr C² − Σd²) and 8(tr C³ − 3Σ dⱼ·uⱼᵀCuⱼ + 2Σd³).
    Those of a normal vector's squared length are tr Σ, 2 tr Σ² and 8 tr Σ³.

    `repeats` says for how many equal rows, each with a sign of its own, each of `terms.rows` stands.
    """
    u = terms.rows
    is_sparse = _is_sparse(u)
    d = (u * u).sum(axis=1) if is_sparse else row_squares(u)
    repeated_d = d
    if repeats is not None:
        u, repeated_d = u * np.sqrt(repeats)[:, None], d * repeats
    unit = max(float(repeated_d.sum()), float(terms.model[0]))
    if not unit > 0:
        return Summary()

    (trace_c, trace_c2, trace_c3), forms = _sparse_sums(u, d) if is_sparse else _dense_sums(u, d)
    trace_model, trace_model2, trace_model3 = terms.model.tolist()
    return Summary(
        statistic=float(terms.total @ terms.total) / unit,
        flip_mean=trace_c / unit,
        flip_variance=2 * (trace_c2 - repeated_d @ d) / unit**2,
        flip_third_cumulant=8 * (trace_c3 - 3 * forms + 2 * repeated_d @ (d * d)) / unit**3,
        model_mean=trace_model / unit,
        model_variance=2 * trace_model2 / unit**2,
        model_third_cumulant=8 * trace_model3 / unit**3,
    )


def _dense_sums(u: Floats, d: Floats) -> tuple[Floats, float]:
    """Return the `traces` of C = uᵀu, and Σ dⱼ·uⱼᵀCuⱼ. The rows' Gram matrix u·uᵀ serves too, if it is smaller."""
    n_rows, n_dimensions = u.shape
    if n_dimensions <= n_rows:
        c = u.T @ u
        return traces(c), float(np.vdot(c, (u.T * d) @ u))
    gram = u @ u.T
    return traces(gram), float(d @ row_squares(gram))


def _sparse_sums(u: Any, d: Floats) -> tuple[Floats, float]:
    """Return the same as `_dense_sums`, for a sparse u."""
    if most_in_gram(u) <= most_in_gram(u.T):
        gram = u.T @ u
        forms = (gram * (u.T @ (u * d[:, None]))).sum()
    else:
        gram = u @ u.T
        forms = d @ (gram * gram).sum(axis=1)
    return traces(gram.toarray() if gram.shape[0] <= _SMALL_GRAM else gram), float(forms)


def most_in_gram(matrix: Any) -> float:
    """Return an upper bound on the number of entries that are not 0 in MᵀM, for a sparse matrix M."""
    entries_by_row = np.diff(matrix.tocsr().indptr).astype(np.float64)
    return float(min(matrix.shape[1] ** 2, entries_by_row @ entries_by_row))
