"""Sphinx's settings. `docs/build_site.py` gathers the pages and runs it."""

from book import pages, reference

project = "xurllc-edu"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]

html_theme = "theme"
html_theme_path = ["book"]
html_additional_pages = {"search": "search.html"}
html_copy_source = html_use_index = html_domain_indices = html_scaled_image_link = False

nb_execution_mode = "off"  # the stored outputs are the tested ones
nb_render_markdown_format = "myst"  # otherwise an output's table and formulas stay raw text
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_google_docstring = napoleon_use_param = napoleon_attr_annotations = False
# Our "Returns" is a sentence, which napoleon would read as the name of a type.
napoleon_custom_sections = ["Returns", ("Attributes", "params_style")]


def turn_off_search(app):
    """The book has its own, in book/search.py."""
    app.builder.search = False


def setup(app):
    app.connect("builder-inited", turn_off_search)
    app.connect("autodoc-process-docstring", reference.prepare_docstring, priority=400)
    app.connect("html-page-context", pages.dress)
