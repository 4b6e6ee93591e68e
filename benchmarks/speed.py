"""Time workloads A to G beside the baseline and two peers: python -m benchmarks.speed [letters]"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

import mvwidget as mv
from tests import baseline

from .common import hardware, table

Job = Callable[[], object]


def normal(n_samples: int, n_variables: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((n_samples, n_variables))


def seconds(*jobs: Job, patience: float = 10, most_rounds: int = 9) -> list[float]:
    """Each job's best time. They take turns, so that a busy moment slows all alike."""
    best, started, rounds = [np.inf] * len(jobs), time.perf_counter(), 0
    while rounds < 2 or (rounds < most_rounds and time.perf_counter() - started < patience):
        for i, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[i] = min(best[i], time.perf_counter() - start)
        rounds += 1
    return best


def peak(job: Job) -> str:
    tracemalloc.start()
    job()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{size / 1e6:,.0f} MB"


def tested(structure: mv.Structure) -> list[list[int]]:
    return [[structure.variables.index(name) for name in names] for names in structure.tests().variables]


def against(name: str, ours: Job, theirs: Job, target: float, what: str = "baseline") -> list[str]:
    own, other = seconds(ours, theirs)
    verdict = "yes" if other / own >= target else "NO"
    return [
        name,
        f"{own:.3f} s",
        peak(ours),
        f"{what} {other:.2f} s",
        f"{other / own:.1f}×",
        f"{target:g}×",
        verdict,
    ]


def search(name: str, data: np.ndarray, target: float, **options: object) -> list[str]:
    ours = partial(mv.detect, data, structure="full", **options)
    tuples = tested(ours())
    return against(name, ours, lambda: baseline.statistics(baseline.matrices(data), tuples), target)


def a() -> Iterator[list[str]]:
    data = normal(1000, 100)
    yield against(
        "A: total, 1000 × 100",
        lambda: mv.total_multivariance(data),
        lambda: baseline.total(baseline.matrices(data)),
        15,
    )


def b() -> Iterator[list[str]]:
    yield search("B: to order 3, 300 × 30", normal(300, 30), 4, max_order=3)


def c() -> Iterator[list[str]]:
    yield search("C: ring, all orders, conservative", mv.examples.ring(100, rng=0).to_numpy(), 8, method="conservative")


def d() -> Iterator[list[str]]:
    yield search("D: pairs, 2709 × 10", normal(2709, 10), 1.5, max_order=2)


def e() -> Iterator[list[str]]:
    quine = mv.examples.quine()
    ours = partial(mv.detect, quine, structure="full", alpha=0.01, method="permutation", n_resamples=9999, rng=0)
    coded, tuples = (
        quine.apply(lambda column: column if column.name == "Days" else column.cat.codes),
        tested(ours()),
    )
    yield against(
        "E: Quine, 9,999 permutations",
        ours,
        lambda: baseline.permuted_statistics(baseline.matrices(coded), tuples, 9999),
        15,
    )


def f() -> Iterator[list[str]]:
    to_triples = partial(mv.detect, structure="full", max_order=3)
    ours, square = partial(to_triples, normal(1000, 100)), normal(3000, 3000)
    copy = square.copy()
    own, product = seconds(ours, lambda: square @ copy, patience=25)
    rate = 2 * 3000**3 / product
    share = ours().n_tests * 1000**2 / own / rate
    yield [
        "F: to order 3, 1000 × 100",
        f"{own:.2f} s",
        peak(ours),
        f"matmul {rate / 1e9:.0f} GFLOP/s",
        f"{share:.0%}",
        "40%, 1 GB",
        "yes" if share >= 0.4 else "NO",
    ]
    for name, make in (
        ("five-level", lambda x: np.digitize(x, [-1.2, -0.4, 0.4, 1.2])),
        ("continuous", lambda x: x),
    ):
        short, long = (partial(to_triples, make(normal(n, 10))) for n in (100_000, 1_000_000))
        first, second = seconds(short, long)
        yield [
            f"G: {name}, 100,000 × 10",
            f"{first:.2f} s",
            peak(short),
            f"F {own:.2f} s",
            f"{own / first:.1f}×",
            "1×",
            "yes" if first <= own else "NO",
        ]
        yield [
            f"G: {name}, 1,000,000 × 10",
            f"{second:.2f} s",
            peak(long),
            "a tenth of the rows",
            f"{second / first:.1f}× the time",
            "at most 12×",
            "yes" if second <= 12 * first else "NO",
        ]


def peers() -> Iterator[list[str]]:
    import dcor
    from hyppo.d_variate import dHsic

    wide, narrow = normal(1000, 30), normal(300, 5)
    first, second = (np.ascontiguousarray(wide.T[list(side)]) for side in zip(*combinations(range(30), 2), strict=True))
    ours = partial(mv.detect, wide, structure="full", max_order=2)
    yield against(
        "All pairs, 1000 × 30",
        ours,
        lambda: dcor.rowwise(dcor.distance_covariance_sqr, first, second),
        1,
        "dcor",
    )
    theirs = partial(dHsic().test, *np.hsplit(narrow, 5), reps=999)
    yield against(
        "Global test, 300 × 5, 999 permutations",
        lambda: mv.independence_test(narrow, method="permutation", rng=0),
        theirs,
        1,
        "hyppo",
    )
    yield against("Global test, 300 × 5, auto", lambda: mv.independence_test(narrow), theirs, 1, "hyppo")


def memory() -> Iterator[list[str]]:
    long = normal(1_000_000, 10)
    long[:, 2] = np.abs(long[:, 2]) * np.sign(long[:, 0] * long[:, 1])
    jobs = {
        "Exact pairs, power 0.5, 25,000 × 4": partial(
            mv.detect, normal(25_000, 4), structure="full", max_order=2, exact=True, psi=mv.psi.power(0.5)
        ),
        "Default, 1,000,000 × 10, a planted triple": partial(mv.detect, long),
        "Default, 300 × 200": partial(mv.detect, normal(300, 200)),
    }
    for name, job in jobs.items():
        start, result = time.perf_counter(), job()
        took, size = time.perf_counter() - start, peak(job)
        found = ", ".join(map(str, result.findings)) or "nothing"
        yield [
            name,
            f"{took:.2f} s",
            size,
            "",
            f"found {found}; order {result.order_reached}",
            "1 GB",
            "yes" if float(size[:-3].replace(",", "")) < 1000 else "NO",
        ]


WORKLOADS = {"A": a, "B": b, "C": c, "D": d, "E": e, "F": f, "P": peers, "M": memory}

if __name__ == "__main__":
    chosen = sys.argv[1].replace("G", "F") if len(sys.argv) > 1 else WORKLOADS
    rows = (row for letter in dict.fromkeys(chosen) for row in WORKLOADS[letter]())
    print(hardware(), end="\n\n")
    table(["workload", "time", "peak memory", "beside", "result", "target", "met"], rows)
