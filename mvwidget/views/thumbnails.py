"""Small plots for the overview: of the summary's pairs, or of one variable against its strongest partners."""

from typing import Any

import numpy as np

from .._steps import Progress, Steps
from ..search.finding import key
from ..search.record import Record
from . import charts, summary
from .axes import groups
from .backbone import by_strength
from .exhibits import axis_as_tested, axis_of, is_plain

_MOST_ROWS = 20_000


def plots(record: Record, focused: str | None, count: int = 12) -> Steps[dict[str, Any]]:
    """The shape is `Thumbnails` in js/src/types.ts."""
    if focused is None:
        tuples = [sentence.test.parts for sentence in summary.sentences(record) if sentence.test]
    else:
        index, rows = record.names.index(focused), by_strength(record.pairs)
        own = rows[(record.pairs.tuples[rows] == index).any(1)][:count]
        # The focused variable comes last, and so goes upwards.
        tuples = [tuple(sorted(record.pairs.parts(row), key=(index,).__eq__)) for row in own.tolist()]
    shown, first = {}, len(record.names)
    for parts in tuples:
        if len(parts) == 2 and all(is_plain(record, p) for p in parts) and (own := record.complete_for(sum(parts, ()))):
            rows = np.random.default_rng(0).choice(own.n_samples, min(own.n_samples, _MOST_ROWS), replace=False)
            # With covariates a pair can rise within each group, and fall over all.
            within = groups(axis_of(own, first, rows)) if record.given and is_plain(record, (first,)) else []
            x, y = (axis_as_tested(own, part[0], rows) for part in parts)
            x, y = (y, x) if y.levels and not x.levels and not focused else (x, y)
            shown[key(tuple(sorted(parts)))] = charts.thumbnail(x, y, within)
            yield Progress(len(shown) / len(tuples))
    return {"focused": focused, "charts": shown}
