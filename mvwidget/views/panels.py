"""What the panels show, as JSON. js/src/types.ts has the same shapes, and a test compares the two."""

import math
from collections.abc import Mapping
from typing import Any

from .._steps import Steps
from ..data.table import Table
from ..result import Structure
from ..search.finding import Finding, finding_at, key
from . import words
from .ranking import bars, ranked
from .scene import colour

PAGE = 25
BARS = 16


def _row(name: str, test: Finding, significant: bool) -> dict[str, Any]:
    return {
        "key": name,
        "title": str(test),
        "order": test.order,
        "colour": colour(test.order)[0],
        "statistic": min(test.statistic, 1e308),
        "pvalue": words.stated(test.pvalue, test.is_bound).removeprefix("= "),
        "adjusted": words.stated(test.adjusted_pvalue, test.is_bound).removeprefix("= "),
        "significant": significant,
    }


def tests(structure: Structure, query: Mapping[str, Any]) -> Steps[dict[str, Any]]:
    start = min(query["page"], (structure.n_tests - 1) // PAGE) * PAGE
    places = ranked(structure._batches, query["sort"], query["descending"], start + PAGE)[start:]
    return {
        "total": structure.n_tests,
        "start": start,
        "pageSize": PAGE,
        "rows": [
            _row(key(b.parts(row)), finding_at(b, row, structure.variables), bool(b.significant[row]))
            for b, row in places
        ],
        "bars": [
            _row(bar.key, bar.test, bar.significant)
            | {"critical": bar.critical if math.isfinite(bar.critical) else None}
            for bar in (yield from bars(structure, BARS))
        ],
    }


def columns(table: Table) -> list[dict[str, Any]]:
    return [
        {
            "name": r.name,
            "kind": r.kind,
            "missing": r.n_missing,
            "used": r.used,
            "group": r.group,
            "notes": [f"It {note}." for note in r.notes],
        }
        for r in table.reports
    ]


def deeper(structure: Structure) -> dict[str, Any] | None:
    if (untested := structure._untested) is None:
        return None
    return {
        "order": max(untested.order, structure.order_reached),
        "cost": f"Next is order {untested.order}: {words.cost(untested)}.",
    }
