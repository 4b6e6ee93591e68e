"""Codes for missing values, outliers and skew, gaps, and columns of the wrong kind."""

import re
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ..._notes import NoteKind
from ..._text import listing
from ..._types import Bools, Floats
from ..names import is_named_as_label
from ..scales import scale_order
from ..table import Column, Table
from .advice import Advice, AdviceKind
from .sample import Sample, size_for

#: Such as 9, 99, 97, -99, 999.9, 888 and -1.
_CODE = re.compile(r"-?(9+[6-9]|9|8{2,}|7{2,})(\.9+)?|-[1-9]|8")
_EARLY_DATES = ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01")
#: The mean square of the distances from the median, over their squared mean. It is 1.6 for a normal column, 2.3 for
#: an exponential one and 4.2 for a lognormal one. Some columns past the second, or one past the third, get advice.
_SKEWED, _HEAVY, _EXTREME = 2.0, 3.0, 5.0


def codes(sample: Sample) -> Advice | None:
    """Values at either end of a column that repeat, and lie far from the rest."""
    found: dict[str, list[object]] = {}
    ordered = np.sort(sample.values, axis=1)
    for column, some in zip(sample.columns, ordered, strict=True):
        if column.kind != "numeric":
            continue
        values, is_all = column.values, len(column.values) == len(some)
        if is_all and some[0] != some[1] and some[-2] < some[-1]:  # the quick way past most columns
            continue
        ends = np.fmin.reduce(values), np.fmax.reduce(values)
        if not any(np.count_nonzero(values == end) > 1 for end in ends):
            continue
        distinct = np.unique(np.r_[some[~np.isnan(some)], ends]) + column.offset
        if far := [*_far(distinct, column), *_far(distinct[::-1], column)]:
            found[column.name] = [_date(value) if column.is_date else _plain(value) for value in sorted(far)]
    if not found:
        return None
    shown = listing(dict.fromkeys(value for values in found.values() for value in values), quote=False, limit=3)
    text = f"In {listing(found, limit=3)}, {shown} may stand for a missing value: it repeats, far from the others."
    return Advice(text, {"missing_values": found}, AdviceKind.MISSING_VALUES, "Treat as missing")


def _far(distinct: Floats, column: Column) -> list[float]:
    """The last few of these values, if they are codes."""
    for count in (3, 2, 1):
        rest, last = distinct[:-count], distinct[-count:]
        if len(rest) < 2:
            continue
        gap, span = abs(last[0] - rest[-1]), abs(rest[-1] - rest[0])
        if column.is_date:
            is_code = count == 1 and (last[0] > 300_000 or (_date(last[0]) in _EARLY_DATES and gap > span))
        elif all(_CODE.fullmatch(f"{value:.7g}") for value in last):
            # Below amounts that are never negative, it need not be far.
            is_far = gap >= max(span, 4) and (np.abs(last).min() > 9 or rest.min() >= 0)
            is_code = is_far or (last.max() <= -7 and rest.min() >= 0 and len(rest) >= 5)
        else:
            is_code = count == 1 and len(rest) >= 10 and gap > 20 * span and last[0] != 0
        if is_code and np.count_nonzero(np.isin(column.values + column.offset, last)) > 1:
            return list(last.tolist())
    return []


def _date(days: float) -> str:
    return str(np.datetime64(int(np.floor(days + 1e-8)), "D"))


def _plain(value: float) -> float:
    return (
        int(value)
        if value % 1 == 0 and abs(value) < 2**53
        else float(f"{value:.7g}" if _CODE.fullmatch(f"{value:.7g}") else value)
    )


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
