"""Holding variables fixed, by taking each score's regression on them out of it.

The regressors of k covariates on N rows are:

- a mean for each value of a few-valued covariate, and for each combination of them while N/5 means are enough;
- for any other, its normal score and cosines of its rank: 0.8·√N of them, up to 48, for a lone covariate,
  and otherwise 1.2·N^⅓, up to 24; but at most N/6k;
- for several, products of their leading scores, and cosines of the rank of each member's own fitted value.

A subject's fixed trait counts subjects for N. A series adds those of `series`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._text import listing
from ..._types import Floats, Ints
from ...data.table import Table
from ..distances.factors import Factors, cosines
from ..distances.members import Member
from ..distances.psi import Psi, power
from ..kernels.norms import norm_of_scores
from ..kernels.regression import beside, cleared, orthonormal, row_squares
from ..kernels.signs import tensor_product, traces
from .series import Series, innovations
from .units import Units

#: A member with less than this share of its scores' variance left is taken to be fixed by the covariates.
_NOTHING_LEFT = 1e-3
#: A second covariate of labels gets an indicator for at most so many of them.
_MOST_INDICATORS = 60
_FEW_CELLS = 8


@dataclass(frozen=True, eq=False)
class Residual:
    """What is left of one member."""

    scores: Floats
    #: The share of the scores' variance; 0 if the covariates fix the member.
    share: float
    leverage: Floats
    #: Each row's squared length as the covariates predict it, over their mean.
    spread: Floats
    _traces: dict[int, Floats] = field(default_factory=dict)
    _norms: dict[tuple[int, int], float] = field(default_factory=dict)

    def traces(self, depth: int) -> Floats:
        """Of the covariance of the first scores, its square and its cube."""
        if depth not in self._traces:
            self._traces[depth] = traces(self.scores[:, :depth].T @ self.scores[:, :depth] / len(self.scores))
        return self._traces[depth]

    def norm(self, depth: int, order: int) -> float:
        """Of the matrix that the first scores make."""
        if (depth, order) not in self._norms:
            self._norms[depth, order] = norm_of_scores(self.scores[:, :depth], order)
        return self._norms[depth, order]


class Held:
    """Some variables of `factors`, held fixed."""

    def __init__(self, factors: Factors, covariates: tuple[int, ...], units: Units, series: Series | None) -> None:
        self.factors, self.covariates, self.units, self._series = factors, covariates, units, series
        n, metric = factors.members.n_samples, factors.members.metric
        self._size = self._size_for(n)
        sizes = {
            i: self._size_for(units.count) if units.is_trait(metric((i,)).codes) else self._size for i in covariates
        }
        self.cells, others = self._cross([i for i in covariates if factors.is_few_valued(i, sizes[i] + 2)])
        self.smooth = [i for i in covariates if not factors.is_few_valued(i, sizes[i] + 2)]
        self._counts = np.bincount(self.cells)
        blocks = [
            *(factors.indicators(i, _MOST_INDICATORS) for i in others),
            *(factors.smooth(i, sizes[i]) for i in self.smooth),
            *(self._products() if others or self.smooth else ()),
        ]
        if series is not None:
            blocks += [
                series.clock,
                *(series.lagged(factors.leading(i)[:, :1], min(series.n_lags, 2)) for i in covariates),
            ]
        self._basis = orthonormal(self._centred(beside(blocks))) if blocks else np.empty((n, 0))
        self.n_regressors: int = len(self._counts) + self._basis.shape[1]
        self._leverage = self._leverage_of_cells() + units.leverage(self._basis)
        if len(self._counts) <= _FEW_CELLS:  # then one product takes out their means too
            self._basis = beside(
                [np.diag(1 / np.sqrt(self._counts, dtype=np.float64)).take(self.cells, axis=1).T, self._basis]
            )
        self._known: dict[Member, Residual] = {}

    @property
    def has_room(self) -> bool:
        """Whether the regressors leave enough of the rows for a test."""
        return len(self.cells) - self.n_regressors >= max(len(self.cells) / 3, 8) and self.units.count >= 3

    def _size_for(self, n: int) -> int:
        count = len(self.covariates)
        wanted = min(0.8 * n**0.5, 48) if count == 1 and n <= 200_000 else min(1.2 * n ** (1 / 3), 24)
        return int(max(min(wanted, n / 6 / max(count, 1)), 2))

    def _leverage_of_cells(self) -> Floats:
        if not self.units.are_subjects:
            return np.asarray(1 / self._counts[self.cells])
        keys = self.units.codes.astype(np.int64) * len(self._counts) + self.cells
        _, codes, counts = np.unique(keys, return_inverse=True, return_counts=True)
        share = counts[codes] / self._counts[self.cells]
        # What a cell within one subject does to the errors shows in that subject's sum.
        return np.where(share < 1, share, 0)

    def _cross(self, few_valued: list[int]) -> tuple[Ints, list[int]]:
        """Each row's combination of as many of them as can be afforded, and those that remain."""
        members, others = self.factors.members, []
        cells: Ints = np.zeros(members.n_samples, np.intp) if self._series is None else self._series.subjects
        for i in sorted(few_valued, key=lambda i: -members.metric((i,)).n_levels):
            metric = members.metric((i,))
            crossed = metric.codes
            if cells.any():
                crossed = np.unique(cells.astype(np.int64) * metric.n_levels + crossed, return_inverse=True)[1]
            if not cells.any() or crossed.max() < len(cells) / 5:
                cells = crossed
            else:
                others.append(i)
        return cells, others

    def _products(self) -> list[Floats]:
        n, factors = len(self.cells), self.factors
        sets = [*combinations(self.covariates, 2), *([self.covariates] if len(self.covariates) == 3 else [])]
        room = min(n // 12, 80)
        depth = 1 + sum(len(sets) * depth**2 <= room for depth in (2, 3, 4))
        products = (
            tensor_product([factors.leading(i)[:, : depth if len(some) == 2 else 1] for i in some])
            for some in sets[:room]
        )
        return list(products)

    def _centred(self, columns: Floats) -> Floats:
        if len(self._counts) == 1:
            return np.asarray(columns - columns.sum(0) / len(columns))
        sums = np.array([np.bincount(self.cells, column) for column in columns.T])
        return np.asarray(columns - (sums / self._counts).T[self.cells])

    def cleared(self, columns: Floats) -> Floats:
        """Less their regression on the covariates."""
        return cleared(columns if len(self._counts) <= _FEW_CELLS else self._centred(columns), self._basis)

    def __getitem__(self, member: Member) -> Residual:
        if member not in self._known:
            self._known[member] = self._residual(member)
        return self._known[member]

    def _residual(self, member: Member) -> Residual:
        whole, leverage = self.factors[member], self._leverage
        scores = self.cleared(whole)
        own = [] if self._series is None else [self._series.past(whole)]
        if self.smooth and len(self.covariates) > 1:
            first = self.factors.leading(member[0])[:, :1] if len(member) == 1 else whole[:, :1]
            own.append(cosines(_ranks((first - self.cleared(first))[:, 0]), max(self._size, 4)))
        if own:
            more = orthonormal(self.cleared(beside(own)))
            scores, leverage = cleared(scores, more), leverage + self.units.leverage(more)
        squares = row_squares(scores)
        share = float(squares.sum() / (np.vdot(whole.T, whole.T) or 1))
        if share < _NOTHING_LEFT:
            return Residual(np.zeros((len(whole), 1)), 0.0, leverage, np.ones(len(whole)))
        spread = np.maximum(squares - self.cleared(squares[:, None]).ravel(), 0)
        return Residual(scores, share, leverage, spread * (len(spread) / spread.sum()))

    def neighbours(self, rng: np.random.Generator) -> Ints:
        """The rows, cell by cell, and within a cell with like values of the other covariates side by side."""
        order = rng.permutation(len(self.cells))
        if self.smooth:
            points = np.column_stack([self.factors.leading(i)[order, 0] for i in self.smooth])
            order = order[scipy.spatial.KDTree(points, leafsize=1).indices]
        return order[np.argsort(self.cells[order], kind="stable")]


def _ranks(values: Floats) -> Floats:
    """Return the mid-ranks, after rounding so that rounding error does not pull ties apart."""
    return mid_ranks(values.round(9))


class NoRoom(ValueError):
    """What is to be held fixed leaves too few rows."""


class Covariates:
    """A table's covariates and sampling, and any of its variables on top of them. The latest few sets are kept."""

    def __init__(self, table: Table, psis: Sequence[Psi]) -> None:
        self._table, n, units = table, len(table.variables), Units(table.sampling, table.n_samples)
        series = None if table.sampling.times is None else Series(table.sampling)
        variables = table.variables if series is None else innovations(table)
        self.factors = Factors(Table((*variables, *table.given)), [*psis, *[power()] * len(table.given)])
        given, factors = tuple(range(n, n + len(table.given))), self.factors
        self.holding = lru_cache(max(4, 100_000 // table.n_samples))(
            lambda also: Held(factors, (*given, *also), units, series)
        )
        if table.adjustments and not self.holding(()).has_room:
            most = max(
                given, key=lambda i: factors.members.metric((i,)).n_levels * factors.is_few_valued(i, 2), default=0
            )
            held = [*(f"'{v.name}'" for v in table.given), *["each series' mean and past"] * (series is not None)]
            if not held:
                raise NoRoom(f"Too few rows to allow for subjects: there are {table.n_samples}. Use 9 or more.")
            raise NoRoom(
                f"Holding {listing(held, quote=False)} fixed takes {self.holding(()).n_regressors:,} of the "
                f"{table.n_samples:,} rows, which leaves too few for a test. Use more rows"
                + (f" or fewer covariates, or merge the values of '{table.given[most - n].name}'." if given else ".")
            )

    def fixed(self) -> tuple[str, ...]:
        """The variables of which nothing is left."""
        names = self._table.names if self._table.adjustments else ()
        return tuple(name for i, name in enumerate(names) if not self.holding(())[i,].share)


def fixed_notes(names: Sequence[str], *, in_time: bool) -> list[str]:
    if not names:
        return []
    verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
    by = "time, the subject, the past or what is held fixed" if in_time else "what is held fixed"
    return [f"{listing(names)} {verb} determined by {by}, so nothing can be found about {them}."]
