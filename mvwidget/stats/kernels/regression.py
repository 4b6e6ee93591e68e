"""Least squares, for designs whose columns may be redundant.

Results are laid out column by column, in which order NumPy is several times as quick on tall, narrow arrays.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from ..._types import Floats

_lower = lru_cache(64)(np.tri)


def orthonormal(columns: Floats) -> Floats:
    """A basis Q of their span, so that Q·Qᵀ projects onto it. They are to be of a size near 1.

    It is X·L⁻ᵀ for the pivoted Cholesky factor L of XᵀX, which is several times as quick as a QR
    decomposition, and leaves out the columns that add nothing but rounding error.
    """
    gram = columns.T @ columns
    if not gram.size or gram.diagonal().max() <= (tolerance := 1e-9 * len(columns)):
        return columns[:, :0]
    factor, pivots, rank, _ = lapack.dpstrf(gram, tol=tolerance, lower=1)
    inverse = np.zeros((len(gram), rank))
    inverse[pivots[:rank] - 1] = (lapack.dtrtri(factor[:rank, :rank], lower=1)[0] * _lower(rank)).T
    return (inverse.T @ columns.T).T


def cleared(columns: Floats, basis: Floats) -> Floats:
    """Less their regression on an orthonormal basis."""
    return (columns.T - (columns.T @ basis) @ basis.T).T


def row_squares(columns: Floats) -> Floats:
    """Each row's squared length."""
    squares: Floats = np.einsum("ij,ij->i", columns, columns)
    return squares


def beside(blocks: Sequence[Floats]) -> Floats:
    return np.concatenate([block.T for block in blocks]).T
