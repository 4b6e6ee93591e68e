"""The Direct structure: the dependent pairs, less those that a few other variables explain.

It is the first half of the PC algorithm, with a shortlist of the sets to hold fixed. In each of three rounds every
pair, the weakest first, adds one neighbour of either end to the sets that it tried last. A quick guess ranks the new
sets, and the best few are tested. The pair is *explained*, and goes, if a test is not significant and leaves little of
it, on ranks and in the plain values. If a test is not significant but leaves more, the pair stays *undecided*.

Two rules keep a true link from being explained by chance:

- An explanation may not be circular. When z explains the pair of a and b, that rests on the links of z with both. So z
  is barred if one of those was itself explained by way of this pair. Otherwise copies would explain each other's links.
- Among many sets, one will often cancel a link between numbers. So if a sparse model of all the variables needs
  the pair beside other predictors, only those predictors can explain it.

A pair that stays is tested once more, given the neighbours that lie on other routes between its ends. It takes all its
numbers from that test. The order of the columns decides nothing, since ties go by the variables' names.
"""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from .._steps import Progress, Steps, subtask
from .._types import Bools, Floats
from ..stats import budget
from ..stats.kernels import cost
from ..stats.partial import Partial, PartialTests, VariableSet
from .batches import Batch
from .options import SearchOptions

#: The most variables that are held fixed for a pair, beyond those of the sparse model.
ROUNDS = 3
#: In a round, a pair tests this many sets. A test that only counts the rows of a small table is this share of one.
_TESTS_A_ROUND = 2
_SHARE_OF_QUICK_TEST = 0.25
#: After the best set, a slow test is not made if the guess at its statistic, which is 1 by chance, is above this.
_HOPELESS = 40
#: Little is left of a pair if its strength falls below this share of its own, or below this strength.
_LITTLE_SHARE = 1 / 3
_LITTLE_STRENGTH = 0.1
#: A test that is not significant with this much left has too few rows, or is blind to the pair.
_STRONG = 1 / 3
#: A straight line between the plain values is beyond doubt from this many standard errors on.
_CLEAR_T = 3.5
#: Strengths and guesses are compared at this many decimals, so that rounding error breaks no tie between copies.
_DECIMALS = 9
_LABEL = "Looking for what explains each pair"


class Doubt(NamedTuple):
    """Why a pair is undecided."""

    #: A test that failed to show the pair.
    test: Partial
    #: What that leaves of the pair's correlation in the plain values.
    correlation: float
    #: Whether the pair's own ends helped to explain a link of the variable that was held fixed.
    is_circular: bool


@dataclass(frozen=True)
class Skeleton:
    """What became of the dependent pairs. The keys are their rows in the batch of pairs."""

    #: The pairs that went, each with the test that explained it.
    explained: dict[int, Partial]
    #: The settled pairs that take their numbers from a test with other variables held fixed, each with that test.
    held: dict[int, Partial]
    #: The undecided pairs.
    doubts: dict[int, Doubt]
    #: How many pairs stay unsettled because the budget ended before they were tried in full.
    n_untried: int
    #: The values of α from the first up to, but not including, the second make the same decisions.
    alpha_range: tuple[float, float]


class _Pair(NamedTuple):
    #: Its row in the batch of pairs.
    row: int
    #: The positions of its ends in the table.
    a: int
    b: int


def pruned(tests: PartialTests, settings: SearchOptions, pairs: Batch, *, exact: bool) -> Steps[tuple[Batch, Skeleton]]:
    """Return the batch of all pairs with only the direct ones as findings, and what became of each dependent pair.

    `exact` lifts the budget.
    """
    strengths = scipy.spatial.distance.squareform(pairs.effects.strength).round(_DECIMALS)
    needed = yield from subtask(tests.needed_pairs(strengths), 0, 0, _LABEL)
    search = _Search(tests, settings, pairs, strengths, needed, budget.MOST_WORK if exact else budget.DIRECT_BUDGET)
    yield from search.run()
    tests.free_regressions()
    skeleton = Skeleton(search.explained, search.held, search.doubts, len(search.untried), search.alpha_range)
    return _direct_batch(pairs, skeleton, search.untried, tests.names), skeleton


@dataclass
class _Search:
    """The state of one search for explanations."""

    tests: PartialTests
    settings: SearchOptions
    batch: Batch
    #: The strengths of all pairs, as a square matrix.
    strengths: Floats
    #: The pairs that the sparse model needs, each with the model's other predictors.
    needed: dict[tuple[int, int], VariableSet]
    #: The work that is still allowed, at about a nanosecond a unit.
    work_left: float
    explained: dict[int, Partial] = field(default_factory=dict)
    held: dict[int, Partial] = field(default_factory=dict)
    doubts: dict[int, Doubt] = field(default_factory=dict)
    untried: list[int] = field(default_factory=list)
    alpha_range: tuple[float, float] = (0.0, 1.0)

    def __post_init__(self) -> None:
        #: Which pairs are dependent, and which of those are still joined by a line.
        self.is_dependent: Bools = scipy.spatial.distance.squareform(self.batch.is_finding)
        self.is_joined: Bools = self.is_dependent.copy()
        #: For the ends of each pair, those of the explained pairs whose explanation rests on it.
        self.resting_on: dict[frozenset[int], list[frozenset[int]]] = {}
        names = self.tests.names
        pairs = [_Pair(row, *self.batch.tuples[row].tolist()) for row in self.batch.found.tolist()]
        pairs.sort(key=lambda pair: (-self.strengths[pair.a, pair.b], sorted([names[pair.a], names[pair.b]])))
        self.weakest_first = pairs[::-1]

    def run(self) -> Steps[None]:
        """Go through the rounds, and then test each pair that stays once more."""
        n_passes = ROUNDS + 1
        #: For each pair, the sets to which its next round adds a variable.
        last_sets = {pair: [self.needed.get((pair.a, pair.b), ())] for pair in self.weakest_first}
        for done in range(n_passes):
            waiting = [pair for pair in self.weakest_first if pair.row not in self.explained]
            for place, pair in enumerate(waiting):
                if self.work_left < 0:
                    rest = waiting[place:] if done == ROUNDS else waiting
                    decided = self.explained.keys() | self.doubts.keys()
                    self.untried = [pair.row for pair in rest if pair.row not in decided]
                    return
                progress = Progress((done + place / len(waiting)) / n_passes, _LABEL)
                if done < ROUNDS:
                    last_sets[pair] = yield from self._round(pair, last_sets[pair], progress)
                elif pair.row not in self.doubts:
                    self._settle(pair)
                    yield progress

    def _round(self, pair: _Pair, last_sets: list[VariableSet], progress: Progress) -> Steps[list[VariableSet]]:
        """Test the pair given the most promising sets that have one more variable, and return those to go on from."""
        if not last_sets:
            return []
        circular = set(self._circular_for(pair))
        last_sets = [given for given in last_sets if circular.isdisjoint(given)]
        is_needed = (pair.a, pair.b) in self.needed
        sets = last_sets if is_needed else self._shortlist(pair, last_sets or [()], self._neighbours(pair))
        goes_on = not is_needed
        for given in sets:
            test = self._test(pair, given)
            yield progress
            if test is None or self._shows_a_link(test):
                continue
            if self._is_little_left(pair, test):
                self._explain(pair, test)
                break
            if not self._holds_too_much(pair, test):
                self._doubt(pair, test)
            if self._left(pair, test) >= _STRONG:
                # The test has missed a strong link. With a larger set it would see still less.
                goes_on = False
        return sets if goes_on else []

    def _settle(self, pair: _Pair) -> None:
        """Give a pair that stays the test from which it takes its numbers, unless that fails to show it."""
        # If a circular variable would explain it, the rows cannot tell which of two links is the direct one. A pair
        # with no neighbour has had no test yet, so it tries the most promising of all the variables.
        may_try = np.full(len(self.is_joined), not self._neighbours(pair).any())
        may_try[self._circular_for(pair)] = True
        may_try[[pair.a, pair.b]] = False
        for given in self._shortlist(pair, [()], may_try)[:1]:
            test = self._test(pair, given)
            if test is not None and not self._shows_a_link(test):
                self._doubt(pair, test)
                return

        others = self._on_other_routes(pair)
        for count in range(len(others), 0, -1):  # The rows may be too few to hold them all fixed.
            test = self._test(pair, tuple(sorted(others[:count])))
            if test is None:
                continue
            if self._shows_a_link(test):
                if self._has_two_directions(pair, test):
                    continue
                self.held[pair.row] = test
            elif self._holds_too_much(pair, test):
                continue
            elif (pair.a, pair.b) not in self.needed and self._is_little_left(pair, test):
                self._explain(pair, test)
            else:
                self._doubt(pair, test)
            return

    def _test(self, pair: _Pair, given: VariableSet) -> Partial | None:
        """Return the test of the pair, or None if the rows are too few; and count its work, whether cached or not."""
        self.work_left -= self._share_of_a_test(pair, given) * cost.of_partial_test(self.tests.n_samples)
        return self.tests.of(pair.a, pair.b, given)

    def _share_of_a_test(self, pair: _Pair, given: VariableSet) -> float:
        return _SHARE_OF_QUICK_TEST if self.tests.is_quick((pair.a, pair.b, *given)) else 1.0

    def _shows_a_link(self, test: Partial) -> bool:
        """Return whether a test is significant and strong enough, and note the values of α at which that changes."""
        if test.strength == 0 or test.strength < self.settings.min_strength:
            return False
        low, high = self.alpha_range
        is_significant = test.pvalue <= self.settings.alpha
        self.alpha_range = (max(low, test.pvalue), high) if is_significant else (low, min(high, test.pvalue))
        return is_significant

    def _left(self, pair: _Pair, test: Partial) -> float:
        """Return what a test leaves of the pair: its strength on ranks or its correlation in the plain values."""
        return max(test.strength, self.tests.line(pair.a, pair.b, test.given).correlation)

    def _is_little_left(self, pair: _Pair, test: Partial) -> bool:
        """Return whether a test leaves less than the user cares about, or else little and nothing beyond doubt."""
        left = self._left(pair, test)
        if left < self.settings.min_strength:
            return True
        little = max(_LITTLE_SHARE * self.strengths[pair.a, pair.b], _LITTLE_STRENGTH)
        return bool(left < little and self.tests.line(pair.a, pair.b, test.given).t < _CLEAR_T)

    def _holds_too_much(self, pair: _Pair, test: Partial) -> bool:
        """Return whether a test given several variables has missed what a straight line puts beyond doubt.

        That happens where they nearly determine a label. It says nothing against the pair.
        """
        return len(test.given) > 1 and self.tests.line(pair.a, pair.b, test.given).t >= _CLEAR_T

    def _has_two_directions(self, pair: _Pair, test: Partial) -> bool:
        """Return whether the pair rises on ranks and falls in the plain values, or the other way round.

        So little is then left of it that a few rows decide, and the test is no basis for a sentence.
        """
        if not test.direction:
            return False
        line = self.tests.line(pair.a, pair.b, test.given)
        return line.correlation > 0 and line.sign == -test.direction

    def _doubt(self, pair: _Pair, test: Partial) -> None:
        """Note that this test leaves the pair undecided, unless an earlier one has."""
        correlation = self.tests.line(pair.a, pair.b, test.given).correlation
        is_circular = not set(test.given).isdisjoint(self._circular_for(pair))
        self.doubts.setdefault(pair.row, Doubt(test, correlation, is_circular))

    def _explain(self, pair: _Pair, test: Partial) -> None:
        """Remove the pair's line, and bar the explanations that would now be circular."""
        self.explained[pair.row] = test
        self.doubts.pop(pair.row, None)
        self.is_joined[pair.a, pair.b] = self.is_joined[pair.b, pair.a] = False
        ends = frozenset((pair.a, pair.b))
        for helper, end in product(test.given, ends):
            self.resting_on.setdefault(frozenset((helper, end)), []).append(ends)

    def _circular_for(self, pair: _Pair) -> list[int]:
        """Return the variables whose pair with either end was explained by way of this pair, at any remove."""
        ends = frozenset((pair.a, pair.b))
        resting: set[frozenset[int]] = set()
        waiting = [ends]
        while waiting:
            new = set(self.resting_on.get(waiting.pop(), ())) - resting
            resting |= new
            waiting += new
        return [variable for other in resting if other & ends for variable in other - ends]

    def _neighbours(self, pair: _Pair) -> Bools:
        """Return which variables may be held fixed for the pair: those joined to either end, but for circular ones."""
        is_neighbour: Bools = self.is_joined[pair.a] | self.is_joined[pair.b]
        is_neighbour[[pair.a, pair.b, *self._circular_for(pair)]] = False
        return is_neighbour

    def _shortlist(self, pair: _Pair, last_sets: list[VariableSet], may_add: Bools) -> list[VariableSet]:
        """Return as many sets as a round may test, the most promising first. Each adds a variable to a last set."""
        guesses: dict[VariableSet, float] = {}
        for given in last_sets:
            is_new = may_add.copy()
            is_new[list(given)] = False
            others = np.flatnonzero(is_new)
            if len(others):
                left = self.tests.guesses(pair.a, pair.b, given, others).round(_DECIMALS)
                for other, guess in zip(others.tolist(), left.tolist(), strict=True):
                    guesses.setdefault(tuple(sorted((*given, other))), guess)

        names = self.tests.names
        shortlist: list[VariableSet] = []
        n_tests = 0.0
        for given in sorted(guesses, key=lambda given: (guesses[given], sorted([names[i] for i in given]))):
            share = self._share_of_a_test(pair, given)
            is_worth_it = share < 1 or guesses[given] * self.tests.n_samples < _HOPELESS
            if n_tests >= _TESTS_A_ROUND or (shortlist and not is_worth_it):
                break
            shortlist.append(given)
            n_tests += share
        return shortlist

    def _on_other_routes(self, pair: _Pair) -> list[int]:
        """Return up to three neighbours that depend on both ends, with the most strongly tied to both first."""
        others = np.flatnonzero(self._neighbours(pair) & self.is_dependent[pair.a] & self.is_dependent[pair.b])
        weaker_tie = np.minimum(self.strengths[pair.a], self.strengths[pair.b])
        return sorted(others.tolist(), key=lambda other: (-weaker_tie[other], self.tests.names[other]))[:ROUNDS]


def _direct_batch(pairs: Batch, skeleton: Skeleton, untried: list[int], names: tuple[str, ...]) -> Batch:
    """Return the batch without the explained pairs as findings, and with each settled pair's own numbers."""
    outcomes, effects = deepcopy(pairs.outcomes), deepcopy(pairs.effects)
    n_samples = pairs.columns["n_samples"].copy()
    given = pairs.columns["given"].copy()
    for row, test in skeleton.held.items():
        outcomes.statistic[row], outcomes.pvalue[row], outcomes.is_bound[row] = test.statistic, test.pvalue, False
        effects.strength[row], effects.direction[row] = test.strength, test.direction
        n_samples[row] = test.n_samples
        given[row] = (*(names[i] for i in test.given), *given[row])

    is_finding = pairs.is_finding.copy()
    is_finding[list(skeleton.explained)] = False
    # A pair can be significant and yet no stronger than chance, as when it rests on one or two rows.
    settled = ~is_finding | (effects.strength > 0)
    settled[[*skeleton.doubts, *untried]] = False
    return replace(
        pairs,
        outcomes=outcomes,
        effects=effects,
        adjusted=np.maximum(pairs.adjusted, outcomes.pvalue),
        is_finding=is_finding,
        n_samples=n_samples,
        settled=settled,
        given=given,
    )
