"""Each formula of the cost model beside the time of the code that it describes: python -m benchmarks.cost"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import mvwidget as mv
from mvwidget._steps import finish
from mvwidget.data.prepare import prepare
from mvwidget.stats.distances.members import Members
from mvwidget.stats.kernels import cost, subsets
from mvwidget.stats.kernels.invariants import invariants
from mvwidget.stats.kernels.scan import scan
from mvwidget.stats.kernels.tuples import combinations
from mvwidget.stats.nulls.hypothesis import Draw, Draws
from mvwidget.stats.nulls.moments import average_moments
from mvwidget.stats.nulls.shuffles import Shuffles

from .common import hardware, table
from .speed import normal, seconds

Case = tuple[str, float, Callable[[], object]]
ROOT = mv.psi.power(0.5)


def members_of(data: np.ndarray, psi: mv.psi.Psi | None = None) -> Members:
    members = Members(prepare(data), psi=psi)
    finish(members.centred(members.singles))
    return members


def scans() -> Iterator[Case]:
    for name, data, psi in (
        ("BINARY_*: triples of 20,000 × 40", normal(20_000, 40) > 0, None),
        ("TABLE_CALLS: triples of five levels, 2,000 × 20", normal(2000, 20).round().clip(-2, 2), None),
        ("TABLE_ROW: the same, 200,000 × 10", normal(200_000, 10).round().clip(-2, 2), None),
        ("TABLE_CELL, TABLE_CONTRACTION: 60 levels, 5,000 × 6", (normal(5000, 6) * 10).round().clip(-30, 29), None),
        ("ENTRY_ON_LINE: triples of 3,000 × 5", normal(3000, 5), None),
        ("ENTRY_LOOKUP: 200 levels, power ½, 3,000 × 5", (normal(3000, 5) * 30).round(), ROOT),
        ("ENTRY_CENTRING: power ½, 2,000 × 5", normal(2000, 5), ROOT),
        ("ENTRY_PRODUCT: triples of 500 × 60", normal(500, 60), None),
    ):
        members, tuples = members_of(data, psi), combinations(data.shape[1], 3)
        centred = finish(members.centred(members.singles))
        plan = cost.plan_scan([matrix.metric for matrix in centred], tuples)
        yield name, plan.work, lambda c=centred, t=tuples, p=plan: finish(scan(c, t, p.paths))


def preparations() -> Iterator[Case]:
    long = prepare(normal(200_000, 2))
    yield (
        "MEMBER_ROW: 200,000 rows",
        cost.of_member(Members(long).metric((0,))),
        lambda: finish(Members(long).centred([(0,)])),
    )
    for name, n_samples, psi in (
        ("LINE_*: invariants of 100,000 levels", 100_000, None),
        ("STORED_ENTRY, SQUARING: of 2,000 levels, power ½", 2000, ROOT),
        ("STREAMED_ENTRY: of 4,000 levels, power ½", 4000, ROOT),
    ):
        (matrix,) = finish(members_of(normal(n_samples, 2), psi).centred([(0,)]))
        yield name, cost.of_invariants(matrix.metric), lambda matrix=matrix: finish(invariants([matrix]))


def whole_table() -> Iterator[Case]:
    null = Shuffles(members := members_of(normal(1000, 30)))
    centred, means = finish(members.centred(members.singles)), finish(null.margins(members.singles)).pattern_means
    metrics, triples = [matrix.metric for matrix in centred], subsets.of_sizes(np.zeros(30), 3, 3)
    for name, average in (("the total", subsets.of_all(np.zeros(30))), ("order 3", triples)):
        work = cost.of_average(metrics, average)
        yield f"AVERAGE_*: {name} of 1,000 × 30", work, lambda a=average: finish(subsets.average_sum(centred, a))
    work = cost.of_average_moments(metrics, triples)
    yield "AVERAGE_MOMENT_STATE: order 3", work, lambda: finish(average_moments(means, triples, 1000))
    for name, how in (("SHUFFLE_ROW", Draw.REARRANGE), ("REDRAW_*", Draw.REDRAW)):
        work = 50 * cost.of_resample(metrics, centred_anew=how is Draw.REDRAW)
        yield f"{name}: 50 resamples", work, lambda how=how: list(null.resamples(members.singles, Draws(how, 50), 10))
    yield (
        "NORM_*: pairs of 1,000 × 30",
        cost.of_multicorrelation(1000, 30, 2),
        partial(mv.multicorrelation, normal(1000, 30), kind=2),
    )
    many = partial(mv.detect, normal(20, 120), structure="full", max_order=3)
    yield "TUPLE_TIME: to order 3, 20 × 120", cost.TUPLE_TIME * many().n_tests, many


def rows() -> Iterator[list[str]]:
    for name, work, job in (case for cases in (scans, preparations, whole_table) for case in cases()):
        (took,) = seconds(job, patience=2)
        yield [name, f"{work / 1e6:,.0f} ms", f"{took * 1e3:,.0f} ms", f"{took * 1e9 / work:.2f}"]


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    table(["constants and case", "estimate", "measured", "ratio"], rows())
