"""The ribbon under the explorer's slider, which is found bit by bit in the background.

The slider sets the dial: α, or C for the consistent estimator. A segment is a range of the dial over which the findings
stay the same. The record of each search knows its own segment, so the ribbon is filled by searching again at dials that
no known segment holds.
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

#: Seconds of kernel time after which the rest is left until the slider goes there.
_PATIENCE = 30


class Ribbon:
    """The known segments for one table, and for settings that differ only in the dial."""

    def __init__(self, analysis: Analysis, settings: SearchOptions) -> None:
        self.analysis, self._settings = analysis, settings
        self._low, self._high = settings.dial_range
        #: Each segment's "low", "high" and "count" of findings, by its low end.
        self._segments: dict[float, dict[str, float]] = {}
        #: Where the slider is. The gaps nearest to it are filled first.
        self._dial = settings.dial
        self._seconds_spent = 0.0

    def _add(self, record: Record) -> None:
        """Keep a record's segment, unless it lies outside the slider's range."""
        stretch = segment(record, self._low, self._high)
        if stretch["low"] < stretch["high"]:
            self._segments[stretch["low"]] = stretch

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
        """Return the dial nearest to the slider that no known segment holds, or None if the ribbon is complete."""
        known = ((stretch["low"], stretch["high"]) for stretch in self._segments.values())
        return nearest_unknown(known, self._dial, self._low, self._high)

    def fill(self) -> Steps[None]:
        """Search in one gap after another, until none is left or the time is spent. Pauses do not count as time."""
        while self._seconds_spent < _PATIENCE:
            dial = self._next_dial()
            if dial is None:
                return
            steps = search(self.analysis, self._settings.at(dial))
            try:
                while self._seconds_spent < _PATIENCE:
                    started = time.monotonic()
                    progress = next(steps)
                    self._seconds_spent += time.monotonic() - started
                    yield progress
            except StopIteration as end:
                self._add(end.value)
            yield Progress(0)
