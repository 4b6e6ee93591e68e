"""The cost of a search before it is run, and the refusal of one that is too large.

A member is a variable or a cluster, and the order of a tuple is the number of its members. Work is an estimated cost,
in units of about a nanosecond. `Steps[X]` is a generator that yields its progress and returns an X.
"""

import math
from collections.abc import Sequence

from .._steps import Steps
from .._text import counted
from ..stats import budget
from ..stats.budget import TooLarge
from ..stats.distances.members import Member
from ..stats.kernels import cost
from ..stats.kernels.screen import plan_screen
from ..stats.kernels.tuples import combinations
from ..stats.leads import work_of_leads
from ..stats.testers import Tester
from .analysis import Analysis
from .options import SearchOptions

REMEDY = "Lower max_order, use fewer rows, variables or resamples, or allow binning with exact=False."

#: `estimate` counts the work of at most this many tuples, and scales it up.
_MOST_SAMPLED_TUPLES = 5000
#: If tuples × rows² × data sets is at most this, then even the slowest way to compute it stays within the limit.
_SURELY_AFFORDABLE = 1e11


def too_many(count: int, order: int) -> str:
    """Return the error message for a search with more tuples than the limit allows."""
    if order == 2:
        remedy = "Name a target to search around, without exact=True, or use fewer variables."
    else:
        remedy = "Lower max_order, leave it at None to stop within the budget, or use fewer variables."
    limit = f"past the limit of {budget.MOST_TUPLES:,}"
    return f"A search to order {order} can take {counted(count, 'test')}, {limit}. {remedy}"


def estimate(tester: Tester, members: Sequence[Member], order: int, count: int) -> Steps[float]:
    """Return the work of `count` tuples of one order, judged from all the tuples of a few evenly spaced members."""
    n_sampled = order
    while n_sampled < len(members) and math.comb(n_sampled + 1, order) <= _MOST_SAMPLED_TUPLES:
        n_sampled += 1
    sampled = [members[k * len(members) // n_sampled] for k in range(n_sampled)]
    tuples = combinations(n_sampled, order)
    work = yield from tester.work(sampled, tuples)
    return work * count / len(tuples)


def may_screen(analysis: Analysis, settings: SearchOptions) -> bool:
    """Return whether a batch of triples that is too large to test may be screened.

    Resampling gives no p-value small enough for so many tests, and a user's own test may look for something else.
    """
    return not analysis.measure.exact and analysis.measure.tester is None and settings.how.draw is None


def needs_neighbourhood(analysis: Analysis, settings: SearchOptions) -> Steps[bool]:
    """Return whether there is a target to search around, since the table has too many pairs to test them all."""
    if settings.target is None or analysis.measure.exact or analysis.table.n_unlisted:
        return False
    try:
        yield from _check_cost(analysis, settings, 2)
    except TooLarge:
        return True
    return False


def check_size(analysis: Analysis, settings: SearchOptions) -> Steps[None]:
    """Raise a ValueError, before any test is run, if the options clash or the search needs too much time or memory.

    Without `max_order` only the pairs are counted, since the search then stops by itself within its budget.
    """
    analysis.check(settings)
    analysis.tester(settings)  # This refuses a method that does not suit the user's own tester.
    if (yield from needs_neighbourhood(analysis, settings)):
        return
    n_variables, n_samples = len(analysis.table.variables), analysis.table.n_samples
    top_order = min(settings.max_order or 2, n_variables)
    if top_order == 3 and may_screen(analysis, settings):
        least_work = plan_screen(n_samples, [1] * n_variables, 3, 0).work
        budget.check_cost(f"A screen of the triples of {n_variables:,} variables", REMEDY, work=least_work)
        top_order = 2
    yield from _check_cost(analysis, settings, top_order)


def _check_cost(analysis: Analysis, settings: SearchOptions, top_order: int) -> Steps[None]:
    """Raise `TooLarge` if testing all tuples up to this order needs too much time or memory."""
    tester, _ = analysis.tester(settings)
    variables = analysis.members.singles
    n_variables = len(variables)
    n_samples = analysis.table.n_samples
    n_tuples = cost.n_tuples_up_to(n_variables, top_order)
    if n_tuples > budget.MOST_TUPLES:
        raise TooLarge(too_many(n_tuples, top_order))

    what = f"A search of {n_samples:,} rows and {n_variables:,} variables to order {top_order}"
    budget.check_cost(what, REMEDY, memory=cost.memory_of(n_samples, n_variables, n_tuples, top_order))

    if settings.lags:
        budget.check_cost(
            f"A search of {n_samples:,} rows and {n_variables:,} variables for leads",
            "Lower lags, or use fewer rows or variables.",
            work=work_of_leads(n_variables, n_samples, settings.lags),
        )

    draws = analysis.draws(settings)
    n_data_sets = 1 + (draws.size if draws else 0)
    if n_tuples * n_samples**2 * n_data_sets <= _SURELY_AFFORDABLE:
        return
    work = 0.0
    for order in range(2, top_order + 1):
        work += yield from estimate(tester, variables, order, math.comb(n_variables, order))
    budget.check_cost(what, REMEDY, work=work + sum(map(tester.member_work, variables)))
