"""A search in a few plain sentences: what is strongest, what a correlation misses, what is firm, and what was left out.

A record is the frozen result of one search. It holds batches, each of which is the tests of one order (the number of
parts in a tuple). The first, `record.pairs`, has all pairs of variables. A part, or member, is a tuple of positions in
the table: `(3,)` is a variable, and `(0, 2)` is a cluster of two that are treated as one.

A finding is a test that is significant and strong enough. Sentences give its strength, from 0 to 1, in brackets, as in
"a and b rise together (0.42)". A finding is firm if it is clearly significant and nothing casts doubt on it, and
otherwise fragile. One such doubt is a near miss: a smaller tuple inside it that fell just short of significance.

The usual kind of finding is dependence. Any other, such as an interaction, is called a further kind, and brings its own
phrases in `kind.words`, which is None for dependence. A target is an outcome that the user named. The Direct structure
removes each dependent pair that a few other variables explain, and `record.skeleton` is None unless it was chosen.

The sentences on a target come from its drivers. The others leave out its pairs, which can go the other way.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._text import counted, listing
from .._types import Ints
from ..search.batches import Test
from ..search.finding import part_name
from ..search.kinds import FindingKind
from ..search.record import Record
from ..search.robustness import is_firm, near_misses
from ..stats.nulls.covariates import fixed_notes
from . import driver_words, lags, status, target, words
from .notes import notes
from .ranking import actors, ranked, strongest

TARGET_TOPIC = "Target"

#: From this strength on, it is worth telling of a pair that a correlation misses, or of a pair of clusters.
_NOTABLE = 0.2

#: The sentences on pairs of variables are chosen from this many of the strongest.
_PAIRS_CONSIDERED = 40
#: The same for the later findings, which are those of three or more parts and those with a cluster.
_LATER_CONSIDERED = 10
#: The same for the pairs that neither rise nor fall.
_UNDIRECTED_CONSIDERED = 5
#: The summary tells of this many pairs, and of this many findings on each further topic.
_PAIRS_TOLD = 3
_OTHERS_TOLD = 2
#: It gives the effects of this many of a target's drivers, and the names of this many more.
_DRIVERS_TOLD = 4
_DRIVERS_NAMED = 10

#: How a follower answers its leader, by their direction.
_SEQUELS = {1: ": a rise is followed by a rise", -1: ": a rise is followed by a fall", 0: ""}

#: A correlation misses a pair if its absolute value is under this share of the pair's strength.
_MISSED_SHARE = 0.5
#: A longer table is thinned for a correlation, to between this many rows and twice as many.
_CORRELATION_ROWS = 50_000


class Sentence(NamedTuple):
    """One statement of the summary, under a topic such as "Strongest", with the test that it is about, if any."""

    topic: str
    text: str
    test: Test | None = None


def sentences(record: Record) -> list[Sentence]:
    """Return the summary: any caution, what was asked for, the main findings, and what was explained or left out."""
    caution = []
    if record.rows_look_dependent and record.n_found:
        caution.append(Sentence("Caution", "The rows do not look independent, so any of this may be false."))
    asked_for = list(_target(record))
    for kind in record.kinds:
        asked_for += _of_kind(record, kind)
    told = {sentence.test for sentence in asked_for if sentence.test is not None}
    reversals = list(_reversed(record, told))
    findings = _main_findings(record, told | {sentence.test for sentence in reversals if sentence.test is not None})
    losses = [Sentence("Left out", text) for text in _losses(record)]
    return [*caution, *asked_for, *findings, *reversals, *_explained(record), *losses]


def _pairs_considered(record: Record) -> list[Test]:
    """Return the strongest dependent pairs, apart from those with a target."""
    found = record.pairs.found
    return _strongest_pairs(record, found[~target.rows_with_it(record, record.pairs)[found]], _PAIRS_CONSIDERED)


def _main_findings(record: Record, told: set[Test]) -> list[Sentence]:
    """Return the sentences on the strongest findings, with the firm before the fragile. Pairs in `told` are skipped."""
    pairs = [test for test in _pairs_considered(record) if test not in told]
    firm_pairs = [test for test in pairs if is_firm(record, test)]
    # A fragile pair is told only if it is among the `_PAIRS_TOLD` strongest of all. Such pairs get the places that the
    # firm ones leave, and at least one place.
    n_places = max(1, _PAIRS_TOLD - len(firm_pairs))
    fragile_pairs = [test for test in pairs[:_PAIRS_TOLD] if test not in firm_pairs][:n_places]
    firm_later, fragile_later = _later_findings(record, has_pairs=bool(pairs))

    said = _on_firm_pairs(record, firm_pairs[:_PAIRS_TOLD])
    said += [_joint(record, test, firm=True) for test in firm_later]
    if not record.n_found and not told:
        said.append(Sentence("Nothing found", " ".join(["No dependencies were found.", *words.nothing_found(record)])))
    elif not said and not told and (record.drivers is None or fragile_pairs or fragile_later):
        said.append(Sentence("Fragile", "No finding is firm, so check each before you rely on it."))
    for test in fragile_pairs:
        said.append(Sentence("Fragile", f"{_relation(record, test)}, but {_doubt(record, test)}.", test))
    said += [_joint(record, test, firm=False) for test in fragile_later]
    return said


def _later_findings(record: Record, *, has_pairs: bool) -> tuple[list[Test], list[Test]]:
    """Choose the few findings beyond pairs of variables to tell of, and return the firm ones and the fragile ones.

    A fragile one is chosen only where the firm ones leave a place. `has_pairs` says whether there are pairs to tell of.
    """
    firm = []
    fragile = []
    # `searched` has the batches that test for dependence, without those of further kinds.
    for test in strongest(record.searched[1:], _LATER_CONSIDERED):
        if target.is_in(record, test):  # The drivers speak for it, and the picture leaves it out.
            continue
        # After the first batch, a test of order 2 includes a cluster. A weak one adds little to the pairs of variables.
        if has_pairs and test.batch.order == 2 and test.strength < _NOTABLE:
            continue
        if is_firm(record, test):
            firm.append(test)
        else:
            fragile.append(test)
    firm = firm[:_OTHERS_TOLD]
    return firm, fragile[: _OTHERS_TOLD - len(firm)]


def _on_firm_pairs(record: Record, pairs: list[Test]) -> list[Sentence]:
    """Return a sentence for each of these pairs, and then add any on other pairs that a correlation would miss."""
    missed = {sentence.test: sentence for sentence in _missed_by_correlation(record, pairs)}
    said = []
    for test in pairs:
        # One of the strongest that a correlation misses is told once, in its place.
        text = missed.pop(test).text if test in missed else f"{_relation(record, test)}."
        said.append(Sentence("Strongest", text, test))
    return [*said, *missed.values()]


def _target(record: Record) -> Iterator[Sentence]:
    """Yield sentences on the target's drivers: how much they explain, the most important, and the names of the rest."""
    found = record.drivers
    if found is None:
        return
    opening = [driver_words.overview(record, found), driver_words.caveat(found)]
    related = [record.finding(test).variables for test in target.related(record)]
    if related and not found.drivers:
        names = [name for pair in related for name in pair if name != found.target]
        opening.append(f"Taken alone, it is related to {listing(names, quote=False, limit=4)}.")
    yield Sentence(TARGET_TOPIC, " ".join(filter(None, opening)))

    pairs = target.pairs(record)
    told: list[Test] = []
    untold = []
    for driver in found.drivers:
        test = target.test_for(record, driver)
        if test in told:  # It acts only in an interaction, whose sentence has named it.
            continue
        if len(told) == _DRIVERS_TOLD:
            untold.append(driver.name)
            continue
        told.append(test)
        said = [
            driver_words.statement(found, driver),
            driver_words.reversal(driver, target.direction_alone(record, pairs[driver.index])),
            driver_words.near_copies(driver),
        ]
        yield Sentence(TARGET_TOPIC, " ".join(filter(None, said)), test)
    if untold:
        more = counted(len(untold), "more driver")
        yield Sentence(TARGET_TOPIC, f"It has {more}: {listing(untold, quote=False, limit=_DRIVERS_NAMED)}.")


def _strongest_pairs(record: Record, rows: Ints, count: int) -> list[Test]:
    """Return the `count` strongest tests among these rows of the batch of pairs."""
    # `among` is called with each batch to get its rows, and here there is only one batch.
    return ranked([record.pairs], "strength", descending=True, count=count, among=lambda _: rows)


def _of_kind(record: Record, kind: FindingKind) -> Iterator[Sentence]:
    """Yield the strongest findings of a further kind, such as interactions, or a sentence that there are none."""
    if kind.words is None:
        return
    absence = _absence(record, kind)
    if absence:
        yield Sentence(kind.words.topic, absence)
    # A finding on the target that makes no drivers could be chance, and is only counted.
    pictured = target.as_drawn(record)
    batches = pictured.batches_of(kind)
    n_untold = sum(len(batch.found) for batch in batches)
    told = strongest(batches, _PAIRS_TOLD if kind.is_lagged else _OTHERS_TOLD)
    n_untold -= len(told)
    for drawn in told:
        test = target.original(record, pictured, drawn)
        # The actors are the test's variables other than the target, in the order in which the statement names them.
        names = [record.names[i] for i in actors(record, test)]
        statement = kind.words.statement(names, record.settings.target)
        if kind.is_lagged:
            statement += _lag_clause(record, test)
        doubt = "" if is_firm(record, test) else f", but {_doubt(record, test)}"
        yield Sentence(kind.words.topic, f"{statement} ({test.strength:.2f}){doubt}.", test)
    closing = [f"{counted(n_untold, 'weaker one was', 'weaker ones were')} found too."] if n_untold else []
    n_doubtful = sum(test.batch.kind is kind for test in target.other_findings(record))
    if n_doubtful:
        more = "more " if told else ""
        closing.append(f"{counted(n_doubtful, f'{more}{kind.words.label}')} could be chance.")
    if kind.is_lagged and told:
        closing.append("Leading is not causing.")
    if closing:
        yield Sentence(kind.words.topic, " ".join(closing))


def _lag_clause(record: Record, test: Test) -> str:
    """Return what follows "a leads b", as in " by 2 days, given c: a rise is followed by a fall"."""
    finding = record.finding(test)
    clause = f" by {lags.span(record, finding.lag)}"
    if finding.given:
        clause += f", given {listing(finding.given, quote=False, limit=3)}"
    return clause + _SEQUELS[finding.direction]


def _absence(record: Record, kind: FindingKind) -> str:
    """Return the kind's own sentence that none of it was found. Return "" if some was.

    If none was even tested, that is said only once the search has ended.
    """
    batches, name = record.batches_of(kind), record.settings.target
    makes_drivers = any(test.batch.kind is kind for test in target.interactions(record))
    if kind.words is None or makes_drivers or any(len(batch.found) for batch in batches):
        return ""
    n_tests = sum(batch.n_covered for batch in batches[:1])
    if n_tests:
        pairs = counted(n_tests, "ordered pair" if kind.is_lagged else "pair")
        return kind.words.none_found.format(target=name, pairs=pairs)
    return kind.words.none_tested.format(target=name) if record.finished else ""


def _reversed(record: Record, told: set[Test]) -> Iterator[Sentence]:
    """Yield the strongest firm pairs whose direction turns round when others are held fixed, unless they are told."""
    pairs = [test for test in _pairs_considered(record) if test not in told]
    pairs = [test for test in pairs if record.is_reversed(test) and is_firm(record, test)]
    for test in pairs[:_OTHERS_TOLD]:
        yield Sentence("Reversed", words.reversal(record, test), test)


def _explained(record: Record) -> Iterator[Sentence]:
    """Yield sentences on the strongest pairs that Direct explained, and a warning if most lines are undecided."""
    if record.skeleton is None:
        return
    # Direct and the drivers hold different variables fixed, and can disagree. The drivers then have the last word.
    at_target = target.pairs(record)
    drivers = () if record.drivers is None else record.drivers.drivers
    rows = record.skeleton.explained.keys() - {at_target[driver.index].row for driver in drivers if driver.acts_alone}
    for test in _strongest_pairs(record, np.array(sorted(rows), int), _OTHERS_TOLD):
        text = f"{record.finding(test)} ({test.strength:.2f}) is explained by {words.explainers(record, test)}"
        yield Sentence("Explained", f"{text}{_proviso(record, test)}.", test)

    drawn = target.as_drawn(record).pairs
    n_undecided = sum(not drawn.columns["settled"][row] for row in record.skeleton.doubts if drawn.is_finding[row])
    n_lines = len(drawn.found)
    if n_undecided > n_lines / 2:
        text = (
            f"The rows cannot tell whether {n_undecided:,} of {counted(n_lines, 'line')} are direct. Those are dotted."
        )
        yield Sentence("Undecided", text)


def _proviso(record: Record, test: Test) -> str:
    """Return the words that qualify the explanation of a pair, or "" if it needs none.

    It needs them if the pair and one of the variables that explain it are together a finding of a further kind.
    With an interaction, for example, the pair is explained only on average, and the words are ", but for their
    interaction".
    """
    partial = record.explanation(test)
    if partial is None:
        return ""
    for kind in record.kinds:
        if kind.words is None:
            continue
        for explainer in partial.given:
            # A test is looked up by its parts in ascending order: here the pair's two, and the explaining variable.
            triple = record.test_of(tuple(sorted([*test.parts, (explainer,)])), kind)
            if triple is not None and triple.is_finding:
                return kind.words.proviso
    return ""


def lead(record: Record) -> Test | None:
    """Return the first test that the summary tells of, or None if it tells of none."""
    return next((sentence.test for sentence in sentences(record) if sentence.test), None)


def _relation(record: Record, test: Test) -> str:
    """Return a clause on a pair of variables, such as "a and b rise together, given c (0.42)"."""
    finding = record.finding(test)
    a, b = finding.variables
    if finding.direction > 0:
        relation = f"{a} and {b} rise together"
    elif finding.direction < 0:
        relation = f"{b} falls as {a} rises"
    else:
        relation = f"{a} and {b} depend on each other"
    clause = ", ".join([relation, *words.conditions(record, test)])
    return f"{clause} ({finding.strength:.2f})"


def _missed_by_correlation(record: Record, told: list[Test]) -> Iterator[Sentence]:
    """Yield up to two sentences on firm pairs that a correlation matrix would miss.

    One is on two ordered variables whose relation neither rises nor falls. The other is on a pair with a variable
    whose values have no order. `told` has the pairs that the summary tells of anyway.
    """
    # If the tests allow for covariates or for time, a plain correlation answers another question.
    if words.conditions(record):
        return
    topic = "Hidden from a correlation"
    pairs = record.pairs
    rows = np.flatnonzero(pairs.is_finding & (pairs.effects.direction == 0) & (pairs.effects.strength >= _NOTABLE))
    rows = rows[~target.rows_with_it(record, pairs)[rows]]
    rows = rows[np.argsort(-pairs.effects.strength[rows])]
    is_ordered = np.array(record.is_ordered)
    both_ordered = is_ordered[pairs.tuples[rows]].all(1)

    for row in rows[both_ordered][:_UNDIRECTED_CONSIDERED].tolist():
        test = Test(pairs, row)
        # `held_for` names any variables that Direct held fixed for this pair alone. Its strength is then conditional,
        # and cannot be compared with a plain correlation.
        if not is_firm(record, test) or record.held_for(test):
            continue
        correlation = _pearson(record, test)
        if abs(correlation) < _MISSED_SHARE * test.strength:
            # The "z" turns −0.00 into 0.00.
            number = f"{correlation:z.2f}".replace("-", "−")
            text = f"{_relation(record, test)} without rising or falling: their correlation is {number}."
            yield Sentence(topic, text, test)
            break

    # The second sentence needs two ordered variables, or there would be no correlation matrix to speak of. It is left
    # out if a pair in `told` already has a variable without order.
    with_unordered = rows[~both_ordered]
    told_only_ordered = all(is_ordered[pairs.tuples[test.row]].all() for test in told)
    if len(with_unordered) and is_ordered.sum() >= 2 and told_only_ordered:
        test = Test(pairs, int(with_unordered[0]))
        if is_firm(record, test):
            name = next(record.names[i] for (i,) in test.parts if not is_ordered[i])
            text = f"{_relation(record, test)}. A correlation matrix leaves out {name}, whose values have no order."
            yield Sentence(topic, text, test)


def _pearson(record: Record, test: Test) -> float:
    """Return Pearson's correlation of a pair of variables on their complete rows, or 0 if either is constant there.

    With no complete row it returns 1, so that the pair is not said to be missed by a correlation.
    """
    step = max(1, record.n_samples // _CORRELATION_ROWS)
    # A variable can be a vector of several columns, but an ordered one has a single column.
    values = np.array([record.table.variables[member[0]].columns[0].values[::step] for member in test.parts])
    values = values[:, ~np.isnan(values).any(0)]
    if not values.size:
        return 1.0
    # Scale each variable to at most 1, so that its squares cannot overflow. The floor guards against all zeros.
    values /= np.abs(values).max(1, keepdims=True).clip(min=1e-300)
    x, y = values - values.mean(1, keepdims=True)
    norms = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / norms) if norms else 0.0


def _joint(record: Record, test: Test, *, firm: bool) -> Sentence:
    """Return the sentence on a finding of three or more members, or on a pair that includes a cluster."""
    finding = record.finding(test)
    names = listing(map(part_name, finding.parts), quote=False, limit=8)
    if finding.order == 2:
        text = f"{names} depend on each other ({finding.strength:.2f}), as wholes."
    else:
        subsets = "no two of them" if finding.order == 3 else "no fewer of them"
        text = f"{names} are dependent together ({finding.strength:.2f}), though {subsets} were found to be."
    verdict = "It is firm." if firm else f"It is fragile: {_doubt(record, test)}."
    return Sentence("Beyond pairs", f"{text} {verdict}", test)


def _doubt(record: Record, test: Test) -> str:
    """Return a clause that says why a fragile finding is not firm."""
    misses = near_misses(record, test)
    if misses:
        return f"{record.finding(misses[0])} was a near miss, and may explain it"
    finding = record.finding(test)
    if not finding.settled:
        doubt = record.doubt(test)
        names = "other variables" if doubt is None else listing(record.names_of(doubt.test.given), quote=False)
        return f"{names} may explain it"
    if record.settings.how.uses_c:
        return "its statistic is under twice the critical value"
    return f"the evidence is modest (adjusted p {words.stated(finding.adjusted_pvalue, finding.is_bound)})"


def _losses(record: Record) -> Iterator[str]:
    """Yield a sentence on each thing that was not searched.

    These are dropped rows, unused columns, variables that the covariates determine, and orders past the budget.
    """
    table = record.table
    if table.n_dropped:
        all_rows = counted(table.n_dropped + table.n_samples, "row")
        was = "was" if table.n_dropped == 1 else "were"
        yield f"{table.n_dropped:,} of {all_rows} {was} dropped."
    unused = [report.name for report in table.reports if report.why_left_out]
    if unused:
        was = "was" if len(unused) == 1 else "were"
        yield f"{listing(unused, quote=False, limit=4)} {was} left out; the notes say why."
    yield from fixed_notes(record.fixed, in_time="time" in table.adjustments)
    if not record.complete:  # The budget cut it short. That differs from `finished`, which says that it has ended.
        yield f"The search stopped at its work budget, after order {record.order_reached}."


def payload(record: Record) -> dict[str, Any]:
    """Return the sentences, status, notes and advice for the browser. The shape is `Summary` in js/src/types.ts.

    "targetRemark" says which kinds of finding about the target were not found. The "kind" of a piece of advice is what
    it is about, and its "action" is the label of the button that applies it.
    """
    absences = [_absence(record, kind) for kind in record.kinds if kind.is_on_target]
    if record.settings.target is not None and not record.finished:
        absences.insert(0, "Its drivers come at the end of the search.")
    entries = []
    for topic, text, test in sentences(record):
        entries.append({"topic": topic, "text": text, "key": None if test is None else test.key})
    return {
        "sentences": entries,
        "targetRemark": " ".join(filter(None, absences)),
        "status": status.phrases(record),
        "notes": notes(record),
        "advice": [{"kind": one.kind.value, "text": one.text, "action": one.action} for one in record.advice],
    }
