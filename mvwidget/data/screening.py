"""Which columns and rows can be tested, and what about them deserves a warning."""

from collections.abc import Sequence

import numpy as np

from .._text import counted, listing
from .._types import Floats
from .io.layout import ROW_NAMES, SUMMARY_LABEL
from .names import IDENTIFIER_NAME, is_named_as_label, is_named_as_subject
from .table import Column, Variable

MANY_LEVELS = 1000


def summary_warning(column: Column) -> str:
    # Other words for summaries, such as "average", are common as plain labels.
    labels = [level for level in column.levels if "total" in level.lower() and SUMMARY_LABEL.fullmatch(level)]
    remedy = "if they sum up other rows, remove them, or findings will be false"
    return f"has rows labelled {listing(labels, limit=3)}; {remedy}" if labels else ""


def ends_in_sums(variables: Sequence[Variable]) -> bool:
    """Whether the last row holds the sums of most numeric columns."""
    numeric = [c.values for v in variables for c in v.columns if c.kind == "numeric" and not c.missing[-1]]
    sums = 0
    for values in numeric:
        last, others = values[-1], np.nan_to_num(values[:-1])
        # Larger than all the others, or a lone 1 in an indicator would pass for their sum.
        if abs(last) > np.abs(others).max():
            sums += abs((others / last).sum() - 1) < 1e-4
    return len(variables[0].missing) >= 8 and bool(sums >= max(2, len(numeric) / 2))


def reason_to_leave_out(column: Column, *, typed_by_user: bool) -> str:
    """Why the column can say nothing about dependence, or "" if it can."""
    if column.kind == "precomputed":
        return "" if column.values.any() else "is constant"
    values = column.values[~column.missing]
    if not len(values):
        return "is empty"
    if values.min() == values.max():
        return "is constant" if len(values) == len(column.values) else "is constant where it is not missing"
    if not typed_by_user and column.kind == "numeric" and not column.is_date and _is_rounding_error(values):
        return "is constant but for rounding error (naming it in kinds keeps it)"
    named = bool(IDENTIFIER_NAME.search(column.name))
    if typed_by_user or not (
        column.kind == "nominal" or (named and _whole(column, values)) or column.name == ROW_NAMES
    ):
        return ""
    share = len(np.unique(values)) / len(values)
    least = 1.0 if column.kind == "numeric" else 0.5 if named else 0.9
    return "looks like an identifier (most rows have a value of their own)" if share >= least else ""


def _is_rounding_error(values: Floats) -> bool:
    """Whether the values differ only as sums of floats do: in their last digits, or by a few bits around 0."""
    low, high = float(values.min()), float(values.max())
    size = max(-low, high)
    if high - low > 1e-6 or size < 1e-20:
        return False
    few_bits = size < 1e-9 and bool((np.frexp(values)[0] * 2**12 % 1 == 0).all())
    return few_bits or (high - low < 1e-10 * size and len(np.unique(values)) <= max(min(50, len(values) / 4), 3))


def reason_not_to_hold(column: Column, *, typed_by_user: bool) -> str:
    """Why it cannot be a covariate, where leaving it out would silently change the question; or ""."""
    if column.kind == "precomputed":
        return ""
    values = column.values[~column.missing]
    is_label = column.kind == "nominal" or (
        not typed_by_user and IDENTIFIER_NAME.search(column.name) and _whole(column, values)
    )
    if is_label and (count := len(np.unique(values))) > max(2 * len(values) / 3, 1):
        return f"looks like an identifier ({count:,} values in {len(values):,} rows), so no rows could be compared"
    return ""


def numbers_groups(column: Column, *, is_alone: bool) -> bool:
    """Whether a covariate's whole numbers only name groups, so that no curve through them would follow its effect.

    Groups of like size are enough for a lone covariate, which loses nothing but some power by being labels.
    """
    values = column.values[~column.missing]
    if not _whole(column, values):
        return False
    sizes = np.unique(values, return_counts=True)[1]
    if not 4 < len(sizes) <= 2 * len(values) / 3:  # up to four values get a mean each anyway
        return False
    is_even = is_alone and len(sizes) >= 15 and sizes.std() < 0.35 * sizes.mean()
    return bool(is_even or is_named_as_subject(column.name) or is_named_as_label(column.name))


def _whole(column: Column, values: Floats) -> bool:
    return column.kind == "numeric" and not column.is_date and bool((values == np.round(values)).all())


def column_warning(column: Column) -> str:
    values = column.values
    if column.kind == "nominal" and len(column.levels) >= MANY_LEVELS:
        return f"has {counted(len(column.levels), 'level')}; tests have more power with fewer"
    spellings: dict[str, str] = {}
    for level in column.levels:
        if (other := spellings.setdefault(level.casefold().strip(" ."), level)) != level:
            return f"has labels such as '{other}' and '{level}', which are kept apart; unify them if they mean the same"
    counts_up = column.kind == "numeric" and len(values) >= 10 and values[-1] == values[0] + len(values) - 1
    if counts_up and _whole(column, values) and (np.diff(values) == 1).all():
        return "looks like a row number or a time axis; a finding on it is about the order of the rows"
    return ""
