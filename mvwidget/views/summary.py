"""A search in a few plain sentences: the shape of the table, what is strongest, and what was left out.

A record is the frozen result of one search. It holds batches, each of which is the tests of one order (the number of
parts in a tuple). The first, `record.pairs`, has all pairs of variables. A part, or member, is a tuple of positions in
the table: `(3,)` is a variable, and `(0, 2)` is a cluster of two that are treated as one.

A finding is a test that is significant and strong enough. Only those that hold over the whole search are presented as
real, and the others are counted under "Could be chance". Sentences give a strength, from 0 to 1, in brackets, as in
"a and b rise together (0.42)". A finding is firm if it is clearly significant and nothing casts doubt on it, and
otherwise fragile. One such doubt is a near miss: a smaller tuple inside it that fell just short of significance.

The Direct structure removes each dependent pair that a few other variables explain, and `record.skeleton` is None
unless it was chosen. The sentences on a target come from its drivers. The others leave out its pairs, which can go the
other way.

This module chooses and orders the sentences. `overview` words the shape of the table, `contrasts` a pair in its own
units, and `asked_for` a target and any further kind of finding. A caveat stands in its claim's sentence, or before it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._text import counted, listing, sets_of
from .._types import Bools, Ints
from ..data.advice.advice import AdviceKind
from ..search.batches import Test
from ..search.finding import part_name
from ..search.record import Record
from ..search.robustness import FIRM, is_firm
from ..stats.nulls.covariates import fixed_notes
from . import asked_for, hub, overview, second_look, status, target, words
from .bystanders import bystanders, trending
from .contrasts import contrast
from .notes import notes
from .ranking import ranked, strongest_holding
from .sentence import Sentence, why_fragile
from .ties import Tie, TieKind, copy_chains, set_together, ties

TARGET_TOPIC = asked_for.TARGET_TOPIC
_SHAPE_TOPIC = "The table"
_TIES_TOPIC = "Tied together"

#: From this strength on, it is worth telling of a pair that a correlation misses, or of a pair of clusters.
_NOTABLE = 0.2
#: Where there are pairs to tell of, a larger set that is weaker than this is only counted.
_SLIGHT = 0.05

#: The sentences on pairs of variables are chosen from this many of the strongest.
_PAIRS_CONSIDERED = 40
#: The same for the later findings, which are those of three or more parts and those with a cluster.
_LATER_CONSIDERED = 10
#: The same for the pairs that neither rise nor fall.
_UNDIRECTED_CONSIDERED = 5
#: The summary tells of this many pairs, and of this many findings on each further topic.
_PAIRS_TOLD = 3
_OTHERS_TOLD = 2
#: It names this many pairs that only the second look finds.
_MISSED_TOLD = 4
#: So that they are not all about one variable, the last pair gives way to one with this share of its strength.
_NEARLY_AS_STRONG = 0.75
#: From this many variables on, the last pair gives way to a hub's if it has a variable that was already told of.
_WIDE = 15

#: A correlation misses a pair if its absolute value is under this share of the pair's strength.
_MISSED_SHARE = 0.5
#: A longer table is thinned for a correlation, to between this many rows and twice as many.
_CORRELATION_ROWS = 50_000


def sentences(record: Record) -> list[Sentence]:
    """Return the summary: any caution, a target, the shape of the table, the findings, and what was left out."""
    tied = ties(record)
    on_target = list(asked_for.on_target(record))
    further: list[Sentence] = []
    for kind in record.kinds:
        if kind.is_on_target:
            on_target += asked_for.of_kind(record, kind)
        else:
            further += asked_for.of_kind(record, kind)

    # These are the pairs that a sentence may be about.
    is_open = record.pairs.holds & ~target.rows_with_it(record, record.pairs)
    is_open[[tie.row for tie in tied]] = False
    for chain in copy_chains(record):
        is_open &= ~np.isin(record.pairs.tuples, chain).all(axis=1)
    reversals = _reversed(record, is_open)
    is_open[[sentence.test.row for sentence in reversals if sentence.test]] = False
    on_few_rows, rows = _on_few_rows(record, is_open, tied)
    is_open[rows] = False
    has_others = bool(tied or on_few_rows or reversals or on_target or further)
    on_pairs, the_rest = _main_findings(record, is_open, tied, has_others=has_others)

    # A tie is seldom news, so it comes after the strongest pairs.
    said = [
        *on_target,
        *_on_the_table(record, tied, on_target),
        *reversals,
        *further,
        *on_pairs,
        *_on_ties(record, tied),
        *on_few_rows,
        *the_rest,
        *_may_be_missed(record),
        *_explained(record),
        *_could_be_chance(record),
    ]
    losses = [Sentence("Left out", text) for text in _losses(record)]
    return [*_caution(record), *_with_rows_used(record, said), *losses]


def _caution(record: Record) -> Iterator[Sentence]:
    """Yield a warning if there is something to believe, and the rows seem to depend on each other."""
    if not (record.rows_look_dependent and record.n_found):
        return
    options = {advice.kind: advice.options for advice in record.questions.advice()}
    if trending(record):
        names = listing(record.names_of(trending(record)), quote=False, limit=3)
        text = (
            f"{names} all follow a trend down the rows, which alone would link them. Any other link may be false too."
        )
    elif AdviceKind.TIME in options:
        text = "Neighbouring rows are alike, as in a time series, so even a strong link can be a coincidence."
    elif AdviceKind.SUBJECT in options:
        subject = options[AdviceKind.SUBJECT]["subject"]
        text = f"Rows with the same {subject} are alike, so the evidence is overstated, and a link may be false."
    else:
        text = "Many rows repeat others, so the evidence is overstated, and a link may be false."
    yield Sentence("Caution", text)


def _with_rows_used(record: Record, said: list[Sentence]) -> list[Sentence]:
    """Add to the opening which rows the figures are for, unless that is all of them."""
    table = record.table
    caveats = []
    if table.n_dropped:
        was = "was" if table.n_dropped == 1 else "were"
        all_rows = counted(table.n_dropped + table.n_samples, "row")
        caveats.append(f"{table.n_dropped:,} of {all_rows} {was} dropped, and all of this is about the rest.")
    if table.has_gaps:
        caveats.append("Each figure is for the rows that have its variables.")
    if not caveats:
        return said
    if not said or said[0].test is not None or said[0].topic == _TIES_TOPIC:
        return [Sentence(_SHAPE_TOPIC, " ".join(caveats)), *said]
    return [said[0]._replace(text=" ".join([said[0].text, *caveats])), *said[1:]]


def _on_the_table(record: Record, tied: list[Tie], on_target: list[Sentence]) -> list[Sentence]:
    """Return the sentences on the table as a whole: its shape and its copies, or that nothing in it holds."""
    drivers = () if record.drivers is None else record.drivers.drivers
    if not (record.n_holding or drivers or record.marginal.holds.any()):
        if record.n_found:
            text = "Nothing holds over the whole search: chance alone could give what was found."
        else:
            text = " ".join(["No dependencies were found.", *words.nothing_found(record)])
        return [Sentence("Nothing found", text)]
    # The sentence on a driver names its near copies.
    told = {sentence.test for sentence in on_target}
    with_copies = [driver for driver in drivers if driver.near_copies and target.test_for(record, driver) in told]
    named = [{driver.name, *driver.near_copies} for driver in with_copies]
    texts = [
        " ".join(filter(None, [overview.shape(record), _undecided(record)])),
        overview.on_copies(record, tied, named),
    ]
    return [Sentence(_SHAPE_TOPIC, text) for text in texts if text]


def _on_ties(record: Record, tied: list[Tie]) -> list[Sentence]:
    """Return the sentences on the variables that determine others, wholly or nearly."""
    text = " ".join(filter(None, [overview.on_determined(record, tied), overview.on_loose_ties(record, tied)]))
    return [Sentence(_TIES_TOPIC, text)] if text else []


def _on_few_rows(record: Record, is_open: Bools, tied: list[Tie]) -> tuple[list[Sentence], list[int]]:
    """Return any sentence on the strongest firm pairs that rest on a handful of rows, and their rows in the batch."""
    rare: list[Test] = []
    n_others = 0
    for test in _distinct_pairs(record, is_open, tied):
        if n_others == _PAIRS_TOLD:
            break
        if not is_firm(record, test):
            continue
        if contrast(record, test).few_rows:
            rare.append(test)
        else:
            n_others += 1
    if not rare:
        return [], []
    text = f"{_relation(record, rare[0])}."
    if len(rare) > 1:
        text += f" At least {counted(len(rare) - 1, 'more pair rests', 'more pairs rest')} on a handful of rows."
    return [Sentence(_TIES_TOPIC, text)], [test.row for test in rare]


def _distinct_pairs(record: Record, is_open: Bools, tied: list[Tie]) -> list[Test]:
    """Return the strongest of the open pairs, without those that repeat a stronger one.

    A pair repeats another if it has a copy in a variable's place, or the same variable cut into ranges. Pairs with a
    bystander, and two settings of one treatment, are returned only if there are no others.
    """
    original = {i: chain[0] for chain in copy_chains(record) for i in chain}
    for tie in tied:
        if tie.kind in (TieKind.RANGES, TieKind.THRESHOLD):
            original.setdefault(tie.other, original.get(tie.source, tie.source))
    pairs: dict[frozenset[int], Test] = {}
    rows = np.flatnonzero(is_open)
    plain = rows[~np.isin(record.pairs.tuples[rows], bystanders(record)).any(axis=1)]
    for settings in set_together(record, tied):
        plain = plain[~np.isin(record.pairs.tuples[plain], list(settings)).all(axis=1)]
    for test in _strongest_pairs(record, plain if len(plain) else rows, _PAIRS_CONSIDERED):
        pairs.setdefault(frozenset(original.get(i, i) for (i,) in test.parts), test)
    return list(pairs.values())


def _strongest_to_tell(record: Record, pairs: list[Test]) -> list[Test]:
    """Choose a few of these pairs, which come strongest first: firm ones, and undecided ones at the top."""
    told: list[Test] = []
    for place, test in enumerate(pairs):
        if len(told) == _PAIRS_TOLD:
            shared = set.intersection(*(set(one.parts) for one in told))
            if not shared or test.strength < _NEARLY_AS_STRONG * told[-1].strength:
                break
            if shared.isdisjoint(test.parts) and is_firm(record, test) and not contrast(record, test).few_rows:
                return [*told[:-1], test]
        elif is_firm(record, test) or (place < _PAIRS_TOLD and _is_only_undecided(record, test)):
            told.append(test)
    return told


def _is_only_undecided(record: Record, test: Test) -> bool:
    """Return whether a pair is clearly dependent on enough rows, and Direct could not decide whether it is direct."""
    finding = record.finding(test)
    return not finding.settled and finding.adjusted_pvalue <= FIRM and not contrast(record, test).few_rows


def _main_findings(
    record: Record, is_open: Bools, tied: list[Tie], *, has_others: bool
) -> tuple[list[Sentence], list[Sentence]]:
    """Return the sentences on the strongest firm pairs, and those on the fragile ones and on larger sets.

    `is_open` says which pairs may be told of, and `has_others` whether the summary tells of anything else.
    """
    pairs = _distinct_pairs(record, is_open, tied)
    strongest = _strongest_to_tell(record, pairs)
    # A fragile pair is told only if it is among the `_PAIRS_TOLD` strongest of all. Such pairs get the places that the
    # others leave, and at least one place.
    n_places = max(1, _PAIRS_TOLD - len(strongest))
    untold = [test for test in pairs[:_PAIRS_TOLD] if test not in strongest]
    fragile_pairs = [test for test in untold if not is_firm(record, test)][:n_places]

    link = hub.strongest_link(record, is_open, [*strongest, *pairs[:_PAIRS_TOLD]]) if strongest else None
    openings = dict.fromkeys(strongest, "")
    if link is not None:
        *earlier, last = strongest
        is_repetitive = len(strongest) == _PAIRS_TOLD and any(set(last.parts) & set(test.parts) for test in earlier)
        if is_repetitive and len(record.names) >= _WIDE:
            del openings[last]
        openings[link.test] = f"{record.names[link.variable]} has {link.n_links:,} links, and this is its strongest. "

    missed = {sentence.test: sentence for sentence in _missed_by_correlation(record, is_open, list(openings))}
    # One of the strongest that a correlation misses is told once, in its place.
    said = [
        Sentence("Strongest", opening + (missed.pop(test).text if test in missed else _on_pair(record, test)), test)
        for test, opening in openings.items()
    ]
    fragile = [Sentence("Fragile", _on_pair(record, test), test) for test in fragile_pairs]
    n_untold = int(np.count_nonzero(is_open)) - len(said) - len(missed) - len(fragile)
    closing = [f"{counted(n_untold, 'more pair holds', 'more pairs hold')}."] if n_untold else []
    if said:
        said.append(Sentence("Strongest", " ".join([*closing, "Strengths, in brackets, run from 0 to 1."])))
    elif closing:
        fragile.append(Sentence("Fragile", closing[0]))

    later = _later_findings(record, has_pairs=bool(pairs))
    has_firm = said or any(sentence.test and is_firm(record, sentence.test) for sentence in later)
    if (fragile or later) and not has_firm and not has_others:
        fragile.insert(0, Sentence("Fragile", "No finding is firm, so check each before you rely on it."))
    return [*said, *missed.values()], (later + fragile if has_firm else fragile + later)


def _later_findings(record: Record, *, has_pairs: bool) -> list[Sentence]:
    """Return the sentences on a few findings beyond pairs of variables, the firm ones first, and a count of the rest.

    `has_pairs` says whether there are pairs to tell of.
    """
    # `searched` has the batches that test for dependence, without those of further kinds.
    batches = record.searched[1:]
    firm, fragile = [], []
    for test in strongest_holding(batches, _LATER_CONSIDERED):
        if target.is_in(record, test):  # The drivers speak for it, and the picture leaves it out.
            continue
        # After the first batch, a test of order 2 includes a cluster. A weak one adds little to the pairs of variables.
        if has_pairs and test.strength < (_NOTABLE if test.batch.order == 2 else _SLIGHT):
            continue
        if is_firm(record, test):
            firm.append(test)
        else:
            fragile.append(test)
    said = [_joint(record, test, firm=test in firm) for test in [*firm, *fragile][:_OTHERS_TOLD]]
    n_untold = -len(said)
    for batch in batches:
        if batch.holds.any():
            n_untold += int(np.count_nonzero(batch.holds & ~target.rows_with_it(record, batch)))
    if n_untold:
        which = "more" if said else "weak"
        count = counted(n_untold, f"{which} finding holds", f"{which} findings hold")
        said.append(Sentence("Beyond pairs", f"{count} among three or more variables."))
    return said


def _may_be_missed(record: Record) -> Iterator[Sentence]:
    """Yield a sentence on the pairs that only the second look finds."""
    pairs = second_look.missed_pairs(record)
    if pairs:
        them = "it" if len(pairs) == 1 else "them"
        text = f"A plainer test, on ranks and shares, points to {second_look.listed(record, pairs, _MISSED_TOLD)}."
        yield Sentence("Worth a second look", f"{text} The search did not confirm {them}.")


def _could_be_chance(record: Record) -> Iterator[Sentence]:
    """Yield a sentence that counts the structure's findings that do not hold, apart from those with a target.

    If nothing holds and a pair is among them, it names the most significant one, which is the likeliest to be real.
    """
    doubtful = {}
    for batch in record.searched:
        rows = batch.found[~batch.holds[batch.found]]
        doubtful[batch] = rows[~target.rows_with_it(record, batch)[rows]] if len(rows) else rows
    count = sum(map(len, doubtful.values()))
    if not count:
        return
    noun = "more finding" if record.n_holding else "finding"
    text = f"{counted(count, noun)} could be chance, given how many tests were made"
    if not record.n_holding:
        for test in ranked([record.pairs], "pvalue", descending=False, count=1, among=doubtful.__getitem__):
            pair = ", ".join([str(record.finding(test)), *words.conditions(record, test)])
            text += f": {pair}" if count == 1 else f", such as {pair}"
    yield Sentence("Could be chance", f"{text}.")


def _reversed(record: Record, is_open: Bools) -> list[Sentence]:
    """Return sentences on the strongest firm pairs whose direction turns round when others are held fixed."""
    if record.skeleton is None:
        return []
    turns = record.pairs.effects.direction * record.marginal.effects.direction < 0
    pairs = _strongest_pairs(record, np.flatnonzero(is_open & turns), len(turns))
    pairs = [test for test in pairs if record.is_reversed(test) and is_firm(record, test)]
    said = [Sentence("Reversed", words.reversal(record, test), test) for test in pairs[:_OTHERS_TOLD]]
    if len(pairs) > len(said):
        more = counted(len(pairs) - len(said), "more pair turns", "more pairs turn")
        said.append(Sentence("Reversed", f"{more} round."))
    return said


def _on_pair(record: Record, test: Test) -> str:
    """Return the sentences on a pair of variables: with its figures if it is firm, and otherwise with its caveat."""
    if is_firm(record, test):
        text = f"{_relation(record, test)}."
    else:
        text = f"{_relation(record, test, with_figures=False)}, but {why_fragile(record, test)}."
    return text + _against_correlation(record, test)


def _against_correlation(record: Record, test: Test) -> str:
    """Return a further sentence if the plain correlation of two numbers goes against their direction, or else ""."""
    direction = test.batch.effects.direction[test.row]
    are_numbers = all(record.table.variables[i].kind == "numeric" for (i,) in test.parts)
    if contrast(record, test).turns:
        return ""
    if not (direction and are_numbers) or words.conditions(record, test) or "subject" in record.table.adjustments:
        return ""
    correlation = round(_pearson(record, test), 2)
    if correlation * direction >= 0:
        return ""
    number = f"{correlation:+.2f}".replace("-", "−")
    return f" The direction is by ranks: their plain correlation is {number}."


def _relation(record: Record, test: Test, *, with_figures: bool = True) -> str:
    """Return a clause on a pair of variables, such as "a and b rise together, given c (0.42)", with any figures."""
    claim, figures, few_rows, *_ = contrast(record, test)
    clause = f"{', '.join([claim, *words.conditions(record, test)])} ({test.strength:.2f})"
    if few_rows:
        return f"{clause}: {few_rows}"
    if not (figures and with_figures):
        return clause
    # In the Direct structure, a reader expects others to be held fixed.
    return f"{clause}: {figures}" if record.skeleton is None else f"{clause}: with nothing held fixed, {figures}"


def _strongest_pairs(record: Record, rows: Ints, count: int) -> list[Test]:
    """Return the `count` strongest tests among these rows of the batch of pairs."""
    # `among` is called with each batch to get its rows, and here there is only one batch.
    return ranked([record.pairs], "strength", descending=True, count=count, among=lambda _: rows)


def _explained(record: Record) -> Iterator[Sentence]:
    """Yield sentences on the strongest pairs that Direct explained, and a count of the rest."""
    if record.skeleton is None:
        return
    # Direct and the drivers hold different variables fixed, and can disagree. The drivers then have the last word.
    at_target = target.pairs(record)
    drivers = () if record.drivers is None else record.drivers.drivers
    rows = record.skeleton.explained.keys() - {at_target[driver.index].row for driver in drivers if driver.acts_alone}
    holding = np.array([row for row in sorted(rows) if record.marginal.holds[row]], int)
    for test in _strongest_pairs(record, holding, _OTHERS_TOLD):
        text = f"{record.finding(test)} ({test.strength:.2f}) is explained by {words.explainers(record, test)}"
        yield Sentence("Explained", f"{text}{_proviso(record, test)}.", test)
    if len(holding) > _OTHERS_TOLD:
        more = counted(len(holding) - _OTHERS_TOLD, "more pair is", "more pairs are")
        yield Sentence("Explained", f"{more} explained.")


def _undecided(record: Record) -> str:
    """Return a warning if the Direct structure left most of its lines undecided, and otherwise ""."""
    if record.skeleton is None:
        return ""
    drawn = target.as_drawn(record).pairs
    n_undecided = sum(not drawn.columns["settled"][row] for row in record.skeleton.doubts if drawn.holds[row])
    n_lines = int(np.count_nonzero(drawn.holds))
    if n_undecided <= n_lines / 2:
        return ""
    return (
        f"{n_undecided:,} of {counted(n_lines, 'line')} {'is' if n_undecided == 1 else 'are'} undecided, and dotted "
        "in the graph: the rows cannot tell whether such a line is direct."
    )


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


def _missed_by_correlation(record: Record, is_open: Bools, told: list[Test]) -> Iterator[Sentence]:
    """Yield up to two sentences on firm pairs that a correlation matrix would miss.

    One is on two ordered variables whose relation neither rises nor falls. The other is on a pair with a variable
    whose values have no order. `is_open` says which pairs may be told of, and `told` has those that are anyway.
    """
    # If the tests allow for covariates or for time, a plain correlation answers another question.
    if words.conditions(record):
        return
    topic = "Hidden from a correlation"
    pairs = record.pairs
    rows = np.flatnonzero(is_open & (pairs.effects.direction == 0) & (pairs.effects.strength >= _NOTABLE))
    rows = rows[~np.isin(pairs.tuples[rows], bystanders(record)).any(axis=1)]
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
            text = f"{_relation(record, test, with_figures=False)}, though their correlation is only {number}."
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
    return record.questions.remembered(f"correlation {test.parts}", lambda: _correlation(record, test))


def _correlation(record: Record, test: Test) -> float:
    """Work out what `_pearson` returns."""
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
    held = "".join(f", {phrase}" for phrase in words.conditions(record))
    if finding.order == 2:
        text = f"{names} depend on each other{held} ({finding.strength:.2f}), as wholes."
    else:
        subsets = "no two of them" if finding.order == 3 else "no fewer of them"
        text = f"{names} are dependent together{held} ({finding.strength:.2f}), though {subsets} were found to be."
    verdict = "It is firm." if firm else f"It is fragile: {why_fragile(record, test)}."
    return Sentence("Beyond pairs", f"{text} {verdict}", test)


def _losses(record: Record) -> Iterator[str]:
    """Yield a sentence on each thing that was not searched.

    These are unused columns, variables that the covariates determine, and orders past the budget.
    """
    table = record.table
    unused = [report.name for report in table.reports if report.why_left_out]
    if unused:
        was = "was" if len(unused) == 1 else "were"
        yield f"{listing(unused, quote=False, limit=4)} {was} left out; the notes say why."
    yield from fixed_notes(record.fixed, in_time="time" in table.adjustments)
    if not record.complete:  # The budget cut it short. That differs from `finished`, which says that it has ended.
        yield f"To save time, the search stopped after {sets_of(record.order_reached)}."


def payload(record: Record) -> dict[str, Any]:
    """Return the sentences, status, notes and advice for the browser. The shape is `Summary` in js/src/types.ts.

    "targetRemark" says which kinds of finding about the target were not found. The "kind" of a piece of advice is what
    it is about, and its "action" is the label of the button that applies it.
    """
    absences = [asked_for.absence(record, kind) for kind in record.kinds if kind.is_on_target]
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
