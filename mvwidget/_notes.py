"""Notes that tell the user what was done to a file or a table.

A note has a kind and a text. Code that must tell notes apart looks at the kind, so that the text can be reworded
freely. Users see only the text.
"""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple


class NoteKind(Enum):
    """What a note is about."""

    #: A choice of how to read something, such as the encoding, the header, a unit or text that spells dates.
    READ_AS = auto()
    #: Lines, rows or cells of the input that are not in the table.
    SKIPPED = auto()
    #: Cells that count as missing, or the way in which missing values are handled.
    MISSING = auto()
    #: A column of mostly numbers or dates that stays labels, because too many of its cells are other text.
    TAKEN_FOR_LABELS = auto()
    #: The order that was given to labels or to rows.
    ORDER = auto()
    #: A column that is left out because it cannot be tested.
    LEFT_OUT = auto()
    #: A column that is left out because its missing values would cost too many rows.
    TOO_SPARSE = auto()
    #: Something that was kept as it is, but that may weaken or distort the findings.
    CAUTION = auto()
    #: A note of the file reader that came back as plain text in a data frame's `attrs`, where it has no finer kind.
    FROM_FILE = auto()


class Note(NamedTuple):
    """One thing to tell the user.

    A note on a file or a table is a full sentence. A note on one column is a predicate, such as "has 2 infinite
    values, treated as missing", so that one sentence can name all the columns that share it.
    """

    kind: NoteKind
    text: str


def distinct_texts(notes: Iterable[Note]) -> list[str]:
    """Return the notes as the plain text that users see, in order and without repeats."""
    return list(dict.fromkeys(note.text for note in notes))
