"""The summary's sentences on what the user asked for: a target's drivers, and any further kind of finding.

The usual kind of finding is dependence. Any other, such as an interaction or a lead, is called a further kind, and
brings its own phrases in `kind.words`, which is None for dependence.
"""

from collections.abc import Iterator

import numpy as np

from .._text import counted, listing
from ..search.batches import Test
from ..search.kinds import FindingKind
from ..search.record import Record
from ..search.robustness import is_firm
from . import driver_words, lags, target
from .ranking import actors, strongest_holding
from .sentence import Sentence, why_fragile

TARGET_TOPIC = "Target"

#: The summary gives the effects of this many of a target's drivers, and the names of this many more.
_DRIVERS_TOLD = 4
_DRIVERS_NAMED = 10
#: It tells of this many leads, and of this many findings of any other kind.
_LEADS_TOLD = 3
_OTHERS_TOLD = 2

#: How a follower answers its leader, by their direction.
_SEQUELS = {1: ": a rise is followed by a rise", -1: ": a rise is followed by a fall", 0: ""}


def on_target(record: Record) -> Iterator[Sentence]:
    """Yield sentences on the target's drivers: how much they explain, the most important, and the names of the rest."""
    found = record.drivers
    if found is None:
        return
    opening = [driver_words.overview(record, found), driver_words.caveat(found)]
    related = [record.finding(test).variables for test in target.related(record) if record.marginal.holds[test.row]]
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
            driver_words.tied(record, found, driver),
        ]
        yield Sentence(TARGET_TOPIC, " ".join(filter(None, said)), test)
    if untold:
        more = counted(len(untold), "more driver")
        yield Sentence(TARGET_TOPIC, f"It has {more}: {listing(untold, quote=False, limit=_DRIVERS_NAMED)}.")


def of_kind(record: Record, kind: FindingKind) -> Iterator[Sentence]:
    """Yield the strongest findings of a further kind, such as interactions, or a sentence that there are none."""
    if kind.words is None:
        return
    none_found = absence(record, kind)
    if none_found:
        yield Sentence(kind.words.topic, none_found)
    # A finding on the target that makes no drivers could be chance, and is only counted.
    pictured = target.as_drawn(record)
    batches = pictured.batches_of(kind)
    n_holding = sum(int(np.count_nonzero(batch.holds)) for batch in batches)
    told = strongest_holding(batches, _LEADS_TOLD if kind.is_lagged else _OTHERS_TOLD)
    n_untold = n_holding - len(told)
    for drawn in told:
        test = target.original(record, pictured, drawn)
        # The actors are the test's variables other than the target, in the order in which the statement names them.
        names = [record.names[i] for i in actors(record, test)]
        statement = kind.words.statement(names, record.settings.target)
        if kind.is_lagged:
            statement += _lag_clause(record, test)
        doubt = "" if is_firm(record, test) else f", but {why_fragile(record, test)}"
        caveat = " Leading is not causing." if kind.is_lagged and drawn == told[0] else ""
        yield Sentence(kind.words.topic, f"{statement} ({test.strength:.2f}){doubt}.{caveat}", test)
    closing = [f"{counted(n_untold, 'weaker one was', 'weaker ones were')} found too."] if n_untold else []
    n_doubtful = sum(test.batch.kind is kind for test in target.other_findings(record))
    n_doubtful += sum(len(batch.found) for batch in batches) - n_holding
    if n_doubtful:
        more = "more " if told else ""
        closing.append(f"{counted(n_doubtful, f'{more}{kind.words.label}')} could be chance.")
    if closing:
        yield Sentence(kind.words.topic, " ".join(closing))


def _lag_clause(record: Record, test: Test) -> str:
    """Return what follows "a leads b", as in " by 2 days, given c: a rise is followed by a fall"."""
    finding = record.finding(test)
    clause = f" by {lags.span(record, finding.lag)}"
    if finding.given:
        clause += f", given {listing(finding.given, quote=False, limit=3)}"
    return clause + _SEQUELS[finding.direction]


def absence(record: Record, kind: FindingKind) -> str:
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
