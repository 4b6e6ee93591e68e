"""Long work as generators, so that it can be shown, paused and stopped without threads.

A function that returns `Steps[T]` is a generator. It yields a `Progress` now and then, and returns its result, a T.
Nothing is computed until someone drives it: `finish` runs it to the end, and a widget runs it a slice at a time.

>>> def total(numbers: list[int]) -> Steps[int]:
...     result = 0
...     for done, number in enumerate(numbers, 1):
...         result += number
...         yield Progress(done / len(numbers), "Adding")
...     return result
>>> finish(total([1, 2, 3]))
6
"""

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
#: Seconds between updates of the bar.
_BAR_INTERVAL = 0.5
_bars_allowed = ContextVar("bars_allowed", default=True)


class Progress(NamedTuple):
    """How much of the work is done, from 0 to 1, and what is being done now."""

    fraction: float
    label: str = ""


Steps: TypeAlias = Generator[Progress, None, T]


def subtask(steps: Steps[T], start: float = 0.0, width: float = 1.0, label: str = "") -> Steps[T]:
    """Run `steps` as the stretch from `start` to `start + width` of a larger job, and return their result.

    Use it with `yield from`. A `label` replaces those that the steps report.
    """
    while True:
        try:
            progress = next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        yield Progress(start + width * progress.fraction, label or progress.label)


@contextmanager
def without_bars() -> Iterator[None]:
    """Suppress progress bars within the block, for the parts of a job that has a bar of its own."""
    token = _bars_allowed.set(False)
    try:
        yield
    finally:
        _bars_allowed.reset(token)


@contextmanager
def meter(*, shown: bool = True) -> Iterator[Callable[[Progress], None]]:
    """Provide a function to report progress to. If `shown`, it draws a bar once the work has taken `BAR_DELAY`."""
    bar = None
    next_update = math.inf
    if shown and _bars_allowed.get():
        next_update = time.monotonic() + BAR_DELAY

    def report(progress: Progress) -> None:
        nonlocal bar, next_update
        if time.monotonic() <= next_update:
            return
        if bar is None:
            from tqdm import tqdm

            # A notebook paints the error stream red, and keeps the strip when the bar has gone.
            in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
            stream = sys.stdout if in_notebook else sys.stderr
            bar = tqdm(total=1.0, leave=False, file=stream, bar_format="{l_bar}{bar}|")
        bar.n = min(progress.fraction, 1.0)
        bar.set_description(progress.label)  # This also redraws it.
        next_update = time.monotonic() + _BAR_INTERVAL

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def finish(steps: Steps[T], *, bar: bool = False) -> T:
    """Run the steps to the end, and return their result. With `bar`, work that turns out long shows a progress bar."""
    with meter(shown=bar) as report:
        try:
            while True:
                report(next(steps))
        except StopIteration as end:
            result: T = end.value
            return result
