"""A structure as the paper's graph: which nodes there are and what joins them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import igraph

from ..search.clusters import formed_by
from ..search.finding import COLUMNS, Parts, key
from ..search.record import Record
from ..stats.distances.members import Member
from .words import title_of

_NUMBERS = tuple(name for name in COLUMNS if name != "kind")


def variable_id(index: int) -> str:
    return f"v{index}"


def finding_id(parts: Parts) -> str:
    return f"f{key(parts)}"


@dataclass
class Graph:
    """`links` maps each finding to the nodes that it joins.

    A cluster made by one finding is stood for by that finding's node. One made by several gets a
    node of its own, which `ties` joins to what it was made of.
    """

    n_variables: int
    strengths: Mapping[Parts, float]
    links: dict[Parts, list[str]] = field(default_factory=dict)
    ties: dict[str, list[str]] = field(default_factory=dict)
    #: Each cluster, from the inner to the outer, with its depth of nesting.
    clusters: dict[Member, int] = field(default_factory=dict)
    #: The variables behind each node that is not one itself.
    covers: dict[str, Member] = field(default_factory=dict)

    def inside(self, cluster: Member) -> list[str]:
        """The nodes that a cluster's hull surrounds."""
        whole = set(cluster)
        return [*map(variable_id, cluster), *(node for node, own in self.covers.items() if whole.issuperset(own))]

    def add_unclustered(self, parts: Parts) -> None:
        """Add a finding that is not part of the structure: it joins single variables, and forms no cluster.

        A finding of the structure on the same variables shares its node.
        """
        self.links.setdefault(parts, [variable_id(part[0]) for part in parts])
        if len(parts) > 2:
            self.covers[finding_id(parts)] = sum(parts, ())

    def edges(self) -> dict[tuple[str, str], float | None]:
        """Each with its strength, if it is a plain edge: a pair that does not stand for a cluster."""
        result: dict[tuple[str, str], float | None] = {
            (node, end): None for node, ends in self.ties.items() for end in ends
        }
        for parts, ends in self.links.items():
            if (node := finding_id(parts)) in self.covers:
                result |= {(node, end): None for end in ends}
            else:
                result[ends[0], ends[1]] = self.strengths.get(parts)
        return result


def build(
    n_variables: int, rounds: Sequence[Sequence[Parts]], clustered: bool, shown: Mapping[Parts, float] | None = None
) -> Graph:
    """`rounds` holds each batch's findings. Only those `shown`, with their strengths, are drawn."""
    graph = Graph(n_variables, shown or {})
    made_by: dict[Member, list[Parts]] = {}

    def stands_for(member: Member) -> str:
        if len(member) == 1:
            return variable_id(member[0])
        makers = made_by.get(member, [])
        alone = len(makers) == 1 and makers[0] in graph.links
        node = finding_id(makers[0]) if alone else f"c{key((member,))}"
        if not alone and node not in graph.ties:
            inner = sorted({part for parts in makers for part in parts}) or [(i,) for i in member]
            graph.ties[node] = [stands_for(part) for part in inner]
        graph.covers[node] = member
        return node

    for found in rounds:
        for parts in found:
            if shown is None or parts in shown:
                graph.links[parts] = [stands_for(part) for part in parts]
                if len(parts) > 2:
                    graph.covers[finding_id(parts)] = tuple(sorted(sum(parts, ())))
        if clustered and found:
            formed = formed_by(found)
            home = {variable: cluster for cluster in formed for variable in cluster}
            for parts in found:
                made_by.setdefault(home[parts[0][0]], []).append(parts)
            for cluster in formed:
                inner = (graph.clusters.get(part, -1) for parts in made_by[cluster] for part in parts)
                graph.clusters[cluster] = 1 + max(inner)
    return graph


def to_igraph(record: Record) -> igraph.Graph:
    names = record.names
    graph = build(len(names), record.rounds, record.settings.structure == "clustered")
    vertices: list[dict[str, object]] = [
        {"id": variable_id(i), "name": name, "kind": "variable"} for i, name in enumerate(names)
    ]
    joins = {finding_id(parts): ends for parts, ends in graph.links.items()}
    for test in record.found:
        finding, node = record.finding(test), f"f{test.key}"
        joins.setdefault(node, [variable_id(part[0]) for part in test.parts])
        # A flag is a number, since the other vertices hold NaN.
        numbers = {name: getattr(finding, name) * 1 for name in _NUMBERS}
        vertices.append({"id": node, "name": title_of(record, finding), "kind": test.batch.kind.vertex, **numbers})
    vertices += [
        {"id": node, "name": f"({', '.join(names[i] for i in graph.covers[node])})", "kind": "cluster"}
        for node in graph.ties
    ]
    position = {vertex.pop("id"): i for i, vertex in enumerate(vertices)}
    joins |= graph.ties
    result = igraph.Graph(
        len(vertices), [(position[node], position[end]) for node, ends in joins.items() for end in ends]
    )
    for name in ("name", "kind", *_NUMBERS):
        result.vs[name] = [vertex.get(name, float("nan")) for vertex in vertices]
    return result
