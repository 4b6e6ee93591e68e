"""How strong a dependence is, from 0 to 1, and whether a pair rises or falls.

A pair has its bias-corrected distance correlation (Székely and Rizzo 2014). A tuple of order m has the
paper's multicorrelation ℛ, less what chance gives:

    strength² = (T − E T)/(N·Π‖𝒜ᵢ‖ₘ − E T),   where E T = 1 + (N − 1)·(−1/(N − 1))^m under shuffling.

Both follow from the statistic T and a few sums over each member.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.centred import Centred
from ..distances.members import Member, Members
from .norms import Powers, u_norm, u_product
from .regression import row_squares
from .signs import tensor_product
from .tuples import in_use

#: Spearman's ρ gives a pair its direction if |ρ| is at least this share of the strength.
_MOST = 0.5


class Effects(NamedTuple):
    strength: Floats
    direction: Ints


def direction_of(rho: Floats, strength: Floats) -> Ints:
    return np.where((strength > 0) & (np.abs(rho) >= _MOST * strength), np.sign(rho), 0).astype(int)


def beyond_chance(statistic: Floats, chance: Floats | float, most: Floats) -> Floats:
    """The root of how far the statistic has gone from its mean under the null hypothesis towards its largest value."""
    room = most - chance
    return np.asarray(np.sqrt(np.clip((statistic - chance) / np.where(room > 1e-9 * most, room, np.inf), 0, 1)))


def of_scores(
    scores: Sequence[Floats], norms: Sequence[float], *, ordered: bool, within: tuple[float, float] | None = None
) -> tuple[float, int]:
    """The strength and direction of a tuple whose matrices are F·Fᵀ, for these scores F, less their diagonals.

    `norms` are their `norm_of_scores`. `within` takes out more than the diagonal: it has the product's sum
    over the entries within subjects, and their number a row.
    """
    order, n = len(scores), len(scores[0])
    total = scores[0].T @ tensor_product(scores[1:])
    left_out, per_row = within or (np.prod([row_squares(own) for own in scores], axis=0).sum(), 1)
    product, most = np.vdot(total, total) - left_out, (n - per_row) / (n - 1) * math.prod(norms)
    strength = math.sqrt(min(max(product / most, 0), 1)) if most > 0 else 0.0
    if order > 2 or not ordered or not strength:
        return strength, 0
    rho = total[0, 0] / (np.linalg.norm(scores[0][:, 0]) * np.linalg.norm(scores[1][:, 0]) or 1)
    return strength, int(np.sign(rho)) * (abs(rho) >= _MOST * strength)


class Strengths:
    def __init__(self, members: Members) -> None:
        self._members = members
        self._powers: dict[Member, Powers] = {}

    def of(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        n_samples, order = self._members.n_samples, tuples.shape[1]
        if order == 2:
            return (yield from self._of_pairs(*in_use(members, tuples), statistic))
        for member, matrix in zip(members, (yield from self._members.centred(members)), strict=True):
            if member not in self._powers:
                self._powers[member] = Powers(matrix)
        norms, most = (
            np.array([self._powers[member][order] for member in members]),
            np.full(len(tuples), n_samples * 1.0),
        )
        with np.errstate(over="ignore", invalid="ignore"):
            for column in tuples.T:
                most *= norms.take(column)
            strength = np.nan_to_num(beyond_chance(statistic, 1 - (-1 / (n_samples - 1)) ** (order - 1), most))
        return Effects(strength, np.zeros(len(tuples), int))

    def _of_pairs(self, members: Sequence[Member], pairs: Ints, statistic: Floats) -> Steps[Effects]:
        centred, n_samples = (yield from self._members.centred(members)), self._members.n_samples
        values = [2 * matrix.offset for matrix in centred], [self._ranks(member) for member in members]
        diagonals, rho = (
            (yield from _sums_of_products(centred, values[0])),
            (yield from _sums_of_products(centred, values[1])),
        )
        norms, effects = np.array(list(map(u_norm, centred))), Effects(np.empty(len(pairs)), np.empty(len(pairs), int))
        for some in (slice(start, start + 2**15) for start in range(0, len(pairs), 2**15)):  # to stay in the cache
            product = u_product(n_samples * statistic[some], diagonals(pairs[some]), n_samples)
            effects.strength[some] = beyond_chance(product, 0, norms.take(pairs[some, 0]) * norms.take(pairs[some, 1]))
            effects.direction[some] = direction_of(rho(pairs[some]), effects.strength[some])
        return effects

    def _ranks(self, member: Member) -> Floats:
        """Each level's centred rank, scaled so that Σ over rows of a product is Spearman's ρ; 0 with no order."""
        counts = self._members.metric(member).counts
        ranks = np.cumsum(counts) - (counts + self._members.n_samples) / 2
        return np.asarray(self._members.orientation(member) * ranks / (np.sqrt(counts @ ranks**2) or 1))


def _sums_of_products(centred: Sequence[Centred], values: Sequence[Floats]) -> Steps[Callable[[Ints], Floats]]:
    """A function from pairs to Σ over rows of x_i·x_k, where `values` holds each member's x by level."""
    n, n_samples = len(centred), len(centred[0].metric.codes)
    is_wide = n > 500 and n >= n_samples
    step = n_samples if is_wide else max(1024, 2**16 // n)
    total, block = np.zeros((0 if is_wide else n,) * 2), np.empty((n, min(step, n_samples)))
    for start in range(0, n_samples, step):
        some = block[:, : n_samples - start]
        for matrix, by_level, row in zip(centred, values, some, strict=True):
            by_level.take(matrix.metric.codes[start : start + step], out=row, mode="clip")
        total += 0 if is_wide else some @ some.T
        yield Progress(1)

    def of_pairs(pairs: Ints) -> Floats:
        # Of a wide table, only the few rows of the product that these pairs lie in are made.
        low, high = int(pairs[:, 0].min()), int(pairs[:, 0].max())
        rows = block[low : high + 1] @ block[low:].T if is_wide else total[low : high + 1, low:]
        return np.asarray(rows[pairs[:, 0] - low, pairs[:, 1] - low])

    return of_pairs
