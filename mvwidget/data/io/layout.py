"""A sheet of text cells, as people lay it out, as a data frame."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._text import counted
from ..._types import Bools
from .cells import decimal_marks, interpret, is_number

SUMMARY_LABEL = re.compile(
    r"((grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt)( \d+)?:?|(average|mean|median|sd|std)\.?:?", re.IGNORECASE
)


def from_grid(
    name: str,
    grid: pd.DataFrame,
    notes: list[str],
    *,
    likely_decimal: str | None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    header: bool | None = None,
) -> pd.DataFrame:
    grid = grid.fillna("").apply(lambda column: column.str.strip()) if grid.size else grid
    filled = (grid != "").to_numpy()
    rows, columns_used = np.flatnonzero(filled.any(1)), np.flatnonzero(filled.any(0))
    grid, filled = grid.take(rows).take(columns_used, axis=1), filled[rows][:, columns_used]
    if min(grid.shape) < 2:
        raise ValueError(
            f"'{name}' holds {counted(grid.shape[1], 'column')} and {counted(len(grid), 'line')}, but a table needs "
            "at least two variables and some rows. If its columns were missed, use mv.read_table(path, delimiter=...)."
        )
    grid = _without_margins(grid, filled, notes)
    grid = grid.loc[:, (grid != "").any()]
    first = grid.iloc[0].tolist()
    if _is_header(first, grid.iloc[1:200]) if header is None else header:
        names, grid = [" ".join(cell.split()) if "\n" in cell else cell for cell in first], grid.iloc[1:]
        if (repeats := (grid == first).all(axis=1)).any():
            notes.append(f"Skipped {counted(int(repeats.sum()), 'repeat')} of the header.")
            grid = grid.loc[~repeats]
        names = _aligned(name, names, grid, notes)
    else:
        names = [f"X{i + 1}" for i in range(len(first))]
        if header is None:
            notes.append(
                "The first row looks like data, so the columns are X1, X2, … "
                "Override with mv.read_table(path, header=True)."
            )
    likely_decimal = _evident_decimal(grid) or likely_decimal
    columns = []
    for title, (_, cells) in zip(names, grid.items(), strict=True):
        remarks: list[str] = []
        columns.append(
            interpret(title, cells, remarks, decimal=decimal, dayfirst=dayfirst, likely_decimal=likely_decimal)
        )
        notes += [f"'{title}' {remark}." for remark in remarks]
    return pd.concat(columns, axis=1).set_axis(names, axis=1)


def _without_margins(grid: pd.DataFrame, filled: Bools, notes: list[str]) -> pd.DataFrame:
    """Drop a title above the table, and totals or remarks below it."""
    counts = filled.sum(1)
    usual = float(np.quantile(counts[:1000], 0.75, method="higher"))
    comment = grid.iloc[:30, 0].str.match(r"(#|//) ").to_numpy()
    wide = (counts[:30] >= max(2, 0.6 * usual)) & ~comment
    start, stop = int(wide.argmax()), len(grid)
    # A blank line parts the table from a title as wide as itself.
    gaps = np.flatnonzero(np.diff(grid.index[: start + 6]) > 1) + 1
    for after in gaps[gaps > start]:
        if after < len(wide) and counts[after] > counts[:after].max():
            start = int(after)
    if usual == 2 and counts[0] == 1 and not filled[0, 0]:
        start = 0  # a header with no name for its first column
    first_cells = grid.iloc[:, 0]
    while stop > max(start + 2, len(grid) - 10):
        cells = grid.iloc[stop - 1][filled[stop - 1]].tolist()
        known = cells[0] in set(first_cells.iloc[max(start, stop - 1000) : stop - 1])
        remark = len(cells) == 1 and filled[stop - 1, 0] and " " in cells[0] and not re.match(r"[\d+-]", cells[0])
        if known or not (remark or SUMMARY_LABEL.fullmatch(cells[0])):
            break
        stop -= 1
    for where, skipped in (("above", grid.iloc[:start]), ("below", grid.iloc[stop:])):
        if len(skipped):
            text = " ".join(cell for cell in skipped.iloc[0] if cell)
            notes.append(f"Skipped {counted(len(skipped), 'line')} {where} the table, from '{text[:60]}'.")
    return grid.iloc[start:stop]


def _is_header(first: list[str], body: pd.DataFrame) -> bool:
    numbers = [cell for cell in first if is_number(cell)]
    if not numbers:
        return True
    # Years or item numbers in a row are names.
    if len(numbers) >= 2 and all(cell.isdigit() for cell in numbers):
        steps = set(np.diff([float(cell) for cell in numbers]))
        seen = all(cell in set(cells) for cell, (_, cells) in zip(first, body.items(), strict=True))
        if len(steps) == 1 and steps != {0} and not seen:
            return True
    return any(
        cell and not is_number(cell) and cell not in set(cells) and (_numeric(cells) or cells.duplicated().any())
        for cell, (_, cells) in zip(first, body.items(), strict=True)
    )


def _numeric(cells: "pd.Series[Any]") -> bool:
    return 2 * sum(map(is_number, cells)) > (cells != "").sum()


def _aligned(name: str, names: list[str], body: pd.DataFrame, notes: list[str]) -> list[str]:
    """Cells beyond the last name are row names, as R writes them, or a sign of a misplaced delimiter."""
    if names[-1] or not len(body):
        return names
    beyond = body.iloc[:, -1] != ""
    if (
        all(names[:-1])
        and beyond.all()
        and body.iloc[:, 0].is_unique
        and (body.iloc[:, 0].str.isdigit().all() or not _numeric(body.iloc[:200, 0]))
    ):
        notes.append("The header is one name short, so the first column is taken for row names.")
        return ["row names", *names[:-1]]
    if beyond.mean() < 0.5:
        line = int(body.index[beyond][0])
        raise ValueError(
            f"Line {line + 1} of '{name}' has more cells than the header, ending in '{body.iloc[:, -1][line]}'. "
            "Name that column, or put quotes around cells that hold the delimiter."
        )
    return names


def _evident_decimal(body: pd.DataFrame) -> str | None:
    """The decimal mark, if the numbers that allow only one all agree."""
    cells = [cell for cell in set(body.iloc[:200].to_numpy().ravel()) if is_number(cell)]
    marks = {allowed[0] for cell in cells if len(allowed := decimal_marks([cell])) == 1}
    return marks.pop() if len(marks) == 1 else None
