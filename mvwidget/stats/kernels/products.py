"""Σ over entries of Π over a tuple's members, for many tuples at once, by matrix products."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from ..._types import Floats, Ints
from .pivots import ByPivot

#: With more members, a copy of all their pairs costs more than a call.
_MANY = 500


def gathered_products(values: Floats, tuples: Ints) -> Floats:
    """The product of each tuple's rows of `values`."""
    product = values[tuples[:, 0]]
    for column in tuples.T[1:]:
        product *= values[column]
    return product


def product_sums(tuples: Ints, n_members: int, stack: int, n_entries: int) -> "Direct | Gram | ByPivot":
    """Each accumulates the sums. `add` takes values of shape (members, stack, entries), and yields between steps
    of bounded length. `result` has shape (stack, tuples)."""
    count, order = tuples.shape
    if count <= 2 * n_members or (order > 2 and count * n_entries * stack < 3e5):
        return Direct(tuples, stack)
    return Gram(tuples, n_members, stack) if order == 2 else ByPivot(tuples, n_members, stack, n_entries)


class Direct:
    def __init__(self, tuples: Ints, stack: int) -> None:
        self._tuples, self._totals = tuples, np.zeros((len(tuples), stack))

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        step = max(1, 2**16 // values[0].size)
        for start in range(0, len(self._tuples), step):
            some = self._tuples[start : start + step]
            all_but_last, last = gathered_products(values, some[:, :-1]), values[some[:, -1]]
            self._totals[start : start + step] += weight * np.einsum("tse,tse->ts", all_but_last, last)
        yield

    def result(self) -> Floats:
        return self._totals.T


class Gram:
    """All pairs at once."""

    def __init__(self, pairs: Ints, n_members: int, stack: int) -> None:
        self._pairs, self._totals = pairs, np.zeros((stack, n_members, n_members))

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        if len(self._totals) == 1 and len(values) > _MANY:  # in place, and only the upper triangle
            scipy.linalg.blas.dsyrk(weight, values[:, 0].T, 1.0, self._totals[0].T, trans=1, lower=1, overwrite_c=1)
        else:
            self._totals += weight * (values.transpose(1, 0, 2) @ values.transpose(1, 2, 0))
        yield

    def result(self) -> Floats:
        stack, size, _ = self._totals.shape
        if stack == 1 and size > _MANY and len(self._pairs) == math.comb(size, 2):
            return np.asarray(scipy.spatial.distance.squareform(self._totals[0], checks=False)[None])
        return self._totals.reshape(stack, -1).take(self._pairs[:, 0] * np.intp(size) + self._pairs[:, 1], axis=1)
