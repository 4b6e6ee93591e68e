"""Data sets under independence, and the p-values that they give.

Each member has its own random stream, so a tuple's resamples depend neither on the other tuples
nor on how many are drawn at once.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._steps import finish
from ..._types import Floats, Ints
from ...data.columns import to_column
from ...data.table import Table, Variable
from ..distances.centred import Centred, centre
from ..distances.members import Member, Members, per_variable
from ..distances.metric import Metric

#: Statistics this close, relatively or absolutely, are ties that rounding has pulled apart.
TIE = 1e-10

#: Some data sets: the members' matrices, and their rows' arrangements.
Resamples: TypeAlias = tuple[Sequence[Centred], Sequence[Ints] | None]


def _streams(seed: int, which: Sequence[Member]) -> list[np.random.Generator]:
    return [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=member)) for member in which]


def resamples(
    members: Members, which: Sequence[Member], method: str, count: int, stack: int, seed: int
) -> Iterator[Resamples]:
    marginals, streams = finish(members.centred(which)), _streams(seed, which)
    metrics, n = [marginal.metric for marginal in marginals], members.n_samples
    if method == "bootstrap":
        # Repeated rows change the centring, so each resample has matrices of its own.
        for _ in range(count):
            drawn = [m.restricted(m.codes[rng.integers(n, size=n)]) for m, rng in zip(metrics, streams, strict=True)]
            yield [finish(centre(metric)) for metric in drawn], None
        return
    for start in range(0, count, stack):
        size = min(stack, count - start)
        yield marginals, [_shuffles(metric, size, rng) for metric, rng in zip(metrics, streams, strict=True)]


def _shuffles(metric: Metric, count: int, rng: np.random.Generator) -> Ints:
    """Sorts random keys that carry the levels in their low bits, which is quicker than swapping."""
    bits = metric.n_levels.bit_length()
    keys = rng.bit_generator.random_raw((count, len(metric.codes))).view(np.int64)
    keys <<= bits
    keys |= metric.codes
    keys.sort()
    keys &= (1 << bits) - 1
    return keys


def simulations(members: Members, marginals: Any, count: int) -> Iterator[Resamples]:
    """Fresh independent samples from the user's marginal distributions."""
    table, streams = members.table, _streams(members.seed, members.singles)
    draws = [_sampler(v, m) for v, m in zip(table.variables, per_variable("marginals", marginals, table), strict=True)]
    for index in range(count):
        sample = Table(tuple(draw(table.n_samples, rng) for draw, rng in zip(draws, streams, strict=True)))
        fresh = Members(
            sample,
            psi=members.psis,
            transform=members.transforms,
            exact=members.exact,
            seed=members.seed + index + 1,
        )
        yield finish(fresh.centred(fresh.singles)), None


def _sampler(variable: Variable, marginal: Any) -> Callable[[int, np.random.Generator], Variable]:
    remedy = "a scipy.stats distribution, or a function (n_samples, rng) that returns one value or vector per row"
    if not (hasattr(marginal, "rvs") or callable(marginal)):
        raise TypeError(f"method='monte_carlo' needs marginals=... for '{variable.name}': {remedy}.")

    def draw(n: int, rng: np.random.Generator) -> Variable:
        values = marginal.rvs(size=n, random_state=rng) if hasattr(marginal, "rvs") else marginal(n, rng)
        shape, width = np.shape(values), len(variable.columns)
        if variable.kind != "precomputed" and shape != (n, width) and (shape, width) != ((n,), 1):
            raise ValueError(f"The marginal of '{variable.name}' gave shape {shape}, not {(n, width)}. Pass {remedy}.")
        parts = [values] if variable.kind == "precomputed" else [part for _, part in pd.DataFrame(values).items()]
        columns = tuple(to_column(c.name, part, c.kind, []) for c, part in zip(variable.columns, parts, strict=True))
        if any(column.missing.any() for column in columns):
            raise ValueError(f"The marginal of '{variable.name}' gave NaN or infinity. It must give finite values.")
        return Variable(variable.name, columns)

    return draw


def at_least(null: Floats, observed: Floats) -> Ints:
    """How many rows of `null` reach the observed statistics."""
    count: Ints = np.count_nonzero(null >= observed - TIE * np.maximum(observed, 1), axis=0)
    return count


def critical(null: Floats, alpha: float) -> Floats:
    """The value that a statistic must pass for (1 + count)/(1 + resamples) ≤ α."""
    allowed = int(np.count_nonzero(np.arange(1, len(null) + 2) / (len(null) + 1) <= alpha))
    return np.sort(null, axis=0)[-allowed] if allowed else np.full(null.shape[1:], np.inf)


def too_few_note(n_resamples: int, alpha: float, what: str) -> list[str]:
    """A note if even the smallest p-value, 1/(1 + resamples), is above `alpha`."""
    if 1 / (1 + n_resamples) <= alpha * (1 + 1e-12):
        return []
    return [
        f"{n_resamples:,} resamples are too few for {what} to be significant. Raise n_resamples to "
        f"at least {math.ceil(1 / alpha - 1e-9) - 1:,}, or use method='moments'."
    ]
