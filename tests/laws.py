"""What must hold on any table, whatever its true structure.

Each law takes a data frame and a generator, and returns a line for each way in which the table breaks it.
"""

from itertools import combinations

import numpy as np
import pandas as pd

import mvwidget as mv

ALPHA = 0.05
#: A finding with an adjusted p-value below this is beyond doubt.
BEYOND_DOUBT = 1e-6
N_TRIPLES = 5


def pairs(data, structure="direct", **options):
    return mv.detect(data, structure=structure, max_order=2, rng=0, **options)


def _lines(result):
    return {(frozenset(f.variables), f.settled, frozenset(f.given), f.direction) for f in result.findings}


def _changes(data, other):
    """The findings of Direct, and of Full given the first variable, that only one of the two tables has."""
    result = pairs(data)
    changed = _lines(result) ^ _lines(pairs(other))
    if len(result.variables) > 2:
        given = result.variables[0]
        try:
            changed |= _lines(pairs(data, "full", given=given)) ^ _lines(pairs(other, "full", given=given))
        except ValueError as refusal:
            if "fixed" not in str(refusal):
                raise
    return sorted(
        f"{sorted(names)} given {sorted(given)}{'' if settled else ', dotted'}" for names, settled, given, _ in changed
    )


def order_of_columns(data, rng):
    return _changes(data, data[data.columns[::-1]])


def order_of_rows_and_spelling(data, rng):
    """Labels are spelt anew, in a random alphabetical order, unless they are read as numbers, dates or gaps."""
    other = data.iloc[rng.permutation(len(data))].reset_index(drop=True)
    columns = {column.name: column for column in mv.result.record_of(pairs(data, "full")).table.as_read}
    for name in data:
        column = columns.get(name)
        if column is None or column.kind != "nominal" or column.orientation:
            continue
        if column.missing.sum() == data[name].isna().sum() and len(column.levels) == data[name].nunique():
            labels = data[name].dropna().unique()
            other[name] = other[name].map(
                dict(zip(labels, (f"w{k}x" for k in rng.permutation(len(labels))), strict=True))
            )
    return _changes(data, other)


def covariate_of_noise(data, rng):
    plain = pairs(data, "full")
    held = pairs(data.assign(pure_noise=rng.normal(size=len(data))), "full", given="pure_noise").tests()
    pvalues = dict(zip(held.variables, held.pvalue, strict=True))
    kept = set(held.variables[held.significant])
    lost = [f for f in plain.findings if f.adjusted_pvalue < BEYOND_DOUBT and f.variables not in kept]
    if not lost:
        return []
    # `given` works on ranks, so the plain test's adjusted p-value on ranks tells whether they are the cause.
    ranked = pairs(data, "full", transform="rank").tests()
    on_ranks = dict(zip(ranked.variables, ranked.adjusted_pvalue, strict=True))
    lost.sort(key=lambda finding: on_ranks[finding.variables])
    return [
        f"{f}: p goes from {f.pvalue:.0e} to {pvalues[f.variables]:.0e}; on ranks {on_ranks[f.variables]:.0e}"
        for f in lost
    ]


def as_analysed(result):
    """The rows and columns that a search used, and the options under which `given` reads them alike."""
    table = mv.result.record_of(result).table
    columns = [variable.columns[0] for variable in table.variables]
    frame = pd.DataFrame({column.name: column.values for column in columns})
    for column in columns:
        if column.kind == "nominal":
            frame[column.name] = np.array(column.levels)[column.values.astype(int)]
    return frame, {column.name: "nominal" if column.kind == "nominal" else "numeric" for column in columns}


def _test_given(frame, kinds, names, given):
    """The one row of `tests()` for a pair with some others given, or None if that is refused."""
    used = [*names, *given]
    try:
        result = pairs(frame[used], "full", given=list(given) or None, kinds={name: kinds[name] for name in used})
    except ValueError as refusal:
        if "fixed" not in str(refusal):
            raise
        return None
    return result.tests().iloc[0]


def settled_lines_name_their_test(data, rng):
    result = pairs(data)
    frame, kinds = as_analysed(result)
    plain = pairs(data, "full").tests().set_index("variables")
    broken = []
    for finding in (finding for finding in result.findings if finding.settled):
        test = _test_given(frame, kinds, finding.variables, finding.given) if finding.given else None
        if test is None:
            test = plain.loc[[finding.variables]].iloc[0]
        numbers = ["statistic", "pvalue", "strength", "direction", "n_samples"]
        own = [getattr(finding, name) for name in numbers]
        if not finding.strength > 0 or not np.allclose(own, test[numbers].astype(float), rtol=1e-4, atol=0):
            broken.append(f"{finding} given {finding.given}: {own} against {test[numbers].tolist()}")
    return broken


def three_variables_agree_with_given(data, rng):
    """A pair that is not significant given the third is explained or undecided, and never a settled line."""
    frame, kinds = as_analysed(pairs(data, "full"))
    if frame.shape[1] < 3:
        return []
    broken = []
    for _ in range(N_TRIPLES):
        names = [frame.columns[i] for i in sorted(rng.choice(frame.shape[1], 3, replace=False))]
        result = pairs(frame[names], kinds={name: kinds[name] for name in names})
        settled = {finding.variables for finding in result.findings if finding.settled}
        for pair in settled.intersection(combinations(names, 2)):
            third = [name for name in names if name not in pair]
            test = _test_given(frame, kinds, pair, third)
            if test is not None and test.pvalue > ALPHA:
                broken.append(f"{pair} is settled, but given {third} has p = {test.pvalue:.2g}")
    return broken


LAWS = {
    "the order of the columns changes no finding": order_of_columns,
    "nor does the order of the rows, or the spelling of labels": order_of_rows_and_spelling,
    "a covariate of noise loses no finding that is beyond doubt": covariate_of_noise,
    "a settled line has a strength, and the numbers of the test that it names": settled_lines_name_their_test,
    "of three variables, no pair is settled that the third would remove": three_variables_agree_with_given,
}
