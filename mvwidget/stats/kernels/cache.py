"""Results by tuple."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.members import Member


class _Known:
    """The tuples of one order. Their keys are made and sorted only when another batch asks."""

    def __init__(self, make_keys: Callable[[], Any], values: Floats) -> None:
        self._state: tuple[Any, Floats] = make_keys, values

    @property
    def sorted(self) -> tuple[Any, Floats]:
        if callable(make_keys := self._state[0]):
            ranks = np.argsort(keys := make_keys(), kind="stable")
            self._state = keys[ranks], self._state[1][ranks]
        return self._state


class TupleCache:
    """Rows of numbers by tuple. Only finished work enters, so an interrupt leaves it sound."""

    def __init__(self) -> None:
        self._ids: dict[Member, int] = {}
        self._orders: dict[int, _Known] = {}

    def get(self, members: Sequence[Member], tuples: Ints, compute: Callable[[Ints], Steps[Floats]]) -> Steps[Floats]:
        ids = np.array([self._ids.setdefault(member, len(self._ids)) for member in members], ">u4")
        order = tuples.shape[1]

        def make_keys() -> Any:
            # Members always come in one order, so equal tuples have equal bytes. A pair's are one number.
            keys = np.ascontiguousarray(ids[tuples])
            return (keys.view(">u8").astype(np.uint64) if order == 2 else keys.view(f"S{4 * order}")).ravel()

        if order not in self._orders:
            values = yield from compute(tuples)
            self._orders[order] = _Known(make_keys, values)
            return values
        keys, (known, stored) = make_keys(), self._orders[order].sorted
        places = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        values, new = stored.take(places, axis=0), known[places] != keys
        yield Progress(0)
        if new.any():
            values[new] = yield from compute(tuples[new])
            known, stored = self._orders[order].sorted
            merged = np.concatenate([known, keys[new]])
            self._orders[order] = _Known(lambda: merged, np.concatenate([stored, values[new]]))
        return np.asarray(values)
