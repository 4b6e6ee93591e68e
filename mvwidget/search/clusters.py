"""Merging members into clusters."""

from collections.abc import Sequence

import numpy as np
import scipy

from .._types import Ints
from ..stats.distances.members import Member
from .finding import Parts


def merged(members: Sequence[Member], links: Ints | Sequence[Sequence[int]]) -> tuple[Member, ...]:
    """The clusters that arise when each link's members are joined. Links have one length."""
    ends, n = np.asarray(links), len(members)
    edges = ends[:, :-1].ravel(), ends[:, 1:].ravel()
    graph = scipy.sparse.csr_array((np.ones(len(edges[0])), edges), shape=(n, n))
    clusters: dict[int, list[int]] = {}
    for label, member in zip(scipy.sparse.csgraph.connected_components(graph)[1].tolist(), members, strict=True):
        clusters.setdefault(label, []).extend(member)
    return tuple(sorted(tuple(sorted(cluster)) for cluster in clusters.values()))


def formed_by(findings: Sequence[Parts]) -> tuple[Member, ...]:
    """The clusters that one batch's findings make."""
    index = {member: i for i, member in enumerate(sorted({member for parts in findings for member in parts}))}
    return merged(list(index), [[index[member] for member in parts] for parts in findings])
