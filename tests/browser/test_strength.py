"""The strength slider, the matrix, the focus and the summary, in real JupyterLab and in the handout."""

import numpy as np
import pytest
from playwright.sync_api import expect

import mvwidget as mv
from tests.browser.hosts import drawn, eventually, expect_drawn

PENGUINS = mv.examples.penguins()
EXPLORE = "w = mv.explore(mv.examples.penguins(), {})\nw"


def partners_of(name):
    findings = sorted((f for f in mv.detect(PENGUINS).findings if name in f.variables), key=lambda f: -f.strength)
    return [other for finding in findings for other in finding.variables if other != name]


@pytest.mark.parametrize("picture", ["Graph", "Matrix"])
def test_the_strength_slider_draws_what_detect_finds(lab, picture):
    widget = lab.run(EXPLORE.format("structure='full', max_order=2"))
    widget.get_by_role("radio", name=picture).check()
    slider = widget.get_by_role("slider", name="Minimum strength")
    for value in (0.75, 0.3, 0.62):
        slider.fill(str(value))
        expect_drawn(widget, mv.detect(PENGUINS, structure="full", max_order=2, min_strength=value))
    slider.press("ArrowRight")
    eventually(lambda: lab.ask("[w.min_strength, w.picture in ('auto', 'matrix')]"), [0.67, True])
    lab.ask("w.min_strength = 0.8\n0")
    expect(slider).to_have_value("0.8")
    expect_drawn(widget, mv.detect(PENGUINS, structure="full", max_order=2, min_strength=0.8))


def use_the_matrix_by_keyboard(widget, press):
    first, second = mv.detect(PENGUINS).strengths().index[:2]
    cells = widget.get_by_role("application", name="Matrix of strengths")
    cells.focus()
    for key in ("Shift+ArrowUp", "Shift+ArrowLeft", "Enter"):
        press(key)
    expect(widget.locator(".mvw-partner .mvw-name")).to_have_text(partners_of(first))
    expect(widget.locator(".mvw-partner .mvw-thumbnail").first).to_be_visible()
    press("ArrowDown")
    expect(widget.locator(".mvw-tip")).to_contain_text(f"strength {mv.detect(PENGUINS).strengths().iloc[1, 0]:.2f}")
    press("Enter")
    title = widget.locator(".mvw-evidence h3")
    eventually(lambda: set(title.inner_text().split(" × ")), {first, second})
    expect(title).to_be_visible()
    for _ in range(2):
        expect(widget.locator(".mvw-outline-row")).to_have_count(1)
        press("Escape")
        expect(widget.locator(".mvw-outline-cell")).to_have_count(0)
    expect(widget.locator(".mvw-partner")).to_have_count(0)
    assert widget.evaluate("root => root.scrollWidth <= root.clientWidth")
    assert widget.locator(".mvw-matrix-scroll").evaluate("e => e.scrollWidth <= e.clientWidth")


@pytest.mark.parametrize(("scheme", "width"), [("dark", 480), ("light", 1000)])
def test_the_matrix_and_the_focus_work_by_keyboard(lab, scheme, width):
    lab.page.emulate_media(color_scheme=scheme)
    lab.page.wait_for_selector(f"body[data-jp-theme-light={str(scheme == 'light').lower()}]", state="attached")
    widget = lab.run(EXPLORE.format("picture='matrix'"))
    widget.evaluate("(e, width) => { e.style.width = width + 'px'; }", width)
    use_the_matrix_by_keyboard(widget, lab.page.keyboard.press)


@pytest.mark.parametrize(("scheme", "width"), [("dark", 1000), ("light", 480)])
def test_the_handout_is_a_report_whose_matrix_and_focus_work(page, tmp_path, scheme, width):
    mv.detect(PENGUINS).save(tmp_path / "report.html", include_data=True)
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 900})
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_have_text("Dependence among flipper_length_mm, body_mass_g and 6 other variables")
    expect(page.locator("h2:visible")).to_have_text(["Advice", "Graph", "Summary", "Matrix", "Findings", "Method"])
    expect(page.get_by_role("table", name="Findings").locator("tbody tr")).to_have_count(19)
    expect(page.get_by_role("region", name="Method")).to_contain_text("Böttcher, B. (2020)")
    use_the_matrix_by_keyboard(page.locator(".mvw"), page.keyboard.press)


def test_a_focus_in_a_dense_graph_shows_all_of_a_variables_lines(lab):
    widget = lab.run("w = mv.explore(mv.examples.equicorrelated(100, 12, rho=0.8, rng=0), picture='graph')\nw")
    expect(widget.locator("[data-finding]")).to_have_count(24)
    widget.locator("[data-variable=X7]").press("Enter")
    expect(widget.locator("[data-finding]:not(.mvw-dim)")).to_have_count(11)
    expect(widget.locator(".mvw-partner")).to_have_count(11)
    assert lab.ask("w.focused") == "X7"


def test_a_click_survives_an_update_between_press_and_release(lab):
    widget = lab.run(EXPLORE.format(""))
    widget.locator("[data-variable=bill_depth_mm]").click()
    widget.locator(".mvw-partner", has_text="species").hover()
    lab.page.mouse.down()
    lab.ask("w.alpha = 0.04\n0")
    expect(widget.locator(".mvw-status")).not_to_contain_text("9.8%")
    lab.page.mouse.up()
    eventually(lambda: lab.ask("str(w.selection)"), "species × bill_depth_mm", seconds=10)
    expect(widget.locator(".mvw-partner", has_text="species")).to_have_attribute("aria-pressed", "true")


def test_a_pair_is_split_by_a_third_variable_and_tests_are_filtered(lab):
    widget = lab.run(EXPLORE.format(""))
    widget.locator("[data-variable=bill_depth_mm]").click()
    widget.locator(".mvw-partner", has_text="bill_length_mm").click()
    expect(widget.locator(".mvw-facts")).to_contain_text("falling")
    expect(widget.locator(".mvw-facts")).to_contain_text("95% interval")
    widget.get_by_label("Split by").select_option("species")
    expect(widget.locator(".mvw-held")).to_contain_text("rising")
    expect(widget.locator(".mvw-chart polyline")).to_have_count(3)
    widget.get_by_role("button", name="See all three together").click()
    expect(widget.locator(".mvw-warning")).to_contain_text("The search skipped it")
    before = widget.locator(".mvw-side").bounding_box()["width"]
    widget.get_by_role("button", name="Widen the panel").click()
    assert widget.locator(".mvw-side").bounding_box()["width"] > 1.4 * before
    widget.get_by_role("tab", name="Tests").click()
    widget.get_by_label("Tests of", exact=True).select_option("sex")
    expect(widget.locator("tbody tr")).to_have_count(8)
    expect(widget.locator("tbody tr").first).to_contain_text("body_mass_g × sex0.40")


def test_names_with_a_shared_stem_are_told_apart_everywhere(lab):
    widget = lab.run(
        "stem = 'On a scale from one to five, how satisfied are you with the following part of your stay: '\n"
        "data = mv.examples.equicorrelated(80, 6, rho=0.7, rng=0)\n"
        "mv.explore(data.set_axis([stem + part for part in 'bed bath bar pool spa gym'.split()], axis=1))"
    )
    expect(widget.locator("[data-name]")).to_have_count(6)
    widget.get_by_role("tab", name="Tests").click()
    expect(widget.locator("tbody tr")).to_have_count(15)
    for texts in (
        widget.locator("[data-name]"),
        widget.locator("tbody .mvw-name"),
        widget.locator(".mvw-chart-x, .mvw-chart-y"),
    ):
        assert len(set(texts.all_text_contents())) == texts.count()
        assert texts.evaluate_all("all => all.every(e => e.scrollWidth <= e.clientWidth + 1)")


@pytest.mark.slow
def test_a_linked_matrix_of_1000_columns_draws_and_selects(lab):
    widget = lab.run(
        "rng = np.random.default_rng(0)\n"
        "data = np.repeat(rng.integers(2, size=(40, 10)), 100, axis=1)\n"
        "w = mv.explore(data, structure='full', max_order=2, method='conservative')\nmv.MatrixView(w)"
    )
    cells = widget.locator(".mvw-cells")
    expect(cells).to_be_visible(timeout=60_000)
    widget.get_by_role("button", name="Show all").click()
    opaque = "c => c.getContext('2d').getImageData(0, 0, 1000, 1000).data.filter((v, i) => i % 4 === 3 && v).length"
    eventually(lambda: cells.locator("canvas").evaluate(opaque), 10 * 100 * 99)
    cells.click(position={"x": 30, "y": 10})
    eventually(lambda: lab.ask("w.selection and round(w.selection.strength, 6)"), 1)
    widget.get_by_role("button", name="Name every column").click()
    assert np.array(widget.locator("[data-name]").evaluate_all("all => all.map(e => !e.hidden)")).all()


def test_a_click_on_the_ribbon_survives_a_new_ribbon_between_press_and_release(lab):
    widget = lab.run("w = mv.explore(mv.examples.quine(), structure='full', alpha=0.015, rng=0)\nw")
    expect(widget.locator(".mvw-stretch")).to_have_text(["1", "2", "3", "3"])
    widget.locator(".mvw-stretch").nth(1).hover()
    lab.page.mouse.down()
    lab.ask("w.min_strength = 0.99\n0")
    expect(widget.locator("[data-finding]")).to_have_count(0)
    lab.page.mouse.up()
    eventually(lambda: lab.ask("w.alpha < 0.015"), True, seconds=10)
    expect(widget.locator(".mvw-stretch").first).to_have_text("0")


def test_the_tabs_and_their_button_fit_the_narrowest_panel(lab):
    widget = lab.run("mv.explore(quine)")
    widget.evaluate("element => { element.style.width = '860px'; }")
    expect(widget.get_by_role("button", name="Widen the panel")).to_be_visible()
    assert widget.locator(".mvw-tab-bar").evaluate("bar => bar.scrollWidth <= bar.clientWidth")


def test_a_large_matrix_opens_on_an_excerpt_that_takes_in_the_focus(lab):
    widget = lab.run(
        "data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 30))).add_prefix('v')\n"
        "data['v20'] += data['v3']\ndata['v25'] -= data['v9']\n"
        "w = mv.explore(data, structure='full', max_order=2, alpha=0.001, picture='matrix')\nw"
    )
    names = widget.locator(".mvw-row-names [data-name]")
    expect(names).to_have_count(4)
    expect(widget.locator(".mvw-matrix-note")).to_have_text("The 4 of 30 variables that have a link.")
    assert drawn(widget) == [("v3", "v20"), ("v9", "v25")]
    lab.ask("w.focused = 'v0'\n0")
    expect(names).to_have_count(5)
    widget.get_by_role("button", name="Show all", exact=True).press("Enter")
    expect(names).to_have_count(30)
    assert drawn(widget) == [("v3", "v20"), ("v9", "v25")]
