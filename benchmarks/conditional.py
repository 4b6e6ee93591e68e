"""False alarms and power with covariates, and with rows that depend on each other.

python -m benchmarks.conditional given|series|subjects|panels [runs] [seed]
"""

import sys
import zlib
from collections.abc import Callable

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget.result import record_of
from tests import dependent_rows
from tests.designs import GIVEN, GIVEN_UNSEEN

from .common import in_parallel, record
from .level import ALPHAS, too_high

SIZES = (60, 300, 3000)
#: For power: smaller with more rows, so that it stays informative.
EFFECTS = {60: 0.8, 300: 0.35, 3000: 0.11}
POWER_RUNS = 0.1


def given(data: dict[str, np.ndarray]) -> dict[str, float]:
    """The p-values of X × Y and X × Y × W. So small an α lets the triple be tested."""
    result = mv.detect(data, structure="full", alpha=1e-307, **dependent_rows.options_for(data))
    pairs, triple = record_of(result).batches
    return {"pair": pairs.outcomes.pvalue[0], "triple": triple.outcomes.pvalue[0]}


STUDIES = {
    "given": (given, GIVEN, GIVEN_UNSEEN),
    "series": (given, dependent_rows.SERIES, dependent_rows.SERIES_UNSEEN),
    "subjects": (given, dependent_rows.SUBJECTS, dependent_rows.SUBJECTS_UNSEEN),
    "panels": (given, dependent_rows.PANELS, dependent_rows.PANELS_UNSEEN),
}


def rates(study: str, name: str, n: int, runs: int, seed: int) -> list[dict[str, object]]:
    test, seen, unseen = STUDIES[study]
    design: Callable[..., dict[str, np.ndarray]] = (seen | unseen)[name]
    rng = np.random.default_rng([seed, zlib.crc32(name.encode()), n])

    def pvalues(effect: float, count: int) -> pd.DataFrame:
        rows: list[dict[str, float]] = []
        while len(rows) < count:
            data = design(n, effect, rng)
            # A column with no event is never tested, which would flatter the rates.
            if all(len(pd.unique(column)) > 1 for column in data.values()):
                rows.append(test(data))
        return pd.DataFrame(rows)

    with without_bars():
        null, other = pvalues(0, runs), pvalues(EFFECTS[n], round(POWER_RUNS * runs))
    return [
        {
            "design": name,
            "tuned on": name in seen,
            "N": n,
            "test": kind,
            **{f"false at {alpha}": (null[kind] <= alpha).mean() for alpha in ALPHAS},
            "power at 0.05": (other[kind] <= 0.05).mean(),
            "too high": too_high((null[kind].to_numpy()[:, None] <= ALPHAS).mean(0), runs),
        }
        for kind in null
    ]


if __name__ == "__main__":
    study, runs, seed = sys.argv[1], *map(int, [*sys.argv[2:], *["1000", "0"][len(sys.argv) - 2 :]])
    cells = [(study, name, n, runs, seed) for designs in STUDIES[study][1:] for name in designs for n in SIZES]
    record(study, (row for rows in in_parallel(rates, cells) for row in rows), is_full=runs == 1000)
