"""CSV, TSV, Excel and Parquet files as data frames."""

import io
import os
import zipfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from ..._checks import check_choice, check_flag
from ..._text import listing
from .delimited import text_grid
from .layout import from_grid

#: The key, in a data frame's `attrs`, of the notes on reading its file.
NOTES = "mvwidget.notes"
MOST_BYTES = 10**9
MOST_CELLS = 10**8
_EXCEL = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    header: bool | None = None,
) -> pd.DataFrame:
    """Read a file as `detect` and `explore` do, with options for what cannot be detected.

    Parameters
    ----------
    sheet
        A workbook's sheet, by name or position. By default the first that holds a table.
    encoding, delimiter
        Of a text file.
    decimal
        "." or ",".
    dayfirst
        Whether 01/02/2024 is in February.
    header
        Whether the table's first row holds the names.
    """
    file = Path(path).expanduser()
    if not file.is_file():
        error = IsADirectoryError if file.is_dir() else FileNotFoundError
        raise error(f"There is no file '{file}'. Give the path of a local CSV, TSV, Excel or Parquet file.")
    check_size(file.name, file.stat().st_size)
    options = {"decimal": decimal, "dayfirst": dayfirst, "header": header}
    return read_bytes(file.name, file.read_bytes(), sheet=sheet, encoding=encoding, delimiter=delimiter, **options)


def check_size(name: str, size: int, most: int = MOST_BYTES, unit: str = "bytes") -> None:
    if size > most:
        raise ValueError(
            f"'{name}' holds {size:,} {unit}, past the limit of {most:,}. "
            "Load the rows and columns that you need with pandas or Polars, and pass the data frame."
        )


def read_bytes(
    name: str,
    raw: bytes,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    if options.get("decimal") is not None:
        check_choice("decimal", options["decimal"], (".", ","))
    for flag in ("dayfirst", "header"):
        if options.get(flag) is not None:
            check_flag(flag, options[flag])
    notes: list[str] = []
    suffix = Path(name).suffix.lower()
    if raw.startswith(b"PAR1") or suffix == ".parquet":
        return _parquet(name, raw)
    # Many systems export text under an .xls name, so the content decides.
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or (suffix in _EXCEL and suffix != ".xls"):
        grid, likely_decimal = _sheet(name, raw, sheet, notes), None
    else:
        grid, likely_decimal = text_grid(name, raw, encoding, delimiter, notes)
    frame = from_grid(name, grid, notes, likely_decimal=likely_decimal, **options)
    frame.attrs[NOTES] = notes
    return frame


def _require(module: str, extra: str, name: str) -> None:
    if find_spec(module) is None:
        raise ImportError(
            f"Reading '{name}' needs the '{extra}' extra. Install mvwidget[{extra}], "
            f"or run: pip install {module.replace('_', '-')}"
        )


def _unreadable(name: str, form: str, error: Exception) -> ValueError:
    return ValueError(f"'{name}' could not be read as {form} ({error}). Save it again, or as CSV.")


def _parquet(name: str, raw: bytes) -> pd.DataFrame:
    _require("pyarrow", "parquet", name)
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        check_size(name, file.metadata.num_rows * file.metadata.num_columns, MOST_CELLS, "cells")
        frame: pd.DataFrame = file.read().to_pandas(integer_object_nulls=True)
    except (pyarrow.ArrowException, OSError) as error:
        raise _unreadable(name, "Parquet", error) from error
    return frame


def _sheet(name: str, raw: bytes, sheet: str | int | None, notes: list[str]) -> pd.DataFrame:
    _require("python_calamine", "excel", name)
    from python_calamine import CalamineError

    try:
        if zipfile.is_zipfile(io.BytesIO(raw)):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                check_size(name, sum(entry.file_size for entry in archive.infolist()), unit="bytes once unpacked")
        with pd.ExcelFile(io.BytesIO(raw), engine="calamine") as book:
            names = book.sheet_names
            if sheet is not None and sheet not in (*names, *range(len(names))):
                raise ValueError(f"'{name}' has no sheet {sheet!r}. Choose {listing(names, last='or', limit=12)}.")
            for chosen in names if sheet is None else [sheet]:
                cells = pd.read_excel(book, chosen, header=None, dtype=object, na_filter=False)
                if min(cells.shape) >= 2:
                    break
    except (CalamineError, zipfile.BadZipFile) as error:
        raise _unreadable(name, "a workbook", error) from error
    if sheet is None and len(names) > 1:
        notes.append(f"Read the sheet '{chosen}', of {listing(names)}. mv.read_table(path, sheet=...) reads another.")
    # A trailing zero keeps a true decimal such as 1.234 from being taken for thousands.
    return cells.map(
        lambda cell: (
            f"{cell}0" if isinstance(cell, float) and str(cell)[-4:-3] == "." and "e" not in str(cell) else str(cell)
        )
    )
