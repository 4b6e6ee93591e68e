"""An order of the variables that puts related ones side by side, and the blocks of related variables in that order.

A record is the frozen result of one search. Only its pairs' strengths are used, which run from 0 to 1, and do not
depend on what is significant. So no slider moves the order or the blocks.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from .._types import Floats, Ints
from ..search.record import Record

#: Optimal leaf ordering takes a time of about n³, so beyond this the tree's own order stands.
_MOST_OPTIMAL = 500
#: Blocks are marked only if the pairs inside them are, on average, more than this many times as strong as the rest.
_CLEAR_RATIO = 1.5
#: They are looked for only if the number of variables is in this range.
_BLOCKS_AMONG = range(9, 151)


class Seriation(NamedTuple):
    """An order of the variables, and its blocks."""

    #: The variables' positions in the table, in the new order.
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
    # The stronger end comes first, where the eye starts. The weights fall from 1 at the start to −1 at the end.
    strongest_links = square.max(1)[order]
    if strongest_links @ np.linspace(1, -1, n) < 0:
        order = order[::-1]
    order.setflags(write=False)
    blocks = _blocks(square[np.ix_(order, order)]) if n in _BLOCKS_AMONG else []
    return Seriation(order, tuple(blocks))


def _blocks(square: Floats) -> list[tuple[int, int]]:
    """Return the start and stop of each block of two or more variables, or none if the blocks do not stand out.

    `square` has the strengths of the pairs, with shape (variables, variables), already in the new order.
    """
    edges = _best_cut(square)
    run_of_variable = np.searchsorted(edges, np.arange(len(square)), "right")
    in_same_run = run_of_variable[:, None] == run_of_variable
    inside = square[np.triu(in_same_run, 1)]
    between = square[~in_same_run]
    stand_out = len(inside) > 0 and len(between) > 0 and inside.mean() > _CLEAR_RATIO * between.mean()
    if not stand_out:
        return []
    return [(start, stop) for start, stop in pairwise(edges) if stop - start > 1]


def _best_cut(square: Floats) -> list[int]:
    """Cut the variables into consecutive runs, and return the edges of the runs, from 0 to the number of variables.

    The cut maximizes Σ (the sum of a run's strengths)/(its length), and is found by dynamic programming.
    """
    n = len(square)
    # corner[i, j] is the sum of square[:i, :j].
    corner = np.pad(square.cumsum(0).cumsum(1), (1, 0))
    # For the first k variables, these hold the value of the best cut, and where its last run starts.
    best_value = np.zeros(n + 1)
    last_start = np.zeros(n + 1, int)
    for stop in range(1, n + 1):
        starts = np.arange(stop)
        run_sums = corner[stop, stop] - 2 * corner[starts, stop] + corner[starts, starts]
        values = best_value[:stop] + run_sums / (stop - starts)
        best_value[stop] = values.max()
        last_start[stop] = values.argmax()
    edges = [n]
    while edges[-1] > 0:
        edges.append(int(last_start[edges[-1]]))
    return edges[::-1]
