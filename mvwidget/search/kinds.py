"""The kinds of finding, each declared once with its words, its mark and its evidence.

A finding is a set of variables whose test was significant. Its kind says what was tested. The structure itself is made
of one kind, dependence. A further kind, such as the interaction of two variables on a target, is looked for after it,
in batches of its own. A batch is the tests of one kind and one order, and the order of a test is the number of
variables, or clusters of variables, in it.

Views, plots, exports and the browser name no kind. They ask the `FindingKind` of a batch, or `KINDS[finding.kind]`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

import numpy as np

from .._text import listing
from ..data.table import Table
from ..stats.nulls.lagged import MOST_SCORES
from ..stats.nulls.scales import MOST_LABELS

#: With fewer rows a subject, taking out each subject's mean distorts the fit to its past (Nickell 1981).
_ROWS_OF_A_SHORT_SERIES = 20


class Mark(NamedTuple):
    """How the graph draws a finding: as a node of some shape or, if its kind is lagged, as an arrow."""

    #: Both js/src/graph/marks.ts and plots/graph.py draw each of these shapes.
    shape: Literal["diamond", "circle", "arrow"]
    #: The text in the node. With None, it is the finding's order.
    sign: str | None = None
    #: With None, the colour is that of a pair's direction, or of a larger finding's order.
    colour: str | None = None


class Evidence(Enum):
    """The picture of the rows that is shown for a finding. views/exhibits.py draws each."""

    #: The variables against each other.
    ROWS = auto()
    #: The target's mean along one variable, with a line for each value of another.
    PROFILES = auto()
    #: The strength at each lag, both ways, and the two variables against each other at the best one.
    LAGS = auto()


class Coverage(NamedTuple):
    """How much of a table one batch covered."""

    table: Table
    target: str | None
    order: int
    #: The number of exact tests, and that of the tuples from which a screen chose those.
    n_tests: int
    n_covered: int
    n_usable_rows: int


@dataclass(frozen=True)
class Words:
    """What is said of a further kind. In each text, "{target}" stands for the target's name."""

    #: The word that stands beside a finding, and in the legend.
    label: str
    #: The tooltip of its entry in the legend.
    hint: str
    #: The heading of a list that has only this kind.
    heading: str
    #: A sentence for a report's paragraph on the method.
    definition: str
    #: The topic of its sentences in the summary.
    topic: str
    #: The summary's sentence if there was nothing to test.
    none_tested: str
    #: The summary's sentence if nothing was found. "{pairs}" stands for the number of tests, as in "3 pairs".
    none_found: str
    #: Return a finding's title, given the names of its members other than the target, and the target.
    title: Callable[[Sequence[str], str | None], str]
    #: Return a finding as a sentence with no full stop, given the names of its `ranking.actors`, and the target.
    statement: Callable[[Sequence[str], str | None], str]
    #: Return the notes on what a batch left out.
    notes: Callable[[Coverage], list[str]]
    #: What to add to "a × b is explained by c" if a, b and c are also a finding of this kind.
    proviso: str = ""


@dataclass(frozen=True, eq=False)
class FindingKind:
    """One kind of finding. Each exists once, so kinds compare by identity."""

    #: What users see as `Finding.kind`, and in the "kind" column of a frame.
    name: str
    #: The letters that end the key of a test, and so tell apart two kinds of test of the same variables.
    key_suffix: str
    #: The "kind" attribute of its vertices in an exported graph.
    vertex: str
    mark: Mark
    evidence: Evidence
    #: Its null hypothesis, in words that can follow "The statistic".
    hypothesis: str
    #: It is None for the kind of the structure, whose words vary with order and direction, and are the views' own.
    words: Words | None = None
    #: Whether it makes up the structure: only such findings form clusters, and can be explained by a smaller set.
    is_structural: bool = False
    #: Whether the target is one of its variables, and its null hypothesis is about the target.
    is_on_target: bool = False
    #: The orders that a further kind can have. A target counts as one of the variables.
    orders: tuple[int, ...] = ()
    #: Whether it relates earlier values of its first member to its second. Its `parts` are then in that order.
    is_lagged: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle and copy a kind by its name, so that it stays the one in `KINDS`."""
        return _named, (self.name,)

    def could_have(self, order: int, *, has_target: bool) -> bool:
        """Return whether plain names of this order, with or without the target, can stand for a further kind's test.

        They never stand for a lagged one, since their order does not count.
        """
        return order in self.orders and not self.is_lagged and (has_target or not self.is_on_target)


def _named(name: str) -> FindingKind:
    """Return the kind of this name. Unpickling calls this."""
    return KINDS[name]


DEPENDENCE = FindingKind(
    name="dependence",
    key_suffix="",
    vertex="finding",
    mark=Mark("diamond"),
    evidence=Evidence.ROWS,
    hypothesis="under independence",
    is_structural=True,
)


def _interaction_title(names: Sequence[str], target: str | None) -> str:
    """Return a title such as "a × b, on y"."""
    return f"{' × '.join(names)}, on {target}"


def _interaction_statement(names: Sequence[str], target: str | None) -> str:
    """Return the sentence for some variables, of which the last is said to have an effect that the others modify."""
    *modifiers, cause = names
    if len(modifiers) == 1:
        return f"The effect of {cause} on {target} differs by {modifiers[0]}"
    return f"The effect of {cause} on {target} differs by the combination of {listing(modifiers, quote=False)}"


def _interaction_notes(coverage: Coverage) -> list[str]:
    """Return a note if the tests left out the rows of the target's rare labels, and one if they were screened."""
    table, target = coverage.table, coverage.target
    notes = []
    column = table.variables[table.names.index(str(target))].columns[0]
    size = coverage.order - 1
    if size == 2 and column.kind == "nominal" and len(np.unique(column.values[~column.missing])) > MOST_LABELS:
        notes.append(
            f"Interactions on '{target}' use the {coverage.n_usable_rows:,} rows of its {MOST_LABELS} commonest labels."
        )
    if coverage.n_tests < coverage.n_covered and not table.n_unlisted:  # Otherwise a note on the whole table says so.
        sets = "pairs" if size == 2 else "triples"
        n_all = math.comb(len(table.names) - 1, size)
        which = f"All {n_all:,}" if coverage.n_covered == n_all else f"{coverage.n_covered:,} of the {n_all:,}"
        notes.append(
            f"{which} {sets} were screened for an interaction on '{target}', and the best {coverage.n_tests:,} were "
            "tested. The p-values allow for that, but a screen can miss a weak one. exact=True tests all."
        )
    return notes


INTERACTION = FindingKind(
    name="interaction",
    key_suffix="i",
    vertex="interaction",
    mark=Mark("circle", sign="×", colour="#8a4fbf"),
    evidence=Evidence.PROFILES,
    hypothesis="with no interaction",
    words=Words(
        label="interaction",
        hint="The effect of one variable on the target differs by another",
        heading="Interactions",
        definition=(
            "An interaction is a part of {target} that no sum of one effect for each variable fits or, for three "
            "variables, for each variable and each pair."
        ),
        topic="Interaction",
        none_tested="No interaction on {target} was tested: that takes two other variables.",
        none_found="No interaction on {target} was found in {pairs}.",
        title=_interaction_title,
        statement=_interaction_statement,
        notes=_interaction_notes,
        proviso=", but for their interaction",
    ),
    is_on_target=True,
    orders=(3, 4),
)


def _lead_title(names: Sequence[str], target: str | None) -> str:
    """Return a title such as "a → b"."""
    return " → ".join(names)


def _lead_statement(names: Sequence[str], target: str | None) -> str:
    """Return the sentence for a leader and its follower."""
    leader, follower = names
    return f"{leader} leads {follower}"


def _lead_notes(coverage: Coverage) -> list[str]:
    """Return a note on short panels, and one on the variables that have more labels than the tests tell apart."""
    table, notes = coverage.table, []
    subjects = table.sampling.subjects
    if subjects is not None and table.n_samples < _ROWS_OF_A_SHORT_SERIES * (subjects.max() + 1):
        notes.append("In series this short, a pair that moves together strongly can falsely seem to lead as well.")
    names = []
    for variable in table.variables:
        if variable.kind == "nominal" and len(variable.columns[0].levels) > MOST_SCORES + 1:
            names.append(variable.name)
    if names:
        notes.append(
            f"Tests of leads see only the {MOST_SCORES} main contrasts among the many labels of {listing(names)}."
        )
    return notes


LEAD = FindingKind(
    name="lead",
    key_suffix="l",
    vertex="lead",
    mark=Mark("arrow", colour="#9a5bd0"),
    evidence=Evidence.LAGS,
    hypothesis="with no lead",
    words=Words(
        label="lead",
        hint="Earlier values of one variable say something about another, beyond its own past",
        heading="Leads",
        definition="One variable leads another if its earlier values say something about it beyond its own past.",
        topic="Leads",
        none_tested="No lead was tested.",
        none_found="No lead was found in {pairs}.",
        title=_lead_title,
        statement=_lead_statement,
        notes=_lead_notes,
    ),
    orders=(2,),
    is_lagged=True,
)

#: Every kind, by name.
KINDS = {kind.name: kind for kind in (DEPENDENCE, INTERACTION, LEAD)}
