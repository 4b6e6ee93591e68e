"""What the options make of each column: a variable, a part of a vector, a covariate, or a fact about the rows.

A column's role is "variable" unless an option names it: "given" for a covariate, "time", "subject" or "counts". A
vector is one variable of several columns. The option `groups` forms vectors, and so does a two-dimensional array.
An option may also name a level of a pandas index, which then becomes a column.
"""

from collections.abc import Collection, Iterable
from typing import Any

from .._checks import suggestion
from .._text import listing
from .frames import Source, label
from .options import Groups, ReadOptions
from .table import ColumnReport

#: What an error calls a column that each option names.
_CALLED = {
    "given": "given",
    "exclude": "excluded",
    "time": "the time",
    "subject": "the subject",
    "counts": "the counts",
}


def check_name(option: str, name: object, known: Collection[str]) -> str:
    """Return a column's name as text, or raise ValueError, blaming `option`, if it is not among the known ones."""
    if label(name) not in known:
        raise ValueError(
            f"{option} names the unknown column '{label(name)}'.{suggestion(name, known)} "
            f"Choose from {listing(known, last='or', limit=12)}."
        )
    return label(name)


def names_with_roles(options: ReadOptions) -> list[Any]:
    """Return the names that the options exclude, or give a role other than "variable"."""
    names = [*(options.given or ()), *(options.exclude or ())]
    for name in (options.time, options.subject, options.counts):
        if name is not None and name is not True:
            names.append(name)
    return names


def reports_for(source: Source, options: ReadOptions) -> dict[str, ColumnReport]:
    """Return a new report for each column, in order, with its group, its role and whether it is used.

    Any levels of the index that the options name are first added to the columns of `source`.
    """
    source.add_index_levels(names_with_roles(options))
    reports = {name: ColumnReport(name) for name in source.columns}
    variables = _columns_by_variable(source, options.groups)
    for variable, columns in variables.items():
        if columns != [variable]:
            for name in columns:
                reports[name].group = variable

    for name, option in _option_by_column(source, options, variables).items():
        if option == "exclude":
            reports[name].used = False
        else:
            reports[name].role = option
    return reports


def _columns_by_variable(source: Source, groups: Groups | None) -> dict[str, list[str]]:
    """Map each variable's name to the names of its columns, both in the order of the table."""
    vector_of: dict[str, str] = {}
    for vector, columns in source.vectors.items():
        vector_of |= dict.fromkeys(columns, vector)
    vector_of |= _group_by_column(source, groups or {})

    for vector in vector_of.values():
        if vector in source.columns and vector not in vector_of:
            raise ValueError(f"Group '{vector}' has the name of a column outside it. Give it another name.")
    variables: dict[str, list[str]] = {}
    for name in source.columns:
        variables.setdefault(vector_of.get(name, name), []).append(name)
    return variables


def _group_by_column(source: Source, groups: Groups) -> dict[str, str]:
    """Check the option `groups`, and map each column in it to its group. A vector's name stands for all its columns."""
    known = source.columns | source.vectors
    group_of: dict[str, str] = {}
    for group, listed in groups.items():
        if isinstance(listed, str) or not isinstance(listed, Collection) or not len(listed):
            raise TypeError(f"Group '{group}' must be a list of one or more column names, not {listed!r}.")
        for entry in listed:
            name = check_name(f"Group '{group}'", entry, known)
            for part in source.vectors.get(name, [name]):
                if part in group_of:
                    raise ValueError(f"Column '{part}' is in '{group_of[part]}' and again in '{group}'. List it once.")
                group_of[part] = label(group)
    return group_of


def _option_by_column(source: Source, options: ReadOptions, variables: dict[str, list[str]]) -> dict[str, str]:
    """Map each column that is excluded or given a role to the option that names it. Two options may not name one."""
    named = {
        "given": _columns_named("given", options.given or (), source, variables),
        "exclude": _columns_named("exclude", options.exclude or (), source, variables),
    }
    for option, value in (("time", options.time), ("subject", options.subject), ("counts", options.counts)):
        if value is not None and value is not True:  # `time=True` names no column.
            named[option] = {check_name(option, value, source.columns | source.index_levels)}

    option_of: dict[str, str] = {}
    for option, names in named.items():
        for name in sorted(names):
            if name in option_of:
                first, second = _CALLED[option_of[name]], _CALLED[option]
                raise ValueError(f"Column '{name}' is both {first} and {second}. Name it in one of the two.")
            option_of[name] = option
    return option_of


def _columns_named(option: str, listed: Iterable[Any], source: Source, variables: dict[str, list[str]]) -> set[str]:
    """Return the columns that an option lists, by their own names or by those of their vectors."""
    known = source.columns | variables
    columns = set()
    for entry in listed:
        name = check_name(option, entry, known)
        if name in source.columns:
            columns.add(name)
        else:
            columns.update(variables[name])
    return columns
