"""Long work as generators, so that it can be shown, paused and stopped without threads."""

import math
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")

#: Seconds of work after which a progress bar appears.
BAR_DELAY = 2.0
_bars = ContextVar("bars", default=True)


class Progress(NamedTuple):
    fraction: float
    label: str = ""


Steps: TypeAlias = Generator[Progress, None, T]


def subtask(steps: Steps[T], start: float = 0.0, width: float = 1.0, label: str = "") -> Steps[T]:
    """Report `steps` as the stretch from `start` to `start + width` of a larger job."""
    while True:
        try:
            progress = next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        yield Progress(start + width * progress.fraction, label or progress.label)


@contextmanager
def without_bars() -> Iterator[None]:
    """For the parts of a job that has a bar of its own."""
    token = _bars.set(False)
    try:
        yield
    finally:
        _bars.reset(token)


@contextmanager
def meter(*, shown: bool = True) -> Iterator[Callable[[Progress], None]]:
    """A function to report to. Work that turns out long shows a progress bar."""
    due, bar = time.monotonic() + BAR_DELAY if shown and _bars.get() else math.inf, None

    def report(progress: Progress) -> None:
        nonlocal due, bar
        if time.monotonic() > due:
            from tqdm import tqdm

            # A notebook paints the error stream red, and keeps the strip when the bar has gone.
            stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
            bar = bar or tqdm(total=1.0, leave=False, file=stream, bar_format="{l_bar}{bar}|")
            bar.n, due = min(progress.fraction, 1.0), time.monotonic() + 0.5
            bar.set_description(progress.label)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def finish(steps: Steps[T], *, bar: bool = False) -> T:
    """Run to the end. With `bar`, work that turns out long shows a progress bar."""
    with meter(shown=bar) as report:
        try:
            while True:
                report(next(steps))
        except StopIteration as end:
            result: T = end.value
            return result
