"""Sphinx's settings for the site, which `scripts/docs` builds.

The source folder is the root of the repository, so that a relative link means the same on the site as on GitHub.
"""

import inspect
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.inspect import stringify_signature

import mvwidget

SITE = Path(__file__).parent / "site"
sys.path.insert(0, str(SITE))

project = "mvwidget"
author = "The mvwidget contributors"
version = release = mvwidget.__version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosectionlabel",
    "sphinx.ext.autosummary",
    "gallery",
    "plain_markdown",
]

# The pages.
root_doc = "README"
include_patterns = [
    "README.md",
    "CHANGELOG.md",
    "docs/*.md",
    "docs/reference/**",
    "notebooks/*.md",
    "notebooks/*.ipynb",
]
# These hold no pages, and are slow to walk through.
exclude_patterns = [".*", "**/.*", "build", "js"]
myst_heading_anchors = 4
highlight_language = "none"
# Curly quotes would break the strings that readers copy from a sentence.
smartquotes = False
# The lessons show the outputs that notebooks/refresh.py stored.
nb_execution_mode = "off"

# The reference, which is made from the docstrings. In them, `name` is code, and a link if the name is documented.
default_role = "py:obj"
# autosummary would look for a relative path under the source folder, and silently use its own templates.
templates_path = [str(SITE / "templates")]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
# These attributes of Psi and of Advice are internal, but have no underscore.
autodoc_default_options = {"exclude-members": "family, exponent, delta, norm, function, degree, action, parts"}
numpydoc_show_class_members = False
add_module_names = False
toc_object_entries_show_parents = "hide"
# A docstring links to a section of the manual as :ref:`docs/page:Heading`. A page may repeat a heading.
autosectionlabel_prefix_document = True
suppress_warnings = ["autosectionlabel.*"]

# The look. The theme uses the reader's own fonts.
html_theme = "furo"
html_title = f"mvwidget {version}"
html_static_path = ["site/static"]
html_css_files = ["site.css"]
pygments_dark_style = "github-dark"
html_copy_source = False
html_show_copyright = False
html_theme_options = {"top_of_page_buttons": []}

#: Users get these from functions, and never build them.
NO_CONSTRUCTOR = ("Advice", "Finding", "IndependenceResult", "Playground", "Psi", "Structure")


def class_signature(app: Sphinx, what: str, name: str, documented: Any, *_: object) -> tuple[str, None] | None:
    """Return the signature that `help` shows for a class, or none if its constructor is internal.

    For a widget, autodoc would take the `*args` and `**kwargs` of an inherited `__new__`.
    """
    if what != "class":
        return None
    if documented.__name__ in NO_CONSTRUCTOR:
        return "", None
    return stringify_signature(inspect.signature(documented), show_annotation=False), None


def setup(app: Sphinx) -> None:
    """Register the hook above, ahead of numpydoc's own."""
    app.connect("autodoc-process-signature", class_signature, priority=100)
