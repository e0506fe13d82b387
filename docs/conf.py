"""Sphinx's settings, for `make docs`."""

import re

from sphinx.ext.napoleon import Config, GoogleDocstring

project = "framework"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_title = project
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints_format = "short"
autodoc_preserve_defaults = True
autodoc_default_options = {"members": True, "show-inheritance": True}
maximum_signature_line_length = 100
python_use_unqualified_type_names = True


def link_home(_app, _name, source):
    """On the site, the README is the first page."""
    source[0] = source[0].replace("](../README.md)", "](index.md)")


def read_sections(app, kind, name, value, options, lines):
    """Google's sections, but not in attributes, where napoleon takes what stands before a colon for a type."""
    if kind not in ("attribute", "data", "property"):
        lines[:] = GoogleDocstring(lines, Config(napoleon_use_ivar=True), app, kind, name, value, options).lines()


def name_arrays(_app, _kind, _name, _object, _options, *signature):
    pattern = r"~?numpy\.ndarray\[.*?dtype\[.*?\]\]"
    return tuple(part and re.sub(pattern, "Array", part) for part in signature)


def setup(app):
    app.connect("autodoc-process-docstring", read_sections)
    app.connect("autodoc-process-signature", name_arrays)
    app.connect("source-read", link_home)
