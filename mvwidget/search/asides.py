"""Questions about one tuple that the search did not ask."""

import numpy as np

from .._steps import Steps
from ..stats.nulls.covariates import Covariates
from ..stats.nulls.units import Units
from ..stats.partial import Partial, PartialTests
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
    outcomes = yield from analysis.tester(record.settings)[0].test(parts, whole)
    effects = yield from analysis.effects(parts, whole, outcomes)
    return Test(Batch(parts, whole, outcomes, effects, np.full(1, np.nan), no, no, record.n_samples), 0)


def held_fixed(record: Record, pair: Parts, by: int) -> Partial | None:
    """The test of a pair of variables with one more held fixed, or None if the rows are too few for that."""
    whole, own = record.analysis.table, [*pair[0], *pair[1], by]
    table = whole.take(whole.complete_rows(own), own)
    if table.n_samples > MOST_ROWS:
        units = Units(table.sampling, table.n_samples)
        table = table.take(units.subsample(MOST_ROWS / table.n_samples, np.random.default_rng(0)))
    return PartialTests(Covariates(table, [record.analysis.members.psis[i] for i in own]), 3).of(0, 1, (2,))
