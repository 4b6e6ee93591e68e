"""A dependence structure as a graph: which nodes there are and what joins them, with no geometry.

A finding is a tuple of members that was found dependent, and is named by those members, its `parts`. A member is a
variable or a cluster of them, as positions in the table. In the clustered structure, the members that findings connect
merge into a cluster, which later findings can have as a member.

A pair is a plain edge. A larger finding has a node, with a spoke to each of its members. A node's id begins with "v"
for a variable, "f" for a finding, and "c" for a cluster. An ordered pair, in which one variable leads the other, is an
arrow. Two variables can have a plain edge and an arrow each way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import igraph

from ..search.clusters import formed_by
from ..search.finding import COLUMNS, Parts, key
from ..search.record import Record
from ..stats.distances.members import Member
from .words import title_of

#: The fields of a finding that igraph's vertices hold as numbers.
_NUMBERS = tuple(name for name in COLUMNS if name not in ("kind", "given"))
#: The attributes of those vertices that hold names of variables. The last two exist only if there is an ordered pair.
TEXTS = ("given", "leader", "follower")


def variable_id(index: int) -> str:
    return f"v{index}"


def finding_id(parts: Parts) -> str:
    return f"f{key(parts)}"


@dataclass
class Graph:
    """The nodes of the findings that are drawn, and what joins them.

    A cluster that is a member of a finding needs a node. If one finding made it, that finding's node serves, even if
    it is a pair. A cluster made by several gets a node of its own.
    """

    n_variables: int
    strengths: Mapping[Parts, float]
    #: For each finding, the nodes of its members.
    links: dict[Parts, list[str]] = field(default_factory=dict)
    #: For each cluster's own node, the nodes of the members that it was made of.
    ties: dict[str, list[str]] = field(default_factory=dict)
    #: Each cluster, from the inner to the outer, with the number of layers of clusters inside it.
    clusters: dict[Member, int] = field(default_factory=dict)
    #: For each node that is not a variable, the variables behind it. A finding that is not here is a plain edge.
    covers: dict[str, Member] = field(default_factory=dict)
    #: For each ordered pair, the nodes at the tail and at the head of its arrow.
    arrows: dict[Parts, list[str]] = field(default_factory=dict)

    def inside(self, cluster: Member) -> list[str]:
        """Return the nodes that a cluster's outline surrounds: its variables, and the nodes that cover only those."""
        variables = set(cluster)
        inner_nodes = [node for node, covered in self.covers.items() if variables.issuperset(covered)]
        return [*map(variable_id, cluster), *inner_nodes]

    def add_unclustered(self, parts: Parts) -> None:
        """Add a finding that is not part of the structure: it joins single variables, and forms no cluster.

        A finding of the structure on the same variables shares its node.
        """
        self.links.setdefault(parts, [variable_id(part[0]) for part in parts])
        if len(parts) > 2:
            self.covers[finding_id(parts)] = sum(parts, ())

    def add_arrow(self, parts: Parts) -> None:
        """Add an arrow from the first of two single variables to the second."""
        self.arrows[parts] = [variable_id(index) for (index,) in parts]

    def edges(self) -> dict[tuple[str, str], float | None]:
        """Return every line, by its two nodes, with the strength of a plain edge and None for a tie or a spoke.

        A tie or a spoke starts at the node of its cluster or finding. Variables with an arrow between them have one
        line of strength 0, the longest, which leaves room for the arrow's head and label.
        """
        result: dict[tuple[str, str], float | None] = {}
        for node, ends in self.ties.items():
            for end in ends:
                result[node, end] = None
        for parts, ends in self.links.items():
            node = finding_id(parts)
            if node in self.covers:
                for end in ends:
                    result[node, end] = None
            else:
                first, second = ends
                result[first, second] = self.strengths.get(parts)
        for parts in self.arrows:
            first, second = (variable_id(index) for (index,) in sorted(parts))
            result[first, second] = 0.0
        return result


def build(
    n_variables: int, rounds: Sequence[Sequence[Parts]], clustered: bool, shown: Mapping[Parts, float] | None = None
) -> Graph:
    """Return the graph of a search's findings.

    Each of the `rounds` holds the findings that were tested together. If `clustered`, they merge their members before
    the next. `shown` maps the findings to draw to their strengths, and None draws all. The others only form clusters.
    """
    graph = Graph(n_variables, shown or {})
    made_by: dict[Member, list[Parts]] = {}
    for found in rounds:
        for parts in found:
            if shown is None or parts in shown:
                graph.links[parts] = [_node_for(graph, part, made_by) for part in parts]
                if len(parts) > 2:
                    graph.covers[finding_id(parts)] = tuple(sorted(sum(parts, ())))
        if clustered and found:
            _add_clusters(graph, found, made_by)
    return graph


def _members_of(findings: Sequence[Parts]) -> list[Member]:
    """Return the distinct members of some findings, sorted."""
    return sorted({member for parts in findings for member in parts})


def _node_for(graph: Graph, member: Member, made_by: Mapping[Member, list[Parts]]) -> str:
    """Return the node that stands for a member, and add it to the graph if the member is a cluster.

    `made_by` holds the findings that made each cluster.
    """
    if len(member) == 1:
        return variable_id(member[0])
    makers = made_by.get(member, [])
    if len(makers) == 1 and makers[0] in graph.links:
        node = finding_id(makers[0])
    else:
        node = f"c{key((member,))}"
        if node not in graph.ties:
            inner = _members_of(makers) if makers else [(variable,) for variable in member]
            graph.ties[node] = [_node_for(graph, part, made_by) for part in inner]
    graph.covers[node] = member
    return node


def _add_clusters(graph: Graph, found: Sequence[Parts], made_by: dict[Member, list[Parts]]) -> None:
    """Add the clusters that one round of findings forms to the graph, and their findings to `made_by`."""
    formed = formed_by(found)
    cluster_of = {variable: cluster for cluster in formed for variable in cluster}
    for parts in found:
        any_variable = parts[0][0]  # all of a finding's variables are in the same cluster
        made_by.setdefault(cluster_of[any_variable], []).append(parts)
    for cluster in formed:
        inner_depths = [graph.clusters[member] for member in _members_of(made_by[cluster]) if member in graph.clusters]
        graph.clusters[cluster] = 1 + max(inner_depths) if inner_depths else 0


def to_igraph(record: Record) -> igraph.Graph:
    """Return a search's whole structure for igraph. Here every finding has a vertex, even a pair.

    Each vertex has a `name` and a `kind`. A finding's vertex also has its numbers, which are NaN for the others. The
    graph is undirected, so the vertex of an ordered pair names its two variables, as `leader` and `follower`.
    """
    names = record.names
    graph = build(len(names), record.rounds, record.settings.structure == "clustered")
    vertices: list[dict[str, object]] = [
        {"id": variable_id(i), "name": name, "kind": "variable"} for i, name in enumerate(names)
    ]
    neighbours = {finding_id(parts): ends for parts, ends in graph.links.items()}
    for test in record.found:
        finding, node = record.finding(test), f"f{test.key}"
        # A finding that is not part of the structure is not in `graph`, and joins single variables.
        neighbours.setdefault(node, [variable_id(part[0]) for part in test.parts])
        vertex: dict[str, object] = {"id": node, "name": title_of(record, finding), "kind": test.batch.kind.vertex}
        for name in _NUMBERS:
            value = getattr(finding, name)
            # A flag becomes a number, since the other vertices hold NaN.
            vertex[name] = int(value) if isinstance(value, bool) else value
        vertex["given"] = ", ".join(finding.given)
        if test.batch.kind.is_lagged:
            vertex["leader"], vertex["follower"] = record.names_of(sum(test.parts, ()))
        vertices.append(vertex)
    for node, ends in graph.ties.items():
        listed = ", ".join(names[i] for i in graph.covers[node])
        vertices.append({"id": node, "name": f"({listed})", "kind": "cluster"})
        neighbours[node] = ends

    position = {vertex["id"]: i for i, vertex in enumerate(vertices)}
    edges = []
    for node, ends in neighbours.items():
        edges += [(position[node], position[end]) for end in ends]
    result = igraph.Graph(len(vertices), edges)
    for name in ("name", "kind", *_NUMBERS):
        result.vs[name] = [vertex.get(name, float("nan")) for vertex in vertices]
    for name in TEXTS:
        if name == "given" or any(name in vertex for vertex in vertices):
            result.vs[name] = [vertex.get(name, "") for vertex in vertices]
    return result
