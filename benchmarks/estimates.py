"""A search's counted work beside its time, over a grid of shapes: python -m benchmarks.estimates [FOLDER]

With another checkout's folder, it also says where that one's default search reaches a higher order.
"""

import sys
import time
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget.result import record_of
from mvwidget.stats.kernels.cost import time_of

from .against import checkout
from .common import hardware, table
from .speed import normal

SHAPES = [(100, 20), (100, 100), (100, 1000), (1000, 5), (1000, 20), (1000, 100), (1000, 1000), (3000, 12), (3000, 50)]
SHAPES += [
    (10_000, 5),
    (10_000, 20),
    (10_000, 100),
    (100_000, 5),
    (100_000, 20),
    (100_000, 100),
    (10**6, 5),
    (10**6, 20),
]


def made(kind: str, n_samples: int, n_variables: int) -> pd.DataFrame:
    """Mixed columns are in turn numbers, five values, two values and twelve labels."""
    data = pd.DataFrame(normal(n_samples, n_variables))
    for k in data:
        if kind == "few-valued" or (kind == "mixed" and k % 4 == 1):
            data[k] = np.digitize(data[k], [-1.2, -0.4, 0.4, 1.2])
        elif kind == "mixed" and k % 4:
            data[k] = data[k] > 0.3 if k % 4 == 2 else pd.Categorical((data[k] * 1000 % 12).astype(int))
    return data


def rows(other: ModuleType | None) -> Iterator[list[object]]:
    ratios = []
    for kind, shape in ((kind, shape) for kind in ("numeric", "few-valued", "mixed") for shape in SHAPES):
        data, start = made(kind, *shape), time.perf_counter()
        # So small an α finds nothing, and so leaves the most to test.
        result = mv.detect(data, alpha=1e-9)
        took, record = time.perf_counter() - start, record_of(result)
        estimate = time_of(record.work, record.n_tests) / 1e9
        ratios += [took / estimate] * (took > 0.5)
        there = [other.detect(data, alpha=1e-9).order_reached] if other else []
        yield [
            kind,
            "{:,} × {:,}".format(*shape),
            result.order_reached,
            *there,
            f"{estimate:.2f} s",
            f"{took:.2f} s",
            f"{took / estimate:.2f}",
        ]
    within = sum(0.5 <= ratio <= 2 for ratio in ratios)
    print(f"\nOf {len(ratios)} that took over 0.5 s, {within} are within a factor of 2.")


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    other = checkout(sys.argv[1]) if sys.argv[1:] else None
    mv.detect(normal(50, 4))  # imports are not timed
    with without_bars(), import_module(f"{'other' if other else 'mvwidget'}._steps").without_bars():
        table(["columns", "shape", "order", *["there"] * bool(other), "estimate", "time", "ratio"], rows(other))
