"""The graph, the matrix, the dependogram and the evidence, each as a widget of its own.

A trait is an attribute of a widget that can be observed. A record is the frozen result of one search.
"""

from typing import Any

from ..plots import dependogram, evidence
from ..plots.style import rendered
from ..result import Structure
from ..search.record import Record
from ..views.panels import BARS, FIRST_QUERY
from .base import View
from .controller import Controller
from .screen import Screen


class Component(View):
    """A widget with one picture or panel, which each subclass names in `_draws`."""

    _draws = ""

    def __init__(self, source: Structure | View | None = None, **traits: Any) -> None:
        """Show a result of `detect`, or follow an explorer's `result` and share its `selection`."""
        unknown = traits.keys() - {"labels", "graph_layout", "layout"}
        if unknown:
            raise TypeError(f"Unknown option {unknown.pop()!r}. A component takes labels, graph_layout and layout.")
        # `layout` is for ipywidgets, and the other options are the screen's own.
        own = {name: traits.pop(name) for name in traits.keys() - {"layout"}}
        own["_query"] = FIRST_QUERY if self._draws == "dependogram" else None
        controller = source.screen.controller if isinstance(source, View) else Controller()
        screen = Screen(controller, [self._draws], own)
        if not isinstance(source, View):
            screen.apply({"result": source}, from_browser=False)
        super().__init__(screen, _component=self._draws, **traits)


class GraphView(Component):
    """The graph of the findings, as a widget of its own.

    Parameters
    ----------
    source : Structure or Explorer, optional
        A result of `detect` to show, or an explorer to follow. The view then shares that explorer's result and
        selection.
    **traits : dict
        The first values of the traits ``labels``, ``graph_layout`` and ``layout``, which are as in `explore`.

    Attributes
    ----------
    result : Structure or None
        The result that is shown. Assign another to show that.
    selection : Finding or None
        The selected tuple. Assign a finding, or the names of any variables.
    focused : str or None
        The name of the variable whose relations stand out.
    labels : {"order", "strength", "statistic", "pvalue"}
        What is written on each finding.
    graph_layout : {"force", "circles"}
        How the variables are placed.

    Examples
    --------
    >>> import mvwidget as mv
    >>> result = mv.detect(mv.examples.coins(100, rng=0))
    >>> view = mv.GraphView(result, labels="strength")
    >>> view.graph_layout = "circles"
    """

    _draws = "graph"


class MatrixView(Component):
    """The strength and the direction of every pair, as a widget of its own.

    Parameters
    ----------
    source : Structure or Explorer, optional
        A result of `detect` to show, or an explorer to follow. The view then shares that explorer's result and
        selection.
    **traits : dict
        The first values of the traits ``labels``, ``graph_layout`` and ``layout``, which are as in `explore`.

    Attributes
    ----------
    result : Structure or None
        The result that is shown. Assign another to show that.
    selection : Finding or None
        The selected tuple. Assign a finding, or the names of any variables.
    focused : str or None
        The name of the variable whose relations stand out.

    Examples
    --------
    >>> import mvwidget as mv
    >>> result = mv.detect(mv.examples.coins(100, rng=0))
    >>> view = mv.MatrixView(result)
    >>> view.focused = "X1"
    """

    _draws = "matrix"


class DependogramView(Component):
    """The dependogram and the table of all tests, as a widget of its own.

    A dependogram has a bar for each test's statistic, and a mark where the test turns significant.

    Parameters
    ----------
    source : Structure or Explorer, optional
        A result of `detect` to show, or an explorer to follow. The view then shares that explorer's result and
        selection.
    **traits : dict
        The first values of the traits ``labels``, ``graph_layout`` and ``layout``, which are as in `explore`.

    Attributes
    ----------
    result : Structure or None
        The result that is shown. Assign another to show that.
    selection : Finding or None
        The selected tuple. Assign a finding, or the names of any variables.

    Examples
    --------
    >>> import mvwidget as mv
    >>> result = mv.detect(mv.examples.coins(100, rng=0))
    >>> view = mv.DependogramView(result)
    >>> view.result.n_tests
    4
    """

    _draws = "dependogram"

    def _picture(self, record: Record) -> bytes:
        return rendered(
            lambda: dependogram.plot_dependogram(record, None, BARS, managed=False).figure, "png", dpi=100, quiet=True
        )


class EvidenceView(Component):
    """The rows of data behind the selected finding, as a widget of its own.

    Parameters
    ----------
    source : Structure or Explorer, optional
        A result of `detect` to show, or an explorer to follow. The view then shares that explorer's result and
        selection.
    **traits : dict
        The first values of the traits ``labels``, ``graph_layout`` and ``layout``, which are as in `explore`.

    Attributes
    ----------
    result : Structure or None
        The result that is shown. Assign another to show that.
    selection : Finding or None
        The selected tuple. Assign a finding, or the names of any variables.

    Examples
    --------
    >>> import mvwidget as mv
    >>> explorer = mv.explore(mv.examples.coins(100, rng=0))
    >>> view = mv.EvidenceView(explorer)
    >>> explorer.selection = ("X1", "X2")
    >>> view.selection.variables
    ('X1', 'X2')
    """

    _draws = "evidence"

    def _picture(self, record: Record) -> bytes:
        return rendered(
            lambda: evidence.plot_evidence(record, self.selection, managed=False), "png", dpi=80, quiet=True
        )
