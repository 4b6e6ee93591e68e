"""The full and the clustered search. They know tuples and p-values, and nothing of multivariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._steps import Progress, Steps, subtask
from .._text import counted
from .._types import Ints
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels import cost
from ..stats.kernels.tuples import combinations, extensions
from .batches import Batch, BatchCache, Candidates, TupleTester
from .options import SearchOptions


@dataclass(frozen=True)
class Untested:
    """The batch at which a search stopped."""

    order: int
    count: int
    work: float


def merged(members: Sequence[Member], links: Sequence[Sequence[int]]) -> tuple[Member, ...]:
    """The clusters that arise when each link's members are joined."""
    root = list(range(len(members)))

    def find(i: int) -> int:
        while root[i] != i:
            root[i] = root[root[i]]
            i = root[i]
        return i

    for first, *others in links:
        for other in others:
            root[find(other)] = find(first)
    clusters: dict[int, list[int]] = {}
    for i, member in enumerate(members):
        clusters.setdefault(find(i), []).extend(member)
    return tuple(sorted(tuple(sorted(cluster)) for cluster in clusters.values()))


def estimate(tester: TupleTester, members: Sequence[Member], order: int, count: int) -> Steps[float]:
    """The work of `count` tuples, judged from those of a few evenly spaced members."""
    size = order
    while size < len(members) and math.comb(size + 1, order) <= 5000:
        size += 1
    tuples = combinations(size, order)
    work = yield from tester.work([members[k * len(members) // size] for k in range(size)], tuples)
    return work * count / len(tuples)


@dataclass
class Search:
    """One run. `unit` is N^(1−β), the consistent estimator's rejection level for C = 1."""

    n_variables: int
    settings: SearchOptions
    tester: TupleTester
    memory: BatchCache
    unit: float

    batches: list[Batch] = field(default_factory=list)
    untested: Untested | None = None
    complete: bool = True
    #: The levels from `low` up to, but not including, `high` make the same decisions.
    low: float = 0.0
    high: float = math.inf
    _spent: float = 0.0
    _paid: set[Member] = field(default_factory=set)

    def run(self) -> Steps[None]:
        members: tuple[Member, ...] = tuple((i,) for i in range(self.n_variables))
        self.high = self.settings.most_dial
        return self._full(members) if self.settings.structure == "full" else self._clustered(members)

    def _full(self, members: tuple[Member, ...]) -> Steps[None]:
        found: list[list[int]] = []
        history: tuple[bytes, ...] = ()
        batch: Batch | None = None
        for order in range(2, len(members) + 1):
            if batch is None or not found:
                candidates = self._all_new(members, order, frozenset())
            else:
                candidates = self._extending(batch, found, (order, history))
            if not candidates.count or (batch := (yield from self._test(candidates))) is None:
                return
            if len(batch.found):
                found += batch.tuples[batch.found].tolist()
                history += (order.to_bytes(4) + batch.tuples[batch.found].tobytes(),)

    def _clustered(self, members: tuple[Member, ...]) -> Steps[None]:
        tested: dict[int, frozenset[Member]] = {}
        order = 2
        while order <= len(members):
            candidates = self._all_new(members, order, tested.get(order, frozenset()) & set(members))
            tested[order] = frozenset(members)
            order += 1
            if candidates.count:
                if (batch := (yield from self._test(candidates))) is None:
                    return
                if len(batch.found):
                    members, order = merged(members, batch.tuples[batch.found].tolist()), 2

    def _most(self, order: int) -> int:
        """The most tuples worth listing: a batch with more would not be tested."""
        if order == 2 or (self.settings.max_order or 0) >= order:
            return budget.MOST_TUPLES
        return int(budget.BUDGET / cost.TUPLE_CHARGE)

    def _all_new(self, members: tuple[Member, ...], order: int, old: frozenset[Member]) -> Candidates:
        """All tuples of this order, but for those whose members are all `old`."""
        old = old if len(old) >= order else frozenset()
        count = math.comb(len(members), order) - math.comb(len(old), order)
        listed = 0 < count <= self._most(order)

        def make() -> Candidates:
            tuples: Ints | None = None
            if listed:
                tuples = combinations(len(members), order)
                if old:
                    tuples = tuples[~np.array([member in old for member in members])[tuples].all(1)]
            return Candidates(members, order, count, tuples)

        return self.memory.get((members, order, old, listed), make)

    def _extending(self, last: Batch, found: list[list[int]], key: object) -> Candidates:
        """The tuples of the next order that contain no finding."""
        most = self._most(last.order + 1)

        def make() -> Candidates:
            clean = last.tuples[~last.significant]
            return Candidates(last.members, last.order + 1, *extensions(clean, len(last.members), found, most))

        return self.memory.get((key, most), make)

    def _test(self, candidates: Candidates) -> Steps[Batch | None]:
        """Test a batch, or note that the search stops before it."""
        members, order, tuples = candidates.members, candidates.order, candidates.tuples
        label = f"Testing {counted(candidates.count, 'tuple')} of order {order}"
        yield Progress(0, label)
        if candidates.work is None:
            counting = (
                self.tester.work(members, tuples)
                if tuples is not None
                else estimate(self.tester, members, order, candidates.count)
            )
            candidates.work = yield from subtask(counting, 0, 0, label)
        work = candidates.work + sum(self.tester.member_work(m) for m in members if m not in self._paid)
        max_order = self.settings.max_order
        over_budget = max_order is None and bool(self.batches) and self._spent + work > budget.BUDGET
        if over_budget or order > (max_order or order):
            self.untested, self.complete = Untested(order, candidates.count, work), not over_budget
            return None
        if tuples is None:
            raise ValueError(too_many(candidates.count, order))
        budget.check_cost(label, REMEDY, work=work)
        self._spent += work
        self._paid.update(members)
        if candidates.outcomes is None:
            candidates.outcomes = yield from subtask(self.tester.test(members, tuples), label=label)
            yield Progress(1, label)
        self.batches.append(self._decide(candidates))
        return self.batches[-1]

    def _decide(self, candidates: Candidates) -> Batch:
        assert candidates.outcomes is not None
        assert candidates.tuples is not None
        settings, scores, share = self.settings, candidates.outcomes, 1.0
        if settings.consistent:
            pvalues, thresholds = scores.pvalue, scores.statistic / self.unit
            significant = thresholds > settings.c
            reached = ~significant
        else:
            pvalues = candidates.adjusted(settings.adjust)
            if settings.scope == "search":
                # Shares 1/2, 1/6, 1/12, … add up to 1. A batch that must be the last takes the rest.
                k = len(self.batches) + 1
                share = 1 / k if candidates.order == len(candidates.members) else 1 / (k * (k + 1))
                pvalues = np.minimum(pvalues / share, 1)
            thresholds = pvalues
            significant = reached = thresholds <= settings.alpha
        self.low = max(self.low, float(thresholds[reached].max(initial=0)))
        self.high = min(self.high, float(thresholds[~reached].min(initial=math.inf)))
        return Batch(candidates.members, candidates.tuples, scores, pvalues, significant, share)


REMEDY = "Lower max_order, use fewer rows, variables or resamples, or allow binning with exact=False."


def too_many(count: int, order: int) -> str:
    return (
        f"A search to order {order} can take {counted(count, 'tuple')}, past the limit of "
        f"{budget.MOST_TUPLES:,}. Lower max_order, leave it at None to stop within the budget, or use fewer variables."
    )
