"""What is left of a series beyond what its own past predicts.

A column of T times is first regressed on √T/2 of its own lags, a trend, a sine and a cosine at each clear
peak of the periodogram of its differences, and any covariates with their lags. Labels and few-valued
columns skip that. `Conditioning` then clears the scores of what is left of `clock` and of their `past`.
Lags stay within a subject, and each subject has its own mean.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from ..._arrays import centred_within_runs, mid_ranks
from ..._types import Floats
from ...data.table import Column, Sampling, Table, Variable
from ..distances.factors import cosines
from ..kernels.regression import join_columns, orthonormal, residuals

_FEW_VALUES, _MOST_PERIODS, _MOST_PEAKS = 6, 150, 8


class Series:
    def __init__(self, sampling: Sampling) -> None:
        assert sampling.times is not None
        self._sampling, self._times, n = sampling, sampling.times, len(sampling.times)
        self.subjects = np.zeros(n, np.intp) if sampling.subjects is None else sampling.subjects
        self._first, self._sizes = self.subjects.searchsorted(self.subjects), np.bincount(self.subjects)
        #: How many rows come before each in its unbroken stretch. Row j has a lag k, in row j − k, if this is ≥ k.
        self.place = np.arange(n) - self._first
        #: So many rows at the start of each series serve only as a past.
        self.n_lags = int(min((n / len(self._sizes)) ** 0.5 / 2, 30 if n <= 200_000 else 12))

    def lagged(self, columns: Floats, n_lags: int) -> Floats:
        """Each column at each lag from 1. Before its start, a series is taken to have stood still."""
        rows = np.arange(len(columns))
        return join_columns(
            [columns[:, :0], *(columns[np.maximum(rows - lag, self._first)] for lag in range(1, n_lags + 1))]
        )

    def recent(self, columns: Floats) -> Floats:
        """Return each column at its first two lags, or at as many as the series has room for."""
        return self.lagged(columns, min(self.n_lags, 2))

    def past(self, scores: Floats) -> Floats:
        """Two lags of the leading scores, and in a long series their mean over the last few stretches."""
        scores = scores[:, : 2 if len(scores) < 150 else 4]
        lags = self.recent(scores)
        if self.n_lags < 5:
            return lags
        sums, rows = np.cumsum(scores, axis=0) - scores, np.arange(len(scores))
        starts = (np.maximum(rows - width, self._first) for width in (self.n_lags, 3 * self.n_lags))
        return join_columns([lags, *((sums - sums[start]) / np.maximum(rows - start, 1)[:, None] for start in starts)])

    @cached_property
    def _starts(self) -> Floats:
        """An indicator for each place at which the lags are not all there."""
        return np.asarray(np.arange(self.n_lags)[:, None] == self.place, np.float64).T

    @cached_property
    def clock(self) -> Floats:
        """A mean for each time if a panel's subjects share few, and otherwise smooth functions of time."""
        times, count = self._times, int(self._times.max()) + 1
        if self._sampling.by_subject and count <= min(len(times) / 5, _MOST_PERIODS):
            return join_columns([self._starts, np.asarray(np.arange(count)[:, None] == times, np.float64).T])
        place = (times + 0.5) / count
        return join_columns([self._starts, place[:, None], cosines(place, int(min(0.8 * count ** (1 / 3), 16)))])

    def left(self, values: Floats, covariates: Sequence[Column]) -> Floats:
        """The residuals of the first step."""
        x = _standardized(values[:, None])
        # The last value and the changes before it span the lags, and are far less alike.
        lags = self.lagged(x, self.n_lags)
        blocks = [lags[:, :1], np.diff(lags, axis=1)]
        if self._sampling.by_subject:
            blocks.append(self.clock)
        else:
            blocks += [self._starts, self._times[:, None].astype(np.float64), self._seasons(x[:, 0])]
        for column in covariates:
            shapes = _shapes(column, len(x) // (10 * len(covariates) * 3))
            blocks += [shapes, self.recent(shapes), self.lagged(shapes[:, :1], self.n_lags)]
        left = residuals(self._centred(x), orthonormal(_standardized(self._centred(join_columns(blocks)))))[:, 0]
        # Rounding error would be ranked like anything else.
        return np.where(np.abs(left) > 1e-10, left, 0) if left.std() > 1e-7 else np.zeros(len(left))

    def _centred(self, columns: Floats) -> Floats:
        return centred_within_runs(columns, self.subjects, axis=0)

    def _seasons(self, x: Floats) -> Floats:
        """Waves at the frequencies where the changes have several times the power of those nearby."""
        changes, n, waves = np.diff(x), len(x), [np.empty((len(x), 0))]
        if n < 20:
            return waves[0]
        fine = 8 if n <= 200_000 else 1
        power = np.abs(scipy.fft.rfft(changes - changes.mean(), fine * n)) ** 2
        usual = scipy.ndimage.median_filter(power[::fine], int(np.clip(n // 4, 9, 61)), mode="mirror") / np.log(2)
        ratio = power / np.maximum(usual.repeat(fine)[: len(power)], 1e-300 + 1e-12 * power.max())
        peaks = scipy.signal.find_peaks(np.r_[ratio, 0], height=np.log(n / 2), distance=1.5 * fine + 1)[0]
        place = np.arange(n)
        for peak in sorted(peaks[peaks >= 2 * fine], key=lambda k: -ratio[k])[: min(n // 20, _MOST_PEAKS)]:
            angle = 2 * np.pi * peak / (fine * n) * place
            wave = np.c_[np.sin(angle), np.cos(angle)]
            waves += [wave, wave * place[:, None]]  # the second makes up for a frequency that is slightly off
        return join_columns(waves)


def innovations(table: Table) -> tuple[Variable, ...]:
    """The variables after the first step. A panel's short series share a model, and a long one has its own."""
    sampling, held = table.sampling, [v.columns[0] for v in table.given if v.kind != "precomputed"]
    models = [(Series(sampling), np.arange(table.n_samples))]
    if sampling.subjects is not None and not sampling.by_subject:
        each = np.split(np.arange(table.n_samples), np.flatnonzero(np.diff(sampling.subjects)) + 1)
        models = [(Series(sampling.take(rows)), rows) for rows in each]

    def left(column: Column) -> Column:
        if column.kind not in ("numeric", "ordinal") or len(np.unique(column.values)) <= _FEW_VALUES:
            return column
        pieces = [series.left(column.values[rows], [c.take(rows) for c in held]) for series, rows in models]
        return Column(column.name, "numeric", np.concatenate(pieces))

    return tuple(Variable(variable.name, tuple(map(left, variable.columns))) for variable in table.variables)


def _standardized(columns: Floats) -> Floats:
    columns = columns / np.maximum(np.abs(columns).max(0), 1e-300)
    columns = columns - columns.mean(0)
    return np.asarray(columns / np.maximum(columns.std(0), 1e-9))


def _shapes(column: Column, most: int) -> Floats:
    """A few functions of a covariate: indicators of its labels, or itself, its square and waves of its rank."""
    most = int(np.clip(most, 2, 12))
    if column.kind == "nominal":
        codes = column.values.astype(np.intp)
        return np.asarray(np.argsort(-np.bincount(codes), kind="stable")[:most, None] == codes, np.float64).T
    x = _standardized(column.values[:, None])
    return join_columns([x, x * x, cosines(mid_ranks(column.values), 10)])[:, :most]
