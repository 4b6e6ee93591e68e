"""False drivers, and the coverage of their intervals: python -m benchmarks.drivers [runs] [design ...]

A, B and G act on the target, and three variables that depend on them do not. The true effect of a driver is the change
in the true mean, over the table's own rows, between the two values that were compared. A driver is clear if it is found
in at least 80% of a cell's runs. The others are found when their effect happens to look large, which lowers coverage.
"""

import sys
import zlib

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget.result import record_of
from tests.designs import DRIVEN

from .common import in_parallel, record

SIZES, FULL_RUNS = (150, 1000), 200
ACTING = ("A", "B", "G")
CLEAR = 0.8


def rates(name: str, n_rows: int, runs: int) -> dict[str, object]:
    rng = np.random.default_rng([zlib.crc32(name.encode()), n_rows])
    n_false, covered = 0, []
    for _ in range(runs):
        table, mean_with = DRIVEN[name](n_rows, rng)
        with without_bars():
            result = mv.detect(table, target="Y", structure="full", max_order=2, missing="pairwise")
            drivers = record_of(result).drivers
        assert drivers is not None
        n_false += any(driver.name not in ACTING for driver in drivers.drivers)
        for driver in (driver for driver in drivers.drivers if driver.name in ACTING):
            curve = driver.effect.curve
            assert curve is not None
            values = curve.texts if curve.has_labels else curve.at
            start, end = (mean_with(**{driver.name: values[k]}) for k in (curve.start, curve.end))
            covered.append((driver.name, driver.effect.low <= end - start <= driver.effect.high))
    by_driver = pd.DataFrame(covered, columns=["driver", "covers"]).groupby("driver").covers
    is_clear = by_driver.size() >= CLEAR * runs
    return {
        "design": name,
        "N": n_rows,
        "any false driver": n_false / runs,
        "true drivers found": len(covered) / runs / len(ACTING),
        "least coverage of a clear driver": float(by_driver.mean()[is_clear].min()),
        "least coverage of another": float(by_driver.mean()[~is_clear].min()),
    }


if __name__ == "__main__":
    n_runs = int(sys.argv[1]) if len(sys.argv) > 1 else FULL_RUNS
    cells = [(name, n_rows, n_runs) for name in sys.argv[2:] or DRIVEN for n_rows in SIZES]
    record("drivers", in_parallel(rates, cells), is_full=n_runs == FULL_RUNS and not sys.argv[2:])
