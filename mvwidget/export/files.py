"""A structure in each file format."""

import csv
import io
import os
import tempfile
from pathlib import Path

from .._checks import check_choice, check_flag
from .._steps import Progress, Steps, finish
from .._text import printable
from ..plots.graph import figure_of
from ..plots.matrix import plot_matrix
from ..plots.style import rendered
from ..search.finding import COLUMNS
from ..search.record import Record
from ..views import words
from ..views.drawing import Drawing
from ..views.graph import to_igraph
from ..views.scene import GraphOptions, scene_of
from .handout import handout

FORMATS = ("svg", "png", "pdf", "graphml", "csv", "html")


def save(
    record: Record,
    path: str | os.PathLike[str],
    *,
    include_data: bool,
    look: GraphOptions | None = None,
    drawing: Drawing | None = None,
    as_matrix: bool = False,
) -> None:
    file = Path(path).expanduser()
    check_choice("The file's ending", file.suffix.lower(), [f".{form}" for form in FORMATS])
    check_flag("include_data", include_data)
    file.write_bytes(
        finish(
            exported(record, file.suffix.lower()[1:], include_data, look or GraphOptions(), drawing, as_matrix),
            bar=True,
        )
    )


def exported(
    record: Record, form: str, include_data: bool, look: GraphOptions, drawing: Drawing | None, as_matrix: bool
) -> Steps[bytes]:
    yield Progress(0, "Exporting")
    if form == "html":
        return (yield from handout(record, include_data, look, drawing)).encode()
    if form == "csv":
        return _csv(record)
    if form == "graphml":
        return _graphml(record)
    if as_matrix:
        return rendered(lambda: plot_matrix(record, None, managed=False).figure, form, 200)
    return rendered(lambda: figure_of(scene_of(record, look, drawing), words.figure_title(record)), form, 200)


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads it."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r") else cell


def _csv(record: Record) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["finding", *COLUMNS])
    for f in map(record.finding, record.found):
        parts = " × ".join(part[0] if len(part) == 1 else f"({', '.join(part)})" for part in f.parts)
        writer.writerow([_inert(parts), *(getattr(f, name) for name in COLUMNS)])
    return file.getvalue().encode("utf-8-sig")  # the mark tells Excel that this is UTF-8


def _graphml(record: Record) -> bytes:
    graph = to_igraph(record)
    graph.vs["name"] = graph.vs["label"] = [printable(name) for name in graph.vs["name"]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "graph.graphml"
        graph.write_graphml(str(file))
        return file.read_bytes()
