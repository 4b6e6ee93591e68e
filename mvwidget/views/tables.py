"""The results of a search as data frames.

A record is the frozen result of one search. It holds batches, each of which is the tests of one order, with a row for
each tuple. A finding is a test that is significant and also strong enough, and `batch.found` has the rows of those.

A tuple's members are variables, or clusters of them. `batch.members` gives each as its variables' positions in the
table, and a row of `batch.tuples` has indices into that list. A frame names them twice: "parts" member by member, as in
(("a", "b"), ("c",)), and "variables" flat, as in ("a", "b", "c").
"""

from typing import Any

import numpy as np
import pandas as pd

from .._types import Ints
from ..search.batches import Batch
from ..search.drivers import Drivers
from ..search.finding import COLUMNS, variables_in
from ..search.record import Record


def findings(record: Record, **extra: Any) -> pd.DataFrame:
    """Return a row for each finding, in the order found. Each keyword adds a column, with a value for each finding."""
    frames = [_frame_of(record, batch, batch.found) for batch in record.batches]
    return _with_columns(pd.concat(frames, ignore_index=True), extra)


def tests(record: Record) -> pd.DataFrame:
    """Return a row for each test, with whether it was significant and the number of its batch, counted from 1."""
    batches = record.batches
    frames = [_frame_of(record, batch, np.arange(len(batch))) for batch in batches]
    extra = {
        "significant": np.concatenate([batch.significant for batch in batches]),
        "batch": np.repeat(np.arange(len(batches)) + 1, [len(batch) for batch in batches]),
    }
    return _with_columns(pd.concat(frames, ignore_index=True), extra)


def _with_columns(frame: pd.DataFrame, extra: dict[str, Any]) -> pd.DataFrame:
    """Insert columns into the frame, and return it. They follow `is_bound`, since users may rely on that order."""
    first_place = list(frame.columns).index("is_bound") + 1
    for place, (name, values) in enumerate(extra.items(), first_place):
        frame.insert(place, name, values)
    return frame


def _frame_of(record: Record, batch: Batch, rows: Ints) -> pd.DataFrame:
    """Return some rows of a batch as a frame, with a column for each field of `Finding`."""
    member_names = [record.names_of(member) for member in batch.members]
    variables = []
    parts = []
    for indices in batch.tuples[rows].tolist():
        members = tuple([batch.members[k] for k in indices])
        variables.append(record.names_of(variables_in(members, batch.kind)))
        parts.append(tuple([member_names[k] for k in indices]))
    return pd.DataFrame(
        {
            "variables": pd.Series(variables, dtype=object),
            "parts": pd.Series(parts, dtype=object),
            **{name: batch.columns[name][rows] for name in COLUMNS},
        }
    )


def explained(record: Record) -> pd.DataFrame:
    """Return a row for each pair that the Direct structure removed, the strongest first.

    `strength` is the pair's own. `partial_strength` and `pvalue` are those with the variables in `given` held fixed.
    """
    # These are the rows of `record.pairs` as they were before Direct, with nothing more held fixed.
    pairs = record.marginal
    explanations = {} if record.skeleton is None else record.skeleton.explained
    rows = []
    for row, explanation in explanations.items():
        variables = record.names_of(pairs.tuples[row])
        given = record.names_of(explanation.given)
        rows.append((variables, given, pairs.effects.strength[row], explanation.strength, explanation.pvalue))
    numeric = ["strength", "partial_strength", "pvalue"]
    frame = pd.DataFrame(rows, columns=["variables", "given", *numeric])
    # A frame with no rows would otherwise have columns of objects.
    frame = frame.astype(dict.fromkeys(numeric, float))
    return frame.sort_values("strength", ascending=False, kind="stable", ignore_index=True)


def drivers(record: Record) -> pd.DataFrame:
    """Return a row for each driver of the target, the most important first."""
    rows = []
    for driver in drivers_of(record).drivers:
        effect = driver.effect
        sizes = (effect.direction, effect.size, effect.low, effect.high, effect.contrast)
        rows.append(
            (driver.name, *sizes, driver.strength, driver.pvalue, driver.adjusted_pvalue, driver.interacts_with)
        )
    types = {
        "variable": str,
        "direction": int,
        **dict.fromkeys(["effect", "low", "high"], float),
        "contrast": str,
        **dict.fromkeys(["strength", "pvalue", "adjusted_pvalue"], float),
        "interacts_with": object,
    }
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def drivers_of(record: Record) -> Drivers:
    """Return what drives the record's target, or raise a ValueError that says how to get that."""
    if record.settings.target is None:
        raise ValueError(
            f"Drivers need a target. Name the outcome, as in mv.detect(data, target={record.names[-1]!r}), or choose "
            "one in the explorer."
        )
    if record.drivers is None:
        raise ValueError("The search was stopped before it reached the drivers. Let it finish, or use mv.detect.")
    return record.drivers
