"""The independent columns of the false-alarm and power studies."""

from collections.abc import Callable

import numpy as np
import pandas as pd

Draw = Callable[[np.random.Generator, int], object]


def events(share: float) -> Draw:
    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        # A column with no event is constant and never tested, which would flatter the rates.
        while not (column := rng.random(n) < share).any() or column.all():
            pass
        return column.astype(float)

    return draw


SINGLE: dict[str, Draw] = {
    "normal": lambda rng, n: rng.standard_normal(n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
    "fair coins": events(0.5),
    "10% events": events(0.1),
    "3% events": events(0.03),
    "five-point": lambda rng, n: rng.choice(5, n, p=[0.1, 0.2, 0.4, 0.2, 0.1]).astype(float),
    "nominal": lambda rng, n: pd.Categorical.from_codes(rng.integers(6, size=n), list("abcdef")),
}
MARGINALS = (*SINGLE, "mixed")


def independent(marginal: str, n_samples: int, n_variables: int, rng: np.random.Generator) -> dict[str, object]:
    """`mixed` takes the other nine in turn."""
    draws = list(SINGLE.values()) if marginal == "mixed" else [SINGLE[marginal]]
    return {f"X{i + 1}": draws[i % len(draws)](rng, n_samples) for i in range(n_variables)}
