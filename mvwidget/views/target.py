"""How a target's drivers stand to the findings of the search, and what the pictures draw at the target.

The search tests the target with each variable alone, whereas a driver acts with the other drivers held fixed. The two
can differ: a variable can rise with the target and yet lower it, or drive it and form no dependent pair with it. The
results keep both. The pictures follow the drivers, so that they agree with the target's panel.
"""

from dataclasses import replace

import numpy as np

from .._types import Bools
from ..search.batches import Batch, Test
from ..search.drivers import Driver
from ..search.record import Record
from . import driver_words


def position(record: Record) -> int | None:
    """Return the target's position in the table, or None if there is no target or its drivers are not known yet."""
    return None if record.drivers is None else record.names.index(record.drivers.target)


def rows_with_it(record: Record, batch: Batch) -> Bools:
    """Return whether each tuple of a batch has the target, alone or in a cluster. With no drivers known, none has."""
    target = position(record)
    if target is None:
        return np.zeros(len(batch), bool)
    has_target = np.array([target in member for member in batch.members])
    return np.asarray(has_target[batch.tuples].any(axis=1))


def is_in(record: Record, test: Test) -> bool:
    """Tell whether a test has the target, alone or in a cluster, and the drivers are known."""
    target = position(record)
    return any(target in member for member in test.parts)


def pairs(record: Record) -> dict[int, Test]:
    """Return the test of the target with each other variable, by that variable's position."""
    target = position(record)
    tests = {}
    for row in np.flatnonzero(rows_with_it(record, record.pairs)).tolist():
        first, second = record.pairs.tuples[row].tolist()
        tests[second if first == target else first] = Test(record.pairs, row)
    return tests


def driver_in(record: Record, test: Test) -> Driver | None:
    """Return the driver, if a test is of the target and one of its drivers. Otherwise return None."""
    if record.drivers is None or test.batch is not record.pairs or not is_in(record, test):
        return None
    return next((driver for driver in record.drivers.drivers if (driver.index,) in test.parts), None)


def direction_alone(record: Record, pair: Test) -> int:
    """Return a pair's direction with no other variable held fixed, or 0 if it is not significant then."""
    marginal = record.marginal
    return int(marginal.effects.direction[pair.row]) if marginal.significant[pair.row] else 0


def related(record: Record) -> list[Test]:
    """Return the target's pairs that are findings when taken alone and have no driver, the strongest first."""
    marginal = record.marginal
    tests = [
        test for test in pairs(record).values() if marginal.is_finding[test.row] and driver_in(record, test) is None
    ]
    return sorted(tests, key=lambda test: -marginal.effects.strength[test.row])


def why_no_driver(record: Record, pair: Test) -> str:
    """Return a few words on one of the pairs that `related` lists."""
    assert record.drivers is not None
    names = record.finding(pair).variables
    for driver in record.drivers.drivers:
        if not set(driver.near_copies).isdisjoint(names):
            return f"{driver.name} stands for it as a driver"
    return "related, but no driver"


def interactions(record: Record) -> list[Test]:
    """Return the record's own tests of the findings that make drivers of their variables, the strongest first.

    They are looked up, since a handout shows the drivers of one search beside the tests of others.
    """
    if record.drivers is None:
        return []
    tests = [
        test if record.has(test) else record.test_of(test.parts, test.batch.kind)
        for test in record.drivers.interactions
    ]
    return sorted((test for test in tests if test is not None), key=lambda test: -test.strength)


def other_findings(record: Record) -> list[Test]:
    """Return the findings beyond pairs that have the target and make no drivers, the strongest first."""
    joints = set(interactions(record))
    tests = []
    for batch in record.batches[1:]:
        tests += [Test(batch, row) for row in np.flatnonzero(batch.is_finding & rows_with_it(record, batch)).tolist()]
    return sorted((test for test in tests if test not in joints), key=lambda test: -test.strength)


def interaction_of(record: Record, driver: Driver) -> Test | None:
    """Return a driver's strongest interaction, or None if it has none."""
    return next((test for test in interactions(record) if (driver.index,) in test.parts), None)


def test_for(record: Record, driver: Driver) -> Test:
    """Return the test that shows a driver best: its pair with the target or, if it needs others, its interaction."""
    joint = None if driver.acts_alone else interaction_of(record, driver)
    return joint or pairs(record)[driver.index]


def remark(driver: Driver) -> str:
    """Return the few words that set a driver's line or cell apart from that of a plain pair."""
    role = "is a driver, with the others held fixed" if driver.acts_alone else driver_words.only_with(driver)
    return f"{driver.name} {role}"


def as_drawn(record: Record, *, every_driver: bool = False) -> Record:
    """Return a copy of the record for the pictures, in which the findings with the target are those of its drivers.

    These are its interactions, and a pair for each driver that acts alone, with the driver's strength and direction.
    With `every_driver` the others have a pair too, with no direction. A record with no drivers known stays as it is.
    """
    found = record.drivers
    if found is None:
        return record
    joints = interactions(record)
    batches = []
    for batch in record.batches:
        has_target = rows_with_it(record, batch)
        is_finding = batch.is_finding & ~has_target
        is_finding[[test.row for test in joints if test.batch is batch]] = True
        # The drivers have their own part of α, so whatever is drawn at the target holds.
        batches.append(replace(batch, is_finding=is_finding, is_clear=batch.is_clear | has_target))

    plain, at_target = batches[0], pairs(record)
    is_finding, settled = plain.is_finding.copy(), plain.columns["settled"].copy()
    strength, direction = plain.effects.strength.copy(), plain.effects.direction.copy()
    for driver in found.drivers:
        if driver.acts_alone or every_driver:
            row = at_target[driver.index].row
            is_finding[row] = settled[row] = True
            strength[row] = driver.strength
            direction[row] = driver.effect.direction if driver.acts_alone else 0
    effects = plain.effects._replace(strength=strength, direction=direction)
    batches[0] = replace(plain, is_finding=is_finding, settled=settled, effects=effects)
    return replace(record, batches=tuple(batches), known_drivers=found)


def original(record: Record, pictured: Record, test: Test) -> Test:
    """Return the record's own test, given one of `pictured`, which is the record as `as_drawn` returned it."""
    return Test(record.batches[pictured.batches.index(test.batch)], test.row)
