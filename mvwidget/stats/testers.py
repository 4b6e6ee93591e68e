"""The search's tests of many tuples at once. There is a tester for each route of `methods`, and one for a user's test.

A member is a variable or a cluster, and its levels are its distinct values. `tuples` is always an array of shape
(tuples, order) that holds positions in `members`. A batch is the tuples of one order that are tested, and adjusted,
together. A tester gets the statistics and their null distributions from a `Null`, and turns them into p-values.

Work is an estimated cost, in units of about a nanosecond. `Steps[X]` is a generator that yields its progress and
returns an X.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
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
from .nulls.shuffles import Shuffles

#: How many tuples get their p-values from moments between two reports of progress. Each costs about a microsecond.
_PIECE = 2**14
#: The share of the progress bar that the statistics get. Their p-values from moments get the rest.
_STATISTICS_SHARE = 0.8

#: The rearrangements that sharpen a cautious p-value. The seed is fixed, so that the default method gives the same
#: answer every time.
_SHARPENING = Draws(Draw.REARRANGE, 999, seed=0)
#: So few rearrangements say little below this p-value.
_RESOLUTION = 5 / (1 + _SHARPENING.size)
#: In a batch larger than the pairs of ten variables, even the smallest p-value of those rearrangements could hardly
#: survive the adjustment.
_MOST_SHARPENED_TUPLES = 45
#: These limits keep sharpening quick. Besides a low order, a tuple needs either a small contingency table (its cells
#: and its rows), or few entries in its members' matrices together (order × rows²).
_MOST_SHARPENED_ORDER = 4
_MOST_SHARPENED_CELLS = 2000
_MOST_SHARPENED_ROWS = 2000
_MOST_SHARPENED_ENTRIES = 150_000
#: A cautious p-value that is already this small is kept, since the rearrangements could not lower it.
_SMALL_ENOUGH = 0.002
#: A p-value is also kept if even its optimistic estimate, times the size of the batch, reaches this. It is then too
#: far from significance to be worth the time.
_FAR_FROM_SIGNIFICANT = 0.25


class Outcomes(NamedTuple):
    """The results of some tests. Each array has an entry for each tuple."""

    statistic: Floats
    pvalue: Floats
    #: Whether the true p-value may be well below `pvalue`.
    is_bound: Bools

    def to_rows(self) -> Floats:
        """Return the outcomes as a `TupleCache` stores them: floats, with a row for each tuple and a column a field."""
        return np.column_stack(self)

    @classmethod
    def from_rows(cls, rows: Floats) -> "Outcomes":
        """Return the outcomes that `to_rows` made these rows from."""
        statistic, pvalue, is_bound = rows.T
        return cls(statistic, pvalue, is_bound > 0)


#: The number of columns that `Outcomes.to_rows` gives.
OUTCOME_COLUMNS = len(Outcomes._fields)


class Tester(ABC):
    """All that a search needs of a test. A subclass supplies `_compute` and `critical`.

    The testers of one table and null hypothesis share the cache `statistics`, so a change of method does not compute
    the statistics again. Each has its own cache of p-values.
    """

    #: Whether the p-values cost enough to be cached.
    _caches_outcomes = True
    #: Whether the work is one scan of the observed statistics, which the budget may charge at a discount.
    _only_scans = False

    def __init__(self, null: Null, statistics: TupleCache) -> None:
        self.null = null
        self._statistics = statistics
        self._outcomes = TupleCache()

    def member_work(self, member: Member) -> float:
        """Return the cost of making one member ready, which is paid once however many tuples hold it."""
        return self.null.member_work(member, for_tail=False)

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """Return the cost of testing these tuples from scratch, once their members are ready."""
        observing = yield from self.null.work(members, tuples)
        return observing + cost.TUPLE_CHARGE * len(tuples)

    def charge(self, work: float, members: Sequence[Member], n_tuples: int, order: int) -> float:
        """Return how much of a batch's work counts against the budget. Only a scan under shuffles may count less."""
        if not self._only_scans or not isinstance(self.null, Shuffles):
            return work
        metrics = [self.null.members.metric(member) for member in members]
        return cost.charged(work, self.null.n_used, metrics, n_tuples, order)

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        """Return the statistic and the unadjusted p-value of each tuple."""
        if self._caches_outcomes:
            rows = yield from self._cached_rows(members, tuples)
        else:
            rows = yield from self._compute(members, tuples)
        return Outcomes.from_rows(rows)

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        """Return the strength and the direction of each tuple, given what `test` returned for them."""
        return self.null.effects(members, tuples, outcomes.statistic)

    def n_samples(self, members: Sequence[Member], tuples: Ints) -> Ints | int:
        """Return the number of rows that each tuple is tested on, or one number for all of them."""
        return self.null.n_used

    @abstractmethod
    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return, for each tuple, the statistic past which its p-value is at most α."""

    @abstractmethod
    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Test the tuples, and return the rows to cache. Unless `test` is overridden, they are `Outcomes.to_rows`."""

    def _cached_rows(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return what `_compute` gives, and call it only for the tuples that were not tested before."""
        return self._outcomes.get(members, tuples, lambda new: self._compute(members, new))

    def _observed(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the observed statistic of each tuple, from the shared cache where it is known."""
        return self._statistics.get(members, tuples, lambda new: self.null.statistics(members, new))


class LimitTester(Tester):
    """A tester whose p-values come from the χ²₁ distribution, which bounds the tail in large samples."""

    _caches_outcomes = False
    _only_scans = True

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the rows of the outcomes, in which every p-value is marked as a bound."""
        statistic = yield from self._observed(members, tuples)
        return Outcomes(statistic, chi2.chi2_tail(statistic), is_bound=np.ones(len(tuples), bool)).to_rows()

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return the upper α quantile of χ²₁ for every tuple."""
        yield Progress(0)
        return np.full(len(tuples), chi2.chi2_critical(alpha))


class ResamplingTester(Tester):
    """A tester whose p-values count the statistics, drawn under the null hypothesis, that reach the observed one."""

    def __init__(self, null: Null, statistics: TupleCache, draws: Draws) -> None:
        super().__init__(null, statistics)
        self._draws = draws

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """Return the cost of testing these tuples, with all the draws."""
        drawing = yield from self.null.work(members, tuples, self._draws)
        return drawing + cost.TUPLE_CHARGE * len(tuples)

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the rows of the outcomes. The drawn statistics are counted as they come, and are not kept."""
        # Beside the draws, the observed statistics take no part of the progress bar.
        statistic = yield from subtask(self._observed(members, tuples), 0, 0)
        n_reached = np.zeros(len(tuples))

        def count(drawn: Floats) -> None:
            n_reached[:] += resampling.at_least(drawn, statistic)

        yield from self.null.visit(members, tuples, self._draws, count)
        pvalue, is_bound = resampling.pvalue(n_reached, self._draws.size)
        return Outcomes(statistic, pvalue, is_bound).to_rows()

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return each tuple's critical value, by making the same draws again."""
        drawn = yield from resampling.drawn(self.null, members, tuples, self._draws)
        return resampling.critical(drawn, alpha)


class MomentsTester(Tester):
    """A tester whose p-values come from a tail that is fitted to the exact moments of each statistic.

    Where the moments show that the fit cannot be trusted, the tail is cautious: its p-value is too large on purpose.
    In a small table, such a p-value is sharpened, which means that a permutation test replaces it.
    """

    _only_scans = True

    def member_work(self, member: Member) -> float:
        """Return the cost of making one member ready, with the sums that its moments need."""
        return self.null.member_work(member, for_tail=True)

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return each tuple's critical value: from rearrangements if they sharpen it and resolve α, or its tail's."""
        tail = yield from self.null.tail(members, tuples)
        critical = tail.critical(alpha)
        sharpened = self._can_sharpen(members, tuples, tail)
        if sharpened.any() and alpha >= _RESOLUTION:
            critical[sharpened] = yield from self._sharpener().critical(members, tuples[sharpened], alpha)
        return critical

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the rows of the outcomes. The statistics are computed together, and the p-values in pieces."""
        statistic = yield from subtask(self._observed(members, tuples), 0, _STATISTICS_SHARE)
        rows = np.empty((len(tuples), OUTCOME_COLUMNS))
        pvalues_share = 1 - _STATISTICS_SHARE
        for start in range(0, len(tuples), _PIECE):
            piece = slice(start, start + _PIECE)
            done = _STATISTICS_SHARE + pvalues_share * start / len(tuples)
            steps = self._judged(members, tuples[piece], statistic[piece])
            outcomes = yield from subtask(steps, done, pvalues_share * min(1, _PIECE / len(tuples)))
            rows[piece] = outcomes.to_rows()
            yield Progress(done)
        return rows

    def _judged(self, members: Sequence[Member], tuples: Ints, statistic: Floats) -> Steps[Outcomes]:
        """Return the outcomes for these observed statistics, with the cautious p-values that might matter sharpened."""
        tail = yield from self.null.tail(members, tuples)
        pvalue = tail.pvalue(statistic)
        is_bound = tail.is_bound(pvalue)
        unsure = self._can_sharpen(members, tuples, tail)
        if unsure.any():
            unsure &= pvalue > _SMALL_ENOUGH
            unsure &= tail.fitted(statistic) * self._batch_size(tuples) < _FAR_FROM_SIGNIFICANT
        if unsure.any():
            sharp = yield from self._sharpener().test(members, tuples[unsure])
            is_resolved = sharp.pvalue > _RESOLUTION
            # Otherwise there are two upper bounds, the cautious p-value and the resolution, and the smaller is taken.
            pvalue[unsure] = np.where(is_resolved, sharp.pvalue, np.minimum(pvalue[unsure], _RESOLUTION))
            is_bound[unsure] = ~is_resolved
        return Outcomes(statistic, pvalue, is_bound)

    def _batch_size(self, tuples: Ints) -> int:
        """Return how many tuples of this order the table's variables have, whichever of them are being tested."""
        return math.comb(len(self.null.members.singles), tuples.shape[1])

    def _can_sharpen(self, members: Sequence[Member], tuples: Ints, tail: Distributions) -> Bools:
        """Return, for each tuple, whether its tail is cautious and rearrangements would be quick and of use."""
        order = tuples.shape[1]
        if order > _MOST_SHARPENED_ORDER or self._batch_size(tuples) > _MOST_SHARPENED_TUPLES:
            return np.zeros(len(tuples), bool)
        n_samples = self.null.members.n_samples
        n_levels = np.array([self.null.members.metric(member).n_levels for member in members])
        log_cells = np.log(n_levels)[tuples].sum(1)
        has_small_table = (log_cells <= math.log(_MOST_SHARPENED_CELLS)) & (n_samples <= _MOST_SHARPENED_ROWS)
        has_small_matrices = order * n_samples**2 <= _MOST_SHARPENED_ENTRIES
        return np.asarray(tail.is_cautious & (has_small_table | has_small_matrices))

    def _sharpener(self) -> ResamplingTester:
        """Return the permutation test that sharpens p-values. It shares the observed statistics."""
        return ResamplingTester(self.null, self._statistics, _SHARPENING)


class UserTester(Tester):
    """A tester that calls the user's function for each tuple, with a rows × columns array for each member."""

    def __init__(self, null: Null, statistics: TupleCache, function: Callable[[list[Floats]], Any]) -> None:
        super().__init__(null, statistics)
        self._function = function

    def member_work(self, member: Member) -> float:
        """Return 0, since the user's function needs no distances."""
        return 0.0

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """Return a flat guess for each call, since the function's cost is unknown."""
        yield Progress(0)
        return cost.USER_TEST * len(tuples)

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        """Return strengths and directions from the multivariance statistic, since the user's has no known scale."""
        statistic = yield from self._observed(members, tuples)
        return (yield from self.null.effects(members, tuples, statistic))

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return NaN for every tuple, since the user's function gives no critical value."""
        yield Progress(0)
        return np.full(len(tuples), np.nan)

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Return the rows of the outcomes. The function gets copies of the values, which it is free to change."""
        arrays = [self._values(member) for member in members]
        statistic = np.empty(len(tuples))
        pvalue = np.empty(len(tuples))
        for index, positions in enumerate(tuples):
            result = self._function([arrays[i].copy() for i in positions])
            label = " × ".join(self.null.members.name(members[i]) for i in positions)
            statistic[index], pvalue[index] = _checked_result(result, label)
            yield Progress((index + 1) / len(tuples))
        return Outcomes(statistic, pvalue, is_bound=np.zeros(len(tuples), bool)).to_rows()

    def _values(self, member: Member) -> Floats:
        """Return the columns of all of a member's variables, after any transform, with shape (rows, columns)."""
        columns: list[Floats] = []
        for index in member:
            columns.extend(column.values for column in self.null.members.variable(index).columns)
        return np.column_stack(columns)


def _checked_result(result: Any, label: str) -> tuple[float, float]:
    """Return the statistic and the p-value in what the user's function returned. `label` names the tuple in errors."""
    remedy = "It must return (statistic, pvalue), or an object with those attributes"
    try:
        pair = (result.statistic, result.pvalue) if hasattr(result, "pvalue") else result
        statistic, pvalue = map(float, pair)
    except (TypeError, ValueError, AttributeError):
        raise TypeError(f"The tester returned {result!r} for {label}. {remedy}.") from None
    if np.isnan(statistic) or not 0 <= pvalue <= 1:
        raise ValueError(
            f"The tester gave statistic {statistic} and p-value {pvalue} for {label}. "
            f"{remedy}, with the p-value in [0, 1]."
        )
    return statistic, pvalue
