"""The second null hypothesis: given any covariates and their own pasts, the members are independent.

With 𝒜ᵢ = FᵢFᵢᵀ, the statistic is ‖Σⱼ uⱼ‖², where uⱼ is the tensor product of row j of each Fᵢ. Once the
scores are cleared of the covariates, rows can no longer be shuffled. But each uⱼ has mean 0, so in
the limit its sign may be flipped. Rows that depend on each other form `units`, which get one sign each.
The statistic is divided by its mean under the hypothesis.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ...data.table import Table
from ..distances.members import Member, Members
from ..kernels import cost
from ..kernels.cache import TupleCache
from ..kernels.signs import Terms, summarized, tensor_product, traces
from ..kernels.strength import Effects, of_scores
from .covariates import Held
from .flip_tail import FlipTail
from .hypothesis import Draws
from .units import Units


def depth_for(sizes: Sequence[int]) -> int:
    """How many scores of each member to use, so that their products are at most 64 for a pair, and otherwise 32."""
    most = 64 if len(sizes) == 2 else 32
    return max(depth for depth in range(1, 9) if depth == 1 or math.prod(min(size, depth) for size in sizes) <= most)


def terms_of(held: Held, parts: Sequence[Member]) -> Terms:
    residuals = [held[member] for member in parts]
    depth = depth_for([residual.scores.shape[1] for residual in residuals])
    u = tensor_product([residual.scores[:, :depth] for residual in residuals])
    # In a cell of 1/h rows, a sum of products of m residuals varies 1 + (−1)ᵐ·(h/(1 − h))ᵐ⁻¹ times as much
    # as if the rows were independent. Where that is less, it is not counted on.
    h = np.minimum(sum(residual.leverage for residual in residuals) / len(parts), 0.8)
    inflation = 1 + (h / (1 - h)) ** (len(parts) - 1) * (len(parts) % 2 == 0)
    # The model: residuals that are independent, but for what the covariates say of their sizes.
    rows = inflation @ math.prod(residual.spread for residual in residuals)
    if held.units.are_subjects:
        model = _model_of_subjects(held.units, [residual.scores[:, :depth] for residual in residuals], rows)
    else:
        model = math.prod(residual.traces(depth) for residual in residuals) * np.array([rows, rows**2, rows**3])
    return Terms(u.sum(0), held.units.summed(u * np.sqrt(inflation)[:, None]), model)


def _model_of_subjects(units: Units, scores: Sequence[Floats], rows: float) -> Floats:
    """Σ = rows·(⊗Cᵢ + M/N·⊗Bᵢ), where Cᵢ is the covariance of member i's scores within a row, and Bᵢ that
    between two rows of one subject, of which there are M ordered pairs."""
    n, n_pairs = len(scores[0]), max(float(units.sizes @ (units.sizes - 1)), 1)
    within = [own.T @ own for own in scores]
    between = [(sums := units.summed(own)).T @ sums - gram for own, gram in zip(scores, within, strict=True)]
    own: Any = np.ones((1, 1))
    shared = own
    for gram, cross in zip(within, between, strict=True):
        own, shared = np.kron(own, gram / n), np.kron(shared, cross / n_pairs)
    return traces(rows * (own + n_pairs / n * shared))


def effects_of(held: Held, parts: Sequence[Member]) -> tuple[float, int]:
    residuals, units = [held[member] for member in parts], held.units
    depth = depth_for([residual.scores.shape[1] for residual in residuals])
    scores = [residual.scores[:, :depth] for residual in residuals]
    norms = [residual.norm(depth, len(parts)) for residual in residuals]
    within = None
    if units.are_subjects:
        sums = units.summed(tensor_product(scores))
        within = float(np.vdot(sums, sums)), float(units.sizes @ units.sizes) / len(units.codes)
    return of_scores(scores, norms, ordered=all(map(held.factors.members.orientation, parts)), within=within)


class Flips:
    """A `Null`."""

    noun = "sign flip"

    def __init__(self, members: Members, held: Held) -> None:
        self.members, self.held, self.n_used = members, held, members.n_samples
        self._summaries = TupleCache()

    def terms(self, parts: Sequence[Member]) -> Terms:
        return terms_of(self.held, parts)

    def summary(self, parts: Sequence[Member]) -> Floats:
        """As `signs.summarized`, and then the strength and the direction."""
        return np.append(summarized(self.terms(parts)), effects_of(self.held, parts))

    def _summarized(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        def compute(new: Ints) -> Steps[Floats]:
            rows = np.empty((len(new), 9))
            for done, chosen in enumerate(new.tolist()):
                rows[done] = self.summary([members[i] for i in chosen])
                yield Progress((done + 1) / len(new))
            return rows

        return self._summaries.get(members, tuples, compute)

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        return (yield from self._summarized(members, tuples))[:, 0]

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[FlipTail]:
        return FlipTail((yield from self._summarized(members, tuples))[:, 1:7])

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        rows = yield from self._summarized(members, tuples)
        return Effects(rows[:, 7], rows[:, 8].astype(int))

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        """Every tuple gets the same signs."""
        rng, n = np.random.default_rng(draws.seed), self.held.units.count
        step = max(1, 2**22 // max(n, len(tuples)))
        for start in range(0, draws.size, step):
            signs = random_signs(min(step, draws.size - start), n, rng)
            drawn = np.empty((len(signs), len(tuples)))
            for column, chosen in enumerate(tuples.tolist()):
                drawn[:, column] = flipped(self.terms([members[i] for i in chosen]), signs)
                yield Progress((start + len(signs) * (column + 1) / len(tuples)) / draws.size)
            visitor(drawn)

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        metrics = yield from self.members.metrics(members)
        ranks = np.array([min(m.n_levels - 1, 4 if m.line is not None else 8) for m in metrics], float)
        dimensions = np.minimum(ranks[tuples].prod(1), 64 if tuples.shape[1] == 2 else 32)
        return cost.of_flips(self.members.n_samples, dimensions, draws.size if draws else 0)

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        return cost.of_residual(self.members.n_samples, self.held.n_regressors) * len(member)

    def rearranged(self, rng: np.random.Generator) -> Table:
        """Each variable takes its values from rows with like covariates, and no two from the same row."""
        table, units = self.members.table, self.held.units
        if not units.are_rows:
            return replace(table, variables=tuple(variable.take(units.donors(rng)) for variable in table.variables))
        order = self.held.neighbours(rng)
        cells = np.split(order, np.flatnonzero(np.diff(self.held.cells[order])) + 1)
        variables = []
        for shift, variable in enumerate(table.variables):
            rows = np.empty_like(order)
            rows[order] = np.concatenate([np.roll(c, shift) if self.held.smooth else rng.permutation(c) for c in cells])
            variables.append(variable.take(rows))
        return replace(table, variables=tuple(variables))

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        return self.held.units.subsample(fraction, rng)


def random_signs(count: int, n_samples: int, rng: np.random.Generator) -> Floats:
    return np.where(rng.random((count, n_samples)) < 0.5, -1.0, 1.0)


def flipped(terms: Terms, signs: Floats) -> Floats:
    """The statistic under each row of signs. Its mean is made 1, which keeps the model's guard in force."""
    totals = signs @ terms.rows
    return np.asarray(np.vecdot(totals, totals) / (np.vdot(terms.rows, terms.rows) or 1))
