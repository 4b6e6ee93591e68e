"""Read the formats whose columns have types of their own: Parquet, Feather, JSON, Stata and SPSS.

These need no search for a header. Stata and SPSS store a categorical column as numbers, its "codes", together with a
label for each code, such as 1 for "agree". Such a column is returned as its labels where that loses nothing.
"""

import io
import json
import re
import shutil
import struct
import tempfile
import warnings
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._notes import Note, NoteKind
from ..._text import listing
from .dates import as_durations
from .encodings import as_utf8
from .reading import MOST_BYTES, MOST_CELLS, Reading, check_size
from .values import Raw, without_missing

#: The most bytes in a JSON file. As Python's objects, JSON takes ten times its size.
_MOST_JSON_BYTES = 200_000_000
#: Stata and SPSS files are held to a quarter of the usual limits.
_MOST_STATA_BYTES = MOST_BYTES // 4
_MOST_SPSS_CELLS = MOST_CELLS // 4
#: SPSS stores a duration in seconds, and a date in seconds since the Gregorian calendar began. These are their formats.
_SPSS_TIME = re.compile(r"(?P<duration>[DM]?TIME)|[AEJS]?DATE|YMDHMS|[QW]K?YR|MOYR")
#: This many rows of a Parquet file are read between two checks of the size and reports of progress.
_BATCH_ROWS = 2**15


def read_arrow(file: IO[bytes], reading: Reading, form: str = "Parquet") -> Raw:
    """Return the table in a "Parquet" or "Feather" file. Raise ValueError if it is damaged or too large."""
    reading.require("pyarrow", "parquet")
    import pyarrow.parquet

    kept, n_bytes, n_rows_read = [], 0, 0
    try:
        if form == "Parquet":
            source = pyarrow.parquet.ParquetFile(file)
            n_rows = source.metadata.num_rows
            check_size(reading.name, n_rows * source.metadata.num_columns, MOST_CELLS, "cells")
            schema, batches = source.schema_arrow, source.iter_batches(_BATCH_ROWS)
        else:
            source = pyarrow.ipc.open_file(file)
            n_rows = 0  # It is not known beforehand, and serves only to report progress.
            schema, batches = source.schema, map(source.get_batch, range(source.num_record_batches))
        for batch in batches:
            n_bytes += batch.nbytes
            check_size(reading.name, n_bytes, MOST_BYTES, "bytes or more once unpacked")
            n_rows_read += batch.num_rows
            reading.advance(n_rows_read / max(n_rows, n_rows_read, 1))
            kept.append(batch)
        frame: pd.DataFrame = pyarrow.Table.from_batches(kept, schema).to_pandas(integer_object_nulls=True)
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError, OSError) as error:
        raise reading.unreadable(form, error) from error
    # A stored index with a name was once a column, and becomes one again. One with none only labels the rows.
    named_levels = [k for k, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    return _raw(frame.reset_index(named_levels) if named_levels else frame)


def read_json(file: IO[bytes], reading: Reading) -> Raw:
    """Return the table in a JSON file. Numbers and dates that are written as strings are read as in a text file.

    The file may hold records (an object for each row), in an array or one to a line. It may also hold an object of
    columns, or an object with one array of records in it.
    """
    check_size(reading.name, file.seek(0, io.SEEK_END), _MOST_JSON_BYTES, "bytes of JSON")
    file = as_utf8(file, reading)
    file.seek(0)
    text = file.read().decode("utf-8-sig")
    try:
        content = _parse_json(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise reading.unreadable("JSON", error) from error
    reading.spelling = reading.spelling._replace(likely_decimal=".")
    return _raw(_json_frame(content, reading).infer_objects())._replace(is_typed=False)


def _parse_json(text: str) -> Any:
    """Return the one JSON value in the text, or a list of values if it has one on each line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":  # this is what `json` says when more follows a complete value
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def _are_records(content: Any) -> bool:
    """Return whether parsed JSON is an array of one or more objects."""
    return isinstance(content, list) and len(content) > 0 and all(isinstance(row, dict) for row in content)


def _json_frame(content: Any, reading: Reading) -> pd.DataFrame:
    """Return parsed JSON as a data frame, or raise ValueError if it has none of the shapes that `read_json` allows."""
    if _are_records(content):
        return pd.json_normalize(content)
    if isinstance(content, dict):
        keys_of_records = [key for key, value in content.items() if _are_records(value)]
        if len(keys_of_records) == 1:
            key = keys_of_records[0]
            reading.note(NoteKind.READ_AS, f"Read the records under '{key}'.")
            return pd.json_normalize(content[key])
        # Columns are all arrays, or all objects from a row's label to its cell, as pandas writes them.
        types = {type(column) for column in content.values()}
        if len(content) >= 2 and types in ({list}, {dict}) and len(set(map(len, content.values()))) == 1:
            return _upright(pd.DataFrame(content), reading) if types == {dict} else pd.DataFrame(content)
    raise ValueError(
        f"'{reading.name}' is JSON, but not a table. Give an array of records, a record on each line, or an object "
        "of two or more columns; or load it with pandas.json_normalize, and pass the data frame."
    )


def _upright(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Return an object of objects with the longer side as its rows, unless only the other is numbered as rows are."""
    outer, inner = (all(map(str.isdigit, labels)) for labels in (frame.columns, frame.index))
    if outer > inner or (outer == inner and frame.shape[1] > frame.shape[0]):
        reading.note(NoteKind.READ_AS, "The outer keys are taken for rows, and the inner ones for columns.")
        return frame.T
    if outer == inner:
        reading.note(NoteKind.READ_AS, "The outer keys are taken for columns. If they are rows, transpose the table.")
    return frame


def read_stata(file: IO[bytes], reading: Reading) -> Raw:
    """Return the table in a Stata file, with labels in place of codes where each code has its own."""
    check_size(reading.name, file.seek(0, io.SEEK_END), _MOST_STATA_BYTES)

    def read(*, labelled: bool) -> pd.DataFrame:
        """Return the table as pandas reads it: with the labels that there are, or with codes throughout."""
        file.seek(0)
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(io.BytesIO(file.read()), convert_categoricals=labelled)

    try:
        frame = read(labelled=False)
    except (ValueError, struct.error, KeyError, IndexError) as error:
        raise reading.unreadable("Stata", error) from error
    try:
        labelled = read(labelled=True)
    except ValueError:
        reading.note(NoteKind.READ_AS, "Some values share a label, so all columns keep their numbers.")
        return _raw(frame, has_blanks=True)
    for name, column in labelled.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            # The two reads side by side give each code's label. A code that has none is still a number.
            pairs = zip(frame[name].dropna(), column.dropna(), strict=True)
            labels = {code: label for code, label in set(pairs) if isinstance(label, str)}
            frame[name] = _with_labels(str(name), frame[name], labels, reading, ordered=True)
    return _raw(frame, has_blanks=True)


def read_spss(file: IO[bytes], reading: Reading) -> Raw:
    """Return the table in an SPSS file, with labels in place of codes where each code has its own."""
    reading.require("pyreadstat", "spss")
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/table.sav"
        with open(path, "wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            _, metadata = pyreadstat.read_sav(path, metadataonly=True, user_missing=True, encoding=reading.encoding)
            n_cells = (metadata.number_rows or 0) * (metadata.number_columns or 0)
            check_size(reading.name, n_cells, _MOST_SPSS_CELLS, "cells")
            frame, _ = pyreadstat.read_sav(path, encoding=reading.encoding, disable_datetime_conversion=True)
        except Exception as error:
            if type(error).__name__ not in ("ReadstatError", "PyreadstatError"):  # Not every version exports both.
                raise
            raise reading.unreadable("SPSS", error) from error
    if metadata.missing_ranges:
        reading.note(
            NoteKind.MISSING,
            f"The codes that the file declares missing in {listing(metadata.missing_ranges)} are treated so.",
        )
    for name, form in metadata.original_variable_types.items():
        if match := _SPSS_TIME.match(form or ""):
            elapsed = as_durations(frame[name].to_numpy(float))
            frame[name] = elapsed if match["duration"] else np.datetime64("1582-10-14", "us") + elapsed
    for name, labels in metadata.variable_value_labels.items():
        ordered = metadata.variable_measure.get(name) != "nominal"
        frame[name] = _with_labels(name, frame[name], labels, reading, ordered=ordered)
    return _raw(frame, has_blanks=True)


def _with_labels(
    name: str, codes: "pd.Series[Any]", labels: Mapping[Any, str], reading: Reading, *, ordered: bool
) -> Any:
    """Return the column `name` as a categorical of its labels, in the order of their codes.

    If a code that occurs has no label, or shares one with another, return the codes instead. That adds a note, unless
    none of them has a label.
    """
    remarks: list[Note] = []
    codes = without_missing(codes, reading.spelling, remarks)
    reading.note_column(name, remarks)
    used = sorted(codes.dropna().unique())
    distinct_labels = {labels[code] for code in used if code in labels}
    if len(distinct_labels) == len(used):
        return pd.Categorical(codes.map(labels), [labels[code] for code in used], ordered=ordered)
    if distinct_labels:
        reading.note(NoteKind.READ_AS, f"'{name}' keeps its numbers, since not each has a label of its own.")
    return codes


def _raw(frame: pd.DataFrame, *, has_blanks: bool = False) -> Raw:
    """Return a frame as a typed table. With `has_blanks`, empty text is missing, as in Stata and SPSS."""
    columns = [column for _, column in frame.reset_index(drop=True).items()]
    if has_blanks:
        columns = [
            column.mask(column == "") if pd.api.types.is_string_dtype(column.dtype) else column for column in columns
        ]
    return Raw(list(frame.columns), columns, is_typed=True)
