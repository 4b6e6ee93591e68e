"""The matrix of strengths in matplotlib."""

import textwrap
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from .._text import abbreviated
from ..search.record import Record
from ..views import matrix, words
from ..views.palette import DIRECTION_WORDS, DIRECTIONS, EXPLAINED_COLOUR, EXPLAINED_SHADE, shade
from .style import MUTED, axes_or_new, ink, literal

_MOST_NUMBERED, _MOST_NAMED = 16, 100


def plot_matrix(record: Record, ax: Axes | None, *, managed: bool = True) -> Axes:
    cells = matrix.cells(record)
    n, found = len(cells.variables), cells.kind != matrix.BLANK
    inches = min(1.5 + 0.45 * n, max(6, 0.13 * n), 13)
    ax = axes_or_new(ax, inches + 3, inches + 2, managed=managed)
    if not managed:  # it is cropped when it is saved, and laying out its names as well takes a second
        cast(Figure, ax.figure).set_layout_engine("none")
    colours = np.array([to_rgb(MUTED), *(to_rgb(DIRECTIONS[way]) for way in (-1, 0, 1)), to_rgb(EXPLAINED_COLOUR)])
    explained = cells.kind == matrix.EXPLAINED
    shades = np.where(explained, EXPLAINED_SHADE, shade(cells.strength, cells.top) * found)
    ax.imshow(np.dstack([colours[cells.kind], shades]), interpolation="nearest")
    ax.plot([-0.5, n - 0.5], [-0.5, n - 0.5], color=MUTED, linewidth=0.6, alpha=0.5)
    for start, stop in cells.blocks:
        ax.add_patch(Rectangle((start - 0.5, start - 0.5), stop - start, stop - start, fill=False, edgecolor=ink(ax)))
    for row, column in np.argwhere(found) if n <= _MOST_NUMBERED else ():
        strength, sign = cells.strength[row, column], "−" * int(cells.kind[row, column] == matrix.FALLING)
        colour = "white" if shades[row, column] > 0.72 else MUTED if explained[row, column] else ink(ax)
        ax.text(column, row, f"{sign}{strength:.2f}", ha="center", va="center", fontsize=8, color=colour, **literal())
    short, named = abbreviated(record.names, 28), range(0, n, -(-n // _MOST_NAMED))
    names, size = [short[record.names[cells.variables[k]]] for k in named], 9 if n <= 40 else 7
    ax.set_xticks(named, names, rotation=90, fontsize=size, **literal())
    ax.set_yticks(named, names, fontsize=size, **literal())
    ax.set(xlim=(-0.5, n - 0.5), ylim=(n - 0.5, -0.5))
    ax.tick_params(length=0)
    ax.spines[:].set_color(MUTED)
    ax.set_title(words.figure_title(record), fontsize=11, **literal())
    ax.set_xlabel(_remarks(record, cells.note), fontsize=9, color=MUTED, **literal())
    ways = [way for way in (1, -1, 0) if (cells.kind == matrix.UNDIRECTED + way).any()]
    handles = [
        *(Patch(color=DIRECTIONS[way], label=DIRECTION_WORDS[way]) for way in ways),
        *(
            Patch(facecolor=(DIRECTIONS[[*ways, 0][0]], shade(s, cells.top)), label=f"strength {s:g}")
            for s in (0.1, cells.top / 2, cells.top)
        ),
        *([Patch(facecolor=(EXPLAINED_COLOUR, EXPLAINED_SHADE), label="explained")] if explained.any() else []),
        Patch(fill=False, edgecolor=MUTED, label="no finding"),
        *([Patch(fill=False, edgecolor=ink(ax), linewidth=1.5, label="closely related")] if cells.blocks else []),
    ]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return ax


def _remarks(record: Record, note: str) -> str:
    beyond = [f"{entry['title']} ({entry['strength']:.2f})" for entry in matrix.beyond_pairs(record, 4)]
    if more := record.n_found - len(record.pairs.found) - len(beyond):
        beyond.append(f"{more:,} more")
    return textwrap.fill(" ".join([note, f"Beyond pairs: {'; '.join(beyond)}." if beyond else ""]).strip(), 80)
