"""Pairwise deletion of missing values: each tuple is tested on the rows in which none of its variables has a gap.

A gap is a missing value, and a tuple is a set of two or more members that are tested for dependence together.

The numerical code knows nothing of gaps. So the tuples are grouped by their pattern of gaps, and each group is handed
to an ordinary tester on a smaller table, which holds only the group's complete rows.

A member is one variable, or a cluster of several that are treated as one, given as positions in the table. `tuples` has
a row of positions in `members` for each tuple. So with the members [(0, 2), (3,)], the row [0, 1] tests the cluster of
variables 0 and 2 against variable 3. Work is an estimated cost, in units of about a nanosecond.
`Steps[X]` is a generator that yields its progress and returns an X.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Floats, Ints
from ..data.table import Table
from .distances.members import Member
from .kernels import cost
from .kernels.cache import TupleCache
from .kernels.strength import Effects
from .kernels.tuples import distinct_rows, in_use
from .testers import OUTCOME_COLUMNS, Outcomes, Tester

#: A function that takes the positions of some variables. It returns a tester on a table of just those, and of their
#: complete rows. It returns None if those rows cannot be tested, as when they are too few.
CompleteRowsTester = Callable[[list[int]], Tester | None]

#: Complete rows are counted for a chunk of tuples at a time. The bit masks of one member of each tuple in a chunk take
#: at most this many bytes.
_MOST_GAP_BYTES = 2**22


class _Results(NamedTuple):
    """The outcomes (statistics and p-values) and the effects (strengths and directions) of some tuples.

    Both need a table of the complete rows, so they are computed together while that table is at hand.
    """

    outcomes: Outcomes
    effects: Effects

    def to_rows(self) -> Floats:
        """Return the results as a `TupleCache` stores them: floats, with a row for each tuple."""
        return np.column_stack([self.outcomes.to_rows(), self.effects.strength, self.effects.direction])

    @classmethod
    def from_rows(cls, rows: Floats) -> "_Results":
        """Return the results that `to_rows` made these rows from."""
        strength, direction = rows[:, OUTCOME_COLUMNS:].T
        return cls(Outcomes.from_rows(rows[:, :OUTCOME_COLUMNS]), Effects(strength, direction.astype(int)))


#: The results of one tuple that cannot be tested: no evidence, and no effect.
_UNTESTED = _Results(
    Outcomes(statistic=np.zeros(1), pvalue=np.ones(1), is_bound=np.zeros(1, bool)),
    Effects(strength=np.zeros(1), direction=np.zeros(1, int)),
)


class _Group(NamedTuple):
    """Some tuples that have the same complete rows, with a tester on those rows."""

    #: The group's positions among all the tuples.
    positions: Ints
    tester: Tester
    #: The group's members and tuples, numbered as in the tester's own table.
    members: list[Member]
    tuples: Ints


class PairwiseTester(Tester):
    """A tester that tests each tuple on its own complete rows.

    `stand_in` tests a copy of the table whose gaps are filled. No p-value comes from it. It estimates the work, and
    lends its null hypothesis, which knows the size of the whole table.

    `test` and `effects` go through `Tester._cached_rows`, which calls `_compute` for the tuples that are new to it.
    """

    def __init__(self, table: Table, stand_in: Tester, on_complete_rows: CompleteRowsTester) -> None:
        super().__init__(stand_in.null, TupleCache())
        #: For each variable, a bit for each row that is set where the value is missing, packed into bytes.
        self._gaps = [np.packbits(variable.missing) for variable in table.variables]
        self._stand_in = stand_in
        self._on_complete_rows = on_complete_rows

    def test(self, members: Sequence[Member], tuples: Ints) -> Steps[Outcomes]:
        """Return the statistic and the p-value of each tuple. They are 0 and 1 for one that cannot be tested."""
        rows = yield from self._cached_rows(members, tuples)
        return _Results.from_rows(rows).outcomes

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        """Return the strength and the direction of each tuple, which were cached with its test."""
        rows = yield from self._cached_rows(members, tuples)
        return _Results.from_rows(rows).effects

    def n_samples(self, members: Sequence[Member], tuples: Ints) -> Ints:
        """Return the number of complete rows of each tuple."""
        member_gaps = self._member_gaps(members)
        tuples_at_once = max(1, _MOST_GAP_BYTES // member_gaps.shape[1])
        pieces = []
        for start in range(0, len(tuples), tuples_at_once):
            tuple_gaps = np.bitwise_or.reduce(member_gaps[tuples[start : start + tuples_at_once].T])
            pieces.append(np.bitwise_count(tuple_gaps).sum(1, dtype=int))
        n_incomplete: Ints = np.concatenate(pieces)
        return self.null.members.n_samples - n_incomplete

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        """Return each tuple's critical value on its complete rows. It is infinite for one that cannot be tested."""
        critical = np.full(len(tuples), np.inf)
        for group in self._groups(members, tuples):
            critical[group.positions] = yield from group.tester.critical(group.members, group.tuples, alpha)
        return critical

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        """Return the cost of the tests as if there were no gaps, plus that of a table for each pattern of gaps.

        A table costs a fixed amount to set up, the preparation of its members, and one test. The stand-in's `work`
        leaves out the preparation of members, so that is counted only here.
        """
        yield Progress(0)
        patterns = self._patterns(members, tuples)
        without_gaps = yield from self._stand_in.work(members, tuples)
        # Each table makes its own members ready, so a member is paid for once in each pattern that uses it.
        member_work = np.array([self._stand_in.member_work(member) for member in members])
        # A pattern and a member are coded as one number, of which the member is the remainder.
        pattern_and_member = patterns.astype(np.int64)[:, None] * len(members) + tuples
        prepared_members = np.unique(pattern_and_member) % len(members)
        preparing = float(member_work[prepared_members].sum())
        # A table shares no work with the others, so each also pays what a tuple costs on its own. The first tuple
        # serves as a rough guide to that.
        one_tuple = yield from self._stand_in.work(members, tuples[:1])
        n_tables = int(patterns.max()) + 1
        return without_gaps + n_tables * (cost.OWN_TABLE + one_tuple) + preparing

    def member_work(self, member: Member) -> float:
        """Return 0, since `work` counts the members, once for each table."""
        return 0.0

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """Test each group on its own table, and return the rows of the `_Results`."""
        rows = np.tile(_UNTESTED.to_rows(), (len(tuples), 1))
        done = 0
        for group in self._groups(members, tuples):
            testing = group.tester.test(group.members, group.tuples)
            outcomes = yield from subtask(testing, done / len(tuples), len(group.tuples) / len(tuples))
            done += len(group.tuples)
            measuring = group.tester.effects(group.members, group.tuples, outcomes)
            effects = yield from subtask(measuring, done / len(tuples), 0)
            rows[group.positions] = _Results(outcomes, effects).to_rows()
        return rows

    def _groups(self, members: Sequence[Member], tuples: Ints) -> Iterator[_Group]:
        """Yield a group for each pattern of gaps, except for those whose complete rows cannot be tested."""
        patterns = self._patterns(members, tuples)
        by_pattern = np.argsort(patterns, kind="stable")
        group_ends = np.cumsum(np.bincount(patterns))
        for positions in np.split(by_pattern, group_ends[:-1]):
            # Keep only the members that this group's tuples use.
            group_members, group_tuples = in_use(members, tuples[positions])
            variables = sorted({variable for member in group_members for variable in member})
            tester = self._on_complete_rows(variables)
            if tester is None:
                continue
            new_position = {variable: position for position, variable in enumerate(variables)}
            renumbered = [tuple(new_position[variable] for variable in member) for member in group_members]
            yield _Group(positions, tester, renumbered, group_tuples)

    def _patterns(self, members: Sequence[Member], tuples: Ints) -> Ints:
        """Return the number of each tuple's pattern of gaps, counting from 0.

        Members with the same gaps get the same label, and those with none get 0. A tuple's pattern is the set of its
        members' labels other than 0. So tuples with the labels (0, 2, 2) and (2, 0, 0) have the same pattern.
        """
        no_gaps = bytes(len(self._gaps[0]))
        label_of = {no_gaps: 0}
        labels = np.array([label_of.setdefault(gaps.tobytes(), len(label_of)) for gaps in self._member_gaps(members)])
        # Replacing repeats by 0 and sorting again writes equal sets as equal rows.
        label_sets = np.sort(labels[tuples], axis=1)
        is_repeat = np.diff(label_sets, axis=1, prepend=-1) == 0
        label_sets[is_repeat] = 0
        n_labels = len(label_of)
        _, patterns = distinct_rows(np.sort(label_sets, axis=1), n_labels)
        return patterns

    def _member_gaps(self, members: Sequence[Member]) -> Ints:
        """Return, for each member, a mask of the rows in which any of its variables is missing, at 8 rows a byte."""
        gaps = []
        for member in members:
            gaps.append(reduce(or_, (self._gaps[variable] for variable in member)))
        return np.array(gaps)
