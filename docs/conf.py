"""Sphinx's settings. `docs/build_site.py` gathers the pages and runs it."""

import re

project = html_title = "xurllc-edu"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False

nb_execution_mode = "off"  # the stored outputs are the tested ones
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"


def keep_formulas(app, what, name, obj, options, lines):
    """In a docstring's formula, | and * are mathematics and not markup."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = line.startswith(">>>") or (in_example and bool(line))
        if not in_example:
            parts = re.split(r"(`[^`]*`|\*\*\w.*?\*\*)", line)
            parts[::2] = [re.sub(r"([|*])", r"\\\1", part) for part in parts[::2]]
            lines[number] = "".join(parts)


def setup(app):
    app.connect("autodoc-process-docstring", keep_formulas)
