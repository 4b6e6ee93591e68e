"""`read_table` beside `pandas.read_csv`, each in a process of its own: python -m benchmarks.reading [megabytes …]

Memory is the growth of the process's peak. With `cap`, it reads large and hostile files under a cap of 4 GB instead.
"""

import gzip
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from .common import hardware, table

CHILD = """
import re, sys, time, pandas, pyarrow, mvwidget
peak = lambda: int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1e3
before, start = peak(), time.perf_counter()
try:
    said = "read {:,} × {}".format(*eval(sys.argv[1])(sys.argv[2]).shape)
except ValueError as error:
    said = "refused: " + str(error).split(". ")[0]
print(time.perf_counter() - start, peak() - before, said)
"""


def block(kind: str, rng: np.random.Generator, n: int = 20_000) -> pd.DataFrame:
    frame = pd.DataFrame(rng.normal(size=(n, 10)).round(5)).add_prefix("x").assign(count=rng.integers(1000, size=n))
    if kind == "with NA":
        return frame.astype({"count": "Int64"}).mask(rng.random(frame.shape) < 0.05)
    if kind == "mixed, US dates":
        days = pd.Timestamp("2000-01-01") + pd.to_timedelta(rng.integers(9000, size=n), "D")
        towns = rng.choice([f"Town {k}, USA" for k in range(300)], n)
        return frame.iloc[:, 6:].assign(day=days.strftime("%m/%d/%Y"), town=towns, ok=rng.choice(["yes", "no", ""], n))
    if kind == "distinct text":
        return frame.iloc[:, 9:].assign(**{name: [f"k{k:x}" for k in rng.integers(2**60, size=n)] for name in "abc"})
    return frame.round().abs().astype(int).iloc[:, :10] if kind == "single digits" else frame


def write(path: Path, kind: str, megabytes: int) -> Path:
    """The first five blocks of rows are repeated, so that writing takes less time than reading."""
    rng = np.random.default_rng(0)
    texts = [block(kind, rng).to_csv(index=False, na_rep="NA").encode().partition(b"\n") for _ in range(5)]
    with path.open("wb") as file:
        file.write(texts[0][0] + b"\n")
        for k in range(megabytes * 10**6 // len(texts[0][2])):
            file.write(texts[k % 5][2].replace(b",k", b",k%d" % k))
    return path


def read(function: str, path: Path, cap: int = resource.RLIM_INFINITY) -> tuple[float, float, str]:
    run = subprocess.run(
        [sys.executable, "-c", CHILD, function, path],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
    )
    seconds, memory, said = (
        run.stdout.strip().split(" ", 2) if run.stdout else ("nan", "nan", f"ABORTED {run.stderr[-200:]!r}")
    )
    return float(seconds), float(memory), said


def compared(folder: Path, sizes: list[int]) -> Iterator[list[str]]:
    for kind, size in ((kind, size) for kind in ("numeric", "with NA", "mixed, US dates") for size in sizes):
        path = write(folder / "table.csv", kind, size)
        runs = [[read(name, path)[:2] for name in ("mvwidget.read_table", "pandas.read_csv")] for _ in range(3)]
        (ours, memory), (theirs, their_memory) = np.min(runs, axis=0)
        yield [
            kind,
            f"{size} MB",
            f"{ours:.2f} s",
            f"{ours / theirs:.2f}",
            f"{memory:.0f} MB",
            f"{memory / their_memory:.2f}",
        ]


def capped(folder: Path) -> Iterator[list[str]]:
    cases = [("numeric", 399), ("numeric", 990), ("single digits", 250), ("single digits", 990), ("distinct text", 150)]
    for kind, size in [*cases, ("distinct text", 990), ("mixed, US dates", 600), ("zeros, packed", 2000)]:
        if kind == "zeros, packed":
            (path := folder / "table.csv.gz").write_bytes(gzip.compress(b"0,0\n" * 250_000) * size)
        else:
            path = write(folder / "table.csv", kind, size)
        seconds, memory, said = read("mvwidget.read_table", path, 4 * 10**9)
        yield [kind, f"{size} MB", f"{seconds:.1f} s", f"{memory:.0f} MB", said]


if __name__ == "__main__":
    print(hardware(), f"pandas {pd.__version__}", end="\n\n")
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:] == ["cap"]:
            table(["file", "size", "time", "memory", "outcome"], capped(Path(folder)))
        else:
            sizes = list(map(int, sys.argv[1:])) or [10, 100]
            table(["file", "size", "time", "over pandas'", "memory", "over pandas'"], compared(Path(folder), sizes))
