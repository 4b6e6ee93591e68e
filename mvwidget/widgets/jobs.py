"""Work in slices. The browser asks for each slice, so the kernel hears a stop or a new value between two."""

import time
from collections.abc import Callable, Collection
from enum import IntEnum
from typing import Any

from .._steps import Progress, Steps, without_bars


class Job(IntEnum):
    """The kinds of work, the most urgent first."""

    PANE = 0
    SEARCH = 1
    EXPORT = 2
    STABILITY = 3
    RIBBON = 4


#: The user waits for these, and sees their progress.
FOREGROUND = (Job.SEARCH, Job.EXPORT, Job.STABILITY)


class Jobs:
    def __init__(self, on_error: Callable[[Job, Exception], None]) -> None:
        self._running: dict[tuple[Job, object], Steps[Any]] = {}
        self._progress, self._on_error = Progress(0), on_error

    def __contains__(self, kind: Job) -> bool:
        return any(kind == running for running, _ in self._running)

    @property
    def busy(self) -> bool:
        return any(kind in self for kind in FOREGROUND)

    def start(self, kind: Job, steps: Steps[Any], owner: object = None) -> None:
        """Replaces the owner's job of that kind, so a late answer can never follow a newer one."""
        self._running[kind, owner] = steps

    def cancel(self, *kinds: Job, owner: object = None) -> None:
        for kind in kinds:
            self._running.pop((kind, owner), None)

    def advance(self, seconds: float, kinds: Collection[Job], until: Callable[[], bool] = bool) -> None:
        deadline = time.monotonic() + seconds
        with without_bars():
            while not until() and (keys := [key for key in self._running if key[0] in kinds]):
                key = min(keys, key=lambda key: key[0])
                try:
                    # To the back of the queue, so that jobs of one kind take turns.
                    self._running[key] = self._running.pop(key)
                    progress = next(self._running[key])
                    self._progress = progress if key[0] in FOREGROUND else self._progress
                except BaseException as end:
                    self._running.pop(key, None)
                    self._progress = Progress(0) if key[0] in FOREGROUND else self._progress
                    if not isinstance(end, Exception):
                        raise
                    if not isinstance(end, StopIteration):
                        self._on_error(key[0], end)
                if time.monotonic() > deadline:
                    return

    def state(self) -> dict[str, Any]:
        label, fraction = (self._progress.label, round(min(self._progress.fraction, 1), 3)) if self.busy else ("", 0)
        return {"pending": bool(self._running), "busy": self.busy, "label": label, "fraction": fraction}
