"""A record as text and as HTML, for a console or a notebook."""

from html import escape
from typing import Any

from ..search.record import Record
from . import words
from .notes import notes
from .palette import DIRECTION_WORDS
from .ranking import strongest

_SHOWN = 25


def cells(record: Record, count: int = _SHOWN) -> list[list[str]]:
    """A heading, and the strongest findings."""
    rows = [["finding", "strength", "direction", "order", "statistic", "p", "adjusted p"]]
    for test in strongest(record.batches, count):
        f = record.finding(test)
        pvalues = (words.bare(p, f.is_bound) for p in (f.pvalue, f.adjusted_pvalue))
        title, way = words.title_of(record, f), DIRECTION_WORDS[f.direction] if f.direction else ""
        title += f" ({remark})" if (remark := words.remark(record, test)) else ""
        rows.append([title, f"{f.strength:.2f}", way, str(f.order), f"{f.statistic:.2f}", *pvalues])
    return rows


def _remarks(record: Record) -> list[str]:
    more = [f"… and {record.n_found - _SHOWN:,} weaker ones; see to_frame()."] if record.n_found > _SHOWN else []
    nothing = [] if record.n_found else words.nothing_found(record)
    return [*nothing, *more, *(f"Note: {note}" for note in notes(record))]


def _advice(record: Record) -> list[str]:
    def remedy(options: dict[str, Any], place: int) -> str:
        passed = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return f" Pass {passed if len(passed) <= 60 else f'**result.advice[{place}].options'}." * bool(options)

    return [f"Advice: {advice.text}{remedy(advice.options, k)}" for k, advice in enumerate(record.advice)]


def text(record: Record) -> str:
    rows = cells(record) if record.n_found else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return "\n".join([words.heading(record), words.status_line(record), *_advice(record), *table, *_remarks(record)])


def html(record: Record) -> str:
    def line(tag: str, row: list[str]) -> str:
        first, *rest = map(escape, row)
        numbers = "".join(f"<{tag}>{cell}</{tag}>" for cell in rest)
        return f'<tr><{tag} style="text-align:left">{first}</{tag}>{numbers}</tr>'

    head, *body = cells(record)
    table = f"<table><thead>{line('th', head)}</thead><tbody>{''.join(line('td', row) for row in body)}</tbody></table>"
    remarks = "".join(f'<div style="opacity:.75">{escape(remark)}</div>' for remark in _remarks(record))
    top = f"<div><b>{escape(words.heading(record))}</b></div><div>{escape(words.status_line(record))}</div>"
    style = "border-left:3px solid #e0a800;padding-left:.5em;margin:.3em 0"
    top += "".join(f'<div style="{style}">{escape(advice)}</div>' for advice in _advice(record))
    # Notebooks typeset whatever stands between two dollar signs in one piece of text.
    content = f"{top}{table if body else ''}{remarks}".replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
