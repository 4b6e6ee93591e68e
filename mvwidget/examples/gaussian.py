"""Examples built from normal variables."""

import numpy as np
import pandas as pd

from .._checks import check_count, check_number, generator
from .._types import Floats, Ints, Seed
from .truths import sample


def _positions(n_variables: int, dimension: int = 1) -> tuple[Ints, Ints]:
    index = np.arange(check_count("n_variables", n_variables, 2) * check_count("dimension", dimension, 1))
    return index[:, None], index[None, :]


def _normal(n_samples: int, correlation: Floats, rng: Seed, dimension: int = 1) -> tuple[Floats, list[list[int]], int]:
    correlation = np.array(correlation, np.float64)
    np.fill_diagonal(correlation, 1)
    try:
        root = np.linalg.cholesky(correlation)
    except np.linalg.LinAlgError:
        raise ValueError("No normal distribution has these correlations. Move rho towards 0.") from None
    values = generator(rng).standard_normal((check_count("n_samples", n_samples, 1), len(root))) @ root.T
    return values, np.argwhere(np.triu(correlation[::dimension, ::dimension], 1)).tolist(), dimension


def _rho(rho: float) -> float:
    return check_number("rho", rho, -1, 1)


def equicorrelated(
    n_samples: int, n_variables: int = 5, *, rho: float = 0.1, dimension: int = 1, rng: Seed = None
) -> pd.DataFrame:
    """Normal variables, or vectors of this `dimension`, with correlation `rho` between all components."""
    i, j = _positions(n_variables, dimension)
    return sample(*_normal(n_samples, _rho(rho) * (i != j), rng, dimension))


def log_square(
    n_samples: int, n_variables: int = 3, *, rho: float = 0.4, dimension: int = 5, rng: Seed = None
) -> pd.DataFrame:
    """The logarithms of the squares of `equicorrelated`."""
    i, j = _positions(n_variables, dimension)
    values, dependent, _ = _normal(n_samples, _rho(rho) * (i != j), rng, dimension)
    return sample(np.log(values**2), dependent, dimension)


def autoregressive(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Normal variables with correlation `rho`^|i − j|."""
    i, j = _positions(n_variables)
    return sample(*_normal(n_samples, _rho(rho) ** np.abs(i - j), rng))


def band(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Normal variables, each with correlation `rho` to its two neighbours on either side."""
    i, j = _positions(n_variables)
    return sample(*_normal(n_samples, _rho(rho) * (np.abs(i - j) < 3), rng))


def block(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Normal variables in independent blocks of five, with correlation `rho` inside a block."""
    i, j = _positions(n_variables)
    return sample(*_normal(n_samples, _rho(rho) * (i // 5 == j // 5), rng))


def dependogram(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Five standard normals: X1 has the sign of X2·X3, and X4 and X5 have correlation ½."""
    values = generator(rng).standard_normal((check_count("n_samples", n_samples, 1), 5))
    values[:, 0] = np.abs(values[:, 0]) * np.sign(values[:, 1] * values[:, 2])
    values[:, 4] = (values[:, 3] + np.sqrt(3) * values[:, 4]) / 2
    return sample(values, [(3, 4), (0, 1, 2)])


def chain(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """X1 → X2 → X3 → …: each is `rho` times the one before, plus noise. Only neighbours are linked directly."""
    i, j = _positions(n_variables)
    values, dependent, _ = _normal(n_samples, _rho(rho) ** np.abs(i - j), rng)
    return sample(values, dependent, direct=[(k, k + 1) for k in range(n_variables - 1)])


def common_cause(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """Each of X2, X3, … is `rho` times X1, plus noise. They are linked directly only to X1."""
    i, j = _positions(n_variables)
    values, dependent, _ = _normal(n_samples, _rho(rho) ** np.where(i * j, 2, 1), rng)
    return sample(values, dependent, direct=[(0, k) for k in range(1, n_variables)])
