"""An order of the variables that puts related ones side by side, and the blocks in it.

Both depend on the strengths alone, so no slider moves them.
"""

from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import scipy

from .._types import Floats, Ints
from ..search.analysis import Analysis
from ..search.record import Record

#: Optimal leaf ordering takes a time of about n³, so beyond this the tree's own order stands.
_MOST_OPTIMAL = 500
#: Blocks are marked only if they have this silhouette, and among so many variables.
_CLEAR, _BLOCKS_AMONG = 0.1, range(9, 151)


class Seriation(NamedTuple):
    order: Ints
    #: The first place of each block, and one past its last.
    blocks: list[tuple[int, int]]


_known: "WeakKeyDictionary[Analysis, Seriation]" = WeakKeyDictionary()


def seriation(record: Record) -> Seriation:
    """By Ward's linkage on 1 − strength, with SciPy's optimal leaf ordering."""
    if record.analysis not in _known:
        strengths, n = record.pairs.effects.strength, len(record.names)  # pairs come in SciPy's condensed order
        tree = scipy.cluster.hierarchy.linkage(1 - strengths, "ward", optimal_ordering=n <= _MOST_OPTIMAL)
        order, square = scipy.cluster.hierarchy.leaves_list(tree), scipy.spatial.distance.squareform(strengths)
        # The stronger end first, where the eye starts.
        order = order if square.max(1)[order] @ np.linspace(1, -1, n) >= 0 else order[::-1]
        _known[record.analysis] = Seriation(order, _blocks(tree, order, square) if n in _BLOCKS_AMONG else [])
    return _known[record.analysis]


def _blocks(tree: Floats, order: Ints, square: Floats) -> list[tuple[int, int]]:
    """The coarsest cut of the tree at which the silhouette peaks within a tenth of its best."""
    cuts = [scipy.cluster.hierarchy.fcluster(tree, k, "maxclust") - 1 for k in range(2, len(order) // 2 + 1)]
    scores = np.array([_silhouette(1 - square - np.eye(len(order)), labels) for labels in cuts])
    if scores.max() < _CLEAR:
        return []
    labels = cuts[int(np.argmax((scores >= 0.9 * scores.max()) & (np.diff(scores, append=0) <= 0)))]
    edges = [0, *(np.flatnonzero(np.diff(labels[order])) + 1).tolist(), len(order)]
    return [(start, stop) for start, stop in pairwise(edges) if stop - start > 1]


def _silhouette(distances: Floats, labels: Ints) -> float:
    """The mean of (b − a)/max(a, b), for a variable's mean distances to its own block and to the nearest other."""
    own = np.eye(labels.max() + 1)[labels]
    means = distances @ own / np.maximum(own.sum(0) - own, 1)
    a, b = (means * own).sum(1), np.where(own > 0, 1, means).min(1)
    return float(np.mean((own @ own.sum(0) > 1) * (b - a) / np.maximum(np.maximum(a, b), 1e-9)))
