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
    """One tested tuple of variables, with the numbers of its test.

    You get these from `Structure.findings`, from `Structure.near_misses` and from a widget's selection. The same
    attributes are the columns of `Structure.to_frame`.

    Attributes
    ----------
    variables : tuple of str
        The names of all its variables. For a lead they are (leader, follower). For an interaction they include the
        target.
    parts : tuple of tuple of str
        The names in each *member*, which is a variable or a cluster of variables. For example,
        ``(("a", "b"), ("c",))`` is a test of the cluster of a and b against c.
    order : int
        The number of members: 2 for a pair, 3 for a triple, and so on.
    statistic : float
        The test statistic. In a plain test it is N·𝓜², the number of rows times the squared normalized multivariance.
        With `given`, `time` or `subject`, and for a direct link, an interaction or a lead, it is a statistic of
        regression residuals instead, divided by its mean under the null hypothesis. Both are about 1 by chance, and
        grow with the evidence. With a `tester`, it is whatever that returned. To compare findings, use ``strength``.
    pvalue : float
        The p-value of this test alone.
    adjusted_pvalue : float
        The p-value after the adjustment for multiple tests. It is NaN for a tuple that the search did not test.
    is_bound : bool
        Whether the p-value is only an upper bound, so that the true one may be much smaller.
    strength : float
        How strong the dependence is, from 0 to 1. For a pair in a plain test it is the bias-corrected distance
        correlation. See :ref:`docs/methods:Strength`.
    direction : int
        For a pair of ordered variables, 1 if one mostly rises with the other, and −1 if it mostly falls. Otherwise 0.
    n_samples : int
        The number of rows in this test.
    kind : {"dependence", "interaction", "lead"}
        What was tested: that the members depend on each other, that they act together on the `target`, or that one's
        past says something about the other. See :ref:`docs/api:Three meanings of kind`.
    settled : bool
        False for a pair that the Direct structure kept, but could not show to be direct. Otherwise True.
    given : tuple of str
        The variables that were held fixed for these numbers: those that the Direct structure chose, and then any
        covariates.
    lag : int
        For a lead, the number of steps of time from the leader to the follower. Otherwise 0.

    Examples
    --------
    >>> import mvwidget as mv
    >>> finding = mv.detect(mv.examples.coins(100, rng=0)).findings[0]
    >>> finding.variables, finding.order, finding.kind
    (('X1', 'X2', 'X3'), 3, 'dependence')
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
