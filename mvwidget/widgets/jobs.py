"""Work in slices. The browser asks for each slice, so the kernel hears a stop or a new value between two."""

import time
from collections.abc import Callable
from typing import Any

from .._steps import Progress, Steps, without_bars

#: By priority. The user waits for the first kind, and sees its progress.
FOREGROUND = ("search", "export", "stability")
BACKGROUND = ("evidence", "tests", "ribbon")


class Jobs:
    def __init__(self, on_error: Callable[[str, Exception], None]) -> None:
        self._running: dict[str, Steps[Any]] = {}
        self._progress, self._on_error = Progress(0), on_error

    def __contains__(self, name: str) -> bool:
        return name in self._running

    def start(self, name: str, steps: Steps[Any]) -> None:
        """Replaces any job of that name, so a late answer can never follow a newer one."""
        self._running[name] = steps

    def cancel(self, *names: str) -> None:
        for name in names:
            self._running.pop(name, None)

    def advance(self, seconds: float, names: tuple[str, ...]) -> None:
        deadline = time.monotonic() + seconds
        with without_bars():
            while (name := next((name for name in names if name in self._running), None)) is not None:
                # Taken out while it runs, since it may start others, or be interrupted.
                steps = self._running.pop(name)
                try:
                    self._progress = next(steps)
                except StopIteration:
                    self._progress = Progress(0)
                except Exception as error:
                    self._on_error(name, error)
                else:
                    self._running.setdefault(name, steps)
                if time.monotonic() > deadline:
                    return

    def state(self) -> dict[str, Any]:
        busy = any(name in self._running for name in FOREGROUND)
        label, fraction = (self._progress.label, round(min(self._progress.fraction, 1), 3)) if busy else ("", 0)
        return {"pending": bool(self._running), "busy": busy, "label": label, "fraction": fraction}
