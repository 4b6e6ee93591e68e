"""The speed workloads beside another checkout, in turns in one process: python -m benchmarks.against FOLDER [words]

For a commit, make the folder with: mkdir FOLDER && git archive COMMIT | tar -x -C FOLDER
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

import numpy as np
from sklearn.datasets import load_breast_cancer

import mvwidget as mv
from mvwidget._steps import without_bars
from tests.tables import real

from .common import hardware, table
from .speed import normal, seconds


def checkout(folder: str) -> ModuleType:
    spec = spec_from_file_location("other", Path(folder) / "mvwidget/__init__.py")
    sys.modules["other"] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def full(data: object, **options: object) -> Callable[[ModuleType], object]:
    return lambda package: package.detect(data, structure="full", **options)


def workloads() -> Iterator[tuple[str, Callable[[ModuleType], object]]]:
    wide, quine = normal(1000, 100), mv.examples.quine()
    yield "total, 1000 × 100", lambda package: package.total_multivariance(wide)
    yield "to order 3, 300 × 30", full(normal(300, 30), max_order=3)
    yield "ring, all orders, conservative", full(mv.examples.ring(100, rng=0).to_numpy(), method="conservative")
    yield "pairs, 2709 × 10", full(normal(2709, 10), max_order=2)
    yield "Quine, 9,999 permutations", full(quine, alpha=0.01, method="permutation", n_resamples=9999, rng=0)
    yield "to order 3, 1000 × 100", full(wide, max_order=3)
    for n_samples in (100_000, 1_000_000):
        long = normal(n_samples, 10)
        yield f"five-level, {n_samples:,} × 10", full(np.digitize(long, [-1.2, -0.4, 0.4, 1.2]), max_order=3)
        yield f"continuous, {n_samples:,} × 10", full(long, max_order=3)
    ames, deep, widest = real("modeldata/ames"), normal(5000, 19), normal(100, 3000)
    yield "default, ames", lambda package: package.detect(ames)
    yield "default, 5000 × 19", lambda package: package.detect(deep)
    yield "default, 100 × 3000", lambda package: package.detect(widest)
    yield "default, Quine", lambda package: package.detect(quine)
    yield "default, 300 × 200", lambda package: package.detect(normal(300, 200))
    yield "Direct, ames", lambda package: package.detect(ames, structure="direct")
    cancer = load_breast_cancer().data
    yield "Direct, breast cancer", lambda package: package.detect(cancer, structure="direct")
    yield "global test, 300 × 5, auto", lambda package: package.independence_test(normal(300, 5))


def rows(other: ModuleType, words: list[str]) -> Iterator[list[str]]:
    for name, job in workloads():
        if words and not any(word in name for word in words):
            continue
        own, theirs = seconds(partial(job, mv), partial(job, other), patience=5, most_rounds=60)
        yield [name, f"{own:.4f} s", f"{theirs:.4f} s", f"{own / theirs:.2f}"]


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    other = checkout(sys.argv[1])
    with without_bars(), import_module("other._steps").without_bars():
        table(["workload", "here", "there", "ratio"], rows(other, sys.argv[2:]))
