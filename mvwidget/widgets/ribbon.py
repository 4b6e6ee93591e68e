"""The ribbon: a strip under the explorer's slider that shows the number of findings at each position.

The slider's value is called the dial. It is α or, with method="consistent", the constant C in the critical value.
A segment is a range of the dial over which the findings stay the same. The record, which is the result of one search,
knows its own segment. So the ribbon is filled in the background, by searching again wherever no segment is known yet.
"""

import time
from typing import Any

from .._steps import Progress, Steps
from ..search.analysis import Analysis
from ..search.options import SearchOptions
from ..search.record import Record
from ..search.robustness import nearest_unknown
from ..search.searches import search
from ..views.panels import segment

#: After this much time spent on searches, the rest of the ribbon is left until the slider goes there.
_MOST_SECONDS = 30


class Ribbon:
    """The known segments for one table, and for settings that differ only in the dial."""

    def __init__(self, analysis: Analysis, settings: SearchOptions) -> None:
        #: The prepared table with its caches, which all the searches share.
        self.analysis = analysis
        self._settings = settings
        self._low, self._high = settings.dial_range
        #: Each segment's "low", "high" and "count" of findings, by its low end.
        self._segments: dict[float, dict[str, float]] = {}
        #: Where the slider is. The unknown ranges nearest to it are filled first.
        self._dial = settings.dial
        self._seconds_spent = 0.0

    def _add(self, record: Record) -> None:
        """Keep a record's segment, unless it lies outside the slider's range."""
        clipped = segment(record, self._low, self._high)
        if clipped["low"] < clipped["high"]:
            self._segments[clipped["low"]] = clipped

    def focus(self, record: Record) -> None:
        """Add the segment of the record that is now shown, and go on filling from its dial."""
        self._add(record)
        self._dial = min(max(record.settings.dial, self._low), self._high)

    def payload(self) -> dict[str, Any]:
        """Return the slider's range and the known segments, from left to right, for the browser."""
        return {
            "low": self._low,
            "high": self._high,
            "segments": [self._segments[low] for low in sorted(self._segments)],
        }

    def _next_dial(self) -> float | None:
        """Return the value nearest to the slider that lies in no known segment, or None if there is none."""
        known = ((one["low"], one["high"]) for one in self._segments.values())
        return nearest_unknown(known, self._dial, self._low, self._high)

    def fill(self) -> Steps[None]:
        """Search in one unknown range after another, until none is left or the time is spent. Pauses do not count."""
        while self._seconds_spent < _MOST_SECONDS:
            dial = self._next_dial()
            if dial is None:
                return
            steps = search(self.analysis, self._settings.at(dial))
            try:
                while self._seconds_spent < _MOST_SECONDS:
                    started = time.monotonic()
                    progress = next(steps)
                    self._seconds_spent += time.monotonic() - started
                    yield progress
            except StopIteration as end:
                # The new segment includes `dial`, so that value is not tried again.
                self._add(end.value)
            yield Progress(0)  # This lets the caller redraw, or do other work, between two searches.
