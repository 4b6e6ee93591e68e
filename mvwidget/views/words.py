"""A record in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._text import abbreviated, counted, listing, percent, probability
from ..search.batches import Test
from ..search.finding import Finding, part_name, title
from ..search.kinds import KINDS
from ..search.record import Record, Untested
from ..stats.budget import duration
from ..stats.kernels.cost import time_of
from .palette import DIRECTION_WORDS
from .ranking import featured, ranked

_FEW_TIMES = 200


def cost(untested: Untested) -> str:
    return f"{counted(untested.count, 'tuple')}, {duration(time_of(untested.work, untested.count))}"


def counts(record: Record) -> list[str]:
    """The part of the status that stays the same while the structure does."""
    reach = " so far" if not record.finished else f" up to order {record.order_reached}" if record.untested else ""
    return [
        counted(record.n_found, "dependency", "dependencies") if record.n_found else "No dependencies",
        *([f"{counted(len(record.skeleton.explained), 'pair')} explained"] if record.skeleton else []),
        *conditions(record),
        _rows(record) + (", binned" if record.binned.members else ""),
        counted(record.n_tests, "test") + reach,
    ]


def _rows(record: Record) -> str:
    table, fewest, most = record.table, np.min(record.pairs.n_samples), np.max(record.pairs.n_samples)
    rows = counted(int(most), "row") if fewest == most else f"{fewest:,} to {most:,} rows a pair"
    subjects = table.sampling.subjects
    return rows if subjects is None else f"{rows} of {counted(int(subjects.max()) + 1, 'subject')}"


def conditions(record: Record, test: Test | None = None) -> list[str]:
    """What makes all findings, or this one, another than plain dependence."""
    held = (*(record.held_for(test) if test else ()), *record.given)
    given = [f"given {listing(held, quote=False, limit=3)}"] * bool(held)
    return given + ["beyond their pasts"] * ("time" in record.table.adjustments)


def explainers(record: Record, test: Test) -> str:
    """The variables that explain a pair which the Direct structure removed; otherwise ""."""
    partial = record.explanation(test)
    return listing((record.names[i] for i in partial.given), quote=False) if partial else ""


def title_of(record: Record, finding: Finding) -> str:
    """Return a finding's title, such as "a × b", in the form that its kind asks for."""
    kind, target = KINDS[finding.kind], record.settings.target
    if kind.words is None:
        return str(finding)
    parts = list(finding.parts)
    if kind.is_on_target:
        parts = [part for part in parts if part != (target,)]
    return kind.words.title([part_name(part) for part in parts], target)


def remark(record: Record, test: Test) -> str:
    """Return the few words that set a test apart from one of plain dependence, or "" if nothing does."""
    if test.batch.kind.words is not None:
        return test.batch.kind.words.label
    if not test.batch.columns["settled"][test.row]:
        return "unsettled"
    return f"given {listing(held, quote=False)}" if (held := record.held_for(test)) else ""


def status(record: Record) -> list[str]:
    chance = "unknown for this method on these data" if record.doubts.uneven else percent(record.error_probability)
    chance = "unknown, since the rows look dependent" if record.rows_look_dependent else chance
    return [*counts(record), f"chance of any false finding {chance}"]


def status_line(record: Record) -> str:
    return " · ".join(status(record))


def heading(record: Record) -> str:
    settings = record.settings
    dial = f"{'C' if settings.how.uses_c else 'α'} = {settings.dial:g}"
    least = f", strength ≥ {settings.min_strength:g}" if settings.min_strength else ""
    least += "" if settings.target is None else f", target {settings.target}"
    return f"{settings.structure.capitalize()} dependence structure ({record.method}, {dial}{least})"


def figure_title(record: Record) -> str:
    return f"{heading(record)}\n{' · '.join(counts(record))}"


def bare(value: float, is_bound: bool) -> str:
    """A p-value, with a sign only if it is not "="."""
    text = probability(value)
    return f"≤ {text}" if is_bound and not text.startswith("<") else text


def stated(value: float, is_bound: bool) -> str:
    """A p-value with its relation sign."""
    text = bare(value, is_bound)
    return f"= {text}" if text[0].isdigit() else text


def strength(finding: Finding) -> str:
    return f"strength {finding.strength:.2f}" + (f", {DIRECTION_WORDS[finding.direction]}" if finding.direction else "")


def nothing_found(record: Record) -> list[str]:
    if any(batch.significant.any() for batch in record.batches):
        near = record.finding(ranked(record.batches, "strength", True, 1)[0])
        return [
            f"None reaches the minimum strength of {record.settings.min_strength:g}.",
            f"Closest: {near}, {strength(near)}.",
        ]
    near = record.finding(featured(record.batches))
    orders = "pairs" if record.order_reached == 2 else f"orders 2 to {record.order_reached}"
    return [
        f"Searched {counted(record.n_tests, 'tuple')} of {len(record.names)} variables, {orders}.",
        f"Closest: {near}, adjusted p {stated(near.adjusted_pvalue, near.is_bound)}.",
        *_few_stretches(record),
    ]


def _few_stretches(record: Record) -> Iterator[str]:
    sampling = record.table.sampling
    if sampling.times is not None and not sampling.by_subject and sampling.times.max() < _FEW_TIMES:
        yield "Allowing for time costs much power in a series this short, so even a strong pair can be missed."


def titles(record: Record, findings: Sequence[Finding], most: int) -> list[str]:
    """Each in about `most` characters, with names that can still be told apart."""
    sizes = {min(len(finding.variables), 5) for finding in findings}
    short = {size: abbreviated(record.names, max(12, most // size - 3)) for size in sizes}

    def cut(finding: Finding) -> str:
        names = short[min(len(finding.variables), 5)]
        return title(tuple(tuple(names[name] for name in part) for part in finding.parts))

    return [str(finding) if len(str(finding)) <= most else cut(finding) for finding in findings]
