"""A few columns for each variable, which stand for it where the Direct structure only has to choose what to test.

They are the variable's scores (see `distances.factors`), less their regression on the table's own covariates. A number
has its normal score first, which is additive in a linear model.

A label with very many values has scores for its commonest values only, and among equal counts those would be arbitrary.
It gets instead the few contrasts along which the other variables' means differ most.
"""

from collections.abc import Sequence

import numpy as np

from .._types import Floats
from .distances.factors import LABEL_SCORES
from .kernels.cells import Cells
from .kernels.regression import join_columns
from .nulls.conditioning import Conditioning

#: A label has at most this many main contrasts. One of a length below the second figure is rounding error.
_CONTRASTS = 16
_NEGLIGIBLE = 1e-6


def stand_ins(conditioning: Conditioning, n_variables: int) -> list[Floats]:
    """Return an array of shape (rows, columns) for each of the first variables. Its first column matters most."""
    factors = conditioning.factors
    columns = {}
    for index in range(n_variables):
        if not factors.has_pooled_labels(index):
            scores = factors.leading(index, LABEL_SCORES) * factors[index,].std(axis=0)
            columns[index] = conditioning.regression.residuals(scores)
    pooled = {
        index: main_contrasts(conditioning, index, list(columns.values()))
        for index in range(n_variables)
        if factors.has_pooled_labels(index)
    }
    columns |= pooled
    return [columns[index] for index in range(n_variables)]


def main_contrasts(conditioning: Conditioning, index: int, others: Sequence[Floats]) -> Floats:
    """Return the contrasts of a label along which the means of some other columns differ most, for each row.

    They are the principal components of those means, less their regression on the table's own covariates.
    """
    labels = Cells(conditioning.factors.codes(index))
    roots = np.sqrt(labels.sizes)[:, None]
    sums = labels.sums(join_columns([np.zeros((len(labels.codes), 1)), *others]))
    components, sizes, _ = np.linalg.svd(sums / roots, full_matrices=False)
    count = min(np.count_nonzero(sizes > _NEGLIGIBLE), _CONTRASTS)
    return conditioning.regression.residuals((components * sizes / roots)[labels.codes, :count])
