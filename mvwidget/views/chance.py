"""Setting apart the findings that could be chance.

A finding holds if it is significant over the whole search, as `Batch.holds` says. Any other finding could be chance. It
stays in the result, but the pictures draw only what holds, and list the rest underneath.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._text import counted
from ..search.batches import Batch, Test
from ..search.finding import variables_in
from ..search.record import Record
from . import words
from .ranking import strongest

LABEL = "could be chance"
#: The most findings in one list.
_MOST_LISTED = 200
#: A title that is longer than this gives each cluster's size in place of its names.
_LONGEST_TITLE = 28
#: A finding of more members than this, with a title that is too long, is named by its first two.
_MOST_NAMED_MEMBERS = 3


def without(record: Record) -> Record:
    """Return a copy of the record whose only findings are those that hold. Its batches keep their order and rows."""
    if record.n_holding == record.n_found:
        return record
    batches = []
    for batch in record.batches:
        batches.append(replace(batch, is_finding=batch.holds) if count([batch]) else batch)
    return replace(record, batches=tuple(batches), known_drivers=record.drivers)


def count(batches: Sequence[Batch]) -> int:
    """Count the findings of some batches that could be chance."""
    return sum(len(batch.found) - int(batch.holds.sum()) for batch in batches)


def listed(record: Record, batches: Sequence[Batch]) -> dict[str, Any]:
    """Return the findings of some batches that could be chance, as a `ChanceList` of js/src/types.ts."""
    doubtful = [replace(batch, is_finding=batch.is_finding & ~batch.holds) for batch in batches if count([batch])]
    items = [_item(record, test) for test in strongest(doubtful, _MOST_LISTED)] if doubtful else []
    return {"heading": LABEL.capitalize(), "items": items, "unlisted": count(batches) - len(items)}


def sentence(chance_list: dict[str, Any], most: int) -> str:
    """Return a sentence for a figure that names up to `most` findings of a list from `listed`, or "" if it is empty."""
    titles = [item["title"] for item in chance_list["items"][:most]]
    n_more = len(chance_list["items"]) + chance_list["unlisted"] - len(titles)
    if n_more:
        titles.append(f"{n_more:,} more")
    return f"{chance_list['heading']}: {'; '.join(titles)}." if titles else ""


def nothing_holds(record: Record) -> list[str]:
    """Return a heading and sentences for a finished search in which no finding holds, or else an empty list."""
    if not record.finished or record.n_holding or (record.drivers is not None and record.drivers.drivers):
        return []
    if not record.n_found:
        return ["No dependencies found", *words.nothing_found(record)]
    return [
        "Nothing holds over the whole search",
        f"Among {counted(record.n_tests, 'test')}, what was found {LABEL}.",
    ]


def _item(record: Record, test: Test) -> dict[str, Any]:
    """Return one entry of the list."""
    kind = test.batch.kind
    names = list(record.names_of(variables_in(test.parts, kind)))
    return {
        "key": test.key,
        "title": _short_title(record, test),
        "strength": round(test.strength, 2),
        "colour": "",
        "names": names,
        "order": test.batch.order,
        "kind": kind.name,
        "isLarge": len(names) > _MOST_NAMED_MEMBERS and kind.words is None,
    }


def _short_title(record: Record, test: Test) -> str:
    """Return a finding's title or, if that is long, a shorter one such as "age × a group of 12"."""
    finding = record.finding(test)
    title = words.title_of(record, finding)
    if len(title) <= _LONGEST_TITLE or test.batch.kind.words is not None:
        return title
    # Single variables come first, since their names say the most.
    members = [part[0] if len(part) == 1 else f"a group of {len(part)}" for part in sorted(finding.parts, key=len)]
    if len(members) > _MOST_NAMED_MEMBERS:
        members[2:] = [counted(len(members) - 2, "other")]
    return " × ".join(members)
