"""What the modules behind the summary share: the rows of a pair of variables, and how a value is written."""

import hashlib
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .._text import amount, moment
from .._types import Floats, Ints
from ..data.names import IDENTIFIER_NAME
from ..data.table import Column
from ..search.record import Record

T = TypeVar("T")

#: No figure is given for a group of fewer rows. It would be unsteady, and a handout without the rows could betray one.
FEWEST_ROWS = 5
#: A float has this many significant digits, so `amount` leaves a rounded number as it is.
_ALL_DIGITS = 15
#: These labels are quoted, since they would read as words of the sentence.
_PLAIN_WORDS = frozenset({"no", "yes", "none", "not", "all", "any", "some", "other", "both", "never", "more", "less"})


def column_of(record: Record, index: int) -> Column | None:
    """Return the one column of a variable, or None if it is a vector or a matrix of distances."""
    variable = record.table.variables[index]
    return None if variable.kind in ("vector", "precomputed") else variable.columns[0]


def identifiers(record: Record) -> frozenset[int]:
    """Return the positions of the variables that are named like identifiers, or that number the rows."""

    def is_identifier(index: int) -> bool:
        if IDENTIFIER_NAME.search(record.names[index]):
            return True
        column = column_of(record, index)
        if column is None or column.levels or column.is_date or column.values[0] + column.offset not in (0, 1):
            return False
        return bool((np.diff(column.values) == 1).all())

    positions = range(len(record.names))
    return record.questions.remembered("identifiers", lambda: frozenset(filter(is_identifier, positions)))


def complete(first: Column, second: Column) -> tuple[Floats, Floats]:
    """Return the values of two columns in the rows that have both, which are the rows that their test used."""
    has_both = ~(first.missing | second.missing)
    return first.values[has_both], second.values[has_both]


def written(column: Column, value: float) -> str:
    """Write one of a column's values as its user knows it: as a label, a date or a number."""
    if column.levels:
        label = column.levels[int(value)]
        return f"'{label}'" if label in _PLAIN_WORDS else label
    if column.is_date:
        return moment(column.offset + value)
    return amount(column.offset + value, _ALL_DIGITS)


def clear_rows(record: Record) -> Ints:
    """Return the rows of the pairs that are significant over the whole search. The sliders do not change them."""
    return np.flatnonzero(np.broadcast_to(record.marginal.is_clear, len(record.marginal)))


def remembered_for_pairs(record: Record, name: str, compute: Callable[[], T]) -> T:
    """Return what `compute` returns, calling it only once for each table and each set of `clear_rows`."""
    digest = hashlib.sha256(np.packbits(np.atleast_1d(record.marginal.is_clear)).tobytes()).hexdigest()
    return record.questions.remembered(f"{name} {record.uses_flips} {digest}", compute)
