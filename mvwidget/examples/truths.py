"""The true structure of a generated sample, and whether a search has found it."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import pandas as pd

from .._checks import check_choice
from ..data.frames import VECTORS
from ..search.clusters import formed_by, merged
from ..search.finding import Parts
from ..search.options import STRUCTURES
from ..stats.distances.members import Member

_TRUTH = "mvwidget.truth"
#: The findings of one batch.
Round: TypeAlias = list[Parts]


class _Shared(tuple[Any, ...]):
    """pandas deep-copies `attrs` into every column that is read, which this makes free."""

    def __deepcopy__(self, memo: object) -> "_Shared":
        return self


def sample(
    values: Any, dependent: Iterable[Sequence[int]], dimension: int = 1, direct: Sequence[tuple[int, int]] | None = None
) -> pd.DataFrame:
    """A frame of X1, X2, … that knows its minimal dependent sets, and perhaps which of the pairs are direct."""
    names = [f"X{i + 1}" for i in range(values.shape[1] // dimension)]
    vectors = {name: [f"{name}[{k}]" for k in range(dimension)] for name in names if dimension > 1}
    frame = pd.DataFrame(values, columns=[part for name in names for part in vectors.get(name, [name])])
    sets = sorted((tuple(map(int, members)) for members in dependent), key=lambda members: (len(members), members))
    frame.attrs = {_TRUTH: _Shared((tuple(frame.columns), tuple(names), sets, direct)), VECTORS: vectors}
    return frame


def true_rounds(frame: pd.DataFrame, structure: str) -> list[Round]:
    """What a search that never errs would find, batch by batch."""
    check_choice("structure", structure, STRUCTURES)
    known = getattr(frame, "attrs", {}).get(_TRUTH)
    if known is None or known[0] != tuple(frame.columns):
        raise ValueError(
            "The true structure of these data is not known. Use a whole sample from a generator in mv.examples."
        )
    _, names, sets, direct = known
    if structure == "direct":
        ends = [i for members in sets if len(members) == 2 for i in members]
        if direct is None and len(set(ends)) < len(ends):  # otherwise nothing could explain a pair
            raise ValueError("The true direct links of these data are not known. Use structure='full'.")
        sets = [members for members in sets if len(members) > 2 or direct is None or members in direct]
    if structure != "clustered":
        return [[tuple((i,) for i in s) for s in sets if len(s) == order] for order in sorted(set(map(len, sets)))]
    rounds: list[Round] = []
    clusters: tuple[Member, ...] = tuple((i,) for i in range(len(names)))
    while True:
        home = {i: k for k, cluster in enumerate(clusters) for i in cluster}
        spans = {span for members in sets if len(span := tuple(sorted({home[i] for i in members}))) > 1}
        if not spans:
            return rounds
        order = min(map(len, spans))
        links = sorted(span for span in spans if len(span) == order)
        rounds.append([tuple(clusters[k] for k in link) for link in links])
        clusters = merged(clusters, links)


def truth(frame: pd.DataFrame, *, structure: str = "clustered") -> list[tuple[tuple[str, ...], ...]]:
    """The true findings of a sample from `mv.examples`, each in the form of `Finding.parts`.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.truth(mv.examples.coins(10, rng=0))
    [(('X1',), ('X2',), ('X3',))]
    """
    rounds = true_rounds(frame, structure)
    names = frame.attrs[_TRUTH][1]
    return [tuple(tuple(names[i] for i in part) for part in parts) for findings in rounds for parts in findings]


def is_right(found: list[Round], true: list[Round], structure: str) -> bool:
    """Full and Direct: the same findings. Clustered: each merging step has the true order and clusters."""

    def outcome(findings: Round) -> object:
        return len(findings[0]), formed_by(findings)

    return found == true if structure != "clustered" else list(map(outcome, found)) == list(map(outcome, true))
