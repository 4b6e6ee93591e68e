"""The Direct structure on random graphs and real tables: python -m benchmarks.direct graphs|tables [count]"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from causallearn.search.ConstraintBased.PC import pc

import mvwidget as mv
from mvwidget._steps import without_bars
from tests.designs import f1, pairs_of, random_graph
from tests.tables import groups

from .common import drawn_tables, hardware, in_parallel, real_table, table
from .laws import N_SEEN

KINDS = ("linear", "curved", "mixed")
#: PC with KCI takes a time of about N³, so it gets only so many graphs of each kind, at the smaller size.
N_KCI = 4
Pairs = set[tuple[int, int]]


def ours(structure: str, data: Any) -> Pairs:
    with without_bars():
        return set(pairs_of(mv.detect(data, structure=structure, max_order=2)))


def peer(test: str, data: Any) -> Pairs:
    edges = pc(data, indep_test=test, show_progress=False).G.graph
    return {(a, b) for a, b in np.argwhere(np.triu(edges != 0)).tolist()}


def timed(method: Callable[[Any], Any], data: Any) -> tuple[Any, float]:
    start = time.process_time()
    return method(data), time.process_time() - start


def cell(kind: str, n: int, count: int) -> list[object]:
    rng = np.random.default_rng([KINDS.index(kind), n])
    graphs = [random_graph(kind, n, rng) for _ in range(count)]
    ours("direct", graphs[0][0])  # imports are not timed

    def runs(method: Callable[[Any], Pairs], how_many: int = count) -> Any:
        found = [(*timed(method, data), true) for data, true in graphs[:how_many]]
        return np.array([(f1(pairs, true), seconds) for pairs, seconds, true in found])

    full, fisher, direct = map(runs, (partial(ours, "full"), partial(peer, "fisherz"), partial(ours, "direct")))
    row = [
        kind,
        n,
        *(f"{scores[:, 0].mean():.2f}" for scores in (full, fisher, direct)),
        f"{direct[:, 1].mean():.2f} s",
    ]
    if n > 200:
        return [*row, "", ""]
    (score, seconds), (our_score, our_seconds) = runs(partial(peer, "kci"), N_KCI).mean(0), direct[:N_KCI].mean(0)
    return [*row, f"{score:.2f} (Direct {our_score:.2f})", f"{seconds:.1f} s, {seconds / our_seconds:.0f}×"]


def attempt(name: str) -> tuple[float, float, float, bool] | None:
    """Return Full's, Direct's and the dotted lines a variable, and whether Full and Direct connect the same variables.

    It is None if the table is missing or refused. A crash or a warning ends the run.
    """
    data = real_table(name)
    if data is None:
        return None
    with warnings.catch_warnings(), without_bars():
        warnings.simplefilter("error")
        try:
            full = mv.detect(data, structure="full", max_order=2)
        except ValueError:
            return None
        direct = mv.detect(data, structure="direct", max_order=2)
    n, n_dotted = len(full.variables), sum(not finding.settled for finding in direct.findings)
    return len(full.findings) / n, len(direct.findings) / n, n_dotted / n, groups(full) == groups(direct)


def tables(count: int) -> None:
    tried = in_parallel(attempt, ([name] for name in drawn_tables()[N_SEEN : N_SEEN + count * 11 // 10]))
    full, direct, dotted, same = np.array([row for row in tried if row][:count]).T
    head = ["tables", "Full: median lines a variable", "Direct", "share dotted", "same variables connected"]
    medians = f"{np.median(full):.2f}", f"{np.median(direct):.2f}"
    table(head, [[len(same), *medians, f"{dotted.sum() / direct.sum():.2f}", int(same.sum())]])


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    study, counts = sys.argv[1], list(map(int, sys.argv[2:]))
    if study == "graphs":
        cells = [(kind, n, *(counts or [24])) for n in (200, 1000) for kind in KINDS]
        head = ["links", "N", "Full", "PC, Fisher's z", "Direct", "its time", "PC, KCI", "its time"]
        table(head, in_parallel(cell, cells))
    else:
        tables(*(counts or [200]))
