"""All the advice on one table, the most serious first."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..frames import label
from ..gaps import codes_by_column
from ..sampling import FEWEST_TIMES, PANEL_SUBJECTS
from ..table import Column, Table
from . import codes, order, rows, subjects, values
from .advice import Advice, AdviceKind
from .sample import Sample, size_for


def advice_on(table: Table, untransformed: Collection[str]) -> list[Advice]:
    """Ranks are advised only for the `untransformed` columns. Each advice's options include those that it adds to."""
    options, reports = table.options, {report.name: report for report in table.reports}
    read = [column for column in table.as_read if column.kind != "precomputed"]
    own = [column for column in read if reports[column.name].role == "variable"]
    if len(used := [column for column in own if reports[column.name].used]) < 2:
        return []
    sample = Sample(used, slice(size_for(len(used))))
    typed = {label(name): kind for name, kind in (options.kinds or {}).items()}
    coded = codes.codes(sample)
    spoilt = coded.options["missing_values"] if coded else {}
    if coded and options.missing_values:
        known = codes_by_column(options.missing_values, reports)
        merged = {name: [*known.get(name, ()), *spoilt.get(name, ())] for name in reports}
        coded = replace(coded, options={"missing_values": {name: codes for name, codes in merged.items() if codes}})
    if (retyped := values.kinds([column for column in used if column.name not in typed])) is not None:
        retyped = replace(retyped, options={"kinds": typed | retyped.options["kinds"]})
    if (of_rows := _on_rows(table, sample, own, read)) and of_rows.kind is AdviceKind.COUNTS:
        return [of_rows]  # the rest would be about the counts
    every = [
        coded,
        of_rows,
        values.gaps(table, used) if options.missing == "drop" else None,
        values.skew(
            sample, [c for c in used if c.name in untransformed and c.name not in spoilt and c.kind == "numeric"]
        ),
        retyped,
    ]
    return [advice for advice in every if advice is not None]


def _on_rows(table: Table, sample: Sample, own: list[Column], read: list[Column]) -> Advice | None:
    """One cause is named, since each of them also looks like the later ones."""
    options, used = table.options, sample.columns
    if options.counts is not None or options.time is not None or options.subject is not None:
        return None
    with_given = sample
    if table.given:
        with_given = Sample([*used, *(column for column in read if column not in own)], slice(sample.n_rows))
    keys = Sample([*with_given.columns, *table.excluded], slice(sample.n_rows)) if table.excluded else with_given
    return (
        rows.counts(with_given)
        or rows.duplicates(sample, read)
        or subjects.subjects(used, own)
        or _if_long_enough(order.series(sample, keys), table)
    )


def _if_long_enough(advice: Advice | None, table: Table) -> Advice | None:
    """Gaps can leave a series too short to allow for time."""
    if advice is None:
        return None
    labels = (column.values for column in table.as_read if column.name == advice.options.get("subject"))
    count = len(np.unique(next(labels, [0])))
    if count >= PANEL_SUBJECTS or table.n_samples // count >= FEWEST_TIMES:
        return advice
    return Advice(f"{advice.text} The complete rows are too few to allow for that.", {}, advice.kind)
