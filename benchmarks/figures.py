"""The README's three coins, and the manual's figures from the studies' CSV files: python -m benchmarks.figures"""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

import mvwidget as mv

HERE = Path(__file__).parent
BLUE, RED, GREY = "#2a6fbb", "#c8452d", "#8a8f98"
SIZES = {60: "#a5c4e6", 300: BLUE, 3000: "#0f2c4d"}


def study(name: str) -> pd.DataFrame:
    return pd.read_csv(HERE / f"{name}.csv")


def strip(ax: Axes, rates: pd.Series, rows: pd.Series, colours: object, title: str, is_open: object = False) -> None:
    """A dot for each cell of a study, in the row of its design."""
    places, names = pd.factorize(rows)
    heights = places + np.random.default_rng(0).uniform(-0.22, 0.22, len(rows))
    ax.scatter(
        rates,
        heights,
        12,
        np.where(is_open, "white", np.broadcast_to(colours, len(rows))),
        edgecolors=colours,
        lw=0.9,
        alpha=0.8,
    )
    ax.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.4, -0.6))
    ax.set_title(title, loc="left", fontsize=10)
    ax.xaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.tick_params(labelsize=9, left=False)
    ax.grid(axis="y", color="#eceef0")
    ax.set_axisbelow(True)
    ax.spines[["top", "right", "left"]].set_visible(False)


def levels(name: str, method: str) -> Figure:
    """Our method beside the paper's bound, at its worst test of each setting."""
    figure, cells = Figure((8, 3.2), layout="constrained"), study(name)
    ours, theirs = figure.subplots(1, 2, sharey=True)
    own = cells[cells.method == method]
    worst = cells[cells.method == "conservative"].groupby(["marginals", "N"], sort=False)["false at 0.05"].max()
    strip(ours, own["false at 0.05"], own.marginals, BLUE, f"{method}: every cell")
    strip(theirs, worst, worst.reset_index().marginals, RED, "conservative: the worst cell at each N")
    for ax in (ours, theirs):
        ax.axvline(0.05, color=GREY, ls="--", lw=1)
        ax.set_xlabel("false alarms at α = 5%", fontsize=9)
    ours.set_xlim(-0.003, 0.1)
    return figure


def designs(*names: str) -> Figure:
    cells = pd.concat([study(name).assign(study=name) for name in names], ignore_index=True)
    rows = (cells.study + ": " if len(names) > 1 else "") + cells.design + np.where(cells["tuned on"], "", " †")
    figure = Figure((8, 0.9 + 0.2 * rows.nunique()), layout="constrained")
    level, power = figure.subplots(1, 2, sharey=True)
    strip(level, cells["false at 0.05"], rows, cells.N.map(SIZES), "false alarms at α = 5%", cells.test == "triple")
    strip(power, cells["power at 0.05"], rows, cells.N.map(SIZES), "power", cells.test == "triple")
    level.axvline(0.05, color=GREY, ls="--", lw=1)
    level.set_xlim(-0.003, max(0.1, cells["false at 0.05"].max() + 0.01))
    dots = [power.scatter([], [], 14, colour, label=f"N = {size:,}") for size, colour in SIZES.items()]
    if "triple" in set(cells.test):
        dots += [
            power.scatter([], [], 14, inside, edgecolors=GREY, label=test)
            for test, inside in (("pair", GREY), ("triple", "white"))
        ]
    figure.legend(handles=dots, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def paired(x: pd.Series, y: pd.Series, is_marked: pd.Series, labels: tuple[str, str]) -> Figure:
    figure = Figure((4.2, 4), layout="constrained")
    ax = figure.subplots()
    ax.axline((0, 0), slope=1, color=GREY, ls="--", lw=1)
    ax.scatter(x, y, 16, np.where(is_marked, RED, BLUE), lw=0, alpha=0.75)
    ax.set(xlabel=labels[0], ylabel=labels[1], aspect=1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1, 0))
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def coins() -> Figure:
    """Each of the four outcomes 50 times, so that nothing in the picture is chance."""
    table = pd.DataFrame([(a, b, a ^ b) for a in (0, 1) for b in (0, 1)] * 50, columns=["coin 1", "coin 2", "differ"])
    figure = Figure((6, 2.3), layout="constrained")
    heat, graph = figure.subplots(1, 2)
    heat.imshow(correlations := table.corr().round(2) + 0, "RdBu", vmin=-1, vmax=1)
    for (i, j), r in np.ndenumerate(correlations):
        heat.text(j, i, f"{r:.2f}".replace("-", "−"), ha="center", va="center", color="white" if i == j else "black")
    heat.set(xticks=range(3), yticks=range(3), xticklabels=table.columns, yticklabels=table.columns, frame_on=False)
    heat.tick_params(length=0)
    heat.set_title("df.corr() sees nothing", fontsize=11)
    mv.detect(table, structure="full").plot(graph)
    graph.get_legend().remove()
    graph.set_title("mv.explore(df) finds the triple", fontsize=11)
    return figure


if __name__ == "__main__":
    paper, power = study("paper").dropna(subset="paper"), study("power")
    is_coins = power.alternative.str.contains("coins")
    figures = {
        "coins": coins(),
        "batches": levels("batches", "moments"),
        "global": levels("global", "auto"),
        "power": paired(power.permutation, power.moments, ~is_coins, ("power of permutations", "power of moments")),
        "given": designs("given"),
        "target": designs("target"),
        "rows": designs("series", "subjects", "panels"),
        "paper": paired(paper.paper, paper.ours, paper.apart.astype(bool), ("the paper's rate", "our rate")),
    }
    for name, figure in figures.items():
        figure.savefig(HERE.parent / "docs" / "figures" / f"{name}.png", dpi=110)
