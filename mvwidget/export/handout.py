"""One HTML file whose slider and toggle work from precomputed structures."""

import base64
import copy
import json
from dataclasses import replace
from html import escape
from typing import Any

from .._steps import Progress, Steps
from ..search import robustness
from ..search.finding import key
from ..search.options import STRUCTURES
from ..search.record import Record
from ..views import evidence, panels, reprs, words
from ..views.drawing import Drawing
from ..views.scene import GraphOptions, first_shown, scene_of, strongest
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


def payload(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[dict[str, Any]]:
    """The shape is `Handout` in js/src/types.ts."""
    analysis, settings, look = record.analysis, record.settings, replace(look, order=0)
    drawing = copy.deepcopy(drawing) or Drawing(record.names, look.layout)
    scene_of(record, look, drawing)  # the layout follows the structure that was exported
    low, high = settings.dial_range
    low, high = min(low, settings.dial), max(high, settings.dial)
    paths: dict[str, list[dict[str, Any]]] = {name: [] for name in STRUCTURES}
    pictures: dict[str, Any] = {}
    for structure, stages in paths.items():
        for stage in (yield from robustness.path(analysis, replace(settings, structure=structure), low, high)):
            first = first_shown(stage, look)
            tests = {key(test.parts): test for test in (first, *strongest(stage, look).values())}
            for name, test in tests.items():
                if name not in pictures:
                    pictures[name] = (yield from evidence.exhibits(stage, test)) if include_data else []
            stages.append(
                {
                    "segment": panels.segment(stage, low, high),
                    # The chance of a false finding changes within a stage, so it is left out.
                    "scene": scene_of(stage, look, drawing) | {"status": words.counts(stage)},
                    "summaries": {name: evidence.summary(stage, test) for name, test in tests.items()},
                    "featured": key(first.parts),
                }
            )
            yield Progress(1, "Drawing the handout")
    return {
        "structure": settings.structure,
        "method": record.method,
        "usesC": settings.how.uses_c,
        "dial": settings.dial,
        "low": low,
        "high": high,
        "paths": paths,
        "exhibits": pictures,
    }


def handout(record: Record, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[str]:
    content = yield from payload(record, include_data, look, drawing)
    return _PAGE.format(
        title=escape(words.heading(record)),
        style=STYLE,
        summary=reprs.html(record),
        # With no "<" in it, no name can end the script element.
        payload=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=base64.b64encode(SCRIPT.encode()).decode(),
    )
