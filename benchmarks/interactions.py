"""False alarms and power of a target's interactions: python -m benchmarks.interactions [most runs] [design ...]

A false alarm is any interaction, of two variables or of three, under an additive model. Where A × B does act, any other
interaction is false, and A × B is then strong, since that is what misleads the other tests most.

A rate of false alarms gets more runs until it is clearly below 7.5%, or has had the most that are allowed.
"""

import sys
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import mvwidget as mv
from mvwidget._steps import without_bars
from tests.dependent_rows import options_for
from tests.designs import ADDITIVE, ADDITIVE_UNSEEN

from .common import in_parallel, record
from .conditional import EFFECTS, SIZES

ALPHA, BAR = 0.05, 0.075
FULL_RUNS, RUNS_AT_ONCE = 600, 60
#: The runs for power, and those for the two designs whose powers are compared.
POWER_RUNS, COMPARED_RUNS = 30, 120
#: A strong interaction is tried at the middle size. Three variables are not tested on fewer than 100 rows.
STRONG_EFFECT, ROWS_OF_STRONG = 0.7, 300
DESIGNS = ADDITIVE | ADDITIVE_UNSEEN
#: It has the same seeds as "log-normal", and so the very same tables.
LOGARITHM = "its logarithm"

#: For each search, the variables of each interaction that it found.
Searches = list[list[tuple[str, ...]]]


def found(data: dict[str, Any]) -> list[tuple[str, ...]]:
    """Return the variables of each interaction that is found, without the target."""
    result = mv.detect(data, target="Y", structure="full", max_order=2, alpha=ALPHA, **options_for(data))
    return [finding.variables[:-1] for finding in result.findings if finding.kind == "interaction"]


def rates(name: str, n_rows: int, most_runs: int) -> dict[str, object]:
    source = "log-normal" if name == LOGARITHM else name
    design: Callable[..., dict[str, Any]] = DESIGNS[source]
    rng = np.random.default_rng([zlib.crc32(source.encode()), n_rows])

    def searches(effect: float, count: int) -> Searches:
        results: Searches = []
        while len(results) < count:
            data = design(n_rows, effect, rng)
            if name == LOGARITHM:
                data["Y"] = np.log(data["Y"])
            if len(pd.unique(data["Y"])) > 1:  # A target with no event is refused.
                results.append(found(data))
        return results

    def until_clear(effect: float, is_false: Callable[[tuple[str, ...]], bool]) -> Searches:
        results: Searches = []
        while len(results) < most_runs:
            results += searches(effect, RUNS_AT_ONCE)
            n_alarms = sum(any(map(is_false, each)) for each in results)
            if stats.binom.cdf(n_alarms, len(results), BAR) < 0.05:
                break
        return results

    def share(results: Searches, counts: Callable[[tuple[str, ...]], bool]) -> float:
        return float(np.mean([any(map(counts, each)) for each in results])) if results else np.nan

    with without_bars():
        weak = searches(EFFECTS[n_rows], COMPARED_RUNS if source == "log-normal" else POWER_RUNS)
        null = until_clear(0, bool)
        strong = until_clear(STRONG_EFFECT, lambda actors: len(actors) == 3) if n_rows == ROWS_OF_STRONG else []
    return {
        "design": name,
        "tuned on": source in ADDITIVE,
        "N": n_rows,
        "test": "batch",
        "runs": len(null),
        "false at 0.05": share(null, bool),
        "false two": share(null, lambda actors: len(actors) == 2),
        "false three": share(null, lambda actors: len(actors) == 3),
        "power at 0.05": share(weak, lambda actors: actors == ("A", "B")),
        "runs beside A × B": len(strong),
        "false two beside A × B": share(strong, lambda actors: len(actors) == 2 and actors != ("A", "B")),
        "false three beside A × B": share(strong, lambda actors: len(actors) == 3),
    }


if __name__ == "__main__":
    n_runs = int(sys.argv[1]) if len(sys.argv) > 1 else FULL_RUNS
    names = sys.argv[2:] or [*DESIGNS, LOGARITHM]
    cells = [(name, n_rows, n_runs) for name in names for n_rows in SIZES]
    record("target", in_parallel(rates, cells), is_full=n_runs == FULL_RUNS and not sys.argv[2:])
