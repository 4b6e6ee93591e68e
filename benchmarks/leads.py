"""False alarms, accuracy and speed of leads, and two real tables: python -m benchmarks.leads [runs] [study ...]

The studies are level, pcmci, rows and real. PCMCI is tigramite's, with ParCorr. Its p-values get the same adjustment
as ours, Holm's at α = 0.05, and also Benjamini and Hochberg's, and the better F1 counts. Times are CPU seconds on one
core. Ours include reading the table, and the Direct search of the pairs at the same time.
"""

import sys
import time
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget.stats.adjust import adjusted
from tests.dependent_rows import PANELS, SERIES, SERIES_UNSEEN
from tests.designs import f1
from tests.lead_designs import AT_THE_SAME_TIME, leads_of, system, two_series, x_leads_y

from .common import hardware, real_table, table

ALPHA, LAGS, RUNS = 0.05, 3, 200
#: The numbers of subjects and of times.
SHAPES = ((1, 300), (100, 10))
#: A system takes about as long as this many runs of the study of false alarms.
RUNS_A_SYSTEM = 10

Links = set[tuple[str, str, int]]


def search(data: Any, **options: Any) -> mv.Structure:
    """Return the Direct structure of the pairs, with its leads."""
    return mv.detect(data, **{"time": True, "lags": LAGS, "structure": "direct", "max_order": 2} | options)


def rate(name: str, design: Callable[..., Any], runs: int, true: tuple[tuple[str, str], ...] = ()) -> tuple[str, str]:
    """Return a design's name, and the share of runs with a lead other than the `true` ones."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    n_alarms = 0
    for _ in range(runs):
        data = design(rng)
        given = [column for column in data if column.startswith("Z")]
        result = search(data, time="T", subject="S" if "S" in data else None, given=given, structure="full")
        n_alarms += any(lead[:2] not in true for lead in leads_of(result))
    return name, f"{n_alarms / runs:.1%}"


def false_alarms(runs: int) -> Iterator[tuple[str, str]]:
    """Yield the rate of each design. Direct makes the same tests as Full until it has found a first leader."""
    for name, design in (SERIES | SERIES_UNSEEN).items():
        yield rate(name, partial(design, 300, 0), runs)
    for name, design in PANELS.items():
        yield rate(f"panel: {name}", partial(design, 300, 0), runs)
    for shape in SHAPES:
        size = "{} × {}".format(*shape)
        for name, link in AT_THE_SAME_TIME.items():
            yield rate(f"{name}, {size}", partial(two_series, link, *shape), runs)
        yield rate(f"against a true lead, {size}", partial(two_series, x_leads_y, *shape), runs, true=(("X", "Y"),))


def pcmci_links(data: dict[str, Any]) -> dict[str, Links]:
    """Return the links that PCMCI finds under each adjustment."""
    names = list(data)
    pcmci = PCMCI(DataFrame(np.column_stack(list(data.values()))), ParCorr(), verbosity=0)
    pvalues = pcmci.run_pcmci(tau_min=1, tau_max=LAGS, pc_alpha=ALPHA)["p_matrix"]
    cells = [(a, b, lag) for a, b, lag in np.ndindex(pvalues.shape) if a != b and lag]
    links = {}
    for method in ("holm", "bh"):
        is_found = adjusted(np.array([pvalues[cell] for cell in cells]), method) <= ALPHA
        links[method] = {(names[a], names[b], lag) for a, b, lag in np.array(cells)[is_found].tolist()}
    return links


def timed(function: Callable[[Any], Any], tables: list[Any]) -> tuple[list[Any], float]:
    """Return the function's result for each table, and its mean time."""
    start = time.process_time()
    results = [function(data) for data in tables]
    return results, (time.process_time() - start) / len(tables)


def beside_pcmci(runs: int) -> Iterator[tuple[str, ...]]:
    """Yield both methods' F1 and time on the same systems of 8 series, 8 links and 500 times."""
    for name in ("linear", "curved"):
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        systems = [system(500, rng, is_curved=name == "curved") for _ in range(max(runs // RUNS_A_SYSTEM, 1))]
        tables, truths = map(list, zip(*systems, strict=True))
        search(tables[0]), pcmci_links(tables[0])  # so that imports are not timed
        ours, our_seconds = timed(lambda data: leads_of(search(data)), tables)
        theirs, their_seconds = timed(pcmci_links, tables)
        our_f1 = np.mean(list(map(f1, ours, truths)))
        their_f1 = max(np.mean(list(map(f1, [links[method] for links in theirs], truths))) for method in ("holm", "bh"))
        yield name, f"{our_f1:.3f}", f"{their_f1:.3f}", f"{our_seconds:.2f}", f"{their_seconds:.2f}"


def by_rows() -> Iterator[tuple[str, ...]]:
    """Yield the time for one linear system at three lengths, and its ratio to the time before."""
    before = None
    for n_rows in (500, 5000, 50_000):
        data, _ = system(n_rows, np.random.default_rng(0))
        search({name: values[:100] for name, values in data.items()})
        _, seconds = timed(search, [data])
        yield f"{n_rows:,}", f"{seconds:.2f}", f"{seconds / before:.1f}" if before else ""
        before = seconds


def real_leads() -> Iterator[tuple[object, ...]]:
    """Yield the tests of two real pairs, both ways."""
    macro, chicago = real_table("AER/USMacroG"), real_table("modeldata/Chicago")
    assert macro is not None
    assert chicago is not None
    for result in (
        search(macro[["consumption", "invest"]], lags=4),
        search(chicago[["date", "ridership", "Clark_Lake"]], time="date", lags=21),
    ):
        for test in result.tests().query("kind == 'lead'").itertuples():
            yield " → ".join(test.variables), test.lag, f"{test.strength:.2f}", f"{test.adjusted_pvalue:.2g}"


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    n_runs = int(sys.argv[1]) if len(sys.argv) > 1 else RUNS
    studies = {
        "level": (["design", f"false alarms in {n_runs} runs"], false_alarms(n_runs)),
        "pcmci": (["systems", "F1", "PCMCI's F1", "seconds", "PCMCI's seconds"], beside_pcmci(n_runs)),
        "rows": (["rows", "seconds", "ratio"], by_rows()),
        "real": (["pair", "lag", "strength", "adjusted p"], real_leads()),
    }
    with threadpool_limits(1), without_bars():
        for study in sys.argv[2:] or studies:
            table(*studies[study])
