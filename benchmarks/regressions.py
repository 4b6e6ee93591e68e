"""Direct's sentences against a linear regression on real tables: python -m benchmarks.regressions [tables] [first]

For each pair of ordered variables that Direct explains, or to which it gives a direction, one end is regressed on the
other and on the same variables that were held fixed. A clash is a |t| above 4 where Direct says that the pair is
explained, or says the opposite direction. A straight line can be the one at fault, so each clash is also put to a
regression with a spline for each number held fixed, and with errors that allow for an uneven spread.
"""

import sys

import numpy as np
import pandas as pd
import scipy
import statsmodels.api as sm
from sklearn.preprocessing import SplineTransformer

from mvwidget._steps import without_bars
from tests import laws

from .common import drawn_tables, in_parallel, real_table, table

#: The tables before this one served to develop the methods.
N_SEEN = 130
CLEAR_T = 4
N_KNOTS = 6


def t_value(frame: pd.DataFrame, pair: tuple[str, ...], given: tuple[str, ...], *, flexible: bool) -> float:
    """Return the t of the pair's first variable in the regression of its second, or 0 if either is determined."""
    blocks = [np.ones((len(frame), 1))]
    for name in given:
        column = frame[name]
        if not pd.api.types.is_numeric_dtype(column) or (flexible and column.nunique() <= 2 * N_KNOTS):
            blocks.append(pd.get_dummies(column).to_numpy(float))
            continue
        standardized = ((column - column.mean()) / column.std()).to_numpy()[:, None]
        blocks.append(standardized)
        if flexible:
            blocks.append(SplineTransformer(n_knots=N_KNOTS).fit_transform(column.rank().to_numpy()[:, None]))
    design = np.hstack(blocks)
    design = scipy.linalg.orth(design)
    x, y = (sm.OLS((frame[name] - frame[name].mean()) / frame[name].std(), design).fit() for name in pair)
    if min(x.ssr, y.ssr) < 1e-9 * len(frame):
        return 0.0
    fit = sm.OLS(y.resid, x.resid).fit(cov_type="HC3" if flexible else "nonrobust")
    return float(fit.tvalues.iloc[0] * np.sqrt((y.df_resid - 1) / (len(frame) - 1)))


def clashes(name: str) -> tuple[int, list[list[object]]] | None:
    """Return how many of a table's sentences were checked, and a row for each clash; or None if it is refused."""
    data = real_table(name)
    if data is None:
        return None
    try:
        with without_bars():
            result = laws.pairs(data)
    except ValueError:
        return None
    frame, kinds = laws.as_analysed(result)
    claims = [(row.variables, row.given, 0) for row in result.explained().itertuples()]
    claims += [(f.variables, f.given, f.direction) for f in result.findings if f.direction]
    rows, n_checked = [], 0
    for pair, given, direction in claims:
        if any(kinds[end] == "nominal" and frame[end].nunique() > 2 for end in pair):
            continue
        ends = {end: frame[end] == frame[end].max() for end in pair if kinds[end] == "nominal"}
        numbers = frame.assign(**ends).astype(dict.fromkeys(pair, float))
        n_checked += 1
        t = t_value(numbers, pair, given, flexible=False)
        if abs(t) > CLEAR_T and t * direction <= 0:
            flexible = t_value(numbers, pair, given, flexible=True)
            said = {0: "explained", 1: "rises", -1: "falls"}[direction]
            rows.append([name, " × ".join(pair), ", ".join(given), said, round(t, 1), round(flexible, 1)])
    return n_checked, rows


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    first = int(sys.argv[2]) if len(sys.argv) > 2 else N_SEEN
    names = drawn_tables()[first : first + count * 11 // 10]
    results = [result for result in in_parallel(clashes, ([name] for name in names)) if result][:count]
    rows = [row for _, own in results for row in own]
    table(["table", "pair", "given", "Direct says", "t", "t with splines"], rows)
    n_standing = sum(abs(flexible) > CLEAR_T and flexible * t > 0 for *_, t, flexible in rows)
    n_checked = sum(n for n, _ in results)
    print(
        f"{len(results)} tables, {n_checked} sentences, {len(rows)} clashes, of which {n_standing} stand with splines"
    )
