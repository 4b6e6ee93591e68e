"""The groups of related variables in a table, such as the five traits behind the items of a questionnaire.

The variables are joined by Ward's linkage on their strengths, as in the matrix. The tree is cut where its modularity is
largest (Newman 2004), with each clearly significant pair weighted by its squared strength. Modularity is the share of
the weight that lies within groups, less the share that would if the weight were spread at random. It tends to merge
neighbouring groups, so each is then cut again on its own. A tree cannot undo an early merge, so its leaves are also
cut into runs, and the split with the larger modularity is taken. A group keeps only the variables that belong to it
plainly. This describes the pairs that were found, and is no test.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from .._types import Floats, Ints
from ..search.record import Record
from . import target
from .pair_rows import clear_rows, identifiers, remembered_for_pairs

#: With more related variables than this, no groups are looked for, since the work grows with their square.
_MOST_VARIABLES = 1500
#: The leaves are cut into runs only with at most this many, since putting them in order takes a time of about n³.
_MOST_IN_RUNS = 150
#: A member's mean strength with the rest of its group is at least this. A weaker one shares about 3% of its variance.
_LEAST_STRENGTH = 0.18
#: A group has at least this many variables. Two are just a pair.
_SMALLEST_GROUP = 3
#: The mean strength within groups is at least this many times that between their variables and all others.
_LEAST_CONTRAST = 1.75
#: A cluster is cut again only if that reaches this modularity among its own variables.
_LEAST_INNER_MODULARITY = 0.05
#: A lone group is worth telling of only with this many variables, and this mean strength. Else its pairs say it all.
_SMALLEST_LONE_GROUP = 4
_LEAST_LONE_STRENGTH = 0.4


class _Strengths(NamedTuple):
    """The variables that are in some clearly significant pair, and the square matrices of their pairs."""

    variables: Ints
    strength: Floats
    #: The squared strength of each clearly significant pair, and 0 for any other.
    weight: Floats


def all_groups(record: Record) -> list[list[int]]:
    """Return the groups among the clearly significant pairs, as positions in the table. No slider changes them."""
    return remembered_for_pairs(record, f"groups {target.position(record)}", lambda: _search(record))


def groups(record: Record) -> list[list[int]]:
    """Return the groups that the summary names and the matrix frames, the largest first.

    A target is in none, and nor is an identifier. A group stays whole while most of its members have a pair that holds
    with another, so groups drop out as the minimum strength rises.
    """
    found = all_groups(record)
    if not found:
        return []
    group_of = np.full(len(record.names), -1)
    for number, group in enumerate(found):
        group_of[group] = number
    pairs = record.marginal.tuples[record.marginal.holds]
    is_linked = np.zeros(len(record.names), bool)
    is_linked[pairs[group_of[pairs[:, 0]] == group_of[pairs[:, 1]]]] = True
    kept = [group for group in found if is_linked[group].sum() >= max(_SMALLEST_GROUP, len(group) // 2 + 1)]
    return sorted(kept, key=lambda group: (-len(group), group))


def _search(record: Record) -> list[list[int]]:
    """Return the groups among all the clearly significant pairs, or none if no groups stand out."""
    pairs = _strengths(record)
    if pairs is None:
        return []
    clusters = _clusters(pairs)
    if len(pairs.variables) <= _MOST_IN_RUNS:
        clusters = max(clusters, _runs(pairs.strength), key=lambda split: _modularity(pairs.weight, split))
    found = [_plain_members(pairs.strength, cluster) for cluster in clusters]
    totals = _total_strengths(record)
    found = [group for group in found if len(group) >= _SMALLEST_GROUP and _stands_out(record, pairs, group, totals)]
    if len(found) == 1:
        size = len(found[0])
        mean = pairs.strength[np.ix_(found[0], found[0])].sum() / (size * (size - 1))
        if size < _SMALLEST_LONE_GROUP or mean < _LEAST_LONE_STRENGTH:
            return []
    return [pairs.variables[group].tolist() for group in found]


def _strengths(record: Record) -> _Strengths | None:
    """Return the strengths among the related variables, or None if those are too few or too many."""
    batch = record.marginal
    rows = clear_rows(record)
    rows = rows[~target.rows_with_it(record, batch)[rows] & (batch.effects.strength[rows] > 0)]
    rows = rows[~np.isin(batch.tuples[rows], list(identifiers(record))).any(axis=1)]
    variables = np.unique(batch.tuples[rows])
    if not _SMALLEST_GROUP <= len(variables) <= _MOST_VARIABLES:
        return None

    def matrix(chosen: Ints) -> Floats:
        first, second = np.searchsorted(variables, batch.tuples[chosen]).T
        values = np.zeros((len(variables), len(variables)))
        values[first, second] = values[second, first] = batch.effects.strength[chosen]
        return values

    among = np.flatnonzero(np.isin(batch.tuples, variables).all(axis=1))
    return _Strengths(variables, matrix(among), matrix(rows) ** 2)


def _best_cut(pairs: _Strengths, members: list[int], least_modularity: float) -> list[list[int]]:
    """Split some members at the stage of their tree that has the largest modularity, if it has at least so much.

    Members are positions in `pairs.variables`.
    """
    among = np.ix_(members, members)
    weight = pairs.weight[among]
    if not weight.any():
        return [members]
    merges = scipy.cluster.hierarchy.linkage(1 - pairs.strength[among][np.triu_indices(len(members), 1)], "ward")
    shares = weight / weight.sum()
    degrees = shares.sum(axis=1)
    clusters = {i: [i] for i in range(len(members))}
    best, best_modularity = [list(clusters)], least_modularity
    modularity = -float(degrees @ degrees)
    for number, (left, right) in enumerate(merges[:, :2].astype(int).tolist(), len(members)):
        a, b = clusters.pop(left), clusters.pop(right)
        clusters[number] = sorted(a + b)
        modularity += 2 * (shares[np.ix_(a, b)].sum() - degrees[a].sum() * degrees[b].sum())
        if modularity > best_modularity:
            best, best_modularity = list(clusters.values()), modularity
    return [[members[i] for i in cluster] for cluster in best]


def _clusters(pairs: _Strengths) -> list[list[int]]:
    """Cut the tree of all the variables, and then that of each cluster if it falls into several large enough."""
    clusters = []
    for cluster in _best_cut(pairs, list(range(len(pairs.variables))), 0.0):
        parts = _best_cut(pairs, cluster, _LEAST_INNER_MODULARITY)
        if sum(len(part) >= _SMALLEST_GROUP for part in parts) > 1:
            clusters += parts
        else:
            clusters.append(cluster)
    return clusters


def _runs(strength: Floats) -> list[list[int]]:
    """Put the tree's leaves in their best order, and cut them into consecutive runs.

    The cut maximizes Σ (the sum of a run's strengths)/(its length), and is found by dynamic programming.
    """
    n = len(strength)
    tree = scipy.cluster.hierarchy.linkage(1 - strength[np.triu_indices(n, 1)], "ward", optimal_ordering=True)
    order = scipy.cluster.hierarchy.leaves_list(tree)
    # corner[i, j] is the sum of the strengths of the first i leaves with the first j.
    corner = np.pad(strength[np.ix_(order, order)].cumsum(0).cumsum(1), (1, 0))
    # For the first k leaves, these hold the value of the best cut, and where its last run starts.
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
    return [sorted(order[start:stop].tolist()) for stop, start in pairwise(edges)]


def _modularity(weight: Floats, clusters: list[list[int]]) -> float:
    """Return the modularity of a split of the variables."""
    shares = weight / weight.sum()
    return float(sum(shares[np.ix_(one, one)].sum() - shares[one].sum() ** 2 for one in clusters))


def _plain_members(strength: Floats, cluster: list[int]) -> list[int]:
    """Drop a cluster's least attached variable until all that are left belong plainly, and return those."""
    members = np.array(cluster)
    totals = strength[np.ix_(members, members)].sum(axis=1)
    while totals.min() < _LEAST_STRENGTH * (len(members) - 1):
        weakest = int(totals.argmin())
        totals = np.delete(totals - strength[members, members[weakest]], weakest)
        members = np.delete(members, weakest)
        if len(members) == 1:
            break
    return [int(member) for member in members]


def _stands_out(record: Record, pairs: _Strengths, group: list[int], totals: Floats) -> bool:
    """Return whether a group's pairs are on average much stronger than its pairs with the rest of the table.

    `totals` has the sum of the strengths of each variable of the table.
    """
    size = len(group)
    n_others = len(record.names) - (record.drivers is not None) - size
    within = pairs.strength[np.ix_(group, group)].sum()
    across = totals[pairs.variables[group]].sum() - within
    return bool(n_others and within / (size - 1) >= _LEAST_CONTRAST * across / n_others)


def _total_strengths(record: Record) -> Floats:
    """Return the sum of each variable's strengths with all others but a target, significant or not."""
    batch = record.marginal
    strength = np.where(target.rows_with_it(record, batch), 0, batch.effects.strength)
    return np.asarray(np.bincount(batch.tuples.ravel(), np.repeat(strength, 2), len(record.names)), float)
