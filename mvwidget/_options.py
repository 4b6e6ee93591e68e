"""Groups of options. Each option is declared once, with its default and its check, and is then used by name.

A group is a frozen dataclass that derives from `Options`, and whose fields are declared with the functions here:

>>> @dataclass(frozen=True)
... class Example(Options):
...     alpha: float = number(0.05, 0, 1)
>>> Example(alpha=2)
Traceback (most recent call last):
ValueError: alpha must be a number in (0, 1), not 2.

Like `dataclasses.field`, those functions return a field, but are annotated with the type of its value.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypeAlias, TypeVar

from ._checks import check_choice, check_count, check_flag, check_number

T = TypeVar("T")
#: Takes an option's name and a value. It returns the value in plain form, or raises.
Check: TypeAlias = Callable[[str, Any], Any]


def option(default: T, check: Check = lambda _, value: value) -> T:
    """Declare an option. One whose value can be judged only together with the table is given no check here."""
    return field(default=default, metadata={"check": check})


def one_of(default: str, choices: Collection[str]) -> str:
    """Declare an option that is one of these strings."""
    return option(default, lambda name, value: check_choice(name, value, choices))


def number(default: float, low: float, high: float = float("inf"), ends: str = "()") -> float:
    """Declare an option that is a number between `low` and `high`. `ends` has the interval's two brackets."""
    return option(default, lambda name, value: check_number(name, value, low, high, ends))


def count(default: int, least: int) -> int:
    """Declare an option that is an integer of at least `least`."""
    return option(default, lambda name, value: check_count(name, value, least))


def count_or_none(least: int) -> int | None:
    """Declare an option that is None by default, and otherwise an integer of at least `least`."""
    return option(None, lambda name, value: None if value is None else check_count(name, value, least))


def flag(default: bool) -> bool:
    """Declare an option that is True or False."""
    return option(default, check_flag)


@dataclass(frozen=True)
class Options:
    """The base of a group of options. An instance holds only values that have passed their checks."""

    def __post_init__(self) -> None:
        """Replace each value by what its check returns. The dataclass is frozen, so plain assignment would fail."""
        for name in self.defaults():
            object.__setattr__(self, name, self.checked(name, getattr(self, name)))

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Map the name of each option in the group to its default."""
        return {declared.name: declared.default for declared in fields(cls)}

    @classmethod
    def checked(cls, name: str, value: Any) -> Any:
        """Return a value for the named option in plain form, or raise if the option cannot take it."""
        return cls.__dataclass_fields__[name].metadata["check"](name, value)

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """Make the group from those of the values that belong to it. The others are ignored."""
        return cls(**{name: values[name] for name in cls.defaults() if name in values})
