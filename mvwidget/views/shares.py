"""Where the shares of a mosaic are written, so that each is given however small its cell is.

A share stands at the middle of its cell, and may be larger than the cell. One that would cover the share of a larger
cell is listed below the charts instead. The shape of a chart is `Chart` in js/src/types.ts.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from .charts import Chart

#: The width and height of a text such as "82%", as shares of a plot, by the number of charts in its exhibit. They are
#: those of the widget's panel at its narrowest, in which more than three charts stand in two columns.
_TEXT_SIZES = {1: (0.12, 0.07), 2: (0.25, 0.115), 3: (0.36, 0.15)}
#: At the plot's left and right edge, this part of a text's width may stick out.
_OVERHANG = 0.25


def placed(row: list[Chart]) -> tuple[list[Chart], list[str]]:
    """Return an exhibit's charts with a place for each share that has room, and lines of text with all the others."""
    width, height = _TEXT_SIZES.get(len(row), _TEXT_SIZES[2])
    charts, lines = [], []
    for chart in row:
        places = _places([name["box"] for name in chart["names"]], width, height)
        names = [name | {"at": place} for name, place in zip(chart["names"], places, strict=True)]
        charts.append(chart | {"names": names})
        lines += _unplaced_lines(chart, names)
    return charts, lines


def _places(boxes: list[list[float]], width: float, height: float) -> list[list[float] | None]:
    """Return the centre of each cell's text, or None if it has no room. The largest cells choose first."""
    places: list[list[float] | None] = [None] * len(boxes)
    taken: list[tuple[float, float]] = []
    areas = [(right - left) * (top - bottom) for left, bottom, right, top in boxes]
    side_margin = (0.5 - _OVERHANG) * width
    for k in np.argsort(areas)[::-1].tolist():
        left, bottom, right, top = boxes[k]
        x = min(max((left + right) / 2, side_margin), 1 - side_margin)
        middle = min(max((bottom + top) / 2, height / 2), 1 - height / 2)
        # In a tall cell, the text can step up or down out of a neighbour's way.
        heights = [middle, middle + height, middle - height] if top - bottom >= 3 * height else [middle]
        for y in heights:
            if all(abs(x - other_x) >= width or abs(y - other_y) >= 0.99 * height for other_x, other_y in taken):
                taken.append((x, y))
                places[k] = [round(x, 3), round(y, 3)]
                break
    return places


def _unplaced_lines(chart: Chart, names: list[dict[str, Any]]) -> list[str]:
    """Return a line such as "Dept = B, Female: Rejected (32%)" for each column with a share that has no place."""
    by_column = defaultdict(list)
    for name in names:
        if name["at"] is None:
            by_column[name["column"]].append(f"{name['level']} ({name['share']})")
    panel = f"{chart['title']}, " if chart["title"] else ""
    across = f"{chart['x']['label']} = " if chart["x"]["label"] else ""
    return [f"{panel}{across}{column}: {', '.join(shares)}" for column, shares in by_column.items()]
