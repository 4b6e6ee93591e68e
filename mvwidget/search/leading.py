"""The tests of which variable leads which, laid out as the arrays of a batch, and the checks of the option `lags`.

A batch is a set of tests whose p-values are adjusted together. This one has a row for each ordered pair of variables,
with the leader first. `stats.leads` makes the tests. `Steps[X]` is a generator that yields its progress and returns X.
"""

from itertools import permutations

import numpy as np

from .._steps import Steps
from .._text import counted
from ..data.table import Table
from ..stats.kernels.strength import Effects
from ..stats.leads import Leads
from ..stats.nulls.lagged import most_lags
from ..stats.testers import Outcomes
from .batches import Candidates
from .options import SearchOptions


def check_lags(table: Table, settings: SearchOptions) -> None:
    """Raise a ValueError if leads are asked for, and cannot be tested on this table."""
    if not settings.lags:
        return
    if table.sampling.times is None:
        raise ValueError(
            f"lags={settings.lags} needs time, which says what comes earlier. Give time a column's name, or True for "
            "the order of the rows; or set lags=0."
        )
    if table.has_gaps:
        raise ValueError(
            "lags cannot be combined with missing='pairwise' on a table with gaps, since all series must have the same "
            "times. Use missing='drop', exclude the columns with gaps, or set lags=0."
        )
    most = most_lags(table.sampling)
    if settings.lags > most:
        remedy = f"Use lags={most} or fewer" if most else "Set lags=0"
        raise ValueError(
            f"lags={settings.lags} is too many: too few of the {table.n_samples:,} rows have "
            f"{counted(settings.lags, 'earlier time')} in an unbroken series. {remedy}, or use longer series."
        )


def tested_leads(leads: Leads, table: Table) -> Steps[Candidates]:
    """Test every ordered pair of the table's variables, and return the results."""
    yield from leads.test_all()
    n_variables = len(table.names)
    pairs = [(leader, follower) for leader, follower in permutations(range(n_variables), 2)]
    tests = [leads[pair] for pair in pairs]
    covariates = tuple(variable.name for variable in table.given)
    given = np.empty(len(tests), object)
    for row, test in enumerate(tests):
        given[row] = (*(table.names[held.variable] for held in sorted(test.held)), *covariates)
    return Candidates(
        members=tuple((variable,) for variable in range(n_variables)),
        order=2,
        count=len(pairs),
        tuples=np.array(pairs),
        outcomes=Outcomes(
            statistic=np.array([test.summary.statistic for test in tests]),
            pvalue=np.array([test.pvalue for test in tests], np.float64),
            is_bound=np.zeros(len(tests), bool),
        ),
        effects=Effects(
            strength=np.array([test.summary.strength for test in tests], np.float64),
            direction=np.array([test.summary.direction for test in tests]),
        ),
        n_samples=np.array([leads.n_rows(test.leader.lag) for test in tests]),
        lag=np.array([test.leader.lag for test in tests]),
        given=given,
    )
