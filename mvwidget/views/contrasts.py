"""A pair of variables in the data's own units, as in "y is higher where x is Yes (0.24): it averages 877, against 480".

A contrast compares two groups of the rows that the pair's test used, so that a groupby gives the same figures. Such
figures hold nothing fixed. A pair that was tested with something held fixed therefore gets none. If it has a variable
of two values it may get a direction, from a regression on what was held fixed.
"""

import math
from typing import NamedTuple

import numpy as np

from .._text import counted
from .._types import Bools, Floats, Ints
from ..data.table import Column
from ..search.batches import Test
from ..search.record import Record
from .pair_rows import FEWEST_ROWS, clear_rows, column_of, complete, remembered_for_pairs, written

#: A difference is told only if it is this many standard errors, since a pair can be dependent with equal means.
_LEAST_ERRORS = 2.5
#: Labels are compared only if each has this share of the rows, an even part of them, or so many rows.
_LEAST_SHARE = 0.02
_ENOUGH_ROWS = 100
#: A variable is nearly constant if no more than this share of the rows differ from the rest, and no more than so many.
_RARE_SHARE = 0.01
_HANDFUL = 30
#: Numbers with at most this many distinct values may be codes, and those with this many are as fine as any.
_MOST_CODES = 4
_MANY_VALUES = 100
#: Two columns of labels are not crossed if that gives more cells than this.
_MOST_CELLS = 1_000_000
#: A regression on a longer table takes between this many rows and twice as many, and has at most so many columns.
_REGRESSION_ROWS = 10_000
_MOST_REGRESSORS = 100
#: Numbers beyond these sizes get no figures, since their squares leave the range of a float.
_LARGEST, _SMALLEST = 1e100, 1e-100
#: A curve has a turn if its shorter leg is at least this share of its longer one.
_LEAST_LEG = 0.25
#: An amount with at most this many distinct values is taken value by value in the search for a turn.
_MOST_STEPS = 12
#: A mean that is under this share of its largest value is 0, but for the error of adding floats.
_ROUNDING_ERROR = 1e-12


class Contrast(NamedTuple):
    """What is said of a pair: a clause with no full stop, and the figures that bear it out, which can be ""."""

    claim: str
    figures: str = ""
    #: A clause that says how few rows the pair rests on, if one of its variables is nearly constant.
    few_rows: str = ""
    #: Whether the claim is that one amount first rises with the other and then falls, or the reverse.
    turns: bool = False
    #: If both are amounts, the one whose means are told of, which a plot should draw upwards.
    upright: str | None = None


class _Side(NamedTuple):
    """One variable of a pair, on the rows that have both."""

    name: str
    column: Column
    values: Floats
    #: Its distinct values, each row's place among them, and the number of rows that have each.
    distinct: Floats
    codes: Ints
    counts: Ints
    #: The number of clearly significant pairs that it is in.
    n_partners: int

    @property
    def is_two_valued(self) -> bool:
        return len(self.distinct) == 2

    @property
    def has_labels(self) -> bool:
        """Whether it is spoken of value by value, and not as an amount."""
        return bool(self.column.levels) or self.is_two_valued

    def text(self, code: int) -> str:
        """Write the distinct value at this place."""
        return written(self.column, self.distinct[code])


def contrast(record: Record, test: Test) -> Contrast:
    """Return what to say of a dependent pair of variables."""
    (first,), (second,) = test.parts
    direction = int(test.batch.effects.direction[test.row])
    held = record.held_for(test)
    name = f"contrast {first} {second} {direction} {held}"
    return remembered_for_pairs(record, name, lambda: _contrast(record, first, second, direction, held))


def _contrast(record: Record, first: int, second: int, direction: int, held: tuple[str, ...]) -> Contrast:
    """Return the contrast of the variables at two positions, with the variables named in `held` held fixed."""
    plain = Contrast(_plain_claim(record.names[first], record.names[second], direction))
    a, b = column_of(record, first), column_of(record, second)
    if a is None or b is None or {"time", "subject"} & set(record.table.adjustments):
        return plain
    x_values, y_values = complete(a, b)
    x, y = _side(record, first, x_values), _side(record, second, y_values)
    if not (_is_usable(x) and _is_usable(y)):
        return plain
    few_rows = _few_rows(x) or _few_rows(y)
    if few_rows:
        return plain._replace(few_rows=few_rows)
    if _rank_as_outcome(x, y) > _rank_as_outcome(y, x):
        x, y = y, x
    plain = Contrast(_plain_claim(x.name, y.name, direction))

    if held or record.given:
        columns = [column_of(record, record.names.index(name)) for name in held]
        columns += [covariate.columns[0] for covariate in record.table.given]
        return _held_fixed(x, y, columns, ~(a.missing | b.missing), direction) or plain
    if y.has_labels:
        return _of_shares(x, y, direction) or plain
    if y.column.is_date:
        return plain
    if x.has_labels:
        return _of_means(x, y, direction) or plain
    turning = _with_a_turn(x, y, direction) or _with_a_turn(y, x, direction)
    return turning or plain._replace(figures=_at_both_ends(x, y, direction), upright=y.name)


def _plain_claim(a: str, b: str, direction: int) -> str:
    """Return the clause that takes no look at the rows."""
    if direction > 0:
        return f"{a} and {b} rise together"
    if direction < 0:
        return f"{b} falls as {a} rises"
    return f"{a} and {b} depend on each other"


def _side(record: Record, index: int, values: Floats) -> _Side:
    """Count the values of the variable at this position, and its partners."""
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    n_partners = int(np.count_nonzero(record.marginal.tuples[clear_rows(record)] == index))
    return _Side(
        record.names[index], record.table.variables[index].columns[0], values, distinct, codes, counts, n_partners
    )


def _few_rows(side: _Side) -> str:
    """Return a clause such as "a is 0 in all but 13 rows" if a variable is nearly constant, and otherwise ""."""
    n_others = len(side.values) - int(side.counts.max())
    if n_others > min(_HANDFUL, _RARE_SHARE * len(side.values)):
        return ""
    return f"{side.name} is {side.text(int(side.counts.argmax()))} in all but {counted(n_others, 'row')}"


def _is_usable(side: _Side) -> bool:
    """Return whether a variable varies, and has values that can be averaged and written as they are."""
    is_exact = side.column.is_date or not side.column.offset
    return len(side.distinct) > 1 and is_exact and _SMALLEST < np.abs(side.distinct).max() < _LARGEST


def _rank_as_outcome(side: _Side, other: _Side) -> tuple[int, int, int]:
    """Return a key by which the larger of two variables is the one to average, while the other forms the groups.

    Amounts come before dates, and dates before labels. Of two amounts it is the finer. Of two columns of labels it is
    the one with fewer, or else the one with more partners, as an outcome tends to have.
    """
    n_values = len(side.distinct)
    # Beside a variable of two values, a few numbers are compared one by one, since they may well be codes.
    if side.has_labels or (other.is_two_valued and n_values <= _MOST_CODES):
        return 0, -n_values, side.n_partners
    return (1 if side.column.is_date else 2), min(n_values, _MANY_VALUES), 0


def _decimals(difference: float, digits: int) -> int:
    """Return the number of decimals that gives a difference this many significant digits. It can be negative."""
    return digits - 1 - math.floor(math.log10(abs(difference)))


def _is_clearly_higher(y: _Side, first: Bools, second: Bools) -> bool:
    """Return whether the mean of the first group of rows is clearly above the second's, and the medians agree."""
    a, b = y.values[first], y.values[second]
    if min(len(a), len(b)) < FEWEST_ROWS:
        return False
    error = math.sqrt(a.var(ddof=1) / len(a) + b.var(ddof=1) / len(b))
    return bool(a.mean() - b.mean() > _LEAST_ERRORS * error and np.median(a) >= np.median(b))


def _written_mean(y: _Side, rows: Bools, difference: float) -> str:
    """Write the mean of some rows, with the digits that it takes to show a difference of this size."""
    values = y.values[rows]
    mean, decimals = float(values.mean()), _decimals(difference, 2)
    # However small beside the difference, a mean keeps two digits of its own, and a whole number keeps four.
    if abs(mean) > _ROUNDING_ERROR * np.abs(values).max():
        decimals = max(decimals, _decimals(mean, 2), min(0, _decimals(mean, 4)))
    whole, _, fraction = written(y.column, round(mean, decimals)).partition(".")
    if decimals <= 0 or "e" in whole + fraction or mean == round(mean):
        return f"{whole}.{fraction}".rstrip(".")
    return f"{whole}.{fraction.ljust(decimals, '0')}"


def _means(y: _Side, first: Bools, second: Bools) -> tuple[str, str] | None:
    """Write the means of two groups of rows if the first is clearly the higher, and otherwise return None."""
    if not _is_clearly_higher(y, first, second):
        return None
    difference = y.values[first].mean() - y.values[second].mean()
    return _written_mean(y, first, difference), _written_mean(y, second, difference)


def _of_means(x: _Side, y: _Side, direction: int) -> Contrast | None:
    """Compare an amount between the two common labels at which its mean is highest and lowest."""
    means = np.bincount(x.codes, y.values) / x.counts
    enough = max(FEWEST_ROWS, min(len(x.values) * min(_LEAST_SHARE, 1 / len(x.distinct)), _ENOUGH_ROWS))
    common = np.flatnonzero(x.counts >= (FEWEST_ROWS if x.is_two_valued else enough))
    if len(common) < 2:
        return None
    high, low = int(common[means[common].argmax()]), int(common[means[common].argmin()])
    texts = _means(y, x.codes == high, x.codes == low)
    if texts is None or direction * x.column.orientation * (high - low) < 0:
        return None
    if x.is_two_valued:
        named = _code_to_name(x)
        word, (here, there) = ("higher", texts) if named == high else ("lower", texts[::-1])
        claim = f"{y.name} is {word} where {x.name} is {x.text(named)}"
        return Contrast(claim, f"it averages {here}, against {there}")
    is_steady = (direction * np.diff(means[common]) > 0).all()
    verb = "differs by"
    if is_steady:
        verb = "rises with" if direction > 0 else "falls with"
    prefix = "" if x.column.levels else f"{x.name} "  # A bare code would read as one more figure.
    figures = f"it averages {texts[0]} for {prefix}{x.text(high)}, against {texts[1]} for {prefix}{x.text(low)}"
    return Contrast(f"{y.name} {verb} {x.name}", figures)


def _code_to_name(side: _Side) -> int:
    """Return which of two values a sentence names: the higher if they have an order, and otherwise the rarer."""
    if side.column.orientation:
        return int(side.column.orientation > 0)
    return int(side.counts.argmin())


def _claim_of_turn(x: str, y: str, first_sign: int, direction: int) -> str:
    """Return the clause on a curve that goes one way and then the other. It agrees with the pair's direction."""
    first, then = ("rises", "falls")[::first_sign]
    if direction == first_sign:
        return f"{y} mostly {first} and then {then} as {x} grows"
    return f"{y} first {first} and then {'mostly ' if direction else ''}{then} as {x} grows"


def _cuts(x: _Side) -> Floats:
    """Return the points that part an amount into its values, if those are few and common, and otherwise into fifths."""
    if len(x.distinct) <= _MOST_STEPS and x.counts.min() >= FEWEST_ROWS:
        return x.distinct[:-1]
    cuts = np.unique(np.quantile(x.values, [0.2, 0.4, 0.6, 0.8], method="nearest"))
    if len(cuts) > 1:  # The groups are formed after rounding, so that the cut points are just those that are written.
        cuts = np.unique(np.round(cuts, _decimals(np.diff(cuts).min(), 2)))
    inside: Floats = cuts[(cuts >= x.distinct[0]) & (cuts < x.distinct[-1])]
    return inside


def _n_turns(y: _Side, group: Ints, means: Floats) -> int:
    """Count the changes between a clear and sizeable step up, from one group's mean to the next, and one down."""
    signs = []
    for k, step in enumerate(np.diff(means).tolist()):
        sign = 1 if step > 0 else -1
        if abs(step) >= _LEAST_LEG * np.ptp(means) and _is_clearly_higher(y, *(group == k + 1, group == k)[::sign]):
            signs.append(sign)
    return int(np.count_nonzero(np.diff(signs)))


def _span(x: _Side, cuts: Floats, group: Ints, number: int) -> str:
    """Write the values of one of the groups into which some cut points part an amount."""
    values = x.values[group == number]
    if values.min() == values.max():
        return written(x.column, values[0])
    if number == 0:
        return f"{written(x.column, cuts[0])} or less"
    over = f"over {written(x.column, cuts[number - 1])}"
    return over if number == len(cuts) else f"{over} and up to {written(x.column, cuts[number])}"


def _with_a_turn(x: _Side, y: _Side, direction: int) -> Contrast | None:
    """Describe the means of one amount along another, if they clearly go up and down, or down and up."""
    if y.column.is_date or x.column.is_date or len(y.distinct) <= _MOST_CODES:
        return None
    cuts = _cuts(x)
    group = np.searchsorted(cuts, x.values)
    counts = np.bincount(group)
    if len(cuts) < 2 or counts.min() < FEWEST_ROWS:
        return None
    means, last = np.bincount(group, y.values) / counts, len(cuts)
    if _n_turns(y, group, means) > 1:
        if len(cuts) + 1 == len(x.distinct):  # Numbers along which the means zigzag are likely to be codes.
            return _of_means(x, y, 0)
        return Contrast(f"{y.name} goes up and down as {x.name} grows", turns=True, upright=y.name)
    for sign in (1, -1):
        turn = int((sign * means).argmax())
        legs = sign * (means[turn] - means[[0, last]])
        if turn in (0, last) or legs.min() < _LEAST_LEG * np.ptp(means):
            continue
        if not all(_is_clearly_higher(y, *(group == turn, group == end)[::sign]) for end in (0, last)):
            continue
        at_start, at_turn, at_end = (_written_mean(y, group == k, legs.min()) for k in (0, turn, last))
        start, middle, end = (_span(x, cuts, group, k) for k in (0, turn, last))
        figures = (
            f"it averages {at_start} where {x.name} is {start}, {at_turn} where that is {middle}, "
            f"and {at_end} where it is {end}"
        )
        return Contrast(_claim_of_turn(x.name, y.name, sign, direction), figures, turns=True, upright=y.name)
    return None


def _at_both_ends(x: _Side, y: _Side, direction: int) -> str:
    """Return the means of one amount in about the lowest and the highest quarter of another, or ""."""
    if not direction:
        return ""
    low, high = np.quantile(x.values, [0.25, 0.75], method="nearest").tolist()
    if low == high:  # One value fills the middle half, and is compared with the side that has more rows.
        above, below = x.distinct[x.distinct > low], x.distinct[x.distinct < low]
        if np.count_nonzero(x.values > low) >= np.count_nonzero(x.values < low):
            high = float(np.quantile(above, 0.25, method="lower"))
        else:
            low = float(np.quantile(below, 0.75, method="higher"))
    # The groups are formed after rounding, so that the cut points are just those that are written.
    decimals = max(_decimals(high - low, 2), 0) if x.column.is_date else _decimals(high - low, 2)
    if low != round(low) or high != round(high):
        # Each is rounded towards the middle, so that a value that fills its quarter stays in it.
        step = 10.0**-decimals
        near_low, near_high = round(low, decimals), round(high, decimals)
        low = near_low if near_low >= low else round(near_low + step, decimals)
        high = near_high if near_high <= high else round(near_high - step, decimals)
    is_low, is_high = x.values <= low, x.values >= high
    texts = _means(y, is_high, is_low) if direction > 0 else _means(y, is_low, is_high)
    if texts is None:
        return ""
    at_low, at_high = texts[::-1] if direction > 0 else texts
    less, more = ("earlier", "later") if x.column.is_date else ("less", "more")
    lower = written(x.column, low) + ("" if low == x.distinct[0] else f" or {less}")
    upper = written(x.column, high) + ("" if high == x.distinct[-1] else f" or {more}")
    return f"{y.name} averages {at_low} where {x.name} is {lower}, and {at_high} where it is {upper}"


def _percent(share: float) -> str:
    """Write a share as a whole percentage, which is 0% or 100% only if that is exact."""
    text = f"{share:.0%}"
    if 0 < share < 1:
        return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)
    return text


def _of_shares(x: _Side, y: _Side, direction: int) -> Contrast | None:
    """Compare the share of one label of y between one label of x and all the others.

    The two labels are those whose indicators have the largest correlation φ, with a preference for a common label of x.
    """
    n_rows, shape = len(x.values), (len(x.distinct), len(y.distinct))
    if shape[0] * shape[1] > _MOST_CELLS:
        return None
    cells = np.bincount(x.codes * shape[1] + y.codes, minlength=shape[0] * shape[1]).reshape(shape)
    of_x, of_y = x.counts[:, None] / n_rows, y.counts[None, :] / n_rows
    phi = (cells / n_rows - of_x * of_y) / np.sqrt(of_x * (1 - of_x) * of_y * (1 - of_y))
    merit = np.where(
        np.minimum(x.counts, n_rows - x.counts)[:, None] >= FEWEST_ROWS, phi * (of_x * (1 - of_x)) ** 0.25, 0
    )
    if y.is_two_valued:
        merit = np.abs(merit)
        merit[:, 1 - _code_to_name(y)] = 0
    if x.is_two_valued:
        merit[1 - _code_to_name(x)] = 0
    row, column = (int(place) for place in np.unravel_index(merit.argmax(), shape))
    if merit[row, column] <= 0 or abs(phi[row, column]) * math.sqrt(n_rows) < _LEAST_ERRORS:
        return None
    here = cells[row, column] / x.counts[row]
    elsewhere = (y.counts[column] - cells[row, column]) / (n_rows - x.counts[row])
    word = "more" if here > elsewhere else "less"
    claim = f"{y.name} is {word} often {y.text(column)} where {x.name} is {x.text(row)}"
    if _percent(here) == _percent(elsewhere):
        return Contrast(claim)
    if direction and not y.is_two_valued:  # Ordered labels have a direction, which says more than one label does.
        figures = f"{y.name} is {y.text(column)} {_percent(here)} of the time where {x.name} is {x.text(row)}"
        return Contrast(_plain_claim(x.name, y.name, direction), f"{figures}, against {_percent(elsewhere)} elsewhere")
    rest = "" if x.is_two_valued else " elsewhere"
    return Contrast(claim, f"{_percent(here)} of the time, against {_percent(elsewhere)}{rest}")


def _held_fixed(x: _Side, y: _Side, held: list[Column | None], has_both: Bools, direction: int) -> Contrast | None:
    """Return the direction of a pair whose groups are two, with some columns held fixed, or None if it is unclear.

    It is clear if two regressions agree on it: one with a straight line for each amount, and one with a broken line.
    """
    columns = [column for column in held if column is not None]
    if len(columns) < len(held) or not x.is_two_valued or (y.column.levels and not y.is_two_valued):
        return None
    rows = np.flatnonzero(~np.any([column.missing[has_both] for column in columns], axis=0))
    rows = rows[:: max(1, len(rows) // _REGRESSION_ROWS)]
    named, event = _code_to_name(x), _code_to_name(y) if y.is_two_valued else None
    outcome = y.values if event is None else (y.codes == event).astype(float)
    pair = np.column_stack([x.codes == named, outcome])[rows]
    signs = set()
    for knots in ([], [0.2, 0.4, 0.6, 0.8]):
        design = _design([(column, column.values[has_both][rows]) for column in columns], knots)
        signs.add(0 if design is None else _partial_sign(pair, design))
    if signs not in ({1}, {-1}):
        return None
    is_more = signs == {1}
    if direction and is_more != (direction > 0):  # The test's own direction has the last word.
        return None
    where = f"where {x.name} is {x.text(named)}"
    if event is not None:
        return Contrast(f"{y.name} is {'more' if is_more else 'less'} often {y.text(event)} {where}")
    more, less = ("later", "earlier") if y.column.is_date else ("higher", "lower")
    return Contrast(f"{y.name} is {more if is_more else less} {where}")


def _design(held: list[tuple[Column, Floats]], knots: list[float]) -> Floats | None:
    """Return a design matrix with an indicator for each label, and a line that bends at these quantiles of an amount.

    Return None if it would have too many columns, or no rows.
    """
    n_rows = len(held[0][1])
    if not n_rows or sum(len(column.levels) or 1 + len(knots) for column, _ in held) > _MOST_REGRESSORS:
        return None
    regressors = [np.ones(n_rows)]
    for column, values in held:
        if column.levels:
            regressors += [(values == value).astype(float) for value in np.unique(values)[1:]]
        else:
            scaled = (values - values.min()) / (np.ptp(values) or 1.0)
            regressors += [scaled, *(np.maximum(scaled - knot, 0) for knot in np.quantile(scaled, knots))]
    return np.column_stack(regressors)


def _partial_sign(pair: Floats, design: Floats) -> int:
    """Return the sign of the correlation of two columns' residuals on a design matrix, or 0 if it is not clear."""
    x, y = (pair - design @ np.linalg.lstsq(design, pair, rcond=None)[0]).T
    products = x * y
    # If the design determines the groups, only rounding error is left of their indicator.
    if np.abs(x).max() < 1e-6 or abs(products.sum()) <= _LEAST_ERRORS * np.linalg.norm(products):
        return 0
    return int(np.sign(products.sum()))
