"""The metric of several columns or variables taken together, as one random vector.

Each of them is a part. If two rows are at distance dᵢ in part i, they are at distance (Σ dᵢ^p)^(1/p) in the vector.
A level is a distinct value, so the vector has a level for each combination of the parts' levels that some row has.
A gap is a distance in the rescaled unit of its `Metric`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._types import Floats, Ints
from .metric import Metric, simplified
from .points import DistanceCache, Part, Points

#: Matrix products compute the gaps of a vector with at least this many parts and levels. For a smaller one there is
#: too little to gain over adding up the parts one by one.
_FEWEST_PARTS_FOR_PRODUCTS = 4
_FEWEST_LEVELS_FOR_PRODUCTS = 64
#: Each label takes a coordinate of its own, so a part with more labels than this rules the matrix products out.
_MOST_LABELS_FOR_PRODUCTS = 64
#: The cost model counts a gap by matrix products as this many array operations, and one more for so many coordinates.
_PRODUCT_PASSES = 3
_COORDINATES_PER_PASS = 40
#: Keys are renumbered by counting if there are at most this many possible keys for each row, and otherwise by sorting.
_MOST_KEYS_PER_ROW = 4


def joined(parts: Sequence[Metric], p: float = 2.0, *, standardize: bool = False, cache: DistanceCache) -> Metric:
    """Return the metric of the parts as one random vector, at distance (Σ dᵢ^p)^(1/p).

    With `standardize`, each dᵢ is first divided by its mean. Constant parts are left out, and a single part is returned
    as it is. A large vector may keep its matrix of gaps in `cache`.
    """
    parts = [part for part in parts if part.n_levels > 1] or parts[:1]
    if len(parts) == 1:
        return parts[0]

    codes, n_levels = _joint_levels(parts)
    # All rows of one joint level agree in every part, so any of them tells the parts' levels.
    row_of_level = np.empty(n_levels, np.intp)
    row_of_level[codes] = np.arange(len(codes))

    # A weight turns a part's gaps into the unit of the vector.
    if standardize:
        log_unit = 0.0
        weights = [1 / (part.mean_gap or 1) for part in parts]
    else:
        log_unit = max(part.log_unit for part in parts)
        weights = [math.exp(part.log_unit - log_unit) for part in parts]
    weighted_parts = list(zip(parts, weights, strict=True))

    differences = [_difference(part, part.codes[row_of_level], weight) for part, weight in weighted_parts]
    gap = _norm_of(differences, p)
    vector = Metric(codes, n_levels, gap, log_unit, passes=1 + sum(part.passes for part in parts))
    if p != 2 or not _suits_products(parts, n_levels):
        return simplified(vector)

    points = Points([Part(part.line, part.codes[row_of_level], weight) for part, weight in weighted_parts], gap, cache)
    return replace(
        vector,
        gap=points.gap,
        block_gaps=points.block_gaps,
        precompute=points.precompute,
        passes=_PRODUCT_PASSES + points.n_dimensions / _COORDINATES_PER_PASS,
    )


def _joint_levels(parts: Sequence[Metric]) -> tuple[Ints, int]:
    """Number the combinations of the parts' levels that occur. Return each row's number, and how many there are."""
    codes = parts[0].codes
    n_levels = parts[0].n_levels
    for part in parts[1:]:
        # The keys need 64 bits also where NumPy's own integers have 32, as in Pyodide.
        keys = codes.astype(np.int64) * part.n_levels + part.codes
        codes, n_levels = _renumbered(keys, n_levels * part.n_levels)
    return codes, n_levels


def _renumbered(keys: Ints, n_keys: int) -> tuple[Ints, int]:
    """Return each key's rank among the distinct keys, and how many are distinct. Keys run from 0 to `n_keys` − 1."""
    if n_keys > _MOST_KEYS_PER_ROW * len(keys):
        distinct, codes = np.unique(keys, return_inverse=True)
        return codes, len(distinct)
    n_distinct_up_to = np.cumsum(np.bincount(keys.astype(np.intp), minlength=n_keys) > 0)
    return n_distinct_up_to[keys] - 1, int(n_distinct_up_to[-1])


def _difference(part: Metric, levels: Ints, weight: float) -> Callable[[Ints, Ints], Floats]:
    """Return a function from two arrays of joint levels to the part's weighted gaps between them, up to their sign.

    `levels` holds the part's own level at each joint level. The function returns a new array, which may be overwritten.
    """
    if part.line is None:
        return lambda i, j: weight * part.gap(levels[i], levels[j])
    position = weight * part.line[levels]
    return lambda i, j: position[i] - position[j]


def _norm_of(differences: Sequence[Callable[[Ints, Ints], Floats]], p: float) -> Callable[[Ints, Ints], Floats]:
    """Return the function (Σ |difference(i, j)|^p)^(1/p) of two arrays of joint levels i and j."""

    def gap(i: Ints, j: Ints) -> Floats:
        total = np.zeros(np.broadcast_shapes(i.shape, j.shape))
        if p == 2:  # The usual case works in place.
            for difference in differences:
                term = difference(i, j)
                total += np.square(term, out=term)
            return np.sqrt(total, out=total)
        for difference in differences:
            total += np.abs(difference(i, j)) ** p
        return total ** (1 / p)

    return gap


def _suits_products(parts: Sequence[Metric], n_levels: int) -> bool:
    """Return whether the vector is large enough for `Points`, and each part is on a line or has few labels."""
    if len(parts) < _FEWEST_PARTS_FOR_PRODUCTS or n_levels < _FEWEST_LEVELS_FOR_PRODUCTS:
        return False
    return all(part.is_nominal and part.n_levels <= _MOST_LABELS_FOR_PRODUCTS for part in parts if part.line is None)
