"""A graph with all its geometry, ready for the browser or matplotlib to draw.

That is a scene, and its shape is `Scene` in js/src/types.ts. Lengths are in pixels, with y downwards.

A finding is a tuple of members that was found dependent, and is named by those members, its `parts`. Its order is their
number. A member is a variable or a cluster of them. Most pairs are plain edges. Other findings have a joining node,
with a spoke to each member. Some clusters have a joining node too, with a tie to each thing that they were made of, and
every cluster has a hull, which is an outline around its nodes. `layout` places the variables, once, and the joining
nodes, edges and labels are fitted around them for each scene. An ordered pair is an arrow, which bows to one side if
its two variables have another line between them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._types import Floats
from ..search.finding import Parts, key
from ..search.kinds import DEPENDENCE, KINDS, FindingKind
from .graph import Graph, finding_id, variable_id
from .layout import arrange
from .palette import DIRECTIONS, colour_of, order_colours, pen
from .placement import Board, along
from .text_sizes import node_size, text_width, wrapped

Scene: TypeAlias = dict[str, Any]

#: The font of a finding's label, as a share of that of a variable's name.
LABEL_SCALE = 0.8
#: The width and height of a finding's node with no label, and of a cluster's node.
_FINDING_SIZE, _CLUSTER_SIZE = 32.0, 13.0
#: What a label adds to the width of its text, and its height: in a finding's node, and on an edge.
_NODE_LABEL_PADDING, _NODE_LABEL_HEIGHT = 12, 22
_EDGE_LABEL_PADDING, _EDGE_LABEL_HEIGHT = 6, 17
#: The room around the whole graph, between a hull and its nodes, and what each layer of nested clusters adds to both.
_MARGIN, _HULL_PADDING, _PADDING_PER_DEPTH = 22, 10, 7
#: A cluster's node with more ties than this is drawn without them.
_MOST_DRAWN_TIES = 6

#: Lines have their full width if there are at most this many for each variable.
_FULL_WIDTH_LINES = 2.2
#: Beyond that they thin by this power, down to `_LEAST_WEIGHT`.
_THINNING_POWER = 0.7
_LEAST_WEIGHT = 0.3
#: Among more variables, no bend finds a free way.
_MOST_VARIABLES_FOR_BENDS = 200
#: Among more findings, or more joining nodes, no node finds a place off the lines.
_MOST_AVOIDED_FINDINGS, _MOST_AVOIDING_NODES = 40, 8
#: The gap around a newly placed joining node.
_GAP = 12
#: The same with `_CROWDED_NODES` joining nodes or more.
_CROWDED_GAP = 4
_CROWDED_NODES = 15
#: A node that has a place already keeps it, as long as it has this gap.
_STAYING_GAP = 2

#: The middle of an arrow lies this far from that of another line between the same variables, which clears its label.
_ARROW_OFFSET = 26
#: Between boxes with a smaller gap than this, a label would hide its arrow. That then bows out by the larger offset.
_LEAST_ARROW_GAP, _SHORT_ARROW_OFFSET = 56, 48
#: However short the arrow is, an offset adds no more than this to its bend.
_MOST_ARROW_BEND = 1.2

#: Inside a circle of variables, more nodes of three or more lines than this read best as a second circle.
_MOST_LOOSE_NODES = 4
#: Its radius, as a share of the outer one, is the least plus nodes / `_NODES_PER_RADIUS`, up to the most.
_LEAST_INNER_RADIUS, _NODES_PER_RADIUS, _MOST_INNER_RADIUS = 0.4, 70, 0.7


class Caption(NamedTuple):
    """What is said of one finding, and what decides its look."""

    title: str
    detail: str = ""
    #: The text on its edge or node.
    label: str = ""
    #: From 0 to 1.
    strength: float = 0.6
    #: 1 if a pair rises, −1 if it falls, and otherwise 0.
    direction: int = 1
    #: Whether a tuple inside it was nearly significant, and so may explain it.
    flagged: bool = False
    #: How it compares with a known truth: "hit", "miss" or "false". It is "" if the truth is not known.
    verdict: str = ""
    kind: FindingKind = DEPENDENCE
    #: False if other variables may yet explain it.
    settled: bool = True


class _Node(NamedTuple):
    """A node, apart from its position."""

    #: "variable", "finding" or "cluster".
    kind: str
    #: Its width and height.
    size: Floats
    #: Its text.
    lines: list[str]
    #: The ids of the nodes to which its spokes or ties lead.
    ends: Sequence[str] = ()
    #: For a variable: its name, and how many of its findings are not drawn.
    name: str = ""
    n_hidden: int = 0


class Drawing:
    """Lays out the first graph that it is given, and keeps every node there for later ones.

    `places` holds the centre of each node that has been placed, by its id.
    """

    def __init__(self, names: Sequence[str], layout: str = "force") -> None:
        self.names, self.layout = tuple(names), layout
        self.places: dict[str, Floats] = {}
        self._lines = [wrapped(name) for name in names]
        self._sizes = np.array([node_size(lines) for lines in self._lines])
        self._is_circle = False
        #: The bends that have been worked out, by the bytes of an edge's two end points.
        self._bends: dict[bytes, float] = {}

    def lay_out(self, graph: Graph) -> None:
        """Place the variables to suit a graph."""
        self.places, self._is_circle = arrange(graph, self._sizes, self.layout)

    def move(self, moved: Mapping[str, Sequence[float]]) -> None:
        """Put nodes, by their ids, where the user has dragged them."""
        for node, point in moved.items():
            self.places[node] = np.array(point, np.float64)
        self._bends.clear()  # a moved variable can be in the way of any edge

    def scene(
        self,
        graph: Graph,
        captions: Mapping[Parts, Caption],
        pinned: Mapping[str, object] | None = None,
        hidden: Sequence[int] = (),
        arrow_captions: Mapping[Parts, Caption] | None = None,
    ) -> Scene:
        """Return the scene of a graph, after placing whichever of its nodes have no good place yet.

        The keys of `pinned` are the nodes that must not move. `hidden` counts each variable's findings that are not
        drawn, or is empty. The arrows have captions of their own, since a plain edge can have the same members.
        """
        arrow_captions = arrow_captions or {}
        if not self.places:
            self.lay_out(graph)
        board = Board(self._variable_places(), self._sizes)
        nodes = self._nodes(graph, captions, hidden)
        self._place_joining_nodes(graph, board, nodes, pinned or {})
        weight = self._line_weight(graph)
        # The arrows' labels take their room first, and the arrows are drawn last, over the other lines.
        arrows = [self._arrow_entry(graph, board, parts, arrow_captions[parts], weight) for parts in graph.arrows]
        findings = []
        for parts, ends in graph.links.items():
            entry = self._finding_entry(parts, ends, captions[parts], weight)
            if finding_id(parts) in nodes:
                entry["node"] = finding_id(parts)
            else:
                entry["bend"], entry["labelAt"] = self._route_edge(board, ends, captions[parts].label)
            findings.append(entry)
        findings += arrows
        kinds = {captions[parts].kind for parts in graph.links} | {arrow_captions[parts].kind for parts in graph.arrows}
        return {
            "box": self._bounding_box(graph, nodes, findings),
            "nodes": [self._node_entry(node_id, node) for node_id, node in nodes.items()],
            "findings": findings,
            "ties": _tie_entries(graph),
            "hulls": _hull_entries(graph),
            "legend": legend(sorted({len(parts) for parts in graph.links})),
            "kinds": _kind_entries(kinds),
            "pens": [pen(tenths / 10, weight) for tenths in range(11)],
            "colours": [DIRECTIONS[direction] for direction in (-1, 0, 1)],
            "hidden": 0,
            "note": "",
            "chance": {"heading": "", "items": [], "unlisted": 0},
            "empty": [],
        }

    def _variable_places(self) -> Floats:
        """Return the centres of the variables, with shape (variables, 2)."""
        return np.array([self.places[variable_id(i)] for i in range(len(self.names))])

    def _nodes(self, graph: Graph, captions: Mapping[Parts, Caption], hidden: Sequence[int]) -> dict[str, _Node]:
        """Return all the nodes by their ids: the variables, then the findings that have one, then the clusters."""
        nodes = {}
        for i, name in enumerate(self.names):
            n_hidden = hidden[i] if hidden else 0
            nodes[variable_id(i)] = _Node("variable", self._sizes[i], self._lines[i], name=name, n_hidden=n_hidden)
        for parts, ends in graph.links.items():
            if finding_id(parts) in graph.covers:
                nodes[finding_id(parts)] = _finding_node(len(parts), ends, captions[parts])
        for node_id, ends in graph.ties.items():
            nodes[node_id] = _Node("cluster", np.full(2, _CLUSTER_SIZE), [], ends)
        return nodes

    def _place_joining_nodes(
        self, graph: Graph, board: Board, nodes: dict[str, _Node], pinned: Mapping[str, object]
    ) -> None:
        """Give each joining node a place in `places`, and take its room on the board.

        Those that are pinned, or whose earlier place is still good, stay there. The rest then find room nearby.
        """
        joining = [*graph.ties, *(node_id for node_id, node in nodes.items() if node.kind == "finding")]
        # A node covers more variables than any that it leads to, so its ends are placed before it.
        joining.sort(key=lambda node_id: (node_id not in pinned, len(graph.covers[node_id])))
        n_branching = sum(len(nodes[node_id].ends) > 2 for node_id in joining)
        if self.layout == "circles" or (self._is_circle and n_branching > _MOST_LOOSE_NODES):
            for node_id, point in self._inner_circle(graph, joining).items():
                if node_id not in pinned:
                    self.places[node_id] = point

        avoids_lines = 0 < len(joining) <= _MOST_AVOIDING_NODES and len(graph.links) <= _MOST_AVOIDED_FINDINGS
        if avoids_lines:
            for parts, ends in graph.links.items():
                if sum(map(len, parts)) == 2:  # a pair of single variables
                    board.add_line(self.places[ends[0]], self.places[ends[1]])
            for tail, head in graph.arrows.values():
                board.add_line(self.places[tail], self.places[head])

        waiting = []
        for node_id in joining:
            node, place = nodes[node_id], self.places.get(node_id)
            if place is not None and (node_id in pinned or _can_stay(board, place, node.size)):
                self._take_room(board, place, node, avoids_lines)
            else:
                waiting.append(node_id)
        gap = _GAP if len(joining) < _CROWDED_NODES else _CROWDED_GAP
        for node_id in waiting:
            node = nodes[node_id]
            end_places = np.array([self.places[end] for end in node.ends])
            wanted = self.places.get(node_id, end_places.mean(axis=0))
            self.places[node_id] = board.best_place(wanted, node.size, end_places, gap)
            self._take_room(board, self.places[node_id], node, avoids_lines)

    def _take_room(self, board: Board, place: Floats, node: _Node, with_spokes: bool) -> None:
        """Put a joining node on the board and, if asked, a finding's spokes to those ends that have a place."""
        board.add(place, node.size)
        if with_spokes and node.kind == "finding":
            for end in node.ends:
                if end in self.places:
                    board.add_line(place, self.places[end])

    def _inner_circle(self, graph: Graph, joining: list[str]) -> dict[str, Floats]:
        """Return evenly spaced places on a circle inside the variables, each node towards the variables it covers."""
        outer = self._variable_places()
        middle = outer.mean(axis=0)
        if len(joining) < 2:
            return dict.fromkeys(joining, middle)
        outer_radii = np.abs(outer - middle).max(axis=0)
        directions = (outer - middle) / outer_radii
        wanted_angles = np.empty(len(joining))
        for k, node_id in enumerate(joining):
            x, y = directions[list(graph.covers[node_id])].mean(axis=0)
            wanted_angles[k] = math.atan2(y, x)
        # The nodes keep the order of their wanted angles, and the circle is turned by the mean of what they miss by.
        ranks = np.argsort(np.argsort(wanted_angles))
        angles = 2 * np.pi * ranks / len(joining)
        angles += np.angle(np.exp(1j * (wanted_angles - angles)).sum())
        share = min(_MOST_INNER_RADIUS, _LEAST_INNER_RADIUS + len(joining) / _NODES_PER_RADIUS)
        points = middle + share * outer_radii * np.column_stack([np.cos(angles), np.sin(angles)])
        return dict(zip(joining, points, strict=True))

    def _line_weight(self, graph: Graph) -> float:
        """Return the factor on the widths of lines, which is below 1 in a crowded graph."""
        n_lines = sum(1 if len(parts) == 2 else len(parts) for parts in graph.links) + len(graph.arrows)
        weight: float = (_FULL_WIDTH_LINES * len(self.names) / max(n_lines, 1)) ** _THINNING_POWER
        return min(1.0, max(_LEAST_WEIGHT, weight))

    def _route_edge(self, board: Board, ends: list[str], label: str) -> tuple[float, float | None]:
        """Return a plain edge's bend, and how far along it its label has taken room, or None if it has not."""
        start, end = (self.places[node_id] for node_id in ends)
        bend = self._bend(board, start, end)
        if not label:
            return bend, None
        return bend, board.place_label(start, end, bend, _label_size(label))

    def _bend(self, board: Board, start: Floats, end: Floats) -> float:
        """Return the bend with which an edge between two points avoids the other variables."""
        edge = start.tobytes() + end.tobytes()
        if edge not in self._bends:
            self._bends[edge] = board.bend(start, end) if len(self.names) <= _MOST_VARIABLES_FOR_BENDS else 0.0
        return self._bends[edge]

    def _arrow_entry(self, graph: Graph, board: Board, parts: Parts, caption: Caption, weight: float) -> dict[str, Any]:
        """Return the `SceneFinding` of an arrow, with its bend and the place of its label.

        It follows the way that a plain edge would take. If that is shared, it bows to its own right, so that an arrow
        the other way lies on the other side. So it does if it would be too short to be seen beside its label.
        """
        ends = graph.arrows[parts]
        start, end = (self.places[node_id] for node_id in ends)
        plain = tuple(sorted(parts))
        # A plain edge runs from the earlier variable to the later, and the same curve backwards has the opposite bend.
        bend = self._bend(board, start, end) if parts == plain else -self._bend(board, end, start)
        gaps = np.abs(end - start) - self._sizes[list(sum(parts, ()))].mean(axis=0)
        offset = 0
        if np.linalg.norm(gaps.clip(min=0)) < _LEAST_ARROW_GAP:
            offset = _SHORT_ARROW_OFFSET
        elif plain in graph.links or parts[::-1] in graph.arrows:
            offset = _ARROW_OFFSET
        # The middle of a curve moves by half as much as its control point.
        length = max(float(np.linalg.norm(end - start)), 1.0)
        bend += min(2 * offset / length, _MOST_ARROW_BEND)
        entry = self._finding_entry(parts, ends, caption, weight)
        entry["variables"] = [self.names[index] for (index,) in parts]
        entry["bend"] = bend
        width, _ = entry["pen"]
        entry["pen"] = (width, 1.0)  # A faint shaft would not match its solid head.
        # The label has the lag, so it is written even where there is no room.
        entry["labelAt"] = board.place_label(start, end, bend, _label_size(caption.label)) or 0.5
        return entry

    def _finding_entry(self, parts: Parts, ends: list[str], caption: Caption, weight: float) -> dict[str, Any]:
        """Return a `SceneFinding` of js/src/types.ts, as yet with no node, no bend and no place for its label."""
        order, variables = len(parts), sum(parts, ())
        return {
            "key": key(parts, caption.kind),
            "title": caption.title,
            "detail": caption.detail,
            "order": order,
            "variables": [self.names[i] for i in sorted(variables)],
            "covers": [variable_id(i) for i in variables],
            "node": None,
            "ends": ends,
            "bend": 0.0,
            "label": caption.label,
            "labelAt": None,
            "flagged": caption.flagged,
            "verdict": caption.verdict,
            "pen": pen(caption.strength, weight),
            "direction": caption.direction,
            "colour": colour_of(order, caption.direction, caption.kind),
            "ink": order_colours(order).text,
            "kind": caption.kind.name,
            "shape": caption.kind.mark.shape,
            "settled": caption.settled,
        }

    def _node_entry(self, node_id: str, node: _Node) -> dict[str, Any]:
        """Return a `SceneNode` of js/src/types.ts."""
        x, y, width, height = np.round([*self.places[node_id], *node.size], 1).tolist()
        return {
            "id": node_id,
            "name": node.name,
            "lines": node.lines,
            "hidden": node.n_hidden,
            "kind": node.kind,
            "x": x,
            "y": y,
            "w": width,
            "h": height,
        }

    def _bounding_box(self, graph: Graph, nodes: dict[str, _Node], findings: list[dict[str, Any]]) -> list[float]:
        """Return [left, top, width, height] around the nodes and the middles of bent edges, with room for hulls."""
        points = []
        for node_id, node in nodes.items():
            points += [self.places[node_id] - node.size / 2, self.places[node_id] + node.size / 2]
        for finding in findings:
            if finding["bend"]:
                start, end = (self.places[node_id] for node_id in finding["ends"])
                points.extend(along(start, end, finding["bend"], np.array([0.5])))
        margin = _MARGIN + _PADDING_PER_DEPTH * max(graph.clusters.values(), default=0)
        low, high = np.min(points, axis=0) - margin, np.max(points, axis=0) + margin
        box: list[float] = np.round([*low, *(high - low)], 1).tolist()
        return box


def _label_size(label: str) -> Floats:
    """Return the width and the height of a label on an edge."""
    return np.array([LABEL_SCALE * text_width(label) + _EDGE_LABEL_PADDING, _EDGE_LABEL_HEIGHT])


def _finding_node(order: int, ends: list[str], caption: Caption) -> _Node:
    """Return a finding's node. It shows the sign of its kind, or else its order, and after that any label."""
    sign = caption.kind.mark.sign or str(order)
    if not caption.label:
        return _Node("finding", np.full(2, _FINDING_SIZE), [sign], ends)
    text = f"{sign} │ {caption.label}"
    size = np.array([LABEL_SCALE * text_width(text) + _NODE_LABEL_PADDING, _NODE_LABEL_HEIGHT])
    return _Node("finding", size, [text], ends)


def _can_stay(board: Board, place: Floats, size: Floats) -> bool:
    """Tell whether a node's earlier place is still clear of the other nodes and of the lines."""
    return bool(board.is_free(place, size, _STAYING_GAP) and not board.is_on_line(place, size))


def _tie_entries(graph: Graph) -> list[list[str]]:
    """Return the ids at the two ends of each tie that is drawn."""
    entries = []
    for node_id, ends in graph.ties.items():
        if len(ends) <= _MOST_DRAWN_TIES:
            entries += [[node_id, end] for end in ends]
    return entries


def _hull_entries(graph: Graph) -> list[dict[str, Any]]:
    """Return a `Hull` of js/src/types.ts for each cluster, the outer ones first, so that they are drawn underneath."""
    return [
        {"id": key((cluster,)), "pad": _HULL_PADDING + _PADDING_PER_DEPTH * depth, "nodes": graph.inside(cluster)}
        for cluster, depth in reversed(graph.clusters.items())
    ]


def _kind_entries(drawn: set[FindingKind]) -> list[dict[str, Any]]:
    """Return an entry of the legend for each kind of finding that is drawn and has words of its own."""
    entries = []
    for kind in KINDS.values():
        if kind in drawn and kind.words is not None:
            words, mark = kind.words, kind.mark
            entries.append({"label": words.label, "hint": words.hint, "shape": mark.shape, "colour": mark.colour})
    return entries


def legend(orders: Sequence[int]) -> list[dict[str, Any]]:
    """Return an entry of the legend for each order, with its colour and, as "ink", the colour of text on that."""
    entries = []
    for order in orders:
        colours = order_colours(order)
        entries.append({"order": order, "colour": colours.fill, "ink": colours.text})
    return entries
