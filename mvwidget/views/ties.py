"""The pairs that are related by construction: copies of one column, and columns that determine others.

Such a pair is called a tie. It is a fact about how the table was made, and would crowd out the findings that an analyst
came for. Its strength does not give it away: each country lies in one continent, yet their strength is only 0.38. So
ties are looked for in the rows themselves, once for each table, among the pairs that are clearly significant.
"""

import math
from collections import defaultdict
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np

from .._types import Bools, Floats, Ints
from ..data.table import Column, numbered
from ..search.record import Record
from .pair_rows import FEWEST_ROWS, clear_rows, column_of, complete, remembered_for_pairs

#: Two ordered columns are near copies if their rank correlation is at least this large, whatever its sign.
NEAR_COPY = 0.98
#: Ties are looked for among this many of the strongest pairs.
_MOST_PAIRS = 3000
#: A weaker pair is not checked for being near copies, or for one being the other cut into ranges.
_LEAST_COPY_STRENGTH = 0.6
_LEAST_CUT_STRENGTH = 0.4
#: A column with more values than this is not taken for another that was cut into ranges.
_MOST_RANGES = 12
#: A cut point may be wrong for this share of the rows that have the rarer of the two values.
_MOST_EXCEPTIONS = 0.005
#: A column nearly determines another if it is wrong for at most this share of the rows, and for at most this share of
#: those for which the other's commonest value is. It must have at most so many values, with so many rows to each.
_MOST_WRONG = 0.05
_MOST_WRONG_OF_REST = 0.15
_MOST_VALUES = 50
_ROWS_PER_VALUE = 20
#: Two columns mostly agree if they have the same label this much more often than by chance, as Cohen's κ.
_LEAST_AGREEMENT = 0.75
#: Two values exclude each other if they never meet, though by chance they would in this many rows.
_LEAST_EXPECTED = 20
#: Each check is first made on between this many rows and twice as many, which rules out nearly all pairs.
_SCREENED_ROWS = 1000
#: A rank correlation of a longer table is that of between this many rows and twice as many.
_RANKED_ROWS = 50_000
#: The rank correlation of the screened rows may fall short of that of all rows by this much.
_SCREEN_MARGIN = 0.01


class TieKind(Enum):
    """The way in which two columns are tied."""

    #: They put the rows in nearly the same order, or in nearly the opposite one.
    NEAR_COPY = auto()
    #: They sort the rows into the same classes.
    RELABELLED = auto()
    #: Each value of the source goes with one value of the other.
    LOOKUP = auto()
    #: The other is the source, cut into three or more ranges.
    RANGES = auto()
    #: The other has two values, and says on which side of a cut point the source lies, in all rows or nearly all.
    THRESHOLD = auto()
    #: Each value of the source goes with one value of the other, in all but a few percent of the rows.
    NEAR_LOOKUP = auto()
    #: They have the same label in most rows.
    AGREEING = auto()
    #: Both have two values, and one of the other's occurs only with one of the source's.
    NESTED = auto()
    #: The source is the sum or the mean of the other and some more.
    TOTAL = auto()


class Tie(NamedTuple):
    """Two tied variables, as positions in the table. The source determines the other, unless they are copies."""

    kind: TieKind
    source: int
    other: int
    #: The pair's row in the batch of pairs.
    row: int
    #: The rank correlation of near copies.
    correlation: float = math.nan
    #: The share of the rows that bear out a near lookup or an agreement.
    share: float = math.nan
    #: If they are nested: a value of the source, and the other's value that occurs only with it.
    values: tuple[float, float] = (math.nan, math.nan)

    @property
    def is_copy(self) -> bool:
        return self.kind in (TieKind.NEAR_COPY, TieKind.RELABELLED)


def ties(record: Record) -> list[Tie]:
    """Return the ties among the pairs that hold with no other variable held fixed, the strongest first."""
    found = _holding(record)
    # Near copies can form a chain. A pair that joins two groups of it is not named as copies: see `copy_chains`.
    group_of = {i: number for number, group in enumerate(copy_groups(found)) for i in group}
    return [tie for tie in found if not tie.is_copy or group_of.get(tie.source, -1) == group_of.get(tie.other)]


def _holding(record: Record) -> list[Tie]:
    """Return all the ties whose pairs hold."""
    holds = record.marginal.holds
    return [tie for tie in remembered_for_pairs(record, "ties", lambda: _search(record)) if holds[tie.row]]


def copy_chains(record: Record) -> list[list[int]]:
    """Return the sets of variables that are linked from copy to copy, as the years of a slow series are."""
    chain_of: dict[int, set[int]] = {}
    for tie in _holding(record):
        if tie.is_copy and tie.other not in chain_of.get(tie.source, ()):
            chain = chain_of.get(tie.source, {tie.source}) | chain_of.get(tie.other, {tie.other})
            chain_of |= dict.fromkeys(chain, chain)
    return [sorted(chain) for first, chain in sorted(chain_of.items()) if first == min(chain)]


def set_together(record: Record, found: list[Tie]) -> list[set[int]]:
    """Return the sets of variables that one label of few values determines, as a treatment does its settings."""
    settings = defaultdict(set)
    for tie in found:
        if tie.kind is TieKind.LOOKUP and 0 < len(record.table.variables[tie.source].columns[0].levels) <= _MOST_RANGES:
            settings[tie.source].add(tie.other)
    return list(settings.values())


def may_be_more(record: Record) -> bool:
    """Return whether more pairs hold than were checked for ties."""
    return int(np.count_nonzero(record.marginal.holds)) > _MOST_PAIRS


def copy_groups(found: list[Tie]) -> list[list[int]]:
    """Return groups of variables in which every two are copies of each other. No variable is in two groups."""
    copies = [tie for tie in found if tie.is_copy]
    partners = defaultdict(set)
    for tie in copies:
        partners[tie.source].add(tie.other)
        partners[tie.other].add(tie.source)
    groups = []
    placed: set[int] = set()
    for tie in copies:
        if tie.source in placed or tie.other in placed:
            continue
        group = {tie.source, tie.other}
        for candidate in sorted(partners[tie.source] - placed):
            if group <= partners[candidate]:
                group.add(candidate)
        placed |= group
        groups.append(sorted(group))
    return groups


class _Screen(NamedTuple):
    """What the first checks need of one column, on the screened rows."""

    values: Floats
    n_distinct: int
    #: The rows that have a value, sorted by it.
    order: Ints
    #: Whether each of those rows, but for the last, has the same value as the next.
    repeats: Bools
    #: The standardized ranks, or None if a value is missing.
    ranks: Floats | None


def _search(record: Record) -> list[Tie]:
    """Check the strongest of the clearly significant pairs, and return their ties."""
    step = max(1, record.n_samples // _SCREENED_ROWS)

    @cache
    def screen(index: int) -> _Screen | None:
        column = column_of(record, index)
        return None if column is None else _screen_of(column.values[::step])

    pairs = record.marginal
    rows = clear_rows(record)
    rows = rows[np.argsort(-pairs.effects.strength[rows], kind="stable")[:_MOST_PAIRS]]
    parts = {pair for advice in record.questions.advice() for pair in advice.parts}
    found = []
    for row in rows.tolist():
        first, second = pairs.tuples[row].tolist()
        a, b = screen(first), screen(second)
        if a is not None and b is not None:
            tie = _tie_of(record, row, a, b) or _loose_tie_of(record, row, a, b)
            for total, part in ((first, second), (second, first)):
                if tie is None and (record.names[total], record.names[part]) in parts:
                    tie = Tie(TieKind.TOTAL, total, part, row)
            if tie is not None:
                found.append(tie)
    return found


def _screen_of(values: Floats) -> _Screen:
    """Prepare the screened rows of one column."""
    n_present = int(np.count_nonzero(~np.isnan(values)))
    order = np.argsort(values)[:n_present]  # NaN is sorted last.
    repeats = values[order[1:]] == values[order[:-1]]
    ranks = _unit_ranks(values) if n_present == len(values) else None
    return _Screen(values, n_present - int(repeats.sum()), order, repeats, ranks)


def _tie_of(record: Record, row: int, a: _Screen, b: _Screen) -> Tie | None:
    """Return the tie of one pair, or None if it has none. The screens are those of its two variables."""
    first, second = record.marginal.tuples[row].tolist()
    strength = record.marginal.effects.strength[row]
    columns = {index: record.table.variables[index].columns[0] for index in (first, second)}
    # A column of labels is the likelier source, if each determines the other.
    ways = sorted([(first, second, a, b), (second, first, b, a)], key=lambda way: not columns[way[0]].levels)

    lookups = []
    for source, other, of_source, of_other in ways:
        changes = np.abs(np.diff(of_other.values[of_source.order])) > 0
        is_finer = columns[source].kind == "numeric" and of_source.n_distinct > of_other.n_distinct
        may_be_cut = is_finer and strength >= _LEAST_CUT_STRENGTH
        if may_be_cut and of_other.n_distinct == 2 and threshold(*complete(columns[source], columns[other])):
            return Tie(TieKind.THRESHOLD, source, other, row)
        if (changes & of_source.repeats).any():
            continue
        has_ranges = may_be_cut and changes.sum() < of_other.n_distinct <= _MOST_RANGES
        if has_ranges and _is_cut_from(*complete(columns[source], columns[other])):
            return Tie(TieKind.RANGES, source, other, row)
        if of_source.repeats.any() and _determines(*complete(columns[source], columns[other])):
            lookups.append(Tie(TieKind.LOOKUP, source, other, row))

    are_labels = a.n_distinct == 2 or all(column.levels for column in columns.values())
    if len(lookups) == 2 and are_labels:
        return Tie(TieKind.RELABELLED, first, second, row)
    if strength >= _LEAST_COPY_STRENGTH and all(column.orientation for column in columns.values()):
        correlation = _near_copy_correlation(columns[first], columns[second], a, b)
        if correlation is not None:
            return Tie(TieKind.NEAR_COPY, first, second, row, correlation)
    return lookups[0] if lookups else None


def _loose_tie_of(record: Record, row: int, a: _Screen, b: _Screen) -> Tie | None:
    """Return the tie of two variables of few values of which neither quite determines the other, or else None."""
    if max(a.n_distinct, b.n_distinct) > _MOST_VALUES or record.marginal.effects.strength[row] < _LEAST_CUT_STRENGTH:
        return None
    pair = record.marginal.tuples[row].tolist()
    columns = [record.table.variables[index].columns[0] for index in pair]
    (x_values, x), (y_values, y) = (np.unique(values, return_inverse=True) for values in complete(*columns))
    values, n_rows = (x_values, y_values), len(x)
    shape = len(x_values), len(y_values)
    if min(shape) < 2 or max(shape) > min(_MOST_VALUES, n_rows / _ROWS_PER_VALUE):
        return None
    cells = np.bincount(x * shape[1] + y, minlength=shape[0] * shape[1]).reshape(shape)
    expected = np.outer(cells.sum(axis=1), cells.sum(axis=0)) / n_rows

    if shape == (2, 2) and ((cells == 0) & (expected >= _LEAST_EXPECTED)).any():
        empty = np.argwhere(cells == 0)[0].tolist()
        # "b is 1 only where a is 1" is plainer than "a is 0 only where b is 0".
        source, other = (1, 0) if empty == [1, 0] else (0, 1)
        together = float(values[source][1 - empty[source]]), float(values[other][empty[other]])
        return Tie(TieKind.NESTED, pair[source], pair[other], row, values=together)
    for source, other, table in ((pair[0], pair[1], cells), (pair[1], pair[0], cells.T)):
        n_wrong = n_rows - int(table.max(axis=1).sum())
        n_rest = n_rows - int(table.sum(axis=0).max())
        has_repeats = n_rest >= FEWEST_ROWS * len(table)
        if has_repeats and n_wrong <= min(_MOST_WRONG * n_rows, _MOST_WRONG_OF_REST * n_rest):
            return Tie(TieKind.NEAR_LOOKUP, source, other, row, share=1 - n_wrong / n_rows)
    if all(column.levels for column in columns) and min(shape) > 2:
        labels = [np.array(column.levels)[codes.astype(int)] for column, codes in zip(columns, values, strict=True)]
        is_same = labels[0][:, None] == labels[1]
        share, by_chance = cells[is_same].sum() / n_rows, expected[is_same].sum() / n_rows
        if share - by_chance >= _LEAST_AGREEMENT * (1 - by_chance):
            return Tie(TieKind.AGREEING, pair[0], pair[1], row, share=float(share))
    return None


def _near_copy_correlation(first: Column, second: Column, a: _Screen, b: _Screen) -> float | None:
    """Return the rank correlation of two ordered columns if it makes them near copies, and otherwise None."""
    if a.ranks is not None and b.ranks is not None and abs(a.ranks @ b.ranks) < NEAR_COPY - _SCREEN_MARGIN:
        return None
    x, y = complete(first, second)
    step = max(1, len(x) // _RANKED_ROWS)
    correlation = float(_unit_ranks(x[::step]) @ _unit_ranks(y[::step])) * first.orientation * second.orientation
    return correlation if abs(correlation) >= NEAR_COPY else None


def _unit_ranks(values: Floats) -> Floats:
    """Return the mid-ranks, centred and scaled to length 1. Those of a constant are all 0."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Floats = (np.cumsum(counts) - counts / 2 - len(values) / 2)[codes]
    return ranks / (np.linalg.norm(ranks) or 1.0)


def _determines(source: Floats, other: Floats) -> bool:
    """Return whether each value of the source goes with one value of the other, and not just for want of repeats.

    A column whose values are all different determines any other. So does, nearly, one whose only repeated value goes
    with the other's commonest. Hence at least half of the source's values must be repeated, and at least half of the
    rows outside that commonest value must be repeats.
    """
    source_codes, other_codes = numbered(source), numbered(other)
    lookup = np.zeros(len(source), int)
    lookup[source_codes] = other_codes
    if not len(source) or (lookup[source_codes] != other_codes).any():
        return False
    if np.mean(np.bincount(source_codes) > 1) < 0.5:
        return False
    rest = source_codes[other_codes != np.bincount(other_codes).argmax()]
    n_repeats = len(rest) - len(np.unique(rest))
    return n_repeats >= max(FEWEST_ROWS, len(rest) / 2)


class Threshold(NamedTuple):
    """Where a source is cut to give a variable of two values."""

    #: The source's values just below and just above the cut.
    below: float
    above: float
    #: Whether `below` is the source's lowest value.
    is_lowest: bool
    #: The other variable's value below the cut.
    value_below: float
    #: The number of rows that have the wrong value for their side.
    n_exceptions: int


def threshold(source: Floats, other: Floats) -> Threshold | None:
    """Return the cut of the source that gives the other's two values in all rows or nearly all, or else None."""
    values, counts = np.unique(other, return_counts=True)
    distinct, codes = np.unique(source, return_inverse=True)
    if len(values) != 2 or counts.min() < FEWEST_ROWS or len(distinct) < 2:
        return None
    # With the first value below a cut, the exceptions are its rows above the cut and the second's rows below.
    excess_of_second = np.cumsum(np.bincount(codes, np.where(other == values[0], -1, 1)))[:-1]
    exceptions = np.array([counts[0] + excess_of_second, counts[1] - excess_of_second])
    side, place = np.unravel_index(exceptions.argmin(), exceptions.shape)
    if exceptions[side, place] > _MOST_EXCEPTIONS * counts.min():
        return None
    below, above = distinct[place : place + 2].tolist()
    return Threshold(below, above, bool(place == 0), float(values[side]), int(exceptions[side, place]))


def _is_cut_from(source: Floats, other: Floats) -> bool:
    """Return whether each value of the other has a range of the source to itself, and two have enough rows."""
    values, counts = np.unique(other, return_counts=True)
    if len(values) > _MOST_RANGES or np.count_nonzero(counts >= FEWEST_ROWS) < 2:
        return False
    ranges = sorted((source[other == value].min(), source[other == value].max()) for value in values)
    lows, highs = np.transpose(ranges)
    return bool((highs[:-1] < lows[1:]).all())
