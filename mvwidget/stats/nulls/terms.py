"""The statistic of a tuple with covariates held fixed, and its strength and direction.

With each member's distances written as 𝒜ᵢ = FᵢFᵢᵀ, the statistic is ‖Σⱼ uⱼ‖², where uⱼ is the tensor product of row j
of each Fᵢ. Here the scores Fᵢ are replaced by what the covariates leave of them. `kernels.signs` describes the "flips"
and the "model" that give the statistic its null distribution.

There are three ways to the same numbers, or nearly:

- `_by_rows` follows the definition.
- `_by_label` is for a pair whose products would be too many, because a label has very many values.
- `_by_table` is a quick way for a few-valued pair with few-valued covariates.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..._types import Floats, Ints
from ..distances.factors import NUMBER_SCORES, VECTOR_SCORES, Factors
from ..distances.members import Member
from ..kernels.cells import Cells
from ..kernels.regression import row_squares, sum_of_squares
from ..kernels.signs import POWERS, Summary, Terms, most_in_gram, summarized, tensor_product, traces
from ..kernels.strength import direction_of
from .conditioning import NOTHING_LEFT, Conditioning, Moments, Regression, Residual
from .units import Units

#: The products of the leading scores of three or more members are at most this many.
_MOST_PRODUCTS = 32
#: To keep all the contrasts of their labels, they may be this many. A pair can always afford as many.
_MOST_PRODUCTS_OF_LABELS = 128
#: A pair can also afford D products of N rows while its cumulants, at N·D·min(N, D) multiplications, take this many.
_MOST_MULTIPLICATIONS = 1e9
#: A leverage counts as at most this, since a correction for it divides by what it leaves.
MOST_LEVERAGE = 0.8
#: A table of counts is the quicker way while it has at most this many entries for each row.
TABLE_ENTRIES_A_ROW = 8


class Product(NamedTuple):
    """The terms of a tuple's statistic, with what its strength and direction need."""

    terms: Terms
    #: The product of the members' `norm_of_scores`. The statistic exceeds its chance value by at most this.
    norms: float
    #: The correlation of the first scores of a pair that has an order, and otherwise 0.
    correlation: float = 0.0


def terms_of(conditioning: Conditioning, parts: Sequence[Member]) -> Terms:
    """Return the terms of the statistic of these members, with one row for each independent unit."""
    return _product(conditioning, parts).terms


def summary_of(conditioning: Conditioning, parts: Sequence[Member]) -> Summary:
    """Return the statistic of these members with its cumulants, and their strength and direction."""
    if _suits_a_table(conditioning, parts):
        product, repeats = _by_table(conditioning, parts[0], parts[1])
        return summary_of_product(product, conditioning.units, repeats)
    return summary_of_product(_product(conditioning, parts), conditioning.units)


def summary_of_product(product: Product, units: Units, repeats: Floats | None = None) -> Summary:
    """Return the same as `summary_of`, from the terms. `repeats` is as in `summarized`."""
    summary = summarized(product.terms, repeats)
    if not summary.statistic or not product.norms > 0:
        return summary

    # The strength is the root of how far the statistic has gone from its mean under flips towards its largest value.
    # That mean takes out the pairs of rows within a unit, so the largest value is scaled to the pairs that remain.
    n_rows = len(units.codes)
    rows_in_own_unit = 1.0 if units.are_rows else float(units.sizes @ units.sizes) / n_rows
    largest = product.norms * (n_rows - rows_in_own_unit) / (n_rows - 1)
    beyond_chance = sum_of_squares(product.terms.total) * (1 - summary.flip_mean / summary.statistic)
    strength = math.sqrt(min(max(beyond_chance / largest, 0), 1))
    direction = int(direction_of(np.array(product.correlation), np.array(strength)))
    return summary._replace(strength=strength, direction=direction)


def depths_for(sizes: Sequence[int], are_labels: Sequence[bool]) -> list[int]:
    """Return how many of its scores each member of a tuple uses, given how many it has. A pair uses all.

    >>> depths_for([4, 4, 4], [False, False, False]), depths_for([4, 4, 11], [False, False, True])
    ([3, 3, 3], [3, 3, 11])
    """
    if len(sizes) == 2:
        return list(sizes)
    depth = VECTOR_SCORES
    while depth > 1 and math.prod(min(size, depth) for size in sizes) > _MOST_PRODUCTS:
        depth -= 1
    whole_labels = [size if is_label else min(size, depth) for size, is_label in zip(sizes, are_labels, strict=True)]
    if math.prod(whole_labels) <= _MOST_PRODUCTS_OF_LABELS:
        return whole_labels
    return [min(size, depth) for size in sizes]


def is_cut_beyond_pairs(n_labels: int) -> bool:
    """Return whether a variable with this many labels loses contrasts even in a triple with two numbers."""
    *_, depth = depths_for([NUMBER_SCORES, NUMBER_SCORES, n_labels - 1], [False, False, True])
    return depth < n_labels - 1


def _product(conditioning: Conditioning, parts: Sequence[Member]) -> Product:
    label = _label_to_sum_by(conditioning.factors, parts)
    if label is None:
        return _by_rows(conditioning, parts)
    (partner,) = (member for member in parts if member != label)
    return _by_label(conditioning, Cells(conditioning.factors.codes(label[0])), conditioning[partner])


def _label_to_sum_by(factors: Factors, parts: Sequence[Member]) -> Member | None:
    """Return a pair's label with the most values, if it has more than its scores tell apart or than are affordable."""
    labels = [member for member in parts if factors.is_label(member)]
    if len(parts) > 2 or not labels:
        return None
    label = max(labels, key=lambda member: (factors.n_values(member[0]), factors.members.name(member)))
    if factors.has_pooled_labels(label[0]):
        return label
    n_rows = factors.members.n_samples
    n_products = math.prod(factors.by_level(member).shape[1] for member in parts)
    multiplications = n_rows * n_products * min(n_rows, n_products)
    return None if n_products <= _MOST_PRODUCTS_OF_LABELS or multiplications <= _MOST_MULTIPLICATIONS else label


def _inflation(leverage: Floats, order: int) -> Floats:
    """Return how much more each row's product of residuals adds to the variance of their sum than its square says.

    In a cell of 1/h rows, a sum of products of m residuals varies 1 + (−1)ᵐ·(h/(1 − h))ᵐ⁻¹ times as much as if the rows
    were independent. Where that is less than 1, it is not counted on.
    """
    if order % 2:
        return np.ones(len(leverage))
    h = np.minimum(leverage, MOST_LEVERAGE)
    return np.asarray(1 + (h / (1 - h)) ** (order - 1))


def _by_rows(conditioning: Conditioning, parts: Sequence[Member]) -> Product:
    """Return the terms by their definition."""
    factors = conditioning.factors
    residuals = [conditioning[member] for member in parts]
    depths = depths_for([each.scores.shape[1] for each in residuals], [factors.is_label(member) for member in parts])
    is_ordered = all(factors.members.orientation(member) for member in parts)
    return product_of_residuals(conditioning.units, residuals, depths, is_ordered=is_ordered)


def product_of_residuals(
    units: Units, residuals: Sequence[Residual], depths: Sequence[int], *, is_ordered: bool
) -> Product:
    """Return the terms from the first `depths` scores of each residual. `is_ordered` says if all have an order."""
    order = len(residuals)
    scores = [residual.scores[:, :depth] for residual, depth in zip(residuals, depths, strict=True)]
    products = tensor_product(scores)
    total = products.sum(axis=0)

    # Only the regressors that the members share make their residuals alike, hence the least of their leverages.
    inflation = _inflation(np.min([residual.leverage for residual in residuals], axis=0), order)
    products *= np.sqrt(inflation)[:, None]
    # In the model the members' residuals are independent, but for what the covariates say of their sizes.
    effective_rows = float(inflation @ math.prod(residual.spread for residual in residuals))
    if units.are_subjects:
        model = _model_of_subjects(units, scores)
    else:
        moments = [residual.moments(depth) for residual, depth in zip(residuals, depths, strict=True)]
        model = _model_of_rows(moments, len(inflation))
    if not units.are_rows and not units.are_subjects:
        # Stretches allow for rows that are near in time, but a season makes far ones alike too. By Bartlett's formula
        # that multiplies the variance by the sum, over all lags, of the product of the members' autocorrelations.
        factor = float(np.sum(math.prod(residual.autocorrelations for residual in residuals)))
        effective_rows *= max(factor / float(inflation.mean()), 1)

    correlation = 0.0
    if order == 2 and is_ordered:
        correlation = total[0] / (math.sqrt(math.prod(own[:, 0] @ own[:, 0] for own in scores)) or 1)
    norms = math.prod(residual.norm(depth, order) for residual, depth in zip(residuals, depths, strict=True))
    return Product(Terms(total, units.summed(products), model * effective_rows**POWERS), norms, correlation)


def _model_of_rows(members: Sequence[Moments], n_rows: int) -> Floats:
    """Return the traces of the model's covariance for one row, ⊗Cᵢ, of its square and of its cube.

    Cᵢ is the covariance of member i's scores. Estimated from few rows for each score, as for labels with two rows each,
    tr Cᵢ² is too large, since it counts each row with itself. The statistic's variance under shuffling does not, and
    where that is smaller the second and third traces are scaled down to it.
    """
    model = np.asarray(math.prod(member.traces for member in members))
    if len(members) > 2 or not model[1] > 0:
        return model
    between_rows = math.prod(member.traces[1] - member.mean_fourth_power / n_rows for member in members)
    within_rows = math.prod(member.mean_fourth_power - member.traces[0] ** 2 for member in members)
    ratio = min((between_rows * n_rows / (n_rows - 1) + within_rows / (2 * n_rows)) / model[1], 1)
    return np.asarray(model * max(ratio, 0) ** np.arange(3))


def _model_of_subjects(units: Units, scores: Sequence[Floats]) -> Floats:
    """Return the traces of the model's covariance for one row, ⊗Cᵢ + w·⊗Bᵢ, of its square and of its cube.

    Cᵢ is the covariance of member i's scores within a row, Bᵢ that between two rows of one subject, and w the mean
    number of other rows in a row's subject. The trace of a Kronecker product is the product of the traces.
    """
    n_rows = len(units.codes)
    n_pairs = max(float(units.sizes @ (units.sizes - 1)), 1)
    cs, bs = [], []
    for own in scores:
        gram, sums = own.T @ own, units.summed(own)
        cs.append(gram / n_rows)
        bs.append((sums.T @ sums - gram) / n_pairs)

    def trace(*matrices: list[Floats]) -> float:
        chains = zip(*matrices, strict=True)
        return math.prod(float((np.linalg.multi_dot(chain) if chain[1:] else chain[0]).trace()) for chain in chains)

    w = n_pairs / n_rows
    return np.array(
        [
            trace(cs) + w * trace(bs),
            trace(cs, cs) + 2 * w * trace(cs, bs) + w**2 * trace(bs, bs),
            trace(cs, cs, cs) + 3 * w * trace(cs, cs, bs) + 3 * w**2 * trace(cs, bs, bs) + w**3 * trace(bs, bs, bs),
        ]
    )


def _by_label(conditioning: Conditioning, labels: Cells, partner: Residual) -> Product:
    """Return the terms of a pair of which one member is a label, from the sums of its partner within each label.

    A label's scores are a rotation of its indicators. Since the partner's residuals are orthogonal to the regressors,
    their products with the indicators' residuals add up to just those sums, so the total is exact. For the flips, a
    row's term is its partner's residual in the place of its own label, scaled to give each sum its right variance.
    That leaves out how the sums covary, which the model has.
    """
    n_rows, n_scores = partner.scores.shape
    left_by_label, label_traces = _left_of_indicators(labels, partner.regression)
    if label_traces[0] <= NOTHING_LEFT * (n_rows - labels.sizes @ labels.sizes / n_rows):
        return Product(Terms(np.zeros(1), np.zeros((conditioning.units.count, 1)), np.zeros(3)), norms=0.0)

    share_left = (left_by_label / labels.sizes)[labels.codes]
    weights = share_left * _inflation(partner.leverage, 2)
    entries = partner.scores * np.sqrt(weights)[:, None]
    places = labels.codes[:, None] * n_scores + np.arange(n_scores)
    row_starts = np.arange(n_rows + 1) * n_scores
    rows = scipy.sparse.csr_array((entries.ravel(), places.ravel(), row_starts), shape=(n_rows, len(labels) * n_scores))

    label_moments = Moments(label_traces / float(n_rows) ** POWERS, float(share_left @ share_left) / n_rows)
    effective_rows = float(weights @ partner.spread / share_left.mean())
    model = _model_of_rows([label_moments, partner.moments(n_scores)], n_rows) * effective_rows**POWERS
    label_norm = math.sqrt(max(label_traces[1] - share_left @ share_left, 0))
    terms = Terms(labels.sums(partner.scores).ravel(), conditioning.units.summed(rows), model)
    return Product(terms, norms=label_norm * partner.norm(n_scores, 2))


def _left_of_indicators(labels: Cells, regression: Regression) -> tuple[Floats, Floats]:
    """Return the diagonal and the three traces of the Gram matrix G of the residuals of the labels' indicators.

    G = diag(sizes) − M·Mᵀ, where M holds the labels' sums of an orthonormal basis of all the regressors. The trace of
    G³ would cost too much, so the larger of two lower bounds stands for it.
    """
    cells = regression.cells
    of_cells = scipy.sparse.csr_array((cells.sizes[cells.codes] ** -0.5, (labels.codes, cells.codes)))
    m = scipy.sparse.hstack([of_cells, scipy.sparse.csr_array(labels.sums(regression.basis))], format="csr")
    fitted = (m * m).sum(axis=1)
    gram = m.T @ m if most_in_gram(m) <= most_in_gram(m.T) else m @ m.T
    diagonal = np.maximum(labels.sizes - fitted, 0)
    first = float(diagonal.sum())
    second = max(float(labels.sizes @ (labels.sizes - 2 * fitted)) + sum_of_squares(gram.data), 0)
    third = max(second**2 / (first or 1), float(np.sum(diagonal**3)))
    return diagonal, np.array([first, second, third])


def _suits_a_table(conditioning: Conditioning, parts: Sequence[Member]) -> bool:
    """Return whether `_by_table` applies, and its table has no more than a few entries for each row."""
    factors = conditioning.factors
    if len(parts) != 2 or not conditioning.is_by_cells_alone or _label_to_sum_by(factors, parts):
        return False
    n_combinations = math.prod(factors.members.metric(member).n_levels for member in parts)
    return n_combinations * len(conditioning.design.cells) <= TABLE_ENTRIES_A_ROW * factors.members.n_samples


class _InTable(NamedTuple):
    """One member of a pair, in a table of counts."""

    #: Its residuals for each entry of the table that has any rows, with shape (entries, scores).
    scores: Floats
    #: As in `Residual`, for each cell.
    spread: Floats
    moments: Moments
    norm: float


def _by_table(conditioning: Conditioning, first: Member, second: Member) -> tuple[Product, Floats]:
    """Return what `_by_rows` does, with one term for each combination of values; and how many rows each stands for."""
    factors, cells = conditioning.factors, conditioning.design.cells
    a, b = factors.members.metric(first), factors.members.metric(second)
    shape = len(cells), a.n_levels, b.n_levels
    keys = (cells.codes * a.n_levels + a.codes) * b.n_levels + b.codes
    counts = np.bincount(keys, minlength=math.prod(shape)).reshape(shape).astype(np.float64)
    cell, level_a, level_b = counts.nonzero()
    repeats = counts[cell, level_a, level_b]
    n_rows = len(keys)

    def in_table(member: Member, margin: Floats, level: Ints) -> _InTable:
        by_level = factors.by_level(member)
        means = margin @ by_level / cells.sizes[:, None]
        left = by_level[level] - means[cell]
        squares = row_squares(left)
        by_cell = np.bincount(cell, repeats * squares)
        if by_cell.sum() <= NOTHING_LEFT * (margin.sum(axis=0) @ row_squares(by_level)):
            return _InTable(np.zeros((len(cell), 1)), np.ones(len(cells)), Moments(np.zeros(3), 0.0), 0.0)
        own_traces = traces((left.T * repeats) @ left / n_rows)
        fourth_powers = float(repeats @ squares**2)
        norm = math.sqrt(max(own_traces[1] * n_rows**2 - fourth_powers, 0))
        spread = by_cell / cells.sizes * (n_rows / by_cell.sum())
        return _InTable(left, spread, Moments(own_traces, fourth_powers / n_rows), norm)

    x, y = in_table(first, counts.sum(axis=2), level_a), in_table(second, counts.sum(axis=1), level_b)
    products = tensor_product([x.scores, y.scores])
    total = repeats @ products
    inflation = _inflation(1 / cells.sizes, 2)
    effective_rows = float((inflation * cells.sizes) @ (x.spread * y.spread))
    model = _model_of_rows([x.moments, y.moments], n_rows) * effective_rows**POWERS
    terms = Terms(total, products * np.sqrt(inflation)[cell, None], model)
    correlation = 0.0
    if factors.members.orientation(first) and factors.members.orientation(second):
        correlation = total[0] / (math.sqrt((repeats @ x.scores[:, 0] ** 2) * (repeats @ y.scores[:, 0] ** 2)) or 1)
    return Product(terms, x.norm * y.norm, correlation), repeats
