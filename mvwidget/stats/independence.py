"""Global tests of independence."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from .._checks import check_choice, check_count, check_flag, check_number
from .._steps import finish
from .._types import Floats
from .adjust import adjusted
from .conditional_test import ConditionalTest
from .global_test import GlobalTest
from .measures import DataOptions, check_order, members_of
from .methods import AUTO, METHODS, MOMENTS
from .nulls import chi2
from .nulls.covariates import Covariates, fixed_notes
from .nulls.flips import Flips
from .nulls.hypothesis import Draw
from .nulls.shuffles import Shuffles

_RESAMPLES = 999


@dataclass(frozen=True, eq=False)
class IndependenceResult:
    """The outcome of `independence_test`.

    `statistic` is N·𝓜², and independence is `rejected` at `alpha` when it passes `rejection_level`.
    `is_bound` says that the true p-value may be well below `pvalue`. `null_distribution` holds any
    resampled statistics. A combined test shows its most significant test, with the adjusted
    p-value, and holds all of them in `components`.
    """

    statistic: float
    pvalue: float
    method: str
    kind: str | int
    alpha: float
    rejection_level: float
    rejected: bool
    is_bound: bool
    null_distribution: Floats | None = field(default=None, repr=False)
    components: tuple["IndependenceResult", ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()


def independence_test(
    data: Any,
    *,
    kind: str | int = "total",
    method: str = AUTO,
    alpha: float = 0.05,
    lam: float = 1.0,
    n_resamples: int | None = _RESAMPLES,
    marginals: Any = None,
    c: float = 2.0,
    beta: float = 0.5,
    exact: bool = False,
    given: Iterable[Any] | None = None,
    time: Any = None,
    subject: Any = None,
    counts: Any = None,
    **options: Unpack[DataOptions],
) -> IndependenceResult:
    """Test whether the variables are independent.

    Parameters
    ----------
    kind
        "total" tests for any dependence, "joint" for that of all the variables together, and an
        order m for that of m-tuples. "combined" joins orders 2 and 3 and the total by Holm's method.
    method
        "moments", "permutation", "bootstrap", "monte_carlo", "conservative" or "consistent".
        "auto" takes moments where they are sharp, and otherwise permutations if affordable.
    alpha
        The level for `rejection_level` and `rejected`.
    lam
        The λ of total multivariance.
    marginals
        For "monte_carlo": a `scipy.stats` distribution or a function `(n_samples, rng)`; one for
        all variables, a list, or a mapping by name.
    n_resamples
        For the methods that resample. None also takes 999.
    c, beta, exact, given, time, subject, counts, **options
        As in `detect`.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.independence_test(mv.examples.quine()).rejected
    True
    """
    check_choice("method", method, (AUTO, *METHODS))
    chosen = METHODS.get(method)
    if isinstance(kind, str):
        check_choice("kind, unless it is an order,", kind, ("total", "joint", "combined"))
    check_flag("exact", exact)
    alpha = (chosen or MOMENTS).check_alpha(alpha)
    n_resamples = _RESAMPLES if n_resamples is None else check_count("n_resamples", n_resamples, 1)
    lam, c, beta = check_number("lam", lam, 0, ends="[)"), check_number("c", c, 0), check_number("beta", beta, 0, 1)
    if lam != 1 and kind not in ("total", "combined"):
        raise ValueError(f"lam weighs the subsets of the total, so it has no effect on kind={kind!r}. Leave it out.")
    if marginals is not None and (chosen or MOMENTS).draw is not Draw.SIMULATE:
        raise ValueError("marginals are used only by method='monte_carlo'. Choose that, or leave them out.")
    members = members_of(data, options, exact=exact, given=given, time=time, subject=subject, counts=counts)
    n = len(members.singles)
    if not isinstance(kind, str):
        kind = check_order(kind, n, "kind")
    kinds: list[str | int] = [2, 3, "total"] if kind == "combined" else [kind]
    kinds = kinds[: n - 1]
    covariates = Covariates(members.table, members.psis) if members.table.adjustments else None
    null = Flips(members, covariates.holding(())) if covariates else Shuffles(members)

    def tested(kind: str | int, alpha: float) -> IndependenceResult:
        weight = lam if kind == "total" else 1
        test = ConditionalTest(null, kind, weight) if isinstance(null, Flips) else GlobalTest(null, kind, weight)
        used = chosen or finish(test.automatic(n_resamples), bar=True)
        verdict = finish(test.run(used, alpha, n_resamples, marginals), bar=True)
        critical = chi2.consistent_critical(members.n_samples, c, beta) if used.uses_c else verdict.critical
        return IndependenceResult(
            statistic=verdict.statistic,
            pvalue=verdict.pvalue,
            method=used.name,
            kind=kind,
            alpha=alpha,
            rejection_level=critical,
            rejected=verdict.statistic > critical if used.uses_c else verdict.pvalue <= alpha,
            is_bound=verdict.is_bound,
            null_distribution=verdict.drawn,
            notes=tuple(verdict.notes),
        )

    results = [tested(k, alpha / len(kinds)) for k in kinds]
    best = min(results, key=lambda result: (not result.rejected, result.pvalue))
    if covariates is None:
        named = zip(members.table.names, members.singles, strict=True)
        constant = (name for name, member in named if members.metric(member).n_levels == 1)
        notes = [f"'{name}' is constant, so every subset that holds it adds 0." for name in constant]
        notes += members.binned(members.singles).notes()
    else:
        notes = fixed_notes(covariates.fixed(), in_time="time" in members.table.adjustments)
    notes = [*members.table.notes, *notes, *(note for result in results for note in result.notes)]
    return replace(
        best,
        pvalue=float(adjusted(np.array([result.pvalue for result in results]), "holm").min()),
        kind=kind,
        alpha=alpha,
        components=tuple(results) if kind == "combined" else (),
        notes=tuple(dict.fromkeys(notes)),
    )
