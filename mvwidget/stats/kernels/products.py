"""Σ over entries of Π over a tuple's members, for many tuples at once, by matrix products."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._types import Floats, Ints
from .tiles import Scratch
from .tuples import distinct_rows

#: Rows on the left of one product: enough for BLAS to use its threads well.
_GROUP_ROWS = 320
#: Doubles in the operands of one step.
_WORKSPACE = 2**20


def gathered_products(values: Floats, tuples: Ints) -> Floats:
    """The product of each tuple's rows of `values`."""
    product = values[tuples[:, 0]]
    for column in tuples.T[1:]:
        product *= values[column]
    return product


def _table(values: Floats, parts: Ints) -> Floats:
    """As `gathered_products`, but with no copy where the parts are a run of single members."""
    if parts.shape[1] == 1 and parts[-1, 0] - parts[0, 0] == len(parts) - 1:
        return values[parts[0, 0] : parts[-1, 0] + 1]
    return gathered_products(values, parts)


@dataclass
class _Group:
    """Some pivots, each times its stretch of one side's table, against a stretch of the other's."""

    side: int
    pivots: list[tuple[int, slice]]
    other: slice
    totals: Floats


class ProductSums:
    """Accumulates the sums. `add` takes values of shape (members, stack, entries).

    A tuple is cut into a left part, a pivot and a right part. For one pivot, all its tuples are
    the product of a matrix of left products with a matrix of right products, and nearly none of
    that product is wasted on tuples out of order.
    """

    def __init__(self, tuples: Ints, n_members: int, stack: int, n_entries: int) -> None:
        self._tuples, self._scratch = tuples, Scratch()
        count, order = tuples.shape
        self._groups: list[_Group] = []
        self._direct = count <= 2 * n_members or (order > 2 and count * order * n_entries * stack < 3e5 * order)
        self._totals = np.zeros((count, stack) if self._direct or order > 2 else (stack, n_members, n_members))
        self._rows = n_members
        if order > 2 and not self._direct:
            self._plan(n_members, stack)

    def _plan(self, n_members: int, stack: int) -> None:
        middle = self._tuples.shape[1] // 2
        # Sorted by the member next to the pivot, so that a pivot's parts are adjacent.
        halves = self._tuples[:, middle - 1 :: -1], self._tuples[:, middle + 1 :]
        self._parts, positions = zip(*(distinct_rows(half, n_members) for half in halves), strict=True)
        by_pivot = np.argsort(self._tuples[:, middle], kind="stable")
        pivots, starts = np.unique(self._tuples[by_pivot, middle], return_index=True)
        self._places: list[tuple[_Group, Ints, Ints, Ints]] = []
        height = 0
        for pivot, chosen in zip(pivots, np.split(by_pivot, starts[1:]), strict=True):
            at = [position[chosen] for position in positions]
            spans = [slice(int(where.min()), int(where.max()) + 1) for where in at]
            sizes = [span.stop - span.start for span in spans]
            side = int(sizes[1] < sizes[0])
            group = self._groups[-1] if self._groups else None
            if group is not None:
                other = slice(
                    min(group.other.start, spans[1 - side].start), max(group.other.stop, spans[1 - side].stop)
                )
                wasteful = other.stop - other.start > 1.25 * sizes[1 - side] + 8
            if group is None or group.side != side or height >= _GROUP_ROWS or wasteful:
                group, other, height = _Group(side, [], spans[1 - side], np.empty(0)), spans[1 - side], 0
                self._groups.append(group)
            group.pivots.append((int(pivot), spans[side]))
            group.other = other
            self._places.append((group, chosen, height + at[side] - spans[side].start, at[1 - side]))
            height += sizes[side]
        for group in self._groups:
            height = sum(span.stop - span.start for _, span in group.pivots)
            group.totals = np.zeros((stack, height, group.other.stop - group.other.start))
        self._rows = sum(map(len, self._parts))

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        """Yields between steps of bounded length."""
        _, stack, n_entries = values.shape
        if self._direct:
            step = max(1, 2**16 // (stack * n_entries))
            for start in range(0, len(self._tuples), step):
                some = self._tuples[start : start + step]
                all_but_last, last = gathered_products(values, some[:, :-1]), values[some[:, -1]]
                self._totals[start : start + step] += weight * np.einsum("tse,tse->ts", all_but_last, last)
            yield
        elif not self._groups:
            self._totals += weight * (values.transpose(1, 0, 2) @ values.transpose(1, 2, 0))
            yield
        else:
            step = max(128, _WORKSPACE // (stack * self._rows))
            for piece in np.array_split(values, -(-n_entries // step), axis=2):
                yield from self._add_by_pivot(piece, weight)

    def _add_by_pivot(self, values: Floats, weight: float) -> Iterator[None]:
        tables = [_table(values, parts) for parts in self._parts]
        for group in self._groups:
            left, start = self._scratch(group.totals.shape[1], *values.shape[1:]), 0
            for pivot, span in group.pivots:
                stop = start + span.stop - span.start
                np.multiply(tables[group.side][span], weight * values[pivot], out=left[start:stop])
                start = stop
            group.totals += left.transpose(1, 0, 2) @ tables[1 - group.side][group.other].transpose(1, 2, 0)
            yield

    def result(self) -> Floats:
        """Of shape (stack, tuples)."""
        if self._direct:
            return self._totals.T
        if not self._groups:
            return self._totals[:, self._tuples[:, 0], self._tuples[:, 1]]
        result = self._totals.T
        for group, chosen, rows, cols in self._places:
            result[:, chosen] = group.totals[:, rows, cols - group.other.start]
        return result
