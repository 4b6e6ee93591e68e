"""The two ways into the reader: `read_table` for a path, and `read_bytes` for a file that was dropped on a widget.

Both return a pandas data frame. Its `attrs[NOTES]` is a list of plain sentences on what was guessed or skipped.
"""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._checks import check_choice, check_count, check_flag
from ..._notes import distinct_texts
from ..._steps import meter
from .cells import Spelling
from .formats import read_file
from .reading import Reading, check_size
from .values import frame_of

#: The key, in a data frame's `attrs`, of the notes on reading its file.
NOTES = "mvwidget.notes"


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    header: bool | int | None = None,
    row_names: bool | None = None,
    missing_values: Iterable[object] | None = None,
    skip_rows: int | None = None,
) -> pd.DataFrame:
    r"""Read a file as `detect` and `explore` do, with options for what cannot be detected.

    Each option is worked out from the file unless you give it. See :ref:`docs/data:Files`.

    Parameters
    ----------
    path : str or os.PathLike
        A local file: delimited text, JSON, a workbook, Parquet, Feather, Stata or SPSS, perhaps in a gzip or zip file.
    sheet : str or int, optional
        A workbook's sheet, by name or position, or a file in a zip archive. By default the first that holds a table.
    encoding : str, optional
        The encoding of a text file.
    delimiter : str, optional
        The character between the cells of a text file. A space stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark, "." or ",".
    dayfirst : bool, optional
        Whether dates give the day before the month, so that 01/02/2024 is 1 February.
    header : bool or int, optional
        Whether the table's first row holds the names; or the number of rows that do, which are then joined.
    row_names : bool, optional
        Whether the first column of a text file has no name in the header, as R writes it.
    missing_values : list, optional
        The spellings of missing values, in place of the usual ones such as "NA". An empty cell is always missing.
        A number matches in any format and however it is written, so that -99 also takes out "-99.0".
    skip_rows : int, optional
        The number of lines, or of a sheet's rows, above the table. Blank ones count.

    Returns
    -------
    pandas.DataFrame
        The table. Its ``attrs["mvwidget.notes"]`` lists what was guessed or skipped.

    Examples
    --------
    >>> import mvwidget as mv
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder) / "visits.csv"
    ...     _ = path.write_text("day;cost\n01/02/2024;12,5\n03/02/2024;9,8\n")
    ...     mv.read_table(path, dayfirst=True)
             day  cost
    0 2024-02-01  12.5
    1 2024-02-03   9.8
    """
    file = Path(path).expanduser()
    if not file.is_file():
        error = IsADirectoryError if file.is_dir() else FileNotFoundError
        raise error(f"There is no file '{file}'. Give the path of a local file, such as a CSV or a workbook.")
    check_size(file.name, file.stat().st_size)
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if delimiter is not None and (not isinstance(delimiter, str) or len(delimiter) != 1):
        raise ValueError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    if header is not None:
        header = int(header) if isinstance(header, bool | np.bool_) else check_count("header", header, 0)
    if skip_rows is not None:
        skip_rows = check_count("skip_rows", skip_rows, 0)
    for name, flag in (("dayfirst", dayfirst), ("row_names", row_names)):
        if flag is not None:
            check_flag(name, flag)
    if missing_values is not None and (isinstance(missing_values, str) or not isinstance(missing_values, Iterable)):
        missing_values = [missing_values]
    missing = None if missing_values is None else frozenset(map(Spelling().written, missing_values))
    spelling = Spelling(decimal=decimal, dayfirst=dayfirst, missing=missing, of_file=True)
    layout = {"header": header, "row_names": row_names, "skip_rows": skip_rows}
    with file.open("rb") as opened:
        return _read(file.name, opened, spelling, sheet=sheet, encoding=encoding, delimiter=delimiter, **layout)


def read_bytes(name: str, raw: bytes) -> pd.DataFrame:
    """Return the table in a file of this name and content, as `read_table` would with no options.

    The caller must limit the size, as the explorer does before it accepts an upload.
    """
    return _read(name, io.BytesIO(raw), Spelling(of_file=True))


def _read(name: str, file: IO[bytes], spelling: Spelling, **options: Any) -> pd.DataFrame:
    """Return the table in an open file, with its notes, and show progress. `options` are fields of `Reading`."""
    with meter() as report_progress:
        reading = Reading(name, report_progress, spelling, **options)
        try:
            frame = frame_of(read_file(file, reading), reading)
        except MemoryError:
            raise ValueError(
                f"'{name}' does not fit in the memory that is free. "
                "Load the rows and columns that you need with pandas or Polars, and pass the data frame."
            ) from None
    frame.attrs[NOTES] = distinct_texts(reading.notes)
    return frame
