"""The pictures that show the evidence for a test: its rows, and its statistic under the null hypothesis.

An exhibit is a row of charts with a caption; its shape is `Exhibit` in js/src/types.ts. A test is of a tuple of
members, here called `parts`. A member is a variable or a cluster of them, as positions in the table. One that is not a
single column is drawn by its scores: one number a row, chosen to bring out the tuple's strongest pattern.

Throughout, `up` names the variable that should go on the upright axis, if it is in the picture. A function that returns
`Steps` is a generator, which yields its progress and returns its result.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._steps import Progress, Steps
from .._text import abbreviated, counted
from .._types import Floats, Ints
from ..data.table import Variable
from ..search.batches import Test
from ..search.finding import Parts, part_name
from ..search.kinds import Evidence
from ..search.record import Record
from . import axes, charts, curves, driver_words, lags, profiles, shares, target
from .axes import Axis, groups
from .charts import MOST_POINTS, Chart
from .ranking import actors

Exhibit: TypeAlias = dict[str, Any]

#: The most work to spend on showing a null distribution, at about a nanosecond a unit.
_NULL_WORK = 4e8
#: Its number of draws is the first of these that the work allows, or else the fewest.
_DRAW_COUNTS, _FEWEST_DRAWS = (999, 499, 199, 99), 49
#: The most characters of a variable's name on an axis.
_LABEL_CHARACTERS = 28
#: A tuple of more members than this is shown only by its scores.
MOST_AXES = 3


class Members(NamedTuple):
    """A tuple's members, ready to be drawn."""

    #: An axis for each member, sorted so that the last should go upwards. A large tuple has none.
    axes: list[Axis]
    #: Their short names, in the tuple's own order.
    names: list[str]
    #: Their scores, with shape (members, sampled rows). Two single columns need none.
    scores: Floats | None


def captioned(caption: str, row: list[Chart], *, wide: bool = False) -> Exhibit:
    """Return an exhibit, and say in its caption if a chart shows only a sample of the rows."""
    if any(chart["sampled"] for chart in row):
        caption += f" {max(map(charts.n_points, row))} rows, drawn at random."
    row, small_shares = shares.placed(row)
    return {"caption": caption, "charts": row, "wide": wide, "smallShares": small_shares}


def _variable(record: Record, index: int) -> Variable:
    """Return the variable at a position. The covariates are numbered after the variables."""
    table = record.table
    if index < len(table.variables):
        return table.variables[index]
    return table.given[index - len(table.variables)]


def is_plain(record: Record, member: tuple[int, ...]) -> bool:
    """Tell whether a member is one column, which can stand on an axis as it is."""
    return len(member) == 1 and _variable(record, member[0]).kind not in ("vector", "precomputed")


def are_plain(record: Record, parts: Parts) -> bool:
    """Tell whether every member of a tuple is one column."""
    return all(is_plain(record, part) for part in parts)


def axis_of(record: Record, index: int, rows: Ints | None = None) -> Axis:
    """Return the axis of a variable or covariate of one column, on some rows or on all."""
    variable = _variable(record, index)
    column = variable.columns[0]
    if rows is not None:
        column = column.take(rows)
    short = abbreviated((*record.names, *record.given), _LABEL_CHARACTERS)
    return axes.of_column(column, short[variable.name])


def axis_as_tested(record: Record, index: int, rows: Ints | None = None) -> Axis:
    """Return a variable's axis or, for a continuous time series, an axis of the ranks of its innovations.

    The innovations are what the series' own past does not predict. They are what is tested, and the raw values can
    both feign and hide a dependence.
    """
    axis = axis_of(record, index, rows)
    if "time" not in record.table.adjustments or axis.levels:
        return axis
    ranks = record.questions.innovation_ranks(index)
    if rows is not None:
        ranks = ranks[rows]
    return replace(axes.continuous(axis.label, ranks), ticks=[])


def members_of(record: Record, parts: Parts, up: str | None) -> Steps[Members]:
    """Name a tuple's members, score them on a sample of the rows if that is needed, and put each on an axis."""
    short = abbreviated(record.names, _LABEL_CHARACTERS)
    names = [part_name(tuple(short[record.names[i]] for i in part)) for part in parts]
    n_sampled = min(record.n_samples, MOST_POINTS)
    sample: Ints = np.sort(np.random.default_rng(0).choice(record.n_samples, n_sampled, replace=False))
    all_plain = are_plain(record, parts)
    scores = None
    if len(parts) > 2 or not all_plain:
        scores = yield from record.questions.leading_scores(parts, sample)
    if len(parts) > MOST_AXES:
        return Members([], names, scores)

    shown = []
    for k, part in enumerate(parts):
        if is_plain(record, part):
            # A column that is drawn against scores must have the same rows as they.
            shown.append(axis_of(record, part[0], None if all_plain else sample))
        else:
            assert scores is not None
            shown.append(axes.of_scores(names[k], scores[k]))
        yield Progress(0.5)
    return Members(_in_drawing_order(record, shown, up), names, scores)


def plain_axes(record: Record, parts: Parts, up: str | None) -> list[Axis]:
    """Return the axes of a tuple of single columns, sorted so that the last should go upwards."""
    return _in_drawing_order(record, [axis_of(record, index) for (index,) in parts], up)


def _in_drawing_order(record: Record, shown: list[Axis], up: str | None) -> list[Axis]:
    """Put `up` last. Before it come the axes with the fewest levels, which go across or split the picture."""
    upright_label = abbreviated((*record.names, *record.given), _LABEL_CHARACTERS).get(up) if up else None
    return sorted(shown, key=lambda axis: (axis.label == upright_label, len(axis.levels) or math.inf))


def _of_pair(x: Axis, y: Axis, direction: int) -> Exhibit:
    """Return the picture of two columns. A scatter plot has its line if that goes in the pair's `direction`."""
    caption = f"{y.label} by {x.label}"
    if direction and not x.levels and not y.levels and direction * np.cov(x.values, y.values)[0, 1] > 0:
        return captioned(f"{caption}, with the least-squares line.", [charts.with_line(x, y)])
    return captioned(f"{caption}.{charts.reading_hint(x, y)}", [charts.pair(x, y)])


def of_data(record: Record, parts: Parts, up: str | None = None, direction: int = 0) -> Steps[list[Exhibit]]:
    """Return the pictures of a tuple's rows.

    Two columns get one chart. Any other tuple gets its strongest pattern, in scores. Before that, a triple gets each of
    its pairs alone, and one pair split by the third member. `direction` is 1 for a pair that rises, and −1 if it falls.
    """
    shown, names, scores = yield from members_of(record, parts, up)
    if scores is None:
        x, y = shown
        return [_of_pair(x, y, direction)]

    n_sampled = scores.shape[1]
    sample_note = f" {n_sampled} rows, drawn at random." if n_sampled < record.n_samples else ""
    result = []
    if len(parts) == 3:
        caption = "Each pair alone."
        if not are_plain(record, parts):
            caption += f" A cluster or vector is shown by its score.{sample_note}"
        result.append(captioned(caption, [charts.pair(x, y) for x, y in combinations(shown, 2)]))
        third, x, y = shown
        result.append(_facets(x, y, third))
    caption = "The strongest pattern. Each member is scored to bring it out, so a slight slope can be chance."
    result.append(captioned(caption + sample_note, [charts.trend(*pattern_axes(names, scores))], wide=True))
    return result


def pattern_axes(
    names: list[str], scores: Floats, make_axis: Callable[[str, Floats], Axis] = axes.continuous
) -> tuple[Axis, Axis]:
    """Return the axes of a tuple's strongest pattern: the product of all members' scores but one's, and that one's.

    `scores` has shape (members, rows). The member with the most distinct scores goes upwards, or the last that ties.
    """
    n_distinct = [len(np.unique(own.round(9))) for own in scores]  # differences of rounding error do not count
    upright = max(range(len(names)), key=lambda k: (n_distinct[k], k))
    product = np.delete(scores, upright, axis=0).prod(axis=0)
    label = f"score of {names[1 - upright]}" if len(names) == 2 else "product of the other scores"
    return make_axis(label, product), make_axis(f"score of {names[upright]}", scores[upright])


def innovation_axes(record: Record, parts: Parts, up: str | None) -> tuple[Axis, Axis] | None:
    """Return the axes of what is tested for two time series, if one is continuous. For other tuples return None."""
    if "time" not in record.table.adjustments or len(parts) > 2 or not are_plain(record, parts):
        return None
    x, y = _in_drawing_order(record, [axis_as_tested(record, index) for (index,) in parts], up)
    return None if x.levels and y.levels else (x, y)


def _of_innovations(record: Record, parts: Parts, up: str | None) -> list[Exhibit]:
    """Return the picture of the `innovation_axes`, if the tuple has them."""
    tested = innovation_axes(record, parts, up)
    if tested is None:
        return []
    caption = "What is tested: the ranks of the part of each that its own past does not predict."
    return [captioned(caption, [charts.pair(*tested)])]


def of_split(whole: Record, pair: Parts, by: int, up: str | None = None) -> Steps[Exhibit]:
    """Return the picture of a pair split by the variable at position `by`, on the rows that have all three.

    A scatter plot is coloured by that variable. Any other picture is repeated for each of its groups.
    """
    record = whole.complete_for([*sum(pair, ()), by])
    if record is None:
        return captioned("Too few rows have all three.", [])
    members = yield from members_of(record, pair, up)
    x, y = members.axes
    third = axis_of(record, by)
    if x.levels or y.levels:
        return _facets(x, y, third)
    caption = (
        f"{y.label} by {x.label}, coloured by {third.label}, with a least-squares line for each colour. "
        "The dashed line is for all rows together."
    )
    return captioned(caption, [charts.add_line(charts.coloured(x, y, groups(third)), x, y)])


def _facets(x: Axis, y: Axis, third: Axis) -> Exhibit:
    """Return a chart of y against x for each group of a third variable, all on the same axes."""
    # The caption names the axes once for all.
    across, upwards = replace(x, label=""), replace(y, label="")
    panels = []
    for group in groups(third):
        title = axes.panel_title(third, group)
        panels.append(charts.pair(across.take(group.rows), upwards.take(group.rows), title, keep_order=True))
    return captioned(f"{y.label} by {x.label}, split by {third.label}.{charts.reading_hint(x, y)}", panels)


def of_rows(whole: Record, test: Test, up: str | None = None) -> Steps[list[Exhibit]]:
    """Return the pictures of a test's complete rows that its kind asks for, or none if those rows are too few.

    A vector has no profiles, and is shown by scores.
    """
    record = whole.complete_for(sum(test.parts, ()))
    if record is None:
        return []
    if test.batch.kind.evidence is Evidence.PROFILES and are_plain(record, test.parts):
        return _of_profiles(record, test)
    if test.batch.kind.evidence is Evidence.LAGS:
        return [of_lags(record, test), _at_best_lag(record, test)]
    innovations = _of_innovations(record, test.parts, up)
    raw = yield from of_data(record, test.parts, up, _plain_direction(record, test))
    return innovations + raw


def _plain_direction(record: Record, test: Test) -> int:
    """Return the direction of a pair taken alone. Return 0 if it has none, or if its tests adjust for anything."""
    if record.table.adjustments or test.batch is not record.pairs:
        return 0
    return int(record.marginal.effects.direction[test.row])


def _of_profiles(record: Record, test: Test) -> list[Exhibit]:
    """Return the target's means along one variable, with a line for each group of the second.

    A third variable gives a panel for each of its groups. With none, the rows follow, in a panel for each line.
    """
    name = record.settings.target
    assert name is not None
    y = axis_of(record, record.names.index(name))
    x, other, *third = (axis_of(record, index) for index in actors(record, test))
    means = captioned(*profiles.profiles(x, y, other, *third))
    return [means] if third else [means, _facets(x, y, other)]


def of_driver(record: Record, test: Test) -> list[Exhibit]:
    """Return the picture of a driver's curve, if a test is of the target and a driver that has one. It shows no row."""
    found, driver = record.drivers, target.driver_in(record, test)
    if found is None or driver is None:
        return []
    scale = curves.scale(record, found, (driver,))
    chart = None if scale is None else curves.chart(record, driver, scale)
    if chart is None:
        return []
    held = ", with the other drivers held fixed" if len(found.drivers) > 1 else ""
    caption = f"The fit of {driver_words.outcome(found)} by {driver.name}{held}, and its 95% interval."
    return [captioned(caption, [chart])]


def with_driver(record: Record, test: Test, of_its_rows: list[Exhibit], of_its_null: list[Exhibit]) -> list[Exhibit]:
    """Put together the pictures of a test.

    For the target and a driver, the curve comes first, and the rows say that they hold nothing fixed. The null
    distribution is left out, since it is that of the pair alone and not that of the driver's test.
    """
    if target.driver_in(record, test) is None:
        return of_its_rows + of_its_null
    alone = [exhibit | {"caption": f"Taken alone: {exhibit['caption']}"} for exhibit in of_its_rows]
    return of_driver(record, test) + alone


def _short_names(record: Record, test: Test) -> list[str]:
    """Return the names of a test's single variables, in its own order, as they are shortened for an axis."""
    short = abbreviated((*record.names, *record.given), _LABEL_CHARACTERS)
    return [short[record.names[index]] for (index,) in test.parts]


def of_lags(record: Record, test: Test) -> Exhibit:
    """Return the picture of a lagged pair's strength at each lag, both ways. It shows no row of the table."""
    leader, follower = _short_names(record, test)
    caption = f"The strength at each lag. On the right {leader} comes first, and on the left {follower} does."
    return captioned(caption, [lags.strengths(record, test, leader)], wide=True)


def lagged_axes(record: Record, test: Test) -> tuple[Axis, Axis]:
    """Return the axes of a lagged test's leader, at its earlier times, and of its follower.

    A variable of a few levels is shown as it is. Any other is shown as tested: by the ranks of what is new in it.
    """
    (leader,), (follower,) = test.parts
    lag = lags.lag_of(test)
    tested = record.questions.lagged_ranks(record.settings, leader, follower, lag)

    def axis(index: int, name: str, rows: Ints, ranks: Floats) -> Axis:
        if is_plain(record, (index,)):
            as_it_is = axis_of(record, index, rows)
            if as_it_is.levels:
                return replace(as_it_is, label=name)
        return replace(axes.continuous(name, ranks), ticks=[])

    leader_name, follower_name = _short_names(record, test)
    x = axis(leader, f"{leader_name}, {lags.span(record, lag)} earlier", tested.rows - lag, tested.leader)
    y = axis(follower, follower_name, tested.rows, tested.follower)
    return x, y


def _at_best_lag(record: Record, test: Test) -> Exhibit:
    """Return the picture of a follower against its leader's earlier values, at the lag of the test."""
    x, y = lagged_axes(record, test)
    caption = f"{y.label} by {x.label}"
    if x.levels and y.levels:
        return captioned(f"{caption}.{charts.reading_hint(x, y)}", [charts.pair(x, y)])
    if x.levels or y.levels:
        ranked = y if x.levels else x
        caption += f". The axis of {ranked.label} has the ranks of what the past does not predict."
        return captioned(caption + charts.reading_hint(x, y), [charts.pair(x, y)])
    # A straight line would mislead on a pair that neither rises nor falls.
    chart = charts.with_line(x, y) if record.finding(test).direction else charts.pair(x, y)
    return captioned(f"{caption}, as the ranks of what their pasts do not predict.", [chart])


def of_null(whole: Record, test: Test) -> Steps[list[Exhibit]]:
    """Return a histogram of the statistic under the null hypothesis. A custom tester or too few rows give none."""
    if whole.is_custom:
        return []
    held = whole.held_test(test)
    given = () if held is None else held.given
    record = whole.complete_for(sum(test.parts, given))
    if record is None:
        return []
    work_per_draw = yield from record.questions.work_per_draw(record.settings, test, given)
    affordable = [count for count in _DRAW_COUNTS if count * work_per_draw <= _NULL_WORK]
    n_draws = max(affordable, default=_FEWEST_DRAWS)
    statistics, noun = yield from record.questions.null_draws(record.settings, test, given, n_draws)
    caption = f"The statistic {test.batch.kind.hypothesis}, from {counted(n_draws, noun)}"
    return [captioned(caption, [charts.histogram(statistics, record.finding(test).statistic)], wide=True)]


def of_test(record: Record, test: Test, up: str | None = None) -> Steps[list[Exhibit]]:
    """Return all the pictures of a test: any curve of a driver, its rows, and its null distribution."""
    rows = yield from of_rows(record, test, up)
    null = yield from of_null(record, test)
    return with_driver(record, test, rows, null)
