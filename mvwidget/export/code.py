"""Python source that makes an explorer again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..search.finding import Finding
from ..search.kinds import KINDS
from ..search.options import DEFAULTS
from ..stats.distances.psi import Psi
from ..views.scene import GraphOptions

_DEFAULTS = DEFAULTS | {
    "labels": GraphOptions.labels,
    "graph_layout": GraphOptions.layout,
    "picture": "auto",
    "rng": None,
}


def literal(value: Any) -> str:
    """Names appear only through `repr`, so no name can become code."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, Psi | str | int | float | None):
        return repr(value)
    if callable(value):
        name = getattr(value, "__name__", "")
        return name if name.isidentifier() else "your_function"
    return f"[{', '.join(map(literal, value))}]" if hasattr(value, "__iter__") else repr(str(value))


def _selecting(finding: Finding, target: str | None) -> str:
    """Return an expression that selects the finding.

    Plain names that could have tests of several kinds stand first for the kind that is not part of the structure.
    So a finding of the structure with such names is looked up among the findings.
    """
    has_target = target in finding.variables
    is_ambiguous = any(kind.could_have(finding.order, has_target=has_target) for kind in KINDS.values())
    if not (KINDS[finding.kind].is_structural and is_ambiguous):
        return literal(finding.parts)
    return f"next((f for f in w.result.findings if f.parts == {literal(finding.parts)}), {literal(finding.parts)})"


def as_code(data: str, options: Mapping[str, Any], selection: Any, focused: str | None) -> str:
    """`data` is an expression. Options at their defaults are left out."""
    changed = [
        f"    {name}={literal(value)},"
        for name, value in options.items()
        if literal(value) not in (literal(_DEFAULTS[name]), "{}", "[]")
    ]
    call = ["w = mv.explore(", f"    {data},", *changed, ")"] if changed else [f"w = mv.explore({data})"]
    chosen = [] if selection is None else [f"w.selection = {_selecting(selection, options['target'])}"]
    chosen += [] if focused == options["target"] else [f"w.focused = {literal(focused)}"]
    return "\n".join(["import mvwidget as mv", "", *call, *chosen, "w"])
