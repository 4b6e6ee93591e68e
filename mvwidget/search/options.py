"""The options of `detect`, grouped by the cached work that a change of each makes void.

The docstring of `detect` describes them. Each field is declared with its default, and then with its choices or limits.

The dial is what the significance slider sets. It is α, except for the consistent estimator, which has no α: it finds
the statistics above C·N^(1−β), and its dial is C.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from .._options import Options, count, count_or_none, flag, number, one_of, option
from .._types import Floats
from ..data.frames import label
from ..data.options import ReadOptions
from ..stats.adjust import ADJUSTMENTS
from ..stats.distances.members import PsiChoice, TransformChoice
from ..stats.methods import METHODS, MOMENTS, SEARCH_METHODS, Method

STRUCTURES = ("clustered", "full", "direct")
#: A test of the user's own. It takes a rows × columns array for each member, and returns (statistic, pvalue).
UserTest: TypeAlias = Callable[[list[Floats]], Any]

#: The ends of the significance slider.
_ALPHA_RANGE = (0.0001, 0.2)
_C_RANGE = (0.1, 10.0)


def _check_tester(name: str, value: Any) -> Any:
    """Return the value if it is a function or None, and otherwise raise a TypeError."""
    if value is not None and not callable(value):
        raise TypeError(f"{name} must be a function from a list of arrays to (statistic, pvalue), not {value!r}.")
    return value


def _check_target(name: str, value: Any) -> str | None:
    """Return the target's column name as text, or None. Raise a TypeError for a collection of names."""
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
    alpha: float = number(0.05, low=0, high=1)
    max_order: int | None = count_or_none(least=2)
    adjust: str = one_of("holm", ADJUSTMENTS)
    scope: str = one_of("batch", ("batch", "search"))
    n_resamples: int | None = count_or_none(least=1)
    c: float = number(2.0, low=0)
    beta: float = number(0.5, low=0, high=1)
    min_strength: float = number(0.0, low=0, high=1, ends="[]")
    target: str | None = option(None, _check_target)
    lags: int = count(0, least=0)

    def __post_init__(self) -> None:
        """Check each option, and then that the method holds at this α."""
        super().__post_init__()
        self.how.check_alpha(self.alpha)

    @property
    def how(self) -> Method:
        """The row of the table of methods that `method` names."""
        return METHODS[self.method]

    @property
    def dial(self) -> float:
        """What the significance slider sets: α, or C for the consistent estimator."""
        return self.c if self.how.uses_c else self.alpha

    @property
    def most_dial(self) -> float:
        """The largest dial for which the method holds."""
        return math.inf if self.how.uses_c else self.how.most_alpha

    @property
    def dial_range(self) -> tuple[float, float]:
        """The ends of the slider."""
        return _C_RANGE if self.how.uses_c else _ALPHA_RANGE

    def at(self, dial: float) -> "SearchOptions":
        """Return these options with the dial at another value."""
        return replace(self, c=dial) if self.how.uses_c else replace(self, alpha=dial)


#: Each option's group, by its name.
GROUPS: dict[str, type[Options]] = {
    **dict.fromkeys(SearchOptions.defaults(), SearchOptions),
    **dict.fromkeys(ReadOptions.defaults(), ReadOptions),
    **dict.fromkeys(MeasureOptions.defaults(), MeasureOptions),
}
#: Each option's default, by its name.
DEFAULTS = {name: group.defaults()[name] for name, group in GROUPS.items()}
