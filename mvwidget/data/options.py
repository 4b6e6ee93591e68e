"""How a table is to be read."""

import datetime as dt
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .._options import Check, Options, one_of, option

Groups: TypeAlias = Mapping[Any, Sequence[Any]]
Kinds: TypeAlias = Mapping[Any, str]
MissingValues: TypeAlias = Sequence[Any] | Mapping[Any, Any] | None


def _mapping(what: str) -> Check:
    def check(name: str, value: Any) -> Any:
        if value is not None and not isinstance(value, Mapping):
            raise TypeError(f"{name} must map {what}, not {value!r}.")
        return value

    return check


def _names(name: str, value: Any) -> Any:
    if value is None or isinstance(value, list | tuple | set):
        return value
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a list of column names, like [{value!r}].")
    return list(value)


def _one_column(name: str, value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, Hashable):
        raise TypeError(f"{name} must be the name of one column, not {type(value).__name__}.")
    return value


def _time(name: str, value: Any) -> Any:
    return (True if value else None) if isinstance(value, bool | np.bool_) else _one_column(name, value)


def _values(name: str, value: Any) -> Any:
    """A list of values, or a mapping of names to such lists. One value stands for a list."""

    def listed(values: Any) -> list[Any]:
        each = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        for other in (one for one in each if not isinstance(one, str | Real | dt.date | np.datetime64)):
            raise TypeError(f"{name} must hold numbers, text or dates, like [-99], not {other!r}.")
        return each

    if isinstance(value, Mapping):
        return {column: listed(values) for column, values in value.items()}
    return None if value is None else listed(value)


_GROUPS = _mapping("names to lists of columns, like {'size': ['x', 'y']}")
_KINDS = _mapping("column names to kinds, like {'Age': 'ordinal'}")


@dataclass(frozen=True)
class ReadOptions(Options):
    groups: Groups | None = option(None, _GROUPS)
    kinds: Kinds | None = option(None, _KINDS)
    exclude: Iterable[Any] | None = option(None, _names)
    missing: str = one_of("drop", ("drop", "raise", "pairwise"))
    given: Iterable[Any] | None = option(
        None, lambda name, value: _names(name, [value] if isinstance(value, str) else value)
    )
    time: Any = option(None, _time)
    subject: Any = option(None, _one_column)
    counts: Any = option(None, _one_column)
    missing_values: MissingValues = option(None, _values)
