"""Timings beside the plain definition and two peers: python -m benchmarks.speed [definition|large|peers|options]"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import numpy as np
from sklearn.datasets import load_breast_cancer

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget._text import counted
from tests import baseline
from tests.tables import real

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


def against(name: str, ours: Job, theirs: Job, what: str = "the definition") -> list[str]:
    own, other = seconds(ours, theirs)
    return [name, f"{own:.3f} s", peak(ours), f"{what}: {other:.2f} s, {other / own:.1f}×"]


def search(name: str, data: np.ndarray, **options: object) -> list[str]:
    ours = partial(mv.detect, data, structure="full", **options)
    tuples = tested(ours())
    return against(name, ours, lambda: baseline.statistics(baseline.matrices(data), tuples))


def definition() -> Iterator[list[str]]:
    wide, quine = normal(1000, 100), mv.examples.quine()
    yield against(
        "total, 1,000 × 100", lambda: mv.total_multivariance(wide), lambda: baseline.total(baseline.matrices(wide))
    )
    yield search("to order 3, 300 × 30", normal(300, 30), max_order=3)
    yield search("ring, all orders, conservative", mv.examples.ring(100, rng=0).to_numpy(), method="conservative")
    yield search("pairs, 2,709 × 10", normal(2709, 10), max_order=2)
    ours = partial(mv.detect, quine, structure="full", alpha=0.01, method="permutation", n_resamples=9999, rng=0)
    coded, tuples = quine.apply(lambda column: column if column.name == "Days" else column.cat.codes), tested(ours())
    yield against(
        "Quine, 9,999 permutations", ours, lambda: baseline.permuted_statistics(baseline.matrices(coded), tuples, 9999)
    )


def large() -> Iterator[list[str]]:
    long, to_triples = normal(1_000_000, 10), partial(mv.detect, structure="full", max_order=3)
    planted = long.copy()
    planted[:, 2] = np.abs(long[:, 2]) * np.sign(long[:, 0] * long[:, 1])
    jobs = {
        "default, ames, 2,930 × 74": partial(mv.detect, real("modeldata/ames")),
        "default, 300 × 200": partial(mv.detect, normal(300, 200)),
        "default, 100 × 3,000": partial(mv.detect, normal(100, 3000)),
        "default, 5,000 × 19": partial(mv.detect, normal(5000, 19)),
        "default, 1,000,000 × 10, a planted triple": partial(mv.detect, planted),
        "to order 3, 1,000 × 100": partial(to_triples, normal(1000, 100)),
        "to order 3, 100,000 × 10": partial(to_triples, long[:100_000]),
        "to order 3, 1,000,000 × 10": partial(to_triples, long),
        "exact pairs, 100,000 × 4": partial(mv.detect, long[:100_000, :4], max_order=2, exact=True),
    }
    for name, job in jobs.items():
        results = []
        (took,) = seconds(lambda job=job, results=results: results.append(job()), patience=3)
        found = counted(len(results[0].findings), "finding")
        yield [name, f"{took:.2f} s", peak(job), f"reaches order {results[0].order_reached}, with {found}"]


def peers() -> Iterator[list[str]]:
    import dcor
    from hyppo.d_variate import dHsic

    for n_samples in (100_000, 1_000_000):
        x, y = np.ascontiguousarray((pair := normal(n_samples, 2)).T)
        ours, theirs = partial(mv.multicorrelation, pair), partial(dcor.distance_correlation, x, y)
        yield against(f"distance correlation, {n_samples:,} rows", ours, theirs, "dcor")
    wide, narrow = normal(1000, 30), normal(300, 5)
    first, second = (np.ascontiguousarray(wide.T[list(side)]) for side in zip(*combinations(range(30), 2), strict=True))
    ours = partial(mv.detect, wide, structure="full", max_order=2)
    yield against("pairs, 1,000 × 30", ours, lambda: dcor.rowwise(dcor.distance_covariance_sqr, first, second), "dcor")
    ours = partial(mv.independence_test, narrow, method="permutation", rng=0)
    theirs = partial(dHsic().test, *np.hsplit(narrow, 5), reps=999)
    yield against("global test, 300 × 5, 999 permutations", ours, theirs, "hyppo")


def options() -> Iterator[list[str]]:
    whole, cancer = normal(500, 40), load_breast_cancer(as_frame=True).data
    gappy = np.where(np.random.default_rng(1).random(whole.shape) < 0.05, np.nan, whole)
    pairs = partial(mv.detect, structure="full", max_order=2)
    for name, ours, what, plain in (
        ("pairwise, 500 × 40, 5% gaps", partial(pairs, gappy, missing="pairwise"), "no gaps", partial(pairs, whole)),
        ("Direct, breast cancer", partial(pairs, cancer, structure="direct"), "Full", partial(pairs, cancer)),
    ):
        own, other = seconds(ours, plain)
        yield [name, f"{own:.2f} s", peak(ours), f"{own / other:.0f} times as long as {what}"]


def drivers() -> Iterator[list[str]]:
    ames = real("modeldata/ames")

    def with_drivers() -> object:
        return mv.detect(ames, target="Sale_Price").drivers()

    own, plain = seconds(with_drivers, partial(mv.detect, ames))
    yield [
        "drivers of Sale_Price in ames, with its search",
        f"{own:.1f} s",
        peak(with_drivers),
        f"{own / plain:.1f} times as long as the search alone",
    ]


GROUPS = {group.__name__: group for group in (definition, large, peers, options, drivers)}

if __name__ == "__main__":
    print(hardware(), end="\n\n")
    with without_bars():
        table(
            ["request", "time", "peak memory", "beside it"],
            (row for name in sys.argv[1:] or GROUPS for row in GROUPS[name]()),
        )
