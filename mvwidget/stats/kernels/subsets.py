"""Total and m-multivariance: weighted sums over subsets of the variables, without listing them."""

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


class Signed(NamedTuple):
    """Numbers as sign·exp(log), since sums over 2ⁿ subsets pass the floating-point range."""

    sign: Floats
    log: Floats


@dataclass(frozen=True, eq=False)
class SubsetAverage:
    """A weighted average of Π_{i∈S} 𝒜_i over subsets S, as a recurrence over the variables.

    State k is the average over the subsets of size k seen so far. Variable i updates it to
    `keep[i]·state + 𝒜_i·(take[i] @ state)`, and `readout` mixes the last states. The weights
    of all subsets add up to `exp(log_weight)`.
    """

    keep: Floats
    take: Floats
    readout: Floats
    log_weight: float
    #: For a plain product: the average is (Π(shift_i + (1 − shift_i)·𝒜_i) − Π shift_i)/share.
    shift: Floats | None = None
    #: For equal weights: the states can be plain sums, of this many terms each.
    terms: Floats | None = None

    @property
    def passes(self) -> float:
        """Array operations for each entry of each matrix."""
        if self.shift is not None:
            return 1
        return (4 if self.terms is None else 1.7) * int(np.count_nonzero(self.take)) / len(self.take)


def _recurrence(log_weights: Floats, log_lam: float, top: int, *, open_ended: bool) -> tuple[Floats, Floats, Floats]:
    """Subsets weigh Π_{i∈S} w_i · λ^(n−|S|). With `open_ended`, state `top` holds all larger ones too.

    With odds o_i = w_i/λ, the subsets of size k among the first i variables weigh
    W[i, k] = W[i−1, k] + o_i·W[i−1, k−1], and their average is

        a[i, k] = (W[i−1, k]·a[i−1, k] + 𝒜_i·o_i·W[i−1, k−1]·a[i−1, k−1]) / W[i, k].

    `keep` and `take` are those two weights, and `mass` is log W. An open-ended top state also
    grows from itself: add o_i·W[i−1, top] to its weight, and that times 𝒜_i·a[i−1, top] to its sum.
    """
    n = len(log_weights)
    odds, mass = log_weights - log_lam, np.full((n + 1, top + 1), -np.inf)
    mass[:, 0] = 0
    for k in range(1, top + 1):
        growth = np.cumsum(np.logaddexp(0, odds)) if open_ended and k == top else np.zeros(n)
        mass[1:, k] = growth + np.logaddexp.accumulate(mass[:-1, k - 1] + odds - growth)
    base, above = np.where(np.isfinite(mass[1:]), mass[1:], 0), np.arange(1, top + 1)
    take = np.zeros((n, top + 1, top + 1))
    take[:, above, above - 1] = np.exp(mass[:-1, :-1] + odds[:, None] - base[:, 1:])
    if open_ended:
        take[:, -1, -1] = np.exp(mass[:-1, -1] + odds - base[:, -1])
    return np.exp(mass[:-1] - base), take, mass[-1] + n * log_lam


def of_sizes(log_weights: Floats, smallest: int, largest: int) -> SubsetAverage:
    """All subsets with between `smallest` and `largest` members."""
    n = len(log_weights)
    if smallest == n:
        empty = np.empty((n, 0))
        return SubsetAverage(empty, empty, np.empty(0), float(log_weights.sum()), np.zeros(n))
    keep, take, mass = _recurrence(log_weights, 0.0, largest, open_ended=False)
    for i in range(n):
        take[i, : max(0, smallest - (n - 1 - i))] = 0  # too few variables remain to reach a wanted size
    mass[:smallest] = -np.inf
    total = float(logsumexp(mass))
    plain = largest < 20 and not np.ptp(log_weights)
    terms = np.array([float(math.comb(n, k)) for k in range(largest + 1)]) if plain else None
    return SubsetAverage(keep, take, np.exp(mass - total), total, terms=terms)


def of_all(log_weights: Floats, lam: float = 1.0) -> SubsetAverage:
    """All subsets with two or more members."""
    if lam == 0:
        return of_sizes(log_weights, len(log_weights), len(log_weights))
    keep, take, mass = _recurrence(log_weights, math.log(lam), 2, open_ended=True)
    # The plain product subtracts the empty set's term, which costs digits if that term dominates.
    plain = mass[2] > max(mass[0], mass[1]) - 2 and np.ptp(log_weights) < 5
    shift = np.exp(math.log(lam) - np.logaddexp(math.log(lam), log_weights)) if plain else None
    return SubsetAverage(keep, take, np.array([0.0, 0, 1]), float(mass[2]), shift)


def average_sum(
    centred: Sequence[Centred],
    average: SubsetAverage,
    codes: Sequence[Ints] | None = None,
    *,
    diagonal: bool = True,
) -> Steps[Signed]:
    """The sum of the average over all entries, for each arrangement in `codes`."""
    if codes is None:
        codes = [matrix.metric.codes[None] for matrix in centred]
    stack, n_samples = codes[0].shape
    shift = average.shift
    tiled = TiledMatrices(centred, codes, shift, None if shift is None else 1 - shift)
    n_states = 1 if shift is not None else len(average.readout)
    wide = len(centred) > 200 or sum(math.log(matrix.entry_bound) for matrix in centred) > 650
    wide &= shift is not None or n_states > 20 or bool(average.take[:, -1, -1].any())
    scratch = Scratch()
    total, power = np.zeros(stack), np.full(stack, -(2**40), np.int64)
    for tile in upper_tiles(n_samples, tile_edge(n_samples, 64), 512):
        states = scratch.array(n_states + 1, stack, *tile.shape)
        values, exponents = yield from _tile_average(tiled, average, tile, states, wide)
        if not diagonal and tile.rows.start == tile.cols.start:
            np.einsum("bii->bi", values[..., : tile.shape[0]])[:] = 0
        if exponents is None:
            total += values.sum(1) @ tile.weights
            power[:] = 0
            continue
        top = np.maximum(power, np.where(values != 0, exponents, -(2**30)).max((1, 2)))
        aligned = _scaled_down(values, exponents - top[:, None, None])
        total, power = (
            _scaled_down(total, power - top) + aligned.sum(1) @ tile.weights,
            top,
        )
    with np.errstate(divide="ignore"):
        return Signed(np.sign(total), np.log(np.abs(total)) + power * math.log(2))


def _scaled_down(values: Floats, exponents: Ints) -> Floats:
    """values·2^min(exponents, 0). Not every platform's `ldexp` takes 64-bit exponents."""
    return np.ldexp(values, np.clip(exponents, -(2**30), 0).astype(np.int32))


def _convex_step(states: Floats, matrix: Floats, keep: Floats, take: Floats) -> None:
    grow = take.diagonal(-1)
    # Only the states that this variable changes.
    if not len(live := np.flatnonzero((grow > 0) | (take.diagonal()[1:] > 0))):
        return
    first, last = live[0] + 1, live[-1] + 2
    taken = states[first - 1 : last - 1] * grow[first - 1 : last - 1, None, None, None]
    if take[-1, -1]:
        taken[-1] += take[-1, -1] * states[-1]
    taken *= matrix
    states[first:last] *= keep[first:last, None, None, None]
    states[first:last] += taken


def _tile_average(
    tiled: TiledMatrices, average: SubsetAverage, tile: Tile, memory: Floats, wide: bool
) -> Steps[tuple[Floats, Ints | None]]:
    """The average on one tile. If `wide`, each entry carries its own power of two."""
    states, spare, shift = memory[:-1], memory[-1], average.shift
    states[0], states[1:] = 1, 0
    exponents = np.zeros(spare.shape, np.int64) if wide else None
    product = states[0]
    for i, matrix in enumerate(tiled.each(tile)):
        if shift is not None:
            product *= matrix
        elif average.terms is not None:
            # The elementary symmetric sums: e_k ← e_k + 𝒜_i·e_(k−1).
            for k in range(min(i + 1, len(states) - 1), 1, -1):
                states[k] += np.multiply(states[k - 1], matrix, out=spare)
            states[1] += matrix
        else:
            _convex_step(states, matrix, average.keep[i], average.take[i])
        if i % 32 == 31:
            if exponents is not None:
                excess = np.frexp(np.abs(states).max(0))[1]
                np.ldexp(states, -excess, out=states)
                exponents += excess
            yield Progress(tile.done)
    yield Progress(tile.done)
    if shift is None:
        readout = average.readout if average.terms is None else average.readout / average.terms
        return np.tensordot(readout, states, 1), exponents
    if shift.all():
        # Single variables sum to zero by centring, so only the empty set is to be taken out.
        # What is left weighs 1 − Πs·(1 + Σ(1 − s)/s), for the shifts s.
        log_empty = float(np.log(shift).sum())
        product -= np.exp(np.minimum(log_empty - (0 if exponents is None else exponents * math.log(2)), 700))
        product /= 1 - math.exp(log_empty) * (1 + np.sum((1 - shift) / shift))
    return product, exponents
