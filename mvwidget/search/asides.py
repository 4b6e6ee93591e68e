"""Questions about one tuple that the search did not ask."""

import numpy as np

from .._steps import Steps
from ..data.table import Table
from ..stats.distances.factors import Factors
from ..stats.kernels.strength import Effects, of_scores
from ..stats.nulls.covariates import regressors, residuals
from .batches import Batch, Test
from .finding import Parts
from .record import Record

#: A strength is as good from this many rows as from more.
MOST_ROWS = 20_000


def examined(record: Record, parts: Parts) -> Steps[Test]:
    """The tuple's test in this search or, if it has none, a test of it alone, with no adjusted p-value."""
    if (test := record.test_of(parts)) is not None:
        return test
    analysis, whole, no = record.analysis, np.arange(len(parts))[None], np.zeros(1, bool)
    outcomes = yield from analysis.tester(record.settings)[0].test(parts, whole)
    effects = yield from analysis.effects(parts, whole, outcomes)
    return Test(Batch(parts, whole, outcomes, effects, np.full(1, np.nan), no, no), 0)


def held_fixed(record: Record, pair: Parts, by: int) -> Effects:
    """A pair's strength and direction, with one more variable held fixed."""
    own = [*pair[0], *pair[1], by]
    table = Table(tuple(record.analysis.table.variables[i] for i in own))
    if table.n_samples > MOST_ROWS:
        table = table.take(np.random.default_rng(0).choice(table.n_samples, MOST_ROWS, replace=False))
    factors = Factors(table, [record.analysis.members.psis[i] for i in own])
    members, design = [tuple(map(own.index, member)) for member in pair], regressors(factors, len(own) - 1)
    ordered = all(map(factors.members.orientation, members))
    return of_scores(*(residuals(factors[member], design) for member in members), ordered=ordered)
