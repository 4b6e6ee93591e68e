"""Limits on a request. Work is in the units of `kernels.cost`, each about a nanosecond."""

#: What a search may spend when no `max_order` is given.
BUDGET = 5e9
#: What the Direct structure may spend on top of that, on explaining its pairs.
DIRECT_BUDGET = 4 * BUDGET
MOST_TUPLES = 10_000_000
MOST_WORK = 1.8e12
MOST_BYTES = 4e9


def duration(work: float) -> str:
    seconds = work / 1e9
    if seconds < 1:
        return "under a second"
    for unit, length in (("years", 3.15e7), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"roughly {seconds / length:,.0f} {unit}"
    return "about a second" if seconds < 1.5 else f"roughly {seconds:.0f} seconds"


def check_cost(what: str, remedy: str, *, work: float = 0, memory: float = 0) -> None:
    if memory > MOST_BYTES:
        raise ValueError(
            f"{what} would need {memory / 1e9:,.0f} GB, past the limit of {MOST_BYTES / 1e9:g} GB. {remedy}"
        )
    if work > MOST_WORK:
        raise ValueError(f"{what} would take {duration(work)}, past the limit of about half an hour. {remedy}")
