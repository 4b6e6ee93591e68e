"""A structure in words and tables."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._steps import finish
from .._text import counted, percent, probability
from .._types import Ints
from ..search.finding import Finding, finding_at
from ..search.searches import Untested
from ..stats.budget import MOST_TUPLES, duration
from ..stats.kernels.cost import n_tuples_up_to, time_of
from ..stats.nulls.chi2 import is_uneven, limit_notes
from ..stats.nulls.resampling import too_few_note
from .ranking import featured

if TYPE_CHECKING:
    from ..result import Structure

_SHOWN = 25


def cost(untested: Untested) -> str:
    return f"{counted(untested.count, 'tuple')}, {duration(time_of(untested.work, untested.count))}"


def _binning(s: "Structure") -> list[str]:
    return s._analysis.members.binning_notes([member for batch in s._batches for member in batch.members])


def notes(s: "Structure") -> tuple[str, ...]:
    analysis, settings, batches = s._analysis, s._settings, s._batches
    members = analysis.members
    result = [*analysis.table.notes, *_binning(s)]
    if s._untested is not None and not s.complete:
        deeper = max(s._untested.order, s.order_reached)
        allowed = n_tuples_up_to(len(s.variables), deeper) <= MOST_TUPLES
        result.append(
            f"The search stopped at its work budget, with order {s.order_reached} reached. Next would be order "
            f"{s._untested.order} ({cost(s._untested)}); "
            + (f"max_order={deeper} goes on." if allowed else "going on needs fewer variables.")
        )
    if s.method in ("conservative", "consistent"):
        result += limit_notes(s.method, s.variables, finish(members.centred(members.singles)))
    if n_resamples := analysis.n_resamples(settings):
        hardest = min(batches, key=lambda batch: batch.threshold(s.alpha, settings.adjust))
        what = f"a lone finding among the {counted(len(hardest), 'tuple')} of order {hardest.order}"
        result += too_few_note(n_resamples, hardest.threshold(s.alpha, settings.adjust), what)
    bounds = sum(int(np.count_nonzero(batch.outcomes.is_bound)) for batch in batches)
    matters = bounds >= 0.05 * s.n_tests or any(batch.outcomes.is_bound[batch.found].any() for batch in batches)
    if s.method == "moments" and matters:
        result.append(
            f"The p-value is only an upper bound (marked ≤) in {bounds:,} of {counted(s.n_tests, 'test')}, "
            "as happens at high orders and with rare or extreme values. Such tests can miss dependence; "
            "method='permutation' is sharper."
        )
    return tuple(result)


def status(s: "Structure") -> str:
    found = sum(len(batch.found) for batch in s._batches)
    tests = counted(s.n_tests, "test") + (f" up to order {s.order_reached}" if s._untested else "")
    pieces = [
        counted(found, "dependency", "dependencies") if found else "No dependencies",
        counted(s.n_samples, "row") + (", binned" if _binning(s) else ""),
        tests,
    ]
    members = s._analysis.members
    doubtful = s.method in ("conservative", "consistent") and any(
        map(is_uneven, finish(members.centred(members.singles)))
    )
    chance = "unknown for this method on these data" if doubtful else percent(s.error_probability)
    return " · ".join([*pieces, f"chance of any false finding {chance}"])


def heading(s: "Structure") -> str:
    level = f"C = {s._settings.c:g}" if s._settings.consistent else f"α = {s.alpha:g}"
    return f"{s.structure.capitalize()} dependence structure ({s.method}, {level})"


def stated(value: float, is_bound: bool) -> str:
    """A p-value with its relation sign."""
    text = probability(value)
    return text if text.startswith("<") else f"{'≤' if is_bound else '='} {text}"


def nothing_found(s: "Structure") -> list[str]:
    near = finding_at(*featured(s._batches), s.variables)
    orders = "pairs" if s.order_reached == 2 else f"orders 2 to {s.order_reached}"
    return [
        f"Searched {counted(s.n_tests, 'tuple')} of {len(s.variables)} variables, {orders}.",
        f"Closest: {near}, adjusted p {stated(near.adjusted_pvalue, near.is_bound)}.",
    ]


def frame(s: "Structure", rows: Sequence[Ints]) -> pd.DataFrame:
    pieces = []
    for number, (batch, chosen) in enumerate(zip(s._batches, rows, strict=True), 1):
        named = [tuple(s.variables[i] for i in member) for member in batch.members]
        tuples = batch.tuples[chosen].tolist()
        flat = (sorted(i for k in row for i in batch.members[k]) for row in tuples)
        columns = {
            "variables": pd.Series([tuple([s.variables[i] for i in row]) for row in flat], dtype=object),
            "parts": pd.Series([tuple([named[k] for k in row]) for row in tuples], dtype=object),
            "order": np.full(len(chosen), batch.order),
            "statistic": batch.outcomes.statistic[chosen],
            "pvalue": batch.outcomes.pvalue[chosen],
            "adjusted_pvalue": batch.adjusted[chosen],
            "is_bound": batch.outcomes.is_bound[chosen],
            "significant": batch.significant[chosen],
            "batch": np.full(len(chosen), number),
        }
        pieces.append(pd.DataFrame(columns))
    return pd.concat(pieces, ignore_index=True)


def _cells(findings: Sequence[Finding]) -> list[list[str]]:
    rows = [["finding", "order", "statistic", "p", "adjusted p"]]
    for f in findings[:_SHOWN]:
        pvalues = (stated(p, f.is_bound).removeprefix("= ") for p in (f.pvalue, f.adjusted_pvalue))
        rows.append([str(f), str(f.order), f"{f.statistic:.2f}", *pvalues])
    return rows


def _remarks(s: "Structure") -> list[str]:
    more = [f"… and {len(s.findings) - _SHOWN:,} more; see to_frame()."] if len(s.findings) > _SHOWN else []
    return [*([] if s.findings else nothing_found(s)), *more, *(f"Note: {note}" for note in s.notes)]


def text(s: "Structure") -> str:
    rows = _cells(s.findings) if s.findings else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return "\n".join([heading(s), status(s), *table, *_remarks(s)])


def html(s: "Structure") -> str:
    def line(tag: str, row: list[str]) -> str:
        first, *rest = map(escape, row)
        numbers = "".join(f"<{tag}>{cell}</{tag}>" for cell in rest)
        return f'<tr><{tag} style="text-align:left">{first}</{tag}>{numbers}</tr>'

    head, *body = _cells(s.findings)
    table = f"<table><thead>{line('th', head)}</thead><tbody>{''.join(line('td', row) for row in body)}</tbody></table>"
    remarks = "".join(f'<div style="opacity:.75">{escape(remark)}</div>' for remark in _remarks(s))
    content = f"<div><b>{escape(heading(s))}</b></div><div>{escape(status(s))}</div>{table if body else ''}{remarks}"
    # Notebooks typeset whatever stands between two dollar signs in one piece of text.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content.replace("$", "<span>$</span>")}</div>'
