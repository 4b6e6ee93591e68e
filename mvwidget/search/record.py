"""The record: all that one search found and did. Views, plots and exports take this, and nothing else.

A member is a variable or a cluster, given as its variables' positions in the table, and `parts` are the members of one
tuple. A batch is the tuples of one order that were tested together, and a `Test` is one row of a batch. A finding is
a test that is significant and strong enough. The dial is α, or C for the consistent estimator. The Direct structure
removes each dependent pair that a few other variables explain. Work is an estimated cost, at about a nanosecond a unit.

A selection is how a user names a tuple: by a `Finding`, by the names in its parts, or by plain names of variables.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import suggestion
from .._steps import Steps, finish
from ..data.advice.advice import ON_ROWS, Advice, AdviceKind
from ..data.roles import check_name
from ..data.table import Table
from ..stats.distances.binning import Binned
from ..stats.distances.psi import Psi
from ..stats.nulls.chi2 import Doubts, chi2_tail, consistent_critical
from ..stats.partial import Partial
from .batches import Batch, Test
from .direct import Doubt, Skeleton
from .drivers import Drivers
from .finding import COLUMNS, Finding, Parts, as_names, kind_of, variables_in
from .kinds import FindingKind
from .options import SearchOptions
from .questions import Questions, analysis_of

#: With more dependent pairs than this for each variable, the user is advised to try the Direct structure.
_MANY_PAIRS_PER_VARIABLE = 2
#: A chance is capped at this, since the logarithm of 1 − chance must exist.
_ALMOST_CERTAIN = 1 - 1e-16


@dataclass(frozen=True)
class Untested:
    """The batch before which a search stopped: its order, its number of tuples, and what it would have cost."""

    order: int
    count: int
    work: float
    #: Whether the search has screened this batch, so that going on means testing all of it.
    was_screened: bool = False
    #: Whether it has too many tuples to test, so that going on means screening it. `work` is then that of the screen.
    needs_screen: bool = False


@dataclass(frozen=True, eq=False)
class Record:
    """The frozen result of one search. Its fields are plain facts, and `questions` answers whatever takes work."""

    table: Table
    questions: Questions
    #: For each variable: its distance, its transform or None, and whether its values have an order.
    psis: tuple[Psi, ...]
    transforms: tuple[str | None, ...]
    is_ordered: tuple[bool, ...]
    #: Whether the user chose a distance, in place of the default.
    has_chosen_psi: bool
    #: Whether the p-values are those of the user's own tester.
    is_custom: bool
    #: Whether the tests of the structure flipped signs. Otherwise they shuffled rows.
    uses_flips: bool
    #: The seed of all that was drawn at random.
    seed: int
    settings: SearchOptions
    #: The kinds of finding that the user asked for, whether or not any test of them has been made.
    kinds: tuple[FindingKind, ...]
    batches: tuple[Batch, ...]
    #: It is None if nothing was left to test.
    untested: Untested | None
    #: It is False if the work budget ended the search.
    complete: bool
    #: The dials from the first up to, but not including, the second make the same decisions.
    dial_range: tuple[float, float]
    #: The members whose values were binned to save time.
    binned: Binned
    #: The variables for which the χ²₁ limit is a poor guide, if the method rests on it.
    doubts: Doubts
    #: It is 0 if nothing was resampled.
    n_resamples: int
    #: All pairs of variables, before the Direct structure removed any.
    marginal: Batch
    #: What the Direct structure did with the pairs. It is None for the other structures.
    skeleton: Skeleton | None
    #: The variables of which the covariates leave nothing.
    fixed: tuple[str, ...]
    #: Notes on what was held fixed of the clock, and on labels that the tests could not tell apart.
    notes_on_held: tuple[str, ...]
    #: Notes on what only a screen has looked at, and on what was too large to look at.
    notes_on_size: tuple[str, ...]
    #: What its batches were counted to cost, had nothing been cached.
    work: float
    #: It is False for a search that is still going on.
    finished: bool = True
    #: If it is set, `drivers` returns it and works nothing out.
    known_drivers: Drivers | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.table.names

    @property
    def n_samples(self) -> int:
        return self.table.n_samples

    @property
    def method(self) -> str:
        return "custom" if self.is_custom else self.settings.method

    @property
    def n_tests(self) -> int:
        return sum(map(len, self.batches))

    @property
    def n_found(self) -> int:
        return sum(len(batch.found) for batch in self.batches)

    @property
    def n_holding(self) -> int:
        """The number of findings that hold over the whole search. The others could be chance."""
        return sum(int(np.count_nonzero(batch.holds)) for batch in self.batches)

    @property
    def order_reached(self) -> int:
        """The highest order that the search for the structure tested."""
        return max(batch.order for batch in self.searched)

    def consistent_critical(self, test: Test | None = None) -> float:
        """Return the consistent estimator's critical value C·N^(1−β), where N counts a test's rows, or else all."""
        n_samples = self.n_samples if test is None else test.batch.columns["n_samples"].item(test.row)
        return consistent_critical(n_samples, self.settings.c, self.settings.beta)

    @property
    def error_probability(self) -> float:
        """The approximate chance of any false finding, if all the variables are independent.

        It is 1 − Π(1 − chance). Each adjusted batch has one chance, its share of α. With no adjustment each test has
        that chance, and with the consistent estimator each has the χ²₁ tail at the critical value.
        """
        settings = self.settings
        if settings.how.uses_c:
            log_no_error = _log_of_never(float(chi2_tail(self.consistent_critical())), self.n_tests)
        else:
            log_no_error = sum(
                _log_of_never(settings.alpha * batch.share, batch.n_covered if settings.adjust == "none" else 1)
                for batch in self.batches
            )
        return -math.expm1(log_no_error)

    @property
    def pairs(self) -> Batch:
        """The batch of all pairs of variables, with which every search begins."""
        return self.batches[0]

    @property
    def searched(self) -> tuple[Batch, ...]:
        """The batches of the structure itself, without those of further kinds of finding, such as interactions."""
        return tuple(batch for batch in self.batches if batch.kind.is_structural)

    def batches_of(self, kind: FindingKind) -> list[Batch]:
        """Return the batches that test for one kind of finding."""
        return [batch for batch in self.batches if batch.kind is kind]

    @property
    def given(self) -> tuple[str, ...]:
        """The names of the covariates, which every test holds fixed."""
        return tuple(variable.name for variable in self.table.given)

    @property
    def advice(self) -> tuple[Advice, ...]:
        """The advice on the table, the most serious first, and then any advice to try the Direct structure."""
        settings = self.settings
        on_table = self.questions.advice()
        if settings.target is not None:
            on_table = tuple(_beside_target(one, settings.target) for one in on_table)
        n_pairs = int(np.count_nonzero(self.pairs.holds))
        n_variables = len(self.names)
        can_turn_direct = not (settings.structure == "direct" or self.is_custom or settings.how.uses_c)
        if not can_turn_direct or n_pairs <= _MANY_PAIRS_PER_VARIABLE * n_variables:
            return on_table
        text = (
            f"{n_pairs:,} pairs of these {n_variables:,} variables are dependent. "
            "Many may be so only through other variables."
        )
        return (*on_table, Advice(text, {"structure": "direct"}, AdviceKind.DIRECT, "Show direct links"))

    @property
    def rows_look_dependent(self) -> bool:
        """Whether any advice says that the rows depend on each other, which the tests do not allow for."""
        return any(advice.kind in ON_ROWS for advice in self.questions.advice())

    @cached_property
    def drivers(self) -> Drivers | None:
        """What drives the target. It is None if there is no target, or if the search is still going on.

        The first use can take a while. `questions.drivers` does the same work in steps, and keeps it.
        """
        if self.known_drivers is not None:
            return self.known_drivers
        if self.settings.target is None or not self.finished:
            return None
        return finish(self.questions.drivers(self.settings, self.batches), bar=True)

    def complete_for(self, variables: Iterable[int]) -> "Record | None":
        """Return this record on only the rows that have all of these variables, or None if those are too few.

        It is for drawing: its table and its questions change, and its tests stay as they are.
        """
        if not self.table.has_gaps:
            return self
        # A position past the variables is that of a covariate.
        questions = self.questions.complete_for([i for i in variables if i < len(self.names)])
        if questions is None:
            return None
        return replace(self, table=analysis_of(questions).table, questions=questions)

    def explanation(self, test: Test) -> Partial | None:
        """Return the conditional test by which the Direct structure removed this pair, or None if it did not."""
        if self.skeleton is None or test.batch is not self.pairs:
            return None
        return self.skeleton.explained.get(test.row)

    def held_test(self, test: Test) -> Partial | None:
        """Return the conditional test from which a pair of the Direct structure takes its numbers, if it has one."""
        if self.skeleton is None or test.batch is not self.pairs:
            return None
        return self.skeleton.held.get(test.row)

    def held_for(self, test: Test) -> tuple[str, ...]:
        """Return the names of the variables that the Direct structure held fixed for the numbers of a pair."""
        held = self.held_test(test)
        return () if held is None else self.names_of(held.given)

    def doubt(self, test: Test) -> Doubt | None:
        """Return why the Direct structure left a pair undecided, or None if it did not."""
        if self.skeleton is None or test.batch is not self.pairs:
            return None
        return self.skeleton.doubts.get(test.row)

    def is_reversed(self, test: Test) -> bool:
        """Return whether a pair of the Direct structure falls where it rises on its own, or the other way round."""
        if self.held_test(test) is None:
            return False
        return bool(self.pairs.effects.direction[test.row] * self.marginal.effects.direction[test.row] < 0)

    def names_of(self, variables: Iterable[int]) -> tuple[str, ...]:
        """Return the names of the variables at these positions."""
        names = self.names
        return tuple([names[i] for i in variables])

    @cached_property
    def found(self) -> tuple[Test, ...]:
        """The tests that are findings, in the order in which they were made."""
        tests = []
        for batch in self.batches:
            tests += [Test(batch, row) for row in batch.found.tolist()]
        return tuple(tests)

    @property
    def rounds(self) -> list[list[Parts]]:
        """The findings of each batch of the structure that had any. The lists are new each time."""
        rounds = []
        for batch in self.searched:
            if len(batch.found):
                rounds.append([batch.parts(row) for row in batch.found.tolist()])
        return rounds

    def finding(self, test: Test) -> Finding:
        """Return a test as users see it, with names and plain numbers. It need not be significant."""
        parts = test.parts
        columns = test.batch.columns
        return Finding(
            variables=self.names_of(variables_in(parts, test.batch.kind)),
            parts=tuple([self.names_of(part) for part in parts]),
            **{name: columns[name].item(test.row) for name in COLUMNS},
        )

    def test_of(self, parts: Parts, kind: FindingKind | None = None) -> Test | None:
        """Return this search's test of a tuple, or None if it has none.

        A tuple can have a test of each kind. With no `kind`, a finding is preferred, and then a test that is not part
        of the structure. A lagged test is returned only if its kind is asked for, and the order of `parts` then counts.
        """
        tests = []
        for batch in self.batches:
            is_of_kind = batch.kind is kind or (kind is None and not batch.kind.is_lagged)
            if batch.order == len(parts) and is_of_kind and set(parts) <= set(batch.members):
                same = (batch.tuples == [batch.members.index(member) for member in parts]).all(1)
                tests += [Test(batch, row) for row in np.flatnonzero(same).tolist()]
        return max(tests, key=lambda test: (test.is_finding, not test.batch.kind.is_structural), default=None)

    def examined(self, parts: Parts, kind: FindingKind | None = None) -> Steps[Test]:
        """Return the tuple's test in this search or, if it has none, a test of it alone, with no adjusted p-value."""
        test = self.test_of(parts, kind)
        if test is None:
            test = yield from self.questions.test_alone(self.settings, tuple(sorted(parts)))
        return test

    def parts_named(self, selection: Any) -> Parts | None:
        """Return the members that a selection names, as positions, or None if any name is not that of a variable."""
        position = {name: i for i, name in enumerate(self.names)}
        kind = kind_of(selection)
        if kind is not None and kind.is_lagged:
            is_known = set(selection.variables) <= position.keys()
            return tuple((position[name],) for name in selection.variables) if is_known else None
        members = []
        for names in as_names(selection):
            if not names <= position.keys():
                return None
            members.append(tuple(sorted(position[name] for name in names)))
        return tuple(sorted(members))

    def parts_of(self, selection: Any) -> Parts:
        """Return the tuple that a selection names, tested or not. Raise a ValueError if it names no possible tuple.

        Plain names also stand for a finding on clusters that has just those variables, if there is one.
        """
        parts = self.parts_named(selection)
        if parts is None:
            unknown = min(frozenset().union(*as_names(selection)) - set(self.names))
            raise ValueError(
                f"{selection!r} was not tested: {unknown!r} is no variable.{suggestion(unknown, self.names)}"
            )
        variables = variables_in(parts)
        members_overlap = len(set(variables)) < len(variables)
        if len(parts) < 2 or () in parts or members_overlap:
            raise ValueError(f"{selection!r} was not tested: a test has two or more members, which share no variable.")
        is_plain_names = not isinstance(selection, Finding) and all(isinstance(name, str) for name in selection)
        if is_plain_names:
            for batch in self.batches[1:]:
                if batch.kind.is_lagged:
                    continue
                for row in batch.found.tolist():
                    if variables_in(batch.parts(row)) == variables:
                        return batch.parts(row)
        return parts

    def locate(self, selection: Any) -> Test:
        """Return this search's test of a selection, or raise a ValueError if it has none."""
        test = self.test_of(self.parts_of(selection), kind_of(selection))
        if test is None:
            raise ValueError(
                f"{selection!r} was not tested in this search. Choose one of `findings`, or a row of `tests()`."
            )
        return test

    def has(self, test: Test) -> bool:
        """Return whether a test is one of the search's own, and not one that was made alone afterwards."""
        return test.batch in self.batches

    def index_of(self, option: str, name: object) -> int:
        """Return the position of a named variable. If there is none, raise an error that mentions the option."""
        return self.names.index(check_name(option, name, self.names))


def _log_of_never(chance: float, n_trials: int) -> float:
    """Return the logarithm of the probability that an event of this chance occurs in none of the independent trials."""
    return n_trials * math.log1p(-min(chance, _ALMOST_CERTAIN))


def _beside_target(advice: Advice, target: str) -> Advice:
    """Return advice that suits a target: allowing for time gives it up, and nothing may exclude it."""
    if "time" in advice.options:
        text = f"{advice.text} Allowing for time gives up the target."
        return replace(advice, text=text, options=advice.options | {"target": None})
    if target in advice.options.get("exclude", ()):
        return Advice(f"{advice.text} One of them is the target, so choose what to leave out.", {}, advice.kind)
    return advice
