"""The second null hypothesis: given any covariates and their own pasts, the members are independent.

A member is a variable or a cluster. The statistic of a tuple of members is ‖Σⱼ uⱼ‖², with a term uⱼ for each row (see
`terms`). Once the covariates are regressed out, rows can no longer be shuffled. But each uⱼ has mean 0, so in the limit
its sign may be flipped. Rows that depend on each other form `units`, which get one sign each. The statistic is divided
by its mean under the hypothesis.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ...data.table import Table
from ..distances.factors import LABEL_SCORES, NUMBER_SCORES, VECTOR_SCORES
from ..distances.members import Member, Members
from ..kernels import cost
from ..kernels.cache import TupleCache
from ..kernels.regression import row_squares
from ..kernels.signs import Summary, Terms
from ..kernels.strength import Effects
from .conditioning import Conditioning
from .flip_tail import FlipTail
from .hypothesis import Draws
from .terms import depths_for, summary_of, terms_of

#: The most signs, or drawn statistics, to hold at once. That is 32 MB of them.
_MOST_AT_ONCE = 2**22
#: A pair with more products than this costs no more, since it is then summed by label.
_MOST_COSTED_PRODUCTS = 256


class Flips:
    """The `Null` under sign flips. In each method, `tuples` has a row of positions in `members` for each tuple."""

    noun = "sign flip"

    def __init__(self, members: Members, conditioning: Conditioning) -> None:
        self.members, self.conditioning = members, conditioning
        #: The sets of rows that get one sign each.
        self.units = conditioning.units
        self.n_used = members.n_samples
        self._summaries = TupleCache()

    def terms(self, parts: Sequence[Member]) -> Terms:
        """Return the terms of one tuple's statistic."""
        return terms_of(self.conditioning, parts)

    def summary(self, parts: Sequence[Member]) -> Summary:
        """Return one tuple's statistic, cumulants, strength and direction."""
        return summary_of(self.conditioning, parts)

    def _summary_rows(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return an array with each tuple's `summary` as a row. Each is computed once."""

        def compute(new: Ints) -> Steps[Floats]:
            rows = np.empty((len(new), len(Summary._fields)))
            for done, chosen in enumerate(new.tolist()):
                rows[done] = self.summary([members[i] for i in chosen])
                yield Progress((done + 1) / len(new))
            return rows

        return self._summaries.get(members, tuples, compute)

    def statistics(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the observed statistics."""
        rows = yield from self._summary_rows(members, tuples)
        return np.asarray(Summary(*rows.T).statistic)

    def tail(self, members: Sequence[Member], tuples: Ints) -> Steps[FlipTail]:
        """Return their distributions over all signs, fitted to their cumulants."""
        rows = yield from self._summary_rows(members, tuples)
        return FlipTail(rows)

    def effects(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Effects]:
        """Return the strengths and directions."""
        rows = yield from self._summary_rows(members, tuples)
        columns = Summary(*rows.T)
        return Effects(np.asarray(columns.strength), np.asarray(columns.direction).astype(int))

    def visit(
        self, members: Sequence[Member], tuples: Ints, draws: Draws, visitor: Callable[[Floats], object]
    ) -> Steps[None]:
        """Hand `visitor` the statistics under random signs, in arrays of shape (draws, tuples).

        In one draw, every tuple gets the same signs.
        """
        rng = np.random.default_rng(draws.seed)
        n_units = self.units.count
        draws_at_once = max(1, _MOST_AT_ONCE // max(n_units, len(tuples)))
        for start in range(0, draws.size, draws_at_once):
            signs = random_signs(min(draws_at_once, draws.size - start), n_units, rng)
            drawn = np.empty((len(signs), len(tuples)))
            for column, chosen in enumerate(tuples.tolist()):
                drawn[:, column] = flipped(self.terms([members[i] for i in chosen]), signs)
                yield Progress((start + len(signs) * (column + 1) / len(tuples)) / draws.size)
            visitor(drawn)

    def work(self, members: Sequence[Member], tuples: Ints, draws: Draws | None = None) -> Steps[float]:
        """Return the cost of the statistics and of any draws, which grows with the number of products of scores."""
        metrics = yield from self.members.metrics(members)
        # Each member's shape is its number of scores, made negative for a label.
        shapes = []
        for metric in metrics:
            most = LABEL_SCORES if metric.is_nominal else VECTOR_SCORES if metric.line is None else NUMBER_SCORES
            size = max(min(metric.n_levels - 1, most), 1)
            shapes.append(-size if metric.is_nominal else size)
        distinct, which = np.unique(np.sort(np.array(shapes)[tuples]), axis=0, return_inverse=True)
        n_products = np.array([math.prod(depths_for(np.abs(row).tolist(), (row < 0).tolist())) for row in distinct])
        dimensions = np.minimum(n_products, _MOST_COSTED_PRODUCTS)[which.ravel()].astype(np.float64)
        return cost.of_flips(self.members.n_samples, dimensions, draws.size if draws else 0)

    def member_work(self, member: Member, *, for_tail: bool) -> float:
        """Return the cost of regressing one member on the covariates."""
        return cost.of_residual(self.members.n_samples, self.conditioning.regression.n_regressors) * len(member)

    def rearranged(self, rng: np.random.Generator) -> Table:
        """Return a table like this one in which the hypothesis is true.

        Each variable takes its values from rows with like covariates, and no two take them from the same row.
        """
        table, units, design = self.members.table, self.conditioning.units, self.conditioning.design
        if not units.are_rows:
            return replace(table, variables=tuple(variable.take(units.donors(rng)) for variable in table.variables))
        order = self.conditioning.neighbours(rng)
        cell_starts = np.flatnonzero(np.diff(design.cells.codes[order])) + 1
        rows_by_cell = np.split(order, cell_starts)
        variables = []
        for shift, variable in enumerate(table.variables):
            # Along a curve only neighbours are alike, so each variable moves by a few places. In a cell, all rows are.
            moved = [np.roll(rows, shift) if design.curved else rng.permutation(rows) for rows in rows_by_cell]
            donors = np.empty_like(order)
            donors[order] = np.concatenate(moved)
            variables.append(variable.take(donors))
        return replace(table, variables=tuple(variables))

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Return the rows of some whole units."""
        return self.conditioning.units.subsample(fraction, rng)


def random_signs(count: int, n_units: int, rng: np.random.Generator) -> Floats:
    """Return an array of shape (count, n_units), filled with +1 and −1 at random."""
    return np.where(rng.random((count, n_units)) < 0.5, -1.0, 1.0)


def flipped(terms: Terms, signs: Floats) -> Floats:
    """Return the statistic under each row of signs, divided by its mean over all signs.

    The observed statistic is divided by the model's mean if that is larger, which keeps the model's guard in force.
    """
    return row_squares(signs @ terms.rows) / (terms.flip_mean or 1)
