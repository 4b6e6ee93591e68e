"""One piece of advice: a note on a fault that can change the answer, with the options that deal with it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class AdviceKind(StrEnum):
    """What a piece of advice is about. A result has at most one piece of each kind, so the kind identifies it."""

    #: A repeated value far from the rest, such as −99, may stand for a missing one.
    MISSING_VALUES = "missing_values"
    #: The table looks like a frequency table, in which each row stands for many.
    COUNTS = "counts"
    #: Far more rows are exact copies of others than chance gives.
    DUPLICATES = "duplicates"
    #: The rows look like repeated measurements of the same subjects.
    SUBJECT = "subject"
    #: The rows look like a time series.
    TIME = "time"
    #: Dropping the incomplete rows costs too much, or can make findings false.
    PAIRWISE = "pairwise"
    #: Some columns are others over again, in other units or under other labels.
    COPIES = "copies"
    #: A column is the sum or the mean of others.
    TOTALS = "totals"
    #: Some columns add up to a constant.
    SHARES = "shares"
    #: Outliers or long tails can hide dependence.
    TRANSFORM = "transform"
    #: Codes are read as amounts, or a rating scale as labels with no order.
    KINDS = "kinds"
    #: So many pairs are dependent that most may be so only through other variables.
    DIRECT = "direct"


#: The kinds which say that the rows are not independent, so that no p-value can be trusted.
ON_ROWS = (AdviceKind.DUPLICATES, AdviceKind.SUBJECT, AdviceKind.TIME)


@dataclass(frozen=True)
class Advice:
    """A fault in the data that can change the answer, with the options that deal with it.

    You get these from `.Structure.advice`. Only the two attributes below are public. :doc:`/docs/advice` lists the
    faults that are spotted.

    Attributes
    ----------
    text : str
        What was seen, and what to do about it.
    options : dict
        The arguments of `~mvwidget.detect` that deal with the fault. It is empty if none do.

    Examples
    --------
    >>> import mvwidget as mv
    >>> titanic = mv.examples.titanic()
    >>> advice = mv.detect(titanic).advice[0]
    >>> advice.options
    {'counts': 'Freq'}
    >>> mv.detect(titanic, **advice.options).n_samples
    2201
    """

    text: str
    options: dict[str, Any]
    kind: AdviceKind = field(repr=False)
    #: The caption of the button that applies the options, or "" if there are none.
    action: str = field(default="", repr=False)
    #: In the advice on totals, the name of each total beside that of each of its parts.
    parts: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)
