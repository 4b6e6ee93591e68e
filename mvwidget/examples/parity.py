"""Examples built from fair coins, in which some variables are the parity of others."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import xor

import numpy as np
import pandas as pd

from .._checks import check_count, check_number, generator
from .._types import Ints, Seed
from .truths import sample


def _parities(
    n_samples: int, n_variables: int, rules: dict[int, Sequence[int]], rng: Seed
) -> tuple[Ints, list[list[int]]]:
    """Coins and their minimal dependent sets. Variable k, counted from 1, is the parity of `rules[k]`."""
    values = generator(rng).integers(2, size=(check_count("n_samples", n_samples, 1), n_variables))
    components: list[list[frozenset[int]]] = []
    for target, sources in rules.items():
        values[:, target - 1] = values[:, [source - 1 for source in sources]].sum(1) % 2
        relation = frozenset(i - 1 for i in (target, *sources))
        touching = [c for c in components if any(relation & other for other in c)]
        components = [c for c in components if c not in touching] + [[relation, *(r for c in touching for r in c)]]
    minimal = []
    for relations in components:
        # A sum of relations, modulo 2, is a relation too.
        sums = {reduce(xor, some) for size in range(len(relations)) for some in combinations(relations, size + 1)}
        minimal += [sorted(members) for members in sums if not any(other < members for other in sums)]
    return values, minimal


def coins(n_samples: int, n_coins: int = 2, *, rng: Seed = None) -> pd.DataFrame:
    """`n_coins` fair coins, and whether an odd number show heads. Any `n_coins` of these are independent."""
    count = check_count("n_coins", n_coins, 1)
    return sample(*_parities(n_samples, count + 1, {count + 1: range(1, count + 1)}, rng))


def tetrahedron(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Whether red, green and blue face down, on a die with a side of each and a side of all three."""
    values, dependent = _parities(n_samples, 3, {3: (1, 2)}, rng)
    return sample(values ^ [0, 0, 1], dependent)


def perturbed_coins(n_samples: int, r: float = 0.25, *, rng: Seed = None) -> pd.DataFrame:
    """Two coins and their parity, each plus `r` times a standard normal."""
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, {3: (1, 2)}, source)
    return sample(values + check_number("r", r, -np.inf) * source.standard_normal(values.shape), dependent)


def cauchy_coins(n_samples: int, r: float = 0.001, *, rng: Seed = None) -> pd.DataFrame:
    """Two coins and their parity, each plus `r` times the cube of a Cauchy variable, which has no mean."""
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, {3: (1, 2)}, source)
    return sample(values + check_number("r", r, -np.inf) * source.standard_cauchy(values.shape) ** 3, dependent)


def coin_triples(n_samples: int, n_variables: int = 18, *, rng: Seed = None) -> pd.DataFrame:
    """Independent triples, each two coins and their parity."""
    if check_count("n_variables", n_variables, 3) % 3:
        raise ValueError(f"n_variables must be a multiple of 3, not {n_variables}.")
    return sample(*_parities(n_samples, n_variables, {k: (k - 2, k - 1) for k in range(3, n_variables + 1, 3)}, rng))


def several(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Seven separate clusters, of orders 3, 4 and 5, and one independent normal variable."""
    source = generator(rng)
    firsts = {3: 1, 6: 4, 11: 7, 14: 12, 17: 15, 21: 18, 25: 22}
    values, dependent = _parities(n_samples, 26, {last: range(first, last) for last, first in firsts.items()}, source)
    values[:, [5, 13, 16]] ^= 1  # the tetrahedra
    frame = sample(values, dependent)
    frame["X26"] = source.standard_normal(n_samples)
    return frame


def star(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Two coins and their parity, three times over."""
    return sample(*_parities(n_samples, 9, {3: (1, 2)} | {k: (k - 3,) for k in range(4, 10)}, rng))


def iterated(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Ten coins, and the parities of the first two, the first five and the first nine."""
    return sample(*_parities(n_samples, 13, {11: range(1, 3), 12: range(1, 6), 13: range(1, 10)}, rng))


def ring(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Five dependent quadruples, each sharing one variable with the next. All pairs and triples are independent."""
    rules: dict[int, Sequence[int]] = {k: range(k - 3, k) for k in (4, 7, 10, 13)}
    return sample(*_parities(n_samples, 15, rules | {15: (13, 14, 1)}, rng))
