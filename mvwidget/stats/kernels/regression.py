"""Least squares, for design matrices whose columns may be redundant.

Results are stored column by column (in Fortran order), in which NumPy is several times as quick on tall, narrow
arrays. That is the reason for the many transposes.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from ..._types import Floats
from .threads import one_thread

#: A column that the others leave less than this mean square adds nothing but rounding error.
_NEGLIGIBLE = 1e-9

_lower_triangle = lru_cache(64)(np.tri)


def orthonormal(columns: Floats) -> Floats:
    """Return an orthonormal basis Q of the columns' span, so that Q·Qᵀ projects onto it.

    The entries of the columns X should be of a size near 1. The basis is X·L⁻ᵀ for the pivoted Cholesky factor L of
    XᵀX. That is several times as quick as a QR decomposition, and leaves out the redundant columns.
    """
    gram = columns.T @ columns
    tolerance = _NEGLIGIBLE * len(columns)
    if not gram.size or gram.diagonal().max() <= tolerance:
        return columns[:, :0]
    with one_thread(len(gram)):
        factor, pivots, rank, _ = lapack.dpstrf(gram, tol=tolerance, lower=1)
        inverse_factor, _ = lapack.dtrtri(factor[:rank, :rank], lower=1)
    # LAPACK counts the pivots from 1, and leaves the input in the upper triangle.
    weights = np.zeros((len(gram), rank))
    weights[pivots[:rank] - 1] = (inverse_factor * _lower_triangle(rank)).T
    return (weights.T @ columns.T).T


def residuals(columns: Floats, basis: Floats) -> Floats:
    """Return what is left of each column after its regression on an orthonormal basis."""
    return (columns.T - (columns.T @ basis) @ basis.T).T


def row_squares(columns: Floats) -> Floats:
    """Return each row's sum of squares. For an orthonormal basis, those are the rows' leverages."""
    squares: Floats = np.einsum("ij,ij->i", columns, columns)
    return squares


def sum_of_squares(columns: Floats) -> float:
    """Return the sum of the squares of all entries."""
    entries = columns.ravel(order="K")
    return float(entries @ entries)


def join_columns(blocks: Sequence[Floats]) -> Floats:
    """Return one array with the columns of all the blocks, which have the same number of rows."""
    return np.concatenate([block.T for block in blocks]).T
