"""Every pair's strength as a matrix, with related variables side by side."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import scipy

from .._text import abbreviated
from .._types import Floats, Ints
from ..search.analysis import Analysis
from ..search.finding import key
from ..search.record import Record
from .backbone import is_dense
from .palette import DIRECTIONS, colour_of, shade
from .ranking import strongest

#: The most variables in a picture, which keeps a message to the browser near 1 MB.
MOST_SHOWN = 1000
_MOST_LISTED = 60
#: Optimal leaf ordering takes a time of about n³, so beyond this the tree's own order stands.
_MOST_OPTIMAL = 300
_orders: "WeakKeyDictionary[Analysis, Ints]" = WeakKeyDictionary()

#: What a cell shows. js/src/matrix/cells.ts has the same numbers.
BLANK, FALLING, UNDIRECTED, RISING = range(4)


def _square(record: Record, values: Any, diagonal: float = 0) -> Any:
    square = np.full((len(record.names),) * 2, diagonal, values.dtype)
    a, b = record.pairs.tuples.T
    square[a, b] = square[b, a] = values
    return square


def order(record: Record) -> Ints:
    """By average linkage on 1 − strength. It depends on the strengths alone, so no slider moves it."""
    if record.analysis not in _orders:
        distances, n = 1 - record.pairs.effects.strength, len(record.names)  # pairs come in SciPy's condensed order
        tree = scipy.cluster.hierarchy.linkage(distances, "average", optimal_ordering=n <= _MOST_OPTIMAL)
        leaves = scipy.cluster.hierarchy.leaves_list(tree)
        # The stronger end first, where the eye starts.
        peaks = _square(record, record.pairs.effects.strength).max(1)[leaves]
        _orders[record.analysis] = leaves if peaks @ np.linspace(1, -1, n) >= 0 else leaves[::-1]
    return _orders[record.analysis]


def frame(record: Record) -> pd.DataFrame:
    leaves = order(record)
    names = [record.names[i] for i in leaves]
    return pd.DataFrame(_square(record, record.pairs.effects.strength, 1)[np.ix_(leaves, leaves)], names, names)


def suits(record: Record) -> bool:
    """Whether the table is too dense or too wide for a readable graph."""
    n = len(record.names)
    return (is_dense(record) and len(record.pairs.found) > 3 * n) or n > 150


class Cells(NamedTuple):
    #: The variables, in the order shown.
    variables: Ints
    strength: Floats
    kind: Ints
    note: str


def cells(record: Record) -> Cells:
    pairs, shown, note = record.pairs, order(record), ""
    strength = _square(record, pairs.effects.strength * pairs.is_finding)
    kind = _square(record, ((UNDIRECTED + pairs.effects.direction) * pairs.is_finding).astype(np.int16))
    if len(shown) > MOST_SHOWN:
        note = f"The {MOST_SHOWN:,} of {len(shown):,} variables with the strongest relations; strengths() has all."
        shown = shown[np.isin(shown, np.argsort(-strength.max(1), kind="stable")[:MOST_SHOWN])]
    return Cells(shown, strength[np.ix_(shown, shown)], kind[np.ix_(shown, shown)], note)


def packed(shown: Cells) -> str:
    """The lower triangle by rows: 101·kind + the strength in hundredths, as two digits of base 32 from "^"."""
    codes = (101 * shown.kind + np.rint(100 * shown.strength).astype(np.int16))[
        np.tri(len(shown.kind), k=-1, dtype=bool)
    ]
    return bytes((np.column_stack([codes >> 5, codes & 31]) + ord("^")).astype(np.uint8)).decode()


def beyond_pairs(record: Record, count: int = _MOST_LISTED) -> list[dict[str, Any]]:
    """The strongest findings that have no cell."""
    return [
        {
            "key": key(test.parts),
            "title": str(finding),
            "strength": round(finding.strength, 2),
            "order": finding.order,
            "colour": colour_of(finding.order, 0),
            "variables": sorted(sum(test.parts, ())),
        }
        for test in strongest(record.batches[1:], count)
        for finding in [record.finding(test)]
    ]


def payload(record: Record) -> dict[str, Any]:
    """The shape is `Matrix` in js/src/types.ts."""
    shown, beyond = cells(record), beyond_pairs(record)
    names = [record.names[i] for i in shown.variables]
    short = abbreviated(names, 24)
    return {
        "variables": shown.variables.tolist(),
        "names": names,
        "short": [short[name] for name in names],
        "cells": packed(shown),
        "colours": [DIRECTIONS[direction] for direction in (-1, 0, 1)],
        "shades": [shade(0), shade(1)],
        "beyond": beyond,
        "unlisted": record.n_found - len(record.pairs.found) - len(beyond),
        "note": shown.note,
    }
