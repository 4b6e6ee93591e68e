"""Find where a table begins and ends among the lines of a text file or a sheet, and what its columns are called.

It is worked out from the first and the last lines alone, as lists of trimmed cells. A name or a value never moves to
another column without a note.

A "word" is a cell that is neither empty, a value nor a placeholder, as `cells` defines those. Throughout, `rows`
includes the blank lines, `lines` holds the positions in `rows` of those that are not blank, and `table` holds such rows
from the table's first on. The rules are heuristics, and their limits are judgements.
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
#: The name that is given to a first column which the header leaves out.
ROW_NAMES = "row names"
#: The label of a row that sums up the others, such as "Total" or "Mean:".
SUMMARY_LABEL = re.compile(
    r"((grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt)( \d+)?:?|(average|mean|median)\.?:?", re.IGNORECASE
)
#: A spread sums up the others only below another such row. On its own, SD is as likely to be South Dakota.
_SPREAD_LABEL = re.compile(r"(sd|std)\.?:?", re.IGNORECASE)
#: The mark that opens a comment or a Markdown fence, followed by a space or by the end of the cell.
_COMMENT = re.compile(r"(#+|//|%|```\w*)( |$)")
#: SurveyMonkey writes these in its second row of names, under a question of one part.
_SURVEY_FILLERS = ("Response", "Open-Ended Response")

#: The table's first line has at least this share of the usual number of filled cells.
_LEAST_SHARE_OF_WIDTH = 0.6
#: It is sought among this many lines.
_MOST_LINES_ABOVE = 100
#: A title that passes for the first line is recognized if a wider line follows within this many.
_MOST_WIDE_TITLE_LINES = 5
#: This many of the table's first rows are looked at to tell names from data.
_JUDGED_ROWS = 204
#: A row of words is names if over this share of those that head repeating labels are not among those labels.
_NEW_WORD_SHARE = 0.25
#: A row of this many evenly spaced numbers is names, even if the numbers below are like them.
_LONG_EVEN_RUN = 5
#: At most this many lines that are not blank are skipped below the table.
_MOST_LINES_BELOW = 30


class Header(NamedTuple):
    """A table's names, and where they lie among the rows of its file."""

    #: The position of the table's first row, whether that holds names or data.
    start: int
    #: The position of its first row of data.
    body_start: int
    #: The columns' names, or None if there is no header.
    names: list[str] | None


class _Column(NamedTuple):
    """A cell that may be a name, and what stands under it."""

    top: str
    #: The count of each cell below it, apart from blanks and placeholders.
    below: Counter[str]
    #: Whether most of those are values.
    has_values: bool


def n_filled(row: Row) -> int:
    """Return the number of cells that are not empty."""
    return len(row) - row.count("")


def first_line(rows: Sequence[Row], reading: Reading, *, by_spaces: bool = False) -> int:
    """Return the position of the table's first row, past any title and comments.

    That is the first line that is no comment and is about as full as the usual line. `by_spaces` says that spaces part
    the cells. The user's option `skip_rows` overrides this. Raise ValueError without two lines and two columns.
    """
    lines = [k for k, row in enumerate(rows) if any(row) and k >= (reading.skip_rows or 0)]
    widths = [n_filled(rows[k]) for k in lines]
    if len(lines) < 2 or max(widths) < 2:
        raise ValueError(
            f"'{reading.name}' holds {counted(max(widths, default=0), 'column')} and {counted(len(lines), 'line')}, "
            "but a table needs at least two variables and some rows. If its columns were missed, use "
            "mv.read_table(path, delimiter=...)."
        )
    if reading.skip_rows is not None:
        return lines[0]
    # From here on, positions count in `lines` and `widths`, not in `rows`.
    candidates = [k for k, line in enumerate(lines) if not _COMMENT.match(rows[line][0])]
    # The usual width is a lower quantile where spaces part the cells, since the words of a label then pass for cells.
    sampled_widths = [widths[k] for k in candidates[:1000]] or widths
    usual_width = float(np.quantile(sampled_widths, 0.4 if by_spaces else 0.75, method="higher"))
    least_width = max(2, _LEAST_SHARE_OF_WIDTH * usual_width)
    start = next((k for k in candidates[:_MOST_LINES_ABOVE] if widths[k] >= least_width), 0)

    # A title can be wide enough to pass. It is told by a wider line after it, that follows a blank or is a full header.
    for later in range(start + 1, min(start + 1 + _MOST_WIDE_TITLE_LINES, len(lines) - 1)):
        above, row, below = (rows[line] for line in lines[later - 1 : later + 2])
        follows_blank = lines[later] > lines[later - 1] + 1
        is_full_header = all(row) and not any(map(is_value, row)) and any(map(is_value, below))
        ends_early = all(above[: widths[later - 1]]) and widths[later - 1] < widths[later] - 1
        if widths[later] > max(widths[start:later]) and (
            follows_blank or (is_full_header and ends_early and not by_spaces)
        ):
            start = later

    position = lines[start]
    if position > 0 and any(rows[position - 1]) and _is_sparse_header(rows[position - 1], rows[position], usual_width):
        return position - 1
    return position


def _is_sparse_header(above: Row, row: Row, usual_width: float) -> bool:
    """Return whether the line `above` the first full `row` is a header, although few of its cells are filled.

    It is if it has words with blanks between or before them, as names over groups of columns have. It also is if the
    table has two columns, and only the second has a name.
    """
    if len(above) != len(row):
        return False
    filled = [k for k, cell in enumerate(above) if cell]
    is_spread_out = len(filled) >= 2 and filled[-1] >= len(filled)
    if is_spread_out and not any(map(is_value, above)):
        return True
    return usual_width == 2 and not above[0] and any(map(is_value, row))


def find_header(rows: Sequence[Row], start: int, reading: Reading) -> Header:
    """Return the header of the table whose first row is at `start`, and note what is skipped or guessed.

    The user's option `header` gives the number of rows of names. Without it, that number is guessed.
    """
    lines = [k for k in range(start, len(rows)) if any(rows[k])][:_JUDGED_ROWS]
    table = [rows[k] for k in lines]
    lines_above = [k for k in range(start) if any(rows[k])]
    # NumPy and others write the names as a comment, just above the data.
    names = _names_in_comment(rows[lines_above[-1]], len(table[0])) if lines_above and reading.header != 0 else None
    if names and not _judge_first_row(table)[0]:
        _note_skipped(rows, lines_above[:-1], reading, "above")
        return Header(start=lines_above[-1], body_start=start, names=names)
    _note_skipped(rows, lines_above, reading, "above")

    n_header_rows = reading.header
    if n_header_rows is None:
        is_header, is_sure = _judge_first_row(table)
        if not is_header:
            reading.note(
                NoteKind.READ_AS,
                "The first row looks like data, so the columns are X1, X2, and so on. "
                "Override with mv.read_table(path, header=True).",
            )
            return Header(start=start, body_start=lines[0], names=None)
        if not is_sure:
            reading.note(
                NoteKind.READ_AS,
                "The first row is taken for names, though it could be data. "
                "Override with mv.read_table(path, header=False).",
            )
        if n_extra := _n_extra_header_rows(table):
            return _header_of_several_rows(table, lines, n_extra, reading)
        n_header_rows = 1
    if n_header_rows >= len(lines):
        raise ValueError(
            f"'{reading.name}' has no rows below {counted(n_header_rows, 'row')} of names. Pass a smaller header."
        )
    names = _joined_names(table[:n_header_rows]) if n_header_rows else None
    return Header(start=start, body_start=lines[n_header_rows], names=names)


def _note_skipped(rows: Sequence[Row], skipped: Sequence[int], reading: Reading, where: str) -> None:
    """Note that the rows at the positions `skipped`, if any, were left out "above" or "below" the table."""
    if skipped:
        beginning = " ".join(cell for cell in rows[skipped[0]] if cell)[:60]
        n_lines = counted(len(skipped), "line")
        reading.note(NoteKind.SKIPPED, f"Skipped {n_lines} {where} the table, from '{beginning}'.")


def _names_in_comment(row: Row, width: int) -> list[str] | None:
    """Return the names in a line such as "# x, y", or None unless it is a comment with exactly `width` of them."""
    mark = _COMMENT.match(row[0])
    if not mark:
        return None
    after_mark = row[0][mark.end() :].strip()
    if after_mark.startswith("of ") or (not after_mark and len(row) == width):
        names = list(row)  # "# of visits" and a lone "#" are names themselves
    else:
        names = [after_mark, *row[1:]] if after_mark else list(row[1:])
    return names if len(names) == width else None


def _columns_under(table: Sequence[Row], position: int) -> list[_Column]:
    """Return each cell of the table's row at this position, with what stands under it."""
    tops = table[position]
    # A header that is repeated further down is no evidence of data.
    later_rows = [row for row in table[position + 1 :] if row != tops]
    cells_by_column = list(zip_longest(*later_rows, fillvalue=""))
    # R writes no name over its row names, so that each name belongs to the next column.
    if all(len(row) == len(tops) + 1 and row[-1] for row in later_rows[:3]):
        cells_by_column = cells_by_column[1:]
    columns = []
    for top, cells in zip(tops, cells_by_column, strict=False):
        below = Counter(cell for cell in cells if cell and not is_placeholder(cell))
        commonest = dict(below.most_common(12))  # These few are enough to tell values from words.
        n_values = sum(count for cell, count in commonest.items() if is_value(cell))
        columns.append(_Column(top, below, has_values=n_values > sum(commonest.values()) / 2))
    return columns


def _judge_first_row(table: Sequence[Row]) -> tuple[bool, bool]:
    """Return whether the first row holds names, and whether that answer is certain.

    The evidence is how each of its cells differs from the column below it.
    """
    columns = [column for column in _columns_under(table, 0) if column.top]
    under_values = [column for column in columns if is_value(column.top)]
    under_words = [column for column in columns if not is_value(column.top) and not is_placeholder(column.top)]
    # A word over values is a name, unless it recurs among them. So is a value over words.
    if any(column.has_values and column.top not in column.below for column in under_words):
        return True, True
    if any(column.below and not column.has_values for column in under_values):
        return True, True

    # Where a column's labels repeat, a word of data would probably recur below, and a name would be new.
    repeating = [column for column in under_words if column.below.total() > len(column.below)]
    n_new_words = sum(column.top not in column.below for column in repeating)
    if under_values:
        return _judge_row_of_values(under_values, has_new_word=n_new_words > 0)
    if not under_words and any(column.has_values for column in columns):  # only placeholders, over values
        return False, True
    is_header = not repeating or n_new_words > _NEW_WORD_SHARE * len(repeating) or len(columns) < 2
    return is_header, n_new_words == len(repeating)


def _judge_row_of_values(columns: Sequence[_Column], *, has_new_word: bool) -> tuple[bool, bool]:
    """Return whether the values at the top of these columns are names, and whether that answer is certain.

    They can be names only if they are whole numbers that rise or fall throughout, as years, doses and item numbers do.
    `has_new_word` says that the same row also has a word which looks like a name.
    """
    if len(columns) < 2 or not all(column.top.isascii() and column.top.isdigit() for column in columns):
        return False, True
    numbers = [int(column.top) for column in columns]
    differences = {after - before for before, after in pairwise(numbers)}
    is_rising = min(differences) > 0
    if not is_rising and max(differences) >= 0:
        return False, True

    are_years = min(numbers) >= 1800 and max(numbers) <= 2100
    outliers = [_is_unlike(int(column.top), column.below) for column in columns]
    # Just two numbers that are not years are weak evidence, so both must then be unlike their columns.
    stands_out = any(outliers) if are_years or len(numbers) > 2 else all(outliers)
    if stands_out and are_years:
        return True, True
    # Any two numbers are evenly spaced, so two count only if they are consecutive.
    is_evenly_spaced = len(differences) == 1 and (len(numbers) > 2 or differences == {1})
    if is_evenly_spaced and (stands_out or len(numbers) >= _LONG_EVEN_RUN):
        return True, False
    return has_new_word and is_rising, False


def _is_unlike(number: int, cells: Counter[str]) -> bool:
    """Return whether a whole number would be out of place among these cells.

    It would if under half of the distinct cells are whole numbers, or if it lies outside their range by more than half
    the length of that range.
    """
    whole = [int(cell) for cell in cells if cell.isascii() and cell.isdigit()]
    if not whole or len(whole) < len(cells) / 2:
        return True
    margin = (max(whole) - min(whole)) / 2
    return not min(whole) - margin <= number <= max(whole) + margin


def _n_extra_header_rows(table: Sequence[Row]) -> int:
    """Return how many rows under the first row of names are no data either: 0, 1 or 2."""
    # Qualtrics follows the names with a row of questions and a row of its own identifiers.
    if len(table) > 3 and any("ImportId" in cell for cell in table[2]):
        return 2
    if len(table) < 5 or table[1] == table[0]:  # A shorter table cannot show that its second row is no data.
        return 0
    if _has_groups(table[0], table[1]):
        is_header, is_sure = _judge_first_row(table[1:])
        return 1 if (is_header and is_sure) or _has_survey_filler(table[1]) else 0

    # A row of units or descriptions has only words that never recur below, and one at least stands over values.
    columns = [
        column for column in _columns_under(table, 1) if column.top and column.below and not is_placeholder(column.top)
    ]
    if any(is_value(column.top) or column.top in column.below for column in columns):
        return 0
    # A new word is evidence over values, or over labels that occur more than twice each on average.
    telling = [column for column in columns if column.has_values or column.below.total() > 2 * len(column.below)]
    return 1 if len(telling) >= 2 and any(column.has_values for column in telling) else 0


def _has_groups(upper: Row, lower: Row) -> bool:
    """Return whether a name in the upper row stands over several columns: a blank or a copy of it is to its right."""
    positions = range(1, min(len(upper), len(lower)))
    return any(upper[k - 1] and upper[k] in ("", upper[k - 1]) and lower[k] for k in positions)


def _has_survey_filler(row: Row) -> bool:
    """Return whether the row has a cell that marks SurveyMonkey's second row of names."""
    return any(cell in _SURVEY_FILLERS for cell in row)


def _header_of_several_rows(table: Sequence[Row], lines: Sequence[int], n_extra: int, reading: Reading) -> Header:
    """Return the header of a table with `n_extra` rows between its first row and its data, and note what was done.

    A single row under names of groups is joined to those names. Any other extra rows are skipped as descriptions.
    """
    if n_extra == 1 and (_has_groups(table[0], table[1]) or _has_survey_filler(table[1])):
        names = _joined_names(table[:2])
        reading.note(
            NoteKind.READ_AS,
            "The names are joined from two rows. Override with mv.read_table(path, header=1) or, if those are remarks, "
            "with skip_rows.",
        )
    else:
        names = _joined_names(table[:1])
        beginning = ", ".join(cell for cell in table[1] if cell)[:60]
        reading.note(
            NoteKind.SKIPPED,
            f"Skipped {counted(n_extra, 'row')} under the names, from '{beginning}', as descriptions. "
            f"mv.read_table(path, header=1) reads them as data, and header={1 + n_extra} joins them to the names. "
            "skip_rows says where the names are.",
        )
    return Header(start=lines[0], body_start=lines[1 + n_extra], names=names)


def _joined_names(rows: Sequence[Row]) -> list[str]:
    """Return one name for each column, joined from its cells in these rows of names.

    A name in an upper row also stands over the blanks to its right, as long as the lowest row has names there.

    >>> _joined_names([["id", "weight", ""], ["", "before", "after"]])
    ['id', 'weight before', 'weight after']
    """
    names = []
    parts = [""] * len(rows)  # the part of the current column's name that each row gives
    for cells in zip_longest(*rows, fillvalue=""):
        inherited = parts if cells[-1] else [""] * len(rows)
        parts = [cell or to_the_left for cell, to_the_left in zip(cells, inherited, strict=True)]
        lower_parts = [part for part in parts[1:] if part not in _SURVEY_FILLERS]
        name = " ".join(part for part in dict.fromkeys([parts[0], *lower_parts]) if part)
        names.append(" ".join(name.split()) if "\n" in name else name)
    return names


def n_lines_below(rows: Sequence[Row], width: int | None, reading: Reading) -> int:
    """Return how many of the last rows are totals, remarks or blank, and note those that are not blank.

    `width` is the usual number of cells in a row if spaces part the cells, and otherwise None.
    """
    lines = [k for k, row in enumerate(rows) if any(row)]
    if not lines:
        return 0
    first_column = min(_first_filled(rows[k]) for k in lines)
    n_kept = len(lines)
    fewest_kept = max(1, len(lines) - _MOST_LINES_BELOW)
    while n_kept > fewest_kept and _ends_in_footer(rows, lines[:n_kept], first_column, width):
        n_kept -= 1
    _note_skipped(rows, lines[n_kept:], reading, "below")
    return len(rows) - 1 - lines[n_kept - 1]


def _first_filled(row: Row) -> int:
    """Return the position of the first cell that is not empty. There must be one."""
    return next(k for k, cell in enumerate(row) if cell)


def _ends_in_footer(rows: Sequence[Row], lines: Sequence[int], first_column: int, width: int | None) -> bool:
    """Return whether the last of these lines, of which there are two or more, is a comment, a total or a remark.

    `first_column` is the position of the table's first column, and `width` is as in `n_lines_below`.
    """
    *earlier, last = lines
    filled = [cell for cell in rows[last] if cell]
    label = filled[0]
    if _COMMENT.match(label):
        return True
    # A label that the first column has held before is data, even if it is "Total".
    if any(first_column < len(rows[k]) and rows[k][first_column] == label for k in earlier):
        return False
    label_above = rows[earlier[-1]][_first_filled(rows[earlier[-1]])]
    if SUMMARY_LABEL.fullmatch(label_above if _SPREAD_LABEL.fullmatch(label) else label):
        return True
    # A blank line sets a remark apart only if the table has no other blank lines.
    follows_blank = last > earlier[-1] + 1
    has_other_blanks = earlier[-1] - earlier[0] + 1 > len(earlier)
    is_set_apart = follows_blank and not has_other_blanks
    is_sentence = " " in label and not re.match(r"[\d+-]", label)
    if len(filled) == 1 and (is_set_apart or (is_sentence and rows[last][first_column])):
        return True
    # Where spaces part the cells, a remark is split into its words, and seldom has as many as the table has columns.
    if width is None or len(filled) == width:
        return False
    return is_set_apart or label.endswith(":") or not any(map(is_value, filled))


def with_row_names(names: list[str], body: Sequence[Row], reading: Reading) -> list[str]:
    """Return the names, with one added if the header is one cell shorter than most rows of the body.

    R writes no name for its first column. That column is taken for row names if its cells all differ; otherwise the
    last column is taken to lack its name. The user's option `row_names` overrides the guess.
    """
    if reading.row_names is not None:
        return [ROW_NAMES, *names] if reading.row_names else names
    rows = [row for row in body if any(row)]
    n_longer = sum(len(row) == len(names) + 1 for row in rows)
    has_unnamed_cell = any(any(row[len(names) :]) for row in rows)  # a delimiter at each line's end gives only blanks
    if n_longer <= len(rows) / 2 or not has_unnamed_cell:
        return names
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
