"""Which variables in a table depend on each other, by distance multivariance.

`detect` searches a table for its dependence structure, and `explore` does the same in a Jupyter widget.
`independence_test` tests all the variables at once. `examples` has tables to try them on.
"""

from importlib import import_module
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

#: The widget and plotting libraries are slow to load, so these names wait until they are used. Each is mapped to its
#: module in `widgets`.
_LAZY = {
    "DependogramView": "components",
    "EvidenceView": "components",
    "Explorer": "explorer",
    "GraphView": "components",
    "MatrixView": "components",
    "explore": "explorer",
    "playground": "playground",
}

# A type checker that saw this function would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import a widget when it is first asked for."""
        if name not in _LAZY:
            raise AttributeError(f"module 'mvwidget' has no attribute {name!r}")
        return getattr(import_module(f".widgets.{_LAZY[name]}", __name__), name)


def __dir__() -> list[str]:
    """List the public names, including those that are not imported yet."""
    return __all__
