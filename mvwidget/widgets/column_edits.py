"""What a change in the Variables panel means for the options of `detect`.

The panel has a row for each column of the table, with its kind, its group, its role and whether it is used. The
columns of a group are tested as one vector. A column's report says how the current options have treated it.
"""

from collections.abc import Mapping
from typing import Any

from ..data.frames import label
from .inputs import ONE_COLUMN_ROLES, Inputs


def options_after_edit(inputs: Inputs, name: str, edit: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that an edit of the named column sets.

    The edit has one key, which is "kind", "group", "role" or "used".
    """
    assert inputs.analysis is not None
    reports = inputs.analysis.table.reports
    edited = next(report for report in reports if report.name == name)
    kinds = {label(column): kind for column, kind in (inputs.options["kinds"] or {}).items()}
    if "kind" in edit:
        return {"kinds": kinds | {name: edit["kind"]}}
    if "group" in edit:
        groups: dict[str, list[str]] = {}
        for report in reports:
            group = edit["group"].strip() if report is edited else report.group
            if group:
                groups.setdefault(group, []).append(report.name)
        return {"groups": groups or None}

    # `exclude` may name whole groups. It is rewritten by columns, so that one of a group can come back alone.
    excluded = set(inputs.names_in("exclude"))
    excluded_columns = [report.name for report in reports if report.name in excluded or report.group in excluded]
    other_excluded = [column for column in excluded_columns if column != name]
    role = edit.get("role") or ("variable" if edit["used"] else "left out")
    if role == "left out":
        return {"exclude": [*other_excluded, name]} | _options_for_role(inputs, name, "variable")

    options = {}
    if "role" in edit:
        # A group is given, or is the target, as a whole.
        holder = edited.group if edited.group and role in ("given", "target") else name
        options = _options_for_role(inputs, holder, role)
    if name in excluded_columns:
        options["exclude"] = other_excluded
    elif not edited.used and role in ("variable", "target"):
        # A column that the package left out, and not the user, comes back once it is given a kind.
        options["kinds"] = kinds | {name: edited.kind or "nominal"}
    return options


def _options_for_role(inputs: Inputs, name: str, role: str) -> dict[str, Any]:
    """Return the options that give a column or group this role, and take any other role from it."""
    given = [other for other in inputs.names_in("given") if other != name]
    if role == "given":
        given.append(name)
    options: dict[str, Any] = {"given": given or None}
    for old_role in ONE_COLUMN_ROLES:
        if inputs.column_with(old_role) == name:
            options[old_role] = None
    if role in ONE_COLUMN_ROLES:
        options[role] = name
    if "time" in options and options["time"] is None:  # Without its time, the table has no lags.
        options["lags"] = 0
    return options
