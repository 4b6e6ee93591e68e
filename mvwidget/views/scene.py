"""What the graph shows of a record, and what it says of each finding."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._options import Options, one_of, option
from ..search import robustness
from ..search.batches import Batch, Test
from ..search.finding import Parts
from ..search.record import Record
from . import words
from .drawing import Caption, Drawing, Scene, legend
from .graph import build
from .layout import LAYOUTS
from .ranking import featured

#: The most findings that are ever drawn.
MOST_DRAWN = 1000


@dataclass(frozen=True)
class GraphOptions(Options):
    labels: str = one_of("order", ("order", "statistic", "pvalue"))
    layout: str = one_of("force", LAYOUTS)
    #: Show this order alone; 0 shows all.
    order: int = option(0)
    show_all: bool = option(False)


def strongest(record: Record, look: GraphOptions) -> dict[Parts, Test]:
    """As many findings as can be read: whole batches while they fit, then the best of one more."""

    def ink(batch: Batch) -> float:
        return max(batch.order, batch.order**2 / 3)

    def best(batch: Batch, count: int) -> list[Test]:
        order = np.lexsort((-batch.outcomes.statistic[batch.found], batch.outcomes.pvalue[batch.found]))
        return [Test(batch, row) for row in batch.found[order[:count]].tolist()]

    batches = [batch for batch in record.batches if len(batch.found) and look.order in (0, batch.order)]
    room = math.inf if look.show_all else 85 + 3.5 * len(record.names)
    chosen: list[Test] = []
    left = []
    for batch in sorted(batches, key=lambda batch: ink(batch) * len(batch.found)):
        if (needed := ink(batch) * len(batch.found)) <= room:
            chosen, room = chosen + best(batch, MOST_DRAWN), room - needed
        else:
            left.append(batch)
    # What is left out must not be plainly stronger than all that is drawn.
    drawn = max((batch.outcomes.statistic[row] for batch, row in chosen), default=0)
    for batch in sorted(left, key=lambda batch: batch.order):
        if batch is batches[0] or batch.outcomes.statistic[batch.found].max() > 1.1 * drawn:
            chosen += best(batch, max(3, int(room / ink(batch))))
            room = 0
    return {test.parts: test for test in chosen[:MOST_DRAWN]}


def first_shown(record: Record, look: GraphOptions) -> Test:
    """The test whose evidence is shown until one is selected."""
    return featured(list(dict.fromkeys(batch for batch, _ in strongest(record, look).values())) or record.batches)


def caption(record: Record, test: Test, labels: str) -> Caption:
    finding = record.finding(test)
    pvalue = words.stated(finding.adjusted_pvalue, finding.is_bound)
    statistic = f"{finding.statistic:.1f}" if finding.statistic < 1000 else f"{finding.statistic:,.0f}"
    kind = "p" if record.settings.how.uses_c else "adjusted p"
    return Caption(
        title=str(finding),
        detail=f"order {finding.order}, statistic {statistic}, {kind} {pvalue}",
        label={"order": "", "statistic": statistic, "pvalue": words.bare(finding.adjusted_pvalue, finding.is_bound)}[
            labels
        ],
        strength=min(1.0, math.log(max(finding.statistic, 1)) / math.log(record.n_samples)),
        flagged=finding.order > 2 and bool(robustness.near_misses(record, test)),
    )


def scene_of(
    record: Record,
    look: GraphOptions,
    drawing: Drawing | None = None,
    pinned: Mapping[str, object] | None = None,
) -> Scene:
    drawing = drawing or Drawing(record.names, look.layout)
    chosen, rounds = strongest(record, look), record.rounds
    graph = build(len(record.names), rounds, record.settings.structure == "clustered", set(chosen))
    if not drawing.places:
        # Hidden pairs still say which variables belong together.
        pairs = {parts for found in rounds for parts in found[:MOST_DRAWN] if len(parts) == 2}
        drawing.lay_out(build(graph.n_variables, rounds, record.settings.structure == "clustered", {*chosen, *pairs}))
    captions = {parts: caption(record, test, look.labels) for parts, test in chosen.items()}
    return drawing.scene(graph, captions, pinned) | {
        "legend": legend(sorted({len(found[0]) for found in rounds})),
        "hidden": sum(len(found) for found in rounds if look.order in (0, len(found[0]))) - len(chosen),
        "status": words.status(record),
        "empty": [] if rounds else words.nothing_found(record),
        "notes": words.notes(record),
    }
