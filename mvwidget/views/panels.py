"""What the panels show, as JSON. js/src/types.ts has the same shapes, and a test compares the two."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from .._steps import Steps
from .._types import Ints
from ..data.table import Table
from ..search.batches import Batch, Test
from ..search.record import Record
from . import words
from .palette import colour_of
from .ranking import bars, ranked

PAGE = 25
BARS = 16
FIRST_QUERY = {"sort": "strength", "descending": True, "page": 0, "variable": "", "order": 0}


def _row(record: Record, test: Test) -> dict[str, Any]:
    finding = record.finding(test)
    return {
        "key": test.key,
        "title": words.title_of(record, finding),
        "remark": f"explained by {by}" if (by := words.explainers(record, test)) else words.remark(record, test),
        "order": finding.order,
        "colour": colour_of(finding.order, finding.direction, test.batch.kind),
        "strength": finding.strength,
        "statistic": min(finding.statistic, 1e308),
        "pvalue": words.bare(finding.pvalue, finding.is_bound),
        "adjusted": words.bare(finding.adjusted_pvalue, finding.is_bound),
        "significant": test.is_finding,
    }


def tests(record: Record, query: Mapping[str, Any]) -> Steps[dict[str, Any]]:
    variable = record.names.index(query["variable"]) if query["variable"] in record.names else None

    @cache
    def among(batch: Batch) -> Ints:
        wanted = np.array([variable is None or variable in member for member in batch.members])
        return np.flatnonzero(wanted[batch.tuples].any(1)) if query["order"] in (0, batch.order) else np.empty(0, int)

    total = sum(len(among(batch)) for batch in record.batches)
    start = min(query["page"], max(total - 1, 0) // PAGE) * PAGE
    page = ranked(record.batches, query["sort"], query["descending"], start + PAGE, among)[start:]
    return {
        "variables": list(record.names),
        "orders": sorted({batch.order for batch in record.batches}),
        "total": total,
        "start": start,
        "pageSize": PAGE,
        "rows": [_row(record, test) for test in page],
        "bars": [
            _row(record, bar.test) | {"critical": bar.critical if math.isfinite(bar.critical) else None}
            for bar in (yield from bars(record, BARS, among))
        ],
    }


def columns(table: Table, target: str | None = None) -> list[dict[str, Any]]:
    return [
        {
            "name": r.name,
            "kind": r.kind,
            "missing": r.n_missing,
            "used": r.used,
            "role": "target" if target in (r.name, r.group or r.name) else r.role,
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
