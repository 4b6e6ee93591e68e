"""The words of a report that no panel has: its title, and the paragraph on the method."""

from collections.abc import Iterator

from .._text import counted, listing
from .._version import __version__
from ..data.frames import label
from ..search.record import Record
from ..stats.methods import Route

CITATION = (
    "Böttcher, B. (2020). Dependence and dependence structures: estimation and visualization using the unifying "
    "concept of distance multivariance. Open Statistics 1(1). doi:10.1515/stat-2020-0001"
)
_ADJUSTMENTS = {"holm": "Holm's", "bonferroni": "Bonferroni's", "bh": "Benjamini and Hochberg's"}


def title(record: Record) -> str:
    return f"Dependence among {counted(len(record.names), 'variable')}"


def method(record: Record) -> str:
    """True at every position of the slider and the toggle."""
    settings = record.settings
    test = "a custom test" if record.is_custom else "distance multivariance"
    sentences = [
        f"Pairs and larger sets of variables were tested for independence with {test}, "
        f"on {counted(record.n_samples, 'row')}{_sampling(record)}.",
        "Each set was tested on its own complete rows." * record.table.has_gaps,
        _pvalues(record),
        *_beyond_the_paper(record),
    ]
    if transformed := [name for name, how in zip(record.names, record.transforms, strict=True) if how]:
        how = listing(sorted(set(filter(None, record.transforms))), quote=False)
        sentences.append(f"The {how} transform was applied to {listing(transformed, quote=False)}.")
    if record.has_chosen_psi:
        sentences.append(f"Distances were those of {listing(sorted(set(map(repr, record.psis))), quote=False)}.")
    sentences.append(
        "Strength runs from 0 to 1. It is the bias-corrected distance correlation of a pair, and the multicorrelation "
        "of a larger set, less what chance gives."
    )
    if settings.min_strength:
        sentences.append(f"Findings weaker than {settings.min_strength:g} are left out.")
    sentences.append("A missing finding is no proof of independence, and no finding shows a cause.")
    sentences.append(f"Computed with mvwidget {__version__}.")
    return " ".join(filter(None, sentences))


def _sampling(record: Record) -> str:
    table = record.table
    if not {"time", "subject"} & set(table.adjustments):
        return " that are taken to be independent"
    subjects, time = table.sampling.subjects, table.options.time
    of = (
        ""
        if subjects is None
        else f" of {counted(int(subjects.max()) + 1, 'subject')} ({label(table.options.subject)})"
    )
    order = "the table" if time is True else label(time)
    return of + ("" if time is None else f" in the order of {order}, beyond what each variable's own past predicts")


def _beyond_the_paper(record: Record) -> Iterator[str]:
    if record.given:
        yield f"Held fixed by regression: {listing(record.given, quote=False)}."
    target = record.settings.target
    for kind in record.kinds:
        if kind.words is not None:
            yield kind.words.definition.format(target=target)
    if record.settings.structure == "direct":
        yield (
            "Direct removes each pair that is no longer dependent when a few other variables are held fixed. "
            "Those further tests are not adjusted. A pair that stays has its least strength and its largest p-value, "
            "and says what was given if that changed its strength clearly."
        )
    if record.table.adjustments or target is not None or record.settings.structure == "direct":
        yield "This goes beyond the cited paper."


def _pvalues(record: Record) -> str:
    settings = record.settings
    if settings.how.uses_c:
        return f"A set is a finding when its statistic passes C·N^{1 - settings.beta:g}."
    flips = bool(record.table.adjustments)
    source = {
        Route.MOMENTS: f"the exact moments of the statistic under {'sign flips' if flips else 'permutation'}",
        Route.RESAMPLING: f"{record.n_resamples:,} {'sign flips' if flips else f'{settings.method} resamples'}",
        Route.LIMIT: "the χ²₁ bound",
    }[settings.how.route]
    scope = "among the sets of one size" + (", with α shared over the whole search" * (settings.scope == "search"))
    adjusted = (
        "not adjusted" if settings.adjust == "none" else f"adjusted by {_ADJUSTMENTS[settings.adjust]} method {scope}"
    )
    return f"The p-values {'' if record.is_custom else f'come from {source}, and '}are {adjusted}."
