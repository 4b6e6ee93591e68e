"""The paper's tables of power and detection rates beside ours: python -m benchmarks.paper [runs] [tables]

printed.csv holds the rates printed in Böttcher (2020), each from 1,000 runs.
"""

import sys
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget import examples as ex
from mvwidget._steps import without_bars
from mvwidget.data.frames import VECTORS
from mvwidget.stats.nulls.chi2 import chi2_tail

from .common import in_parallel, record

RESAMPLES = 300
#: From this many variables on, 50 runs share one sample's resamples, as in the paper's largest table.
SHARED_FROM = 13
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


def global_rates(
    make: Callable[..., pd.DataFrame], columns: list[str], alpha: float, runs: int, seed: int, options: dict
) -> dict[str, float]:
    rng, nulls, hits = np.random.default_rng(seed), {}, dict.fromkeys(columns, 0.0)
    for run in range(runs):
        data = make(rng=rng)
        n = len(data.attrs[VECTORS] or data.columns)
        if n < SHARED_FROM or run % 50 == 0:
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
                test = partial(mv.independence_test, method="permutation", n_resamples=RESAMPLES, rng=rng, **options)
                nulls[kind] = test(data, kind=int(kind) if kind.isdigit() else kind).null_distribution
            return (1 + np.sum(nulls[kind] >= statistic(kind) * (1 - 1e-10))) / (1 + RESAMPLES)

        for column in columns:
            how, kind = column.split()
            if kind == "Comb":
                kinds = ("2", "3", "total") if n > 3 else ("2", "joint")
                hits[column] += min(map(resampled, kinds)) * len(kinds) <= alpha
            else:
                hits[column] += (resampled(kind) if how == "resampling" else chi2_tail(statistic(kind))) <= alpha
    return {column: count / runs for column, count in hits.items()}


def row_rates(
    name: str, variant: str, n_samples: int, n_variables: str, columns: list[str], runs: int
) -> dict[str, float]:
    generator, alpha, default = TABLES[name]
    seed, options = zlib.crc32(f"{name}{variant}{n_samples}{n_variables}".encode()), TAMING.get(variant, {})
    if n_variables:
        generator = partial(generator, n_variables=int(n_variables))
    if name.startswith("λ"):
        options = {"lam": float(variant)}
    elif name.endswith("by r"):
        generator = partial(generator, r=float(variant))
    study = partial(mv.power, generator, n_samples, alpha=alpha, rng=seed)
    with without_bars():
        tests = [column for column in columns if "detection" not in column]
        rates = global_rates(partial(generator, n_samples), tests, alpha, runs, seed, options)
        for column in set(columns) - set(tests):
            rates[column] = study(test="detection", method=column.split()[0], standardize=False, n_runs=runs).rate[0]
        rates["default"] = study(test=default, n_resamples=99, n_runs=runs // 4, **options).rate[0]
    return rates


def is_apart(ours: float, paper: float, runs: int) -> bool:
    """Whether the two differ by more than three standard errors."""
    pooled = (ours * runs + paper * 1000) / (runs + 1000)
    return bool(abs(ours - paper) > 3 * np.sqrt(pooled * (1 - pooled) * (1 / runs + 1 / 1000)) + 1 / runs)


def rows(runs: int, names: list[str]) -> Iterator[dict[str, object]]:
    printed = pd.read_csv(Path(__file__).with_name("printed.csv"), dtype={"variant": str, "n_variables": str}).fillna(
        ""
    )
    keys = ["table", "variant", "n_samples", "n_variables"]
    settings = list(printed[printed.table.isin(names)].groupby(keys, sort=False))
    results = in_parallel(row_rates, [(*key, cells.column.tolist(), runs) for key, cells in settings])
    for (key, cells), rates in zip(settings, results, strict=True):
        setting = dict(zip(keys, key, strict=True))
        for column, paper in zip(cells.column, cells.paper, strict=True):
            yield setting | {
                "column": column,
                "ours": rates[column],
                "paper": paper,
                "apart": is_apart(rates[column], paper, runs),
            }
        yield setting | {
            "column": f"default {TABLES[key[0]][2]}",
            "ours": rates["default"],
            "paper": None,
            "apart": None,
        }


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    record("paper", rows(runs, sys.argv[2:] or list(TABLES)), is_full=runs == 400 and not sys.argv[2:])
