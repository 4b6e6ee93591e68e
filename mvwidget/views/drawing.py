"""A graph with all its geometry, ready for the browser or matplotlib to draw.

The shape of a scene is `Scene` in js/src/types.ts.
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
from .palette import DIRECTIONS, colour, colour_of, pen
from .placement import Board, along
from .text_sizes import node_size, text_width, wrapped

Scene: TypeAlias = dict[str, Any]
#: Among more variables, no bend finds a free way.
_MOST_BENT = 200
#: Among more lines, or more nodes that join them, no node finds a place off them.
_MOST_AVOIDED, _MOST_AVOIDING = 40, 8


class Caption(NamedTuple):
    """What is said of one finding. `strength` runs from 0 to 1."""

    title: str
    detail: str = ""
    label: str = ""
    strength: float = 0.6
    direction: int = 1
    flagged: bool = False
    verdict: str = ""
    kind: FindingKind = DEPENDENCE
    settled: bool = True


class Drawing:
    """Lays out the first graph that it is given, and keeps every node there for later ones."""

    def __init__(self, names: Sequence[str], layout: str = "force") -> None:
        self.names, self.layout = tuple(names), layout
        self._lines = [wrapped(name) for name in names]
        self._sizes = np.array([node_size(lines) for lines in self._lines])
        self.places: dict[str, Floats] = {}
        self._round = False
        self._bends: dict[bytes, float] = {}

    def lay_out(self, graph: Graph) -> None:
        self.places, self._round = arrange(graph, self._sizes, self.layout)

    def move(self, moved: Mapping[str, Sequence[float]]) -> None:
        self.places |= {node: np.array(point, np.float64) for node, point in moved.items()}
        self._bends.clear()

    def scene(
        self,
        graph: Graph,
        captions: Mapping[Parts, Caption],
        pinned: Mapping[str, object] | None = None,
        hidden: Sequence[int] = (),
    ) -> Scene:
        """`hidden` counts each variable's findings that are not drawn."""
        if not self.places:
            self.lay_out(graph)
        variables = [variable_id(i) for i in range(len(self.names))]
        board = Board(np.array([self.places[node] for node in variables]), self._sizes)
        sizes, lines = (
            dict(zip(variables, self._sizes, strict=True)),
            dict(zip(variables, self._lines, strict=True)),
        )
        joins = dict(graph.ties)
        for parts, ends in graph.links.items():
            if (node := finding_id(parts)) in graph.covers:
                label, sign = captions[parts].label, captions[parts].kind.mark.sign or str(len(parts))
                joins[node], lines[node] = ends, [f"{sign} │ {label}" if label else sign]
                sizes[node] = np.array([0.8 * text_width(lines[node][0]) + 12, 22] if label else [32.0, 32.0])
        for node in graph.ties:
            sizes[node], lines[node] = np.array([13.0, 13.0]), []
        self._place(graph, board, joins, sizes, pinned or {})

        findings, corners = (
            [],
            [self.places[node] + side * size / 2 for node, size in sizes.items() for side in (-1, 1)],
        )
        strokes = sum(1 if len(parts) == 2 else len(parts) for parts in graph.links)
        weight = min(1.0, max(0.3, (2.2 * len(self.names) / max(strokes, 1)) ** 0.7))
        for parts, ends in graph.links.items():
            caption, node, bend, at = captions[parts], finding_id(parts), 0.0, None
            if node not in joins:
                start, end = self.places[ends[0]], self.places[ends[1]]
                if (place := start.tobytes() + end.tobytes()) not in self._bends:
                    self._bends[place] = board.bend(start, end) if len(self.names) <= _MOST_BENT else 0.0
                if bend := self._bends[place]:
                    corners += list(along(start, end, bend, np.array([0.5])))
                if caption.label:
                    at = board.label_at(start, end, bend, np.array([0.8 * text_width(caption.label) + 6, 17]))
            findings.append({
                "key": key(parts, caption.kind), "title": caption.title, "detail": caption.detail, "order": len(parts),
                "variables": [self.names[i] for i in sorted(sum(parts, ()))],
                "covers": [variable_id(i) for part in parts for i in part],
                "node": node if node in joins else None, "ends": ends, "bend": bend,
                "label": caption.label, "labelAt": at, "flagged": caption.flagged, "verdict": caption.verdict,
                "pen": pen(caption.strength, weight), "direction": caption.direction,
                "colour": colour_of(len(parts), caption.direction, caption.kind), "ink": colour(len(parts))[1],
                "kind": caption.kind.name, "shape": caption.kind.mark.shape, "settled": caption.settled,
            })  # fmt: skip
        margin = 22 + 7 * max(graph.clusters.values(), default=0)
        low, high = np.min(corners, axis=0) - margin, np.max(corners, axis=0) + margin
        named, unseen = dict(zip(variables, self.names, strict=True)), dict(zip(variables, hidden, strict=False))
        return {
            "box": np.round([*low, *(high - low)], 1).tolist(),
            "nodes": [
                {
                    "id": node, "name": named.get(node, ""), "lines": lines[node], "hidden": unseen.get(node, 0),
                    "kind": "variable" if node in named else "cluster" if node in graph.ties else "finding",
                    **dict(zip("xywh", np.round([*self.places[node], *size], 1).tolist(), strict=True)),
                }
                for node, size in sizes.items()
            ],
            "findings": findings,
            "ties": [[node, end] for node, ends in graph.ties.items() if len(ends) <= 6 for end in ends],
            "hulls": [
                {
                    "id": key((cluster,)), "pad": 10 + 7 * depth,
                    "nodes": graph.inside(cluster),
                }
                for cluster, depth in reversed(graph.clusters.items())
            ],
            "legend": legend(sorted(set(map(len, graph.links)))),
            "kinds": _kind_entries({captions[parts].kind for parts in graph.links}),
            "pens": [pen(tenths / 10, weight) for tenths in range(11)],
            "colours": [DIRECTIONS[direction] for direction in (-1, 0, 1)],
            "hidden": 0, "empty": [],
        }  # fmt: skip

    def _place(
        self,
        graph: Graph,
        board: Board,
        joins: dict[str, list[str]],
        sizes: dict[str, Floats],
        pinned: Mapping[str, object],
    ) -> None:
        """Find room for the nodes that are not variables. Those that were drawn before choose first."""
        nodes = sorted(joins, key=lambda node: (node not in pinned, len(graph.covers[node])))
        # Many nodes inside a circle of variables read best as a second circle.
        if self.layout == "circles" or (self._round and sum(len(joins[node]) > 2 for node in nodes) > 4):
            self.places |= {
                node: point for node, point in self._inner_circle(graph, nodes).items() if node not in pinned
            }
        waiting, gap = [], 12 if len(nodes) < 15 else 4
        avoids = 0 < len(nodes) <= _MOST_AVOIDING and len(graph.links) <= _MOST_AVOIDED
        for parts, pair in graph.links.items() if avoids else ():
            if sum(map(len, parts)) == 2:
                board.add_line(self.places[pair[0]], self.places[pair[1]])

        def can_stay(node: str) -> bool:
            place, size = self.places[node], sizes[node]
            return bool(board.is_free(place, size, 2) and not board.is_on_line(place, size))

        def settle(node: str) -> None:
            board.add(self.places[node], sizes[node])
            for end in joins[node] if avoids and node not in graph.ties else ():
                if end in self.places:
                    board.add_line(self.places[node], self.places[end])

        for node in nodes:
            if node in self.places and (node in pinned or can_stay(node)):
                settle(node)
            else:
                waiting.append(node)
        for node in waiting:
            ends = np.array([self.places[end] for end in joins[node]])
            wanted = self.places.get(node, ends.mean(0))
            self.places[node] = board.spot(wanted, sizes[node], ends, gap)
            settle(node)

    def _inner_circle(self, graph: Graph, nodes: list[str]) -> dict[str, Floats]:
        outer = np.array([self.places[variable_id(i)] for i in range(len(self.names))])
        middle = outer.mean(0)
        if len(nodes) < 2:
            return dict.fromkeys(nodes, middle)
        radii = np.abs(outer - middle).max(0)
        pulls = [((outer[list(graph.covers[node])] - middle) / radii).mean(0) for node in nodes]
        wanted = np.array([math.atan2(y, x) for x, y in pulls])
        angles = 2 * np.pi * np.argsort(np.argsort(wanted)) / len(nodes)
        angles += np.angle(np.exp(1j * (wanted - angles)).sum())
        points = middle + min(0.7, 0.4 + len(nodes) / 70) * radii * np.column_stack([np.cos(angles), np.sin(angles)])
        return dict(zip(nodes, points, strict=True))


def _kind_entries(drawn: set[FindingKind]) -> list[dict[str, Any]]:
    """Return an entry of the legend for each kind of finding that is drawn and has words of its own."""
    entries = []
    for kind in KINDS.values():
        if kind in drawn and kind.words is not None:
            words, mark = kind.words, kind.mark
            entries.append({"label": words.label, "hint": words.hint, "shape": mark.shape, "colour": mark.colour})
    return entries


def legend(orders: Sequence[int]) -> list[dict[str, Any]]:
    return [{"order": order, "colour": colour(order)[0], "ink": colour(order)[1]} for order in orders]
