"""Semiseparable matrices."""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats


@dataclass(frozen=True)
class Semiseparable:
    """The symmetric matrix with entries Σ_r low[r, j]·high[r, k] for j ≤ k."""

    low: Floats
    high: Floats

    def __mul__(self, other: "Semiseparable") -> "Semiseparable":
        shape = self.low.shape[1:]
        return Semiseparable(
            (self.low[:, None] * other.low).reshape(-1, *shape),
            (self.high[:, None] * other.high).reshape(-1, *shape),
        )

    def __matmul__(self, vector: Floats) -> Floats:
        """(M·x)_k = Σ_r high[r, k]·Σ_{j ≤ k} low[r, j]·x_j + low[r, k]·Σ_{j > k} high[r, j]·x_j."""
        result: Floats = (self.high * np.cumsum(self.low * vector, -1) + self.low * sums_after(self.high * vector)).sum(
            0
        )
        return result

    def halves(self, vector: Floats) -> Floats:
        """Twice the rows' sums left of the diagonal, and that once. Weighted by the vector, they add up as M·x does."""
        terms = self.low * vector
        sums = terms.cumsum(-1)
        sums += sums
        sums -= terms
        return np.asarray(np.einsum("r...,r...->...", self.high, sums))


def sums_after(values: Floats) -> Floats:
    """The sum of all later entries."""
    result = np.zeros_like(values)
    np.cumsum(values[..., :0:-1], -1, out=result[..., -2::-1])
    return result
