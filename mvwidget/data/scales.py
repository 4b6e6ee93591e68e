"""The order of the words of common English rating scales, such as "never", "sometimes" and "always".

A scale is a list of steps from the lowest to the highest. A step is a string of its synonyms, with a bar between them.
"""

import re
from collections.abc import Sequence

#: More labels than this are not looked up. The longest scale has this many steps.
_MOST_STEPS = 11


def _bipolar(low: str, middle: str, high: str) -> list[str]:
    """Return the eleven steps of a scale between two poles, such as "disagree" and "agree"."""
    return [*reversed(_degrees_of(low)), middle, *_degrees_of(high)]


def _degrees_of(pole: str) -> list[str]:
    """Return the five steps on one side of a bipolar scale, from the weakest to the strongest."""
    return [
        f"somewhat {pole}|slightly {pole}",
        f"moderately {pole}|fairly {pole}",
        pole,
        f"strongly {pole}|very {pole}",
        f"extremely {pole}|completely {pole}|totally {pole}",
    ]


_SCALES = [
    _bipolar("disagree", "neutral|undecided|neither|neither agree nor disagree|neither disagree nor agree", "agree"),
    _bipolar("dissatisfied", "neutral|neither|neither satisfied nor dissatisfied", "satisfied"),
    _bipolar("unlikely", "neutral|neither|neither likely nor unlikely", "likely"),
    _bipolar("unimportant", "neutral|neither|moderately", "important"),
    _bipolar("low", "medium|middle|mid|med|moderate|average|normal", "high"),
    [
        "never",
        "almost never|very rarely",
        "rarely|seldom",
        "occasionally",
        "sometimes",
        "often|frequently",
        "very often|usually|most of the time",
        "almost always",
        "always",
    ],
    ["never", "yearly", "monthly", "weekly", "daily"],
    ["terrible|very bad|very poor", "bad|poor", "fair|average|ok|okay", "good", "very good", "excellent"],
    ["not at all", "slightly|a little", "somewhat", "moderately", "very|quite a bit|a lot", "extremely|very much"],
    ["none|absent", "mild|slight", "moderate", "severe", "very severe"],
    ["very small", "small", "medium", "large|big", "very large"],
    ["much worse", "worse", "same|the same|about the same|no change", "better", "much better"],
]


def _step_by_phrase(scale: Sequence[str]) -> dict[str, int]:
    """Map each phrase of a scale to the number of its step."""
    steps: dict[str, int] = {}
    for step, synonyms in enumerate(scale):
        steps |= dict.fromkeys(synonyms.split("|"), step)
    return steps


_STEPS = [_step_by_phrase(scale) for scale in _SCALES]


def scale_order(labels: Sequence[str]) -> list[int] | None:
    """Return the labels' positions from the lowest to the highest, or None unless they are distinct steps of one scale.

    Case and punctuation are ignored.

    >>> scale_order(["Agree", "Strongly_disagree", "Neutral"])
    [1, 2, 0]
    """
    if not 2 <= len(labels) <= _MOST_STEPS:
        return None
    phrases = [re.sub(r"[\W_]+", " ", label).strip().lower() for label in labels]
    for step_of in _STEPS:
        if not all(phrase in step_of for phrase in phrases):
            continue
        steps = [step_of[phrase] for phrase in phrases]
        if len(set(steps)) == len(steps):
            return [steps.index(step) for step in sorted(steps)]
    return None
