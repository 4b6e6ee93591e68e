"""Renews what the manual shows of its own code: python -m benchmarks.manual outputs|pictures [pages]

`outputs` rewrites each `text` block that follows a Python block. `pictures` retakes each image that is named after
its page, such as figures/tutorial-first.png. The image shows what the Python block before it made: a matplotlib
figure, a widget in real JupyterLab, or a handout that it saved.
"""

import contextlib
import io
import re
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect

from tests.browser.hosts import Lab, chromium, serving
from tests.pages import BLOCK, PAGES, ROOT, run

FIGURES = ROOT / "docs/figures"
#: The characters that fit on a line of the site's code blocks.
LINE_LENGTH = 88
#: The width of a widget or a handout in pixels. It has room for the side panel, and stays legible in the site's column.
WIDTH = 940
#: How much of a handout is shown, in pixels from its top.
HANDOUT_HEIGHT = 860
#: How long a widget's layout takes to come to rest, in milliseconds.
SETTLING_TIME = 2500
#: The longest waits for a widget's search and for its ribbon, in milliseconds.
SEARCH_TIME = 120_000
RIBBON_TIME = 35_000
#: The README shows this picture without its code. It is wider, as the column is on GitHub.
README_WIDTH = 1060
README_PICTURE = "mv.explore(mv.examples.penguins(), structure='direct')"


def renew_outputs(page: Path) -> None:
    """Run the page's code, and write what each block gives into the `text` block under it."""
    scope: dict = {}

    def renewed(block: re.Match[str]) -> str:
        if block["language"] != "python":
            return block[0]
        outcome = run(block["code"], scope, page)
        if block["output"] is None:
            return block[0]
        lines = [
            textwrap.fill(line, LINE_LENGTH, break_on_hyphens=False, break_long_words=False)
            for line in outcome.text().splitlines()
        ]
        return f"```python\n{block['code']}```\n\n```text\n" + "\n".join(lines) + "\n```\n"

    page.write_text(BLOCK.sub(renewed, page.read_text()))


def blocks_and_pictures(page: Path) -> Iterator[tuple[str, str | None]]:
    """Yield the code of each Python block, and the file name of the picture of it, if it has one."""
    text = page.read_text()
    blocks = [block for block in BLOCK.finditer(text) if block["language"] == "python"]
    ends = [block.start() for block in blocks[1:]] + [len(text)]
    for block, end in zip(blocks, ends, strict=False):
        picture = re.search(rf"\(figures/({page.stem}-[\w-]+\.png)\)", text[block.end() : end])
        yield block["code"], picture[1] if picture else None


def store(png: bytes, name: str) -> None:
    """Write a picture with a palette of 256 colours, which makes it about a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(FIGURES / name, optimize=True)


def draw_figure(drawn: Axes | Figure) -> bytes:
    """Return a matplotlib figure as a PNG."""
    png = io.BytesIO()
    drawn.figure.savefig(png, format="png", dpi=100, bbox_inches="tight")
    return png.getvalue()


def shoot_widget(lab: Lab, earlier: str, code: str, width: int = WIDTH) -> bytes:
    """Return a PNG of the widget that `code` shows in JupyterLab, after the `earlier` code has run unseen."""
    lab.clear()
    lab.ask(earlier + "\nNone")
    widget = lab.run(code)
    widget.evaluate("(element, width) => { element.style.width = `${width}px`; }", width)
    lab.page.wait_for_timeout(SETTLING_TIME)
    expect(widget.get_by_role("button", name="Stop")).to_have_count(0, timeout=SEARCH_TIME)
    # The ribbon under the slider is worked out last. A long search leaves some of it unknown until it is clicked.
    with contextlib.suppress(AssertionError):
        expect(widget.locator(".mvw-unknown")).to_have_count(0, timeout=RIBBON_TIME)
    lab.page.wait_for_timeout(SETTLING_TIME)
    return widget.screenshot()


def shoot_handout(lab: Lab, path: Path) -> bytes:
    """Return a PNG of the top of a handout."""
    with lab.page.context.browser.new_page(viewport={"width": WIDTH, "height": HANDOUT_HEIGHT}) as tab:
        tab.goto(path.resolve().as_uri())
        tab.wait_for_timeout(SETTLING_TIME)
        return tab.screenshot()


def renew_pictures(page: Path, lab: Lab) -> None:
    """Run the page's code, and retake each picture of it."""
    if page.name == "README.md":
        store(shoot_widget(lab, "", README_PICTURE, README_WIDTH), "explorer.png")
    blocks = list(blocks_and_pictures(page))
    if not any(picture for _, picture in blocks):
        return
    scope: dict = {}
    not_yet_in_lab = ""
    for code, picture in blocks:
        value = run(code, scope, page).value
        handout = re.search(r'\.save\("([^"]+\.html)"', code)
        if picture is None:
            not_yet_in_lab += code
        elif isinstance(value, Axes | Figure):
            store(draw_figure(value), picture)
            not_yet_in_lab += code
        elif handout:
            store(shoot_handout(lab, Path(handout[1])), picture)
            not_yet_in_lab += code
        else:
            store(shoot_widget(lab, not_yet_in_lab, code), picture)
            not_yet_in_lab = ""


def main(task: str, *names: str) -> None:
    """Do the task for the named pages, or for all, in a folder that takes whatever their code saves."""
    pages = [page for page in PAGES if not names or page.stem in names]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if task == "outputs":
            for page in pages:
                renew_outputs(page)
        elif task == "pictures":
            with (
                serving("lab", Path(folder)) as server,
                chromium() as browser,
                Lab.opened(browser, server, viewport={"width": 1400, "height": 1400}) as lab,
            ):
                for page in pages:
                    renew_pictures(page, lab)
        else:
            sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:] or ["help"])
