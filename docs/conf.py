"""Sphinx's settings, for `make docs`."""

import re

project = "framework"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = project
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
napoleon_use_ivar = True
autodoc_member_order = "bysource"
autodoc_typehints_format = "short"
autodoc_preserve_defaults = True
autodoc_default_options = {"members": True, "show-inheritance": True}
maximum_signature_line_length = 100
python_use_unqualified_type_names = True


def link_home(_app, _name, source):
    """On the site, the README is the first page."""
    source[0] = source[0].replace("](../README.md)", "](index.md)")


def keep_colons(_app, kind, _name, _object, _options, lines):
    """napoleon would take what stands before an attribute's first colon for its type."""
    if lines and kind in ("attribute", "data", "property"):
        lines[0] = lines[0].replace(": ", "\N{MODIFIER LETTER COLON} ")


def name_arrays(_app, _kind, _name, _object, _options, *signature):
    pattern = r"~?numpy\.ndarray\[.*?dtype\[.*?\]\]"
    return tuple(part and re.sub(pattern, "Array", part) for part in signature)


def setup(app):
    app.connect("autodoc-process-docstring", keep_colons, priority=100)
    app.connect("autodoc-process-signature", name_arrays)
    app.connect("source-read", link_home)
