"""Checks of arguments, with errors that say what to pass instead."""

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


def suggestion(value: object, known: Collection[str]) -> str:
    close = difflib.get_close_matches(str(value), list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        options = listing(choices, last="or", limit=12)
        raise ValueError(f"{name} must be {options}, not {value!r}.{suggestion(value, choices)}")
    return str(value)


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_count(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def check_number(name: str, value: object, low: float, high: float = math.inf, ends: str = "()") -> float:
    """Require a number between `low` and `high`; `ends` holds the interval's two brackets."""
    interval = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number in {interval}, not {value!r}.")
    number = float(value)
    if not (low < number < high or (number, ends[0]) == (low, "[") or (number, ends[1]) == (high, "]")):
        raise ValueError(f"{name} must be a number in {interval}, not {number:g}.")
    return number


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative whole number, a numpy.random.Generator or None, not {rng!r}."
        ) from None


def root_seed(rng: Seed) -> int:
    """One integer for every stream to derive from. Passing it back as `rng` repeats the run."""
    source = generator(rng)
    return int(rng) if isinstance(rng, Integral) else int(source.integers(2**53))


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's line, however deep the call."""
    packages = (frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in walk_stack(currentframe()))
    depth = next(depth for depth, package in enumerate(packages, 1) if package != __package__)
    warnings.warn(message, category, stacklevel=depth)
