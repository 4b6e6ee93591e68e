"""Power of `moments` beside permutations, on the same samples: python -m benchmarks.power [runs]"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import mvwidget as mv

from .common import in_parallel, record

Draw = Callable[..., np.ndarray]


def coins(n: int, r: float, rng: np.random.Generator) -> np.ndarray:
    return mv.examples.perturbed_coins(n, r, rng=rng).to_numpy()


def skewed_pair(n: int, rng: np.random.Generator) -> np.ndarray:
    return np.exp(mv.examples.equicorrelated(n, 2, rho=0.3, rng=rng).to_numpy())


def skewed_triple(n: int, rng: np.random.Generator) -> np.ndarray:
    return np.exp(1.5 * coins(n, 0.4, rng))


def rare(n: int, share: float, order: int, rng: np.random.Generator) -> np.ndarray:
    """Rare events, the last of which is likelier when all the others occur."""
    while True:
        events = rng.random((n, order)) < share
        events[:, -1] |= events[:, :-1].all(1) & (rng.random(n) < (0.25 if order == 2 else 0.7))
        if events.any(0).all():
            return events.astype(float)


CASES: list[tuple[str, int, Draw]] = [
    *((f"perturbed coins, r = {r}", n, partial(coins, r=r)) for r in (0.25, 0.5, 0.75, 1) for n in (20, 50, 100)),
    *(("lognormal pair", n, skewed_pair) for n in (50, 100)),
    *(("lognormal triple", n, skewed_triple) for n in (50, 100, 300)),
    ("10% events, pair", 100, partial(rare, share=0.1, order=2)),
    ("3% events, pair", 300, partial(rare, share=0.03, order=2)),
    *(("10% events, triple", n, partial(rare, share=0.1, order=3)) for n in (100, 300)),
]


def rates(index: int, runs: int) -> dict[str, object]:
    name, n, draw = CASES[index]
    rng, hits = np.random.default_rng([1, index]), np.zeros(3)
    for _ in range(runs):
        data = draw(n, rng=rng)
        joint = partial(mv.independence_test, data, kind="joint", rng=rng)
        # So strict a level finds nothing of lower order, and the search reaches the whole tuple.
        searched = mv.detect(data, structure="full", alpha=1e-300).tests().pvalue.iloc[-1]
        hits += [
            joint(method="permutation", n_resamples=199).rejected,
            joint(method="moments").rejected,
            searched <= 0.05,
        ]
    methods = "permutation", "moments", "moments in detect"
    return {"alternative": name, "N": n, **dict(zip(methods, (hits / runs).tolist(), strict=True))}


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    record("power", in_parallel(rates, [(index, runs) for index in range(len(CASES))]), is_full=runs == 1000)
