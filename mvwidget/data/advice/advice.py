"""One piece of advice."""

from dataclasses import dataclass, field
from typing import Any

#: The kinds which say that the rows are not independent, so that no p-value can be trusted.
ON_ROWS = ("duplicates", "subject", "time")


@dataclass(frozen=True)
class Advice:
    """`text` says what was seen. `options` are the arguments of `detect` that deal with it, if any do."""

    text: str
    options: dict[str, Any]
    kind: str = field(repr=False)
    #: On the button that applies it.
    action: str = field(default="", repr=False)
