"""Read the table in a workbook, such as an Excel file, through the library calamine.

Any cells but a whole column of numbers are written out as text, so that a sheet can be treated as a text file is.

calamine makes room for every cell up to the farthest, and ends the process if it cannot. So "stray" cells, those far
from the table, are first cut out of the XML of an .xlsx file. An .ods file with such a cell is refused.
"""

import re
import zipfile
from collections.abc import Sequence
from itertools import compress
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._notes import NoteKind
from ..._text import listing
from . import layout
from .assembly import assemble, guess_decimal
from .cells import Spelling
from .encodings import temporary_file
from .reading import Reading, check_size
from .values import Raw, whole_if_possible

#: The most cells in a sheet. Each takes about 150 bytes while it is read.
MOST_CELLS = 15_000_000
#: The header is sought in the sheet's head: the first rows that hold this many cells, and at least so many rows.
_HEAD_CELLS = 50_000
_FEWEST_HEAD_ROWS = 30
#: Closing totals and remarks are judged against this many of the last rows.
_TAIL_ROWS = 1000

#: The name of a sheet that describes the workbook, and so seldom holds its table.
_FRONT_MATTER = re.compile(
    r"(cover|title|read ?me|about|notes?|info|contents|index|meta ?data|codebook|instructions)\b", re.IGNORECASE
)
#: A sheet with this many rows, or this many columns, is taken for the table without a look at the later ones.
_CONVINCING_ROWS = 15
_CONVINCING_COLUMNS = 4
#: A smaller one gives way to a later sheet with over this many times its cells.
_TIMES_LARGER = 3

_SHEET_ENTRY = re.compile(r"xl/worksheets/[^/]+\.xml")
#: A cell with content in a sheet's XML, such as <c r="B7"><v>1.5</v></c>.
_CELL = re.compile(
    rb'<(?P<tag>(?:\w+:)?c)\s[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*?(?<!/)>.*?</(?P=tag)>', re.DOTALL
)
#: In an .ods file, these begin a row and a cell. The group holds how often it is repeated, or is empty for once.
_ODS_ROW = re.compile(rb'<table:table-row(?=[\s/>])(?:[^>]*?number-rows-repeated="(\d+)")?')
_ODS_CELL = re.compile(rb'<table:(?:covered-)?table-cell(?:[^>]*?number-columns-repeated="(\d+)")?')
#: A step of more than this many columns, or rows, with nothing between, parts a stray cell from the table.
_FAR_COLUMNS = 50
_FAR_ROWS = 1000
#: A sheet that spans no more cells than this is never searched for strays.
_HARMLESS_AREA = 10**5
#: The last row's number is sought from this many bytes before the end of the cells.
_LAST_ROW_BYTES = 2**16


def read_sheet(file: IO[bytes], reading: Reading) -> Raw:
    """Return the table in the sheet that the option `sheet` names, or else in the likeliest sheet."""
    reading.require("python_calamine", "excel")
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(file):
            file = _without_strays(file, reading)
        file.seek(0)
        sheet = _choose_sheet(CalamineWorkbook.from_filelike(file), reading)
        check_size(reading.name, sheet.height * sheet.width, MOST_CELLS, "cells")
        rows = _unmerged_rows(sheet)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise reading.unreadable("a workbook", error) from error

    if reading.skip_rows and sheet.start:  # `rows` begins at the first row in use.
        reading.skip_rows = max(reading.skip_rows - sheet.start[0], 0)
    n_head_rows = (reading.skip_rows or 0) + max(_FEWEST_HEAD_ROWS, _HEAD_CELLS // max(sheet.width, 1))
    head = [list(map(reading.spelling.written, row)) for row in rows[:n_head_rows]]
    start = layout.first_line(head, reading)
    tail_start = max(start, len(rows) - _TAIL_ROWS)
    tail = head[tail_start:] + [list(map(reading.spelling.written, row)) for row in rows[max(tail_start, len(head)) :]]
    stop = len(rows) - layout.n_lines_below(tail, None, reading)
    header = layout.find_header(head, start, reading)

    guess_decimal(head[header.body_start :], reading)
    body = rows[header.body_start : stop]
    columns = [_as_column(cells, reading.spelling) for cells in zip(*body, strict=True)]
    # A sheet has no delimiter that could have shifted its cells, so a sparse column beside the table is no error.
    return assemble(columns, header.names, reading, on_overflow=lambda _: None)


def _choose_sheet(book: Any, reading: Reading) -> Any:
    """Return the sheet that the user named, or else the first visible one that holds a table.

    A sheet with a name such as "Cover" gives way to any later table, and a small sheet to a much larger one.
    """
    names = book.sheet_names
    if reading.sheet is not None:
        if reading.sheet not in (*names, *range(len(names))):
            raise ValueError(
                f"'{reading.name}' has no sheet {reading.sheet!r}. Choose {listing(names, last='or', limit=12)}."
            )
        return book.get_sheet_by_name(reading.sheet if isinstance(reading.sheet, str) else names[reading.sheet])
    visible = [
        metadata.name
        for metadata in book.sheets_metadata
        if str(metadata.visible).endswith("Visible") and str(metadata.typ).endswith("WorkSheet")
    ]
    best, size_to_beat = None, 0
    for name in visible or names:
        sheet = book.get_sheet_by_name(name)
        could_be_table = sheet.height >= 2 and sheet.width >= 2
        size = sheet.height * sheet.width if could_be_table else 0
        if best is not None and size <= size_to_beat:
            continue
        best = sheet
        if _FRONT_MATTER.match(name):
            size_to_beat = 0
        elif could_be_table and (sheet.height >= _CONVINCING_ROWS or sheet.width >= _CONVINCING_COLUMNS):
            break
        else:
            size_to_beat = _TIMES_LARGER * size
    assert best is not None
    if len(names) > 1:
        reading.note(
            NoteKind.READ_AS,
            f"Read the sheet '{best.name}', of {listing(names)}. mv.read_table(path, sheet=...) reads another.",
        )
    return best


def _unmerged_rows(sheet: Any) -> list[list[Any]]:
    """Return the sheet's rows, with the value of a merged cell copied to each cell that it covers.

    A title, which is alone in its row, stays one cell.
    """
    rows: list[list[Any]] = sheet.to_python()
    if not rows:
        return rows
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        # The ranges count from the cell A1, but `rows` begins at the first row and column that are in use.
        first_row, first_column = sheet.start
        top, bottom = top - first_row, bottom - first_row
        left, right = left - first_column, right - first_column
        is_inside = 0 <= top < len(rows) and 0 <= left < sheet.width
        if is_inside and layout.n_filled(rows[top]) > 1:
            value = rows[top][left]
            for row in rows[top : bottom + 1]:
                for k in range(left, min(right + 1, len(row))):
                    row[k] = value
    return rows


def _as_column(cells: Sequence[Any], spelling: Spelling) -> "pd.Series[Any]":
    """Return a column as numbers if its cells are numbers or blank, and otherwise as text."""
    if all(type(cell) is float or cell == "" for cell in cells):
        return whole_if_possible(np.array([np.nan if cell == "" else cell for cell in cells]))
    return pd.Series(list(map(spelling.written, cells)), dtype=object)


def _check_ods(xml: bytes, reading: Reading) -> None:
    """Raise ValueError if a sheet of an .ods file spans over `MOST_CELLS`. Blanks after the last value take no room."""
    for sheet in xml.split(b"</table:table>"):
        n_rows = height = width = 0
        _, *parts = _ODS_ROW.split(sheet)
        for repeats, row in zip(parts[::2], parts[1::2], strict=True):
            n_rows += int(repeats or 1)
            if (last_value := row.rfind(b"office:value-type")) >= 0:
                cells = _ODS_CELL.findall(row, 0, row.find(b">", last_value))
                height, width = n_rows, max(width, sum(int(n or 1) for n in cells))
        if height * width > MOST_CELLS:
            raise ValueError(
                f"'{reading.name}' has a sheet that spans over {MOST_CELLS:,} cells, down to about row {height:,}. "
                "If a stray cell lies far from the table, delete it, or save the file as .xlsx or CSV."
            )


def _without_strays(file: IO[bytes], reading: Reading) -> IO[bytes]:
    """Return a copy of a zipped workbook without the stray cells of its sheets, or the file itself if it has none."""
    with zipfile.ZipFile(file) as archive:
        check_size(reading.name, sum(entry.file_size for entry in archive.infolist()), unit="bytes once unpacked")
        if "content.xml" in archive.namelist():
            _check_ods(archive.read("content.xml"), reading)
        sheets = filter(_SHEET_ENTRY.fullmatch, archive.namelist())
        trimmed = {name: xml for name in sheets if (xml := _sheet_without_strays(archive.read(name), reading))}
        if not trimmed:
            return file
        copy = temporary_file([])
        with zipfile.ZipFile(copy, "w") as target:
            for name in archive.namelist():
                target.writestr(name, trimmed.get(name) or archive.read(name))
    return copy


def _sheet_without_strays(xml: bytes, reading: Reading) -> bytes | None:
    """Return a sheet's XML without its stray cells, and note them. Return None if it needs no change.

    Raise ValueError if the table spans over `MOST_CELLS` even without them.
    """
    # A sheet with no more cells in its span than bytes in its XML is dense enough to be read as it is.
    if _estimated_area(xml) <= min(max(_HARMLESS_AREA, len(xml)), MOST_CELLS):
        return None
    addresses = ((_column_number(cell["column"]), int(cell["row"])) for cell in _CELL.finditer(xml))
    columns, rows = np.fromiter(addresses, np.dtype((np.int32, 2))).T
    if not len(rows):
        return None
    left, right = _fullest_run(columns, _FAR_COLUMNS)
    top, bottom = _fullest_run(rows, _FAR_ROWS)
    check_size(reading.name, (right - left + 1) * (bottom - top + 1), MOST_CELLS, "cells")
    is_stray = (columns < left) | (columns > right) | (rows < top) | (rows > bottom)
    if not is_stray.any():
        return None

    kept_pieces, strays = [], []
    piece_start = 0
    for cell in compress(_CELL.finditer(xml), is_stray.tolist()):
        strays.append((cell["column"] + cell["row"]).decode())
        kept_pieces.append(xml[piece_start : cell.start()])
        piece_start = cell.end()
    kept_pieces.append(xml[piece_start:])
    noun = "cell" if len(strays) == 1 else "cells"
    reading.note(NoteKind.SKIPPED, f"Skipped the stray {noun} {listing(strays, quote=False)}, far from the table.")
    return b"".join(kept_pieces)


def _estimated_area(xml: bytes) -> int:
    """Return the number of cells from A1 to a sheet's last column and row, as a quick scan estimates it."""
    columns_past_z = {cell[1] for cell in re.finditer(rb' r="([A-Z]{2,3})\d', xml)}
    n_columns = max(map(_column_number, columns_past_z), default=_column_number(b"Z"))
    ending = xml[max(xml.rfind(b"sheetData>") - _LAST_ROW_BYTES, 0) :]
    n_rows = max(map(int, re.findall(rb' r="[A-Z]+(\d+)"', ending)), default=2**20)  # all that Excel allows
    return n_columns * n_rows


def _column_number(letters: bytes) -> int:
    """Return the number of a column from its letters: 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _fullest_run(places: Any, far: int) -> tuple[int, int]:
    """Return the first and the last of the run of columns, or rows, that holds the most cells.

    `places` is an array with each cell's column, or row. A step of more than `far` begins a new run.
    """
    distinct, counts = np.unique(places, return_counts=True)
    run_numbers = np.r_[0, np.cumsum(np.diff(distinct) > far)]
    fullest = np.bincount(run_numbers, weights=counts).argmax()
    run = distinct[run_numbers == fullest]
    return int(run[0]), int(run[-1])
