"""Sums of products for many tuples at once: for each tuple, Σ over entries e of Π over its members i of values[i, e].

A member is a variable or a cluster, a tuple is a set of members, and its order is their number. The entries are usually
those of the members' centred distance matrices, and arrive a block at a time. Each sum is taken for several
arrangements of the rows, such as shuffles, side by side.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np
import scipy

from ..._types import Floats, Ints
from .pivots import ByPivot

#: With up to this many tuples for each member, too little is shared between them for a matrix product to pay.
FEW_TUPLES_PER_MEMBER = 2
#: With fewer products than this in all, setting up `ByPivot` does not pay.
_FEW_PRODUCTS = 3e5
#: `OneByOne` makes about this many products in one call, so that they stay in the processor's cache.
_PRODUCTS_AT_ONCE = 2**16
#: With more members than this, a copy of the sums of all their pairs costs more than a direct call of BLAS.
_MANY_MEMBERS = 500


class ProductSums(Protocol):
    """The running sums of a fixed list of tuples."""

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        """Add `weight` times the products of a block of values, which has shape (members, arrangements, entries).

        The caller must run the iterator to its end. It yields between steps of bounded length, to allow a pause.
        """

    def result(self) -> Floats:
        """Return the sums, with shape (arrangements, tuples)."""


def product_sums(tuples: Ints, n_members: int, n_arrangements: int, n_entries: int) -> ProductSums:
    """Return empty running sums of the quickest kind, for tuples that will be given about `n_entries` entries in all.

    `tuples` has shape (tuples, order). Its rows are distinct and in lexicographic order, and each of them ascends.
    """
    n_tuples, order = tuples.shape
    if n_tuples <= FEW_TUPLES_PER_MEMBER * n_members:
        return OneByOne(tuples, n_arrangements)
    if order == 2:
        return Gram(tuples, n_members, n_arrangements)
    if n_tuples * n_entries * n_arrangements < _FEW_PRODUCTS:
        return OneByOne(tuples, n_arrangements)
    return ByPivot(tuples, n_members, n_arrangements, n_entries)


def gathered_products(values: Floats, tuples: Ints) -> Floats:
    """Return Π values[i] over the members i of each tuple. The first axis runs over the tuples in place of members."""
    product = values[tuples[:, 0]]
    for column in tuples.T[1:]:
        product *= values[column]
    return product


class OneByOne:
    """`ProductSums` that multiply out each tuple on its own."""

    def __init__(self, tuples: Ints, n_arrangements: int) -> None:
        self._tuples = tuples
        self._totals = np.zeros((len(tuples), n_arrangements))

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        """Add the weighted products of values with shape (members, arrangements, entries)."""
        step = max(1, _PRODUCTS_AT_ONCE // values[0].size)
        for start in range(0, len(self._tuples), step):
            some = self._tuples[start : start + step]
            all_but_last = gathered_products(values, some[:, :-1])
            last = values[some[:, -1]]
            self._totals[start : start + step] += weight * np.einsum("tae,tae->ta", all_but_last, last)
        yield

    def result(self) -> Floats:
        """Return the sums, with shape (arrangements, tuples)."""
        return self._totals.T


class Gram:
    """`ProductSums` for pairs. The Gram matrix V·Vᵀ of the values holds the sums of all pairs, wanted or not."""

    def __init__(self, pairs: Ints, n_members: int, n_arrangements: int) -> None:
        self._pairs = pairs
        self._totals = np.zeros((n_arrangements, n_members, n_members))
        self._is_one_large_matrix = n_arrangements == 1 and n_members > _MANY_MEMBERS

    def add(self, values: Floats, weight: float = 1.0) -> Iterator[None]:
        """Add the weighted products of values with shape (members, arrangements, entries)."""
        if self._is_one_large_matrix:
            # This adds in place, and only to the upper triangle, which is the lower one of the transpose.
            scipy.linalg.blas.dsyrk(weight, values[:, 0].T, 1.0, self._totals[0].T, trans=1, lower=1, overwrite_c=1)
        else:
            self._totals += weight * (values.transpose(1, 0, 2) @ values.transpose(1, 2, 0))
        yield

    def result(self) -> Floats:
        """Return the sums of the wanted pairs, with shape (arrangements, pairs)."""
        n_arrangements, n_members, _ = self._totals.shape
        if self._is_one_large_matrix and len(self._pairs) == math.comb(n_members, 2):
            # All pairs are wanted, and `squareform` lists the upper triangle in their order.
            return np.asarray(scipy.spatial.distance.squareform(self._totals[0], checks=False)[None])
        flat_positions = self._pairs[:, 0] * np.intp(n_members) + self._pairs[:, 1]
        return self._totals.reshape(n_arrangements, -1).take(flat_positions, axis=1)
