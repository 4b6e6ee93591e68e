"""The paper's definitions in plain NumPy: whole matrices, one product per tuple, statistics only.

The benchmarks time the package against these, and the tests check it against them.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np


def distances(values: np.ndarray) -> np.ndarray:
    if values.ndim == 1:
        return np.abs(values[:, None] - values[None, :])
    return np.sqrt(((values[:, None] - values[None, :]) ** 2).sum(-1))


def centred(distance: np.ndarray, *, normalize: bool = True) -> np.ndarray:
    means = distance.mean(0)
    matrix = means[:, None] + means[None, :] - distance - means.mean()
    return matrix / (means.mean() or 1) if normalize else matrix


def matrices(data: np.ndarray) -> list[np.ndarray]:
    return [centred(distances(column)) for column in np.asarray(data, dtype=float).T]


def statistic(members: Sequence[np.ndarray]) -> float:
    return float(reduce(np.multiply, members).sum() / len(members[0]))


def statistics(members: Sequence[np.ndarray], tuples: Iterable[Sequence[int]]) -> np.ndarray:
    return np.array([statistic([members[i] for i in chosen]) for chosen in tuples])


def total(members: Sequence[np.ndarray]) -> float:
    n, product = len(members), reduce(np.multiply, (1 + matrix for matrix in members))
    return float(len(product) * (product.mean() - 1) / (2**n - n - 1))


def permuted_statistics(members: Sequence[np.ndarray], tuples: Sequence[Sequence[int]], count: int) -> np.ndarray:
    rng, result = np.random.default_rng(0), []
    for _ in range(count):
        orders = [rng.permutation(len(matrix)) for matrix in members]
        result.append(statistics([m[order][:, order] for m, order in zip(members, orders, strict=True)], tuples))
    return np.array(result)
