"""The result of a search."""

import math
import os
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._checks import check_count, check_number, generator
from ._steps import Steps, finish
from ._types import Seed
from .search import robustness
from .search.analysis import Analysis
from .search.batches import Batch
from .search.finding import Finding, as_parts, finding_at
from .search.options import SearchOptions
from .search.searches import Search
from .stats.nulls.chi2 import chi2_tail
from .views import words

if TYPE_CHECKING:
    import igraph
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def searched(analysis: Analysis, settings: SearchOptions) -> Steps["Structure"]:
    return Structure(analysis, (yield from analysis.search(settings)))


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

    def __init__(self, analysis: Analysis, search: Search) -> None:
        self._analysis, self._settings, self._batches = analysis, search.settings, search.batches
        self._untested, self._range, self._unit = search.untested, (search.low, search.high), search.unit
        settings = search.settings
        self.variables, self.n_samples = analysis.table.names, analysis.table.n_samples
        self.structure, self.alpha = settings.structure, settings.alpha
        self.method = "custom" if analysis.measure.tester else settings.method
        self.n_tests = sum(map(len, search.batches))
        self.order_reached = max(batch.order for batch in search.batches)
        self.complete = search.complete
        self.alpha_range = (0.0, 1.0) if settings.consistent else self._range
        self.c_range = self._range if settings.consistent else (0.0, math.inf)
        self._notes = words.notes(self)

    def _found(self) -> Iterator[tuple[Batch, int]]:
        return ((batch, row) for batch in self._batches for row in batch.found.tolist())

    def _locate(self, selection: Any, *, exactly: bool = False) -> tuple[Batch, int]:
        """The test that a finding, its parts or, unless `exactly`, its variables name."""
        wanted, position = as_parts(selection), {name: i for i, name in enumerate(self.variables)}
        names = frozenset().union(*wanted)
        if names <= position.keys():
            if not exactly and not isinstance(selection, Finding) and all(isinstance(name, str) for name in selection):
                for batch, row in self._found():
                    if {self.variables[i] for part in batch.parts(row) for i in part} == names:
                        return batch, row
            members = sorted(tuple(sorted(position[name] for name in part)) for part in wanted)
            for batch in self._batches:
                if batch.order == len(members) and set(members) <= set(batch.members):
                    same = (batch.tuples == [batch.members.index(member) for member in members]).all(1)
                    if same.any():
                        return batch, int(same.argmax())
        raise ValueError(
            f"{selection!r} was not tested in this search. Choose one of `findings`, or a row of `tests()`."
        )

    @cached_property
    def findings(self) -> list[Finding]:
        """The significant tuples, in the order in which they were found."""
        return [finding_at(batch, row, self.variables) for batch, row in self._found()]

    @property
    def notes(self) -> list[str]:
        """What was done to the data, and what to keep in mind."""
        return list(self._notes)

    @property
    def error_probability(self) -> float:
        """The approximate chance of any false finding, if all the variables are independent."""
        settings = self._settings
        if settings.consistent:
            chances = [(float(chi2_tail(settings.c * self._unit)), self.n_tests)]
        else:
            chances = [(self.alpha * b.share, len(b) if settings.adjust == "none" else 1) for b in self._batches]
        return -math.expm1(sum(count * math.log1p(-min(chance, 1 - 1e-16)) for chance, count in chances))

    def to_frame(self) -> pd.DataFrame:
        """The findings, one to a row."""
        return words.frame(self, [batch.found for batch in self._batches]).drop(columns=["batch", "significant"])

    def tests(self) -> pd.DataFrame:
        """Every test, one to a row."""
        return words.frame(self, [np.arange(len(batch)) for batch in self._batches])

    def near_misses(self, finding: Any = None) -> list[Finding]:
        """Tuples that were not found but would be if tested alone, the closest first.

        Given a finding, only those of lower order inside it that may explain it.
        """
        within = None if finding is None else self._locate(finding)
        return [
            finding_at(batch, row, self.variables)
            for batch, row in robustness.near_misses(self._batches, self.alpha, within)
        ]

    def alpha_path(self, *, low: float | None = None, high: float | None = None) -> list["Structure"]:
        """Every structure from `low` (0.0001) to `high` (0.2), by rising α.

        For the consistent estimator it is by rising C, from 0.1 to 10.
        """
        start, stop = robustness.slider_range(self._settings)
        start = start if low is None else self._settings.at(check_number("low", low, 0)).dial
        stop = stop if high is None else self._settings.at(check_number("high", high, 0)).dial
        if start > stop:
            raise ValueError(f"low is {start:g} and high is {stop:g}. Give a low that is at most high.")
        return [
            Structure(self._analysis, s)
            for s in finish(robustness.path(self._analysis, self._settings, start, stop), bar=True)
        ]

    def stability(self, *, n_subsamples: int = 50, fraction: float = 0.8, rng: Seed = None) -> pd.DataFrame:
        """`to_frame()` with each finding's `stability`: the share of subsamples in which it recurs.

        Each subsample is `fraction` of the rows, drawn without replacement.
        """
        count, fraction = (
            check_count("n_subsamples", n_subsamples, 1),
            check_number("fraction", fraction, 0, 1),
        )
        steps = robustness.stability(self._analysis, self._settings, self._batches, count, fraction, generator(rng))
        return self.to_frame().assign(stability=finish(steps, bar=True))

    def to_igraph(self) -> "igraph.Graph":
        """The paper's graph: a vertex for each variable and each finding. See the `kind` attribute."""
        from .views.graph import to_igraph

        return to_igraph(self)

    def plot(self, ax: "Axes | None" = None, *, labels: str = "order", layout: str = "force") -> "Axes":
        """Draw the graph. `labels` is "order", "statistic" or "pvalue"; `layout` is "force" or "circles"."""
        from .plots.graph import plot_graph

        return plot_graph(self, ax, labels=labels, layout=layout)

    def plot_dependogram(self, ax: "Axes | None" = None, *, limit: int = 40) -> "Axes":
        """Draw the `limit` most significant tests as bars, by order, with their critical values."""
        from .plots.dependogram import plot_dependogram

        return plot_dependogram(self, ax, check_count("limit", limit, 1))

    def plot_evidence(self, finding: Any = None) -> "Figure":
        """Draw the data behind a finding or any tested tuple; by default the most significant of the highest order."""
        from .plots.evidence import plot_evidence

        return plot_evidence(self, finding)

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False) -> None:
        """Write .svg, .png, .pdf, .graphml, .csv, or .html: a handout that works with no kernel.

        The handout holds rows of the data, in its evidence plots, only with `include_data`.
        """
        from .export import save

        save(self, path, include_data=include_data)

    def __repr__(self) -> str:
        return words.text(self)

    def _repr_html_(self) -> str:
        return words.html(self)
