"""Questions about one tuple that the search did not ask."""

import numpy as np

from .._steps import Steps
from ..stats.nulls.units import Units
from ..stats.partial import Partial, on_rows
from .batches import Batch, Test
from .finding import Parts
from .record import Record

#: A strength is as good from this many rows as from more.
MOST_ROWS = 20_000


def examined(record: Record, parts: Parts, kind: str | None = None) -> Steps[Test]:
    """The tuple's test in this search or, if it has none, a test of it alone, with no adjusted p-value."""
    if (test := record.test_of(parts, kind)) is not None:
        return test
    analysis, whole, no = record.analysis, np.arange(len(parts))[None], np.zeros(1, bool)
    tester = analysis.tester(record.settings)[0]
    outcomes = yield from tester.test(parts, whole)
    effects, n_samples = (yield from tester.effects(parts, whole, outcomes)), tester.n_samples(parts, whole)
    return Test(Batch(parts, whole, outcomes, effects, np.full(1, np.nan), no, no, n_samples), 0)


def held_fixed(record: Record, pair: Parts, by: int) -> Partial | None:
    """The test of a pair of variables with one more held fixed, or None if the rows are too few for that."""
    table, own = record.analysis.table, [*pair[0], *pair[1], by]
    if len(rows := table.complete_rows(own)) > MOST_ROWS:
        rows = rows[
            Units(table.sampling.take(rows), len(rows)).subsample(MOST_ROWS / len(rows), np.random.default_rng(0))
        ]
    return on_rows(table, record.analysis.members.psis, own, rows)
