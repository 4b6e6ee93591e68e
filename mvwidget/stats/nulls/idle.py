"""Whether the covariates act on any variable at all.

Suppose that X is independent of the covariates Z. If X and Y are independent given Z, they are then independent
outright. So with idle covariates the plain tests, which shuffle rows, are valid as they stand. They see more than sign
flips do: quick waves, and dependence that rests on a few extreme rows.

A covariate can act too weakly to be noticed here. If its effect is smooth, it then correlates with each variable by
about 1/√N, and makes two of them correlate by about 1/N, which no test can see. A faint and rough effect can leave a
trace, as it does after a regression.
"""

import numpy as np
import scipy

from ..._steps import finish
from ..._types import Floats
from ...data.table import Table
from ..distances.members import Members
from ..kernels.regression import join_columns, row_squares, sum_of_squares
from .conditioning import Conditioning, Regression
from .shuffles import Shuffles

#: Each of the three checks takes covariates of pure noise to act with about this chance. `benchmarks.laws` shows
#: what a higher one loses, and `benchmarks.noise` what this one costs in false alarms.
_LEVEL = 0.01
#: In fewer rows than this, the checks often miss an effect that is strong enough to link two variables, such as that of
#: a product of covariates. No covariates are then taken for idle.
_FEWEST_ROWS = 100


def are_idle(table: Table, conditioning: Conditioning) -> bool:
    """Return whether no variable of the table is seen to depend on its covariates, which `conditioning` holds fixed.

    The regressions of the scores see rough and joint effects: on each variable, and slight ones on all together. They
    work on ranks, so the plain test of each variable with each covariate follows, for an effect on a few extremes.
    """
    if table.n_samples < _FEWEST_ROWS:
        return False
    n_variables, regressions = len(table.variables), conditioning.regressions()

    def is_explained(scores: Floats, level: float) -> bool:
        return any(_pvalue(regression, scores) < level / len(regressions) for regression in regressions)

    scores = conditioning.factors
    if any(is_explained(scores[index,], _LEVEL / n_variables) for index in range(n_variables)):
        return False
    if is_explained(join_columns([scores[index,] for index in range(n_variables)]), _LEVEL):
        return False

    members = Members(Table((*table.variables, *table.given)), exact=False)
    pairs = np.array([(i, k) for i in range(n_variables) for k in range(n_variables, len(members.singles))])
    plain = Shuffles(members)
    statistics = finish(plain.statistics(members.singles, pairs))
    pvalues = finish(plain.tail(members.singles, pairs)).pvalue(statistics)
    return bool(pvalues.min() >= _LEVEL / len(pairs))


def _pvalue(regression: Regression, columns: Floats) -> float:
    """Return the p-value of the F-test that the regression explains some of the columns.

    Several columns count as so many independent ones as Box (1954) gives: (tr Σ)²/tr Σ², for their covariance Σ.
    A rare value in a row of high leverage explains itself, so that part does not count.
    """
    centred = columns - columns.mean(axis=0)
    total, left = sum_of_squares(centred), sum_of_squares(regression.residuals(centred))
    n_explaining, n_free = regression.n_regressors - 1, len(columns) - regression.n_regressors
    if not total or not n_explaining:
        return 1.0
    if not left:
        return 0.0
    gram = centred.T @ centred if centred.shape[1] < len(centred) else centred @ centred.T
    n_columns = total**2 / sum_of_squares(gram)
    own_rows = max(
        float(regression.leverage @ row_squares(centred)) - total * regression.n_regressors / len(columns), 0
    )
    ratio = max(total - left - own_rows, 0) / n_explaining / (left / n_free)
    return float(scipy.special.fdtrc(n_explaining * n_columns, n_free * n_columns, ratio))
