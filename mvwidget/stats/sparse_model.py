"""The pairs that a sparse model of all the variables cannot do without.

The Direct structure tries many sets of variables on each pair. Where a link is one-dimensional, as those of numbers
mostly are, one of the sets will often cancel it by chance. No test of that pair alone can tell this from an
explanation, but a model of the whole table can: it would need more links elsewhere to do without this one.
"""

from collections.abc import Sequence

from .._steps import Steps
from .._types import Floats
from .kernels.ordering import chain
from .nulls.conditioning import Conditioning
from .stand_ins import main_contrasts

#: Up to this many values, a variable is few-valued. A model of sums suits a link between two such variables badly.
FEW_VALUES = 12
#: No model is fitted to more variables than this, since its time grows with their cube.
_MOST_VARIABLES = 100
#: A variable without an order is fitted through this many of its columns.
_RESPONSES = 3
#: A predictor is needed if it explains this share of what the others leave. `benchmarks.direct` chose it.
_LEAST_SHARE = 0.05
#: A variable that is fitted on more predictors than this shows that the model is not sparse there. One that is fitted
#: on a single predictor shows nothing either, since any dependent pair can come first in the model's order.
_MOST_PREDICTORS = 4


def needed_pairs(
    conditioning: Conditioning, stand_ins: Sequence[Floats], strengths: Floats
) -> Steps[dict[tuple[int, int], tuple[int, ...]]]:
    """Return the needed pairs, each with the other predictors in the regression that needs it.

    Variables are positions in `stand_ins`, which has a few columns for each, and the lesser of a pair comes first.
    `strengths` is the matrix of all pairs' strengths, and `conditioning` holds the table's own covariates fixed.
    """
    factors = conditioning.factors
    names = factors.members.table.names[: len(stand_ins)]
    is_number = [not factors.is_few_valued(index, FEW_VALUES) for index in range(len(names))]
    if not any(is_number) or len(names) > _MOST_VARIABLES:
        return {}

    # The model depends on the order in which its search begins, so that must not be the order of the columns.
    total_strengths = strengths.sum(axis=1).round(6)
    order = sorted(range(len(names)), key=lambda index: (total_strengths[index], names[index]))
    responses, regressors = [], []
    for index in order:
        columns = stand_ins[index]
        if factors.kind(index) == "nominal" and not factors.has_pooled_labels(index):
            # The model takes columns one by one, and the scores of labels of equal counts are an arbitrary rotation.
            columns = main_contrasts(conditioning, index, [*stand_ins[:index], *stand_ins[index + 1 :]])
        regressors.append(columns)
        responses.append(columns[:, : 1 if factors.members.orientation((index,)) else _RESPONSES])
    fitted_on = yield from chain(responses, regressors)

    needed = {}
    for variable, shares_by_place in zip(order, fitted_on, strict=True):
        shares = {order[place]: share for place, share in shares_by_place.items()}
        if not 2 <= len(shares) <= _MOST_PREDICTORS:
            continue
        for predictor, share in shares.items():
            if share >= _LEAST_SHARE and (is_number[variable] or is_number[predictor]):
                pair = min(variable, predictor), max(variable, predictor)
                needed[pair] = tuple(sorted(shares.keys() - {predictor}))
    return needed
