"""One column of the input as a typed `Column`, whose values are floats with NaN for a missing one.

A column has one of four kinds. Numbers, dates and durations are "numeric". Labels are "ordinal" if they have an order
and "nominal" if not; their values are then codes, which are positions in a tuple of levels. A "precomputed" column is a
matrix of distances between the rows. A kind that the user has not set follows from the dtype, or, for text,
from whether it can be read as numbers, dates or durations.
"""

import datetime as dt
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._notes import Note, NoteKind
from .._text import counted
from .._types import Bools, Floats
from .io.cells import are_codes, interpret
from .io.numbers import AmbiguousCells
from .scales import scale_order
from .table import Column, Kind

#: Text is taken for labels, even if they look like numbers, if it has at most this many distinct values and they occur
#: twice or more on average.
FEW_LABELS = 12
#: What `pandas.api.types.infer_dtype` calls Python objects that are to become floats.
_NUMBERS = {"floating", "integer-na", "mixed-integer-float", "decimal"}
#: A note on the order of labels shows no more than this many.
_MOST_SHOWN = 8
#: A 64-bit float holds every integer up to this one exactly.
_LARGEST_EXACT = 2**53
#: A distance matrix may miss symmetry, and zero on its diagonal, by these shares of its largest entry.
_SYMMETRY_TOLERANCE = 1e-9
_DIAGONAL_TOLERANCE = 1e-7


class Unusable(ValueError):
    """The column holds values between which there is no distance. The column's name is put before the message."""


def to_column(name: str, values: Any, kind: Kind | None, notes: list[Note]) -> Column:
    """Convert `values`, as `kind` if one is given. Anything done to them is added to `notes`.

    They are a pandas series, an array of 64-bit floats or integers, or a distance matrix. Raise `Unusable` for values
    such as lists, and ValueError for text that cannot be numeric although `kind` says so.
    """
    if kind == "precomputed":
        return Column(name, kind, _distance_matrix(name, values))
    if isinstance(values, np.ndarray) and kind in (None, "numeric"):
        if values.dtype == np.int64:
            return _from_integers(name, values, np.zeros(len(values), bool))
        return _from_floats(name, values, notes)
    series = _with_true_dtype(pd.Series(values))
    if kind == "nominal":
        return _nominal(name, series)
    if isinstance(series.dtype, pd.CategoricalDtype):
        if kind != "numeric":
            return _from_categorical(name, series, kind, notes)
        series = _with_true_dtype(series.astype(object))
    if types.is_string_dtype(series.dtype):
        return _from_text(name, series, kind, notes)
    return _from_typed(name, series, kind, notes)


def _from_categorical(name: str, series: "pd.Series[Any]", kind: Kind | None, notes: list[Note]) -> Column:
    """Return a categorical as ordinal if it is ordered or `kind` says so, and otherwise as nominal."""
    if series.cat.ordered:
        return _coded(name, "ordinal", series.cat.codes.to_numpy(), series.cat.categories)
    if kind == "ordinal":
        return _with_guessed_order(name, series.cat.codes.to_numpy(), series.cat.categories, notes)
    return _nominal(name, series)


def _from_text(name: str, texts: "pd.Series[Any]", kind: Kind | None, notes: list[Note]) -> Column:
    """Return text as the numbers, dates or durations that it spells, or else as labels. `kind` is not "nominal"."""
    parsed = _parsed(name, texts, kind, notes)
    if not types.is_string_dtype(parsed.dtype):
        column = _from_typed(name, parsed, kind, notes)
        if kind is None and are_codes([str(text).strip() for text in texts.dropna().unique()]):
            # Digits such as "01067" may be postal codes. They stay numbers, and the mark leads to advice on them.
            return replace(column, is_code=True)
        return column
    if kind == "numeric":
        example = next((text for text in texts.dropna() if pd.isna(pd.to_numeric(text, errors="coerce"))), "")
        raise ValueError(
            f"Column '{name}' cannot be numeric: it holds text such as {example!r}. "
            "Make it 'nominal' or 'ordinal', or convert it to numbers."
        )
    if kind == "ordinal":
        codes, labels = pd.factorize(texts.map(str, na_action="ignore"), sort=True)
        return _with_guessed_order(name, codes, labels, notes)
    return _nominal(name, texts)


def _from_typed(name: str, series: "pd.Series[Any]", kind: Kind | None, notes: list[Note]) -> Column:
    """Return numbers, dates or durations as numeric, and truth values as nominal, unless `kind` says otherwise."""
    if types.is_bool_dtype(series.dtype) and kind is None:
        return _nominal(name, series)
    column = _numeric(name, series, notes)
    if kind == "ordinal":
        codes, levels = pd.factorize(series.mask(column.missing), sort=True)
        return _coded(name, "ordinal", codes, levels)
    return column


def _with_guessed_order(name: str, codes: Any, labels: Any, notes: list[Note]) -> Column:
    """Return labels as ordinal although nothing declares their order, and note the order that they get.

    They keep the order in which they are listed. If that is merely alphabetical, the order of a rating scale wins.
    """
    levels = [str(label) for label in labels]
    how = "as its categories are listed"
    if levels == sorted(levels):
        how = "alphabetically"
        order = scale_order(levels)
        if order is not None:
            how = "as a rating scale"
            # `order` gives the old code of each new one, so its inverse gives the new code of each old one.
            new_codes = np.argsort(order)
            codes = np.where(codes < 0, -1, new_codes[codes])
            levels = [levels[k] for k in order]
    shown = " < ".join(levels[:_MOST_SHOWN])
    if len(levels) > _MOST_SHOWN:
        shown += " < …"
    notes.append(Note(NoteKind.ORDER, f"is ordered {how} ({shown}); an ordered categorical sets another order"))
    return _coded(name, "ordinal", codes, levels)


def _with_true_dtype(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return the same values as numbers, truth values, dates, durations, a categorical or text, whichever they are.

    This undoes other ways to store them, such as sparse arrays, Arrow arrays and Python objects.
    """
    dtype = series.dtype
    if isinstance(dtype, pd.SparseDtype):
        return _with_true_dtype(pd.Series(np.asarray(series)))
    if isinstance(dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(series).to_timestamp())
    if isinstance(dtype, pd.IntervalDtype):
        return series.astype(pd.CategoricalDtype(ordered=True))
    if isinstance(dtype, pd.ArrowDtype):
        converted = series.array.__arrow_array__().to_pandas(integer_object_nulls=True)
        return _with_true_dtype(converted)
    if types.is_complex_dtype(dtype):
        raise Unusable("holds complex numbers; pass the real and imaginary parts as a group")
    if dtype.kind == "S":  # bytes
        return series.astype(object)
    if types.is_object_dtype(dtype):
        return _from_objects(series)
    return series


def _from_objects(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return Python objects under the dtype that fits them all. Text and mixtures stay as they are.

    A time of day becomes the duration since midnight.
    """
    present = series.dropna()
    found = types.infer_dtype(present)
    if found == "boolean":
        return series.astype("boolean")
    if found in _NUMBERS or (found.startswith("mixed") and all(map(_is_number, present))):
        return series.map(float, na_action="ignore").astype("Float64")
    if found == "integer":
        return _with_integer_dtype(series, int(present.min()), int(present.max()))
    if found in ("datetime", "datetime64", "date"):
        try:
            return pd.to_datetime(series, utc=True)
        except pd.errors.OutOfBoundsDatetime:  # Before pandas 3, this is raised for years that nanoseconds cannot hold.
            moments = [None if pd.isna(day) else _in_utc(day) for day in series]
            return pd.Series(np.array(moments, "datetime64[us]"))
    if found in ("timedelta", "timedelta64"):
        return pd.to_timedelta(series)
    if found == "time":
        return pd.to_timedelta(series.map(lambda time: time.replace(tzinfo=None).isoformat(), na_action="ignore"))
    if found != "string" and not all(types.is_hashable(value) for value in present):
        raise Unusable("holds lists or other containers; give each part its own column")
    return series


def _in_utc(day: Any) -> Any:
    """Return a moment that has a time zone as the same moment in UTC, without one. Any other stays as it is."""
    return day.astimezone(dt.UTC).replace(tzinfo=None) if getattr(day, "tzinfo", None) else day


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _with_integer_dtype(series: "pd.Series[Any]", low: int, high: int) -> "pd.Series[Any]":
    """Return Python integers from `low` to `high` as nullable 64-bit ones, or else as their distances from `low`.

    In that last case `low` itself is lost, which changes no distance between two values.
    """
    if low >= -(2**63) and high < 2**63:
        return series.astype("Int64")
    if low >= 0 and high < 2**64:
        return series.astype("UInt64")
    return pd.Series([np.nan if pd.isna(value) else float(value - low) for value in series])


def _parsed(name: str, series: "pd.Series[Any]", kind: Kind | None, notes: list[Note]) -> "pd.Series[Any]":
    """Return text as the numbers, dates or durations that it spells, or return the same series if it is labels."""
    if kind is None and series.nunique() <= min(FEW_LABELS, series.count() / 2):
        return series
    parsing_notes: list[Note] = []
    try:
        parsed = interpret(name, series.map(str, na_action="ignore"), parsing_notes, force=kind == "numeric")
    except AmbiguousCells as error:
        if kind is not None:
            raise
        raise Unusable(f"is text that can be read in two ways ({error.cause}); convert it first") from None
    if types.is_string_dtype(parsed.dtype):
        # The text stays labels, so notes on how it would have been read as values do not apply.
        notes += [note for note in parsing_notes if note.kind is NoteKind.TAKEN_FOR_LABELS]
        return series
    read_as = "numbers" if parsed.dtype.kind in "iuf" else "dates or times"  # integers and floats
    notes.extend([Note(NoteKind.READ_AS, f"is text, read as {read_as}"), *parsing_notes])
    return parsed


def _nominal(name: str, series: "pd.Series[Any]") -> Column:
    """Return the values as nominal labels. An infinite number counts as missing.

    Codes follow first appearance, so renaming the labels or reordering the categories leaves every code as it is.
    """
    if series.dtype.kind == "f":
        series = series.mask(np.isinf(series.to_numpy(float, na_value=np.nan)))
    codes, levels = pd.factorize(series)
    return _coded(name, "nominal", codes, levels)


def _coded(name: str, kind: Kind, codes: Any, levels: Any) -> Column:
    """Return a column of labels, given each row's position among the levels, or −1 for a missing value."""
    return Column(name, kind, np.where(codes < 0, np.nan, codes), tuple(str(level) for level in levels))


def _numeric(name: str, series: "pd.Series[Any]", notes: list[Note]) -> Column:
    """Return numbers, truth values, dates or durations as a numeric column."""
    if series.dtype.kind in "mM":  # durations and dates
        return _in_days(name, series)
    if series.dtype.kind in "iu":  # signed and unsigned integers
        integers = series.to_numpy(np.uint64 if series.dtype.kind == "u" else np.int64, na_value=0)
        return _from_integers(name, integers, series.isna().to_numpy())
    return _from_floats(name, series.to_numpy(np.float64, na_value=np.nan), notes)


def _in_days(name: str, series: "pd.Series[Any]") -> Column:
    """Return durations as numbers of days, and dates as days since the start of 1970 in UTC."""
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        series = series.dt.tz_convert(None)
    ticks = series.to_numpy()
    unit, _ = np.datetime_data(ticks.dtype)
    ticks_per_day = np.timedelta64(1, "D") / np.timedelta64(1, unit)  # type: ignore[call-overload]
    column = _from_integers(name, ticks.view(np.int64), series.isna().to_numpy())
    return replace(
        column,
        values=column.values / ticks_per_day,
        offset=column.offset / ticks_per_day,
        is_date=ticks.dtype.kind == "M",
    )


def _from_floats(name: str, values: Floats, notes: list[Note]) -> Column:
    """Return floats as a numeric column. Infinite ones become missing, with a note."""
    is_infinite = np.isinf(values)
    if is_infinite.any():
        text = f"has {counted(int(is_infinite.sum()), 'infinite value')}, treated as missing"
        notes.append(Note(NoteKind.MISSING, text))
        values = np.where(is_infinite, np.nan, values)
    return Column(name, "numeric", values)


def _from_integers(name: str, integers: Any, missing: Bools) -> Column:
    """Return 64-bit integers as a numeric column.

    If floats cannot hold them exactly, the smallest becomes the column's offset, so that close values stay apart.
    """
    present = integers[~missing]
    offset = 0
    if len(present) and max(-int(present.min()), int(present.max())) > _LARGEST_EXACT:
        offset = present.min()
        # The subtraction can overflow, but its bits are the true difference when they are read as unsigned.
        integers = (integers - offset).view(np.uint64)
    return Column(name, "numeric", np.where(missing, np.nan, integers), offset=float(offset))


def _distance_matrix(name: str, values: Any) -> Floats:
    """Check a precomputed distance matrix, and return a copy that is exactly symmetric and zero on its diagonal."""
    try:
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"'{name}' is precomputed, so it must be a square array of numbers.") from None
    problem = ""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        problem = f"has shape {matrix.shape} (scipy.spatial.distance.squareform expands a condensed one)"
    elif not np.isfinite(matrix).all():
        problem = "holds NaN or infinity"
    elif (matrix < 0).any():
        problem = "holds a negative distance"
    elif matrix.size and np.abs(matrix - matrix.T).max() > _SYMMETRY_TOLERANCE * matrix.max():
        problem = "is not symmetric"
    elif matrix.size and np.diag(matrix).max() > _DIAGONAL_TOLERANCE * matrix.max():
        problem = "is not zero on its diagonal"
    if problem:
        raise ValueError(
            f"The distance matrix '{name}' {problem}. Pass an N × N matrix, symmetric, finite, "
            "non-negative and with a zero diagonal, in a mapping of names to arrays."
        )
    np.fill_diagonal(matrix, 0)
    return matrix / 2 + matrix.T / 2  # Halving first keeps huge distances from overflowing.
