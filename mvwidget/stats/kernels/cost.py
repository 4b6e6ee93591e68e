"""The cost model: what each computation takes, and so which path is the cheapest.

Work is counted, not timed, so that results repeat. A unit is about a nanosecond on the machine of
docs/speed.md. `python -m benchmarks.cost` times each formula here against the code that it describes.
N is the number of rows, and L a member's number of levels.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints
from ..distances.centred import FEW_LEVELS
from ..distances.metric import Metric
from .invariants import DENSE_LEVELS
from .scan import BINARY, FACTORS, LINES, TABLE, TILES
from .subsets import SubsetAverage
from .tiles import LOW_RANK
from .tuples import in_use

# Two-valued members, for each row: reading a member, and multiplying it into a tuple.
BINARY_READ, BINARY_PRODUCT = 4, 0.1
# The share of a tuple's calls that falls on each of a stack of resamples.
STACKED_CALLS = 1 / 60
# A contingency table: the calls for one tuple, and counting a row.
TABLE_CALLS, TABLE_ROW = 30_000, 2.5
# For each of its cells: clearing and squaring it, and contracting it with one level of one member.
TABLE_CELL, TABLE_CONTRACTION = 2, 1 / 20
# A line against each level of a few-valued member: the calls, a row, and a level of the line.
FACTOR_CALLS, FACTOR_ROW, FACTOR_LEVEL = 8000, 2, 3
# Two lines: the calls for all such pairs, beyond those that tiles take too; and a row in each halving of one pair.
MERGE_CALLS, MERGE_ROW = 2e5, 14
# An entry of a tile: built on a line, from a few factors, looked up, or centred on top of its metric's passes.
ENTRY_ON_LINE, ENTRY_LOW_RANK, ENTRY_LOOKUP, ENTRY_CENTRING = 1.2, 1.5, 3, 2
# The same entry in one tuple's sum, by a matrix product; and in one entrywise product on the way there.
ENTRY_PRODUCT, ENTRY_PASS = 0.05, 0.6
# A sum over subsets, whose tiles are wider: an entry on a line, one pass over it, and weighing a listed subset.
AVERAGE_ON_LINE, AVERAGE_PASS, LISTED_SUBSET = 0.6, 0.25, 30
# The moments of such a sum, for each member and each state of the four recurrences together.
AVERAGE_MOMENT_STATE = 3000
# Preparing a member, for each row: coding a few values, or sorting and binning many.
CODING_ROW, MEMBER_ROW = 60, 150
# Its invariants on a line: the calls, and each level.
LINE_CALLS, LINE_LEVEL = 2e5, 700
# Off a line: the calls, and each of the L² entries when they are stored or streamed.
MATRIX_CALLS, STORED_ENTRY, STREAMED_ENTRY = 2e5, 8, 30
# One multiplication and addition in the square of a stored matrix.
SQUARING = 1 / 60
# One resample of one member: shuffling a row, or the calls and rows of drawing and centring it anew.
SHUFFLE_ROW, REDRAW_CALLS, REDRAW_ROW = 10, 2e5, 40
# An entry of a matrix in a multicorrelation: its norm, and each size of subset.
NORM_ENTRY, NORM_SIZE = 3, 1 / 2
# Sign flips: the calls for one tuple, an entry of its products, and multiplying two entries by BLAS.
FLIP_CALLS, FLIP_ENTRY, FLIP_PRODUCT = 8e4, 4, 0.1
# Clearing a member of its covariates: the calls, a row, and an entry of their regressors.
RESIDUAL_CALLS, RESIDUAL_ROW, RESIDUAL_ENTRY = 1e5, 100, 4
# One test of the Direct structure, with its regressions: the calls, and a row.
PARTIAL_CALLS, PARTIAL_ROW = 3e5, 1000
# A tuple's bookkeeping and p-value. It is charged more than its time, so that the budget also bounds memory.
TUPLE_CHARGE, TUPLE_TIME = 12_000, 1000
# The calls for a table of one pattern of gaps.
OWN_TABLE = 1e6
# A call of the user's own tester, of which nothing is known.
USER_TEST = 1e6

# Bytes: a cell of the table, as a value, a level and the three arms of a tile; a tuple; and each of its members.
CELL_BYTES, TUPLE_BYTES, MEMBER_BYTES = 48, 80, 12
_MOST_CELLS = 2**22


class Plan(NamedTuple):
    #: Each tuple's path in `scan`.
    paths: Ints
    #: The cost of one arrangement of the rows.
    work: float
    #: How many arrangements to scan at once.
    stack: int


def plan_scan(metrics: Sequence[Metric], tuples: Ints, *, resampled: bool = False) -> Plan:
    n_samples, (count, order) = len(metrics[0].codes), tuples.shape
    levels = np.array([metric.n_levels for metric in metrics], np.float64)
    by_rank = n_samples * (BINARY_PRODUCT * order + BINARY_READ * len(metrics) / count)
    stack = max(1, min(2**18 // (n_samples * len(metrics)), 2**20 // count))
    if levels.max() <= 2:
        return Plan(np.full(count, BINARY, np.int8), count * by_rank, stack)
    entries = _n_entries(n_samples)
    on_line, build = np.array([m.line is not None for m in metrics]), entries * np.array(list(map(_entry, metrics)))
    product = entries * _of_products(len(metrics), order, count) / count
    fewest = np.sort(levels)[:order, None]
    if (
        count > 1000
        and _without_tiles(fewest, fewest > 0, n_samples, by_rank, resampled)[1] > product + build.sum() / count
    ):
        paths, work = np.full(count, TILES, np.int8), count * product + build.sum()  # spares a look at each tuple
    else:
        others, each = _without_tiles(levels[tuples.T], on_line[tuples.T], n_samples, by_rank, resampled)
        # Building a member's tiles is paid once, by the tuples that use them. So some leave, and then perhaps more.
        tiled = others != BINARY
        for _ in range(3):
            uses = np.bincount(tuples[tiled].ravel(), minlength=len(metrics))
            tiled &= product + (build / np.maximum(uses, 1))[tuples.T].sum(0) <= each
            if not tiled.any():
                break
        paths = np.where(tiled, TILES, others).astype(np.int8)
        used, n_tiled = in_use(range(len(metrics)), tuples[tiled])[0], int(np.count_nonzero(tiled))
        work = each[~tiled].sum() + build[used].sum() + entries * _of_products(len(used), order, n_tiled)
    if (paths == TABLE).any():
        stack = max(1, min(stack, int(2**20 // levels[tuples[paths == TABLE]].prod(1).max())))
    if (paths == TILES).any():
        stack = max(1, min(stack, 2**18 // (len(metrics) * min(n_samples, 64) ** 2)))
    return Plan(paths, float(work), stack)


def _n_entries(n_samples: int) -> float:
    """The upper triangle, and the rest of the diagonal's tiles."""
    return n_samples * (n_samples + 32) / 2


def _of_products(n_members: int, order: int, count: int) -> float:
    """For each entry, as `products` goes about it."""
    if count <= 2 * n_members:
        return ENTRY_PASS * count * order
    # A matrix product also covers the tuples between those that are wanted.
    covered, half = min(math.comb(n_members, order), 2 * count), order // 2
    halves = math.comb(n_members - order + half, half) + math.comb(n_members - half, order - half) / (1 + order % 2)
    return ENTRY_PRODUCT * covered + ENTRY_PASS * min(halves, count * (order - 1)) * (order > 2)


def _without_tiles(
    sizes: Floats, on_line: Bools, n_samples: int, by_rank: float, resampled: bool
) -> tuple[Ints, Floats]:
    """Each tuple's cheapest other path and its cost, given a column of its members' levels."""
    share, widest = STACKED_CALLS if resampled else 1, sizes.max(0)
    costs = np.full((5, len(widest)), np.inf)
    costs[TILES] = 1e300  # where there is no other
    with np.errstate(over="ignore"):
        cells = sizes.prod(0)
        by_table = share * TABLE_CALLS + TABLE_ROW * n_samples + cells * (TABLE_CELL + TABLE_CONTRACTION * sizes.sum(0))
    costs[TABLE] = np.where((cells > _MOST_CELLS) | (widest > FEW_LEVELS), np.inf, by_table)
    if len(sizes) == 2:
        few, fits = sizes.min(0), np.where(sizes[0] <= sizes[1], on_line[1], on_line[0])
        by_factors = few * (share * FACTOR_CALLS + FACTOR_ROW * n_samples + FACTOR_LEVEL * widest)
        costs[FACTORS] = np.where(fits & (few <= FEW_LEVELS), by_factors, np.inf)
        by_merging = MERGE_ROW * n_samples * math.log2(n_samples) + share * MERGE_CALLS / len(widest)
        costs[LINES] = np.where(on_line.all(0), by_merging, np.inf)
    return np.where(widest <= 2, BINARY, costs.argmin(0)), np.where(widest <= 2, by_rank, costs.min(0))


def _entry(metric: Metric) -> float:
    if metric.line is not None:
        return ENTRY_ON_LINE
    if metric.n_levels <= LOW_RANK:
        return ENTRY_LOW_RANK
    return ENTRY_LOOKUP if metric.n_levels <= FEW_LEVELS else ENTRY_CENTRING + metric.passes


def of_average(metrics: Sequence[Metric], average: SubsetAverage) -> float:
    build = sum(AVERAGE_ON_LINE if m.line is not None else ENTRY_CENTRING + m.passes for m in metrics)
    n_samples = len(metrics[0].codes)
    return n_samples * (n_samples + min(n_samples, 64)) / 2 * (build + AVERAGE_PASS * average.passes * len(metrics))


def of_average_moments(metrics: Sequence[Metric], average: SubsetAverage) -> float:
    return AVERAGE_MOMENT_STATE * len(metrics) * len(average.readout) ** 4


def of_centring(metric: Metric) -> float:
    """On a line it is lost in the rest."""
    return 0.0 if metric.line is not None else metric.n_levels**2 * metric.passes


def of_member(metric: Metric) -> float:
    return (CODING_ROW if metric.n_levels < 20 else MEMBER_ROW) * len(metric.codes) + of_centring(metric)


def of_invariants(metric: Metric) -> float:
    size = float(metric.n_levels)
    if metric.line is not None:
        return LINE_CALLS + LINE_LEVEL * size
    if size <= DENSE_LEVELS:
        return MATRIX_CALLS + size**2 * (STORED_ENTRY + 2 * metric.passes + SQUARING * size)
    return MATRIX_CALLS + size**2 * (STREAMED_ENTRY + 4 * metric.passes)


def of_resample(metrics: Sequence[Metric], *, centred_anew: bool) -> float:
    if centred_anew:
        return sum(REDRAW_CALLS + REDRAW_ROW * len(metric.codes) + of_centring(metric) for metric in metrics)
    return float(SHUFFLE_ROW * len(metrics[0].codes) * len(metrics))


def of_flips(n_samples: int, dimensions: Floats, n_draws: int) -> float:
    """Of tuples whose products of scores have these dimensions."""
    products = FLIP_PRODUCT * (2 * dimensions + n_draws)
    return float(np.sum(FLIP_CALLS + n_samples * dimensions * (FLIP_ENTRY + products)))


def of_residual(n_samples: int, n_regressors: int) -> float:
    return RESIDUAL_CALLS + n_samples * (RESIDUAL_ROW + RESIDUAL_ENTRY * min(n_regressors, 200))


def of_partial_test(n_samples: int) -> float:
    return PARTIAL_CALLS + PARTIAL_ROW * n_samples


def of_multicorrelation(n_samples: int, n_variables: int, order: int) -> float:
    """The norms of one order, and the sum over subsets that they scale."""
    return n_variables * n_samples**2 * (NORM_ENTRY + NORM_SIZE * order * (order < n_variables))


def charged(work: float, n_samples: int, metrics: Sequence[Metric], n_tuples: int, order: int) -> float:
    """What the budget charges for a scan and its tuples.

    With few variables, the products run at down to a third of their full rate. They are charged as if they did not,
    so that a search of a dozen variables still reaches every order. Few-valued tuples are charged a typical table,
    if that is less.
    """
    product, few = ENTRY_PRODUCT * _n_entries(n_samples), [m.n_levels for m in metrics if m.n_levels <= FEW_LEVELS]
    if len(few) >= order:
        share = math.comb(len(few), order) / math.comb(len(metrics), order)
        cells = math.exp(min(order * float(np.log(few).mean()), 50))
        product -= share * max(product - TABLE_CALLS - TABLE_ROW * n_samples - TABLE_CELL * cells, 0)
    at_full_rate = _n_entries(n_samples) * len(metrics) + (product + TUPLE_CHARGE) * n_tuples
    return max(min(work, at_full_rate), work / 3.5)


def time_of(work: float, n_tuples: int) -> float:
    """A batch's work, less the part of its tuples' charge that stands for memory."""
    return work - (TUPLE_CHARGE - TUPLE_TIME) * n_tuples


def memory_of(n_samples: int, n_variables: int, n_tuples: int, order: int) -> float:
    return float(CELL_BYTES * n_variables * n_samples + n_tuples * (TUPLE_BYTES + MEMBER_BYTES * order))


def n_tuples_up_to(n_variables: int, max_order: int) -> int:
    """What a search that finds nothing tests."""
    return sum(math.comb(n_variables, order) for order in range(2, min(max_order, n_variables) + 1))
