"""The parts of the playground that are plain HTML: what the example is, its rows, the score and the correlations."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from .._text import counted

#: The colours of positive and of negative correlations, as red, green and blue.
_POSITIVE, _NEGATIVE = "43 127 192", "207 90 0"
#: A cell's opacity at r = 0, and how much more it has at |r| = 1.
_LEAST_OPACITY, _OPACITY_RANGE = 0.08, 0.72
#: The most variables at which cells show their values, at which names keep their "X", and at which each column has one.
_MOST_WITH_VALUES, _MOST_WITH_PREFIX, _MOST_ALL_NAMED = 5, 9, 15
#: With more, one column in this many is named.
_NAME_EVERY = 5
_NO_LABEL = "<b></b>"
#: The number of rows that are shown of a sample.
_FIRST_ROWS = 6


@dataclass
class Tally:
    """The outcomes of the samples that have been drawn since a control was last changed."""

    draws: int = 0
    #: The draws in which the findings were just the true ones.
    exact: int = 0
    #: The draws with at least one false finding.
    with_false: int = 0
    #: The sum of the searches' own chances of a false finding, which is what `with_false` is expected to be.
    expected: float = 0.0
    #: The batches of tests in all the searches. A batch has the tuples of one order that are tested together.
    batches: int = 0


def about_html(about: str, noise: float, shuffled: bool) -> str:
    """Say what the example is, and what has been done to its values."""
    if noise:
        about += " Noise is added to each value."
    if shuffled:
        about += " Each column is then shuffled, so no dependence is left."
    return f'<div class="mvw-play-about">{escape(about)}</div>'


def rows_html(data: pd.DataFrame) -> str:
    """Write the first rows of a sample as a table, which scrolls if it is too wide. Coins have no decimals."""
    first = data.head(_FIRST_ROWS)
    decimals = [0 if (data[name] % 1 == 0).all() else 2 for name in data.columns]
    lines = ["".join(f"<th>{escape(name)}</th>" for name in data.columns)]
    for row in first.to_numpy():
        texts = [f"{value:z.{places}f}".replace("-", "−") for value, places in zip(row, decimals, strict=True)]
        lines.append("".join(f"<td>{text}</td>" for text in texts))
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    name = f"The first {len(first)} of {len(data):,} rows"
    return f'<div class="mvw-play-rows" role="region" tabindex="0" aria-label="{name}"><table>{table}</table></div>'


def score_html(tally: Tally, shuffled: bool, n_indirect: int, remark: str) -> str:
    """Say how often the search was right and wrong, and what share of false findings α predicts.

    With `shuffled` columns there is nothing to find, so only false findings are counted. `n_indirect` is the number of
    pairs that the search should remove as explained by others, and `remark` is a last sentence about the truth.
    """

    def share(count: float) -> str:
        return f"{count / tally.draws:.0%}"

    outcome = f"a false finding in <b>{tally.with_false}</b> ({share(tally.with_false)})"
    if not shuffled:
        outcome = f"exactly right in <b>{tally.exact}</b> ({share(tally.exact)}), {outcome}"

    rounds = counted(round(tally.batches / tally.draws), "round")
    why = f"A search runs about {rounds} of tests, and α applies to each"
    if n_indirect:
        why += f", and to the test that should remove each of {counted(n_indirect, 'indirect pair')}"
    if shuffled:
        why += f". That predicts {share(tally.expected)}."
    else:
        why += f". That predicts up to {share(tally.expected)}, and more where a real dependence is missed. {remark}"
    return (
        f'<div class="mvw-play-tally" role="status"><b>{counted(tally.draws, "draw")}</b>: {outcome}'
        f'<div class="mvw-play-why">{why}</div></div>'
    )


def correlations_html(data: pd.DataFrame) -> str:
    """Draw the matrix of Pearson's correlations as a grid, and state the largest in absolute value."""
    matrix = data.corr().fillna(0).to_numpy()
    size = len(matrix)
    # Where there is little room, the columns X1, X2, … are known by their numbers.
    names = [name if size <= _MOST_WITH_PREFIX else name.removeprefix("X") for name in data.columns]
    labels = [f"<b>{escape(name)}</b>" for name in names]

    cells = [_NO_LABEL]
    for number, label in enumerate(labels, start=1):
        is_named = size <= _MOST_ALL_NAMED or number % _NAME_EVERY == 0
        cells.append(label if is_named else _NO_LABEL)
    for label, row in zip(labels, matrix, strict=True):
        cells.append(label)
        cells += [_cell(r, shows_value=size <= _MOST_WITH_VALUES) for r in row]

    off_diagonal = matrix - np.diag(np.diag(matrix))
    strongest = np.abs(off_diagonal).max()
    return (
        f'<div class="mvw-play-matrix" role="img" aria-label="Correlation matrix" style="--mvw-size:{size + 1}">'
        f'{"".join(cells)}</div><div class="mvw-play-caption">Largest |r| of any pair: {strongest:.2f}</div>'
    )


def _cell(r: float, *, shows_value: bool) -> str:
    """Draw one correlation, coloured by its sign and as opaque as it is strong."""
    colour = _POSITIVE if r > 0 else _NEGATIVE
    opacity = _LEAST_OPACITY + _OPACITY_RANGE * abs(r)
    text = ""
    if shows_value:
        text = f"{round(r, 1) + 0.0:.1f}".replace("-", "−")  # Adding 0.0 turns -0.0 into 0.0.
    return f'<div style="background:rgb({colour} / {opacity:.2f})" title="{r:.2f}">{text}</div>'
