"""The variables of a table, and clusters of them, under the user's choice of distance."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeAlias

import numpy as np
import scipy

from ..._checks import check_choice
from ..._steps import Progress, Steps, subtask
from ..._types import Floats
from ...data.roles import check_name
from ...data.table import Column, Table, Variable
from . import binning
from .centred import Centred, centre
from .joining import joined
from .metric import Metric, of_column
from .points import Shelf
from .psi import Psi, as_psi

#: A variable or a cluster, as ascending positions in the table.
Member: TypeAlias = tuple[int, ...]
OnePsi: TypeAlias = Psi | Callable[[Floats], Any] | None
PsiChoice: TypeAlias = OnePsi | Sequence[OnePsi] | Mapping[Any, OnePsi]
TransformChoice: TypeAlias = str | Sequence[str | None] | Mapping[Any, str | None] | None

TRANSFORMS = ("copula", "rank", "arctan")


def per_variable(option: str, choice: Any, table: Table) -> list[Any]:
    """One value for all variables, a list in their order, or a mapping by name, as a list."""
    # Choices for columns that were left out are allowed, and ignored.
    given = list(dict.fromkeys(report.group or report.name for report in table.reports)) or list(table.names)
    if isinstance(choice, list | tuple):
        if len(choice) not in (len(given), len(table.names)):
            raise ValueError(
                f"{option} has {len(choice)} entries for {len(given)} variables. "
                "Give one for each variable, or a mapping by name."
            )
        choice = dict(zip(given if len(choice) == len(given) else table.names, choice, strict=True))
    if isinstance(choice, Mapping):
        named = {check_name(option, name, given): value for name, value in choice.items()}
        return [named.get(name) for name in table.names]
    return [choice] * len(table.names)


def transformed(column: Column, transform: str | None, seeds: Iterator[np.random.SeedSequence]) -> Column:
    if transform is None or column.kind not in ("numeric", "ordinal"):
        return column
    if transform == "arctan":
        values = np.arctan(column.values + column.offset)
    else:
        values = scipy.stats.rankdata(column.values, "max") / len(column.values)
        if transform == "copula":
            tied = values - (scipy.stats.rankdata(column.values, "min") - 1) / len(values)
            # Only ties are spread: jitter on untied values would add noise and nothing else.
            if tied.max() > 1.5 / len(values):
                values -= np.random.default_rng(next(seeds)).random(len(values)) * tied
    return replace(column, kind="numeric", values=values, offset=0.0, levels=(), is_date=False)


class Members:
    """Builds each member's distances, centring and moments once, when first asked."""

    def __init__(
        self,
        table: Table,
        *,
        psi: PsiChoice = None,
        transform: TransformChoice = None,
        standardize: bool = True,
        exact: bool = True,
        seed: int = 0,
        bins: bool | None = None,
    ) -> None:
        """`bins` is for a part of a table, which is binned if the whole is."""
        self.table, self.seed, self.standardize, self.exact = table, seed, standardize, exact
        self.n_samples = table.n_samples
        self.singles: list[Member] = [(i,) for i in range(len(table.variables))]
        self.psis = [as_psi(choice) for choice in per_variable("psi", psi, table)]
        self.transforms = per_variable("transform", transform, table)
        for choice in self.transforms:
            if choice is not None:
                check_choice("transform", choice, TRANSFORMS)
        self.bins = (not exact and binning.wants_bins(self.n_samples, len(self.singles))) if bins is None else bins
        self._binned: dict[Member, str] = {}
        self._shelf: Shelf = {}
        self._plain: dict[int, Metric] = {}
        self._metrics: dict[Member, Metric] = {}
        self._centred: dict[Member, Centred] = {}

    def variable(self, index: int) -> Variable:
        """The variable after its transform."""
        original = self.table.variables[index]
        seeds = (np.random.SeedSequence([self.seed, k], spawn_key=(index, index)) for k in count())
        return Variable(original.name, tuple(transformed(c, self.transforms[index], seeds) for c in original.columns))

    def name(self, member: Member) -> str:
        return " + ".join(self.table.variables[i].name for i in member)

    def orientation(self, member: Member) -> int:
        """1 if a member's levels ascend with its values, −1 if they descend, and 0 if it has no order."""
        columns = self.table.variables[member[0]].columns
        return columns[0].orientation if len(member) == len(columns) == 1 else 0

    def _before_psi(self, index: int) -> Metric:
        if index not in self._plain:
            own = list(self.variable(index).columns)
            # A vector is rounded as a whole, but for its labels, of which none is nearer than another.
            for k, column in enumerate(own if self.bins else ()):
                if len(own) == 1 or column.kind == "nominal":
                    own[k], how = binning.binned(column)
                    self._binned |= {(index,): how} if how else {}
            columns = [of_column(column) for column in own]
            self._plain[index] = self._affordable((index,), joined(columns, self.psis[index].norm, shelf=self._shelf))
        return self._plain[index]

    def _affordable(self, member: Member, metric: Metric) -> Metric:
        smaller = binning.by_landmark(metric) if self.bins else metric
        if smaller is not metric:
            self._binned[member] = binning.BY_LANDMARK
        return smaller

    def metric(self, member: Member) -> Metric:
        if member not in self._metrics:
            psi = self.psis[member[0]]
            shared = all(self.psis[i] == psi for i in member)
            parts = [self._before_psi(i) if shared else self.metric((i,)) for i in member]
            whole = joined(parts, psi.norm if shared else 2, standardize=self.standardize, shelf=self._shelf)
            whole = self._affordable(member, whole)
            self._metrics[member] = whole.through(psi) if shared else whole
        return self._metrics[member]

    def metrics(self, members: Sequence[Member]) -> Steps[list[Metric]]:
        for done, member in enumerate(members):
            if member not in self._metrics:
                self.metric(member)
                yield Progress(done / len(members), "Reading the variables")
        return [self._metrics[member] for member in members]

    def centred(self, members: Sequence[Member]) -> Steps[list[Centred]]:
        for done, member in enumerate(members):
            if member not in self._centred:
                try:
                    steps = centre(self.metric(member))
                    self._centred[member] = yield from subtask(steps, done / len(members), 1 / len(members))
                except ValueError as error:
                    raise ValueError(f"For '{self.name(member)}', {error}") from error
        return [self._centred[member] for member in members]

    def binned(self, members: Iterable[Member]) -> binning.Binned:
        """Which of these members, once built, were binned."""
        ways = ((member, self._binned.get(member)) for member in dict.fromkeys(members))
        return binning.Binned(self.n_samples, tuple((self.name(member), how) for member, how in ways if how))
