"""The questions about a table that take work to answer, and that a view may ask after a search.

A record holds what a search found, and never changes. The caches behind it belong to an `Analysis`, and do change.
`Questions` is the only way from the one to the other: it gives answers, and hands out no cache.

A member is a variable or a cluster of variables, and `parts` are the members of one tuple. A method that returns
`Steps` is a generator, which yields its progress and then returns the answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from .._steps import Steps, finish, subtask
from .._types import Floats, Ints
from ..data.advice.advice import Advice
from ..stats.distances.scores import leading_scores
from ..stats.leads import LaggedRanks, Leads
from ..stats.nulls.flips import Flips
from ..stats.nulls.hypothesis import Draw, Draws, Null
from ..stats.nulls.resampling import drawn
from ..stats.nulls.units import Units
from ..stats.partial import Partial, VariableSet, on_rows
from .analysis import Analysis
from .batches import Batch, Test
from .drivers import Drivers
from .finding import Parts
from .options import SearchOptions

T = TypeVar("T")

#: `held_fixed` uses at most about this many rows. A strength is as good from this many as from more.
MOST_ROWS = 20_000
#: The cost of one draw is taken as the mean over this many, which spreads the cost of getting ready over them.
_COSTED_DRAWS = 1000


class LagProfile(NamedTuple):
    """The strengths of two variables a and b at each lag from 1. Each array has shape (lags,)."""

    #: With a earlier than b.
    forward: Floats
    #: With b earlier than a.
    backward: Floats


@dataclass(frozen=True)
class Questions:
    """What can be asked about one table under one choice of distance.

    Two of these are equal when they wrap the very same `Analysis`, and so give the same answers.
    """

    _analysis: Analysis

    def advice(self) -> tuple[Advice, ...]:
        """Return the advice on the table, the most serious first. It is worked out when first asked for."""
        return self._analysis.advice

    def test_alone(self, settings: SearchOptions, parts: Parts) -> Steps[Test]:
        """Test one tuple for dependence, outside any search.

        The test is the only row of a batch of its own. It has no adjusted p-value, and is never a finding.
        """
        tester, _ = self._analysis.tester(settings)
        tuples = _single_tuple(parts)
        outcomes = yield from tester.test(parts, tuples)
        effects = yield from tester.effects(parts, tuples, outcomes)
        batch = Batch(
            members=parts,
            tuples=tuples,
            outcomes=outcomes,
            effects=effects,
            adjusted=np.full(1, np.nan),
            significant=np.zeros(1, bool),
            is_finding=np.zeros(1, bool),
            n_samples=tester.n_samples(parts, tuples),
            given=tuple(variable.name for variable in self._analysis.table.given),
            n_usable_rows=self._analysis.null.n_used,
        )
        return Test(batch, 0)

    def held_fixed(self, pair: Parts, by: int) -> Partial | None:
        """Return the test of a pair of variables with the variable `by` held fixed, or None if the rows are too few."""
        table = self._analysis.table
        variables = [*pair[0], *pair[1], by]
        rows = table.complete_rows(variables)
        if len(rows) > MOST_ROWS:
            units = Units(table.sampling.take(rows), len(rows))
            rows = rows[units.subsample(MOST_ROWS / len(rows), np.random.default_rng(0))]
        return on_rows(table, self._analysis.members.psis, variables, rows)

    def critical_values(self, settings: SearchOptions, batch: Batch, rows: Sequence[int]) -> Steps[Floats]:
        """Return, for some rows of a batch, the statistic at which each test would turn significant."""
        alpha = batch.threshold(settings.alpha, settings.adjust)
        tuples = batch.tuples[list(rows)]
        if batch.kind.is_lagged:
            leads = self._leads(settings)
            return np.array([leads.critical(leader, follower, alpha) for leader, follower in tuples.tolist()])
        return (yield from self._analysis.tester_of(batch.kind, settings).critical(batch.members, tuples, alpha))

    def drivers(self, settings: SearchOptions, batches: Sequence[Batch]) -> Steps[Drivers]:
        """Return what drives the target of a finished search, given its batches."""
        assert settings.target is not None
        label = f"Finding what drives {settings.target}"
        finder = yield from subtask(self._analysis.driver_finder(settings.target), 0, 0, label)
        return (yield from subtask(finder.drivers(batches, settings), label=label))

    def _leads(self, settings: SearchOptions) -> Leads:
        """Return the finished tests of leads. They are made again if the caches were freed since the search."""
        leads = self._analysis.leads(settings)
        finish(leads.test_all())
        return leads

    def lag_profile(self, settings: SearchOptions, a: int, b: int) -> LagProfile:
        """Return the strength of two variables at each lag, both ways. Each way holds fixed what its test did."""
        leads = self._leads(settings)
        return LagProfile(forward=leads.strengths(a, b), backward=leads.strengths(b, a))

    def lagged_ranks(self, settings: SearchOptions, leader: int, follower: int, lag: int) -> LaggedRanks:
        """Return the points of a plot of what is new in a follower against what was new in a leader, `lag` before."""
        return self._leads(settings).ranks(leader, follower, lag)

    def _null_of(self, settings: SearchOptions, test: Test, given: VariableSet) -> Null:
        """Return a test's null hypothesis. `given` are any variables that the Direct structure held fixed for it."""
        if given:
            return Flips(self._analysis.members, self._analysis.covariates.holding(given))
        return self._analysis.null_of(test.batch.kind, settings)

    def work_per_draw(self, settings: SearchOptions, test: Test, given: VariableSet) -> Steps[float]:
        """Return the estimated cost of one of the draws of `null_draws`, at about a nanosecond a unit."""
        null = self._null_of(settings, test, given)
        work = yield from null.work(test.parts, _single_tuple(test.parts), Draws(Draw.REARRANGE, _COSTED_DRAWS))
        return work / _COSTED_DRAWS

    def null_draws(
        self, settings: SearchOptions, test: Test, given: VariableSet, count: int
    ) -> Steps[tuple[Floats, str]]:
        """Return `count` draws of a test's statistic under its null hypothesis, and the noun for one such draw."""
        if test.batch.kind.is_lagged:
            (leader,), (follower,) = test.parts
            flips = yield from self._leads(settings).null_draws(leader, follower, count)
            return flips, Flips.noun
        null = self._null_of(settings, test, given)
        statistics = yield from drawn(null, test.parts, _single_tuple(test.parts), Draws(Draw.REARRANGE, count))
        return statistics[:, 0], null.noun

    def leading_scores(self, parts: Parts, rows: Ints) -> Steps[Floats]:
        """Return the scores that bring out a tuple's strongest pattern on some rows, with shape (members, rows)."""
        centred = yield from self._analysis.members.centred(parts)
        return (yield from leading_scores(centred, rows))

    def innovation_ranks(self, index: int) -> Floats:
        """Return, for each row, the rank of the part of a series that its own past does not predict."""
        return self._analysis.covariates.factors.ranks(index)

    def complete_for(self, variables: Sequence[int]) -> "Questions | None":
        """Return the same questions about the rows that have all of these variables, or None if those are too few."""
        analysis = self._analysis.complete_for(variables)
        if analysis is None:
            return None
        return Questions(analysis)

    def remembered(self, name: str, compute: Callable[[], T]) -> T:
        """Return what `compute` returns, calling it only the first time that this name is asked for.

        All searches of the table share the result, so it must depend on the table and the distance alone, and
        must not be changed. `Analysis.clear` frees it.
        """
        known = self._analysis.remembered
        if name not in known:
            known[name] = compute()
        result: T = known[name]
        return result


def analysis_of(questions: Questions) -> Analysis:
    """Return the `Analysis` behind the questions. Only the search layer and the widgets may call this."""
    return questions._analysis  # noqa: SLF001


def _single_tuple(parts: Parts) -> Ints:
    """Return the array that lists one tuple of all these members, such as [[0, 1, 2]] for three."""
    return np.arange(len(parts))[None]
