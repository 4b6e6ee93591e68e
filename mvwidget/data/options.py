"""The options that say how a table is to be read. `detect` documents what each means.

Each check here takes an option's name and its value, and returns the value in plain form or raises TypeError. Only the
form is checked: whether a name is that of a column is found out later, when the table is at hand.
"""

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
    """Return a check that accepts None or a mapping. Its error says that the option must map `what`."""

    def check(name: str, value: Any) -> Any:
        if value is not None and not isinstance(value, Mapping):
            raise TypeError(f"{name} must map {what}, not {value!r}.")
        return value

    return check


def _names(name: str, value: Any) -> Any:
    """Accept None or several names, but no lone string. An iterator becomes a list, so that it can be read again."""
    if value is None or isinstance(value, list | tuple | set):
        return value
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a list of column names, like [{value!r}].")
    return list(value)


def _name_or_names(name: str, value: Any) -> Any:
    """Accept what `_names` does, and also a lone string, which becomes a list of one."""
    return _names(name, [value] if isinstance(value, str) else value)


def _one_column(name: str, value: Any) -> Any:
    """Accept None or anything that can name a column of a data frame, except True and False."""
    if isinstance(value, bool) or not isinstance(value, Hashable):
        raise TypeError(f"{name} must be the name of one column, not {type(value).__name__}.")
    return value


def _time(name: str, value: Any) -> Any:
    """Accept a column's name, or True for rows that are in order already. False becomes None."""
    if isinstance(value, bool | np.bool_):
        return True if value else None
    return _one_column(name, value)


def _missing_values(name: str, value: Any) -> Any:
    """Accept None, the codes for a missing value in all columns, or a mapping from columns to their own codes."""
    if value is None:
        return None
    if isinstance(value, Mapping):
        return {column: _codes(name, codes) for column, codes in value.items()}
    return _codes(name, value)


def _codes(name: str, value: Any) -> list[Any]:
    """Accept one number, string or date, or several, and return them as a list."""
    codes = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    for code in codes:
        if not isinstance(code, str | Real | dt.date | np.datetime64):
            raise TypeError(f"{name} must hold numbers, text or dates, like [-99], not {code!r}.")
    return codes


_GROUPS = _mapping("names to lists of columns, like {'size': ['x', 'y']}")
_KINDS = _mapping("column names to kinds, like {'Age': 'ordinal'}")


@dataclass(frozen=True)
class ReadOptions(Options):
    """The options that `prepare` needs to make a table of the user's data."""

    groups: Groups | None = option(None, _GROUPS)
    kinds: Kinds | None = option(None, _KINDS)
    exclude: Iterable[Any] | None = option(None, _names)
    missing: str = one_of("drop", ("drop", "raise", "pairwise"))
    given: Iterable[Any] | None = option(None, _name_or_names)
    time: Any = option(None, _time)
    subject: Any = option(None, _one_column)
    counts: Any = option(None, _one_column)
    missing_values: MissingValues = option(None, _missing_values)
