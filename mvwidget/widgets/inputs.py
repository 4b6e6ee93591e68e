"""An explorer's data and the choices made about them, kept together so that a change is all or nothing."""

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
_ONE_COLUMN = ("target", "time", "subject", "counts")


def expression_for(data: Any) -> str:
    """How the user's code refers to the data, as far as can be told."""
    if isinstance(data, str | os.PathLike):
        return repr(os.fspath(data))
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    frame = next(frame for frame in frames if not frame.f_globals.get("__name__", "").startswith("mvwidget."))
    names = (name for name, value in frame.f_locals.items() if value is data and name.isidentifier() and name[0] != "_")
    return next(names, UNNAMED)


def snapshot(value: Any) -> Any:
    """A copy of any containers, so that editing a trait in place changes nothing behind the result's back."""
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
    #: Each option of `detect`, by name.
    options: Mapping[str, Any] = field(default_factory=DEFAULTS.copy)
    seed: int = 0
    data: Any = None
    source: Source | None = None
    expression: str = UNNAMED
    analysis: Analysis | None = None

    def settings(self) -> SearchOptions:
        """Raises if two of them clash."""
        settings = SearchOptions.among(self.options)
        if self.analysis is not None:
            self.analysis.check(settings)
        return settings

    @property
    def is_random(self) -> bool:
        """Whether the result depends on the seed."""
        if self.analysis is None:
            return False
        return METHODS[self.options["method"]].draw is not None or "copula" in self.analysis.members.transforms

    def changed(self, **options: Any) -> "Inputs":
        """The same object if nothing changes, and the same caches unless they are void."""
        options = {name: GROUPS[name].checked(name, snapshot(value)) for name, value in options.items()}
        groups = {GROUPS[name] for name, value in options.items() if value != self.options[name]}
        if not groups:
            return self
        inputs = replace(self, options={**self.options, **options})
        return inputs if groups == {SearchOptions} else _analysed(inputs)

    def with_data(self, data: Any, expression: str, **options: Any) -> "Inputs":
        """Choices about columns that the new data lack are dropped, unless these are the first data."""
        source = load(data, options.get("kinds", self.options["kinds"]))
        kept = {} if self.source is None else self._choices_for(source)
        blank = Inputs(self.options, self.seed).changed(**kept | options)
        return _analysed(replace(blank, data=data, source=source, expression=expression))

    def _choices_for(self, source: Source) -> dict[str, Any]:
        known = {*source.columns, *source.vectors}
        groups = {name: ours for name, ours in (self.options["groups"] or {}).items() if set(map(label, ours)) <= known}
        known |= set(map(label, groups))
        kept: dict[str, Any] = {"groups": groups or None}
        kept |= {
            role: None for role in _ONE_COLUMN if self.options[role] is not True and self._holder(role) not in known
        }
        kept |= {
            option: [name for name in self._listed(option) if name in known] or None for option in ("exclude", "given")
        }
        for name in ("kinds", "psi", "transform", "missing_values"):
            if isinstance(choice := self.options[name], Mapping):
                kept[name] = {column: value for column, value in choice.items() if label(column) in known} or None
        return kept

    def column_edit(self, name: str, edit: Mapping[str, Any]) -> dict[str, Any]:
        """The options after a change in the Variables panel."""
        assert self.analysis is not None
        reports = self.analysis.table.reports
        report = next(report for report in reports if report.name == name)
        kinds = {label(column): kind for column, kind in (self.options["kinds"] or {}).items()}
        if "kind" in edit:
            return {"kinds": kinds | {name: edit["kind"]}}
        if "group" in edit:
            groups: dict[str, list[str]] = {}
            for other in reports:
                if group := (edit["group"].strip() if other is report else other.group):
                    groups.setdefault(group, []).append(other.name)
            return {"groups": groups or None}
        named = set(self._listed("exclude"))
        excluded = [r.name for r in reports if named & {r.name, r.group} and r is not report]
        role = edit.get("role") or ("variable" if edit["used"] else "left out")
        if role == "left out":
            return {"exclude": [*excluded, name]} | self._role(name, "variable")
        options = (
            self._role(report.group or name if role in ("given", "target") else name, role) if "role" in edit else {}
        )
        if named & {name, report.group}:
            return options | {"exclude": excluded}
        # A column that was left out by itself comes back once it is given a kind.
        is_back = not report.used and role in ("variable", "target")
        return options | ({"kinds": kinds | {name: report.kind or "nominal"}} if is_back else {})

    def _role(self, name: str, role: str) -> dict[str, Any]:
        given = [other for other in self._listed("given") if other != name] + [name] * (role == "given")
        freed = {option: None for option in _ONE_COLUMN if self._holder(option) == name}
        return {"given": given or None, **freed, **({role: name} if role in _ONE_COLUMN else {})}

    def _holder(self, role: str) -> str | None:
        return None if self.options[role] is None or self.options[role] is True else label(self.options[role])

    def _listed(self, option: str) -> list[str]:
        return [label(name) for name in self.options[option] or ()]


def _analysed(inputs: Inputs) -> Inputs:
    if inputs.source is None:
        return inputs
    table = prepare(inputs.source, ReadOptions.among(inputs.options))
    return replace(inputs, analysis=Analysis(table, MeasureOptions.among(inputs.options), inputs.seed))
