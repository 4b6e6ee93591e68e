"""The null hypothesis that an earlier value of one series, the leader, says nothing new about another, the follower.

The statistic is that of a pair in `terms`, with the leader's scores moved down by a lag. Scores are a few functions of
a variable (see `distances.factors`). Here they are those of its innovations, which are what its own past, time and the
covariates do not predict. So this is a test of Granger (1969), doi:10.2307/1912791, that also sees curved relations.

Those scores see a U shape poorly: they give it little weight, and it is a shape in the leader's values, and not in its
innovations. So a number can also lead by its bends, which are the scores of its values without the first, rising one.

Both sides are regressed on the follower's past. Otherwise the leader's earlier value could merely stand in for the
follower's own, as it would if the two move together, or if the follower in turn leads the leader.

A stretch is an unbroken run of times of one subject. No lag reaches back beyond the start of its stretch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import mid_ranks
from ..._types import Floats, Ints
from ...data.table import Sampling, Table
from ..distances.factors import NUMBER_SCORES, Factors, cosines
from ..distances.psi import Psi
from ..kernels.regression import join_columns, orthonormal, residuals, sum_of_squares
from .conditioning import NOTHING_LEFT, Residual
from .covariates import Covariates
from .series import Series
from .terms import Product, product_of_residuals

#: A variable takes part with at most this many scores. Only one with many labels has more.
MOST_SCORES = 16
#: The rows that have every lag must be this many, and so many more for each lag, which costs two or three regressors.
_LEAST_ROWS = 10
_ROWS_A_LAG = 5
#: A number with up to this many values is not regressed as a number, since its residuals would fall into bands.
_FEW_VALUES = 6
#: The bends of a series are cleared of so many of their own lags, which sets the best lag apart from its neighbours.
_LAGS_OF_BENDS = 2
#: One series evidently leads another if `Pasts.covariances`, which is about 1 by chance, is above this.
_EVIDENT = 10
#: The regressors must leave this share of the rows, as in `Regression.has_room`.
_LEAST_FREE_SHARE = 1 / 3


def most_lags(sampling: Sampling) -> int:
    """Return the most lags for which a table with times has enough rows. It may be 0."""
    rows_at_place = np.bincount(Series(sampling).place)
    rows_with_lag = np.cumsum(rows_at_place[::-1])[::-1]
    lags = np.arange(len(rows_with_lag))
    return int(lags[rows_with_lag >= _LEAST_ROWS + _ROWS_A_LAG * lags].max(initial=0))


class Lagged(NamedTuple):
    """A variable, by its position in the table, at a lag. The lag 0 stands for its present value."""

    variable: int
    lag: int
    #: Whether its bends stand for it, in place of the scores of its innovations.
    by_bends: bool = False


class Pasts:
    """The earlier values and scores of a table's variables, up to `lags` steps back."""

    def __init__(self, table: Table, psis: Sequence[Psi], covariates: Covariates, lags: int) -> None:
        self.covariates, self.lags = covariates, lags
        self.conditioning = covariates.holding(())
        series = Series(table.sampling)
        #: How many rows come before each in its stretch.
        self.place: Ints = series.place
        self._n_own_lags = series.n_lags
        self._table = table
        #: The scores of the values themselves, where `covariates` has those of the innovations.
        self._factors = Factors(Table(table.variables), psis)
        self._bends: dict[int, Floats] = {}

    def scores(self, variable: int) -> Floats:
        """Return the scores of a variable's innovations, with shape (rows, scores)."""
        return self.conditioning[variable,].scores[:, :MOST_SCORES]

    def bends(self, variable: int) -> Floats:
        """Return what time, the covariates and their own past leave of a number's bends, with shape (rows, bends)."""
        if variable not in self._bends:
            regression = self.conditioning.regression
            bends = _weighted(cosines(self._factors.ranks(variable), NUMBER_SCORES)[:, 1:])
            past = join_columns([self._earlier_values(bends, lag) for lag in range(1, _LAGS_OF_BENDS + 1)])
            left = residuals(regression.residuals(bends), orthonormal(regression.residuals(past)))
            # A series that its past or the covariates determine has nothing new to tell, in any shape.
            is_determined = not self.scores(variable).any()
            self._bends[variable] = np.zeros_like(left) if is_determined else _unless_negligible(left, bends)
        return self._bends[variable]

    def ways_to_lead(self, variable: int, lags: Sequence[int]) -> list[Lagged]:
        """Return a variable at each of these lags, and then, if it is a number, its bends at each."""
        ways = [Lagged(variable, lag) for lag in lags]
        if self.is_number(variable):
            ways += [Lagged(variable, lag, by_bends=True) for lag in lags]
        return ways

    def of_leader(self, leader: Lagged) -> Floats:
        """Return the scores or the bends that stand for a leader, moved down by its lag."""
        scores = self.bends(leader.variable) if leader.by_bends else self.scores(leader.variable)
        return self.earlier(scores, leader.lag)

    def ranks(self, variable: int) -> Floats:
        """Return the ranks of a number's values, between 0 and 1."""
        return self._factors.ranks(variable)

    def covariances(self, leading: Floats, following: Floats) -> Floats:
        """Return a quick measure of how scores depend on the `leading` ones at each lag from 1, with shape (lags,).

        It is the squared length of their summed products, divided by about what chance would give.
        """
        n_rows = len(self.place)
        variances = sum_of_squares(leading) * sum_of_squares(following) / n_rows**2
        measures = np.zeros(self.lags)
        for lag in range(1, self.lags + 1):
            has_lag = self.place[lag:] >= lag
            if variances and has_lag.any():
                products = (leading[:-lag].T * has_lag) @ following[lag:]
                measures[lag - 1] = sum_of_squares(products) / (np.count_nonzero(has_lag) * variances)
        return measures

    def echoes(self, follower: int, leader: Lagged) -> Floats:
        """Return the follower's earlier scores, of its innovations and its values, that a leader may merely echo.

        They are those of the leader's own time. If the follower evidently leads the leader in turn, they are also those
        from that much earlier.
        """
        lags = [leader.lag]
        in_turn = self.covariances(self.scores(follower), self.scores(leader.variable))
        if in_turn.max() > _EVIDENT:
            lags.append(leader.lag + int(in_turn.argmax()) + 1)
        blocks = [self.earlier(self.scores(follower), lag) for lag in lags]
        if self.is_number(follower):
            blocks += [self._earlier_values(self._curves(follower), lag) for lag in lags]
        return join_columns(blocks)

    def earlier(self, scores: Floats, lag: int) -> Floats:
        """Return in each row the scores of `lag` rows before, or their mean of 0 if the stretch began later."""
        return np.asarray(np.roll(scores.T, lag, axis=1) * (self.place >= lag)).T

    def _earlier_values(self, columns: Floats, lag: int) -> Floats:
        """Return in each row the values of `lag` rows before, or the first of the stretch if that began later."""
        return columns.T.take(np.arange(len(columns)) - np.minimum(self.place, lag), axis=1).T

    def is_number(self, variable: int) -> bool:
        """Return whether a variable is a single number with many values."""
        return self._factors.kind(variable) == "numeric" and not self._factors.is_few_valued(variable, _FEW_VALUES)

    def _line(self, variable: int) -> Floats:
        """Return a number in standard units, and of any other variable its first few scores."""
        if self.is_number(variable):
            return _standardized(self._table.variables[variable].columns[0].values)
        return self._factors.leading(variable, NUMBER_SCORES)

    def _curves(self, variable: int) -> Floats:
        """Return the scores of a variable's values and, for a number, also the values and their squares."""
        scores = self._factors[variable,][:, :MOST_SCORES]
        if not self.is_number(variable):
            return scores
        line = self._line(variable)
        return join_columns([scores, line, line**2])

    def own_columns(self, follower: int) -> list[Floats]:
        """Return the blocks of regressors for a follower's own past.

        Its first score goes back twice as far as the lags. If it leads the leader by up to `lags` steps, that is how
        old the values can be that come back to it in the leader's.
        """
        first = self.scores(follower)[:, :1]
        blocks = [self.earlier(first, lag) for lag in range(1, 2 * self.lags + 1)]
        if self.is_number(follower):
            line = self._line(follower)
            blocks += [self._earlier_values(line, lag) for lag in range(1, self._n_own_lags + 1)]
        return blocks

    def held_columns(self, held: Lagged) -> list[Floats]:
        """Return the blocks of regressors that hold a variable fixed: curves at its lag, and lines at all the lags.

        A present value gets the curves alone.
        """
        blocks = [self._earlier_values(self._curves(held.variable), held.lag)]
        if held.lag:
            line = self._line(held.variable)
            blocks += [self._earlier_values(line, lag) for lag in range(1, self.lags + 1)]
        return blocks


def _weighted(waves: Floats) -> Floats:
    """Return some cosines with the k-th divided by k, as in a number's usual scores."""
    return np.asarray(waves / np.arange(1, waves.shape[1] + 1))


def _standardized(values: Floats) -> Floats:
    """Return the values as one column, with mean 0 and, unless they are all equal, variance 1."""
    scaled = values / (np.abs(values).max() or 1)  # The squares of huge values would overflow.
    return np.asarray((scaled - scaled.mean()) / (scaled.std() or 1))[:, None]


def _unless_negligible(left: Floats, columns: Floats) -> Floats:
    """Return the residuals `left` of some columns, or zeros if they are next to nothing."""
    return left if sum_of_squares(left) > NOTHING_LEFT * sum_of_squares(columns) else np.zeros_like(left)


class Follower:
    """What is left of one variable, once its own past and the `held` values of other variables are regressed out."""

    def __init__(self, pasts: Pasts, variable: int, held: Sequence[Lagged] = ()) -> None:
        self.variable, self.held = variable, tuple(held)
        self._pasts = pasts
        self._regression = pasts.conditioning.regression
        blocks = pasts.own_columns(variable)
        for other in held:
            blocks += pasts.held_columns(other)
        self._basis = orthonormal(self._regression.residuals(join_columns(blocks)))
        self._leverage = self._regression.leverage + pasts.covariates.units.leverage(self._basis)

        n_rows = len(pasts.place)
        n_free = n_rows - self._regression.n_regressors - self._basis.shape[1]
        #: Whether the regressors leave enough rows for a test. If not, nothing counts as left.
        self.has_room = n_free >= _LEAST_FREE_SHARE * n_rows
        #: The residuals of its scores, with shape (rows, scores).
        self.scores = self._left(self._own_scores()) if self.has_room else np.zeros((n_rows, 1))

    def _left(self, columns: Floats) -> Floats:
        """Return the residuals of some columns, or zeros if next to nothing is left of them."""
        return _unless_negligible(residuals(self._regression.residuals(columns), self._basis), columns)

    def _own_scores(self) -> Floats:
        """Return the follower's scores, before their regression.

        Effects that add up in a number do not add up in its scores. So a number is cleared of what is held fixed
        first, and the ranks of what remains get new scores.
        """
        pasts = self._pasts
        scores = pasts.scores(self.variable)
        if not (self.held and pasts.is_number(self.variable) and scores.any()):
            return scores
        innovations = _standardized(pasts.covariates.variables[self.variable].columns[0].values)
        left = self._left(innovations)[:, 0]
        if not left.any():
            return np.zeros_like(scores)
        return _weighted(cosines(mid_ranks(left), NUMBER_SCORES))

    def covariances(self, leader: int) -> Floats:
        """Return `Pasts.covariances` for each of a leader's `Pasts.ways_to_lead` at the lags from 1."""
        pasts = self._pasts
        measures = [pasts.covariances(pasts.scores(leader), self.scores)]
        if pasts.is_number(leader):
            measures.append(pasts.covariances(pasts.bends(leader), self.scores))
        return np.concatenate(measures)

    def pair(self, leader: Lagged) -> tuple[Residual, Residual]:
        """Return the residuals of a leader's scores at its lag, and those of the follower's.

        Both are also cleared of the `Pasts.echoes`.
        """
        pasts = self._pasts
        sides = [self._left(pasts.of_leader(leader)), self.scores]
        leverage = self._leverage
        if leader.lag:
            own = orthonormal(self._left(pasts.echoes(self.variable, leader)))
            sides = [_unless_negligible(residuals(side, own), side) for side in sides]
            leverage = leverage + pasts.covariates.units.leverage(own)
        # Rows without the lag add nothing to the statistic, so the model of its variance must not count them either.
        has_lag = pasts.place >= leader.lag
        spread = has_lag / (has_lag.mean() or 1)
        first, second = (Residual(side * has_lag[:, None], self._regression, leverage, spread) for side in sides)
        return first, second

    def product(self, leader: Lagged) -> Product:
        """Return the terms of the statistic for a leader at one lag."""
        members = self._pasts.covariates.factors.members
        is_ordered = not leader.by_bends and all(members.orientation((i,)) for i in (leader.variable, self.variable))
        pair = self.pair(leader)
        depths = [side.scores.shape[1] for side in pair]
        return product_of_residuals(self._pasts.covariates.units, pair, depths, is_ordered=is_ordered)
