"""What the graph shows of a record, and what it says of each finding.

A record is the frozen result of a search. Its batches each hold the tuples of one order that were tested together, and
a finding is a tuple that was found dependent. A scene is the graph with all its geometry: `backbone` chooses its
findings, `graph` gives them nodes, and `drawing` places those.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._options import Options, one_of, option
from ..search.batches import Test
from ..search.record import Record
from ..search.robustness import near_misses
from . import backbone, words
from .drawing import Caption, Drawing, Scene, legend
from .graph import Graph, build
from .layout import LAYOUTS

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


def _graph(record: Record, shown: list[Test]) -> Graph:
    """Return the graph of the findings that are shown, with the clusters that all the findings form."""
    is_clustered = record.settings.structure == "clustered"
    rounds = []
    for batch in record.searched:
        rows = {test.row for test in shown if test.batch is batch}
        if is_clustered and len(rows) < len(batch.found):
            # Hidden findings still form clusters, and a spanning forest of them forms the same ones.
            rows.update(backbone.spanning(batch).tolist())
        if rows:
            rounds.append([batch.parts(row) for row in sorted(rows)])
    strengths = {test.parts: test.strength for test in shown if not test.batch.kind.is_lagged}
    graph = build(len(record.names), rounds, is_clustered, strengths)
    for test in shown:
        if test.batch.kind.is_lagged:
            graph.add_arrow(test.parts)
        elif not test.batch.kind.is_structural:
            graph.add_unclustered(test.parts)
    return graph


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
    shown = backbone.drawn(record, look.order, show_all=look.show_all)
    if not drawing.places:
        # Whatever is shown first, the backbone says which variables belong together.
        drawing.lay_out(_graph(record, backbone.drawn(record)))
    captions, arrow_captions = {}, {}
    for test in shown:
        if test.batch.kind.is_lagged:
            arrow_captions[test.parts] = caption(record, test, look.labels)
        else:
            captions[test.parts] = caption(record, test, look.labels)
    with_findings = [batch for batch in record.batches if len(batch.found)]
    n_wanted = sum(len(batch.found) for batch in with_findings if look.order in (0, batch.order))
    n_hidden = n_wanted - len(shown)
    hidden_by_variable = _hidden_by_variable(record, shown) if n_hidden and not look.order else []

    scene = drawing.scene(_graph(record, shown), captions, pinned, hidden_by_variable, arrow_captions)
    # The legend lists every order that was found, drawn or not, so that the user can choose it there.
    scene["legend"] = legend(sorted({batch.order for batch in with_findings if batch.kind.is_structural}))
    scene["hidden"] = n_hidden
    if record.finished and not with_findings:
        scene["empty"] = words.nothing_found(record)
    return scene
