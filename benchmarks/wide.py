"""Wide tables: the screens' speed, false alarms and misses.

python -m benchmarks.wide level|misses|tail [runs]
python -m benchmarks.wide speed FOLDER RELEASED [words]

FOLDER has the tables of EpistasisLab/rebate-benchmark, as for `benchmarks.epistasis`. RELEASED is a checkout to compare
with, as for `benchmarks.against`. PLINK 1.9 must be on the path as plink1.9.
"""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import mvwidget as mv
from mvwidget._steps import finish, without_bars
from mvwidget.result import record_of
from mvwidget.stats import budget
from mvwidget.stats.kernels.screen import best_tuples
from tests.wide_designs import COLUMNS, plant, wide

from .against import checkout
from .common import hardware, in_parallel, table

ALPHA = 0.05
#: The least size at which a default search screens its triples.
N_ROWS, N_COLUMNS = 200, 140


def triples_in(result: mv.Structure) -> set[tuple[str, ...]]:
    return {finding.variables for finding in result.findings if finding.order == 3}


def false_alarms(kind: str, runs: int) -> list[object]:
    """Return the share of tables with no triple in which a screened batch finds one."""
    rng, count = np.random.default_rng(0), 0
    with without_bars():
        for _ in range(runs):
            result = mv.detect(wide(kind, N_ROWS, N_COLUMNS, rng), structure="full", missing="pairwise")
            assert record_of(result).batches[1].n_passed_over
            count += bool(triples_in(result))
    return [kind, runs, f"{count / runs:.1%}"]


def misses(kind: str, runs: int) -> list[object]:
    """Return how many planted triples the exact search finds, and how many of those the screen does.

    Each table has 15, from too weak to find to plain. The screen is allowed to test one triple in 200.
    """
    rng, n_exact, n_both = np.random.default_rng(0), 0, 0
    with without_bars():
        for _ in range(runs):
            data, planted = wide(kind, 300, 46, rng), set()
            for k, share in enumerate(np.linspace(0.3, 1, 15)):
                names = tuple(data.columns[[k, k + 16, k + 31]])
                data = plant(data, names, share, rng)
                planted.add(names)
            options = {"structure": "full", "missing": "pairwise"}
            exact = triples_in(mv.detect(data, max_order=3, **options)) & planted
            with patch.object(budget, "BUDGET", 0), patch("mvwidget.search.triples._MOST_TESTED", 75):
                screened = triples_in(mv.detect(data, **options))
            n_exact, n_both = n_exact + len(exact), n_both + len(exact & screened)
    return [kind, n_exact, n_both]


def tail(runs: int) -> list[object]:
    """Return how often a triple of skewed columns is found among 15, by several ways to its p-value."""
    rng, found = np.random.default_rng(0), np.zeros(4)
    level = ALPHA / 455
    for _ in range(runs):
        x = rng.normal(size=(200, 15))
        x[:, 2] = np.abs(x[:, 2]) * np.sign(x[:, 0] * x[:, 1])
        data = pd.DataFrame(np.exp(x)).add_prefix("x")
        triple = data.iloc[:, :3]
        ranks = np.cos(np.pi * (data.rank().to_numpy() - 0.5) / 200) * 2**0.5
        best = finish(best_tuples(list(ranks.T[:, :, None]), [np.ones((200, 1))], 3, 1, is_lean=True))
        test = partial(mv.independence_test, triple, kind="joint", rng=rng)
        with without_bars():
            # No permutation may reach the statistic, and a short run mostly shows that one does.
            is_unmatched = all(test(method="permutation", n_resamples=count).is_bound for count in (499, 9099))
            by_moments, on_ranks = (test(method="moments", transform=how).pvalue <= level for how in (None, "rank"))
        found += [by_moments, is_unmatched, on_ranks, best.tuples.tolist() == [[0, 1, 2]]]
    return [f"{share:.0%}" for share in found / runs]


def seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    with without_bars():
        function()
    return time.perf_counter() - start


def plink(data: pd.DataFrame) -> float:
    """Return the time of PLINK's scan of all pairs, from its own binary files."""
    genotypes = data.drop(columns="Class").to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder) / "table"
        stem.with_suffix(".fam").write_text("".join(f"f{i} i{i} 0 0 0 {y + 1}\n" for i, y in enumerate(data.Class)))
        stem.with_suffix(".bim").write_text("".join(f"1 s{k} 0 {k + 1} A C\n" for k in range(genotypes.shape[1])))
        # The format has two bits for each row, and four rows in a byte.
        codes = np.array([3, 2, 0], np.uint8)[genotypes.T].reshape(genotypes.shape[1], -1, 4)
        packed = (codes << np.array([0, 2, 4, 6], np.uint8)).sum(axis=2, dtype=np.uint8)
        stem.with_suffix(".bed").write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
        command = ["plink1.9", "--bfile", stem, "--allow-no-sex", "--fast-epistasis", "boost", "--out", stem]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def speed(folder: Path, released: str) -> Iterator[tuple[str, Callable[[], str]]]:
    """Yield each request's name, and a function that times it and returns the figures."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(folder / f"{name}.txt.gz", sep="\t")

    def select(data: pd.DataFrame) -> None:
        selector = mv.FeatureSelector().fit(data.drop(columns="Class"), data.Class)
        assert selector.get_feature_names_out().tolist() == ["M0P0", "M0P1"]

    def pairs() -> str:
        data = read("pair-1000-1")
        theirs = seconds(lambda: checkout(released).detect(data, structure="full", max_order=2))
        ours = min(seconds(lambda: mv.detect(data, structure="full", max_order=2)) for _ in range(2))
        return f"{ours:.2f} s; the checkout {theirs:.1f} s, {theirs / ours:.1f}×"

    def beside_peers() -> str:
        from interpret.utils import measure_interactions
        from skrebate import MultiSURF

        data = read("pair-1000-1")
        x, y = data.drop(columns="Class").to_numpy(float), data.Class.to_numpy()
        ours = min(seconds(lambda: select(data)) for _ in range(2))
        fast, surf = seconds(lambda: measure_interactions(x, y)), seconds(lambda: MultiSURF(n_jobs=-1).fit(x, y))
        return f"{ours:.2f} s; FAST {fast:.1f} s, {fast / ours:.1f}×; MultiSURF {surf:.0f} s, {surf / ours:.0f}×"

    def beside_plink() -> str:
        data = read("pair-10000-1")
        ours = seconds(lambda: select(data))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        theirs = plink(data)
        return f"{ours:.1f} s, and the process has peaked at {peak:.2f} GB; PLINK {theirs:.1f} s, {theirs / ours:.2f}×"

    def rate(order: int, n_columns: int, n_scores: int) -> str:
        rng = np.random.default_rng(0)
        scores, left = list(rng.standard_normal((n_columns, 1600, n_scores), np.float32)), rng.normal(size=(1600, 1))
        a, b = rng.standard_normal((2, 3000, 1600), np.float32)
        of_matmul = a.size * len(b) / min(seconds(lambda: a @ b.T) for _ in range(3))
        n_products = np.prod([(n_columns - k) * n_scores / (k + 1) for k in range(order)]) * 1600
        ours = n_products / seconds(lambda: finish(best_tuples(scores, [left], order, 2000, is_lean=True)))
        return f"{ours / 1e9:.0f}·10⁹ products a second, {ours / of_matmul:.0%} of matmul's"

    def triples(n_columns: int, kind: str) -> str:
        rng, needle = np.random.default_rng(0), ("x3", "x100", "x200")
        data = wide(kind, 1600, n_columns, rng)
        if kind == "genotypes":
            # With uneven values, a planted triple would show in a pair as well.
            data[list(needle)] = rng.choice(3, (1600, 3), p=[0.5, 0.3, 0.2])
        data = plant(data, needle, 0.5, rng)
        results: list[mv.Structure] = []
        taken = seconds(lambda: results.append(mv.detect(data)))
        record = record_of(results[0])
        if record.untested is None or not record.untested.needs_screen:
            return f"{taken:.1f} s, counted as {record.work / 1e9:.1f} s; found: {needle in triples_in(results[0])}"
        estimate = record.untested.work / 1e9
        taken = seconds(lambda: results.append(mv.detect(data, max_order=3))) - taken
        tracemalloc.start()
        seconds(lambda: mv.detect(data, max_order=3))
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        is_found = needle in triples_in(results[1])
        return f"{taken:.1f} s more, estimated at {estimate:.1f} s; {peak:.0f} MB; found: {is_found}"

    yield "the selector on pair-10000", beside_plink
    yield "pairs of pair-1000", pairs
    yield "the selector on pair-1000", beside_peers
    yield "the screen, pairs of 5,000", lambda: rate(2, 5000, 1)
    yield "the screen, triples of 300", lambda: rate(3, 300, 2)
    yield "triples of 1,600 × 300 genotypes", lambda: triples(300, "genotypes")
    yield "triples of 1,600 × 300 normal", lambda: triples(300, "normal")
    yield "triples of 1,600 × 1,000 genotypes", lambda: triples(1000, "genotypes")


if __name__ == "__main__":
    study, *arguments = sys.argv[1:]
    if study == "speed":
        print(hardware())
        requests = speed(Path(arguments[0]), arguments[1])
        chosen = [(name, run) for name, run in requests if all(word in name for word in arguments[2:])]
        table(["request", "figures"], ([name, run()] for name, run in chosen))
    elif study == "level":
        cells = [(kind, int(arguments[0]) if arguments else 100) for kind in COLUMNS]
        table(["columns", "runs", "false alarms"], in_parallel(false_alarms, cells))
    elif study == "misses":
        cells = [(kind, int(arguments[0]) if arguments else 6) for kind in COLUMNS]
        table(["columns", "found exactly", "and by the screen"], in_parallel(misses, cells))
    else:
        table(
            ["moments", "permutations", "moments on ranks", "first in a screen"],
            [tail(int(arguments[0]) if arguments else 20)],
        )
