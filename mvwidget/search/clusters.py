"""Merging dependent variables into clusters, as the clustered search does after each finding.

A member is a variable or a cluster, given as the ascending positions of its variables in the table: (3,) is a variable,
and (0, 2) a cluster. A finding is a tuple of members that depend on each other.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from .._types import Ints
from ..stats.distances.members import Member
from .finding import Parts


def merged(members: Sequence[Member], links: Ints | Sequence[Sequence[int]]) -> tuple[Member, ...]:
    """Return the members that result when those in each link are joined, in ascending order.

    `links` has shape (links, order), and holds positions in `members`. A member that is in no link stays as it is.
    """
    positions = np.asarray(links)
    # An edge from each member of a link to the next is enough to connect them all.
    starts = positions[:, :-1].ravel()
    ends = positions[:, 1:].ravel()
    graph = scipy.sparse.csr_array((np.ones(len(starts)), (starts, ends)), shape=(len(members), len(members)))
    _, components = scipy.sparse.csgraph.connected_components(graph)
    clusters: dict[int, list[int]] = {}
    for component, member in zip(components.tolist(), members, strict=True):
        clusters.setdefault(component, []).extend(member)
    return tuple(sorted(tuple(sorted(cluster)) for cluster in clusters.values()))


def formed_by(findings: Sequence[Parts]) -> tuple[Member, ...]:
    """Return the clusters that some findings of one order form. Members that are in no finding are left out."""
    members = sorted(set().union(*findings))
    position = {member: i for i, member in enumerate(members)}
    links = []
    for parts in findings:
        links.append([position[member] for member in parts])
    return merged(members, links)


def regrouped(tuples: Ints, before: Sequence[Member], after: Sequence[Member]) -> Iterator[Ints]:
    """Translate tuples of earlier members into the sets of later clusters in which those members now lie.

    `tuples` has shape (tuples, order), and holds positions in `before`. For each size of set from 2 up that occurs,
    this yields an array of shape (sets, size) with positions in `after`. A tuple inside one cluster gives no set.
    """
    cluster_of_variable = {}
    for position, cluster in enumerate(after):
        cluster_of_variable.update(dict.fromkeys(cluster, position))
    # Clusters only grow, so the first variable of an earlier member tells where all of it lies.
    cluster_of_member = np.array([cluster_of_variable[member[0]] for member in before], np.int32)
    clusters = np.sort(cluster_of_member[tuples], axis=1)
    is_first_mention = np.diff(clusters, axis=1, prepend=-1) > 0
    sizes = is_first_mention.sum(1)
    for size in range(2, tuples.shape[1] + 1):
        chosen = sizes == size
        if chosen.any():
            yield clusters[chosen][is_first_mention[chosen]].reshape(-1, size)
