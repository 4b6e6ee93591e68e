"""The handout: a report in one HTML file, whose controls work with no Python behind them.

Its reader can move the significance slider, and choose the structure, which is the way of searching. "clustered" merges
dependent variables into clusters and goes on to test those, and "full" tests sets of single variables. "direct" removes
each dependent pair that other variables explain. The file holds the result for each structure at each stretch of the
slider, and one such result is called a stage.

A record is the frozen result of one search. The dial is what the slider sets: α, or the constant C in the threshold of
the one method that has no p-values. A record's `dial_range` is the stretch over which it stays the same, whereas that
of the settings is the whole slider.

A target's drivers can change within a stage, so no stage has its own. All show the exported result's, and say so.

`look` holds the graph's display options, and `drawing` the positions of its nodes. An exhibit is a chart of the data.
`Steps[X]` is a generator that yields its progress and returns an X.
"""

import base64
import copy
import json
from dataclasses import replace
from html import escape
from typing import Any

from .._steps import Progress, Steps, subtask
from ..search.batches import Test
from ..search.finding import from_key
from ..search.options import STRUCTURES, SearchOptions
from ..search.record import Record
from ..search.robustness import nearest_unknown
from ..search.searches import search_again
from ..stats.budget import BUDGET
from ..views import (
    driver_panel,
    evidence,
    exhibits,
    matrix,
    panels,
    report,
    reprs,
    status,
    summary,
    target,
    thumbnails,
)
from ..views.backbone import drawn
from ..views.drawing import Drawing
from ..views.ranking import strongest
from ..views.scene import GraphOptions, scene_of
from .bundle import SCRIPT, STYLE

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>:root {{ color-scheme: light dark }} body {{ max-width: 1100px; margin: 2em auto; padding: 0 1em }}
{style}</style>
</head>
<body>
<main></main>
<noscript>{summary}</noscript>
<script type="application/json">{payload}</script>
<script type="module">
const {{ handout }} = await import("data:text/javascript;base64,{script}");
handout(document.querySelector("main"), JSON.parse(document.querySelector("script[type$=json]").textContent));
</script>
</body>
</html>
"""

#: The stages of one structure are limited in number, in the cells of their matrices together, and in their work.
#: Work is an estimated cost, in units of about a nanosecond, and `BUDGET` is what one search may use by default.
_MOST_STAGES = 60
_MOST_CELLS = 2e6
_MOST_WORK = 3 * BUDGET
#: After the chosen dial, the stages at these values come first: 0.0001 to 10, and then 0.0005 to 50.
_ROUND_DIALS = [*(10.0**power for power in range(-4, 2)), *(5 * 10.0**power for power in range(-4, 2))]
#: The table of a stage lists this many findings.
_MOST_FINDINGS = 50
#: The most small plots that are shown at once.
_MOST_THUMBNAILS = 6
#: With more variables there is no readable graph, and plots of each would swell the file.
_MOST_VARIABLES = 150


def _stages(record: Record, settings: SearchOptions, low: float, high: float) -> Steps[list[Record]]:
    """Search the record's table at dials from `low` to `high`, and return the different results, by rising dial.

    There may be more than the limits allow. So the chosen dial is searched first, then round values, and then the
    remaining stretches, the nearest to the chosen dial first.
    """
    stages: list[Record] = []
    # Stages share the outcomes of the batches of tests that they have in common, so each is counted once.
    work_by_batch: dict[int, float] = {}
    preferred = [dial for dial in (settings.dial, *_ROUND_DIALS) if low <= dial <= high]
    most = min(_MOST_STAGES, max(1, _MOST_CELLS // len(record.names) ** 2))
    while len(stages) < most and sum(work_by_batch.values()) < _MOST_WORK:
        known = [_clipped(stage.dial_range, low, high) for stage in stages]
        preferred = [dial for dial in preferred if not _is_covered(dial, known)]
        # A search covers at least its own dial, and None means that the whole slider is covered.
        dial = preferred.pop(0) if preferred else nearest_unknown(known, settings.dial, low, high)
        if dial is None:
            break
        stage = yield from subtask(search_again(record, settings.at(dial)), len(stages) / most, 0, "Following α")
        if all(stage.dial_range != other.dial_range for other in stages):
            stages.append(replace(stage, known_drivers=record.drivers))
        for batch in stage.batches:
            work_by_batch[id(batch.outcomes)] = batch.work
    return sorted(stages, key=lambda stage: stage.dial_range)


def _clipped(stretch: tuple[float, float], low: float, high: float) -> tuple[float, float]:
    """Return the part of a stretch that lies between `low` and `high`."""
    start, stop = stretch
    return max(start, low), min(stop, high)


def _is_covered(dial: float, stretches: list[tuple[float, float]]) -> bool:
    """Return whether the dial lies in any of the stretches, each of which includes its start and not its stop."""
    return any(start <= dial < stop for start, stop in stretches)


def _has_graph(record: Record) -> bool:
    """Return whether the variables are few enough for the handout to have a graph."""
    return len(record.names) <= _MOST_VARIABLES


def _selectable_tests(stage: Record, first_shown: Test, in_panel: list[str]) -> dict[str, Test]:
    """Return, by key, the tests that a reader can select: `first_shown`, and those that are listed or drawn.

    `in_panel` has the keys in the target's panel.
    """
    tests = [first_shown]
    tests += filter(None, (stage.test_of(*from_key(key)) for key in in_panel))
    tests += [sentence.test for sentence in summary.sentences(stage) if sentence.test is not None]
    tests += strongest(stage.batches, _MOST_FINDINGS)
    tests += strongest([batch for batch in stage.batches if batch.kind.is_lagged], matrix.MOST_ARROWS)
    if _has_graph(stage):
        pictured = target.as_drawn(stage)
        tests += [target.original(stage, pictured, test) for test in drawn(pictured)]
    return {test.key: test for test in tests}


def _exhibits_of(stage: Record, test: Test) -> Steps[list[Any]]:
    """Return the charts of one test.

    If a third variable explains a pair or was held fixed for it, the first chart shows the pair split by its values.
    """
    charts = []
    by = evidence.first_split(stage, test)
    if by is not None:
        split = yield from evidence.split(stage, test, by)
        charts.append(split["exhibit"])
    charts += yield from exhibits.of_test(stage, test)
    return charts


def _chart_key(stage: Record, test: Test) -> str:
    """Return the name under which a test's charts are kept. That is its key, which all structures share.

    But Direct holds other variables fixed in a lagged test, which can change its lag. So that has charts of its own.
    """
    structure = stage.settings.structure
    return f"{structure} {test.key}" if test.batch.kind.is_lagged and structure == "direct" else test.key


def _pinned_note(record: Record) -> str:
    """Return the sentence that tells the reader that the controls do not change the drivers."""
    symbol = "C" if record.settings.how.uses_c else "α"
    return f"The drivers are those at {symbol} = {record.settings.dial:g}, wherever the slider is."


def _panel_keys(record: Record, panel: dict[str, Any] | None) -> list[str]:
    """Return the key of each test that the target's panel lists, and that of each driver's pair with the target."""
    if panel is None or record.drivers is None:
        return []
    pairs = target.pairs(record)
    keys = [pairs[driver.index].key for driver in record.drivers.drivers]
    return keys + [item["key"] for listed in panel["lists"] for item in listed["items"]]


def _summary(stage: Record, exported: Record) -> dict[str, Any]:
    """Return a stage's summary. The chance of a false finding changes within a stage, so it is left out."""
    payload: dict[str, Any] = summary.payload(stage) | {"status": status.counts(stage)}
    for sentence in payload["sentences"]:
        if sentence["topic"] == summary.TARGET_TOPIC:
            sentence["text"] += f" {_pinned_note(exported)}"
            break
    return payload


def _thumbnails(record: Record) -> Steps[list[dict[str, Any]]]:
    """Return the small plots for no variable in focus and then, if there is a graph, for each variable."""
    focuses: list[str | None] = [None]
    if _has_graph(record):
        focuses += record.names
    plots = []
    for focused in focuses:
        plots.append((yield from thumbnails.plots(record, focused, _MOST_THUMBNAILS)))
    return plots


def payload(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[dict[str, Any]]:
    """Return all that the handout shows, with charts of the rows only if `include_data`.

    The shape is `Handout` in js/src/types.ts. "paths" lists the stages of each structure. In a stage, "segment" is its
    stretch of the slider, "abouts" has the title, verdict and facts of each test that can be selected, and "opening" is
    the key of the test that is shown until the reader selects one.
    """
    settings = record.settings
    look = replace(look, order=0)  # Show the findings of all orders.
    # Laying out the stages changes the drawing, and the widget's own must stay as it is.
    drawing = Drawing(record.names, look.layout) if drawing is None else copy.deepcopy(drawing)
    if _has_graph(record):
        # The first scene fixes the positions in `drawing`. They are to suit the result that was exported.
        scene_of(record, look, drawing)
    # The slider is widened if the chosen dial lies beyond its usual ends.
    usual_low, usual_high = settings.dial_range
    low = min(usual_low, settings.dial)
    high = max(usual_high, settings.dial)
    # The "direct" structure needs further tests at each stage, so it is offered only if it was the one chosen.
    structures = [name for name in STRUCTURES if name != "direct" or settings.structure == "direct"]

    panel = driver_panel.payload(record)
    if panel is not None:
        panel["overview"] += f" {_pinned_note(record)}"
    in_panel = _panel_keys(record, panel)

    paths: dict[str, list[dict[str, Any]]] = {structure: [] for structure in structures}
    # All stages share the charts of a test, which are kept by `_chart_key`.
    charts: dict[str, list[Any]] = {}
    for structure in structures:
        stages = yield from _stages(record, replace(settings, structure=structure), low, high)
        for stage in stages:
            first_shown = evidence.opening(stage)
            tests = _selectable_tests(stage, first_shown, in_panel)
            for test in tests.values():
                key = _chart_key(stage, test)
                if key in charts:
                    continue
                if include_data:
                    charts[key] = yield from _exhibits_of(stage, test)
                elif test.batch.kind.is_lagged:
                    charts[key] = [exhibits.of_lags(stage, test)]
                elif target.driver_in(stage, test) is not None:
                    charts[key] = exhibits.of_driver(stage, test)
            paths[structure].append(
                {
                    "segment": panels.segment(stage, low, high),
                    "scene": scene_of(stage, look, drawing) if _has_graph(stage) else None,
                    "matrix": matrix.payload(stage),
                    "summary": _summary(stage, record),
                    "table": reprs.cells(stage, _MOST_FINDINGS),
                    "abouts": {key: evidence.about(stage, test) for key, test in tests.items()},
                    "opening": first_shown.key,
                }
            )
            yield Progress(1, "Drawing the handout")
    small_plots = []
    if include_data:
        small_plots = yield from _thumbnails(record)
    return {
        "title": report.title(record),
        "structure": settings.structure,
        "method": report.method(record),
        "citation": report.CITATION,
        "usesC": settings.how.uses_c,
        "dial": settings.dial,
        "low": low,
        "high": high,
        "drivers": panel,
        "paths": paths,
        "exhibits": charts,
        "thumbnails": small_plots,
    }


def handout(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[str]:
    """Return the handout's HTML, which holds its own script, style and data, and loads nothing from elsewhere."""
    content = yield from payload(record, include_data, look, drawing)
    return _PAGE.format(
        title=escape(report.title(record)),
        style=STYLE,
        summary=reprs.html(record),
        # With no "<" in it, no name can end the script element.
        payload=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=base64.b64encode(SCRIPT.encode()).decode(),
    )
