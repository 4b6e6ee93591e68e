"""What is said of one tuple, above its charts."""

from typing import Any

from .._steps import Steps
from .._text import counted, listing
from ..search.batches import Test
from ..search.finding import key
from ..search.questions import MOST_ROWS
from ..search.record import Record
from ..search.robustness import is_well_explained, near_misses
from . import exhibits, summary, words
from .palette import DIRECTION_WORDS
from .ranking import featured


def opening(record: Record) -> Test:
    """What the panel shows until something is selected."""
    return summary.lead(record) or featured(record.batches)


def about(record: Record, test: Test) -> dict[str, Any]:
    """The shape is `About` in js/src/types.ts."""
    finding, tested = record.finding(test), record.has(test)
    own_words = test.batch.kind.words
    facts = [
        words.strength(finding),
        *words.conditions(record, test),
        f"order {finding.order}" if own_words is None else own_words.label,
        f"statistic {finding.statistic:,.2f}",
        f"p {words.stated(finding.pvalue, finding.is_bound)}",
    ]
    facts += [counted(finding.n_samples, "row")] * record.table.has_gaps
    if tested and not record.settings.how.uses_c:
        facts.append(f"adjusted p {words.stated(finding.adjusted_pvalue, finding.is_bound)}")
    title = words.title_of(record, finding)
    return {"title": title, "verdict": _verdict(record, test), "facts": facts, "warning": _warning(record, test)}


def _verdict(record: Record, test: Test) -> str:
    if test.is_finding:
        return ""
    if record.explanation(test):
        return "explained"
    return "too weak" if test.significant else "not significant" if record.has(test) else "not searched"


def _warning(record: Record, test: Test) -> str:
    if not record.has(test):
        return f"{_why_untested(record, test)} Its p-value is that of a test on its own."
    if partial := record.explanation(test):
        them = "it" if len(partial.given) == 1 else "them"
        return (
            f"Explained by {words.explainers(record, test)}: with {them} held fixed, the strength is "
            f"{partial.strength:.2f} (p {words.stated(partial.pvalue, is_bound=False)})."
        ) + ("" if is_well_explained(record, test) else " Much of it is left, so the rows may be too few to show it.")
    if not record.finding(test).settled:
        return "It is not settled whether this pair is direct: other variables may explain it."
    misses = [record.finding(miss) for miss in near_misses(record, test)] if test.is_finding else []
    named = listing((f"{miss} (p {words.stated(miss.pvalue, miss.is_bound)})" for miss in misses), quote=False, limit=3)
    was = "was a near miss" if len(misses) == 1 else "were near misses"
    return f"{named} {was} and may explain this finding." if misses else ""


def _why_untested(record: Record, test: Test) -> str:
    parts = test.parts
    home = {variable: k for k, member in enumerate(parts) for variable in member}
    for batch in record.searched:
        inside = [k for k, member in enumerate(batch.members) if home.keys() >= set(member)]
        rows = batch.within(inside, batch.significant)
        for inner in (Test(batch, row) for row in rows[batch.effects.strength[rows].argsort()[::-1]].tolist()):
            if len({home[variable] for member in inner.parts for variable in member}) > 1:
                return f"The search skipped it, since it holds {record.finding(inner)}, which is dependent already."
    if not record.finished:
        return "The search has not come to it yet."
    if not any(set(parts) <= set(batch.members) for batch in record.searched if batch.order >= len(parts)):
        if len(parts) > record.order_reached and record.untested:
            return f"The search stopped before order {len(parts)}."
        if record.settings.structure == "clustered":
            return "At that point its variables were merged into other clusters."
    return "This search tests variables, not clusters." if len(home) > len(parts) else "The search stopped before it."


def splitters(record: Record, test: Test) -> list[str]:
    """The variables by which it can be split: any other column, if it is a pair of columns."""
    if len(test.parts) > 2 or not all(exhibits.is_plain(record, part) for part in test.parts):
        return []
    names = enumerate((*record.names, *record.given))
    return [name for i, name in names if (i,) not in test.parts and exhibits.is_plain(record, (i,))]


def first_split(record: Record, test: Test) -> str | None:
    """A pair opens split by what explains it or, failing that, by what was held fixed."""
    partial, offered = record.explanation(test), splitters(record, test)
    wanted = (*(record.names[i] for i in (partial.given if partial else ())), *record.held_for(test), *record.given)
    return next((name for name in wanted if name in offered), None)


def split(record: Record, test: Test, by: str, up: str | None = None) -> Steps[dict[str, Any]]:
    """The shape is `Split` in js/src/types.ts."""
    index = (*record.names, *record.given).index(by)
    exhibit = yield from exhibits.of_split(record, test.parts, index, up)
    if by in record.given:
        return {"by": by, "text": f"{by} is held fixed in every test.", "together": None, "exhibit": exhibit}
    sampled = f", on {MOST_ROWS:,} rows drawn at random" * (record.n_samples > MOST_ROWS)
    if record.held_for(test) == (by,):
        text = f"Without {by} held fixed, the strength is {record.marginal.effects.strength[test.row]:.2f}."
    elif (explained := record.explanation(test)) and explained.given == (index,):
        text = ""  # the warning has said it
    elif (held := record.questions.held_fixed(test.parts, index)) is None:
        text = f"There are too few rows to hold {by} fixed."
    else:
        way = f", {DIRECTION_WORDS[held.direction]}" if held.direction else ""
        pvalue = words.stated(held.pvalue, is_bound=False)
        text = f"With {by} held fixed, the strength is {held.strength:.2f}{way} (p {pvalue}{sampled})."
    return {
        "by": by,
        "text": text,
        "together": key(tuple(sorted([*test.parts, (index,)]))),
        "exhibit": exhibit,
    }
