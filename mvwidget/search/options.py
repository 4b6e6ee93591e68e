"""The options of `detect`, grouped by what a change of each makes void. Its docstring describes them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from .._options import Options, count_or_none, flag, number, one_of, option
from .._types import Floats
from ..data.frames import label
from ..data.options import ReadOptions
from ..stats.adjust import ADJUSTMENTS
from ..stats.distances.members import PsiChoice, TransformChoice
from ..stats.methods import METHODS, MOMENTS, SEARCH_METHODS, Method

STRUCTURES = ("clustered", "full", "direct")
UserTest: TypeAlias = Callable[[list[Floats]], Any]


def _check_tester(name: str, value: Any) -> Any:
    if value is not None and not callable(value):
        raise TypeError(f"{name} must be a function from a list of arrays to (statistic, pvalue), not {value!r}.")
    return value


def _check_target(name: str, value: Any) -> str | None:
    if isinstance(value, list | set | dict):
        raise TypeError(f"{name} must be the name of one column, not {value!r}.")
    return None if value is None else label(value)


@dataclass(frozen=True)
class MeasureOptions(Options):
    """How dependence is measured. Changing any of it voids the cache."""

    psi: PsiChoice = option(None)
    transform: TransformChoice = option(None)
    standardize: bool = flag(True)
    exact: bool = flag(False)
    tester: UserTest | None = option(None, _check_tester)


@dataclass(frozen=True)
class SearchOptions(Options):
    """What can change between two searches that share a cache."""

    structure: str = one_of("clustered", STRUCTURES)
    method: str = one_of(MOMENTS.name, SEARCH_METHODS)
    alpha: float = number(0.05, 0, 1)
    max_order: int | None = count_or_none(2)
    adjust: str = one_of("holm", ADJUSTMENTS)
    scope: str = one_of("batch", ("batch", "search"))
    n_resamples: int | None = count_or_none(1)
    c: float = number(2.0, 0)
    beta: float = number(0.5, 0, 1)
    min_strength: float = number(0.0, 0, 1, "[]")
    target: str | None = option(None, _check_target)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.how.check_alpha(self.alpha)

    @property
    def how(self) -> Method:
        return METHODS[self.method]

    @property
    def dial(self) -> float:
        """What the significance slider sets: α, or C for the consistent estimator."""
        return self.c if self.how.uses_c else self.alpha

    @property
    def most_dial(self) -> float:
        return math.inf if self.how.uses_c else self.how.most_alpha

    @property
    def dial_range(self) -> tuple[float, float]:
        """The ends of the slider."""
        return (0.1, 10.0) if self.how.uses_c else (0.0001, 0.2)

    def at(self, dial: float) -> "SearchOptions":
        return replace(self, c=dial) if self.how.uses_c else replace(self, alpha=dial)


#: Each option's group, by its name.
GROUPS: dict[str, type[Options]] = {
    name: group for group in (SearchOptions, ReadOptions, MeasureOptions) for name in group.defaults()
}
DEFAULTS = {name: group.defaults()[name] for name, group in GROUPS.items()}
