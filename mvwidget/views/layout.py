"""Where the variables of a graph go. Positions and sizes are in pixels, with y downwards.

A finding is a set of members that were found dependent, and a member is a variable or a cluster of variables. A
finding of two members is a plain line. Besides the variables, a graph has two sorts of joining nodes:

- A finding of three or more members has a node, with a line called a spoke to each member. So has a pair that is itself
  a member of a later finding.
- A cluster that several findings made, and that is a member of a later one, has a node. A line called a tie leads from
  it to each member that was merged into it. `graph.ties` lists those members by the cluster's node.

`graph.covers` has every joining node as a key, with the variables that it stands for. Nodes are numbered with the
variables first. igraph calls nodes and lines vertices and edges.

A small or dense graph is put on a circle. In any other, each connected component is laid out on its own, on a circle if
it is dense and otherwise by springs (Kamada and Kawai's method), and the components are then packed together. Whatever
is drawn at random has a fixed seed, so the same graph gets the same layout.
"""

import math
from typing import NamedTuple

import igraph
import numpy as np
import scipy

from .._types import Floats, Ints
from .graph import Graph, variable_id
from .packing import packed

#: "force" chooses between springs and circles as described above, and "circles" puts all variables on one circle.
LAYOUTS = ("force", "circles")

#: The width and height that are kept free for a joining node.
_JOINING_SIZE = 30.0
#: A cluster's node with more ties than this pulls on the springs, but its position is not returned. `Drawing`
#: places each joining node that has none.
_MOST_PLACED_TIES = 2

# When to use a circle. No line between two variables on a circle can cross a third, so the same positions stay readable
# when the user's settings change the lines.
#: A graph with at most this many variables always goes on a circle.
_ALWAYS_CIRCLE = 7
#: A dense graph or component goes on a circle if it has at most this many variables.
_MOST_ON_CIRCLE = 20
#: A component is dense if it has more lines than this for each variable, not counting ties.
_DENSE_LINES_PER_VARIABLE = 2.1

# The wanted lengths of lines, as multiples of `_UNIT_LENGTH` pixels.
_UNIT_LENGTH = 96
#: A tie is short, so that a cluster's node sits among its members.
_TIE_LENGTH = 0.8
#: A line that ends at a cluster's node is long, so that its other end lies outside the cluster.
_TO_CLUSTER_LENGTH = 1.5
#: A line between two members of one cluster.
_WITHIN_CLUSTER_LENGTH = 1.4
#: A spoke that ends at a variable.
_SPOKE_LENGTH = 0.8
_OTHER_LENGTH = 1.15
#: A pair's line is stretched by a factor that falls with its strength, so a weak one is nearly twice as long.
_WEAKEST_STRETCH, _STRETCH_PER_STRENGTH = 1.55, 0.7

# Springs.
#: The number of random starts for a component of up to 40 nodes, and of up to 150. A larger one gets one start.
_STARTS_BY_SIZE = {40: 12, 150: 3}
#: A start has a standard deviation of √nodes over this.
_START_SHRINKAGE = 3
_ITERATIONS_PER_NODE, _MOST_ITERATIONS = 50, 10_000
#: A later start must lower the stress by more than this to win, so that rounding does not choose among equals.
_LEAST_STRESS_GAIN = 1e-6
#: A shape has a long axis if its variance across that axis is below this share of the variance along it.
_OBLONG_RATIO = 0.8
#: A round shape of at most this many nodes is turned so that its outermost node is at the top.
_MOST_UPRIGHT_NODES = 8
#: A larger one is tried at this many angles, and gets the one at which it is least tall.
_N_TURNS = 36

# Evening out a crowded component.
#: A component is crowded if it has more variables than this, and more lines than this for each node.
_CROWDED_VARIABLES, _CROWDED_LINES_PER_NODE = 15, 1.4
#: How far each node is moved to the radius that would spread the nodes evenly, from 0 to 1.
_EVENNESS = 0.75
#: The component then gets this multiple of the area of its nodes, each padded by `_AREA_PADDING` pixels.
_AREA_FACTOR, _AREA_PADDING = 2.1, 22
#: Its width over its height.
_CROWDED_ASPECT = 1.15

# Bending a chain.
#: A component is a chain if it is longer than `_CHAIN_LENGTH` pixels, and than `_CHAIN_ASPECT` times its height.
_CHAIN_LENGTH, _CHAIN_ASPECT = 900, 3
#: It is bent through this angle in radians, and scaled by these factors in x and y.
_HORSESHOE_ANGLE, _HORSESHOE_WIDTH, _HORSESHOE_HEIGHT = 5.2, 1.2, 0.9
#: A component whose median node is wider than this is stretched sideways.
_USUAL_NODE_WIDTH = 50

# Pushing nodes apart.
#: The least gap between two nodes.
_GAP = 14
#: Nodes are first moved at random by up to this, so that two in one place have a direction in which to part.
_NUDGE = 0.01
#: In each round, both of two nodes move by this share of their overlap.
_PUSH_SHARE, _MOST_ROUNDS = 0.4, 1000
#: While overlaps remain, the whole component grows by `_GROWTH` once in this many rounds.
_ROUNDS_PER_GROWTH = 5
_GROWTH = 1.03

# Circles.
#: The least radius of a circle of all the variables is a base, and more for each variable up to a limit.
_BASE_RADIUS, _RADIUS_PER_VARIABLE, _MOST_COUNTED_VARIABLES = 85, 7, 12
#: The least radius of a circle that is one component among others.
_COMPONENT_RADIUS = 40
#: A circle's width over its height.
_CIRCLE_ASPECT = 1.25
#: The same for three variables or fewer.
_TRIANGLE_ASPECT = 1.1
#: The least sideways gap between variables on a circle.
_CIRCLE_GAP = 16
#: The same if the number of variables is among `_MIDDLING_COUNTS`.
_WIDE_CIRCLE_GAP = 56
_MIDDLING_COUNTS = range(6, 13)
#: On a circle of more variables than those, each takes the arc that its box needs, with this gap to its neighbours.
_ARC_GAP = 24
#: The arcs and the angles depend on each other, and settle within this many rounds.
_ARC_ROUNDS = 8
#: To hold m joining nodes, the radius is at least √m times this.
_RADIUS_PER_ROOT_JOINING = 56
#: It is also at least this for each joining node, of which up to `_MOST_COUNTED_JOINING` count.
_RADIUS_PER_JOINING = 9.5
_MOST_COUNTED_JOINING = 30
#: Limits on the swaps that improve the order around a circle.
_SWAPS_PER_VARIABLE, _MOST_SWAPS = 10, 300

#: Keeps a divisor above zero, and rounding error from counting as a gain.
_TINY = 1e-9


class Arrangement(NamedTuple):
    """The positions of nodes, by their ids, and whether all the variables are on one circle."""

    places: dict[str, Floats]
    is_circle: bool


def arrange(graph: Graph, sizes: Floats, layout: str) -> Arrangement:
    """Place all the variables, and some of the joining nodes.

    A joining node gets no position if its variables are on a circle, or if it has more than `_MOST_PLACED_TIES` ties.

    `sizes` holds the variables' widths and heights, with shape (variables, 2). `layout` is one of `LAYOUTS`.
    """
    n_variables = graph.n_variables
    ids = [*map(variable_id, range(n_variables)), *graph.covers]
    sizes = np.vstack([sizes, np.full((len(graph.covers), 2), _JOINING_SIZE)])
    network = _network(graph, ids)
    components = network.decompose()
    is_circle = layout == "circles" or _suits_one_circle(components, n_variables)
    if is_circle:
        least_radius = _BASE_RADIUS + _RADIUS_PER_VARIABLE * min(n_variables, _MOST_COUNTED_VARIABLES)
        pieces = [_circle(network, sizes, n_variables, least_radius)]
    else:
        pieces = [_component(component, sizes, n_variables) for component in components]
    places = {}
    for number, position in packed(pieces, sizes).items():
        if len(graph.ties.get(ids[number], ())) <= _MOST_PLACED_TIES:
            places[ids[number]] = position
    return Arrangement(places, is_circle)


def _network(graph: Graph, ids: list[str]) -> igraph.Graph:
    """Return the graph for igraph. Each edge has its wanted `length`, and says whether it is a `tie`.

    Each vertex has its `number` among `ids`, which it keeps when the network is taken apart into components.
    """
    number, edges = {node: i for i, node in enumerate(ids)}, graph.edges()
    network = igraph.Graph(len(ids), [(number[start], number[end]) for start, end in edges])
    network.vs["number"] = range(len(ids))
    network.es["length"] = [_length(graph, start, end) * _stretch(strength) for (start, end), strength in edges.items()]
    network.es["tie"] = [start in graph.ties for start, _ in edges]
    return network


def _length(graph: Graph, start: str, end: str) -> float:
    """Return the wanted length of a line, by what it joins. A tie or a spoke starts at its joining node."""
    cluster_nodes, joining_nodes = graph.ties.keys(), graph.covers.keys()
    if start in cluster_nodes:
        return _TIE_LENGTH
    if end in cluster_nodes:
        return _TO_CLUSTER_LENGTH
    if any(start in members and end in members for members in graph.ties.values()):
        return _WITHIN_CLUSTER_LENGTH
    if start in joining_nodes and end not in joining_nodes:
        return _SPOKE_LENGTH
    return _OTHER_LENGTH


def _stretch(strength: float | None) -> float:
    """Return the factor on a line's length for its strength. Ties and spokes have no strength."""
    return 1.0 if strength is None else _WEAKEST_STRETCH - _STRETCH_PER_STRENGTH * strength


def _count_variables(network: igraph.Graph, n_variables: int) -> int:
    """Count the vertices that are variables. `n_variables` is their number in the whole graph."""
    return sum(number < n_variables for number in network.vs["number"])


def _suits_one_circle(components: list[igraph.Graph], n_variables: int) -> bool:
    """Tell whether the variables are very few, or few and with all their lines, if any, in one dense component."""
    if n_variables <= _ALWAYS_CIRCLE:
        return True
    with_lines = [component for component in components if component.vcount() > 1]
    if n_variables > _MOST_ON_CIRCLE or len(with_lines) > 1:
        return False
    return not with_lines or _is_small_and_dense(with_lines[0], n_variables)


def _is_small_and_dense(component: igraph.Graph, n_variables: int) -> bool:
    """Tell whether a component has few enough variables for a circle, and too many lines for springs."""
    n_own = _count_variables(component, n_variables)
    n_lines: int = component.es["tie"].count(False)
    return n_own <= _MOST_ON_CIRCLE and n_lines > _DENSE_LINES_PER_VARIABLE * n_own


def _component(component: igraph.Graph, sizes: Floats, n_variables: int) -> dict[int, Floats]:
    """Lay out one connected component, and return the positions by the nodes' numbers."""
    numbers = component.vs["number"]
    if len(numbers) == 1:
        return {numbers[0]: np.zeros(2)}
    if _is_small_and_dense(component, n_variables):
        return _circle(component, sizes, n_variables, _COMPONENT_RADIUS)
    own_sizes = sizes[numbers]
    points = _turned_flat(_springs(component)) * _UNIT_LENGTH
    has_many_variables = _count_variables(component, n_variables) > _CROWDED_VARIABLES
    if has_many_variables and component.ecount() > _CROWDED_LINES_PER_NODE * len(numbers):
        points = _evened_out(points, own_sizes)
    else:
        width, height = np.ptp(points, axis=0)
        if width > max(_CHAIN_LENGTH, _CHAIN_ASPECT * height):
            points = _horseshoe(points)
        extra_width = max(np.median(own_sizes[:, 0]) - _USUAL_NODE_WIDTH, 0)
        points[:, 0] *= 1 + extra_width / _UNIT_LENGTH
    return dict(zip(numbers, _separated(points, own_sizes), strict=True))


def _springs(component: igraph.Graph) -> Floats:
    """Return the best of some Kamada–Kawai layouts, with shape (nodes, 2), in the units of the wanted lengths.

    The best has the least stress, Σ (distance / wanted distance − 1)² over the pairs of nodes, where the wanted
    distance is that of the shortest path. Given a start, igraph uses no random state of its own.
    """
    n_nodes, rng = component.vcount(), np.random.default_rng(0)
    wanted = np.array(component.distances(weights="length"))
    n_iterations = min(_ITERATIONS_PER_NODE * n_nodes, _MOST_ITERATIONS)
    best, least_stress = np.zeros((n_nodes, 2)), math.inf
    for _ in range(_n_starts(n_nodes)):
        start = rng.standard_normal((n_nodes, 2)) * math.sqrt(n_nodes) / _START_SHRINKAGE
        # igraph's `seed` is the starting coordinates.
        layout = component.layout_kamada_kawai(seed=start.tolist(), weights="length", maxiter=n_iterations)
        points = np.array(layout.coords)
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        ratios = distances[wanted > 0] / wanted[wanted > 0]
        scale = ratios.sum() / (ratios @ ratios)  # the one that minimizes the stress
        stress = float(np.sum((ratios * scale - 1) ** 2))
        if stress < least_stress - _LEAST_STRESS_GAIN:
            best, least_stress = points * scale, stress
    return best


def _n_starts(n_nodes: int) -> int:
    """Return how many random starts the springs get. A large component gets fewer, since each costs more."""
    for most_nodes, n_starts in _STARTS_BY_SIZE.items():
        if n_nodes <= most_nodes:
            return n_starts
    return 1


def _turned_flat(points: Floats) -> Floats:
    """Centre points of shape (nodes, 2), and turn them so that their long axis is horizontal.

    A round shape has no long axis. If it is small its outermost node goes to the top, and otherwise it is turned to
    have the least height. A shape with a long axis may also be mirrored.
    """
    points = points - points.mean(axis=0)
    (short_variance, long_variance), principal_axes = np.linalg.eigh(points.T @ points)
    if short_variance < _OBLONG_RATIO * long_variance:
        return np.asarray(points @ principal_axes[:, ::-1])
    # (x, y) is the unit vector that is to point upwards.
    if len(points) <= _MOST_UPRIGHT_NODES:
        radii = np.linalg.norm(points, axis=1)
        x, y = points[radii.argmax()] / radii.max()
    else:
        angles = np.linspace(0, np.pi, _N_TURNS, endpoint=False)
        extents = np.ptp(points @ [np.cos(angles), np.sin(angles)], axis=0)
        x, y = np.cos(angles[extents.argmin()]), np.sin(angles[extents.argmin()])
    # This rotation takes (x, y) to (0, −1), which is up on the screen.
    return np.asarray(points @ np.array([[-y, -x], [x, -y]]))


def _evened_out(points: Floats, sizes: Floats) -> Floats:
    """Move points along their radii towards an even density, and scale them to an area that suits the nodes' sizes.

    Springs crowd a large graph's core and fling out its tails, which would leave its names tiny.
    """
    points = (points - np.median(points, axis=0)) / np.maximum(points.std(axis=0), _TINY)
    radii = np.maximum(np.linalg.norm(points, axis=1), _TINY)
    ranks = np.argsort(np.argsort(radii))
    # In an evenly filled unit disc, a share q of the points lies within radius √q.
    even_radii = np.sqrt((ranks + 0.5) / len(points))
    new_radii = _EVENNESS * even_radii + (1 - _EVENNESS) * radii / radii.max()
    points *= (new_radii / radii)[:, None]
    area = _AREA_FACTOR * np.prod(sizes + _AREA_PADDING, axis=1).sum()
    extent = np.sqrt(area * np.array([_CROWDED_ASPECT, 1 / _CROWDED_ASPECT]))
    return np.asarray(points * extent / np.ptp(points, axis=0))


def _horseshoe(points: Floats) -> Floats:
    """Bend a long horizontal chain into an arc that is open below. Straight, it would shrink to nothing on a screen."""
    along, across = points.T
    length = np.ptp(along)
    angles = _HORSESHOE_ANGLE * along / length
    radii = length / _HORSESHOE_ANGLE - across
    return np.column_stack([_HORSESHOE_WIDTH * radii * np.sin(angles), -_HORSESHOE_HEIGHT * radii * np.cos(angles)])


def _separated(points: Floats, sizes: Floats) -> Floats:
    """Push overlapping nodes apart. Their centres and their sizes both have shape (nodes, 2)."""
    points = points + np.random.default_rng(0).uniform(-_NUDGE, _NUDGE, points.shape)
    reach = sizes.max(axis=0) + _GAP
    for round_number in range(1, _MOST_ROUNDS + 1):
        # Only nodes within the largest node's reach of each other, in both x and y, can overlap.
        tree = scipy.spatial.KDTree(points / reach)
        firsts, seconds = tree.query_pairs(1, p=np.inf, output_type="ndarray").T
        offsets = points[firsts] - points[seconds]
        overlaps = (sizes[firsts] + sizes[seconds]) / 2 + _GAP - np.abs(offsets)
        collides = (overlaps > 0).all(axis=1, keepdims=True)
        if not collides.any():
            break
        # A pair parts along x or y, whichever overlaps less. The extra pixel lets a small overlap end.
        is_shorter_way = overlaps <= overlaps[:, ::-1]
        pushes = np.where(collides & is_shorter_way, np.sign(offsets) * (overlaps + 1) * _PUSH_SHARE, 0)
        np.add.at(points, firsts, pushes)
        np.add.at(points, seconds, -pushes)
        if round_number % _ROUNDS_PER_GROWTH == 0:
            points *= _GROWTH
    return points


def _circle(network: igraph.Graph, sizes: Floats, n_variables: int, least_radius: float) -> dict[int, Floats]:
    """Put a network's variables on a slightly wide circle, related ones together, and return positions by number.

    The joining nodes get no positions, but room is left for them inside.
    """
    vertices = [vertex for vertex, number in enumerate(network.vs["number"]) if number < n_variables]
    count = len(vertices)
    order: Ints = np.arange(count)
    if network.ecount():
        # Affinity falls with the square of the shortest path's length, and is 0 where there is no path.
        distances = np.array(network.distances(vertices, vertices, weights="length"))
        order = _circular_order(np.where(distances > 0, 1 / np.maximum(distances, 1) ** 2, 0))
    numbers = [network.vs[vertices[k]]["number"] for k in order]

    # An odd count has its first variable at the top, and an even one is turned by half a step.
    first_step = 0.5 if count % 2 == 0 else 0.0
    angles = np.pi / 2 + 2 * np.pi * (np.arange(count) + first_step) / count
    if count > _MIDDLING_COUNTS[-1]:
        angles = _spaced_by_size(angles, sizes[numbers])
    aspect = _CIRCLE_ASPECT if count > 3 else _TRIANGLE_ASPECT
    # With y downwards, the minus sign puts the angle π/2 at the top.
    unit_points = -np.column_stack([np.cos(angles) * aspect, np.sin(angles)])

    n_joining = network.vcount() - count
    radius = max(
        least_radius,
        _radius_without_overlap(unit_points, sizes[numbers]),
        _RADIUS_PER_ROOT_JOINING * math.sqrt(n_joining),
        _RADIUS_PER_JOINING * min(n_joining, _MOST_COUNTED_JOINING),
    )
    return dict(zip(numbers, unit_points * radius, strict=True))


def _spaced_by_size(angles: Floats, sizes: Floats) -> Floats:
    """Return the angles of some boxes around a circle, moved so that each step is as long as its two boxes need.

    Boxes lie side by side at the top and the bottom, and need much more room there than on the flanks. With equal
    steps the whole circle would grow to suit those, and its names would be tiny on a screen.
    """
    needed = (sizes + np.roll(sizes, -1, axis=0)) / 2 + _ARC_GAP
    steps = np.full(len(angles), 2 * np.pi / len(angles))
    for _ in range(_ARC_ROUNDS):
        middles = angles + steps / 2
        tangents = np.abs(np.column_stack([_CIRCLE_ASPECT * np.sin(middles), np.cos(middles)]))
        # Two neighbours are clear as soon as they are so in x or in y.
        arcs = (needed / np.maximum(tangents, _TINY)).min(axis=1)
        steps = (steps + 2 * np.pi * arcs / arcs.sum()) / 2
        angles = angles[0] + np.cumsum(steps) - steps
    return angles


def _radius_without_overlap(unit_points: Floats, sizes: Floats) -> float:
    """Return the least factor on some points, of shape (nodes, 2), at which every two nodes are clear in x or in y."""
    count = len(unit_points)
    sideways_gap = _WIDE_CIRCLE_GAP if count in _MIDDLING_COUNTS else _CIRCLE_GAP
    needed = (sizes[:, None] + sizes) / 2 + [sideways_gap, _GAP]
    apart = np.abs(unit_points[:, None] - unit_points)
    is_pair = ~np.eye(count, dtype=bool)
    factors = needed[is_pair] / np.maximum(apart[is_pair], _TINY)
    return float(factors.min(axis=1).max())


def _circular_order(affinity: Floats) -> Ints:
    """Return an order around a circle that keeps related variables together, from their symmetric affinities.

    It lowers Σ affinity × steps apart on the circle, by making the best swap of two variables for as long as one helps.
    """
    count = len(affinity)
    # At the start, the variables of each connected component lie side by side, sorted by its first variable.
    is_connected = (affinity > 0) | np.eye(count, dtype=bool)
    first_connected = is_connected.argmax(axis=1)
    order = np.argsort(first_connected, kind="stable")
    one_way = np.abs(np.arange(count)[:, None] - np.arange(count))
    steps_apart = np.minimum(one_way, count - one_way)
    for _ in range(min(_SWAPS_PER_VARIABLE * count, _MOST_SWAPS)):
        ordered = affinity[np.ix_(order, order)]
        # cost[i, j] is what the variable at place i would cost at place j, if all the others stayed.
        cost = ordered @ steps_apart
        # change[i, j] is that of swapping i and j. Its last term restores their own distance, which a swap keeps.
        change = cost + cost.T - np.diag(cost) - np.diag(cost)[:, None] + 2 * ordered * steps_apart
        i, j = np.unravel_index(change.argmin(), change.shape)
        if change[i, j] > -_TINY:
            break
        order[[i, j]] = order[[j, i]]
    return order
