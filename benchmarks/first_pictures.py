"""The explorer's first picture of eight real tables, each beside seaborn's heatmap of its correlations.

python -m benchmarks.first_pictures [names] writes them to screenshots/, for review.
"""

import io
import sys
import tempfile
from pathlib import Path

import pandas as pd
import seaborn
from matplotlib.figure import Figure
from PIL import Image
from sklearn.datasets import load_breast_cancer

import mvwidget as mv
from tests.browser.hosts import Lab, chromium, serving
from tests.tables import real


def tables() -> dict[str, pd.DataFrame]:
    titanic, names = (
        mv.examples.titanic(),
        ("datasets/mtcars", "ggplot2/diamonds", "psych/bfi", "modeldata/ames", "ggplot2/economics"),
    )
    return {
        "penguins": mv.examples.penguins(),
        "titanic": titanic.loc[titanic.index.repeat(titanic.pop("Freq"))],
        **{name.partition("/")[2]: real(name) for name in names},
        "cancer": load_breast_cancer(as_frame=True).frame,
    }


def heatmap(data: pd.DataFrame) -> Image.Image:
    figure, file = Figure((6.4, 5.6), layout="constrained"), io.BytesIO()
    if len(correlations := data.corr(numeric_only=True)):
        seaborn.heatmap(correlations, ax=figure.add_subplot())
    figure.savefig(file, dpi=100)
    return Image.open(file)


if __name__ == "__main__":
    Path("screenshots").mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as home,
        serving("lab", Path(home)) as server,
        chromium() as browser,
        Lab.opened(browser, server, viewport={"width": 1240, "height": 1700}) as lab,
    ):
        for name, data in tables().items():
            if name in (sys.argv[1:] or [name]):
                data.to_pickle(Path(home) / "table.pickle")
                lab.clear()
                widget = lab.run("w = mv.explore(pd.read_pickle('table.pickle'))\nw")
                while lab.ask("w._activity['busy']"):
                    lab.page.wait_for_timeout(500)
                lab.page.wait_for_timeout(800)
                ours, theirs = Image.open(io.BytesIO(widget.screenshot())), heatmap(data)
                both = Image.new("RGB", (ours.width + theirs.width, max(ours.height, theirs.height)), "white")
                both.paste(ours)
                both.paste(theirs, (ours.width, 0))
                both.save(f"screenshots/first-{name}.png")
                lab.ask("w.close()")
                print(name, *lab.problems)
