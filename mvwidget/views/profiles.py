"""The picture of an interaction: the target's mean along one variable, with a line for each value of another."""

from dataclasses import replace

import numpy as np

from .._types import Bools, Floats, Ints
from . import axes, charts
from .axes import Axis
from .charts import Chart

_STEPS, _MOST_LEVELS, _FEWEST_ROWS = 5, 12, 3


def profiles(x: Axis, target: Axis, other: Axis) -> tuple[str, Chart]:
    """A caption and its chart."""
    groups, (x, steps, places) = axes.groups(other), _steps(x)
    what, values = _outcome(target, steps, groups)
    means = {name: _means(values[rows], steps[rows], len(places)) for name, rows in groups}
    if target.levels:
        ticks = [(0.04 + 0.92 * share, f"{share:.0%}") for share in (0, 0.5, 1)]
        y, means = Axis(what, np.empty(0), ticks), {name: 0.04 + 0.92 * mean for name, mean in means.items()}
    else:
        y = replace(target, label=what)
    lines = {name: np.c_[places, mean][np.isfinite(mean)] for name, mean in means.items()}
    caption = (
        f"{what[0].upper()}{what[1:]} by {x.label}{'' if x.levels else ', in fifths of its rows'}, with a line "
        f"for each group of {other.label}. A point needs {_FEWEST_ROWS} rows."
    )
    return caption, charts.lines(x, y, {name: line for name, line in lines.items() if len(line)})


def _steps(x: Axis) -> tuple[Axis, Ints, Floats]:
    """The axis, each row's step on it, and each step's place."""
    if len(x.levels) > _MOST_LEVELS:
        names, members = zip(*axes.groups(x), strict=True)
        x = axes.categorical(x.label, np.argmax(members, axis=0), names, is_ordered=x.is_ordered)
    if x.levels:
        return x, x.values.astype(int), np.array([at for at, _ in x.ticks])
    edges = np.quantile(x.values, np.arange(1, _STEPS) / _STEPS)
    steps = np.unique(np.searchsorted(edges, x.values), return_inverse=True)[1]
    return x, steps, np.bincount(steps, x.values) / np.bincount(steps)


def _means(values: Floats, steps: Ints, n_steps: int) -> Floats:
    counts = np.bincount(steps, minlength=n_steps)
    return np.where(counts >= _FEWEST_ROWS, np.bincount(steps, values, n_steps) / np.maximum(counts, 1), np.nan)


def _outcome(target: Axis, steps: Ints, groups: list[tuple[str, Bools]]) -> tuple[str, Floats]:
    """Numbers as they are. Of levels, the one whose share is furthest from a sum of two effects; of two, the last."""
    if not target.levels:
        return f"mean {target.label}", target.values
    lines = np.argmax([rows for _, rows in groups], axis=0)
    counts = np.zeros((len(target.levels), steps.max() + 1, len(groups)))
    np.add.at(counts, (target.values.astype(int), steps, lines), 1)
    sizes = counts.sum(0)
    step, line = np.nonzero(sizes)
    weights = np.sqrt(sizes[step, line])[:, None]
    design = np.c_[np.eye(len(sizes))[step], np.eye(len(groups))[line]] * weights
    shares = counts[:, step, line].T / weights
    misfit = ((shares - design @ np.linalg.lstsq(design, shares)[0]) ** 2).sum(0)
    level = 1 if len(target.levels) == 2 else int(misfit.argmax())
    return f"share with {target.label} = {target.levels[level]}", (target.values == level).astype(np.float64)
