"""The full, the clustered and the direct search. They know tuples and p-values, and nothing of multivariance."""

import hashlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from .._steps import Progress, Steps, subtask
from .._text import counted
from .._types import Ints
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels import cost
from ..stats.kernels.tuples import avoiding, combinations, extensions
from ..stats.methods import Route
from ..stats.nulls import chi2
from .analysis import Analysis
from .batches import Batch, Candidates
from .clusters import merged, regrouped
from .direct import Skeleton, pruned
from .kinds import DEPENDENCE, INTERACTION, FindingKind
from .options import SearchOptions
from .questions import Questions, analysis_of
from .record import Record, Untested
from .size import REMEDY, estimate, too_many
from .targets import interactions


def search(
    analysis: Analysis,
    settings: SearchOptions,
    *,
    depth: int | None = None,
    on_batch: Callable[[Record], None] | None = None,
) -> Steps[Record]:
    """`depth` ends the search as `max_order` would, but changes no batch's share of α.

    `on_batch` is told what is known before each later batch that has to be computed.
    """
    return _Search(analysis, settings, depth or settings.max_order, on_batch).run()


def search_again(record: Record, settings: SearchOptions) -> Steps[Record]:
    """Search a record's table under other settings, reusing whatever earlier searches of it computed."""
    return search(analysis_of(record.questions), settings)


class _Search:
    """One run."""

    def __init__(
        self, analysis: Analysis, settings: SearchOptions, depth: int | None, on_batch: Callable[[Record], None] | None
    ) -> None:
        self.on_batch = on_batch
        self.analysis, self.settings, self.depth = analysis, settings, depth
        self.tester, self.cache = analysis.tester(settings)
        self.batches: list[Batch] = []
        self.untested: Untested | None = None
        self.complete, self.doubts = True, chi2.Doubts()
        self.low, self.high = 0.0, settings.most_dial
        self.marginal: Batch | None = None
        self.skeleton: Skeleton | None = None
        self._spent = self._work = 0.0
        # With fewer than three variables, none can interact.
        self._target = settings.target if len(analysis.table.variables) > 2 else None
        self._paid: set[Member] = set()

    def run(self) -> Steps[Record]:
        members = self.analysis.members
        if self.settings.how.route is Route.LIMIT:
            self.doubts = chi2.doubts(members.table.names, (yield from members.centred(members.singles)))
        yield from (self._clustered if self.settings.structure == "clustered" else self._full)(tuple(members.singles))
        if self._target is not None:
            yield from self._interactions(tuple(members.singles), self._target)
        return self._record(finished=True)

    def _kinds(self) -> tuple[FindingKind, ...]:
        """Return the kinds of finding that this search looks for."""
        kinds = [DEPENDENCE]
        if self._target is not None:
            kinds.append(INTERACTION)
        return tuple(kinds)

    def _record(self, *, finished: bool) -> Record:
        members, draws = self.analysis.members, self.analysis.draws(self.settings)
        return Record(
            table=self.analysis.table,
            questions=Questions(self.analysis),
            psis=tuple(members.psis),
            transforms=tuple(members.transforms),
            is_ordered=tuple(members.orientation(variable) != 0 for variable in members.singles),
            has_chosen_psi=self.analysis.measure.psi is not None,
            is_custom=self.analysis.measure.tester is not None,
            seed=self.analysis.seed,
            settings=self.settings,
            kinds=self._kinds(),
            batches=tuple(self.batches),
            untested=self.untested,
            complete=self.complete,
            dial_range=(self.low, self.high),
            # Sign flips use all ranks, whatever was binned to count their cost.
            binned=members.binned(m for batch in self.batches for m in batch.members if not members.table.adjustments),
            doubts=self.doubts,
            marginal=self.marginal or self.batches[0],
            skeleton=self.skeleton,
            fixed=self.analysis.covariates.fixed() if members.table.adjustments else (),
            work=self._work,
            finished=finished,
            n_resamples=draws.size if draws else 0,
        )

    def _full(self, members: tuple[Member, ...]) -> Steps[None]:
        barred: list[Ints] = []
        for order in range(2, len(members) + 1):
            candidates = self._extending(self.batches[-1], barred) if barred else self._all_new(members, order)
            if not candidates.count or (batch := (yield from self._test(candidates))) is None:
                return
            if order == 2 and self.settings.structure == "direct":
                yield from self._prune(batch)
            if batch.significant.any():
                barred.append(batch.tuples[batch.significant])

    def _prune(self, pairs: Batch) -> Steps[None]:
        if self.on_batch and not self.analysis.partial_tests.is_begun:
            self.on_batch(self._record(finished=False))
        steps = pruned(self.analysis.partial_tests, self.settings, pairs, exact=self.analysis.measure.exact)
        self.batches[0], self.skeleton = yield from steps
        self.marginal, (low, high) = pairs, self.skeleton.alpha_range
        self.low, self.high = max(self.low, low), min(self.high, high)

    def _interactions(self, members: tuple[Member, ...], target: str) -> Steps[None]:
        tester, cache = self.analysis.tester(self.settings, target)
        strengths, index = (self.marginal or self.batches[0]).effects.strength, self.analysis.table.names.index(target)
        listed = yield from interactions(tester, members, index, strengths, exact=self.analysis.measure.exact)
        candidates = cache.get(target, lambda: listed)
        if self.on_batch and candidates.effects is None:
            self.on_batch(self._record(finished=False))
        yield from self._compute(candidates, f"Testing {counted(candidates.count, 'interaction')}", target)
        self.batches.append(self._decide(candidates, 0.5, INTERACTION))

    def _clustered(self, members: tuple[Member, ...]) -> Steps[None]:
        tested: dict[int, frozenset[Member]] = {}
        order = 2
        while order <= len(members):
            candidates = self._all_new(
                members, order, tested.get(order, frozenset()) & set(members), self._weak(members)
            )
            tested[order] = frozenset(members)
            order += 1
            if candidates.count:
                if (batch := (yield from self._test(candidates))) is None:
                    return
                if len(batch.found):
                    members, order = merged(members, batch.tuples[batch.found]), 2

    def _weak(self, members: tuple[Member, ...]) -> list[Ints]:
        """The sets of members that are known to be dependent, though too weakly to be merged."""
        batches = (batch for batch in self.batches if np.count_nonzero(batch.significant) > len(batch.found))
        return [
            sets for b in batches for sets in regrouped(b.tuples[b.significant & ~b.is_finding], b.members, members)
        ]

    def _most(self, order: int) -> int:
        """The most tuples worth listing: a batch with more would not be tested."""
        if order == 2 or (self.depth or 0) >= order:
            return budget.MOST_TUPLES
        return int(budget.BUDGET / cost.TUPLE_CHARGE)

    def _all_new(
        self, members: tuple[Member, ...], order: int, old: frozenset[Member] = frozenset(), barred: Sequence[Ints] = ()
    ) -> Candidates:
        """All tuples of this order, but for those whose members are all `old` and those that contain a barred set."""
        old = old if len(old) >= order else frozenset()
        most = min(self._most(order), math.comb(len(members), order))  # so that max_order is seldom in the key

        def make() -> Candidates:
            count = math.comb(len(members), order) - math.comb(len(old), order)
            if barred:
                count, tuples = avoiding(len(members), order, barred, most)
            else:
                tuples = combinations(len(members), order) if 0 < count <= most else None
            if tuples is not None and old:
                tuples = tuples[~np.array([member in old for member in members])[tuples].all(1)]
            return Candidates(members, order, count if tuples is None else len(tuples), tuples)

        return self.cache.get((members, order, old, most, _digest(barred)), make)

    def _extending(self, last: Batch, barred: Sequence[Ints]) -> Candidates:
        """The tuples of the next order that contain no significant one."""
        order, most = last.order + 1, self._most(last.order + 1)

        def make() -> Candidates:
            clean = last.tuples[~last.significant]
            return Candidates(last.members, order, *extensions(clean, len(last.members), barred, most))

        return self.cache.get((last.members, order, frozenset(), most, _digest(barred)), make)

    def _test(self, candidates: Candidates) -> Steps[Batch | None]:
        """Test a batch, or note that the search stops before it."""
        members, order, tuples = candidates.members, candidates.order, candidates.tuples
        label = f"Testing {counted(candidates.count, 'tuple')} of order {order}"
        if self.on_batch and self.batches and candidates.effects is None:
            self.on_batch(self._record(finished=False))
        yield Progress(0, label)
        if candidates.work is None:
            counting = (
                self.tester.work(members, tuples)
                if tuples is not None
                else estimate(self.tester, members, order, candidates.count)
            )
            candidates.work = yield from subtask(counting, 0, 0, label)
        getting_ready = sum(self.tester.member_work(m) for m in members if m not in self._paid)
        work = getting_ready + candidates.work
        charge = getting_ready + self.tester.charge(candidates.work, members, candidates.count, order)
        over_budget = self.depth is None and bool(self.batches) and self._spent + charge > budget.BUDGET
        if over_budget or order > (self.depth or order):
            self.untested, self.complete = Untested(order, candidates.count, work), not over_budget
            return None
        if tuples is None:
            raise ValueError(too_many(candidates.count, order))
        budget.check_cost(label, REMEDY, work=work)
        self._spent, self._work = self._spent + charge, self._work + work
        self._paid.update(members)
        yield from self._compute(candidates, label)
        # Shares 1/2, 1/6, 1/12, … add up to 1. A batch that must be the last takes the rest. Interactions have half.
        k = len(self.batches) + 1
        share = (1 / k if self._must_be_last(candidates) else 1 / (k * (k + 1))) / (1 if self._target is None else 2)
        self.batches.append(self._decide(candidates, share, DEPENDENCE))
        return self.batches[-1]

    def _compute(self, candidates: Candidates, label: str, target: str | None = None) -> Steps[None]:
        members, tuples, tester = candidates.members, candidates.tuples, self.analysis.tester(self.settings, target)[0]
        assert tuples is not None
        if candidates.outcomes is None:
            candidates.outcomes = yield from subtask(tester.test(members, tuples), label=label)
            yield Progress(1, label)
        if candidates.effects is None:
            candidates.n_samples = tester.n_samples(members, tuples)
            candidates.effects = yield from subtask(tester.effects(members, tuples, candidates.outcomes), 1, 0, label)

    def _must_be_last(self, candidates: Candidates) -> bool:
        # A finding sends the clustered search back to pairs, so there max_order does not end it.
        at_max_order = self.settings.structure != "clustered" and candidates.order == self.settings.max_order
        return at_max_order or candidates.order == len(candidates.members)

    def _decide(self, candidates: Candidates, share: float, kind: FindingKind) -> Batch:
        """`share` is its part of α, if that is shared over the search."""
        assert candidates.outcomes is not None
        assert candidates.effects is not None
        assert candidates.tuples is not None
        settings, outcomes = self.settings, candidates.outcomes
        share = share if settings.scope == "search" and not settings.how.uses_c else 1.0
        if settings.how.uses_c:
            unit = np.maximum(candidates.n_samples, 1) ** (1 - settings.beta)
            pvalues, thresholds = outcomes.pvalue, outcomes.statistic / unit
            significant = thresholds > settings.c
            reached = ~significant
        else:
            pvalues = candidates.adjusted(settings.adjust)
            thresholds = pvalues = pvalues if share == 1 else np.minimum(pvalues / share, 1)
            significant = reached = thresholds <= settings.alpha
        self.low = max(self.low, float(thresholds[reached].max(initial=0)))
        self.high = min(self.high, float(thresholds[~reached].min(initial=math.inf)))
        return Batch(
            members=candidates.members,
            tuples=candidates.tuples,
            outcomes=outcomes,
            effects=candidates.effects,
            adjusted=pvalues,
            significant=significant,
            is_finding=significant & (candidates.effects.strength >= settings.min_strength),
            n_samples=candidates.n_samples,
            n_usable_rows=self.analysis.null_of(kind, settings).n_used,
            kind=kind,
            share=share,
            work=candidates.work or 0.0,
        )


def _digest(barred: Sequence[Ints]) -> tuple[tuple[int, bytes], ...]:
    return tuple((sets.shape[1], hashlib.sha1(sets.tobytes(), usedforsecurity=False).digest()) for sets in barred)
