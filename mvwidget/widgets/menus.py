"""What the explorer offers to choose from: distances, methods and example data."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .. import examples
from ..stats.distances import psi
from ..stats.methods import METHODS, SEARCH_METHODS

#: The menu of ψ, the function that turns a difference between two values into a distance.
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
    #: The name of the function in `mv.examples` that returns it.
    function: str
    #: The rows to draw from a generator of samples, or 0 for a real data set.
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
    """Return an example's data, the Python source that makes them, and the options of `detect` that they need."""
    entry = EXAMPLES[name]
    make: Callable[..., Any] = getattr(examples, entry.function)
    if entry.n_samples:
        return make(entry.n_samples, rng=1), f"mv.examples.{entry.function}({entry.n_samples}, rng=1)", {}
    table = make()
    # In a table of frequencies, each row stands for "Freq" observations, which have no order in time.
    options = {"counts": "Freq", "time": None} if "Freq" in table else {}
    return table, f"mv.examples.{entry.function}()", options


def payload(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the menus' entries for the browser, and which ψ and what kind of tester the options of `detect` choose."""
    chosen = options["psi"] or psi.power(1)
    return {
        "psi": next((name for name, offered in PSIS.items() if offered == chosen), "Your own"),
        "psis": list(PSIS),
        "custom": options["tester"] is not None,
        "methods": [{"name": name, "usesC": METHODS[name].uses_c} for name in SEARCH_METHODS],
        "examples": [{"name": name, "about": entry.about} for name, entry in EXAMPLES.items()],
    }
