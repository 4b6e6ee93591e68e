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

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps, subtask
from ..._types import Floats
from ..distances.centred import Centred
from ..distances.metric import strips
from .regression import orthonormal
from .semiseparable import Semiseparable, sums_after

#: Past this many levels the matrix is not stored, and its cycles come from the leading spectrum.
DENSE_LEVELS = 2800
SHORT_LINE, _AT_ONCE = 24, 2048
_RANK = 96


class RowSums(NamedTuple):
    """Sums along each row of A. d is its diagonal, and ∘ the entrywise product."""

    a2: Floats  # A∘A
    a3: Floats
    a4: Floats  # only their total is needed
    a_d: Floats  # A·d
    a2_d: Floats  # (A∘A)·d


class Cycles(NamedTuple):
    """Sums over all entries, with S = A·A."""

    triangle: Floats | float  # A∘S
    looped: Floats | float  # d·A∘S
    doubled: Floats | float  # A∘A∘S
    square: Floats | float  # S∘S


def invariants(centred: Sequence[Centred]) -> Steps[Floats]:
    """The free sums over `patterns.GRAPHS`, in that order, with a row for each matrix."""
    result, sizes = np.empty((len(centred), 20)), [matrix.metric.n_levels for matrix in centred]
    waiting = sorted(range(len(centred)), key=sizes.__getitem__)
    lines = [i for i in waiting if centred[i].metric.line is not None and sizes[i] > SHORT_LINE]
    others = sorted(set(waiting) - set(lines))
    for done, i in enumerate(others):
        w, d = centred[i].metric.counts, 2 * centred[i].offset
        steps = (_dense if sizes[i] <= DENSE_LEVELS else _streamed)(centred[i], w, d)
        result[i] = _assembled(w, d, *(yield from subtask(steps, done / len(centred), 1 / len(centred))))
    while lines:
        # Lines of like length go together, padded with levels that no row has.
        longest = sizes[lines[-1]]
        some = [i for i in lines[-max(1, _AT_ONCE // longest) :] if 2 * sizes[i] > longest]
        w, u, v = np.zeros((3, len(some), longest))
        for k, i in enumerate(some):
            w[k, : sizes[i]], (u[k, : sizes[i]], v[k, : sizes[i]]) = centred[i].metric.counts, centred[i].line_terms
        result[some] = _assembled(w, u + v, *_on_line(w, u, v)).T
        del lines[-len(some) :]
        yield Progress(1 - len(lines) / len(centred))
    return result


def _assembled(w: Floats, d: Floats, rows: RowSums, cycles: Cycles) -> Floats:
    wd, wdd, dot = w * d, w * d * d, np.vecdot
    # A line for the graphs of one, two and three edges, and two for those of four.
    return np.array([
        wd.sum(-1),
        wdd.sum(-1), dot(w, rows.a2),
        dot(wdd, d), dot(wd, rows.a2), dot(wd, rows.a_d), dot(w, rows.a3), cycles.triangle,
        dot(wdd, d * d), dot(wdd, rows.a2), dot(wd, rows.a2_d), dot(wdd, rows.a_d), dot(wd, rows.a3), dot(w, rows.a4),
        cycles.looped, cycles.doubled, dot(w, rows.a2**2), dot(w, rows.a_d**2), dot(w, rows.a2 * rows.a_d),
        cycles.square,
    ])  # fmt: skip


def _row_sums(a: Floats, w: Floats, d: Floats) -> list[Floats]:
    a2 = a * a
    weighted = a2 * w
    return [a2 @ w, np.vecdot(weighted, a), np.vecdot(weighted, a2), a @ (w * d), a2 @ (w * d)]


def _dense(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    levels, root = np.arange(len(w)), np.sqrt(w)
    weighted, sums = np.empty((len(w), len(w))), np.empty((5, len(w)))
    for rows in strips(len(w)):
        a = matrix.strip(rows)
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


def _on_line(w: Floats, u: Floats, v: Floats) -> tuple[RowSums, Cycles]:
    """Exact in O(L): on a line A is semiseparable, and so are its square and entrywise products.

    For j ≤ k, A[j, k] = u_j + v_k = l_jᵀh_k with l = (u, 1) and h = (1, v). Split at j and k, the sum
    over the middle index gives S[j, k] = h_jᵀP_j·h_k + l_jᵀ(Q_k − Q_j)·h_k + l_jᵀR_k·l_k, where
    P_j = Σ_{i ≤ j} w·l·lᵀ (`before`), Q_j = Σ_{i ≤ j} w·h·lᵀ (`between`) and R_k = Σ_{i > k} w·h·hᵀ (`beyond`).
    """
    d, one = u + v, np.ones_like(w)
    low, high = np.array([u, one]), np.array([one, v])
    before = np.cumsum(w * low[:, None] * low, -1)
    between = np.cumsum(w * high[:, None] * low, -1)
    beyond = sums_after(w * high[:, None] * high)
    left = (high[:, None] * before - low[:, None] * between).sum(0)
    right = (between * high + beyond * low).sum(1)
    a, s = Semiseparable(low, high), Semiseparable(np.vstack([left, low]), np.vstack([high, right]))
    a2 = Semiseparable(np.array([u * u, 2 * u, one]), np.array([one, v, v * v]))
    a3 = Semiseparable(np.array([u * u * u, 3 * u * u, 3 * u, one]), np.array([one, v, v * v, v * v * v]))
    triangles, dot = (a * s) @ w, np.vecdot
    rows = RowSums(a2 @ w, a3 @ w, (a3 * a).halves(w), a @ (w * d), a2 @ (w * d))
    return rows, Cycles(dot(w, triangles), dot(w * d, triangles), dot(w, (a2 * s).halves(w)), dot(w, (s * s).halves(w)))


def _streamed(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    """The row sums exactly, and the cycles from a randomized eigendecomposition, in O(L) memory."""
    root, sums, offset = np.sqrt(w)[:, None], np.empty((5, len(w))), matrix.offset
    blocks = [slice(start, start + 128) for start in range(0, len(w), 128)]

    def times(vectors: Floats, *, with_sums: bool = False) -> Steps[Floats]:
        scaled, result = root * vectors, np.empty_like(vectors)
        for rows in blocks:
            gaps = matrix.metric.strip(rows)
            if with_sums:
                for k in range(0, len(gaps), 8):  # few enough rows for their powers to stay in the cache
                    few = slice(rows.start + k, rows.start + k + 8)
                    sums[:, few] = _row_sums(matrix.from_gaps(gaps[k : k + 8], few), w, d)
            np.matmul(gaps, scaled, out=result[rows])
            yield Progress(rows.start / len(w))
        return root * (np.outer(offset, scaled.sum(0)) + offset @ scaled - result / matrix.mean)

    probes = np.random.default_rng(0).standard_normal((len(w), min(_RANK, len(w))))
    basis = yield from subtask(times(probes, with_sums=True), 0, 0.5)
    for _ in range(2):  # once leaves it orthogonal only roughly
        basis = orthonormal(basis / (basis.std() or 1))
    image = yield from subtask(times(np.ascontiguousarray(basis)), 0.5, 0.3)
    scaled, doubled = root * image, 0.0
    for block in blocks:
        squares = np.square(matrix.strip(block, block.start))
        squares[:, 128:] *= 2  # for their mirror images
        doubled += float(np.vdot(scaled[block], squares @ scaled[block.start :]))
        yield Progress(0.8 + 0.2 * block.start / len(w))
    rows = RowSums(*sums)
    # With B = √w·A·√w, B·B ≈ image·imageᵀ. What that misses of the diagonal is known exactly.
    missed = np.maximum(rows.a2 - np.sum(image**2, 1) / w, 0)
    compressed = basis.T @ image
    rest_trace = float(w @ d - np.trace(compressed))
    typical = float(w @ missed) / rest_trace if rest_trace > 1e-9 * len(w) else 0.0
    triangles = np.vecdot(image @ compressed, image) + w * missed * typical
    square = np.sum((image.T @ image) ** 2) + float(w @ missed) * typical**2
    return rows, Cycles(
        float(triangles.sum()), float(d @ triangles), float(doubled + (w * w * d * d) @ missed), float(square)
    )
