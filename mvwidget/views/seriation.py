"""An order of the variables that puts related ones side by side, and the blocks in it.

Both depend on the strengths alone, so no slider moves them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from .._types import Floats, Ints
from ..search.record import Record

#: Optimal leaf ordering takes a time of about n³, so beyond this the tree's own order stands.
_MOST_OPTIMAL = 500
#: Blocks are marked only if pairs inside them are this many times as strong as the rest, and among so many variables.
_CLEAR, _BLOCKS_AMONG = 1.5, range(9, 151)


class Seriation(NamedTuple):
    order: Ints
    #: The first place of each block, and one past its last.
    blocks: tuple[tuple[int, int], ...]


def seriation(record: Record) -> Seriation:
    """Return the order and the blocks of a record's variables. All searches of one table share them."""
    return record.questions.remembered("seriation", lambda: _seriate(record))


def _seriate(record: Record) -> Seriation:
    """Order the variables by Ward's linkage on 1 − strength, with SciPy's optimal leaf ordering."""
    n = len(record.names)
    strengths = record.marginal.effects.strength  # in SciPy's condensed order
    square = scipy.spatial.distance.squareform(strengths)
    tree = scipy.cluster.hierarchy.linkage(1 - strengths, "ward", optimal_ordering=n <= _MOST_OPTIMAL)
    order = scipy.cluster.hierarchy.leaves_list(tree)
    # The stronger end comes first, where the eye starts.
    if square.max(1)[order] @ np.linspace(1, -1, n) < 0:
        order = order[::-1]
    order.setflags(write=False)
    blocks = _blocks(square[np.ix_(order, order)]) if n in _BLOCKS_AMONG else []
    return Seriation(order, tuple(blocks))


def _blocks(square: Floats) -> list[tuple[int, int]]:
    """The cut into runs that makes Σ (a run's strengths)/(its length) largest, by dynamic programming."""
    n, sums = len(square), np.pad(square.cumsum(0).cumsum(1), (1, 0))
    best, starts = np.zeros(n + 1), np.zeros(n + 1, int)
    for stop in range(1, n + 1):
        start = np.arange(stop)
        totals = best[:stop] + (sums[stop, stop] - 2 * sums[start, stop] + sums[start, start]) / (stop - start)
        best[stop], starts[stop] = totals.max(), totals.argmax()
    edges = [n]
    while edges[0]:
        edges.insert(0, int(starts[edges[0]]))
    runs = np.searchsorted(edges, np.arange(n), "right")
    inside, between = square[np.triu(runs[:, None] == runs, 1)], square[runs[:, None] != runs]
    is_clear = len(inside) and len(between) and inside.mean() > _CLEAR * between.mean()
    return [(start, stop) for start, stop in pairwise(edges) if is_clear and stop - start > 1]
