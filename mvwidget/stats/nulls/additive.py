"""A target as a sum of one effect for each of the variables that may act on it.

Stepwise regression chooses those variables, leniently and whatever α is. The tests of interactions hold all of them
fixed, and `stats.drivers` weeds them out. Covariates are always in the sum.

With pairwise gaps, a variable that is held fixed only in some rows would let its neighbours stand in for it in the
others. So the model keeps to the rows that have the variables which clearly act, if that leaves half of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._steps import Progress, Steps
from ..._types import Floats, Ints
from ...data.table import Column, Table
from ..distances.psi import Psi
from ..kernels.regression import join_columns, orthonormal, sum_of_squares
from ..kernels.stepwise import Stepwise
from .predictors import Predictors

#: Of a target with more labels, the rarer ones count as one in the choice of variables.
MOST_TARGET_LABELS = 12
#: A variable enters at this level, or at a stricter one that lets about one variable of noise in.
_LEVEL = 0.05
#: Only a variable that also enters at this level is worth the rows of its gaps.
_CLEAR_LEVEL = 0.002
#: The columns take at most this share of the rows, but a tiny table may have a few. They are never more than the third.
_SHARE_OF_ROWS, _FEWEST_COLUMNS, _MOST_COLUMNS = 1 / 3, 4, 240
#: The candidates' columns are at most this many, and have at most so many entries, but a few variables always count.
_MOST_CANDIDATE_COLUMNS, _MOST_ENTRIES, _FEWEST_CANDIDATES = 1200, 5e7, 12
#: Gaps may cost this share of the rows that have the target.
_MOST_LOST = 0.5
#: Two numbers are near copies if their normal scores are correlated at least this much.
NEAR_COPY = 0.95
#: From here on they differ by little more than rounding.
_COPY = 0.9995


@dataclass(frozen=True, eq=False)
class Additive:
    """The chosen model. Variables are named by their positions in `predictors`."""

    #: The table on the model's own rows.
    predictors: Predictors
    target: int
    #: The target on the scale that a sum fits best, or the indicators of its labels. The columns have variance 1.
    response: Floats
    #: The forms of each covariate, and then those of each chosen variable.
    forms: dict[int, list[int]]
    #: The variables that could be chosen, by name. A column that is only the target recoded would leave nothing to fit.
    candidates: list[int]
    recoded: list[int]
    #: The variables that would have been chosen, had the rows been enough for their columns.
    crowded_out: list[int]
    #: The number of candidates that stepwise regression never saw, and that of the rows that gaps have cost.
    n_unread: int
    n_lost: int = 0

    @property
    def chosen(self) -> list[int]:
        """The variables in the sum, without the covariates."""
        return [index for index in self.forms if index not in self.predictors.covariates]

    @property
    def n_possible(self) -> int:
        """The number of variables that could have been chosen, for which the tests are adjusted."""
        return len(self.candidates) + self.predictors.table.n_unlisted

    @property
    def column(self) -> Column:
        """The target's own column."""
        return self.predictors.variables[self.target].columns[0]

    def effect(self, index: int) -> Floats:
        """Return the columns of a variable's effect. One that was not chosen gets its plainest curve."""
        return self.predictors.effect(index, self.forms.get(index, [self.predictors.block(index).curve]))

    def near_copies(self, index: int, among: Sequence[int]) -> list[int]:
        """Return those of some other variables that say nearly the same as this one."""
        return [other for other in among if other != index and self.predictors.likeness(index, other) >= NEAR_COPY]


def has_labels(column: Column) -> bool:
    """Return whether a target is modelled by the chances of its values, as one of labels or of two values is."""
    return column.kind == "nominal" or len(np.unique(column.values)) <= 2


def additive_model(table: Table, psis: Sequence[Psi], target: int) -> Steps[Additive]:
    """Choose the variables whose effects add up to the target. The table must have some rows with a target."""
    rows = table.complete_rows([target])
    model, clear = yield from _chosen(table if len(rows) == table.n_samples else table.take(rows), psis, target)
    kept = rows
    for index in clear:
        complete = kept[~table.variables[index].missing[kept]]
        if len(complete) >= (1 - _MOST_LOST) * len(rows):
            kept = complete
    if len(kept) < len(rows):
        model, _ = yield from _chosen(table.take(kept), psis, target)
    return replace(model, n_lost=table.n_samples - len(kept))


def _chosen(table: Table, psis: Sequence[Psi], target: int) -> Steps[tuple[Additive, list[int]]]:
    """Return the model on all the rows of this table and, if that has gaps, the variables that clearly act."""
    column = table.variables[target].columns[0]
    predictors = Predictors(table, psis, _effective_rows(column))
    # Going by name makes the result the same in any order of the columns.
    others = sorted((i for i in range(len(table.variables)) if i != target), key=table.names.__getitem__)
    recoded = [index for index in others if predictors.is_recoded(index, target)]
    candidates = [index for index in others if index not in recoded]
    versions = versions_of(column)
    shortlist = yield from _shortlist(predictors, candidates, versions[0])
    covariates = sorted(predictors.covariates, key=lambda index: predictors.variables[index].name)
    pool = _Pool.of(predictors, [*covariates, *_without_copies(predictors, shortlist)], versions)
    yield Progress(1)

    level = min(_LEVEL, 1 / max(len(candidates) + table.n_unlisted, 1))
    forms, crowded_out = pool.stepwise(0, level)
    best = 0
    if len(versions) > 1 and forms:
        # A sum on the wrong scale puts the rows in a worse order, and that is a measure which all scales share.
        basis = orthonormal(join_columns([predictors.effect(index, own) for index, own in forms.items()]))
        ranks = mid_ranks(column.values) - 0.5
        best = int(np.argmax([mid_ranks((basis @ (basis.T @ y[:, 0])).round(9)) @ ranks for y in versions]))
    if best:
        forms, crowded_out = pool.stepwise(best, level)
    model = Additive(
        predictors, target, versions[best], forms, candidates, recoded, crowded_out, len(candidates) - len(shortlist)
    )
    clear = pool.stepwise(best, min(level, _CLEAR_LEVEL))[0] if table.has_gaps else {}
    return model, [index for index in clear if index not in covariates]


def _effective_rows(column: Column) -> float:
    """Return the number of rows or, for labels, twice the number that do not have the commonest, if that is less."""
    n_rows = len(column.values)
    if not has_labels(column):
        return n_rows
    _, counts = np.unique(column.values, return_counts=True)
    return float(min(n_rows, 2 * (n_rows - counts.max())))


def versions_of(column: Column) -> list[Floats]:
    """Return the target on each scale, with mean 0 and variance 1. The first is the safest.

    Labels have the one scale of their indicators. A number has its normal scores, its values, and their logarithms.
    """
    y = column.values
    distinct, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
    if len(distinct) == 1:  # A subsample can lack a rare outcome. Then nothing is left to explain.
        return [np.zeros((len(y), 1))]
    if has_labels(column):
        commonest = np.argsort(-counts, kind="stable")[: min(MOST_TARGET_LABELS, len(counts) - 1)]
        versions = [np.asarray(codes[:, None] == commonest, np.float64)]
    else:
        versions = [scipy.special.ndtri(mid_ranks(y))[:, None], y[:, None] / np.abs(y).max()]
        if has_logarithm(column):
            versions.append(np.log(y)[:, None])
    centred = [version - version.mean(axis=0) for version in versions]
    scaled = [version / version.std(axis=0) for version in centred]
    return [version if version.shape[1] == 1 else orthonormal(version) * len(y) ** 0.5 for version in scaled]


def has_logarithm(column: Column) -> bool:
    """Return whether a target is a positive amount, whose range is wide enough for its logarithm to differ from it."""
    y = column.values
    return column.kind == "numeric" and not column.is_date and not column.offset and 0 < 1.5 * y.min() < y.max()


def _shortlist(predictors: Predictors, candidates: list[int], response: Floats) -> Steps[list[int]]:
    """Return the candidates or, if their columns are too many, those on which the target depends most by itself."""
    merits, sizes = {}, {}
    for done, index in enumerate(candidates):
        block = predictors.block(index)
        basis = orthonormal(block.columns[:, block.forms[block.curve]])
        merits[index] = sum_of_squares(basis.T @ response) ** 0.5 - (basis.shape[1] * response.shape[1]) ** 0.5
        sizes[index] = block.columns.shape[1]
        yield Progress(done / len(candidates))
    ranked = sorted(candidates, key=merits.__getitem__, reverse=True)
    most = min(_MOST_CANDIDATE_COLUMNS, _MOST_ENTRIES / predictors.n_rows)
    n_kept = int(np.sum(np.cumsum([sizes[index] for index in ranked]) <= most))
    kept = set(ranked[: max(n_kept, _FEWEST_CANDIDATES)])
    return [index for index in candidates if index in kept]


def _without_copies(predictors: Predictors, variables: list[int]) -> list[int]:
    """Return the variables without each number that copies an earlier one. Otherwise they could share one effect."""
    numbers = [index for index in variables if predictors.is_number(index)]
    if len(numbers) < 2:
        return variables
    lines = np.array([predictors.block(index).columns[:, 0] for index in numbers])
    lines /= np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-9)
    is_copy = np.tril(np.abs(lines @ lines.T) >= _COPY, -1).any(axis=1)
    copies = set(np.array(numbers)[is_copy].tolist())
    return [index for index in variables if index not in copies]


class _Pool(NamedTuple):
    """All that stepwise regression needs: the Gram matrix of some variables' columns and of the target's versions."""

    predictors: Predictors
    variables: list[int]
    gram: Floats
    #: The positions in `gram` of each form of each variable, and those of each version.
    forms: Sequence[Sequence[Ints]]
    versions: Sequence[Ints]

    @classmethod
    def of(cls, predictors: Predictors, variables: list[int], versions: list[Floats]) -> "_Pool":
        """Return the pool of these variables, of which any covariates come first."""
        blocks = [predictors.block(index) for index in variables]
        arrays = [*(block.columns for block in blocks), *versions]
        columns = join_columns(arrays)
        positions = np.split(np.arange(columns.shape[1]), np.cumsum([array.shape[1] for array in arrays])[:-1])
        forms = [[own[form] for form in block.forms] for block, own in zip(blocks, positions, strict=False)]
        return cls(predictors, variables, columns.T @ columns, forms, positions[len(blocks) :])

    def stepwise(self, version: int, level: float) -> tuple[dict[int, list[int]], list[int]]:
        """Return the forms that fit one version of the target, by variable; and the variables that found no room."""
        predictors = self.predictors
        model = Stepwise(self.gram, predictors.n_rows, self.versions[version], self.forms)
        room = np.clip(_SHARE_OF_ROWS * predictors.n_effective, _FEWEST_COLUMNS, _MOST_COLUMNS)
        for place in range(len(predictors.covariates)):
            curve = predictors.block(self.variables[place]).curve
            model.add(place, curve)
            room += len(self.forms[place][curve])
        room = min(room, (1 - _SHARE_OF_ROWS) * predictors.n_rows)
        model.grow(level, room)
        if model.add_those_that_count_together(level, room):
            model.grow(level, room)
        forms = {self.variables[place]: own for place, own in model.entered.items()}
        return forms, [self.variables[place] for place in model.still_significant(_LEVEL / len(self.variables))]
