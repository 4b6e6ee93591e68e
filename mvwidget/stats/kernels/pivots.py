"""Sums of products for many tuples of three or more members, by matrix products.

A member is a variable or a cluster, and a tuple is an ascending list of members. Each tuple needs the sum, over many
entries e, of Π values[i, e] over its members i. It is taken for several arrangements of the rows side by side.

Cut each tuple at its middle member, the pivot, into a left part and a right part: (1, 4, 5, 7, 9) has the pivot 5 and
the parts (1, 4) and (7, 9). Each side has a table, with a row of entrywise products for each of its distinct parts.
The sums of all tuples with one pivot are then a single matrix product:

    (rows of one table, each times the pivot's values) · (rows of the other table)ᵀ.

Left parts lie below the pivot and right parts above it, so nearly every sum in that product is a tuple in order, and
little is wasted. Where the products are large, those of neighbouring pivots are stacked into one, called a group.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._types import Floats, Ints
from .tiles import VECTOR_WIDTH, Scratch, even_length
from .tuples import distinct_rows

#: A NumPy call with its operands and its output already bound.
Call: TypeAlias = Callable[[], object]

#: The sides, as positions in the lists that have an item for each.
_LEFT, _RIGHT = 0, 1
#: A group is full once it has this many rows, which are enough for BLAS to use its threads well.
_GROUP_ROWS = 320
#: A pivot joins a group only if that leaves it with at most this many times the columns it needs, and a few more.
_MOST_WIDENING = 1.25
_SPARE_COLUMNS = 8
#: The buffer is as wide as keeps the two tables within this many floats, but no narrower than `_NARROWEST_BUFFER`.
_TABLE_FLOATS = 2**20
_NARROWEST_BUFFER = 128
#: BLAS has kernels of its own for products with so few sums, and so few terms in all. They copy nothing.
_SMALL_SUMS = 1000
_SMALL_TERMS = 10**6
#: The widest buffer for such small products.
_WIDEST_SMALL_BUFFER = 2048
#: Building a table from runs takes longer to set up, so it is done only if the buffer fills more often than this.
_FEW_FILLS = 4


class _Pivot(NamedTuple):
    """The tuples that have one pivot."""

    member: int
    #: Their positions in the list of all tuples.
    tuples: Ints
    #: For each side, the row of its table that holds each tuple's part.
    table_rows: list[Ints]
    #: For each side, the shortest slice of its table that has all those rows.
    spans: list[slice]


@dataclass
class _Group:
    """Some pivots that share one matrix product.

    Each pivot adds rows to the first operand: its span of the table of `side`, times its own values. The second operand
    is the slice `columns` of the other side's table.
    """

    side: int
    columns: slice
    pivots: list[_Pivot] = field(default_factory=list)
    n_rows: int = 0
    #: The calls that compute the product from the tables.
    calls: list[Call] = field(default_factory=list)
    #: The sum of the products so far, with shape (arrangements, rows, columns).
    totals: Floats = field(default_factory=partial(np.empty, 0))


class ByPivot:
    """The running sums of products of a fixed list of tuples, which has shape (tuples, order).

    Entries are gathered in a buffer whose size suits the processor's cache. All the NumPy calls that work on it are set
    up once, and are run whenever it is full. `n_entries` is about how many entries will be added in all.
    """

    def __init__(self, tuples: Ints, n_members: int, n_arrangements: int, n_entries: int) -> None:
        self._n_tuples, self._order = tuples.shape
        self._n_arrangements = n_arrangements
        middle = self._order // 2
        # Left parts are reversed, so both sides are sorted by the member next to the pivot. That makes the parts of
        # one pivot adjacent.
        left_parts, left_rows = distinct_rows(tuples[:, middle - 1 :: -1], n_members)
        right_parts, right_rows = distinct_rows(tuples[:, middle + 1 :], n_members)
        pivots = _split_by_pivot(tuples[:, middle], left_rows, right_rows)

        most_sums = max(_length(pivot.spans[_LEFT]) * _length(pivot.spans[_RIGHT]) for pivot in pivots)
        self._groups = _grouped(pivots, may_share=most_sums > _SMALL_SUMS)

        n_table_rows = n_arrangements * (len(left_parts) + len(right_parts))
        self._width = _buffer_width(n_entries, n_table_rows, most_sums)
        self._buffer = Scratch().array(n_members, n_arrangements, self._width)
        self._n_filled = 0

        self._table_calls: list[Call] = []
        by_runs = n_entries > _FEW_FILLS * self._width
        tables = [self._set_up_table(parts, by_runs=by_runs) for parts in (left_parts, right_parts)]

        # The products of all groups lie end to end in one array, so that one addition updates all their totals.
        n_sums = n_arrangements * sum(group.n_rows * _length(group.columns) for group in self._groups)
        self._totals, self._products = np.zeros((2, n_sums))
        self._set_up_groups(tables)

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        """Add `weight` times the products of values with shape (members, arrangements, entries). Yield now and then."""
        # Each of a product's factors bears an equal share of the weight.
        weight_per_member = weight ** (1 / self._order)
        while values.shape[2] > 0:
            n_taken = min(values.shape[2], self._width - self._n_filled)
            room = self._buffer[..., self._n_filled : self._n_filled + n_taken]
            np.multiply(values[..., :n_taken], weight_per_member, out=room)
            values = values[..., n_taken:]
            self._n_filled += n_taken
            if self._n_filled == self._width:
                yield from self._flush()

    def result(self) -> Floats:
        """Return the sums, with shape (arrangements, tuples)."""
        if self._n_filled > 0:
            for _ in self._flush():
                pass
        result = np.empty((self._n_arrangements, self._n_tuples))
        for group in self._groups:
            first_row = 0
            for pivot in group.pivots:
                span = pivot.spans[group.side]
                rows = pivot.table_rows[group.side] + (first_row - span.start)
                columns = pivot.table_rows[1 - group.side] - group.columns.start
                result[:, pivot.tuples] = group.totals[:, rows, columns]
                first_row += _length(span)
        return result

    def _flush(self) -> Iterator[None]:
        """Add the products of the entries in the buffer to the totals, and empty it. Yield after each large product."""
        self._buffer[..., self._n_filled :] = 0
        self._n_filled = 0
        for call in self._table_calls:
            call()
        for group in self._groups:
            for call in group.calls:
                call()
            if group.totals.size > _SMALL_SUMS:
                yield
        self._totals += self._products
        yield

    def _set_up_table(self, parts: Ints, *, by_runs: bool) -> Floats:
        """Return the array that will hold these parts' products, and add the calls that fill it from the buffer.

        `parts` are distinct and sorted. The table has shape (parts, arrangements, buffer width).

        A run is a stretch of parts that have the same first member, and whose rests are adjacent in a table of the
        rests. With `by_runs`, each run is one multiplication of that shorter table, unless the runs are very short.
        """
        first_members = parts[:, 0]
        if parts.shape[1] == 1 and first_members[-1] - first_members[0] == len(parts) - 1:
            # Consecutive single members are in the buffer already.
            return self._buffer[first_members[0] : first_members[-1] + 1]

        table = Scratch().array(len(parts), self._n_arrangements, self._width)
        if by_runs and parts.shape[1] > 1:
            rests, rest_rows = distinct_rows(parts[:, 1:], len(self._buffer))
            begins_run = (np.diff(first_members, prepend=-1) != 0) | (np.diff(rest_rows, prepend=-1) != 1)
            starts = np.flatnonzero(begins_run).tolist()
            if len(starts) <= len(parts) / 2:
                table_of_rests = self._set_up_table(rests, by_runs=True)
                stops = [*starts[1:], len(parts)]
                for start, stop in zip(starts, stops, strict=True):
                    run = table_of_rests[rest_rows[start] : rest_rows[stop - 1] + 1]
                    first_values = self._buffer[first_members[start]]
                    self._table_calls.append(partial(np.multiply, run, first_values, table[start:stop]))
                return table
        self._table_calls.append(partial(_multiply_out, self._buffer, parts, table))
        return table

    def _set_up_groups(self, tables: Sequence[Floats]) -> None:
        """Give each group its stretch of the totals, and the calls that compute its product from the two tables."""
        # The groups take their turns, so their first operands can share one piece of memory.
        most_rows = max(group.n_rows for group in self._groups)
        shared = Scratch().array(most_rows, self._n_arrangements, self._width)
        first_sum = 0
        for group in self._groups:
            first_row = 0
            for pivot in group.pivots:
                rows = tables[group.side][pivot.spans[group.side]]
                out = shared[first_row : first_row + len(rows)]
                group.calls.append(partial(np.multiply, rows, self._buffer[pivot.member], out))
                first_row += len(rows)

            first_operand = shared[: group.n_rows].transpose(1, 0, 2)
            second_operand = tables[1 - group.side][group.columns].transpose(1, 2, 0)
            stretch = slice(first_sum, first_sum + self._n_arrangements * group.n_rows * _length(group.columns))
            group.totals = self._totals[stretch].reshape(self._n_arrangements, group.n_rows, -1)
            product = self._products[stretch].reshape(group.totals.shape)
            group.calls.append(partial(np.matmul, first_operand, second_operand, product))
            first_sum = stretch.stop


def _length(span: slice) -> int:
    return int(span.stop - span.start)


def _split_by_pivot(pivot_of_tuple: Ints, left_rows: Ints, right_rows: Ints) -> list[_Pivot]:
    """Return the pivots in ascending order, given each tuple's pivot and the table rows of its two parts."""
    by_pivot = np.argsort(pivot_of_tuple, kind="stable")
    members, starts = np.unique(pivot_of_tuple[by_pivot], return_index=True)
    pivots = []
    for member, tuples in zip(members.tolist(), np.split(by_pivot, starts[1:]), strict=True):
        table_rows = [left_rows[tuples], right_rows[tuples]]
        spans = [slice(int(rows.min()), int(rows.max()) + 1) for rows in table_rows]
        pivots.append(_Pivot(member, tuples, table_rows, spans))
    return pivots


def _grouped(pivots: Sequence[_Pivot], *, may_share: bool) -> list[_Group]:
    """Put consecutive pivots into groups. Without `may_share`, each has a group of its own."""
    groups: list[_Group] = []
    for pivot in pivots:
        # The pivot is multiplied into the shorter of its two spans, which is less work.
        side = _RIGHT if _length(pivot.spans[_RIGHT]) < _length(pivot.spans[_LEFT]) else _LEFT
        columns = pivot.spans[1 - side]
        if not (may_share and groups and _has_room(groups[-1], side, columns)):
            groups.append(_Group(side, columns))
        group = groups[-1]
        group.pivots.append(pivot)
        group.columns = _covering(group.columns, columns)
        group.n_rows += _length(pivot.spans[side])
    return groups


def _has_room(group: _Group, side: int, columns: slice) -> bool:
    """Return whether a pivot with rows on `side`, which needs these columns, can join the group with little waste."""
    if group.side != side or group.n_rows >= _GROUP_ROWS:
        return False
    return _length(_covering(group.columns, columns)) <= _MOST_WIDENING * _length(columns) + _SPARE_COLUMNS


def _covering(first: slice, second: slice) -> slice:
    """Return the shortest slice that contains both."""
    return slice(min(first.start, second.start), max(first.stop, second.stop))


def _buffer_width(n_entries: int, n_table_rows: int, most_sums: int) -> int:
    """Return how many entries to gather at a time. `most_sums` is the size of the largest product of any one pivot."""
    width = max(_NARROWEST_BUFFER, _TABLE_FLOATS // n_table_rows)
    if most_sums <= _SMALL_SUMS:
        widest_for_small_kernels = _SMALL_TERMS // most_sums // VECTOR_WIDTH * VECTOR_WIDTH
        width = min(width, _WIDEST_SMALL_BUFFER, widest_for_small_kernels)
    return even_length(n_entries, width)


def _multiply_out(values: Floats, parts: Ints, out: Floats) -> None:
    """Write the product of `values[i]` over the members i of each part into `out`."""
    # No index is out of range. In any mode but the default, `take` writes to `out` without a temporary copy.
    values.take(parts[:, 0], axis=0, out=out, mode="clip")
    for column in parts.T[1:]:
        out *= values[column]
