"""What the graph shows of a record, and what it says of each finding."""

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


@dataclass(frozen=True)
class GraphOptions(Options):
    labels: str = one_of("order", ("order", "strength", "statistic", "pvalue"))
    layout: str = one_of("force", LAYOUTS)
    #: Show this order alone; 0 shows all.
    order: int = option(0)
    show_all: bool = option(False)


def caption(record: Record, test: Test, labels: str) -> Caption:
    finding = record.finding(test)
    statistic = f"{finding.statistic:.1f}" if finding.statistic < 1000 else f"{finding.statistic:,.0f}"
    kind = "p" if record.settings.how.uses_c else "adjusted p"
    pvalue = f"{kind} {words.stated(finding.adjusted_pvalue, finding.is_bound)}"
    texts = {
        "strength": f"{finding.strength:.2f}",
        "statistic": statistic,
        "pvalue": words.bare(finding.adjusted_pvalue, finding.is_bound),
    }
    what = ", ".join(filter(None, [words.strength(finding), words.remark(record, test)]))
    return Caption(
        title=words.title_of(record, finding),
        detail=f"{what}, order {finding.order}, statistic {statistic}, {pvalue}",
        label=texts.get(labels, ""),
        strength=finding.strength,
        direction=finding.direction,
        flagged=finding.order > 2 and bool(near_misses(record, test)),
        kind=test.batch.kind,
        settled=finding.settled,
    )


def _graph(record: Record, shown: list[Test]) -> Graph:
    """Hidden findings still form their clusters, for which those that span them are enough."""
    clustered, rounds = record.settings.structure == "clustered", []
    for batch in record.searched:
        rows = {test.row for test in shown if test.batch is batch}
        if clustered and len(rows) < len(batch.found):
            rows.update(backbone.spanning(batch).tolist())
        rounds += [[batch.parts(row) for row in sorted(rows)]] if rows else []
    graph = build(len(record.names), rounds, clustered, {test.parts: test.strength for test in shown})
    for test in shown:
        if not test.batch.kind.is_structural:
            graph.add_unclustered(test.parts)
    return graph


def _hidden_lines(record: Record, shown: list[Test]) -> list[int]:
    """For each variable, how many of its own findings are not drawn."""
    counts = np.zeros(len(record.names), int)
    for batch in (batch for batch in record.batches if len(batch.found)):
        hidden = np.setdiff1d(batch.found, [test.row for test in shown if test.batch is batch], assume_unique=True)
        uses = np.bincount(batch.tuples[hidden].ravel(), minlength=len(batch.members))
        for member, count in zip(batch.members, uses.tolist(), strict=True):
            counts[member[0]] += count * (len(member) == 1)
    return list(map(int, counts))


def scene_of(
    record: Record, look: GraphOptions, drawing: Drawing | None = None, pinned: Mapping[str, object] | None = None
) -> Scene:
    drawing = drawing or Drawing(record.names, look.layout)
    shown = backbone.drawn(record, look.order, show_all=look.show_all)
    if not drawing.places:
        # Whatever is shown first, the backbone says which variables belong together.
        drawing.lay_out(_graph(record, backbone.drawn(record)))
    captions = {test.parts: caption(record, test, look.labels) for test in shown}
    batches = [batch for batch in record.batches if len(batch.found)]
    hidden = sum(len(batch.found) for batch in batches if look.order in (0, batch.order)) - len(shown)
    lines = _hidden_lines(record, shown) if hidden and not look.order else ()
    return drawing.scene(_graph(record, shown), captions, pinned, lines) | {
        "legend": legend(sorted({batch.order for batch in batches if batch.kind.is_structural})),
        "hidden": hidden,
        "empty": [] if batches or not record.finished else words.nothing_found(record),
    }
