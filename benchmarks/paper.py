"""The paper's tables of power and detection rates beside ours: python -m benchmarks.paper [runs] [tables]

printed.csv holds the rates printed in Böttcher (2020), each from 1,000 runs.
`python -m benchmarks.paper gaps` runs the cells again in which paper.csv differs from them.
"""

import sys
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget import examples as ex
from mvwidget._steps import without_bars
from mvwidget.data.frames import VECTORS
from mvwidget.stats.nulls.chi2 import chi2_tail

from .common import in_parallel, record, table

#: Each table's generator, its α, and the test in the column for our defaults.
TABLES: dict[str, tuple[Callable[..., pd.DataFrame], float, str | int]] = {
    "tetrahedron": (ex.tetrahedron, 0.05, "detection"),
    "two coins": (ex.coins, 0.05, "detection"),
    "four coins": (partial(ex.coins, n_coins=4), 0.05, "detection"),
    "ten coins": (partial(ex.coins, n_coins=10), 0.05, "detection"),
    "perturbed coins": (ex.perturbed_coins, 0.05, "detection"),
    "perturbed coins by r": (ex.perturbed_coins, 0.05, "joint"),
    "several": (ex.several, 0.05, "detection"),
    "star": (ex.star, 0.05, "detection"),
    "iterated": (ex.iterated, 0.05, "detection"),
    "ring": (ex.ring, 0.05, "detection"),
    "Cauchy coins": (ex.cauchy_coins, 0.05, "joint"),
    "λ, ten coins": (partial(ex.coins, n_coins=10), 0.05, "total"),
    "λ, several": (ex.several, 0.05, "total"),
    "equicorrelated vectors": (partial(ex.equicorrelated, n_variables=3, dimension=5), 0.1, 2),
    "log-square vectors": (ex.log_square, 0.1, 2),
    "equicorrelated": (ex.equicorrelated, 0.1, 2),
    "autoregressive": (ex.autoregressive, 0.05, 2),
    "band": (ex.band, 0.05, 2),
    "block": (ex.block, 0.05, 2),
    "coin triples": (ex.coin_triples, 0.05, 3),
}
TAMING = {"default": {}, "log": {"psi": mv.psi.log()}, "arctan": {"transform": "arctan"}}
KEYS = ["table", "variant", "n_samples", "n_variables"]


class Resampling(NamedTuple):
    count: int = 300
    #: From this many variables on, 50 runs share one sample's resamples, as in the paper's largest table.
    shared_from: float = 13
    #: A resample counts if it reaches this multiple of the statistic.
    reach: float = 1 - 1e-10


def global_rates(
    make: Callable[..., pd.DataFrame],
    columns: list[str],
    alpha: float,
    runs: int,
    seed: int,
    options: dict,
    resampling: Resampling,
) -> dict[str, float]:
    rng, nulls, hits = np.random.default_rng(seed), {}, dict.fromkeys(columns, 0.0)
    for run in range(runs):
        data = make(rng=rng)
        n = len(data.attrs[VECTORS] or data.columns)
        if n < resampling.shared_from or run % 50 == 0:
            nulls = {}

        @cache
        def statistic(kind: str, data: pd.DataFrame = data) -> float:
            if kind == "total":
                return mv.total_multivariance(data, **options)
            return mv.multivariance(data, **options) if kind == "joint" else mv.m_multivariance(data, m=int(kind))

        def resampled(
            kind: str, data: pd.DataFrame = data, nulls: dict = nulls, statistic: Callable = statistic
        ) -> float:
            if kind not in nulls:
                test = partial(
                    mv.independence_test, method="permutation", n_resamples=resampling.count, rng=rng, **options
                )
                nulls[kind] = test(data, kind=int(kind) if kind.isdigit() else kind).null_distribution
            return (1 + np.sum(nulls[kind] >= statistic(kind) * resampling.reach)) / (1 + resampling.count)

        for column in columns:
            how, kind = column.split()
            if kind == "Comb":
                kinds = ("2", "3", "total") if n > 3 else ("2", "joint")
                hits[column] += min(map(resampled, kinds)) * len(kinds) <= alpha
            else:
                hits[column] += (resampled(kind) if how == "resampling" else chi2_tail(statistic(kind))) <= alpha
    return {column: count / runs for column, count in hits.items()}


def setting(name: str, variant: str, n_samples: int, n_variables: str) -> tuple[Callable[..., pd.DataFrame], int, dict]:
    """The generator, the seed and the options of one row."""
    generator = TABLES[name][0]
    seed, options = zlib.crc32(f"{name}{variant}{n_samples}{n_variables}".encode()), TAMING.get(variant, {})
    if n_variables:
        generator = partial(generator, n_variables=int(n_variables))
    if name.startswith("λ"):
        options = {"lam": float(variant)}
    elif name.endswith("by r"):
        generator = partial(generator, r=float(variant))
    return generator, seed, options


def row_rates(
    name: str, variant: str, n_samples: int, n_variables: str, columns: list[str], runs: int
) -> dict[str, float]:
    (generator, seed, options), (_, alpha, default) = setting(name, variant, n_samples, n_variables), TABLES[name]
    study = partial(mv.power, generator, n_samples, alpha=alpha, rng=seed)
    with without_bars():
        tests = [column for column in columns if "detection" not in column]
        rates = global_rates(partial(generator, n_samples), tests, alpha, runs, seed, options, Resampling())
        for column in set(columns) - set(tests):
            rates[column] = study(test="detection", method=column.split()[0], standardize=False, n_runs=runs).rate[0]
        rates["default"] = study(test=default, n_resamples=99, n_runs=runs // 4, **options).rate[0]
    return rates


def is_apart(ours: float, paper: float, runs: int) -> bool:
    """Whether the two differ by more than three standard errors."""
    pooled = (ours * runs + paper * 1000) / (runs + 1000)
    return bool(abs(ours - paper) > 3 * np.sqrt(pooled * (1 - pooled) * (1 / runs + 1 / 1000)) + 1 / runs)


def cells_of(name: str) -> pd.DataFrame:
    path = Path(__file__).with_name(f"{name}.csv")
    return pd.read_csv(path, dtype={"variant": str, "n_variables": str}).fillna({"variant": "", "n_variables": ""})


def rows(runs: int, names: list[str]) -> Iterator[dict[str, object]]:
    printed = cells_of("printed")
    settings = list(printed[printed.table.isin(names)].groupby(KEYS, sort=False))
    results = in_parallel(row_rates, [(*key, cells.column.tolist(), runs) for key, cells in settings])
    for (key, cells), rates in zip(settings, results, strict=True):
        row = dict(zip(KEYS, key, strict=True))
        for column, paper in zip(cells.column, cells.paper, strict=True):
            yield row | {
                "column": column,
                "ours": rates[column],
                "paper": paper,
                "apart": is_apart(rates[column], paper, runs),
            }
        yield row | {
            "column": f"default {TABLES[key[0]][2]}",
            "ours": rates["default"],
            "paper": None,
            "apart": None,
        }


def again(name: str, variant: str, n_samples: int, n_variables: str, column: str) -> list[str]:
    """1,000 other runs, each with resamples of its own; and on ten rows, also with no tie counted."""
    generator, seed, options = setting(name, variant, n_samples, n_variables)
    rates = partial(global_rates, partial(generator, n_samples), [column], TABLES[name][1], 1000, seed + 1, options)
    own = Resampling(300 if n_samples <= 20 else 99, shared_from=np.inf)
    with without_bars():
        untied = f"{rates(own._replace(reach=1 + 1e-10))[column]:.3f}" if n_samples <= 10 else ""
        return [f"{rates(own)[column]:.3f}", untied]


def gaps() -> None:
    apart = cells_of("paper").query("apart == True")[[*KEYS, "column", "paper", "ours"]]
    cells = apart.to_numpy().tolist()
    repeated = in_parallel(again, [cell[:5] for cell in cells])
    table([*apart, "again", "no tie counted"], (cell + rates for cell, rates in zip(cells, repeated, strict=True)))


if __name__ == "__main__":
    if sys.argv[1:] == ["gaps"]:
        gaps()
    else:
        runs = int(sys.argv[1]) if len(sys.argv) > 1 else 400
        record("paper", rows(runs, sys.argv[2:] or list(TABLES)), is_full=runs == 400 and not sys.argv[2:])
