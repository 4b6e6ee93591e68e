"""A small plot of one variable against each of its strongest partners."""

from typing import Any

from .._steps import Progress, Steps
from ..search.record import Record
from . import charts
from .backbone import by_strength
from .exhibits import axis_of, is_plain


def plots(record: Record, name: str, count: int = 12) -> Steps[dict[str, Any]]:
    """The shape is `Focus` in js/src/types.ts. The list of partners itself is read off the matrix."""
    index, rows, shown = record.names.index(name), by_strength(record.pairs), {}
    pairs = record.pairs.tuples[rows]
    partners = pairs[(pairs == index).any(1)].sum(1)[:count] - index
    own = axis_of(record, index) if is_plain(record, (index,)) else None
    for partner in partners.tolist():
        if own is not None and is_plain(record, (partner,)):
            shown[str(partner)] = charts.thumbnail(axis_of(record, partner), own)
            yield Progress(len(shown) / count)
    return {"name": name, "charts": shown}
