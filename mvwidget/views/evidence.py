"""The words of the evidence panel, which shows one tuple: its numbers, any warning, and its split by a third variable.

A record is the frozen result of one search. A tuple's `parts` are its members, each a variable or a cluster, given as
positions in the table. A batch is the tuples of one order that were tested together. The panel can also show a tuple
that the search did not test, which is then tested alone. The Direct structure removes each dependent pair that a few
other variables explain. An exhibit is a chart of the rows, with its caption.
"""

from typing import Any

from .._steps import Steps
from .._text import counted, listing
from ..search import intervals
from ..search.batches import Test
from ..search.drivers import Driver
from ..search.finding import key, member_of_variable, variables_in
from ..search.intervals import Interval
from ..search.questions import MOST_ROWS
from ..search.record import Record
from ..search.robustness import FRACTION, N_SUBSAMPLES, near_misses
from ..stats.partial import Partial
from . import chance, driver_words, exhibits, lags, summary, target, words
from .palette import DIRECTION_WORDS
from .ranking import featured

#: The most work to spend on the interval of one strength, at about a nanosecond a unit.
_INTERVAL_WORK = 1e10


def opening(record: Record) -> Test:
    """Return the test that the panel shows until something is selected: the summary's first, or else a notable one."""
    return summary.lead(record) or featured(record.batches)


def interval_of(record: Record, test: Test) -> Steps[Interval | None]:
    """Return the 95% interval of a test's strength, or None if it has none or that would take too long."""
    if intervals.work_of(record, test) > _INTERVAL_WORK:
        return None
    return (yield from intervals.of_test(record, test))


def interval_key(test: Test) -> tuple[str, float]:
    """Return what a test's interval is cached by. The strength is a part, since it changes with what is held fixed."""
    return test.key, test.strength


def could_be_chance(record: Record, test: Test) -> bool:
    """Tell whether a test is a finding of the search that does not hold over all of it.

    A target's drivers and their interactions have their own part of α, and so they hold.
    """
    if not test.is_finding or test.holds or not record.has(test):
        return False
    if test.batch.kind.is_on_target and test in target.interactions(record):
        return False
    return target.driver_in(record, test) is None


def about(record: Record, test: Test, interval: Interval | None = None) -> dict[str, Any]:
    """Return the title, verdict, facts and sentences for one test, with the `interval` of its strength if given.

    The shape is `About` in js/src/types.ts.
    """
    driver = target.driver_in(record, test)
    if driver is not None:
        return _about_driver(record, test, driver, interval)
    finding = record.finding(test)
    own_words = test.batch.kind.words
    sort = f"order {finding.order}" if own_words is None else own_words.label
    if test.batch.kind.is_lagged:
        sort = f"{sort} of {lags.span(record, finding.lag)}" if test.is_finding else f"best at lag {finding.lag}"
    facts = [
        words.strength(finding),
        *words.conditions(record, test),
        sort,
        f"statistic {finding.statistic:,.2f}",
        f"p {words.stated(finding.pvalue, finding.is_bound)}",
    ]
    if interval is not None:
        facts.insert(1, f"95% interval {interval.low:.2f} to {interval.high:.2f}")
    if record.table.has_gaps:
        facts.append(counted(finding.n_samples, "row"))
    if record.has(test) and not record.settings.how.uses_c:
        facts.append(f"adjusted p {words.stated(finding.adjusted_pvalue, finding.is_bound)}")
    title = words.title_of(record, finding)
    return {
        "title": title,
        "verdict": _verdict(record, test),
        "facts": facts,
        "text": _standing_to_drivers(record, test) or _why_chance(record, test),
        "warning": _warning(record, test),
    }


def _about_driver(record: Record, pair: Test, driver: Driver, interval: Interval | None) -> dict[str, Any]:
    """Return the words for the target and one of its drivers: the driver's own numbers, and then the pair's alone."""
    found = record.drivers
    assert found is not None
    direction = driver.effect.direction if driver.acts_alone else 0
    facts = [
        f"strength {driver.strength:.2f}" + (f", {DIRECTION_WORDS[direction]}" if direction else ""),
        *words.conditions(record),
        f"p {words.stated(driver.pvalue, is_bound=False)}",
        f"adjusted p {words.stated(driver.adjusted_pvalue, is_bound=False)}",
    ]
    said = [driver_words.statement(found, driver)]
    if driver.acts_alone and len(found.drivers) > 1:
        said.append("That is with the other drivers held fixed.")
    said.append(driver_words.near_copies(driver))

    strength_alone = f"{record.marginal.effects.strength[pair.row]:.2f}"
    if interval is not None and record.held_test(pair) is None:
        strength_alone += f", with a 95% interval of {interval.low:.2f} to {interval.high:.2f}"
    warning = driver_words.reversal(driver, target.direction_alone(record, pair))
    if warning:
        warning = f"{warning.removesuffix('.')} ({strength_alone}). Holding the other drivers fixed turns that round."
    elif record.marginal.significant[pair.row]:
        said.append(f"Taken alone, the pair has a strength of {strength_alone}.")
    else:
        said.append(f"Taken alone, the pair is not significant among all pairs (strength {strength_alone}).")
    title = words.title_of(record, record.finding(pair))
    return {
        "title": title,
        "verdict": "driver",
        "facts": facts,
        "text": " ".join(filter(None, said)),
        "warning": warning,
    }


def _standing_to_drivers(record: Record, test: Test) -> str:
    """Return why a finding with the target is not drawn, since it makes no driver. For any other test return ""."""
    if not target.is_in(record, test) or not record.has(test):
        return ""
    if test.batch is record.pairs:
        if not record.marginal.is_finding[test.row]:
            return ""
        return f"This pair is taken alone, and has no line in the graph ({target.why_no_driver(record, test)})."
    if test.is_finding and test.batch.kind.is_on_target and test not in target.interactions(record):
        return "It could be chance: it is too doubtful to make drivers of its variables."
    return ""


def _why_chance(record: Record, test: Test) -> str:
    """Return a sentence on a finding that could be chance, or "" for any other test."""
    if not could_be_chance(record, test):
        return ""
    return f"It is significant, but not once all {counted(record.n_tests, 'test')} of the search are allowed for."


def _verdict(record: Record, test: Test) -> str:
    """Return, in a word or two, why a test is no finding or a doubtful one, or "" if it is a finding that holds."""
    if test.is_finding:
        return chance.LABEL if could_be_chance(record, test) else ""
    if record.explanation(test) is not None:
        return "explained"
    if test.significant:
        return "too weak"
    return "not significant" if record.has(test) else "not searched"


def _warning(record: Record, test: Test) -> str:
    """Return what a reader should know before relying on a test, or "" if there is nothing."""
    if not record.has(test):
        return f"{_why_untested(record, test)} Its p-value is that of a test on its own."
    explanation = record.explanation(test)
    if explanation is not None:
        return f"Explained by {words.explainers(record, test)}: {_with_fixed(explanation)}."
    if not record.finding(test).settled:
        return _why_unsettled(record, test)
    if record.is_reversed(test):
        return words.reversal(record, test)
    return _near_miss_warning(record, test) if test.is_finding else ""


def _with_fixed(held: Partial) -> str:
    """Return a clause such as "with it held fixed, the strength is 0.02 (p = 0.4)"."""
    them = "it" if len(held.given) == 1 else "them"
    pvalue = words.stated(held.pvalue, is_bound=False)
    return f"with {them} held fixed, the strength is {held.strength:.2f} (p {pvalue})"


def _why_unsettled(record: Record, test: Test) -> str:
    """Return the sentences on a pair that the Direct structure keeps without having shown it to be direct."""
    doubt = record.doubt(test)
    if doubt is None:
        return "It is not settled whether this pair is direct: other variables may explain it."
    names = listing(record.names_of(doubt.test.given), quote=False)
    text = f"Undecided: {names} may explain this pair, since {_with_fixed(doubt.test)}."
    if doubt.is_circular:
        return f"{text} But this pair explains a link of {names} just as well, so the rows cannot tell which is direct."
    if doubt.correlation > doubt.test.strength:
        return f"{text} But a straight line still shows a correlation of {doubt.correlation:.2f}."
    return f"{text} But the rows may be too few to show it."


def _explaining_test(record: Record, test: Test) -> Partial | None:
    """Return the conditional test that explained a pair or left it undecided, or None if there is neither."""
    doubt = record.doubt(test)
    return record.explanation(test) if doubt is None else doubt.test


def _near_miss_warning(record: Record, test: Test) -> str:
    """Return a sentence on the smaller tuples inside a finding that were nearly significant, or "" if none was."""
    misses = [record.finding(miss) for miss in near_misses(record, test)]
    if not misses:
        return ""
    described = [f"{miss} (p {words.stated(miss.pvalue, miss.is_bound)})" for miss in misses]
    was = "was a near miss" if len(misses) == 1 else "were near misses"
    return f"{listing(described, quote=False, limit=3)} {was} and may explain this finding."


def _why_untested(record: Record, test: Test) -> str:
    """Return a sentence that says why the search did not test this tuple."""
    parts = test.parts
    inner = _dependent_subset(record, test)
    if inner is not None:
        return f"The search skipped it, since it holds {record.finding(inner)}, which is dependent already."
    if not record.finished:
        return "The search has not come to it yet."
    had_its_members = any(set(parts) <= set(batch.members) for batch in record.searched if batch.order >= len(parts))
    if any(batch.n_passed_over and batch.order == len(parts) for batch in record.searched) and had_its_members:
        return "A screen found it less promising than those that were tested."
    if not had_its_members:
        if len(parts) > record.order_reached and record.untested is not None:
            return f"The search stopped before order {len(parts)}."
        if record.settings.structure == "clustered":
            return "At that point its variables were merged into other clusters."
    if any(len(member) > 1 for member in parts):
        return "This search tests variables, not clusters."
    return "The search stopped before it."


def _dependent_subset(record: Record, test: Test) -> Test | None:
    """Return a significant test that lies inside this tuple and links two or more of its members, or None.

    It is the strongest such test in the earliest batch that has one.
    """
    part_of = member_of_variable(test.parts)
    for batch in record.searched:
        inside = [position for position, member in enumerate(batch.members) if set(member) <= part_of.keys()]
        rows = batch.within(inside, batch.significant)
        strongest_first = rows[batch.effects.strength[rows].argsort()[::-1]]
        for row in strongest_first.tolist():
            linked = {part_of[variable] for variable in variables_in(batch.parts(row))}
            if len(linked) > 1:
                return Test(batch, row)
    return None


def stability(share: float | None) -> dict[str, float] | None:
    """Return the share of subsamples in which a finding recurs, with their default number and size.

    Return None if the share is not known. The shape is `Stability` in js/src/types.ts.
    """
    if share is None:
        return None
    return {"share": share, "nSubsamples": N_SUBSAMPLES, "fraction": FRACTION}


def splitters(record: Record, test: Test) -> list[str]:
    """Return the names by which a test's chart can be split: all other single columns, if it is a pair of columns.

    A split shows the pair at one time, so a lagged pair has none.
    """
    if test.batch.kind.is_lagged:
        return []
    if len(test.parts) > 2 or not all(exhibits.is_plain(record, part) for part in test.parts):
        return []
    # The covariates take the positions after the variables.
    names = (*record.names, *record.given)
    return [name for i, name in enumerate(names) if (i,) not in test.parts and exhibits.is_plain(record, (i,))]


def first_split(record: Record, test: Test) -> str | None:
    """Return the name by which a pair is split at first, or None: what may explain it, or else what was held fixed.

    A driver's pair opens with no split, so that its curve comes first.
    """
    if target.driver_in(record, test) is not None:
        return None
    explanation = _explaining_test(record, test)
    explaining = () if explanation is None else record.names_of(explanation.given)
    offered = splitters(record, test)
    for name in (*explaining, *record.held_for(test), *record.given):
        if name in offered:
            return name
    return None


def split(record: Record, test: Test, by: str, up: str | None = None) -> Steps[dict[str, Any]]:
    """Return a pair's chart split by a third variable, and a sentence on the pair's strength with that held fixed.

    `up` names the variable to put on the vertical axis. In the result, "together" is the key of the test of all three
    variables, which a covariate cannot have. The shape is `Split` in js/src/types.ts.
    """
    index = (*record.names, *record.given).index(by)
    exhibit = yield from exhibits.of_split(record, test.parts, index, up)
    if by in record.given:
        return {"by": by, "text": f"{by} is held fixed in every test.", "together": None, "exhibit": exhibit}
    together = key(tuple(sorted([*test.parts, (index,)])))
    return {"by": by, "text": _effect_of_holding(record, test, index), "together": together, "exhibit": exhibit}


def _effect_of_holding(record: Record, test: Test, index: int) -> str:
    """Return a sentence on what holding the variable at `index` fixed does to a pair, or "" if the warning says it."""
    by = record.names[index]
    if record.held_for(test) == (by,):
        # The pair's own strength is already that with this variable held fixed.
        return f"Without {by} held fixed, the strength is {record.marginal.effects.strength[test.row]:.2f}."
    explanation = _explaining_test(record, test)
    if explanation is not None and explanation.given == (index,):
        return ""
    held = record.questions.held_fixed(test.parts, index)
    if held is None:
        return f"There are too few rows to hold {by} fixed."
    direction = f", {DIRECTION_WORDS[held.direction]}" if held.direction else ""
    pvalue = words.stated(held.pvalue, is_bound=False)
    sampled = f", on {MOST_ROWS:,} rows drawn at random" if record.n_samples > MOST_ROWS else ""
    return f"With {by} held fixed, the strength is {held.strength:.2f}{direction} (p {pvalue}{sampled})."
