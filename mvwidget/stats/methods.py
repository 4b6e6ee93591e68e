"""The ways to a p-value, for the search and the global tests. Other code asks a row what it can do."""

from dataclasses import dataclass
from enum import Enum

from .._checks import check_number
from .nulls import chi2
from .nulls.hypothesis import Draw


class Route(Enum):
    MOMENTS = "a tail from the moments under the null hypothesis"
    RESAMPLING = "the share of drawn statistics that reach the observed one"
    LIMIT = "the paper's χ²₁ bound"


@dataclass(frozen=True)
class Method:
    name: str
    route: Route
    #: For `Route.RESAMPLING`.
    draw: Draw | None = None
    #: Whether `detect` has it. `independence_test` has all.
    in_search: bool = True
    #: The largest α for which it holds.
    most_alpha: float = 1.0
    #: Whether it compares the statistic with C·N^(1−β), in place of the p-value with α.
    uses_c: bool = False

    def check_flips(self, option: str) -> None:
        """Refuse if it cannot work with sign flips, which this option needs."""
        if self.draw not in (None, Draw.REARRANGE):
            raise ValueError(
                f"{option} is tested by sign flips, so method={self.name!r}, which draws new rows, cannot apply. "
                f"Use {MOMENTS.name!r} or {PERMUTATION.name!r}."
            )

    def check_alpha(self, alpha: object) -> float:
        value = check_number("alpha", alpha, 0, 1)
        if value > self.most_alpha:
            raise ValueError(
                f"alpha is {value:g}, but the {self.name} χ²₁ bound holds only for alpha ≤ {self.most_alpha}. "
                f"Lower alpha, or use method='{MOMENTS.name}'."
            )
        return value


MOMENTS = Method("moments", Route.MOMENTS)
PERMUTATION = Method("permutation", Route.RESAMPLING, Draw.REARRANGE)
METHODS = {
    method.name: method
    for method in (
        MOMENTS,
        PERMUTATION,
        Method("bootstrap", Route.RESAMPLING, Draw.REDRAW),
        Method("monte_carlo", Route.RESAMPLING, Draw.SIMULATE, in_search=False),
        Method("conservative", Route.LIMIT, most_alpha=chi2.MOST_ALPHA),
        Method("consistent", Route.LIMIT, uses_c=True),
    )
}
SEARCH_METHODS = tuple(name for name, method in METHODS.items() if method.in_search)
#: Lets a global test choose between `MOMENTS` and `PERMUTATION`.
AUTO = "auto"
