"""Multicorrelations: multivariance with each matrix divided by one of its norms."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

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


def multicorrelation(
    data: Any,
    *,
    kind: str | int = "joint",
    normalize: bool = True,
    bias_corrected: bool = False,
    scale: str = "root",
    **options: Unpack[DataOptions],
) -> float:
    """Distance multicorrelation. For two variables it is distance correlation.

    Parameters
    ----------
    kind
        "joint" for all variables together; an order m for the mean over all subsets of m; "total"
        for the mean over all subsets; "total_lower" or "total_upper" for quick bounds on that.
    normalize
        True gives ℛ, which lies in [0, 1]. False gives Mcor, which is 1 for copies of one
        variable. They differ only at odd orders.
    bias_corrected
        Use U-centred matrices. The square can then be negative, and its root keeps the sign.
    scale
        "root" or "squared".
    **options
        As in `multivariance`.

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
    n = len(centred)
    # Each term: the sizes of its subsets, and the order of the norm that scales them.
    if kind == "total":
        terms = [(range(m, m + 1), m) for m in range(2, n + 1)]
    elif kind in ("total_lower", "total_upper"):
        terms = [(range(2, n + 1), n if kind == "total_lower" else 2)]
    else:
        m = n if kind == "joint" else check_order(kind, n, "kind")
        terms = [(range(m, m + 1), m)]
    n_samples = len(centred[0].metric.codes)
    if terms == [(range(2, 3), 2)] and _has_closed_norms(centred, bias_corrected):
        square = finish(_of_pairs(centred, bias_corrected), bar=True)
        sign, log = float(np.sign(square)), math.log(abs(square) or 1)
    else:
        check_size(sum(cost.of_multicorrelation(n_samples, n, q) for _, q in terms), n_samples)
        if bias_corrected:
            centred = [matrix.u_centred() for matrix in centred]
        sign, log = finish(_squared(centred, terms, absolute=normalize, diagonal=not bias_corrected), bar=True)
    if sign == 0 or (sign < 0 and not bias_corrected):
        return 0.0
    return sign * from_log(log / 2 if scale == "root" else log)


def _has_closed_norms(centred: Sequence[Centred], bias_corrected: bool) -> bool:
    """Beside a far outlier, U-centring leaves so little that the closed form loses digits. Few rows need none."""
    if len(centred) > 2000 or len(centred[0].metric.codes) < 100:
        return False
    is_long = len(centred[0].metric.codes) > 20_000
    return not bias_corrected or is_long or all(u_norm(matrix) > 0.01 * norm(matrix) for matrix in centred)


def _of_pairs(centred: Sequence[Centred], bias_corrected: bool) -> Steps[float]:
    """The mean squared distance correlation, from the pairs' statistics and closed forms of the norms."""
    n_samples, pairs = len(centred[0].metric.codes), combinations(len(centred), 2)
    plan = cost.plan_scan([matrix.metric for matrix in centred], pairs)
    check_size(plan.work, n_samples)
    sums = n_samples * (yield from scan(centred, pairs, plan.paths))[0]
    if bias_corrected:
        diagonals = np.array([2 * matrix.offset[matrix.metric.codes] for matrix in centred])
        sums = u_product(sums, (diagonals @ diagonals.T)[tuple(pairs.T)], n_samples)
    norms = np.array([(u_norm if bias_corrected else norm)(matrix) or np.inf for matrix in centred])
    return float(np.mean(sums / norms[pairs].prod(1)))


def _squared(
    centred: Sequence[Centred], terms: list[tuple[range, int]], *, absolute: bool, diagonal: bool
) -> Steps[tuple[float, float]]:
    n_samples = len(centred[0].metric.codes)
    n_entries = n_samples * (n_samples if diagonal else n_samples - 3)
    signs, logs = [0.0], [0.0]
    for done, (sizes, q) in enumerate(terms):
        norms = np.empty(len(centred))
        for i, matrix in enumerate(centred):
            norms[i] = yield from _norm(matrix, q, n_entries, absolute=absolute, diagonal=diagonal)
        # The paper sets a matrix of norm 0 to 0, which removes every subset that holds it.
        kept = [matrix for matrix, size in zip(centred, norms, strict=True) if size]
        if len(kept) < sizes[0]:
            continue
        subsets = SubsetSum(
            [matrix.metric for matrix in kept],
            range(sizes[0], min(sizes[-1], len(kept)) + 1),
            log_weights=-np.log(norms[norms > 0]),
            diagonal=diagonal,
        )
        (sign,), (log,) = yield from subtask(subsets.statistic(kept), done / len(terms), 1 / len(terms))
        signs.append(sign)
        logs.append(log + subsets.average.log_weight)
    count = sum(math.comb(len(centred), size) for sizes, _ in terms for size in sizes)
    log_sum, sign = logsumexp(logs, b=signs, return_sign=True)
    return float(sign), float(log_sum) + math.log(n_samples / n_entries) - math.log(count)


def _norm(matrix: Centred, q: int, n_entries: int, *, absolute: bool, diagonal: bool) -> Steps[float]:
    """(Σ 𝒜^q / n_entries)^(1/q), or 0 where that is rounding error or not positive."""
    counts, levels = matrix.metric.counts, np.arange(matrix.metric.n_levels)
    peaks, sums = [], []
    for rows in strips(len(levels)):
        weights: Floats = counts[rows, None] * counts
        if not diagonal:
            weights[levels[rows] - rows.start, levels[rows]] -= counts[rows]
        entries = np.where(weights > 0, matrix.strip(rows), 0)
        peaks.append(np.abs(entries).max())
        sizes = weights * np.abs(entries / (peaks[-1] or 1)) ** q
        sums.append([sizes.sum(), np.sum(sizes * np.sign(entries)) if q % 2 and not absolute else sizes.sum()])
        yield Progress(rows.stop / len(levels))
    if (peak := max(peaks)) < 1e-12:
        return 0.0
    size, signed = (np.array(peaks) / peak) ** q @ np.array(sums)
    return float(peak * (signed / n_entries) ** (1 / q)) if signed > 1e-12 * size else 0.0
