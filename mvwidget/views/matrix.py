"""Every pair's strength as a matrix, with related variables side by side.

A record is the frozen result of one search. A finding is a tuple that is significant and strong enough, and a strength
runs from 0 to 1. The Direct structure removes each dependent pair that a few other variables explain:
`record.marginal` has the pairs before that, and `record.pairs` after it. Otherwise the two are the same.
A target's row has its drivers, as `target` explains, and its other dependent partners look like explained pairs.
A finding that could be chance has a cell with no colour or, if it is no pair, an entry in a list of its own.

A cell stands for two variables at one time. A lagged finding, in which one leads the other, is called an arrow here. It
marks a corner of the cell in its leader's row and its follower's column.
"""

import base64
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .._text import abbreviated
from .._types import Floats, Ints
from ..search.batches import Batch, Test
from ..search.finding import variables_in
from ..search.kinds import KINDS
from ..search.record import Record
from . import chance, target, words
from .groups import groups
from .pair_rows import clear_rows
from .palette import DIRECTIONS, EXPLAINED_COLOUR, EXPLAINED_SHADE, colour_of, shade
from .ranking import strongest
from .seriation import seriation, with_groups_together

#: The most variables in a picture, which keeps a message to the browser under 1 MB.
MOST_SHOWN = 1000
#: A matrix of more variables than the first opens on those with links, and on no more of them than the second.
_MOST_UNFOLDED, _MOST_AT_FIRST = 24, 28
#: The most findings that are listed beside the matrix because they have no cell.
_MOST_LISTED = 60
#: The most arrows that are marked and listed.
MOST_ARROWS = 200
#: The most pairs for which the browser is sent words on what was held fixed.
_MOST_WITH_WORDS = 3000
#: The length to which names are shortened.
_NAME_LENGTH = 24

#: A graph is taken to be unreadable with more variables than this.
_MOST_IN_GRAPH = 150
#: So it is with more dependent pairs for each variable than this.
_MOST_PAIRS_PER_VARIABLE = 3
#: A connected group of this many variables has room for fewer, since its lines must cross between its nodes.
_LARGE_GROUP = 8
_MOST_PAIRS_IN_LARGE_GROUP = 2
#: So it is, too, if this share of all pairs is dependent, and they are at least this many.
_NEARLY_ALL = 0.9
_FEWEST_IN_TANGLE = 10

#: The colour scale reaches at least this strength.
_LOWEST_TOP = 0.5
#: With a target, the cells of the kind EXPLAINED are this faint, so that they do not outshine a weak driver's.
_SHADE_BESIDE_DRIVERS = 0.1

#: What a cell shows. js/src/matrix/cells.ts has the same numbers. A finding's is UNDIRECTED plus its direction.
BLANK, FALLING, UNDIRECTED, RISING, EXPLAINED, CHANCE = range(6)
#: The browser gets strengths in hundredths, from 0 to 100.
_N_STRENGTHS = 101
#: Six kinds of cell with 101 strengths each make 606 codes, which fit in this many bits.
_BITS_PER_CELL = 10


def _square(record: Record, values: Any, diagonal: float = 0) -> Any:
    """Return a symmetric variables × variables array, given a value for each of the record's pairs."""
    n = len(record.names)
    square = np.full((n, n), diagonal, values.dtype)
    first, second = record.pairs.tuples.T
    square[first, second] = values
    square[second, first] = values
    return square


def frame(record: Record) -> pd.DataFrame:
    """Return every pair's own strength, significant or not, as a square frame with 1 on its diagonal."""
    order = seriation(record)
    names = [record.names[i] for i in order]
    strengths = _square(record, record.marginal.effects.strength, diagonal=1)
    return pd.DataFrame(strengths[np.ix_(order, order)], index=names, columns=names)


def suits(record: Record) -> bool:
    """Return whether the matrix suits this result better than the graph: it is too wide, or dense and not Direct."""
    n_variables = len(record.names)
    if n_variables > _MOST_IN_GRAPH:
        return True
    if record.settings.structure == "direct":
        return False
    n_found = int(record.pairs.holds.sum())
    has_many_each = n_found > _MOST_PAIRS_PER_VARIABLE * n_variables
    has_nearly_all = n_found >= max(_NEARLY_ALL * len(record.pairs), _FEWEST_IN_TANGLE)
    return has_many_each or has_nearly_all or _has_tangled_group(record)


def _has_tangled_group(record: Record) -> bool:
    """Tell whether the pairs that hold connect a large group of variables by more lines than a graph has room for."""
    n_variables = len(record.names)
    firsts, seconds = record.pairs.tuples[record.pairs.holds].T
    lines = scipy.sparse.csr_array((np.ones(len(firsts)), (firsts, seconds)), shape=(n_variables, n_variables))
    n_groups, group_of = scipy.sparse.csgraph.connected_components(lines, directed=False)
    sizes = np.bincount(group_of)
    n_lines = np.bincount(group_of[firsts], minlength=n_groups)
    return bool(np.any((sizes >= _LARGE_GROUP) & (n_lines > _MOST_PAIRS_IN_LARGE_GROUP * sizes)))


class Cells(NamedTuple):
    """The picture of the matrix. Its square arrays have a row and a column for each variable that is shown."""

    #: The variables' positions in the table, in the order shown.
    variables: Ints
    #: It is 0 in a blank cell.
    strength: Floats
    #: Each is one of BLANK, FALLING, UNDIRECTED, RISING, EXPLAINED and CHANCE.
    kind: Ints
    #: The strength that gets the full colour. No slider changes it.
    top: float
    #: The summary's groups of related variables, which are framed, each as its first place and one past its last.
    blocks: list[tuple[int, int]]
    #: It says that a target's row has its drivers, and that some variables are not shown. It may be "".
    note: str
    #: The opacity of a cell of the kind EXPLAINED.
    quiet_shade: float


def cells(record: Record) -> Cells:
    """Return the picture of the matrix, in which a pair has a filled cell if it is a finding or was explained."""
    pairs, marginal = target.as_drawn(record, every_driver=True).pairs, record.marginal
    is_explained = marginal.is_finding & ~pairs.is_finding
    cases = [pairs.is_finding, is_explained]
    pair_strengths = np.select(cases, [pairs.effects.strength, marginal.effects.strength], default=0.0)
    finding_kinds = np.where(pairs.holds, UNDIRECTED + pairs.effects.direction, CHANCE)
    pair_kinds = np.select(cases, [finding_kinds, EXPLAINED], default=BLANK)
    strength = _square(record, pair_strengths)
    kind = _square(record, pair_kinds.astype(np.int16))

    shown = with_groups_together(record)
    notes = [f"{heading}." for heading in chance.nothing_holds(record)[:1]]
    if record.drivers is not None:
        notes.append(f"The row of {record.drivers.target} shows its drivers, each with the others held fixed.")
    if len(shown) > MOST_SHOWN:
        notes.append(
            f"The {MOST_SHOWN:,} of {len(shown):,} variables with the strongest relations; strengths() has all."
        )
        most_related = np.argsort(-strength.max(1), kind="stable")[:MOST_SHOWN]
        shown = shown[np.isin(shown, most_related)]
    strength = strength[np.ix_(shown, shown)]
    kind = kind[np.ix_(shown, shown)]

    # The scale ends at the largest strength, rounded up to a tenth.
    drivers = () if record.drivers is None else record.drivers.drivers
    largest = max([marginal.effects.strength.max(), *(driver.strength for driver in drivers)])
    top = max(math.ceil(10 * largest) / 10, _LOWEST_TOP)
    runs = [np.flatnonzero(np.isin(shown, group)) for group in groups(record)]
    blocks = sorted((int(run[0]), int(run[-1]) + 1) for run in runs if len(run) > 1)
    quiet_shade = EXPLAINED_SHADE if record.drivers is None else _SHADE_BESIDE_DRIVERS
    return Cells(shown, strength, kind, top, blocks, " ".join(notes), quiet_shade)


def _excerpt(record: Record, shown: Cells) -> dict[str, Any] | None:
    """Return the places that a large matrix opens on, and a note that says so. Return None if it opens whole.

    They are chosen by the pairs that are significant over the whole search, so a slider seldom changes them.
    """
    n_shown = len(shown.variables)
    if n_shown <= _MOST_UNFOLDED:
        return None
    marginal, rows = record.marginal, clear_rows(record)
    squares = np.repeat(marginal.effects.strength[rows] ** 2, 2)
    weight = np.bincount(marginal.tuples[rows].ravel(), squares, len(record.names))[shown.variables]
    # The variables of a target, or of a finding that has no cell, come first.
    in_findings = {i for entry in (*beyond_pairs(record), *arrows(record)) for i in entry["variables"]}
    if record.drivers is not None:
        in_findings |= {target.position(record), *(driver.index for driver in record.drivers.drivers)}
    weight[np.isin(shown.variables, list(in_findings))] += n_shown

    linked = np.flatnonzero((weight > 0) | (shown.kind != BLANK).any(axis=1))
    places = np.sort(linked[np.argsort(-weight[linked], kind="stable")[:_MOST_AT_FIRST]])
    if len(places) in (0, n_shown):
        return None
    which = "have a link" if len(places) == len(linked) else "are linked most strongly"
    return {"places": places.tolist(), "note": f"The {len(places):,} of {len(record.names):,} variables that {which}."}


def packed(shown: Cells) -> str:
    """Return the cells below the diagonal, row by row, as base-64 text.

    Each cell takes ten bits, with the highest first. They hold 101·kind + the strength in hundredths.
    """
    codes = _N_STRENGTHS * shown.kind + np.rint(100 * shown.strength)
    below_diagonal = codes[np.tri(len(codes), k=-1, dtype=bool)]
    # Write each code as a big-endian number of 16 bits, and keep the lowest of those.
    as_bytes = below_diagonal.astype(">u2").view(np.uint8)
    bits = np.unpackbits(as_bytes).reshape(-1, 16)[:, -_BITS_PER_CELL:]
    return base64.b64encode(np.packbits(bits).tobytes()).decode()


def _later_batches(record: Record, *, lagged: bool) -> list[Batch]:
    """Return those batches after the pairs' own that are lagged, or those that are not, with what holds."""
    pictured = chance.without(target.as_drawn(record))
    return [batch for batch in pictured.batches[1:] if batch.kind.is_lagged == lagged]


def chance_list(record: Record) -> dict[str, Any]:
    """Return the list of the findings that could be chance and have no cell."""
    pictured = target.as_drawn(record)
    return chance.listed(pictured, pictured.batches[1:])


def n_later(record: Record, *, lagged: bool) -> int:
    """Count the arrows or, if not `lagged`, the findings that have no cell."""
    return sum(len(batch.found) for batch in _later_batches(record, lagged=lagged))


def arrows(record: Record) -> list[dict[str, Any]]:
    """Return an `Arrow` of js/src/types.ts for each of the strongest lagged findings."""
    entries = []
    for test in strongest(_later_batches(record, lagged=True), MOST_ARROWS):
        finding = record.finding(test)
        entries.append(
            {
                "key": test.key,
                "title": words.title_of(record, finding),
                "remark": words.remark(record, test),
                "lag": finding.lag,
                "strength": round(finding.strength, 2),
                "direction": finding.direction,
                "kind": finding.kind,
                "colour": colour_of(finding.order, finding.direction, test.batch.kind),
                "variables": variables_in(test.parts, test.batch.kind),
            }
        )
    return entries


def beyond_pairs(record: Record, count: int = _MOST_LISTED) -> list[dict[str, Any]]:
    """Return an entry for each of the strongest findings that have no cell, since they are no pair of variables."""
    entries = []
    for test in strongest(_later_batches(record, lagged=False), count):
        finding = record.finding(test)
        entries.append(
            {
                "key": test.key,
                "title": words.title_of(record, finding),
                "strength": round(finding.strength, 2),
                "order": finding.order,
                "kind": finding.kind,
                "colour": colour_of(finding.order, 0, test.batch.kind),
                "variables": variables_in(test.parts),
            }
        )
    return entries


def heading(listed: list[dict[str, Any]]) -> str:
    """Return the heading over a list of arrows, or of findings that have no cell. A lone kind may have its own."""
    kinds = {KINDS[finding["kind"]] for finding in listed}
    own_words = kinds.pop().words if len(kinds) == 1 else None
    return "Beyond pairs" if own_words is None else own_words.heading


def _explained(record: Record) -> list[Test]:
    """Return the strongest of the pairs that Direct removed, apart from those with a target."""
    if record.skeleton is None:
        return []
    strengths = record.marginal.effects.strength
    has_target = target.rows_with_it(record, record.pairs)
    weakest_first = sorted(record.skeleton.explained, key=lambda row: strengths[row])
    return [Test(record.pairs, row) for row in weakest_first[-_MOST_WITH_WORDS:] if not has_target[row]]


def quiet_label(record: Record) -> str:
    """Return the legend's words for the cells of the kind EXPLAINED, or "" if there is none."""
    if not target.related(record):
        return "explained" if _explained(record) else ""
    return "explained, or no driver" if _explained(record) else "related, but no driver"


def _reasons(record: Record) -> dict[str, str]:
    """Return why each of the strongest cells of the kind EXPLAINED has no line, by the pair's key."""
    reasons = {test.key: f"explained by {words.explainers(record, test)}" for test in _explained(record)}
    return reasons | {test.key: target.why_no_driver(record, test) for test in target.related(record)}


def _remarks(record: Record) -> dict[str, str]:
    """Return any remark, such as "given a", on the drivers and the strongest pairs that Direct keeps, by their keys."""
    remarks = {}
    if record.skeleton is not None:
        for test in strongest([record.pairs], _MOST_WITH_WORDS):
            remark = words.remark(record, test)
            if remark and not target.is_in(record, test):
                remarks[test.key] = remark
    if record.drivers is not None:
        pairs = target.pairs(record)
        remarks |= {pairs[driver.index].key: target.remark(driver) for driver in record.drivers.drivers}
    return remarks


def payload(record: Record) -> dict[str, Any]:
    """Return all that the browser needs to draw the matrix. The shape is `Matrix` in js/src/types.ts."""
    shown = cells(record)
    beyond = beyond_pairs(record)
    lagged = arrows(record)
    names = [record.names[i] for i in shown.variables]
    short = abbreviated(names, _NAME_LENGTH)
    return {
        "variables": shown.variables.tolist(),
        "names": names,
        "short": [short[name] for name in names],
        "cells": packed(shown),
        "cellKind": record.pairs.kind.name,
        "colours": [DIRECTIONS[direction] for direction in (-1, 0, 1)],
        "explained": {
            "colour": EXPLAINED_COLOUR,
            "shade": shown.quiet_shade,
            "label": quiet_label(record),
            "why": _reasons(record),
        },
        "chance": chance_list(record),
        "hasChanceCells": bool((shown.kind == CHANCE).any()),
        "remarks": _remarks(record),
        "blocks": shown.blocks,
        "top": shown.top,
        "shades": shade(np.arange(_N_STRENGTHS) / 100, shown.top).round(2).tolist(),
        "beyond": beyond,
        "beyondHeading": heading(beyond),
        "unlisted": n_later(record, lagged=False) - len(beyond),
        "arrows": lagged,
        "arrowHeading": heading(lagged),
        "unlistedArrows": n_later(record, lagged=True) - len(lagged),
        "note": shown.note,
        "excerpt": _excerpt(record, shown),
        "target": None if record.drivers is None else record.drivers.target,
    }
