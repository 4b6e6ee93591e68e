"""Merging members into clusters."""

from collections.abc import Iterator, Sequence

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


def regrouped(tuples: Ints, before: Sequence[Member], after: Sequence[Member]) -> Iterator[Ints]:
    """Tuples of earlier members, as the sets of two or more clusters that they lie in: an array for each size."""
    home = {variable: k for k, cluster in enumerate(after) for variable in cluster}
    spans = np.sort(np.array([home[member[0]] for member in before], np.int32)[tuples], axis=1)
    is_new = np.diff(spans, axis=1, prepend=-1) > 0
    for size in range(2, tuples.shape[1] + 1):
        if (chosen := is_new.sum(1) == size).any():
            yield spans[chosen][is_new[chosen]].reshape(-1, size)
