"""The classroom playground: the true and the detected graph, side by side, draw after draw."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import ipywidgets as ui
import numpy as np
import pandas as pd
import traitlets as t

from .. import examples
from .._checks import check_choice, check_count, check_number, generator
from .._steps import finish
from .._text import counted
from .._types import Seed
from ..data.prepare import prepare
from ..examples.truths import Round, true_rounds
from ..result import Structure
from ..search.analysis import Analysis
from ..search.finding import Parts, title
from ..search.options import STRUCTURES, SearchOptions
from ..search.searches import search
from ..views.drawing import Caption, Drawing, Scene
from ..views.graph import build
from .base import View
from .controller import Controller
from .screen import Screen

#: Each example's generator, and the highest order that its truth needs, clustered and full.
_EXAMPLES: dict[str, tuple[Callable[..., pd.DataFrame], int, int]] = {
    "coins": (examples.coins, 3, 3),
    "tetrahedron": (examples.tetrahedron, 3, 3),
    "four coins": (lambda n, rng: examples.coins(n, 4, rng=rng), 5, 5),
    "dependogram": (examples.dependogram, 5, 5),
    "star": (examples.star, 3, 3),
    "iterated": (examples.iterated, 6, 10),
    "ring": (examples.ring, 4, 10),
    "several": (examples.several, 5, 5),
    "chain": (examples.chain, 2, 2),
    "common cause": (examples.common_cause, 2, 2),
}


@dataclass
class Tally:
    draws: int = 0
    exact: int = 0
    with_false: int = 0
    #: The sum of the searches' own chances of a false finding.
    expected: float = 0.0
    batches: int = 0


class _Truth(NamedTuple):
    """What a search that never errs would find in a sample."""

    rounds: list[Round]
    #: Why the truth is not what the example's name suggests, or "".
    remark: str = ""
    #: For the structure "direct": the number of dependent pairs that other variables explain.
    n_indirect: int = 0


class _Picture(View):
    """A graph that is handed its scene."""

    def __init__(self) -> None:
        super().__init__(Screen(Controller(), (), {}), _component="picture", layout=ui.Layout(width="100%"))

    def show(self, scene: Scene) -> None:
        self._scene = scene


def _card(heading: str, content: ui.Widget, basis: int) -> ui.VBox:
    layout = ui.Layout(flex=f"{basis} 1 {basis}px", min_width="0", overflow="hidden")
    return ui.VBox([ui.HTML(f'<div class="mvw-play-heading">{heading}</div>'), content], layout=layout)


class Playground(ui.VBox):  # type: ignore[misc]
    """The widget that `playground` returns. `data` and `result` are those of the latest draw."""

    def __init__(self, example: str, n_samples: int, noise: float, rng: Seed) -> None:
        self._rng, self._drawing, self._drawn_for = generator(rng), Drawing(()), ("", "")
        style = {"description_width": "initial"}
        slow = {"continuous_update": False, "style": style}
        self.example = ui.Dropdown(options=list(_EXAMPLES), value=example, description="Example", style=style)
        self.n_samples = ui.IntSlider(
            n_samples, min(10, n_samples), max(300, n_samples), 10, description="Rows", **slow
        )
        self.noise = ui.FloatSlider(noise, min=0, max=max(1, noise), step=0.05, description="Noise", **slow)
        self.alpha = ui.Dropdown(options=[0.001, 0.01, 0.05, 0.1, 0.2], value=0.05, description="Level α", style=style)
        self.structure = ui.Dropdown(options=list(STRUCTURES), description="Structure", style=style)
        self.shuffle = ui.Checkbox(description="Shuffle the columns", indent=False)
        once, many = (
            ui.Button(description="Draw again", button_style="primary"),
            ui.Button(description="Draw 20"),
        )
        once.on_click(lambda _: self.draw())
        many.on_click(lambda _: self.draw(20))
        controls = [self.example, self.n_samples, self.noise, self.structure, self.alpha, self.shuffle]
        for control in controls:
            control.observe(self._restart, "value")
        self._truth, self._detected, self._matrix, self._score = _Picture(), _Picture(), ui.HTML(), ui.HTML()
        self._score.layout.flex = "1 1 400px"
        cards = [
            _card("The truth", self._truth, 300),
            _card("Detected", self._detected, 300),
            _card("Correlations", self._matrix, 190),
        ]
        wrap = {"flex_flow": "row wrap", "align_items": "center"}
        rows = [
            ui.Box(controls, layout=wrap),
            ui.Box([once, many, self._score], layout=wrap),
            ui.Box(cards, layout={"flex_flow": "row wrap"}),
        ]
        super().__init__(rows)
        self.add_class("mvw-play")
        self._restart()

    def _restart(self, change: t.Bunch | None = None) -> None:
        """Another structure or α searches the same sample, so that the two can be compared."""
        if change is None or change.owner not in (self.structure, self.alpha):
            self._draw_sample()
        self.tally = Tally()
        self._show(*self._search())

    def draw(self, times: int = 1) -> None:
        """Draw new samples, add them to the `tally`, and show the last."""
        for _ in range(check_count("times", times, 1)):
            self._draw_sample()
            found, truth = self._search()
        self._show(found, truth)

    def _draw_sample(self) -> None:
        self._sample = _EXAMPLES[self.example.value][0](self.n_samples.value, rng=self._rng)
        values = self._sample.to_numpy(float) + self.noise.value * self._rng.standard_normal(self._sample.shape)
        self.data = pd.DataFrame(
            self._rng.permuted(values, axis=0) if self.shuffle.value else values, columns=self._sample.columns
        )

    def _search(self) -> tuple[list[Round], _Truth]:
        """Search the sample and add the outcome to the tally. Return the findings, and the truth before any shuffle."""
        structure, alpha, shuffled = self.structure.value, self.alpha.value, self.shuffle.value
        orders = _EXAMPLES[self.example.value][1:]
        settings = SearchOptions(structure, alpha=alpha, max_order=orders[0 if structure == "clustered" else 1])
        record = finish(search(Analysis(prepare(self.data, screen=False)), settings))
        self.result = Structure(record)
        unshuffled_truth = self._work_out_truth()
        truth = _Truth([]) if shuffled else unshuffled_truth
        found, true = _flat(record.rounds), _flat(truth.rounds)
        self.tally.draws += 1
        if found == true:
            self.tally.exact += 1
        if found - true:
            self.tally.with_false += 1
        # A false finding comes from the search's own tests, or from an indirect pair that is not removed.
        self.tally.expected += 1 - (1 - self.result.error_probability) * (1 - alpha) ** truth.n_indirect
        self.tally.batches += len(record.batches)
        self._score.value = _score(self.tally, shuffled, truth.n_indirect, truth.remark)
        return record.rounds, unshuffled_truth

    def _work_out_truth(self) -> _Truth:
        """Return the truth of the latest sample, before any shuffle, for the chosen structure."""
        if self.structure.value != "direct":
            return _Truth(true_rounds(self._sample, self.structure.value))
        full = true_rounds(self._sample, "full")
        try:
            direct = true_rounds(self._sample, "direct")
        except ValueError:
            return _Truth(full, "Copies can explain each other, so the truth shown is Full's.")
        if self.noise.value and direct != full:
            remark = "A noisy reading of a variable explains a link only in part, so all pairs are truly direct."
            return _Truth(full, remark)
        n_indirect = len(_flat(full) - _flat(direct)) if direct else 0
        return _Truth(direct, n_indirect=n_indirect)

    def _show(self, found: list[Round], unshuffled_truth: _Truth) -> None:
        names, clustered = self.result.variables, self.structure.value == "clustered"
        true = [] if self.shuffle.value else unshuffled_truth.rounds
        ours, truths = _flat(found), _flat(true)

        def scene(rounds: list[Round], others: set[Parts], otherwise: str) -> Scene:
            verdicts = {parts: "hit" if parts in others else otherwise for parts in _flat(rounds)}
            captions = {
                parts: Caption(title(tuple(tuple(names[i] for i in part) for part in parts)), verdict, verdict=verdict)
                for parts, verdict in verdicts.items()
            }
            return self._drawing.scene(build(len(names), rounds, clustered), captions)

        if self._drawn_for != (self.example.value, self.structure.value):
            self._drawing, self._drawn_for = Drawing(names), (self.example.value, self.structure.value)
            scene(unshuffled_truth.rounds, set(), "")  # both graphs take the truth's layout
        self._truth.show(scene(true, ours, "miss"))
        self._detected.show(scene(found, truths, "false"))
        self._matrix.value = _correlations(self.data)

    def __repr__(self) -> str:
        return f"<Playground: {self.example.value}. Run the cell to draw samples.>"

    def close(self) -> None:
        """Close the playground and its parts."""
        parts = [*getattr(self, "children", ()), *_trimmings(self)]
        while parts:
            part = parts.pop()
            parts += [*getattr(part, "children", ()), *_trimmings(part)]
            part.close()
        super().close()


def _trimmings(widget: ui.Widget) -> list[ui.Widget]:
    """Its layout and style, which are widgets too."""
    return [getattr(widget, name) for name in ("layout", "style") if widget.trait_has_value(name)]


def _flat(rounds: list[Round]) -> set[Parts]:
    return {parts for findings in rounds for parts in findings}


def _score(tally: Tally, shuffled: bool, n_indirect: int, remark: str) -> str:
    def share(count: float) -> str:
        return f"{count / tally.draws:.0%}"

    text = f"a false finding in <b>{tally.with_false}</b> ({share(tally.with_false)})"
    text = text if shuffled else f"exactly right in <b>{tally.exact}</b> ({share(tally.exact)}), {text}"
    batches = counted(round(tally.batches / tally.draws), "batch", "batches")
    also = f", and to the test that should remove each of {counted(n_indirect, 'indirect pair')}" * bool(n_indirect)
    why = f"A search runs about {batches} of tests, and α applies to each{also}. That predicts"
    why += (
        f" {share(tally.expected)}."
        if shuffled
        else f" up to {share(tally.expected)}, and more where a real dependence is missed. {remark}"
    )
    return (
        f'<div class="mvw-play-tally" role="status"><b>{counted(tally.draws, "draw")}</b>: {text}'
        f'<div class="mvw-play-why">{why}</div></div>'
    )


def _correlations(data: pd.DataFrame) -> str:
    matrix, small = data.corr().fillna(0).to_numpy(), data.shape[1] <= 5

    def cell(value: float) -> str:
        shade = f"rgb({'43 127 192' if value > 0 else '207 90 0'} / {0.08 + 0.72 * abs(value):.2f})"
        text = f"{round(value, 1) + 0.0:.1f}".replace("-", "−")
        return f'<div style="background:{shade}" title="{value:.2f}">{text if small else ""}</div>'

    # Where there is little room, the columns are known by their numbers.
    names = [f"<b>{escape(name if len(matrix) < 10 else name.removeprefix('X'))}</b>" for name in data.columns]
    cells = [
        "<b></b>",
        *(name if len(names) < 16 or k % 5 == 4 else "<b></b>" for k, name in enumerate(names)),
        *("".join([*names[i : i + 1], *map(cell, row)]) for i, row in enumerate(matrix)),
    ]
    strongest = np.abs(matrix - np.diag(np.diag(matrix))).max()
    return (
        f'<div class="mvw-play-matrix" role="img" aria-label="Correlation matrix" '
        f'style="--mvw-size:{len(matrix) + 1}">'
        f'{"".join(cells)}</div><div class="mvw-play-caption">Largest |r| of any pair: {strongest:.2f}</div>'
    )


def playground(example: str = "coins", *, n_samples: int = 100, noise: float = 0.0, rng: Seed = None) -> Playground:
    """A classroom widget: draw samples with a known structure, and see what is detected.

    `example` is "coins", "tetrahedron", "four coins", "dependogram", "star", "iterated", "ring", "several",
    "chain" or "common cause". `noise` is the standard deviation of normal noise added to every variable.
    """
    check_choice("example", example, list(_EXAMPLES))
    return Playground(example, check_count("n_samples", n_samples, 4), check_number("noise", noise, 0, ends="[)"), rng)
