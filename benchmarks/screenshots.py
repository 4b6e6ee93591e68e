"""Pictures of the widgets in real JupyterLab, for review: python -m benchmarks.screenshots [names] [name=code]

They go to screenshots/, light and dark, wide and at 480 px. Overlapping labels are reported.
"""

import sys
import tempfile
from pathlib import Path

from tests.browser.hosts import Lab, chromium, overlaps, serving

SCENES = {
    "quine": "mv.explore(quine, structure='full', alpha=0.015)",
    "quine-clustered": "mv.explore(quine)",
    **{
        f"{name}-{structure}": f"mv.explore(mv.examples.{name}(100, rng=1), structure='{structure}', alpha=0.01)"
        for name in ("several", "star", "iterated", "ring")
        for structure in ("clustered", "full")
    },
    "hundred": "mv.explore(mv.examples.block(300, 100, rho=0.5, rng=0), max_order=2)",
    "nothing": "mv.explore(np.random.default_rng(0).normal(size=(80, 6)))",
    "penguins": "mv.explore(mv.examples.penguins())",
    "direct": "mv.explore(mv.examples.penguins(), structure='direct')",
    "target": "mv.explore(mv.examples.penguins(), structure='direct', target='body_mass_g', picture='matrix')",
    "advice": "mv.explore(mv.examples.titanic())",
    "start": "mv.explore()",
    "playground": "mv.playground('star', n_samples=30, noise=0.3, rng=0)",
}


def shoot(scenes: dict[str, str], folder: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        serving("lab", Path(home)) as server,
        chromium() as browser,
        Lab.opened(browser, server, viewport={"width": 1240, "height": 1400}) as lab,
    ):
        for scheme in ("light", "dark"):
            is_light = str(scheme == "light").lower()
            for name, code in scenes.items():
                lab.clear()  # This also goes back to the light theme.
                lab.page.emulate_media(color_scheme=scheme)
                lab.page.wait_for_selector(f"body[data-jp-theme-light={is_light}]", state="attached")
                lab.run(code).wait_for()
                widget = lab.page.locator(".mvw-play, .mvw").first
                for width in ("100%", "480px"):
                    widget.evaluate("(element, width) => { element.style.width = width; }", width)
                    lab.page.wait_for_timeout(1500 if width == "100%" else 300)
                    widget.screenshot(path=folder / f"{name}-{scheme}-{'wide' if width == '100%' else 'narrow'}.png")
                    for problem in (
                        p for part in lab.page.locator(".mvw:has(.mvw-canvas)").all() for p in overlaps(part)
                    ):
                        print(name, scheme, width, problem)
                for problem in lab.problems:
                    print(name, problem)


if __name__ == "__main__":
    Path("screenshots").mkdir(exist_ok=True)
    asked = [argument.partition("=") for argument in sys.argv[1:]]
    shoot({name: code or SCENES[name] for name, _, code in asked} or SCENES, Path("screenshots"))
