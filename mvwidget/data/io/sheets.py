"""A workbook's table as a data frame, through calamine."""

import datetime as dt
import re
import zipfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._notes import NoteKind
from ..._text import listing
from . import layout
from .assembly import assembled, spelling_for
from .encodings import written
from .reading import Reading, check_size

#: Each takes about 150 bytes while it is read.
MOST_CELLS = 15_000_000
_FRONT_MATTER = re.compile(
    r"(cover|title|read ?me|about|notes?|info|contents|index|meta ?data|codebook|instructions)\b", re.I
)
_CELL = re.compile(rb'<((?:\w+:)?c)\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*?(?<!/)>.*?</\1>', re.DOTALL)
#: So many empty columns, or rows, part a stray cell from the table.
_FAR = 50, 1000


def read_sheet(file: IO[bytes], reading: Reading) -> pd.DataFrame:
    reading.require("python_calamine", "excel")
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        file = _without_strays(file, reading) if zipfile.is_zipfile(file) else file
        file.seek(0)
        sheet = _chosen(CalamineWorkbook.from_filelike(file), reading)
        check_size(reading.name, sheet.height * sheet.width, MOST_CELLS, "cells")
        cells = _unmerged(sheet)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise reading.unreadable("a workbook", error) from error
    head = [list(map(_text, row)) for row in cells[: max(30, 50_000 // max(sheet.width, 1))]]
    start = layout.first_line(head, reading)
    n_below = layout.n_lines_below([list(map(_text, row)) for row in cells[start:][-1000:]], None, reading)
    top = layout.top(head, start, reading)
    columns = [
        _column(own, is_long=len(cells) > len(head))
        for own in zip(*cells[top.body : len(cells) - n_below], strict=True)
    ]
    return assembled(columns, top.names, spelling_for(reading, head[top.body :], None), reading, lambda _: None)


def _chosen(book: Any, reading: Reading) -> Any:
    """The first visible sheet that holds a table, unless it is a cover and a later one has more."""
    names = book.sheet_names
    if reading.sheet is not None:
        if reading.sheet not in (*names, *range(len(names))):
            raise ValueError(
                f"'{reading.name}' has no sheet {reading.sheet!r}. Choose {listing(names, last='or', limit=12)}."
            )
        return book.get_sheet_by_name(reading.sheet if isinstance(reading.sheet, str) else names[reading.sheet])
    shown = [
        about.name
        for about in book.sheets_metadata
        if str(about.visible).endswith("Visible") and str(about.typ).endswith("WorkSheet")
    ]
    best, least = None, 0
    for name in shown or names:
        sheet = book.get_sheet_by_name(name)
        size = sheet.height * sheet.width * (min(sheet.height, sheet.width) >= 2)
        if best is None or size > least:
            is_front = bool(_FRONT_MATTER.match(name))
            best, least = sheet, 0 if is_front else 3 * size
            if size and not is_front and (sheet.height >= 15 or sheet.width > 3):
                break
    assert best is not None
    if len(names) > 1:
        reading.note(
            NoteKind.READ_AS,
            f"Read the sheet '{best.name}', of {listing(names)}. mv.read_table(path, sheet=...) reads another.",
        )
    return best


def _unmerged(sheet: Any) -> list[list[Any]]:
    """Its rows, with a merged value in each cell that it covers. A title, alone in its row, stays one cell."""
    cells: list[list[Any]] = sheet.to_python()
    for (top, left), (bottom, right) in (sheet.merged_cell_ranges or ()) if cells else ():
        top, bottom, left, right = np.subtract([top, bottom, left, right], np.repeat(sheet.start, 2)).tolist()
        if 0 <= top < len(cells) and 0 <= left < sheet.width and len(cells[top]) - cells[top].count("") > 1:
            for row in cells[top : bottom + 1]:
                row[left : right + 1] = [cells[top][left]] * len(row[left : right + 1])
    return cells


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else str(cell)
        # A trailing zero keeps a true decimal such as 1.234 from being taken for thousands.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, dt.timedelta) and cell >= dt.timedelta(0):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip()


def _column(cells: Sequence[Any], *, is_long: bool) -> "pd.Series[Any]":
    if is_long and all(type(cell) is float or cell == "" for cell in cells):
        return pd.Series([np.nan if cell == "" else cell for cell in cells]).convert_dtypes(convert_floating=False)
    return pd.Series(list(map(_text, cells)), dtype=object)


def _without_strays(file: IO[bytes], reading: Reading) -> IO[bytes]:
    """calamine makes room for every cell up to the farthest, and ends the process if it cannot."""
    with zipfile.ZipFile(file) as archive:
        check_size(reading.name, sum(entry.file_size for entry in archive.infolist()), unit="bytes once unpacked")
        sheets = (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name))
        trimmed = {name: xml for name in sheets if (xml := _trimmed(archive.read(name), reading)) is not None}
        if not trimmed:
            return file
        with zipfile.ZipFile(copy := written([]), "w") as target:
            for name in archive.namelist():
                target.writestr(name, trimmed.get(name) or archive.read(name))
    return copy


def _trimmed(xml: bytes, reading: Reading) -> bytes | None:
    """A sheet without its stray cells, or None if it has none."""
    letters = {
        name for k in range(0, len(xml), 2**22) for name in re.findall(rb' r="([A-Z]{2,3})\d', xml[k : k + 2**22 + 10])
    }
    last = re.findall(rb' r="[A-Z]+(\d+)"', xml[max(xml.rfind(b"sheetData>") - 2**16, 0) :])
    area = max(map(_number, letters), default=26) * max(map(int, last), default=2**20)
    if area <= min(max(10**5, len(xml)), MOST_CELLS):
        return None
    places = np.fromiter(
        (value for cell in _CELL.finditer(xml) for value in (_number(cell[2]), int(cell[3]))), np.int32
    ).reshape(-1, 2)
    if not len(places):
        return None
    low, high = np.transpose([_extent(own, far) for own, far in zip(places.T, _FAR, strict=True)])
    check_size(reading.name, int(np.prod(high - low + 1, dtype=np.int64)), MOST_CELLS, "cells")
    is_stray, strays = iter(((places < low) | (places > high)).any(1).tolist()), []

    def kept(cell: re.Match[bytes]) -> bytes:
        if not next(is_stray):
            return cell[0]
        strays.append((cell[2] + cell[3]).decode())
        return b""

    xml = _CELL.sub(kept, xml)
    if strays:
        named = f"{'cell' if len(strays) == 1 else 'cells'} {listing(strays, quote=False)}"
        reading.note(NoteKind.SKIPPED, f"Skipped the stray {named}, far from the table.")
    return xml if strays else None


def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def _extent(places: Any, far: int) -> tuple[int, int]:
    """Of the run of columns or rows, with no far gap in it, that has the most cells."""
    distinct, counts = np.unique(places, return_counts=True)
    runs = np.r_[0, np.cumsum(np.diff(distinct) > far)]
    own = distinct[runs == np.bincount(runs, counts).argmax()]
    return own[0], own[-1]
