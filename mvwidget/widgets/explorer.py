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
from .signature import OPTIONS, shows_options


@shows_options
class Explorer(View):
    """The live widget of a search, with its controls and panels.

    `explore` makes one. Each parameter below but ``rng`` is also a *trait*: an attribute that you can read, assign and
    observe. Assigning to one updates the widget, and moving a control updates its trait.

    Reading a list or a mapping gives a copy, so assign a new one to change it. Assignments inside
    ``with explorer.hold_trait_notifications():`` are checked together, and are all made or all refused.

    Parameters
    ----------
    data : data frame, array, mapping or path, optional
        The table, as for `detect`. With none, the widget offers examples and a place to drop a file.
    {options}

    Attributes
    ----------
    result : Structure or None
        The result for the current traits, or None while there are no data. Reading it finishes any search that is
        under way. It cannot be assigned.
    selection : Finding or None
        The tuple whose evidence is shown. Assign a finding, or the names of any variables.
    focused : str or None
        The name of the variable whose relations are shown.

    Notes
    -----
    Names that are assigned to ``selection`` can fit more than one test. Two names always select the pair at one time,
    so select a lead by its `Finding`. Three or four names with the target among them select their interaction, unless
    only their dependence is a finding, or an earlier finding on clusters has just those variables. An interaction's own
    `Finding` always selects it.

    An error in the widget's own work, or in an observer of ``result``, is shown in the widget. Its traceback goes to
    the logger "mvwidget".

    Examples
    --------
    >>> import mvwidget as mv
    >>> explorer = mv.Explorer(mv.examples.coins(100, rng=0))
    >>> explorer.selection = ("X1", "X2", "X3")
    >>> explorer.selection.order
    3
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
        for name in options:
            if name not in OPTIONS:
                hint = suggestion(name, list(OPTIONS))
                raise TypeError(f"Unknown option {name!r}.{hint} See help(mv.explore) for the options.")
        if options.get("layout") is None:
            options.pop("layout", None)  # ipywidgets then makes its own, but would refuse None.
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
        """The table that is being explored.

        Assign another to explore that. Choices about columns that the new table lacks are dropped.

        Examples
        --------
        >>> import mvwidget as mv
        >>> explorer = mv.explore()
        >>> explorer.data = mv.examples.coins(100, rng=0)
        >>> explorer.result.variables
        ('X1', 'X2', 'X3')
        """
        return self.screen.controller.inputs.data

    @data.setter
    def data(self, data: Any) -> None:
        expression = expression_for(data)
        with self.hold_trait_notifications():
            assert self.screen.held is not None
            self.screen.held["data"] = data, expression

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False, title: str | None = None) -> None:
        """Write the result to a file, with the graph's nodes where they are on the screen.

        With ``picture="matrix"``, the matrix is saved in place of the graph.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write. Its suffix chooses what is written: a figure for .svg, .png and .pdf, the graph for
            .graphml, and the findings for .csv. For .html it is a handout: one page whose controls work with no Python.
        include_data : bool, default False
            Whether a handout's plots may show rows of your data. Otherwise they are made from counts and quartiles.
        title : str, optional
            The title of a handout. By default it names the target, or else the most strongly related variables.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> import mvwidget as mv
        >>> explorer = mv.explore(mv.examples.coins(100, rng=0))
        >>> with TemporaryDirectory() as folder:
        ...     explorer.save(f"{folder}/findings.csv")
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
        """Return Python source that makes this explorer again.

        Returns
        -------
        str
            The source, with the options that you have changed, whether in code or with the controls.

        Examples
        --------
        >>> import mvwidget as mv
        >>> coins = mv.examples.coins(100, rng=0)
        >>> explorer = mv.explore(coins)
        >>> explorer.alpha = 0.01
        >>> "alpha=0.01" in explorer.to_code()
        True
        """
        return self.screen.code()

    def close(self) -> None:
        """Close the widget, and free the memory of its cached tests.

        Examples
        --------
        >>> import mvwidget as mv
        >>> explorer = mv.explore()
        >>> explorer.close()
        """
        super().close()
        if hasattr(self, "screen"):
            with self.screen.source.changing():
                self.screen.source.free()


@shows_options
def explore(data: Any = None, **options: Any) -> Explorer:
    """Show which variables of a table depend on each other, in a live widget.

    It takes the options of `detect`, and the last four below for its look. Most of them can also be changed with the
    widget's controls.

    Parameters
    ----------
    data : data frame, array, mapping or path, optional
        The table, as for `detect`. With none, the widget offers examples and a place to drop a file.
    {options}

    Returns
    -------
    Explorer
        The widget. It is shown if it is the last value of a notebook's cell.

    See Also
    --------
    detect : The same search with no widget.

    Notes
    -----
    A cell waits up to six seconds for the search, and leaves the rest to the widget. In a live notebook it ends
    sooner, once the pairs can be drawn. Reading the explorer's ``result`` always finishes the search.

    Examples
    --------
    >>> import mvwidget as mv
    >>> explorer = mv.explore(mv.examples.quine(), structure="full")
    >>> explorer.alpha = 0.001
    >>> [finding.variables for finding in explorer.result.findings]
    [('Age', 'Lrn')]
    """
    return Explorer(data, **options)
