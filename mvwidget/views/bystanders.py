"""The variables whose links say little, so that the summary tells of them last.

They are identifiers, a column that seems to name subjects, and series that do little but follow a trend. Each is
linked to whatever differs between subjects or changes over time.
"""

import numpy as np

from .._arrays import mid_ranks
from ..data.advice.advice import AdviceKind
from ..search.record import Record
from .pair_rows import column_of, identifiers

#: A series follows a trend if its rank correlation with the order of the rows is at least this, up or down.
_LEAST_CORRELATION = 0.95
#: Fewer such series than this are taken for a clock, such as a year, whose links are worth telling of.
_FEWEST_TRENDING = 3
#: A longer table is thinned, to between this many rows and twice as many.
_MOST_ROWS = 2000


def bystanders(record: Record) -> list[int]:
    """Return the positions of all such variables."""
    subjects = [advice.options.get("subject") for advice in record.questions.advice()]
    named = {i for i, name in enumerate(record.names) if name in subjects}
    return sorted(identifiers(record) | named | set(trending(record)))


def trending(record: Record) -> list[int]:
    """Return the series that rise or fall steadily down the rows, if there are several and the rows seem in time."""
    if not any(advice.kind is AdviceKind.TIME for advice in record.questions.advice()):
        return []

    def find() -> list[int]:
        return [i for i in range(len(record.names)) if record.is_ordered[i] and _follows_the_rows(record, i)]

    found = record.questions.remembered("trending", find)
    return found if len(found) >= _FEWEST_TRENDING else []


def _follows_the_rows(record: Record, index: int) -> bool:
    """Return whether an ordered variable rises or falls steadily down the rows."""
    column = column_of(record, index)
    if column is None:
        return False
    values = column.values[~column.missing]
    ranks = mid_ranks(values[:: max(1, len(values) // _MOST_ROWS)])
    ranks, places = ranks - ranks.mean(), np.arange(len(ranks)) - (len(ranks) - 1) / 2
    return bool(abs(ranks @ places) > _LEAST_CORRELATION * np.linalg.norm(ranks) * np.linalg.norm(places))
