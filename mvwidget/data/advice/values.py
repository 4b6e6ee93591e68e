"""Codes for missing values, outliers and skew, gaps, and columns of the wrong kind."""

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
from .sample import Sample, size_for

#: The mean square of the distances from the median, over their squared mean. It is 1.6 for a normal column, 2.3 for
#: an exponential one and 4.2 for a lognormal one. Some columns past the second, or one past the third, get advice.
_SKEWED, _HEAVY, _EXTREME = 2.0, 3.0, 5.0


def skew(sample: Sample, columns: Sequence[Column]) -> Advice | None:
    """Of these columns. A long one is read to its end, since one value anywhere can be enough."""
    wanted = set(columns)
    ratios: dict[str, float] = {}
    many = [k for k, column in enumerate(sample.columns) if column in wanted and sample.n_levels[k] >= 10]
    middles = np.sort(sample.values[many], axis=1)[np.arange(len(many)), (~np.isnan(sample.values[many])).sum(1) // 2]
    step = max(1, 2**16 // len(sample.columns[0].values))
    for start in range(0, len(many), step):
        some = [sample.columns[k] for k in many[start : start + step]]
        away = np.abs(np.array([column.values for column in some]) / 2 - middles[start : start + step, None] / 2)
        # Values at the median itself, such as the zeros of a count, are no fault that ranks mend.
        away = np.fmax(away, 0) / np.fmax.reduce(away, axis=1, keepdims=True)
        own = np.einsum("ij,ij->i", away, away) * np.count_nonzero(away, axis=1) / away.sum(1) ** 2
        ratios |= dict(zip((column.name for column in some), own.tolist(), strict=True))
    heavy = sorted((name for name in ratios if ratios[name] > _HEAVY), key=ratios.__getitem__, reverse=True)
    if not heavy or (ratios[heavy[0]] < _EXTREME and len(heavy) < max(2, len(sample.columns) / 10)):
        return None
    text = f"Outliers or a long tail in {listing(heavy, limit=3)} can hide dependence. Ranks are not thrown by them."
    ranked = {name: "rank" for name in ratios if ratios[name] > _SKEWED}
    return Advice(text, {"transform": ranked}, AdviceKind.TRANSFORM, "Use ranks")


def kinds(columns: Sequence[Column]) -> Advice | None:
    """Of columns whose kind the user has not set."""
    coded = [column.name for column in columns if column.is_code or _numbers_labels(column)]
    rated = [c.name for c in columns if c.kind == "nominal" and len(c.levels) >= 3 and scale_order(c.levels)]
    said = [
        f"The digits in {listing(coded, limit=3)} look like codes, but are read as amounts." * bool(coded),
        f"The words in {listing(rated, limit=3)} look like a rating scale, but their order is not used." * bool(rated),
    ]
    action = "Change their kinds" if coded and rated else "Read as labels" if coded else "Use their order"
    options = {"kinds": dict.fromkeys(coded, "nominal") | dict.fromkeys(rated, "ordinal")}
    return Advice(" ".join(filter(None, said)), options, AdviceKind.KINDS, action) if coded or rated else None


def _numbers_labels(column: Column) -> bool:
    """Such as race, coded 1 to 3. Two values have no order to get wrong."""
    if column.kind != "numeric" or column.is_date or not is_named_as_label(column.name):
        return False
    distinct = np.unique(column.values[~column.missing])
    return 3 <= len(distinct) <= min(60, len(column.values) / 3) and not (distinct % 1).any()


def gaps(table: Table, columns: Sequence[Column]) -> Advice | None:
    """`columns` are the variables' that were kept."""
    reports = [report for report in table.reports if report.role == "variable" and report.n_missing]
    lost = [report.name for report in reports if report.has_note(NoteKind.TOO_SPARSE)]
    causes = [report.name for report in sorted(reports, key=lambda report: -report.n_missing) if report.used]
    if not lost and (not causes or len(table.variables) < 3):  # of a lone pair, no row would come back
        return None
    dropped = np.any(
        [np.zeros(len(columns[0].values), bool), *(c.missing for c in columns if c.name in causes)], axis=0
    )
    cost = f"{np.count_nonzero(dropped):,} of {len(dropped):,} rows"
    if lost:
        text = f"Gaps cost {'the column' if len(lost) == 1 else 'the columns'} {listing(lost, limit=3)}"
        text += f", and {cost}." if dropped.any() else "."
    elif dropped.mean() > 0.1:
        text = f"Gaps in {listing(causes, limit=3)} cost {cost}."
    elif partner := _tied_to(dropped, columns):
        text = f"Gaps in {listing(causes, limit=3)} depend on '{partner}', so dropping {cost} can make findings false."
    else:
        return None
    return Advice(text, {"missing": "pairwise"}, AdviceKind.PAIRWISE, "Test each tuple on its own rows")


def _tied_to(dropped: Bools, columns: Sequence[Column]) -> str:
    """The column that differs most between the dropped rows and the others, if any clearly does."""
    if np.count_nonzero(dropped) < max(10, 0.02 * len(dropped)):
        return ""
    rows = slice(None, None, -(-len(dropped) // size_for(len(columns))))
    sample, lost = Sample(columns, rows), dropped[rows] - dropped[rows].mean()
    # A rare event is also judged by its own terms, of which one or two would otherwise be enough.
    variances = np.maximum(sample.scores**2 @ lost**2 * (sample.n_levels < 10), lost @ lost)
    z = np.abs(sample.scores @ lost) / np.sqrt(variances + 1e-9)
    return columns[int(z.argmax())].name if z.max() > -ndtri(0.002 / len(z)) else ""
