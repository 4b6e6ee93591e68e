"""Traits that hold no state of their own: reading one asks the screen, and assigning one proposes a change."""

from typing import Any

import traitlets as t

from ..result import Structure
from ..search.finding import Finding


class Shared(t.TraitType[Any, Any]):
    def get(self, obj: Any, cls: Any = None) -> Any:
        with obj.screen.source.lock:
            held = obj.screen.held or {}
            return held[self.name] if self.name in held else obj.screen.value(self.name)

    def set(self, obj: Any, value: Any) -> None:
        with obj.hold_trait_notifications():
            obj.screen.held[self.name] = value

    def announce(self, obj: Any) -> None:
        """If the value has changed since the last time, tell the browser and the observers."""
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
    """Of more than one type, such as a column's name, or a value for all variables or for each."""


class Names(Shared, t.Union):
    def __init__(self) -> None:
        super().__init__([t.List(), t.Tuple(), t.Set()], allow_none=True)


class Selection(Shared, t.Instance[Any]):
    def __init__(self) -> None:
        super().__init__(Finding, allow_none=True)


class Result(Shared, t.Instance[Any]):
    """Reading it finishes the search."""

    def __init__(self, *, read_only: bool) -> None:
        super().__init__(Structure, allow_none=True, read_only=read_only)

    def get(self, obj: Any, cls: Any = None) -> Any:
        obj.screen.controller.settle()
        return super().get(obj, cls)


def payload(kind: Any = t.Dict) -> Any:
    """Something for the browser to draw."""
    return kind(default_value=None, allow_none=True).tag(sync=True)
