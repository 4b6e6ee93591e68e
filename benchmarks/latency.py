"""From slider to redrawn graph, and from Stop to stopped, in real JupyterLab: python -m benchmarks.latency

With another checkout's folder, it times the sliders and the first picture of ames in both, and counts their controls.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from playwright.sync_api import Locator, expect

from tests.browser.hosts import Lab, chromium, serving

from .common import hardware, table

TRIVIAL = '''import anywidget, traitlets
class Echo(anywidget.AnyWidget):
    _esm = """export default { render({ model, el }) {
        el.innerHTML = '<div class="mvw"><input type="range" min="-4" max="0" step="any">'
            + '<p class="mvw-footer"></p></div>';
        el.querySelector("input").oninput = (e) => { model.set("sent", e.target.valueAsNumber); model.save_changes(); };
        model.on("change:back", () => { el.querySelector("p").textContent = model.get("back"); });
    } }"""
    sent, back = traitlets.Float().tag(sync=True), traitlets.Float().tag(sync=True)
    @traitlets.observe("sent")
    def _answer(self, change):
        self.back = change.new
Echo()'''
WIDGETS = {
    "Quine": "mv.explore(quine, structure='full')",
    "Penguins": "mv.explore(mv.examples.penguins(), structure='full')",
    "300 × 30, as a matrix": "mv.explore(mv.examples.equicorrelated(300, 30, rho=0.5, rng=0))",
    "300 × 30, independent": "mv.explore(np.random.default_rng(0).normal(size=(300, 30)))",
    "300 × 30, in blocks": "mv.explore(mv.examples.block(300, 30, rng=0))",
}
LONG = {
    "Stop: order 3 of 2000 × 100": ("np.random.default_rng(0).normal(size=(2000, 100))", 2),
    "Stop: order 4 of 600 × 60": ("np.random.default_rng(0).normal(size=(600, 60))", 3),
}
# The watched text is drawn with the graph. Reading a size forces the layout.
TIMED = """async (root, [selector, value, watched]) => {
    const control = root.querySelector(selector), target = root.querySelector(watched), before = target.textContent;
    const changed = new Promise(done => new MutationObserver((_, observer) => {
        if (value === null ? !target.textContent.includes("Stopped") : target.textContent === before) return;
        observer.disconnect();
        done();
    }).observe(target, { childList: true, subtree: true }));
    const start = performance.now();
    if (value === null) control.click();
    else { control.value = value; control.dispatchEvent(new Event("input")); }
    await Promise.race([changed, new Promise((_, fail) => setTimeout(fail, 10000, new Error("No answer")))]);
    root.getBoundingClientRect();
    return performance.now() - start;
}"""
CONTROLS = """toolbar => [...toolbar.querySelectorAll("button, input, select, summary")]
    .filter(control => control.checkVisibility() && !control.closest(".mvw-ribbon")).length"""

SLIDERS = {
    # The footer holds the chance of any false finding, which changes with every level.
    "α": ("input[type=range]", [-3.0, -2.0, -1.5, -2.5, -0.9, -1.8], ".mvw-footer"),
    # Each of these strengths gives another number of findings, or another closest one.
    "strength": ("[aria-label='Minimum strength']", [0.9, 0.0, 0.8, 0.05, 1.0, 0.0], ".mvw-body"),
}


def slide(lab: Lab, widget: Locator, slider: str = "α") -> list[float]:
    widget.scroll_into_view_if_needed()
    times, (selector, values, watched) = [], SLIDERS[slider]
    for value in np.tile(values, 3):
        times.append(widget.evaluate(TIMED, [selector, value, watched]))
        lab.page.wait_for_timeout(50)
    return times


def settled(lab: Lab, code: str) -> Locator:
    """Show a widget, as `w`, and wait until its ribbon is complete."""
    widget = lab.run(f"w = {code}\nw")
    while lab.ask("w._activity['pending']"):
        lab.page.wait_for_timeout(500)
    return widget


def sliders_of(name: str) -> list[str]:
    return list(SLIDERS)[: 1 if "independent" in name else 2]


def in_turns(lab: Lab, widgets: list[Locator], slider: str) -> list[np.ndarray]:
    """Time one slider of each widget, in turns, after a round that warms them up."""
    rounds = [[slide(lab, widget, slider) for widget in widgets] for _ in range(4)]
    return [np.concatenate(times) for times in zip(*rounds[1:], strict=True)]


def rows(lab: Lab) -> Iterator[list[str]]:
    (times,) = in_turns(lab, [lab.run(TRIVIAL)], "α")
    yield ["A widget that only echoes", f"{np.median(times):.0f} ms", f"{np.quantile(times, 0.9):.0f} ms"]
    for name, code in WIDGETS.items():
        lab.clear()
        widget = settled(lab, code)
        for slider in sliders_of(name):
            (times,) = in_turns(lab, [widget], slider)
            yield [f"{name}: {slider}", f"{np.median(times):.0f} ms", f"{np.quantile(times, 0.9):.0f} ms"]
    for name, (data, order) in LONG.items():
        lab.clear()
        widget, times = lab.run(f"mv.explore({data}, structure='full', alpha=0.001, max_order={order})"), []
        widget.get_by_role("button", name="Search deeper").click()
        for wait in range(0, 1000, 100):
            expect(widget.get_by_role("button", name="Stop")).to_be_visible()
            lab.page.wait_for_timeout(wait)
            times.append(widget.evaluate(TIMED, [".mvw-progress button", None, ".mvw-progress"]))
            widget.get_by_role("button", name="Resume").click()
        yield [name, f"{np.median(times):.0f} ms", f"at most {max(times):.0f} ms"]


def beside(lab: Lab, folder: str) -> Iterator[list[str]]:
    """Rows that set this checkout beside another."""
    lab.ask(
        f"import sys\nsys.path.insert(0, {str(Path(__file__).parents[1])!r})\nfrom tests.tables import real\n"
        "from benchmarks.against import checkout\n"
        f"other, ames = checkout({str(Path(folder).resolve())!r}), real('modeldata/ames')\n0"
    )
    for name, code in WIDGETS.items():
        lab.clear()
        widgets = [settled(lab, code), settled(lab, code.replace("mv.explore", "other.explore"))]
        for slider in sliders_of(name):
            here, there = map(np.median, in_turns(lab, widgets, slider))
            yield [f"{name}: {slider}", f"{here:.0f} ms", f"{there:.0f} ms", f"{here / there:.2f}"]
    here, there = (widget.locator(".mvw-toolbar").evaluate(CONTROLS) for widget in widgets)
    yield ["controls in the toolbar", str(here), str(there), ""]
    yield ["first picture of ames", *first_picture(lab)]


def first_picture(lab: Lab) -> list[str]:
    """From running the cell to the first drawn finding. Each checkout has shown a widget before."""
    times: dict[str, list[float]] = {"mv": [], "other": []}
    for package, table_name in product(times, ["quine", "ames", "ames", "ames"]):
        lab.clear()
        start = time.perf_counter()
        lab.run(f"w = {package}.explore({table_name})\nw").locator("[data-finding]").first.wait_for(state="attached")
        times[package].append(time.perf_counter() - start)
        lab.ask("w.close()\n0")
    here, there = (np.median(own[1:]) for own in times.values())
    return [f"{here:.2f} s", f"{there:.2f} s", f"{here / there:.2f}"]


if __name__ == "__main__":
    print(hardware(), end="\n\n")
    with (
        tempfile.TemporaryDirectory() as home,
        serving("lab", Path(home)) as server,
        chromium() as browser,
        Lab.opened(browser, server) as lab,
    ):
        if sys.argv[1:]:
            table(["", "here", "there", "ratio"], beside(lab, sys.argv[1]))
        else:
            table(["", "median", "90th percentile"], rows(lab))
