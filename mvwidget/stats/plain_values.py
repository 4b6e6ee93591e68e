"""What a regression of the values themselves leaves of a pair.

The tests that hold variables fixed work on ranks, which hide what happens among the few largest values of a skewed
number, or between two near copies. So before the Direct structure calls a pair explained, it asks for this second
opinion: the straight line between the two variables' residuals, in their own units.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from .._types import Floats
from ..data.table import Variable
from .kernels.cells import Cells
from .kernels.regression import join_columns, orthonormal, residuals, row_squares
from .nulls.conditioning import Conditioning
from .nulls.terms import MOST_LEVERAGE
from .nulls.units import Units

#: A residual below this share of a variable's variance is rounding error.
_NEGLIGIBLE = 1e-10
#: A variable clearly needs curves if they improve on straight lines with a p-value below this.
_CURVED = 1e-4


class Line(NamedTuple):
    """The straight line between two variables' residuals. All its numbers are 0 if there is none to fit."""

    #: The size of their correlation, less what chance gives.
    correlation: float = 0.0
    #: The size of the slope in standard errors, which allow for an uneven spread (HC3 of MacKinnon and White 1985).
    t: float = 0.0
    #: 1 if it rises, and −1 if it falls.
    sign: int = 0


def line_left(conditioning: Conditioning, variables: Sequence[Variable], a: int, b: int) -> Line:
    """Return the line between variables a and b, once the covariates are regressed out of both.

    `variables` are those of `conditioning.factors`, before they were ranked. One end must be a number, and the other
    a number or a label. Between two labels, no line would say more than the test itself.

    The line is unbiased if either end's regression is right. So the covariates get straight lines in their own values,
    and curves too only if both ends clearly need them.
    """
    factors, design = conditioning.factors, conditioning.design
    kinds = [factors.kind(end) for end in (a, b)]
    if set(kinds) == {"numeric"}:
        ends = join_columns([_standardized(variables[end]) for end in (a, b)])
    elif set(kinds) == {"numeric", "nominal"}:
        number, label = (a, b) if kinds[0] == "numeric" else (b, a)
        values = _standardized(variables[number])
        ends = join_columns([values, _label_as_number(Cells(factors.codes(label)), values)])
    else:
        return Line()

    own_values = [_standardized(variables[index]) for index in design.curved if factors.kind(index) == "numeric"]
    straight = conditioning.regression_on([*design.indicators(), *own_values])
    left, leverage = straight.residuals(ends), straight.leverage
    if not design.is_exact:
        curved = conditioning.regression
        more = orthonormal(curved.residuals(join_columns([ends[:, :0], *own_values])))
        left_by_curves = residuals(curved.residuals(ends), more)
        n_regressors = curved.n_regressors + more.shape[1]
        squares = row_squares(left_by_curves.T)
        n_added, n_free = max(n_regressors - straight.n_regressors, 1), max(len(ends) - n_regressors, 1)
        # This is the F-test of the curves, for each end.
        least_ratio = scipy.special.fdtri(n_added, n_free, 1 - _CURVED)
        if np.all((row_squares(left.T) - squares) / n_added > least_ratio * squares / n_free):
            left, leverage = left_by_curves, curved.leverage + row_squares(more)
    return _line_between(left[:, 0], left[:, 1], leverage, conditioning.units)


def _line_between(x: Floats, y: Floats, leverage: Floats, units: Units) -> Line:
    """Return the line between the residuals of two standardized variables, from a regression with this leverage."""
    xx, xy, yy = float(x @ x), float(x @ y), float(y @ y)
    if min(xx, yy) <= _NEGLIGIBLE * len(x):
        return Line()

    def variance_of_sum(terms: Floats, more_leverage: Floats | float) -> float:
        enlarged = terms / (1 - np.minimum(leverage + more_leverage, MOST_LEVERAGE))
        return float(np.sum(units.summed(enlarged) ** 2))

    beyond_chance = (xy**2 - variance_of_sum(x * y, 0.0)) / (xx * yy)
    # Either variable could be the outcome. The one that makes the line clearer counts.
    variance = min(
        variance_of_sum(x * (y - xy / xx * x), x * x / xx), variance_of_sum(y * (x - xy / yy * y), y * y / yy)
    )
    t = abs(xy) / math.sqrt(variance) if variance else math.inf
    return Line(math.sqrt(max(beyond_chance, 0)), t, int(np.sign(xy)))


def _label_as_number(labels: Cells, values: Floats) -> Floats:
    """Return, for each row, the mean value of the other rows with its label; or its label's number, if there are two.

    Leaving the row itself out keeps its own error from being taken for an effect of the label.
    """
    if len(labels) == 2:
        return labels.codes[:, None].astype(np.float64)
    others = labels.sums(values)[labels.codes] - values
    return np.asarray(others / np.maximum(labels.sizes - 1, 1)[labels.codes, None])


def _standardized(variable: Variable) -> Floats:
    """Return a variable's one column with mean 0 and variance 1, with shape (rows, 1)."""
    values = variable.columns[0].values
    values = values / (np.abs(values).max() or 1)  # so that their squares cannot overflow
    values -= values.sum() / len(values)
    return values[:, None] / (math.sqrt(values @ values / len(values)) or 1)
