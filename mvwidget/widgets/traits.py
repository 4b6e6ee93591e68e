"""Traits that hold no state of their own: reading one asks the screen, and assigning one proposes a change.

A trait is an attribute of a Jupyter widget that can be observed, and kept in step with the browser.

The screen is the plain Python object behind a widget. While the widget holds its notifications, proposed changes wait
in the dict `screen.held`, and at the end they are all made or all refused.
"""

from typing import Any

import traitlets as t

from ..result import Structure
from ..search.finding import Finding


class Shared(t.TraitType[Any, Any]):
    """A trait whose value lives in the screen. The classes below each join it to one of traitlets' types."""

    def get(self, obj: Any, cls: Any = None) -> Any:
        """Return the value that waits to be applied, if there is one, and otherwise the screen's."""
        with obj.screen.source.lock:
            held = obj.screen.held or {}
            return held[self.name] if self.name in held else obj.screen.value(self.name)

    def set(self, obj: Any, value: Any) -> None:
        """Propose a value. It is applied at once, unless the caller is holding notifications too."""
        with obj.hold_trait_notifications():
            obj.screen.held[self.name] = value

    def checked(self, obj: Any, value: Any) -> Any:
        """Return a proposed value as any `@validate` method of the widget returns it. Such a method may raise."""
        return self._cross_validate(obj, value)

    def announce(self, obj: Any) -> None:
        """Tell the browser and the observers the screen's value, if that has changed since the last time."""
        super().set(obj, obj.screen.value(self.name))


class Text(Shared, t.Unicode[Any, Any]):
    pass


class Number(Shared, t.Float[Any, Any]):
    pass


class Count(Shared, t.Int[Any, Any]):
    pass


class Flag(Shared, t.Bool[Any, Any]):
    pass


class Mapping(Shared, t.Instance[Any]):
    klass = dict


class Function(Shared, t.Callable):
    pass


class Choice(Shared, t.Any):
    """An option of more than one type, such as a column's name, or a value for all variables or for each."""


class Names(Shared, t.Union):
    """A list, tuple or set of columns' names, or None."""

    def __init__(self) -> None:
        super().__init__([t.List(), t.Tuple(), t.Set()], allow_none=True)


class Selection(Shared, t.Instance[Any]):
    def __init__(self) -> None:
        super().__init__(Finding, allow_none=True)


class Result(Shared, t.Instance[Any]):
    """The `Structure` for the current options. Reading it finishes any search under way."""

    def __init__(self, *, read_only: bool) -> None:
        super().__init__(Structure, allow_none=True, read_only=read_only)

    def get(self, obj: Any, cls: Any = None) -> Any:
        obj.screen.controller.settle()
        return super().get(obj, cls)


def payload(kind: Any = t.Dict) -> Any:
    """Declare an ordinary trait that carries data for the browser to draw, and is None until there are any."""
    return kind(default_value=None, allow_none=True).tag(sync=True)
