"""Faults of a table that can change the answer, each with the options that deal with it.

`survey.advice_on` runs all the checks. They are heuristics, whose thresholds were tuned on simulated tables.
`python -m benchmarks.advice rates` measures how often each finds its fault, and how often it raises a false alarm.
"""
