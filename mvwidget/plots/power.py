"""The results of `power` in matplotlib."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..views.palette import colour
from .style import MUTED, axes_or_new, open_frame

_COLUMNS = {"test", "method", "n_samples", "quantity", "rate", "low", "high", "alpha"}


def plot_rates(study: pd.DataFrame, ax: Axes | None) -> Axes:
    if not isinstance(study, pd.DataFrame) or not set(study.columns) >= _COLUMNS or study.empty:
        raise TypeError("plot_power draws the data frame that mv.power returns. Pass that frame.")
    ax = axes_or_new(ax, 6.5, 3.8)
    # Any column that the user has added tells curves apart too.
    keys = [name for name in study.columns if name in ("test", "method") or name not in {*_COLUMNS, "n_runs"}]
    keys += ["quantity"] if 0 < (study.quantity == "size").mean() < 1 else []
    varying = [name for name in keys if study[name].nunique() > 1] or ["test"]
    for k, ((values, rows), marker) in enumerate(zip(study.groupby(varying, sort=False), cycle("os^Dv"))):
        rows, shade = rows.sort_values("n_samples"), colour(k + 2)[0]
        words = (
            f"order {v}" if name == "test" and not isinstance(v, str) else str(v)
            for name, v in zip(varying, values, strict=True)
        )
        errors = [rows.rate - rows.low, rows.high - rows.rate]
        ax.errorbar(
            rows.n_samples,
            rows.rate,
            errors,
            color=shade,
            marker=marker,
            capsize=2.5,
            elinewidth=1,
            label=", ".join(words),
        )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.axhline(study.alpha.iloc[0], color=MUTED, linestyle=":", linewidth=1, label=f"α = {study.alpha.iloc[0]:g}")
    top = max(0.15, 1.2 * study.high.max()) if (study.quantity == "size").all() else 1.03
    quantities = " or ".join(study.quantity.unique()).replace("size", "false-alarm rate")
    ax.set(xlabel="rows", ylabel=quantities, ylim=(0, min(top, 1.03)))
    for text in ax.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
        text.set_parse_math(False)
    open_frame(ax)
    return ax
