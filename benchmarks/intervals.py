"""How often the 95% interval of a strength covers the truth: python -m benchmarks.intervals [runs] [words]

The truth is the strength in 200,000 rows. Each design's link is tuned to give strengths near 0.15, 0.5 and 0.9, or as
near as it can. Every run counts, whether or not its test is significant.
"""

import sys
import zlib

import numpy as np

from mvwidget._steps import without_bars
from tests.interval_designs import DESIGNS, interval_for, whole_set

from .common import in_parallel, record

RUNS = 150
#: Each cell's strength and number of rows.
CELLS = ((0.15, 100), (0.5, 100), (0.9, 100), (0.15, 400))


def strength_of(name: str, link: float, n_rows: int) -> float:
    return whole_set(*DESIGNS[name](n_rows, link, np.random.default_rng(0)))[1].strength


def coverage(name: str, wanted: float, n_rows: int, runs: int) -> dict[str, object]:
    with without_bars():
        low, high = 0.0, 1.0
        for _ in range(9):
            link = (low + high) / 2
            low, high = (link, high) if strength_of(name, link, 20_000) < wanted else (low, link)
        truth = strength_of(name, link, 200_000)
        rng = np.random.default_rng([zlib.crc32(name.encode()), n_rows, int(100 * wanted)])
        ends = np.array([interval_for(*DESIGNS[name](n_rows, link, rng)) for _ in range(runs)])
    covered = (ends[:, 0] <= truth) & (truth <= ends[:, 1])
    return {
        "design": name,
        "N": n_rows,
        "strength": truth,
        "coverage": covered.mean(),
        "width": np.ptp(ends, axis=1).mean(),
    }


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else RUNS
    names = [name for name in DESIGNS if all(word in name for word in sys.argv[2:])]
    cells = [(name, *cell, runs) for name in names for cell in CELLS]
    record("intervals", in_parallel(coverage, cells), is_full=runs == RUNS and len(names) == len(DESIGNS))
