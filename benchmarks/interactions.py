"""False alarms and power of a target's interactions: python -m benchmarks.interactions [runs] [design ...]

A false alarm is any interaction, of two variables or of three, under an additive model. Where A × B does act, any other
interaction is false, and A × B is then strong, since that is what misleads the other tests most.
"""

import sys
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget._steps import without_bars
from tests.dependent_rows import options_for
from tests.designs import ADDITIVE, ADDITIVE_UNSEEN

from .common import in_parallel, record
from .conditional import EFFECTS, SIZES

ALPHA, FULL_RUNS = 0.05, 400
STRONG_EFFECT = 0.7
#: The runs for power, and those with a strong interaction, as shares of the others.
POWER_RUNS, STRONG_RUNS = 0.25, 0.5
DESIGNS = ADDITIVE | ADDITIVE_UNSEEN
#: It has the same seeds as "log-normal", and so the very same tables.
LOGARITHM = "its logarithm"


def found(data: dict[str, Any]) -> list[tuple[str, ...]]:
    """Return the variables of each interaction that is found, without the target."""
    result = mv.detect(data, target="Y", structure="full", max_order=2, alpha=ALPHA, **options_for(data))
    return [finding.variables[:-1] for finding in result.findings if finding.kind == "interaction"]


def rates(name: str, n_rows: int, runs: int) -> dict[str, object]:
    source = "log-normal" if name == LOGARITHM else name
    design: Callable[..., dict[str, Any]] = DESIGNS[source]
    rng = np.random.default_rng([zlib.crc32(source.encode()), n_rows])

    def searches(effect: float, count: float) -> list[list[tuple[str, ...]]]:
        results: list[list[tuple[str, ...]]] = []
        while len(results) < count:
            data = design(n_rows, effect, rng)
            if name == LOGARITHM:
                data["Y"] = np.log(data["Y"])
            if len(pd.unique(data["Y"])) > 1:  # A target with no event is refused.
                results.append(found(data))
        return results

    with without_bars():
        null, weak = searches(0, runs), searches(EFFECTS[n_rows], POWER_RUNS * runs)
        # Three variables are not tested on fewer than 100 rows.
        strong = searches(STRONG_EFFECT, STRONG_RUNS * runs) if n_rows >= 100 else []
    return {
        "design": name,
        "tuned on": source in ADDITIVE,
        "N": n_rows,
        "test": "batch",
        "false at 0.05": np.mean([bool(each) for each in null]),
        "power at 0.05": np.mean([("A", "B") in each for each in weak]),
        "false two beside A × B": np.mean([any(len(a) == 2 and a != ("A", "B") for a in each) for each in strong] or 0),
        "false three beside A × B": np.mean([any(len(actors) == 3 for actors in each) for each in strong] or 0),
    }


if __name__ == "__main__":
    n_runs = int(sys.argv[1]) if len(sys.argv) > 1 else FULL_RUNS
    names = sys.argv[2:] or [*DESIGNS, LOGARITHM]
    cells = [(name, n_rows, n_runs) for name in names for n_rows in SIZES]
    record("target", in_parallel(rates, cells), is_full=n_runs == FULL_RUNS and not sys.argv[2:])
