"""Advice that was applied in the widget, and the way back."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..data.advice.advice import Advice
from .inputs import Inputs


class _Step(NamedTuple):
    advice: Advice
    before: Mapping[str, Any]
    after: Inputs


class Applied:
    def __init__(self) -> None:
        self._steps: list[_Step] = []

    def apply(self, advice: Advice, inputs: Inputs) -> Inputs:
        """Raises if its options clash with the others."""
        after = inputs.changed(**advice.options)
        after.settings()
        self._steps = [
            *self._standing(inputs),
            _Step(advice, {name: inputs.options[name] for name in advice.options}, after),
        ]
        return after

    def undo(self, inputs: Inputs) -> Inputs:
        if not (steps := self._standing(inputs)):
            return inputs
        before, self._steps = inputs.changed(**steps[-1].before), steps[:-1]
        return before

    def latest(self, inputs: Inputs) -> str:
        """What can be undone, in words; or ""."""
        if not (steps := self._standing(inputs)):
            return ""
        options, action = steps[-1].advice.options, steps[-1].advice.action
        plain = ", ".join(
            f"{name}={value!r}" if not isinstance(value, Mapping) else name for name, value in options.items()
        )
        return f"Applied: {action[0].lower()}{action[1:]} ({plain})."

    def _standing(self, inputs: Inputs) -> list[_Step]:
        """Up to the last step whose options have not been changed since."""
        steps = list(self._steps)
        while steps and not (
            steps[-1].after.source is inputs.source
            and all(inputs.options[name] == steps[-1].after.options[name] for name in steps[-1].before)
        ):
            steps.pop()
        return steps
