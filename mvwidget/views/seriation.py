"""An order of the variables that puts related ones side by side.

A record is the frozen result of one search. The order rests on its pairs' strengths, which run from 0 to 1, and on the
groups of related variables. No slider changes either.
"""

import numpy as np
import scipy

from .._types import Ints
from ..search.record import Record
from .groups import all_groups

#: Optimal leaf ordering takes a time of about n³, so beyond this the tree's own order stands.
_MOST_OPTIMAL = 500


def seriation(record: Record) -> Ints:
    """Return the variables' positions in the table, ordered by strengths alone. All searches of a table share it."""
    return record.questions.remembered("seriation", lambda: _seriate(record))


def with_groups_together(record: Record) -> Ints:
    """Return the order of `seriation`, with the members of each group gathered around the middle one."""
    order = seriation(record)
    places = np.argsort(order)
    for group in all_groups(record):
        places[group] = np.sort(places[group])[len(group) // 2]
    return order[np.argsort(places[order], kind="stable")]


def _seriate(record: Record) -> Ints:
    """Order the variables by Ward's linkage on 1 − strength, with SciPy's optimal leaf ordering."""
    n = len(record.names)
    strengths = record.marginal.effects.strength  # in SciPy's condensed order
    square = scipy.spatial.distance.squareform(strengths)
    tree = scipy.cluster.hierarchy.linkage(1 - strengths, "ward", optimal_ordering=n <= _MOST_OPTIMAL)
    order: Ints = scipy.cluster.hierarchy.leaves_list(tree)
    # The stronger end comes first, where the eye starts. The weights fall from 1 at the start to −1 at the end.
    strongest_links = square.max(1)[order]
    if strongest_links @ np.linspace(1, -1, n) < 0:
        order = order[::-1]
    order.setflags(write=False)
    return order
