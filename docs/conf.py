"""Sphinx's settings. The site is built from the repository's root, so the pages' links hold."""

from typing import Any

import pyfastball

project = "pyfastball"
author = copyright = "The pyfastball developers"
release = pyfastball.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.rst", "cpp/README.md", "validation/README.md"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 100

html_theme = "furo"
html_title = f"pyfastball {release}"
html_static_path, html_css_files = ["static"], ["tables.css"]
html_extra_path = ["index.html"]
html_show_sourcelink = html_copy_source = False

#: The site's menu. In the repository, the README's own table serves.
_MENU = {
    "Use": [
        "docs/worked-analysis",
        "docs/co-occurrence",
        "docs/null-models",
        "docs/backbones",
        "docs/graphs",
        "docs/saving",
        "docs/constraints",
        "docs/porting-from-r",
        "docs/inputs",
        "docs/files",
        "docs/reference",
    ],
    "Evidence": ["docs/performance", "docs/validation", "docs/backbone-method"],
    "Project": [
        "CHANGELOG",
        "docs/architecture",
        "CONTRIBUTING",
        "validation/README",
        "cpp/README",
    ],
}


def _add_menu(app: Any, page: str, source: list[str]) -> None:
    for caption, pages in _MENU.items() if page == root_doc else ():
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]
        )


def setup(app: Any) -> None:
    app.connect("source-read", _add_menu)
