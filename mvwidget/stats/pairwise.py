"""Testing each tuple on its own complete rows. No mask reaches a kernel: each pattern of gaps gets a table."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Floats, Ints
from ..data.table import Table
from .distances.members import Member
from .kernels import cost
from .kernels.cache import TupleCache
from .kernels.strength import Effects
from .kernels.tuples import distinct_rows, in_use
from .testers import Outcomes, Tester

#: From some variables to a tester on their complete rows, and the variables that its table has.
#: None if those rows are too few.
Alone = Callable[[list[int]], tuple[Tester, list[int]] | None]


class PairwiseTester(Tester):
    """`stand_in` tests a copy of the table whose gaps are filled. It only tells what the work would cost."""

    def __init__(self, table: Table, stand_in: Tester, alone: Alone) -> None:
        super().__init__(stand_in.null, TupleCache())
        self._gaps = [np.packbits(variable.missing) for variable in table.variables]
        self._stand_in, self._alone = stand_in, alone

    def _bits(self, members: Sequence[Member]) -> Ints:
        return np.array([reduce(or_, (self._gaps[i] for i in member)) for member in members])

    def _patterns(self, members: Sequence[Member], tuples: Ints) -> Ints:
        """A number for each tuple, the same for those whose members have the same gaps between them."""
        numbers = {bytes(len(self._gaps[0])): 0}
        own = np.array([numbers.setdefault(bits.tobytes(), len(numbers)) for bits in self._bits(members)])
        sets = np.sort(own[tuples], axis=1)
        sets[np.diff(sets, axis=1, prepend=-1) == 0] = 0
        return distinct_rows(np.sort(sets, axis=1), len(numbers))[1]

    def _groups(self, members: Sequence[Member], tuples: Ints) -> Iterator[tuple[Ints, Tester, list[Member], Ints]]:
        """Each pattern's rows of `tuples`, its tester, and its members and tuples as that numbers them."""
        patterns = self._patterns(members, tuples)
        for rows in np.split(np.argsort(patterns, kind="stable"), np.cumsum(np.bincount(patterns))[:-1]):
            used, some = in_use(members, tuples[rows])
            if (found := self._alone(sorted({i for member in used for i in member}))) is not None:
                place = {variable: k for k, variable in enumerate(found[1])}
                yield rows, found[0], [tuple(place[i] for i in member) for member in used], some

    def _compute(self, members: Sequence[Member], tuples: Ints) -> Steps[Floats]:
        """With the strength and the direction, so that a table need not be made twice."""
        result, done = np.tile([0.0, 1, 0, 0, 0], (len(tuples), 1)), 0
        for rows, tester, used, some in self._groups(members, tuples):
            outcomes = yield from subtask(tester.test(used, some), done / len(tuples), len(rows) / len(tuples))
            effects = yield from subtask(
                tester.effects(used, some, outcomes), (done := done + len(rows)) / len(tuples), 0
            )
            result[rows] = np.transpose([*outcomes, *effects])
        return result

    def effects(self, members: Sequence[Member], tuples: Ints, outcomes: Outcomes) -> Steps[Effects]:
        rows = yield from self._outcomes.get(members, tuples, lambda new: self._compute(members, new))
        return Effects(rows[:, 3], rows[:, 4].astype(int))

    def n_samples(self, members: Sequence[Member], tuples: Ints) -> Ints:
        bits, step = self._bits(members), max(1, 2**22 // len(self._gaps[0]))
        pieces = (np.bitwise_or.reduce(bits[tuples[start : start + step].T]) for start in range(0, len(tuples), step))
        lost: Ints = np.concatenate([np.bitwise_count(piece).sum(1, dtype=int) for piece in pieces])
        return self.null.members.n_samples - lost

    def critical(self, members: Sequence[Member], tuples: Ints, alpha: float) -> Steps[Floats]:
        result = np.full(len(tuples), np.inf)
        for rows, tester, used, some in self._groups(members, tuples):
            result[rows] = yield from tester.critical(used, some, alpha)
        return result

    def work(self, members: Sequence[Member], tuples: Ints) -> Steps[float]:
        yield Progress(0)
        patterns, whole = self._patterns(members, tuples), (yield from self._stand_in.work(members, tuples))
        n_tables, ready = int(patterns.max()) + 1, np.array([self._stand_in.member_work(m) for m in members])
        # Each table makes its own members ready, and a tuple on its own shares no work with others.
        uses = np.unique(patterns.astype(np.int64)[:, None] * len(members) + tuples) % len(members)
        alone = yield from self._stand_in.work(members, tuples[:1])
        return whole + n_tables * (cost.OWN_TABLE + alone) + float(ready[uses].sum())

    def member_work(self, member: Member) -> float:
        return 0.0
