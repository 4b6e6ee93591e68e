"""Shows the explorer's options to `help`, `inspect.signature` and tab completion.

`explore` and `Explorer` take the options of `detect`, and a few of their own. So that no list of them can fall behind,
both accept ``**options``, and get their public signature and the options' descriptions from here.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from ..detect import detect
from ..views.scene import GraphOptions

Documented = TypeVar("Documented", bound=Callable[..., Any])

#: The line of a docstring that the descriptions replace.
_PLACEHOLDER = "{options}"


def _look(
    *,
    picture: str = "auto",
    labels: str = GraphOptions.labels,
    graph_layout: str = GraphOptions.layout,
    layout: Any = None,
) -> None:
    """Declare the options that the explorer has beside those of `detect`. This function is never called.

    Parameters
    ----------
    picture : {"auto", "graph", "matrix"}, default "auto"
        Whether to show the graph of the findings, or the matrix of the pairs. "auto" takes the one that suits the
        table.
    labels : {"order", "strength", "statistic", "pvalue"}, default "order"
        What is written on each finding in the graph.
    graph_layout : {"force", "circles"}, default "force"
        How the graph's variables are placed: near those that they depend on, or on circles.
    layout : ipywidgets.Layout or dict, optional
        The widget's size and margins in the notebook, as for any Jupyter widget.
    """


def _options_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return a function's keyword-only parameters, by name."""
    parameters = inspect.signature(function).parameters
    return {name: parameter for name, parameter in parameters.items() if parameter.kind is parameter.KEYWORD_ONLY}


def _descriptions_in(function: Callable[..., Any]) -> str:
    """Return the entries of a function's docstring for its keyword-only parameters.

    They run from the line that names the first one to the next blank line, which ends the section.
    """
    first = next(iter(_options_of(function)))
    _, start, rest = (inspect.getdoc(function) or "").partition(f"\n{first} : ")
    return (start + rest).partition("\n\n")[0].strip()


#: Each option of the explorer, by name.
OPTIONS = _options_of(detect) | _options_of(_look)


def shows_options(documented: Documented) -> Documented:
    """Spell out the ``**options`` of a function, or of a class's constructor, in its signature and its docstring."""
    function: Any = vars(documented)["__init__"] if isinstance(documented, type) else documented
    signature = inspect.signature(function)
    named = [parameter for parameter in signature.parameters.values() if parameter.kind is not parameter.VAR_KEYWORD]
    function.__signature__ = signature.replace(parameters=[*named, *OPTIONS.values()])
    if documented.__doc__ is not None:  # `python -OO` removes docstrings.
        descriptions = f"{_descriptions_in(detect)}\n{_descriptions_in(_look)}"
        documented.__doc__ = inspect.cleandoc(documented.__doc__).replace(_PLACEHOLDER, descriptions) + "\n"
    return documented
