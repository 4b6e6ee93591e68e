"""Small plots for the overview: of the summary's pairs, or of one variable against its strongest partners.

A record is the frozen result of a search. A tuple's `parts` are its members, each a variable or a cluster of them, as
positions in the table. A member is plain if it is one column.
"""

from typing import Any

import numpy as np

from .._steps import Progress, Steps
from ..search.batches import Test
from ..search.finding import Parts, key
from ..search.record import Record
from . import aggregates, charts, summary, target
from .axes import Axis, Group, groups
from .backbone import by_strength
from .charts import Chart
from .contrasts import contrast
from .exhibits import are_plain, axis_as_tested, axis_of, is_plain, lagged_axes

#: A thumbnail of a longer table is made from this many rows, drawn at random.
_MOST_ROWS = 20_000


def plots(record: Record, focused: str | None, count: int = 12, *, with_rows: bool = True) -> Steps[dict[str, Any]]:
    """Return the summary's pairs as charts or, if a variable is `focused`, its `count` strongest dependent pairs.

    Only pairs of plain members with enough complete rows are drawn. A target's pairs are not, since their rows can go
    against its drivers' curves. Unless `with_rows`, the charts are made from counts and quartiles. The shape is
    `Thumbnails` in js/src/types.ts.
    """
    shown: dict[str, Chart | None] = {}
    if focused is None:
        tests = [sentence.test for sentence in summary.sentences(record) if sentence.test]
        tuples = [_as_told(record, test) for test in tests if not test.batch.kind.is_lagged]
        for test in tests:
            if test.batch.kind.is_lagged:
                shown[test.key] = _chart(*lagged_axes(record, test), [], with_rows)
                yield Progress(0)
    else:
        tuples = _strongest_pairs_with(record, record.names.index(focused), count)
    for n_done, parts in enumerate(tuples, 1):
        if len(parts) != 2 or not are_plain(record, parts) or (target.position(record),) in parts:
            continue
        complete = record.complete_for(sum(parts, ()))
        if complete is None:
            continue
        shown[key(tuple(sorted(parts)))] = _thumbnail(complete, parts, may_swap=not focused, with_rows=with_rows)
        yield Progress(n_done / len(tuples))
    return {"focused": focused, "charts": {name: chart for name, chart in shown.items() if chart is not None}}


def _as_told(record: Record, test: Test) -> Parts:
    """Return a test's members. An amount that its sentence averages comes last, and so is drawn upwards."""
    if test.batch is record.pairs and contrast(record, test).upright == record.names[test.parts[0][0]]:
        return test.parts[::-1]
    return test.parts


def _strongest_pairs_with(record: Record, index: int, count: int) -> list[Parts]:
    """Return a variable's strongest dependent pairs. It comes last in each, and so is drawn upwards."""
    rows = by_strength(record.pairs)
    has_variable = (record.pairs.tuples[rows] == index).any(axis=1)
    pairs: list[Parts] = []
    for row in rows[has_variable][:count].tolist():
        first, second = record.pairs.parts(row)
        pairs.append((second, first) if first == (index,) else (first, second))
    return pairs


def _thumbnail(record: Record, pair: Parts, *, may_swap: bool, with_rows: bool) -> Chart | None:
    """Draw the second of a pair against the first. With `may_swap`, a lone categorical variable goes across."""
    rows = np.random.default_rng(0).choice(record.n_samples, min(record.n_samples, _MOST_ROWS), replace=False)
    # A pair can rise within each group of a covariate and yet fall over all, so the first covariate colours it.
    first_covariate = len(record.names)
    colour_groups = []
    if record.given and is_plain(record, (first_covariate,)):
        colour_groups = groups(axis_of(record, first_covariate, rows))
    x, y = (axis_as_tested(record, index, rows) for (index,) in pair)
    if may_swap and y.levels and not x.levels:
        x, y = y, x
    return _chart(x, y, colour_groups, with_rows)


def _chart(x: Axis, y: Axis, colour_groups: list[Group], with_rows: bool) -> Chart | None:
    """Draw a thumbnail, or return None if no true one can be made without showing rows."""
    if with_rows:
        return charts.thumbnail(x, y, colour_groups)
    if colour_groups and not x.levels and not y.levels:
        return None  # One band for all the groups could fall where the pair is said to rise.
    drawn = aggregates.pair(x, y).charts
    return charts.bare(drawn[0]) if drawn else None
