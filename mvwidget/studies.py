"""Monte Carlo studies of power, size and detection rate.

A study draws many samples from a generator, and applies each combination of a test and a method to each of them. The
power is the share of samples in which a global test rejects independence. The detection rate is the share in which a
search finds the true structure. With the variables shuffled apart, either share of alarms is the size.

A cell is one such combination. A run is one sample, with all the cells applied to it. A task is a few runs of one
sample size, which are handed to a worker together.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ._checks import check_choice, check_count, check_flag, check_number, root_seed, warn
from ._steps import Progress, Steps, finish, without_bars
from ._text import listing
from ._types import Bools, Ints, Seed
from .data.options import ReadOptions
from .data.prepare import prepare
from .data.table import MIN_ROWS
from .examples.truths import is_right, true_rounds
from .search.analysis import Analysis
from .search.options import GROUPS, MeasureOptions, SearchOptions
from .search.searches import search
from .search.size import check_size
from .stats.independence import independence_test
from .stats.methods import AUTO, METHODS
from .stats.nulls.hypothesis import Draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RUNS_PER_TASK = 10
#: Each worker process gets this many tasks between updates of the progress bar.
_TASKS_PER_UPDATE = 4
#: The value of `test` that stands for a search, and not for a global test.
_DETECTION = "detection"
#: The options of the global tests, beside those for reading.
_GLOBAL_OPTIONS = {"lam", "marginals", "n_resamples", "c", "beta", "psi", "transform", "exact"}


class _Cell(NamedTuple):
    """One combination to study."""

    #: A `kind` of `independence_test`, or "detection".
    test: str | int
    method: str


class _Task(NamedTuple):
    """The runs with these numbers, on samples of this many rows."""

    n_samples: int
    runs: range


@dataclass(frozen=True)
class _Study:
    """All that a worker needs to know in order to do a task."""

    generator: Callable[..., Any]
    cells: list[_Cell]
    alpha: float
    shuffle: bool
    seed: int
    options: dict[str, Any]

    def outcomes(self, task: _Task) -> Bools:
        """Return whether each run of the task was a hit in each cell, with shape (runs, cells)."""
        with without_bars():
            return np.array([self._run(task.n_samples, run) for run in task.runs])

    def _run(self, n_samples: int, run: int) -> list[bool]:
        """Draw one sample, and return for each cell whether its test rejects or its search succeeds."""
        # The seed depends only on the sample size and the run, so that neither the workers nor the other cells matter.
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(n_samples, run)))
        seed = root_seed(rng)
        data = self.generator(n_samples, rng=rng)
        table = prepare(data, ReadOptions.among(self.options), screen=False)
        measure = MeasureOptions.among(self.options)
        if self.shuffle:
            table = Analysis(table, measure).null.rearranged(rng)
        analysis = Analysis(table, measure, seed)
        hits = []
        for cell in self.cells:
            if cell.test == _DETECTION:
                hits.append(self._detects(analysis, cell.method, data))
            else:
                hits.append(self._rejects(analysis, cell))
        return hits

    def _rejects(self, analysis: Analysis, cell: _Cell) -> bool:
        """Return whether the cell's global test rejects independence."""
        applicable = _options_for(cell) & _GLOBAL_OPTIONS
        options = {name: value for name, value in self.options.items() if name in applicable}
        result = independence_test(
            analysis.table, kind=cell.test, method=cell.method, alpha=self.alpha, rng=analysis.seed, **options
        )
        return result.rejected

    def _detects(self, analysis: Analysis, method: str, data: Any) -> bool:
        """Return whether a search finds the structure that `data` was drawn with; or, after shuffling, anything."""
        options = self.options | {"alpha": self.alpha}
        if method != AUTO:
            options["method"] = method
        settings = SearchOptions.among(options)
        finish(check_size(analysis, settings))
        found = finish(search(analysis, settings)).rounds
        if self.shuffle:
            return bool(found)
        return is_right(found, true_rounds(data, settings.structure), settings.structure)


def _options_for(cell: _Cell) -> set[str]:
    """Return the names of the options that bear on one cell."""
    if cell.test == _DETECTION:
        return set(GROUPS)  # Its keys are all the options of `detect`.
    names = _GLOBAL_OPTIONS | set(ReadOptions.defaults())
    simulates = cell.method in METHODS and METHODS[cell.method].draw is Draw.SIMULATE
    if not simulates:
        names.remove("marginals")
    if cell.test not in ("total", "combined"):
        names.remove("lam")
    return names


def _check_generator(generator: Callable[..., Any]) -> None:
    """Raise TypeError unless the generator's signature fits. It is not called."""
    try:
        inspect.signature(generator).bind(MIN_ROWS, rng=None)
    except TypeError:
        raise TypeError(
            "generator must be a function that can be called as generator(n_samples, rng=rng), like mv.examples.coins."
        ) from None


def _listed(name: str, value: Any) -> list[Any]:
    """Return an argument that is one value or several as a list without repeats, or raise if it is empty."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    values = list(dict.fromkeys(value))
    if not values:
        raise ValueError(f"{name} is empty. Give at least one value.")
    return values


def _checked_cells(tests: list[Any], methods: list[Any]) -> list[_Cell]:
    """Return every combination of a test and a method, or raise if one of them is unknown."""
    cells = []
    for test in tests:
        for method in methods:
            check_choice("method", method, (AUTO, *METHODS))
            if isinstance(test, str):
                check_choice("test, unless it is an order,", test, ("total", "joint", "combined", _DETECTION))
            cells.append(_Cell(test, method))
    return cells


def _check_options_apply(options: dict[str, Any], cells: list[_Cell]) -> None:
    """Warn of options that bear on no cell, and raise if a global test would have to ignore a `tester`."""
    if options.get("tester") is not None and any(cell.test != _DETECTION for cell in cells):
        raise ValueError(f"A tester drives a search, not a global test. Pass test={_DETECTION!r}, or leave it out.")
    used: set[str] = set()
    for cell in cells:
        used |= _options_for(cell)
    unused = [name for name, value in options.items() if name not in used and value is not None]
    if unused:
        warn(f"{listing(unused)} had no effect on the tests and methods of this study.")


def _count_hits(study: _Study, sizes: list[int], n_runs: int, workers: Any) -> Steps[dict[int, Ints]]:
    """Do all the runs, yielding progress, and map each sample size to the number of hits in each cell."""
    tasks = []
    for size in sizes:
        for start in range(0, n_runs, _RUNS_PER_TASK):
            tasks.append(_Task(size, range(start, min(start + _RUNS_PER_TASK, n_runs))))
    hits = {size: np.zeros(len(study.cells), int) for size in sizes}
    results = zip(tasks, _outcomes(study, tasks, workers), strict=True)
    for n_done, (task, outcomes) in enumerate(results, 1):
        hits[task.n_samples] += outcomes.sum(axis=0)
        yield Progress(n_done / len(tasks), "Simulating")
    return hits


def _outcomes(study: _Study, tasks: list[_Task], workers: Any) -> Iterator[Bools]:
    """Return the outcomes of the tasks in order, computed here, in so many processes, or by a map-like function."""
    if callable(workers):
        # An executor's map gives results; Dask's gives futures.
        return (item.result() if hasattr(item, "result") else item for item in workers(study.outcomes, tasks))
    n_processes = 1 if workers is None else check_count("workers, unless it is a map-like function,", workers, 1)
    if n_processes == 1:
        return map(study.outcomes, tasks)
    return _in_processes(study, tasks, n_processes)


def _in_processes(study: _Study, tasks: list[_Task], n_processes: int) -> Iterator[Bools]:
    """Yield the outcomes of the tasks in order, computed by joblib."""
    from joblib import Parallel, delayed

    # The tasks go out a few at a time for the progress bar's sake: not every backend can hand back results one by one.
    at_once = _TASKS_PER_UPDATE * n_processes
    with Parallel(n_processes) as parallel:
        for start in range(0, len(tasks), at_once):
            yield from parallel(delayed(study.outcomes)(task) for task in tasks[start : start + at_once])


def _rates(study: _Study, hits: dict[int, Ints], n_runs: int) -> pd.DataFrame:
    """Return a row for each cell and sample size, with the share of hits and its 95% Wilson interval."""
    rows = []
    for position, cell in enumerate(study.cells):
        if study.shuffle:
            quantity = "size"
        elif cell.test == _DETECTION:
            quantity = "detection rate"
        else:
            quantity = "power"
        for size, counts in hits.items():
            n_hits = int(counts[position])
            interval = scipy.stats.binomtest(n_hits, n_runs).proportion_ci(method="wilson")
            rows.append(
                {
                    "test": cell.test,
                    "method": cell.method,
                    "n_samples": size,
                    "quantity": quantity,
                    "rate": n_hits / n_runs,
                    "low": interval.low,
                    "high": interval.high,
                }
            )
    return pd.DataFrame(rows)


def power(
    generator: Callable[..., Any],
    n_samples: int | Sequence[int] = (20, 50, 100),
    *,
    test: str | int | Sequence[str | int] = "total",
    method: str | Sequence[str] = AUTO,
    alpha: float = 0.05,
    n_runs: int = 200,
    shuffle: bool = False,
    workers: int | Callable[..., Iterable[Any]] | None = None,
    rng: Seed = None,
    **options: Any,
) -> pd.DataFrame:
    """Estimate by simulation how often a test rejects, or how often a search finds the true structure.

    Use it to plan a sample size. Every combination of the sample sizes, tests and methods is studied.

    Parameters
    ----------
    generator : function
        It is called as ``generator(n_samples, rng=rng)`` and returns a table, like those in `mvwidget.examples`.
    n_samples : int or list of int, default (20, 50, 100)
        The numbers of rows to try.
    test : str, int or list, default "total"
        A ``kind`` of `independence_test`, or "detection" for the search of `detect`. A full or a direct search is
        right if it has just the true findings. A clustered one is right if each merging step has the true order and
        gives the true clusters.
    method : str or list of str, default "auto"
        How the p-values are found, as in `independence_test`.
    alpha : float, default 0.05
        The significance level.
    n_runs : int, default 200
        The number of samples of each size.
    shuffle : bool, default False
        Whether to shuffle each variable, which makes them independent. The rate is then that of false alarms, which
        is called the test's size.
    workers : int or function, optional
        A number of processes, or a map-like function such as a Dask client's ``map``. The results do not depend on it.
        By default all runs are made in this process.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same study each time.
    **options : dict
        Options for the tests and the search, such as ``psi``, ``n_resamples`` or ``structure``. One that none of them
        uses gets a warning, and a ``tester`` needs ``test="detection"``.

    Returns
    -------
    pandas.DataFrame
        A row for each ``test``, ``method`` and ``n_samples``. Its ``quantity`` is "power", "size" or "detection rate".
        ``rate`` is the estimate, and ``low`` and ``high`` are the ends of its 95% Wilson interval.

    See Also
    --------
    plot_power : Draws the study.

    Examples
    --------
    >>> import mvwidget as mv
    >>> study = mv.power(mv.examples.coins, 40, test="joint", n_runs=10, rng=0)
    >>> study[["n_samples", "quantity", "rate", "low"]].round(2)
       n_samples quantity  rate   low
    0         40    power   1.0  0.72
    """
    _check_generator(generator)
    for name in options:
        if name not in GROUPS and name not in _GLOBAL_OPTIONS:
            raise TypeError(f"Unknown option {name!r}. To set a generator's own option, use functools.partial.")
    check_flag("shuffle", shuffle)
    sizes = [check_count("n_samples", size, MIN_ROWS) for size in _listed("n_samples", n_samples)]
    n_runs = check_count("n_runs", n_runs, 1)
    cells = _checked_cells(_listed("test", test), _listed("method", method))
    _check_options_apply(options, cells)

    study = _Study(generator, cells, check_number("alpha", alpha, 0, 1), shuffle, root_seed(rng), options)
    hits = finish(_count_hits(study, sizes, n_runs, workers), bar=True)
    return _rates(study, hits, n_runs).assign(n_runs=n_runs, alpha=alpha)


def plot_power(study: pd.DataFrame, ax: "Axes | None" = None) -> "Axes":
    """Draw the rates of a power study against the sample size, with their intervals.

    Parameters
    ----------
    study : pandas.DataFrame
        The table that `power` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import mvwidget as mv
    >>> study = mv.power(mv.examples.coins, [6, 12], n_runs=5, rng=0)
    >>> ax = mv.plot_power(study)
    """
    from .plots.power import plot_rates

    return plot_rates(study, ax)
