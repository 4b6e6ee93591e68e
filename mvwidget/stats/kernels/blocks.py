"""The statistics of many pairs of few-valued members, from one matrix product.

A member is a variable or a cluster, and its levels are its distinct values. With L levels, its centred distance matrix
is 𝒜 = Σ sign·f·fᵀ over at most L − 1 scores f. The double sum of a pair is then Σ sign·sign·(fᵀg)², over the scores f
of one member and g of the other. All the fᵀg are entries of the Gram matrix of everyone's scores.
"""

from collections.abc import Sequence

import numpy as np

from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ..distances.centred import Centred

#: The Gram matrix is made in strips of about this many scores, from the diagonal on.
_STRIP = 256
#: At most about this many values of scores are held at a time, which is 64 MB.
_VALUES_AT_ONCE = 2**23


def pairs_by_block(centred: Sequence[Centred], codes: Sequence[Ints], pairs: Ints) -> Steps[Floats]:
    """Return the double sums of the pairs, with shape (1, pairs). `codes` must hold a single arrangement."""
    (_, n_samples), factors = codes[0].shape, [matrix.factor for matrix in centred]
    #: Member i has the scores from `starts[i]` up to `starts[i + 1]`.
    starts = np.cumsum([0, *(len(factor.signs) for factor in factors)])
    signs = np.concatenate([factor.signs for factor in factors])

    def read(first: int, rows: slice) -> Floats:
        """Return the scores of the members from `first` on, with shape (scores, rows)."""
        members = zip(factors[first:], codes[first:], strict=True)
        return np.concatenate([factor.scores.T.take(levels[0, rows], axis=1) for factor, levels in members])

    n_rows_at_once = max(1, _VALUES_AT_ONCE // starts[-1])
    all_scores = read(0, slice(None)) if n_rows_at_once >= n_samples else None
    earlier, later = np.minimum(*pairs.T), np.maximum(*pairs.T)
    result = np.empty((1, len(pairs)))
    first = 0
    while first < len(centred):
        stop = min(int(starts.searchsorted(starts[first] + _STRIP)), len(centred))
        offset, height = starts[first], starts[stop] - starts[first]
        gram = np.zeros((height, starts[-1] - offset))
        for row in range(0, n_samples, n_rows_at_once):
            scores = read(first, slice(row, row + n_rows_at_once)) if all_scores is None else all_scores[offset:]
            gram += scores[:height] @ scores.T
            yield Progress(1 - (1 - offset / starts[-1]) ** 2)
        terms = gram * gram * signs[offset : starts[stop], None] * signs[offset:]
        by_member = np.add.reduceat(terms, starts[first:stop] - offset, axis=0)
        by_pair = np.add.reduceat(by_member, starts[first:-1] - offset, axis=1)
        in_strip = np.flatnonzero((earlier >= first) & (earlier < stop))
        result[0, in_strip] = by_pair[earlier[in_strip] - first, later[in_strip] - first]
        first = stop
    return result
