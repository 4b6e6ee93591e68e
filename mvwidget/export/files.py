"""The result of a search in each file format: a picture, a graph, a table of findings, or an HTML report.

A record is the frozen result of one search. `look` holds the graph's display options, and `drawing` the positions that
a widget has given its nodes. The report is called the handout. `Steps[X]` is a generator that yields its progress and
returns an X.
"""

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
from ..views import status
from ..views.drawing import Drawing
from ..views.graph import TEXTS, to_igraph
from ..views.scene import GraphOptions, scene_of
from .handout import HandoutOptions, handout

FORMATS = ("svg", "png", "pdf", "graphml", "csv", "html")

#: The resolution of a picture, in dots per inch.
_DPI = 200


def save(
    record: Record,
    path: str | os.PathLike[str],
    *,
    include_data: bool,
    title: str | None = None,
    picture: str = "auto",
    look: GraphOptions | None = None,
    drawing: Drawing | None = None,
    as_matrix: bool = False,
) -> None:
    """Write a file in the format that the path's ending names.

    `include_data`, `title` and `picture` are those of `HandoutOptions`, and the others are those of `exported`.
    """
    file = Path(path).expanduser()
    ending = file.suffix.lower()
    check_choice("The file's ending", ending, [f".{form}" for form in FORMATS])
    check_flag("include_data", include_data)
    if title is not None and not isinstance(title, str):
        raise TypeError(f"title must be a string or None, not {type(title).__name__}.")
    if title is not None and ending != ".html":
        raise ValueError(f"Only a handout has a title. Omit it, or save as .html and not as {ending}.")
    options = HandoutOptions(include_data, title, picture)
    steps = exported(record, ending.removeprefix("."), options, look or GraphOptions(), drawing, as_matrix)
    file.write_bytes(finish(steps, bar=True))


def exported(
    record: Record, form: str, options: HandoutOptions, look: GraphOptions, drawing: Drawing | None, as_matrix: bool
) -> Steps[bytes]:
    """Return the content of a file in one of `FORMATS`. This is a generator, which yields its progress first.

    `options` are for the handout. With `as_matrix`, a picture shows the matrix of strengths in place of the graph.
    """
    yield Progress(0, "Exporting")
    if form == "html":
        page = yield from handout(record, options, look, drawing)
        return page.encode()
    if form == "csv":
        return _csv(record)
    if form == "graphml":
        return _graphml(record)
    if as_matrix:
        return rendered(lambda: plot_matrix(record, None, managed=False).figure, form, _DPI)
    return rendered(lambda: figure_of(scene_of(record, look, drawing), status.figure_title(record)), form, _DPI)


def _inert(cell: str) -> str:
    """Return the text with an apostrophe in front if a spreadsheet might otherwise run it as a formula."""
    looks_like_formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if looks_like_formula else cell


def _csv(record: Record) -> bytes:
    """Return a CSV file with a row for each finding."""
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["finding", *COLUMNS])
    for test in record.found:
        finding = record.finding(test)
        # Unlike a finding's title, this names every variable of a large cluster.
        members = [part[0] if len(part) == 1 else f"({', '.join(part)})" for part in finding.parts]
        values = {name: getattr(finding, name) for name in COLUMNS}
        values["given"] = _inert(", ".join(finding.given))
        joint = " → " if test.batch.kind.is_lagged else " × "
        writer.writerow([_inert(joint.join(members)), *values.values()])
    # The byte order mark tells Excel that this is UTF-8.
    return file.getvalue().encode("utf-8-sig")


def _graphml(record: Record) -> bytes:
    """Return the graph as a GraphML file, with a stand-in for each character of a name that XML cannot hold."""
    graph = to_igraph(record)
    names = [printable(name) for name in graph.vs["name"]]
    graph.vs["name"] = names
    graph.vs["label"] = names
    for attribute in TEXTS:
        if attribute in graph.vs.attributes():
            graph.vs[attribute] = [printable(text) for text in graph.vs[attribute]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "graph.graphml"
        graph.write_graphml(str(file))
        return file.read_bytes()
