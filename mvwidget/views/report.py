"""The words of a report that no panel has: its title, and the paragraph on the method."""

from collections.abc import Iterator

from .._text import counted, listing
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
    settings, analysis = record.settings, record.analysis
    test = "a custom test" if record.is_custom else "distance multivariance"
    sentences = [
        f"Pairs and larger sets of variables were tested for independence with {test}, "
        f"on {counted(record.n_samples, 'row')} that are taken to be independent.",
        _pvalues(record),
        *_beyond_the_paper(record),
    ]
    if transformed := [name for name, how in zip(record.names, analysis.members.transforms, strict=True) if how]:
        how = listing(sorted(set(filter(None, analysis.members.transforms))), quote=False)
        sentences.append(f"The {how} transform was applied to {listing(transformed, quote=False)}.")
    if analysis.measure.psi is not None:
        sentences.append(
            f"Distances were those of {listing(sorted(set(map(repr, analysis.members.psis))), quote=False)}."
        )
    sentences.append(
        "Strength runs from 0 to 1. It is the bias-corrected distance correlation of a pair, and the multicorrelation "
        "of a larger set, less what chance gives."
    )
    if settings.min_strength:
        sentences.append(f"Findings weaker than {settings.min_strength:g} are left out.")
    sentences.append("A missing finding is no proof of independence, and no finding shows a cause.")
    return " ".join(filter(None, sentences))


def _beyond_the_paper(record: Record) -> Iterator[str]:
    if record.given:
        yield f"Held fixed by regression: {listing(record.given, quote=False)}."
    if (target := record.settings.target) is not None:
        yield f"An interaction is a part of {target} that no sum of one effect for each variable fits."
    if record.settings.structure == "direct":
        yield "Direct removes each pair that is no longer dependent when a few other variables are held fixed."
    if record.given or target is not None or record.settings.structure == "direct":
        yield "This goes beyond the cited paper."


def _pvalues(record: Record) -> str:
    settings = record.settings
    if settings.how.uses_c:
        return f"A set is a finding when its statistic passes C·N^{1 - settings.beta:g}."
    source = {
        Route.MOMENTS: f"the exact moments of the statistic under {'sign flips' if record.given else 'permutation'}",
        Route.RESAMPLING: f"{record.n_resamples:,} {'sign flips' if record.given else f'{settings.method} resamples'}",
        Route.LIMIT: "the χ²₁ bound",
    }[settings.how.route]
    scope = "among the sets of one size" + (", with α shared over the whole search" * (settings.scope == "search"))
    adjusted = (
        "not adjusted" if settings.adjust == "none" else f"adjusted by {_ADJUSTMENTS[settings.adjust]} method {scope}"
    )
    return f"The p-values {'' if record.is_custom else f'come from {source}, and '}are {adjusted}."
