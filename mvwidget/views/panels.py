"""What the panels show, as JSON. js/src/types.ts has the same shapes, and a test compares the two."""

import math
from collections.abc import Mapping
from typing import Any

from .._steps import Steps
from ..data.table import Table
from ..search.batches import Test
from ..search.finding import key
from ..search.record import Record
from . import words
from .palette import colour
from .ranking import bars, ranked

PAGE = 25
BARS = 16
FIRST_QUERY = {"sort": "adjusted_pvalue", "descending": False, "page": 0}


def _row(record: Record, test: Test) -> dict[str, Any]:
    finding = record.finding(test)
    return {
        "key": key(test.parts),
        "title": str(finding),
        "order": finding.order,
        "colour": colour(finding.order)[0],
        "statistic": min(finding.statistic, 1e308),
        "pvalue": words.bare(finding.pvalue, finding.is_bound),
        "adjusted": words.bare(finding.adjusted_pvalue, finding.is_bound),
        "significant": test.significant,
    }


def tests(record: Record, query: Mapping[str, Any]) -> Steps[dict[str, Any]]:
    start = min(query["page"], (record.n_tests - 1) // PAGE) * PAGE
    page = ranked(record.batches, query["sort"], query["descending"], start + PAGE)[start:]
    return {
        "total": record.n_tests,
        "start": start,
        "pageSize": PAGE,
        "rows": [_row(record, test) for test in page],
        "bars": [
            _row(record, bar.test) | {"critical": bar.critical if math.isfinite(bar.critical) else None}
            for bar in (yield from bars(record, BARS))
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


def deeper(record: Record) -> dict[str, Any] | None:
    if (untested := record.untested) is None:
        return None
    return {
        "order": max(untested.order, record.order_reached),
        "cost": f"Next is order {untested.order}: {words.cost(untested)}.",
    }


def segment(record: Record, low: float, high: float) -> dict[str, float]:
    """The stretch of the slider over which this structure stays the same."""
    return {"low": max(record.dial_range[0], low), "high": min(record.dial_range[1], high), "count": record.n_found}
