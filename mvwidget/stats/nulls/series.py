"""What is left of a series beyond what its own past and the clock predict.

It is found in two steps. First a column of T times is regressed on √T/2 of its own lags, on a trend, on a wave at each
clear peak of its periodogram, and on any covariates with their lags. What that leaves are its *innovations*. Labels and
few-valued columns skip this step. Then `Conditioning` regresses the innovations' scores on their own `past` and on the
`clock`, which catches what a linear model of the values has missed.

Both steps have a mean for each subject, and for each phase of the table's `Schedule`. Both also allow for the length of
each step, where the steps differ.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from ..._arrays import mid_ranks
from ..._types import Floats, Ints
from ...data.table import Column, Sampling, Table, Variable
from ..distances.factors import cosines
from ..kernels.cells import Cells
from ..kernels.regression import join_columns, orthonormal, residuals
from ..kernels.signs import tensor_product
from .schedule import Schedule
from .timeline import Timeline

#: A column with no more values than this is not regressed on its own lags.
_FEW_VALUES = 6
#: The most lags; and for a table with more rows than the second figure, where they take long, the third.
_MOST_LAGS, _LONG_TABLE, _MOST_LAGS_IF_LONG = 30, 200_000, 12
#: A stretch keeps at least this many rows for each that serves as a past.
_ROWS_PER_LAG = 3
#: A panel of many subjects has a mean for each time, if the times are at most this many and have this many rows each.
_MOST_TIME_MEANS, _ROWS_PER_TIME = 150, 5
#: A series with fewer rows than this is too short for waves, and each wave needs this many rows.
_ROWS_PER_WAVE = 20
_MOST_WAVES = 8
#: A wave is fitted at a peak as high as chance gives once in a periodogram. One this many times as high is clear, and
#: only those are fitted beside a schedule.
_CLEAR_PEAK = 3
#: A day, a week and a year, in days. Dates have waves for each that their steps divide into this many parts or more.
_DATE_CYCLES, _LEAST_STEPS_A_CYCLE = (1.0, 7.0, 365.25), 20
_HARMONICS = 3
#: The curves by which a schedule changes have at most this many columns in all.
_MOST_CHANGING_COLUMNS = 250


class Series:
    """The regressors that time calls for, in the rows of one table."""

    def __init__(self, sampling: Sampling, schedule: Schedule | None = None) -> None:
        assert sampling.times is not None
        self._by_subject, self._times = sampling.by_subject, sampling.times
        self.timeline, self.schedule = Timeline(sampling), schedule or Schedule()
        self.subjects, self.place = self.timeline.subjects, self.timeline.place
        n_rows = len(self.place)
        most = _MOST_LAGS if n_rows <= _LONG_TABLE else _MOST_LAGS_IF_LONG
        rows_a_subject, rows_a_stretch = n_rows / (self.subjects.max() + 1), n_rows / self.timeline.n_stretches
        #: How many lags the first step has. So many rows at the start of a lone series serve only as a past.
        self.n_lags = int(min(rows_a_subject**0.5 / 2, rows_a_stretch / _ROWS_PER_LAG, most))

    @cached_property
    def _phases(self) -> Cells:
        """Return the rows of each subject and phase."""
        return Cells(self.subjects).crossed(self.timeline.ticks % self.schedule.period)

    @cached_property
    def cells(self) -> Cells:
        """Return the rows that have a mean of their own in the second step."""
        return Cells(self._times) if self.schedule.has_time_means else self._phases

    @cached_property
    def has_time_means(self) -> bool:
        """Whether each time has a mean over the subjects of a panel."""
        n_times = int(self._times.max()) + 1
        is_affordable = n_times <= min(len(self._times) / _ROWS_PER_TIME, _MOST_TIME_MEANS)
        return self.schedule.has_time_means or (self._by_subject and is_affordable)

    @cached_property
    def clock(self) -> Floats:
        """Return the second step's columns that are the same for all variables: functions of time and of the steps."""
        blocks = [self._starts, self._step_columns]
        n_times = int(self._times.max()) + 1
        if self.schedule.has_time_means:  # The times are the cells, so the subjects need columns.
            blocks.append(_indicators(self.subjects, int(self.subjects.max()) + 1))
        elif self.has_time_means:
            blocks.append(_indicators(self._times, n_times))
        else:
            position = (self._times + 0.5) / n_times
            blocks += [position[:, None], cosines(position, int(min(0.8 * n_times ** (1 / 3), 16))), self._date_waves]
            blocks.append(self._changing_schedule)
        return join_columns(blocks)

    def lagged(self, columns: Floats, n_lags: int) -> Floats:
        """Return each column at each lag from 1."""
        return self.timeline.lagged(columns, n_lags)

    def recent(self, columns: Floats) -> Floats:
        """Return each column at its first two lags, or at as many as the series has room for."""
        return self.lagged(columns, min(self.n_lags, 2))

    def past(self, scores: Floats) -> Floats:
        """Return the second step's columns for one variable, from its scores.

        They are two lags of its leading scores and, in a long series, their means over some more rows before. Those
        follow a slowly changing spread.
        """
        scores = scores[:, : 2 if len(scores) < 150 else 4]
        blocks = [self.recent(scores)]
        if self.n_lags >= 5:
            sums_before, rows = np.cumsum(scores, axis=0) - scores, np.arange(len(scores))
            for width in (self.n_lags, 3 * self.n_lags):
                count = np.minimum(width, self.place)
                blocks.append((sums_before - sums_before[rows - count]) / np.maximum(count, 1)[:, None])
        return join_columns(blocks)

    @cached_property
    def _starts(self) -> Floats:
        """Return an indicator for each place at which the lags are not all there."""
        return _indicators(self.place, self.n_lags)

    @cached_property
    def _changing_schedule(self) -> Floats:
        """Return a slow curve in time for each phase of the cycle, such as that of an evening peak which follows dusk.

        Two series whose schedules drift would otherwise seem to depend on each other, even if they drift apart.
        """
        ticks, cycle = self.timeline.ticks, self.schedule.cycle
        n_ticks = int(ticks.max()) + 1
        n_cycles = len(np.unique(ticks // cycle))
        # That is one cosine from 8 cycles on, two from 19, and five from 88.
        count = min(int(0.6 * (n_cycles**0.5 - 1)), _MOST_CHANGING_COLUMNS // cycle)
        if not self.schedule.is_changing or count < 1:
            return np.empty((len(ticks), 0))
        return tensor_product([_indicators(ticks % cycle, cycle), cosines((ticks + 0.5) / n_ticks, count)])

    @cached_property
    def _step_columns(self) -> Floats:
        """Return the length of the step to each row and a curve in it, or no columns if the steps are all alike."""
        steps = self.timeline.steps
        n_lengths = len(np.unique(steps))
        if n_lengths == 1:
            return np.empty((len(steps), 0))
        count = min(n_lengths - 2, int(len(steps) ** (1 / 3)), 8)
        return join_columns([_standardized(steps[:, None]), cosines(mid_ranks(steps), max(count, 1))])

    @cached_property
    def date_cycles(self) -> list[float]:
        """Return the lengths in days of the day, week and year, as far as they need waves.

        With even steps, the schedule has the day and the week. A year is no whole number of days or weeks.
        """
        timeline = self.timeline
        if not timeline.is_dated or self.has_time_means:
            return []
        cycles = _DATE_CYCLES[-1:] if timeline.is_even else _DATE_CYCLES
        span = float(np.ptp(timeline.moments))
        return [days for days in cycles if _LEAST_STEPS_A_CYCLE * timeline.step <= days <= span / 1.5]

    @cached_property
    def _date_waves(self) -> Floats:
        """Return sines and cosines for each of the `date_cycles`, and for its first few overtones."""
        frequencies = np.outer(1 / np.array(self.date_cycles), np.arange(1, _HARMONICS + 1)).ravel()
        angles = 2 * np.pi * np.outer(self.timeline.moments, frequencies)
        return join_columns([np.sin(angles), np.cos(angles)])

    def innovations(self, values: Floats, covariates: Sequence[Column]) -> Floats:
        """Return the residuals of the first step for one column."""
        x = _standardized(values[:, None])
        # The last value and the changes before it span the lags, and are far less alike than those.
        lags = self.lagged(x, self.n_lags)
        blocks = [lags[:, :1], lags[:, 1:] - lags[:, :-1]]
        if self._by_subject:
            blocks.append(self.clock)
        else:
            trend = self.timeline.moments[:, None] - self.timeline.moments[0]
            blocks += [self._starts, self._step_columns, self._date_waves, trend, self._waves(x)]
            blocks.append(self._changing_schedule)
        for column in covariates:
            # Each shape comes at three times, and all the covariates together take at most a tenth of the rows.
            shapes = _shapes(column, len(x) // (10 * len(covariates) * 3))
            blocks += [shapes, self.recent(shapes), self.lagged(shapes[:, :1], self.n_lags)]
        design = orthonormal(_standardized(self._phases.centred(join_columns(blocks))))
        left = residuals(self._phases.centred(x), design)[:, 0]
        # Rounding error would be ranked like anything else.
        return np.where(np.abs(left) > 1e-10, left, 0) if left.std() > 1e-7 else np.zeros(len(left))

    def _wave_frequencies(self, x: Floats, *, only_clear: bool) -> Floats:
        """Return the frequencies, in cycles a row, at which a series' changes have far more power than at those nearby.

        `x` has shape (rows, 1). What the phases of the schedule explain does not count. The clearest comes first.
        """
        n_rows = len(x)
        if n_rows < _ROWS_PER_WAVE:
            return np.empty(0)
        changes = (np.diff(self._phases.centred(x)[:, 0])) * (self.place[1:] > 0)
        # Padding with zeros gives this many frequencies for each of the usual ones.
        fine = 8 if n_rows <= _LONG_TABLE else 1
        power = np.abs(scipy.fft.rfft(changes - changes.mean(), fine * n_rows)) ** 2
        # By chance the power is exponential, so its mean is its median over log 2, and its largest about log(n/2) that.
        window = int(np.clip(n_rows // 4, 9, 61))
        usual = scipy.ndimage.median_filter(power[::fine], window, mode="mirror") / np.log(2)
        ratio = power / np.maximum(usual.repeat(fine)[: len(power)], 1e-300 + 1e-12 * power.max())
        least_ratio = np.log(n_rows / 2) * (_CLEAR_PEAK if only_clear else 1)
        peaks, _ = scipy.signal.find_peaks(np.r_[ratio, 0], height=least_ratio, distance=1.5 * fine + 1)
        peaks = peaks[peaks >= 2 * fine]  # A wave must come round twice.
        clearest = peaks[np.argsort(-ratio[peaks], kind="stable")][: min(n_rows // _ROWS_PER_WAVE, _MOST_WAVES)]
        return np.asarray(clearest / (fine * n_rows))

    def has_waves(self, column: Column) -> bool:
        """Return whether the first step fits a clear wave to a column."""
        if not _is_regressed(column):
            return False
        return len(self._wave_frequencies(_standardized(column.values[:, None]), only_clear=True)) > 0

    def _waves(self, x: Floats) -> Floats:
        """Return a sine and a cosine for each of the `_wave_frequencies`."""
        rows = np.arange(len(x))[:, None]
        angles = 2 * np.pi * rows * self._wave_frequencies(x, only_clear=self.schedule.period > 1)
        waves = join_columns([np.sin(angles), np.cos(angles)])
        # A wave that grows along the rows makes up for a frequency that is slightly off.
        return join_columns([waves, waves * rows])


def innovations(table: Table, schedule: Schedule) -> tuple[Variable, ...]:
    """Return the variables after the first step. A panel's short series share a model, and a long one has its own."""
    sampling = table.sampling
    covariates = [variable.columns[0] for variable in table.given if variable.kind != "precomputed"]
    all_rows = np.arange(table.n_samples)
    rows_by_model = [all_rows]
    if sampling.subjects is not None and not sampling.by_subject:
        rows_by_model = np.split(all_rows, np.flatnonzero(np.diff(sampling.subjects)) + 1)
    models = [Series(sampling.take(rows), schedule._replace(has_time_means=False)) for rows in rows_by_model]

    def innovations_of(column: Column) -> Column:
        if not _is_regressed(column):
            return column
        values = column.values
        if schedule.has_time_means:  # This comes first, or each subject's own model would pass on a part of them.
            values = _less_time_means(values, sampling)
        pieces = []
        for model, rows in zip(models, rows_by_model, strict=True):
            pieces.append(model.innovations(values[rows], [covariate.take(rows) for covariate in covariates]))
        return Column(column.name, "numeric", np.concatenate(pieces))

    return tuple(Variable(variable.name, tuple(map(innovations_of, variable.columns))) for variable in table.variables)


def _less_time_means(values: Floats, sampling: Sampling) -> Floats:
    """Return the residuals of a panel's values after a mean for each time, and one for each subject."""
    assert sampling.times is not None
    assert sampling.subjects is not None
    times = Cells(sampling.times)
    subjects = orthonormal(times.centred(_indicators(sampling.subjects, int(sampling.subjects.max()) + 1)))
    left = residuals(times.centred(_standardized(values[:, None])), subjects)[:, 0]
    return left.round(12)  # so that nothing is left of a column that is the same for all subjects


def _is_regressed(column: Column) -> bool:
    """Return whether a column goes through the first step."""
    return column.kind in ("numeric", "ordinal") and len(np.unique(column.values)) > _FEW_VALUES


def _indicators(codes: Ints, count: int) -> Floats:
    """Return a column of 0 and 1 for each of the codes from 0 up to, but not including, `count`."""
    return np.asarray(np.arange(count)[:, None] == codes, np.float64).T


def _standardized(columns: Floats) -> Floats:
    """Return the columns with mean 0 and variance 1. A constant one becomes 0."""
    columns = columns / np.maximum(np.abs(columns).max(axis=0), 1e-300)  # so that their squares cannot overflow
    columns = columns - columns.mean(axis=0)
    return np.asarray(columns / np.maximum(columns.std(axis=0), 1e-9))


def _shapes(column: Column, most: int) -> Floats:
    """Return 2 to 12 functions of a covariate: indicators of its labels, or itself, its square and waves."""
    most = int(np.clip(most, 2, 12))
    if column.kind == "nominal":
        codes = column.values.astype(np.intp)
        return np.asarray(np.argsort(-np.bincount(codes), kind="stable")[:most, None] == codes, np.float64).T
    x = _standardized(column.values[:, None])
    return join_columns([x, x * x, cosines(mid_ranks(column.values), 10)])[:, :most]
