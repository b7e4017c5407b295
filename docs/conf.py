"""Settings of the site that ``make docs`` builds."""

import robustca

project = "robustca"
release = robustca.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
html_theme = "furo"
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": "Exception,BaseException"}
numpydoc_show_class_members = False
