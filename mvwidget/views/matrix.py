"""Every pair's strength as a matrix, with related variables side by side."""

import base64
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._text import abbreviated
from .._types import Floats, Ints
from ..search.batches import Test
from ..search.kinds import KINDS
from ..search.record import Record
from . import words
from .palette import DIRECTIONS, EXPLAINED_COLOUR, EXPLAINED_SHADE, colour_of, shade
from .ranking import strongest
from .seriation import seriation

#: The most variables in a picture, which keeps a message to the browser under 1 MB.
MOST_SHOWN = 1000
_MOST_LISTED, _MOST_EXPLAINED = 60, 3000

#: What a cell shows. js/src/matrix/cells.ts has the same numbers.
BLANK, FALLING, UNDIRECTED, RISING, EXPLAINED = range(5)


def _square(record: Record, values: Any, diagonal: float = 0) -> Any:
    square = np.full((len(record.names),) * 2, diagonal, values.dtype)
    a, b = record.pairs.tuples.T
    square[a, b] = square[b, a] = values
    return square


def frame(record: Record) -> pd.DataFrame:
    leaves = seriation(record).order
    names = [record.names[i] for i in leaves]
    return pd.DataFrame(_square(record, record.marginal.effects.strength, 1)[np.ix_(leaves, leaves)], names, names)


def suits(record: Record) -> bool:
    """Whether the table is too dense or too wide for a readable graph."""
    n, found = len(record.names), len(record.pairs.found)
    is_dense = found > 3 * n or found >= max(0.9 * len(record.pairs), 15)
    return n > 150 or (is_dense and record.settings.structure != "direct")


class Cells(NamedTuple):
    #: The variables, in the order shown.
    variables: Ints
    strength: Floats
    kind: Ints
    #: The strength that gets the full colour. No slider changes it.
    top: float
    blocks: list[tuple[int, int]]
    note: str


def cells(record: Record) -> Cells:
    pairs, shown, note = record.pairs, seriation(record).order, ""
    explained, alone = record.marginal.is_finding & ~pairs.is_finding, record.marginal.effects.strength
    strength = _square(record, pairs.effects.strength * pairs.is_finding + alone * explained)
    kinds = (UNDIRECTED + pairs.effects.direction) * pairs.is_finding + EXPLAINED * explained
    kind = _square(record, kinds.astype(np.int16))
    if len(shown) > MOST_SHOWN:
        note = f"The {MOST_SHOWN:,} of {len(shown):,} variables with the strongest relations; strengths() has all."
        shown = shown[np.isin(shown, np.argsort(-strength.max(1), kind="stable")[:MOST_SHOWN])]
    top = max(math.ceil(10 * alone.max()) / 10, 0.5)
    # A block with hardly a finding in it would only frame chance.
    kind = kind[np.ix_(shown, shown)]
    blocks = [(a, b) for a, b in seriation(record).blocks if (kind[a:b, a:b] != BLANK).mean() > 0.3]
    return Cells(shown, strength[np.ix_(shown, shown)], kind, top, blocks, note)


def packed(shown: Cells) -> str:
    """The lower triangle by rows, in base 64: nine bits a pair, for 101·kind + the strength in hundredths."""
    codes = (101 * shown.kind + np.rint(100 * shown.strength))[np.tri(len(shown.kind), k=-1, dtype=bool)]
    bits = np.unpackbits(codes.astype(">u2").view(np.uint8)).reshape(-1, 16)[:, -9:]
    return base64.b64encode(np.packbits(bits).tobytes()).decode()


def beyond_pairs(record: Record, count: int = _MOST_LISTED) -> list[dict[str, Any]]:
    """The strongest findings that have no cell."""
    return [
        {
            "key": test.key,
            "title": words.title_of(record, finding),
            "strength": round(finding.strength, 2),
            "order": finding.order,
            "kind": finding.kind,
            "colour": colour_of(finding.order, 0, test.batch.kind),
            "variables": sorted(sum(test.parts, ())),
        }
        for test in strongest(record.batches[1:], count)
        for finding in [record.finding(test)]
    ]


def _beyond_heading(beyond: list[dict[str, Any]]) -> str:
    """Return the heading over the findings that have no cell. If all are of one kind, it may have its own."""
    kinds = {KINDS[finding["kind"]] for finding in beyond}
    own_words = kinds.pop().words if len(kinds) == 1 else None
    return "Beyond pairs" if own_words is None else own_words.heading


def _explainers(record: Record) -> dict[str, str]:
    """By the pair's key, for the strongest explained pairs."""
    rows = sorted(record.skeleton.explained if record.skeleton else (), key=record.marginal.effects.strength.item)
    tests = (Test(record.pairs, row) for row in rows[-_MOST_EXPLAINED:])
    return {test.key: words.explainers(record, test) for test in tests}


def _remarks(record: Record) -> dict[str, str]:
    """By the pair's key, for the strongest pairs of the Direct structure that have one."""
    tests = strongest(record.batches[:1], _MOST_EXPLAINED) if record.skeleton else ()
    return {test.key: remark for test in tests if (remark := words.remark(record, test))}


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
        "cellKind": record.pairs.kind.name,
        "colours": [DIRECTIONS[direction] for direction in (-1, 0, 1)],
        "explained": {"colour": EXPLAINED_COLOUR, "shade": EXPLAINED_SHADE, "by": _explainers(record)},
        "remarks": _remarks(record),
        "blocks": shown.blocks,
        "top": shown.top,
        "shades": shade(np.arange(101) / 100, shown.top).round(2).tolist(),
        "beyond": beyond,
        "beyondHeading": _beyond_heading(beyond),
        "unlisted": record.n_found - len(record.pairs.found) - len(beyond),
        "note": shown.note,
    }
