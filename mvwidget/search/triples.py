"""The screen of a batch of triples that is too large to test.

All the triples are ranked by matrix products (see `kernels.screen`), and the best are tested exactly. Their p-values
are adjusted as though all had been tested, with p = 1 for the rest, so the level holds whatever the screen does.

A member is a variable or a cluster. Which members and triples a batch has depends on α. So that moving α does not
screen them all again, the triples of the *steady* variables, which any usual α leaves in play, are ranked once. Only
those with another member are ranked anew. Work is an estimated cost, in units of about a nanosecond.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._steps import Progress, Steps, subtask
from .._text import counted
from .._types import Bools, Floats, Ints
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels.screen import Ranking, best_of, best_tuples, plan_screen
from ..stats.testers import Tester
from .analysis import Analysis
from .batches import Batch, BatchCache, Candidates
from .options import SearchOptions

#: The most scores of a number, of a vector or a cluster, and of a column of labels. A number's further scores have too
#: little weight in the exact test to make a triple significant.
_NUMBER_SCORES, _VECTOR_SCORES, _LABEL_SCORES = 2, 4, 8
#: The exact tests get this much work, and are between these many.
_WORK_FOR_TESTS = 0.1 * budget.BUDGET
_FEWEST_TESTED, _MOST_TESTED = 50, 2000
#: A pair is dependent at any usual α if its p-value is below this after Bonferroni's adjustment.
_BEYOND_DOUBT = 1e-6
#: The work of a member's scores: a fixed part, and a part for each row.
_WORK_A_MEMBER, _WORK_A_ROW = 2e5, 200


class Plan(NamedTuple):
    """How a batch is to be screened."""

    #: The most scores of a member, and whether that cuts off some that it would otherwise have.
    depth: int
    is_cut: bool
    n_tested: int
    #: The work of the screen and of the exact tests.
    work: float


class TripleScreen:
    """The screens of one search. `pairs` is its batch of all pairs of variables."""

    def __init__(
        self, analysis: Analysis, tester: Tester, cache: BatchCache, settings: SearchOptions, pairs: Batch
    ) -> None:
        self._analysis, self._tester, self._cache = analysis, tester, cache
        self._sure_pairs = pairs.tuples[pairs.outcomes.pvalue * len(pairs) < _BEYOND_DOUBT]
        self._is_clustered = settings.structure == "clustered"
        merged = set(self._sure_pairs.ravel().tolist()) if self._is_clustered else set()
        self._steady = [member for member in analysis.members.singles if member[0] not in merged]

    def _arranged(self, triples: Candidates) -> tuple[list[int], int]:
        """Return the positions of the members with those first whose triples are ranked anew, and their number."""
        known = triples.old or set(self._steady)
        is_known = np.array([member in known for member in triples.members])
        return np.argsort(is_known, kind="stable").tolist(), int(np.count_nonzero(~is_known))

    def plan(self, triples: Candidates, allowance: float) -> Steps[Plan]:
        """Return the most thorough plan whose work is within the allowance, or else the least thorough."""
        members, n_rows = triples.members, self._analysis.table.n_samples
        order, n_leading = self._arranged(triples)
        # The most promising triples share few members, so each costs about as much as one on its own.
        places = np.linspace(0, len(members) - 3, 5).astype(int).tolist()
        each = 0.0
        for place in places:
            each += (yield from self._tester.work(members[place : place + 3], np.arange(3)[None])) / len(places)
        n_tested = int(np.clip(_WORK_FOR_TESTS / each, _FEWEST_TESTED, _MOST_TESTED))
        other_work = n_tested * each + len(members) * (_WORK_A_MEMBER + _WORK_A_ROW * n_rows)

        sizes = [self._n_scores(members[i]) for i in order]
        screen = plan_screen(n_rows, sizes, 3, allowance - other_work, n_leading=n_leading if triples.old else None)
        return Plan(screen.depth, screen.depth < max(sizes), n_tested, screen.work + other_work)

    def best(self, triples: Candidates, plan: Plan) -> Steps[Candidates]:
        """Return the most promising of the triples, not yet tested, as a batch that counts all."""
        members = triples.members
        allowed = _allowed(len(members), triples.barred)
        key = "screened", members, triples.old, np.packbits(allowed).tobytes(), self._is_clustered, plan
        known = self._cache.known(key)
        if known is not None:
            return known

        rankings = []
        if not triples.old:
            steady = yield from self._of_steady(plan)
            position = {member: place for place, member in enumerate(members)}
            places = np.array([position.get(member, -1) for member in self._steady], np.intp)[steady.tuples]
            a, b, c = places.T
            is_in_batch = (places >= 0).all(axis=1) & allowed[a, b] & allowed[a, c] & allowed[b, c]
            rankings.append(Ranking(places[is_in_batch], steady.merits[is_in_batch]))
        order, n_leading = self._arranged(triples)
        others = yield from self._ranked([members[i] for i in order], plan, allowed[np.ix_(order, order)], n_leading)
        rankings.append(Ranking(np.array(order)[others.tuples], others.merits))

        tuples = np.unique(np.sort(best_of(rankings, plan.n_tested).tuples, axis=1), axis=0)
        best = Candidates(members, 3, triples.count, tuples if len(tuples) else None, plan.work)
        self._cache.add(key, best)
        return best

    def _of_steady(self, plan: Plan) -> Steps[Ranking]:
        """Return the ranking of the steady variables' triples, without those that hold a pair beyond doubt."""
        name, remembered = (
            f"triples {self._is_clustered} {plan.depth} {hash(self._sure_pairs.tobytes())}",
            self._analysis.remembered,
        )
        if name not in remembered:
            steady = [index for (index,) in self._steady]
            allowed = _allowed(len(self._analysis.table.variables), [self._sure_pairs])[np.ix_(steady, steady)]
            remembered[name] = yield from self._ranked(self._steady, plan, allowed, len(steady))
        ranking: Ranking = remembered[name]
        return ranking

    def _ranked(self, members: Sequence[Member], plan: Plan, allowed: Bools, n_leading: int) -> Steps[Ranking]:
        """Return the ranking of the triples that have one of the first `n_leading` members."""
        if len(members) < 3 or not n_leading:
            return Ranking(np.empty((0, 3), np.intp), np.empty(0, np.float32))
        scores = []
        for member in members:
            scores.append(self._scores(member, plan.depth).astype(np.float32))
            yield Progress(0)
        ones = np.ones((len(scores[0]), 1))
        steps = best_tuples(scores, [ones], 3, _MOST_TESTED, is_lean=True, n_leading=n_leading, allowed=allowed)
        return (yield from subtask(steps))

    def _n_scores(self, member: Member) -> int:
        metric = self._analysis.members.metric(member)
        is_number = self._analysis.members.orientation(member) != 0
        most = _LABEL_SCORES if metric.is_nominal else _NUMBER_SCORES if is_number else _VECTOR_SCORES
        return max(min(metric.n_levels - 1, most), 1)

    def _scores(self, member: Member, depth: int) -> Floats:
        """Return a member's first scores, clear of what is held fixed. They have variance 1, and are 0 in its gaps."""
        analysis = self._analysis
        covariates = analysis.covariates
        scores = covariates.holding(())[member].scores if analysis.flips else covariates.factors[member]
        scores = scores[:, : min(self._n_scores(member), depth)]
        if analysis.table.has_gaps:
            rows = analysis.table.complete_rows(member)
            observed = np.zeros_like(scores)
            observed[rows] = scores[rows] - scores[rows].sum(axis=0) / max(len(rows), 1)
            scores = observed
        return np.asarray(scores / np.maximum(scores.std(axis=0), 1e-12))

    @staticmethod
    def note(best: Candidates, plan: Plan) -> str:
        """Return the note that tells of a screen, and of what it can miss."""
        assert best.tuples is not None
        misses = "a weak triple, or one that rests on a few extreme values"
        if plan.is_cut:
            misses = f"{misses}, on a bend or on rarer labels"
        return (
            f"All {counted(best.count, 'triple')} were screened, and the best {len(best.tuples):,} were tested. The "
            f"p-values allow for that, but a screen can miss {misses}. exact=True never screens."
        )


def _allowed(n_members: int, barred: Sequence[Ints]) -> Bools:
    """Return whether each two members may be in one triple, given arrays of barred sets."""
    allowed = np.ones((n_members, n_members), bool)
    for sets in barred:
        if sets.shape[1] == 2:
            allowed[sets[:, 0], sets[:, 1]] = allowed[sets[:, 1], sets[:, 0]] = False
    return allowed
