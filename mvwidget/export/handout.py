"""A report in one HTML file, whose slider and toggle work from precomputed structures."""

import base64
import copy
import json
from dataclasses import replace
from html import escape
from typing import Any

from .._steps import Progress, Steps, subtask
from ..search.options import STRUCTURES, SearchOptions
from ..search.record import Record
from ..search.robustness import nearest_unknown
from ..search.searches import search_again
from ..stats.budget import BUDGET
from ..views import evidence, exhibits, matrix, panels, report, reprs, summary, thumbnails, words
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


_MOST_STAGES, _MOST_CELLS, _MOST_FINDINGS = 60, 2e6, 50
#: With more variables there is no readable graph, and plots of each would swell the file.
_MOST_VARIABLES = 150


def _stages(record: Record, settings: SearchOptions, low: float, high: float) -> Steps[list[Record]]:
    """The structures along the slider. If there are too many, those at the dial and at round values come first."""
    stages: list[Record] = []
    work: dict[int, float] = {}
    wanted = [settings.dial, *(value * 10.0**power for value in (1, 5) for power in range(-4, 2))]
    most = min(_MOST_STAGES, max(1, _MOST_CELLS // len(record.names) ** 2))
    while len(stages) < most and sum(work.values()) < 3 * BUDGET:
        known = [(max(stage.dial_range[0], low), min(stage.dial_range[1], high)) for stage in stages]
        wanted = [dial for dial in wanted if low <= dial <= high and not any(a <= dial < b for a, b in known)]
        if (dial := wanted.pop(0) if wanted else nearest_unknown(known, settings.dial, low, high)) is None:
            break
        stage = yield from subtask(search_again(record, settings.at(dial)), len(stages) / most, 0, "Following α")
        stages += [stage] * all(stage.dial_range != other.dial_range for other in stages)
        work |= {id(batch.outcomes): batch.work for batch in stage.batches}
    return sorted(stages, key=lambda stage: stage.dial_range)


def payload(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[dict[str, Any]]:
    """The shape is `Handout` in js/src/types.ts."""
    settings, look, narrow = record.settings, replace(look, order=0), len(record.names) <= _MOST_VARIABLES
    drawing = copy.deepcopy(drawing) or Drawing(record.names, look.layout)
    if narrow:
        scene_of(record, look, drawing)  # the layout follows the structure that was exported
    low, high = min(settings.dial_range[0], settings.dial), max(settings.dial_range[1], settings.dial)
    # Direct costs a search of its own at each stage, so only a result that has it offers it.
    paths: dict[str, list[dict[str, Any]]] = {
        name: [] for name in STRUCTURES if name != "direct" or settings.structure == name
    }
    pictures: dict[str, Any] = {}
    for structure, path in paths.items():
        for stage in (yield from _stages(record, replace(settings, structure=structure), low, high)):
            first, said = evidence.opening(stage), (sentence.test for sentence in summary.sentences(stage))
            listed = strongest(stage.batches, _MOST_FINDINGS)
            tests = {t.key: t for t in (first, *filter(None, said), *listed, *(drawn(stage) if narrow else ()))}
            for name, test in tests.items() if include_data else ():
                if name not in pictures:
                    by = evidence.first_split(stage, test)
                    split = [] if by is None else [(yield from evidence.split(stage, test, by))["exhibit"]]
                    pictures[name] = split + (yield from exhibits.of_test(stage, test))
            path.append(
                {
                    "segment": panels.segment(stage, low, high),
                    "scene": scene_of(stage, look, drawing) if narrow else None,
                    "matrix": matrix.payload(stage),
                    # The chance of a false finding changes within a stage, so it is left out.
                    "summary": summary.payload(stage) | {"status": words.counts(stage)},
                    "table": reprs.cells(stage, _MOST_FINDINGS),
                    "abouts": {name: evidence.about(stage, test) for name, test in tests.items()},
                    "opening": first.key,
                }
            )
            yield Progress(1, "Drawing the handout")
    small = []
    for focused in (None, *(record.names if narrow else ())) if include_data else ():
        small.append((yield from thumbnails.plots(record, focused, 6)))
    return {
        "title": report.title(record),
        "structure": settings.structure,
        "method": report.method(record),
        "citation": report.CITATION,
        "usesC": settings.how.uses_c,
        "dial": settings.dial,
        "low": low,
        "high": high,
        "paths": paths,
        "exhibits": pictures,
        "thumbnails": small,
    }


def handout(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[str]:
    content = yield from payload(record, include_data, look, drawing)
    return _PAGE.format(
        title=escape(report.title(record)),
        style=STYLE,
        summary=reprs.html(record),
        # With no "<" in it, no name can end the script element.
        payload=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=base64.b64encode(SCRIPT.encode()).decode(),
    )
