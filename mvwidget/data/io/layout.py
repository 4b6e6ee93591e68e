"""Where a table begins and ends among the lines of a file, and what its columns are called.

It is worked out from the first and the last lines alone, as lists of trimmed cells. A name or a value never moves to
another column without a note.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._notes import NoteKind
from ..._text import counted
from .cells import is_placeholder, is_value
from .reading import Reading

Row: TypeAlias = Sequence[str]
ROW_NAMES = "row names"
SUMMARY_LABEL = re.compile(
    r"((grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt)( \d+)?:?|(average|mean|median|sd|std)\.?:?", re.IGNORECASE
)
_COMMENT = re.compile(r"(#+|//|%|```\w*)( |$)")
#: SurveyMonkey's second row, for a question of one part.
_NO_NAMES = ("", "Response", "Open-Ended Response")
_JUDGED = 200


class Top(NamedTuple):
    #: The positions of the first line of the table, and of its first row of values.
    start: int
    body: int
    #: None if there is no header.
    names: list[str] | None


def n_filled(row: Row) -> int:
    return len(row) - row.count("")


def first_line(rows: Sequence[Row], reading: Reading, *, by_spaces: bool = False) -> int:
    """Past any title and comments. Where spaces part the cells, words in a label pass for further cells."""
    lines = [k for k, row in enumerate(rows) if any(row)]
    counts = [n_filled(rows[k]) for k in lines]
    if len(lines) < 2 or max(counts) < 2:
        raise ValueError(
            f"'{reading.name}' holds {counted(max(counts, default=0), 'column')} and {counted(len(lines), 'line')}, "
            "but a table needs at least two variables and some rows. If its columns were missed, use "
            "mv.read_table(path, delimiter=...)."
        )
    plain = [k for k, line in enumerate(lines) if not _COMMENT.match(rows[line][0] + " " * (len(rows[line]) == 1))]
    usual = float(np.quantile([counts[k] for k in plain[:1000]] or counts, 0.4 if by_spaces else 0.75, method="higher"))
    start = next((k for k in plain[:100] if counts[k] >= max(2, 0.6 * usual)), 0)
    # A blank line parts the table from a title as wide as itself.
    for after in range(start + 1, min(start + 6, len(lines))):
        if lines[after] > lines[after - 1] + 1 and counts[after] > max(counts[start:after]):
            start = after
    if start and lines[start - 1] == lines[start] - 1 and _belongs(rows[lines[start - 1]], rows[lines[start]], usual):
        start -= 1
    return lines[start]


def _belongs(above: Row, row: Row, usual: float) -> bool:
    """Whether a short line is a header all the same: with no name for a first column, or with names over groups."""
    places = [k for k, cell in enumerate(above) if cell]
    is_spread = len(places) >= 2 and places[-1] >= len(places) and not any(map(is_value, above))
    return len(above) == len(row) and (is_spread or (usual == 2 and not above[0] and any(map(is_value, row))))


def top(rows: Sequence[Row], start: int, reading: Reading) -> Top:
    lines = [k for k in range(start, len(rows)) if any(rows[k])][: _JUDGED + 4]
    table, count = [rows[k] for k in lines], reading.header
    above = [k for k in range(start) if any(rows[k])]
    # NumPy and others write the names as a comment.
    if above and count != 0 and (names := _uncommented(rows[above[-1]], len(table[0]))) and not _is_header(table)[0]:
        _note_skipped(rows, above[:-1], reading)
        return Top(above[-1], start, names)
    _note_skipped(rows, above, reading)
    if count is None:
        is_header, is_sure = _is_header(table)
        if not is_header or not is_sure:
            seen = "is taken for names, though it could be data"
            seen = seen if is_header else "looks like data, so the columns are X1, X2, and so on"
            reading.note(
                NoteKind.READ_AS, f"The first row {seen}. Override with mv.read_table(path, header={not is_header})."
            )
        count = int(is_header)
        if is_header and (extra := _n_more_headers(table)):
            return _with_more_headers(table, lines, extra, reading)
    if count >= len(lines):
        raise ValueError(f"'{reading.name}' has no rows below {counted(count, 'row')} of names. Pass a smaller header.")
    return Top(start, lines[count], _joined(table[:count]) if count else None)


def _note_skipped(rows: Sequence[Row], lines: Sequence[int], reading: Reading, where: str = "above") -> None:
    if lines:
        text = " ".join(filter(None, rows[lines[0]]))
        reading.note(NoteKind.SKIPPED, f"Skipped {counted(len(lines), 'line')} {where} the table, from '{text[:60]}'.")


def _uncommented(row: Row, width: int) -> list[str] | None:
    if not (mark := _COMMENT.match(row[0])):
        return None
    first = row[0][mark.end() :].strip()
    # "#" and "# of visits" are names.
    names = (
        list(row)
        if (first.startswith("of ") or (not first and len(row) == width))
        else [*filter(None, [first]), *row[1:]]
    )
    return names if len(names) == width else None


class _Below(NamedTuple):
    """What stands under a cell."""

    cells: Counter[str]
    has_values: bool


def _columns_below(table: Sequence[Row], line: int) -> list[tuple[str, _Below]]:
    # A header that is repeated further down is no evidence of data.
    rest = [row for row in table[line + 1 :] if row != table[line]]
    shift = int(bool(rest) and all(len(row) == len(table[line]) + 1 and row[-1] for row in rest[:3]))
    columns = list(zip_longest(*rest, fillvalue=""))[shift:]
    counts = [Counter(cell for cell in column if cell and not is_placeholder(cell)) for column in columns]
    return [(cell, _Below(own, _are_values(own))) for cell, own in zip(table[line], counts, strict=False)]


def _are_values(cells: Counter[str]) -> bool:
    return sum(count * (1 if is_value(cell) else -1) for cell, count in cells.most_common(12)) > 0


def _is_header(table: Sequence[Row]) -> tuple[bool, bool]:
    """Whether the first row holds names, and whether that is certain."""
    pairs = [(cell, below) for cell, below in _columns_below(table, 0) if cell]
    words = [(cell, below) for cell, below in pairs if not is_value(cell) and not is_placeholder(cell)]
    if any(below.has_values and cell not in below.cells for cell, below in words):
        return True, True
    values = [(cell, below) for cell, below in pairs if is_value(cell)]
    is_new = [cell not in below.cells for cell, below in words if below.cells.total() > len(below.cells)]
    if not values:
        if any(below.has_values for _, below in pairs) and not words:  # placeholders over numbers
            return False, True
        return not is_new or sum(is_new) > len(is_new) / 4 or len(pairs) < 2, all(is_new)
    if any(not below.has_values and below.cells for _, below in values):
        return True, True
    # Years, doses or item numbers in a row are names.
    numbers = [int(cell) for cell, _ in values if cell.isascii() and cell.isdigit()]
    steps = {after - before for before, after in pairwise(numbers)}
    if len(numbers) < len(values) or not steps or (min(steps) <= 0 and max(steps) >= 0):
        return False, True
    are_years = min(numbers) >= 1800 and max(numbers) <= 2100
    is_unlike = (any if are_years or len(numbers) > 2 else all)(
        _is_unlike(int(cell), below.cells) for cell, below in values
    )
    is_even = len(steps) == 1 and (len(numbers) >= 3 or steps == {1})
    is_header = (
        (is_unlike and (are_years or is_even)) or (is_even and len(numbers) >= 5) or (any(is_new) and min(steps) > 0)
    )
    return is_header, is_unlike and are_years


def _is_unlike(number: int, cells: Counter[str]) -> bool:
    whole = [int(cell) for cell in cells if cell.isascii() and cell.isdigit()]
    return (
        2 * len(whole) < len(cells)
        or not whole
        or not min(whole) - np.ptp(whole) / 2 <= number <= max(whole) + np.ptp(whole) / 2
    )


def _n_more_headers(table: Sequence[Row]) -> int:
    """The rows under the first that are no data either."""
    if len(table) > 3 and any("ImportId" in cell for cell in table[2]):  # Qualtrics
        return 2
    if len(table) < 5 or table[1] == table[0]:
        return 0
    pairs = [(cell, below) for cell, below in _columns_below(table, 1) if below.cells]
    if _has_groups(table[0], table[1]):
        return int(all(_is_header(table[1:])) or any(cell in _NO_NAMES[1:] for cell in table[1]))
    named = [(cell, below) for cell, below in pairs if cell and not is_placeholder(cell)]
    is_foreign = all(cell not in below.cells and not is_value(cell) for cell, below in named)
    n_telling = sum(below.has_values or below.cells.total() > 2 * len(below.cells) for _, below in named)
    return int(is_foreign and n_telling >= 2 and any(below.has_values for _, below in named))


def _has_groups(upper: Row, lower: Row) -> bool:
    """Whether a name stands over several columns."""
    return any(
        below and after in ("", before) and before
        for (before, after), below in zip(pairwise(upper), lower[1:], strict=False)
    )


def _with_more_headers(table: Sequence[Row], lines: Sequence[int], extra: int, reading: Reading) -> Top:
    if extra == 1 and (_has_groups(table[0], table[1]) or any(cell in _NO_NAMES[1:] for cell in table[1])):
        reading.note(
            NoteKind.READ_AS, "The names are joined from two rows. Override with mv.read_table(path, header=1)."
        )
        return Top(lines[0], lines[2], _joined(table[:2]))
    text = ", ".join(filter(None, table[1]))
    reading.note(
        NoteKind.SKIPPED,
        f"Skipped {counted(extra, 'row')} under the names, from '{text[:60]}', as descriptions. "
        f"mv.read_table(path, header=1) reads them as data, and header={1 + extra} joins them to the names.",
    )
    return Top(lines[0], lines[1 + extra], _joined(table[:1]))


def _joined(rows: Sequence[Row]) -> list[str]:
    """A name in an upper row also stands over the blanks that follow it."""
    names, spanning = [], [""] * len(rows)
    for parts in zip_longest(*rows, fillvalue=""):
        spanning = [part or (before if parts[-1] else "") for part, before in zip(parts, spanning, strict=True)]
        own = dict.fromkeys(part for k, part in enumerate(spanning) if not k or part not in _NO_NAMES)
        name = " ".join(filter(None, own))
        names.append(" ".join(name.split()) if "\n" in name else name)
    return names


def n_lines_below(rows: Sequence[Row], width: int | None, reading: Reading) -> int:
    """How many of the last lines are totals, remarks or blank. `width` is that of rows that are parted by spaces."""
    lines = [k for k, row in enumerate(rows) if any(row)]
    first, stop = min((next(i for i, cell in enumerate(rows[k]) if cell) for k in lines), default=0), len(lines)
    while stop > max(1, len(lines) - 30):
        row = rows[lines[stop - 1]]
        cells = list(filter(None, row))
        is_known = any(rows[k][first : first + 1] == cells[:1] for k in lines[: stop - 1])
        is_apart = lines[stop - 1] > lines[stop - 2] + 1 and lines[stop - 2] - lines[0] == stop - 2
        is_alone = len(cells) == 1 and (
            is_apart or (row[first] and " " in cells[0] and not re.match(r"[\d+-]", cells[0]))
        )
        is_prose = (
            width is not None
            and len(cells) != width
            and (cells[0].endswith(":") or not any(map(is_value, cells)) or is_apart)
        )
        if not _COMMENT.match(cells[0]) and (
            is_known or not (is_alone or is_prose or SUMMARY_LABEL.fullmatch(cells[0]))
        ):
            break
        stop -= 1
    _note_skipped(rows, lines[stop:], reading, "below")
    return len(rows) - lines[stop - 1] - 1 if lines else 0


def with_row_names(names: list[str], body: Sequence[Row], reading: Reading) -> list[str]:
    """R writes no name for its first column, so that its header is one cell short."""
    rows = [row for row in body if any(row)]
    is_short = 2 * sum(len(row) == len(names) + 1 for row in rows) > len(rows) and any(
        any(row[len(names) :]) for row in rows
    )
    if reading.row_names is not None or not is_short:
        return [ROW_NAMES, *names] if reading.row_names else names
    if len({row[0] for row in rows}) < len(rows):
        reading.note(
            NoteKind.READ_AS,
            "The header is one name short, so the last column has none. If it is the first that has none, "
            "use mv.read_table(path, row_names=True).",
        )
        return [*names, ""]
    reading.note(
        NoteKind.READ_AS,
        "The header is one name short, so the first column is taken for row names. "
        "Override with mv.read_table(path, row_names=False).",
    )
    return [ROW_NAMES, *names]
