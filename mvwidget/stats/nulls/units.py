"""The sets of rows that are independent of each other: subjects, stretches of time, or single rows."""

import numpy as np
import scipy

from ..._types import Floats, Ints
from ...data.table import Sampling
from ..kernels.regression import row_squares
from .hypothesis import some_rows


class Units:
    """A unit's terms are added up, and get one sign. Of T times, a stretch has T^⅓."""

    def __init__(self, sampling: Sampling, n_samples: int) -> None:
        self.sampling, self.are_subjects = sampling, sampling.by_subject
        codes = sampling.subjects
        if sampling.times is not None and not sampling.by_subject:
            codes = sampling.times // round((sampling.times.max() + 1) ** (1 / 3))
        self.are_rows = codes is None
        self.codes: Ints = np.arange(n_samples) if codes is None else codes
        self.sizes = np.bincount(self.codes).astype(np.float64)
        self.count = len(self.sizes)
        if codes is not None:
            self._sums = scipy.sparse.csr_array((np.ones(n_samples), (codes, np.arange(n_samples))))

    def summed(self, rows: Floats) -> Floats:
        return rows if self.are_rows else np.asarray(self._sums @ rows)

    def leverage(self, basis: Floats) -> Floats:
        """For each row, how much a regression takes of its own error or, if that is more, of its subject's."""
        own = row_squares(basis)
        return np.maximum(own, (row_squares(self.summed(basis)) / self.sizes)[self.codes]) if self.are_subjects else own

    def is_trait(self, codes: Ints) -> bool:
        """Whether these values are the same within each subject."""
        if not self.are_subjects:
            return False
        own = np.empty(self.count, codes.dtype)
        own[self.codes] = codes
        return np.array_equal(own[self.codes], codes)

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Whole subjects, or one stretch of time."""
        if (times := self.sampling.times) is not None and not self.are_subjects:
            length = min(round(fraction * (count := int(times.max()) + 1)), count - 1)
            start = rng.integers(count - length + 1)
            return np.flatnonzero((times >= start) & (times < start + length))
        return np.flatnonzero(np.isin(self.codes, some_rows(self.count, fraction, rng)))

    def donors(self, rng: np.random.Generator) -> Ints:
        """For each row, another from which a variable can take its value and keep its own pattern.

        Subjects swap their values, which repeat if they are too few. A long series is turned in a circle.
        """
        subjects = np.zeros(len(self.codes), int) if self.sampling.subjects is None else self.sampling.subjects
        order, sizes = np.argsort(subjects, kind="stable"), np.bincount(subjects)
        starts, own = np.cumsum(sizes) - sizes, subjects[order]
        donor = rng.permutation(len(sizes))[own] if self.are_subjects else own
        place = np.arange(len(order)) - starts[own] + (0 if self.are_subjects else rng.integers(sizes)[own])
        rows = np.empty_like(order)
        rows[order] = order[starts[donor] + place % sizes[donor]]
        return rows
