"""Global tests of independence."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from .._checks import check_choice, check_count, check_flag, check_number
from .._steps import Steps, finish, subtask
from .._types import Floats
from .adjust import adjusted
from .budget import BUDGET, check_cost
from .distances.members import Members
from .kernels import cost
from .measures import DataOptions, check_order, from_log, members_of
from .nulls import chi2, resampling, tails
from .nulls.moments import average_moments
from .totals import SubsetSum

METHODS = ("auto", "moments", "conservative", "consistent", "permutation", "bootstrap", "monte_carlo")
_REMEDY = "Use fewer rows or resamples, or test a low order such as kind=2, or use mv.detect."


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


class GlobalTest:
    """One statistic of all the variables, and the ways to its null distribution."""

    def __init__(self, members: Members, kind: str | int, lam: float = 1.0) -> None:
        n = len(members.singles)
        self.members, self.kind = members, kind
        largest = n if isinstance(kind, str) else kind
        self.sizes = range(2 if kind == "total" else largest, largest + 1)
        self.metrics = finish(members.metrics(members.singles), bar=True)
        self.sum = SubsetSum(self.metrics, self.sizes, lam=lam)
        self.resampled = SubsetSum(self.metrics, self.sizes, lam=lam, resampled=True)
        self._tail: tails.Tail | None = None

    def work(self, method: str, n_resamples: int) -> float:
        centring = sum(map(cost.of_centring, self.metrics))
        if method in ("permutation", "bootstrap", "monte_carlo"):
            each = (self.resampled if method == "permutation" else self.sum).work
            extra = n_resamples * (each + cost.of_resample(self.metrics, centred_anew=method != "permutation"))
        elif method == "moments":
            extra = sum(map(cost.of_invariants, self.metrics)) + cost.of_average_moments(self.metrics, self.sum.average)
        else:
            extra = 0
        return float(centring + self.sum.work + extra)

    def tail(self) -> Steps[tails.Tail]:
        if self._tail is None:
            means = yield from self.members.pattern_means(self.members.singles)
            with np.errstate(all="ignore"):
                moments = yield from average_moments(means, self.sum.average, self.members.n_samples)
            self._tail = tails.of_tuples(moments, self.metrics, np.arange(len(self.metrics))[None])
        return self._tail

    def automatic(self, n_resamples: int) -> Steps[str]:
        """Moments, unless permutations are quicker, or are affordable where moments must be cautious."""
        shuffling = self.work("permutation", n_resamples)
        if len(self.sum.average.readout) > 6 and shuffling < self.work("moments", n_resamples):
            return "permutation"
        check_cost("This test", _REMEDY, work=self.work("moments", n_resamples))
        cautious = (yield from self.tail()).caution[0] > 0.05
        return "permutation" if cautious and shuffling <= 2 * BUDGET else "moments"

    def logs(self, marginals: Any, codes: Any = None) -> Steps[Floats]:
        """Logarithms of the statistic, which compare rightly even past the floating-point range."""
        sign, log = yield from (self.sum if codes is None else self.resampled).statistic(marginals, codes)
        return np.where(sign > 0, log, -np.inf)

    def reached(self, logs: Floats, observed: float) -> int:
        """How many resamples reach the observed statistic."""
        # A sum of few terms has mean 1, so a tiny one is rounding error, which every resample ties.
        if self.sizes[-1] <= 30 and observed < np.log(resampling.TIE):
            return len(logs)
        return int(np.count_nonzero(logs >= observed - resampling.TIE))

    def resamples(self, method: str, count: int, marginals: Any) -> Iterator[resampling.Resamples]:
        if method == "monte_carlo":
            return resampling.simulations(self.members, marginals, count)
        return resampling.resamples(
            self.members, self.members.singles, method, count, self.resampled.stack, self.members.seed
        )

    def run(
        self, method: str, alpha: float, n_resamples: int, marginals: Any, consistent: float
    ) -> Steps[IndependenceResult]:
        members, notes, null = self.members, [], None
        if method == "auto":
            method = yield from self.automatic(n_resamples)
        check_cost("This test", _REMEDY, work=self.work(method, n_resamples))
        centred = yield from members.centred(members.singles)
        (log,) = yield from self.logs(centred)
        statistic = from_log(log)
        if method == "moments":
            tail = yield from self.tail()
            pvalues = tail.pvalue(np.array([statistic]))
            pvalue, level, is_bound = pvalues[0], tail.critical(alpha)[0], tail.is_bound(pvalues)[0]
            if is_bound:
                notes.append("The p-value is only an upper bound for these data. method='permutation' is sharper.")
        elif method in ("conservative", "consistent"):
            pvalue, is_bound = chi2.chi2_tail(statistic), True
            level = consistent if method == "consistent" else chi2.chi2_critical(alpha)
            notes += chi2.limit_notes(method, members.table.names, centred)
        else:
            pieces: list[Floats] = []
            for sample, codes in self.resamples(method, n_resamples, marginals):
                stack = 1 if codes is None else len(codes[0])
                pieces.append(
                    (
                        yield from subtask(
                            self.logs(sample, codes),
                            len(pieces) * stack / n_resamples,
                            stack / n_resamples,
                            "Resampling",
                        )
                    )
                )
            logs = np.concatenate(pieces)
            count = self.reached(logs, log)
            with np.errstate(over="ignore"):
                null = np.exp(logs)
            pvalue, level, is_bound = (
                (1 + count) / (1 + n_resamples),
                resampling.critical(null, alpha),
                count == 0,
            )
            notes += resampling.too_few_note(n_resamples, alpha, "any result")
        rejected = bool(statistic > level if method == "consistent" else pvalue <= alpha)
        return IndependenceResult(
            statistic,
            float(pvalue),
            method,
            self.kind,
            alpha,
            float(level),
            rejected,
            bool(is_bound),
            null,
            (),
            tuple(notes),
        )


def independence_test(
    data: Any,
    *,
    kind: str | int = "total",
    method: str = "auto",
    alpha: float = 0.05,
    lam: float = 1.0,
    n_resamples: int = 999,
    marginals: Any = None,
    c: float = 2.0,
    beta: float = 0.5,
    exact: bool = False,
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
    n_resamples, c, beta, exact, **options
        As in `detect`.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.independence_test(mv.examples.quine()).rejected
    True
    """
    check_choice("method", method, METHODS)
    if isinstance(kind, str):
        check_choice("kind, unless it is an order,", kind, ("total", "joint", "combined"))
    check_flag("exact", exact)
    alpha, n_resamples = chi2.check_alpha(alpha, method), check_count("n_resamples", n_resamples, 1)
    lam, c, beta = (
        check_number("lam", lam, 0, ends="[)"),
        check_number("c", c, 0),
        check_number("beta", beta, 0, 1),
    )
    if lam != 1 and kind not in ("total", "combined"):
        raise ValueError(f"lam weighs the subsets of the total, so it has no effect on kind={kind!r}. Leave it out.")
    if marginals is not None and method != "monte_carlo":
        raise ValueError("marginals are used only by method='monte_carlo'. Choose that, or leave them out.")
    members = members_of(data, options, exact=exact)
    n = len(members.singles)
    if not isinstance(kind, str):
        kind = check_order(kind, n, "kind")
    kinds: list[str | int] = [2, 3, "total"] if kind == "combined" else [kind]
    kinds = kinds[: n - 1]
    consistent = chi2.consistent_critical(members.n_samples, c, beta)
    results = [
        finish(
            GlobalTest(members, k, lam if k == "total" else 1).run(
                method, alpha / len(kinds), n_resamples, marginals, consistent
            ),
            bar=True,
        )
        for k in kinds
    ]
    best = min(results, key=lambda result: (not result.rejected, result.pvalue))
    constant = [
        f"'{name}' is constant, so every subset that holds it adds 0."
        for name, m in zip(members.table.names, members.singles, strict=True)
        if members.metric(m).n_levels == 1
    ]
    notes = [
        *members.table.notes,
        *constant,
        *members.binning_notes(members.singles),
        *(note for r in results for note in r.notes),
    ]
    return replace(
        best,
        pvalue=float(adjusted(np.array([result.pvalue for result in results]), "holm").min()),
        kind=kind,
        alpha=alpha,
        components=tuple(results) if kind == "combined" else (),
        notes=tuple(dict.fromkeys(notes)),
    )
