"""The cost of a search before it is run, and the refusal of one that is too large."""

import math
from collections.abc import Sequence

from .._steps import Steps
from .._text import counted
from ..stats import budget
from ..stats.distances.members import Member
from ..stats.kernels import cost
from ..stats.kernels.tuples import combinations
from ..stats.testers import Tester
from .analysis import Analysis
from .options import SearchOptions

REMEDY = "Lower max_order, use fewer rows, variables or resamples, or allow binning with exact=False."


def too_many(count: int, order: int) -> str:
    return (
        f"A search to order {order} can take {counted(count, 'tuple')}, past the limit of "
        f"{budget.MOST_TUPLES:,}. Lower max_order, leave it at None to stop within the budget, or use fewer variables."
    )


def estimate(tester: Tester, members: Sequence[Member], order: int, count: int) -> Steps[float]:
    """The work of `count` tuples, judged from those of a few evenly spaced members."""
    size = order
    while size < len(members) and math.comb(size + 1, order) <= 5000:
        size += 1
    tuples = combinations(size, order)
    work = yield from tester.work([members[k * len(members) // size] for k in range(size)], tuples)
    return work * count / len(tuples)


def check_size(analysis: Analysis, settings: SearchOptions) -> Steps[None]:
    """Refuse a request past the limits before any of its work is done."""
    analysis.check(settings)
    singles, n_samples, tester = analysis.members.singles, analysis.table.n_samples, analysis.tester(settings)[0]
    top = min(settings.max_order or 2, n := len(singles))
    if (count := cost.n_tuples_up_to(n, top)) > budget.MOST_TUPLES:
        raise ValueError(too_many(count, top))
    what = f"A search of {n_samples:,} rows and {n:,} variables to order {top}"
    budget.check_cost(what, REMEDY, memory=cost.memory_of(n_samples, n, count, top))
    # Even the dearest path cannot make a small request pass the limit.
    draws = analysis.draws(settings)
    if count * n_samples**2 * (1 + (draws.size if draws else 0)) > 1e11:
        work = 0.0
        for order in range(2, top + 1):
            work += yield from estimate(tester, singles, order, math.comb(n, order))
        budget.check_cost(what, REMEDY, work=work + sum(map(tester.member_work, singles)))
