"""The result of a search, as users see it.

`Structure` wraps a record, the frozen account of all that one search tested, and hands each request on to a view of
it. The modules for figures and files are imported on use, as they load slowly.
"""

import copy
import math
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._checks import check_count, check_number, generator
from ._steps import finish
from ._types import Seed
from .data.advice.advice import Advice
from .search import intervals, robustness
from .search.finding import Finding
from .search.record import Record
from .views import matrix, notes, reprs, summary, tables
from .views.isolation import isolated

if TYPE_CHECKING:
    import igraph
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Structure:
    """The result of a search: which variables depend on each other.

    `detect` returns one, and so does an explorer's `~Explorer.result`. It never changes. In a notebook it shows as a
    summary and a table of its findings.

    Attributes
    ----------
    variables : tuple of str
        The names of the variables that were tested.
    n_samples : int
        The number of rows that were used.
    structure : str
        The structure that was asked for: "clustered", "full" or "direct".
    method : str
        How the p-values were found. With a `tester` it is "custom".
    alpha : float
        The significance level.
    n_tests : int
        The number of tuples that were tested.
    order_reached : int
        The size of the largest tuples that were tested.
    complete : bool
        False if the work budget ended the search, and otherwise True.
    alpha_range : tuple of float
        Every α from the first number up to, but not including, the second gives this same structure. It is (0, 1)
        for the method "consistent", which has no α.
    c_range : tuple of float
        The same for the C of the method "consistent". It is (0, ∞) for the other methods.

    Examples
    --------
    >>> import mvwidget as mv
    >>> result = mv.detect(mv.examples.coins(100, rng=0))
    >>> result.variables, result.n_tests, result.order_reached
    (('X1', 'X2', 'X3'), 4, 3)
    """

    def __init__(self, record: Record) -> None:
        settings = record.settings
        self._record = record
        self.variables = record.names
        self.n_samples = record.n_samples
        self.structure = settings.structure
        self.method = record.method
        self.alpha = settings.alpha
        self.n_tests = record.n_tests
        self.order_reached = record.order_reached
        self.complete = record.complete
        self.alpha_range = (0.0, 1.0) if settings.how.uses_c else record.dial_range
        self.c_range = record.dial_range if settings.how.uses_c else (0.0, math.inf)

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        return tuple(map(self._record.finding, self._record.found))

    @property
    def findings(self) -> list[Finding]:
        """The significant tuples, as a list of `Finding`, in the order in which they were found.

        The list is a copy, so you may sort or change it.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> [str(finding) for finding in result.findings]
        ['Eth × Days', 'Age × Lrn', 'Sex × Age × Days']
        """
        return list(self._findings)

    @property
    def notes(self) -> list[str]:
        """What was done to the data, and what to keep in mind, as a list of texts.

        The text of any `advice` comes first.

        Examples
        --------
        >>> import mvwidget as mv
        >>> mv.detect(mv.examples.quine().assign(town="Walgett")).notes
        ["'town' is left out: it is constant."]
        """
        return isolated(self._record, [*(advice.text for advice in self._record.advice), *notes.notes(self._record)])

    @property
    def advice(self) -> list[Advice]:
        """The faults in the data that can change the answer, as a list with the most serious first.

        Each is an `.Advice`. Its text says what was seen, and its options are the arguments of `detect` that deal
        with it.

        Examples
        --------
        >>> import mvwidget as mv
        >>> mv.detect(mv.examples.titanic()).advice[0].options
        {'counts': 'Freq'}
        """
        return list(copy.deepcopy(self._record.advice))

    @property
    def error_probability(self) -> float:
        """The approximate chance of any false finding, if all the variables are independent.

        It is above α if α was spent on more than one batch of tests, as on the pairs and then on the triples. It
        holds only if the rows are as independent as the search assumed.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> round(result.error_probability, 4)
        0.0975
        """
        return self._record.error_probability

    def to_frame(self) -> pd.DataFrame:
        """Return the findings as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each finding, and a column for each attribute of `Finding`.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> result.to_frame()[["variables", "strength"]].round(2)
                  variables  strength
        0       (Eth, Days)      0.27
        1        (Age, Lrn)      0.35
        2  (Sex, Age, Days)      0.18
        """
        return tables.findings(self._record)

    def tests(self) -> pd.DataFrame:
        """Return every test as a data frame, whether or not it was significant.

        Returns
        -------
        pandas.DataFrame
            A row for each test, with the columns of `to_frame` and two more. ``batch`` numbers the batches of tests
            from 1. ``significant`` is true for the findings, and also for a significant tuple that is weaker than
            `min_strength`, and for a pair that the Direct structure removed.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> result.tests()[["variables", "significant", "batch"]]
              variables  significant  batch
        0      (X1, X2)        False      1
        1      (X1, X3)        False      1
        2      (X2, X3)        False      1
        3  (X1, X2, X3)         True      2
        """
        return tables.tests(self._record)

    def strengths(self) -> pd.DataFrame:
        """Return the strength of every pair, whether or not it is significant.

        Returns
        -------
        pandas.DataFrame
            A square table with a row and a column for each variable. Related variables stand side by side, much as
            in `plot_matrix`.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> print(result.strengths().loc["Age", "Lrn"].round(2))
        0.35
        """
        return matrix.frame(self._record)

    def explained(self) -> pd.DataFrame:
        """Return the pairs that the Direct structure removed, because other variables explain them.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, the strongest first. ``variables`` is the pair, ``given`` has the variables that
            explain it, and ``strength`` is its own. ``partial_strength`` and ``pvalue`` are those with the others
            held fixed. There are no rows unless the search had ``structure="direct"``.

        Examples
        --------
        >>> import mvwidget as mv
        >>> chain = mv.examples.chain(200, 3, rng=0)  # X1 acts on X2, and X2 on X3
        >>> mv.detect(chain, structure="direct").explained()[["variables", "given"]]
          variables  given
        0  (X1, X3)  (X2,)
        """
        return tables.explained(self._record)

    def drivers(self) -> pd.DataFrame:
        """Return the variables that act on the target, the most important first.

        A driver acts with the other drivers held fixed, or as a part of an interaction. It need not be a cause.
        See :ref:`docs/targets:Drivers`.

        Returns
        -------
        pandas.DataFrame
            A row for each driver, with these columns:

            - ``variable`` is its name.
            - ``contrast`` names two of its values: a number's 10th and 90th percentiles, or the two most different
              labels.
            - ``effect`` is the change in the target between those values, in the target's own units. For a target of
              two values it is a change in probability, and for one of more labels with no order it is missing.
            - ``low`` and ``high`` are the ends of the effect's 95% interval.
            - ``direction`` is 1 if the target rises, −1 if it falls, and 0 if it does neither clearly.
            - ``strength`` runs from 0 to 1, and sets the order of the rows.
            - ``pvalue`` and ``adjusted_pvalue`` are those of its clearest test.
            - ``interacts_with`` names its partners in any interactions.

        Raises
        ------
        ValueError
            If the search had no `target`.

        Examples
        --------
        >>> import mvwidget as mv
        >>> drivers = mv.detect(mv.examples.titanic(), counts="Freq", target="Survived").drivers()
        >>> drivers[["variable", "contrast", "effect"]].round(2).head(2)
          variable       contrast  effect
        0      Sex  Female → Male   -0.51
        1    Class      3rd → 1st    0.31
        """
        return tables.drivers(self._record)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return a confidence interval of each finding's strength.

        It comes from a jackknife, which leaves out each of 20 groups in turn: rows, whole subjects, or stretches of
        time. That takes about 20 times as long as testing the findings did.

        Parameters
        ----------
        level : float, default 0.95
            The chance that an interval covers the true strength.

        Returns
        -------
        pandas.DataFrame
            A row for each finding, as in `to_frame`, with `variables`, `strength`, `low` and `high`. The ends are NaN
            where the rows are too few.

        Examples
        --------
        >>> import mvwidget as mv
        >>> mv.detect(mv.examples.penguins()[["bill_length_mm", "body_mass_g"]]).intervals().round(2)
                               variables  strength   low  high
        0  (bill_length_mm, body_mass_g)      0.58  0.49  0.66
        """
        record = self._record
        found = finish(intervals.of_tests(record, record.found, check_number("level", level, 0, 1)), bar=True)
        ends = pd.DataFrame([each or (math.nan, math.nan) for each in found], columns=["low", "high"], dtype=float)
        return self.to_frame()[["variables", "strength"]].join(ends)

    def summary(self) -> str:
        """Describe the result in a few plain sentences.

        Returns
        -------
        str
            The shape of the table, its strongest relations, and what was left out. The wording may change between
            releases, so programs should read `findings`.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> print(result.summary())  # doctest: +ELLIPSIS
        X1, X2 and X3 are dependent together (0.97), though no two of them were found to be...
        """
        return isolated(self._record, " ".join(sentence.text for sentence in summary.sentences(self._record)))

    def near_misses(self, finding: Any = None) -> list[Finding]:
        """Return the tuples that were not found, but would have been if each had been tested alone.

        A pair that is just missed can surface as a triple. So look at the near misses inside a finding of three or
        more variables before you trust its order.

        Parameters
        ----------
        finding : Finding or tuple of str, optional
            A finding, or its variables. If it is given, only the smaller tuples inside it are returned: those whose
            p-value is at most max(α, 0.05) divided by the number of its smaller tuples.

        Returns
        -------
        list of Finding
            The near misses, the closest first. Without `finding`, they are all the tuples with p ≤ α that are not
            significant after the adjustment for multiple tests.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> [miss.variables for miss in result.near_misses()]
        [('Age', 'Days')]
        """
        record = self._record
        within = None if finding is None else record.locate(finding)
        return [record.finding(miss) for miss in robustness.near_misses(record, within)]

    def alpha_path(self, *, low: float | None = None, high: float | None = None) -> list["Structure"]:
        """Return every structure that some significance level in a range gives.

        It shows how much the answer rests on your choice of α. With the method "consistent", the range is one of C.

        Parameters
        ----------
        low : float, optional
            The lowest level. By default it is α = 0.0001, or C = 0.1.
        high : float, optional
            The highest level. By default it is α = 0.2, or C = 10.

        Returns
        -------
        list of Structure
            The structures by rising level. The ``alpha_range`` or ``c_range`` of each says where it holds.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> [len(each.findings) for each in result.alpha_path(low=0.001, high=0.02)]
        [1, 2, 3]
        """
        settings = self._record.settings
        start, stop = settings.dial_range
        # Going through the settings refuses a value that the method does not allow.
        if low is not None:
            start = settings.at(check_number("low", low, 0)).dial
        if high is not None:
            stop = settings.at(check_number("high", high, 0)).dial
        if start > stop:
            raise ValueError(f"low is {start:g} and high is {stop:g}. Give a low that is at most high.")
        records = finish(robustness.path(self._record, start, stop), bar=True)
        return [Structure(record) for record in records]

    def stability(
        self, *, n_subsamples: int = robustness.N_SUBSAMPLES, fraction: float = robustness.FRACTION, rng: Seed = None
    ) -> pd.DataFrame:
        """Repeat the search on subsamples of the rows, and return how often each finding recurs.

        A subsample is drawn without replacement. With `subject` it holds whole subjects, and with `time` it is one
        stretch of time.

        Parameters
        ----------
        n_subsamples : int, default 50
            The number of subsamples.
        fraction : float, default 0.8
            The share of the rows in each subsample, between 0 and 1.
        rng : int or numpy.random.Generator, optional
            A seed or a generator, for the same subsamples each time.

        Returns
        -------
        pandas.DataFrame
            The table of `to_frame` with one more column. ``stability`` is the share of the subsamples in which the
            finding was found again.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> result.stability(n_subsamples=3, rng=0)[["variables", "stability"]]
              variables  stability
        0  (X1, X2, X3)        1.0
        """
        count = check_count("n_subsamples", n_subsamples, 1)
        fraction = check_number("fraction", fraction, 0, 1)
        shares = finish(robustness.stability(self._record, generator(rng), count, fraction), bar=True)
        return tables.findings(self._record, stability=shares)

    def to_igraph(self) -> "igraph.Graph":
        """Return the dependence structure as a graph, for your own analysis or drawing.

        Returns
        -------
        igraph.Graph
            An undirected graph with a vertex for each variable, finding and cluster. A vertex's attribute ``kind`` is
            ``variable``, ``finding``, ``interaction``, ``lead`` or ``cluster``. Since the edges have no direction, a
            lead's vertex names its ``leader`` and its ``follower``.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> result.to_igraph().vs["kind"]
        ['variable', 'variable', 'variable', 'finding']
        """
        from .views.graph import to_igraph

        return to_igraph(self._record)

    def plot(self, ax: "Axes | None" = None, *, labels: str = "order", layout: str = "force") -> "Axes":
        """Draw the graph of the findings.

        If the search had a target, the lines at the target are its drivers.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        labels : {"order", "strength", "statistic", "pvalue"}, default "order"
            What is written on each finding.
        layout : {"force", "circles"}, default "force"
            How the variables are placed: near those that they depend on, or on circles.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> ax = result.plot(labels="strength")
        """
        from .plots.graph import plot_graph

        return plot_graph(self._record, ax, labels=labels, layout=layout)

    def plot_matrix(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the strengths of the pairs as a matrix, coloured by direction.

        A pair that is no finding is left blank. If the search had a target, its row shows its drivers.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> ax = result.plot_matrix()
        """
        from .plots.matrix import plot_matrix

        return plot_matrix(self._record, ax)

    def plot_drivers(self) -> "Figure":
        """Draw each of the target's `drivers` as a curve with its 95% interval.

        All the curves are on one scale, in the target's own units. A target of more than two labels has no curves,
        and gets a bar for each driver's strength.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.

        Raises
        ------
        ValueError
            If the search had no `target`.

        Examples
        --------
        >>> import mvwidget as mv
        >>> birds = mv.examples.penguins()[["sex", "body_mass_g"]]
        >>> figure = mv.detect(birds, target="body_mass_g").plot_drivers()
        """
        from .plots.drivers import plot_drivers

        return plot_drivers(self._record)

    def plot_dependogram(self, ax: "Axes | None" = None, *, limit: int = 40) -> "Axes":
        """Draw the statistics of the most significant tests as bars, grouped by order.

        Each bar has a mark at its critical value, past which the test is significant.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        limit : int, default 40
            The largest number of tests to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> ax = result.plot_dependogram()
        """
        from .plots.dependogram import plot_dependogram

        return plot_dependogram(self._record, ax, check_count("limit", limit, 1))

    def plot_evidence(self, finding: Any = None, *, by: Any = None) -> "Figure":
        """Draw the rows of data behind a finding, or behind any other tuple.

        The target is on the vertical axis, or else the second name of a pair.

        Parameters
        ----------
        finding : Finding or tuple of str, optional
            A finding, or the names of any variables. By default it is the most significant finding of the highest
            order.
        by : str, optional
            A third variable by which to split a pair. The figure then also gives the pair's strength with that
            variable held fixed. By default it is the variable that explains the pair, or a covariate, if there is one.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure.

        Examples
        --------
        >>> import mvwidget as mv
        >>> result = mv.detect(mv.examples.quine(), structure="full", alpha=0.015)
        >>> figure = result.plot_evidence(("Eth", "Days"))
        """
        from .plots.evidence import plot_evidence

        return plot_evidence(self._record, finding, by)

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False, title: str | None = None) -> None:
        """Write the result to a file, as a figure, a graph, a table or a handout.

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
        >>> result = mv.detect(mv.examples.coins(100, rng=0))
        >>> with TemporaryDirectory() as folder:
        ...     result.save(f"{folder}/findings.csv")
        """
        from .export.files import save

        save(self._record, path, include_data=include_data, title=title)

    def __repr__(self) -> str:
        return reprs.text(self._record)

    def _repr_html_(self) -> str:
        return reprs.html(self._record)


def record_of(structure: Structure) -> Record:
    """Return the record behind a structure, for the widgets. This is no method, so that users do not see it."""
    return structure._record  # noqa: SLF001
