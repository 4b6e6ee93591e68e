"""Which columns and rows can be tested, and what about them deserves a warning.

A reason or a warning is a predicate that follows the column's name, such as "is constant". It is "" if there is none.
A column is `typed_by_user` if the user has set its kind. They then mean to use it, so less is guessed about it.
A covariate is a column that the tests hold fixed, and a column's levels are its distinct labels.
"""

from collections.abc import Sequence

import numpy as np

from .._text import counted, listing
from .._types import Floats
from .io.layout import ROW_NAMES, SUMMARY_LABEL
from .names import IDENTIFIER_NAME, is_named_as_label, is_named_as_subject
from .table import Column, Variable

#: A nominal column of this many levels gets a warning.
MANY_LEVELS = 1000
#: Values that count up by one get a warning if there are at least this many.
_FEWEST_ROW_NUMBERS = 10

#: A last row of sums is looked for only in a table of at least this many rows.
_FEWEST_ROWS_WITH_SUMS = 8
#: It may be off by this share, from rounding.
_SUM_TOLERANCE = 1e-4

#: Labels are identifiers if this share of the rows are distinct. Fewer are enough under a name such as "id".
_IDENTIFIER_SHARE = 0.9
_IDENTIFIER_SHARE_IF_NAMED = 0.5
#: With more groups per row than this, too many rows are alone in their group for it to be held fixed.
_MOST_GROUPS_PER_ROW = 2 / 3
#: A numeric covariate with up to this many values gets a mean for each anyway.
_FEW_VALUES = 4
#: Numbers look like groups by their sizes alone if there are `_MANY_GROUPS`, and the standard deviation of the
#: sizes is below the following share of their mean.
_MANY_GROUPS = 15
_LIKE_SIZES = 0.35

#: Values are real if they range over more than `_WIDEST_ERROR`, or are all smaller than `_SMALLEST_ERROR`.
_WIDEST_ERROR = 1e-6
_SMALLEST_ERROR = 1e-20
#: What is left when equal sums are subtracted is smaller than this.
_LARGEST_REMAINDER = 1e-9
#: It has no more than this many significant bits.
_REMAINDER_BITS = 12
#: Equal sums differ by less than this share of their size, and take only a few distinct values: one for so many rows,
#: but between these limits.
_RELATIVE_ERROR = 1e-10
_ROWS_PER_VARIANT = 4
_VARIANT_LIMITS = (3, 50)


def summary_warning(column: Column) -> str:
    """Return a warning if the column has labels such as "Total", whose rows may sum up others."""
    # Other words for summaries, such as "average", are common as plain labels.
    labels = [level for level in column.levels if "total" in level.lower() and SUMMARY_LABEL.fullmatch(level)]
    if not labels:
        return ""
    remedy = "if they sum up other rows, remove them, or findings will be false"
    return f"has rows labelled {listing(labels, limit=3)}; {remedy}"


def ends_in_sums(variables: Sequence[Variable]) -> bool:
    """Return whether the last row holds the sums of at least half of the numeric columns, and of at least two."""
    if len(variables[0].missing) < _FEWEST_ROWS_WITH_SUMS:
        return False
    are_sums = []
    for variable in variables:
        for column in variable.columns:
            if column.kind == "numeric" and not column.missing[-1]:
                are_sums.append(_ends_in_sum(column.values))
    return sum(are_sums) >= max(2, len(are_sums) / 2)


def _ends_in_sum(values: Floats) -> bool:
    """Return whether the last value is the sum of the others."""
    last, others = values[-1], np.nan_to_num(values[:-1])
    # It must be larger than all the others, or a lone 1 in an indicator would pass for their sum.
    if abs(last) <= np.abs(others).max():
        return False
    return bool(abs((others / last).sum() - 1) < _SUM_TOLERANCE)


def reason_to_leave_out(column: Column, *, typed_by_user: bool) -> str:
    """Return why the column can say nothing about dependence, or "" if it can."""
    if column.kind == "precomputed":
        return "" if column.values.any() else "is constant"
    values = column.values[~column.missing]
    if not len(values):
        return "is empty"
    if values.min() == values.max():
        return "is constant" if len(values) == len(column.values) else "is constant where it is not missing"
    if typed_by_user:
        return ""
    if column.kind == "numeric" and not column.is_date and _is_rounding_error(values):
        return "is constant but for rounding error (setting its type to numeric keeps it)"
    if _is_identifier(column, values):
        return "looks like an identifier (most rows have a value of their own)"
    return ""


def _is_identifier(column: Column, values: Floats) -> bool:
    """Return whether the column only names the rows. `values` are those of its values that are not missing.

    Labels do so if most are distinct. Numbers do so only if all are distinct, and the column's name says so too.
    """
    is_named = IDENTIFIER_NAME.search(column.name) is not None
    could_be = column.kind == "nominal" or column.name == ROW_NAMES or (is_named and _is_whole(column, values))
    if not could_be:
        return False
    n_distinct = len(np.unique(values))
    if column.kind == "numeric":
        return n_distinct == len(values)
    return n_distinct / len(values) >= (_IDENTIFIER_SHARE_IF_NAMED if is_named else _IDENTIFIER_SHARE)


def _is_rounding_error(values: Floats) -> bool:
    """Return whether the values differ only as sums of floats do: by a few bits around 0, or in their last digits."""
    low, high = float(values.min()), float(values.max())
    size = max(-low, high)
    if high - low > _WIDEST_ERROR or size < _SMALLEST_ERROR:
        return False
    if size < _LARGEST_REMAINDER:
        mantissas, _ = np.frexp(values)
        if (mantissas * 2**_REMAINDER_BITS % 1 == 0).all():
            return True
    most_variants = np.clip(len(values) / _ROWS_PER_VARIANT, *_VARIANT_LIMITS)
    return bool(high - low < _RELATIVE_ERROR * size and len(np.unique(values)) <= most_variants)


def reason_not_to_hold(column: Column, *, typed_by_user: bool) -> str:
    """Return why the column cannot be a covariate, or "" if it can.

    The reason is for an error, since leaving the covariate out would silently change the question.
    """
    if column.kind == "precomputed":
        return ""
    values = column.values[~column.missing]
    is_numbered = not typed_by_user and IDENTIFIER_NAME.search(column.name) and _is_whole(column, values)
    if column.kind != "nominal" and not is_numbered:
        return ""
    n_groups = len(np.unique(values))
    if n_groups <= max(_MOST_GROUPS_PER_ROW * len(values), 1):
        return ""
    return f"looks like an identifier ({n_groups:,} values in {len(values):,} rows), so no rows could be compared"


def is_numbered_groups(column: Column, *, is_only_covariate: bool) -> bool:
    """Return whether a covariate's whole numbers only name groups, so that no curve through them would fit its effect.

    Its name must suggest so. For the only covariate, many groups of like size are enough, since it loses nothing but
    some power by being taken for labels.
    """
    values = column.values[~column.missing]
    if not _is_whole(column, values):
        return False
    _, sizes = np.unique(values, return_counts=True)
    if not _FEW_VALUES < len(sizes) <= _MOST_GROUPS_PER_ROW * len(values):
        return False
    if is_named_as_subject(column.name) or is_named_as_label(column.name):
        return True
    return bool(is_only_covariate and len(sizes) >= _MANY_GROUPS and sizes.std() < _LIKE_SIZES * sizes.mean())


def _is_whole(column: Column, values: Floats) -> bool:
    """Return whether the column is numeric and holds no dates, and these values of it are whole numbers."""
    return column.kind == "numeric" and not column.is_date and bool((values == np.round(values)).all())


def column_warning(column: Column) -> str:
    """Return a warning if the column has very many levels, spells one label in two ways, or numbers the rows."""
    if column.kind == "nominal" and len(column.levels) >= MANY_LEVELS:
        return f"has {counted(len(column.levels), 'level')}; tests have more power with fewer"
    first_spellings: dict[str, str] = {}
    for level in column.levels:
        first = first_spellings.setdefault(level.casefold().strip(" ."), level)
        if first != level:
            return f"has labels such as '{first}' and '{level}', which are kept apart; unify them if they mean the same"
    if _counts_up(column):
        return "looks like a row number or a time axis; a finding on it is about the order of the rows"
    return ""


def _counts_up(column: Column) -> bool:
    """Return whether the column holds whole numbers that rise by one from each row to the next."""
    values = column.values
    if column.kind != "numeric" or len(values) < _FEWEST_ROW_NUMBERS:
        return False
    if values[-1] != values[0] + len(values) - 1:  # This spares most columns the full check.
        return False
    return _is_whole(column, values) and bool((np.diff(values) == 1).all())
