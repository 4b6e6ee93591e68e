"""Where the variables go. Positions and sizes are in pixels, for text of `FONT` pixels."""

import math

import igraph
import numpy as np
import scipy

from .._types import Floats, Ints
from .graph import Graph, variable_id
from .packing import packed

LAYOUTS = ("force", "circles")
_EDGE = 96


def arrange(graph: Graph, sizes: Floats, layout: str) -> tuple[dict[str, Floats], bool]:
    """Positions of all the variables and of any other node that is placed well, and whether it is one circle."""
    n = graph.n_variables
    ids = [*map(variable_id, range(n)), *graph.covers]
    index, edges = {node: i for i, node in enumerate(ids)}, graph.edges()
    network = igraph.Graph(len(ids), [(index[a], index[b]) for a, b in edges])
    network.vs["index"] = range(len(ids))
    network.es["length"] = [_length(graph, *edge) * _pull(strength) for edge, strength in edges.items()]
    network.es["tie"] = [a in graph.ties for a, _ in edges]
    sizes = np.vstack([sizes, np.full((len(graph.covers), 2), 30.0)])
    components = network.decompose()
    large = [part for part in components if part.vcount() > 1]
    # On a circle no edge can cross a node, so a few variables suit every α and both structures.
    is_round = layout == "circles" or n <= 7 or (n <= 20 and len(large) <= 1 and all(_dense(part, n) for part in large))
    if is_round:
        pieces = [_circle(network, sizes, n, 85 + 7 * min(n, 12))]
    else:
        pieces = [_component(part, sizes, n) for part in components]
    places = {ids[i]: position for i, position in packed(pieces, sizes).items()}
    return {node: place for node, place in places.items() if len(graph.ties.get(node, ())) < 3}, is_round


def _length(graph: Graph, start: str, end: str) -> float:
    # A cluster's own node sits among its members, and keeps what joins it at a distance.
    if start in graph.ties:
        return 0.8
    if end in graph.ties:
        return 1.5
    if any(start in ends and end in ends for ends in graph.ties.values()):
        return 1.4
    return 0.8 if start in graph.covers and end not in graph.covers else 1.15


def _pull(strength: float | None) -> float:
    """A weak line is about twice as long as a strong one."""
    return 1.0 if strength is None else 1.55 - 0.7 * strength


def _dense(network: igraph.Graph, n_variables: int) -> bool:
    own = sum(i < n_variables for i in network.vs["index"])
    return bool(own <= 20 and network.es["tie"].count(False) > 2.1 * own)


def _component(network: igraph.Graph, sizes: Floats, n_variables: int) -> dict[int, Floats]:
    members = network.vs["index"]
    if len(members) == 1:
        return {members[0]: np.zeros(2)}
    if _dense(network, n_variables):
        return _circle(network, sizes, n_variables, 40)
    points = _springs(network) * _EDGE
    if len(members) > 15 and network.ecount() > 1.4 * len(members) and max(members[:16]) < n_variables:
        return dict(zip(members, _separated(_compact(points, sizes[members]), sizes[members]), strict=True))
    if (length := np.ptp(points[:, 0])) > max(900, 3 * np.ptp(points[:, 1])):
        # A long chain would shrink to nothing, so it is bent into a horseshoe.
        angle, radius = 5.2 * points[:, 0] / length, length / 5.2 - points[:, 1]
        points = np.column_stack([1.2 * radius * np.sin(angle), -0.9 * radius * np.cos(angle)])
    points[:, 0] *= 1 + max(np.median(sizes[members, 0]) - 50, 0) / _EDGE
    return dict(zip(members, _separated(points, sizes[members]), strict=True))


def _compact(points: Floats, sizes: Floats) -> Floats:
    """Springs crowd a backbone's core and fling out its tails, which leaves names tiny. This evens out the density."""
    points = (points - np.median(points, axis=0)) / np.maximum(points.std(0), 1e-9)
    radius = np.maximum(np.linalg.norm(points, axis=1), 1e-9)
    even = np.sqrt((np.argsort(np.argsort(radius)) + 0.5) / len(points))
    points *= ((0.75 * even + 0.25 * radius / radius.max()) / radius)[:, None]
    area = 2.1 * np.prod(sizes + 22, axis=1).sum()
    return np.asarray(points * np.sqrt(area * np.array([1.15, 1 / 1.15])) / np.ptp(points, axis=0))


def _springs(network: igraph.Graph) -> Floats:
    """The best of some Kamada-Kawai layouts, which use no random state once given a start."""
    count, draw = network.vcount(), np.random.default_rng(0)
    wanted = np.array(network.distances(weights="length"))
    best, least = np.zeros((count, 2)), math.inf
    for _ in range(12 if count <= 40 else 3 if count <= 150 else 1):
        start = (draw.standard_normal((count, 2)) * math.sqrt(count) / 3).tolist()
        points = np.array(
            network.layout_kamada_kawai(seed=start, weights="length", maxiter=min(50 * count, 10_000)).coords
        )
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        ratio = apart[wanted > 0] / wanted[wanted > 0]
        scale = ratio.sum() / (ratio @ ratio)
        if (stress := float(np.sum((ratio * scale - 1) ** 2))) < least - 1e-6:
            best, least = points * scale, stress
    best -= best.mean(0)
    values, axes = np.linalg.eigh(best.T @ best)
    if values[0] < 0.8 * values[1]:
        return np.asarray(best @ axes[:, ::-1])
    # A round shape has no long axis; turn its outermost node to the top.
    x, y = best[np.linalg.norm(best, axis=1).argmax()] / np.linalg.norm(best, axis=1).max()
    if count > 8:
        turns = np.linspace(0, np.pi, 36, endpoint=False)
        flattest = turns[np.ptp(best @ [np.cos(turns), np.sin(turns)], axis=0).argmin()]
        x, y = np.cos(flattest), np.sin(flattest)
    return np.asarray(best @ np.array([[-y, -x], [x, -y]]))


def _separated(points: Floats, sizes: Floats) -> Floats:
    """Push overlapping boxes apart."""
    points = points + np.random.default_rng(0).uniform(-0.01, 0.01, points.shape)
    for attempt in range(1000):
        a, b = scipy.spatial.KDTree(points / (sizes.max(0) + 14)).query_pairs(1, p=np.inf, output_type="ndarray").T
        gaps = points[a] - points[b]
        overlap = (sizes[a] + sizes[b]) / 2 + 14 - np.abs(gaps)
        if not (clash := (overlap > 0).all(1, keepdims=True)).any():
            break
        push = clash * (overlap <= overlap[:, ::-1]) * np.sign(gaps) * (overlap + 1) * 0.4  # the easier way
        np.add.at(points, np.r_[a, b], np.r_[push, -push])
        if attempt % 5 == 4:
            points *= 1.03
    return points


def _circle(network: igraph.Graph, sizes: Floats, n_variables: int, least: float) -> dict[int, Floats]:
    own = [k for k, i in enumerate(network.vs["index"]) if i < n_variables]
    count = len(own)
    order: Ints = np.arange(count)
    if network.ecount():
        near = np.array(network.distances(own, own, weights="length"))
        order = _short_chords(np.where(near > 0, 1 / np.maximum(near, 1) ** 2, 0))
    members = [network.vs[own[k]]["index"] for k in order]
    angles = np.pi / 2 + 2 * np.pi * (np.arange(count) + (count % 2 == 0) / 2) / count
    unit = -np.column_stack([np.cos(angles) * (1.25 if count > 3 else 1.1), np.sin(angles)])
    gaps, needed = (
        np.abs(unit[:, None] - unit),
        (sizes[members][:, None] + sizes[members]) / 2 + [56 if 5 < count <= 12 else 16, 14],
    )
    others = ~np.eye(count, dtype=bool)
    fitting = (needed[others] / np.maximum(gaps[others], 1e-9)).min(1).max()
    # Leave room inside for the dependency nodes.
    radius = max(fitting, least, 56 * math.sqrt(network.vcount() - count), 9.5 * min(network.vcount() - count, 30))
    return dict(zip(members, unit * radius, strict=True))


def _short_chords(affinity: Floats) -> Ints:
    """An order around the circle that keeps related variables together."""
    count = len(affinity)
    # Start with each component in one piece, then swap while that helps.
    order = np.argsort((affinity + np.eye(count) > 0).argmax(1), kind="stable")
    steps = np.abs(np.arange(count)[:, None] - np.arange(count))
    chords = np.minimum(steps, count - steps)
    for _ in range(min(10 * count, 300)):
        ranked = affinity[np.ix_(order, order)]
        cost = ranked @ chords
        change = cost + cost.T - np.diag(cost) - np.diag(cost)[:, None] + 2 * ranked * chords
        i, j = np.unravel_index(change.argmin(), change.shape)
        if change[i, j] > -1e-9:
            break
        order[[i, j]] = order[[j, i]]
    return order
