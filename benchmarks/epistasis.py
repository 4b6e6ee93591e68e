"""The drivers of Class in the tables of the ReBATE benchmark: python -m benchmarks.epistasis FOLDER [pattern]

The folder has tables of EpistasisLab/rebate-benchmark on GitHub, named like weak-20-1.txt.gz for their design, width
and number. The true columns begin with M. The pattern is *-20-* unless given.
"""

import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd

import mvwidget as mv
from mvwidget._steps import without_bars

from .common import in_parallel, table


def errors(path: Path) -> tuple[list[str], list[str]]:
    """Return the true columns that are no drivers, and the drivers that are not true."""
    data = pd.read_csv(path, sep="\t")
    with without_bars():
        result = mv.detect(data, target="Class", missing="pairwise" if data.isna().any(axis=None) else "drop")
        found = set(result.drivers().variable)
    true = {name for name in data if name.startswith("M")}
    return sorted(true - found), sorted(found - true)


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).glob(sys.argv[2] if len(sys.argv) > 2 else "*-20-*"))
    by_design = defaultdict(list)
    for path, (missed, false) in zip(paths, in_parallel(errors, ([path] for path in paths)), strict=True):
        by_design[path.name.rpartition("-")[0]].append((missed, false))
        if missed or false:
            print(f"{path.name}: missed {missed}, false {false}", flush=True)
    rows = [
        (
            design,
            len(runs),
            sum(not missed for missed, _ in runs),
            sum(not missed and not false for missed, false in runs),
        )
        for design, runs in by_design.items()
    ]
    table(["design", "tables", "all true columns found", "and no others"], rows)
