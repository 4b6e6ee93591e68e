"""The built JavaScript and CSS, which the widgets and the handout share."""

from pathlib import Path

_STATIC = Path(__file__).parent.parent / "static"
SCRIPT = (_STATIC / "widget.js").read_text(encoding="utf-8")
STYLE = (_STATIC / "widget.css").read_text(encoding="utf-8")
