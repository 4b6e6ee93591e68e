"""The target's panel: its drivers with their effects and curves, their interactions, and what else goes with it.

The shape is `DriverPanel` in js/src/types.ts. The widget, the handout and matplotlib all draw it.
"""

from typing import Any

from .._text import listing
from ..search.batches import Test
from ..search.drivers import Driver, Drivers
from ..search.record import Record
from . import curves, driver_words, target, words
from .axes import Axis
from .palette import DIRECTIONS, EXPLAINED_COLOUR, colour_of

#: Each list under the drivers has at most this many entries.
_MOST_LISTED = 20


def payload(record: Record) -> dict[str, Any] | None:
    """Return the panel, or None if there is no target or its drivers are not known yet."""
    found = record.drivers
    if found is None:
        return None
    scale = curves.scale(record, found, found.drivers)
    return {
        "target": found.target,
        "overview": driver_words.overview(record, found),
        "caveat": driver_words.caveat(found),
        "heading": _heading(found, scale),
        "scale": "" if scale is None else f"The curves share one scale, from {' to '.join(scale.end_texts())}.",
        "rows": [_row(record, found, driver, scale) for driver in found.drivers],
        "lists": [listed for listed in _lists(record) if listed["items"]],
        "notes": list(found.notes),
    }


def _heading(found: Drivers, scale: Axis | None) -> str:
    """Return the heading over the drivers, which says what their numbers are."""
    if scale is not None:
        return f"Change in {driver_words.outcome(found)}"
    return "Drivers, by strength" if found.drivers else ""


def _row(record: Record, found: Drivers, driver: Driver, scale: Axis | None) -> dict[str, Any]:
    """Return a `DriverRow` of js/src/types.ts."""
    direction_alone = target.direction_alone(record, target.pairs(record)[driver.index])
    remarks = [
        driver_words.reversal(driver, direction_alone),
        driver_words.near_copies(driver),
        driver_words.tied(record, found, driver),
    ]
    if driver.acts_alone and driver.interacts_with:
        remarks.insert(0, f"Differs by {listing(driver.interacts_with, quote=False, limit=2)}.")
    if driver_words.extremes(driver):
        effect = driver_words.effect_size(found, driver)
        remarks.insert(0, f"{effect.contrast}: {effect.amount} ({effect.interval}).")
    chart = None if scale is None else curves.chart(record, driver, scale)
    return {
        "key": target.test_for(record, driver).key,
        "name": driver.name,
        **driver_words.size(found, driver)._asdict(),
        "remark": " ".join(filter(None, remarks)),
        "spoken": " ".join(filter(None, [f"{driver.name}:", driver_words.statement(found, driver), *remarks])),
        "colour": DIRECTIONS[driver.effect.direction if driver.acts_alone else 0],
        "bar": round(driver.strength, 2) if chart is None and driver.acts_alone else None,
        "chart": chart,
    }


def _lists(record: Record) -> list[dict[str, Any]]:
    """Return the lists that stand under the drivers, of which some may be empty."""
    others = target.other_findings(record)
    doubtful = [test for test in others if test.batch.kind.is_on_target]
    larger = [test for test in others if not test.batch.kind.is_on_target]
    return [
        _listed(record, "Interactions", target.interactions(record)),
        _listed(record, "Interactions that could be chance", doubtful),
        _listed(record, "Related when taken alone, but not drivers", target.related(record)),
        _listed(record, "Other findings with it, not drawn", larger),
    ]


def _listed(record: Record, heading: str, tests: list[Test]) -> dict[str, Any]:
    """Return the first of some tests under a heading, with the number of those that are left out."""
    items = [_item(record, test) for test in tests[:_MOST_LISTED]]
    return {"heading": heading, "items": items, "unlisted": len(tests) - len(items)}


def _item(record: Record, test: Test) -> dict[str, Any]:
    """Return a `Listed` of js/src/types.ts. A pair is named by the target's partner, and has its strength alone."""
    finding = record.finding(test)
    if test.batch is record.pairs:
        title = next(name for name in finding.variables if name != record.settings.target)
        strength, colour = float(record.marginal.effects.strength[test.row]), EXPLAINED_COLOUR
    else:
        title = words.title_of(record, finding)
        strength, colour = finding.strength, colour_of(finding.order, 0, test.batch.kind)
    return {"key": test.key, "title": title, "strength": round(strength, 2), "colour": colour}
