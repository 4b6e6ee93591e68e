"""A cache of numerical results by tuple, which is asked about a whole array of tuples at a time.

A member is a variable or a cluster of variables. A tuple is a set of members that is tested together, and its order is
their number. There can be millions of tuples, so the cache is a sorted array of keys for each order, and not a dict.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.members import Member

#: One sortable key for each tuple.
Keys: TypeAlias = NDArray[Any]


class _Sorted(NamedTuple):
    """Ascending keys, and the values that belong to each."""

    keys: Keys
    values: Floats


class _Unsorted(NamedTuple):
    """Values whose keys are not yet made or sorted. That work is put off, since often nobody asks a second time."""

    make_keys: Callable[[], Keys]
    values: Floats


class TupleCache:
    """The values computed so far for each tuple. Only finished work enters, so an interrupt leaves it sound."""

    def __init__(self) -> None:
        #: A number for each member that stays the same from call to call.
        self._ids: dict[Member, int] = {}
        self._by_order: dict[int, _Sorted | _Unsorted] = {}

    def get(self, members: Sequence[Member], tuples: Ints, compute: Callable[[Ints], Steps[Floats]]) -> Steps[Floats]:
        """Return the values of the tuples, along the first axis, and compute only those that are not yet known.

        `tuples` has shape (tuples, order), and holds positions in `members`. `compute` takes some of its rows and
        returns their values. The same members must always be listed in the same order within a tuple.
        """
        ids = np.array([self._ids.setdefault(member, len(self._ids)) for member in members], ">u4")
        order = tuples.shape[1]
        if order not in self._by_order:
            values = yield from compute(tuples)
            self._by_order[order] = _Unsorted(partial(_keys, ids, tuples), values)
            return values

        keys = _keys(ids, tuples)
        known = self._sorted(order)
        places = np.minimum(np.searchsorted(known.keys, keys), len(known.keys) - 1)
        is_new = known.keys[places] != keys
        values = known.values.take(places, axis=0)
        yield Progress(0)
        if is_new.any():
            values[is_new] = yield from compute(tuples[is_new])
            known = self._sorted(order)  # Another job may have added to it while this one was paused.
            all_keys = np.concatenate([known.keys, keys[is_new]])
            self._by_order[order] = _Unsorted(lambda: all_keys, np.concatenate([known.values, values[is_new]]))
        return np.asarray(values)

    def _sorted(self, order: int) -> _Sorted:
        """Return what is known of one order, after sorting it if that is still to do."""
        known = self._by_order[order]
        if isinstance(known, _Unsorted):
            keys = known.make_keys()
            ascending = np.argsort(keys, kind="stable")
            known = _Sorted(keys[ascending], known.values[ascending])
            self._by_order[order] = known
        return known


def _keys(ids: NDArray[np.uint32], tuples: Ints) -> Keys:
    """Return each tuple's key, which is the bytes of its members' big-endian `ids`. A pair's are read as one number."""
    order = tuples.shape[1]
    ids_by_tuple = np.ascontiguousarray(ids[tuples])
    if order == 2:
        return ids_by_tuple.view(">u8").astype(np.uint64).ravel()
    return ids_by_tuple.view(f"S{ids.itemsize * order}").ravel()
