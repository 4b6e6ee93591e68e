"""Long work as generators, so that it can be shown, paused and stopped without threads."""

import time
from collections.abc import Generator, Iterator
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


def finish(steps: Steps[T], *, bar: bool = False) -> T:
    """Run to the end. With `bar`, work that turns out long shows a progress bar."""
    started, meter = time.monotonic(), None
    try:
        while True:
            progress = next(steps)
            if bar and meter is None and _bars.get() and time.monotonic() - started > BAR_DELAY:
                from tqdm import tqdm

                meter = tqdm(total=1.0, leave=False, bar_format="{l_bar}{bar}|")
            if meter is not None:
                meter.set_description(progress.label, refresh=False)
                meter.n = min(progress.fraction, 1.0)
                if time.monotonic() - started > 0.5:
                    started = time.monotonic()
                    meter.refresh()
    except StopIteration as end:
        result: T = end.value
        return result
    finally:
        if meter is not None:
            meter.close()
