"""The table of the values that the `method` option can take, in `detect` and in `independence_test`.

`detect` searches a table for dependent tuples of variables, and `independence_test` makes one test of them all. Each
`Method` says how a statistic is judged, which for most is by a p-value, and where that is allowed. Other code reads
these fields, and does not branch on a method's name. "The paper" is Böttcher (2020), on distance multivariance.
"""

from dataclasses import dataclass
from enum import Enum

from .._checks import check_number
from .nulls import chi2
from .nulls.hypothesis import Draw


class Route(Enum):
    """A way from a statistic to its p-value. Several methods can share one."""

    MOMENTS = "a tail from the moments under the null hypothesis"
    RESAMPLING = "the share of drawn statistics that reach the observed one"
    LIMIT = "the paper's χ²₁ bound"


@dataclass(frozen=True)
class Method:
    """One value of the `method` option."""

    name: str
    route: Route
    #: How its data sets are drawn, if its route is `Route.RESAMPLING`.
    draw: Draw | None = None
    #: Whether `detect` offers it. `independence_test` offers every method.
    in_search: bool = True
    #: The largest α for which it holds.
    most_alpha: float = 1.0
    #: Whether it is the paper's consistent estimator of the dependence structure, which ignores α. It calls a tuple
    #: dependent if its statistic on N rows exceeds C·N^(1−β), where C and β are the options `c` and `beta`.
    uses_c: bool = False

    def check_flips(self, option: str) -> None:
        """Raise a ValueError if the method draws new rows, and so cannot work with sign flips.

        `option` names the user's option, such as "given", under which a test flips signs and does not shuffle rows.
        "permutation" is allowed, since its rearrangements are then random flips of signs.
        """
        if self.draw not in (None, Draw.REARRANGE):
            raise ValueError(
                f"{option} is tested by sign flips, so method={self.name!r}, which draws new rows, cannot apply. "
                f"Use {MOMENTS.name!r} or {PERMUTATION.name!r}."
            )

    def check_alpha(self, alpha: object) -> float:
        """Return the user's α as a float. Raise an error unless it is in (0, 1), and the method holds for it."""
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
#: The names of the methods that `detect` offers.
SEARCH_METHODS = tuple(name for name, method in METHODS.items() if method.in_search)
#: This value is not a method of its own. It lets `independence_test` choose between `MOMENTS` and `PERMUTATION`.
AUTO = "auto"
