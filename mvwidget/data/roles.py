"""What the options make of each column: a variable, a part of a vector, a covariate, or a fact about the rows."""

from collections.abc import Collection, Iterable
from typing import Any

from .._checks import suggestion
from .._text import listing
from .frames import Source, label
from .options import Groups, ReadOptions
from .table import ColumnReport

_PARTICIPLES = {"given": "given", "exclude": "excluded"}


def check_name(option: str, name: object, known: Collection[str]) -> str:
    if label(name) not in known:
        raise ValueError(
            f"{option} names the unknown column '{label(name)}'.{suggestion(name, known)} "
            f"Choose from {listing(known, last='or', limit=12)}."
        )
    return label(name)


def reports_for(source: Source, options: ReadOptions) -> dict[str, ColumnReport]:
    """A report for each column, in the order of the table, with its group and its role."""
    layout = _layout(source, options.groups)
    reports = {name: ColumnReport(name) for name in source.columns}
    for name, parts in layout.items():
        for part in parts:
            reports[part].group = name if parts != [name] else ""
    named = {option: _named(option, getattr(options, option), source, layout) for option in ("given", "exclude")}
    for role in ("time", "subject", "counts"):
        if (name := getattr(options, role)) is not None and name is not True:
            named[role] = {check_name(role, name, source.columns)}
    taken: dict[str, str] = {}
    for option, name in ((option, name) for option, names in named.items() for name in sorted(names)):
        if taken.setdefault(name, option) != option:
            first, second = (_PARTICIPLES.get(role, f"the {role}") for role in (taken[name], option))
            raise ValueError(f"Column '{name}' is both {first} and {second}. Name it in one of the two.")
        reports[name].used, reports[name].role = (False, "variable") if option == "exclude" else (True, option)
    return reports


def _layout(source: Source, groups: Groups | None) -> dict[str, list[str]]:
    """Each variable's columns, in the order of the table."""
    owner: dict[str, str] = {}
    for group, members in (groups or {}).items():
        if isinstance(members, str) or not isinstance(members, Collection) or not len(members):
            raise TypeError(f"Group '{group}' must be a list of one or more column names, not {members!r}.")
        for member in members:
            name = check_name(f"Group '{group}'", member, {**source.columns, **source.vectors})
            for part in source.vectors.get(name, [name]):
                if part in owner:
                    raise ValueError(f"Column '{part}' is in '{owner[part]}' and again in '{group}'. List it once.")
                owner[part] = label(group)
    owner = {part: name for name, parts in source.vectors.items() for part in parts} | owner
    for group in set(owner.values()) & (source.columns.keys() - owner.keys()):
        raise ValueError(f"Group '{group}' has the name of a column outside it. Give it another name.")
    layout: dict[str, list[str]] = {}
    for name in source.columns:
        layout.setdefault(owner.get(name, name), []).append(name)
    return layout


def _named(option: str, names: Iterable[Any] | None, source: Source, layout: dict[str, list[str]]) -> set[str]:
    """The columns that an option names, by themselves or by their groups."""
    known = [check_name(option, name, {**source.columns, **layout}) for name in names or ()]
    return {part for name in known for part in ([name] if name in source.columns else layout[name])}
