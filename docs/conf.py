"""Build the site: ``sphinx-build -W docs docs/_build``. It needs no network."""

from sklearn_shrinknet import __version__

project, release = "sklearn-shrinknet", __version__
copyright = "2026, the sklearn-shrinknet developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
templates_path = ["_templates"]
exclude_patterns = ["_build"]
default_role = "py:obj"
myst_heading_anchors = 3

autodoc_typehints = "none"
add_module_names = False
numpydoc_show_class_members = False

html_theme = "furo"
html_title = project
html_show_sourcelink = False
html_static_path, html_css_files = ["_static"], ["site.css"]
