"""Advice that was applied in the explorer, and the way to undo it.

A piece of advice proposes values for some options of `detect`. `Inputs` are the explorer's data and options. They never
change in place, so applying and undoing both return new ones.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..data.advice.advice import Advice
from .inputs import Inputs


class _Step(NamedTuple):
    """One application of advice."""

    advice: Advice
    #: The earlier values of the options that it set.
    before: Mapping[str, Any]
    after: Inputs

    def holds_in(self, inputs: Inputs) -> bool:
        """Say whether the inputs have the same data, and still have the values that this step set."""
        if inputs.source is not self.after.source:
            return False
        return all(inputs.options[name] == self.after.options[name] for name in self.before)


class Applied:
    """The history of applied advice, which is undone from the latest backwards."""

    def __init__(self) -> None:
        self._steps: list[_Step] = []

    def apply(self, advice: Advice, inputs: Inputs) -> Inputs:
        """Return the inputs with the advice's options, and remember the step. Raise if those clash with the others.

        Leads give way if they are what clashes, as they do with pairwise rows. They only add findings,
        whereas the advice mends a fault.
        """
        after = inputs.changed(**advice.options)
        try:
            after.settings()  # This is the check for a clash.
        except ValueError:
            after = after.changed(lags=0)
            after.settings()
            advice = replace(advice, options=advice.options | {"lags": 0})
        before = {name: inputs.options[name] for name in advice.options}
        self._steps = [*self._undoable(inputs), _Step(advice, before, after)]
        return after

    def undo(self, inputs: Inputs) -> Inputs:
        """Return the inputs with the latest step taken back, or as they are if there is none to take back."""
        steps = self._undoable(inputs)
        if not steps:
            return inputs
        restored = inputs.changed(**steps[-1].before)
        if restored.options["time"] is None:  # Without its time, the table has no lags.
            restored = restored.changed(lags=0)
        self._steps = steps[:-1]
        return restored

    def latest(self, inputs: Inputs) -> str:
        """Describe the step that `undo` would take back, or return "" if there is none."""
        steps = self._undoable(inputs)
        if not steps:
            return ""
        advice = steps[-1].advice
        options = [
            name if isinstance(value, Mapping) else f"{name}={value!r}" for name, value in advice.options.items()
        ]
        action = advice.action[0].lower() + advice.action[1:]
        return f"Applied: {action} ({', '.join(options)})."

    def _undoable(self, inputs: Inputs) -> list[_Step]:
        """Return the history up to the last step that still holds. The user has overridden any later ones."""
        steps = list(self._steps)
        while steps and not steps[-1].holds_in(inputs):
            steps.pop()
        return steps
