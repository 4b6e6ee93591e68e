"""Work in slices. The browser asks for each slice, so the kernel hears a stop or a new value between two.

A job is a generator (`Steps`) that yields its `Progress` after each small step. No threads are involved.
"""

import time
from collections.abc import Callable, Collection
from enum import IntEnum
from typing import Any, NamedTuple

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


class _Key(NamedTuple):
    """What tells one job from another. Each pane owns its job, and the other kinds have the owner None."""

    kind: Job
    owner: object


class Jobs:
    """The unfinished jobs. One that raises is dropped, and its exception goes to `on_error`."""

    def __init__(self, on_error: Callable[[Job, Exception], None]) -> None:
        self._running: dict[_Key, Steps[Any]] = {}
        self._on_error = on_error
        #: The latest progress of a job in the foreground.
        self._progress = Progress(0)

    def __contains__(self, kind: Job) -> bool:
        return any(key.kind == kind for key in self._running)

    @property
    def busy(self) -> bool:
        """Say whether the user is waiting for a job."""
        return any(kind in self for kind in FOREGROUND)

    def start(self, kind: Job, steps: Steps[Any], owner: object = None) -> None:
        """Queue a job in place of the owner's last of that kind, so that a late answer can never follow a newer one."""
        self._running[_Key(kind, owner)] = steps

    def cancel(self, *kinds: Job, owner: object = None) -> None:
        """Drop the owner's jobs of these kinds, if it has any."""
        for kind in kinds:
            self._running.pop(_Key(kind, owner), None)

    def advance(self, seconds: float, kinds: Collection[Job], until: Callable[[], bool] = lambda: False) -> None:
        """Run the jobs of some kinds, the most urgent first, until they end, `until` is true or `seconds` have passed.

        The time is checked after each step, so even 0 seconds allow one.
        """
        deadline = time.monotonic() + seconds
        with without_bars():
            while not until():
                waiting = [key for key in self._running if key.kind in kinds]
                if not waiting:
                    return
                self._step(min(waiting, key=lambda key: key.kind))
                if time.monotonic() > deadline:
                    return

    def _step(self, key: _Key) -> None:
        """Run one step of a job, and drop the job if it ends, fails or is interrupted."""
        # The job goes to the back of the queue, so that jobs of one kind take turns.
        steps = self._running.pop(key)
        self._running[key] = steps
        try:
            progress = next(steps)
        except StopIteration:
            self._drop(key)
        except Exception as error:
            self._drop(key)
            self._on_error(key.kind, error)
        except BaseException:
            self._drop(key)
            raise
        else:
            if key.kind in FOREGROUND:
                self._progress = progress

    def _drop(self, key: _Key) -> None:
        self._running.pop(key, None)
        if key.kind in FOREGROUND:
            self._progress = Progress(0)

    def state(self) -> dict[str, Any]:
        """Return what the browser needs to ask for more slices, and to draw the progress bar."""
        progress = self._progress if self.busy else Progress(0)
        fraction = round(min(progress.fraction, 1), 3)
        return {"pending": bool(self._running), "busy": self.busy, "label": progress.label, "fraction": fraction}
