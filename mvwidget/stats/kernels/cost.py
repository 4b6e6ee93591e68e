"""The cost model: how much work each computation takes, and so which way to a statistic is the cheapest.

Work is counted, not timed, so that results repeat. A unit is about a nanosecond on the machine of docs/speed.md.
`python -m benchmarks.cost` times the formulas here against the code that they describe. A constant whose name ends in
CALLS is the fixed overhead of a computation's NumPy calls, whatever the size of the data.

N is the number of rows. A member is a variable or a cluster, and its L levels are its distinct values. It is "on a
line" if its distances are the absolute differences of numbers. A tuple is a set of members, and its order is their
number. `scan` computes a tuple's statistic by one of six paths. The general one passes over the N × N matrices in
small blocks, called tiles.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Bools, Floats, Ints
from ..distances.centred import FEW_LEVELS
from ..distances.metric import Metric
from .invariants import DENSE_LEVELS
from .products import FEW_TUPLES_PER_MEMBER
from .scan import BINARY, BLOCK, FACTORS, LINES, N_PATHS, TABLE, TILES
from .subsets import TILE_HEIGHT, SubsetAverage
from .tiles import LOW_RANK
from .tuples import in_use

# The path BINARY, for two-valued members.
BINARY_READ = 4  # reading one row of a member
BINARY_PRODUCT = 0.1  # multiplying that into one tuple

# The path TABLE, by a contingency table.
TABLE_CALLS = 30_000  # for one tuple
TABLE_ROW = 2.5  # counting a row
TABLE_CELL = 2  # clearing and squaring a cell
TABLE_CONTRACTION = 1 / 20  # multiplying a cell by one level of one member

# The path FACTORS, for each level of the pair's few-valued member.
FACTOR_CALLS = 8000
FACTOR_ROW = 2
FACTOR_LEVEL = 3  # a level of the other member, which is on a line

# The path BLOCK, for many pairs of few-valued members.
BLOCK_CALLS = 2e5  # for all such pairs together
BLOCK_READ = 4  # reading one row of one score
BLOCK_PRODUCT = 0.06  # multiplying a row of two scores
BLOCK_ENTRY = 10  # squaring the sum of those products, and adding it to its pair

# The path LINES, for two members on lines.
MERGE_CALLS = 2e5  # for all such pairs together, beyond the calls that tiles take too
MERGE_ROW = 14  # a row, in each of a pair's log₂ N halvings

# The path TILES, for each entry of a matrix.
ENTRY_ON_LINE = 1.2  # building it on a line
ENTRY_LOW_RANK = 1.5  # building it from a few factors
ENTRY_LOOKUP = 3  # looking it up in a stored L × L matrix
ENTRY_CENTRING = 2  # centring it, on top of the `passes` of its metric
ENTRY_PRODUCT = 0.05  # adding it to one tuple's sum by a matrix product
ENTRY_PASS = 0.6  # one entrywise product on the way there

# Resamples are scanned many at a time, so each bears only this share of the calls.
STACKED_CALLS = 1 / 60

# An average over subsets of the variables, whose tiles are wider.
AVERAGE_ON_LINE = 0.6  # building an entry on a line
AVERAGE_PASS = 0.25  # one array operation on an entry
LISTED_SUBSET = 30  # weighing one subset, where they are listed and scanned instead
AVERAGE_MOMENT_STATE = 3000  # its moments, for each member and each joint state of the four recurrences

# Preparing a member.
CODING_ROW = 60  # a row, where there are few values to number
MEMBER_ROW = 150  # a row, where there are many to sort and bin

# A member's invariants, the sums that give a statistic's moments.
LINE_CALLS = 2e5  # on a line
LINE_LEVEL = 700  # a level on a line
MATRIX_CALLS = 2e5  # off a line
STORED_ENTRY = 8  # each of the L² entries, if they are stored
STREAMED_ENTRY = 30  # each of them, if they are not
SQUARING = 1 / 60  # one multiplication and addition in the square of a stored matrix

# One resample of one member.
SHUFFLE_ROW = 10  # shuffling a row
REDRAW_CALLS = 2e5  # drawing the rows and centring them anew
REDRAW_ROW = 40  # a row of that

# An entry of a matrix in a multicorrelation.
NORM_ENTRY = 3  # its part in the matrix's norm
NORM_SIZE = 1 / 2  # its part in the sums over subsets, for each size of subset

# A test by sign flips.
FLIP_CALLS = 8e4  # for one tuple
FLIP_ENTRY = 4  # an entry of the products of its members' scores
FLIP_PRODUCT = 0.1  # multiplying two such entries by BLAS

# The regression of a member on the covariates.
RESIDUAL_CALLS = 1e5
RESIDUAL_ROW = 100
RESIDUAL_ENTRY = 4  # an entry of the design matrix

# One test of the Direct structure, with its regressions.
PARTIAL_CALLS = 3e5
PARTIAL_ROW = 1000

# A tuple's bookkeeping and p-value. The budget charges more than its time, so that the budget also bounds memory.
TUPLE_TIME = 1000
TUPLE_CHARGE = 12_000
# The calls that set up a separate table for the rows of one pattern of missing values.
OWN_TABLE = 1e6
# A call of the user's own tester, of which nothing is known.
USER_TEST = 1e6

# Memory, in bytes.
CELL_BYTES = 48  # a cell of the data: its value, its level, and the three numbers from which tiles are built
TUPLE_BYTES = 80  # a tuple
MEMBER_BYTES = 12  # each of its members

#: The most cells of a contingency table.
_MOST_CELLS = 2**22
#: The cost given to tiles among the other paths. It is finite, so that tiles win where no other path applies.
_LAST_RESORT = 1e300
#: With more tuples than this, it pays to ask first whether tiles are the cheapest for all of them.
_MANY_TUPLES = 1000
#: How often the tuples that still use tiles may reconsider, after others have left them a larger share of the cost.
_SHARING_ROUNDS = 3
#: Only so many resamples are scanned at once that their levels, statistics, table cells and tile entries stay within
#: these numbers. For the last, a tile is taken to have the edge `_TYPICAL_EDGE`.
_STACKED_LEVELS = 2**18
_STACKED_STATISTICS = 2**20
_STACKED_CELLS = 2**20
_STACKED_ENTRIES = 2**18
_TYPICAL_EDGE = 64
#: Beyond the triangle, the tiles on the diagonal are counted as half this many more entries in each row.
_DIAGONAL_EDGE = 32
#: A member with fewer levels than this is prepared at the cost `CODING_ROW`.
_FEW_TO_CODE = 20
#: No more regressors than this are counted.
_MOST_REGRESSORS = 200
#: The budget is charged at least the true work divided by this.
_MOST_DISCOUNT = 3.5
#: The logarithm of a typical table's number of cells is capped at this, so that the number stays finite.
_MOST_LOG_CELLS = 50


class Plan(NamedTuple):
    """How to scan some tuples, and what that will take."""

    #: Each tuple's path in `scan`.
    paths: Ints
    #: The work for one arrangement of the rows, which is the data as they are or one resample.
    work: float
    #: How many arrangements to scan at once.
    stack: int


def plan_scan(metrics: Sequence[Metric], tuples: Ints, *, resampled: bool = False) -> Plan:
    """Return the cheapest plan for `tuples`, which has shape (tuples, order) and holds positions in `metrics`.

    With `resampled`, many arrangements will be scanned at once, and share the overhead of the calls.
    """
    n_samples = len(metrics[0].codes)
    n_tuples, order = tuples.shape
    levels = np.array([metric.n_levels for metric in metrics], np.float64)
    per_binary_tuple = n_samples * (BINARY_PRODUCT * order + BINARY_READ * len(metrics) / n_tuples)
    if levels.max() <= 2:
        paths: Ints = np.full(n_tuples, BINARY, np.int8)
        work = n_tuples * per_binary_tuple
    else:
        paths = np.full(n_tuples, BLOCK, np.int8)
        in_block, work = (np.zeros(n_tuples, bool), 0.0) if resampled else _block(levels, tuples, n_samples)
        if not in_block.all():
            others = tuples[~in_block] if in_block.any() else tuples
            paths[~in_block], more = _cheapest_paths(metrics, levels, others, per_binary_tuple, resampled=resampled)
            work += more
    return Plan(paths, work, _stack_size(levels, tuples, paths, n_samples))


def _block(levels: Floats, tuples: Ints, n_samples: int) -> tuple[Bools, float]:
    """Return which tuples take the path BLOCK, and its work. They are all the pairs of few-valued members, or none."""
    none = np.zeros(len(tuples), bool), 0.0
    if tuples.shape[1] > 2:
        return none
    otherwise = min(TABLE_CALLS + TABLE_ROW * n_samples, ENTRY_PRODUCT * _n_entries(n_samples))
    per_entry = BLOCK_PRODUCT * n_samples + BLOCK_ENTRY
    is_few_valued = (levels - 1) ** 2 * per_entry <= otherwise
    in_block = is_few_valued[tuples[:, 0]] & is_few_valued[tuples[:, 1]]
    # The product has all pairs of these members, wanted or not.
    used, _ = in_use(range(len(levels)), tuples[in_block])
    n_scores = float(np.sum(levels[used] - 1))
    work = BLOCK_CALLS + BLOCK_READ * n_samples * n_scores + per_entry * n_scores**2 / 2
    return (in_block, work) if work < otherwise * np.count_nonzero(in_block) else none


def _cheapest_paths(
    metrics: Sequence[Metric], levels: Floats, tuples: Ints, per_binary_tuple: float, *, resampled: bool
) -> tuple[Ints, float]:
    """Return each tuple's path and the total work, where `levels` holds each member's number of levels."""
    n_samples = len(metrics[0].codes)
    n_members = len(metrics)
    n_tuples, order = tuples.shape
    n_entries = _n_entries(n_samples)
    # Tiles cost something for building each member's entries, and something for multiplying them in each tuple.
    building = n_entries * np.array([_of_entry(metric) for metric in metrics])
    multiplying = n_entries * _of_products(n_members, order, n_tuples) / n_tuples

    if n_tuples > _MANY_TUPLES:
        # No tuple suits the other paths better than one of the members with the fewest levels, all on lines. If tiles
        # beat even that, there is no need to look at each tuple.
        fewest = np.sort(levels)[:order, None]
        _, best_case = _without_tiles(fewest, np.ones(fewest.shape, bool), n_samples, per_binary_tuple, resampled)
        if best_case[0] > multiplying + building.sum() / n_tuples:
            return np.full(n_tuples, TILES, np.int8), float(n_tuples * multiplying + building.sum())

    on_line = np.array([metric.line is not None for metric in metrics])
    other_paths, other_work = _without_tiles(
        levels[tuples.T], on_line[tuples.T], n_samples, per_binary_tuple, resampled
    )
    # The building of a member's tiles is shared by the tuples that use them. When those that have a cheaper path leave,
    # the shares of the others grow, and more may leave.
    is_tiled = other_paths != BINARY
    for _ in range(_SHARING_ROUNDS):
        n_uses = np.bincount(tuples[is_tiled].ravel(), minlength=n_members)
        shares = building / np.maximum(n_uses, 1)
        is_tiled &= multiplying + shares[tuples.T].sum(0) <= other_work
        if not is_tiled.any():
            break

    tiled_members, _ = in_use(range(n_members), tuples[is_tiled])
    products = _of_products(len(tiled_members), order, int(np.count_nonzero(is_tiled)))
    work = other_work[~is_tiled].sum() + building[tiled_members].sum() + n_entries * products
    return np.where(is_tiled, TILES, other_paths).astype(np.int8), float(work)


def _without_tiles(
    levels: Floats, on_line: Bools, n_samples: int, per_binary_tuple: float, resampled: bool
) -> tuple[Ints, Floats]:
    """Return each tuple's cheapest path other than tiles, and its work. Where none applies, they are TILES and huge.

    `levels` and `on_line` describe the members of each tuple, with shape (order, tuples).
    """
    order, n_tuples = levels.shape
    share_of_calls = STACKED_CALLS if resampled else 1
    most_levels = levels.max(0)
    work = np.full((N_PATHS, n_tuples), np.inf)
    work[TILES] = _LAST_RESORT

    with np.errstate(over="ignore"):
        n_cells = levels.prod(0)
        per_cell = TABLE_CELL + TABLE_CONTRACTION * levels.sum(0)
        by_table = share_of_calls * TABLE_CALLS + TABLE_ROW * n_samples + n_cells * per_cell
    work[TABLE] = np.where((n_cells > _MOST_CELLS) | (most_levels > FEW_LEVELS), np.inf, by_table)

    if order == 2:
        fewest_levels = levels.min(0)
        larger_is_on_line = np.where(levels[0] <= levels[1], on_line[1], on_line[0])
        per_factor = share_of_calls * FACTOR_CALLS + FACTOR_ROW * n_samples + FACTOR_LEVEL * most_levels
        work[FACTORS] = np.where(larger_is_on_line & (fewest_levels <= FEW_LEVELS), fewest_levels * per_factor, np.inf)
        by_merging = MERGE_ROW * n_samples * math.log2(n_samples) + share_of_calls * MERGE_CALLS / n_tuples
        work[LINES] = np.where(on_line.all(0), by_merging, np.inf)

    is_binary = most_levels <= 2
    return np.where(is_binary, BINARY, work.argmin(0)), np.where(is_binary, per_binary_tuple, work.min(0))


def _stack_size(levels: Floats, tuples: Ints, paths: Ints, n_samples: int) -> int:
    """Return how many arrangements can be scanned at once within the limits on memory. It is at least 1."""
    n_members = len(levels)
    limits = [_STACKED_LEVELS // (n_samples * n_members), _STACKED_STATISTICS // len(tuples)]
    by_table = paths == TABLE
    if by_table.any():
        most_cells = levels[tuples[by_table]].prod(1).max()
        limits.append(int(_STACKED_CELLS // most_cells))
    if (paths == TILES).any():
        limits.append(_STACKED_ENTRIES // (n_members * min(n_samples, _TYPICAL_EDGE) ** 2))
    return max(1, min(limits))


def _n_entries(n_samples: int) -> float:
    """Return about how many entries a matrix's tiles have: the upper triangle, and the rest of the diagonal tiles."""
    return n_samples * (n_samples + _DIAGONAL_EDGE) / 2


def _of_entry(metric: Metric) -> float:
    """Return the work of building one entry of a member's tiles."""
    if metric.line is not None:
        return ENTRY_ON_LINE
    if metric.n_levels <= LOW_RANK:
        return ENTRY_LOW_RANK
    if metric.n_levels <= FEW_LEVELS:
        return ENTRY_LOOKUP
    return ENTRY_CENTRING + metric.passes


def _of_products(n_members: int, order: int, n_tuples: int) -> float:
    """Return the work of adding one entry to the sums of all the tuples, in the way that `product_sums` would choose.

    A few tuples are multiplied out one by one. Many are cut in two halves, and a matrix product joins the halves.
    """
    if n_tuples <= FEW_TUPLES_PER_MEMBER * n_members:
        return ENTRY_PASS * n_tuples * order
    # A matrix product also covers unwanted tuples between the wanted ones. At most as many again are counted.
    joining = ENTRY_PRODUCT * min(math.comb(n_members, order), 2 * n_tuples)
    if order == 2:
        return joining

    # Each distinct half takes an entrywise product. Those of the larger size, at an odd order, count for half.
    left_size = order // 2
    right_size = order - left_size
    n_left = math.comb(n_members - right_size, left_size)
    n_right = math.comb(n_members - left_size, right_size)
    n_halves = n_left + n_right / 2 if right_size > left_size else n_left + n_right
    return joining + ENTRY_PASS * min(n_halves, n_tuples * (order - 1))


def of_average(metrics: Sequence[Metric], average: SubsetAverage) -> float:
    """Return the work of `average_sum` for one arrangement of the rows."""
    n_samples = len(metrics[0].codes)
    n_entries = n_samples * (n_samples + min(n_samples, TILE_HEIGHT)) / 2
    building = sum(AVERAGE_ON_LINE if metric.line is not None else ENTRY_CENTRING + metric.passes for metric in metrics)
    return n_entries * (building + AVERAGE_PASS * average.passes * len(metrics))


def of_average_moments(metrics: Sequence[Metric], average: SubsetAverage) -> float:
    """Return the work of the first four moments of an average over subsets, which run four copies of its recurrence."""
    n_states = len(average.readout)
    return AVERAGE_MOMENT_STATE * len(metrics) * n_states**4


def of_centring(metric: Metric) -> float:
    """Return the work of a member's mean distances. On a line that is negligible."""
    if metric.line is not None:
        return 0.0
    return metric.n_levels**2 * metric.passes


def of_member(metric: Metric) -> float:
    """Return the work of preparing a member, from its column to its centred matrix."""
    per_row = CODING_ROW if metric.n_levels < _FEW_TO_CODE else MEMBER_ROW
    return per_row * len(metric.codes) + of_centring(metric)


def of_invariants(metric: Metric) -> float:
    """Return the work of a member's `invariants`. A pass of its metric counts twice, or 4 times if it is not stored."""
    n_levels = float(metric.n_levels)
    if metric.line is not None:
        return LINE_CALLS + LINE_LEVEL * n_levels
    if n_levels <= DENSE_LEVELS:
        return MATRIX_CALLS + n_levels**2 * (STORED_ENTRY + 2 * metric.passes + SQUARING * n_levels)
    return MATRIX_CALLS + n_levels**2 * (STREAMED_ENTRY + 4 * metric.passes)


def of_resample(metrics: Sequence[Metric], *, centred_anew: bool) -> float:
    """Return the work of drawing one resample of these members. A shuffle keeps their centring; a bootstrap cannot."""
    if centred_anew:
        return sum(REDRAW_CALLS + REDRAW_ROW * len(metric.codes) + of_centring(metric) for metric in metrics)
    return float(SHUFFLE_ROW * len(metrics[0].codes) * len(metrics))


def of_flips(n_samples: int, dimensions: Floats, n_draws: int) -> float:
    """Return the work of testing tuples with `n_draws` sign flips each, which is 0 if their moments give the p-value.

    `dimensions` holds, for each tuple, the number of columns in the product of its members' scores.
    """
    products = FLIP_PRODUCT * (2 * dimensions + n_draws)
    return float(np.sum(FLIP_CALLS + n_samples * dimensions * (FLIP_ENTRY + products)))


def of_residual(n_samples: int, n_regressors: int) -> float:
    """Return the work of regressing one member on the covariates."""
    return RESIDUAL_CALLS + n_samples * (RESIDUAL_ROW + RESIDUAL_ENTRY * min(n_regressors, _MOST_REGRESSORS))


def of_partial_test(n_samples: int) -> float:
    """Return the work of one conditional test of the Direct structure."""
    return PARTIAL_CALLS + PARTIAL_ROW * n_samples


def of_multicorrelation(n_samples: int, n_variables: int, order: int) -> float:
    """Return the work of the norms of one order, and of the sum over the subsets that they scale."""
    per_entry: float = NORM_ENTRY
    if order < n_variables:  # Otherwise there is only one subset.
        per_entry += NORM_SIZE * order
    return n_variables * n_samples**2 * per_entry


def charged(work: float, n_samples: int, metrics: Sequence[Metric], n_tuples: int, order: int) -> float:
    """Return what the search's budget is charged for a scan and its tuples, whose true cost is `work`.

    With few variables, the matrix products run at down to a third of their full rate. They are charged as if they did
    not, so that a search of a dozen variables still reaches every order. Tuples of few-valued members are charged a
    typical contingency table, if that is less. The charge is never more than the work.
    """
    per_tuple = ENTRY_PRODUCT * _n_entries(n_samples)
    few_levels = [metric.n_levels for metric in metrics if metric.n_levels <= FEW_LEVELS]
    if len(few_levels) >= order:
        share_few_valued = math.comb(len(few_levels), order) / math.comb(len(metrics), order)
        typical_cells = math.exp(min(order * float(np.log(few_levels).mean()), _MOST_LOG_CELLS))
        saving = per_tuple - TABLE_CALLS - TABLE_ROW * n_samples - TABLE_CELL * typical_cells
        per_tuple -= share_few_valued * max(saving, 0)
    at_full_rate = _n_entries(n_samples) * len(metrics) + (per_tuple + TUPLE_CHARGE) * n_tuples
    return max(min(work, at_full_rate), work / _MOST_DISCOUNT)


def time_of(work: float, n_tuples: int) -> float:
    """Return the part of some tuples' work that is time, without the part of their charge that stands for memory."""
    return work - (TUPLE_CHARGE - TUPLE_TIME) * n_tuples


def memory_of(n_samples: int, n_variables: int, n_tuples: int, order: int) -> float:
    """Return the bytes that a search takes for its data and for this many tuples of one order."""
    return float(CELL_BYTES * n_variables * n_samples + n_tuples * (TUPLE_BYTES + MEMBER_BYTES * order))


def n_tuples_up_to(n_variables: int, max_order: int) -> int:
    """Return the number of tuples of orders 2 to `max_order`, which is what a search tests if it finds nothing."""
    return sum(math.comb(n_variables, order) for order in range(2, min(max_order, n_variables) + 1))
