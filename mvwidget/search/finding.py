"""One tested tuple as users see it, and the ways to name one. Its fields are the columns of every table of results.

A tuple is a set of members that is tested for dependence, and a member is a variable or a cluster of variables. Inside
the package a member is its variables' positions in the table. A `Finding` has their names instead.
"""

import string
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any, TypeAlias

from ..stats.distances.members import Member
from .kinds import DEPENDENCE, KINDS, FindingKind

#: A tuple's members, ascending. Those of a lead are the leader and then the follower.
Parts: TypeAlias = tuple[Member, ...]

#: A cluster of up to this many variables is named in full. Of a larger one, only the first few are named.
_MOST_NAMED_IN_FULL = 5
_FIRST_FEW = 3


@dataclass(frozen=True)
class Finding:
    """A tested tuple.

    `parts` holds the names in each tested member, which is a variable or a cluster, and
    `variables` all of them. `statistic` is N·𝓜². `is_bound` says that the true p-value may be well
    below `pvalue`. `strength` runs from 0 to 1. `direction` is +1 or −1 for a pair of ordered
    variables that mostly rises or falls, and otherwise 0. `kind` is "dependence" or, for two variables
    that act on the target together, "interaction". `settled` is false for a pair of the Direct structure
    that the rows could not show to be direct. `given` names the variables that were held fixed for
    these numbers: those that the Direct structure chose for the pair, and then any covariates.

    With `lags`, `kind` can also be "lead". Its `variables` are (leader, follower), and `lag` is the number of
    steps of time between them. For the other kinds `lag` is 0.
    """

    variables: tuple[str, ...]
    parts: tuple[tuple[str, ...], ...]
    order: int
    statistic: float
    pvalue: float
    adjusted_pvalue: float
    is_bound: bool
    strength: float = 0.0
    direction: int = 0
    n_samples: int = 0
    kind: str = DEPENDENCE.name
    settled: bool = True
    given: tuple[str, ...] = ()
    lag: int = 0

    def __str__(self) -> str:
        kind = KINDS.get(self.kind, DEPENDENCE)
        if kind.is_lagged and kind.words is not None:
            return kind.words.title(self.variables, None)
        return title(self.parts)


#: The fields but for the names. `Batch.columns` has an array for each, and frames, graphs and files list them all.
COLUMNS = tuple(field.name for field in fields(Finding) if field.name not in ("variables", "parts"))


def title(parts: tuple[tuple[str, ...], ...]) -> str:
    """Return a tuple's title, such as "(a, b) × c", given the names in each of its members."""
    return " × ".join(part_name(part) for part in parts)


def part_name(part: tuple[str, ...]) -> str:
    """Return a member's name, given those of its variables: "a", "(a, b)" or "(a, b, c and 4 more)"."""
    if len(part) == 1:
        return part[0]
    if len(part) > _MOST_NAMED_IN_FULL:
        return f"({', '.join(part[:_FIRST_FEW])} and {len(part) - _FIRST_FEW} more)"
    return f"({', '.join(part)})"


def variables_in(parts: Parts, kind: FindingKind = DEPENDENCE) -> list[int]:
    """Return the positions of all the variables in a tuple's members. They ascend, unless the kind is lagged."""
    variables = list(chain.from_iterable(parts))
    return variables if kind.is_lagged else sorted(variables)


def member_of_variable(parts: Parts) -> dict[int, int]:
    """Return a mapping from each variable of a tuple to the position, in `parts`, of the member that holds it."""
    positions: dict[int, int] = {}
    for position, member in enumerate(parts):
        positions.update(dict.fromkeys(member, position))
    return positions


def key(parts: Parts, kind: FindingKind = DEPENDENCE) -> str:
    """Return a name for a test that is the same in every search of a table.

    It lists the positions of each member's variables, as in "0,2|3", and ends with the suffix of the kind.
    """
    return "|".join(",".join(map(str, part)) for part in parts) + kind.key_suffix


def from_key(text: str) -> tuple[Parts, FindingKind]:
    """Return the members and the kind that `key` made this text from."""
    positions = text.rstrip(string.ascii_lowercase)
    parts = tuple(tuple(map(int, part.split(","))) for part in positions.split("|"))
    for kind in KINDS.values():
        if positions + kind.key_suffix == text:
            return parts, kind
    raise ValueError(f"{text!r} is not the key of a test.")


def kind_of(selection: Any) -> FindingKind | None:
    """Return the kind of a `Finding`, or None for plain names, which do not tell one."""
    return KINDS.get(selection.kind) if isinstance(selection, Finding) else None


def as_names(selection: Any) -> frozenset[frozenset[str]]:
    """Return the names in each member of a selection, as sets, so that their order does not matter.

    A selection is a `Finding`, its `parts`, or plain names such as ("a", "b"), each of which is then a member.
    """
    parts = selection.parts if isinstance(selection, Finding) else selection
    if not isinstance(parts, list | tuple):
        raise TypeError(
            f"Name a finding by itself, its parts or its variables, like ('Age', 'Lrn'), not {selection!r}."
        )
    members = []
    for part in parts:
        names = part if isinstance(part, list | tuple) else [part]
        members.append(frozenset(map(str, names)))
    return frozenset(members)
