"""False alarms of `time` on real series: python -m benchmarks.real_series [runs]

Two stretches of one series, far apart and a whole number of weeks or years, share a schedule and nothing else, holidays
aside. Each run draws two such stretches. The runs of one series overlap, so a rate is less certain than their number
suggests. Power is that against the first stretch plus twice the second, in which the first has a fifth of the variance.
"""

import sys
import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

import mvwidget as mv
from tests.tables import real

from .common import in_parallel, record

ALPHA = 0.05
FULL_RUNS = 100


class Case(NamedTuple):
    table: str
    column: str
    #: The time between two rows, as pandas names it.
    frequency: str
    #: The rows of a stretch.
    length: int
    #: The stretches start a multiple of this many rows apart.
    shift: int


#: The method was developed on these.
SEEN = [
    Case("fpp2/elecdemand", "Demand", "30min", 3 * 336, 336),
    Case("fpp2/elecdemand", "Demand", "30min", 6 * 336, 336),
    Case("modeldata/Chicago", "ridership", "D", 700, 7),
    Case("fpp2/auscafe", "value", "MS", 120, 12),
    Case("fpp2/ausbeer", "value", "QS", 72, 4),
]
#: No choice in the method was made on these.
UNSEEN = [
    Case("forecast/taylor", "x", "30min", 3 * 336, 336),
    Case("nycflights13/weather", "temp", "h", 6 * 168, 168),
    Case("mosaicData/Births", "births", "D", 300, 7),
    Case("forecast/gas", "value", "MS", 144, 12),
    Case("fpp2/qcement", "value", "QS", 80, 4),
]


def rates(case: Case, runs: int) -> dict[str, object]:
    table = real(case.table)
    if "origin" in table:  # The weather is that of three airports, with a few hours missing.
        hours = table[table.origin == "JFK"].set_index("time_hour")[case.column]
        hours.index = pd.to_datetime(hours.index)
        values = hours[~hours.index.duplicated()].asfreq("h").interpolate().to_numpy()
    else:
        values = table[case.column].to_numpy(float)
    rng = np.random.default_rng(zlib.crc32(repr(case).encode()))
    dates = pd.date_range("2001-01-01", periods=case.length, freq=case.frequency)
    # The stretches do not overlap, and a whole week or year lies between them.
    shifts = np.arange(0, len(values) - case.length + 1, case.shift)
    shifts = shifts[shifts >= case.length + case.shift]
    n_false = n_false_undated = n_found = 0
    for _ in range(runs):
        shift = rng.choice(shifts)
        start = rng.integers(len(values) - case.length - shift + 1)
        x, y = values[start : start + case.length], values[start + shift : start + shift + case.length]
        n_false += mv.independence_test({"x": x, "y": y, "date": dates}, time="date").pvalue <= ALPHA
        n_false_undated += mv.independence_test({"x": x, "y": y}, time=True).pvalue <= ALPHA
        mixed = x / np.diff(x).std() + 2 * y / np.diff(y).std()
        n_found += mv.independence_test({"x": x, "y": mixed, "date": dates}, time="date").pvalue <= ALPHA
    return {
        "series": f"{case.table}, {case.column}",
        "step": case.frequency,
        "tuned on": case in SEEN,
        "N": case.length,
        "false, with dates": n_false / runs,
        "false, without": n_false_undated / runs,
        "power": n_found / runs,
    }


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else FULL_RUNS
    record("real_series", in_parallel(rates, [(case, runs) for case in SEEN + UNSEEN]), is_full=runs == FULL_RUNS)
