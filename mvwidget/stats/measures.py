"""Multivariance, total multivariance and m-multivariance."""

import math
import sys
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import numpy as np

from .._checks import check_choice, check_count, check_flag, check_number, root_seed, warn
from .._steps import finish
from .._types import Seed
from ..data.options import Groups, Kinds, MissingValues, ReadOptions
from ..data.prepare import prepare
from .budget import check_cost
from .distances.centred import Centred
from .distances.members import Members, PsiChoice, TransformChoice
from .kernels import cost
from .totals import SubsetSum

SCALES = ("statistic", "squared", "root")


class DataOptions(TypedDict, total=False):
    """The keywords that say how to read the data. They mean the same as in `detect`."""

    groups: Groups | None
    kinds: Kinds | None
    exclude: Any
    missing: str
    missing_values: MissingValues
    psi: PsiChoice
    transform: TransformChoice
    rng: Seed


def members_of(data: Any, options: DataOptions, *, exact: bool = True, **roles: Any) -> Members:
    """All of the data's variables; none is left out. They are one tuple, so "pairwise" is "drop"."""
    for name in options.keys() - DataOptions.__annotations__.keys():
        known = ", ".join(DataOptions.__annotations__)
        raise TypeError(f"Unknown option {name!r}. Besides those in the signature, the options are {known}.")
    read = ReadOptions.among({**options, **roles})
    table = prepare(data, replace(read, missing="drop") if read.missing == "pairwise" else read, screen=False)
    if table.has_gaps:  # in a study, which hands on the table of its searches
        table = table.take(table.complete_rows(range(len(table.variables))))
    seed = root_seed(options.get("rng"))
    return Members(table, psi=options.get("psi"), transform=options.get("transform"), exact=exact, seed=seed)


def centred_of(data: Any, options: DataOptions) -> list[Centred]:
    members = members_of(data, options)
    for note in members.table.notes:
        # A float has no place for notes.
        warn(note)
    metrics = finish(members.metrics(members.singles), bar=True)
    check_size(sum(map(cost.of_centring, metrics)), members.n_samples)
    return finish(members.centred(members.singles), bar=True)


def check_size(work: float, n_samples: int) -> None:
    remedy = "Take a sample of the rows, round the values, or use mv.detect, which bins long tables."
    check_cost(f"This measure of {n_samples:,} rows", remedy, work=work)


def check_order(m: object, n_variables: int, name: str = "m") -> int:
    order = check_count(name, m, 2)
    if order > n_variables:
        raise ValueError(f"{name} is {order}, but there are {n_variables} variables. Choose from 2 to {n_variables}.")
    return order


def from_log(log: float) -> float:
    """exp, with a warning in place of a silent overflow or underflow."""
    if log > math.log(sys.float_info.max) or -math.inf < log < math.log(sys.float_info.min):
        value = math.inf if log > 0 else math.exp(log)
        warn(
            f"The value is about 1e{log / math.log(10):+.0f}, outside the floating-point range, "
            f"so it is reported as {value:g}. A normalized measure or its root may be in range.",
            RuntimeWarning,
        )
        return value
    return math.exp(log)


def _measure(
    data: Any,
    options: DataOptions,
    normalize: bool,
    scale: str,
    *,
    m: int | None,
    total: bool,
    lam: float = 1,
) -> float:
    check_flag("normalize", normalize)
    check_choice("scale", scale, SCALES)
    centred = centred_of(data, options)
    n_samples = len(centred[0].metric.codes)
    largest = len(centred) if m is None else check_order(m, len(centred))
    if not normalize and (m is not None or lam == 1) and (total or largest < len(centred)):
        # A constant adds nothing to a raw sum, and has no unit to be weighed by.
        centred = [matrix for matrix in centred if matrix.metric.n_levels > 1]
        if len(centred) < (2 if total else largest):
            return 0.0
        largest = min(largest, len(centred))
    subsets = SubsetSum(
        [matrix.metric for matrix in centred],
        range(2 if total else largest, largest + 1),
        lam=lam,
        log_weights=None if normalize else np.array([matrix.log_scale for matrix in centred]),
    )
    check_size(subsets.work, n_samples)
    (sign,), (log,) = finish(subsets.statistic(centred), bar=True)
    if sign <= 0:
        return 0.0
    log += (0 if normalize else subsets.average.log_weight) - (0 if scale == "statistic" else math.log(n_samples))
    return from_log(log / 2 if scale == "root" else log)


def multivariance(
    data: Any, *, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """Distance multivariance: the joint dependence of all the variables, beyond that of their subsets.

    Parameters
    ----------
    data
        A data frame, an array, a mapping of names to arrays, or a file's path.
    normalize
        Divide each variable's distances by their mean (𝓜), or leave them raw (M).
    scale
        "statistic" is N·𝓜², which is near 1 under independence; "squared" is 𝓜²; "root" is 𝓜.
    **options
        `groups`, `kinds`, `exclude`, `missing`, `missing_values`, `psi`, `transform` and `rng`, as in `detect`.

    Examples
    --------
    >>> import mvwidget as mv
    >>> round(mv.multivariance({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "same": [1, 0, 0, 1]}), 6)
    4.0
    """
    return _measure(data, options, normalize, scale, m=None, total=False)


def total_multivariance(
    data: Any,
    *,
    lam: float = 1.0,
    normalize: bool = True,
    scale: str = "statistic",
    **options: Unpack[DataOptions],
) -> float:
    """The squared multivariances of all subsets together, which is 0 only under independence.

    A subset of m of the n variables has weight `lam`^(n−m), so a large `lam` favours pairs.
    Normalized, it is their weighted mean; raw, their sum. See `multivariance` for the rest.
    """
    return _measure(data, options, normalize, scale, m=None, total=True, lam=check_number("lam", lam, 0, ends="[)"))


def m_multivariance(
    data: Any, *, m: int = 2, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """The squared multivariances of all subsets of `m` variables together.

    Normalized, it is their mean; raw, their sum. See `multivariance` for the rest.
    """
    return _measure(data, options, normalize, scale, m=check_count("m", m, 2), total=False)


def total_m_multivariance(
    data: Any, *, m: int = 2, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """Like `m_multivariance`, over all subsets of 2 to `m` variables."""
    return _measure(data, options, normalize, scale, m=check_count("m", m, 2), total=True)
