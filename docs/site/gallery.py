"""A Sphinx extension that brings the gallery's handouts to life.

On GitHub, each case in docs/gallery.md shows a picture of its handout. For the site, the page's own code is run, and
the picture figures/gallery-NAME.png gives way to a frame with the file NAME.html that the code saved.
"""

import contextlib
import html
import io
import re

from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

PAGE = "docs/gallery"
#: Where the handouts go, beside the built page.
FOLDER = "handouts"

_CODE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
_PICTURE = re.compile(r"^!\[(?P<description>[^\]]*)\]\(figures/gallery-(?P<name>[\w-]+)\.png\)$", re.MULTILINE)
_FRAME = """<div class="handout">
<iframe src="{address}" title="{description}" loading="lazy"></iframe>
<p>This handout is live. Move its slider, or <a href="{address}">open it on a page of its own</a>.</p>
</div>"""

log = logging.getLogger(__name__)


def embed_handouts(app: Sphinx, page: str, source: list[str]) -> None:
    """Run the gallery's code in the folder of handouts, and put a frame in the place of each picture."""
    if page != PAGE or app.builder.name != "html":
        return
    folder = (app.outdir / PAGE).parent / FOLDER
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        exec(compile("\n".join(_CODE.findall(source[0])), f"{PAGE}.md", "exec"), {})

    def frame(picture: re.Match[str]) -> str:
        file = f"{picture['name']}.html"
        if not (folder / file).is_file():
            log.warning("The gallery has a picture of %s, but its code does not save that file.", file)
        return _FRAME.format(address=f"{FOLDER}/{file}", description=html.escape(picture["description"]))

    source[0] = _PICTURE.sub(frame, source[0])


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension with Sphinx."""
    app.connect("source-read", embed_handouts)
    return {"parallel_read_safe": True}
