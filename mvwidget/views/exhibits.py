"""The rows behind a tuple, as rows of charts. The shape of each is `Exhibit` in js/src/types.ts."""

import math
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from .._steps import Progress, Steps
from .._text import abbreviated, counted
from .._types import Floats, Ints
from ..data.table import Variable
from ..search.batches import Test
from ..search.finding import Parts, part_name
from ..search.kinds import Evidence
from ..search.record import Record
from . import axes, charts, profiles
from .axes import Axis, groups
from .charts import MOST_POINTS, Chart
from .ranking import actors

Exhibit: TypeAlias = dict[str, Any]
#: The work to spend on showing a null distribution.
_NULL_WORK = 4e8


def _exhibit(caption: str, row: list[Chart], *, wide: bool = False) -> Exhibit:
    if any(chart["sampled"] for chart in row):
        caption += f" {max(map(charts.n_points, row))} rows, drawn at random."
    return {"caption": caption, "charts": row, "wide": wide}


def _variable(record: Record, index: int) -> Variable:
    """The covariates are numbered after the variables."""
    table = record.table
    return table.variables[index] if index < len(table.variables) else table.given[index - len(table.variables)]


def is_plain(record: Record, member: tuple[int, ...]) -> bool:
    """Whether it is one column, which can stand on an axis as it is."""
    return len(member) == 1 and _variable(record, member[0]).kind not in ("vector", "precomputed")


def axis_of(record: Record, index: int, rows: Ints | None = None) -> Axis:
    variable = _variable(record, index)
    column, short = variable.columns[0], abbreviated((*record.names, *record.given), 28)
    return axes.of_column(column if rows is None else column.take(rows), short[variable.name])


def _axes(record: Record, parts: Parts, up: str | None) -> Steps[tuple[list[Axis], list[str], Floats]]:
    """Each member on an axis and by name; and, but for a plain pair, the members' scores on a sample of rows."""
    short, n_samples = abbreviated(record.names, 28), record.n_samples
    names = [part_name(tuple(short[record.names[i]] for i in part)) for part in parts]
    plain, scores = [is_plain(record, part) for part in parts], np.empty(0)
    rows: Ints = np.sort(np.random.default_rng(0).choice(n_samples, min(n_samples, MOST_POINTS), replace=False))
    if len(parts) > 2 or not all(plain):
        scores = yield from record.questions.leading_scores(parts, rows)
    result = []
    for k, part in enumerate(parts if len(parts) <= 3 else ()):
        result.append(
            axis_of(record, part[0], None if all(plain) else rows) if plain[k] else axes.of_scores(names[k], scores[k])
        )
        yield Progress(0.5)
    # The variable `up` goes upwards. Otherwise categories go across, and the one with the fewest splits the picture.
    top = short.get(up) if up else None
    return sorted(result, key=lambda axis: (axis.label == top, len(axis.levels) or math.inf)), names, scores


def of_data(record: Record, parts: Parts, up: str | None = None) -> Steps[list[Exhibit]]:
    shown, names, scores = yield from _axes(record, parts, up)
    if not len(scores):
        x, y = shown
        return [_exhibit(f"{y.label} by {x.label}.{charts.key(x, y)}", [charts.pair(x, y)])]
    result, sampled = [], f" {scores.shape[1]} rows, drawn at random." * (scores.shape[1] < record.n_samples)
    if len(parts) == 3:
        by_score = (
            ""
            if all(is_plain(record, part) for part in parts)
            else f" A cluster or vector is shown by its score.{sampled}"
        )
        result.append(_exhibit(f"Each pair alone.{by_score}", [charts.pair(a, b) for a, b in combinations(shown, 2)]))
        result.append(_facets(shown[1], shown[2], shown[0]))
    last = max(range(len(parts)), key=lambda k: (len(np.unique(scores[k].round(9))), k))
    others = np.delete(scores, last, axis=0).prod(0)
    label = f"score of {names[1 - last]}" if len(parts) == 2 else "product of the other scores"
    chart = charts.trend(axes.continuous(label, others), axes.continuous(f"score of {names[last]}", scores[last]))
    text = "The strongest pattern. Each member is scored to bring it out, so a slight slope can be chance."
    return [*result, _exhibit(text + sampled, [chart], wide=True)]


def axis_as_tested(record: Record, index: int, rows: Ints | None = None) -> Axis:
    """`axis_of` or, for a series, the ranks of what its past does not predict. Its levels can mislead either way."""
    axis = axis_of(record, index, rows)
    if "time" not in record.table.adjustments or axis.levels:
        return axis
    ranks = record.questions.innovation_ranks(index)
    return replace(axes.continuous(axis.label, ranks if rows is None else ranks[rows]), ticks=[])


def _of_innovations(record: Record, parts: Parts) -> list[Exhibit]:
    if "time" not in record.table.adjustments or len(parts) > 2 or not all(is_plain(record, p) for p in parts):
        return []
    x, y = sorted((axis_as_tested(record, i) for (i,) in parts), key=lambda axis: not axis.levels)
    caption = "What is tested: the ranks of the part of each that its own past does not predict."
    return [] if y.levels else [_exhibit(caption, [charts.pair(x, y)])]


def of_split(whole: Record, pair: Parts, by: int, up: str | None = None) -> Steps[Exhibit]:
    """A scatter plot is coloured by the third variable; any other picture is repeated for each of its groups."""
    if (record := whole.complete_for([*sum(pair, ()), by])) is None:
        return _exhibit("Too few rows have all three.", [])
    (x, y), _, _ = yield from _axes(record, pair, up)
    third = axis_of(record, by)
    if x.levels or y.levels:
        return _facets(x, y, third)
    caption = f"{y.label} by {x.label}, coloured by {third.label}, with a least-squares line for each colour."
    return _exhibit(caption, [charts.coloured(x, y, groups(third))])


def _facets(x: Axis, y: Axis, third: Axis) -> Exhibit:
    # The caption names the axes once for all.
    across, upwards = replace(x, label=""), replace(y, label="")
    prefix = f"{third.label}{' = ' if third.levels else ': '}" if len(third.label) <= 8 else ""
    panels = [
        charts.pair(across.take(rows), upwards.take(rows), prefix + name, in_place=True) for name, rows in groups(third)
    ]
    return _exhibit(f"{y.label} by {x.label}, split by {third.label}.{charts.key(x, y)}", panels)


def of_rows(whole: Record, test: Test, up: str | None = None) -> Steps[list[Exhibit]]:
    """Return the pictures of a test's rows that its kind asks for. A vector has no profiles, and is shown by scores."""
    if (record := whole.complete_for(sum(test.parts, ()))) is None:
        return []
    if test.batch.kind.evidence is Evidence.PROFILES and all(is_plain(record, part) for part in test.parts):
        return _of_profiles(record, test)
    return _of_innovations(record, test.parts) + (yield from of_data(record, test.parts, up))


def _of_profiles(record: Record, test: Test) -> list[Exhibit]:
    """Return the target along one variable, first with a line and then with a panel for each group of the other."""
    target = record.settings.target
    assert target is not None
    y, (x, lines) = axis_of(record, record.names.index(target)), (axis_of(record, i) for i in actors(record, test))
    caption, chart = profiles.profiles(x, y, lines)
    return [_exhibit(caption, [chart], wide=True), _facets(x, y, lines)]


def of_null(whole: Record, test: Test) -> Steps[list[Exhibit]]:
    if whole.is_custom or (record := whole.complete_for(sum(test.parts, ()))) is None:
        return []
    each = yield from record.questions.work_per_draw(record.settings, test)
    count = next((count for count in (999, 499, 199, 99) if count * each <= _NULL_WORK), 49)
    statistics, noun = yield from record.questions.null_draws(record.settings, test, count)
    caption = f"The statistic {test.batch.kind.hypothesis}, from {counted(count, noun)}"
    return [_exhibit(caption, [charts.histogram(statistics, record.finding(test).statistic)], wide=True)]


def of_test(record: Record, test: Test, up: str | None = None) -> Steps[list[Exhibit]]:
    return (yield from of_rows(record, test, up)) + (yield from of_null(record, test))
