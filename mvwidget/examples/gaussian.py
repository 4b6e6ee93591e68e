"""Examples built from standard normal variables.

Each generator returns a data frame of `n_samples` rows and the variables X1, X2, …, which knows its true structure.
Jointly normal variables are independent once they are uncorrelated, so their only minimal dependent sets are the
correlated pairs.
"""

import numpy as np
import pandas as pd

from .._checks import check_count, check_number, generator
from .._types import Floats, Ints, Seed
from .truths import sample

#: How far the correlations reach in `band`, and how many variables `block` has in a block.
_BAND_WIDTH = 2
_BLOCK_SIZE = 5


def _matrix_indices(n_variables: int, dimension: int = 1) -> tuple[Ints, Ints]:
    """Return the row and column indices of the correlation matrix of all components, with shapes (n, 1) and (1, n)."""
    n_components = check_count("n_variables", n_variables, 2) * check_count("dimension", dimension, 1)
    index = np.arange(n_components)
    return index[:, None], index[None, :]


def _checked_rho(rho: float) -> float:
    return check_number("rho", rho, -1, 1)


def _draw_normal(n_samples: int, correlation: Floats, rng: Seed) -> Floats:
    """Draw rows of standard normals with this correlation matrix. Its diagonal is taken to be 1, whatever it holds."""
    correlation = np.array(correlation, np.float64)
    np.fill_diagonal(correlation, 1)
    try:
        root = np.linalg.cholesky(correlation)
    except np.linalg.LinAlgError:
        raise ValueError("No normal distribution has these correlations. Move rho towards 0.") from None
    independent = generator(rng).standard_normal((check_count("n_samples", n_samples, 1), len(root)))
    return np.asarray(independent @ root.T)


def _correlated_pairs(correlation: Floats, dimension: int = 1) -> list[list[int]]:
    """Return the pairs [i, j], with i < j, of variables that are correlated. A vector goes by its first component."""
    between_variables = correlation[::dimension, ::dimension]
    pairs: list[list[int]] = np.argwhere(np.triu(between_variables, 1)).tolist()
    return pairs


def _normal_sample(
    n_samples: int, correlation: Floats, rng: Seed, *, dimension: int = 1, direct: list[tuple[int, int]] | None = None
) -> pd.DataFrame:
    """Draw normal variables as a data frame that knows its correlated pairs, and perhaps which of those are direct."""
    values = _draw_normal(n_samples, correlation, rng)
    return sample(values, _correlated_pairs(correlation, dimension), dimension, direct)


def equicorrelated(
    n_samples: int, n_variables: int = 5, *, rho: float = 0.1, dimension: int = 1, rng: Seed = None
) -> pd.DataFrame:
    """Draw normal variables, or vectors of this `dimension`, with correlation `rho` between all components."""
    i, j = _matrix_indices(n_variables, dimension)
    correlation = np.where(i == j, 1, _checked_rho(rho))
    return _normal_sample(n_samples, correlation, rng, dimension=dimension)


def log_square(
    n_samples: int, n_variables: int = 3, *, rho: float = 0.4, dimension: int = 5, rng: Seed = None
) -> pd.DataFrame:
    """Draw log(x²) for each component x of `equicorrelated`."""
    i, j = _matrix_indices(n_variables, dimension)
    correlation = np.where(i == j, 1, _checked_rho(rho))
    values = _draw_normal(n_samples, correlation, rng)
    return sample(np.log(values**2), _correlated_pairs(correlation, dimension), dimension)


def autoregressive(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables, of which Xi and Xj have correlation `rho`^|i − j|."""
    i, j = _matrix_indices(n_variables)
    return _normal_sample(n_samples, _checked_rho(rho) ** np.abs(i - j), rng)


def band(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables, each with correlation `rho` to its two neighbours on either side."""
    i, j = _matrix_indices(n_variables)
    correlation = np.where(np.abs(i - j) <= _BAND_WIDTH, _checked_rho(rho), 0)
    return _normal_sample(n_samples, correlation, rng)


def block(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables in independent blocks of five, with correlation `rho` inside a block."""
    i, j = _matrix_indices(n_variables)
    correlation = np.where(i // _BLOCK_SIZE == j // _BLOCK_SIZE, _checked_rho(rho), 0)
    return _normal_sample(n_samples, correlation, rng)


def dependogram(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw five standard normals: X1 has the sign of X2·X3, and X4 and X5 have correlation ½.

    The first three are not jointly normal. They are dependent, although each pair of them is independent.
    """
    x1, x2, x3, x4, x5 = generator(rng).standard_normal((check_count("n_samples", n_samples, 1), 5)).T
    x1 = np.abs(x1) * np.sign(x2 * x3)
    x5 = (x4 + np.sqrt(3) * x5) / 2
    return sample(np.column_stack([x1, x2, x3, x4, x5]), dependent=[(3, 4), (0, 1, 2)])


def chain(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """Draw X1 → X2 → X3 → …: each is `rho` times the one before, plus noise. Only neighbours are linked directly."""
    i, j = _matrix_indices(n_variables)
    correlation = _checked_rho(rho) ** np.abs(i - j)
    return _normal_sample(n_samples, correlation, rng, direct=[(k, k + 1) for k in range(n_variables - 1)])


def common_cause(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """Draw X1, and X2, X3, … that are each `rho` times X1, plus noise. They are linked directly only to X1."""
    i, j = _matrix_indices(n_variables)
    links_apart = np.where((i == 0) | (j == 0), 1, 2)
    correlation = _checked_rho(rho) ** links_apart
    return _normal_sample(n_samples, correlation, rng, direct=[(0, k) for k in range(1, n_variables)])
