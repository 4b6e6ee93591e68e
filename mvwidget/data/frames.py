"""Any table-like input as named pandas columns of one length."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._notes import Note, NoteKind
from .._text import listing
from .io.files import NOTES

#: The key, in a data frame's `attrs`, of the columns that form vectors.
VECTORS = "mvwidget.vectors"
ACCEPTED = "a data frame, a two-dimensional array, a mapping of names to arrays, or a file's path"


@dataclass
class Source:
    """The input, unconverted. `vectors` holds the columns that came as one two-dimensional array."""

    columns: dict[str, Any] = field(default_factory=dict)
    vectors: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def label(name: object) -> str:
    """A column's name as text."""
    if isinstance(name, tuple):
        return " / ".join(str(level) for level in name if str(level))
    return str(name)


def to_source(data: Any, precomputed: Collection[str] = ()) -> Source:
    if isinstance(data, Source):
        return data
    attrs = data.attrs if isinstance(data, pd.DataFrame) else {}
    source = Source(notes=[Note(NoteKind.FROM_FILE, text) for text in attrs.get(NOTES, ())])
    pairs = list(_named_columns(data))
    names = _unique_names([label(name) for name, _ in pairs], source.notes)
    for name, (_, values) in zip(names, pairs, strict=True):
        _add(source, name, values, name in precomputed)
    source.vectors |= {name: parts for name, parts in attrs.get(VECTORS, {}).items() if set(parts) <= set(names)}
    lengths = {len(values): name for name, values in reversed(source.columns.items())}
    if len(lengths) > 1:
        found = listing((f"'{name}' has {length:,}" for length, name in lengths.items()), quote=False)
        raise ValueError(f"The columns differ in length: {found}. Give each one value per row.")
    return source


def _named_columns(data: Any) -> Iterable[tuple[object, Any]]:
    if isinstance(data, pd.DataFrame):
        return data.items()
    if isinstance(data, Mapping):
        return _aligned(data).items()
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        return pd.DataFrame(list(data)).items()
    if isinstance(data, np.ndarray | list | tuple | pd.Series):
        array = data if isinstance(data, np.ndarray) else _objects(data)
        if array.ndim != 2:
            raise ValueError(
                f"data has shape {array.shape}. Pass a table of at least two variables, "
                "with one column per variable and rows of equal length."
            )
        if isinstance(array, np.matrix):
            array = np.asarray(array)
        return [(f"X{i + 1}", array[:, i]) for i in range(array.shape[1])]
    if _library(data) == "pyarrow" and hasattr(data, "column_names"):  # narwhals takes no batch, and no repeated name
        return zip(data.column_names, data.columns, strict=True)
    import narwhals.stable.v2 as nw

    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise TypeError(f"data must be {ACCEPTED}, not {type(data).__name__}.")
    return [(name, frame[name].to_native()) for name in frame.columns]


def _library(values: object) -> str:
    return type(values).__module__.partition(".")[0]


def _objects(rows: Any) -> Any:
    """An array of the same values, with None for each that is masked."""

    def unmasked(row: Any) -> Any:
        return row.tolist() if isinstance(row, np.ma.MaskedArray) else row

    return np.array([list(map(unmasked, row)) if isinstance(row, list) else unmasked(row) for row in rows], object)


def _aligned(data: Mapping[Any, Any]) -> dict[Any, Any]:
    """Series are matched by their index, as pandas would match them."""
    indexed = {name: values for name, values in data.items() if isinstance(values, pd.Series | pd.DataFrame)}
    result = dict(data)
    for (first, model), (name, values) in product(list(indexed.items())[:1], indexed.items()):
        if len(values) == len(model) and not values.index.equals(model.index):
            if len(indexed) < len(data) or not model.index.is_unique or not model.index.isin(values.index).all():
                raise ValueError(
                    f"The indexes of '{first}' and '{name}' differ, so their rows cannot be matched. "
                    "Join them in a data frame, or pass .to_numpy() of each to match them by position."
                )
            result[name] = values.reindex(model.index)
    return result


def _from_other_library(values: Any) -> Any:
    """A Polars or Arrow column in a form that keeps its order, nulls and large integers."""
    if _library(values) == "pyarrow":
        return values.to_pandas(integer_object_nulls=True)
    import narwhals.stable.v2 as nw

    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        return values
    if isinstance(series.dtype, nw.Enum):
        return pd.Categorical(series.to_list(), list(series.dtype.categories), ordered=True)
    if series.dtype == nw.Categorical:
        return pd.Categorical(series.to_list())
    is_small_integer = series.dtype.is_integer() and series.dtype not in (nw.Int128, nw.UInt128)
    if series.dtype.is_float() or (is_small_integer and not series.null_count()):
        return series.to_numpy()
    return pd.Series(series.to_list(), dtype=object)


def _unique_names(names: list[str], notes: list[Note]) -> list[str]:
    taken, given, renamed = set(names), {}, []
    for position, original in enumerate(names):
        name, copy = original, 1
        if not original.strip() or original in given:
            stem = original if original.strip() else f"Column {position + 1}"
            name = stem
            while name in taken:
                copy += 1
                name = f"{stem} ({copy})"
            taken.add(name)
            renamed.append(name)
        given[name] = position
    if renamed:
        notes.append(
            Note(NoteKind.READ_AS, f"Columns with a repeated or empty name are now called {listing(renamed)}.")
        )
    return list(given)


def _add(source: Source, name: str, values: Any, precomputed: bool) -> None:
    if isinstance(values, str | bytes | set | Mapping) or not hasattr(values, "__len__"):
        raise TypeError(f"Column '{name}' is a {type(values).__name__}. Give it a list of one value per row.")
    if precomputed:
        source.columns[name] = values
        return
    if isinstance(values, list | tuple):
        values = _objects(values)
    dimensions = len(getattr(values, "shape", [0]))
    if dimensions == 1 and _library(values) not in ("numpy", "pandas", "builtins"):
        values = _from_other_library(values)
    if dimensions not in (1, 2):
        raise ValueError(f"Column '{name}' has shape {values.shape}. Give it one value or vector per row.")
    if dimensions == 2:
        parts = [part for _, part in _named_columns(values)]
        source.vectors[name] = [f"{name}[{i}]" for i in range(len(parts))]
        for part_name, part in zip(source.vectors[name], parts, strict=True):
            _add(source, part_name, part, False)
        return
    if name in source.columns:
        raise ValueError(f"'{name}' names both a column and a part of a vector. Rename the column.")
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.array(None), np.asarray(values).astype(object))
    elif isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    # A copy, so that a live widget is not changed by later edits to the user's table.
    plain = isinstance(values, np.ndarray) and values.dtype == np.float64
    source.columns[name] = values.copy() if plain else pd.Series(values, copy=True)
