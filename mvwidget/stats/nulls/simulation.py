"""New tables from the marginal distributions that the user gives, for `method="monte_carlo"`.

Each variable is drawn on its own, so the variables of a new table are independent. A member is a variable or a
cluster, given as its variables' positions in the table. `Members` is a table with its choice of distances.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...data.columns import to_column
from ...data.table import Table, Variable
from ..distances.members import Member, Members, per_variable
from .hypothesis import Draws

#: What the user may give as a marginal distribution, in the words of the error messages.
_VALID_MARGINAL = "a scipy.stats distribution, or a function (n_samples, rng) that returns one value or vector per row"


def streams(seed: int, members: Sequence[Member]) -> list[np.random.Generator]:
    """Return a random generator for each member. It depends on the seed and that member, and not on the others."""
    return [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=member)) for member in members]


def simulations(members: Members, draws: Draws) -> Iterator[Members]:
    """Yield `draws.size` tables from `draws.marginals`, each with the size and the distances of the observed one."""
    table = members.table
    generators = streams(draws.seed, members.singles)
    marginals = per_variable("marginals", draws.marginals, table)
    for variable, marginal in zip(table.variables, marginals, strict=True):
        if not (hasattr(marginal, "rvs") or callable(marginal)):
            raise TypeError(f"method='monte_carlo' needs marginals=... for '{variable.name}': {_VALID_MARGINAL}.")
    for index in range(draws.size):
        variables = []
        for variable, marginal, rng in zip(table.variables, marginals, generators, strict=True):
            values = _drawn_values(marginal, table.n_samples, rng)
            variables.append(_variable_like(variable, values, table.n_samples))
        # Each table gets its own seed for what is random in its transforms.
        seed = draws.seed + index + 1
        simulated = Table(tuple(variables))
        yield Members(simulated, psi=members.psis, transform=members.transforms, exact=members.exact, seed=seed)


def _drawn_values(marginal: Any, n_samples: int, rng: np.random.Generator) -> Any:
    """Return a sample from a `scipy.stats` distribution, or from the user's function."""
    if hasattr(marginal, "rvs"):
        return marginal.rvs(size=n_samples, random_state=rng)
    return marginal(n_samples, rng)


def _variable_like(original: Variable, values: Any, n_samples: int) -> Variable:
    """Return a variable with these values, and with the original's name and kinds of columns.

    A ValueError is raised if the values have the wrong shape, or are not all finite.
    """
    if original.kind == "precomputed":
        # The values are a matrix of distances between the rows, which is kept as one column.
        column_values = [values]
    else:
        _check_shape(original, np.shape(values), n_samples)
        column_values = [series for _, series in pd.DataFrame(values).items()]
    columns = []
    for column, new_values in zip(original.columns, column_values, strict=True):
        columns.append(to_column(column.name, new_values, column.kind, notes=[]))
    if any(column.missing.any() for column in columns):
        raise ValueError(f"The marginal of '{original.name}' gave NaN or infinity. It must give finite values.")
    return Variable(original.name, tuple(columns))


def _check_shape(variable: Variable, shape: tuple[int, ...], n_samples: int) -> None:
    """Raise a ValueError unless the shape is (rows, the variable's columns), or (rows,) for a single column."""
    n_columns = len(variable.columns)
    expected = (n_samples, n_columns)
    is_single_column = n_columns == 1 and shape == (n_samples,)
    if shape != expected and not is_single_column:
        raise ValueError(
            f"The marginal of '{variable.name}' gave shape {shape}, not {expected}. Pass {_VALID_MARGINAL}."
        )
