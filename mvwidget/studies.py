"""Monte Carlo studies of power, size and detection rate."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ._checks import check_choice, check_count, check_flag, check_number, root_seed, warn
from ._steps import Progress, Steps, finish, without_bars
from ._text import listing
from ._types import Bools, Seed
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
_DETECTION = "detection"
#: The options of the global tests, beside those for reading.
_GLOBAL = {"lam", "marginals", "n_resamples", "c", "beta", "psi", "transform", "exact"}


def _options_for(test: str | int, method: str) -> set[str]:
    """The options that bear on one cell of a study."""
    if test == _DETECTION:
        return set(GROUPS)
    simulates = method in METHODS and METHODS[method].draw is Draw.SIMULATE
    unused = {"marginals": not simulates, "lam": test not in ("total", "combined")}
    return {*ReadOptions.defaults(), *(name for name in _GLOBAL if not unused.get(name))}


def _check_options_apply(options: dict[str, Any], cells: list[tuple[str | int, str]]) -> None:
    if options.get("tester") is not None and any(test != _DETECTION for test, _ in cells):
        raise ValueError(f"A tester drives a search, not a global test. Pass test={_DETECTION!r}, or leave it out.")
    used = {name for cell in cells for name in _options_for(*cell)}
    if unused := [name for name, value in options.items() if name not in used and value is not None]:
        warn(f"{listing(unused)} had no effect on the tests and methods of this study.")


@dataclass(frozen=True)
class _Study:
    generator: Callable[..., Any]
    cells: list[tuple[str | int, str]]
    alpha: float
    shuffle: bool
    seed: int
    options: dict[str, Any]

    def __call__(self, task: tuple[int, range]) -> Bools:
        with without_bars():
            return np.array([self._run(task[0], run) for run in task[1]])

    def _run(self, n_samples: int, run: int) -> list[bool]:
        # Seeded by what is asked, so that neither the workers nor the other cells matter.
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(n_samples, run)))
        seed, data = root_seed(rng), self.generator(n_samples, rng=rng)
        table, measure = (
            prepare(data, ReadOptions.among(self.options), screen=False),
            MeasureOptions.among(self.options),
        )
        if self.shuffle:
            table = Analysis(table, measure).null.rearranged(rng)
        analysis = Analysis(table, measure, seed)
        return [
            self._detects(analysis, method, data) if test == _DETECTION else self._rejects(analysis, test, method)
            for test, method in self.cells
        ]

    def _rejects(self, analysis: Analysis, test: str | int, method: str) -> bool:
        options = {name: self.options[name] for name in self.options.keys() & _options_for(test, method) & _GLOBAL}
        return independence_test(
            analysis.table, kind=test, method=method, alpha=self.alpha, rng=analysis.seed, **options
        ).rejected

    def _detects(self, analysis: Analysis, method: str, data: Any) -> bool:
        settings = SearchOptions.among(
            self.options | {"alpha": self.alpha} | ({} if method == AUTO else {"method": method})
        )
        finish(check_size(analysis, settings))
        found = finish(search(analysis, settings)).rounds
        return (
            bool(found) if self.shuffle else is_right(found, true_rounds(data, settings.structure), settings.structure)
        )


def _listed(name: str, value: Any) -> list[Any]:
    values = list(dict.fromkeys(value)) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise ValueError(f"{name} is empty. Give at least one value.")
    return values


def _outcomes(study: _Study, tasks: list[tuple[int, range]], workers: Any) -> Iterator[Bools]:
    if callable(workers):
        # An executor's map gives results; Dask's gives futures.
        return (item.result() if hasattr(item, "result") else item for item in workers(study.__call__, tasks))
    if workers is None or (count := check_count("workers, unless it is a map-like function,", workers, 1)) == 1:
        return map(study, tasks)
    return _in_processes(study, tasks, count)


def _in_processes(study: _Study, tasks: list[tuple[int, range]], count: int) -> Iterator[Bools]:
    from joblib import Parallel, delayed

    # In rounds, for the progress bar: not every backend can hand back results one by one.
    with Parallel(count) as parallel:
        for start in range(0, len(tasks), 4 * count):
            yield from parallel(delayed(study)(task) for task in tasks[start : start + 4 * count])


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
    """How often a test rejects, or a search finds the true structure.

    Parameters
    ----------
    generator
        Called as `generator(n_samples, rng=rng)`, like those in `mv.examples`.
    n_samples, test, method
        One value each, or lists, of which every combination is studied. A test is a `kind` of
        `independence_test`, or "detection".
    shuffle
        Shuffle each variable, to measure size: the rate of rejections, or of any finding.
    workers
        A number of processes, or a map-like function such as a Dask client's `map`. The results
        do not depend on it.
    **options
        Passed to the tests and the search, such as `psi`, `n_resamples` or `structure`.

    Returns
    -------
    A row for each combination, with its `quantity` ("power", "size" or "detection rate"), the
    `rate`, and the ends `low` and `high` of its 95% Wilson interval.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.power(mv.examples.coins, 40, test="joint", n_runs=20, rng=0).rate.tolist()
    [1.0]
    """
    try:
        inspect.signature(generator).bind(MIN_ROWS, rng=None)
    except TypeError:
        raise TypeError(
            "generator must be a function that can be called as generator(n_samples, rng=rng), like mv.examples.coins."
        ) from None
    for name in options.keys() - GROUPS.keys() - _GLOBAL:
        raise TypeError(f"Unknown option {name!r}. To set a generator's own option, use functools.partial.")
    check_flag("shuffle", shuffle)
    sizes = [check_count("n_samples", size, MIN_ROWS) for size in _listed("n_samples", n_samples)]
    n_runs, cells = (
        check_count("n_runs", n_runs, 1),
        list(product(_listed("test", test), _listed("method", method))),
    )
    for kind, name in cells:
        check_choice("method", name, (AUTO, *METHODS))
        if isinstance(kind, str):
            check_choice("test, unless it is an order,", kind, ("total", "joint", "combined", _DETECTION))
    _check_options_apply(options, cells)
    study = _Study(generator, cells, check_number("alpha", alpha, 0, 1), shuffle, root_seed(rng), options)
    tasks = [(size, range(n_runs)[k : k + _RUNS_PER_TASK]) for size in sizes for k in range(0, n_runs, _RUNS_PER_TASK)]

    def counted() -> Steps[dict[int, Any]]:
        hits: dict[int, Any] = dict.fromkeys(sizes, 0)
        for done, ((size, _), outcomes) in enumerate(zip(tasks, _outcomes(study, tasks, workers), strict=True), 1):
            hits[size] += outcomes.sum(0)
            yield Progress(done / len(tasks), "Simulating")
        return hits

    hits = finish(counted(), bar=True)
    rows = [
        (
            kind,
            name,
            size,
            "size" if shuffle else "detection rate" if kind == _DETECTION else "power",
            hits[size][k] / n_runs,
        )
        for k, (kind, name) in enumerate(cells)
        for size in sizes
    ]
    frame = pd.DataFrame(rows, columns=["test", "method", "n_samples", "quantity", "rate"])
    tests = (scipy.stats.binomtest(round(rate * n_runs), n_runs) for rate in frame.rate)
    low, high = np.transpose([test.proportion_ci(method="wilson") for test in tests])
    return frame.assign(low=low, high=high, n_runs=n_runs, alpha=alpha)


def plot_power(study: pd.DataFrame, ax: "Axes | None" = None) -> "Axes":
    """Draw the rates from `power` against the sample size, with their intervals."""
    from .plots.power import plot_rates

    return plot_rates(study, ax)
