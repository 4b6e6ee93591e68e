"""New samples from the user's marginal distributions."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...data.columns import to_column
from ...data.table import Table, Variable
from ..distances.members import Member, Members, per_variable
from .hypothesis import Draws


def streams(seed: int, members: Sequence[Member]) -> list[np.random.Generator]:
    """A random stream for each member, whatever the others are."""
    return [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=member)) for member in members]


def simulations(members: Members, draws: Draws) -> Iterator[Members]:
    """Tables of the same size and distances, whose variables are independent."""
    table, sources = members.table, streams(draws.seed, members.singles)
    marginals = per_variable("marginals", draws.marginals, table)
    samplers = [_sampler(variable, marginal) for variable, marginal in zip(table.variables, marginals, strict=True)]
    for index in range(draws.size):
        sample = Table(tuple(draw(table.n_samples, rng) for draw, rng in zip(samplers, sources, strict=True)))
        yield Members(
            sample, psi=members.psis, transform=members.transforms, exact=members.exact, seed=draws.seed + index + 1
        )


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
