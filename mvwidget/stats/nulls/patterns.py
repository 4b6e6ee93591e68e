"""The combinatorics of exact permutation moments.

The r-th power of Σ_jk Π_i A_i[j, k] sums over 2r indices. Their pattern of equalities is a
multigraph with r edges, and the mean of a product of entries under random permutation depends on
that pattern alone. With T = Σ_jk Π_i A_i[j, k] / N, and |σ| the number of vertices of a pattern σ,

    E[T^r] = N^(−r) Σ_σ N(N−1)…(N−|σ|+1) Π_i m_i(σ),

where m_i(σ) is the mean over distinct indices of σ's product of entries of A_i. A sum over distinct
indices follows from the free sums F of the patterns τ that merge vertices of σ, by Möbius inversion:

    N(N−1)…(N−|σ|+1)·m(σ) = Σ_τ F(τ) Π_blocks (−1)^(k−1)·(k−1)!,   for blocks of k merged vertices.

F(τ) is the product, over the components of τ, of the sums in `kernels.invariants`.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import permutations, product
from typing import TypeAlias

import numpy as np

from ..._types import Floats, Ints

#: The ends of the edges, in pairs; vertices are numbered as they first appear.
Pattern: TypeAlias = tuple[int, ...]

#: The connected multigraphs of at most four edges with no vertex of degree one.
GRAPHS = (
    "aa",
    *("aa aa", "ab ab"),
    *("aa aa aa", "aa ab ab", "aa ab bb", "ab ab ab", "ab bc ca"),
    *("aa aa aa aa", "aa aa ab ab", "aa ab ab bb", "aa aa ab bb", "aa ab ab ab", "ab ab ab ab"),
    *("aa ab bc ca", "ab ab bc ca", "ab ab bc bc", "aa ab bc cc", "ab ab bc cc", "ab bc cd da"),
)


def _numbered(ends: Iterator[object] | Pattern) -> Pattern:
    numbers: dict[object, int] = {}
    return tuple([numbers.setdefault(end, len(numbers)) for end in ends])


@cache
def _partitions(size: int) -> list[Pattern]:
    if size == 0:
        return [()]
    return [(*start, block) for start in _partitions(size - 1) for block in range(max(start, default=-1) + 2)]


def _edges(pattern: Pattern) -> list[tuple[int, int]]:
    return list(zip(pattern[::2], pattern[1::2], strict=True))


def _components(pattern: Pattern) -> list[Pattern]:
    groups: list[Pattern] = []
    for edge in _edges(pattern):
        touching = [group for group in groups if set(group) & set(edge)]
        groups = [group for group in groups if group not in touching] + [sum(touching, edge)]
    return [_numbered(group) for group in groups]


@dataclass(frozen=True)
class Tables:
    """One entry per class of isomorphic patterns, from no edges to four."""

    n_edges: Ints
    n_vertices: Ints
    #: How many patterns the class holds.
    size: Floats
    #: The free sum as a product of invariants: positions in GRAPHS, padded with one past its end
    #: for a factor 1, and two past for a factor 0.
    factors: Ints
    #: Turns free sums into sums over distinct indices.
    moebius: Floats
    #: For each four-edge class and each subset of its edges, the class of what remains.
    restricted: Ints


@cache
def tables() -> Tables:
    class_of: dict[Pattern, int] = {}
    examples: list[Pattern] = []
    for pattern in (pattern for r in range(5) for pattern in _partitions(2 * r)):
        if pattern not in class_of:
            for edges in permutations(_edges(pattern)):
                for turned in product(*({edge, edge[::-1]} for edge in edges)):
                    class_of[_numbered(sum(turned, ()))] = len(examples)
            examples.append(pattern)
    n_vertices = [len(set(pattern)) for pattern in examples]

    # Rows of A sum to zero, so every graph that is not listed has a free sum of zero.
    position = {class_of[_numbered(iter(graph.replace(" ", "")))]: i for i, graph in enumerate(GRAPHS)}
    factors = np.full((len(examples), 4), len(GRAPHS))
    moebius = np.zeros((len(examples), len(examples)))
    for row, pattern in enumerate(examples):
        for column, component in enumerate(_components(pattern)):
            factors[row, column] = position.get(class_of[component], len(GRAPHS) + 1)
        for merge in _partitions(n_vertices[row]):
            weight = math.prod((-1) ** (k - 1) * math.factorial(k - 1) for k in Counter(merge).values())
            moebius[row, class_of[tuple([merge[end] for end in pattern])]] += weight

    restricted = [
        [
            class_of[_numbered(end for edge, keep in zip(_edges(pattern), kept, strict=True) if keep for end in edge)]
            for kept in product((False, True), repeat=4)
        ]
        for pattern in examples
        if len(pattern) == 8
    ]
    return Tables(
        n_edges=np.array([len(pattern) // 2 for pattern in examples]),
        n_vertices=np.array(n_vertices),
        size=np.bincount(list(class_of.values())).astype(np.float64),
        factors=factors,
        moebius=moebius,
        restricted=np.array(restricted),
    )


@lru_cache(256)
def n_choices(n_samples: int) -> Floats:
    """For each class, the ways to give its vertices distinct rows: N(N−1)…"""
    return np.array([float(math.perm(n_samples, k)) for k in range(9)])[tables().n_vertices]


def pattern_means(invariants: Floats, n_samples: int) -> Floats:
    """Each class's mean product over distinct indices, from the free sums over GRAPHS. Both have a row a member."""
    free = np.column_stack([invariants, np.tile([1.0, 0.0], (len(invariants), 1))])[:, tables().factors].prod(2)
    choices = n_choices(n_samples)
    return np.where(choices > 0, free @ tables().moebius.T / np.maximum(choices, 1), 0.0)
