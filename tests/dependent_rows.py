"""Simulated tables whose rows depend on each other, as in `designs`: X, Y and W are independent at `effect=0`.

A column T is the time, S the subject, and Z0 a covariate.
"""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def _shocks(shape, effect, rng):
    """`effect` ties Y's to X's, and W's to their product."""
    e = rng.normal(size=(3, *shape))
    e[1], e[2] = e[1] + effect * e[0], e[2] + 2 * effect * np.sign(e[0] * e[1])
    return (e.T / np.sqrt([1, 1 + effect**2, 1 + 4 * effect**2])).T


def ar(e, *weights):
    return lfilter([1], [1, *np.negative(weights)], e)


def _series(shape):
    """`shape(e, t, rng)` makes one column from its shocks."""

    def design(n, effect, rng):
        t = np.arange(n)
        return {**{name: shape(e, t, rng) for name, e in zip("XYW", _shocks([n], effect, rng), strict=True)}, "T": t}

    return design


def _slow(t, rng, weight=0.97):
    return ar(rng.normal(size=len(t) + 200), weight)[200:] * np.sqrt(1 - weight**2)


def _driven(shape):
    """Series that follow one covariate, itself a series."""

    def design(n, effect, rng):
        t = np.arange(n)
        z, shocks = _slow(t, rng, 0.9), _shocks([n], effect, rng)
        return {**{name: shape(z, shocks[k], k) for k, name in enumerate("XYW")}, "T": t, "Z0": z}

    return design


def _dated(times, shape):
    """Series at the dates `times(n, rng)`. `shape(e, dates)` makes one column from its shocks."""

    def design(n, effect, rng):
        dates = pd.DatetimeIndex(times(n, rng))
        return {**{name: shape(e, dates) for name, e in zip("XYW", _shocks([n], effect, rng), strict=True)}, "T": dates}

    return design


def _hours(n, rng):
    return pd.date_range("2020-01-01", periods=n, freq="h")


def _springs(n, rng):
    days = pd.date_range("1980-01-01", periods=4 * n + 400)
    return days[days.month.isin([3, 4, 5])][:n]


def _uneven(n, rng):
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.exponential(size=n).cumsum(), "D")


def _days_since_last(dates):
    return np.diff(dates.to_numpy(), prepend=dates.to_numpy()[:1]) / np.timedelta64(1, "D")


_WEEK = np.array([0, 0.2, 0.1, 0.3, 1, 3, 2.5])
SERIES = {
    "AR(0.95)": _series(lambda e, t, rng: ar(e, 0.95)),
    "random walks": _series(lambda e, t, rng: e.cumsum()),
    "trends": _series(lambda e, t, rng: 6 * t / len(t) + e),
    "season of 12": _series(lambda e, t, rng: 2 * np.sin(2 * np.pi * t / 12) + e),
    "moving averages": _series(lambda e, t, rng: lfilter(np.ones(5), [1], e)),
    "on/off states": _series(lambda e, t, rng: (e > 1.5).cumsum() % 2),
    "slow signal in noise": _series(lambda e, t, rng: _slow(t, rng) + e),
    "walks with drift": _series(lambda e, t, rng: (e + 0.5).cumsum()),
    "exponential growth": _series(lambda e, t, rng: np.exp(4 * t / len(t) + 0.05 * ar(e, 0.8))),
    "weekly patterns": _series(lambda e, t, rng: _WEEK[t % 7] + ar(e, 0.5)),
    "counts": _series(lambda e, t, rng: rng.poisson(np.exp(1 + 0.7 * _slow(t, rng) + 0.3 * e))),
    "given a series": _driven(lambda z, e, k: 2 * z + ar(e, [0.9, 0.5, 0.7][k])),
    "working hours": _dated(_hours, lambda e, t: e + 8 * ((t.hour >= 8) & (t.hour < 18))),
    "springs only": _dated(_springs, lambda e, t: ar(e, 0.8) + 10 * np.sin(2 * np.pi * t.day_of_year.to_numpy() / 365)),
    "uneven steps": _dated(_uneven, lambda e, t: (2 * _days_since_last(t) + _days_since_last(t) ** 0.5 * e).cumsum()),
}
#: Written before the method was run on them, and not used to tune it.
SERIES_UNSEEN = {
    "cycles": _series(lambda e, t, rng: ar(e, 1.5, -0.8)),
    "clustered volatility": _series(lambda e, t, rng: np.exp(_slow(t, rng)) * e),
    "saturating growth": _series(lambda e, t, rng: 10 / (1 + np.exp(5 - 10 * t / len(t))) + 0.5 * ar(e, 0.6)),
    "drifting labels": _series(lambda e, t, rng: np.array(list("pqr"))[np.digitize(ar(e, 0.9), [-1, 1])]),
    "given a series, curved": _driven(lambda z, e, k: [z * z, np.abs(2 * z), np.cos(2 * z)][k] + ar(e, 0.8)),
}


def _subjects(count, shape, *, uneven=False, covariate=None):
    """`shape(own, e, z)` makes one column from its subject's effect, its row's shock and the covariate."""

    def design(n, effect, rng):
        g = min(count, n // 2)
        s = rng.choice(g, n - g, p=rng.dirichlet(np.ones(g))) if uneven else np.arange(n - g) % g
        s = np.r_[np.arange(g), s]
        # Subjects, not rows, set the power, so their own effects are tied more strongly.
        own, e = _shocks([g], (effect > 0) * 4 / g**0.5, rng)[:, s], _shocks([n], effect, rng)
        z = {None: 0, "trait": rng.normal(size=g)[s], "row": rng.normal(size=g)[s] + rng.normal(size=n)}[covariate]
        return {**{name: shape(own[k], e[k], z) for k, name in enumerate("XYW")}, "S": s} | (
            {"Z0": z} if covariate else {}
        )

    return design


def _sum(own, e, z):
    return own + e + z


SUBJECTS = {
    "15 subjects": _subjects(15, _sum),
    "30 subjects": _subjects(30, _sum),
    "100 subjects": _subjects(100, _sum),
    "15, fixed traits": _subjects(15, lambda own, e, z: own),
    "30, uneven": _subjects(30, _sum, uneven=True),
    "30, two values": _subjects(30, lambda own, e, z: 1.0 * (2 * own + e > 1)),
    "30, given a trait": _subjects(30, _sum, covariate="trait"),
}
SUBJECTS_UNSEEN = {
    "50, own spreads": _subjects(50, lambda own, e, z: np.exp(own) * e),
    "20, uneven, given a covariate": _subjects(20, lambda own, e, z: own + e + z * z / 2, uneven=True, covariate="row"),
}


def _panel(count, shape, *, share=1.0, driven=False):
    """`shape(e, t, rng)` makes one column, with a row for each subject. `share` of the cells are kept."""

    def design(n, effect, rng):
        g = count(n)
        s, t = np.indices((g, round(n / g / share)))
        z = ar(rng.normal(size=s.shape), 0.8) * driven
        columns = {name: shape(e, t, rng) + z for name, e in zip("XYW", _shocks(s.shape, effect, rng), strict=True)}
        kept = np.sort(rng.choice(s.size, min(n, s.size), replace=False))
        return {
            name: c.ravel()[kept] for name, c in (columns | {"S": s, "T": t} | ({"Z0": z} if driven else {})).items()
        }

    return design


def _each(t, rng):
    return rng.normal(size=(len(t), 1))


def _many(n):
    return {60: 15, 300: 30}.get(n, max(n // 30, 12))


def _few(n):
    return 2 if n < 100 else 5


PANELS = {
    "many walks": _panel(_many, lambda e, t, rng: 3 * _each(t, rng) + e.cumsum(1)),
    "many, a common trend": _panel(_many, lambda e, t, rng: _each(t, rng) + 3 * t / t.max() + ar(e, 0.7)),
    "many, common shocks": _panel(_many, lambda e, t, rng: 2 * rng.normal(size=t.shape[1]) + ar(e, 0.7)),
    "few walks with drift": _panel(_few, lambda e, t, rng: (e + _each(t, rng)).cumsum(1)),
    "few, common shocks": _panel(_few, lambda e, t, rng: 2 * rng.normal(size=t.shape[1]) + ar(e, 0.7)),
    "many, given a series": _panel(_many, lambda e, t, rng: _each(t, rng) + ar(e, 0.5), driven=True),
}
PANELS_UNSEEN = {
    "many, own slopes, gaps": _panel(_many, lambda e, t, rng: _each(t, rng) * 4 * t / t.max() + e, share=0.8),
    "few, a common walk": _panel(_few, lambda e, t, rng: rng.normal(size=t.shape[1]).cumsum() + ar(e, 0.5)),
}


def options_for(data):
    """The arguments of `detect` that go with a table of any design."""
    roles = {"time": "T", "subject": "S"}
    return {"given": [name for name in data if name[0] == "Z"]} | {k: name for k, name in roles.items() if name in data}
