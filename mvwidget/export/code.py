"""Python source that makes the explorer widget again, with the options and the selection that it has now.

`mv.explore` opens that widget. It takes the options of `mv.detect`, which searches a table for dependent variables, and
a few of its own. A finding is a set of variables, or of clusters of them, that was found dependent. Its `parts` has a
tuple of names for each of them, and its `order` is their number.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..search.finding import Finding
from ..search.kinds import KINDS
from ..search.options import DEFAULTS
from ..stats.distances.psi import Psi
from ..views.scene import GraphOptions

#: The default of each option of `explore`: those of `detect`, and the widget's own.
_DEFAULTS = DEFAULTS | {
    "labels": GraphOptions.defaults()["labels"],
    "graph_layout": GraphOptions.defaults()["layout"],
    "picture": "auto",
    "rng": None,
}


def literal(value: Any) -> str:
    """Return Python source for an option's value.

    Text appears only through `repr`, so no column's name can become code. A function appears as its name, which the
    user must define. Any iterable that is no mapping or tuple becomes a list, and any other object becomes its text.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Mapping):
        entries = [f"{literal(key)}: {literal(item)}" for key, item in value.items()]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, tuple):
        items = ", ".join(map(literal, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"  # A bare inf or nan would be an undefined name.
    # A `Psi` is a distance function, whose repr is a call such as `mv.psi.power(1.0)`.
    if isinstance(value, Psi | str | int | float | None):
        return repr(value)
    if callable(value):
        name = getattr(value, "__name__", "")
        return name if name.isidentifier() else "your_function"
    if hasattr(value, "__iter__"):
        return f"[{', '.join(map(literal, value))}]"
    return repr(str(value))


def _selection_source(finding: Finding, target: str | None) -> str:
    """Return an expression to assign to `w.selection`, so that the widget `w` selects this finding.

    The names in its `parts` are usually enough. But a, b and the target y can be tested both for plain dependence and
    for an interaction of a and b on y, and the widget takes those names for the interaction first. So a finding of
    plain dependence with such names is looked up among the findings. If the new search lacks it, the names are used.

    Names never stand for a lagged finding, so that is always looked up.
    """
    names = literal(finding.parts)
    if KINDS[finding.kind].is_lagged:
        return f"next((f for f in w.result.findings if f.parts == {names} and f.lag), None)"
    has_target = target in finding.variables
    is_plain_dependence = KINDS[finding.kind].is_structural
    other_kinds = [kind for kind in KINDS.values() if not kind.is_structural]
    if is_plain_dependence and any(kind.could_have(finding.order, has_target=has_target) for kind in other_kinds):
        return f"next((f for f in w.result.findings if f.parts == {names}), {names})"
    return names


def as_code(data: str, options: Mapping[str, Any], selection: Any, focused: str | None) -> str:
    """Return a notebook cell that opens an explorer with these options, leaving out those at their defaults.

    `data` is an expression for the table, `selection` is the selected finding or None, and `focused` is the name of
    the variable in focus or None.
    """
    arguments = []
    for name, value in options.items():
        source = literal(value)
        is_default = source == literal(_DEFAULTS[name])
        is_empty = source in ("{}", "[]")
        if not is_default and not is_empty:
            arguments.append(f"    {name}={source},")

    lines = ["import mvwidget as mv", ""]
    if arguments:
        lines += ["w = mv.explore(", f"    {data},", *arguments, ")"]
    else:
        lines.append(f"w = mv.explore({data})")
    if selection is not None:
        lines.append(f"w.selection = {_selection_source(selection, options['target'])}")
    # A new explorer is focused on its target, if it has one.
    if focused != options["target"]:
        lines.append(f"w.focused = {literal(focused)}")
    lines.append("w")
    return "\n".join(lines)
