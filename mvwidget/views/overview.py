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
from . import matrix, second_look, target, words
from .bystanders import trending
from .groups import groups
from .pair_rows import clear_rows, complete, written
from .ties import Threshold, Tie, TieKind, copy_chains, copy_groups, may_be_more, threshold

#: This many groups are spelled out, each with at most so many names.
_GROUPS_TOLD = 6
_NAMES_TOLD = 5
#: If those names take more characters than this, fewer groups are spelled out, with fewer names.
_ROOM_FOR_GROUPS = 180
_FEWEST_GROUPS = 3
_FEWEST_NAMES = 3
#: This many sets of copies are named, and this many variables that determine others.
_COPIES_TOLD = 4
_SOURCES_TOLD = 2
#: A set of copies has at most this many names.
_COPIES_NAMED = 5
#: A pair is weak under this strength.
_WEAK = 0.1
#: The weak pairs are counted if they are this share of the related ones.
_WEAK_SHARE_TOLD = 0.1
#: The ties in which one variable gives the other in all rows, or in all but a very few.
_DETERMINING = (TieKind.LOOKUP, TieKind.RANGES, TieKind.THRESHOLD)
#: This many of the looser ties are spelled out.
_LOOSE_TOLD = 2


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
    n_weak = int(np.count_nonzero(batch.holds & without_target & (batch.effects.strength < _WEAK)))
    weak = ""
    if n_weak >= _WEAK_SHARE_TOLD * n_related:
        weak = f", though {counted(n_weak, 'is', 'are')} weak (under {_WEAK})"

    found = groups(record)
    if found:
        said = [_on_groups(record, found, variables, held), f"{share} pairs {related}{weak}."]
    else:
        said = [f"{share} pairs of {variables} {related}{held}{weak}."]
    if record.skeleton is not None:
        n_kept = int(np.count_nonzero(record.pairs.holds & batch.holds & without_target))
        if n_kept < n_related:
            said.append(f"Direct keeps {n_kept:,} of them.")
    if found and _has_other_clusters(record, found):
        said.append("The graph's clusters also take in weaker links.")
    return " ".join([*said, *_on_unrelated(record)])


def _has_other_clusters(record: Record, found: list[list[int]]) -> bool:
    """Return whether the result suits a graph, and has a cluster that is none of these groups."""
    clusters = [sorted(member) for member in record.searched[-1].members if len(member) > 1]
    return any(cluster not in found for cluster in clusters) and not matrix.suits(record)


def _on_groups(record: Record, found: list[list[int]], variables: str, held: str) -> str:
    """Return the sentence that counts and names the groups. `held` has any words on what was held fixed."""
    lists = [_group_names(record, group, _NAMES_TOLD) for group in found[:_GROUPS_TOLD]]
    if sum(map(len, lists)) > _ROOM_FOR_GROUPS:
        lists = [_group_names(record, group, _FEWEST_NAMES) for group in found[:_FEWEST_GROUPS]]
    if len(found) > len(lists):
        lists.append(f"and {counted(len(found) - len(lists), 'more group')}")
    n_members = sum(map(len, found))
    are_all = n_members == len(record.names) - (record.drivers is not None)
    subject = variables.capitalize() if are_all else f"{n_members:,} of {variables}"
    what = "a related group" if len(found) == 1 else f"{len(found):,} related groups"
    return f"{subject} form {what}{held}: {'; '.join(lists)}."


def _group_names(record: Record, group: list[int], limit: int) -> str:
    """List a group's variables. If they do not all fit, those that are linked most strongly to the rest are named."""
    if len(group) <= limit:
        return _names(record, group, limit)
    batch = record.marginal
    rows = clear_rows(record)
    rows = rows[np.isin(batch.tuples[rows], group).all(axis=1)]
    totals = np.bincount(batch.tuples[rows].ravel(), np.repeat(batch.effects.strength[rows], 2), len(record.names))
    return _names(record, sorted(group, key=lambda i: -totals[i]), limit)


def _on_unrelated(record: Record) -> list[str]:
    """Return a sentence on the variables that are in no finding that holds, if there are any."""
    alone = second_look.unlinked(record)
    if not alone:
        return []
    is_missed = np.isin(alone, second_look.missed_pairs(record)).any()
    hint = ", but see the second look below" if is_missed else ""
    return [f"The search confirmed no link for {_names(record, alone, limit=3)}{hint}."]


def on_copies(record: Record, ties: list[Tie], named: list[set[str]]) -> str:
    """Return the sentences on copies, or "". They pass over those that a set in `named` has already put together."""
    # In a chain, each variable is a copy of some other, but not of all. Its parts are not named one by one.
    whole = copy_groups(ties)
    chains = [chain for chain in copy_chains(record) if chain not in whole]
    found = [group for group in whole if not any(group[0] in chain for chain in chains)]
    found = [group for group in found if not any(set(record.names_of(group)) <= one for one in named)]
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
    # The caution has named the series that follow a trend.
    chains = [chain for chain in chains if not set(chain) <= set(trending(record))]
    for chain in chains[:1]:
        said.append(f"A chain of near copies links {len(chain):,} variables: {_names(record, chain, limit=4)}.")
    if len(chains) > 1:
        said.append(f"The table has {counted(len(chains) - 1, 'more such chain')}.")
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
        if tie.kind in _DETERMINING and not {tie.source, tie.other} & spare:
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


def on_loose_ties(record: Record, ties: list[Tie]) -> str:
    """Return the sentences on totals, and on the pairs in which one variable nearly gives the other, or ""."""
    spare = {i for group in copy_groups(ties) for i in group[1:]}
    clauses = []
    parts = defaultdict(list)
    for tie in ties:
        if tie.kind is TieKind.TOTAL:
            parts[tie.source].append(tie.other)
        elif not (tie.is_copy or tie.kind in _DETERMINING or {tie.source, tie.other} & spare):
            clauses.append(_on_loose_tie(record, tie))
    totals = [f"{record.names[i]} is a sum or mean that includes {_names(record, sorted(parts[i]), 3)}" for i in parts]
    clauses = totals + clauses
    said = [f"{clause}." for clause in clauses[:_LOOSE_TOLD]]
    if len(clauses) > len(said):
        said.append(f"The table has {counted(len(clauses) - len(said), 'more such tie')}.")
    return " ".join(said)


def _on_loose_tie(record: Record, tie: Tie) -> str:
    """Return a clause on two variables that are nested or mostly agree, or of which one nearly determines the other."""
    source, other = record.names[tie.source], record.names[tie.other]
    if tie.kind is TieKind.NESTED:
        columns = [record.table.variables[i].columns[0] for i in (tie.source, tie.other)]
        where, value = map(written, columns, tie.values)
        return f"{other} is {value} only where {source} is {where}"
    share = "over 99%" if 0.99 < tie.share < 1 else f"{tie.share:.0%}"
    if tie.kind is TieKind.AGREEING:
        return f"{source} and {other} are the same in {share} of the rows"
    return f"{source} determines {other} in {share} of the rows"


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
