"""What a program can see of a release, as JSON. It uses the public API alone, so it runs on the latest release.

With that release's checkout first on the path, `python tests/released/observe.py` prints the record to commit.
An earlier release's record holds fewer entries, and only those are compared.
"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
from scipy import stats

import mvwidget as mv

QUINE, PENGUINS = mv.examples.quine(), mv.examples.penguins()
VIEWS = (mv.GraphView, mv.DependogramView, mv.EvidenceView, mv.MatrixView)
#: Users get these from functions, and never build them.
NO_CONSTRUCTOR = (mv.Structure, mv.psi.Psi)


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def public(thing):
    return sorted(name for name in dir(thing) if not name.startswith("_"))


def own(widget, base):
    return sorted(set(public(widget)) - set(dir(base())))


def names():
    explorer = mv.explore(QUINE)
    views = {view.__name__: view(explorer) for view in VIEWS}
    return {
        **{module.__name__: sorted(module.__all__) for module in (mv, mv.examples, mv.psi)},
        **{type(thing).__name__: public(thing) for thing in (explorer.result, explorer.result.findings[0])},
        "advice": [name for name in ("options", "text") if hasattr(mv.detect(mv.examples.titanic()).advice[0], name)],
        "IndependenceResult": public(mv.independence_test(QUINE)),
        **{name: own(widget, ipywidgets.DOMWidget) for name, widget in {"Explorer": explorer, **views}.items()},
        "playground": own(mv.playground(rng=0), ipywidgets.VBox),
    }


def signatures():
    functions = {
        f"{module.__name__}.{name}": thing
        for module in (mv, mv.examples, mv.psi)
        for name in module.__all__
        if callable(thing := getattr(module, name)) and thing not in NO_CONSTRUCTOR
    }
    functions |= {f"Structure.{name}": getattr(mv.Structure, name) for name in public(mv.Structure)}
    functions |= {f"Explorer.{name}": getattr(mv.Explorer, name) for name in ("save", "to_code", "close")}
    functions["playground.draw"] = mv.playground(rng=0).draw
    return {name: parameters(function) for name, function in functions.items() if callable(function)}


def traits():
    return {
        kind.__name__: {
            name: [repr(getattr(widget, name)), trait.read_only]
            for name, trait in widget.traits().items()
            if name in own(widget, ipywidgets.DOMWidget)
        }
        for kind in (mv.Explorer, *VIEWS)
        for widget in [kind()]
    }


def columns():
    result = mv.detect(QUINE)
    frames = {
        "to_frame": result.to_frame(),
        "tests": result.tests(),
        "explained": mv.detect(PENGUINS, structure="direct").explained(),
        "stability": result.stability(n_subsamples=2, rng=0),
        "power": mv.power(mv.examples.coins, 10, n_runs=2, rng=0),
    }
    with tempfile.TemporaryDirectory() as folder:
        result.save(file := Path(folder) / "findings.csv")
        header = file.read_text("utf-8-sig").splitlines()[0]
    return {
        **{name: [[column, frame[column].dtype.kind] for column in frame] for name, frame in frames.items()},
        "csv": header.split(","),
        "to_igraph": result.to_igraph().vs.attribute_names(),
        "Finding": [field.name for field in dataclasses.fields(mv.Finding)],
    }


def searched(result):
    tests = result.tests()
    facts = ("variables", "n_samples", "structure", "method", "alpha", "n_tests", "order_reached", "complete")
    return {
        **{name: getattr(result, name) for name in (*facts, "error_probability", "alpha_range", "c_range")},
        "findings": [[f.parts, f.statistic, f.pvalue, f.adjusted_pvalue, f.is_bound] for f in result.findings[:8]],
        "effects": [[f.strength, f.direction, f.n_samples, f.kind, f.settled] for f in result.findings[:8]],
        "n_findings": len(result.findings),
        "sums": [float(tests[name].sum()) for name in ("statistic", "pvalue", "adjusted_pvalue", "is_bound", "batch")],
        "n_edges": result.to_igraph().ecount(),
    }


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def searches():
    star, long = mv.examples.star(60, rng=0), normal(20_000, 3)
    long[:, 2] = np.abs(long[:, 2]) * np.sign(long[:, 0] * long[:, 1])
    calls = {
        "default": (QUINE, {}),
        "full": (QUINE, {"structure": "full", "alpha": 0.015}),
        "permutation": (QUINE, {"method": "permutation", "rng": 1}),
        "bootstrap": (QUINE, {"method": "bootstrap", "n_resamples": 99, "adjust": "none", "max_order": 2, "rng": 1}),
        "conservative": (star, {"method": "conservative", "adjust": "bonferroni", "standardize": False}),
        "consistent": (star, {"method": "consistent", "c": 1.5, "beta": 0.6}),
        "shared alpha": (QUINE, {"scope": "search", "adjust": "bh"}),
        "reading": (QUINE, {"groups": {"g": ["Sex", "Lrn"]}, "kinds": {"Age": "nominal"}, "exclude": ["Eth"]}),
        "distances": (QUINE, {"psi": {"Days": mv.psi.log()}, "transform": "copula", "rng": 2}),
        "sharpened": (np.exp(3 * mv.examples.perturbed_coins(40, 0.35, rng=0)), {}),
        "tester": (normal(30, 3), {"tester": lambda p: stats.pearsonr(p[0][:, 0], p[1][:, 0]), "max_order": 2}),
        "binned": (long, {}),
        # A default search goes on to screen these triples. With `exact` it stops where every release does.
        "budget": (normal(50, 200), {"alpha": 0.001, "exact": True}),
        "min_strength": (PENGUINS, {"min_strength": 0.5}),
        "counts": (mv.examples.titanic(), {"counts": "Freq", "structure": "full"}),
        "pairwise": (PENGUINS, {"missing": "pairwise", "structure": "full", "max_order": 2}),
        "missing_values": (QUINE, {"missing_values": {"Days": [0]}}),
    }
    return {name: searched(mv.detect(data, **options)) for name, (data, options) in calls.items()}


def numbers():
    pair, full = mv.examples.dependogram(40, rng=0)[["X4", "X5"]], mv.detect(QUINE, structure="full", alpha=0.015)
    tests = {
        f"{method} {kind}": mv.independence_test(QUINE, kind=kind, method=method, n_resamples=49, rng=0)
        for method in ("auto", "moments", "conservative", "consistent", "permutation", "bootstrap")
        for kind in ("total", "joint", "combined", 2)
    }
    tests["simulated"] = mv.independence_test(pair, method="monte_carlo", marginals=stats.norm(), n_resamples=49, rng=0)
    measures = ("multivariance", "total_multivariance", "m_multivariance", "total_m_multivariance", "multicorrelation")
    generators = [
        name for name in mv.examples.__all__ if "rng" in inspect.signature(getattr(mv.examples, name)).parameters
    ]
    studies = {
        "power": mv.power(mv.examples.coins, [6, 10], test=["total", "detection"], n_runs=20, rng=0),
        "size": mv.power(mv.examples.coins, 30, alpha=0.2, shuffle=True, n_runs=30, rng=0),
    }
    return {
        **{k: [t.statistic, t.pvalue, t.method, t.rejection_level, t.rejected, t.is_bound] for k, t in tests.items()},
        **{name: getattr(mv, name)(QUINE) for name in measures},
        **{name: getattr(mv.examples, name)(5, rng=0).to_numpy(float).sum(1).tolist() for name in generators},
        **{name: study[["rate", "low", "high"]].to_numpy().tolist() for name, study in studies.items()},
        "alpha_path": [[stage.alpha_range, len(stage.findings)] for stage in full.alpha_path()],
        "strengths": full.strengths().to_dict("split"),
        "near_misses": [miss.variables for miss in full.near_misses()],
        "stability": full.stability(n_subsamples=20, rng=0).stability.tolist(),
    }


def answer(result):
    """What is pinned of `given`, Direct, `target`, `time` and `subject`: the findings, and not their p-values."""
    return {
        "variables": result.variables,
        "n_samples": result.n_samples,
        "findings": sorted([f.variables, f.kind, f.direction] for f in result.findings),
        "explained": sorted([row.variables, row.given] for row in result.explained().itertuples()),
    }


def textbook_tables():
    a, b, c, d, e = normal(5, 400)
    subjects = np.arange(400) // 10
    return {
        "chain": pd.DataFrame({"a": a, "b": a + b, "c": a + b + c}),
        "product": pd.DataFrame({"a": a, "b": b, "y": a * b + c / 2}),
        "sum": pd.DataFrame({"a": a, "b": b, "y": a + b + c}),
        "walks": pd.DataFrame({"day": range(400), "a": a.cumsum(), "b": b.cumsum(), "with_a": (a + c).cumsum()}),
        "visits": pd.DataFrame({"id": subjects, "a": 3 * d[subjects] + a, "b": 3 * e[subjects] + b}),
    }


def answers():
    tables, bills = textbook_tables(), PENGUINS[["species", "bill_length_mm", "bill_depth_mm"]]
    strict = {"structure": "full", "alpha": 0.001}
    calls = {
        "bills, given species": (bills, {"given": "species"}),
        "admissions, given Dept": (mv.examples.admissions(), {"counts": "Freq", "given": "Dept"}),
        "chain, given its middle": (tables["chain"], {"given": ["b"], **strict}),
        "chain, direct": (tables["chain"], {"structure": "direct", "alpha": 0.001}),
        "product": (tables["product"], {"target": "y", **strict}),
        "sum": (tables["sum"], {"target": "y", **strict}),
        "walks, by day": (tables["walks"], {"time": "day", **strict}),
        "walks, in order": (tables["walks"].drop(columns="day"), {"time": True, **strict}),
        "visits": (tables["visits"], {"subject": "id", **strict}),
    }
    tests = {
        "test of bills, given species": mv.independence_test(bills, given="species"),
        "test of a chain, given its middle": mv.independence_test(tables["chain"], given="b", alpha=0.001),
        "test of walks": mv.independence_test(tables["walks"], time="day", kind=2),
    }
    return {
        **{name: answer(mv.detect(data, **options)) for name, (data, options) in calls.items()},
        **{name: [test.rejected, test.method, test.kind] for name, test in tests.items()},
    }


def textbook_sources():
    """As `sources`, for the options of `answers`."""
    chain, product, _, walks, visits = textbook_tables().values()
    explorers = [
        mv.explore(chain, given="b", alpha=0.001, min_strength=0.1),
        mv.explore(chain, structure="direct", alpha=0.001, picture="matrix"),
        mv.explore(product, structure="full", target="y", alpha=0.001),
        mv.explore(walks, time="day", alpha=0.001, missing="pairwise", missing_values=[-99]),
        mv.explore(visits, subject="id", alpha=0.001),
    ]
    return [[explorer.to_code(), answer(explorer.result)] for explorer in explorers]


def sources():
    """What `to_code` writes, with what running it gives."""
    quine = QUINE
    chosen = mv.explore(quine, structure="full", alpha=0.015, labels="pvalue", graph_layout="circles")
    chosen.selection = ("Sex", "Age", "Days")
    explorers = [
        mv.explore(quine),
        chosen,
        mv.explore(quine, method="permutation", n_resamples=199, adjust="bh", scope="search", max_order=3, rng=5),
        mv.explore(quine, method="consistent", c=0.5, beta=0.4, standardize=False, exact=True, missing="raise"),
        mv.explore(quine, groups={"g": ["Sex", "Lrn"]}, kinds={"Age": "nominal"}, exclude=["Eth"]),
        mv.explore(quine, psi={"Days": mv.psi.bounded(0.1)}, transform={"Age": "copula"}, rng=3),
    ]
    return [[explorer.to_code(), state(explorer)] for explorer in explorers]


def state(explorer):
    selection = explorer.selection and explorer.selection.parts
    return [searched(explorer.result), selection, explorer.labels, explorer.graph_layout]


def as_json(value):
    return json.loads(json.dumps(value))


if __name__ == "__main__":
    sections = (names, signatures, traits, columns, searches, numbers, sources, answers, textbook_sources)
    lines = []
    for section in sections:
        value = section()
        items = value.items() if isinstance(value, dict) else enumerate(value)
        rows = ",\n".join(f"  {json.dumps(str(k))}: {json.dumps(v, ensure_ascii=False)}" for k, v in items)
        lines.append(f'"{section.__name__}": {{\n{rows}\n}}')
    print("{" + ",\n".join(lines) + "}")
