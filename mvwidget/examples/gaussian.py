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
    """Draw normal variables that all have the same correlation with each other.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 5
        The number of variables, at least 2.
    rho : float, default 0.1
        The correlation between any two components.
    dimension : int, default 1
        The number of components of each variable. With more than one, the variables are vectors.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.equicorrelated(5000, 3, rho=0.5, rng=0).corr().round(1)
         X1   X2   X3
    X1  1.0  0.5  0.5
    X2  0.5  1.0  0.5
    X3  0.5  0.5  1.0
    """
    i, j = _matrix_indices(n_variables, dimension)
    correlation = np.where(i == j, 1, _checked_rho(rho))
    return _normal_sample(n_samples, correlation, rng, dimension=dimension)


def log_square(
    n_samples: int, n_variables: int = 3, *, rho: float = 0.4, dimension: int = 5, rng: Seed = None
) -> pd.DataFrame:
    """Draw log(x²) for each component x of `equicorrelated`.

    The dependence is then much harder to see in correlations.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 3
        The number of variables, at least 2.
    rho : float, default 0.4
        The correlation between any two components, before the logarithm is taken.
    dimension : int, default 5
        The number of components of each variable. With more than one, the variables are vectors.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.log_square(50, rng=0).shape  # three vectors of five components
    (50, 15)
    """
    i, j = _matrix_indices(n_variables, dimension)
    correlation = np.where(i == j, 1, _checked_rho(rho))
    values = _draw_normal(n_samples, correlation, rng)
    return sample(np.log(values**2), _correlated_pairs(correlation, dimension), dimension)


def autoregressive(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables whose correlation fades with the distance between their columns.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 10
        The number of variables, at least 2.
    rho : float, default 0.25
        The correlation of neighbours. That of variables k columns apart is its k-th power.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.autoregressive(5000, 3, rho=0.7, rng=0).corr().round(1)
         X1   X2   X3
    X1  1.0  0.7  0.5
    X2  0.7  1.0  0.7
    X3  0.5  0.7  1.0
    """
    i, j = _matrix_indices(n_variables)
    return _normal_sample(n_samples, _checked_rho(rho) ** np.abs(i - j), rng)


def band(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables, each of which correlates with its two neighbours on either side.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 10
        The number of variables, at least 2.
    rho : float, default 0.25
        The correlation of variables that are one or two columns apart.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.band(5000, 4, rho=0.3, rng=0).corr().round(1).abs()
         X1   X2   X3   X4
    X1  1.0  0.3  0.3  0.0
    X2  0.3  1.0  0.3  0.3
    X3  0.3  0.3  1.0  0.3
    X4  0.0  0.3  0.3  1.0
    """
    i, j = _matrix_indices(n_variables)
    correlation = np.where(np.abs(i - j) <= _BAND_WIDTH, _checked_rho(rho), 0)
    return _normal_sample(n_samples, correlation, rng)


def block(n_samples: int, n_variables: int = 10, *, rho: float = 0.25, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables in independent blocks of five.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 10
        The number of variables, at least 2.
    rho : float, default 0.25
        The correlation of any two variables in the same block.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.block(50, rng=0)
    >>> len(mv.examples.truth(sample, structure="full"))  # ten pairs in each of two blocks
    20
    """
    i, j = _matrix_indices(n_variables)
    correlation = np.where(i // _BLOCK_SIZE == j // _BLOCK_SIZE, _checked_rho(rho), 0)
    return _normal_sample(n_samples, correlation, rng)


def dependogram(n_samples: int, *, rng: Seed = None) -> pd.DataFrame:
    """Draw five standard normal variables, with one dependent pair and one dependent triple.

    X4 and X5 have correlation ½. X1 has the sign of X2·X3, so those three are dependent, although each pair of them is
    independent.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1 to X5. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.dependogram(50, rng=0)
    >>> mv.examples.truth(sample, structure="full")
    [(('X4',), ('X5',)), (('X1',), ('X2',), ('X3',))]
    """
    x1, x2, x3, x4, x5 = generator(rng).standard_normal((check_count("n_samples", n_samples, 1), 5)).T
    x1 = np.abs(x1) * np.sign(x2 * x3)
    x5 = (x4 + np.sqrt(3) * x5) / 2
    return sample(np.column_stack([x1, x2, x3, x4, x5]), dependent=[(3, 4), (0, 1, 2)])


def chain(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """Draw a chain of normal variables, in which X1 acts on X2, X2 on X3, and so on.

    All pairs are dependent, but only neighbours are linked directly.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 4
        The number of variables, at least 2.
    rho : float, default 0.8
        Each variable is this multiple of the one before it, plus noise.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.chain(50, 3, rng=0)
    >>> mv.examples.truth(sample, structure="direct")
    [(('X1',), ('X2',)), (('X2',), ('X3',))]
    """
    i, j = _matrix_indices(n_variables)
    correlation = _checked_rho(rho) ** np.abs(i - j)
    return _normal_sample(n_samples, correlation, rng, direct=[(k, k + 1) for k in range(n_variables - 1)])


def common_cause(n_samples: int, n_variables: int = 4, *, rho: float = 0.8, rng: Seed = None) -> pd.DataFrame:
    """Draw normal variables, of which X1 acts on all the others.

    All pairs are dependent, but only those with X1 are linked directly.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_variables : int, default 4
        The number of variables, at least 2.
    rho : float, default 0.8
        Each other variable is this multiple of X1, plus noise.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same sample each time.

    Returns
    -------
    pandas.DataFrame
        The sample, with the variables X1, X2 and so on. `truth` gives its true findings.

    Examples
    --------
    >>> import mvwidget as mv
    >>> sample = mv.examples.common_cause(50, 3, rng=0)
    >>> mv.examples.truth(sample, structure="direct")
    [(('X1',), ('X2',)), (('X1',), ('X3',))]
    """
    i, j = _matrix_indices(n_variables)
    links_apart = np.where((i == 0) | (j == 0), 1, 2)
    correlation = _checked_rho(rho) ** links_apart
    return _normal_sample(n_samples, correlation, rng, direct=[(0, k) for k in range(1, n_variables)])
