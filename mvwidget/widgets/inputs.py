"""An explorer's data and the choices made about them, kept together so that a change is all or nothing.

The options of `detect` fall into groups: how the table is read, how dependence is measured, and how it is searched. An
`Analysis` is the prepared table with its caches. It outlives a change of the search's options, but no other.
Users set each option through a trait, which is an attribute of the widget that can be observed.
"""

import inspect
import os
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..data.frames import Source, label
from ..data.options import ReadOptions
from ..data.prepare import load, prepare
from ..search.analysis import Analysis
from ..search.options import DEFAULTS, GROUPS, MeasureOptions, SearchOptions
from ..stats.methods import METHODS

#: Stands in copied code for data that have no name. It fails loudly until it is replaced.
UNNAMED = "PUT_YOUR_TABLE_HERE"
#: The options that each name a single column.
ONE_COLUMN_ROLES = ("target", "time", "subject", "counts")


def expression_for(data: Any) -> str:
    """Return Python source that stands for the data: a quoted path, or the name that the user's calling code has for
    it.
    """
    if isinstance(data, str | os.PathLike):
        return repr(os.fspath(data))
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    caller = next(frame for frame in frames if not frame.f_globals.get("__name__", "").startswith("mvwidget."))
    for name, value in caller.f_locals.items():
        if value is data and name.isidentifier() and not name.startswith("_"):
            return name
    return UNNAMED


def snapshot(value: Any) -> Any:
    """Copy any containers, so that editing a trait in place changes nothing behind the result's back.

    Tuples are kept as they are, and arrays and other iterables become lists.
    """
    if isinstance(value, Mapping):
        return {key: snapshot(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return set(value)
    if isinstance(value, np.ndarray | pd.Index | pd.Series):
        return value.tolist()
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | tuple) and not callable(value)
    return [snapshot(item) for item in value] if is_list else value


@dataclass(frozen=True, eq=False)
class Inputs:
    """The data and the options of an explorer. The methods that change them return new `Inputs`."""

    #: Each option of `detect`, by name.
    options: Mapping[str, Any] = field(default_factory=DEFAULTS.copy)
    seed: int = 0
    #: The table as the user gave it, and as it was loaded.
    data: Any = None
    source: Source | None = None
    #: What stands for the data in copied code.
    expression: str = UNNAMED
    #: None while there are no data.
    analysis: Analysis | None = None

    def settings(self) -> SearchOptions:
        """Return the options of the search. Raise if they clash with each other or with the data."""
        settings = SearchOptions.among(self.options)
        if self.analysis is not None:
            self.analysis.check(settings)
        return settings

    @property
    def is_random(self) -> bool:
        """Say whether the result depends on the seed, as it does with resampling and with the copula transform."""
        if self.analysis is None:
            return False
        return METHODS[self.options["method"]].draw is not None or "copula" in self.analysis.members.transforms

    def changed(self, **options: Any) -> "Inputs":
        """Check new values of options, and return the inputs with them, or this very object if nothing changes."""
        options = {name: GROUPS[name].checked(name, snapshot(value)) for name, value in options.items()}
        if self.options["time"] is not None and options.get("time", True) is None:
            options.setdefault("lags", 0)  # Lags need a time, so they leave with it.
        changed_groups = {GROUPS[name] for name, value in options.items() if value != self.options[name]}
        if not changed_groups:
            return self
        inputs = replace(self, options={**self.options, **options})
        if changed_groups == {SearchOptions}:
            return inputs  # The analysis and its caches are still valid.
        return _analysed(inputs)

    def with_data(self, data: Any, expression: str, **options: Any) -> "Inputs":
        """Return the inputs with other data, and with any new options.

        Earlier choices about columns that the new data lack are dropped, unless these are the first data.
        """
        source = load(data, options.get("kinds", self.options["kinds"]))
        kept = {} if self.source is None else self._choices_for(source)
        # The options are changed with no data in place, so that the old table is not prepared again.
        without_data = Inputs(self.options, self.seed).changed(**(kept | options))
        return _analysed(replace(without_data, data=data, source=source, expression=expression))

    def _choices_for(self, source: Source) -> dict[str, Any]:
        """Return the options that name columns, without the names that another table lacks."""
        known = {*source.columns, *source.vectors}
        groups = {}
        for name, columns in (self.options["groups"] or {}).items():
            if all(label(column) in known for column in columns):
                groups[name] = columns
        known |= {label(name) for name in groups}
        # A level of the index can keep a role, but is never a variable.
        known_for_roles = known | set(source.index_levels)

        kept: dict[str, Any] = {"groups": groups or None}
        for role in ONE_COLUMN_ROLES:
            choices = known if role == "target" else known_for_roles
            # True names no column, so it suits any table.
            if self.options[role] is not True and self.column_with(role) not in choices:
                kept[role] = None
        if "time" in kept:  # Without its time, the table has no lags.
            kept["lags"] = 0
        for option in ("exclude", "given"):
            kept[option] = [name for name in self.names_in(option) if name in known_for_roles] or None
        for option in ("kinds", "psi", "transform", "missing_values"):
            choice = self.options[option]
            if isinstance(choice, Mapping):
                kept[option] = {column: value for column, value in choice.items() if label(column) in known} or None
        return kept

    def column_with(self, role: str) -> str | None:
        """Return the name of the column that has one of the `ONE_COLUMN_ROLES`, or None if the option names none."""
        choice = self.options[role]
        return None if choice is None or choice is True else label(choice)

    def names_in(self, option: str) -> list[str]:
        """Return the names, as text, that the option "exclude" or "given" lists."""
        return [label(name) for name in self.options[option] or ()]


def _analysed(inputs: Inputs) -> Inputs:
    """Return the inputs with their table prepared afresh and with empty caches, or as they are if they have no data."""

    if inputs.source is None:
        return inputs
    table = prepare(inputs.source, ReadOptions.among(inputs.options))
    return replace(inputs, analysis=Analysis(table, MeasureOptions.among(inputs.options), inputs.seed))
