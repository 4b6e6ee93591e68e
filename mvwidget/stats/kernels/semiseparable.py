"""Symmetric semiseparable matrices, whose upper triangle is that of a matrix of low rank.

Such an L × L matrix is stored as a few vectors, and is multiplied by a vector in O(L) with running sums. The distances
|x_j − x_k| between ascending numbers are an example, since above the diagonal they are (−x_j)·1 + 1·x_k.
"""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats


@dataclass(frozen=True)
class Semiseparable:
    """The symmetric matrix M with M[j, k] = Σ_r low[r, j]·high[r, k] for j ≤ k.

    Both arrays have shape (rank, ..., L). Any axes in the middle run over separate matrices.
    """

    #: The factors that belong to the lower of the two indices.
    low: Floats
    #: The factors that belong to the higher one.
    high: Floats

    def __mul__(self, other: "Semiseparable") -> "Semiseparable":
        """Return the entrywise product, whose rank is the product of the two ranks."""
        shape = self.low.shape[1:]
        return Semiseparable(
            (self.low[:, None] * other.low).reshape(-1, *shape),
            (self.high[:, None] * other.high).reshape(-1, *shape),
        )

    def __matmul__(self, vector: Floats) -> Floats:
        """Return M·x for a vector x of shape (..., L).

        (M·x)_k = Σ_r (high[r, k]·Σ_{j ≤ k} low[r, j]·x_j + low[r, k]·Σ_{j > k} high[r, j]·x_j).
        """
        terms = self.high * np.cumsum(self.low * vector, -1)
        terms += self.low * sums_after(self.high * vector)
        return np.asarray(terms.sum(0))

    def folded_times(self, vector: Floats) -> Floats:
        """Return F·x, where F is M with its upper triangle folded onto the lower one.

        So (F·x)_k = M[k, k]·x_k + 2·Σ_{j < k} M[j, k]·x_j. This takes half the work of M·x, and serves where only the
        quadratic form is needed, since xᵀF·x = xᵀM·x.
        """
        terms = self.low * vector
        sums = terms.cumsum(-1)
        sums += sums
        sums -= terms
        return np.asarray(np.einsum("r...,r...->...", self.high, sums))


def sums_after(values: Floats) -> Floats:
    """Return, at each position of the last axis, the sum of the values after it. The last such sum is 0."""
    result = np.zeros_like(values)
    np.cumsum(values[..., :0:-1], -1, out=result[..., -2::-1])
    return result
