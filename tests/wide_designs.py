"""Wide tables for the screens: columns of several kinds with no triple among them, and ways to plant one."""

import numpy as np
import pandas as pd


def _in_pairs(rho):
    def draw(rng, shape):
        x = rng.normal(size=shape)
        x[:, 1::2] = rho * x[:, :-1:2] + (1 - rho**2) ** 0.5 * x[:, 1::2]
        return x

    return draw


def _with_gaps(rng, shape):
    x = rng.normal(size=shape)
    x[: shape[0] // 10, ::10] = np.nan
    return x


#: Each takes a generator and a shape. In the last two, each column depends on one other.
COLUMNS = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "genotypes": lambda rng, shape: rng.binomial(2, rng.uniform(0.05, 0.5, shape[1]), shape),
    "labels": lambda rng, shape: np.array(list("abcd"))[rng.integers(4, size=shape)],
    "rare values": lambda rng, shape: 1 * (rng.random(shape) < rng.uniform(0.02, 0.1, shape[1])),
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "gaps": _with_gaps,
    "weak pairs": _in_pairs(0.3),
    "strong pairs": _in_pairs(0.8),
}


def wide(kind, n_rows, n_columns, rng):
    return pd.DataFrame(COLUMNS[kind](rng, (n_rows, n_columns))).add_prefix("x")


def plant(data, names, share, rng):
    """In a share of the rows, give the third column a high value just if an odd number of the first two have one."""
    first, second, third = names
    is_high = {}
    for name in names:
        ranks = data[name].rank()
        is_high[name] = ranks > ranks.mean()
    wanted = (is_high[first] ^ is_high[second]).to_numpy()
    values = data[third].to_numpy().copy()
    for side in (True, False):
        rows = (wanted == side) & (rng.random(len(data)) < share)
        values[rows] = rng.choice(data[third][is_high[third] == side].dropna().to_numpy(), rows.sum())
    return data.assign(**{third: values})
