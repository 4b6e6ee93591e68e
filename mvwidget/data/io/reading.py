"""The state that all parts of the reader share during one read of a file, and the limits on a file's size."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec

from ..._notes import Note, NoteKind
from ..._steps import Progress
from .cells import Spelling

# A file past one of these limits is refused with advice, since reading it might use up the memory.
#: The most bytes in a file, both as it is stored and once it is unpacked.
MOST_BYTES = 10**9
#: The most cells in a Parquet file, which can be far smaller than the table that it holds.
MOST_CELLS = 10**8
#: The most bytes of memory that the table of a text file may take, by an estimate made before it is read.
MOST_MEMORY = 2_500_000_000


@dataclass
class Reading:
    """One read of a file: what the user said about it, and the notes that are to be said back.

    The fields from `sheet` to `skip_rows` are the options of `read_table`. None means that the reader works it out.
    """

    #: The file's name, for messages.
    name: str
    #: The function that is told of progress.
    report: Callable[[Progress], None]
    spelling: Spelling = field(default_factory=Spelling)
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    #: The number of rows that hold the names.
    header: int | None = None
    row_names: bool | None = None
    skip_rows: int | None = None
    notes: list[Note] = field(default_factory=list)

    def note(self, kind: NoteKind, text: str) -> None:
        """Add a full sentence to the notes."""
        self.notes.append(Note(kind, text))

    def note_column(self, name: object, remarks: list[Note]) -> None:
        """Add the remarks on a column to the notes, each as a sentence that begins with the column's name."""
        for remark in remarks:
            self.note(remark.kind, f"'{name}' {remark.text}.")

    def advance(self, fraction: float) -> None:
        """Report that this fraction of the file, from 0 to 1, has been read."""
        self.report(Progress(fraction, f"Reading {self.name}"))

    def require(self, module: str, extra: str) -> None:
        """Raise an ImportError that names the extra to install, unless the optional module is there."""
        if find_spec(module) is None:
            raise ImportError(
                f"Reading '{self.name}' needs the '{extra}' extra. Install mvwidget[{extra}], "
                f"or run: pip install {module.replace('_', '-')}"
            )

    def unreadable(self, form: str, error: Exception) -> ValueError:
        """Return the error to raise when a library fails to read the file in a format such as "Parquet"."""
        return ValueError(f"'{self.name}' could not be read as {form} ({error}). Save it again, or as CSV.")


def check_size(name: str, size: int, most: int = MOST_BYTES, unit: str = "bytes") -> None:
    """Raise ValueError if the size of the file `name` is over `most`. `unit` says what both of them count."""
    if size > most:
        raise ValueError(
            f"'{name}' holds {size:,} {unit}, past the limit of {most:,}. "
            "Load the rows and columns that you need with pandas or Polars, and pass the data frame."
        )
