"""What the explorer offers to choose from."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .. import examples
from ..stats.distances import psi
from ..stats.methods import METHODS, SEARCH_METHODS

#: The menu of ψ.
PSIS = {
    "Euclidean": psi.power(1),
    "Power ½": psi.power(0.5),
    "Power 1½": psi.power(1.5),
    "Power 2 (linear only)": psi.power(2),
    "Bounded": psi.bounded(),
    "Logarithmic": psi.log(),
}


class Example(NamedTuple):
    about: str
    function: str
    #: For a generator.
    n_samples: int = 0


#: What an empty explorer offers.
EXAMPLES = {
    "Penguins": Example("Three species, and their bills and flippers", "penguins"),
    "Titanic": Example("Who survived, by class, sex and age", "titanic"),
    "Admissions": Example("Berkeley in 1973, and Simpson's paradox", "admissions"),
    "Quine": Example("A school survey of 146 children", "quine"),
    "Two coins": Example("Pairwise independent, yet dependent", "coins", 100),
    "Several": Example("Seven clusters of orders 3 to 5", "several", 100),
    "Star": Example("Pairs inside a triple", "star", 100),
    "Iterated": Example("Clusters within clusters", "iterated", 100),
    "Ring": Example("Five quadruples in a ring", "ring", 100),
}


def example(name: str) -> tuple[Any, str, dict[str, Any]]:
    """An example's data, the expression for them, and the options that they need."""
    _, function, n_samples = EXAMPLES[name]
    make: Callable[..., Any] = getattr(examples, function)
    if n_samples:
        return make(n_samples, rng=1), f"mv.examples.{function}({n_samples}, rng=1)", {}
    return (table := make()), f"mv.examples.{function}()", {"counts": "Freq", "time": None} if "Freq" in table else {}


def payload(options: Mapping[str, Any]) -> dict[str, Any]:
    chosen = options["psi"] or psi.power(1)
    return {
        "psi": next((name for name, offered in PSIS.items() if offered == chosen), "Your own"),
        "psis": list(PSIS),
        "custom": options["tester"] is not None,
        "methods": [{"name": name, "usesC": METHODS[name].uses_c} for name in SEARCH_METHODS],
        "examples": [{"name": name, "about": about} for name, (about, *_) in EXAMPLES.items()],
    }
