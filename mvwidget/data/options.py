"""How a table is to be read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._options import Check, Options, one_of, option

Groups: TypeAlias = Mapping[Any, Sequence[Any]]
Kinds: TypeAlias = Mapping[Any, str]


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


_GROUPS = _mapping("names to lists of columns, like {'size': ['x', 'y']}")
_KINDS = _mapping("column names to kinds, like {'Age': 'ordinal'}")


@dataclass(frozen=True)
class ReadOptions(Options):
    groups: Groups | None = option(None, _GROUPS)
    kinds: Kinds | None = option(None, _KINDS)
    exclude: Iterable[Any] | None = option(None, _names)
    missing: str = one_of("drop", ("drop", "raise"))
    given: Iterable[Any] | None = option(
        None, lambda name, value: _names(name, [value] if isinstance(value, str) else value)
    )
