"""A record as data frames."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import Ints
from ..search.batches import Batch
from ..search.finding import COLUMNS
from ..search.record import Record


def findings(record: Record, **extra: Any) -> pd.DataFrame:
    return _with(pd.concat([_rows(record, batch, batch.found) for batch in record.batches], ignore_index=True), extra)


def tests(record: Record) -> pd.DataFrame:
    frame = pd.concat([_rows(record, batch, np.arange(len(batch))) for batch in record.batches], ignore_index=True)
    numbers = np.repeat(np.arange(len(record.batches)) + 1, list(map(len, record.batches)))
    return _with(frame, {"significant": np.concatenate([b.significant for b in record.batches]), "batch": numbers})


def _with(frame: pd.DataFrame, extra: dict[str, Any]) -> pd.DataFrame:
    """A frame's own columns keep their released place, after `is_bound`."""
    for place, (name, values) in enumerate(extra.items(), list(frame.columns).index("is_bound") + 1):
        frame.insert(place, name, values)
    return frame


def _rows(record: Record, batch: Batch, chosen: Ints) -> pd.DataFrame:
    named = [tuple(record.names[i] for i in member) for member in batch.members]
    tuples = batch.tuples[chosen].tolist()
    flat = (sorted(i for k in row for i in batch.members[k]) for row in tuples)
    return pd.DataFrame(
        {
            "variables": pd.Series([tuple([record.names[i] for i in row]) for row in flat], dtype=object),
            "parts": pd.Series([tuple([named[k] for k in row]) for row in tuples], dtype=object),
            **{name: batch.columns[name][chosen] for name in COLUMNS},
        }
    )


def explained(record: Record) -> pd.DataFrame:
    """The strongest first."""
    pairs, tests = record.marginal, record.skeleton.explained if record.skeleton else {}
    rows = [
        (
            tuple(record.names[i] for i in pairs.tuples[row]),
            tuple(record.names[i] for i in test.given),
            pairs.effects.strength[row],
            test.strength,
            test.pvalue,
        )
        for row, test in tests.items()
    ]
    frame = pd.DataFrame(rows, columns=["variables", "given", "strength", "partial_strength", "pvalue"])
    frame = frame.astype(dict.fromkeys(frame.columns[2:], float))
    return frame.sort_values("strength", ascending=False, kind="stable", ignore_index=True)
