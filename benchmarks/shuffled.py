"""How often the first screen presents noise as real: python -m benchmarks.shuffled [tables]

Each column of a real table is shuffled on its own, so that every finding is false. The tables have up to 15 columns and
1,500 rows, which lets the default search go through every order.
"""

import sys

import numpy as np

import mvwidget as mv
from mvwidget._steps import without_bars
from mvwidget.result import record_of
from mvwidget.views.second_look import missed_pairs

from .common import drawn_tables, real_table, table

MOST_ROWS, MOST_COLUMNS = 1500, 15

if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    rng, outcomes = np.random.default_rng(0), []
    for name in drawn_tables():
        data = real_table(name)
        if data is None or len(data) > MOST_ROWS or data.shape[1] > MOST_COLUMNS:
            continue
        shuffled = {name: column.array[rng.permutation(len(data))] for name, column in data.items()}
        try:
            with without_bars():
                record = record_of(mv.detect(shuffled))
        except ValueError:  # Shuffled gaps can leave too few complete rows.
            continue
        outcomes.append([record.n_found > 0, record.n_holding > 0, bool(missed_pairs(record))])
        if len(outcomes) == count:
            break
    shares = [f"{share:.1%}" for share in np.mean(outcomes, axis=0)]
    table(
        ["tables", "with a finding", "with one that holds", "with a hint of a missed pair"], [[len(outcomes), *shares]]
    )
