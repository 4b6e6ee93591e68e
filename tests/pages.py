"""Reads the code blocks of a page of the manual, and runs them as a notebook would.

A `text` block straight after a Python block is that block's output. `tests/test_docs.py` checks it, and
`python -m benchmarks.manual` writes it.
"""

import ast
import contextlib
import io
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]

#: A fenced block, and the output that is shown under it, if any.
BLOCK = re.compile(
    r"^```(?P<language>\w*)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```\n)?", re.DOTALL | re.MULTILINE
)


@dataclass
class Outcome:
    """What a block printed, and the value of its last line if that is an expression."""

    printed: str
    value: object

    def text(self) -> str:
        """Return what a notebook would show as text, with no column of a data frame left out."""
        if self.value is None:
            return self.printed
        with pd.option_context("display.width", 200, "display.max_columns", None, "display.max_colwidth", None):
            return f"{self.printed}{self.value!r}\n"


def run(code: str, scope: dict, page: Path) -> Outcome:
    """Run one block in `scope`, which holds the names that the page's earlier blocks defined."""
    module = ast.parse(code)
    last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
    value = None
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(module, page.name, "exec"), scope)
        if last is not None:
            value = eval(compile(ast.Expression(last.value), page.name, "eval"), scope)
    return Outcome(printed.getvalue(), value)
