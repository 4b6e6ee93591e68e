"""Results by tuple."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.members import Member


class TupleCache:
    """Rows of numbers by tuple, in sorted arrays. Only finished work enters, so an interrupt leaves it sound."""

    def __init__(self) -> None:
        self._ids: dict[Member, int] = {}
        self._orders: dict[int, tuple[Any, Floats]] = {}

    def get(self, members: Sequence[Member], tuples: Ints, compute: Callable[[Ints], Steps[Floats]]) -> Steps[Floats]:
        ids = np.array([self._ids.setdefault(member, len(self._ids)) for member in members], ">u4")
        order = tuples.shape[1]
        # Members always come in one order, so equal tuples have equal bytes.
        keys = np.ascontiguousarray(ids[tuples]).view(f"S{4 * order}").ravel()
        if order not in self._orders:
            values = yield from compute(tuples)
            ranks = np.argsort(keys, kind="stable")
            self._orders[order] = keys[ranks], values[ranks]
            return values
        known, stored = self._orders[order]
        places = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        values, new = stored[places], known[places] != keys
        yield Progress(0)
        if new.any():
            values[new] = yield from compute(tuples[new])
            known, stored = self._orders[order]
            merged = np.concatenate([known, keys[new]])
            ranks = np.argsort(merged, kind="stable")
            self._orders[order] = merged[ranks], np.concatenate([stored, values[new]])[ranks]
        return values
