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
    """Draw fair coins, and their parity: whether an odd number of them show heads.

    The variables are dependent, but are independent once any one of them is left out.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_coins : int, default 2
        The number of coins. There is one more variable than this.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample of 0s and 1s, with the parity in its last column. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.coins(4, rng=0)
       X1  X2  X3
    0   1   1   0
    1   0   0   0
    2   0   0   0
    3   1   1   0
    """
    last = check_count("n_coins", n_coins, 1) + 1
    return _parity_sample(n_samples, last, {last: range(1, last)}, rng)


def tetrahedron(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw whether red, green and blue face down, on a die with four sides.

    The die has a side of each colour, and a side of all three. Any two colours are independent, but the three are not.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X3. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.tetrahedron(4, rng=0)
       X1  X2  X3
    0   1   1   1
    1   0   0   1
    2   0   0   1
    3   1   1   1
    """
    values, dependent = _parities(n_samples, 3, _TRIPLE, rng)
    values[:, 2] ^= 1  # One colour or three face down, so the sum is odd.
    return sample(values, dependent)


def perturbed_coins(n_samples: int, r: float = 0.25, *, rng: Seed = None) -> pd.DataFrame:
    """Draw two coins and their parity, each with normal noise added.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    r : float, default 0.25
        The standard deviation of the noise.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X3. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.perturbed_coins(2, r=0.1, rng=0).round(2)
         X1    X2    X3
    0  1.01  0.95  0.04
    1  0.13  0.09 -0.07
    """
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, _TRIPLE, source)
    noise = check_number("r", r, -np.inf) * source.standard_normal(values.shape)
    return sample(values + noise, dependent)


def cauchy_coins(n_samples: int, r: float = 0.001, *, rng: Seed = None) -> pd.DataFrame:
    """Draw two coins and their parity, each with very heavy-tailed noise added.

    The noise is the cube of a Cauchy variable, and so has no mean. A few values are enormous.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    r : float, default 0.001
        The factor by which the noise is multiplied.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X3. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.cauchy_coins(50, rng=0)
    >>> mv.examples.truth(sample)
    [(('X1',), ('X2',), ('X3',))]
    """
    source = generator(rng)
    values, dependent = _parities(n_samples, 3, _TRIPLE, source)
    noise = check_number("r", r, -np.inf) * source.standard_cauchy(values.shape) ** 3
    return sample(values + noise, dependent)


def coin_triples(n_samples: int, n_variables: int = 18, *, rng: Seed = None) -> pd.DataFrame:
    """Draw independent triples, each of which is two coins and their parity.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 18
        The number of variables, which must be a multiple of 3.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.coin_triples(50, 6, rng=0)
    >>> mv.examples.truth(sample)
    [(('X1',), ('X2',), ('X3',)), (('X4',), ('X5',), ('X6',))]
    """
    if check_count("n_variables", n_variables, 3) % 3:
        raise ValueError(f"n_variables must be a multiple of 3, not {n_variables}.")
    rules = {k: (k - 2, k - 1) for k in range(3, n_variables + 1, 3)}
    return _parity_sample(n_samples, n_variables, rules, rng)


def several(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw seven separate clusters of coins, and one independent normal variable.

    Each cluster has 3, 4 or 5 variables, which are dependent only all together.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X26. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.several(50, rng=0)
    >>> [len(parts) for parts in mv.examples.truth(sample)]
    [3, 3, 3, 3, 4, 4, 5]
    """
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
    """Draw two coins and their parity, and repeat those three variables twice more.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X9. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.star(50, rng=0)
    >>> mv.examples.truth(sample)[-1]  # The three clusters of copies depend on each other.
    (('X1', 'X4', 'X7'), ('X2', 'X5', 'X8'), ('X3', 'X6', 'X9'))
    """
    copies = {k: (k - 3,) for k in range(4, 10)}
    return _parity_sample(n_samples, 9, {**_TRIPLE, **copies}, rng)


def iterated(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw ten coins, and the parities of the first two, the first five and the first nine.

    A clustered search finds them one after another, and each finding builds on the cluster before it.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X13. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.iterated(50, rng=0)
    >>> [len(parts) for parts in mv.examples.truth(sample)]
    [3, 5, 6]
    """
    return _parity_sample(n_samples, 13, {11: range(1, 3), 12: range(1, 6), 13: range(1, 10)}, rng)


def ring(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw five dependent sets of four coins, each of which shares a coin with the next.

    All pairs and all triples are independent.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X15. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.ring(50, rng=0)
    >>> [len(parts) for parts in mv.examples.truth(sample)]
    [4, 4, 4, 4, 4]
    """
    rules = {4: (1, 2, 3), 7: (4, 5, 6), 10: (7, 8, 9), 13: (10, 11, 12), 15: (13, 14, 1)}
    return _parity_sample(n_samples, 15, rules, rng)
