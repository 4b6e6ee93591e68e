"""A few series whose leads are known, for the tests of how leads are shown."""

import numpy as np
import pandas as pd

#: The leads of `series`, as (leader, follower): (lag, direction).
LEADS = {("a", "b"): (1, 1), ("b", "a"): (2, -1), ("d", "c"): (3, 0)}
OPTIONS = {"time": True, "lags": 3, "structure": "full", "max_order": 2, "alpha": 0.001}


def series(n_rows=500):
    """a and b move together and lead each other. d, which comes later in the table, leads c along a curve."""
    a, b, c, d = np.random.default_rng(0).normal(size=(4, n_rows))
    b += 0.5 * a
    for t in range(3, n_rows):
        a[t] -= 0.5 * b[t - 2]
        b[t] += 0.7 * a[t - 1]
        c[t] += d[t - 3] ** 2
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": d})
