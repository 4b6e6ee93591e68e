"""The matrix of strengths in matplotlib: a cell for each pair of variables.

A pair that was found dependent is coloured by its direction, and is darker the stronger it is. A pair whose dependence
other variables explain has a faint colour of its own, one that could be chance is hatched, and the rest are blank.
Blocks of closely related variables are framed. The cell in row i and column k is centred on the point (k, i), and is 1
wide. Its corner is marked if the variable of its row leads that of its column.
"""

import math
import textwrap
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.path import Path

from .._text import abbreviated
from .._types import Floats
from ..search.record import Record
from ..views import chance, matrix, status
from ..views.palette import DIRECTION_WORDS, DIRECTIONS, EXPLAINED_COLOUR, shade
from .style import CELL_FONT, LABEL_FONT, LEGEND_AT_RIGHT, MUTED, TITLE_FONT, axes_or_new, foreground, literal

#: The side of a small matrix is a base plus so much for each variable, in inches.
_BASE_SIDE, _ROOMY_CELL = 1.5, 0.45
#: It stops growing at the usual side until its cells have shrunk to this, and then grows again up to the most.
_USUAL_SIDE, _TIGHT_CELL, _MOST_SIDE = 6, 0.13, 13
#: The inches that the figure adds for names, titles and the legend.
_EXTRA_WIDTH, _EXTRA_HEIGHT = 3, 2
#: The most variables whose cells show their strengths, and the most that are named on an axis.
_MOST_NUMBERED, _MOST_NAMED = 16, 100
#: The most characters of a name. Among more variables than this, names have the small font.
_NAME_CHARACTERS, _MANY_VARIABLES, _SMALL_FONT = 28, 40, 7
#: A cell of more opacity than this has its number in white.
_DARK_OPACITY = 0.72
_DIAGONAL_WIDTH, _DIAGONAL_OPACITY = 0.6, 0.5
#: The weakest strength that the legend shows, and the width of its frame for a block.
_WEAK_STRENGTH, _LEGEND_FRAME_WIDTH = 0.1, 1.5
#: The remarks name so many of the findings that are not pairs, in lines of so many characters.
_MOST_LISTED, _REMARK_CHARACTERS = 4, 80
#: The mark of a lagged finding: a triangle in the top right corner of a cell, around the centre of that.
_CORNER = np.array([(0.5, -0.5), (0.5, -0.1), (0.1, -0.5)])
#: The same in the legend, where y runs upwards.
_CORNER_MARKER = Path([(1, 1), (1, -1), (-1, 1), (1, 1)], closed=True)
#: The look of a cell that could be chance.
_HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#c9ced6", "hatch": "////", "linewidth": 0}
#: The kind of cell for each direction, in the order of the legend.
_KINDS = {1: matrix.RISING, -1: matrix.FALLING, 0: matrix.UNDIRECTED}


def plot_matrix(record: Record, ax: Axes | None, *, managed: bool = True) -> Axes:
    """Draw the matrix of a search's result. A new figure belongs to pyplot if it is `managed`."""
    cells = matrix.cells(record)
    n = len(cells.variables)
    side = min(_BASE_SIDE + _ROOMY_CELL * n, max(_USUAL_SIDE, _TIGHT_CELL * n), _MOST_SIDE)
    ax = axes_or_new(ax, side + _EXTRA_WIDTH, side + _EXTRA_HEIGHT, managed=managed)
    if not managed:  # it is cropped when it is saved, and laying out its names as well takes a second
        cast(Figure, ax.figure).set_layout_engine("none")

    opacities = _opacities(cells)
    ax.imshow(np.dstack([_colours(cells), opacities]), interpolation="nearest")
    doubtful = [Rectangle((k - 0.5, i - 0.5), 1, 1) for i, k in np.argwhere(cells.kind == matrix.CHANCE)]
    ax.add_collection(PatchCollection(doubtful, **_HATCHED))
    first_edge, last_edge = -0.5, n - 0.5
    diagonal = [first_edge, last_edge]
    ax.plot(diagonal, diagonal, color=MUTED, linewidth=_DIAGONAL_WIDTH, alpha=_DIAGONAL_OPACITY)
    for start, stop in cells.blocks:
        corner = (start - 0.5, start - 0.5)
        ax.add_patch(Rectangle(corner, stop - start, stop - start, fill=False, edgecolor=foreground(ax)))
    if n <= _MOST_NUMBERED:
        _write_strengths(ax, cells, opacities)
    arrows = matrix.arrows(record)
    _mark_corners(ax, cells, arrows)

    _name_variables(ax, record, cells)
    ax.set(xlim=(first_edge, last_edge), ylim=(last_edge, first_edge))
    ax.tick_params(length=0)
    ax.spines[:].set_color(MUTED)
    ax.set_title(status.figure_title(record), fontsize=TITLE_FONT, **literal())
    ax.set_xlabel(_remarks(record, cells.note, arrows), fontsize=LABEL_FONT, color=MUTED, **literal())
    ax.legend(handles=_legend(ax, cells, arrows, matrix.quiet_label(record)), **LEGEND_AT_RIGHT)
    return ax


def _colours(cells: matrix.Cells) -> Floats:
    """Return the red, green and blue of each cell, with shape (variables, variables, 3)."""
    colours = np.full((*cells.kind.shape, 3), to_rgb(MUTED))
    for direction, kind in _KINDS.items():
        colours[cells.kind == kind] = to_rgb(DIRECTIONS[direction])
    colours[cells.kind == matrix.EXPLAINED] = to_rgb(EXPLAINED_COLOUR)
    return colours


def _opacities(cells: matrix.Cells) -> Floats:
    """Return the opacity of each cell, with shape (variables, variables)."""
    opacities: Floats = shade(cells.strength, cells.top)
    opacities[np.isin(cells.kind, (matrix.BLANK, matrix.CHANCE))] = 0
    opacities[cells.kind == matrix.EXPLAINED] = cells.quiet_shade
    return opacities


def _write_strengths(ax: Axes, cells: matrix.Cells, opacities: Floats) -> None:
    """Write its strength in each cell that is not blank, with a minus sign if the pair falls."""
    for row, column in np.argwhere(cells.kind != matrix.BLANK):
        kind = cells.kind[row, column]
        sign = "−" if kind == matrix.FALLING else ""
        if opacities[row, column] > _DARK_OPACITY:
            colour = "white"
        elif kind in (matrix.EXPLAINED, matrix.CHANCE):
            colour = MUTED
        else:
            colour = foreground(ax)
        text = f"{sign}{cells.strength[row, column]:.2f}"
        ax.text(column, row, text, ha="center", va="center", fontsize=CELL_FONT, color=colour, **literal())


def _mark_corners(ax: Axes, cells: matrix.Cells, arrows: list[dict[str, Any]]) -> None:
    """Mark each lagged finding in its leader's row and its follower's column, if both are shown."""
    place = {variable: k for k, variable in enumerate(cells.variables.tolist())}
    for arrow in arrows:
        leader, follower = arrow["variables"]
        if leader in place and follower in place:
            corners = _CORNER + np.array([place[follower], place[leader]])
            ax.add_patch(Polygon(corners, facecolor=arrow["colour"], edgecolor="white", linewidth=_DIAGONAL_WIDTH))


def _name_variables(ax: Axes, record: Record, cells: matrix.Cells) -> None:
    """Name the rows and the columns: all of them or, if they are too many, some at equal steps."""
    n = len(cells.variables)
    short = abbreviated(record.names, _NAME_CHARACTERS)
    positions = range(0, n, math.ceil(n / _MOST_NAMED))
    names = [short[record.names[cells.variables[k]]] for k in positions]
    size = LABEL_FONT if n <= _MANY_VARIABLES else _SMALL_FONT
    ax.set_xticks(positions, names, rotation=90, fontsize=size, **literal())
    ax.set_yticks(positions, names, fontsize=size, **literal())


def _legend(ax: Axes, cells: matrix.Cells, arrows: list[dict[str, Any]], quiet_label: str) -> list[Artist]:
    """Return the legend's entries: the directions that occur, three strengths, and the other sorts of cell."""
    directions = [direction for direction, kind in _KINDS.items() if (cells.kind == kind).any()]
    handles: list[Artist] = [
        Patch(color=DIRECTIONS[direction], label=DIRECTION_WORDS[direction]) for direction in directions
    ]
    colour = DIRECTIONS[directions[0] if directions else 0]
    for strength in (_WEAK_STRENGTH, cells.top / 2, cells.top):
        handles.append(Patch(facecolor=(colour, shade(strength, cells.top)), label=f"strength {strength:g}"))
    if (cells.kind == matrix.EXPLAINED).any():
        handles.append(Patch(facecolor=(EXPLAINED_COLOUR, cells.quiet_shade), label=quiet_label))
    if (cells.kind == matrix.CHANCE).any():
        handles.append(Patch(label=chance.LABEL, **_HATCHED))
    if arrows:
        handles.append(
            Line2D([], [], color=arrows[0]["colour"], marker=_CORNER_MARKER, linewidth=0, label="row leads column")
        )
    handles.append(Patch(fill=False, edgecolor=MUTED, label="no finding"))
    if cells.blocks:
        frame = Patch(fill=False, edgecolor=foreground(ax), linewidth=_LEGEND_FRAME_WIDTH, label="group")
        handles.append(frame)
    return handles


def _remarks(record: Record, note: str, arrows: list[dict[str, Any]]) -> str:
    """Return the text below the matrix: its note, the strongest lagged findings, and those that no cell can show."""
    listed = [f"{entry['title']} ({entry['strength']:.2f})" for entry in matrix.beyond_pairs(record, _MOST_LISTED)]
    n_unlisted = matrix.n_later(record, lagged=False) - len(listed)
    if n_unlisted:
        listed.append(f"{n_unlisted:,} more")
    text = note
    if arrows:
        lagged = [f"{arrow['title']}, {arrow['remark']} ({arrow['strength']:.2f})" for arrow in arrows[:_MOST_LISTED]]
        n_more = matrix.n_later(record, lagged=True) - len(lagged)
        if n_more:
            lagged.append(f"{n_more:,} more")
        text += f" {matrix.heading(arrows)}: {'; '.join(lagged)}."
    if listed:
        text += f" Beyond pairs: {'; '.join(listed)}."
    text += f" {chance.sentence(matrix.chance_list(record), _MOST_LISTED)}"
    return textwrap.fill(text.strip(), _REMARK_CHARACTERS)
