"""How strong a dependence is, from 0 to 1, and whether a pair rises or falls.

A member is a variable or a cluster, and its levels are its distinct values. A tuple is a set of members, and its order
is their number. 𝒜ᵢ is member i's normalized, doubly centred distance matrix, and T = (1/N)·Σ_jk Π 𝒜ᵢ[j, k] is a tuple's
test statistic.

A pair's strength is its bias-corrected distance correlation (Székely and Rizzo 2014). That of a tuple of order m is the
multicorrelation ℛ of Böttcher (2020), less what chance gives:

    strength² = (T − E T)/(N·Π‖𝒜ᵢ‖ₘ − E T),   where E T = 1 + (N − 1)·(−1/(N − 1))^m under shuffling,

and ‖𝒜‖ₘ = (mean |𝒜|^m)^(1/m). Both follow from T and a few sums over each member.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.centred import Centred
from ..distances.members import Member, Members
from .norms import EntrywiseNorms, u_norm, u_product
from .tuples import in_use

#: Spearman's ρ gives a pair its direction if |ρ| is at least this share of the strength.
_MONOTONE_SHARE = 0.5
#: If chance comes within this share of the largest possible statistic, the difference is rounding error.
_NEGLIGIBLE_ROOM = 1e-9
#: Pairs are worked on this many at a time, so that their arrays stay in the processor's cache.
_PAIRS_AT_ONCE = 2**15
#: A table is wide if it has more members than this, and no fewer members than rows.
_MANY_MEMBERS = 500
#: The rows of any other table are read in blocks of about this many values.
_BLOCK_VALUES = 2**16
#: A block has at least this many rows.
_FEWEST_BLOCK_ROWS = 1024


class Effects(NamedTuple):
    """The effect sizes of some tuples, each with shape (tuples,)."""

    #: From 0 to 1.
    strength: Floats
    #: 1 for a pair that rises, −1 for one that falls, and otherwise 0.
    direction: Ints


def direction_of(rho: Floats, strength: Floats) -> Ints:
    """Return the sign of each correlation `rho` that accounts for enough of a positive strength, and otherwise 0."""
    is_monotone = (strength > 0) & (np.abs(rho) >= _MONOTONE_SHARE * strength)
    return np.where(is_monotone, np.sign(rho), 0).astype(int)


def beyond_chance(statistic: Floats, chance: Floats | float, most: Floats) -> Floats:
    """Return the root of how far the statistic has gone from its null mean `chance` towards its largest value `most`.

    The result is clipped to [0, 1]. It is 0 where chance leaves no room below the largest value.
    """
    room = most - chance
    share = (statistic - chance) / np.where(room > _NEGLIGIBLE_ROOM * most, room, np.inf)
    return np.asarray(np.sqrt(np.clip(share, 0, 1)))


class Strengths:
    """The effect sizes of the tuples of one table. Each member's norms are kept for later tuples."""

    def __init__(self, members: Members) -> None:
        self._members = members
        self._norms: dict[Member, EntrywiseNorms] = {}

    def of(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the effects of tuples with these statistics. `tuples` holds positions in `members`, a row for each."""
        if tuples.shape[1] == 2:
            used, pairs = in_use(members, tuples)
            return (yield from self._of_pairs(used, pairs, statistic))
        return (yield from self._of_higher_order(members, tuples, statistic))

    def _of_higher_order(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the multicorrelations beyond chance of tuples of three or more members, which have no direction."""
        n_samples = self._members.n_samples
        order = tuples.shape[1]
        centred = yield from self._members.centred(members)
        for member, matrix in zip(members, centred, strict=True):
            if member not in self._norms:
                self._norms[member] = EntrywiseNorms(matrix)
        norms = np.array([self._norms[member].of_order(order) for member in members])

        chance = 1 - (-1 / (n_samples - 1)) ** (order - 1)
        most = np.full(len(tuples), float(n_samples))
        # The product of very many norms can overflow. The strength is then 0.
        with np.errstate(over="ignore", invalid="ignore"):
            for column in tuples.T:
                most *= norms.take(column)
            strength = np.nan_to_num(beyond_chance(statistic, chance, most))
        return Effects(strength, np.zeros(len(tuples), int))

    def _of_pairs(self, members: Sequence[Member], pairs: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the bias-corrected distance correlations of pairs, and their directions by Spearman's ρ."""
        n_samples = self._members.n_samples
        centred = yield from self._members.centred(members)
        diagonal_products = yield from _inner_products(centred, [2 * matrix.offset for matrix in centred])
        spearman = yield from _inner_products(centred, [self._unit_ranks(member) for member in members])
        norms = np.array([u_norm(matrix) for matrix in centred])

        strength = np.empty(len(pairs))
        direction = np.empty(len(pairs), int)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            some = slice(start, start + _PAIRS_AT_ONCE)
            first, second = pairs[some].T
            product = u_product(n_samples * statistic[some], diagonal_products(first, second), n_samples)
            # U-centring has already taken out what chance gives.
            strength[some] = beyond_chance(product, 0, norms.take(first) * norms.take(second))
            direction[some] = direction_of(spearman(first, second), strength[some])
        return Effects(strength, direction)

    def _unit_ranks(self, member: Member) -> Floats:
        """Return each level's centred mid-rank, scaled so that the rows' ranks form a vector of length 1.

        The inner product of two such vectors is Spearman's ρ. A member whose values have no order gets zeros.
        """
        counts = self._members.metric(member).counts
        ranks = np.cumsum(counts) - (counts + self._members.n_samples) / 2
        length = np.sqrt(counts @ ranks**2) or 1
        return np.asarray(self._members.orientation(member) * ranks / length)


def _inner_products(centred: Sequence[Centred], values: Sequence[Floats]) -> Steps[Callable[[Ints, Ints], Floats]]:
    """Return a function from two arrays of members, i and k with i < k, to the sums over the rows of x_i·x_k.

    `values[i]` holds x_i at each level of member i.
    """
    n_members = len(centred)
    n_samples = len(centred[0].metric.codes)
    if n_members > _MANY_MEMBERS and n_members >= n_samples:
        # The matrix of all inner products would be larger than the data, so only the rows that are asked for are made.
        by_row = _read_rows(centred, values, 0, np.empty((n_members, n_samples)))
        yield Progress(1)

        def of_wide_table(first: Ints, second: Ints) -> Floats:
            low, high = int(first.min()), int(first.max())
            products = by_row[low : high + 1] @ by_row[low:].T
            return np.asarray(products[first - low, second - low])

        return of_wide_table

    step = max(_FEWEST_BLOCK_ROWS, _BLOCK_VALUES // n_members)
    memory = np.empty((n_members, min(step, n_samples)))
    gram = np.zeros((n_members, n_members))
    for start in range(0, n_samples, step):
        block = _read_rows(centred, values, start, memory[:, : n_samples - start])
        gram += block @ block.T
        yield Progress(1)
    return lambda first, second: gram[first, second]


def _read_rows(centred: Sequence[Centred], values: Sequence[Floats], start: int, out: Floats) -> Floats:
    """Fill `out`, of shape (members, rows), with each member's values in the rows from `start` on, and return it."""
    rows = slice(start, start + out.shape[1])
    for matrix, by_level, own in zip(centred, values, out, strict=True):
        # No level is out of range. In any mode but the default, `take` writes to `out` without a temporary copy.
        by_level.take(matrix.metric.codes[rows], out=own, mode="clip")
    return out
