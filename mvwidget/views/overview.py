"""The summary's opening on the shape of the table: how much of it is related, in what groups, and what is tied.

All of it rests on the pairs that hold over the whole search, before the Direct structure removed any. A tie is a pair
that is related by construction, as copies are, or as a country and its continent are.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._text import counted, listing
from ..search.record import Record
from . import target, words
from .groups import groups
from .pair_rows import complete, written
from .ties import Threshold, Tie, TieKind, copy_groups, may_be_more, threshold

#: This many groups are spelled out, each with at most so many names.
_GROUPS_TOLD = 6
_NAMES_TOLD = 5
#: If those names take more characters than this, each group has only so many.
_ROOM_FOR_GROUPS = 180
_FEWEST_NAMES = 3
#: This many sets of copies are named, and this many variables that determine others.
_COPIES_TOLD = 4
_SOURCES_TOLD = 2
#: A set of copies has at most this many names.
_COPIES_NAMED = 8


def _names(record: Record, variables: Iterable[int], limit: int = _NAMES_TOLD) -> str:
    """List the variables at these positions."""
    return listing(record.names_of(variables), quote=False, limit=limit)


def shape(record: Record) -> str:
    """Return the sentences on the table as a whole, or "" if no pair holds. They leave out any target."""
    batch = record.marginal
    without_target = ~target.rows_with_it(record, batch)
    n_pairs = int(np.count_nonzero(without_target))
    n_related = int(np.count_nonzero(batch.holds & without_target))
    if not n_related or n_pairs == 1:
        return ""
    has_target = record.drivers is not None
    variables = f"the {len(record.names) - has_target:,} {'other ' if has_target else ''}variables"
    held = "".join(f", {phrase}" for phrase in words.conditions(record))
    share = f"All {n_pairs:,}" if n_related == n_pairs else f"{n_related:,} of the {n_pairs:,}"
    related = "is clearly related" if n_related == 1 else "are clearly related"
    if record.settings.min_strength:
        related += f" with a strength of {record.settings.min_strength:g} or more"

    found = groups(record)
    if found:
        said = [_on_groups(record, found, variables, held), f"{share} pairs {related}."]
    else:
        said = [f"{share} pairs of {variables} {related}{held}."]
    if record.skeleton is not None:
        n_kept = int(np.count_nonzero(record.pairs.holds & batch.holds & without_target))
        if n_kept < n_related:
            said.append(f"Direct keeps {n_kept:,} of them.")
    if not has_target:
        said += _on_unrelated(record)
    return " ".join(said)


def _on_groups(record: Record, found: list[list[int]], variables: str, held: str) -> str:
    """Return the sentence that counts and names the groups. `held` has any words on what was held fixed."""
    lists = [_names(record, group) for group in found[:_GROUPS_TOLD]]
    if sum(map(len, lists)) > _ROOM_FOR_GROUPS:
        lists = [_names(record, group, _FEWEST_NAMES) for group in found[:_GROUPS_TOLD]]
    if len(found) > _GROUPS_TOLD:
        lists.append(f"and {counted(len(found) - _GROUPS_TOLD, 'more group')}")
    n_members = sum(map(len, found))
    are_all = n_members == len(record.names) - (record.drivers is not None)
    subject = variables.capitalize() if are_all else f"{n_members:,} of {variables}"
    what = "a related group" if len(found) == 1 else f"{len(found):,} related groups"
    return f"{subject} form {what}{held}: {'; '.join(lists)}."


def _on_unrelated(record: Record) -> list[str]:
    """Return a sentence on the variables that are in no finding that holds, if there are any."""
    linked: set[int] = set()
    for batch in (record.marginal, *record.batches[1:]):
        for position in np.flatnonzero(np.bincount(batch.tuples[batch.holds].ravel())).tolist():
            linked.update(batch.members[position])
    alone = [i for i, name in enumerate(record.names) if i not in linked and name not in record.fixed]
    if not alone or record.settings.min_strength:
        return []
    return [f"No clear link was found for {_names(record, alone, limit=3)}."]


def on_copies(record: Record, ties: list[Tie], named: list[set[str]]) -> str:
    """Return the sentences on copies, or "". They pass over those that a set in `named` has already put together."""
    found = [group for group in copy_groups(ties) if not any(set(record.names_of(group)) <= one for one in named)]
    told = found[:_COPIES_TOLD]
    near: list[str] = []
    relabelled: list[str] = []
    correlations = []
    for group in told:
        inside = [tie for tie in ties if tie.is_copy and tie.source in group and tie.other in group]
        of_group = [tie.correlation for tie in inside if tie.kind is TieKind.NEAR_COPY]
        correlations += of_group
        (near if of_group else relabelled).append(_names(record, group, limit=_COPIES_NAMED))
    said = []
    if near:
        said.append(f"{near[0]} are near copies{_so_are(near[1:])} ({_correlations(correlations)}).")
    if relabelled:
        said.append(f"{relabelled[0]} are the same but for their labels{_so_are(relabelled[1:])}.")
    if len(found) > len(told):
        more = counted(len(found) - len(told), "more set")
        said.append(f"The table has {'at least ' if may_be_more(record) else ''}{more} of copies.")
    return " ".join(said)


def _so_are(others: list[str]) -> str:
    """Return the words that add further sets of copies to a sentence on the first."""
    return f"; so are {'; '.join(others)}" if others else ""


def _correlations(values: list[float]) -> str:
    """Return the words for the rank correlations of some near copies."""
    texts = {f"{value:.2f}".replace("-", "−") for value in values}
    if len(texts) == 1:
        return f"rank correlation {texts.pop()}"
    if len({text.lstrip("−") for text in texts}) == 1:
        return f"rank correlations of ±{texts.pop().lstrip('−')}"
    least = math.floor(100 * min(map(abs, values))) / 100
    return f"rank correlations of {least:.2f} or more{', up or down' if min(values) < 0 else ''}"


def on_determined(record: Record, ties: list[Tie]) -> str:
    """Return the sentences on the variables that determine others, or "". Of copies, only the first is spoken of."""
    spare = {i for group in copy_groups(ties) for i in group[1:]}
    by_source = defaultdict(list)
    for tie in ties:
        if not tie.is_copy and not {tie.source, tie.other} & spare:
            by_source[tie.source].append(tie)
    # Those that determine most come first, and among them labels, such as the name of a country.
    sources = sorted(by_source, key=lambda i: (-len(by_source[i]), record.table.variables[i].kind == "numeric"))
    said = [_on_source(record, by_source[source]) for source in sources[:_SOURCES_TOLD]]
    if not said:
        return ""
    text = f"In these rows, {'; '.join(said)}."
    if len(sources) > _SOURCES_TOLD:
        more = counted(len(sources) - _SOURCES_TOLD, "more variable determines", "more variables determine")
        text += f" {'At least ' if may_be_more(record) else ''}{more} another."
    return text


def _on_source(record: Record, ties: list[Tie]) -> str:
    """Return a clause on what one variable determines, given its ties."""
    first, name = ties[0], record.names[ties[0].source]
    cuts = {tie.other: _cut(record, tie) for tie in ties if tie.kind is TieKind.THRESHOLD}
    verb = "nearly determines" if any(cut.n_exceptions for cut in cuts.values()) else "determines"
    text = f"{name} {verb} {_names(record, [tie.other for tie in ties], limit=4)}"
    if len(ties) > 1 or first.kind is TieKind.LOOKUP:
        return text
    if first.kind is TieKind.RANGES:
        return f"{text}, which cuts it into ranges"
    source, other = (record.table.variables[i].columns[0] for i in (first.source, first.other))
    cut = cuts[first.other]
    if source.is_date or source.offset:
        return f"{text}, which cuts it in two"
    point = written(source, _roundest(cut.below, cut.above))
    where = "0" if cut.is_lowest and cut.below == 0 else f"under {point}"
    text += f", which is {written(other, cut.value_below)} just where {name} is {where}"
    return f"{text}, but for {counted(cut.n_exceptions, 'row')}" if cut.n_exceptions else text


def _cut(record: Record, tie: Tie) -> Threshold:
    """Return the cut point of a tie that has one."""
    source, other = (record.table.variables[i].columns[0] for i in (tie.source, tie.other))
    cut = record.questions.remembered(f"cut {tie.source} {tie.other}", lambda: threshold(*complete(source, other)))
    assert cut is not None
    return cut


def _roundest(low: float, high: float) -> float:
    """Return the number with the fewest digits that is above `low` and at most `high`."""
    if low < 0 <= high:
        return 0.0
    coarsest = -math.floor(math.log10(max(abs(low), abs(high))))
    for decimals in range(coarsest, coarsest + 15):
        for candidate in (round(low / 2 + high / 2, decimals), round(high, decimals)):
            if low < candidate <= high:
                return candidate
    return high
