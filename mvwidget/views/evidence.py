"""The evidence for one tuple, as rows of charts."""

import math
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from .._steps import Progress, Steps
from .._text import counted, listing
from .._types import Bools, Floats
from ..search.analysis import Analysis
from ..search.batches import Test
from ..search.finding import Parts, part_name
from ..search.record import Record
from ..search.robustness import near_misses
from ..stats.distances.scores import leading_scores
from ..stats.nulls.hypothesis import Draw, Draws
from ..stats.nulls.resampling import drawn
from . import charts
from .charts import Axis, Chart
from .words import stated

Exhibit: TypeAlias = dict[str, Any]
_MOST_POINTS = 600
#: The work to spend on showing a null distribution.
_NULL_WORK = 4e8


def _exhibit(caption: str, row: list[Chart], *, wide: bool = False) -> Exhibit:
    return {"caption": caption, "charts": row, "wide": wide}


def summary(record: Record, test: Test) -> dict[str, Any]:
    finding = record.finding(test)
    misses = [record.finding(miss) for miss in near_misses(record, test)]
    named = listing((f"{miss} (p {stated(miss.pvalue, miss.is_bound)})" for miss in misses), quote=False, limit=3)
    facts = [
        f"order {finding.order}",
        f"statistic {finding.statistic:,.2f}",
        f"p {stated(finding.pvalue, finding.is_bound)}",
    ]
    if not record.settings.how.uses_c:
        facts.append(f"adjusted p {stated(finding.adjusted_pvalue, finding.is_bound)}")
    was = "was a near miss" if len(misses) == 1 else "were near misses"
    return {
        "title": str(finding),
        "significant": test.significant,
        "facts": facts,
        "warning": f"{named} {was} and may explain this finding." if misses and test.significant else "",
    }


def of_data(analysis: Analysis, parts: Parts) -> Steps[list[Exhibit]]:
    n_samples, members = analysis.table.n_samples, analysis.members
    rows = np.sort(np.random.default_rng(0).choice(n_samples, min(n_samples, _MOST_POINTS), replace=False))
    sampled = f" Showing {len(rows)} of {n_samples:,} rows, drawn at random." if len(rows) < n_samples else ""
    names = [part_name(tuple(analysis.table.names[i] for i in part)) for part in parts]
    plain = [
        len(part) == 1 and analysis.table.variables[part[0]].kind not in ("vector", "precomputed") for part in parts
    ]
    scored = len(parts) > 2 or not all(plain)
    scores: Floats = np.empty(0)
    if scored:
        scores = yield from leading_scores((yield from members.centred(parts)), rows)
    axes = [
        charts.of_column(analysis.table.variables[part[0]].columns[0].take(rows))
        if plain[k]
        else charts.of_scores(names[k], scores[k])
        for k, part in enumerate(parts)
    ]
    # Categories go across, and the variable with the fewest splits the picture.
    axes.sort(key=lambda axis: len(axis.levels) or math.inf)
    yield Progress(0.5)
    result = []
    if len(parts) == 2 and not scored:
        result.append(
            _exhibit(f"{axes[1].label} by {axes[0].label}.{_key(axes)}{sampled}", [charts.pair(axes[0], axes[1])])
        )
    if len(parts) == 3:
        third, x, y = axes
        result.append(
            _exhibit(
                "Each pair alone." + ("" if all(plain) else " A cluster or vector is shown by its score."),
                [charts.pair(a, b) for a, b in combinations(axes, 2)],
            )
        )
        panels = [charts.pair(x.take(chosen), y.take(chosen), title) for title, chosen in _split(third)]
        result.append(_exhibit(f"{y.label} by {x.label}, split by {third.label}.{_key([x, y])}", panels))
    if scored:
        last = max(range(len(parts)), key=lambda k: (len(np.unique(scores[k].round(9))), k))
        others = np.delete(scores, last, axis=0).prod(0)
        label = f"score of {names[1 - last]}" if len(parts) == 2 else "product of the other scores"
        chart = charts.trend(
            charts.continuous(label, others), charts.continuous(f"score of {names[last]}", scores[last])
        )
        text = "The strongest pattern. Each member is scored to bring it out, so a slight slope can be chance."
        result.append(_exhibit(text + sampled, [chart], wide=True))
    return result


def _key(axes: list[Axis]) -> str:
    return " Bars mark medians." if axes[0].levels and not axes[1].levels else ""


def _split(axis: Axis) -> list[tuple[str, Bools]]:
    if 0 < len(axis.levels) <= 6:
        return [(f"{axis.label} = {name}", axis.values == k) for k, name in enumerate(axis.levels)]
    if axis.levels:
        common = np.argsort(-np.bincount(axis.values.astype(int)), kind="stable")[:5]
        groups = [(f"{axis.label} = {axis.levels[k]}", axis.values == k) for k in np.sort(common)]
        return [*groups, (f"other {axis.label}", ~np.isin(axis.values, common))]
    third = np.searchsorted(np.quantile(axis.values, [1 / 3, 2 / 3]), axis.values)
    return [
        (f"{name} {axis.label}", third == k) for k, name in enumerate(("low", "middle", "high")) if (third == k).any()
    ]


def of_null(record: Record, test: Test) -> Steps[list[Exhibit]]:
    if record.is_custom:
        return []
    null, parts = record.analysis.null, test.parts
    whole = np.arange(len(parts))[None]
    each = (yield from null.work(parts, whole, Draws(Draw.REARRANGE, 1000))) / 1000
    count = next((count for count in (999, 499, 199, 99) if count * each <= _NULL_WORK), 49)
    statistics = yield from drawn(null, parts, whole, Draws(Draw.REARRANGE, count))
    caption = f"The statistic under independence, from {counted(count, null.noun)}"
    return [_exhibit(caption, [charts.histogram(statistics[:, 0], record.finding(test).statistic)], wide=True)]


def exhibits(record: Record, test: Test) -> Steps[list[Exhibit]]:
    return (yield from of_data(record.analysis, test.parts)) + (yield from of_null(record, test))
