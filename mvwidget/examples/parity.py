"""Examples built from fair coins, in which some variables are the parity of others.

A coin is 0 or 1, and the parity of some coins is their sum modulo 2. Coins and their parity are dependent, although
they are independent once any one of them is left out. So no test of pairs can see a parity of two or more coins.

Each generator returns a data frame of `n_samples` rows and the variables X1, X2, …, which knows its true structure.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from .._checks import check_count, check_number, generator
from .._types import Ints, Seed
from .truths import sample

#: The positions of variables whose sum is always even.
_Relation = frozenset[int]
#: The rule by which X3 is the parity of X1 and X2.
_TRIPLE = {3: (1, 2)}


def _parities(
    n_samples: int, n_variables: int, rules: Mapping[int, Sequence[int]], rng: Seed
) -> tuple[Ints, list[list[int]]]:
    """Return values of shape (n_samples, n_variables), and the positions of their minimal dependent sets.

    The variable Xk is the parity of those that `rules[k]` numbers, or a fair coin if it has no rule. The rules count
    from 1, as the names do, and are applied in order. The positions count from 0.
    """
    values = generator(rng).integers(2, size=(check_count("n_samples", n_samples, 1), n_variables))
    relations = []
    for number, source_numbers in rules.items():
        target = number - 1
        sources = [source - 1 for source in source_numbers]
        values[:, target] = values[:, sources].sum(axis=1) % 2
        relations.append(frozenset([target, *sources]))
    # The number of sums doubles with each relation, so groups that share no variable are treated apart.
    dependent = []
    for group in _connected(relations):
        dependent += _minimal_sums(group)
    return values, dependent


def _connected(relations: Sequence[_Relation]) -> list[list[_Relation]]:
    """Split the relations into as many groups as possible, such that different groups share no variable."""
    groups: list[list[_Relation]] = []
    for relation in relations:
        joined, apart = [relation], []
        for group in groups:
            if any(relation & other for other in group):
                joined += group
            else:
                apart.append(group)
        groups = [*apart, joined]
    return groups


def _minimal_sums(relations: Sequence[_Relation]) -> list[list[int]]:
    """Return the minimal dependent sets that the relations imply.

    The sum of two relations modulo 2, which is their symmetric difference, is a relation too. A set of variables is
    dependent if it contains any such sum, so the minimal sets are the sums that contain no other.
    """
    sums: set[_Relation] = set()
    for relation in relations:
        sums |= {relation} | {relation ^ earlier for earlier in sums}
    return [sorted(variables) for variables in sums if not any(other < variables for other in sums)]


def _parity_sample(n_samples: int, n_variables: int, rules: Mapping[int, Sequence[int]], rng: Seed) -> pd.DataFrame:
    """Return the values that `_parities` draws as a data frame that knows its true structure."""
    values, dependent = _parities(n_samples, n_variables, rules, rng)
    return sample(values, dependent)


def coins(n_samples: int, n_coins: int = 2, *, rng: Seed = None) -> pd.DataFrame:
    """Draw `n_coins` fair coins, and whether an odd number show heads. Any `n_coins` of these are independent."""
    last = check_count("n_coins", n_coins, 1) + 1
    return _parity_sample(n_samples, last, {last: range(1, last)}, rng)


def tetrahedron(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw whether red, green and blue face down, on a die with a side of each and a side of all three."""
    values, dependent = _parities(n_samples, 3, _TRIPLE, rng)
    values[:, 2] ^= 1  # One colour or three face down, so the sum is odd.
    return sample(values, dependent)


def perturbed_coins(n_samples: int, r: float = 0.25, *, rng: Seed = None) -> pd.DataFrame:
    """Draw two coins and their parity, each plus `r` times a standard normal."""
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, _TRIPLE, source)
    noise = check_number("r", r, -np.inf) * source.standard_normal(values.shape)
    return sample(values + noise, dependent)


def cauchy_coins(n_samples: int, r: float = 0.001, *, rng: Seed = None) -> pd.DataFrame:
    """Draw two coins and their parity, each plus `r` times the cube of a Cauchy variable, which has no mean."""
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, _TRIPLE, source)
    noise = check_number("r", r, -np.inf) * source.standard_cauchy(values.shape) ** 3
    return sample(values + noise, dependent)


def coin_triples(n_samples: int, n_variables: int = 18, *, rng: Seed = None) -> pd.DataFrame:
    """Draw independent triples, each two coins and their parity."""
    if check_count("n_variables", n_variables, 3) % 3:
        raise ValueError(f"n_variables must be a multiple of 3, not {n_variables}.")
    rules = {k: (k - 2, k - 1) for k in range(3, n_variables + 1, 3)}
    return _parity_sample(n_samples, n_variables, rules, rng)


def several(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw seven separate clusters, of 3, 4 or 5 variables each, and one independent normal variable."""
    source = generator(rng)
    rules = {
        3: (1, 2),
        6: (4, 5),
        11: (7, 8, 9, 10),
        14: (12, 13),
        17: (15, 16),
        21: (18, 19, 20),
        25: (22, 23, 24),
    }
    values, dependent = _parities(n_samples, 26, rules, source)
    for number in (6, 14, 17):
        values[:, number - 1] ^= 1  # These three clusters have an odd sum, as `tetrahedron` does.
    frame = sample(values, dependent)
    frame["X26"] = source.standard_normal(n_samples)
    return frame


def star(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw two coins and their parity, and repeat those three variables twice more."""
    copies = {k: (k - 3,) for k in range(4, 10)}
    return _parity_sample(n_samples, 9, {**_TRIPLE, **copies}, rng)


def iterated(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw ten coins, and the parities of the first two, the first five and the first nine."""
    return _parity_sample(n_samples, 13, {11: range(1, 3), 12: range(1, 6), 13: range(1, 10)}, rng)


def ring(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw five dependent quadruples, each sharing a variable with the next. All pairs and triples are independent."""
    rules = {4: (1, 2, 3), 7: (4, 5, 6), 10: (7, 8, 9), 13: (10, 11, 12), 15: (13, 14, 1)}
    return _parity_sample(n_samples, 15, rules, rng)
