"""The distances of a table's variables, and of clusters of them, under the user's choice of transform and ψ.

A member is a variable or a cluster of variables, and its levels are its distinct values. `Members` builds a member's
matrix in these stages, and keeps the results:

1. Transform each column, for example to ranks.
2. Bin it, if the table is very long.
3. Join the columns of a variable, and the variables of a cluster, into one `Metric`.
4. Apply ψ, the function that turns the length of a difference into a distance.
5. Centre the distances doubly, which gives a `Centred`.
"""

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
from .points import DistanceCache
from .psi import Psi, as_psi

#: A variable or a cluster, as ascending positions in the table: (2,) is the third variable, and (0, 2) a cluster.
Member: TypeAlias = tuple[int, ...]
#: What the user may give as the ψ of one variable. None stands for the default.
OnePsi: TypeAlias = Psi | Callable[[Floats], Any] | None
#: What the user may give for the options `psi` and `transform`. `per_variable` reads both.
PsiChoice: TypeAlias = OnePsi | Sequence[OnePsi] | Mapping[Any, OnePsi]
TransformChoice: TypeAlias = str | Sequence[str | None] | Mapping[Any, str | None] | None

TRANSFORMS = ("copula", "rank", "arctan")


def per_variable(option: str, choice: Any, table: Table) -> list[Any]:
    """Return the user's choice for an option as a list, with a value for each variable of the table.

    `choice` is one value for all, a list in the variables' order, or a mapping by name. A variable that the mapping
    leaves out gets None. `option` is the option's name, for error messages.
    """
    # The input's names include those of columns that were left out. Choices for them are allowed, and ignored.
    input_names = list(dict.fromkeys(report.group or report.name for report in table.reports)) or list(table.names)
    if isinstance(choice, list | tuple):
        if len(choice) == len(input_names):
            choice = dict(zip(input_names, choice, strict=True))
        elif len(choice) == len(table.names):
            choice = dict(zip(table.names, choice, strict=True))
        else:
            raise ValueError(
                f"{option} has {len(choice)} entries for {len(input_names)} variables. "
                "Give one for each variable, or a mapping by name."
            )
    if isinstance(choice, Mapping):
        by_name = {check_name(option, name, input_names): value for name, value in choice.items()}
        return [by_name.get(name) for name in table.names]
    return [choice] * len(table.names)


def transformed(column: Column, transform: str | None, seeds: Iterator[np.random.SeedSequence]) -> Column:
    """Return a numeric or ordinal column after one of `TRANSFORMS`. Any other column is returned as it is.

    "rank" gives the share of values at or below each value. "copula" gives the same with ties spread at random, and
    takes the next of `seeds` if there are any ties.
    """
    if transform is None or column.kind not in ("numeric", "ordinal"):
        return column
    if transform == "arctan":
        values = np.arctan(column.values + column.offset)
    else:
        n_samples = len(column.values)
        values = scipy.stats.rankdata(column.values, "max") / n_samples
        if transform == "copula":
            share_equal = values - (scipy.stats.rankdata(column.values, "min") - 1) / n_samples
            # An untied value has a share of 1/N, and a tied one at least 2/N. Without ties, jitter is only noise.
            has_ties = share_equal.max() > 1.5 / n_samples
            if has_ties:
                values -= np.random.default_rng(next(seeds)).random(n_samples) * share_equal
    return replace(column, kind="numeric", values=values, offset=0.0, levels=(), is_date=False)


class Members:
    """The metrics and centred matrices of a table's members, each built once, when it is first asked for."""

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
        """Check the choices of ψ and transform. No distances are computed yet.

        With `standardize`, the variables of a cluster are divided by their mean distances before they are joined.
        `seed` fixes the randomness of the copula transform. Unless `exact`, a very long table is binned. `bins`
        overrides that decision, so that a part of a table can be binned whenever the whole is.
        """
        self.table = table
        self.seed = seed
        self.standardize = standardize
        self.exact = exact
        self.n_samples = table.n_samples
        #: Each variable as a member on its own.
        self.singles: list[Member] = [(i,) for i in range(len(table.variables))]
        self.psis = [as_psi(choice) for choice in per_variable("psi", psi, table)]
        self.transforms = per_variable("transform", transform, table)
        for choice in self.transforms:
            if choice is not None:
                check_choice("transform", choice, TRANSFORMS)
        if bins is None:
            bins = not exact and binning.wants_bins(self.n_samples, len(self.singles))
        #: Whether members with many levels are binned.
        self.bins = bins

        self._how_binned: dict[Member, str] = {}
        self._distance_cache: DistanceCache = {}
        self._metrics_before_psi: dict[int, Metric] = {}
        self._metrics: dict[Member, Metric] = {}
        self._centred: dict[Member, Centred] = {}

    def variable(self, index: int) -> Variable:
        """Return the variable after its transform. Its seeds depend only on `seed` and `index`, so calls agree."""
        original = self.table.variables[index]
        seeds = (np.random.SeedSequence([self.seed, k], spawn_key=(index, index)) for k in count())
        columns = tuple(transformed(column, self.transforms[index], seeds) for column in original.columns)
        return Variable(original.name, columns)

    def name(self, member: Member) -> str:
        """Return the member's name, which for a cluster is like "a + b"."""
        return " + ".join(self.table.variables[i].name for i in member)

    def orientation(self, member: Member) -> int:
        """Return 1 if the member's levels ascend with its values, −1 if they descend, and 0 if it has no order."""
        columns = self.table.variables[member[0]].columns
        if len(member) == 1 and len(columns) == 1:
            return columns[0].orientation
        return 0

    def metric(self, member: Member) -> Metric:
        """Return the member's distances, after ψ."""
        if member not in self._metrics:
            self._metrics[member] = self._build_metric(member)
        return self._metrics[member]

    def metrics(self, members: Sequence[Member]) -> Steps[list[Metric]]:
        """Return the metric of each member, and yield progress after each one that had to be built."""
        for done, member in enumerate(members):
            if member not in self._metrics:
                self.metric(member)
                yield Progress(done / len(members), "Reading the variables")
        return [self._metrics[member] for member in members]

    def centred(self, members: Sequence[Member]) -> Steps[list[Centred]]:
        """Return the centred matrix of each member. A ValueError, as from a user's ψ, is given the member's name."""
        for done, member in enumerate(members):
            if member not in self._centred:
                try:
                    steps = centre(self.metric(member))
                    self._centred[member] = yield from subtask(steps, done / len(members), 1 / len(members))
                except ValueError as error:
                    raise ValueError(f"For '{self.name(member)}', {error}") from error
        return [self._centred[member] for member in members]

    def binned(self, members: Iterable[Member]) -> binning.Binned:
        """Return which of these members were binned, and how. One whose metric is not yet built is not listed."""
        listed = [member for member in dict.fromkeys(members) if member in self._how_binned]
        return binning.Binned(self.n_samples, tuple((self.name(member), self._how_binned[member]) for member in listed))

    def _build_metric(self, member: Member) -> Metric:
        """Join the member's variables. A ψ that they share is applied after joining, and otherwise each has its own."""
        psi = self.psis[member[0]]
        if all(self.psis[i] == psi for i in member):
            parts = [self._metric_before_psi(i) for i in member]
            whole = joined(parts, psi.norm, standardize=self.standardize, cache=self._distance_cache)
            return self._binned_by_landmark(member, whole).with_psi(psi)
        parts = [self.metric((i,)) for i in member]
        whole = joined(parts, standardize=self.standardize, cache=self._distance_cache)
        return self._binned_by_landmark(member, whole)

    def _metric_before_psi(self, index: int) -> Metric:
        """Return the distances of one variable, after its transform and any binning but before ψ."""
        if index not in self._metrics_before_psi:
            columns = self.variable(index).columns
            if self.bins:
                columns = self._binned_columns(index, columns)
            parts = [of_column(column) for column in columns]
            whole = joined(parts, self.psis[index].norm, cache=self._distance_cache)
            self._metrics_before_psi[index] = self._binned_by_landmark((index,), whole)
        return self._metrics_before_psi[index]

    def _binned_columns(self, index: int, columns: Sequence[Column]) -> tuple[Column, ...]:
        """Return a variable's columns, with those binned that are binned on their own, and note how that was done.

        The numbers of a vector are left to be rounded to landmarks together. Its labels are not, since no label is
        nearer than another.
        """
        result = []
        for column in columns:
            if len(columns) == 1 or column.kind == "nominal":
                column, how = binning.binned(column)
                if how:
                    self._how_binned[(index,)] = how
            result.append(column)
        return tuple(result)

    def _binned_by_landmark(self, member: Member, metric: Metric) -> Metric:
        """Return the metric rounded to a few typical values, and note that, if binning is on and it has many levels."""
        if not self.bins:
            return metric
        smaller = binning.by_landmark(metric)
        if smaller is not metric:
            self._how_binned[member] = binning.BY_LANDMARK
        return smaller
