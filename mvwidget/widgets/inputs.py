"""An explorer's data and the choices made about them, kept together so that a change is all or nothing."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .. import examples
from ..data.frames import Source, label
from ..data.prepare import load, prepare
from ..search.analysis import Analysis, MeasureOptions
from ..stats.distances import psi

READING = ("groups", "kinds", "exclude", "missing")
MEASURING = ("psi", "transform", "standardize", "exact", "tester")

#: Stands in copied code for data that have no name. It fails loudly until it is replaced.
UNNAMED = "PUT_YOUR_TABLE_HERE"
#: The menu of ψ.
PSIS = {
    "Euclidean": psi.power(1),
    "Power ½": psi.power(0.5),
    "Power 1½": psi.power(1.5),
    "Power 2 (linear only)": psi.power(2),
    "Bounded": psi.bounded(),
    "Logarithmic": psi.log(),
}
#: What an empty explorer offers: a description, the generator's name and its rows.
EXAMPLES = {
    "Quine": ("A school survey of 146 children", "quine", 0),
    "Two coins": ("Pairwise independent, yet dependent", "coins", 100),
    "Several": ("Seven clusters of orders 3 to 5", "several", 100),
    "Star": ("Pairs inside a triple", "star", 100),
    "Iterated": ("Clusters within clusters", "iterated", 100),
    "Ring": ("Five quadruples in a ring", "ring", 100),
}


def example(name: str) -> tuple[Any, str]:
    """An example's data, and the expression for them."""
    _, generator, n_samples = EXAMPLES[name]
    make: Callable[..., Any] = getattr(examples, generator)
    if not n_samples:
        return make(), f"mv.examples.{generator}()"
    return make(n_samples, rng=1), f"mv.examples.{generator}({n_samples}, rng=1)"


def expression_for(data: Any) -> str:
    """How the user's code refers to the data, as far as can be told."""
    if isinstance(data, str | os.PathLike):
        return repr(os.fspath(data))
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("mvwidget."):
        frame = frame.f_back
    names = (name for name, value in frame.f_locals.items() if value is data and name.isidentifier() and name[0] != "_")
    return next(names, UNNAMED)


def snapshot(value: Any) -> Any:
    """A copy of any containers, so that editing a trait in place changes nothing behind the result's back."""
    if isinstance(value, Mapping):
        return {key: snapshot(item) for key, item in value.items()}
    return [snapshot(item) for item in value] if isinstance(value, list | set | Iterator) else value


@dataclass(frozen=True, eq=False)
class Inputs:
    options: Mapping[str, Any]
    seed: int
    source: Source | None = None
    expression: str = UNNAMED
    analysis: Analysis | None = field(default=None, repr=False)

    def changed(self, **options: Any) -> "Inputs":
        options = {**self.options, **{name: snapshot(value) for name, value in options.items()}}
        measure = MeasureOptions(seed=self.seed, **{name: options[name] for name in MEASURING})
        if self.source is None:
            return replace(self, options=options)
        table = prepare(self.source, **{name: options[name] for name in READING})
        return replace(self, options=options, analysis=Analysis(table, measure))

    def with_data(self, data: Any, expression: str) -> "Inputs":
        """Choices about columns that the new data lack are dropped, unless these are the first data."""
        source, options = load(data, self.options["kinds"]), dict(self.options)
        if self.source is not None:
            known = {*source.columns, *source.vectors}
            groups = {
                name: columns
                for name, columns in (options["groups"] or {}).items()
                if set(map(label, columns)) <= known
            }
            known |= set(map(label, groups))
            options |= {
                "groups": groups or None,
                "exclude": [name for name in self._excluded() if name in known] or None,
            }
            for name in ("kinds", "psi", "transform"):
                if isinstance(options[name], Mapping):
                    options[name] = {
                        column: value for column, value in options[name].items() if label(column) in known
                    } or None
        return replace(self, source=source, expression=expression).changed(**options)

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
        named = set(self._excluded())
        excluded = [r.name for r in reports if named & {r.name, r.group} and r is not report]
        if not edit["used"]:
            return {"exclude": [*excluded, name]}
        # A column that was left out by itself comes back once it is given a kind.
        return (
            {"exclude": excluded}
            if named & {name, report.group}
            else {"kinds": kinds | {name: report.kind or "nominal"}}
        )

    def _excluded(self) -> list[str]:
        return [] if self.options["exclude"] is None else [label(name) for name in self.options["exclude"]]

    def psi_name(self) -> str:
        chosen = self.options["psi"] or psi.power(1)
        return next((name for name, offered in PSIS.items() if offered == chosen), "Your own")
