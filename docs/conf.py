"""Sphinx settings. `make docs` builds the manual."""

import re
from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic

import pseries_basis

project = "pseries_basis"
release = pseries_basis.__version__

# MathJax is copied into the pages, so that they need no network.
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 2

# As in Sage's docstrings: single backquotes are mathematics, and blocks are Sage sessions.
default_role = "math"
highlight_language = "sage"
add_module_names = False
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False


class SageSession(RegexLexer):
    tokens: ClassVar = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def hide_unpublished(app, what, name, member, skip, options):
    """A public method has an example; the others serve Sage or the package itself."""
    return skip or "sage:" not in (getattr(member, "__doc__", None) or "")


def drop_import(app, what, name, member, options, lines):
    """Each doctest must import the package, which the API page says once."""
    lines[:] = [line for line in lines if not re.search(r"sage: from pseries_basis import", line)]


def setup(app):
    app.add_lexer("sage", SageSession)
    app.connect("autodoc-skip-member", hide_unpublished)
    app.connect("autodoc-process-docstring", drop_import)
