"""The twenty sums over a doubly centred distance matrix A that fix its first four permutation moments.

They are called invariants because a shuffle of the rows leaves them as they are.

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

A variable's distinct values are called its levels, and L is their number. Rows with one level are equal, so each sum
runs over the levels, and every index is weighted by its level's count w. That includes the inner index of S and of A·d.

Four sums (7, 14, 15 and 19) belong to graphs with a cycle, and need S. The others follow from sums along the rows of A.
There are three ways to get them. If the distances are those of numbers on a line, running sums give all in O(L).
Otherwise the matrix is stored and squared or, if it is too large for that, the cycles are approximated.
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

_N_INVARIANTS = 20
#: Past this many levels the matrix is not stored, and its cycles come from its leading eigenvectors.
DENSE_LEVELS = 2800
#: A line with no more levels than this is stored and squared like any other small matrix.
_SHORT_LINE = 24
#: Lines are worked on together, up to about this many levels in all.
_LINE_LEVELS_AT_ONCE = 2048
#: A stored matrix is squared this many rows at a time.
_SQUARED_ROWS = 256
#: A matrix that is not stored is built this many rows at a time.
_STREAMED_ROWS = 128
#: Its powers are taken of so few rows at a time that they stay in the processor's cache.
_POWERED_ROWS = 8
#: The number of dimensions in which it is approximated.
_RANK = 96
#: What the approximation leaves of the trace is rounding error if it is below this for each level.
_NEGLIGIBLE_TRACE = 1e-9


class RowSums(NamedTuple):
    """Weighted sums along each row of A, each with shape (..., L)."""

    a2: Floats  # r₂
    a3: Floats  # r₃
    a4: Floats  # r₄, or any vector with the same weighted total, since only that is needed
    a_d: Floats  # A·d
    a2_d: Floats  # (A∘A)·d


class Cycles(NamedTuple):
    """The four invariants that need S = A·A."""

    triangle: Floats | float  # Σ A∘S
    looped: Floats | float  # Σ d_j·(A∘S)_jk: a triangle with a loop at one corner
    doubled: Floats | float  # Σ A∘A∘S: a triangle with one edge doubled
    square: Floats | float  # Σ S∘S


def invariants(centred: Sequence[Centred]) -> Steps[Floats]:
    """Return the invariants of each matrix, with shape (matrices, 20)."""
    result = np.empty((len(centred), _N_INVARIANTS))
    n_levels = [matrix.metric.n_levels for matrix in centred]
    lines, others = [], []
    for i, matrix in enumerate(centred):
        if matrix.metric.line is not None and n_levels[i] > _SHORT_LINE:
            lines.append(i)
        else:
            others.append(i)

    for done, i in enumerate(others):
        w = centred[i].metric.counts
        d = 2 * centred[i].offset
        compute = _dense if n_levels[i] <= DENSE_LEVELS else _streamed
        sums, cycles = yield from subtask(compute(centred[i], w, d), done / len(centred), 1 / len(centred))
        result[i] = _assembled(w, d, sums, cycles)

    lines.sort(key=lambda i: n_levels[i])
    while lines:
        # The longest line that is left goes together with some that are more than half as long.
        longest = n_levels[lines[-1]]
        most_lines = max(1, _LINE_LEVELS_AT_ONCE // longest)
        together = [i for i in lines[-most_lines:] if 2 * n_levels[i] > longest]
        result[together] = _of_lines([centred[i] for i in together], longest)
        del lines[-len(together) :]
        yield Progress(1 - len(lines) / len(centred))
    return result


def _assembled(w: Floats, d: Floats, sums: RowSums, cycles: Cycles) -> Floats:
    """Return the twenty invariants along the first axis, given the counts w and the diagonal d with shape (..., L)."""
    wd = w * d
    wdd = wd * d
    return np.array(
        [
            wd.sum(-1),  # aa
            wdd.sum(-1),  # aa aa
            np.vecdot(w, sums.a2),  # ab ab
            np.vecdot(wdd, d),  # aa aa aa
            np.vecdot(wd, sums.a2),  # aa ab ab
            np.vecdot(wd, sums.a_d),  # aa ab bb
            np.vecdot(w, sums.a3),  # ab ab ab
            cycles.triangle,  # ab bc ca
            np.vecdot(wdd, d * d),  # aa aa aa aa
            np.vecdot(wdd, sums.a2),  # aa aa ab ab
            np.vecdot(wd, sums.a2_d),  # aa ab ab bb
            np.vecdot(wdd, sums.a_d),  # aa aa ab bb
            np.vecdot(wd, sums.a3),  # aa ab ab ab
            np.vecdot(w, sums.a4),  # ab ab ab ab
            cycles.looped,  # aa ab bc ca
            cycles.doubled,  # ab ab bc ca
            np.vecdot(w, sums.a2**2),  # ab ab bc bc
            np.vecdot(w, sums.a_d**2),  # aa ab bc cc
            np.vecdot(w, sums.a2 * sums.a_d),  # ab ab bc cc
            cycles.square,  # ab bc cd da
        ]
    )


def _row_sums(a: Floats, w: Floats, d: Floats) -> RowSums:
    """Return the sums along some whole rows `a` of A."""
    a2 = a * a
    weighted = a2 * w
    wd = w * d
    return RowSums(a2=a2 @ w, a3=np.vecdot(weighted, a), a4=np.vecdot(weighted, a2), a_d=a @ wd, a2_d=a2 @ wd)


def _dense(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    """Return the exact row sums and cycles, by storing the matrix and squaring it. That takes O(L³)."""
    n_levels = len(w)
    root_w = np.sqrt(w)
    # With each column of A times √w, this matrix times its transpose is S.
    weighted = np.empty((n_levels, n_levels))
    sums = np.empty((len(RowSums._fields), n_levels))
    for rows in strips(n_levels):
        a = matrix.strip(rows)
        sums[:, rows] = _row_sums(a, w, d)
        np.multiply(a, root_w, out=weighted[rows])
        yield Progress(rows.stop / n_levels / 2)

    triangle = looped = doubled = square = 0.0
    for start in range(0, n_levels, _SQUARED_ROWS):
        # Each strip begins at the diagonal. Entries right of the diagonal block stand for their mirror images too.
        rows = slice(start, start + _SQUARED_ROWS)
        cols = slice(start, None)
        row_w = w[rows]
        col_w = w[cols].copy()
        col_w[_SQUARED_ROWS:] *= 2

        s = weighted[rows] @ weighted[cols].T
        a = weighted[rows, cols] / root_w[cols]
        a_s = a * s
        a_s_by_column = row_w @ a_s
        triangle += float(a_s_by_column @ col_w)
        # The loop is at the row of an entry and at the column of its mirror image, so the two are averaged.
        looped += float((row_w * d[rows]) @ a_s @ col_w + a_s_by_column @ (col_w * d[cols])) / 2
        doubled += float(row_w @ (a * a_s) @ col_w)
        square += float(row_w @ (s * s) @ col_w)
        yield Progress(0.5 + start / n_levels / 2)
    return RowSums(*sums), Cycles(triangle, looped, doubled, square)


def _of_lines(centred: Sequence[Centred], longest: int) -> Floats:
    """Return the invariants of some matrices on lines of at most `longest` levels, with shape (matrices, 20)."""
    # Shorter lines are padded with levels whose count is 0.
    w, u, v = np.zeros((3, len(centred), longest))
    for k, matrix in enumerate(centred):
        own = slice(matrix.metric.n_levels)
        w[k, own] = matrix.metric.counts
        u[k, own], v[k, own] = matrix.line_terms
    sums, cycles = _on_line(w, u, v)
    return _assembled(w, u + v, sums, cycles).T


def _on_line(w: Floats, u: Floats, v: Floats) -> tuple[RowSums, Cycles]:
    """Return the exact row sums and cycles in O(L), for matrices with A[j, k] = u_j + v_k where j ≤ k.

    The arguments have shape (matrices, L). Such an A is semiseparable: A[j, k] = l_jᵀh_k, with l = (u, 1) (`low`) and
    h = (1, v) (`high`). So are its entrywise powers, and so is S. To see that, split the sum over the inner index of S
    at j and at k:

        S[j, k] = h_jᵀP_j·h_k + l_jᵀ(Q_k − Q_j)·h_k + l_jᵀR_k·l_k = (P_j·h_j − Q_jᵀl_j)ᵀh_k + l_jᵀ(Q_k·h_k + R_k·l_k),

    with the 2 × 2 matrices P_j = Σ_{i ≤ j} w·l·lᵀ, Q_j = Σ_{i ≤ j} w·h·lᵀ and R_k = Σ_{i > k} w·h·hᵀ.
    """
    one = np.ones_like(w)
    low = np.array([u, one])
    high = np.array([one, v])
    a = Semiseparable(low, high)
    # These are the binomial expansions of (u_j + v_k)² and (u_j + v_k)³.
    a2 = Semiseparable(np.array([u * u, 2 * u, one]), np.array([one, v, v * v]))
    a3 = Semiseparable(np.array([u * u * u, 3 * u * u, 3 * u, one]), np.array([one, v, v * v, v * v * v]))

    p = np.cumsum(w * low[:, None] * low, -1)
    q = np.cumsum(w * high[:, None] * low, -1)
    r = sums_after(w * high[:, None] * high)
    bracket_at_j = (high[:, None] * p - low[:, None] * q).sum(0)
    bracket_at_k = (q * high + r * low).sum(1)
    s = Semiseparable(np.vstack([bracket_at_j, low]), np.vstack([high, bracket_at_k]))

    wd = w * (u + v)
    sums = RowSums(a2=a2 @ w, a3=a3 @ w, a4=(a3 * a).folded_times(w), a_d=a @ wd, a2_d=a2 @ wd)
    triangles_by_level = (a * s) @ w
    cycles = Cycles(
        triangle=np.vecdot(w, triangles_by_level),
        looped=np.vecdot(wd, triangles_by_level),
        doubled=np.vecdot(w, (a2 * s).folded_times(w)),
        square=np.vecdot(w, (s * s).folded_times(w)),
    )
    return sums, cycles


def _streamed(matrix: Centred, w: Floats, d: Floats) -> Steps[tuple[RowSums, Cycles]]:
    """Return the exact row sums and approximate cycles, in three passes over the matrix and with O(L) memory.

    B = √w·A·√w has the eigenvalues of the N × N matrix. Its product with random vectors nearly spans its leading
    eigenvectors. For an orthonormal basis Q of that span and the image Y = B·Q, the square B·B is about Y·Yᵀ. What this
    misses on the diagonal is known exactly from the row sums, and is added back.
    """
    n_levels = len(w)
    root_w = np.sqrt(w)[:, None]
    probes = np.random.default_rng(0).standard_normal((n_levels, min(_RANK, n_levels)))
    probed, sums = yield from subtask(_product_and_row_sums(matrix, root_w * probes, w, d), 0, 0.5)
    basis = root_w * probed
    for _ in range(2):  # One round leaves it only roughly orthogonal.
        basis = orthonormal(basis / (basis.std() or 1))
    image = root_w * (yield from subtask(_product(matrix, root_w * np.ascontiguousarray(basis)), 0.5, 0.3))
    doubled = yield from subtask(_quadratic_forms_of_squares(matrix, root_w * image), 0.8, 0.2)

    # The diagonal of S is r₂. The eigenvalues that the basis misses are taken to have one size, which is the sum of
    # their squares over their sum.
    missed_diagonal = np.maximum(sums.a2 - np.sum(image**2, 1) / w, 0)
    missed_squares = float(w @ missed_diagonal)
    compressed = basis.T @ image
    missed_trace = float(w @ d - np.trace(compressed))
    missed_eigenvalue = missed_squares / missed_trace if missed_trace > _NEGLIGIBLE_TRACE * n_levels else 0.0

    diagonal_of_cube = np.vecdot(image @ compressed, image) + w * missed_diagonal * missed_eigenvalue
    cycles = Cycles(
        triangle=float(diagonal_of_cube.sum()),
        looped=float(d @ diagonal_of_cube),
        doubled=float(doubled + (w * w * d * d) @ missed_diagonal),
        square=float(np.sum((image.T @ image) ** 2) + missed_squares * missed_eigenvalue**2),
    )
    return sums, cycles


def _product_and_row_sums(matrix: Centred, vectors: Floats, w: Floats, d: Floats) -> Steps[tuple[Floats, RowSums]]:
    """Return the plain product of the L × L matrix with `vectors`, and its row sums, from one pass over it."""
    product = np.empty_like(vectors)
    sums = np.empty((len(RowSums._fields), len(w)))
    for start in range(0, len(w), _STREAMED_ROWS):
        rows = slice(start, start + _STREAMED_ROWS)
        a = matrix.strip(rows)
        np.matmul(a, vectors, out=product[rows])
        sums_of_strip = sums[:, rows]
        for first in range(0, len(a), _POWERED_ROWS):
            few = slice(first, first + _POWERED_ROWS)
            sums_of_strip[:, few] = _row_sums(a[few], w, d)
        yield Progress(start / len(w))
    return product, RowSums(*sums)


def _product(matrix: Centred, vectors: Floats) -> Steps[Floats]:
    """Return the plain product of the L × L matrix with `vectors`, and build only its upper triangle for that."""
    product = np.zeros_like(vectors)
    for start in range(0, len(vectors), _STREAMED_ROWS):
        stop = start + _STREAMED_ROWS
        a = matrix.strip(slice(start, stop), start)
        product[start:stop] += a @ vectors[start:]
        # Entries right of the diagonal block stand for their mirror images too.
        product[stop:] += a[:, _STREAMED_ROWS:].T @ vectors[start:stop]
        yield Progress(start / len(vectors))
    return product


def _quadratic_forms_of_squares(matrix: Centred, vectors: Floats) -> Steps[float]:
    """Return the sum of xᵀ(A∘A)x over the columns x of `vectors`, for the L × L matrix A."""
    total = 0.0
    for start in range(0, len(vectors), _STREAMED_ROWS):
        rows = slice(start, start + _STREAMED_ROWS)
        squares = np.square(matrix.strip(rows, start))
        # Entries right of the diagonal block stand for their mirror images too.
        squares[:, _STREAMED_ROWS:] *= 2
        total += float(np.vdot(vectors[rows], squares @ vectors[start:]))
        yield Progress(start / len(vectors))
    return total
