"""The sum Σ 𝒜∘ℬ of the entrywise product of two centred distance matrices, without a pass over their N² entries.

The sum is N² times the squared distance covariance of two variables, each scaled to a mean distance of 1. For let a be
the distances between rows divided by their mean, and ā the row means of a. Then 𝒜[j, k] = ā_j + ā_k − 1 − a[j, k],
which is the doubly centred matrix with its sign changed. A `Centred` stands for one such matrix.

The shortcuts need one or both of the variables to be "on a line", which means that their distances are the absolute
differences |x_j − x_k| of numbers. A variable's levels are its distinct values, and `metric.line` holds their
coordinates x, which ascend. An arrangement is one order of the rows, such as a shuffle, and `codes` gives each row's
level in each arrangement, with shape (arrangements, N). `Steps[X]` is a generator that yields its progress and returns
an X.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._steps import Progress, Steps, subtask
from ..._types import Floats, Ints
from ..distances.centred import Centred

#: Several sums over few rows are worked out side by side, up to about this many points (x, y) in all.
_POINTS_AT_ONCE = 2**14
#: Groups of points are halved until they have at most 2⁴. The pairs within them are then summed directly.
_SMALL_GROUP_BITS = 4


def line_by_factor(centred: Centred, codes: Ints, scores: Floats, signs: Floats) -> Floats:
    """Return Σ 𝒜∘ℬ for each arrangement, where 𝒜 is on a line and ℬ = Σ sign·f·fᵀ. Each f takes O(N).

    This low-rank form of ℬ is its eigendecomposition: each factor f is an eigenvector times the root of its
    eigenvalue's size, and `signs` has the eigenvalues' signs. `scores` holds the f, with shape (factors,
    arrangements, N).

    Each f sums to 0, so the row means in 𝒜 drop out, and fᵀ𝒜f = −Σ f_j·f_k·|x_j − x_k| / mean distance. That equals
    2·Σ spacing·(the sum of f below it)² / mean distance, over the spacings between neighbouring levels.
    """
    assert centred.metric.line is not None
    n_arrangements = len(codes)
    n_levels = centred.metric.n_levels
    # Each arrangement gets its own range of bins, so that one `bincount` serves them all.
    bins = (codes + n_levels * np.arange(n_arrangements)[:, None]).ravel()
    doubled_spacings = np.diff(centred.metric.line) * (2 / centred.mean)
    total = np.zeros(n_arrangements)
    for f, sign in zip(scores, signs, strict=True):
        by_level = np.bincount(bins, f.ravel(), n_arrangements * n_levels).reshape(n_arrangements, n_levels)
        below = by_level[:, :-1].cumsum(1)
        total += sign * (np.square(below, out=below) @ doubled_spacings)
    return total


def line_by_line(centred: Sequence[Centred], codes: Sequence[Ints], pairs: Ints) -> Steps[Floats]:
    """Return Σ 𝒜∘ℬ for pairs of variables on lines, with shape (arrangements, pairs). Each takes O(N log N).

    `pairs` holds positions in `centred` and `codes`. Let a and b be the two matrices of distances, each divided by its
    mean, and ā and b̄ their row means. Then Σ 𝒜∘ℬ = Σ a∘b − 2N·Σ ā·b̄ + N².
    """
    n_arrangements, n = codes[0].shape
    # These two have shape (variables, arrangements, N).
    row_of_rank = np.array([variable_codes.argsort(axis=1) for variable_codes in codes])
    rank_of_row = np.empty_like(row_of_rank)
    np.put_along_axis(rank_of_row, row_of_rank, np.arange(n), axis=2)

    # These two are listed by rank, and so are the same in every arrangement. The middle rank has the coordinate 0.
    coordinates, row_means = np.empty((2, len(centred), n))
    for i, matrix in enumerate(centred):
        line = matrix.metric.line
        assert line is not None
        level_of_rank = np.repeat(np.arange(matrix.metric.n_levels), matrix.metric.counts.astype(np.intp))
        coordinates[i] = (line[level_of_rank] - line[level_of_rank[n // 2]]) / matrix.mean
        # `Centred` keeps ā − ½ as its offset, so that 𝒜[j, k] = offset_j + offset_k − a[j, k].
        row_means[i] = matrix.offset[level_of_rank] + 0.5

    # Each pair in each arrangement gives a sample of N points (x, y), which are sorted by x.
    n_sums = len(pairs) * n_arrangements
    result = np.empty(n_sums)
    sums_at_once = max(1, _POINTS_AT_ONCE // n)
    for start in range(0, n_sums, sums_at_once):
        samples = np.arange(start, min(start + sums_at_once, n_sums))
        pair, arrangement = np.divmod(samples, n_arrangements)
        first, second = pairs[pair].T
        y_ranks = np.take_along_axis(rank_of_row[second, arrangement], row_of_rank[first, arrangement], 1)
        y = np.take_along_axis(coordinates[second], y_ranks, 1)
        mean_products = np.vecdot(row_means[first], np.take_along_axis(row_means[second], y_ranks, 1))
        summing = _distance_products(coordinates[first], y, y_ranks)
        above_diagonal = yield from subtask(summing, start / n_sums, len(samples) / n_sums)
        result[start : start + sums_at_once] = 2 * above_diagonal - 2 * n * mean_products + float(n) ** 2
    return result.reshape(len(pairs), n_arrangements).T


def _distance_products(x: Floats, y: Floats, y_ranks: Ints) -> Steps[Floats]:
    """Return Σ_{j<k} |x_j − x_k|·|y_j − y_k| for each of several samples of points. All have shape (samples, N).

    In each sample x ascends, `y_ranks` is a permutation of 0 … N − 1, and both x and y are 0 at their middle rank.

    A group of points is split into its lower and its upper half in y, each still
    sorted by x, and the pairs across the halves are summed. Then each half is a group, until the groups are small.

    All groups lie end to end in flat arrays. With two samples A and B, the groups are A B at first, then A₀ B₀ A₁ B₁
    (0 for a lower half and 1 for an upper), and so on. So group g belongs to sample g modulo the number of samples.
    """
    n_samples, n = x.shape
    # N is below 2 to the power of its bit length, and each halving takes one bit off.
    n_halvings = max(n.bit_length() - _SMALL_GROUP_BITS, 0)
    group_size = math.ceil(n / 2**n_halvings) * 2**n_halvings

    # Extra points at (0, 0) make every halving even. The pairs of one of them with the real points add
    # Σ |x|·|y| to the total, which therefore starts that much below 0 for each.
    n_extra = group_size - n
    middle = n // 2
    total = -n_extra * np.vecdot(np.abs(x), np.abs(y))
    y_ranks = np.where(y_ranks >= middle, y_ranks + n_extra, y_ranks)
    y_ranks = _flat_with_middle(y_ranks, np.arange(middle, middle + n_extra)).astype(np.int32)
    x = _flat_with_middle(x, np.zeros(n_extra))
    y = _flat_with_middle(y, np.zeros(n_extra))

    n_lower = len(x) // 2
    lower, upper = slice(n_lower), slice(n_lower, None)
    new_places = np.arange(n_lower)
    running_sums = np.zeros(n_lower + 1)
    for halving in range(n_halvings):
        # The lower halves of all groups move to the front, and the upper halves follow in the same order.
        group_size //= 2
        is_upper = y_ranks >= group_size
        old_places = np.concatenate([np.flatnonzero(~is_upper), np.flatnonzero(is_upper)])
        x = x.take(old_places)
        y = y.take(old_places)
        y_ranks = y_ranks.take(old_places)
        y_ranks[upper] -= group_size

        # Across the halves, |y_j − y_k| is the upper y less the lower y. So the pairs add up to
        # Σ_upper y·d − Σ_lower y·d, where d is the sum of a point's distances in x to the other half.
        by_sample = (-1, n_samples, group_size)
        for own, other, sign in ((lower, upper, -1), (upper, lower, 1)):
            x[other].cumsum(out=running_sums[1:])
            # Before the move, `old_places` points lay ahead of a point. `new_places` of them went to its own side,
            # lower or upper, so the rest went to the other.
            others_before = old_places[own] - new_places
            half_d = _half_distance_sums(x[own], others_before, running_sums, group_size)
            # Sum over the groups g and their points p, for each sample s.
            total += 2 * sign * np.einsum("gsp,gsp->s", half_d.reshape(by_sample), y[own].reshape(by_sample))
        yield Progress((halving + 1) / n_halvings)

    # With a column for each group, one pass pairs the j-th point of every group with all its later points.
    x = np.ascontiguousarray(x.reshape(-1, group_size).T)
    y = np.ascontiguousarray(y.reshape(-1, group_size).T)
    for j in range(group_size - 1):
        by_group = np.einsum("pg,pg->g", x[j + 1 :] - x[j], np.abs(y[j + 1 :] - y[j]))
        total += by_group.reshape(-1, n_samples).sum(0)
    return np.asarray(total)


def _half_distance_sums(x: Floats, others_before: Ints, running_sums: Floats, size: int) -> Floats:
    """Return half the sum of each point's distances to the other half of its group, with shape (groups, `size`).

    `x` holds one half of every group, end to end. `running_sums` is 0 followed by the cumulative sums of the other
    halves, and `others_before` counts the points of those that came before each point, in its own and earlier groups.

    Let P be the running sums from the start of the other half, which has h = `size` points, c of them below x. The
    distances add up to c·x − (P[c] − P[0]) + (P[h] − P[c]) − (h − c)·x. Half of that is
    x·(c − h/2) − P[c] + (P[0] + P[h])/2.

    In group g, `others_before` is g·h + c and `group_middles` is g·h + h/2, so their difference is c − h/2. The running
    sums include the earlier groups too, which cancels since the weights of the three P add up to 0.
    """
    others_before = others_before.reshape(-1, size)
    group_middles = np.arange(size / 2, len(x), size)[:, None]
    result: Floats = (others_before - group_middles) * x.reshape(-1, size)
    result -= running_sums.take(others_before)
    result += (running_sums[:-1:size, None] + running_sums[size::size, None]) / 2
    return result


def _flat_with_middle(rows: NDArray[Any], added: NDArray[Any]) -> NDArray[Any]:
    """Insert the values `added` into the middle of each row, and return the rows end to end."""
    middle = rows.shape[1] // 2
    return np.concatenate([rows[:, :middle], added[None].repeat(len(rows), 0), rows[:, middle:]], 1).ravel()
