"""The notes that name what `time` holds fixed, beyond each series' own past and a trend."""

from collections.abc import Iterator, Sequence

from ..._text import counted, listing
from ...data.sampling import LONG_GAP
from ...data.table import Variable
from .series import Series

#: The periods that have names, by their length in days.
_PERIODS = {1.0: "the time of day", 7.0: "the time of the week", 365.25: "the time of year"}
#: A period has a name if its length is within this share of one of those. Months and leap years need some slack.
_TOLERANCE = 0.01


def time_notes(series: Series, variables: Sequence[Variable]) -> Iterator[str]:
    """Yield a note on all that was held fixed of the clock, if anything was, and one on any long gaps."""
    held = list(dict.fromkeys(_held(series, variables)))
    if held:
        yield f"Besides each series' own past, the tests hold fixed {listing(held, quote=False, limit=8)}."
    n_gaps = series.timeline.n_gaps
    if n_gaps:
        yield (
            f"The times have {counted(n_gaps, 'gap')} of more than {LONG_GAP} usual steps. "
            "The rows before such a gap do not count as the past of those after it."
        )


def _held(series: Series, variables: Sequence[Variable]) -> Iterator[str]:
    """Yield a phrase for each thing that is held fixed."""
    timeline, period = series.timeline, series.schedule.period
    if series.has_time_means:
        yield "the mean of all subjects at each time"
    elif timeline.subjects.any():
        yield "a smooth curve in time that all subjects share"
    if period > 1:
        days = period * timeline.step
        names = [name for length, name in _PERIODS.items() if abs(days / length - 1) < _TOLERANCE]
        if timeline.is_dated and names:
            yield "the day of the week" if period == 7 and names == [_PERIODS[7.0]] else names[0]
        else:
            yield f"a pattern that repeats every {period} steps"
    for days in series.date_cycles:
        yield _PERIODS[days]
    if timeline.steps.min() < timeline.steps.max():
        yield "the time since the row before"
    if not timeline.subjects.any():
        waving = [variable.name for variable in variables if any(map(series.has_waves, variable.columns))]
        if waving:
            yield f"regular waves in {listing(waving, limit=3)}"
