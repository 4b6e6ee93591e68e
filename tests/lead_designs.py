"""Simulated series whose leads are known. The tests and benchmarks/leads.py share them."""

import numpy as np

from tests.dependent_rows import ar

#: So many steps are simulated and dropped, so that a series does not remember its start.
_WARM_UP = 50
_CURVES = (lambda x: x, lambda x: 1.5 * np.abs(x), lambda x: 2 * np.cos(1.5 * x))


def system(n_rows, rng, *, is_curved=False, n_series=8, n_links=8, most_lag=3):
    """Return autoregressive series with random links, and the set of true (leader, follower, lag).

    The links form no circle, which keeps the system stable. In a curved system, two links in three do not rise or fall.
    """
    names = [f"X{i}" for i in rng.permutation(n_series)]
    pairs = np.transpose(np.triu_indices(n_series, 1))
    links = pairs[rng.choice(len(pairs), n_links, replace=False)]
    series, true = {}, set()
    for position, name in enumerate(names):
        shocks = rng.normal(size=n_rows + _WARM_UP)
        for link in np.flatnonzero(links[:, 1] == position):
            leader, lag = names[links[link, 0]], int(rng.integers(1, most_lag + 1))
            curve = _CURVES[link % 3 if is_curved else 0]
            shocks[lag:] += rng.choice([-1, 1]) * rng.uniform(0.3, 0.5) * curve(series[leader][:-lag])
            true.add((leader, name, lag))
        series[name] = ar(shocks - shocks.mean(), rng.uniform(0.2, 0.7))
    return {name: series[name][_WARM_UP:] for name in sorted(names)}, true


def leads_of(result):
    """Return the set of (leader, follower, lag) that a search found."""
    return {(*finding.variables, finding.lag) for finding in result.findings if finding.kind == "lead"}


def two_series(link, n_subjects, n_times, rng):
    """Return a table of X and Y with the time T and, for several subjects, the subject S.

    `link(e, u)` makes the two from independent shocks, each of shape (subjects, times).
    """
    x, y = (values[:, _WARM_UP:] for values in link(*rng.normal(size=(2, n_subjects, n_times + _WARM_UP))))
    subjects, times = np.indices(x.shape)
    table = {"X": x.ravel(), "Y": y.ravel(), "T": times.ravel()}
    if n_subjects > 1:
        table["S"] = subjects.ravel()
    return table


def _bending(shocks):
    """Return series of which each value is a curved function of the one before, plus a shock."""
    values = shocks.copy()
    for step in range(1, values.shape[1]):
        values[:, step] += 1.5 * np.cos(values[:, step - 1])
    return values


#: X and Y are linked at the same time only, so that neither leads.
AT_THE_SAME_TIME = {
    "shared shocks": lambda e, u: (ar(e, 0.8), ar(e + u, 0.3)),
    "random walks with shared shocks": lambda e, u: (ar(e, 1), ar(e + u, 1)),
    "a noisy copy": lambda e, u: (ar(e, 0.8), ar(e, 0.8) + u),
    "an effect that lasts": lambda e, u: (ar(e, 0.7), ar(ar(e, 0.7) + u, 0.5)),
    "a curved effect": lambda e, u: (ar(e, 0.7), ar(ar(e, 0.7) ** 2 / 2 + u, 0.5)),
    "a noisy copy of a curved series": lambda e, u: (_bending(e), _bending(e) + u / 2),
}


def x_leads_y(e, u):
    """Return two series, of which the first drives the second one step later."""
    x = ar(e, 0.5)
    return x, ar(0.6 * np.roll(x, 1, axis=-1) + u, 0.5)
