"""One sentence of the summary, and the clause that qualifies a fragile finding in it."""

from typing import NamedTuple

from .._text import listing
from ..search.batches import Test
from ..search.record import Record
from ..search.robustness import near_misses
from . import words


class Sentence(NamedTuple):
    """One statement of the summary, under a topic such as "Strongest", with the test that it is about, if any."""

    topic: str
    text: str
    test: Test | None = None


def why_fragile(record: Record, test: Test) -> str:
    """Return a clause that says why a fragile finding is not firm."""
    misses = near_misses(record, test)
    if misses:
        return f"{record.finding(misses[0])} was a near miss, and may explain it"
    finding = record.finding(test)
    if not finding.settled:
        doubt = record.doubt(test)
        names = "other variables" if doubt is None else listing(record.names_of(doubt.test.given), quote=False)
        return f"the link is undecided, since {names} may explain it"
    if record.settings.how.uses_c:
        return "its statistic is under twice the critical value"
    return f"the evidence is modest (adjusted p {words.stated(finding.adjusted_pvalue, finding.is_bound)})"
