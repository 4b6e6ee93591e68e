"""Direct beside causal-learn's PC on published Bayesian networks: python -m benchmarks.networks FOLDER [samples]

FOLDER holds NAME.bif.gz for each network. They are from Marco Scutari's bnlearn repository, as pgmpy/pgmpy on GitHub
ships them. Direct's lines include the dotted ones. Times are CPU seconds on one core.
"""

import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from causallearn.search.ConstraintBased.PC import pc
from threadpoolctl import threadpool_limits

import mvwidget as mv
from mvwidget._steps import without_bars
from tests.designs import f1

from . import bif
from .common import hardware, in_parallel, record

#: The method was developed on the first three. The others were first run when it was fixed.
SEEN = ("asia", "alarm", "hailfinder")
UNSEEN = ("child", "insurance", "hepar2")
SIZES = (500, 2000, 10_000)
FULL_SAMPLES = 3

Lines = set[frozenset[str]]


def direct_lines(data: pd.DataFrame) -> Lines:
    with without_bars():
        result = mv.detect(data, structure="direct", max_order=2, rng=0)
    return {frozenset(finding.variables) for finding in result.findings}


def pc_lines(data: pd.DataFrame) -> Lines:
    codes = np.column_stack([data[name].cat.codes for name in data])
    edges = pc(codes, indep_test="chisq", show_progress=False).G.graph
    return {frozenset(data.columns[pair]) for pair in np.argwhere(edges != 0)}


def scores(folder: Path, name: str, n_rows: int, n_samples: int) -> dict[str, object]:
    """Return each method's mean F1, lines, false lines and time, over some samples of one network."""
    network = bif.read(folder / f"{name}.bif.gz")
    true = network.links()
    rng = np.random.default_rng([zlib.crc32(name.encode()), n_rows])
    samples = [network.sample(n_rows, rng) for _ in range(n_samples)]
    row: dict[str, object] = {"network": name, "tuned on": name in SEEN, "N": n_rows}
    for label, method in (("Direct", direct_lines), ("PC", pc_lines)):
        method(samples[0].iloc[:, :4])  # so that imports are not timed
        with threadpool_limits(1):
            start = time.process_time()
            found = [method(sample) for sample in samples]
            seconds = time.process_time() - start
        row[f"{label} F1"] = np.mean([f1(lines, true) for lines in found])
        row[f"{label} lines"] = np.mean([len(lines) for lines in found])
        row[f"{label} false"] = np.mean([len(lines - true) for lines in found])
        row[f"{label} seconds"] = seconds / n_samples
    return row


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    n_samples = int(sys.argv[2]) if len(sys.argv) > 2 else FULL_SAMPLES
    cells = [(Path(sys.argv[1]), name, n_rows, n_samples) for name in SEEN + UNSEEN for n_rows in SIZES]
    record("networks", in_parallel(scores, cells), is_full=n_samples == FULL_SAMPLES)
