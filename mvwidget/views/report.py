"""The words of the HTML report that no panel has: its title, its statement of error, and its method.

A record is the frozen result of one search, with its table and its settings. The table's adjustments are those of the
options `given`, `time` and `subject` that are in force. With any of them, the tests flip signs and do not permute rows.
"""

from collections.abc import Iterator

import numpy as np

from .._text import counted, listing
from .._version import __version__
from ..data.frames import label
from ..search.record import Record
from ..stats.methods import Route
from . import lags, status, words

CITATION = (
    "Böttcher, B. (2020). Dependence and dependence structures: estimation and visualization using the unifying "
    "concept of distance multivariance. Open Statistics 1(1). doi:10.1515/stat-2020-0001"
)
#: The title names all the variables if there are no more than this.
_MOST_NAMED = 3
_ADJUSTMENTS = {"holm": "Holm's", "bonferroni": "Bonferroni's", "bh": "Benjamini and Hochberg's"}


def title(record: Record) -> str:
    """Return the report's title. It names the target, or else the strongest pair that holds, or else no variable."""
    if record.settings.target is not None:
        return f"What {record.settings.target} depends on"
    n_variables = len(record.names)
    if n_variables <= _MOST_NAMED:
        return f"Dependence among {listing(record.names, quote=False)}"
    pairs = record.pairs
    if not pairs.holds.any():
        return f"Dependence among {n_variables:,} variables"
    row = int(np.argmax(np.where(pairs.holds, pairs.effects.strength, -1)))
    first, second = record.names_of(pairs.tuples[row].tolist())
    return f"Dependence among {first}, {second} and {n_variables - 2:,} other variables"


def error(record: Record) -> str:
    """Return the statement of error. The reader can change the structure and α, so it says which it is for."""
    settings = record.settings
    symbol = "C" if settings.how.uses_c else "α"
    saved = f"That is for {settings.structure.capitalize()} at {symbol} = {settings.dial:g}, as it was saved."
    # With no details to give, the status line itself ends with the chance, or with why it is unknown.
    statement = status.details(record) or f"{status.phrases(record)[-1].capitalize()}."
    return f"{statement} {saved}"


def method(record: Record) -> str:
    """Return the paragraph on the method.

    The report's reader can move α, and switch between the clustered and the full structure. So it names neither.
    """
    test = "a custom test" if record.is_custom else "distance multivariance"
    sentences = [
        f"Pairs and larger sets of variables were tested for independence with {test}, "
        f"on {counted(record.n_samples, 'row')}{_sampling(record)}."
    ]
    if record.table.has_gaps:
        sentences.append("Each set was tested on its own complete rows.")
    sentences.append(_pvalues(record))
    sentences += _beyond_the_paper(record)
    sentences += _distances(record)
    sentences.append(
        "Strength runs from 0 to 1. It is the bias-corrected distance correlation of a pair, and the multicorrelation "
        "of a larger set, less what chance gives."
    )
    if record.settings.min_strength:
        sentences.append(f"Findings weaker than {record.settings.min_strength:g} are left out.")
    sentences.append("A missing finding is no proof of independence, and no finding shows a cause.")
    sentences.append(f"Computed with mvwidget {__version__}.")
    return " ".join(sentences)


def _distances(record: Record) -> Iterator[str]:
    """Yield a sentence on any transforms, and one on the distances if the user chose them."""
    transform_of = {name: how for name, how in zip(record.names, record.transforms, strict=True) if how}
    if transform_of:
        transforms = listing(sorted(set(transform_of.values())), quote=False)
        yield f"The {transforms} transform was applied to {listing(transform_of, quote=False)}."
    if record.has_chosen_psi:
        distances = sorted({repr(psi) for psi in record.psis})
        yield f"Distances were those of {listing(distances, quote=False)}."


def _sampling(record: Record) -> str:
    """Return the words that follow "on 200 rows", and say how the rows may depend on each other."""
    table = record.table
    if "time" not in table.adjustments and "subject" not in table.adjustments:
        return " that are taken to be independent"
    text = ""
    if table.sampling.subjects is not None:
        text += f" of {words.subjects(record)} ({label(table.options.subject)})"
    time = table.options.time
    if time is not None:
        order = "the table" if time is True else label(time)
        text += f" in the order of {order}, beyond what each variable's own past predicts"
    return text


def _beyond_the_paper(record: Record) -> Iterator[str]:
    """Yield a sentence on each part of the method that the cited paper lacks, and then one that says so."""
    if record.given:
        yield f"Held fixed by regression: {listing(record.given, quote=False)}."
    target = record.settings.target
    if target is not None:
        yield (
            f"A driver of {target} acts on it with the other drivers held fixed, or as a part of an interaction, and "
            "the drivers' tests are adjusted among themselves. Effects come from a regression with a curve for each "
            "driver, and compare a number's 10th and 90th percentiles or the two most different labels. Their 95% "
            f"intervals ignore that the drivers were chosen. At {target}, the pictures show the drivers."
        )
    for kind in record.kinds:
        if kind.words is not None:
            yield kind.words.definition.format(target=target)
        if kind.is_lagged:
            yield (
                f"Lags of up to {lags.span(record, record.settings.lags)} were tried. Each ordered pair has its best "
                "one, and its p-value allows for that choice."
            )
    if record.settings.structure == "direct":
        yield (
            "Direct removes each pair that is no longer dependent when a few other variables are held fixed. "
            "Those further tests are not adjusted. A pair that stays takes its numbers from one test, and says what "
            "that held fixed. A dotted pair is undecided: the rows cannot tell whether it is direct."
        )
    if record.table.adjustments or target is not None or record.settings.structure == "direct":
        yield "This goes beyond the cited paper."


def _pvalues(record: Record) -> str:
    """Return a sentence on the source and the adjustment of the p-values, or on the rule that replaces them."""
    settings = record.settings
    if settings.how.uses_c:
        return f"A set is a finding when its statistic passes C·N^{1 - settings.beta:g}."
    if settings.adjust == "none":
        adjusted = "not adjusted"
    else:
        adjusted = f"adjusted by {_ADJUSTMENTS[settings.adjust]} method among the sets of one size"
        if settings.scope == "search":
            adjusted += ", with α shared over the whole search"
    if record.is_custom:
        return f"The p-values are {adjusted}."
    return f"The p-values come from {_source_of_pvalues(record)}, and are {adjusted}."


def _source_of_pvalues(record: Record) -> str:
    """Return the words that follow "The p-values come from"."""
    settings = record.settings
    null = "sign flips" if record.uses_flips else "permutation"
    draws = "sign flips" if record.uses_flips else f"{settings.method} resamples"
    sources = {
        Route.MOMENTS: f"the exact moments of the statistic under {null}",
        Route.RESAMPLING: f"{record.n_resamples:,} {draws}",
        Route.LIMIT: "the χ²₁ bound",
    }
    return sources[settings.how.route]
