"""The searches for a dependence structure. They know tuples and p-values, and nothing of multivariance.

A member is a variable or a cluster of variables, and the order of a tuple is the number of its members. A batch is the
tuples of one order that are tested, and adjusted, together. A finding is a tuple that is significant and at least as
strong as the user asked. The first two searches are those of Böttcher (2020), doi:10.1515/stat-2020-0001.

- Full: for m = 2, 3, …, test each m-tuple of variables that contains no significant tuple.
- Clustered: test the m-tuples of the current clusters that were not tested before. After a finding, merge its members
  and start again at m = 2. Otherwise go on to m + 1.
- Direct: as Full, but remove the pairs that a few other variables explain.

Given a target, batches of interactions on it follow, and given lags, a batch of leads. Without `max_order`, a search
stops before the batch that would pass its budget of work. Work is an estimated cost, in units of about a nanosecond.
Triples that are too many to test are screened (see `triples`). With a target and too many variables for all their
pairs, only the target's neighbourhood is searched, and that for pairs and interactions.

The dial is α, or C for the consistent estimator. `Steps[X]` is a generator that yields its progress and returns an X.
"""

import hashlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from .._steps import Progress, Steps, subtask
from .._text import counted, sets_of
from .._types import Bools, Floats, Ints
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels import cost
from ..stats.kernels.tuples import avoiding, combinations, extensions
from ..stats.methods import Route
from ..stats.neighbourhood import neighbourhood_note
from ..stats.nulls import chi2
from ..stats.testers import Tester
from .analysis import Analysis
from .batches import WHOLE_SEARCH_LEVEL, Batch, Candidates
from .clusters import merged, regrouped
from .direct import Skeleton, pruned
from .kinds import DEPENDENCE, INTERACTION, LEAD, FindingKind
from .leading import tested_leads
from .options import SearchOptions
from .questions import Questions, analysis_of
from .record import Record, Untested
from .size import REMEDY, estimate, may_screen, needs_neighbourhood, too_many
from .targets import interactions, sizes_for
from .triples import TripleScreen

#: If α is shared over the whole search, the interactions on a target get this part of it, and the structure the rest.
_TARGET_SHARE = 0.5
#: Interactions of three variables are seldom real, so they get only this part of the α of interactions, in any scope.
_SHARE_OF_THREE = 0.25
#: The leads get this part. They need time, which rules out a target.
_LAGS_SHARE = 0.5
#: The first screen of triples may take this much work, even if less of the budget is left. One that the user asked for
#: may take the second figure, and more if its least thorough form needs that.
_LEAST_FOR_SCREEN = 0.4 * budget.BUDGET
_FOR_DEEPER_SCREEN = 4 * budget.BUDGET


def search(
    analysis: Analysis,
    settings: SearchOptions,
    *,
    depth: int | None = None,
    on_batch: Callable[[Record], None] | None = None,
) -> Steps[Record]:
    """Search a table for its dependence structure, and return the record of all that was tested.

    `depth` ends the search as `max_order` would, but changes no batch's share of α. `on_batch` is called with the
    unfinished record before each batch after the first, unless that batch is cached.
    """
    if (yield from needs_neighbourhood(analysis, settings)):
        assert settings.target is not None
        analysis = yield from subtask(analysis.around(settings.target), label=f"Screening for {settings.target}")
    return (yield from _Search(analysis, settings, depth or settings.max_order, on_batch).run())


def search_again(record: Record, settings: SearchOptions) -> Steps[Record]:
    """Search a record's table under other settings, reusing whatever earlier searches of it computed."""
    return search(analysis_of(record.questions), settings)


class _Search:
    """The state of one search while it runs."""

    def __init__(
        self, analysis: Analysis, settings: SearchOptions, depth: int | None, on_batch: Callable[[Record], None] | None
    ) -> None:
        self.analysis = analysis
        self.settings = settings
        #: The highest order to test. With None, the budget decides.
        self.depth = depth
        self.on_batch = on_batch
        self.tester, self.cache = analysis.tester(settings)
        # With fewer than three variables, none can interact.
        self.target = settings.target if len(analysis.table.variables) > 2 else None

        # These become the fields of the record, which describes them.
        self.batches: list[Batch] = []
        self.untested: Untested | None = None
        self.complete = True
        self.doubts = chi2.Doubts()
        self.dial_range = (0.0, settings.most_dial)
        self.marginal: Batch | None = None
        self.skeleton: Skeleton | None = None
        self.notes_on_size: list[str] = []
        self.work = 0.0

        #: The part of the work that counts against the budget.
        self.charged = 0.0
        #: The members whose preparation has been counted already.
        self.prepared: set[Member] = set()

    def run(self) -> Steps[Record]:
        """Run the search that the settings ask for, then look for any interactions and leads, and return the record."""
        members = self.analysis.members
        variables = tuple(members.singles)
        if self.settings.how.route is Route.LIMIT:
            matrices = yield from members.centred(members.singles)
            self.doubts = chi2.doubts(members.table.names, matrices)
        if self.analysis.table.n_unlisted:
            yield from self._neighbourhood(variables)
        elif self.settings.structure == "clustered":
            yield from self._clustered(variables)
        else:
            yield from self._full(variables)
        if self.target is not None:
            yield from self._interactions(self.target)
        if self.settings.lags:
            yield from self._leads()
        return self._record(finished=True)

    def _kinds(self) -> tuple[FindingKind, ...]:
        """Return the kinds of finding that the user asked for, even if the variables are too few to test one."""
        kinds = [DEPENDENCE]
        if self.settings.target is not None:
            kinds.append(INTERACTION)
        if self.settings.lags:
            kinds.append(LEAD)
        return tuple(kinds)

    def _record(self, *, finished: bool) -> Record:
        """Return the record of what has been tested so far, which must include the pairs."""
        members = self.analysis.members
        draws = self.analysis.draws(self.settings)
        is_adjusted = bool(members.table.adjustments)
        highest_order = max(batch.order for batch in self.batches if batch.kind.is_structural)
        # Sign flips use all ranks, whatever was binned to count their cost.
        possibly_binned: list[Member] = []
        if not self.analysis.flips:
            for batch in self.batches:
                possibly_binned += batch.members
        return Record(
            table=self.analysis.table,
            questions=Questions(self.analysis),
            psis=tuple(members.psis),
            transforms=tuple(members.transforms),
            is_ordered=tuple(members.orientation(variable) != 0 for variable in members.singles),
            has_chosen_psi=self.analysis.measure.psi is not None,
            is_custom=self.analysis.measure.tester is not None,
            uses_flips=self.analysis.flips,
            seed=self.analysis.seed,
            settings=self.settings,
            kinds=self._kinds(),
            batches=tuple(self.batches),
            untested=self.untested,
            complete=self.complete,
            dial_range=self.dial_range,
            binned=members.binned(possibly_binned),
            doubts=self.doubts,
            marginal=self.marginal or self.batches[0],
            skeleton=self.skeleton,
            fixed=self.analysis.covariates.fixed() if is_adjusted else (),
            notes_on_held=self.analysis.covariates.notes(highest_order) if is_adjusted else (),
            notes_on_size=tuple(self.notes_on_size),
            work=self.work,
            finished=finished,
            n_resamples=draws.size if draws else 0,
        )

    def _report_so_far(self) -> None:
        """Hand the unfinished record to `on_batch`, if there is a listener and anything to tell."""
        if self.on_batch and self.batches:
            self.on_batch(self._record(finished=False))

    def _full(self, variables: tuple[Member, ...]) -> Steps[None]:
        """Test, order by order, the tuples that contain no significant one. For Direct, also prune the pairs."""
        dependent: list[Ints] = []
        for order in range(2, len(variables) + 1):
            if dependent:
                candidates = self._extensions_of(self.batches[-1], dependent)
            else:
                candidates = self._new_tuples(variables, order)
            if not candidates.count:
                return
            batch = yield from self._test(candidates)
            if batch is None:
                return
            if order == 2 and self.settings.structure == "direct":
                yield from self._prune(batch)
            if batch.n_passed_over:
                return
            if batch.significant.any():
                dependent.append(batch.tuples[batch.significant])

    def _neighbourhood(self, variables: tuple[Member, ...]) -> Steps[None]:
        """Test the pairs of a target's neighbourhood, and adjust also for the target's pairs with all the others.

        Larger tuples are left to the interactions, which allow for having been screened.
        """
        self.notes_on_size.append(neighbourhood_note(self.analysis.table))
        batch = yield from self._test(self._new_tuples(variables, 2))
        if batch is not None and self.settings.structure == "direct":
            yield from self._prune(batch)

    def _prune(self, pairs: Batch) -> Steps[None]:
        """Replace the batch of pairs by one in which those that other variables explain are no findings."""
        if not self.analysis.partial_tests.is_begun:
            self._report_so_far()
        steps = pruned(self.analysis.partial_tests, self.settings, pairs, exact=self.analysis.measure.exact)
        direct_pairs, skeleton = yield from steps
        self.batches[0] = direct_pairs
        self.marginal = pairs
        self.skeleton = skeleton
        self._narrow_dial_range(*skeleton.alpha_range)

    def _interactions(self, target: str) -> Steps[None]:
        """Test two, and then three, of the other variables for an interaction on the target, and add those batches."""
        if not self.analysis.has_model_of(target):
            self._report_so_far()
        null = yield from subtask(self.analysis.interactions(target), label=f"Fitting {target}")
        tester, cache = self.analysis.tester(self.settings, target)
        sizes = sizes_for(null.additive)
        for size in sizes:
            label = f"Testing interactions of {size} variables"
            candidates = cache.known((target, size))
            if candidates is None:
                listing = interactions(null, tester, size, exact=self.analysis.measure.exact)
                candidates = yield from subtask(listing, label=label)
                cache.add((target, size), candidates)
            if candidates.tuples is None:
                assert candidates.work is not None
                if size == 2:
                    budget.check_cost(label, "Use fewer variables, or exact=False.", work=candidates.work)
                self.notes_on_size.append(
                    f"Interactions of three variables were not tested, which would take "
                    f"{budget.duration(candidates.work)}. exact=False screens them."
                )
                return
            yield from _fill_in(candidates, tester, label)
            if size > 2:
                self.batches.append(
                    self._decide(candidates, INTERACTION, _SHARE_OF_THREE * _TARGET_SHARE, _SHARE_OF_THREE)
                )
            else:
                share = _TARGET_SHARE * (1 - _SHARE_OF_THREE if len(sizes) > 1 else 1)
                self.batches.append(self._decide(candidates, INTERACTION, share))

    def _leads(self) -> Steps[None]:
        """Test each variable for leading each other one, and add that batch."""
        leads = self.analysis.leads(self.settings)
        if not leads.is_tested:
            self._report_so_far()
        candidates = yield from subtask(tested_leads(leads, self.analysis.table), label="Testing what leads what")
        self.batches.append(self._decide(candidates, LEAD, _LAGS_SHARE))

    def _clustered(self, members: tuple[Member, ...]) -> Steps[None]:
        """Test the tuples of the current members by rising order. After each finding, merge, and return to pairs."""
        # For each order, these are the members that there were when it last had its turn.
        tested: dict[int, frozenset[Member]] = {}
        order = 2
        while order <= len(members):
            unchanged = tested.get(order, frozenset()) & set(members)
            candidates = self._new_tuples(members, order, unchanged, self._weakly_dependent(members))
            tested[order] = frozenset(members)
            order += 1
            if not candidates.count:
                continue
            batch = yield from self._test(candidates)
            if batch is None:
                return
            if len(batch.found):
                members = merged(members, batch.tuples[batch.found])
                order = 2
                self.untested, self.complete = None, True
            elif batch.n_passed_over:
                return

    def _weakly_dependent(self, members: tuple[Member, ...]) -> list[Ints]:
        """Return the sets of current members that are known to be dependent, though too weakly to be merged.

        Each array has shape (sets, size), and holds positions in `members`.
        """
        sets: list[Ints] = []
        for batch in self.batches:
            if np.count_nonzero(batch.significant) > len(batch.found):
                too_weak = batch.tuples[batch.significant & ~batch.is_finding]
                sets += regrouped(too_weak, batch.members, members)
        return sets

    def _most_tuples(self, order: int) -> int:
        """Return the most tuples of this order that are worth listing, since a batch with more would not be tested."""
        is_asked_for = order == 2 or (self.depth is not None and order <= self.depth)
        if is_asked_for and not self._has_too_many_triples(order):
            return budget.MOST_TUPLES
        return int(budget.BUDGET / cost.TUPLE_CHARGE)

    def _has_too_many_triples(self, order: int) -> bool:
        """Return whether this is order 3 of a table so wide that no `max_order` has all its triples tested."""
        return order == 3 and cost.n_tuples_up_to(len(self.analysis.table.variables), 3) > budget.MOST_TUPLES

    def _new_tuples(
        self, members: tuple[Member, ...], order: int, old: frozenset[Member] = frozenset(), barred: Sequence[Ints] = ()
    ) -> Candidates:
        """Return all tuples of this order, except those whose members are all `old` and those with a `barred` subset.

        Each array in `barred` has shape (sets, size). Tuples that are too many to list are only counted.
        """
        if len(old) < order:
            old = frozenset()
        n_all = math.comb(len(members), order)
        # The cap at all tuples keeps the cache's key the same for most values of max_order.
        most = min(self._most_tuples(order), n_all)

        def make() -> Candidates:
            count = n_all - math.comb(len(old), order)
            if barred:
                count, tuples = avoiding(len(members), order, barred, most)
            else:
                tuples = combinations(len(members), order) if 0 < count <= most else None
            if tuples is None:
                return Candidates(members, order, count, old=old, barred=barred)
            if old:
                is_old = np.array([member in old for member in members])
                tuples = tuples[~is_old[tuples].all(1)]
            count = len(tuples) + self.analysis.table.n_unlisted
            return Candidates(members, order, count, tuples, old=old, barred=barred)

        return self.cache.get((members, order, old, most, _digest(barred)), make)

    def _extensions_of(self, last: Batch, barred: Sequence[Ints]) -> Candidates:
        """Return the tuples of the next order with no `barred` subset, by adding a member to the last batch's."""
        order = last.order + 1
        most = self._most_tuples(order)

        def make() -> Candidates:
            independent = last.tuples[~last.significant]
            count, tuples = extensions(independent, len(last.members), barred, most)
            return Candidates(last.members, order, count, tuples, barred=tuple(barred))

        return self.cache.get((last.members, order, frozenset(), most, _digest(barred)), make)

    def _test(self, candidates: Candidates) -> Steps[Batch | None]:
        """Test a batch, add it to the search, and return it. If the search stops before it, note that and return None.

        Raise a ValueError if a batch that the user asked for is past the hard limits on tuples or work.
        """
        members, order, count = candidates.members, candidates.order, candidates.count
        label = f"Testing {sets_of(order, count)}"
        if candidates.effects is None:
            self._report_so_far()
        yield Progress(0, label)

        if candidates.work is None:
            candidates.work = yield from subtask(self._work_of(candidates), 0, 0, label)
        preparing = sum(self.tester.member_work(member) for member in members if member not in self.prepared)
        work = preparing + candidates.work
        charge = preparing + self.tester.charge(candidates.work, members, count, order)

        # The budget never stops the first batch, nor a search whose depth was given.
        is_costly = bool(self.batches) and self.charged + charge > budget.BUDGET
        is_over_budget = self.depth is None and is_costly
        is_too_deep = self.depth is not None and order > self.depth
        if order == 3 and may_screen(self.analysis, self.settings):
            is_untestable = work > budget.MOST_WORK or (is_costly and self._has_too_many_triples(order))
            if is_untestable or (is_costly and self.settings.max_order is None):
                return (yield from self._screen(candidates, None if is_untestable else work))
        if is_over_budget or is_too_deep:
            self.untested = Untested(order, count, work)
            self.complete = not is_over_budget
            return None
        if candidates.tuples is None:
            raise ValueError(too_many(count, order))
        budget.check_cost(label, REMEDY, work=work)

        self.charged += charge
        self.work += work
        self.prepared.update(members)
        return (yield from self._added(candidates, label))

    def _screen(self, triples: Candidates, work_for_all: float | None) -> Steps[Batch | None]:
        """Screen a batch of triples, test the best, and return those; or return None if the search stops before it.

        `work_for_all` is the work of testing all the triples, or None if that would be refused.
        """
        screen = TripleScreen(self.analysis, self.tester, self.cache, self.settings, self.marginal or self.batches[0])
        has_screened = any(batch.n_passed_over for batch in self.batches)
        allowance = max(budget.BUDGET - self.charged, 0 if has_screened else _LEAST_FOR_SCREEN)
        is_asked_for = self.settings.max_order is not None
        plan = yield from screen.plan(triples, _FOR_DEEPER_SCREEN if is_asked_for else allowance)
        is_screened = self.depth >= 3 if self.depth is not None else plan.work <= allowance

        self.complete = self.depth is not None
        if work_for_all is not None:
            self.untested = Untested(3, triples.count, work_for_all, was_screened=is_screened)
        elif not is_screened:
            deeper = yield from screen.plan(triples, _FOR_DEEPER_SCREEN)
            self.untested = Untested(3, triples.count, deeper.work, needs_screen=True)
        if not is_screened:
            return None

        label = f"Screening {counted(triples.count, 'triple')}"
        best = yield from subtask(screen.best(triples, plan), label=label)
        self.charged += plan.work
        self.work += plan.work
        if best.tuples is None:
            return None
        if not has_screened:
            self.notes_on_size.append(screen.note(best, plan))
        return (yield from self._added(best, f"Testing the best {counted(len(best.tuples), 'triple')}"))

    def _added(self, candidates: Candidates, label: str) -> Steps[Batch]:
        """Test some candidates for dependence, add them to the search as a batch, and return that."""
        yield from _fill_in(candidates, self.tester, label)
        batch = self._decide(candidates, DEPENDENCE, self._share_of_alpha(candidates))
        self.batches.append(batch)
        return batch

    def _work_of(self, candidates: Candidates) -> Steps[float]:
        """Return the work of testing a batch. It is estimated from a sample if the tuples were too many to list."""
        if candidates.tuples is None:
            return estimate(self.tester, candidates.members, candidates.order, candidates.count)
        return self.tester.work(candidates.members, candidates.tuples)

    def _share_of_alpha(self, candidates: Candidates) -> float:
        """Return the next batch's part of α, for use if α is shared over the whole search.

        Batch k gets 1/(k(k + 1)), since 1/2, 1/6, 1/12, … add up to 1. One that must be the last gets the rest, 1/k.
        """
        k = len(self.batches) + 1
        share = 1 / k if self._must_be_last(candidates) else 1 / (k * (k + 1))
        if self.target is not None:
            share *= 1 - _TARGET_SHARE
        if self.settings.lags:
            share *= 1 - _LAGS_SHARE
        return share

    def _must_be_last(self, candidates: Candidates) -> bool:
        """Return whether no batch of the structure can follow this one, whatever it finds."""
        # A finding sends the clustered search back to pairs, so there max_order does not end it.
        at_max_order = self.settings.structure != "clustered" and candidates.order == self.settings.max_order
        return at_max_order or candidates.order == len(candidates.members)

    def _decide(self, candidates: Candidates, kind: FindingKind, of_search: float, alone: float = 1.0) -> Batch:
        """Return the tested candidates as a batch, with the decisions at this dial, and narrow the dial's range.

        The batch's part of α is `of_search` if α is shared over the whole search, and otherwise `alone`.
        """
        assert candidates.outcomes is not None
        assert candidates.effects is not None
        assert candidates.tuples is not None
        settings, outcomes = self.settings, candidates.outcomes
        share = of_search if settings.scope == "search" and not settings.how.uses_c else alone
        if settings.how.uses_c:
            # A statistic is significant if it passes C·N^(1−β), so its decision turns at C = statistic/N^(1−β).
            turning_points = outcomes.statistic / np.maximum(candidates.n_samples, 1) ** (1 - settings.beta)
            significant = turning_points > settings.c
            adjusted = outcomes.pvalue
        else:
            adjusted = candidates.adjusted(settings.adjust)
            if share != 1:
                adjusted = np.minimum(adjusted / share, 1)
            turning_points = adjusted
            significant = adjusted <= settings.alpha
        self._keep_between(turning_points)
        covariates = tuple(variable.name for variable in self.analysis.table.given)
        return Batch(
            members=candidates.members,
            tuples=candidates.tuples,
            outcomes=outcomes,
            effects=candidates.effects,
            adjusted=adjusted,
            significant=significant,
            is_finding=significant & (candidates.effects.strength >= settings.min_strength),
            n_samples=candidates.n_samples,
            given=covariates if candidates.given is None else candidates.given,
            n_usable_rows=self.analysis.null_of(kind, settings).n_used,
            kind=kind,
            share=share,
            work=candidates.work or 0.0,
            lag=candidates.lag,
            n_passed_over=candidates.count - len(candidates.tuples),
            is_clear=self._is_clear(candidates, of_search),
        )

    def _is_clear(self, candidates: Candidates, share: float) -> Bools | bool:
        """Return whether each test is significant over the whole search, of which its batch has this part.

        A user who has chosen to make no adjustment, or to use no p-values, gets none here either.
        """
        settings = self.settings
        if settings.how.uses_c or settings.adjust == "none":
            return True
        adjusted = candidates.adjusted(settings.adjust)
        is_clear = adjusted <= WHOLE_SEARCH_LEVEL * share
        if settings.how.draw is not None:  # A resampled p-value that is a bound is as small as it can be.
            assert candidates.outcomes is not None
            is_clear |= candidates.outcomes.is_bound & (adjusted <= WHOLE_SEARCH_LEVEL)
        return is_clear

    def _keep_between(self, turning_points: Floats) -> None:
        """Narrow the dial's range to the nearest values, on either side of the dial, at which a decision turns."""
        is_passed = turning_points <= self.settings.dial
        below = turning_points[is_passed].max(initial=0)
        above = turning_points[~is_passed].min(initial=math.inf)
        self._narrow_dial_range(float(below), float(above))

    def _narrow_dial_range(self, low: float, high: float) -> None:
        """Intersect the range of dials that give the same decisions with the range from `low` to `high`."""
        known_low, known_high = self.dial_range
        self.dial_range = (max(known_low, low), min(known_high, high))


def _fill_in(candidates: Candidates, tester: Tester, label: str) -> Steps[None]:
    """Compute and store the candidates' p-values and strengths, unless an earlier search did. `label` names the job."""
    members, tuples = candidates.members, candidates.tuples
    assert tuples is not None
    if candidates.outcomes is None:
        candidates.outcomes = yield from subtask(tester.test(members, tuples), label=label)
        yield Progress(1, label)
    if candidates.effects is None:
        if not isinstance(candidates.n_samples, np.ndarray):  # A batch of interactions comes with them.
            candidates.n_samples = tester.n_samples(members, tuples)
        candidates.effects = yield from subtask(tester.effects(members, tuples, candidates.outcomes), 1, 0, label)


def _digest(barred: Sequence[Ints]) -> tuple[tuple[int, bytes], ...]:
    """Return a short, hashable stand-in for arrays of barred sets, to go into the key of a cached batch."""
    return tuple((sets.shape[1], hashlib.sha1(sets.tobytes(), usedforsecurity=False).digest()) for sets in barred)
