"""All the advice on one table.

A piece of advice names a fault that can change the answer, with the options of `detect` that deal with it. The checks
are in the neighbouring modules, and each returns one piece or None. This module chooses the columns that each check
sees, and puts the pieces in order.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..frames import label
from ..gaps import codes_by_column
from ..sampling import FEWEST_TIMES, PANEL_SUBJECTS
from ..table import Column, Table
from .advice import Advice, AdviceKind
from .arithmetic import advise_on_arithmetic
from .codes import advise_on_codes
from .lags import affordable_lags
from .order import advise_on_time, advise_on_time_within
from .rows import advise_on_counts, advise_on_duplicates
from .sample import Sample, size_for
from .subjects import advise_on_subjects
from .values import advise_on_gaps, advise_on_kinds, advise_on_skew


def advice_on(table: Table, untransformed: Collection[str]) -> list[Advice]:
    """Return the advice on a table, the most serious first.

    Ranks are advised only for the columns that `untransformed` names. Where the user has set `kinds` or
    `missing_values`, the advised mapping includes theirs, so that it can replace it.
    """
    reports = {report.name: report for report in table.reports}
    read = [column for column in table.as_read if column.kind != "precomputed"]
    variables = [column for column in read if reports[column.name].role == "variable"]
    used = [column for column in variables if reports[column.name].used]
    if len(used) < 2:
        return []
    sample = Sample(used, slice(size_for(len(used))))

    on_rows = _on_rows(table, sample, variables, read)
    if on_rows and on_rows[0].kind is AdviceKind.COUNTS:
        return on_rows  # Any other advice would be about the counts, and not about what they count.

    # A code such as −99 is an outlier too, but ranks are not the remedy for it.
    on_codes = advise_on_codes(sample)
    with_codes = on_codes.options["missing_values"] if on_codes else {}
    numeric = [column for column in used if column.kind == "numeric"]
    rankable = [column for column in numeric if column.name in untransformed and column.name not in with_codes]

    # Leads need complete rows, so they are not advised beside keeping the incomplete ones.
    on_gaps = advise_on_gaps(table, used) if table.options.missing == "drop" else None
    if on_gaps is None:
        on_rows = [_with_lags(advice, table) for advice in on_rows]

    pieces = [
        _with_users_codes(on_codes, table) if on_codes else None,
        *on_rows,
        on_gaps,
        *advise_on_arithmetic(_outside_vectors(sample, table), [label(name) for name in table.options.exclude or ()]),
        advise_on_skew(sample, rankable),
        _on_kinds(table, used),
    ]
    return [advice for advice in pieces if advice is not None]


def _outside_vectors(sample: Sample, table: Table) -> Sample:
    """Return the sample without the parts of vectors, which are not tested against each other."""
    in_vectors = {report.name for report in table.reports if report.group}
    columns = [column for column in sample.columns if column.name not in in_vectors]
    if len(columns) == len(sample.columns):
        return sample
    return Sample(columns or sample.columns[:1], slice(sample.n_rows))


def _with_lags(advice: Advice, table: Table) -> Advice:
    """Return advice on time with leads turned on too, if the table can afford them, and any other advice as it is."""
    if "time" not in advice.options:
        return advice
    lags = affordable_lags(table, advice.options["time"], advice.options.get("subject"))
    if not lags:
        return advice
    return replace(advice, options=advice.options | {"lags": lags})


def _with_users_codes(advice: Advice, table: Table) -> Advice:
    """Return advice on `missing_values` whose options also keep the codes that the user has already passed."""
    if not table.options.missing_values:
        return advice
    names = [report.name for report in table.reports]
    passed = codes_by_column(table.options.missing_values, dict.fromkeys(names))
    advised = advice.options["missing_values"]
    merged = {}
    for name in names:
        codes = [*passed.get(name, ()), *advised.get(name, ())]
        if codes:
            merged[name] = codes
    return replace(advice, options={"missing_values": merged})


def _on_kinds(table: Table, used: Sequence[Column]) -> Advice | None:
    """Return any advice on the kinds of the columns that the user has not typed. Its options keep the user's kinds."""
    passed = {label(name): kind for name, kind in (table.options.kinds or {}).items()}
    advice = advise_on_kinds([column for column in used if column.name not in passed])
    if advice is None:
        return None
    return replace(advice, options={"kinds": passed | advice.options["kinds"]})


def _on_rows(table: Table, sample: Sample, variables: list[Column], read: list[Column]) -> list[Advice]:
    """Return any advice which says that the rows are not single, independent observations.

    Counts and copies also look like subjects or time, so they are named alone. Subjects are looked for next, and then
    time within them: their likeness is no sign of time, and does not rule it out either. `sample` has the variables
    in use. `variables` adds those that were left out, such as identifiers, and `read` adds the covariates to those.
    """
    options = table.options
    if options.counts is not None or options.time is not None or options.subject is not None:
        return []  # The user has already said what the rows are.
    rows = slice(sample.n_rows)
    with_covariates = sample
    if table.given:
        covariates = [column for column in read if column not in variables]
        with_covariates = Sample([*sample.columns, *covariates], rows)
    sort_keys = with_covariates
    if table.excluded:
        sort_keys = Sample([*with_covariates.columns, *table.excluded], rows)
    on_repeats = advise_on_counts(with_covariates) or advise_on_duplicates(sample, read)
    if on_repeats is not None:
        return [on_repeats]

    on_subjects = advise_on_subjects(sample.columns, variables)
    if on_subjects is None:
        on_time = advise_on_time(sample, sort_keys)
        return [] if on_time is None else [_fitted_to_rows(on_time, table)]
    subject = next(column for column in variables if column.name == on_subjects.options["subject"])
    if not _repeats_in_kept_rows(subject, table, with_covariates.columns):
        return []
    on_time = advise_on_time_within(subject, sample)
    if on_time is None:
        return [on_subjects]
    # The subject alone is still offered, since it can be combined with a target, and time cannot.
    return [_fitted_to_rows(on_time, table), on_subjects]


def _repeats_in_kept_rows(subject: Column, table: Table, used: Sequence[Column]) -> bool:
    """Return whether some subject has two of the rows that are tested. Dropping incomplete rows can leave each one."""
    if not table.n_dropped:
        return True
    kept = subject.values[~np.any([column.missing for column in (subject, *used)], axis=0)]
    return len(np.unique(kept)) < len(kept)


def _fitted_to_rows(advice: Advice, table: Table) -> Advice:
    """Return the advice on time, without options if gaps leave the series so short that they would be refused."""
    n_series = 1
    for column in table.as_read:
        if column.name == advice.options.get("subject"):
            n_series = len(np.unique(column.values))
    if n_series >= PANEL_SUBJECTS or table.n_samples // n_series >= FEWEST_TIMES:
        return advice
    return Advice(f"{advice.text} The complete rows are too few to allow for that.", {}, advice.kind)
