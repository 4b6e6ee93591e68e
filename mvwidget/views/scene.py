"""What the graph shows of a record, and what it says of each finding.

A record is the frozen result of a search. Its batches each hold the tuples of one order that were tested together, and
a finding is a tuple that was found dependent. A scene is the graph with all its geometry: `backbone` chooses its
findings, `graph` gives them nodes, and `drawing` places those. At a target it draws the drivers, as `target` explains.
Only findings that hold are drawn, and `chance` lists the others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._options import Options, one_of, option
from ..search.batches import Batch, Test
from ..search.drivers import Driver
from ..search.finding import Parts
from ..search.record import Record
from ..search.robustness import near_misses
from . import backbone, chance, target, words
from .drawing import Caption, Drawing, Scene, legend
from .graph import Graph, build
from .layout import LAYOUTS
from .palette import DIRECTION_WORDS

#: A statistic from this size on is written without a decimal.
_LARGE_STATISTIC = 1000


@dataclass(frozen=True)
class GraphOptions(Options):
    """How the user wants the graph to look."""

    #: What is written on each finding.
    labels: str = one_of("order", ("order", "strength", "statistic", "pvalue"))
    layout: str = one_of("force", LAYOUTS)
    #: Show this order alone; 0 shows all.
    order: int = option(0)
    #: Draw a crowded graph whole, in place of its backbone.
    show_all: bool = option(False)


def caption(record: Record, test: Test, labels: str) -> Caption:
    """Return the texts and the look of one finding. `labels` is as in `GraphOptions`."""
    finding = record.finding(test)
    driver = target.driver_in(record, test)
    if driver is not None:
        return _driver_caption(words.title_of(record, finding), driver, labels)
    statistic = f"{finding.statistic:.1f}" if finding.statistic < _LARGE_STATISTIC else f"{finding.statistic:,.0f}"
    # The consistent estimator compares statistics with a threshold C, and adjusts no p-value.
    pvalue_name = "p" if record.settings.how.uses_c else "adjusted p"
    pvalue = f"{pvalue_name} {words.stated(finding.adjusted_pvalue, finding.is_bound)}"
    # "order" needs no label, since a finding's node shows its order anyway.
    label_texts = {
        "strength": f"{finding.strength:.2f}",
        "statistic": statistic,
        "pvalue": words.bare(finding.adjusted_pvalue, finding.is_bound),
    }
    label = label_texts.get(labels, "")
    if test.batch.kind.is_lagged:
        label = f"lag {finding.lag} · {label}" if label else f"lag {finding.lag}"
    description = ", ".join(text for text in (words.strength(finding), words.remark(record, test)) if text)
    return Caption(
        title=words.title_of(record, finding),
        detail=f"{description}, order {finding.order}, statistic {statistic}, {pvalue}",
        label=label,
        strength=finding.strength,
        direction=finding.direction,
        flagged=finding.order > 2 and bool(near_misses(record, test)),
        kind=test.batch.kind,
        settled=finding.settled,
    )


def _driver_caption(title: str, driver: Driver, labels: str) -> Caption:
    """Return the texts and the look of the line from a driver to the target. A driver has no statistic to show."""
    direction = driver.effect.direction
    strength = f"{driver.strength:.2f}"
    label_texts = {"strength": strength, "pvalue": words.bare(driver.adjusted_pvalue, is_bound=False)}
    details = [
        f"strength {strength}",
        DIRECTION_WORDS[direction] if direction else "",
        target.remark(driver),
        f"adjusted p {words.stated(driver.adjusted_pvalue, is_bound=False)}",
    ]
    return Caption(title, ", ".join(filter(None, details)), label_texts.get(labels, ""), driver.strength, direction)


def _graph(record: Record, pictured: Record, shown: list[Test]) -> Graph:
    """Return the graph of the findings that are shown, with the clusters that all the findings which hold form.

    The tests in `shown` are those of `pictured`, which is the record as `scene_of` narrowed it. What it has at
    the target forms no cluster, and the clusters that hold the target are left out, since their findings are.
    """
    is_clustered = record.settings.structure == "clustered"
    holding = chance.without(record)
    rested_on = _clusters_in(holding.searched) if is_clustered else []
    rounds = []
    for batch, held, as_pictured in zip(record.searched, holding.searched, pictured.searched, strict=True):
        rows = {test.row for test in shown if test.batch is as_pictured and batch.is_finding[test.row]}
        if is_clustered and len(rows) < len(held.found):
            # Hidden findings still form clusters, and a spanning forest of them forms the same ones.
            rows.update(backbone.spanning(held).tolist())
        if rested_on and held is not batch:
            # A finding that could be chance forms a cluster only if a finding that holds rests on that cluster.
            rows.update(row for row in backbone.spanning(batch).tolist() if _is_within(batch.parts(row), rested_on))
        if rows:
            rounds.append([batch.parts(row) for row in sorted(rows)])
    strengths = {test.parts: test.strength for test in shown if not test.batch.kind.is_lagged}
    graph = build(len(record.names), rounds, is_clustered, strengths)
    for test in shown:
        if test.batch.kind.is_lagged:
            graph.add_arrow(test.parts)
        elif not test.batch.kind.is_structural or target.is_in(record, test):
            graph.add_unclustered(test.parts)
    at_target = target.position(record)
    graph.clusters = {cluster: depth for cluster, depth in graph.clusters.items() if at_target not in cluster}
    return graph


def _clusters_in(batches: Sequence[Batch]) -> list[set[int]]:
    """Return the variables of each cluster that is a member of a finding in these batches."""
    clusters = []
    for batch in batches:
        members = [batch.members[i] for i in np.unique(batch.tuples[batch.found]).tolist()]
        clusters += [set(member) for member in members if len(member) > 1]
    return clusters


def _is_within(parts: Parts, clusters: list[set[int]]) -> bool:
    """Tell whether all of a finding's variables lie in one of the clusters."""
    return any(cluster.issuperset(sum(parts, ())) for cluster in clusters)


def _hidden_by_variable(record: Record, shown: list[Test]) -> list[int]:
    """Count for each variable the findings that are not drawn and have it as a member, not within a cluster."""
    counts = [0] * len(record.names)
    for batch in record.batches:
        if not len(batch.found):
            continue
        shown_rows = [test.row for test in shown if test.batch is batch]
        hidden_rows = np.setdiff1d(batch.found, shown_rows, assume_unique=True)
        by_member = np.bincount(batch.tuples[hidden_rows].ravel(), minlength=len(batch.members))
        for member, count in zip(batch.members, by_member.tolist(), strict=True):
            if len(member) == 1:
                counts[member[0]] += count
    return counts


def scene_of(
    record: Record, look: GraphOptions, drawing: Drawing | None = None, pinned: Mapping[str, object] | None = None
) -> Scene:
    """Return the scene of a record, in the shape of `Scene` in js/src/types.ts.

    Pass the `drawing` of an earlier scene to keep the nodes where they were. The keys of `pinned` are the nodes that
    the user has dragged, which stay even where they overlap.
    """
    drawing = drawing or Drawing(record.names, look.layout)
    with_drivers = target.as_drawn(record)
    pictured = chance.without(with_drivers)
    shown = backbone.drawn(pictured, look.order, show_all=look.show_all)
    if not drawing.places:
        # Whatever is shown first, the backbone says which variables belong together.
        drawing.lay_out(_graph(record, pictured, backbone.drawn(pictured)))
    captions, arrow_captions = {}, {}
    for test in shown:
        if test.batch.kind.is_lagged:
            arrow_captions[test.parts] = caption(pictured, test, look.labels)
        else:
            captions[test.parts] = caption(pictured, test, look.labels)
    with_findings = [batch for batch in pictured.batches if len(batch.found)]
    n_wanted = sum(len(batch.found) for batch in with_findings if look.order in (0, batch.order))
    n_hidden = n_wanted - len(shown)
    hidden_by_variable = _hidden_by_variable(pictured, shown) if n_hidden and not look.order else []

    scene = drawing.scene(_graph(record, pictured, shown), captions, pinned, hidden_by_variable, arrow_captions)
    # The legend lists every order that was found, drawn or not, so that the user can choose it there.
    scene["legend"] = legend(sorted({batch.order for batch in with_findings if batch.kind.is_structural}))
    scene["hidden"] = n_hidden
    scene["chance"] = chance.listed(with_drivers, with_drivers.batches)
    if record.drivers is not None:
        name = record.drivers.target
        scene["note"] = f"Lines at {name} are its drivers" if record.drivers.drivers else f"{name} has no driver"
    if not with_findings:
        scene["empty"] = chance.nothing_holds(record)
    return scene
