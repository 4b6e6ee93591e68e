"""The stretches of the slider over which the structure stays the same, found bit by bit."""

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
    def __init__(self, analysis: Analysis, settings: SearchOptions) -> None:
        self.analysis, self._settings = analysis, settings
        self._low, self._high = settings.dial_range
        self._segments: dict[float, dict[str, float]] = {}
        self._dial, self._spent = settings.dial, 0.0

    def _add(self, record: Record) -> None:
        if (stretch := segment(record, self._low, self._high))["low"] < stretch["high"]:
            self._segments[stretch["low"]] = stretch

    def focus(self, record: Record) -> None:
        """Go on from where the slider now is."""
        self._add(record)
        self._dial = min(max(record.settings.dial, self._low), self._high)

    def payload(self) -> dict[str, Any]:
        return {
            "low": self._low,
            "high": self._high,
            "segments": [self._segments[low] for low in sorted(self._segments)],
        }

    def _next_dial(self) -> float | None:
        known = ((stretch["low"], stretch["high"]) for stretch in self._segments.values())
        return nearest_unknown(known, self._dial, self._low, self._high)

    def fill(self) -> Steps[None]:
        while (dial := self._next_dial()) is not None and self._spent < _PATIENCE:
            steps = search(self.analysis, self._settings.at(dial))
            try:
                while self._spent < _PATIENCE:
                    started = time.monotonic()
                    progress = next(steps)
                    self._spent += time.monotonic() - started
                    yield progress
            except StopIteration as end:
                self._add(end.value)
            yield Progress(0)
