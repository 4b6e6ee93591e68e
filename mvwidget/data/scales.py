"""The order of the words of common rating scales."""

import re
from collections.abc import Sequence


def _around(low: str, middle: str, high: str) -> str:
    """A scale with two poles, whose words can be stressed or softened."""
    strong, slight = ("extremely completely totally", "strongly very"), ("moderately fairly", "somewhat slightly")
    lower, upper = (
        ["|".join(f"{w} {pole}" for w in words.split()) for words in (*strong, *slight)] for pole in (low, high)
    )
    return ", ".join([*lower[:2], low, *lower[2:], middle, *upper[:1:-1], high, *upper[1::-1]])


#: Steps from the lowest, with a bar between the words for one step.
_SCALES = [
    _around("disagree", "neutral|undecided|neither|neither agree nor disagree|neither disagree nor agree", "agree"),
    _around("dissatisfied", "neutral|neither|neither satisfied nor dissatisfied", "satisfied"),
    _around("unlikely", "neutral|neither|neither likely nor unlikely", "likely"),
    _around("unimportant", "neutral|neither|moderately", "important"),
    _around("low", "medium|middle|mid|med|moderate|average|normal", "high"),
    "never, almost never|very rarely, rarely|seldom, occasionally, sometimes, often|frequently, "
    "very often|usually|most of the time, almost always, always",
    "never, yearly, monthly, weekly, daily",
    "terrible|very bad|very poor, bad|poor, fair|average|ok|okay, good, very good, excellent",
    "not at all, slightly|a little, somewhat, moderately, very|quite a bit|a lot, extremely|very much",
    "none|absent, mild|slight, moderate, severe, very severe",
    "very small, small, medium, large|big, very large",
    "much worse, worse, same|the same|about the same|no change, better, much better",
]
_STEPS = [
    {word: step for step, words in enumerate(scale.split(", ")) for word in words.split("|")} for scale in _SCALES
]


def scale_order(labels: Sequence[str]) -> list[int] | None:
    """The labels' positions from the lowest to the highest, if they are distinct steps of one scale."""
    words = [re.sub(r"[\W_]+", " ", label).strip().lower() for label in labels] if 2 <= len(labels) <= 11 else [""]
    for steps in _STEPS:
        if all(word in steps for word in words) and len({steps[word] for word in words}) == len(words):
            return sorted(range(len(words)), key=lambda k: steps[words[k]])
    return None
