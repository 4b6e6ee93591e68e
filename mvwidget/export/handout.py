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
import math
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

from .._steps import Progress, Steps, subtask
from ..search.batches import Test
from ..search.finding import from_key
from ..search.options import STRUCTURES, SearchOptions
from ..search.record import Record
from ..search.robustness import nearest_unknown
from ..search.searches import search_again
from ..stats.budget import BUDGET
from ..views import (
    chance,
    driver_panel,
    evidence,
    matrix,
    panels,
    report,
    reprs,
    status,
    summary,
    target,
    thumbnails,
)
from ..views.drawing import Drawing
from ..views.isolation import isolated
from ..views.ranking import strongest
from ..views.scene import GraphOptions, scene_of
from .bundle import SCRIPT, STYLE
from .handout_evidence import HandoutEvidence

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
#: Without the rows, each variable has small plots of its own only if the table has at most this many values.
_MOST_THUMBNAIL_VALUES = 300_000


class HandoutOptions(NamedTuple):
    """What the user has chosen for the handout."""

    #: Whether its plots show rows. Otherwise they are made from counts and quartiles.
    include_data: bool = False
    #: With None, it is made from the result.
    title: str | None = None
    #: The picture that comes first: "graph", "matrix", or "auto" for the one that suits the result.
    picture: str = "auto"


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


def _nearest_first(stages: dict[str, list[Record]], settings: SearchOptions) -> list[Record]:
    """Return the stages of all structures, by the distance of their dials from the chosen one.

    Of those that are equally near, the one with the chosen structure comes first.
    """

    def distance(stage: Record) -> tuple[float, bool]:
        return abs(math.log(stage.settings.dial / settings.dial)), stage.settings.structure != settings.structure

    return sorted((stage for path in stages.values() for stage in path), key=distance)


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


def _selectable_tests(stage: Record, first_shown: Test, keys: list[str]) -> dict[str, Test]:
    """Return, by key, the tests that a reader can select: `first_shown`, and those that are listed or drawn.

    `keys` names those in the target's panel and in the pictures.
    """
    tests = [first_shown]
    tests += [sentence.test for sentence in summary.sentences(stage) if sentence.test is not None]
    tests += strongest(stage.batches, _MOST_FINDINGS)
    tests += strongest([batch for batch in stage.batches if batch.kind.is_lagged], matrix.MOST_ARROWS)
    tests += filter(None, (stage.test_of(*from_key(key)) for key in keys))
    return {test.key: test for test in tests}


def _pictured_keys(scene: dict[str, Any] | None, cells: dict[str, Any]) -> list[str]:
    """Return the keys of the findings that the graph draws, and of the first that the graph or the matrix lists."""
    entries = cells["beyond"][:_MOST_FINDINGS] + cells["chance"]["items"][:_MOST_FINDINGS]
    if scene is not None:
        entries += scene["findings"] + scene["chance"]["items"][:_MOST_FINDINGS]
    return [entry["key"] for entry in entries]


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


def _table(stage: Record) -> list[list[str]]:
    """Return the table of a stage's findings, with its headings first, and with no column that is empty."""
    headings, *rows = reprs.cells(stage, _MOST_FINDINGS)
    for row, test in zip(rows, strongest(stage.batches, _MOST_FINDINGS), strict=True):
        if evidence.could_be_chance(stage, test):
            row[0] += f" – {chance.LABEL}"
    used = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    return [[row[column] for column in used] for row in (headings, *rows)]


def _thumbnails(record: Record, with_rows: bool) -> Steps[list[dict[str, Any]]]:
    """Return the small plots for no variable in focus and then, if there is a graph, for each variable."""
    focuses: list[str | None] = [None]
    if _has_graph(record) and (with_rows or record.n_samples * len(record.names) <= _MOST_THUMBNAIL_VALUES):
        focuses += record.names
    plots = []
    for focused in focuses:
        plots.append((yield from thumbnails.plots(record, focused, _MOST_THUMBNAILS, with_rows=with_rows)))
    return plots


def payload(
    record: Record, options: HandoutOptions, look: GraphOptions, drawing: Drawing | None
) -> Steps[dict[str, Any]]:
    """Return all that the handout shows.

    The shape is `Handout` in js/src/types.ts. "paths" lists the stages of each structure. In a stage, "segment" is its
    stretch of the slider, "abouts" has the title, verdict and facts of each test that can be selected, and "opening" is
    the key of the test that is shown until the reader selects one.
    """
    settings = record.settings
    look = replace(look, order=0)  # Show the findings of all orders.
    # Laying out the stages changes the drawing, and the widget's own must stay as it is.
    drawing = Drawing(record.names, look.layout) if drawing is None else copy.deepcopy(drawing)
    # Every node that the widget has placed stays there, even one that the user has dragged onto another.
    placed = dict(drawing.places)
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

    stages: dict[str, list[Record]] = {}
    for structure in structures:
        stages[structure] = yield from _stages(record, replace(settings, structure=structure), low, high)
    gathered = HandoutEvidence(options.include_data)
    contents: dict[int, dict[str, Any]] = {}
    # The exported result comes first, so that it has the first claim on the work, and on the places in the drawing.
    for rank, stage in enumerate(_nearest_first(stages, settings)):
        first_shown = evidence.opening(stage)
        scene = scene_of(stage, look, drawing, placed if rank == 0 else None) if _has_graph(stage) else None
        cells = matrix.payload(stage)
        tests = _selectable_tests(stage, first_shown, in_panel + _pictured_keys(scene, cells))
        yield from gathered.add(stage, list(tests.values()))
        contents[id(stage)] = {
            "segment": panels.segment(stage, low, high),
            "scene": scene,
            "matrix": cells,
            "summary": _summary(stage, record),
            "table": _table(stage),
            "abouts": {key: gathered.about(stage, test) for key, test in tests.items()},
            "opening": first_shown.key,
        }
        yield Progress(1, "Drawing the handout")
    small_plots = yield from _thumbnails(record, options.include_data)
    as_matrix = matrix.suits(record) if options.picture == "auto" else options.picture == "matrix"
    return {
        "title": options.title or report.title(record),
        "error": report.error(record),
        "picture": "matrix" if as_matrix else "graph",
        "structure": settings.structure,
        "method": report.method(record),
        "citation": report.CITATION,
        "usesC": settings.how.uses_c,
        "dial": settings.dial,
        "low": low,
        "high": high,
        "drivers": panel,
        "paths": {structure: [contents[id(stage)] for stage in path] for structure, path in stages.items()},
        "exhibits": gathered.exhibits,
        "thumbnails": small_plots,
    }


def handout(record: Record, options: HandoutOptions, look: GraphOptions, drawing: Drawing | None) -> Steps[str]:
    """Return the handout's HTML, which holds its own script, style and data, and loads nothing from elsewhere."""
    content = yield from payload(record, options, look, drawing)
    return _PAGE.format(
        title=escape(isolated(record, content["title"])),
        style=STYLE,
        summary=reprs.html(record),
        # With no "<" in it, no name can end the script element.
        payload=json.dumps(isolated(record, content), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=base64.b64encode(SCRIPT.encode()).decode(),
    )
