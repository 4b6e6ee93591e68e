"""Distance multicorrelation (Böttcher 2020): multivariance with each matrix divided by one of its norms.

Let 𝒜ᵢ be the doubly centred N × N matrix of the distances between the rows of variable i. The squared multicorrelation
of m variables is the mean entry of the entrywise product of their 𝒜ᵢ/‖𝒜ᵢ‖, where ‖𝒜‖ = (mean |𝒜|^m)^(1/m) is the norm
of order m. That gives ℛ², and the same without the absolute value gives Mcor². The bias-corrected versions take the
U-centred matrices of Székely and Rizzo (2014), leave out their diagonals, and divide sums by N(N − 3) in place of N².

A variable's levels are its distinct values. A `Centred` has a row and a column for each level, and its `metric` has
the number of rows of each level in `counts`, and the level of each row in `codes`. `Steps[X]` is a generator that
yields its progress and returns an X.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Unpack

import numpy as np
from scipy.special import logsumexp

from .._checks import check_choice, check_flag
from .._steps import Progress, Steps, finish, subtask
from .._types import Floats
from .distances.centred import Centred
from .distances.metric import strips
from .kernels import cost
from .kernels.norms import norm, u_norm, u_product
from .kernels.scan import scan
from .kernels.tuples import combinations
from .measures import DataOptions, centred_of, check_order, check_size, from_log
from .totals import SubsetSum

KINDS = ("joint", "total", "total_lower", "total_upper")

#: Pairs take the closed forms of their norms only from this many rows on, since fewer are quick in any case.
_LEAST_CLOSED_ROWS = 100
#: That route lists all the pairs, and is taken for at most this many variables.
_MOST_CLOSED_VARIABLES = 2000
#: Beside a far outlier, U-centring leaves so little of a matrix that the closed form loses digits. It must leave more
#: than this share of the norm, unless there are more than so many rows.
_LEAST_U_SHARE = 0.01
_ALWAYS_CLOSED_ROWS = 20_000
#: An entry of a normalized matrix, or a sum as a share of the sizes of its terms, is rounding error below this.
_ROUNDING = 1e-12


class _Term(NamedTuple):
    """Some of the subsets over which a multicorrelation is averaged, which are all scaled by norms of one order."""

    #: The numbers of variables in those subsets.
    sizes: range
    norm_order: int


class _Square(NamedTuple):
    """A squared multicorrelation, as sign·exp(log), since a product of many matrices can overflow."""

    sign: float
    log: float


def multicorrelation(
    data: Any,
    *,
    kind: str | int = "joint",
    normalize: bool = True,
    bias_corrected: bool = False,
    scale: str = "root",
    **options: Unpack[DataOptions],
) -> float:
    """Return the distance multicorrelation, which is multivariance scaled as a correlation is.

    For two variables it is their distance correlation. See :ref:`docs/methods:Multivariance`.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    kind : {"joint", "total", "total_lower", "total_upper"} or int, default "joint"
        Which subsets of the variables to measure. "joint" takes all the variables together. A number m takes the mean
        over all subsets of m, and "total" that over all subsets. "total_lower" and "total_upper" are quick bounds on
        the total. See :ref:`docs/api:Three meanings of kind`.
    normalize : bool, default True
        True gives the paper's ℛ, which lies between 0 and 1. False gives its Mcor, which is 1 for copies of one
        variable. They differ only for subsets of an odd size.
    bias_corrected : bool, default False
        Whether to use U-centred matrices, which take out what chance gives in a small sample. The square can then be
        negative, and its root keeps the sign.
    scale : {"root", "squared"}, default "root"
        Whether to return the multicorrelation itself, or its square.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    float
        The multicorrelation, or its square.

    Examples
    --------
    >>> import mvwidget as mv
    >>> round(mv.multicorrelation({"x": [1, 2, 3, 5], "y": [10, 8, 6, 2]}), 6)
    1.0
    """
    check_flag("normalize", normalize)
    check_flag("bias_corrected", bias_corrected)
    check_choice("scale", scale, ("root", "squared"))
    if isinstance(kind, str):
        check_choice("kind, unless it is an order,", kind, KINDS)
    centred = centred_of(data, options)
    terms = _terms(kind, len(centred))
    is_of_pairs = terms == [_Term(range(2, 3), norm_order=2)]
    if is_of_pairs and _suits_closed_norms(centred, bias_corrected):
        square = finish(_square_of_pairs(centred, bias_corrected), bar=True)
    else:
        square = finish(_square(centred, terms, absolute=normalize, bias_corrected=bias_corrected), bar=True)
    # Only a bias-corrected square is reported when it is negative.
    if square.sign == 0 or (square.sign < 0 and not bias_corrected):
        return 0.0
    return square.sign * from_log(square.log / 2 if scale == "root" else square.log)


def _terms(kind: str | int, n_variables: int) -> list[_Term]:
    """Return the subsets that this kind of multicorrelation averages over, grouped by the order of their norms."""
    all_sizes = range(2, n_variables + 1)
    if kind == "total":
        return [_Term(range(size, size + 1), norm_order=size) for size in all_sizes]
    # A norm grows with its order, so one order for all the subsets gives a bound on the total.
    if kind == "total_lower":
        return [_Term(all_sizes, norm_order=n_variables)]
    if kind == "total_upper":
        return [_Term(all_sizes, norm_order=2)]
    size = n_variables if kind == "joint" else check_order(kind, n_variables, "kind")
    return [_Term(range(size, size + 1), norm_order=size)]


def _suits_closed_norms(centred: Sequence[Centred], bias_corrected: bool) -> bool:
    """Return whether `_square_of_pairs`, whose norms do not go through all the entries, is the route to take."""
    n_samples = len(centred[0].metric.codes)
    if len(centred) > _MOST_CLOSED_VARIABLES or n_samples < _LEAST_CLOSED_ROWS:
        return False
    if not bias_corrected or n_samples > _ALWAYS_CLOSED_ROWS:
        return True
    return all(u_norm(matrix) > _LEAST_U_SHARE * norm(matrix) for matrix in centred)


def _square_of_pairs(centred: Sequence[Centred], bias_corrected: bool) -> Steps[_Square]:
    """Return the mean squared distance correlation of all pairs, from their statistics and closed forms of the norms.

    For a pair with the matrices 𝒜 and ℬ, it is Σ 𝒜∘ℬ/√(Σ 𝒜²·Σ ℬ²), with sums over all the entries.
    """
    n_samples = len(centred[0].metric.codes)
    pairs = combinations(len(centred), 2)
    plan = cost.plan_scan([matrix.metric for matrix in centred], pairs)
    check_size(plan.work, n_samples)
    # The scan gives Σ 𝒜∘ℬ/N, with a row for each arrangement of the data. Here there is only the observed one.
    statistics = yield from scan(centred, pairs, plan.paths)
    product_sums = n_samples * statistics[0]
    if bias_corrected:
        # The sums for the U-centred matrices follow from those above, and from the products of the diagonals.
        diagonals = np.array([2 * matrix.offset[matrix.metric.codes] for matrix in centred])
        diagonal_sums = (diagonals @ diagonals.T)[pairs[:, 0], pairs[:, 1]]
        product_sums = u_product(product_sums, diagonal_sums, n_samples)
        norms = np.array([u_norm(matrix) for matrix in centred])
    else:
        norms = np.array([norm(matrix) for matrix in centred])
    # A matrix of norm 0 has the correlation 0 with any other.
    norms[norms == 0] = np.inf
    mean = float(np.mean(product_sums / norms[pairs].prod(1)))
    if mean == 0:
        return _Square(0.0, -math.inf)
    return _Square(float(np.sign(mean)), math.log(abs(mean)))


def _square(centred: Sequence[Centred], terms: list[_Term], *, absolute: bool, bias_corrected: bool) -> Steps[_Square]:
    """Return the mean squared multicorrelation of all the subsets in `terms`. `absolute` gives ℛ², and not Mcor²."""
    n_variables = len(centred)
    n_samples = len(centred[0].metric.codes)
    check_size(sum(cost.of_multicorrelation(n_samples, n_variables, term.norm_order) for term in terms), n_samples)
    diagonal = not bias_corrected
    divisor = n_samples * n_samples
    if bias_corrected:
        centred = [matrix.u_centred() for matrix in centred]
        divisor = n_samples * (n_samples - 3)

    # Each term's sum over its subsets and their entries, divided by N. The first stands for 0, in case no other comes.
    signs, logs = [0.0], [0.0]
    for done, term in enumerate(terms):
        norms = np.empty(n_variables)
        for i, matrix in enumerate(centred):
            norms[i] = yield from _norm(matrix, term.norm_order, divisor, absolute=absolute, diagonal=diagonal)
        # The paper sets a matrix of norm 0 to 0, which removes every subset that holds it.
        kept = [matrix for matrix, its_norm in zip(centred, norms, strict=True) if its_norm > 0]
        sizes = range(term.sizes[0], min(term.sizes[-1], len(kept)) + 1)
        if not sizes:
            continue
        # Weighing each matrix by 1/norm divides it by its norm. The total weight then turns the average into the sum.
        metrics = [matrix.metric for matrix in kept]
        subsets = SubsetSum(metrics, sizes, log_weights=-np.log(norms[norms > 0]), diagonal=diagonal)
        average = yield from subtask(subsets.statistic(kept), done / len(terms), 1 / len(terms))
        signs.append(average.sign[0])
        logs.append(average.log[0] + subsets.average.log_weight)

    n_subsets = 0
    for term in terms:
        n_subsets += sum(math.comb(n_variables, size) for size in term.sizes)
    log_sum, sign = logsumexp(logs, b=signs, return_sign=True)
    return _Square(float(sign), float(log_sum) + math.log(n_samples / divisor) - math.log(n_subsets))


def _norm(matrix: Centred, order: int, divisor: int, *, absolute: bool, diagonal: bool) -> Steps[float]:
    """Return (Σ 𝒜^order / divisor)^(1/order), or 0 if the sum is rounding error or is not positive.

    The sum is over all pairs of rows, and takes a row with itself only with `diagonal`. With `absolute`, it is of
    |𝒜|^order. The matrix is read a strip of levels at a time, and each strip is measured in units of its peak, which is
    its largest absolute entry, so that high powers do not overflow.
    """
    counts = matrix.metric.counts
    levels = np.arange(matrix.metric.n_levels)
    keeps_signs = order % 2 == 1 and not absolute
    peaks, absolute_sums, power_sums = [], [], []
    for strip in strips(len(levels)):
        # An entry between two levels stands for this many pairs of rows.
        n_pairs: Floats = counts[strip, None] * counts
        if not diagonal:
            n_pairs[levels[strip] - strip.start, levels[strip]] -= counts[strip]
        entries = np.where(n_pairs > 0, matrix.strip(strip), 0)
        strip_peak = np.abs(entries).max()
        absolute_powers = n_pairs * np.abs(entries / (strip_peak or 1)) ** order
        absolute_sum = absolute_powers.sum()
        peaks.append(strip_peak)
        absolute_sums.append(absolute_sum)
        power_sums.append(np.sum(absolute_powers * np.sign(entries)) if keeps_signs else absolute_sum)
        yield Progress(strip.stop / len(levels))
    peak = max(peaks)
    if peak < _ROUNDING:
        return 0.0
    to_common_unit = (np.array(peaks) / peak) ** order
    power_sum = np.dot(to_common_unit, power_sums)
    if power_sum <= _ROUNDING * np.dot(to_common_unit, absolute_sums):
        return 0.0
    return float(peak * (power_sum / divisor) ** (1 / order))
