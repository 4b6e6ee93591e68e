"""What a covariate of pure noise costs in power: python -m benchmarks.noise [runs]

A normal outcome depends on a number, or on labels of equal counts. The effect is such that the plain test has a
moderate power, where a loss shows most. Both tests see the same samples.

A covariate that seems to be noise is not held fixed. The second table has the false alarms where it does act, by a
correlation with both variables that is just hard to notice.
"""

import sys

import numpy as np

import mvwidget as mv

from .common import in_parallel, table

ALPHA = 0.05
SIZES = (200, 1000)
#: 0 stands for a number in place of labels.
N_LABELS = (0, 2, 5, 12, 20, 50)


def powers(n_rows: int, n_labels: int, runs: int) -> list[object]:
    rng = np.random.default_rng([n_rows, n_labels])
    n_plain = n_given = 0
    for _ in range(runs):
        noise, covariate, number = rng.normal(size=(3, n_rows))
        if n_labels:
            codes = rng.permutation(np.arange(n_rows) % n_labels)
            shift = np.sqrt((5 + 3 * n_labels**0.5) / n_rows)
            data = {"x": np.char.add("label ", codes.astype(str)), "y": noise + shift * (-1) ** codes}
        else:
            data = {"x": number, "y": noise + number * np.sqrt(8 / n_rows)}
        n_plain += mv.independence_test(data, method="moments").pvalue <= ALPHA
        n_given += mv.independence_test(data | {"z": covariate}, given="z").pvalue <= ALPHA
    return [n_rows, n_labels or "a number", *(f"{count / runs:.3f}" for count in (n_plain, n_given, n_plain - n_given))]


def false_alarms(n_rows: int, correlation: float, runs: int) -> list[object]:
    rng, slope = np.random.default_rng(n_rows), correlation / np.sqrt(1 - correlation**2)
    tables = ({"x": x + slope * z, "y": y + slope * z, "z": z} for x, y, z in rng.normal(size=(runs, 3, n_rows)))
    count = sum(mv.independence_test(data, given="z").pvalue <= ALPHA for data in tables)
    return [n_rows, f"{correlation:.2f}", f"{count / runs:.3f}"]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    cells = [(n_rows, n_labels, runs) for n_rows in SIZES for n_labels in N_LABELS]
    table(["N", "labels", "plain", "given noise", "loss"], in_parallel(powers, cells))
    faint = [(n_rows, z / n_rows**0.5, 2 * runs) for n_rows in (30, 60, 100, 200) for z in (2, 2.5, 3)]
    table(["N", "correlation", "false alarms"], in_parallel(false_alarms, faint))
