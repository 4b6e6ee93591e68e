"""A record in a few plain sentences: what is strongest, what a correlation misses, what is firm, and what was lost."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._text import counted, listing
from ..search.batches import Test
from ..search.finding import part_name
from ..search.kinds import FindingKind
from ..search.record import Record
from ..search.robustness import is_firm, is_well_explained, near_misses
from ..stats.nulls.covariates import fixed_notes
from . import words
from .notes import notes
from .ranking import actors, ranked, strongest

#: From this strength on, it is worth saying that a correlation misses a pair.
_NOTABLE = 0.2
_CONSIDERED = 40


class Sentence(NamedTuple):
    topic: str
    text: str
    test: Test | None = None


def sentences(record: Record) -> list[Sentence]:
    top = strongest(record.batches[:1], _CONSIDERED)
    # What the user asked for by an option comes first.
    asked_for = list(_target(record))
    for kind in record.kinds:
        asked_for += _of_kind(record, kind)
    top = [test for test in top if test not in {sentence.test for sentence in asked_for}]
    firm = [test for test in top if is_firm(record, test)]
    # That a large cluster depends on something a little is no news.
    larger = (
        test
        for test in strongest(record.searched[1:], 10)
        if test.batch.order > 2 or test.strength >= _NOTABLE or not top
    )
    beyond = sorted(((is_firm(record, test), test) for test in larger), key=lambda judged: not judged[0])
    missed = {sentence.test: sentence for sentence in _missed_by_correlation(record, firm[:3])}
    # One of the strongest that a correlation misses is told once, in its place.
    said = [
        missed.pop(t)._replace(topic="Strongest")
        if t in missed
        else Sentence("Strongest", _relation(record, t) + ".", t)
        for t in firm[:3]
    ]
    said += missed.values()
    said += [_joint(record, test, stands) for stands, test in beyond[:2] if stands]
    if not record.n_found:
        said.append(Sentence("Nothing found", " ".join(["No dependencies were found.", *words.nothing_found(record)])))
    elif not said and not any(sentence.test for sentence in asked_for):
        said.append(Sentence("Fragile", "No finding is firm, so check each before you rely on it."))
    fragile = [test for test in top[:3] if test not in firm][: max(1, 3 - len(firm))]
    said += [Sentence("Fragile", f"{_relation(record, test)}, but {_doubt(record, test)}.", test) for test in fragile]
    said += [_joint(record, test, stands) for stands, test in beyond[:2] if not stands]
    caution = [Sentence("Caution", "The rows do not look independent, so any of this may be false.")]
    return [
        *caution * (record.rows_look_dependent and record.n_found > 0),
        *asked_for,
        *said,
        *_explained(record),
        *(Sentence("Left out", text) for text in _losses(record)),
    ]


def _target(record: Record) -> Iterator[Sentence]:
    """Yield sentences on the target's partners, the firm ones first."""
    if (target := record.settings.target) is None:
        return
    index, pairs = record.names.index(target), record.pairs
    own = ranked([pairs], "strength", True, 10, lambda _: pairs.found[(pairs.tuples[pairs.found] == index).any(1)])
    firm = [test for test in own if is_firm(record, test)][:3]
    for test in firm:
        yield Sentence("Target", _relation(record, test) + ".", test)
    if not firm:
        link = "firm " * bool(own) + "direct " * (record.skeleton is not None) + "link"
        yield Sentence("Target", f"{target} has no {link} to any one variable.")
    for test in [test for test in own if test not in firm][: 2 - min(len(firm), 2)]:
        yield Sentence("Target", f"{_relation(record, test)}, but {_doubt(record, test)}.", test)


def _of_kind(record: Record, kind: FindingKind) -> Iterator[Sentence]:
    """Yield the two strongest findings of a kind that has words of its own, or a sentence that there are none."""
    if kind.words is None:
        return
    absence = _absence(record, kind)
    if absence:
        yield Sentence(kind.words.topic, absence)
    for test in strongest(record.batches_of(kind), 2):
        names = [record.names[i] for i in actors(record, test)]
        statement = kind.words.statement(names, record.settings.target)
        doubt = "" if is_firm(record, test) else f", but {_doubt(record, test)}"
        yield Sentence(kind.words.topic, f"{statement} ({test.strength:.2f}){doubt}.", test)


def _absence(record: Record, kind: FindingKind) -> str:
    """Return the kind's own sentence that none of it was found. Return "" if some was, or if it is too soon to say."""
    batches, target = record.batches_of(kind), record.settings.target
    if kind.words is None or any(len(batch.found) for batch in batches):
        return ""
    n_tests = sum(len(batch) for batch in batches)
    if n_tests:
        return kind.words.none_found.format(target=target, pairs=counted(n_tests, "pair"))
    return kind.words.none_tested.format(target=target) if record.finished else ""


def _explained(record: Record) -> Iterator[Sentence]:
    rows = np.array(sorted(record.skeleton.explained if record.skeleton else ()), int)
    top = ranked([record.pairs], "strength", True, _CONSIDERED, lambda _: rows)
    for test in [test for test in top if is_well_explained(record, test)][:2]:
        text = f"{record.finding(test)} ({test.strength:.2f}) is explained by {words.explainers(record, test)}"
        yield Sentence("Explained", f"{text}{_proviso(record, test)}.", test)
    doubted = [Test(record.pairs, row) for row in rows.tolist()]
    doubted = [test for test in doubted if not is_well_explained(record, test)]
    if len(doubted) > len(rows) / 2:
        test = max(doubted, key=lambda test: test.strength)
        text = (
            f"{len(doubted):,} of {counted(len(rows), 'explained pair')} kept a third of the strength or more, such as "
            f"{record.finding(test)} ({test.strength:.2f}). The rows may be too few to show that they are direct."
        )
        yield Sentence("Explained", text, test)


def _proviso(record: Record, test: Test) -> str:
    """Return the words that qualify the explanation of a pair, or "" if it needs none.

    It needs them if the pair and one of the variables that explain it are together a finding of a further kind.
    With an interaction, for example, the pair is explained only on average.
    """
    partial = record.explanation(test)
    if partial is None:
        return ""
    for kind in record.kinds:
        if kind.words is None:
            continue
        for explainer in partial.given:
            triple = record.test_of(tuple(sorted([*test.parts, (explainer,)])), kind)
            if triple is not None and triple.is_finding:
                return kind.words.proviso
    return ""


def lead(record: Record) -> Test | None:
    """The finding that the summary begins with."""
    return next((sentence.test for sentence in sentences(record) if sentence.test), None)


def _relation(record: Record, test: Test) -> str:
    finding = record.finding(test)
    a, b = finding.variables
    said = {1: f"{a} and {b} rise together", -1: f"{b} falls as {a} rises", 0: f"{a} and {b} depend on each other"}
    held = "".join(f", {condition}" for condition in words.conditions(record, test))
    return f"{said[finding.direction]}{held} ({finding.strength:.2f})"


def _missed_by_correlation(record: Record, said: list[Test]) -> Iterator[Sentence]:
    if words.conditions(record):  # a plain correlation answers another question
        return
    pairs = record.pairs
    rows = np.flatnonzero(pairs.is_finding & (pairs.effects.direction == 0) & (pairs.effects.strength >= _NOTABLE))
    rows = rows[np.argsort(-pairs.effects.strength[rows])]
    ordered = np.array(record.is_ordered)
    both = ordered[pairs.tuples[rows]].all(1)
    for test in (Test(pairs, row) for row in rows[both][:5].tolist()):
        if (
            is_firm(record, test)
            and not record.held_for(test)
            and abs(r := _pearson(record, test)) < 0.5 * test.strength
        ):
            text = f"{_relation(record, test)} without rising or falling: their correlation is {r:z.2f}."
            yield Sentence("Hidden from a correlation", text.replace(" is -", " is −"), test)
            break
    # Only where a correlation matrix would have been drawn, and no label has been named yet.
    if ordered.sum() >= 2 and both.size > both.sum() and all(ordered[pairs.tuples[test.row]].all() for test in said):
        test = Test(pairs, int(rows[~both][0]))
        if is_firm(record, test):
            labels = next(record.names[i] for (i,) in test.parts if not ordered[i])
            text = f"{_relation(record, test)}. A correlation matrix leaves out {labels}, whose values have no order."
            yield Sentence("Hidden from a correlation", text, test)


def _pearson(record: Record, test: Test) -> float:
    step = max(1, record.n_samples // 50_000)
    values = np.array([record.table.variables[member[0]].columns[0].values[::step] for member in test.parts])
    values = values[:, ~np.isnan(values).any(0)]
    if not values.size:
        return 1.0
    values /= np.abs(values).max(1, keepdims=True).clip(1e-300)
    x, y = values - values.mean(1, keepdims=True)
    return float(x @ y / (np.sqrt((x @ x) * (y @ y)) or 1))


def _joint(record: Record, test: Test, firm: bool) -> Sentence:
    finding = record.finding(test)
    names = listing(map(part_name, finding.parts), quote=False, limit=8)
    smaller = "no two of them were" if finding.order == 3 else "no fewer of them were"
    text = (
        f"{names} depend on each other ({finding.strength:.2f}), as wholes"
        if finding.order == 2
        else f"{names} are dependent together ({finding.strength:.2f}), though {smaller} found to be"
    )
    return Sentence(
        "Beyond pairs", f"{text}. " + ("It is firm." if firm else f"It is fragile: {_doubt(record, test)}."), test
    )


def _doubt(record: Record, test: Test) -> str:
    if misses := near_misses(record, test):
        return f"{record.finding(misses[0])} was a near miss, and may explain it"
    finding = record.finding(test)
    if not finding.settled:
        return "other variables may explain it"
    if record.settings.how.uses_c:
        return "its statistic is under twice the critical value"
    return f"the evidence is modest (adjusted p {words.stated(finding.adjusted_pvalue, finding.is_bound)})"


def _losses(record: Record) -> Iterator[str]:
    table = record.table
    if table.n_dropped:
        rows = counted(table.n_dropped + table.n_samples, "row")
        yield f"{table.n_dropped:,} of {rows} {'was' if table.n_dropped == 1 else 'were'} dropped."
    if unused := [report.name for report in table.reports if report.why_left_out]:
        was = "was" if len(unused) == 1 else "were"
        yield f"{listing(unused, quote=False, limit=4)} {was} left out; the notes say why."
    yield from fixed_notes(record.fixed, in_time="time" in table.adjustments)
    if not record.complete:
        yield f"The search stopped at its work budget, after order {record.order_reached}."


def payload(record: Record) -> dict[str, Any]:
    """The shape is `Summary` in js/src/types.ts."""
    absences = [_absence(record, kind) for kind in record.kinds if kind.is_on_target]
    return {
        "sentences": [{"topic": s.topic, "text": s.text, "key": s.test and s.test.key} for s in sentences(record)],
        "targetRemark": " ".join(filter(None, absences)),
        "status": words.status(record),
        "notes": notes(record),
        "advice": [{"text": one.text, "action": one.action} for one in record.advice],
    }
