"""The results of `power` in matplotlib: how often each test rejects, against the number of rows.

A study is the data frame that `power` returns. Each row has a `rate` of rejection with its interval from `low` to
`high`. Its `quantity` is "size" if the null hypothesis was true, so that the rate is that of false alarms.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..views.palette import order_colours
from .style import LEGEND_AT_RIGHT, MUTED, axes_or_new, open_frame

#: The columns that a study must have.
_COLUMNS = {"test", "method", "n_samples", "quantity", "rate", "low", "high", "alpha"}
#: The figure's size in inches.
_WIDTH, _HEIGHT = 6.5, 3.8
#: The curves take these markers in turn.
_MARKERS = "os^Dv"
#: The size of the caps of an error bar, in points.
_CAP_SIZE = 2.5
#: The upright axis ends just above 1, so that a marker at 1 is whole.
_FULL_TOP = 1.03
#: With only false-alarm rates it ends at this multiple of the highest interval, but no lower than the least top.
_HEADROOM, _LEAST_TOP = 1.2, 0.15


def plot_rates(study: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw a curve with error bars for each test and method of a study, and a dotted line at α."""
    if not isinstance(study, pd.DataFrame) or not set(study.columns) >= _COLUMNS or study.empty:
        raise TypeError("plot_power draws the data frame that mv.power returns. Pass that frame.")
    ax = axes_or_new(ax, _WIDTH, _HEIGHT)
    columns = _curve_columns(study)
    for k, (values, rows) in enumerate(study.groupby(columns, sort=False)):
        rows = rows.sort_values("n_samples")
        ax.errorbar(
            rows.n_samples,
            rows.rate,
            [rows.rate - rows.low, rows.high - rows.rate],
            color=order_colours(k + 2).fill,  # the colours of the orders, which begin at 2
            marker=_MARKERS[k % len(_MARKERS)],
            capsize=_CAP_SIZE,
            elinewidth=1,
            label=_curve_label(columns, values),
        )
    alpha = study.alpha.iloc[0]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.axhline(alpha, color=MUTED, linestyle=":", linewidth=1, label=f"α = {alpha:g}")
    top = _FULL_TOP
    if (study.quantity == "size").all():
        top = min(max(_LEAST_TOP, _HEADROOM * study.high.max()), _FULL_TOP)
    quantities = " or ".join(study.quantity.unique()).replace("size", "false-alarm rate")
    ax.set(xlabel="rows", ylabel=quantities, ylim=(0, top))
    for text in ax.legend(**LEGEND_AT_RIGHT).get_texts():
        text.set_parse_math(False)
    open_frame(ax)
    return ax


def _curve_columns(study: pd.DataFrame) -> list[str]:
    """Return the columns that tell a study's curves apart, or just "test" if there is one curve.

    They are those that vary among the test, the method, any column that the user has added, and the quantity.
    """
    not_naming = (_COLUMNS | {"n_runs"}) - {"test", "method"}
    candidates = [name for name in study.columns if name not in not_naming]
    is_size = study.quantity == "size"
    if is_size.any() and not is_size.all():
        candidates.append("quantity")
    varying = [name for name in candidates if study[name].nunique() > 1]
    return varying or ["test"]


def _curve_label(columns: Sequence[Hashable], values: Sequence[Any]) -> str:
    """Name a curve by its values in the columns that tell the curves apart. A test given as a number is an order."""
    words = []
    for column, value in zip(columns, values, strict=True):
        is_order = column == "test" and not isinstance(value, str)
        words.append(f"order {value}" if is_order else str(value))
    return ", ".join(words)
