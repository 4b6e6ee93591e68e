"""The result of a search as text for a console, and as HTML for a notebook.

Both have a heading, a status line, any advice, a table of the strongest findings, and then a footer with notes.
A record is the frozen result of one search. Advice proposes other options, whereas a note only informs.
"""

from html import escape

from ..search.record import Record
from . import status, words
from .isolation import isolated
from .notes import notes
from .palette import DIRECTION_WORDS
from .ranking import strongest

#: The table lists at most this many findings.
_SHOWN = 25
#: Advice spells out the options to pass if they fit in this many characters.
_LONGEST_OPTIONS = 60
_ADVICE_STYLE = "border-left:3px solid #e0a800;padding-left:.5em;margin:.3em 0"


def cells(record: Record, count: int = _SHOWN) -> list[list[str]]:
    """Return the table as rows of text: the column headings, and then the `count` strongest findings.

    The p-values are bare, with no "p =" before them.
    """
    rows = [["finding", "strength", "direction", "order", "statistic", "p", "adjusted p"]]
    for test in strongest(record.batches, count):
        finding = record.finding(test)  # A test only points at a row of results. This has its names and numbers.
        title = words.title_of(record, finding)
        remark = words.remark(record, test)  # the label of its kind, or what was given
        if remark:
            title += f" ({remark})"
        rows.append(
            [
                title,
                f"{finding.strength:.2f}",
                DIRECTION_WORDS[finding.direction] if finding.direction else "",
                str(finding.order),
                f"{finding.statistic:.2f}",
                words.bare(finding.pvalue, finding.is_bound),
                words.bare(finding.adjusted_pvalue, finding.is_bound),
            ]
        )
    return rows


def _footer(record: Record) -> list[str]:
    """Return the lines under the table: that nothing was found, or that more was found than is shown, and the notes."""
    lines = []
    if not record.n_found:
        lines += words.nothing_found(record)
    if record.n_found > _SHOWN:
        lines.append(f"… and {record.n_found - _SHOWN:,} weaker ones; see to_frame().")
    lines += [f"Note: {note}" for note in notes(record)]
    return lines


def _advice(record: Record) -> list[str]:
    """Return a line for each piece of advice, with the arguments of `detect` that carry it out, if any."""
    lines = []
    for position, advice in enumerate(record.advice):
        line = f"Advice: {advice.text}"
        if advice.options:
            arguments = ", ".join(f"{name}={value!r}" for name, value in advice.options.items())
            if len(arguments) > _LONGEST_OPTIONS:
                # This is Python that unpacks the options, for a user who has called the result `result`.
                arguments = f"**result.advice[{position}].options"
            line += f" Pass {arguments}."
        lines.append(line)
    return lines


def text(record: Record) -> str:
    """Return the result as plain text."""
    table = _aligned(cells(record)) if record.n_found else []
    lines = [words.heading(record), status.status_line(record), *_advice(record), *table, *_footer(record)]
    return isolated(record, "\n".join(lines))


def _aligned(rows: list[list[str]]) -> list[str]:
    """Return a table as indented lines, with its first column aligned to the left and the others to the right."""
    first_width, *other_widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for first, *others in rows:
        padded = [cell.rjust(width) for cell, width in zip(others, other_widths, strict=True)]
        lines.append("  " + "  ".join([first.ljust(first_width), *padded]))
    return lines


def html(record: Record) -> str:
    """Return the result as one HTML element, in which all text is escaped."""
    heading, line, all_advice = isolated(record, (words.heading(record), status.status_line(record), _advice(record)))
    pieces = [f"<div><b>{escape(heading)}</b></div>", f"<div>{escape(line)}</div>"]
    pieces += [f'<div style="{_ADVICE_STYLE}">{escape(advice)}</div>' for advice in all_advice]
    headings, *rows = isolated(record, cells(record))
    if rows:
        body = "".join(_html_row("td", row) for row in rows)
        pieces.append(f"<table><thead>{_html_row('th', headings)}</thead><tbody>{body}</tbody></table>")
    pieces += [f'<div style="opacity:.75">{escape(line)}</div>' for line in isolated(record, _footer(record))]
    # Notebooks typeset whatever stands between two dollar signs in one piece of text.
    content = "".join(pieces).replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _html_row(tag: str, row: list[str]) -> str:
    """Return a table row whose cells have this tag, with the first aligned to the left."""
    first, *others = map(escape, row)
    other_cells = "".join(f"<{tag}>{cell}</{tag}>" for cell in others)
    return f'<tr><{tag} style="text-align:left">{first}</{tag}>{other_cells}</tr>'
