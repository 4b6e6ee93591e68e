"""Several metrics as that of one random vector."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._types import Floats, Ints
from .metric import Metric, simplified
from .points import Points, Shelf


def joined(parts: Sequence[Metric], p: float = 2.0, *, standardize: bool = False, shelf: Shelf) -> Metric:
    """The parts as one random vector, at distance (Σ dᵢ^p)^(1/p)."""
    parts = [part for part in parts if part.n_levels > 1] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    codes, n_levels = parts[0].codes, parts[0].n_levels
    for part in parts[1:]:
        # 64 bits also where NumPy's own integers have 32, as in Pyodide.
        codes, n_levels = _renumbered(codes.astype(np.int64) * part.n_levels + part.codes, n_levels * part.n_levels)
    example = np.empty(n_levels, np.intp)
    example[codes] = np.arange(len(codes))
    log_unit = 0.0 if standardize else max(part.log_unit for part in parts)
    weights = [1 / (part.mean_gap or 1) if standardize else math.exp(part.log_unit - log_unit) for part in parts]
    terms = [_term(part, part.codes[example], weight) for part, weight in zip(parts, weights, strict=True)]

    def gap(i: Ints, j: Ints) -> Floats:
        total = np.zeros(np.broadcast_shapes(i.shape, j.shape))
        for term in terms:
            difference = term(i, j)
            total += np.square(difference, out=difference) if p == 2 else np.abs(difference) ** p
        return np.sqrt(total, out=total) if p == 2 else total ** (1 / p)

    whole = Metric(codes, n_levels, gap, log_unit, None, 1 + sum(part.passes for part in parts))
    if p != 2 or len(parts) < 4 or n_levels < 64 or not all(map(_has_coordinates, parts)):
        return simplified(whole)
    placed = [(part.line, part.codes[example], weight) for part, weight in zip(parts, weights, strict=True)]
    points = Points(placed, gap, shelf)
    return replace(whole, gap=points.gap, runs=points.strip, warm=points.fill, passes=3 + points.n_dimensions / 40)


def _has_coordinates(part: Metric) -> bool:
    return part.line is not None or (part.is_nominal and part.n_levels <= 64)


def _term(part: Metric, levels: Ints, weight: float) -> Callable[[Ints, Ints], Floats]:
    if part.line is None:
        return lambda i, j: weight * part.gap(levels[i], levels[j])
    position = weight * part.line[levels]
    return lambda i, j: position[i] - position[j]


def _renumbered(keys: Ints, n_keys: int) -> tuple[Ints, int]:
    if n_keys > 4 * len(keys):
        distinct, codes = np.unique(keys, return_inverse=True)
        return codes, len(distinct)
    numbers = np.cumsum(np.bincount(keys.astype(np.intp), minlength=n_keys) > 0)
    return numbers[keys] - 1, int(numbers[-1])
