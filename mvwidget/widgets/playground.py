"""The classroom playground: the true and the detected graph, side by side, draw after draw.

A finding is a tuple of variables, or of clusters of them, that depend on each other. Its order is their number, and its
`Parts` are their positions in the table. A round has the findings of one batch of tests, and a record is the frozen
result of one search. A trait is an attribute of a widget that can be observed, and kept in step with the browser.
"""

from collections.abc import Callable
from typing import NamedTuple

import ipywidgets as ui
import pandas as pd
import traitlets as t

from .. import examples
from .._checks import check_choice, check_count, check_number, generator
from .._steps import finish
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
from .playground_html import Tally, about_html, correlations_html, rows_html, score_html
from .screen import Screen


class _Example(NamedTuple):
    generate: Callable[..., pd.DataFrame]
    #: The highest order that a search needs to find the truth: with the structure "clustered", and with any other.
    clustered_order: int
    full_order: int
    #: One line that says what it is.
    about: str


_EXAMPLES = {
    "coins": _Example(
        examples.coins, 3, 3, "X1 and X2 are coin tosses, and X3 is 1 if they differ. Any two are independent."
    ),
    "tetrahedron": _Example(
        examples.tetrahedron,
        3,
        3,
        "A die has a red, a green, a blue and a three-coloured side. X1, X2 and X3 say which colours land face down.",
    ),
    "four coins": _Example(
        lambda n, rng: examples.coins(n, 4, rng=rng),
        5,
        5,
        "X1 to X4 are coin tosses, and X5 is 1 if an odd number show heads. Any four are independent.",
    ),
    "dependogram": _Example(
        examples.dependogram, 5, 5, "Five normal variables: X1 has the sign of X2 times X3, and X4 and X5 correlate."
    ),
    "star": _Example(
        examples.star, 3, 3, "X1 and X2 are coin tosses, and X3 is 1 if they differ. X4 to X9 copy those three twice."
    ),
    "iterated": _Example(
        examples.iterated,
        6,
        10,
        "Ten coin tosses. X11, X12 and X13 are 1 if the first two, five and nine have an odd number of heads.",
    ),
    "ring": _Example(
        examples.ring, 4, 10, "Five sets of four coins, in a ring. Any three coins of a set tell you the fourth."
    ),
    "several": _Example(
        examples.several, 5, 5, "Seven separate groups of dependent coins, and one variable, X26, that stands alone."
    ),
    "chain": _Example(examples.chain, 2, 2, "X1 acts on X2, X2 on X3, and X3 on X4. So even X1 and X4 correlate."),
    "common cause": _Example(
        examples.common_cause, 2, 2, "X1 acts on X2, X3 and X4. Those three correlate, though none acts on another."
    ),
}
#: An example with more variables gets larger pictures, so that their names can be read.
_MOST_IN_SMALL_CARDS = 9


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


def _card(heading: str, content: ui.Widget, sort: str) -> ui.VBox:
    """Put a heading over a widget. The style sheet gives the card its width by its `sort`."""
    layout = ui.Layout(min_width="0", overflow="hidden")
    card = ui.VBox([ui.HTML(f'<div class="mvw-play-heading">{heading}</div>'), content], layout=layout)
    card.add_class(f"mvw-play-{sort}")
    return card


class Playground(ui.VBox):  # type: ignore[misc]
    """The classroom widget that `~mvwidget.playground` returns.

    Its controls are ordinary Jupyter widgets, so you can assign to the ``value`` of each. That starts a new tally.

    Attributes
    ----------
    example : ipywidgets.Dropdown
        The example that is drawn.
    n_samples : ipywidgets.IntSlider
        The number of rows in each sample.
    noise : ipywidgets.FloatSlider
        The standard deviation of the noise that is added to every variable.
    structure : ipywidgets.Dropdown
        The structure to search for. Changing it searches the same sample again.
    alpha : ipywidgets.Dropdown
        The significance level. Changing it searches the same sample again.
    shuffle : ipywidgets.Checkbox
        Whether each column is shuffled, which makes every finding a false one.
    data : pandas.DataFrame
        The latest sample.
    result : Structure
        The result of its search.
    tally : Tally
        The counts since a control was last changed. ``tally.draws`` is the number of samples, ``tally.exact`` counts
        those whose findings were just the true ones, and ``tally.with_false`` those with a false finding.

    Examples
    --------
    >>> import mvwidget as mv
    >>> lesson = mv.playground(rng=0)
    >>> lesson.n_samples.value = 30
    >>> lesson.result.n_samples
    30
    """

    def __init__(self, example: str, n_samples: int, noise: float, rng: Seed) -> None:
        self._rng = generator(rng)
        # Both graphs share one layout, which is kept as long as the example and the structure stay the same.
        self._drawing = Drawing(())
        self._drawn_for = ("", "")
        style = {"description_width": "initial"}
        on_release = {"continuous_update": False, "style": style}
        self.example = ui.Dropdown(options=list(_EXAMPLES), value=example, description="Example", style=style)
        self.n_samples = ui.IntSlider(
            n_samples, min=min(10, n_samples), max=max(300, n_samples), step=10, description="Rows", **on_release
        )
        self.noise = ui.FloatSlider(noise, min=0, max=max(1, noise), step=0.05, description="Noise", **on_release)
        self.alpha = ui.Dropdown(options=[0.001, 0.01, 0.05, 0.1, 0.2], value=0.05, description="Level α", style=style)
        self.structure = ui.Dropdown(options=list(STRUCTURES), description="Structure", style=style)
        self.shuffle = ui.Checkbox(description="Shuffle the columns", indent=False)
        self._shows_rows = ui.Checkbox(description="Show the first rows", indent=False, layout={"width": "auto"})
        self._shows_rows.observe(self._show_rows, "value")
        once = ui.Button(description="Draw again", button_style="primary")
        many = ui.Button(description="Draw 20")
        once.on_click(lambda _: self.draw())
        many.on_click(lambda _: self.draw(20))
        controls = [self.example, self.n_samples, self.noise, self.structure, self.alpha, self.shuffle]
        for control in controls:
            control.observe(self._restart, "value")

        self._truth, self._detected = _Picture(), _Picture()
        self._matrix, self._score, self._rows = ui.HTML(), ui.HTML(), ui.HTML()
        self._about = ui.HTML(layout={"flex": "1 1 400px"})
        self._score.layout.flex = "1 1 400px"
        cards = [
            _card("The truth", self._truth, "graph"),
            _card("Detected", self._detected, "graph"),
            _card("Correlations", self._matrix, "correlations"),
        ]
        wrap = {"flex_flow": "row wrap", "align_items": "center"}
        rows = [
            ui.Box(controls, layout=wrap),
            ui.Box([self._about, self._shows_rows], layout=wrap),
            self._rows,
            ui.Box([once, many, self._score], layout=wrap),
            ui.Box(cards, layout={"flex_flow": "row wrap"}),
        ]
        super().__init__(rows)
        self.add_class("mvw-play")
        self._restart()

    def _restart(self, change: t.Bunch | None = None) -> None:
        """Start a new tally after a control has changed.

        A change of the structure or of α searches the same sample again, so that the two can be compared.
        """
        if change is None or change.owner not in (self.structure, self.alpha):
            self._draw_sample()
        self.tally = Tally()
        self._show(*self._search())

    def draw(self, times: int = 1) -> None:
        """Draw new samples, add them to the tally, and show the last one.

        Parameters
        ----------
        times : int, default 1
            The number of samples to draw.

        Examples
        --------
        >>> import mvwidget as mv
        >>> lesson = mv.playground(rng=0)  # It opens with one sample.
        >>> lesson.draw(2)
        >>> lesson.tally.draws
        3
        """
        for _ in range(check_count("times", times, 1)):
            self._draw_sample()
            found, truth = self._search()
        self._show(found, truth)

    def _draw_sample(self) -> None:
        """Draw `_sample`, which knows its truth, and make `data` from it by adding noise and perhaps shuffling."""
        self._sample = _EXAMPLES[self.example.value].generate(self.n_samples.value, rng=self._rng)
        values = self._sample.to_numpy(float) + self.noise.value * self._rng.standard_normal(self._sample.shape)
        if self.shuffle.value:
            values = self._rng.permuted(values, axis=0)
        self.data = pd.DataFrame(values, columns=self._sample.columns)

    def _search(self) -> tuple[list[Round], _Truth]:
        """Search the sample, and tally the outcome. Return the findings, and the truth before any shuffle."""
        structure, alpha, shuffled = self.structure.value, self.alpha.value, self.shuffle.value
        example = _EXAMPLES[self.example.value]
        max_order = example.clustered_order if structure == "clustered" else example.full_order
        settings = SearchOptions(structure, alpha=alpha, max_order=max_order)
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
        self._score.value = score_html(self.tally, shuffled, truth.n_indirect, truth.remark)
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
        """Draw the true graph, the detected graph and the correlations of the latest sample."""
        choice = (self.example.value, self.structure.value)
        if choice != self._drawn_for:
            self._drawing = Drawing(self.result.variables)
            self._drawn_for = choice
            # The first scene of a drawing decides its layout, so both graphs take that of the truth.
            self._scene(unshuffled_truth.rounds, hits=set(), otherwise="")
        true = [] if self.shuffle.value else unshuffled_truth.rounds
        self._truth.show(self._scene(true, hits=_flat(found), otherwise="miss"))
        self._detected.show(self._scene(found, hits=_flat(true), otherwise="false"))
        self._matrix.value = correlations_html(self.data)
        self._about.value = about_html(_EXAMPLES[self.example.value].about, self.noise.value, self.shuffle.value)
        self._show_rows()
        if len(self.data.columns) > _MOST_IN_SMALL_CARDS:
            self.add_class("mvw-play-large")
        else:
            self.remove_class("mvw-play-large")

    def _show_rows(self, _: t.Bunch | None = None) -> None:
        """Show the first rows of the latest sample if their box is ticked, and otherwise hide them."""
        self._rows.value = rows_html(self.data) if self._shows_rows.value else ""

    def _scene(self, rounds: list[Round], hits: set[Parts], otherwise: str) -> Scene:
        """Lay out a graph of findings. Those among `hits` are marked "hit", and the rest `otherwise`."""
        names = self.result.variables
        captions = {}
        for parts in _flat(rounds):
            verdict = "hit" if parts in hits else otherwise
            named_parts = tuple(tuple(names[i] for i in part) for part in parts)
            captions[parts] = Caption(title(named_parts), verdict, verdict=verdict)
        is_clustered = self.structure.value == "clustered"
        return self._drawing.scene(build(len(names), rounds, is_clustered), captions)

    def __repr__(self) -> str:
        return f"<Playground: {self.example.value}. Run the cell to draw samples.>"

    def close(self) -> None:
        """Close the playground and its parts.

        Examples
        --------
        >>> import mvwidget as mv
        >>> lesson = mv.playground(rng=0)
        >>> lesson.close()
        """
        parts = [*getattr(self, "children", ()), *_layout_and_style(self)]
        while parts:
            part = parts.pop()
            parts += [*getattr(part, "children", ()), *_layout_and_style(part)]
            part.close()
        super().close()


def _layout_and_style(widget: ui.Widget) -> list[ui.Widget]:
    """Return a widget's layout and style, which are widgets too and must be closed with it."""
    return [getattr(widget, name) for name in ("layout", "style") if widget.trait_has_value(name)]


def _flat(rounds: list[Round]) -> set[Parts]:
    """Return the findings of all the rounds as one set."""
    return {parts for findings in rounds for parts in findings}


def playground(example: str = "coins", *, n_samples: int = 100, noise: float = 0.0, rng: Seed = None) -> Playground:
    """Show a widget for a class, which draws samples with a known structure and searches each one.

    The true graph stands beside the detected one, and a tally counts how often the search is right.

    Parameters
    ----------
    example : str, default "coins"
        The example to begin with: "coins", "tetrahedron", "four coins", "dependogram", "star", "iterated", "ring",
        "several", "chain" or "common cause". See `mvwidget.examples`.
    n_samples : int, default 100
        The number of rows in each sample, at least 4.
    noise : float, default 0.0
        The standard deviation of the normal noise that is added to every variable.
    rng : int or numpy.random.Generator, optional
        A seed or a generator, for the same samples each time.

    Returns
    -------
    Playground
        The widget. `.Playground` lists its controls and its attributes.

    Examples
    --------
    >>> import mvwidget as mv
    >>> lesson = mv.playground("coins", n_samples=50, rng=0)
    >>> lesson.data.shape
    (50, 3)
    """
    check_choice("example", example, list(_EXAMPLES))
    return Playground(example, check_count("n_samples", n_samples, 4), check_number("noise", noise, 0, ends="[)"), rng)
