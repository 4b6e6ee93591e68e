"""Simulated tables for the tests and studies of covariates, interactions, series, subjects and the Direct structure.

Each design takes `(n_samples, effect, rng)`, and its null hypothesis is true at `effect=0`.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, softmax
from scipy.stats import norm


def _given(cause, shape, n_covariates=1):
    """X, Y and W from the same covariates. `effect` ties Y's noise to X's, and W's to their product."""

    def design(n, effect, rng):
        z, e = cause(rng, (n_covariates, n)), rng.normal(size=(3, n))
        e[1], e[2] = e[1] + effect * e[0], e[2] + 2 * effect * np.sign(e[0] * e[1])
        e /= np.sqrt([[1], [1 + effect**2], [1 + 4 * effect**2]])
        return {
            **{name: shape(z, e[k], k) for k, name in enumerate("XYW")},
            **{f"Z{i}": column for i, column in enumerate(z)},
        }

    return design


def _normal(rng, shape):
    return rng.normal(size=shape)


def _uniform(rng, shape):
    return rng.uniform(-1.7, 1.7, shape)


def _labels(count):
    return lambda rng, shape: rng.choice(list("abcdefghijkl")[:count], shape)


def _means(labels, k):
    return np.sin((1 + k) * (1.0 + labels.astype("S1").view(np.uint8)))


def _words(values, cuts):
    return np.array(list("pqrs"))[np.digitize(values, cuts)]


GIVEN = {
    "linear": _given(_normal, lambda z, e, k: z[0] + e),
    "tight": _given(_normal, lambda z, e, k: z[0] + 0.1 * e),
    "curved": _given(_normal, lambda z, e, k: [z[0] ** 2, 1.5 * np.abs(z[0]), 1.5 * np.cos(2 * z[0])][k] + e),
    "shared spread": _given(_normal, lambda z, e, k: np.exp(0.7 * z[0]) * e),
    "binary": _given(_normal, lambda z, e, k: 1.0 * (z[0] + e > 0)),
    "rare": _given(_normal, lambda z, e, k: 1.0 * (z[0] + e > 2)),
    "labels": _given(_labels(4), lambda z, e, k: _words(_means(z[0], k) + e, [-0.5, 0.5])),
    "step": _given(_uniform, lambda z, e, k: 2.0 * (z[0] > 0.3) + e),
    "two": _given(_normal, lambda z, e, k: z[0] + [1, 0.5, -1][k] * z[1] + e, 2),
    "three": _given(_normal, lambda z, e, k: z[0] + z[1] + [1, -1, 0.5][k] * z[2] + e, 3),
    "product of two": _given(_normal, lambda z, e, k: z[0] * z[1] + e, 2),
    "product among three": _given(_normal, lambda z, e, k: z[0] * z[1] + 0.5 * z[2] + e, 3),
    "waves in a tail": _given(lambda rng, shape: rng.gamma(2, size=shape), lambda z, e, k: np.cos(1.5 * z[0]) + e / 2),
    "mostly zero": _given(
        lambda rng, shape: np.where(rng.random(shape) < 0.9, 0, rng.gamma(0.8, 8, shape)), lambda z, e, k: z[0] / 2 + e
    ),
}
#: Written before the method was run on them, and not used to tune it.
GIVEN_UNSEEN = {
    "waves": _given(_uniform, lambda z, e, k: np.sin(4 * z[0] + k / 2) + e),
    "skewed, heavy-tailed": _given(
        lambda rng, shape: rng.lognormal(size=shape), lambda z, e, k: z[0] + np.sinh(1.5 * e)
    ),
    "counts": _given(lambda rng, shape: rng.poisson(3, shape), lambda z, e, k: np.floor(np.exp(0.3 * z[0] + 0.6 * e))),
    "twelve labels": _given(_labels(12), lambda z, e, k: 2 * _means(z[0], k) + e),
    "distance of two": _given(_uniform, lambda z, e, k: 2 * np.hypot(*z) + e, 2),
    "product of three": _given(_uniform, lambda z, e, k: z.prod(0) + e, 3),
}


def _target(outcome, margin=lambda x: x):
    """Y from four predictors that are correlated at 0.5, of which the last has no effect. `effect` adds A × B."""

    def design(n, effect, rng):
        x = (rng.normal(size=(4, n)) + rng.normal(size=n)) / np.sqrt(2)
        shown = margin(x)
        return {**dict(zip("ABCD", shown, strict=True)), "Y": outcome(shown, effect * x[0] * x[1], rng)}

    return design


def _in_subjects(outcome):
    """As `_target`, for 30 subjects S. A and D are their fixed traits, and Y has an effect of each subject's own."""

    def design(n, effect, rng):
        subjects = np.arange(n) % 30
        shared, a, d, own = rng.normal(size=(4, 30))[:, subjects]
        x = (np.array([a, *rng.normal(size=(2, n)), d]) + shared) / np.sqrt(2)
        return {**dict(zip("ABCD", x, strict=True)), "Y": outcome(x, effect * x[0] * x[1], own, rng), "S": subjects}

    return design


def _sum(x):
    return 0.8 * x[0] + 0.6 * x[1] - 0.5 * x[2]


def _noise(x, rng):
    return rng.normal(size=x.shape[1])


def _multinomial(x, both, rng):
    chances = softmax([0 * both, x[0] + 0.5 * x[1] + 2 * both, 0.7 * x[2] - x[1]], axis=0)
    return np.array(list("pqr"))[(rng.random(len(both)) > chances.cumsum(0)[:2]).sum(0)]


def _graded(latent, cuts):
    return pd.Categorical.from_codes(np.digitize(latent, cuts), range(len(cuts) + 1), ordered=True)


ADDITIVE = {
    "linear": _target(lambda x, both, rng: _sum(x) + both + _noise(x, rng)),
    "curved": _target(lambda x, both, rng: x[0] ** 2 + 2 * np.sin(2 * x[1]) + 2 * np.abs(x[2]) + both + _noise(x, rng)),
    "skewed": _target(lambda x, both, rng: _sum(x) + both + rng.exponential(size=len(both)), np.exp),
    "log-normal": _target(lambda x, both, rng: np.exp(_sum(x) + 0.3 * x[0] ** 2 + both + _noise(x, rng))),
    "logistic": _target(lambda x, both, rng: rng.random(len(both)) < expit(1.5 * _sum(x) + 2 * both)),
    "Poisson": _target(lambda x, both, rng: rng.poisson(np.exp(0.5 + 0.7 * _sum(x) + 0.6 * np.tanh(2 * both)))),
    "ordinal": _target(
        lambda x, both, rng: _graded(1.5 * _sum(x) + 2 * both + rng.logistic(size=len(both)), [-2, -0.5, 1, 3])
    ),
    "multinomial": _target(_multinomial),
    "a floor": _target(lambda x, both, rng: np.maximum(_sum(x) + both + _noise(x, rng), 0)),
    "survival, cut off": _target(lambda x, both, rng: np.minimum(rng.exponential(np.exp(-_sum(x) - both)), 1)),
    "subjects": _in_subjects(lambda x, both, own, rng: _sum(x) + both + own + _noise(x, rng)),
}
#: As `GIVEN_UNSEEN`.
ADDITIVE_UNSEEN = {
    "probit, 15% events": _target(lambda x, both, rng: _sum(x) + 1.5 * both + _noise(x, rng) > 1.5),
    "overdispersed counts": _target(
        lambda x, both, rng: rng.poisson(rng.gamma(2, np.exp(0.6 * _sum(x) + np.tanh(both))))
    ),
    "uneven spread": _target(lambda x, both, rng: _sum(x) + both + np.exp(0.5 * x[0]) * rng.standard_t(4, len(both))),
    "few-valued predictors": _target(
        lambda x, both, rng: np.sin(x[0]) + x[1] * x[1] - x[2] + both + _noise(x, rng), np.round
    ),
    "saturating": _target(lambda x, both, rng: np.tanh(0.5 * (_sum(x) + both + _noise(x, rng)))),
    "floor and ceiling": _target(
        lambda x, both, rng: np.clip(2 * _sum(x) + both + rng.standard_t(5, len(both)), -1, 2)
    ),
    "subjects, two values": _in_subjects(
        lambda x, both, own, rng: rng.random(len(both)) < expit(_sum(x) + 2 * both + own)
    ),
}


def _driven(outcome, *, correlation=0.6, gaps=0.0):
    """Y from A, B and the label G, beside three variables N0 to N2 that do not act. All six depend on each other.

    `outcome(sum)` returns Y and its mean. The design also returns that mean as a function of a table.
    """

    def design(n, rng):
        x = np.sqrt(1 - correlation) * rng.normal(size=(6, n)) + np.sqrt(correlation) * rng.normal(size=n)
        labels = np.array(list("pqr"))[np.digitize(x[[2, 5]], [-0.5, 0.5])]
        table = pd.DataFrame(
            {"A": x[0], "B": np.exp(x[1] / 2), "G": labels[0], "N0": x[3], "N1": x[4], "N2": labels[1]}
        )

        def total(rows):
            return np.asarray(0.6 * rows.A - np.tanh(2 * np.log(rows.B)) * 0.7 + rows.G.map({"p": 0, "q": 1, "r": 0.4}))

        y = outcome(total(table), rng)[0]
        shown = table.mask(rng.random(table.shape) < gaps).assign(Y=y)
        return shown, lambda **changes: outcome(total(table.assign(**changes)), rng)[1].mean()

    return design


def _floored(total, rng):
    return np.maximum(total + rng.normal(size=len(total)), 0), total * norm.cdf(total) + norm.pdf(total)


DRIVEN = {
    "numbers": _driven(lambda total, rng: (total + rng.normal(size=len(total)), total)),
    "two values": _driven(lambda total, rng: (rng.random(len(total)) < expit(2 * total - 1), expit(2 * total - 1))),
    "counts": _driven(lambda total, rng: (rng.poisson(np.exp(total)), np.exp(total))),
    "log-normal": _driven(lambda total, rng: (np.exp(total + rng.normal(size=len(total))), np.exp(total + 0.5))),
    "a floor": _driven(_floored),
    "heavy, uneven noise": _driven(
        lambda total, rng: (total + np.exp(total / 3) * rng.standard_t(3, len(total)), total)
    ),
    "correlated at 0.8": _driven(lambda total, rng: (total + rng.normal(size=len(total)), total), correlation=0.8),
    "pairwise gaps": _driven(lambda total, rng: (total + rng.normal(size=len(total)), total), gaps=0.1),
}

_LINKS = [lambda x: x, lambda x: np.tanh(2 * x), np.abs, lambda x: np.sin(2 * x)]


def random_graph(kind, n, rng):
    """Ten variables with 1 to 3 parents each, weights ±0.5 to 1 and noise 0.8; and the true pairs.

    "curved" draws each link from x, tanh 2x, |x| and sin 2x. "mixed" also cuts every third variable at its median.
    """
    data, edges = np.empty((n, 10)), set()
    for child in range(10):
        values = 0.8 * rng.normal(size=n)
        for parent in rng.choice(child, min(child, rng.integers(1, 4)), replace=False) if child else ():
            link = _LINKS[0 if kind == "linear" else rng.integers(4)](data[:, parent])
            values += rng.choice([-1, 1]) * rng.uniform(0.5, 1) * link
            edges.add((int(parent), child))
        data[:, child] = values > np.median(values) if kind == "mixed" and child % 3 == 2 else values
    return data, edges


def f1(found, true):
    return 2 * len(found & true) / (len(found) + len(true))


def pairs_of(result):
    return {tuple(map(result.variables.index, finding.variables)) for finding in result.findings if finding.order == 2}
