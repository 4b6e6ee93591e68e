"""Leads in real JupyterLab and in the handout."""

from playwright.sync_api import expect

import mvwidget as mv
from tests.browser.hosts import eventually, expect_drawn, overlaps
from tests.leading import OPTIONS, series

#: A name that would be markup, if it were not written as text.
NAMES = {"d": "<b>d</b>"}
SERIES = series().rename(columns=NAMES)


def test_leads_are_turned_on_drawn_and_selected_by_keyboard(lab, tmp_path):
    SERIES.to_csv(tmp_path / "series.csv", index=False)
    options = OPTIONS | {"time": None, "lags": 0}
    widget = lab.run(f"w = mv.explore(pd.read_csv({str(tmp_path / 'series.csv')!r}), **{options})\nw")
    widget.get_by_role("button", name="More options").click()
    menu = widget.get_by_role("combobox", name="Look for leads")
    expect(menu).to_be_hidden()
    lab.ask("w.time = True\n0")
    menu.select_option("3")
    menu.press("Escape")
    result = mv.detect(SERIES, **OPTIONS)
    expect_drawn(widget, result)
    expect(widget.locator(".mvw-lines .mvw-arrowhead")).to_have_count(3)
    expect(widget.locator(".mvw-graph .mvw-legend")).to_contain_text("lead, falling")
    eventually(lambda: overlaps(widget), [])

    widget.locator(".mvw-canvas").get_by_role("button", name="<b>d</b> → c").press("Enter")
    expect(widget.locator(".mvw-evidence h3")).to_have_text("<b>d</b> → c")
    expect(widget.locator(".mvw-evidence .mvw-chart").first.locator("rect")).to_have_count(6)
    assert lab.ask("[w.selection.variables, w.selection.lag]") == [["<b>d</b>", "c"], 3]

    widget.get_by_role("radio", name="Matrix").check()
    expect_drawn(widget, result)
    names = lab.ask("w._matrix['names']")
    cells = widget.get_by_role("application")
    cells.focus()
    for key in ["Shift+ArrowUp"] + ["ArrowDown"] * names.index("b") + ["ArrowRight"] * names.index("a"):
        cells.press(key)
    for title in ("b → a", "a × b"):
        cells.press("Enter")
        expect(widget.locator(".mvw-evidence h3")).to_have_text(title)

    lab.ask("w.selection = None\nw.focused = 'c'\n0")
    expect(widget.locator(".mvw-focus .mvw-beyond-item")).to_contain_text(["<b>d</b> → c 3 steps later"])


def test_the_handout_shows_leads(page, tmp_path):
    mv.detect(SERIES, **OPTIONS).save(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".mvw-arrowhead")).to_have_count(3)
    page.get_by_role("region", name="Matrix").get_by_role("button", name="b → a").click()
    expect(page.locator(".mvw-evidence")).to_contain_text("lead of 2 steps")
    expect(page.locator(".mvw-evidence .mvw-chart")).to_have_count(2)
