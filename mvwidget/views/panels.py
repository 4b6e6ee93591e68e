"""What the explorer's panels show, as JSON. js/src/types.ts has the same shapes, and a test compares the two.

A record is the frozen result of one search. It holds batches, each of which is the tests of one order, with a row for
each tuple. A tuple's members are variables or clusters. A finding is a test that is significant and strong enough.
"""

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
from .ranking import Bar, bars, ranked

#: The number of tests on a page of the table, and the number in the dependogram.
PAGE = 25
BARS = 16
#: What the table of tests shows at first. The variable "" and the order 0 stand for no filter.
FIRST_QUERY = {"sort": "strength", "descending": True, "page": 0, "variable": "", "order": 0}
#: JSON has no infinity, so a larger statistic is sent as this.
_LARGEST_NUMBER = 1e308


def _row(record: Record, test: Test) -> dict[str, Any]:
    """Return one test as a row of the table. Its "significant" says whether it is a finding."""
    finding = record.finding(test)
    explainers = words.explainers(record, test)
    return {
        "key": test.key,
        "title": words.title_of(record, finding),
        "remark": f"explained by {explainers}" if explainers else words.remark(record, test),
        "order": finding.order,
        "colour": colour_of(finding.order, finding.direction, test.batch.kind),
        "strength": finding.strength,
        "statistic": min(finding.statistic, _LARGEST_NUMBER),
        "pvalue": words.bare(finding.pvalue, finding.is_bound),
        "adjusted": words.bare(finding.adjusted_pvalue, finding.is_bound),
        "significant": test.is_finding,
    }


def tests(record: Record, query: Mapping[str, Any]) -> Steps[dict[str, Any]]:
    """Return one page of the table of tests, and the bars of the dependogram, for a query like `FIRST_QUERY`.

    The bars' critical values can take time, so this is a generator that yields its progress before it returns.
    """
    variable = record.names.index(query["variable"]) if query["variable"] in record.names else None

    @cache
    def matching_rows(batch: Batch) -> Ints:
        if query["order"] not in (0, batch.order):
            return np.empty(0, int)
        if variable is None:
            return np.arange(len(batch))
        holds_variable = np.array([variable in member for member in batch.members])
        return np.flatnonzero(holds_variable[batch.tuples].any(1))

    total = sum(len(matching_rows(batch)) for batch in record.batches)
    last_page = max(total - 1, 0) // PAGE
    start = min(query["page"], last_page) * PAGE
    up_to_this_page = ranked(record.batches, query["sort"], query["descending"], start + PAGE, matching_rows)
    dependogram = yield from bars(record, BARS, matching_rows)
    return {
        "variables": list(record.names),
        "orders": sorted({batch.order for batch in record.batches}),
        "total": total,
        "start": start,
        "pageSize": PAGE,
        "rows": [_row(record, test) for test in up_to_this_page[start:]],
        "bars": [_bar(record, bar) for bar in dependogram],
    }


def _bar(record: Record, bar: Bar) -> dict[str, Any]:
    """Return a bar of the dependogram: the test's row, with its critical value, or None if that is not finite."""
    critical = bar.critical if math.isfinite(bar.critical) else None
    return _row(record, bar.test) | {"critical": critical}


def columns(table: Table, target: str | None = None) -> list[dict[str, Any]]:
    """Return an entry for each column of the user's data, used or not, that says how it was read."""
    entries = []
    for report in table.reports:
        is_target = target is not None and target in (report.name, report.group)
        entries.append(
            {
                "name": report.name,
                "kind": report.kind,
                "missing": report.n_missing,
                "used": report.used,
                "role": "target" if is_target else report.role,
                "group": report.group,
                "notes": [f"It {note}." for note in report.notes],
            }
        )
    return entries


def deeper(record: Record) -> dict[str, Any] | None:
    """Return the `max_order` that would take the search further, with the cost of that, or None if nothing is left."""
    untested = record.untested
    if untested is None:
        return None
    if untested.was_screened:
        return {"order": untested.order, "cost": f"Triples were screened. Next is to test all: {words.cost(untested)}."}
    return {
        # A clustered search can stop below the order that it has reached, since it returns to pairs after a finding.
        "order": max(untested.order, record.order_reached),
        "cost": f"Next is order {untested.order}: {words.cost(untested)}.",
    }


def segment(record: Record, low: float, high: float) -> dict[str, float]:
    """Return the stretch of the significance slider that gives this same structure, and its number of findings.

    `low` and `high` are the slider's ends.
    """
    start, stop = record.dial_range
    return {"low": max(start, low), "high": min(stop, high), "count": record.n_found}
