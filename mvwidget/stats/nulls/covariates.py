"""The covariates of a table, and any of its variables that are held fixed on top of them."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from ..._text import listing
from ...data.table import Table
from ..distances.factors import LABEL_SCORES, Factors
from ..distances.psi import Psi, power
from .conditioning import Conditioning
from .design import MOST_INDICATORS, Curves
from .idle import are_idle
from .schedule import Schedule, find_schedule
from .series import Series, innovations
from .terms import is_cut_beyond_pairs
from .time_notes import time_notes
from .timeline import Timeline
from .units import Units

#: The latest sets of covariates are kept: as many as have this many rows between them, but no fewer than four.
_REMEMBERED_ROWS = 250_000
_LEAST_REMEMBERED = 4


class NoRoom(ValueError):
    """What is to be held fixed leaves too few rows."""


class Covariates:
    """What the table's `given`, `time` and `subject` hold fixed. `NoRoom` is raised if that leaves too few rows."""

    def __init__(self, table: Table, psis: Sequence[Psi]) -> None:
        self._table = table
        variables, series, schedule = table.variables, None, Schedule()
        if table.sampling.times is not None:
            if not table.sampling.by_subject:
                columns = [column for variable in variables for column in variable.columns]
                schedule = find_schedule(Timeline(table.sampling), columns)
            variables, series = innovations(table, schedule), Series(table.sampling, schedule)
        self._series = series
        self.units = Units(table.sampling, table.n_samples, schedule.cycle)
        #: The table's variables, and after them its covariates; and the scores of those.
        self.variables = (*variables, *table.given)
        self.factors = Factors(Table(self.variables), [*psis, *[power()] * len(table.given)])
        self._given = given = tuple(range(len(variables), len(variables) + len(table.given)))
        curves, units = Curves(self.factors), self.units

        # It does not refer to `self`, so the arrays are freed as soon as this object is.
        @lru_cache(max(_LEAST_REMEMBERED, _REMEMBERED_ROWS // table.n_samples))
        def holding(also: tuple[int, ...]) -> Conditioning:
            """Return the conditioning on the covariates, and on the variables at these positions."""
            return Conditioning(curves, (*given, *also), units, series)

        self.holding = holding
        if table.adjustments and not holding(()).regression.has_room:
            raise NoRoom(self._no_room_message())

    def _no_room_message(self) -> str:
        table, factors = self._table, self.factors
        held = [f"'{variable.name}'" for variable in table.given]
        if table.sampling.times is not None:
            held.append("each series' mean and past")
        if not held:
            return f"Too few rows to allow for subjects: there are {table.n_samples}. Use 9 or more."
        remedy = "Use more rows."
        if self._given:
            costliest = max(self._given, key=lambda i: factors.n_values(i) if factors.is_few_valued(i, 2) else 0)
            name = factors.members.name((costliest,))
            remedy = f"Use more rows or fewer covariates, or merge the values of '{name}'."
        return (
            f"Holding {listing(held, quote=False)} fixed takes {self.holding(()).regression.n_regressors:,} of the "
            f"{table.n_samples:,} rows, which leaves too few for a test. {remedy}"
        )

    @cached_property
    def are_idle(self) -> bool:
        """Whether only covariates are held fixed, and they act on no variable. The rows may then be shuffled."""
        return self._table.adjustments == ("given",) and are_idle(self._table, self.holding(()))

    def fixed(self) -> tuple[str, ...]:
        """Return the names of the variables of which nothing is left."""
        if not self._table.adjustments:
            return ()
        conditioning = self.holding(())
        return tuple(name for i, name in enumerate(self._table.names) if conditioning[i,].is_determined)

    def notes(self, highest_order: int) -> tuple[str, ...]:
        """Return notes on what is held fixed of the clock, and on labels that tests up to this order cannot all see."""
        if self.are_idle:
            names = listing(variable.name for variable in self._table.given)
            return (f"No variable is seen to depend on {names}, so the tests are those with nothing held fixed.",)
        on_time = () if self._series is None else time_notes(self._series, self._table.variables)
        return (*on_time, *self._unseen(highest_order))

    def _unseen(self, highest_order: int) -> tuple[str, ...]:
        """Return notes on the labels that tests up to this order do not all tell apart."""
        factors = self.factors
        names = factors.members.table.names
        labels = [index for index in range(len(self._table.variables)) if factors.kind(index) == "nominal"]
        notes = []
        pooled = [names[index] for index in labels if factors.has_pooled_labels(index)]
        if len(pooled) > 1:
            notes.append(
                f"{listing(pooled)} each have very many labels. In a pair of two of them, the one with fewer keeps its "
                f"{LABEL_SCORES} commonest labels apart, and the rest count as one."
            )
        cut = [names[index] for index in labels if is_cut_beyond_pairs(factors.n_values(index))]
        if cut and highest_order > 2:
            notes.append(f"Tests of three or more see only the main contrasts among the many labels of {listing(cut)}.")
        capped = [names[i] for i in self.holding(()).design.uncrossed if factors.n_values(i) > MOST_INDICATORS]
        if capped:
            notes.append(f"Only the {MOST_INDICATORS} commonest labels of {listing(capped)} are held fixed one by one.")
        return tuple(notes)


def fixed_notes(names: Sequence[str], *, in_time: bool) -> list[str]:
    """Return a note on the variables of which nothing is left, if there are any."""
    if not names:
        return []
    verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
    by = "time, the subject, the past or what is held fixed" if in_time else "what is held fixed"
    return [f"{listing(names)} {verb} determined by {by}, so nothing can be found about {them}."]
