"""False alarms on independent columns: python -m benchmarks.level batches|global [runs]"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.search.analysis import Analysis
from mvwidget.search.options import SearchOptions
from mvwidget.stats.distances.members import Members
from mvwidget.stats.global_shuffles import ShuffledStatistic
from mvwidget.stats.kernels.tuples import combinations
from mvwidget.stats.methods import MOMENTS
from mvwidget.stats.nulls.chi2 import chi2_tail
from mvwidget.stats.nulls.hypothesis import Draw, Draws
from mvwidget.stats.nulls.shuffles import Resamples, Shuffles
from tests.marginals import MARGINALS, independent

from .common import in_parallel, record

SIZES = (20, 100, 500)
CELLS = list(product(MARGINALS, SIZES))
ALPHAS = np.array([0.05, 0.01])
BARS = np.array([0.075, 0.02])
BATCHES = [(10, order) for order in range(2, 9)] + [(30, 2), (30, 3)]
GLOBAL = {3: (2, "joint", "total"), 10: (2, 3, "joint", "total"), 100: (2, 3, "total")}
RUNS_PER_TABLE = {3: 1, 10: 10, 100: 50}
RESAMPLES = 99
Rates = dict[object, np.ndarray]


def stream(marginal: str, n_samples: int, n_variables: int) -> np.random.Generator:
    return np.random.default_rng([MARGINALS.index(marginal), n_samples, n_variables])


def batch_rates(marginal: str, n_samples: int, runs: int, batches: list[tuple[int, int]] = BATCHES) -> Rates:
    """How often Holm's method finds anything among all the tuples of one order."""
    rates: Rates = defaultdict(lambda: np.zeros(2))
    for n in sorted({n for n, _ in batches}):
        rng, tuples = (
            stream(marginal, n_samples, n),
            {m: combinations(n, m) for size, m in batches if size == n},
        )
        for _ in range(runs):
            analysis = Analysis(prepare(independent(marginal, n_samples, n, rng), screen=False))
            for method in ("moments", "conservative"):
                tester = analysis.tester(SearchOptions(method=method))[0]
                for order, batch in tuples.items():
                    pvalues = finish(tester.test(analysis.members.singles, batch)).pvalue
                    rates[method, n, order] += (pvalues.min() * len(batch) <= ALPHAS) / runs
    return dict(rates)


def permutation_pvalue(
    test: ShuffledStatistic, null: list[np.ndarray], more: Iterator[Resamples], observed: float
) -> float:
    """As in `independence_test`, but drawing only until the answer at α = 0.05 is certain."""
    while (pvalue := (1 + test.n_reached(np.concatenate(null), observed)) / (1 + RESAMPLES)) <= ALPHAS.max():
        if (sample := next(more, None)) is None:
            return pvalue
        null.append(finish(test.logs(*sample)))
    return 1.0


def global_rates(marginal: str, n_samples: int, n: int, runs: int) -> Rates:
    """Each run is a new shuffle of a table. Runs of one table share its moments and its resamples."""
    rng, share = stream(marginal, n_samples, n), min(RUNS_PER_TABLE[n], runs)
    rates: Rates = defaultdict(lambda: np.zeros(2))
    for _ in range(runs // share):
        members = Members(
            prepare(independent(marginal, n_samples, n, rng), screen=False), seed=int(rng.integers(2**53))
        )
        marginals = finish(members.centred(members.singles))
        shuffles = [[rng.permutation(m.metric.codes)[None] for m in marginals] for _ in range(share)]
        pvalues = {}
        for kind in GLOBAL[n]:
            test = ShuffledStatistic(Shuffles(members), kind)
            logs = np.array([finish(test.logs(marginals, codes)) for codes in shuffles])
            if finish(test.automatic_method(999)) == MOMENTS:  # a worker has only a copy of it
                pvalues[kind] = [finish(test.tail()).pvalue(np.exp(log))[0] for log in logs]
            else:
                null, more = (
                    [np.empty(0)],
                    test.null.resamples(members.singles, Draws(Draw.REARRANGE, RESAMPLES, members.seed), test.stack),
                )
                pvalues[kind] = [permutation_pvalue(test, null, more, log[0]) for log in logs]
                rates["permuted", kind] += share / runs
            rates["conservative", kind] += (chi2_tail(np.exp(logs)) <= ALPHAS).sum(0) / runs
        parts = [pvalues[kind] for kind in ((2, "joint") if n == 3 else (2, 3, "total"))]
        pvalues["combined"] = np.min(parts, axis=0) * len(parts)
        for kind, values in pvalues.items():
            rates["auto", kind] += (np.array(values)[:, None] <= ALPHAS).sum(0) / runs
    return defaultdict(lambda: np.zeros(2), rates)


def too_high(rate: np.ndarray, runs: int) -> bool:
    """Above the bar by more than twice the Monte Carlo error."""
    return bool((rate > BARS + 2 * np.sqrt(BARS * (1 - BARS) / runs)).any())


def row(cell: tuple[str, int], n: int, test: object, method: str, rate: np.ndarray) -> dict[str, object]:
    rates = {f"false at {alpha}": own for alpha, own in zip(ALPHAS, rate.tolist(), strict=True)}
    return {"marginals": cell[0], "N": cell[1], "variables": n, "test": test, "method": method, **rates}


def batches(runs: int) -> Iterator[dict[str, object]]:
    for cell, rates in zip(CELLS, in_parallel(batch_rates, [(*cell, runs) for cell in CELLS]), strict=True):
        yield from (row(cell, n, order, method, rate) for (method, n, order), rate in rates.items())


def global_tests(runs: int) -> Iterator[dict[str, object]]:
    tasks = [(*cell, n, runs) for n in GLOBAL for cell in CELLS]
    for (*cell, n, _), rates in zip(tasks, in_parallel(global_rates, tasks), strict=True):
        for method, kind in [*product(("auto", "conservative"), GLOBAL[n]), ("auto", "combined")]:
            permuted = method == "auto" and bool(rates["permuted", kind][0] > 0.5)
            yield row(cell, n, kind, method, rates[method, kind]) | {"mostly permutations": permuted}


if __name__ == "__main__":
    study, runs = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1000
    record(study, {"batches": batches, "global": global_tests}[study](runs), is_full=runs == 1000)
