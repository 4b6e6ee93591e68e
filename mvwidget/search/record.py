"""All that one search found and did. Views, plots and exports take this, and nothing else."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import suggestion
from .._steps import Steps
from ..data.advice.advice import ON_ROWS, Advice, AdviceKind
from ..data.roles import check_name
from ..data.table import Table
from ..stats.distances.binning import Binned
from ..stats.distances.psi import Psi
from ..stats.nulls.chi2 import Doubts, chi2_tail, consistent_critical
from ..stats.partial import Partial
from .batches import Batch, Test
from .direct import Skeleton
from .finding import COLUMNS, Finding, Parts, as_names, kind_of
from .kinds import FindingKind
from .options import SearchOptions
from .questions import Questions, analysis_of


@dataclass(frozen=True)
class Untested:
    """The batch at which a search stopped."""

    order: int
    count: int
    work: float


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
    #: The seed of all that was drawn at random.
    seed: int
    settings: SearchOptions
    #: The kinds of finding that the search looks for, whether or not it has come to them yet.
    kinds: tuple[FindingKind, ...]
    batches: tuple[Batch, ...]
    untested: Untested | None
    #: False if the budget ended the search.
    complete: bool
    #: The dials from the first up to, but not including, the second make the same decisions.
    dial_range: tuple[float, float]
    binned: Binned
    doubts: Doubts
    #: 0 if nothing was resampled.
    n_resamples: int
    #: All pairs of variables, before the Direct structure removed any.
    marginal: Batch
    skeleton: Skeleton | None
    #: The variables of which the covariates leave nothing.
    fixed: tuple[str, ...]
    #: What its batches were counted to cost, had nothing been cached.
    work: float
    #: False for a search that is still going on.
    finished: bool = True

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
    def order_reached(self) -> int:
        return max(batch.order for batch in self.searched)

    def consistent_critical(self, test: Test | None = None) -> float:
        """Of one test, or of one that has all the rows."""
        n_samples = self.n_samples if test is None else test.batch.columns["n_samples"].item(test.row)
        return consistent_critical(n_samples, self.settings.c, self.settings.beta)

    @property
    def error_probability(self) -> float:
        """1 − Π(1 − chance) over the batches, or over the tests where these are not adjusted."""
        settings = self.settings
        if settings.how.uses_c:
            chances = [(float(chi2_tail(self.consistent_critical())), self.n_tests)]
        else:
            chances = [(settings.alpha * b.share, len(b) if settings.adjust == "none" else 1) for b in self.batches]
        return -math.expm1(sum(count * math.log1p(-min(chance, 1 - 1e-16)) for chance, count in chances))

    @property
    def pairs(self) -> Batch:
        """Every search begins with all pairs of variables."""
        return self.batches[0]

    @property
    def searched(self) -> tuple[Batch, ...]:
        """The batches of the structure itself."""
        return tuple(batch for batch in self.batches if batch.kind.is_structural)

    def batches_of(self, kind: FindingKind) -> list[Batch]:
        """Return the batches that test for one kind of finding."""
        return [batch for batch in self.batches if batch.kind is kind]

    @property
    def given(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.table.given)

    @property
    def advice(self) -> tuple[Advice, ...]:
        """The most serious first."""
        settings, n_pairs, n, on_table = self.settings, len(self.pairs.found), len(self.names), self.questions.advice()
        if settings.target is not None:
            on_table = tuple(_without_target(one) if "time" in one.options else one for one in on_table)
        if n_pairs <= 2 * n or settings.structure == "direct" or self.is_custom or settings.how.uses_c:
            return on_table
        text = f"{n_pairs:,} pairs of these {n:,} variables are dependent. Many may be so only through other variables."
        return (*on_table, Advice(text, {"structure": "direct"}, AdviceKind.DIRECT, "Show direct links"))

    @property
    def rows_look_dependent(self) -> bool:
        return any(advice.kind in ON_ROWS for advice in self.questions.advice())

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
        """Of a pair that the Direct structure removed."""
        return self.skeleton.explained.get(test.row) if self.skeleton and test.batch is self.pairs else None

    def held_for(self, test: Test) -> tuple[str, ...]:
        """What Direct held fixed for the strength and direction of a pair that stays, if that changed them."""
        partial = self.skeleton.weakened.get(test.row) if self.skeleton and test.batch is self.pairs else None
        return tuple(self.names[i] for i in partial.given) if partial else ()

    @cached_property
    def found(self) -> tuple[Test, ...]:
        return tuple([Test(batch, row) for batch in self.batches for row in batch.found.tolist()])

    @property
    def rounds(self) -> list[list[Parts]]:
        """The findings of each batch of the structure that had any. The lists are new each time."""
        return [[batch.parts(row) for row in batch.found.tolist()] for batch in self.searched if len(batch.found)]

    def finding(self, test: Test) -> Finding:
        names, parts = self.names, test.parts
        return Finding(
            variables=tuple([names[i] for i in sorted(sum(parts, ()))]),
            parts=tuple([tuple([names[i] for i in part]) for part in parts]),
            **{name: test.batch.columns[name].item(test.row) for name in COLUMNS},
        )

    def test_of(self, parts: Parts, kind: FindingKind | None = None) -> Test | None:
        """Return this search's test of a tuple, or None if it has none.

        A tuple can have a test of each kind. With no `kind`, a finding is preferred, and then a test that is not part
        of the structure.
        """
        tests = []
        for batch in self.batches:
            if batch.order == len(parts) and kind in (None, batch.kind) and set(parts) <= set(batch.members):
                same = (batch.tuples == [batch.members.index(member) for member in parts]).all(1)
                tests += [Test(batch, row) for row in np.flatnonzero(same).tolist()]
        return max(tests, key=lambda test: (test.is_finding, not test.batch.kind.is_structural), default=None)

    def examined(self, parts: Parts, kind: FindingKind | None = None) -> Steps[Test]:
        """Return the tuple's test in this search or, if it has none, a test of it alone, with no adjusted p-value."""
        test = self.test_of(parts, kind)
        if test is None:
            test = yield from self.questions.test_alone(self.settings, parts)
        return test

    def parts_named(self, selection: Any) -> Parts | None:
        """The positions of a finding's or a tuple's members, if all the names are variables."""
        wanted, position = as_names(selection), {name: i for i, name in enumerate(self.names)}
        if not frozenset().union(*wanted) <= position.keys():
            return None
        return tuple(sorted(tuple(sorted(position[name] for name in part)) for part in wanted))

    def parts_of(self, selection: Any) -> Parts:
        """The tuple that a finding, its parts or its variables name, tested or not."""
        parts = self.parts_named(selection)
        if parts is None:
            unknown = min(frozenset().union(*as_names(selection)) - set(self.names))
            raise ValueError(
                f"{selection!r} was not tested: {unknown!r} is no variable.{suggestion(unknown, self.names)}"
            )
        if len(parts) < 2 or not all(parts) or len(set(sum(parts, ()))) < len(sum(parts, ())):
            raise ValueError(f"{selection!r} was not tested: a tuple has two or more members, which share no variable.")
        if not isinstance(selection, Finding) and all(isinstance(name, str) for name in selection):
            # Plain names also stand for a finding on clusters.
            later = (batch.parts(row) for batch in self.batches[1:] for row in batch.found.tolist())
            return next((found for found in later if sorted(sum(found, ())) == list(sum(parts, ()))), parts)
        return parts

    def locate(self, selection: Any) -> Test:
        if (test := self.test_of(self.parts_of(selection), kind_of(selection))) is None:
            raise ValueError(
                f"{selection!r} was not tested in this search. Choose one of `findings`, or a row of `tests()`."
            )
        return test

    def has(self, test: Test) -> bool:
        """Whether it is one of the search's own tests."""
        return test.batch in self.batches

    def index_of(self, option: str, name: object) -> int:
        return self.names.index(check_name(option, name, self.names))


def _without_target(advice: Advice) -> Advice:
    text = f"{advice.text} Allowing for time gives up the target."
    return replace(advice, text=text, options=advice.options | {"target": None})
