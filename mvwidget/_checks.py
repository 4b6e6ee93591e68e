"""Checks of arguments, with errors that say what to pass instead.

Each `check_` function takes the argument's name, for its error, and its value. It returns the value as a plain Python
object, so that a NumPy scalar goes no further.
"""

import difflib
import math
import warnings
from collections.abc import Collection
from inspect import currentframe
from numbers import Integral, Real
from traceback import walk_stack

import numpy as np

from ._text import listing
from ._types import Seed

#: A seed that is drawn lies below this, so that a 64-bit float, and thus JavaScript, holds it exactly.
_SEED_LIMIT = 2**53


def suggestion(value: object, known: Collection[str]) -> str:
    """Return a sentence to append to an error, which asks whether a similar known word was meant, or "" if none is."""
    close = difflib.get_close_matches(str(value), list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Require one of these strings."""
    if not isinstance(value, str) or value not in choices:
        options = listing(choices, last="or", limit=12)
        raise ValueError(f"{name} must be {options}, not {value!r}.{suggestion(value, choices)}")
    return str(value)


def check_flag(name: str, value: object) -> bool:
    """Require True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_count(name: str, value: object, least: int) -> int:
    """Require an integer of at least `least`. True and False do not count as integers."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def check_number(name: str, value: object, low: float, high: float = math.inf, ends: str = "()") -> float:
    """Require a number between `low` and `high`. `ends` has the interval's brackets: "[)" allows `low`, not `high`."""
    opening, closing = ends[0], ends[1]
    interval = f"{opening}{low:g}, {high:g}{closing}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number in {interval}, not {value!r}.")
    number = float(value)
    is_above_low = number >= low if opening == "[" else number > low
    is_below_high = number <= high if closing == "]" else number < high
    if not (is_above_low and is_below_high):
        raise ValueError(f"{name} must be a number in {interval}, not {number:g}.")
    return number


def generator(rng: Seed) -> np.random.Generator:
    """Return the random generator that the argument `rng` stands for. A generator is returned itself, not copied."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative whole number, a numpy.random.Generator or None, not {rng!r}."
        ) from None


def root_seed(rng: Seed) -> int:
    """Return one integer from which all random streams derive. Passing it back as `rng` repeats the run."""
    source = generator(rng)  # This also rejects a negative integer.
    if isinstance(rng, Integral):
        return int(rng)
    return int(source.integers(_SEED_LIMIT))


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the user's own line, however deep in this package the call is."""
    stacklevel = 1
    for frame, _ in walk_stack(currentframe()):
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] != __package__:
            break
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)
