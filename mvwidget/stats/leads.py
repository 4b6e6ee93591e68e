"""Tests of which series lead which. A leader's earlier values say something about a follower beyond its own past.

Each ordered pair of variables gets one test, at the lag where their dependence is largest. A number can lead in two
ways at each lag: by its usual scores, or by its bends, which see a U shape. Each choice gets a part of α, which allows
for taking the best (Bonferroni). `nulls.lagged` has the statistic for one choice.

If y depends only on the present value of x, then the past of x still helps to predict y, by predicting x. That is no
lead. So where a pair also moves together, it is tested again with the leader's present value held fixed, and the
larger of the two p-values counts.

For the Direct structure, each test also holds the follower's other leaders fixed. Those are chosen by stepwise
regression at a fixed level, so that the tests do not depend on α.

`Steps[X]` is a generator that yields its progress and returns an X. Work is an estimated cost, in about nanoseconds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import mid_ranks
from .._steps import Progress, Steps, subtask
from .._types import Floats, Ints
from .kernels.signs import Summary, Terms
from .nulls.flip_tail import FlipTail, pvalue_of
from .nulls.flips import flipped, random_signs
from .nulls.lagged import Follower, Lagged, Pasts
from .nulls.terms import summary_of_product

#: A pair counts as moving together if its test at lag 0 has at most this p-value.
_TOGETHER = 0.05
#: Most leads rise or fall, so a number's bends get only this part of α.
_SHARE_OF_BENDS = 0.2
#: The chance that stepwise regression gives a leader to a follower that has none.
_SELECTION_LEVEL = 0.05
#: At most so many leaders of one follower are held fixed. Each takes about six regressors, and one more for each lag.
MOST_HELD = 6
#: The rough work of one test: a fixed part, and parts for each row, and for each row and lag.
_WORK_A_TEST, _WORK_A_ROW, _WORK_A_ROW_AND_LAG = 1e6, 1000, 50


def work_of_leads(n_variables: int, n_rows: int, lags: int) -> float:
    """Return the rough work of testing every ordered pair once."""
    return n_variables * (n_variables - 1) * (_WORK_A_TEST + n_rows * (_WORK_A_ROW + _WORK_A_ROW_AND_LAG * lags))


class Lead(NamedTuple):
    """The test of one ordered pair, at its best lag."""

    #: The leader at that lag, and the part of α for that way to lead.
    leader: Lagged
    share: float
    #: It allows for that choice.
    pvalue: float
    #: The statistic, its cumulants, the strength and the direction.
    summary: Summary
    #: The same with the leader's present value held fixed too, if that test was needed.
    beyond_present: Summary | None
    #: The follower's other leaders, which were held fixed.
    held: tuple[Lagged, ...]


class LaggedRanks(NamedTuple):
    """The points of a plot of a follower against its leader's earlier values. Each array has an entry for each."""

    #: The follower's rows in the table. The leader's are these less the lag.
    rows: Ints
    #: The ranks, between 0 and 1, of what the test's regressions leave of each variable's first score.
    leader: Floats
    follower: Floats
    #: Whether the lead is a bend in the leader's values. `leader` then has the ranks of those values as they are.
    by_bends: bool


class Leads:
    """The tests of all ordered pairs of a table's variables, which are given by their positions."""

    def __init__(self, pasts: Pasts, n_variables: int, *, is_direct: bool) -> None:
        self._pasts, self._n_variables, self._is_direct = pasts, n_variables, is_direct
        #: For each follower that is finished, the test of each other variable.
        self._tests: dict[int, dict[int, Lead]] = {}

    @property
    def is_tested(self) -> bool:
        """Whether every pair has been tested."""
        return len(self._tests) == self._n_variables

    def test_all(self) -> Steps[None]:
        """Test the pairs that have not been tested yet. The other methods need that to be done."""
        for follower in range(self._n_variables):
            if follower not in self._tests:
                steps = self._leaders_of(follower)
                self._tests[follower] = yield from subtask(steps, follower / self._n_variables, 0)

    def __getitem__(self, pair: tuple[int, int]) -> Lead:
        """Return the test of (leader, follower)."""
        leader, follower = pair
        return self._tests[follower][leader]

    def n_rows(self, lag: int) -> int:
        """Return how many rows have this lag."""
        return int(np.count_nonzero(self._pasts.place >= lag))

    def _leaders_of(self, variable: int) -> Steps[dict[int, Lead]]:
        """Return the test of each other variable as a leader of this one.

        For Direct, the clearest leader is held fixed and the rest are tested again, for as long as one of them is
        significant. Then each that was chosen is tested given the others, and the least clear is let go, until all
        that remain are significant.
        """
        others = [other for other in range(self._n_variables) if other != variable]
        tests = yield from self._test_each(others, Follower(self._pasts, variable))
        if not self._is_direct or len(others) == 1:
            return tests

        level = _SELECTION_LEVEL / len(others)
        held: list[Lagged] = []
        rest = others
        while rest and len(held) < MOST_HELD:
            clearest = min(rest, key=lambda other: _rank_of(tests[other]))
            if tests[clearest].pvalue > level:
                break
            follower = Follower(self._pasts, variable, [*held, tests[clearest].leader])
            if not follower.has_room:
                break
            held = list(follower.held)
            rest = [other for other in rest if other != clearest]
            tests |= yield from self._test_each(rest, follower)

        n_chosen = len(held)
        while held:
            for one in held:
                without = [other for other in held if other != one]
                tests |= yield from self._test_each([one.variable], Follower(self._pasts, variable, without))
            weakest = max(held, key=lambda one: _rank_of(tests[one.variable]))
            # Of two near copies, each explains the other. Letting one go at a time keeps the clearer.
            if tests[weakest.variable].pvalue <= level:
                break
            held.remove(weakest)
            rest = [*rest, weakest.variable]
        if len(held) < n_chosen:
            tests |= yield from self._test_each(rest, Follower(self._pasts, variable, held))
        return tests

    def _test_each(self, leaders: Sequence[int], follower: Follower) -> Steps[dict[int, Lead]]:
        """Return the test of each of these leaders."""
        tests = {}
        for leader in leaders:
            tests[leader] = self._test(leader, follower)
            yield Progress(0)
        return tests

    def _test(self, leader: int, follower: Follower) -> Lead:
        """Return the test of one leader, at its best lag."""
        pasts = self._pasts
        ways = pasts.ways_to_lead(leader, range(1, pasts.lags + 1))
        covariances = follower.covariances(leader)
        best = ways[covariances.argmax()]
        summary = self._summary(best, follower)
        pvalue = pvalue_of(summary) / self._share(best)
        # A second test could only raise the p-value, so it is of no use once that is 1.
        if pvalue >= 1 or not self._move_together(leader, follower):
            return Lead(best, self._share(best), min(pvalue, 1), summary, None, follower.held)

        given_present = Follower(pasts, follower.variable, [*follower.held, Lagged(leader, 0)])
        best_in_both = ways[np.minimum(covariances, given_present.covariances(leader)).argmax()]
        if best_in_both != best:
            summary = self._summary(best_in_both, follower)
        beyond_present = self._summary(best_in_both, given_present)
        share = self._share(best_in_both)
        pvalue = max(pvalue_of(summary), pvalue_of(beyond_present)) / share
        return Lead(best_in_both, share, min(pvalue, 1), summary, beyond_present, follower.held)

    def _share(self, way: Lagged) -> float:
        """Return the part of α for one way to lead."""
        if not self._pasts.is_number(way.variable):
            return 1 / self._pasts.lags
        return (_SHARE_OF_BENDS if way.by_bends else 1 - _SHARE_OF_BENDS) / self._pasts.lags

    def _move_together(self, leader: int, follower: Follower) -> bool:
        """Return whether there is a sign that the follower depends on the leader's present value."""
        ways = self._pasts.ways_to_lead(leader, [0])
        return any(pvalue_of(self._summary(way, follower)) <= _TOGETHER for way in ways)

    def _summary(self, leader: Lagged, follower: Follower) -> Summary:
        """Return the statistic of a leader at one lag, with its cumulants, strength and direction."""
        return summary_of_product(follower.product(leader), self._pasts.covariates.units)

    def _follower_in(self, leader: int, follower: int) -> Follower:
        """Return the follower with the same variables held fixed as in the pair's test."""
        return Follower(self._pasts, follower, self[leader, follower].held)

    def strengths(self, leader: int, follower: int) -> Floats:
        """Return a pair's strength at each lag from 1, with shape (lags,)."""
        left = self._follower_in(leader, follower)
        best = self[leader, follower].leader
        lags = range(1, self._pasts.lags + 1)
        return np.array([self._summary(best._replace(lag=lag), left).strength for lag in lags])

    def ranks(self, leader: int, follower: int, lag: int) -> LaggedRanks:
        """Return the points of a plot of a pair at one lag."""
        rows = np.flatnonzero(self._pasts.place >= lag)
        way = self[leader, follower].leader._replace(lag=lag)
        earlier, later = self._follower_in(leader, follower).pair(way)
        across = self._pasts.ranks(leader)[rows - lag] if way.by_bends else earlier.scores[rows, 0]
        return LaggedRanks(rows, mid_ranks(across), mid_ranks(later.scores[rows, 0]), way.by_bends)

    def critical(self, leader: int, follower: int, alpha: float) -> float:
        """Return the statistic past which a pair's p-value is at most α.

        If the pair has a second test, its statistic is taken to grow in proportion to the first.
        """
        test = self[leader, follower]
        level = alpha * test.share
        critical = float(FlipTail(np.array([test.summary])).critical(level)[0])
        if test.beyond_present is None:
            return critical
        if not test.beyond_present.statistic:
            return np.inf
        second = float(FlipTail(np.array([test.beyond_present])).critical(level)[0])
        return max(critical, second * test.summary.statistic / test.beyond_present.statistic)

    def terms(self, leader: int, follower: int) -> Terms:
        """Return the terms of a pair's statistic at its best lag."""
        return self._follower_in(leader, follower).product(self[leader, follower].leader).terms

    def null_draws(self, leader: int, follower: int, count: int) -> Steps[Floats]:
        """Return a pair's statistic at its best lag under `count` sets of random signs, which are always the same."""
        terms = self.terms(leader, follower)
        rng = np.random.default_rng(0)
        drawn = np.empty(count)
        for done in range(count):
            drawn[done] = flipped(terms, random_signs(1, self._pasts.covariates.units.count, rng))[0]
            yield Progress((done + 1) / count)
        return drawn


def _rank_of(test: Lead) -> tuple[float, float]:
    """Return a key that sorts the clearest test first. Strength decides between p-values that are too small to tell."""
    return test.pvalue, -test.summary.strength
