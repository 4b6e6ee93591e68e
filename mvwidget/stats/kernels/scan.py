"""The test statistic of many tuples at once.

A member is a variable or a cluster, and its levels are its distinct values. A tuple is a set of members. With 𝒜ᵢ the
normalized, doubly centred distance matrix of member i, the statistic of Böttcher (2020) is

    N·𝓜² = (1/N)·Σ_jk Π_{i in the tuple} 𝒜ᵢ[j, k].

There are six ways, or paths, to the double sum. All are exact, and `cost.plan_scan` picks the cheapest for each tuple.
Each path's function takes `centred`, `codes` and `tuples` as `scan` does, and returns the double sums with shape
(arrangements, tuples). An arrangement is one order of each member's rows, such as a shuffle.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..._steps import Progress, Steps, subtask
from ..._types import Floats, Ints
from ..distances.centred import Centred, Factor
from .blocks import pairs_by_block
from .lines import line_by_factor, line_by_line
from .products import product_sums
from .tiles import Scratch, TiledMatrices, tile_edge, upper_tiles
from .tuples import in_use

#: The path for members that all have at most two levels.
BINARY = 0
#: The path for members that all have few levels, by their contingency table.
TABLE = 1
#: The path for any members, by a pass over the N × N matrices in small blocks called tiles.
TILES = 2
#: The path for a pair of a member with few levels and a member on a line, whose distances are those of numbers.
FACTORS = 3
#: The path for a pair of members on lines.
LINES = 4
#: The path for very many pairs of members with few levels, in a single arrangement, by one matrix product.
BLOCK = 5
N_PATHS = 6

#: Two-valued members are read this many rows at a time.
_BINARY_ROWS = 4096
#: At most about this many scores are held at a time, so that a long table needs no more memory for many levels.
_SCORES_AT_ONCE = 2**21
#: Rows are counted into a table this many at a time, so that they stay in the processor's cache. For a large table it
#: is `_COUNTED_ROWS_PER_CELL` for each cell, since every piece also costs a pass over the cells.
_COUNTED_ROWS = 2**16
_COUNTED_ROWS_PER_CELL = 4
#: The tiles of all members and arrangements together are to have about this many entries, with an edge between the two
#: limits. Small tiles stay in the cache and waste less below the diagonal, while large ones need fewer calls.
_TILE_ENTRIES = 2**16
_SHORTEST_EDGE = 40
_LONGEST_EDGE = 128
#: With more members than this for each row, the tiles are whole strips of `_STRIP_HEIGHT` rows. Each tile costs a pass
#: over the sums of all the tuples, so few long ones are better there.
_MANY_MEMBERS_PER_ROW = 8
_STRIP_HEIGHT = 8


def scan(centred: Sequence[Centred], tuples: Ints, paths: Ints, codes: Sequence[Ints] | None = None) -> Steps[Floats]:
    """Return the statistics, with shape (arrangements, tuples).

    `tuples` has shape (tuples, order) and holds positions in `centred`, and `paths` has each tuple's path. `codes[i]`
    is member i's level in each row, with shape (arrangements, N). By default there is one arrangement, the data's own.
    """
    if codes is None:
        codes = [matrix.metric.codes[None] for matrix in centred]
    n_arrangements, n_samples = codes[0].shape
    functions = {
        BINARY: _by_rank_one,
        TABLE: _by_table,
        TILES: _by_tiles,
        FACTORS: _by_factors,
        LINES: line_by_line,
        BLOCK: pairs_by_block,
    }
    result = np.empty((n_arrangements, len(tuples)))
    done = 0.0
    for path, compute in functions.items():
        is_chosen = paths == path
        share = np.count_nonzero(is_chosen) / len(tuples)
        if share == 0:
            continue
        chosen = slice(None) if share == 1 else is_chosen  # A slice spares a copy of all the tuples.
        used, renumbered = in_use(range(len(centred)), tuples[chosen])
        steps = compute([centred[i] for i in used], [codes[i] for i in used], renumbered)
        result[:, chosen] = yield from subtask(steps, done, share)
        done += share
    result /= n_samples
    return result.clip(0, out=result)  # Rounding can leave a statistic of 0 slightly negative.


def _by_rank_one(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """Return the double sums for members with at most two levels. There 𝒜 = f·fᵀ, so each is (Σ over rows of Π f)²."""
    n_arrangements, n_samples = codes[0].shape
    scores = [_binary_scores(matrix) for matrix in centred]
    sums = product_sums(tuples, len(centred), n_arrangements, n_samples)
    for start in range(0, n_samples, _BINARY_ROWS):
        rows = slice(start, start + _BINARY_ROWS)
        values = np.array([f[levels[:, rows]] for f, levels in zip(scores, codes, strict=True)])
        for _ in sums.add(values):
            yield Progress(start / n_samples)
    return sums.result() ** 2


def _binary_scores(matrix: Centred) -> Floats:
    """Return the f with 𝒜 = f·fᵀ at each level. It is the standardized indicator of the second, or 0 for a constant."""
    if matrix.metric.n_levels == 1:
        return np.zeros(1)
    n_first, n_second = matrix.metric.counts
    return np.array([-math.sqrt(n_second / n_first), math.sqrt(n_first / n_second)])


def _by_factors(centred: Sequence[Centred], codes: Sequence[Ints], pairs: Ints) -> Steps[Floats]:
    """Return the double sums for pairs whose member with more levels is on a line, and whose other member has few.

    The matrix of the other is written as Σ sign·f·fᵀ, and each f takes one pass over the rows. Of two members with
    equally many levels, the second must be on a line.
    """
    n_levels = np.array([matrix.metric.n_levels for matrix in centred])
    first, second = pairs.T
    first_has_fewer = n_levels[first] <= n_levels[second]
    few_valued = np.where(first_has_fewer, first, second)
    on_line = np.where(first_has_fewer, second, first)

    result = np.zeros((len(codes[0]), len(pairs)))
    distinct = np.unique(few_valued).tolist()
    for done, i in enumerate(distinct):
        factor = centred[i].factor
        step = max(1, _SCORES_AT_ONCE // codes[i].size)
        for start in range(0, len(factor.signs), step):
            some = slice(start, start + step)
            scores = factor.scores.T[some].take(codes[i], axis=1)
            for pair in np.flatnonzero(few_valued == i).tolist():
                partner = on_line[pair]
                result[:, pair] += line_by_factor(centred[partner], codes[partner], scores, factor.signs[some])
                yield Progress(done / len(distinct))
    return result


def _by_table(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """Return the double sums for members with at most 256 levels, from each tuple's contingency table.

    The table is flat. The arrangement is its fastest axis, and the members follow, so that the last is the slowest.
    """
    n_arrangements = len(codes[0])
    result = np.empty((n_arrangements, len(tuples)))
    # Narrow integers keep more rows in the processor's cache.
    narrow_codes = [levels.astype(np.uint8) for levels in codes]
    has_negative_signs = any(matrix.factor.signs.min() < 0 for matrix in centred)
    prefix: list[int] = []
    for position, members in enumerate(tuples.tolist()):
        # Neighbouring tuples often differ only in their last member, and then share the cells of the others.
        if members[:-1] != prefix:
            prefix = members[:-1]
            prefix_cells = np.arange(n_arrangements, dtype=np.int32)[:, None]
            stride = n_arrangements
            for i in prefix:
                prefix_cells = prefix_cells + narrow_codes[i] * np.int32(stride)
                stride *= centred[i].metric.n_levels
        last = members[-1]
        table = _counts(prefix_cells, narrow_codes[last], stride, n_cells=stride * centred[last].metric.n_levels)
        factors = [centred[i].factor for i in reversed(members)]
        result[:, position] = _sums_from_table(table, factors, n_arrangements, signed=has_negative_signs)
        yield Progress((position + 1) / len(tuples))
    return result


def _counts(prefix_cells: Ints, last_levels: Ints, stride: int, n_cells: int) -> Floats:
    """Return how often each cell `prefix_cells + stride·last_levels` occurs. Both have shape (arrangements, N)."""
    counts: Ints | int = 0
    step = max(_COUNTED_ROWS, _COUNTED_ROWS_PER_CELL * n_cells)
    for start in range(0, prefix_cells.shape[1], step):
        cells = last_levels[:, start : start + step] * np.int32(stride)
        cells += prefix_cells[:, start : start + step]
        counts += np.bincount(cells.ravel(), minlength=n_cells)
    return np.asarray(counts, np.float64)


def _sums_from_table(table: Floats, factors: Sequence[Factor], n_arrangements: int, *, signed: bool) -> Floats:
    """Return a tuple's double sum in each arrangement, from its flat table and its factors, slowest axis first.

    With each 𝒜 = Σ sign·f·fᵀ, the double sum is Σ Π sign·(Σ over rows of Π f)², over all choices of one f for each
    member. Unless `signed`, all signs are taken to be 1.
    """
    for factor in factors:
        # This sums over the levels on the slowest axis, and appends the choices of f as the fastest.
        table = table.reshape(len(factor.scores), -1).T @ factor.scores
    by_choice = table.reshape(n_arrangements, -1)
    if not signed:
        return np.asarray(np.vecdot(by_choice, by_choice))
    signs = reduce(np.multiply.outer, [factor.signs for factor in factors]).ravel()
    return np.asarray(np.vecdot(by_choice, by_choice * signs))


def _by_tiles(centred: Sequence[Centred], codes: Sequence[Ints], tuples: Ints) -> Steps[Floats]:
    """Return the double sums for any members, by a pass over the upper triangles of their matrices."""
    n_arrangements, n_samples = codes[0].shape
    n_members = len(centred)
    if n_arrangements == 1:
        codes = _sorted_by_large_cluster(centred, codes)
    height, width = _tile_shape(n_samples, n_members, n_arrangements)
    # The tiles cover half the matrix, and the other half of the blocks on its diagonal.
    n_whole_blocks, last_height = divmod(n_samples, height)
    n_entries = (n_samples**2 + n_whole_blocks * height**2 + last_height**2) // 2

    matrices = TiledMatrices(centred, codes)
    scratch = Scratch()
    sums = product_sums(tuples, n_members, n_arrangements, n_entries)
    for tile in upper_tiles(n_samples, height, width):
        values = matrices.together(tile, scratch.array(n_members, n_arrangements, *tile.shape))
        if width > height:
            # The columns of a strip differ in weight, so each member's entries take an equal share of it.
            values *= tile.weights ** (1 / tuples.shape[1])
            weight = 1.0
        else:
            weight = tile.weights[0]
        for _ in sums.add(values.reshape(n_members, n_arrangements, -1), weight):
            yield Progress(tile.done)
    return sums.result()


def _tile_shape(n_samples: int, n_members: int, n_arrangements: int) -> tuple[int, int]:
    """Return the height and width of the tiles. They are square, or whole strips if there are very many members."""
    if n_members > _MANY_MEMBERS_PER_ROW * n_samples:
        return min(n_samples, _STRIP_HEIGHT), n_samples
    ideal_edge = math.sqrt(_TILE_ENTRIES / (n_members * n_arrangements))
    edge = tile_edge(n_samples, int(np.clip(ideal_edge, _SHORTEST_EDGE, _LONGEST_EDGE)))
    return edge, edge


def _sorted_by_large_cluster(centred: Sequence[Centred], codes: Sequence[Ints]) -> Sequence[Ints]:
    """Return the codes of a single arrangement, with the rows sorted by the first large cluster, if there is one.

    Such a cluster may have its distances stored, and they are then read in order. All members' rows move alike, so no
    sum changes.
    """
    for matrix, levels in zip(centred, codes, strict=True):
        if matrix.metric.block_gaps is not None:
            rows = levels[0].argsort()
            return [own[:, rows] for own in codes]
    return codes
