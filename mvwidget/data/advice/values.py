"""Advice on the values of single columns: long tails, columns of the wrong kind, and gaps.

A gap is a missing value, and a column's levels are its distinct values. A `Sample` holds some rows of some columns.

The weight of a column's tails is mean(d²)/mean(d)², where d are the distances from the median that are not zero. It is
1.6 for a normal column, 2.3 for an exponential one and 4.2 for a lognormal one.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ..._notes import NoteKind
from ..._text import listing
from ..._types import Bools
from ..names import is_named_as_label
from ..scales import scale_order
from ..table import Column, Table
from .advice import Advice, AdviceKind
from .sample import TINY, Sample, size_for

#: Weights of tails. One extreme column is enough for advice, and so are several heavy ones. Ranks are then advised for
#: every skewed column.
_SKEWED = 2.0
_HEAVY = 3.0
_EXTREME = 5.0
#: "Several" is at least two, and at least one column in this many.
_COLUMNS_PER_HEAVY = 10
#: A column of fewer levels counts as discrete.
_MANY_LEVELS = 10
#: Whole columns are read in blocks of about this many cells, to bound the memory.
_BLOCK_CELLS = 2**16

#: Two values have no order to get wrong, so the kind matters only from this many levels.
_FEWEST_ORDERED = 3
#: Numbers are taken for labels only up to this many levels, and with this many rows to a level on average.
_MOST_LABELS = 60
_ROWS_PER_LABEL = 3

#: Gaps get advice if they cost more than this share of the rows.
_COSTLY_SHARE = 0.1
#: Gaps that cost this many rows, and this share of them, are tested for dependence on the other columns. The
#: significance level is divided among those.
_FEWEST_DROPPED = 10
_LEAST_SHARE_DROPPED = 0.02
_ALPHA = 0.002


def advise_on_skew(sample: Sample, columns: Sequence[Column]) -> Advice | None:
    """Return advice to use ranks, if some of `columns` have outliers or long tails. They are among the sample's."""
    weights = _tail_weights(sample, columns)
    heavy = [name for name, weight in weights.items() if weight > _HEAVY]
    heavy.sort(key=lambda name: -weights[name])
    any_is_extreme = any(weights[name] >= _EXTREME for name in heavy)
    several_are_heavy = len(heavy) >= max(2, len(sample.columns) / _COLUMNS_PER_HEAVY)
    if not any_is_extreme and not several_are_heavy:
        return None
    text = f"Outliers or a long tail in {listing(heavy, limit=3)} can hide dependence. Ranks are not thrown by them."
    ranked = {name: "rank" for name, weight in weights.items() if weight > _SKEWED}
    return Advice(text, {"transform": ranked}, AdviceKind.TRANSFORM, "Use ranks")


def _tail_weights(sample: Sample, columns: Sequence[Column]) -> dict[str, float]:
    """Map the name of each of `columns` that is not discrete to the weight of its tails.

    The median is the sample's. The column is then read to its end, since one outlier anywhere can be enough.
    """
    wanted = set(columns)
    chosen = [k for k, column in enumerate(sample.columns) if column in wanted and sample.n_levels[k] >= _MANY_LEVELS]
    ordered = np.sort(sample.values[chosen], axis=1)
    n_present = np.count_nonzero(~np.isnan(ordered), axis=1)
    medians = ordered[np.arange(len(chosen)), n_present // 2]

    weights: dict[str, float] = {}
    block_size = max(1, _BLOCK_CELLS // len(sample.columns[0].values))
    for start in range(0, len(chosen), block_size):
        block = slice(start, start + block_size)
        block_columns = [sample.columns[k] for k in chosen[block]]
        values = np.array([column.values for column in block_columns])
        # Halving, and scaling to at most 1, keep huge values from overflowing. `fmax` turns a gap into 0.
        distances = np.abs(values / 2 - medians[block, None] / 2)
        distances = np.fmax(distances, 0) / np.fmax.reduce(distances, axis=1, keepdims=True)
        # Values at the median itself, such as the zeros of a count, are no fault that ranks mend.
        n_off_median = np.count_nonzero(distances, axis=1)
        ratios = np.einsum("ij,ij->i", distances, distances) * n_off_median / distances.sum(axis=1) ** 2
        for column, ratio in zip(block_columns, ratios.tolist(), strict=True):
            weights[column.name] = ratio
    return weights


def advise_on_kinds(columns: Sequence[Column]) -> Advice | None:
    """Return advice to read numbers that are codes as nominal, and the words of rating scales as ordinal."""
    coded = [column.name for column in columns if column.is_code or _is_numbered_labels(column)]
    rated = [column.name for column in columns if _is_rating_scale(column)]
    on_coded = f"The digits in {listing(coded, limit=3)} look like codes, but are read as amounts."
    on_rated = f"The words in {listing(rated, limit=3)} look like a rating scale, but their order is not used."
    if coded and rated:
        text, action = f"{on_coded} {on_rated}", "Change their types"
    elif coded:
        text, action = on_coded, "Read as labels"
    elif rated:
        text, action = on_rated, "Use their order"
    else:
        return None
    kinds = dict.fromkeys(coded, "nominal") | dict.fromkeys(rated, "ordinal")
    return Advice(text, {"kinds": kinds}, AdviceKind.KINDS, action)


def _is_numbered_labels(column: Column) -> bool:
    """Return whether the column holds a few whole numbers under a name that suggests labels, such as race as 1 to 3."""
    if column.kind != "numeric" or column.is_date or not is_named_as_label(column.name):
        return False
    levels = np.unique(column.values[~column.missing])
    most_levels = min(_MOST_LABELS, len(column.values) / _ROWS_PER_LABEL)
    return _FEWEST_ORDERED <= len(levels) <= most_levels and not (levels % 1).any()


def _is_rating_scale(column: Column) -> bool:
    """Return whether the column is nominal, although its labels are steps of a known scale."""
    if column.kind != "nominal" or len(column.levels) < _FEWEST_ORDERED:
        return False
    return scale_order(column.levels) is not None


def advise_on_gaps(table: Table, columns: Sequence[Column]) -> Advice | None:
    """Return advice to test each tuple of variables on its own complete rows, if dropping incomplete rows does harm.

    It does if it costs a whole column or many rows, or if the dropped rows differ from the rest. `columns` are the
    variables in use, as they were before any row was dropped.
    """
    with_gaps = [report for report in table.reports if report.role == "variable" and report.n_missing]
    lost_columns = [report.name for report in with_gaps if report.has_note(NoteKind.TOO_SPARSE)]
    with_gaps.sort(key=lambda report: -report.n_missing)
    causes = [report.name for report in with_gaps if report.used]
    # A lone pair has the same complete rows either way.
    rows_would_return = bool(causes) and len(table.variables) > 2
    if not lost_columns and not rows_would_return:
        return None

    dropped = np.zeros(len(columns[0].values), bool)
    for column in columns:
        if column.name in causes:
            dropped |= column.missing
    cost = f"{np.count_nonzero(dropped):,} of {len(dropped):,} rows"
    if lost_columns:
        noun = "column" if len(lost_columns) == 1 else "columns"
        text = f"Gaps cost the {noun} {listing(lost_columns, limit=3)}"
        text += f", and {cost}." if dropped.any() else "."
    elif dropped.mean() > _COSTLY_SHARE:
        text = f"Gaps in {listing(causes, limit=3)} cost {cost}."
    else:
        partner = _differing_most(dropped, columns)
        if partner is None:
            return None
        text = f"Gaps in {listing(causes, limit=3)} depend on '{partner}', so dropping {cost} can make findings false."
    return Advice(text, {"missing": "pairwise"}, AdviceKind.PAIRWISE, "Give each test its own rows")


def _differing_most(dropped: Bools, columns: Sequence[Column]) -> str | None:
    """Return the name of the column that differs most between the dropped rows and the rest, if any clearly does.

    Each column gets a two-sided rank-sum test, on evenly spaced rows.
    """
    if np.count_nonzero(dropped) < max(_FEWEST_DROPPED, _LEAST_SHARE_DROPPED * len(dropped)):
        return None
    stride = math.ceil(len(dropped) / size_for(len(columns)))
    rows = slice(None, None, stride)
    sample = Sample(columns, rows)
    indicator = dropped[rows] - dropped[rows].mean()
    # One or two rare events among the dropped rows would pass the usual variance. So a discrete column takes the sum of
    # the squares of its own terms, where that is larger.
    usual_variance = indicator @ indicator
    own_variances = sample.ranks**2 @ indicator**2
    variances = np.where(sample.n_levels < _MANY_LEVELS, np.maximum(own_variances, usual_variance), usual_variance)
    z = np.abs(sample.ranks @ indicator) / np.sqrt(variances + TINY)
    if z.max() <= -ndtri(_ALPHA / len(z)):
        return None
    return columns[int(z.argmax())].name
