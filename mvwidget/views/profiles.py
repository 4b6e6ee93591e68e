"""An interaction plot: the target's mean along one variable, with a line for each group of another.

Lines that are not parallel show that the effect of the one variable depends on the other. An interaction of three has
a panel for each group of the third, and shows in a pattern that changes from panel to panel. An axis with `levels` is
categorical, and its values are level numbers. The values of any other axis are positions from 0 to 1.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Floats, Ints
from . import axes, charts
from .axes import Axis, Group
from .charts import Chart

#: A continuous variable is cut into this many bins of about equal counts. The caption calls them fifths.
_N_BINS = 5
#: A variable with more levels than this has them merged into a few groups.
_MOST_LEVELS = 12
#: A mean of fewer rows than this is not drawn.
_FEWEST_ROWS = 3


class _Bins(NamedTuple):
    """The horizontal axis, cut into the bins in which means are taken."""

    axis: Axis
    #: The number of each row's bin, with shape (rows,).
    of_row: Ints
    #: Each bin's position on the axis, with shape (bins,).
    positions: Floats


def profiles(
    x: Axis, target: Axis, other: Axis, third: Axis | None = None, *, fewest_rows: int = _FEWEST_ROWS
) -> tuple[str, list[Chart]]:
    """Return the caption and the charts of the target along `x`, with a line for each group of `other`.

    There is one chart, or one for each group of `third`. They share their axes, which span only the means. A
    categorical target is shown by the share of the rows that have one of its levels.
    """
    groups = axes.groups(other)
    panels = [Group("", np.ones(len(x.values), bool))] if third is None else axes.groups(third)
    bins = _binned(x)
    n_bins = len(bins.positions)
    cells = [Group(group.name, panel.rows & group.rows) for panel in panels for group in groups]
    label, values = _outcome(target, bins.of_row, cells)
    means = np.array([_means(values[rows], bins.of_row[rows], n_bins, fewest_rows) for _, rows in cells])
    means = means.reshape(len(panels), len(groups), n_bins)

    known = means[np.isfinite(means)] if np.isfinite(means).any() else values
    if target.levels:
        y = axes.of_shares(label, known)
        heights = y.position(means)
    else:
        y = target.narrowed(label, known)
        heights = y.position(target.value(means))

    across = bins.axis
    if third is not None:  # The caption names the axes once for all.
        across, y = replace(across, label=""), replace(y, label="")
    drawn = []
    for panel, of_panel in zip(panels, heights, strict=True):
        lines = {
            group.name: np.column_stack([bins.positions, own])[np.isfinite(own)]
            for group, own in zip(groups, of_panel, strict=True)
        }
        title = "" if third is None else axes.panel_title(third, panel)
        drawn.append(charts.lines(across, y, lines, title))

    in_bins = "" if x.levels else ", in fifths of its rows"
    in_panels = "" if third is None else f" and a panel for each of {third.label}"
    caption = (
        f"{label[0].upper()}{label[1:]} by {x.label}{in_bins}, with a line "
        f"for each group of {other.label}{in_panels}. A point needs {fewest_rows} rows."
    )
    return caption, drawn


def _group_numbers(groups: list[Group]) -> Ints:
    """Return the number of each row's group, with shape (rows,)."""
    return np.asarray(np.argmax([group.rows for group in groups], axis=0))


def _binned(x: Axis) -> _Bins:
    """Cut an axis into bins: one for each level, or else at quantiles, with each bin at the mean of its rows."""
    if len(x.levels) > _MOST_LEVELS:
        groups = axes.groups(x)
        names = tuple(group.name for group in groups)
        x = axes.categorical(x.label, _group_numbers(groups), names, is_ordered=x.is_ordered)
    if x.levels:
        return _Bins(x, x.values.astype(int), np.array([tick.at for tick in x.ticks]))
    edges = np.quantile(x.values, np.arange(1, _N_BINS) / _N_BINS)
    # Ties can leave a bin empty, so those that have rows are numbered afresh.
    _, of_row = np.unique(np.searchsorted(edges, x.values), return_inverse=True)
    axis = x.narrowed(x.label, np.bincount(of_row, x.values) / np.bincount(of_row))
    return _Bins(axis, of_row, axis.values)


def _means(values: Floats, bin_of_row: Ints, n_bins: int, fewest_rows: int) -> Floats:
    """Return the mean of the values in each bin, or NaN for a bin with too few rows."""
    counts = np.bincount(bin_of_row, minlength=n_bins)
    sums = np.bincount(bin_of_row, values, minlength=n_bins)
    return np.where(counts >= fewest_rows, sums / np.maximum(counts, 1), np.nan)


def _outcome(target: Axis, bin_of_row: Ints, groups: list[Group]) -> tuple[str, Floats]:
    """Return the label of the upright axis, and for each row the value to be averaged.

    That is a continuous target's own value, or else 1 or 0 for whether the row has one chosen level: the second of two,
    or the one that shows the interaction best.
    """
    if not target.levels:
        return f"mean {target.label}", target.values
    level = 1 if len(target.levels) == 2 else _least_additive_level(target, bin_of_row, groups)
    return f"share with {target.label} = {target.levels[level]}", (target.values == level).astype(np.float64)


def _least_additive_level(target: Axis, bin_of_row: Ints, groups: list[Group]) -> int:
    """Return the target's level whose share is furthest from an effect of the bin plus an effect of the group.

    A cell is one bin of one group. Each level's shares are fitted by least squares over the cells that have rows,
    weighted by their sizes, and the largest residual sum of squares wins.
    """
    n_bins = bin_of_row.max() + 1
    counts = np.zeros((len(target.levels), n_bins, len(groups)))
    np.add.at(counts, (target.values.astype(int), bin_of_row, _group_numbers(groups)), 1)
    sizes = counts.sum(axis=0)
    cell_bins, cell_groups = np.nonzero(sizes)
    root_sizes = np.sqrt(sizes[cell_bins, cell_groups])[:, None]
    design = np.hstack([np.eye(n_bins)[cell_bins], np.eye(len(groups))[cell_groups]]) * root_sizes
    # A share times √size is a count over √size. The shape is (cells, levels).
    weighted_shares = counts[:, cell_bins, cell_groups].T / root_sizes
    coefficients, *_ = np.linalg.lstsq(design, weighted_shares)
    residuals = weighted_shares - design @ coefficients
    return int((residuals**2).sum(axis=0).argmax())
