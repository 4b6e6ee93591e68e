"""Confidence intervals of the strengths of a search's tests, by the jackknife of `stats.jackknife`.

Each strength is worked out again with one group of rows left out, and with the same variables held fixed. Tests that
use the same rows share that work. Work is an estimated cost, in units of about a nanosecond.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from .._steps import Progress, Steps, subtask
from .._types import Floats, Ints
from ..data.table import MIN_ROWS
from ..stats.jackknife import N_GROUPS, groups_of, interval
from ..stats.jackknife import Interval as Interval
from ..stats.kernels import cost
from ..stats.kernels.regression import row_squares
from ..stats.kernels.tuples import in_use
from ..stats.nulls.covariates import NoRoom
from ..stats.nulls.units import Units
from ..stats.partial import on_rows
from .analysis import Analysis
from .batches import Test
from .questions import analysis_of
from .record import Record

_LABEL = "Finding the intervals"
#: A jackknife needs this many groups.
_FEWEST_GROUPS = 3
#: The work of preparing one series, beyond its rows.
_WORK_A_SERIES = 1e7


def of_test(record: Record, test: Test, level: float = 0.95) -> Steps[Interval | None]:
    """Return the interval of one test's strength, or None if the rows are too few for one."""
    (found,) = yield from of_tests(record, [test], level)
    return found


def of_tests(record: Record, tests: Sequence[Test], level: float = 0.95) -> Steps[list[Interval | None]]:
    """Return the interval of each test's strength, with None where the rows are too few for one."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for place, test in enumerate(tests):
        is_plain = test.batch.kind.is_structural and record.held_test(test) is None
        alike[test.batch if is_plain and not record.table.has_gaps else place].append(place)
    found: dict[int, Interval | None] = {}
    for places in alike.values():
        steps = _of_alike(record, [tests[place] for place in places], level)
        intervals = yield from subtask(steps, len(found) / len(tests), len(places) / len(tests), _LABEL)
        found.update(zip(places, intervals, strict=True))
    return [found[place] for place in range(len(tests))]


def work_of(record: Record, test: Test) -> float:
    """Return the rough work of `of_test`."""
    if not test.batch.kind.is_structural:
        return cost.of_partial_test(record.n_samples)
    n_variables = len(_variables(record, [test]))
    each = cost.OWN_TABLE + n_variables * cost.of_partial_test(record.n_samples)
    if record.table.sampling.times is not None:
        each += _WORK_A_SERIES * n_variables
    elif not record.uses_flips and record.held_test(test) is None and not record.binned.members:
        # Beyond a pair of single variables, the statistic takes a pass over all pairs of rows.
        each += cost.ENTRY_CENTRING * record.n_samples**2 * n_variables if n_variables > 2 else 0
    return N_GROUPS * each


def _variables(record: Record, tests: Sequence[Test]) -> list[int]:
    """Return the variables of some tests of one batch, and after them any that Direct holds fixed for the first."""
    held = record.held_test(tests[0])
    own = sorted({variable for test in tests for member in test.parts for variable in member})
    return own if held is None else [*own, *held.given]


def _of_alike(record: Record, tests: Sequence[Test], level: float) -> Steps[list[Interval | None]]:
    """Return the intervals of some tests of one batch that use the same rows."""
    analysis, missing = analysis_of(record.questions), [None] * len(tests)
    if tests[0].batch.kind.is_on_target:
        assert record.settings.target is not None
        null = yield from analysis.interactions(record.settings.target)
        return [_of_terms(null.terms(tests[0].parts).rows, null.units, tests[0].strength, level)]
    if tests[0].batch.kind.is_lagged:
        leads = analysis.leads(record.settings)
        yield from leads.test_all()
        (leader,), (follower,) = tests[0].parts
        return [_of_terms(leads.terms(leader, follower).rows, analysis.covariates.units, tests[0].strength, level)]

    variables = _variables(record, tests)
    rows = record.table.complete_rows(variables)
    if len(rows) <= MIN_ROWS:
        return list(missing)
    sampling = record.table.sampling.take(rows)
    groups = groups_of(sampling, len(rows))
    n_groups = int(groups.max()) + 1
    if n_groups < _FEWEST_GROUPS:
        return list(missing)
    replicates = np.empty((n_groups, len(tests)))
    try:
        for group in range(n_groups):
            steps = _strengths(record, analysis, tests, variables, rows[groups != group])
            replicates[group] = yield from subtask(steps, group / n_groups, 1 / n_groups)
            yield Progress((group + 1) / n_groups)
    except NoRoom:
        return list(missing)
    n_units = Units(sampling, len(rows)).count if sampling.by_subject else len(rows)
    return [
        interval(test.strength, own, len(rows), n_units, level) for test, own in zip(tests, replicates.T, strict=True)
    ]


def _strengths(
    record: Record, analysis: Analysis, tests: Sequence[Test], variables: list[int], rows: Ints
) -> Steps[Floats]:
    """Return the strengths of the tests on some rows. Raise `NoRoom` if those are too few for what is held fixed."""
    batch = tests[0].batch
    if record.held_test(tests[0]) is not None:
        held = on_rows(record.table, analysis.members.psis, variables, rows)
        if held is None:
            raise NoRoom
        return np.array([held.strength])

    part = analysis.on_rows(rows, variables, analysis.members.bins)
    # The scan wants the tuples in the batch's own order, and the tests may have another.
    batch_rows, place_of_test = np.unique([test.row for test in tests], return_inverse=True)
    used, tuples = in_use(batch.members, batch.tuples[batch_rows])
    position = {variable: place for place, variable in enumerate(variables)}
    members = [tuple(position[variable] for variable in member) for member in used]
    statistics = yield from part.null.statistics(members, tuples)
    effects = yield from part.null.effects(members, tuples, statistics)
    return effects.strength[place_of_test]


def _of_terms(terms: Floats, units: Units, strength: float, level: float) -> Interval | None:
    """Return the interval of the strength of an interaction or a lead, given its statistic's term for each unit.

    Their models are chosen from the data, and are taken as given here: a group only takes its own terms out of the
    statistic's sum. That makes the interval somewhat too wide for a strong finding.
    """
    group_of_unit = np.empty(units.count, np.intp)
    group_of_unit[units.codes] = groups_of(units.sampling, len(units.codes))
    groups = np.unique(group_of_unit)

    def between_units(kept: Floats) -> float:
        """Return the mean product of the terms of two different units. The squared strength is proportional to it."""
        total = kept.sum(axis=0)
        return float(total @ total - row_squares(kept).sum()) / (len(kept) * (len(kept) - 1))

    if len(groups) < _FEWEST_GROUPS or between_units(terms) <= 0:
        return None
    ratios = np.array([between_units(terms[group_of_unit != group]) for group in groups]) / between_units(terms)
    replicates = np.minimum(strength * np.sqrt(np.maximum(ratios, 0)), 1)
    n_rows = len(units.codes)
    return interval(strength, replicates, n_rows, units.count if units.are_subjects else n_rows, level)
