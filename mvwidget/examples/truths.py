"""The true structure of a generated sample, and whether a search has found it.

A generator records in its data frame the minimal dependent sets of variables: those that are dependent although every
smaller set within them is independent. What a search should find follows from those, and from its `structure`:

- "full" finds all those sets.
- "direct" finds them too, but leaves out the pairs that depend on each other only through other variables.
- "clustered" finds the smallest, merges the variables of each into a cluster, and searches again among the clusters.

Variables are known by their positions. A member is a tuple of them, which stands for one variable or one cluster. A
finding is a tuple of members, and its order is their number. A round is the findings of one order at one stage.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from .._checks import check_choice
from ..data.frames import VECTORS
from ..search.clusters import formed_by, merged
from ..search.finding import Parts
from ..search.options import STRUCTURES
from ..stats.distances.members import Member

#: The key of the true structure in a data frame's `attrs`.
_TRUTH = "mvwidget.truth"
Round: TypeAlias = list[Parts]


class _Truth(NamedTuple):
    """What a generator knows about its sample."""

    #: The frame's columns when it was made. Once they are changed, the rest no longer applies.
    columns: tuple[str, ...]
    #: The names of the variables. They differ from the columns if the variables are vectors.
    names: tuple[str, ...]
    #: The minimal dependent sets, the smallest first.
    dependent: list[tuple[int, ...]]
    #: The pairs that are linked directly, or None if the generator does not say.
    direct: Sequence[tuple[int, int]] | None


class _Shared(tuple[Any, ...]):
    """A tuple that is never copied. pandas deep-copies `attrs` into every column that is read, which would be slow."""

    def __deepcopy__(self, memo: object) -> "_Shared":
        return self


def sample(
    values: Any, dependent: Iterable[Sequence[int]], dimension: int = 1, direct: Sequence[tuple[int, int]] | None = None
) -> pd.DataFrame:
    """Return the values as a data frame of the variables X1, X2, …, which knows its true structure.

    `values` has shape (rows, variables · dimension). `dependent` lists the minimal dependent sets, each in ascending
    order, and `direct` may say which of the pairs are linked directly.
    """
    names = [f"X{i + 1}" for i in range(values.shape[1] // dimension)]
    columns: list[str] = []
    vectors = {}
    for name in names:
        if dimension == 1:
            columns.append(name)
        else:
            vectors[name] = [f"{name}[{k}]" for k in range(dimension)]
            columns += vectors[name]
    sets = [tuple(map(int, variables)) for variables in dependent]
    sets.sort(key=lambda variables: (len(variables), variables))
    frame = pd.DataFrame(values, columns=columns)
    frame.attrs = {_TRUTH: _Shared(_Truth(tuple(columns), tuple(names), sets, direct)), VECTORS: vectors}
    return frame


def _truth_of(frame: pd.DataFrame) -> _Truth:
    """Return what the generator recorded, or raise ValueError if there is none or the columns have changed since."""
    recorded = getattr(frame, "attrs", {}).get(_TRUTH)
    known = None if recorded is None else _Truth(*recorded)
    if known is None or known.columns != tuple(frame.columns):
        raise ValueError(
            "The true structure of these data is not known. Use a whole sample from a generator in mv.examples."
        )
    return known


def true_rounds(frame: pd.DataFrame, structure: str) -> list[Round]:
    """Return what a search that never errs would find, round by round."""
    check_choice("structure", structure, STRUCTURES)
    known = _truth_of(frame)
    if structure == "clustered":
        return _clustered_rounds(known)
    sets = _without_indirect_pairs(known) if structure == "direct" else known.dependent
    by_order: dict[int, Round] = {}
    for variables in sets:
        by_order.setdefault(len(variables), []).append(tuple((i,) for i in variables))
    return list(by_order.values())


def _without_indirect_pairs(known: _Truth) -> list[tuple[int, ...]]:
    """Return the minimal dependent sets, but of the pairs only the direct ones. Raise if it is not known which."""
    if known.direct is not None:
        return [variables for variables in known.dependent if len(variables) > 2 or variables in known.direct]
    # Where no two pairs share a variable, no third variable can explain a pair, so all are direct.
    paired: list[int] = []
    for variables in known.dependent:
        if len(variables) == 2:
            paired += variables
    if len(set(paired)) < len(paired):
        raise ValueError("The true direct links of these data are not known. Use structure='full'.")
    return known.dependent


def _clustered_rounds(known: _Truth) -> list[Round]:
    """Return the rounds of a search that merges the smallest dependent sets of clusters until none is left."""
    rounds: list[Round] = []
    clusters: tuple[Member, ...] = tuple((i,) for i in range(len(known.names)))
    while True:
        links = _dependent_clusters(known.dependent, clusters)
        if not links:
            return rounds
        order = min(len(link) for link in links)
        smallest = sorted(link for link in links if len(link) == order)
        rounds.append([tuple(clusters[k] for k in link) for link in smallest])
        clusters = merged(clusters, smallest)


def _dependent_clusters(dependent: Iterable[Sequence[int]], clusters: Sequence[Member]) -> set[tuple[int, ...]]:
    """Return the positions of the clusters that each dependent set of variables reaches, where that is two or more."""
    cluster_of: dict[int, int] = {}
    for k, cluster in enumerate(clusters):
        cluster_of |= dict.fromkeys(cluster, k)
    links = set()
    for variables in dependent:
        reached = {cluster_of[i] for i in variables}
        if len(reached) > 1:
            links.add(tuple(sorted(reached)))
    return links


def truth(frame: pd.DataFrame, *, structure: str = "clustered") -> list[tuple[tuple[str, ...], ...]]:
    """Return the findings that a search which never errs would make in a generated sample.

    Parameters
    ----------
    frame : pandas.DataFrame
        A sample, as one of the generators in this module returned it.
    structure : {"clustered", "full", "direct"}, default "clustered"
        The structure to give the truth of, as in `~mvwidget.detect`.

    Returns
    -------
    list of tuple
        The true findings, each in the form of the ``parts`` of a `~mvwidget.Finding`.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.truth(mv.examples.coins(10, rng=0))
    [(('X1',), ('X2',), ('X3',))]
    """
    rounds = true_rounds(frame, structure)
    names = _truth_of(frame).names

    def named(member: Member) -> tuple[str, ...]:
        return tuple(names[i] for i in member)

    findings = []
    for one_round in rounds:
        for finding in one_round:
            findings.append(tuple(named(member) for member in finding))
    return findings


def is_right(found: list[Round], true: list[Round], structure: str) -> bool:
    """Return whether a search found the true structure.

    A full or direct search must have exactly the true findings. A clustered one is right if each round has the true
    order and forms the true clusters, even if it missed a finding that the others make redundant.
    """
    if structure != "clustered":
        return found == true
    return [_outcome(findings) for findings in found] == [_outcome(findings) for findings in true]


def _outcome(findings: Round) -> tuple[int, tuple[Member, ...]]:
    """Return the order of a round's findings, and the clusters that they form."""
    return len(findings[0]), formed_by(findings)
