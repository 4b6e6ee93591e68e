"""The public measures of dependence: multivariance, total multivariance and m-multivariance (Böttcher 2020).

Let Aᵢ be the doubly centred N × N matrix of the distances between the rows of variable i. The squared multivariance M²
of some variables is the mean entry of the entrywise product of their Aᵢ. Its normalized form 𝓜² first divides each Aᵢ
by the mean distance. The other measures join those of many subsets of the variables: the raw ones by a sum, and the
normalized ones by a mean. With many variables these can overflow, so they are computed as logarithms.

The functions that read and check the arguments also serve `multicorrelation` and `independence_test`.
"""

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
    """Read the data, and return the table with its choice of distances. No variable is screened out.

    `roles` holds any of the options `given`, `time`, `subject` and `counts`. Unless `exact`, a very long table is
    binned. An unknown key in `options` raises a TypeError.
    """
    for name in options:
        if name not in DataOptions.__annotations__:
            known = ", ".join(DataOptions.__annotations__)
            raise TypeError(f"Unknown option {name!r}. Besides those in the signature, the options are {known}.")
    read_options = ReadOptions.among({**options, **roles})
    if read_options.missing == "pairwise":
        # A measure takes all the variables at once, so it can use only the rows that are complete in all.
        read_options = replace(read_options, missing="drop")
    table = prepare(data, read_options, screen=False)
    if table.has_gaps:
        # A power study hands on the table that it prepared for its searches, which may have kept its gaps.
        table = table.take(table.complete_rows(range(len(table.variables))))
    seed = root_seed(options.get("rng"))
    return Members(table, psi=options.get("psi"), transform=options.get("transform"), exact=exact, seed=seed)


def centred_of(data: Any, options: DataOptions) -> list[Centred]:
    """Read the data, and return the normalized, doubly centred distance matrix of each variable.

    The notes on how the data were read become warnings, since a measure is a float and has no place for them.
    """
    members = members_of(data, options)
    for note in members.table.notes:
        warn(note)
    metrics = finish(members.metrics(members.singles), bar=True)
    check_size(sum(map(cost.of_centring, metrics)), members.n_samples)
    return finish(members.centred(members.singles), bar=True)


def check_size(work: float, n_samples: int) -> None:
    """Raise a ValueError if a measure would take too long. `work` is its estimated cost, in about nanoseconds."""
    remedy = "Take a sample of the rows, round the values, or use mv.detect, which bins long tables."
    check_cost(f"This measure of {n_samples:,} rows", remedy, work=work)


def check_order(m: object, n_variables: int, name: str = "m") -> int:
    """Return the size of subsets that the argument `name` asks for. Raise an error unless it is 2 to `n_variables`."""
    order = check_count(name, m, 2)
    if order > n_variables:
        raise ValueError(f"{name} is {order}, but there are {n_variables} variables. Choose from 2 to {n_variables}.")
    return order


def from_log(log: float) -> float:
    """Return exp(log), with a warning in place of a silent overflow or underflow."""
    overflows = log > math.log(sys.float_info.max)
    underflows = -math.inf < log < math.log(sys.float_info.min)
    value = math.inf if overflows else math.exp(log)
    if overflows or underflows:
        warn(
            f"The value is about 1e{log / math.log(10):+.0f}, outside the floating-point range, "
            f"so it is reported as {value:g}. A normalized measure or its root may be in range.",
            RuntimeWarning,
        )
    return value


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
    """Return any of the four public measures, which differ in the subsets of the variables that they join.

    The largest subsets have `m` variables, or all of them if `m` is None. With `total`, the smaller subsets down to
    pairs count too, and a subset weighs `lam` times as much for each variable that it lacks.
    """
    check_flag("normalize", normalize)
    check_choice("scale", scale, SCALES)
    centred = centred_of(data, options)
    n_samples = len(centred[0].metric.codes)
    largest = len(centred) if m is None else check_order(m, len(centred))
    smallest = 2 if total else largest
    is_sum = total or largest < len(centred)
    if is_sum and not normalize and lam == 1:
        # A constant adds nothing to a raw sum, and has no mean distance to be weighed by. With another λ it has to
        # stay, since the weights depend on the number of variables.
        centred = [matrix for matrix in centred if matrix.metric.n_levels > 1]
        if len(centred) < smallest:
            return 0.0
        largest = min(largest, len(centred))
    # The matrices are normalized. A raw measure undoes that, by weighing each with its mean distance.
    log_weights = None if normalize else np.array([matrix.log_scale for matrix in centred])
    metrics = [matrix.metric for matrix in centred]
    subsets = SubsetSum(metrics, range(smallest, largest + 1), lam=lam, log_weights=log_weights)
    check_size(subsets.work, n_samples)
    # This is N times the weighted mean over the subsets, in arrays of length 1.
    statistic = finish(subsets.statistic(centred), bar=True)
    if statistic.sign[0] <= 0:
        return 0.0
    log = float(statistic.log[0])
    if not normalize:
        # The total weight turns the mean into the sum.
        log += subsets.average.log_weight
    if scale != "statistic":
        log -= math.log(n_samples)
    if scale == "root":
        log /= 2
    return from_log(log)


def multivariance(
    data: Any, *, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """Return the distance multivariance, which measures the joint dependence of all the variables.

    If all smaller subsets of the variables are independent, its population value is 0 exactly when the whole set is
    independent. For two variables it is their distance covariance. See :ref:`docs/methods:Multivariance`.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    normalize : bool, default True
        Whether to divide each variable's distances by their mean, so that units do not matter.
    scale : {"statistic", "squared", "root"}, default "statistic"
        "statistic" gives N·𝓜² for N rows, which is near 1 under independence. "squared" gives 𝓜², and "root" gives 𝓜.
        With ``normalize=False``, the raw M takes the place of 𝓜.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    float
        The measure on the chosen scale. A value outside the floating-point range is returned as infinity or 0, with
        a RuntimeWarning that gives its size.

    See Also
    --------
    total_multivariance : The same over all subsets, which sees every dependence.
    independence_test : A p-value for any of these measures.

    Examples
    --------
    >>> import mvwidget as mv
    >>> coins = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "same": [1, 0, 0, 1]}
    >>> round(mv.multivariance(coins), 6)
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
    """Return the total multivariance, which joins the squared multivariances of all subsets of the variables.

    Its population value is 0 exactly when all the variables are independent.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    lam : float, default 1.0
        The weight λ. A subset of m of the n variables weighs λ^(n−m), so a large λ favours pairs.
    normalize : bool, default True
        Whether to divide each variable's distances by their mean, so that units do not matter. The subsets are then
        joined by their mean. With False they are joined by their sum.
    scale : {"statistic", "squared", "root"}, default "statistic"
        "statistic" gives N·𝓜² for N rows, which is near 1 under independence. "squared" gives 𝓜², and "root" gives 𝓜.
        With ``normalize=False``, the raw M takes the place of 𝓜.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    float
        The measure on the chosen scale. A value outside the floating-point range is returned as infinity or 0, with
        a RuntimeWarning that gives its size.

    Examples
    --------
    >>> import mvwidget as mv
    >>> coins = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "same": [1, 0, 0, 1]}
    >>> round(mv.total_multivariance(coins), 6)  # the mean of 0 for each of three pairs, and 4 for the triple
    1.0
    """
    lam = check_number("lam", lam, 0, ends="[)")
    return _measure(data, options, normalize, scale, m=None, total=True, lam=lam)


def m_multivariance(
    data: Any, *, m: int = 2, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """Return the m-multivariance, which joins the squared multivariances of all subsets of m variables.

    With m = 2, its population value is 0 exactly when all pairs are independent.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    m : int, default 2
        The size of the subsets, from 2 to the number of variables.
    normalize : bool, default True
        Whether to divide each variable's distances by their mean, so that units do not matter. The subsets are then
        joined by their mean. With False they are joined by their sum.
    scale : {"statistic", "squared", "root"}, default "statistic"
        "statistic" gives N·𝓜² for N rows, which is near 1 under independence. "squared" gives 𝓜², and "root" gives 𝓜.
        With ``normalize=False``, the raw M takes the place of 𝓜.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    float
        The measure on the chosen scale. A value outside the floating-point range is returned as infinity or 0, with
        a RuntimeWarning that gives its size.

    Examples
    --------
    >>> import mvwidget as mv
    >>> coins = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "same": [1, 0, 0, 1]}
    >>> round(mv.m_multivariance(coins, m=2), 6), round(mv.m_multivariance(coins, m=3), 6)
    (0.0, 4.0)
    """
    return _measure(data, options, normalize, scale, m=check_count("m", m, 2), total=False)


def total_m_multivariance(
    data: Any, *, m: int = 2, normalize: bool = True, scale: str = "statistic", **options: Unpack[DataOptions]
) -> float:
    """Return the total m-multivariance, which joins the squared multivariances of all subsets of 2 to m variables.

    Its population value is 0 exactly when every m of the variables are independent.

    Parameters
    ----------
    data : data frame, array, mapping or path
        The table, as for `detect`. Every column that is not excluded is a variable.
    m : int, default 2
        The size of the largest subsets, from 2 to the number of variables.
    normalize : bool, default True
        Whether to divide each variable's distances by their mean, so that units do not matter. The subsets are then
        joined by their mean. With False they are joined by their sum.
    scale : {"statistic", "squared", "root"}, default "statistic"
        "statistic" gives N·𝓜² for N rows, which is near 1 under independence. "squared" gives 𝓜², and "root" gives 𝓜.
        With ``normalize=False``, the raw M takes the place of 𝓜.
    **options : dict
        Any of ``groups``, ``kinds``, ``exclude``, ``missing``, ``missing_values``, ``psi``, ``transform`` and ``rng``,
        as in `detect`. All the variables are taken at once, so ``missing="pairwise"`` is the same as "drop".

    Returns
    -------
    float
        The measure on the chosen scale. A value outside the floating-point range is returned as infinity or 0, with
        a RuntimeWarning that gives its size.

    Examples
    --------
    >>> import mvwidget as mv
    >>> coins = {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "same": [1, 0, 0, 1]}
    >>> round(mv.total_m_multivariance(coins, m=3), 6)
    1.0
    """
    return _measure(data, options, normalize, scale, m=check_count("m", m, 2), total=True)
