"""Tests of many tuples at once: a tester for each route of `methods`, with its results cached."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Bools, Floats, Ints
from .distances.members import Member
from .kernels import cost
from .kernels.cache import TupleCache
from .kernels.strength import Effects
from .nulls import chi2, resampling
from .nulls.hypothesis import Distributions, Draw, Draws, Null

#: Tuples per step, where each costs about a microsecond.
_PIECE = 2**14


class Outcomes(NamedTuple):
    statistic: Floats
    pvalue: Floats
    is_bound: Bools


class Tester(ABC):
    """All that a search needs of a test. `tuples` index `members`; testers of one table share `statistics`."""

    _worth_caching, _only_scans = True, False

    def __init__(self, null: Null, statistics: TupleCache) -> None:
        self.null, self._statistics, self._outcomes = null, statistics, TupleCache()

    def member_work(self, member: Member) -> float:
        return self.null.member_work(member, for_tail=False)

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """The cost of testing these tuples from scratch, once their members are ready."""
        return (yield from self.null.work(members, tuples)) + cost.TUPLE_CHARGE * len(tuples)

    def charge(self, work: float, members: Sequence[Member], n_tuples: int, order: int) -> float:
        """How much of that counts against the budget."""
        if self._only_scans and not self.null.members.table.adjustments:
            return cost.charged(work, self.null.n_used, list(map(self.null.members.metric, members)), n_tuples, order)
        return work

    def _observed(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        return self._statistics.get(members, tuples, lambda new: self.null.statistics(members, new))

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        compute = partial(self._compute, members)
        rows = yield from self._outcomes.get(members, tuples, compute) if self._worth_caching else compute(tuples)
        return Outcomes(rows[:, 0], rows[:, 1], rows[:, 2] > 0)

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        return self.null.effects(members, tuples, outcomes.statistic)

    def n_samples(self, members: Sequence[Member], tuples: Ints) -> Ints | int:
        return self.null.n_used

    @abstractmethod
    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """A row for each tuple, with the columns of `Outcomes`."""

    @abstractmethod
    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """The statistic past which each tuple's p-value is at most α."""


class LimitTester(Tester):
    """The χ²₁ bound."""

    _worth_caching, _only_scans = False, True

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        statistic = yield from self._observed(members, tuples)
        return np.column_stack([statistic, chi2.chi2_tail(statistic), np.ones(len(tuples))])

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        yield Progress(0)
        return np.full(len(tuples), chi2.chi2_critical(alpha))


class ResamplingTester(Tester):
    def __init__(self, null: Null, statistics: TupleCache, draws: Draws) -> None:
        super().__init__(null, statistics)
        self._draws = draws

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        return (yield from self.null.work(members, tuples, self._draws)) + cost.TUPLE_CHARGE * len(tuples)

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        statistic = yield from subtask(self._observed(members, tuples), 0, 0)
        reached = np.zeros(len(tuples))

        def count(drawn: Floats) -> None:
            reached[:] += resampling.at_least(drawn, statistic)

        yield from self.null.visit(members, tuples, self._draws, count)
        return np.column_stack([statistic, *resampling.pvalue(reached, self._draws.size)])

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        return resampling.critical((yield from resampling.drawn(self.null, members, tuples, self._draws)), alpha)


class MomentsTester(Tester):
    """p-values from exact moments. In small tables, rearrangements sharpen those that had to be cautious."""

    _only_scans = True
    # A fixed seed, so that the default method gives the same answer every time.
    _SHARPENING = Draws(Draw.REARRANGE, 999, seed=0)
    #: So few rearrangements say little below this p-value.
    _RESOLUTION = 5 / (1 + _SHARPENING.size)

    def member_work(self, member: Member) -> float:
        return self.null.member_work(member, for_tail=True)

    def _batch_size(self, tuples: Ints) -> int:
        return math.comb(len(self.null.members.singles), tuples.shape[1])

    def _can_sharpen(self, members: Sequence[Member], tuples: Ints, tail: Distributions) -> Bools:
        # In a larger batch, no p-value that so few permutations resolve could survive adjustment.
        if tuples.shape[1] > 4 or self._batch_size(tuples) > 45:
            return np.zeros(len(tuples), bool)
        n_samples = self.null.members.n_samples
        levels = np.array([self.null.members.metric(member).n_levels for member in members])
        few_cells = (np.log(levels)[tuples].sum(1) <= math.log(2000)) & (n_samples <= 2000)
        return np.asarray(tail.is_cautious & (few_cells | (n_samples**2 * tuples.shape[1] <= 150_000)))

    def _sharpener(self) -> ResamplingTester:
        return ResamplingTester(self.null, self._statistics, self._SHARPENING)

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        rows = np.empty((len(tuples), 3))
        rows[:, 0] = yield from subtask(self._observed(members, tuples), 0, 0.8)
        for start in range(0, len(tuples), _PIECE):
            some, done = slice(start, start + _PIECE), 0.8 + 0.2 * start / len(tuples)
            steps = self._pvalues(members, tuples[some], rows[some, 0])
            rows[some, 1], rows[some, 2] = yield from subtask(steps, done, 0.2 * min(1, _PIECE / len(tuples)))
            yield Progress(done)
        return rows

    def _pvalues(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[tuple[Floats, Bools]]:
        tail = yield from self.null.tail(members, tuples)
        pvalue = tail.pvalue(statistic)
        is_bound = tail.is_bound(pvalue)
        if (unsure := self._can_sharpen(members, tuples, tail)).any():
            unsure &= (pvalue > 0.002) & (tail.fitted(statistic) * self._batch_size(tuples) < 0.25)
        if unsure.any():
            sharp, floor = (yield from self._sharpener().test(members, tuples[unsure])).pvalue, self._RESOLUTION
            is_bound[unsure] = sharp <= floor
            pvalue[unsure] = np.where(sharp > floor, sharp, np.minimum(pvalue[unsure], floor))
        return pvalue, is_bound

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        tail = yield from self.null.tail(members, tuples)
        result, sharpened = tail.critical(alpha), self._can_sharpen(members, tuples, tail)
        if sharpened.any() and alpha >= self._RESOLUTION:
            result[sharpened] = yield from self._sharpener().critical(members, tuples[sharpened], alpha)
        return result


class UserTester(Tester):
    """Calls the user's function for each tuple, with one N × d array per member."""

    def __init__(self, null: Null, statistics: TupleCache, function: Callable[[list[Floats]], Any]) -> None:
        super().__init__(null, statistics)
        self._function = function

    def member_work(self, member: Member) -> float:
        return 0.0

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        yield Progress(0)
        return cost.USER_TEST * len(tuples)

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        """Its statistic is not the one that strength is made from."""
        return (yield from self.null.effects(members, tuples, (yield from self._observed(members, tuples))))

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        table = self.null.members
        arrays = [np.column_stack([c.values for i in m for c in table.variable(i).columns]) for m in members]
        rows = np.zeros((len(tuples), 3))
        for done, chosen in enumerate(tuples):
            result = self._function([arrays[i].copy() for i in chosen])
            rows[done, :2] = _user_result(result, " × ".join(table.name(members[i]) for i in chosen))
            yield Progress((done + 1) / len(tuples))
        return rows

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        yield Progress(0)
        return np.full(len(tuples), np.nan)


def _user_result(result: Any, tested: str) -> tuple[float, float]:
    remedy = "It must return (statistic, pvalue), or an object with those attributes"
    try:
        statistic, pvalue = map(float, (result.statistic, result.pvalue) if hasattr(result, "pvalue") else result)
    except (TypeError, ValueError, AttributeError):
        raise TypeError(f"The tester returned {result!r} for {tested}. {remedy}.") from None
    if np.isnan(statistic) or not 0 <= pvalue <= 1:
        raise ValueError(
            f"The tester gave statistic {statistic} and p-value {pvalue} for {tested}. "
            f"{remedy}, with the p-value in [0, 1]."
        )
    return statistic, pvalue
