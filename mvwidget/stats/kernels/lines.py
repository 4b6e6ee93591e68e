"""Σ 𝒜∘ℬ for a pair of which one member lies on a line, or both do, without going over the N² entries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._steps import Progress, Steps, subtask
from ..._types import Floats, Ints
from ..distances.centred import Centred

#: Values in the arrays of one step.
_AT_ONCE = 2**14


def line_by_factor(line: Centred, codes: Ints, scores: Floats, signs: Floats) -> Floats:
    """For ℬ = Σ sign·f·fᵀ, in O(N) for each f. `scores` has shape (factors, arrangements, rows).

    Each f sums to 0, so fᵀ𝒜f = −Σ f_j·f_k·|x_j − x_k| = 2·Σ over the gaps between levels of (the gap)·(Σ f below it)².
    """
    assert line.metric.line is not None
    stack, size = len(codes), line.metric.n_levels
    cells, gaps = (codes + size * np.arange(stack)[:, None]).ravel(), np.diff(line.metric.line) * (2 / line.mean)
    total = np.zeros(stack)
    for own, sign in zip(scores, signs, strict=True):
        below = np.bincount(cells, own.ravel(), stack * size).reshape(stack, size)[:, :-1].cumsum(1)
        total += sign * (np.square(below, out=below) @ gaps)
    return total


def line_by_line(centred: Sequence[Centred], codes: Sequence[Ints], pairs: Ints) -> Steps[Floats]:
    """Of shape (arrangements, pairs), in O(N log N) each.

    With distances a and b over their means, and row means ā and b̄, it is Σ a∘b − 2N·Σ ā·b̄ + N².
    """
    stack, n = codes[0].shape
    orders = np.array([own.argsort(axis=1) for own in codes])
    ranks = np.empty_like(orders)
    np.put_along_axis(ranks, orders, np.arange(n), axis=2)
    ascending, row_means = np.empty((2, len(centred), n))
    for i, matrix in enumerate(centred):
        assert matrix.metric.line is not None
        levels = np.repeat(np.arange(matrix.metric.n_levels), matrix.metric.counts.astype(np.intp))
        ascending[i] = (matrix.metric.line[levels] - matrix.metric.line[levels[n // 2]]) / matrix.mean
        row_means[i] = matrix.offset[levels] + 0.5
    result, step = np.empty(len(pairs) * stack), max(1, _AT_ONCE // n)
    for start in range(0, len(result), step):
        pair, arrangement = np.divmod(np.arange(start, min(start + step, len(result))), stack)
        a, b = pairs[pair].T
        places = np.take_along_axis(ranks[b, arrangement], orders[a, arrangement], 1)
        both = np.vecdot(row_means[a], np.take_along_axis(row_means[b], places, 1))
        steps = _distance_products(ascending[a], np.take_along_axis(ascending[b], places, 1), places)
        products = yield from subtask(steps, start / len(result), len(a) / len(result))
        result[start : start + step] = 2 * products - 2 * n * both + float(n) ** 2
    return result.reshape(len(pairs), stack).T


def _inserted(rows: NDArray[Any], added: NDArray[Any]) -> NDArray[Any]:
    """Flat, with `added` in the middle of each row."""
    middle = rows.shape[1] // 2
    return np.concatenate([rows[:, :middle], added[None].repeat(len(rows), 0), rows[:, middle:]], 1).ravel()


def _distance_products(x: Floats, y: Floats, ranks: Ints) -> Steps[Floats]:
    """Σ_{j<k} |x_j − x_k|·|y_j − y_k| for each row. x ascends, `ranks` are y's, and both are 0 at the middle rank.

    This is a merge sort run backwards. A group of points is split into its lower and upper half in y, each still
    sorted by x. The pairs across the halves give Σ_upper y·d − Σ_lower y·d, where d sums a point's distances in x to
    the other half, which running sums of x give. Then each half is a group, until they are small enough to go over.
    """
    count, n = x.shape
    depth = max(n.bit_length() - 4, 0)
    size = -(-n >> depth) << depth
    # Points at (0, 0) make the halves even. What they add is taken out first.
    total, extra, middle = -(size - n) * np.vecdot(np.abs(x), np.abs(y)), size - n, n // 2
    ranks = _inserted(ranks + extra * (ranks >= middle), np.arange(middle, middle + extra))
    x, y = _inserted(x, np.zeros(extra)), _inserted(y, np.zeros(extra))
    ranks, steps = ranks.astype(np.int32), np.arange(count * size // 2)
    sums = np.zeros(len(steps) + 1)
    for level in range(depth):
        half = size >> (level + 1)
        is_upper = ranks >= half
        places = np.concatenate([np.flatnonzero(~is_upper), np.flatnonzero(is_upper)])
        x, y, ranks = x.take(places), y.take(places), ranks.take(places)
        ranks[len(steps) :] -= half
        own_x, own_y, own_places = (values.reshape(2, -1) for values in (x, y, places))
        for side, sign in ((0, -1), (1, 1)):
            # With c of the other half's h points before it and running sums P, d = x·(2c − h) − 2P[c] + P[0] + P[h].
            own_x[1 - side].cumsum(out=sums[1:])
            before = own_places[side] - steps
            d = (before.reshape(-1, half) - (steps[::half, None] + half / 2)) * own_x[side].reshape(-1, half)
            d -= sums.take(before).reshape(-1, half)
            d += (sums[:-1:half, None] + sums[half::half, None]) / 2
            total += (
                2 * sign * np.einsum("gch,gch->c", d.reshape(-1, count, half), own_y[side].reshape(-1, count, half))
            )
        yield Progress((level + 1) / depth)
    x, y = (np.ascontiguousarray(values.reshape(-1, size >> depth).T) for values in (x, y))
    for j in range(len(x) - 1):
        total += np.einsum("ij,ij->j", x[j + 1 :] - x[j], np.abs(y[j + 1 :] - y[j])).reshape(-1, count).sum(0)
    return np.asarray(total)
