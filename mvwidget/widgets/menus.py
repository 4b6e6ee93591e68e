"""What the explorer offers to choose from."""

from collections.abc import Callable, Mapping
from typing import Any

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
#: What an empty explorer offers: a description, the generator's name and its rows.
EXAMPLES = {
    "Quine": ("A school survey of 146 children", "quine", 0),
    "Two coins": ("Pairwise independent, yet dependent", "coins", 100),
    "Several": ("Seven clusters of orders 3 to 5", "several", 100),
    "Star": ("Pairs inside a triple", "star", 100),
    "Iterated": ("Clusters within clusters", "iterated", 100),
    "Ring": ("Five quadruples in a ring", "ring", 100),
}


def example(name: str) -> tuple[Any, str]:
    """An example's data, and the expression for them."""
    _, generator, n_samples = EXAMPLES[name]
    make: Callable[..., Any] = getattr(examples, generator)
    if not n_samples:
        return make(), f"mv.examples.{generator}()"
    return make(n_samples, rng=1), f"mv.examples.{generator}({n_samples}, rng=1)"


def payload(options: Mapping[str, Any]) -> dict[str, Any]:
    chosen = options["psi"] or psi.power(1)
    return {
        "psi": next((name for name, offered in PSIS.items() if offered == chosen), "Your own"),
        "psis": list(PSIS),
        "custom": options["tester"] is not None,
        "methods": [{"name": name, "usesC": METHODS[name].uses_c} for name in SEARCH_METHODS],
        "examples": [{"name": name, "about": about} for name, (about, *_) in EXAMPLES.items()],
    }
