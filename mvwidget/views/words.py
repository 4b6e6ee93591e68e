"""The short phrases that describe a search and its tests: headings, titles and p-values.

A record is the frozen result of one search. A test is of one tuple, whose parts are variables or clusters (groups of
variables that are treated as one). A finding is a test that is significant and strong enough. A kind of finding other
than plain dependence, such as an interaction, brings its own `words`.

The structure is the user's choice of search: "full", "clustered" or "direct". The Direct structure removes each
dependent pair that a few other variables explain, and `record.skeleton` says what it did. It is None for the other two.

The dial is the setting that decides what is significant. It is α, except with method="consistent", where it is the
constant C in the critical value C·N^(1−β) for N rows.
"""

from collections.abc import Sequence
from functools import cache

from .._text import LEAST_PROBABILITY, abbreviated, counted, listing, probability, sets_of
from ..search.batches import Test
from ..search.finding import Finding, part_name, title
from ..search.kinds import KINDS
from ..search.record import Record, Untested
from ..stats.budget import duration
from ..stats.kernels.cost import time_of
from . import lags
from .palette import DIRECTION_WORDS
from .ranking import featured, ranked

#: If nothing is found in a series of at most this many times, the user is told that the test has little power.
_FEW_TIMES = 200

#: A shortened title divides its room among the finding's variables, but among no more than this many.
_MOST_NAMES_IN_TITLE = 5
#: However little room that leaves, a name keeps this many characters.
_SHORTEST_NAME = 12


def cost(untested: Untested) -> str:
    """Return the size of an untested batch and the time that it would take, as in "120 triples, about a second"."""
    time = untested.work if untested.needs_screen else time_of(untested.work, untested.count)
    return f"{sets_of(untested.order, untested.count)}, {duration(time)}"


def subjects(record: Record) -> str:
    """Return the number of subjects in words, as in "40 subjects". The table must have subjects."""
    numbers = record.table.sampling.subjects
    assert numbers is not None
    # They are numbered from 0, with none skipped.
    return counted(int(numbers.max()) + 1, "subject")


def held_for(record: Record, test: Test) -> tuple[str, ...]:
    """Return the names of the variables that the Direct structure held fixed for one test, without the covariates."""
    if not test.batch.kind.is_lagged:
        return record.held_for(test)
    return tuple(name for name in record.finding(test).given if name not in record.given)


def conditions(record: Record, test: Test | None = None) -> list[str]:
    """Return the phrases, such as "given a", that say what was held fixed in all tests, or in one test."""
    held = record.given
    if test is not None:
        held = held_for(record, test) + held
    phrases = []
    if held:
        phrases.append(f"given {listing(held, quote=False, limit=3)}")
    if "time" in record.table.adjustments:
        # With the option `time`, each test allows for what the variables' own earlier values predict.
        phrases.append("beyond their pasts")
    return phrases


def explainers(record: Record, test: Test) -> str:
    """Return a list, in words, of the variables that explain a pair which Direct removed, or "" for any other test."""
    explanation = record.explanation(test)
    if explanation is None:
        return ""
    return listing(record.names_of(explanation.given), quote=False)


def reversal(record: Record, test: Test) -> str:
    """Return the sentences on a pair whose direction turns round when the Direct structure holds others fixed."""
    finding = record.finding(test)
    a, b = finding.variables
    alike = f"Among rows that are alike in {listing(finding.given, quote=False)}"
    if finding.direction < 0:
        return f"Alone, {a} and {b} rise together. {alike}, {b} falls as {a} rises ({finding.strength:.2f})."
    return f"Alone, {b} falls as {a} rises. {alike}, they rise together ({finding.strength:.2f})."


def title_of(record: Record, finding: Finding) -> str:
    """Return a finding's title, such as "a × b", in the form that its kind asks for."""
    return _title(finding.kind, finding.parts, record.settings.target)


def _title(kind_name: str, parts: Sequence[tuple[str, ...]], target: str | None) -> str:
    """Return the title of a finding of this kind, given the names in each of its parts and the name of any target."""
    kind = KINDS[kind_name]
    if kind.words is None:
        return title(tuple(parts))
    if kind.is_on_target:
        parts = [part for part in parts if part != (target,)]
    return kind.words.title([part_name(part) for part in parts], target)


def remark(record: Record, test: Test) -> str:
    """Return the few words that set a test apart from one of plain dependence, or "" if nothing does.

    A pair is unsettled if the Direct structure keeps it without having shown that it is direct.
    """
    held = held_for(record, test)
    given = f"given {listing(held, quote=False)}" if held else ""
    if test.batch.kind.is_lagged:
        later = f"{lags.span(record, lags.lag_of(test))} later"
        return f"{later}, {given}" if given else later
    if test.batch.kind.words is not None:
        return test.batch.kind.words.label
    if not test.batch.columns["settled"][test.row]:
        return "undecided"
    if not given and test.batch is record.pairs and record.settings.target in record.finding(test).variables:
        return "taken alone"  # The pictures show the target's drivers, which can go the other way.
    return given


def heading(record: Record) -> str:
    """Return a heading with the main settings, such as "Full dependence structure (moments, α = 0.05)"."""
    settings = record.settings
    symbol = "C" if settings.how.uses_c else "α"
    details = [record.method, f"{symbol} = {settings.dial:g}"]
    if settings.min_strength:
        details.append(f"strength ≥ {settings.min_strength:g}")
    if settings.target is not None:
        details.append(f"target {settings.target}")
    return f"{settings.structure.capitalize()} dependence structure ({', '.join(details)})"


def bare(value: float, is_bound: bool) -> str:
    """Return a p-value for a table's cell: "0.03", "≤ 0.03" if it is only an upper bound, or "< 1e-300"."""
    text = probability(value)
    return f"≤ {text}" if is_bound and value >= LEAST_PROBABILITY else text


def stated(value: float, is_bound: bool) -> str:
    """Return a p-value as it follows "p" in a sentence: "= 0.03", "≤ 0.03" or "< 1e-300"."""
    text = bare(value, is_bound)
    has_relation = is_bound or value < LEAST_PROBABILITY
    return text if has_relation else f"= {text}"


def strength(finding: Finding) -> str:
    """Return a finding's strength, with its direction if it has one, as in "strength 0.42, rising"."""
    text = f"strength {finding.strength:.2f}"
    if finding.direction:
        text += f", {DIRECTION_WORDS[finding.direction]}"
    return text


def nothing_found(record: Record) -> list[str]:
    """Return the sentences for a search with no finding: why or where it found none, and which tuple came closest."""
    if any(batch.significant.any() for batch in record.batches):
        closest = record.finding(ranked(record.batches, "strength", descending=True, count=1)[0])
        return [
            f"None reaches the minimum strength of {record.settings.min_strength:g}.",
            f"Closest: {closest}, {strength(closest)}.",
        ]
    # With nothing found, the featured test is the one with the smallest adjusted p-value.
    closest = record.finding(featured(record.batches))
    orders = "in pairs" if record.order_reached == 2 else f"in sets of 2 to {record.order_reached}"
    sentences = [
        f"Searched {len(record.names):,} variables {orders}, with {counted(record.n_tests, 'test')}.",
        f"Closest: {closest}, adjusted p {stated(closest.adjusted_pvalue, closest.is_bound)}.",
    ]
    if _is_short_series(record):
        sentences.append(
            "Allowing for time costs much power in a series this short, so even a strong pair can be missed."
        )
    return sentences


def _is_short_series(record: Record) -> bool:
    """Return whether the tests compare stretches of time, and not whole subjects, and the times are few."""
    sampling = record.table.sampling
    if sampling.times is None or sampling.by_subject:
        return False
    return bool(sampling.times.max() < _FEW_TIMES)


def titles(record: Record, findings: Sequence[Finding], most: int) -> list[str]:
    """Return each finding's title in about `most` characters, with names that can still be told apart."""

    @cache
    def short_names(n_names: int) -> dict[str, str]:
        room = most // n_names - len(" × ")
        return abbreviated(record.names, max(_SHORTEST_NAME, room))

    def shortened(finding: Finding) -> str:
        short = short_names(min(len(finding.variables), _MOST_NAMES_IN_TITLE))
        parts = []
        for part in finding.parts:
            parts.append(tuple(short[name] for name in part))
        target = record.settings.target
        return _title(finding.kind, parts, None if target is None else short[target])

    texts = []
    for finding in findings:
        full = title_of(record, finding)
        texts.append(full if len(full) <= most else shortened(finding))
    return texts
