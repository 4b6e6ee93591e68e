"""Simulated tables that are clean, or have one fault. Each takes `(n_samples, rng)`."""

import numpy as np
import pandas as pd

from mvwidget.data.prepare import prepare
from mvwidget.search.analysis import Analysis
from tests.dependent_rows import ar


def kinds_of(data):
    return [advice.kind for advice in Analysis(prepare(data)).advice]


def normal(n, rng, width=5):
    return pd.DataFrame(rng.normal(size=(n, width))).add_prefix("x")


def mixed(n, rng):
    """Columns of every kind, which all depend on `z`."""
    z, e = rng.normal(size=n), rng.normal(size=(6, n))
    return pd.DataFrame(
        {
            "z": z,
            "line": 2 * z + e[0],
            "curve": np.sin(2 * z) + 0.2 * e[1],
            "age": np.round(45 + 8 * z + 5 * e[2]),
            "item": np.digitize(z + e[3], [-1.5, -0.5, 0.5, 1.5]) + 1,
            "event": z + e[4] > 2,
            "group": np.array(list("abcd"))[np.digitize(z + e[5], [-1, 0, 1])],
        }
    )


def items(n, rng, width=3, tied=0):
    latent = rng.normal(size=(n, width)) + tied * rng.normal(size=(n, 1))
    return pd.DataFrame(np.digitize(latent / np.hypot(1, tied), [-1.2, -0.4, 0.4, 1.2]) + 1).add_prefix("q")


def visits(n, rng, each, name="subject_id", label=int):
    subject = np.arange(n) // each
    return (normal(n, rng, 4) + rng.normal(size=(n, 4))[subject]).assign(**{name: list(map(label, subject))})


def districts(n, rng):
    """Twenty districts of very unequal sizes, which are listed one by one in each of two parts of the table."""
    weights = np.arange(1, 21) ** 1.5
    district = np.sort(rng.choice(20, (2, n // 2), p=weights / weights.sum())).ravel()
    district = rng.permutation(20)[district]
    return (normal(n, rng, 4) + 2 * rng.normal(size=(20, 4))[district]).assign(area=[f"a{k}" for k in district])


def panel(n, rng, times=15):
    """Random walks of `n // times` firms, each at a level of its own."""
    walks = rng.normal(size=(n // times, times, 3)).cumsum(1) + 3 * rng.normal(size=(n // times, 1, 3))
    firm, year = np.divmod(np.arange(n), times)
    return pd.DataFrame(walks.reshape(n, 3)).add_prefix("x").assign(firm=firm, year=2000 + year)


def _days(n, rng):
    return pd.Timestamp("2020-01-01").as_unit("s") + pd.to_timedelta(rng.permutation(n), "D").as_unit("s")


def _some(n, rng, share):
    return rng.permutation(n) < share * n


def _factorial(values, name):
    cells = pd.MultiIndex.from_product([["no", "yes"], list("abc"), list("pqrs")], names=["ill", "arm", "place"])
    return cells.to_frame(index=False).assign(**{name: values})


CLEAN = {
    "normal": normal,
    "normal, wide": lambda n, rng: normal(n, rng, 60),
    "mixed": mixed,
    "sorted by a number": lambda n, rng: mixed(n, rng).sort_values("z"),
    "sorted by whole numbers": lambda n, rng: mixed(n, rng).sort_values("age", ascending=False),
    "sorted by a label": lambda n, rng: mixed(n, rng).sort_values("group", kind="stable"),
    "sorted by a label and a number": lambda n, rng: mixed(n, rng).sort_values(["group", "z"]),
    "sorted, with functions of the key": lambda n, rng: (
        mixed(n, rng).sort_values("z").assign(a=lambda t: t.z.abs(), b=lambda t: np.cos(3 * t.z))
    ),
    "items": items,
    "items, alike and sorted": lambda n, rng: items(n, rng, 8, tied=2).pipe(lambda t: t.sort_values(list(t))),
    "rare events": lambda n, rng: normal(n, rng, 12) > 1.7,
    "counts and amounts": lambda n, rng: pd.DataFrame(
        {"a": rng.poisson(2, n), "b": rng.poisson(20, n), "c": rng.gamma(3, size=n), "d": rng.random(n).round(2)}
    ),
    "a date and an identifier": lambda n, rng: (
        mixed(n, rng).assign(date=_days(n, rng), id=range(n)).sort_values("date")
    ),
    "twenty labels": lambda n, rng: mixed(n, rng).assign(
        town=rng.integers(20, size=n).astype(str).astype(object) + "t"
    ),
    "a few gaps": lambda n, rng: mixed(n, rng).assign(z=lambda t: t.z.mask(_some(n, rng, 0.06))),
    "a designed experiment": lambda n, rng: _factorial(rng.normal(50, 8, 24).round(), "yield"),
}
FAULTY = {
    "random walks": ("time", lambda n, rng: normal(n, rng).cumsum()),
    "walks with drift": ("time", lambda n, rng: (normal(n, rng) + 0.5).cumsum()),
    "AR(0.6)": ("time", lambda n, rng: normal(n, rng).apply(lambda e: ar(e, 0.6))),
    "on/off states": ("time", lambda n, rng: (rng.random((n, 4)) < 0.03).cumsum(0) % 2),
    "trends, dated and shuffled": (
        "time",
        lambda n, rng: normal(n, rng).add(4 * (k := rng.permutation(n)) / n, axis=0).assign(year=1000 + k),
    ),
    "four long series": (
        "time",
        lambda n, rng: pd.DataFrame(rng.normal(size=(n // 4, 4, 3)).cumsum(0).reshape(-1, 3)).assign(
            day=np.arange(n) // 4, stock=list("abcd") * (n // 4)
        ),
    ),
    "walks, and a label that persists": (
        "time",
        lambda n, rng: normal(n, rng).cumsum().assign(wind=[f"w{k}" for k in rng.integers(20, size=n // 4).repeat(4)]),
    ),
    "a panel of walks": ("time", panel),
    "listed by district": ("subject", districts),
    "two visits": ("subject", lambda n, rng: visits(n, rng, 2)),
    "twenty unnamed subjects": (
        "subject",
        lambda n, rng: visits(n, rng, n // 20, "who", "p{}".format).sample(frac=1, random_state=rng),
    ),
    "all rows twice": ("duplicates", lambda n, rng: pd.concat([normal(n // 2, rng)] * 2)),
    "items twice": ("duplicates", lambda n, rng: pd.concat([items(n // 2, rng, 6)] * 2)),
    "a tenth twice": ("duplicates", lambda n, rng: mixed(n, rng).iloc[np.r_[:n, : n // 10]]),
    "a table of counts": ("counts", lambda n, rng: _factorial(rng.poisson(rng.gamma(2, n / 20, 24)), "Freq")),
    "the same, unnamed": ("counts", lambda n, rng: _factorial(rng.poisson(rng.gamma(2, n / 20, 24)), "people")),
    "−99 in items": (
        "missing_values",
        lambda n, rng: items(n, rng).mask(np.tile(_some(n, rng, 0.04)[:, None], 3), -99),
    ),
    "999 in ages": (
        "missing_values",
        lambda n, rng: mixed(n, rng).assign(age=lambda t: t.age.mask(_some(n, rng, 0.03), 999)),
    ),
    "the year 9999": (
        "missing_values",
        lambda n, rng: normal(n, rng).assign(
            end=_days(n, rng).where(~_some(n, rng, 0.03), np.datetime64("9999-12-31", "s"))
        ),
    ),
    "two units": ("copies", lambda n, rng: mixed(n, rng).assign(inches=lambda t: ((170 + 9 * t.z) / 2.54).round(1))),
    "a label and its code": ("copies", lambda n, rng: mixed(n, rng).assign(g=lambda t: t.group.map("cadb".index))),
    "items and their sum": ("totals", lambda n, rng: items(n, rng, 5).assign(score=lambda t: t.sum(axis=1))),
    "a rounded mean": ("totals", lambda n, rng: (10 * normal(n, rng)).assign(mean=lambda t: t.mean(axis=1)).round(1)),
    "shares of 100": (
        "shares",
        lambda n, rng: pd.DataFrame(100 * rng.dirichlet([3] * 5, n)).add_prefix("x").round(),
    ),
    "lognormal": ("transform", lambda n, rng: np.exp(normal(n, rng, 15))),
    "one mistyped value": (
        "transform",
        lambda n, rng: (normal(n, rng) + 17).assign(x0=lambda t: t.x0 * np.where(np.arange(n) == n - 7, 1000, 1)),
    ),
    "scattered gaps": ("pairwise", lambda n, rng: normal(n, rng, 10).mask(rng.random((n, 10)) < 0.05)),
    "gaps that depend": (
        "pairwise",
        lambda n, rng: mixed(n, rng).assign(age=lambda t: t.age.mask(t.z.rank() > 0.9 * n)),
    ),
    "postal codes": (
        "kinds",
        lambda n, rng: normal(n, rng).assign(
            zip=[f"{code:05}" for code in rng.choice(np.arange(5580, 99999, 2400), n)]
        ),
    ),
    "numbered labels": ("kinds", lambda n, rng: normal(n, rng).assign(race=rng.integers(1, 5, n))),
    "a rating scale": (
        "kinds",
        lambda n, rng: normal(n, rng).assign(q=rng.choice(["Never", "Sometimes", "Often", "Always"], n)),
    ),
}
