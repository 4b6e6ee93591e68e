"""Keeping names that are written from right to left from rearranging the sentences that they stand in.

A browser lays out text by Unicode's bidirectional algorithm. Beside a Hebrew or Arabic name it moves numbers and minus
signs about, and after the control character U+202E it shows 0.38 as 83.0. Two invisible characters around the name, a
*first strong isolate* and its end, confine all that to the name itself. Other names are left as they are.
"""

import re
import unicodedata
from typing import Any, TypeVar

from ..data.table import Table
from ..search.record import Record

T = TypeVar("T")

_START, _END = "\u2068", "\u2069"
#: The bidirectional classes of right-to-left letters and digits, and of the controls that change the direction.
_UNSETTLING = {"R", "AL", "AN", "LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
#: A name's own isolates are left out, since they could end ours early.
_WITHOUT_ISOLATES = dict.fromkeys(range(0x2066, 0x206A))


def isolated(record: Record, content: T) -> T:
    """Return a text, or plain data with texts in it, with each such name or label of the table isolated.

    A text that is just one name stays as it is, since it may serve as a key. The browser isolates each element.
    """
    pattern = record.questions.remembered("names to isolate", lambda: _pattern(record.table))
    result: T = content if pattern is None else _with_isolates(content, pattern)
    return result


def _pattern(table: Table) -> re.Pattern[str] | None:
    """Return a pattern for the names and labels that need isolating, the longest first; or None if there are none."""
    texts = {*table.names, *(report.name for report in table.reports)}
    for column in table.as_read:
        texts.update(column.levels)
    found = [
        text
        for text in texts
        if not text.isascii() and any(unicodedata.bidirectional(character) in _UNSETTLING for character in text)
    ]
    return re.compile("|".join(map(re.escape, sorted(found, key=len, reverse=True)))) if found else None


def _with_isolates(content: Any, pattern: re.Pattern[str]) -> Any:
    if isinstance(content, dict):
        return {key: _with_isolates(value, pattern) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_with_isolates(item, pattern) for item in content]
    if not isinstance(content, str) or pattern.fullmatch(content):
        return content
    return pattern.sub(lambda name: f"{_START}{name.group().translate(_WITHOUT_ISOLATES)}{_END}", content)
