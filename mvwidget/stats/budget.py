"""Limits on the time and the memory that a request may take.

Time is estimated beforehand as work, in the units of `kernels.cost`, each of which is about a nanosecond. Work is
counted and never timed, so that a result does not depend on the machine. A search that reaches a budget stops early
and says so, while a request that is past a limit is refused.
"""

#: The work that a search may spend when no `max_order` is given, which is about 5 s.
BUDGET = 5e9
#: What `structure="direct"` may spend on top of that, on finding the variables that explain its pairs.
DIRECT_BUDGET = 4 * BUDGET
#: The limits: the number of tuples that a search tests, the work (about half an hour), and the memory.
MOST_TUPLES = 10_000_000
MOST_WORK = 1.8e12
MOST_BYTES = 4e9

_WORK_PER_SECOND = 1e9
_BYTES_PER_GB = 1e9
#: The units for long durations, from the longest down.
_SECONDS_IN = {"years": 3.15e7, "days": 86400, "hours": 3600, "minutes": 60}


class TooLarge(ValueError):
    """A request is past a limit on tuples, time or memory."""


def duration(work: float) -> str:
    """Return the time that this work takes in words, such as "roughly 3 minutes".

    The unit is the longest of which there are at least two.
    """
    seconds = work / _WORK_PER_SECOND
    if seconds < 1:
        return "under a second"
    if seconds < 1.5:
        return "about a second"
    for unit, unit_seconds in _SECONDS_IN.items():
        if seconds >= 2 * unit_seconds:
            return f"roughly {seconds / unit_seconds:,.0f} {unit}"
    return f"roughly {seconds:.0f} seconds"


def check_cost(what: str, remedy: str, *, work: float = 0, memory: float = 0) -> None:
    """Raise `TooLarge` if the work, or the memory in bytes, is past its limit.

    The message begins with `what`, such as "This test", and ends with the sentence `remedy`.
    """
    if memory > MOST_BYTES:
        needed = memory / _BYTES_PER_GB
        limit = MOST_BYTES / _BYTES_PER_GB
        raise TooLarge(f"{what} would need {needed:,.0f} GB, past the limit of {limit:g} GB. {remedy}")
    if work > MOST_WORK:
        raise TooLarge(f"{what} would take {duration(work)}, past the limit of about half an hour. {remedy}")
