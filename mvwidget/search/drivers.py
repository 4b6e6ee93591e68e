"""What drives a target: the variables that act on it with the others held fixed, or as a part of an interaction.

A variable can become a driver in four ways, and α is divided among them. So the chance that any variable which does
not act is called a driver is about α. An interaction can thus be a finding, at the whole of α, and yet be too doubtful
to make drivers of its variables.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._steps import Progress, Steps, subtask
from .._text import listing
from .._types import Floats
from ..stats.drivers import DriverTests, OwnTest
from ..stats.nulls.additive import MOST_TARGET_LABELS, Additive, has_labels
from ..stats.nulls.interactions import Actors
from ..stats.outcome_model import OutcomeModel
from .batches import Batch, Test
from .effects import Effect, effect_of, in_order, text_of
from .options import SearchOptions

#: The parts of α: for a variable's own effect; for interactions, by their number of variables; and for each batch of
#: the structure that has the target in larger tuples than those, such as the parity of four switches.
_SHARE_OF_OWN = 0.5
_SHARES_OF_INTERACTIONS = {2: 0.3, 3: 0.15}
_SHARE_OF_LARGER = 0.005


@dataclass(frozen=True)
class Driver:
    """One variable that acts on the target."""

    #: Its position in the table, and its name.
    index: int
    name: str
    effect: Effect
    #: These three are those of its own effect, or of an interaction if that is stronger, or clearer.
    strength: float
    pvalue: float
    adjusted_pvalue: float
    #: Whether it has an effect of its own. If not, it is a driver only as a part of an interaction.
    acts_alone: bool
    interacts_with: tuple[str, ...]
    #: The variables that say nearly the same, and that it stands for.
    near_copies: tuple[str, ...]


@dataclass(frozen=True)
class Drivers:
    """All that drives one target."""

    target: str
    #: For a target of two values, the one whose chance the effects change. Otherwise it is None.
    event: str | None
    #: The most important first.
    drivers: tuple[Driver, ...]
    #: The findings whose variables count as drivers.
    interactions: tuple[Test, ...]
    #: The share of the target's variation, beyond any covariates, that the drivers explain in rows that were held out:
    #: by the sum of their effects, and with their interactions too.
    share: float
    share_with_interactions: float
    n_samples: int
    notes: tuple[str, ...]


class _Joint(NamedTuple):
    """A finding that makes drivers of its variables."""

    test: Test
    actors: Actors
    #: It allows for the part of α that such findings get.
    adjusted_pvalue: float


class _Sizes(NamedTuple):
    """The effects of one set of drivers, and the shares that they explain."""

    effects: dict[int, Effect]
    share: float
    share_with_interactions: float


class DriverFinder:
    """The drivers of one target at any α. It keeps its tests and its effects, so that moving α costs little."""

    def __init__(self, additive: Additive, clear_interactions: Sequence[Actors]) -> None:
        self._additive, self._clear = additive, list(clear_interactions)
        self._tests: dict[tuple[Actors, ...], DriverTests] = {}
        self._sizes: dict[tuple[frozenset[int], tuple[Actors, ...]], _Sizes] = {}
        self._near_copies: dict[int, list[int]] = {}
        values = in_order(additive.column)
        self._event = float(values[1]) if len(values) == 2 else None

    def drivers(self, batches: Sequence[Batch], settings: SearchOptions) -> Steps[Drivers]:
        """Return the drivers, given the batches of a finished search with this target."""
        additive = self._additive
        names = additive.predictors.table.names
        joints = list(_joints(batches, additive.target, settings.alpha))
        interactions = tuple(joint.actors for joint in joints)
        held = tuple(dict.fromkeys([*self._clear, *interactions]))
        if held not in self._tests:
            self._tests[held] = DriverTests(additive, held)
        tests = self._tests[held]

        level = settings.alpha * _SHARE_OF_OWN
        in_joints = {index for actors in interactions for index in actors}
        own = yield from subtask(tests.weeded(in_joints, level, settings.adjust), 0, 0.5)
        own_adjusted = tests.adjusted(own, settings.adjust)
        sizes = yield from subtask(self._sizes_of(list(own), interactions), 0.5, 0.5)

        drivers = []
        for index, test in own.items():
            its_joints = [joint for joint in joints if index in joint.actors]
            adjusted_pvalue, pvalue, strength = _evidence(test, own_adjusted[index] / _SHARE_OF_OWN, its_joints)
            partners = dict.fromkeys(other for joint in its_joints for other in joint.actors if other != index)
            if index not in self._near_copies:
                self._near_copies[index] = additive.near_copies(index, additive.candidates)
            driver = Driver(
                index=index,
                name=names[index],
                effect=sizes.effects[index],
                strength=strength,
                pvalue=pvalue,
                adjusted_pvalue=adjusted_pvalue,
                acts_alone=own_adjusted[index] <= level,
                interacts_with=tuple(names[other] for other in partners),
                near_copies=tuple(names[other] for other in self._near_copies[index] if other not in own),
            )
            drivers.append(driver)
        drivers.sort(key=lambda driver: (-driver.strength, driver.pvalue, driver.name))
        return Drivers(
            target=names[additive.target],
            event=None if self._event is None else text_of(additive.column, self._event),
            drivers=tuple(driver for driver in drivers if driver.strength >= settings.min_strength),
            interactions=tuple(joint.test for joint in joints),
            share=sizes.share,
            share_with_interactions=sizes.share_with_interactions,
            n_samples=additive.predictors.n_rows,
            notes=tuple(_notes(additive, list(own))),
        )

    def _sizes_of(self, drivers: list[int], interactions: tuple[Actors, ...]) -> Steps[_Sizes]:
        """Return the effects of these drivers, and the shares that they explain."""
        if not drivers:
            return _Sizes({}, 0.0, 0.0)
        key = frozenset(drivers), interactions
        if key not in self._sizes:
            additive = self._additive
            model = OutcomeModel(additive, drivers, self._event)
            has_units = self._event is not None or not has_labels(additive.column)
            effects = {}
            for index in drivers:
                effects[index] = effect_of(model, additive, index) if has_units else Effect()
                yield Progress(len(effects) / len(drivers))
            share = model.share_explained()
            self._sizes[key] = _Sizes(effects, share, model.share_explained(interactions) if interactions else share)
        return self._sizes[key]


def _joints(batches: Sequence[Batch], target: int, alpha: float) -> Iterator[_Joint]:
    """Yield the findings that make drivers of their variables, batch by batch and the clearest first."""
    for batch in batches:
        n_actors = batch.order - 1
        if batch.kind.is_on_target:
            share = _SHARES_OF_INTERACTIONS[n_actors]
        elif batch.kind.is_structural and n_actors not in _SHARES_OF_INTERACTIONS and n_actors > 1:
            share = _SHARE_OF_LARGER
        else:
            continue
        for row in batch.found[np.argsort(batch.outcomes.pvalue[batch.found], kind="stable")].tolist():
            test = Test(batch, row)
            # The batch's own p-values allow for its part of α in the search, which this part replaces.
            adjusted = float(batch.adjusted[row]) * max(batch.share / share, 1)
            actors = tuple(sorted(part[0] for part in test.parts if len(part) == 1 and part != (target,)))
            if adjusted <= alpha and (target,) in test.parts and len(actors) == n_actors:
                yield _Joint(test, actors, adjusted)


def _evidence(own: OwnTest, adjusted_pvalue: float, joints: list[_Joint]) -> tuple[float, float, float]:
    """Return the adjusted and raw p-values of a variable's clearest test, and the strength of its strongest."""
    pvalues = [(min(adjusted_pvalue, 1), own.pvalue)]
    pvalues += [(joint.adjusted_pvalue, float(joint.test.batch.outcomes.pvalue[joint.test.row])) for joint in joints]
    return *min(pvalues), max([own.strength, *(joint.test.strength for joint in joints)])


def _has_one_overwhelming_value(values: Floats) -> bool:
    """Return whether a single value makes up more than half of the sum of squares about the mean."""
    scaled = values / np.abs(values).max()
    squares = (scaled - scaled.mean()) ** 2
    return bool(squares.max() > squares.sum() / 2)


def _notes(additive: Additive, drivers: list[int]) -> Iterator[str]:
    """Yield a note on each thing that the drivers' tests left out or merged."""
    predictors = additive.predictors
    target = predictors.variables[additive.target].name

    def named(indices: Sequence[int]) -> str:
        return listing(predictors.variables[index].name for index in indices)

    if additive.recoded:
        verb = "repeats" if len(additive.recoded) == 1 else "repeat"
        yield f"{named(additive.recoded)} only {verb} '{target}', and cannot drive it."
    if drivers and not has_labels(additive.column) and _has_one_overwhelming_value(additive.column.values):
        yield (
            f"One row has most of the variation in '{target}'. The drivers do not rest on it, but their effects are "
            "changes in a mean, and do. Check that row, or take logarithms."
        )
    if additive.crowded_out:
        yield (
            f"{named(additive.crowded_out)} may act on '{target}' too, but the model had no room for more. Use more "
            "rows, fewer variables or fewer labels."
        )
    if additive.n_unread:
        yield (
            f"Of the {len(additive.candidates):,} variables, the {additive.n_unread:,} on which '{target}' depends "
            "least were tested only for interactions, and not for an effect of their own."
        )
    if additive.n_lost:
        yield (
            f"The drivers of '{target}' and their interactions rest on the {predictors.n_rows:,} rows that have it and "
            "the variables that are held fixed."
        )
    with_gaps = [index for index in drivers if index in additive.forms and predictors.variables[index].missing.any()]
    if with_gaps:
        yield (
            f"Leaving out the gaps in {named(with_gaps)} would cost too many rows. Other drivers of '{target}' may "
            "stand in for what is missing there."
        )
    labels = [index for index in (*predictors.covariates, *drivers) if predictors.factors.kind(index) == "nominal"]
    for index in labels:
        if predictors.factors.n_values(index) > predictors.most_labels(index):
            yield (
                f"Only the {predictors.most_labels(index)} commonest labels of {named([index])} have an effect of "
                f"their own on '{target}'."
            )
    if additive.column.kind == "nominal" and len(in_order(additive.column)) > MOST_TARGET_LABELS + 1:
        yield f"For its drivers, all but the {MOST_TARGET_LABELS} commonest labels of '{target}' count as one."
