"""Total and m-multivariance: weighted sums over subsets of the variables, without listing the subsets.

Each subset S contributes the entrywise product Π_{i∈S} 𝒜ᵢ of its variables' normalized, doubly centred distance
matrices (Böttcher 2020). There are up to 2ⁿ subsets, but their weighted average follows from one pass over the n
variables. `of_sizes` and `of_all` set up that recurrence, and `average_sum` runs it on every entry of the matrices, in
small blocks called tiles. It does so for several arrangements of the rows, such as shuffles, side by side.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.centred import Centred
from .tiles import Scratch, Tile, TiledMatrices, tile_edge, upper_tiles

#: The largest tiles of `average_sum`.
TILE_HEIGHT = 64
TILE_WIDTH = 512
#: The array operations that the cost model counts for updating one state, as an average and as a plain sum.
_PASSES_PER_AVERAGE = 4
_PASSES_PER_SUM = 1.7
#: A recurrence with up to this many states multiplies too few matrices together to leave the floating-point range.
_FEW_STATES = 20
#: A longer product may leave it if it has more factors than this.
_MOST_SAFE_FACTORS = 200
#: It may also do so if the logarithm of its bound exceeds this.
_LARGEST_SAFE_LOG = 650
#: The exponential of a logarithm up to this is still a finite float.
_LARGEST_LOG = 700
#: After this many variables, progress is reported and the states are brought back into range.
_VARIABLES_PER_STEP = 32
#: This stands for the exponent of 0. It is below every true exponent, and fits in 32 bits.
_LOWEST_EXPONENT = -(2**30)
#: The product form is used only if the subsets of sizes 0 and 1 outweigh the others by less than this, and the
#: variables' weights differ by less than `_MOST_LOG_SPREAD`. Both are logarithms of ratios.
_MOST_LOG_DOMINANCE = 2
_MOST_LOG_SPREAD = 5


class Signed(NamedTuple):
    """Numbers held as sign·exp(log), since sums over 2ⁿ subsets pass the floating-point range."""

    sign: Floats
    log: Floats


@dataclass(frozen=True, eq=False)
class SubsetAverage:
    """A weighted average of Π_{i∈S} 𝒜ᵢ over subsets S, as a recurrence over the n variables.

    State k is the average over the subsets of size k among the variables so far. The states begin as (1, 0, …, 0),
    variable i updates them to `keep[i]·states + 𝒜ᵢ·(take[i] @ states)`, and the result is `readout @ states`.

    `shift` and `terms` each offer a quicker way to the same sum, and at most one of them is set. An average of the
    single subset of all the variables has no states, but only a `shift` of zeros.
    """

    #: The weight of the subsets without variable i, with shape (n, states).
    keep: Floats
    #: The weight of the subsets with it, with shape (n, states, states).
    take: Floats
    #: The weight of each final state, with shape (states,).
    readout: Floats
    #: The logarithm of the total weight of all the subsets, which turns the average into a sum.
    log_weight: float
    #: The s of the product form Π(sᵢ + (1 − sᵢ)·𝒜ᵢ), with shape (n,). Multiplied out, that is the weighted average of
    #: all subsets, so those of sizes 0 and 1 remain to be taken out.
    shift: Floats | None = None
    #: For equal weights, the number of subsets of each size. The states can then be plain sums, divided at the end.
    terms: Floats | None = None

    @property
    def passes(self) -> float:
        """Return the array operations that the cost model counts for each entry of each variable's matrix."""
        if self.shift is not None:
            return 1
        per_update = _PASSES_PER_AVERAGE if self.terms is None else _PASSES_PER_SUM
        return per_update * int(np.count_nonzero(self.take)) / len(self.take)


def of_sizes(log_weights: Floats, smallest: int, largest: int) -> SubsetAverage:
    """Return the average over the subsets with `smallest` to `largest` variables. A subset S weighs Π_{i∈S} wᵢ."""
    n = len(log_weights)
    if smallest == n:
        no_states = np.empty((n, 0))
        return SubsetAverage(no_states, no_states, np.empty(0), float(log_weights.sum()), shift=np.zeros(n))

    keep, take, log_weight_by_size = _recurrence(log_weights, 0.0, largest, open_ended=False)
    for i in range(n):
        # A state needs no update if too few variables remain to bring it up to a wanted size.
        n_remaining = n - 1 - i
        take[i, : max(0, smallest - n_remaining)] = 0
    log_weight_by_size[:smallest] = -np.inf
    log_weight = float(logsumexp(log_weight_by_size))

    terms = None
    if largest + 1 <= _FEW_STATES and np.ptp(log_weights) == 0:
        terms = np.array([float(math.comb(n, size)) for size in range(largest + 1)])
    return SubsetAverage(keep, take, np.exp(log_weight_by_size - log_weight), log_weight, terms=terms)


def of_all(log_weights: Floats, lam: float = 1.0) -> SubsetAverage:
    """Return the average over all subsets of two or more variables. A subset S weighs Π_{i∈S} wᵢ · λ^(n−|S|)."""
    if lam == 0:
        return of_sizes(log_weights, len(log_weights), len(log_weights))
    log_lam = math.log(lam)
    keep, take, log_weight_by_size = _recurrence(log_weights, log_lam, 2, open_ended=True)
    of_empty_set, of_singles, of_larger_sets = log_weight_by_size

    # The product form subtracts the terms of the smallest subsets, which costs digits if those terms dominate.
    shift = None
    if of_larger_sets > max(of_empty_set, of_singles) - _MOST_LOG_DOMINANCE and np.ptp(log_weights) < _MOST_LOG_SPREAD:
        shift = np.exp(log_lam - np.logaddexp(log_lam, log_weights))  # This is λ/(λ + wᵢ).
    return SubsetAverage(keep, take, np.array([0.0, 0.0, 1.0]), float(of_larger_sets), shift=shift)


def _recurrence(log_weights: Floats, log_lam: float, top: int, *, open_ended: bool) -> tuple[Floats, Floats, Floats]:
    """Return `keep` and `take` for the states 0 to `top`, and the logarithm of each state's total weight.

    A subset S weighs Π_{i∈S} wᵢ · λ^(n−|S|), which is λⁿ times the product of its odds oᵢ = wᵢ/λ. Leaving λⁿ aside, the
    subsets of size k among the first i variables weigh W[i, k] = W[i−1, k] + oᵢ·W[i−1, k−1], and their average is

        a[i, k] = (W[i−1, k]·a[i−1, k] + 𝒜ᵢ·oᵢ·W[i−1, k−1]·a[i−1, k−1]) / W[i, k].

    `keep` and `take` are the two weights in that formula. With `open_ended`, state `top` holds all larger subsets too,
    and so also grows from itself: add oᵢ·W[i−1, top] to its weight, and that times 𝒜ᵢ·a[i−1, top] to its sum.
    """
    n = len(log_weights)
    log_odds = log_weights - log_lam
    log_w = np.full((n + 1, top + 1), -np.inf)
    log_w[:, 0] = 0
    for k in range(1, top + 1):
        # A column of W is a running sum. An open-ended one is also multiplied by 1 + oᵢ at each step, so it is a
        # running sum only once that growth is divided out.
        log_growth = np.cumsum(np.logaddexp(0, log_odds)) if open_ended and k == top else np.zeros(n)
        log_w[1:, k] = log_growth + np.logaddexp.accumulate(log_w[:-1, k - 1] + log_odds - log_growth)

    before = log_w[:-1]
    # A state that has no subsets yet is divided by 1, in place of its weight of 0.
    after = np.where(np.isfinite(log_w[1:]), log_w[1:], 0)
    keep = np.exp(before - after)
    take = np.zeros((n, top + 1, top + 1))
    sizes = np.arange(1, top + 1)
    take[:, sizes, sizes - 1] = np.exp(before[:, :-1] + log_odds[:, None] - after[:, 1:])
    if open_ended:
        take[:, top, top] = np.exp(before[:, top] + log_odds - after[:, top])
    return keep, take, log_w[n] + n * log_lam


def average_sum(
    centred: Sequence[Centred],
    average: SubsetAverage,
    codes: Sequence[Ints] | None = None,
    *,
    diagonal: bool = True,
) -> Steps[Signed]:
    """Return the sum of the average over all N² entries, or over those off the diagonal, for each arrangement.

    `codes[i]` numbers variable i's value in each row, with shape (arrangements, N). By default there is one
    arrangement, the data's own.
    """
    if codes is None:
        codes = [matrix.metric.codes[None] for matrix in centred]
    n_arrangements, n_samples = codes[0].shape
    if average.shift is None:
        matrices = TiledMatrices(centred, codes)
        n_states = len(average.readout)
    else:
        matrices = TiledMatrices(centred, codes, shift=average.shift, scale=1 - average.shift)
        n_states = 1
    rescale = _may_leave_range(centred, average)

    # The sum so far is total·2^power.
    total = np.zeros(n_arrangements)
    power = np.full(n_arrangements, _LOWEST_EXPONENT if rescale else 0, np.int64)
    scratch = Scratch()
    for tile in upper_tiles(n_samples, tile_edge(n_samples, TILE_HEIGHT), TILE_WIDTH):
        memory = scratch.array(n_states + 1, n_arrangements, *tile.shape)
        values, exponents = yield from _tile_average(matrices, average, tile, memory, rescale=rescale)
        if not diagonal and tile.rows.start == tile.cols.start:
            on_diagonal = np.arange(tile.shape[0])
            values[:, on_diagonal, on_diagonal] = 0
        if exponents is not None:
            # Bring the total and the new entries to the largest exponent among them.
            new_power = np.maximum(power, np.where(values != 0, exponents, _LOWEST_EXPONENT).max((1, 2)))
            values = _scaled_down(values, exponents - new_power[:, None, None])
            total = _scaled_down(total, power - new_power)
            power = new_power
        total += values.sum(1) @ tile.weights
    with np.errstate(divide="ignore"):
        return Signed(np.sign(total), np.log(np.abs(total)) + power * math.log(2))


def _may_leave_range(centred: Sequence[Centred], average: SubsetAverage) -> bool:
    """Return whether the average multiplies so many, or such large, entries that it may overflow or underflow."""
    if average.shift is None:
        is_open_ended = average.take[:, -1, -1].any()
        if len(average.readout) <= _FEW_STATES and not is_open_ended:
            return False
    if len(centred) > _MOST_SAFE_FACTORS:
        return True
    return sum(math.log(matrix.entry_bound) for matrix in centred) > _LARGEST_SAFE_LOG


def _scaled_down(values: Floats, exponents: Ints) -> Floats:
    """Return values·2^min(exponents, 0). The exponents are narrowed, as not every platform's `ldexp` takes 64 bits."""
    return np.ldexp(values, np.clip(exponents, _LOWEST_EXPONENT, 0).astype(np.int32))


def _tile_average(
    matrices: TiledMatrices, average: SubsetAverage, tile: Tile, memory: Floats, *, rescale: bool
) -> Steps[tuple[Floats, Ints | None]]:
    """Return the average at each entry of one tile, as values and exponents of shape (arrangements, height, width).

    With `rescale`, an entry is value·2^exponent. Otherwise the exponents are None. `memory` has room for each state and
    for one more array, and the values may be a view of it.
    """
    states = memory[:-1]
    spare = memory[-1]
    states[0] = 1
    states[1:] = 0
    product = states[0]  # This is the only state of the product form.
    exponents = np.zeros(spare.shape, np.int64) if rescale else None
    for i, matrix in enumerate(matrices.each(tile)):
        if average.shift is not None:
            product *= matrix
        elif average.terms is not None:
            # The states are the elementary symmetric sums e_k ← e_k + 𝒜ᵢ·e_(k−1), with e_0 = 1. Going downwards
            # leaves e_(k−1) unchanged until it has been used.
            for k in range(min(i + 1, len(states) - 1), 1, -1):
                states[k] += np.multiply(states[k - 1], matrix, out=spare)
            states[1] += matrix
        else:
            _update_averages(states, matrix, average.keep[i], average.take[i])
        if (i + 1) % _VARIABLES_PER_STEP == 0:
            if exponents is not None:
                _, excess = np.frexp(np.abs(states).max(0))
                np.ldexp(states, -excess, out=states)
                exponents += excess
            yield Progress(tile.done)
    yield Progress(tile.done)

    if average.shift is not None:
        if average.shift.all():  # With shifts of 0, the product is the one subset that is wanted.
            _remove_smallest_subsets(product, average.shift, exponents)
        return product, exponents
    readout = average.readout if average.terms is None else average.readout / average.terms
    return np.tensordot(readout, states, 1), exponents


def _update_averages(states: Floats, matrix: Floats, keep: Floats, take: Floats) -> None:
    """Set `states` to `keep·states + matrix·(take @ states)` in place, and skip the states that take nothing.

    `take` is 0 but just below its diagonal, and in its last corner if the top state is open-ended.
    """
    from_below = take.diagonal(-1)
    from_itself = take.diagonal()[1:]
    # Position k in these two belongs to state k + 1.
    changing = np.flatnonzero((from_below > 0) | (from_itself > 0))
    if len(changing) == 0:
        return
    sources = slice(changing[0], changing[-1] + 1)
    targets = slice(sources.start + 1, sources.stop + 1)
    taken = states[sources] * from_below[sources, None, None, None]
    if from_itself[-1] > 0:
        taken[-1] += from_itself[-1] * states[-1]
    taken *= matrix
    states[targets] *= keep[targets, None, None, None]
    states[targets] += taken


def _remove_smallest_subsets(product: Floats, shift: Floats, exponents: Ints | None) -> None:
    """Turn the product form, in place, from an average of all subsets into one of those with two or more variables.

    That is true only of its sum over all entries. The terms of single variables stay in, since centring makes each of
    them sum to 0. So only the empty set's term Πs is subtracted, for the shifts s. The subsets of two or more have the
    share 1 − Πs·(1 + Σ(1 − s)/s) of the weight. An entry is product·2^exponent, if there are `exponents`.
    """
    log_empty = float(np.log(shift).sum())
    log_unit = 0 if exponents is None else exponents * math.log(2)
    product -= np.exp(np.minimum(log_empty - log_unit, _LARGEST_LOG))
    product /= 1 - math.exp(log_empty) * (1 + np.sum((1 - shift) / shift))
