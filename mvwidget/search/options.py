"""The choices that can change between two searches of the same data."""

from dataclasses import dataclass, replace

from .._checks import check_choice, check_count, check_number
from ..stats.adjust import ADJUSTMENTS
from ..stats.nulls.chi2 import MOST_ALPHA, check_alpha

STRUCTURES = ("clustered", "full")
METHODS = ("moments", "conservative", "permutation", "bootstrap", "consistent")
SCOPES = ("batch", "search")


@dataclass(frozen=True)
class SearchOptions:
    structure: str = "clustered"
    method: str = "moments"
    alpha: float = 0.05
    max_order: int | None = None
    adjust: str = "holm"
    scope: str = "batch"
    n_resamples: int | None = None
    c: float = 2.0
    beta: float = 0.5

    def __post_init__(self) -> None:
        check_choice("structure", self.structure, STRUCTURES)
        check_choice("method", self.method, METHODS)
        check_choice("adjust", self.adjust, ADJUSTMENTS)
        check_choice("scope", self.scope, SCOPES)
        plain = {
            "alpha": check_alpha(self.alpha, self.method),
            "c": check_number("c", self.c, 0),
            "beta": check_number("beta", self.beta, 0, 1),
            "max_order": None if self.max_order is None else check_count("max_order", self.max_order, 2),
            "n_resamples": None if self.n_resamples is None else check_count("n_resamples", self.n_resamples, 1),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    @property
    def consistent(self) -> bool:
        return self.method == "consistent"

    @property
    def dial(self) -> float:
        """What the slider sets: α, or C for the consistent estimator."""
        return self.c if self.consistent else self.alpha

    @property
    def most_dial(self) -> float:
        return float("inf") if self.consistent else MOST_ALPHA if self.method == "conservative" else 1.0

    def at(self, level: float) -> "SearchOptions":
        return replace(self, c=level) if self.consistent else replace(self, alpha=level)
