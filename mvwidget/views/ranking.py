"""The top rows of a search's tests, however many there are."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._steps import Steps
from .._types import Floats
from ..search.batches import Batch
from ..search.finding import Finding, finding_at, key

if TYPE_CHECKING:
    from ..result import Structure


class Bar(NamedTuple):
    key: str
    test: Finding
    significant: bool
    #: NaN for a tester of the user's own; infinite if no statistic would do.
    critical: float


def _kth(values: Floats, k: int) -> float:
    return float(values.min() if k == 1 else np.partition(values, min(k, len(values)) - 1)[:k].max())


def ranked(batches: Sequence[Batch], sort: str, descending: bool, count: int) -> list[tuple[Batch, int]]:
    """The first `count` tests by one column, with ties going to the more significant."""
    best = []
    for number, batch in enumerate(batches):
        statistic, pvalue, _ = batch.outcomes
        column = {
            "order": np.full(len(batch), batch.order),
            "statistic": statistic,
            "pvalue": pvalue,
            "adjusted": batch.adjusted,
        }[sort]
        column = -column if descending else column
        cutoff = _kth(column, count)
        # Most adjusted p-values tie at 1, and sorting all of those would be slow.
        tied = column == cutoff
        rows = np.flatnonzero((column < cutoff) | (tied & (pvalue <= _kth(pvalue[tied], count))))
        rows = rows[np.lexsort((-statistic[rows], pvalue[rows], column[rows]))[:count]]
        best += [(column[row], pvalue[row], -statistic[row], number, row) for row in rows.tolist()]
    return [(batches[number], row) for *_, number, row in sorted(best)[:count]]


def bars(structure: "Structure", count: int) -> Steps[list[Bar]]:
    """The dependogram: the most significant tests, grouped by order."""
    settings, result = structure._settings, []
    top = ranked(structure._batches, "statistic" if settings.consistent else "adjusted", settings.consistent, count)
    for batch in sorted(structure._batches, key=lambda batch: batch.order):
        if rows := [row for owner, row in top if owner is batch]:
            if settings.consistent:
                critical = np.full(len(rows), settings.c * structure._unit)
            else:
                level = batch.threshold(settings.alpha, settings.adjust)
                critical = yield from structure._analysis.tester(settings)[0].critical(
                    batch.members, batch.tuples[rows], level
                )
            result += [
                Bar(
                    key(batch.parts(row)),
                    finding_at(batch, row, structure.variables),
                    bool(batch.significant[row]),
                    float(value),
                )
                for row, value in zip(rows, critical, strict=True)
            ]
    return result


def featured(batches: Sequence[Batch]) -> tuple[Batch, int]:
    """What to show first: the most significant finding of the highest order, or else the closest miss."""
    with_findings = [batch for batch in batches if len(batch.found)]
    top = max((batch.order for batch in with_findings), default=0)
    return ranked([batch for batch in with_findings if batch.order == top] or batches, "adjusted", False, 1)[0]
