"""The explorer: a live search with its controls and panels.

This file declares the widget's public methods and its traits. A trait is an attribute that can be observed. Those
tagged `sync` are kept in step with the browser. The traits hold no values of their own. They read from and write to the
screen, a plain Python object whose controller owns the data, the options and the search.
"""

import os
from typing import Any

import traitlets as t

from .._checks import root_seed, suggestion
from .._steps import finish
from ..export.files import save
from ..search.options import DEFAULTS
from ..search.size import check_size
from . import traits
from .base import View
from .controller import PATIENCE, Controller
from .explorer_screen import ExplorerScreen
from .inputs import Inputs, expression_for


class Explorer(View):
    """The widget that `explore` returns.

    Each argument of `detect` but `rng` is a trait, as are `picture`, `labels`, `graph_layout`,
    `selection` and `focused`.
    `result` is the `Structure` for the current traits, and `data` can be replaced.
    """

    screen: ExplorerScreen

    # Their defaults and checks are those of search/options.py.
    structure = traits.Text().tag(sync=True)
    method = traits.Text().tag(sync=True)
    alpha = traits.Number().tag(sync=True)
    max_order = traits.Count(allow_none=True).tag(sync=True)
    adjust = traits.Text().tag(sync=True)
    scope = traits.Text().tag(sync=True)
    n_resamples = traits.Count(allow_none=True).tag(sync=True)
    c = traits.Number().tag(sync=True)
    beta = traits.Number().tag(sync=True)
    min_strength = traits.Number().tag(sync=True)
    target = traits.Text(allow_none=True).tag(sync=True)
    lags = traits.Count().tag(sync=True)
    given = traits.Names()
    time = traits.Choice()
    subject = traits.Choice()
    counts = traits.Choice()
    missing_values = traits.Choice()
    groups = traits.Mapping(allow_none=True)
    kinds = traits.Mapping(allow_none=True)
    exclude = traits.Names()
    missing = traits.Text()
    psi = traits.Choice()
    transform = traits.Choice()
    standardize = traits.Flag()
    exact = traits.Flag()
    tester = traits.Function(allow_none=True)
    result = traits.Result(read_only=True)
    picture = traits.Text().tag(sync=True)

    _summary = traits.payload()
    _drivers = traits.payload()
    _thumbnails = traits.payload()
    _ribbon = traits.payload()
    _columns = traits.payload(t.List)
    _deeper = traits.payload()
    _details = traits.payload(t.Unicode)
    _menus = traits.payload()

    def __init__(self, data: Any = None, **options: Any) -> None:
        known = [*DEFAULTS, "rng", "labels", "graph_layout", "picture", "layout"]
        for name in options:
            if name not in known:
                hint = suggestion(name, known)
                raise TypeError(f"Unknown option {name!r}.{hint} See help(mv.detect) for the options.")
        # Everything is checked before the widget exists, so that bad input leaves nothing behind.
        inputs = Inputs(seed=root_seed(options.pop("rng", None)))
        detect_options = {name: options.pop(name) for name in DEFAULTS if name in options}
        inputs = inputs.changed(**detect_options)
        settings = inputs.settings()
        controller = Controller(inputs)
        # `layout` is for ipywidgets, and the other remaining options are the screen's own.
        screen_options = {name: options.pop(name) for name in options.keys() - {"layout"}}
        screen = ExplorerScreen(controller, screen_options, self.send)
        if data is not None:
            inputs = inputs.with_data(data, expression_for(data))
            assert inputs.analysis is not None
            finish(check_size(inputs.analysis, settings), bar=True)
            controller.commit(inputs, PATIENCE)
            if controller.error is not None:
                raise controller.error
        super().__init__(screen, _component="explorer", **options)

    @property
    def data(self) -> Any:
        """The table being explored. Assign another to explore that."""
        return self.screen.controller.inputs.data

    @data.setter
    def data(self, data: Any) -> None:
        expression = expression_for(data)
        with self.hold_trait_notifications():
            assert self.screen.held is not None
            self.screen.held["data"] = data, expression

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False, title: str | None = None) -> None:
        """Save as `Structure.save` does, with the nodes where they are on the screen.

        With `picture="matrix"`, the matrix is saved in place of the graph.
        """
        screen = self.screen
        with screen.source.lock:
            screen.controller.settle()
            record = screen.controller.state.record
            if record is None:
                raise ValueError("There is nothing to save. Give the widget data first.")
            save(
                record,
                path,
                include_data=include_data,
                title=title,
                picture=screen.shows,
                look=screen.look,
                drawing=screen.graph.drawing,
                as_matrix=self.picture == "matrix",
            )

    def to_code(self) -> str:
        """Return Python source that makes this explorer again."""
        return self.screen.code()

    def close(self) -> None:
        """Close the widget and free its cache."""
        super().close()
        if hasattr(self, "screen"):
            with self.screen.source.changing():
                self.screen.source.free()


def explore(data: Any = None, **options: Any) -> Explorer:
    """Show the live dependence graph of a table. With no data, it offers examples and a place to drop a file.

    It takes the arguments of `detect`, and also `picture` ("graph", "matrix", or "auto" for the one
    that suits the table), `labels` ("order", "strength", "statistic" or "pvalue") and `graph_layout`
    ("force" or "circles").

    Examples
    --------
    >>> import mvwidget as mv
    >>> w = mv.explore(mv.examples.quine(), structure="full")
    >>> w.alpha = 0.001
    >>> [f.variables for f in w.result.findings]
    [('Age', 'Lrn')]
    """
    return Explorer(data, **options)
