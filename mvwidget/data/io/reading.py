"""One read of a file: what the user said about it, what is to be said back, and its limits."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec

from ..._notes import Note, NoteKind
from ..._steps import Progress
from .cells import Spelling

MOST_BYTES = 10**9
MOST_CELLS = 10**8
#: Of the memory that a read is estimated to take.
MOST_MEMORY = 2_500_000_000


@dataclass
class Reading:
    """The options are those of `read_table`."""

    name: str
    report: Callable[[Progress], None]
    spelling: Spelling = field(default_factory=Spelling)
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: int | None = None
    row_names: bool | None = None
    notes: list[Note] = field(default_factory=list)

    def note(self, kind: NoteKind, text: str) -> None:
        """Add a full sentence to the notes."""
        self.notes.append(Note(kind, text))

    def note_column(self, name: object, remarks: list[Note]) -> None:
        """Add the remarks on a column to the notes, each as a sentence that begins with the column's name."""
        for remark in remarks:
            self.note(remark.kind, f"'{name}' {remark.text}.")

    def advance(self, fraction: float) -> None:
        self.report(Progress(fraction, f"Reading {self.name}"))

    def require(self, module: str, extra: str) -> None:
        if find_spec(module) is None:
            raise ImportError(
                f"Reading '{self.name}' needs the '{extra}' extra. Install mvwidget[{extra}], "
                f"or run: pip install {module.replace('_', '-')}"
            )

    def unreadable(self, form: str, error: Exception) -> ValueError:
        return ValueError(f"'{self.name}' could not be read as {form} ({error}). Save it again, or as CSV.")


def check_size(name: str, size: int, most: int = MOST_BYTES, unit: str = "bytes") -> None:
    if size > most:
        raise ValueError(
            f"'{name}' holds {size:,} {unit}, past the limit of {most:,}. "
            "Load the rows and columns that you need with pandas or Polars, and pass the data frame."
        )
