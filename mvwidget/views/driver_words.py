"""What is said of a target's drivers, in the target's own units.

A driver is a variable that acts on the target with the other drivers held fixed, or as a part of an interaction. Its
effect is the change in the target between two of its values, and its curve is the target's mean at each of its values.
A target of two values has an event, which is one of them. Its effects are in percentage points of that event's chance.
"""

import math
from typing import NamedTuple

from .._text import amount, counted, listing
from ..data.table import Column
from ..search.drivers import Driver, Drivers
from ..search.effects import Curve
from ..search.record import Record
from .ties import ties

#: A number is rounded to the place of this significant digit of half its interval's width.
_DIGITS_OF_ERROR = 2
#: However narrow its interval is, it has no more significant digits than this. Nor has a number with no interval.
_MOST_DIGITS = 4
#: A float has this many significant digits, so `amount` leaves a rounded number as it is.
_ALL_DIGITS = 15


class Size(NamedTuple):
    """An effect as a list shows it, such as "−703", "−730 to −677" and "14.5 → 92.4"."""

    amount: str
    interval: str
    contrast: str


def shown_curve(driver: Driver) -> Curve | None:
    """Return a driver's curve, or None if it has none. One that acts only with others has none that means anything."""
    return driver.effect.curve if driver.acts_alone else None


def outcome(found: Drivers) -> str:
    """Return what the drivers change: the target, or "the chance that y is Yes"."""
    return found.target if found.event is None else f"the chance that {found.target} is {found.event}"


def unit(found: Drivers) -> float:
    """Return the factor from a curve's values to those that are written, which turns a chance into a percentage."""
    return 1.0 if found.event is None else 100.0


def _rounded(value: float, error: float) -> str:
    """Write a number with as many digits as an error of this size leaves meaningful."""
    if not value or not math.isfinite(value):
        return f"{value:g}"
    decimals = _MOST_DIGITS - 1 - math.floor(math.log10(abs(value)))
    if 0 < error < math.inf:
        decimals = min(decimals, _DIGITS_OF_ERROR - 1 - math.floor(math.log10(error)))
    text = amount(round(value, decimals), _ALL_DIGITS)
    if decimals <= 0 or "e" in text or text == "0":
        return text
    whole, _, fraction = text.partition(".")
    return f"{whole}.{fraction.ljust(decimals, '0')}"


def _change(found: Drivers, driver: Driver, sign: int = 1) -> list[str]:
    """Return a driver's effect and then the ends of its interval, ascending. A `sign` of −1 negates them."""
    effect = driver.effect
    size, low, high = (sign * unit(found) * value for value in (effect.size, effect.low, effect.high))
    return [_rounded(value, abs(high - low) / 2) for value in (size, *sorted([low, high]))]


def _signed(text: str) -> str:
    """Put a plus sign before a written number that is above 0."""
    return text if text.startswith("−") or text == "0" else f"+{text}"


def _height(found: Drivers, curve: Curve, position: int) -> str:
    """Write the target's mean, or its event's chance, at one point of a curve."""
    if found.event is not None:
        return f"{curve.mean[position]:.0%}"
    return _rounded(float(curve.mean[position]), float(curve.high[position] - curve.low[position]) / 2)


def extremes(driver: Driver) -> tuple[int, int] | None:
    """Return the positions of a curve's lowest and highest points, if those tell more than its effect. Else None.

    They do if the effect has no direction and compares two other points, as for a U or for a jump near one end.
    """
    curve = shown_curve(driver)
    if curve is None or driver.effect.direction:
        return None
    lowest, highest = int(curve.mean.argmin()), int(curve.mean.argmax())
    return None if {lowest, highest} <= {curve.start, curve.end} else (lowest, highest)


def effect_size(found: Drivers, driver: Driver) -> Size:
    """Return a driver's effect as `Structure.drivers` has it."""
    size, low, high = map(_signed, _change(found, driver))
    points = "" if found.event is None else " points"
    return Size(size + points, f"{low} to {high}", driver.effect.contrast)


def size(found: Drivers, driver: Driver) -> Size:
    """Return what a list says of a driver: its effect, or its curve's extremes, or with no curve its strength."""
    curve = shown_curve(driver)
    if curve is None:
        if driver.acts_alone:
            return Size(f"{driver.strength:.2f}", "", "")
        return Size("", "", only_with(driver))
    ends = extremes(driver)
    if ends is None:
        return effect_size(found, driver)
    lowest, highest = ends
    span = f"{_height(found, curve, lowest)} to {_height(found, curve, highest)}"
    return Size(span, "", f"lowest at {curve.texts[lowest]}, highest at {curve.texts[highest]}")


def only_with(driver: Driver) -> str:
    """Return the words for a driver that has no effect of its own."""
    return f"acts only with {listing(driver.interacts_with, quote=False, limit=4)}"


def near_copies(driver: Driver) -> str:
    """Return a sentence that names a driver's near copies, or "" if it has none."""
    if not driver.near_copies:
        return ""
    verb = "says" if len(driver.near_copies) == 1 else "say"
    return f"{listing(driver.near_copies, quote=False, limit=4)} {verb} nearly the same."


def tied(record: Record, found: Drivers, driver: Driver) -> str:
    """Return a warning if a driver and the target are tied, as a number and its ranges are, and otherwise ""."""
    pair = {driver.index, record.names.index(found.target)}
    if any({tie.source, tie.other} == pair for tie in ties(record)):
        return f"{driver.name} is tied to {found.target}: if it was made from that, leave it out."
    return ""


def reversal(driver: Driver, direction_alone: int) -> str:
    """Return a sentence if a driver's direction is the opposite of that with nothing held fixed, and otherwise ""."""
    if not driver.acts_alone or driver.effect.direction * direction_alone >= 0:
        return ""
    return "Taken alone, they rise together." if direction_alone > 0 else "Taken alone, one falls as the other rises."


def statement(found: Drivers, driver: Driver) -> str:
    """Return a sentence on what one driver does. That the others are held fixed is for the caller to say."""
    name, curve = driver.name, shown_curve(driver)
    if not driver.acts_alone:
        partners = listing(driver.interacts_with, quote=False, limit=4)
        return f"{name} acts on {found.target} only together with {partners}."
    if curve is None:
        return f"{found.target} depends on {name} ({driver.strength:.2f})."

    subject = found.target if found.event is None else f"The chance that {found.target} is {found.event}"
    ends = extremes(driver)
    if ends is not None:
        lowest, highest = ends
        return (
            f"{subject} is lowest ({_height(found, curve, lowest)}) where {name} is {curve.texts[lowest]}, and highest "
            f"({_height(found, curve, highest)}) where it is {curve.texts[highest]}."
        )
    is_rise = driver.effect.size >= 0
    change, low, high = _change(found, driver, 1 if is_rise else -1)
    points = "" if found.event is None else " percentage points"
    change = f"{change}{points} ({low} to {high})"
    start, end = curve.texts[curve.start], curve.texts[curve.end]
    if curve.has_labels or not driver.effect.direction:
        return (
            f"{subject} is {change} {'higher' if is_rise else 'lower'} where {name} is {end} than where it is {start}."
        )
    return f"{subject} {'rises' if is_rise else 'falls'} by {change} as {name} goes from {start} to {end}."


def _share(share: float) -> str:
    """Write a share as a whole percentage that claims neither all nor nothing. Held out, it can be below 0."""
    text = f"{max(share, 0):.0%}"
    return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)


def overview(record: Record, found: Drivers) -> str:
    """Return the sentences on how many drivers there are and how much they explain, or on there being none."""
    least = record.settings.min_strength
    strong = f" with a strength of {least:g} or more" if least else ""
    if not found.drivers:
        return f"No variable was found to drive {found.target}{strong}."
    sentences = [f"{found.target} has {counted(len(found.drivers), 'driver')}{strong}."]
    if math.isfinite(found.share):
        explain = "it explains" if len(found.drivers) == 1 else "they explain"
        if least:  # The shares are those of all the drivers, however weak.
            explain = "its drivers of any strength explain"
        variation = "its variation beyond the covariates" if record.given else "its variation"
        alone, together = _share(found.share), _share(found.share_with_interactions)
        if found.share_with_interactions > found.share and together != alone:
            shares = f"{together} of {variation}, or {alone} without their interactions"
        else:
            shares = f"{alone} of {variation}"
        sentences.append(f"In held-out rows, {explain} {shares}.")
    column = column_of(record, found)
    if found.event is None and any(map(shown_curve, found.drivers)):
        if column.is_date:
            sentences.append("Changes in it are in days.")
        elif column.levels:
            sentences.append("Changes in it count steps between its ordered labels.")
    return " ".join(sentences)


def column_of(record: Record, found: Drivers) -> Column:
    """Return the target's column."""
    return record.table.variables[record.names.index(found.target)].columns[0]


def caveat(found: Drivers) -> str:
    """Return the sentences on how to read the drivers' numbers, and on what they do not show."""
    if not found.drivers:
        return ""
    if not any(map(shown_curve, found.drivers)):
        strengths = "Each strength is with the other drivers held fixed. "
        return f"{strengths if any(driver.acts_alone for driver in found.drivers) else ''}A driver need not be a cause."
    return (
        "Effects are with the other drivers held fixed, and need not be causes. "
        "Their 95% intervals ignore that the drivers were chosen."
    )
