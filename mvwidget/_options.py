"""Groups of options. Each option is declared once, with its default and its check, and is then used by name."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypeAlias, TypeVar

from ._checks import check_choice, check_count, check_flag, check_number

T = TypeVar("T")
#: Takes an option's name and a value. It returns the value in plain form, or raises.
Check: TypeAlias = Callable[[str, Any], Any]


def option(default: T, check: Check = lambda _, value: value) -> T:
    """With no check, the value can be judged only beside the table."""
    return field(default=default, metadata={"check": check})


def one_of(default: str, choices: Collection[str]) -> str:
    return option(default, lambda name, value: check_choice(name, value, choices))


def number(default: float, low: float, high: float = float("inf"), ends: str = "()") -> float:
    return option(default, lambda name, value: check_number(name, value, low, high, ends))


def count_or_none(least: int) -> int | None:
    return option(None, lambda name, value: None if value is None else check_count(name, value, least))


def flag(default: bool) -> bool:
    return option(default, check_flag)


@dataclass(frozen=True)
class Options:
    def __post_init__(self) -> None:
        for name in self.defaults():
            object.__setattr__(self, name, self.checked(name, getattr(self, name)))

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return {declared.name: declared.default for declared in fields(cls)}

    @classmethod
    def checked(cls, name: str, value: Any) -> Any:
        return cls.__dataclass_fields__[name].metadata["check"](name, value)

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """From those of the values that belong to this group."""
        return cls(**{name: values[name] for name in cls.defaults() if name in values})
