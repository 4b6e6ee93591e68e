"""One HTML file whose slider and toggle work from precomputed structures."""

import base64
import copy
import json
from dataclasses import replace
from html import escape
from typing import Any

from .._steps import Progress, Steps
from ..result import Structure
from ..search import robustness
from ..search.finding import key
from ..search.options import STRUCTURES
from ..views import evidence, words
from ..views.scene import Drawing, GraphOptions, first_shown, scene_of, strongest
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


def payload(
    structure: Structure, include_data: bool, look: GraphOptions, drawing: Drawing | None
) -> Steps[dict[str, Any]]:
    """The shape is `Handout` in js/src/types.ts."""
    analysis, settings, look = structure._analysis, structure._settings, replace(look, order=0)
    drawing = copy.deepcopy(drawing) or Drawing(structure.variables, look.layout)
    scene_of(structure, look, drawing)  # the layout follows the structure that was exported
    low, high = robustness.slider_range(settings)
    low, high = min(low, settings.dial), max(high, settings.dial)
    paths: dict[str, list[dict[str, Any]]] = {name: [] for name in STRUCTURES}
    pictures: dict[str, Any] = {}
    for name, stages in paths.items():
        for search in (yield from robustness.path(analysis, replace(settings, structure=name), low, high)):
            stage = Structure(analysis, search)
            scene, first = scene_of(stage, look, drawing), first_shown(stage, look)
            # The chance of a false finding changes within a stage, so it is left out.
            scene["status"].pop()
            places = {first[0].parts(first[1]): first} | strongest(stage, look)
            for parts, (batch, row) in places.items():
                if key(parts) not in pictures:
                    data = (yield from evidence.of_data(analysis, parts)) if include_data else []
                    null = (
                        (yield from evidence.of_null(analysis, parts, float(batch.outcomes.statistic[row])))
                        if include_data
                        else []
                    )
                    pictures[key(parts)] = data + null
            summaries = {key(parts): evidence.summary(stage, *place) for parts, place in places.items()}
            stages.append(
                {
                    "segment": robustness.segment(search, low, high),
                    "scene": scene,
                    "summaries": summaries,
                    "featured": next(iter(summaries)),
                }
            )
            yield Progress(1, "Drawing the handout")
    return {
        "structure": settings.structure,
        "method": structure.method,
        "level": settings.dial,
        "low": low,
        "high": high,
        "paths": paths,
        "exhibits": pictures,
    }


def handout(structure: Structure, include_data: bool, look: GraphOptions, drawing: Drawing | None) -> Steps[str]:
    content = yield from payload(structure, include_data, look, drawing)
    return _PAGE.format(
        title=escape(words.heading(structure)),
        style=STYLE,
        summary=words.html(structure),
        # With no "<" in it, no name can end the script element.
        payload=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=base64.b64encode(SCRIPT.encode()).decode(),
    )
