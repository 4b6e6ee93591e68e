"""The twenty sums over a centred matrix A that fix its first four permutation moments.

Each belongs to a graph of `nulls.patterns.GRAPHS`: an edge "ab" is a factor A[a, b], and every letter
runs freely over the rows. With d the diagonal of A, r_k the row sums of its k-th entrywise power,
∘ the entrywise product and S = A·A, they are, in this order:

     0  aa            Σ d                10  aa ab ab bb   dᵀ(A∘A)d
     1  aa aa         Σ d²               11  aa aa ab bb   (d²)ᵀA·d
     2  ab ab         Σ r₂               12  aa ab ab ab   Σ d·r₃
     3  aa aa aa      Σ d³               13  ab ab ab ab   Σ r₄
     4  aa ab ab      Σ d·r₂             14  aa ab bc ca   Σ_jk d_j·(A∘S)_jk
     5  aa ab bb      dᵀA·d              15  ab ab bc ca   Σ A∘A∘S
     6  ab ab ab      Σ r₃               16  ab ab bc bc   Σ r₂²
     7  ab bc ca      Σ A∘S = tr A³      17  aa ab bc cc   Σ (A·d)²
     8  aa aa aa aa   Σ d⁴               18  ab ab bc cc   Σ r₂·(A·d)
     9  aa aa ab ab   Σ d²·r₂            19  ab bc cd da   Σ S∘S = tr A⁴

Rows with one value are equal, so each sum runs over the levels, weighted by their counts w.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps, subtask
from ..._types import Floats
from ..distances.centred import Centred
from ..distances.metric import strips

#: Past this many levels the matrix is not stored, and its cycles come from the leading spectrum.
DENSE_LEVELS = 2800
_SHORT_LINE = 128
_RANK = 96


class RowSums(NamedTuple):
    """Sums along each row of A. d is its diagonal, and ∘ the entrywise product."""

    a2: Floats  # A∘A
    a3: Floats
    a4: Floats
    a_d: Floats  # A·d
    a2_d: Floats  # (A∘A)·d


class Cycles(NamedTuple):
    """Sums over all entries, with S = A·A."""

    triangle: float  # A∘S
    looped: float  # d·A∘S
    doubled: float  # A∘A∘S
    square: float  # S∘S


def invariants(matrix: Centred) -> Steps[Floats]:
    """The free sums over `patterns.GRAPHS`, in that order."""
    metric = matrix.metric
    w, d = metric.counts, 2 * matrix.offset
    if metric.line is not None and metric.n_levels > _SHORT_LINE:
        rows, cycles = _on_line(matrix, w, d)
    else:
        rows, cycles = yield from (_dense if metric.n_levels <= DENSE_LEVELS else _streamed)(matrix, w, d)
    wd, wdd = w * d, w * d * d
    # A line for the graphs of one, two and three edges, and two for those of four.
    return np.array([
        wd.sum(),
        wdd.sum(), w @ rows.a2,
        wdd @ d, wd @ rows.a2, wd @ rows.a_d, w @ rows.a3, cycles.triangle,
        wdd @ (d * d), wdd @ rows.a2, wd @ rows.a2_d, wdd @ rows.a_d, wd @ rows.a3, w @ rows.a4,
        cycles.looped, cycles.doubled, w @ rows.a2**2, w @ rows.a_d**2, w @ (rows.a2 * rows.a_d), cycles.square,
    ])  # fmt: skip


def _row_sums(a: Floats, w: Floats, d: Floats) -> list[Floats]:
    a2 = a * a
    return [a2 @ w, (a2 * a) @ w, (a2 * a2) @ w, a @ (w * d), a2 @ (w * d)]


def _dense(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    levels, root = np.arange(len(w)), np.sqrt(w)
    weighted, sums = np.empty((len(w), len(w))), np.empty((5, len(w)))
    for rows in strips(len(w)):
        a = matrix.entries(levels[rows, None], levels[None, :])
        sums[:, rows] = _row_sums(a, w, d)
        np.multiply(a, root, out=weighted[rows])
        yield Progress(rows.stop / len(w) / 2)
    cycles = np.zeros(4)
    for start in range(0, len(w), 256):
        rows, rest = slice(start, start + 256), slice(start, None)
        s = weighted[rows] @ weighted[rest].T
        a = weighted[rows, rest] / root[rest]
        # Entries right of the diagonal block stand for their mirror images too.
        twice = w[rest] * np.where(levels[rest] < start + 256, 1, 2)
        a_s = a * s
        looped = (w[rows] * d[rows]) @ a_s @ twice + w[rows] @ a_s @ (twice * d[rest])
        cycles += [w[rows] @ a_s @ twice, looped / 2, w[rows] @ (a * a_s) @ twice, w[rows] @ (s * s) @ twice]
        yield Progress(0.5 + start / len(w) / 2)
    return RowSums(*sums), Cycles(*cycles)


@dataclass(frozen=True)
class _Semiseparable:
    """The symmetric matrix with entries Σ_r low[r, j]·high[r, k] for j ≤ k."""

    low: Floats
    high: Floats

    def __mul__(self, other: "_Semiseparable") -> "_Semiseparable":
        size = self.low.shape[1]
        return _Semiseparable(
            (self.low[:, None] * other.low).reshape(-1, size),
            (self.high[:, None] * other.high).reshape(-1, size),
        )

    def __matmul__(self, vector: Floats) -> Floats:
        """(M·x)_k = Σ_r high[r, k]·Σ_{j ≤ k} low[r, j]·x_j + low[r, k]·Σ_{j > k} high[r, j]·x_j."""
        result: Floats = (self.high * np.cumsum(self.low * vector, -1) + self.low * _after(self.high * vector)).sum(0)
        return result


def _after(values: Floats) -> Floats:
    """The sum of all later entries."""
    result = np.zeros_like(values)
    np.cumsum(values[..., :0:-1], -1, out=result[..., -2::-1])
    return result


def _on_line(matrix: Centred, w: Floats, d: Floats) -> tuple[RowSums, Cycles]:
    """Exact in O(L): on a line A is semiseparable, and so are its square and entrywise products.

    For j ≤ k, A[j, k] = u_j + v_k = l_jᵀh_k with l = (u, 1) and h = (1, v). Split at j and k, the sum
    over the middle index gives S[j, k] = h_jᵀP_j·h_k + l_jᵀ(Q_k − Q_j)·h_k + l_jᵀR_k·l_k, where
    P_j = Σ_{i ≤ j} w·l·lᵀ (`before`), Q_j = Σ_{i ≤ j} w·h·lᵀ (`between`) and R_k = Σ_{i > k} w·h·hᵀ (`beyond`).
    """
    (u, v), one = matrix.arms, np.ones(len(w))
    low, high = np.array([u, one]), np.array([one, v])
    before = np.cumsum(w * low[:, None] * low, -1)
    between = np.cumsum(w * high[:, None] * low, -1)
    beyond = _after(w * high[:, None] * high)
    left = (high[:, None] * before - low[:, None] * between).sum(0)
    right = (between * high + beyond * low).sum(1)
    a, s = _Semiseparable(low, high), _Semiseparable(np.vstack([left, low]), np.vstack([high, right]))
    a2 = _Semiseparable(np.array([u * u, 2 * u, one]), np.array([one, v, v * v]))
    triangles = (a * s) @ w
    rows = RowSums(a2 @ w, (a2 * a) @ w, (a2 * a2) @ w, a @ (w * d), a2 @ (w * d))
    return rows, Cycles(
        float(w @ triangles), float((w * d) @ triangles), float(w @ ((a2 * s) @ w)), float(w @ ((s * s) @ w))
    )


def _streamed(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    """The row sums exactly, and the cycles from a randomized eigendecomposition, in O(L) memory."""
    levels, root = np.arange(len(w)), np.sqrt(w)[:, None]
    sums = np.empty((5, len(w)))

    def times(vectors: Floats, *, squared: bool = False, with_sums: bool = False) -> Steps[Floats]:
        scaled, result = root * vectors, np.empty_like(vectors)
        block = np.empty((64, len(w)))
        for start in range(0, len(w), 64):
            some = levels[start : start + 64]
            for k in range(0, len(some), 4):
                a = matrix.entries(some[k : k + 4, None], levels[None, :])
                block[k : k + len(a)] = a * a if squared else a
                if with_sums:
                    sums[:, some[k : k + 4]] = _row_sums(a, w, d)
            result[some] = block[: len(some)] @ scaled
            yield Progress(start / len(w))
        return root * result

    probes = np.random.default_rng(0).standard_normal((len(w), min(_RANK, len(w))))
    basis = np.linalg.qr((yield from subtask(times(probes, with_sums=True), 0, 0.4)))[0]
    image = yield from subtask(times(basis), 0.4, 0.3)
    vectors, lengths, _ = np.linalg.svd(image, full_matrices=False)
    rows = RowSums(*sums)
    # With B = √w·A·√w, B·B ≈ image·imageᵀ. What that misses of the diagonal is known exactly.
    missed = np.maximum(rows.a2 - np.sum(image**2, 1) / w, 0)
    squared_image = yield from subtask(times(vectors, squared=True), 0.7, 0.3)
    doubled = np.sum(vectors * squared_image, 0) @ lengths**2
    compressed = basis.T @ image
    rest_trace = float(w @ d - np.trace(compressed))
    typical = float(w @ missed) / rest_trace if rest_trace > 1e-9 * len(w) else 0.0
    triangles = np.vecdot(image @ compressed, image) + w * missed * typical
    square = np.sum(lengths**4) + float(w @ missed) * typical**2
    return rows, Cycles(
        float(triangles.sum()), float(d @ triangles), float(doubled + (w * w * d * d) @ missed), float(square)
    )
