"""The sets of rows that are independent of each other: subjects, stretches of time, or single rows."""

from typing import Any

import numpy as np
import scipy

from ..._types import Floats, Ints
from ...data.table import Sampling
from ..kernels.cells import Cells
from ..kernels.regression import row_squares
from .hypothesis import some_rows

#: Stretches grow towards a whole cycle only while there are this many of them.
_LEAST_STRETCHES = 20


class Units:
    """The independent units of a table. In a test, the terms of a unit's rows are added up, and get one sign.

    A series of T times is cut into stretches of T^⅓ times, or of a whole `cycle` if that leaves enough of them.
    """

    def __init__(self, sampling: Sampling, n_samples: int, cycle: int = 1) -> None:
        self.sampling = sampling
        codes = sampling.subjects
        if sampling.times is not None and not sampling.by_subject:
            n_times = sampling.times.max() + 1
            length = max(round(n_times ** (1 / 3)), min(cycle, n_times // _LEAST_STRETCHES))
            codes = sampling.times // length
        self.are_subjects = sampling.by_subject
        self.are_rows = codes is None
        #: Each row's unit, and each unit's number of rows.
        self.codes: Ints = np.arange(n_samples) if codes is None else codes
        self.sizes = np.bincount(self.codes).astype(np.float64)
        self.count = len(self.sizes)
        if codes is not None:
            self._indicators = scipy.sparse.csr_array((np.ones(n_samples), (codes, np.arange(n_samples))))

    def summed(self, rows: Any) -> Any:
        """Return the sums within each unit of an array, or a sparse array, with shape (rows, columns)."""
        return rows if self.are_rows else self._indicators @ rows

    def leverage(self, basis: Floats) -> Floats:
        """Return the share of each row's error that a regression on an orthonormal basis takes out.

        If it takes more of the error that the row's subject shares, that counts instead.
        """
        of_row = row_squares(basis)
        if not self.are_subjects:
            return of_row
        of_subject = row_squares(self.summed(basis)) / self.sizes
        return np.maximum(of_row, of_subject[self.codes])

    def leverage_of_cells(self, cells: Cells) -> Floats:
        """Return the same as `leverage`, for a regression on a mean for each cell."""
        cell_sizes = cells.sizes[cells.codes]
        if self.are_rows:
            return 1 / cell_sizes
        within = cells.crossed(self.codes)
        units_share = within.sizes[within.codes] / cell_sizes
        # What a cell within one unit does to the errors shows in that unit's sum, and needs no correction.
        return np.where(units_share < 1, units_share if self.are_subjects else 1 / cell_sizes, 0)

    def is_trait(self, codes: Ints) -> bool:
        """Return whether the units are subjects, and these values are the same within each."""
        if not self.are_subjects:
            return False
        by_subject = np.empty(self.count, codes.dtype)
        by_subject[self.codes] = codes
        return np.array_equal(by_subject[self.codes], codes)

    def subsample(self, fraction: float, rng: np.random.Generator) -> Ints:
        """Return the rows of some whole units, drawn at random. Those of a series make one stretch of time."""
        times = self.sampling.times
        if times is None or self.are_subjects:
            return np.flatnonzero(np.isin(self.codes, some_rows(self.count, fraction, rng)))
        n_times = int(times.max()) + 1
        length = min(round(fraction * n_times), n_times - 1)
        start = rng.integers(n_times - length + 1)
        return np.flatnonzero((times >= start) & (times < start + length))

    def donors(self, rng: np.random.Generator) -> Ints:
        """Return, for each row, another from which a variable can take its value and keep its own pattern.

        Subjects swap their values, which repeat if the donor has fewer rows. A long series is turned in a circle.
        """
        subjects = np.zeros(len(self.codes), int) if self.sampling.subjects is None else self.sampling.subjects
        # The rest is in this order, in which each subject's rows follow each other.
        order = np.argsort(subjects, kind="stable")
        sizes = np.bincount(subjects)
        starts = np.cumsum(sizes) - sizes
        subject = subjects[order]
        place = np.arange(len(order)) - starts[subject]
        donor: Ints
        if self.are_subjects:
            donor = rng.permutation(len(sizes))[subject]
        else:
            donor = subject
            place += rng.integers(sizes)[subject]
        rows = np.empty_like(order)
        rows[order] = order[starts[donor] + place % sizes[donor]]
        return rows
