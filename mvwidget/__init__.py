"""Which variables in a table depend on each other, by distance multivariance.

`detect` searches a table for its dependence structure, and `explore` does the same in a Jupyter widget.
`independence_test` tests all the variables at once. `examples` has tables to try them on.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from . import examples, psi
from ._version import __version__ as __version__
from .data.io.files import read_table
from .detect import detect
from .result import Structure
from .search.finding import Finding
from .stats.correlation import multicorrelation
from .stats.independence import IndependenceResult, independence_test
from .stats.measures import m_multivariance, multivariance, total_m_multivariance, total_multivariance
from .studies import plot_power, power

if TYPE_CHECKING:
    from .selection import FeatureSelector as FeatureSelector
    from .widgets.components import DependogramView, EvidenceView, GraphView, MatrixView
    from .widgets.explorer import Explorer, explore
    from .widgets.playground import playground

__all__ = [
    "DependogramView",
    "EvidenceView",
    "Explorer",
    "Finding",
    "GraphView",
    "IndependenceResult",
    "MatrixView",
    "Structure",
    "detect",
    "examples",
    "explore",
    "independence_test",
    "m_multivariance",
    "multicorrelation",
    "multivariance",
    "playground",
    "plot_power",
    "power",
    "psi",
    "read_table",
    "total_m_multivariance",
    "total_multivariance",
]

#: The widget and plotting libraries are slow to load, and scikit-learn is optional, so these names wait until they are
#: used. Each is mapped to its module. `FeatureSelector` is not in `__all__`, so that `import *` works without it.
_LAZY = {
    "DependogramView": "widgets.components",
    "EvidenceView": "widgets.components",
    "Explorer": "widgets.explorer",
    "FeatureSelector": "selection",
    "GraphView": "widgets.components",
    "MatrixView": "widgets.components",
    "explore": "widgets.explorer",
    "playground": "widgets.playground",
}

# A type checker that saw this function would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import a name when it is first asked for."""
        if name not in _LAZY:
            raise AttributeError(f"module 'mvwidget' has no attribute {name!r}")
        return getattr(import_module(f".{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    """List the public names, including those that are not imported yet."""
    if find_spec("sklearn") is None:  # Tools such as `help` fetch every name that is listed.
        return __all__
    return [*__all__, "FeatureSelector"]
