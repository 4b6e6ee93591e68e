"""Covariates, the Direct structure and a target, in real JupyterLab and in the handout."""

from playwright.sync_api import expect

import mvwidget as mv
from mvwidget.result import record_of
from mvwidget.views.scene import GraphOptions, scene_of
from tests.browser.hosts import drawn, eventually, expect_drawn

PENGUINS = mv.examples.penguins()


def expect_as_in_scene(widget, result):
    """With a target, the graph has its drivers in place of its findings."""
    scene = scene_of(record_of(result), GraphOptions())
    eventually(lambda: drawn(widget), sorted(tuple(line["variables"]) for line in scene["findings"]))


def test_an_explained_pair_has_no_line_but_stays_in_the_matrix_the_focus_and_the_tests(lab):
    widget = lab.run("w = mv.explore(mv.examples.penguins(), structure='full', max_order=2, picture='graph')\nw")
    widget.get_by_role("radio", name="Direct").check()
    expect_drawn(widget, mv.detect(PENGUINS, structure="direct", max_order=2))
    expect(widget.locator(".mvw-stroke").first).to_have_css("fill", "none")
    expect(widget.locator(".mvw-stroke").first).not_to_have_css("stroke", "none")
    widget.get_by_role("slider", name="Minimum strength").fill("0.3")
    expect_drawn(widget, mv.detect(PENGUINS, structure="direct", max_order=2, min_strength=0.3))
    widget.get_by_role("slider", name="Minimum strength").fill("0")
    expect_drawn(widget, result := mv.detect(PENGUINS, structure="direct", max_order=2))
    widget.get_by_role("radio", name="Matrix").check()
    expect(widget.locator(".mvw-cell-marks [data-explained][data-key]")).to_have_count(len(result.explained()))
    expect_drawn(widget, result)
    lab.ask("w.focused = 'island'\n0")
    widget.get_by_role("button", name="body_mass_g: strength").get_by_text("explained by species").click()
    expect(widget.locator(".mvw-evidence .mvw-badge")).to_have_text("explained")
    split = widget.get_by_role("combobox", name="Split by")
    expect(split).to_have_value("species")
    split.select_option("")
    expect(widget.locator(".mvw-held")).to_be_empty()
    widget.get_by_role("tab", name="Tests").click()
    expect(widget.locator(".mvw-table .mvw-remark", has_text="explained by")).to_have_count(len(result.explained()))


def test_a_focused_variable_becomes_the_target_and_its_drivers_and_interaction_have_evidence(lab):
    widget = lab.run(
        "w = mv.explore(mv.examples.titanic(), counts='Freq', structure='full')\nw.focused = 'Survived'\nw"
    )
    widget.get_by_role("button", name="Make target").click()
    result = mv.detect(mv.examples.titanic(), counts="Freq", structure="full", target="Survived")
    expect_as_in_scene(widget, result)
    drivers = widget.locator(".mvw-driver")
    expect(drivers).to_have_count(len(result.drivers()))
    drivers.filter(has_text="Female → Male").press("Enter")
    expect(widget.locator(".mvw-evidence .mvw-badge")).to_have_text("driver")
    expect(widget.locator(".mvw-evidence .mvw-band")).to_have_count(2)
    widget.get_by_role("tab", name="Summary").click()
    widget.locator(".mvw-focus").get_by_role("button", name="Class × Sex, on Survived").click()
    expect(widget.locator(".mvw-evidence .mvw-chart").first.locator("polyline")).to_have_count(2)
    widget.get_by_role("tab", name="Summary").click()
    widget.get_by_role("button", name="Clear target").click()
    expect(widget.locator("[data-kind=interaction]")).to_have_count(0)


def test_the_variables_panel_sets_roles(lab):
    widget = lab.run("w = mv.explore(mv.examples.penguins(), structure='full', max_order=2, picture='graph')\nw")
    widget.get_by_role("tab", name="Variables").click()
    for role, state in (("given", [["species"], None]), ("target", [None, "species"]), ("variable", [None, None])):
        widget.get_by_role("combobox", name="Role of species").select_option(role)
        eventually(lambda: lab.ask("[w.given, w.target]"), state)
        expect_as_in_scene(widget, mv.detect(PENGUINS, structure="full", max_order=2, given=state[0], target=state[1]))


def test_the_handout_of_a_direct_structure_has_all_three_positions(page, tmp_path):
    options = {"given": ["year"], "target": "sex", "max_order": 2}
    mv.detect(PENGUINS, structure="direct", **options).save(tmp_path / "report.html", include_data=True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("region", name="Method")).to_contain_text("Held fixed by regression: year.")
    expect(page.get_by_role("region", name="Summary")).to_contain_text("is explained by species")
    page.get_by_role("region", name="What drives sex").locator(".mvw-driver").first.click()
    expect(page.locator(".mvw-evidence .mvw-badge")).to_have_text("driver")
    for structure in ("Direct", "Full", "Clustered"):
        page.get_by_role("radio", name=structure).check()
        count = len(mv.detect(PENGUINS, structure=structure.lower(), **options).findings)
        expect(page.locator(".mvw-status")).to_contain_text(f"{count} findings")
