"""Sums of products for many tuples of three or more members."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate

import numpy as np

from ..._types import Floats, Ints
from .tiles import Scratch
from .tuples import distinct_rows

#: Rows on the left of one product: enough for BLAS to use its threads well.
_GROUP_ROWS = 320
#: Doubles in the operands of one step.
_WORKSPACE = 2**20
#: BLAS has kernels of its own for products with so few sums, and so few terms in all. They copy nothing.
_SMALL_SUMS, _SMALL_TERMS = 1000, 10**6


@dataclass
class _Group:
    """Some pivots, each times its stretch of one side's table, against a stretch of the other's."""

    side: int
    other: slice
    pivots: list[tuple[int, slice]] = field(default_factory=list)
    height: int = 0
    steps: list[Callable[[], object]] = field(default_factory=list)
    totals: Floats = field(default_factory=partial(np.empty, 0))


class ByPivot:
    """A tuple is cut into a left part, a pivot and a right part. For one pivot, all its tuples are the product of
    a matrix of left products with a matrix of right products, and nearly none of that is wasted on tuples out of order.

    Entries are gathered in a buffer that suits the cache. Each step on it is set up once, and run whenever it is full.
    """

    def __init__(self, tuples: Ints, n_members: int, stack: int, n_entries: int) -> None:
        self._shape, self._order, middle = (stack, len(tuples)), tuples.shape[1], tuples.shape[1] // 2
        # Sorted by the member next to the pivot, so that a pivot's parts are adjacent.
        halves = tuples[:, middle - 1 :: -1], tuples[:, middle + 1 :]
        parts, positions = zip(*(distinct_rows(half, n_members) for half in halves), strict=True)
        most_sums = self._group(tuples[:, middle], positions)
        width = max(128, _WORKSPACE // (stack * sum(map(len, parts))))
        if most_sums <= _SMALL_SUMS:
            width = min(width, 2048, _SMALL_TERMS // most_sums // 8 * 8)
        width = 8 * math.ceil(n_entries / math.ceil(n_entries / width) / 8)
        self._values, self._filled = Scratch()(n_members, stack, width), 0
        self._steps: list[Callable[[], object]] = []
        tables = [self._table(own, by_runs=n_entries > 4 * width) for own in parts]
        memory = Scratch()(max(group.height for group in self._groups), stack, width)
        sizes = [stack * group.height * (group.other.stop - group.other.start) for group in self._groups]
        self._totals, self._products = np.zeros((2, sum(sizes)))
        for group, stop, size in zip(self._groups, accumulate(sizes), sizes, strict=True):
            left, start = memory[: group.height], 0
            for pivot, span in group.pivots:
                out = left[start : (start := start + span.stop - span.start)]
                group.steps.append(partial(np.multiply, tables[group.side][span], self._values[pivot], out))
            right = tables[1 - group.side][group.other]
            group.totals, product = (
                own[stop - size : stop].reshape(stack, len(left), -1) for own in (self._totals, self._products)
            )
            group.steps.append(partial(np.matmul, left.transpose(1, 0, 2), right.transpose(1, 2, 0), product))

    def _group(self, pivots: Ints, positions: tuple[Ints, ...]) -> int:
        """Pivots share a product, unless each one's is small. Returns the most sums in any pivot's."""
        by_pivot = np.argsort(pivots, kind="stable")
        distinct, starts = np.unique(pivots[by_pivot], return_index=True)
        each = [(chosen, [position[chosen] for position in positions]) for chosen in np.split(by_pivot, starts[1:])]
        every_span = [[slice(int(where.min()), int(where.max()) + 1) for where in at] for _, at in each]
        most_sums = max(math.prod(span.stop - span.start for span in spans) for spans in every_span)
        self._groups: list[_Group] = []
        self._places: list[tuple[_Group, Ints, Ints, Ints]] = []
        for pivot, (chosen, at), spans in zip(distinct.tolist(), each, every_span, strict=True):
            sizes = [span.stop - span.start for span in spans]
            side = int(sizes[1] < sizes[0])
            group, own = self._groups[-1] if self._groups else _Group(-1, spans[0]), spans[1 - side]
            other = slice(min(group.other.start, own.start), max(group.other.stop, own.stop))
            is_wasteful = most_sums <= _SMALL_SUMS or other.stop - other.start > 1.25 * sizes[1 - side] + 8
            if group.side != side or group.height >= _GROUP_ROWS or is_wasteful:
                self._groups.append(group := _Group(side, other := own))
            self._places.append((group, chosen, group.height + at[side] - spans[side].start, at[1 - side]))
            group.pivots.append((pivot, spans[side]))
            group.other, group.height = other, group.height + sizes[side]
        return most_sums

    def _table(self, parts: Ints, *, by_runs: bool) -> Floats:
        """Where these parts' products will stand. Those that begin alike are one member times a run of others."""
        if parts.shape[1] == 1 and parts[-1, 0] - parts[0, 0] == len(parts) - 1:
            return self._values[parts[0, 0] : parts[-1, 0] + 1]
        table = Scratch()(len(parts), *self._values.shape[1:])
        if by_runs and parts.shape[1] > 1:
            rests, at = distinct_rows(parts[:, 1:], len(self._values))
            starts = np.flatnonzero((np.diff(parts[:, 0], prepend=-1) != 0) | (np.diff(at, prepend=-1) != 1)).tolist()
            if len(starts) <= len(parts) / 2:
                shorter = self._table(rests, by_runs=True)
                for start, stop in zip(starts, [*starts[1:], len(parts)], strict=True):
                    run = shorter[at[start] : at[stop - 1] + 1]
                    self._steps.append(partial(np.multiply, run, self._values[parts[start, 0]], table[start:stop]))
                return table
        self._steps.append(partial(_gather, self._values, parts, table))
        return table

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        while values.shape[2]:
            room = self._values[..., self._filled : self._filled + values.shape[2]]
            np.multiply(values[..., : room.shape[2]], weight ** (1 / self._order), out=room)
            values, self._filled = values[..., room.shape[2] :], self._filled + room.shape[2]
            if self._filled == self._values.shape[2]:
                yield from self._flush()

    def _flush(self) -> Iterator[None]:
        self._values[..., self._filled :], self._filled = 0, 0
        for step in self._steps:
            step()
        for group in self._groups:
            for step in group.steps:
                step()
            if group.totals.size > _SMALL_SUMS:
                yield
        self._totals += self._products
        yield

    def result(self) -> Floats:
        for _ in self._flush() if self._filled else ():
            pass
        result = np.empty(self._shape)
        for group, chosen, rows, cols in self._places:
            result[:, chosen] = group.totals[:, rows, cols - group.other.start]
        return result


def _gather(values: Floats, parts: Ints, out: Floats) -> None:
    values.take(parts[:, 0], axis=0, out=out, mode="clip")
    for column in parts.T[1:]:
        out *= values[column]
