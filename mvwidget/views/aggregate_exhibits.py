"""The pictures of a test that hold no row of the table. They stand in for those of `exhibits` in a shared report.

The words are those of `exhibits`, and `aggregates` has the rules that keep single rows out.
"""

from dataclasses import replace

import numpy as np

from .._steps import Steps
from ..search.batches import Test
from ..search.kinds import Evidence
from ..search.record import Record
from . import aggregates, axes, exhibits, profiles
from .axes import Axis, Group
from .exhibits import Exhibit, axis_of, captioned
from .ranking import actors


def of_test(whole: Record, test: Test, up: str | None, by: str | None) -> Steps[list[Exhibit]]:
    """Return a test's pictures. A pair comes first split by the variable `by`, if that is given."""
    shown = []
    if by is not None:
        index = (*whole.names, *whole.given).index(by)
        record = whole.complete_for([*sum(test.parts, ()), index])
        if record is not None:
            members = yield from exhibits.members_of(record, test.parts, up)
            x, y = members.axes
            shown += _facets(x, y, axis_of(record, index))
    record = whole.complete_for(sum(test.parts, ()))
    if record is not None:
        shown += yield from _of_complete_rows(record, test, up)
    return exhibits.with_driver(whole, test, shown, [])


def _of_complete_rows(record: Record, test: Test, up: str | None) -> Steps[list[Exhibit]]:
    """Return the pictures that a test's kind asks for."""
    is_plain = exhibits.are_plain(record, test.parts)
    if test.batch.kind.evidence is Evidence.LAGS:
        at_best_lag = _pair(*exhibits.lagged_axes(record, test), ", as it is tested")
        return [exhibits.of_lags(record, test), *at_best_lag]
    if test.batch.kind.evidence is Evidence.PROFILES and is_plain:
        return _of_profiles(record, test)
    if not is_plain or len(test.parts) > exhibits.MOST_AXES:
        members = yield from exhibits.members_of(record, test.parts, up)
        assert members.scores is not None
        x, y = exhibits.pattern_axes(members.names, members.scores, axes.of_scores)
        return _pair(x, y, ", with scores that bring out the strongest pattern, so a slight slope can be chance")
    shown = exhibits.plain_axes(record, test.parts, up)
    if len(shown) == 3:
        third, x, y = shown
        return _facets(x, y, third)
    x, y = shown
    tested = exhibits.innovation_axes(record, test.parts, up)
    if tested is None:
        return _pair(x, y)
    return _pair(*tested, ", as the ranks of what their pasts do not predict") + _pair(x, y)


def _pair(x: Axis, y: Axis, remark: str = "") -> list[Exhibit]:
    """Return the picture of y against x, or none if the rows are too few. `remark` ends its first sentence."""
    charts, hint = aggregates.pair(x, y)
    return [captioned(f"{y.label} by {x.label}{remark}.{hint}", charts)] if charts else []


def _facets(x: Axis, y: Axis, third: Axis) -> list[Exhibit]:
    """Return the picture of y against x in each group of a third variable, or none if the rows are too few."""
    panels = [Group(axes.panel_title(third, group), group.rows) for group in axes.groups(third)]
    charts, hint = aggregates.pair(replace(x, label=""), replace(y, label=""), panels)
    if len(charts) < len(panels):
        hint += " A panel with too few rows is left out."
    return [captioned(f"{y.label} by {x.label}, split by {third.label}.{hint}", charts)] if charts else []


def _of_profiles(record: Record, test: Test) -> list[Exhibit]:
    """Return the target's means in the groups of an interaction's variables, or nothing if all groups are too small."""
    name = record.settings.target
    assert name is not None
    grouped = [aggregates.as_groups(axis_of(record, index)) for index in actors(record, test)]
    y, x, other, *third = aggregates.without_rare_levels([axis_of(record, record.names.index(name)), *grouped])
    if len(np.unique(y.values)) < 2:
        return []
    caption, charts = profiles.profiles(x, y, other, *third, fewest_rows=aggregates.FEWEST_ROWS)
    has_means = any(series["points"] for chart in charts for series in chart["series"])
    return [captioned(caption, charts)] if has_means else []
