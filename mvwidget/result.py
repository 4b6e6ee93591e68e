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
    """A dependence structure, as `detect` returns it.

    Attributes
    ----------
    variables, n_samples
        The names of the variables that were tested, and the number of rows that were used.
    structure, method, alpha
        As they were asked for.
    n_tests, order_reached
        How many tuples were tested, and the largest order among them.
    complete
        False if the work budget ended the search.
    alpha_range, c_range
        The levels `low ≤ level < high` that give this same structure. `c_range` is for the
        consistent estimator, and each is unrestricted for the methods that ignore it.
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
        """The significant tuples, in the order in which they were found. The list is a copy."""
        return list(self._findings)

    @property
    def notes(self) -> list[str]:
        """The text of any advice; then what was done to the data, and what to keep in mind."""
        return isolated(self._record, [*(advice.text for advice in self._record.advice), *notes.notes(self._record)])

    @property
    def advice(self) -> list[Advice]:
        """What was seen that can change the answer, the most serious first.

        Each has `text`, and `options`: the arguments of `detect` that deal with it, or none if none do.
        """
        return list(copy.deepcopy(self._record.advice))

    @property
    def error_probability(self) -> float:
        """The approximate chance of any false finding, if all the variables are independent."""
        return self._record.error_probability

    def to_frame(self) -> pd.DataFrame:
        """Return the findings as a data frame, one to a row."""
        return tables.findings(self._record)

    def tests(self) -> pd.DataFrame:
        """Return every test as a data frame, one to a row, whether or not it was significant."""
        return tables.tests(self._record)

    def strengths(self) -> pd.DataFrame:
        """Return every pair's strength, significant or not, as a square frame with related variables side by side."""
        return matrix.frame(self._record)

    def explained(self) -> pd.DataFrame:
        """Return the pairs that the Direct structure removed. The column `given` has the variables that explain each.

        `strength` is the pair's own. `partial_strength` and `pvalue` are those with the others held fixed.
        """
        return tables.explained(self._record)

    def drivers(self) -> pd.DataFrame:
        """Return the variables that act on the `target`, one to a row and the most important first.

        A driver holds with the other drivers fixed, or is a part of an interaction. `effect` is the change in the
        target, in its own units, between the two values that `contrast` names: a number's 10th and 90th percentiles,
        or the two most different labels. For a target of two values it is a change in probability, and for one of more
        labels it is missing. `low` and `high` are the ends of its 95% interval.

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
        """Return a few plain sentences: the shape of the table, its strongest relations, and what was left out."""
        return isolated(self._record, " ".join(sentence.text for sentence in summary.sentences(self._record)))

    def near_misses(self, finding: Any = None) -> list[Finding]:
        """Return the tuples that were not found but would be if tested alone, the closest first.

        Given a finding, return only those of lower order inside it, which may explain it.
        """
        record = self._record
        within = None if finding is None else record.locate(finding)
        return [record.finding(miss) for miss in robustness.near_misses(record, within)]

    def alpha_path(self, *, low: float | None = None, high: float | None = None) -> list["Structure"]:
        """Return every structure that some α from `low` (0.0001) to `high` (0.2) gives, by rising α.

        For the consistent estimator it is by rising C, from 0.1 to 10.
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
        """Return `to_frame()` with each finding's `stability`: the share of subsamples in which it recurs.

        Each subsample is `fraction` of the rows, drawn without replacement.
        """
        count = check_count("n_subsamples", n_subsamples, 1)
        fraction = check_number("fraction", fraction, 0, 1)
        shares = finish(robustness.stability(self._record, generator(rng), count, fraction), bar=True)
        return tables.findings(self._record, stability=shares)

    def to_igraph(self) -> "igraph.Graph":
        """Return the graph, with a vertex for each variable and each finding. The `kind` attribute tells which."""
        from .views.graph import to_igraph

        return to_igraph(self._record)

    def plot(self, ax: "Axes | None" = None, *, labels: str = "order", layout: str = "force") -> "Axes":
        """Draw the graph. The lines at a target are its drivers.

        `labels` is "order", "strength", "statistic" or "pvalue", and `layout` is "force" or "circles".
        """
        from .plots.graph import plot_graph

        return plot_graph(self._record, ax, labels=labels, layout=layout)

    def plot_matrix(self, ax: "Axes | None" = None) -> "Axes":
        """Draw `strengths()`, coloured by direction, with a blank for each pair that is no finding.

        A target's row shows its drivers.
        """
        from .plots.matrix import plot_matrix

        return plot_matrix(self._record, ax)

    def plot_drivers(self) -> "Figure":
        """Draw each of `drivers()` as a curve with its 95% interval, all on one scale, in the target's own units.

        A target of more than two labels has no curves, and gets a bar for each driver's strength.
        """
        from .plots.drivers import plot_drivers

        return plot_drivers(self._record)

    def plot_dependogram(self, ax: "Axes | None" = None, *, limit: int = 40) -> "Axes":
        """Draw the `limit` most significant tests as bars, by order, with their critical values."""
        from .plots.dependogram import plot_dependogram

        return plot_dependogram(self._record, ax, check_count("limit", limit, 1))

    def plot_evidence(self, finding: Any = None, *, by: Any = None) -> "Figure":
        """Draw the data behind any tuple; by default the most significant finding of the highest order.

        `by` splits a pair by a third variable, and gives its strength with that held fixed. By default it is
        what explains the pair, or a covariate. The target goes upwards, or else the second name of a pair.
        """
        from .plots.evidence import plot_evidence

        return plot_evidence(self._record, finding, by)

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False, title: str | None = None) -> None:
        """Write .svg, .png, .pdf, .graphml, .csv, or .html: a handout that works with no kernel.

        The handout's plots are made from counts and quartiles, and show rows of the data only with `include_data`.
        Its `title` by default names the target, or else the most strongly related variables.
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
