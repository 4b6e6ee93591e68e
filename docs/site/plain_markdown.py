"""A Sphinx extension for pages that are written for GitHub, and so hold no syntax of Sphinx's or MyST's.

It adds the navigation, follows links to folders as GitHub does, and links code such as `mv.detect` to the reference.
It also checks that no page needs the network.
"""

import os
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

NAVIGATION = Path(__file__).parent / "navigation.md"
LESSONS = "notebooks/README"

#: The target of a Markdown link, unless it is an address or has an anchor.
_RELATIVE_LINK = re.compile(r"(?<=\]\()[^():#\s]+(?=\))")
#: Inline code that is a public name, or a call of one.
_PUBLIC_NAME = re.compile(r"mv\.([\w.]+)(\(.*\))?")
#: A tag that makes the browser fetch something from another host.
_REMOTE_RESOURCE = re.compile(r"""<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=["']((?:https?:)?//[^"']*)""")

log = logging.getLogger(__name__)


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Give the front page the site's navigation, and the list of lessons the notebooks that it links to."""
    if page == app.config.root_doc:
        source[0] += "\n" + NAVIGATION.read_text(encoding="utf-8")
    elif page == LESSONS:
        notebooks = [target for target in _RELATIVE_LINK.findall(source[0]) if target.endswith(".ipynb")]
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *notebooks, "```", ""])


def follow_links_to_folders(app: Sphinx, page: str, source: list[str]) -> None:
    """Point each link to a folder at the folder's README, which is what GitHub shows there."""
    folder = (app.srcdir / page).parent

    def followed(link: re.Match[str]) -> str:
        readme = os.path.join(link[0], "README.md")
        return readme if (folder / readme).is_file() else link[0]

    source[0] = _RELATIVE_LINK.sub(followed, source[0])


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    """Link inline code such as `mv.detect(table)` to that name in the reference. Other code stays as it is."""
    for code in list(page.findall(nodes.literal)):
        name = _PUBLIC_NAME.fullmatch(code.astext())
        if name and isinstance(code.parent, nodes.paragraph):
            target = f"mvwidget.{name[1]}"
            link = addnodes.pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target)
            code.parent.replace(code, link)


def finish_site(app: Sphinx, error: Exception | None) -> None:
    """Make the front page the site's index, and warn about each page that needs the network."""
    if error is not None or app.builder.name != "html":
        return
    shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")
    for page in app.outdir.rglob("*.html"):
        for address in _REMOTE_RESOURCE.findall(page.read_text(encoding="utf-8")):
            log.warning("%s loads %s, but the site must work with no network.", page, address)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension with Sphinx."""
    app.connect("source-read", add_navigation)
    app.connect("source-read", follow_links_to_folders)
    app.connect("doctree-read", link_public_names)
    app.connect("build-finished", finish_site)
    return {"parallel_read_safe": True}
