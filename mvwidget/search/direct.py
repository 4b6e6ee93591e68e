"""The Direct structure: Full's pairs, less those that a few other variables explain.

It is the skeleton of the PC algorithm, searched greedily. In each of three rounds every pair, the
weakest first, tries to add one neighbour of either end to its best set so far.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from .._steps import Progress, Steps, subtask
from .._types import Ints
from ..stats import budget
from ..stats.kernels import cost
from ..stats.kernels.strength import Effects
from ..stats.partial import Partial, PartialTests
from .batches import Batch
from .options import SearchOptions

ROUNDS, _FAVOURED, _HOPELESS = 3, 2, 4
_LABEL = "Looking for what explains each pair"
#: From this strength on, a variable is a near copy of another.
_COPY = 0.9
#: Several variables that leave less than this share of a label nearly determine it.
_DETERMINED = 0.2
#: A smaller loss of strength is not worth the words that say what was held fixed.
_CLEARLY = 0.05


@dataclass(frozen=True)
class Skeleton:
    """What became of the pairs, by their rows in the batch."""

    #: Those that went, each with the test that explained it.
    explained: dict[int, Partial]
    #: Those that stay with a clearly lower strength or another direction, each with the test that gave it.
    weakened: dict[int, Partial]
    #: How many stay, unsettled, because the budget ended before they were tried in full.
    n_untried: int
    #: The values of α from the first up to, but not including, the second make the same decisions.
    alpha_range: tuple[float, float]


class _Pair(NamedTuple):
    row: int
    a: int
    b: int


def pruned(tests: PartialTests, settings: SearchOptions, pairs: Batch, *, exact: bool) -> Steps[tuple[Batch, Skeleton]]:
    """The batch with only its direct pairs as findings. `exact` lifts the budget."""
    supports = yield from subtask(tests.supports(), 0, 0, _LABEL)
    run = _Run(tests, supports, settings, pairs, budget.MOST_WORK if exact else budget.DIRECT_BUDGET)
    for done in range(ROUNDS):
        waiting = [pair for pair in run.pairs if pair.row not in run.explained and pair.row not in run.settled]
        for k, pair in enumerate(waiting):
            if run.is_over_budget:
                return run.result(
                    untried=waiting[k:] if done == 0 else [p for p in waiting if p.row not in run.explained]
                )
            yield from run.challenge(pair, (done + k / len(waiting)) / ROUNDS)
    return run.result(untried=[])


class _Run:
    def __init__(
        self,
        tests: PartialTests,
        supports: dict[tuple[int, int], tuple[int, ...]],
        settings: SearchOptions,
        batch: Batch,
        most_work: float,
    ) -> None:
        self.tests, self.settings, self.batch, self._most_work = tests, settings, batch, most_work
        self.supports = supports
        rows = batch.found[np.argsort(batch.effects.strength[batch.found], kind="stable")]
        self.pairs = [_Pair(row, a, b) for row, (a, b) in zip(rows.tolist(), batch.tuples[rows].tolist(), strict=True)]
        self.strength = scipy.spatial.distance.squareform(batch.effects.strength)
        self.joined = scipy.spatial.distance.squareform(batch.is_finding)
        self.explained: dict[int, Partial] = {}
        #: The pairs that have nothing left to try.
        self.settled: set[int] = set()
        #: Of each pair that may stay: its weakest test, its largest p-value, and its best set so far.
        self.weakest: dict[int, Partial] = {}
        self.largest: dict[int, float] = {}
        self.best: dict[int, tuple[int, ...]] = {}
        self.low, self.high, self._n_tests = 0.0, 1.0, 0

    @property
    def is_over_budget(self) -> bool:
        return self._n_tests * cost.of_partial_test(self.tests.n_samples) > self._most_work

    def challenge(self, pair: _Pair, done: float) -> Steps[None]:
        tried = []
        sets: Iterable[tuple[int, ...]] = ((*self.best.get(pair.row, ()), other) for other in self._candidates(pair))
        if (rivals := self.supports.get((pair.a, pair.b))) is not None:
            # Its strength is still to be like that of the others, so one more set is tried for that alone.
            sets = [*[rivals] * bool(rivals), *((*rivals, other) for other in self._common(pair, rivals))]
            self.settled.add(pair.row)
        for given in sets:
            test = self.tests.of(pair.a, pair.b, tuple(sorted(given)))
            self._n_tests += 1
            yield Progress(done, _LABEL)
            if test is None or (len(test.given) > 1 and test.label_share < _DETERMINED):
                continue
            decides = rivals is None or given == rivals
            if test.strength < self.settings.min_strength or (decides and self._goes(test)):
                self.explained[pair.row] = test
                self.joined[pair.a, pair.b] = self.joined[pair.b, pair.a] = False
                return
            self.weakest[pair.row] = min(self.weakest.get(pair.row, test), test, key=lambda test: test.strength)
            tried += [test] * decides
        if tried:
            best = max(tried, key=lambda test: (test.pvalue, -test.strength))
            self.best[pair.row], self.largest[pair.row] = best.given, max(best.pvalue, self.largest.get(pair.row, 0))
        else:
            self.settled.add(pair.row)

    def _goes(self, test: Partial) -> bool:
        if test.pvalue > self.settings.alpha:
            self.high = min(self.high, test.pvalue)
            return True
        self.low = max(self.low, test.pvalue)
        return False

    def _neighbours(self, pair: _Pair, held: tuple[int, ...]) -> Ints:
        _, a, b = pair
        usable, (to_a, to_b) = self.joined[a] | self.joined[b], self.strength[[a, b]]
        usable[[a, b, *held]] = False
        # A near copy of one end would explain all of its links, so it may explain only those that it has more strongly.
        for near, far in ((to_a, to_b), (to_b, to_a)):
            usable &= (near < _COPY) | (far > to_a[b])
        return np.flatnonzero(usable)

    def _common(self, pair: _Pair, held: tuple[int, ...]) -> list[int]:
        """The neighbour that is most strongly tied to both ends, if strongly enough to matter."""
        others, (_, a, b) = self._neighbours(pair, held), pair
        weaker = self.strength[[a, b]].min(0)[others]
        matters = weaker.max(initial=0) > (0.9 if held else 0.5) * self.strength[a, b]
        return [int(others[weaker.argmax()])] if matters else []

    def _candidates(self, pair: _Pair) -> Iterator[int]:
        """The common neighbour, and those that linear partial correlation favours."""
        (_, a, b), held = pair, self.best.get(pair.row, ())
        if not len(others := self._neighbours(pair, held)):
            return
        linear = self.tests.linear(a, b, held, others)
        # A linear partial correlation of many standard errors leaves no hope, unless the link to a neighbour is curved.
        hopeless = max(_HOPELESS / self.tests.n_samples**0.5, 2 * self.settings.min_strength)
        favoured = [int(others[k]) for k in linear.argsort(kind="stable")[:_FAVOURED] if linear[k] < hopeless]
        first = favoured[:1] or [int(others[linear.argmin()])] * (len(held) < ROUNDS - 1)
        yield from dict.fromkeys([*first, *self._common(pair, held), *favoured[1:]])

    def result(self, untried: list[_Pair]) -> tuple[Batch, Skeleton]:
        batch, restored = self.batch, self._last_paths()
        explained = {row: test for row, test in self.explained.items() if row not in restored}
        pvalue, is_bound = batch.outcomes.pvalue.copy(), batch.outcomes.is_bound.copy()
        strength, direction = batch.effects.strength.copy(), batch.effects.direction.copy()
        is_finding, settled = batch.is_finding.copy(), np.ones(len(batch), bool)
        is_finding[list(explained)] = settled[[*restored, *(pair.row for pair in untried)]] = False
        weakened = {}
        for row in self.weakest.keys() - self.explained.keys():
            weakest = self.weakest[row]
            if weakest.strength < strength[row]:
                if weakest.strength < strength[row] - _CLEARLY or weakest.direction != direction[row]:
                    weakened[row] = weakest
                strength[row], direction[row] = weakest.strength, weakest.direction
            if (largest := self.largest.get(row, 0)) > pvalue[row]:
                pvalue[row], is_bound[row] = largest, False
        direct = replace(
            batch,
            outcomes=batch.outcomes._replace(pvalue=pvalue, is_bound=is_bound),
            effects=Effects(strength, direction),
            adjusted=np.maximum(batch.adjusted, pvalue),
            is_finding=is_finding,
            settled=settled,
        )
        return direct, Skeleton(explained, weakened, len(untried), (self.low, self.high))

    def _last_paths(self) -> set[int]:
        """A test that merely lacks rows explains nothing, so the strongest pairs that keep Full's paths come back."""
        group, restored = scipy.sparse.csgraph.connected_components(scipy.sparse.csr_array(self.joined))[1], set()
        for row, a, b in reversed(self.pairs):
            if group[a] != group[b]:
                group[group == group[b]] = group[a]
                restored.add(row)
        return restored
