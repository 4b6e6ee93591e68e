"""One tested tuple. Its fields are the columns of every table of results."""

import string
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from ..stats.distances.members import Member
from .kinds import DEPENDENCE, KINDS, FindingKind

#: A tuple's members, ascending.
Parts: TypeAlias = tuple[Member, ...]


@dataclass(frozen=True)
class Finding:
    """A tested tuple.

    `parts` holds the names in each tested member, which is a variable or a cluster, and
    `variables` all of them. `statistic` is N·𝓜². `is_bound` says that the true p-value may be well
    below `pvalue`. `strength` runs from 0 to 1. `direction` is +1 or −1 for a pair of ordered
    variables that mostly rises or falls, and otherwise 0. `kind` is "dependence" or, for two variables
    that act on the target together, "interaction". `settled` is false for a pair of the Direct structure
    that the rows could not show to be direct.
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

    def __str__(self) -> str:
        return title(self.parts)


#: The fields but for the names. `Batch.columns` has an array for each, and frames, graphs and files list them all.
COLUMNS = tuple(field.name for field in fields(Finding))[2:]


def title(parts: tuple[tuple[str, ...], ...]) -> str:
    return " × ".join(part_name(part) for part in parts)


def part_name(part: tuple[str, ...]) -> str:
    if len(part) > 5:
        return f"({', '.join(part[:3])} and {len(part) - 3} more)"
    return part[0] if len(part) == 1 else f"({', '.join(part)})"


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
    """A finding, its parts, or plain names, in a form in which order does not matter."""
    parts = selection.parts if isinstance(selection, Finding) else selection
    if not isinstance(parts, list | tuple):
        raise TypeError(
            f"Name a finding by itself, its parts or its variables, like ('Age', 'Lrn'), not {selection!r}."
        )
    return frozenset(frozenset(map(str, part if isinstance(part, list | tuple) else [part])) for part in parts)
