"""The combinatorics behind the exact moments of a statistic when each member's rows are permuted on their own.

A member is a variable or a cluster, and A_i is the doubly centred N × N distance matrix of member i. The statistic is
T = Σ_jk Π_i A_i[j, k] / N, so its r-th power sums over 2r row indices. A *pattern* says which of those indices are
equal. It is a multigraph with r edges: each entry A[j, k] is an edge, and each distinct index a vertex. For example,
A[j, k]·A[k, l] with three distinct indices is the path (0, 1, 1, 2).

The mean of a product of entries under random permutation depends on its pattern alone. With |σ| for the number of
vertices of a pattern σ,

    E[T^r] = N^(−r) Σ_σ N(N−1)…(N−|σ|+1) Π_i m_i(σ),

where the *pattern mean* m_i(σ) is the mean over distinct indices of σ's product of entries of A_i. Patterns that are
the same graph have the same mean, and form a *class*.

A *free sum* F(σ) is the sum of that product over all indices, distinct or not, which is much quicker to compute. A sum
over distinct indices follows from the free sums of the patterns τ that merge vertices of σ, by Möbius inversion:

    N(N−1)…(N−|σ|+1)·m(σ) = Σ_τ F(τ) Π_blocks (−1)^(k−1)·(k−1)!,   for blocks of k merged vertices.

F(τ) is the product of the free sums of τ's connected components. Rows of A sum to zero, so a component with a vertex
of degree one gives 0. That leaves the twenty `GRAPHS`, whose free sums `kernels.invariants` computes.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, compress, permutations, product
from typing import TypeAlias

import numpy as np

from ..._types import Floats, Ints

#: The two ends of the first edge, then those of the second, and so on. Vertices are numbered as they first appear.
Pattern: TypeAlias = tuple[int, ...]
Edge: TypeAlias = tuple[int, int]

#: The highest moment that is computed, and so the most edges of a pattern.
MOST_EDGES = 4
#: The number of classes with 0, 1, 2, 3 and 4 edges, together.
N_CLASSES = 1 + 2 + 7 + 23 + 79

#: The connected multigraphs of at most four edges with no vertex of degree one. A letter is a vertex, and a word an
#: edge, so "aa ab ab" stands for the sum of A[a, a]·A[a, b]².
GRAPHS = (
    "aa",
    *("aa aa", "ab ab"),
    *("aa aa aa", "aa ab ab", "aa ab bb", "ab ab ab", "ab bc ca"),
    *("aa aa aa aa", "aa aa ab ab", "aa ab ab bb", "aa aa ab bb", "aa ab ab ab", "ab ab ab ab"),
    *("aa ab bc ca", "ab ab bc ca", "ab ab bc bc", "aa ab bc cc", "ab ab bc cc", "ab bc cd da"),
)
#: A member's free sums over `GRAPHS` are followed by a 1 and a 0, at these positions.
_ONE = len(GRAPHS)
_ZERO = len(GRAPHS) + 1


@dataclass(frozen=True)
class Tables:
    """What is known of the classes of patterns, whatever the data. They are in order of their edges, from 0 to 4."""

    #: The number of edges, and of vertices, of each class.
    n_edges: Ints
    n_vertices: Ints
    #: How many patterns each class holds.
    size: Floats
    #: The factors of each class's free sum, with shape (classes, 4). Each is a position in `GRAPHS`, `_ZERO` for a
    #: component whose sum is 0, or `_ONE` as padding.
    factors: Ints
    #: The matrix, of shape (classes, classes), that turns a vector of free sums into sums over distinct indices.
    moebius: Floats
    #: For each class with four edges and each subset of its edges, the class of the pattern that has only those. The
    #: shape is (classes with four edges, 16). A subset's column, written in binary, has a 1 for each edge that it
    #: keeps, and the first edge is the highest bit.
    restricted: Ints


def pattern_means(invariants: Floats, n_samples: int) -> Floats:
    """Return the pattern means of some members, with shape (members, classes).

    `invariants` holds their free sums over `GRAPHS`, with shape (members, 20). A class with more vertices than there
    are rows gets the mean 0.
    """
    n_members = len(invariants)
    padded = np.column_stack([invariants, np.ones(n_members), np.zeros(n_members)])
    free_sums = padded[:, tables().factors].prod(2)
    distinct_sums = free_sums @ tables().moebius.T
    n_terms = n_choices(n_samples)
    return np.where(n_terms > 0, distinct_sums / np.maximum(n_terms, 1), 0.0)


@lru_cache(256)
def n_choices(n_samples: int) -> Floats:
    """Return, for each class, the number of ways to give its vertices distinct rows: N(N−1)…(N−|σ|+1)."""
    by_n_vertices = np.array([float(math.perm(n_samples, k)) for k in range(2 * MOST_EDGES + 1)])
    return by_n_vertices[tables().n_vertices]


@cache
def tables() -> Tables:
    """Return the tables of the classes. They are built on the first call."""
    class_of, examples = _classes()
    return Tables(
        n_edges=np.array([len(_edges(example)) for example in examples]),
        n_vertices=np.array([len(set(example)) for example in examples]),
        size=np.bincount(list(class_of.values())).astype(np.float64),
        factors=_factor_table(class_of, examples),
        moebius=_moebius_table(class_of, examples),
        restricted=_restriction_table(class_of, examples),
    )


def _classes() -> tuple[dict[Pattern, int], list[Pattern]]:
    """Return the number of the class of every pattern of up to four edges, and one example of each class."""
    class_of: dict[Pattern, int] = {}
    examples: list[Pattern] = []
    for n_edges in range(MOST_EDGES + 1):
        # A pattern is a partition of the ends of the edges into vertices.
        for pattern in _partitions(2 * n_edges):
            if pattern in class_of:
                continue
            for same_graph in _isomorphic(pattern):
                class_of[same_graph] = len(examples)
            examples.append(pattern)
    return class_of, examples


def _factor_table(class_of: dict[Pattern, int], examples: list[Pattern]) -> Ints:
    """Return `Tables.factors`, which has a factor for each connected component of each example."""
    position_of_class = {}
    for position, graph in enumerate(GRAPHS):
        pattern = _numbered(graph.replace(" ", ""))
        position_of_class[class_of[pattern]] = position
    factors = np.full((len(examples), MOST_EDGES), _ONE)
    for row, example in enumerate(examples):
        for column, component in enumerate(_components(example)):
            factors[row, column] = position_of_class.get(class_of[component], _ZERO)
    return factors


def _moebius_table(class_of: dict[Pattern, int], examples: list[Pattern]) -> Floats:
    """Return `Tables.moebius`, by going through every way to merge the vertices of each example."""
    moebius = np.zeros((len(examples), len(examples)))
    for row, example in enumerate(examples):
        for block_of in _partitions(len(set(example))):
            block_sizes = Counter(block_of).values()
            weight = math.prod((-1) ** (k - 1) * math.factorial(k - 1) for k in block_sizes)
            merged = tuple([block_of[vertex] for vertex in example])
            moebius[row, class_of[merged]] += weight
    return moebius


def _restriction_table(class_of: dict[Pattern, int], examples: list[Pattern]) -> Ints:
    """Return `Tables.restricted`, by going through every subset of the edges of each example that has four."""
    rows = []
    for example in examples:
        edges = _edges(example)
        if len(edges) < MOST_EDGES:
            continue
        row = []
        for is_kept in product((False, True), repeat=MOST_EDGES):
            row.append(class_of[_pattern_of(compress(edges, is_kept))])
        rows.append(row)
    return np.array(rows)


@cache
def _partitions(size: int) -> list[Pattern]:
    """Return every partition of so many items into blocks, each as the number of every item's block.

    Blocks are numbered as they first appear, so two items have the partitions (0, 0) and (0, 1).
    """
    if size == 0:
        return [()]
    partitions = []
    for earlier in _partitions(size - 1):
        n_blocks = max(earlier, default=-1) + 1
        # The last item joins one of the blocks, or starts a new one.
        for block in range(n_blocks + 1):
            partitions.append((*earlier, block))
    return partitions


def _isomorphic(pattern: Pattern) -> Iterator[Pattern]:
    """Yield every pattern that is the same graph, some more than once, by reordering the edges and turning them."""
    for edges in permutations(_edges(pattern)):
        directions = [{edge, edge[::-1]} for edge in edges]
        for turned in product(*directions):
            yield _pattern_of(turned)


def _components(pattern: Pattern) -> list[Pattern]:
    """Return the connected components of a pattern, each as a pattern of its own."""
    # Each component is held as the ends of its edges. A new edge joins all the components that it touches.
    components: list[tuple[int, ...]] = []
    for edge in _edges(pattern):
        joined: tuple[int, ...] = edge
        untouched = []
        for component in components:
            if set(component) & set(edge):
                joined += component
            else:
                untouched.append(component)
        components = [*untouched, joined]
    return [_numbered(component) for component in components]


def _edges(pattern: Pattern) -> list[Edge]:
    """Return the edges of a pattern, each as its two vertices."""
    return list(zip(pattern[::2], pattern[1::2], strict=True))


def _pattern_of(edges: Iterable[Edge]) -> Pattern:
    """Return the pattern that has these edges, in this order."""
    return _numbered(chain.from_iterable(edges))


def _numbered(ends: Iterable[Hashable]) -> Pattern:
    """Return the pattern with these ends of edges, by numbering them as they first appear: "bccb" is (0, 1, 1, 0)."""
    numbers: dict[Hashable, int] = {}
    return tuple([numbers.setdefault(end, len(numbers)) for end in ends])
