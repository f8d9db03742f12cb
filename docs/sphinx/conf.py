"""The settings of `make docs`. Nothing here may need the network, to build the site or to read it."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "hyeto"
release = metadata.version("hyeto")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "site_pages"]

myst_heading_anchors = 4
highlight_language = "none"
suppress_warnings = ["misc.highlighting_failure"]  # CSV, and JSON with parts left out, are shown plain
smartquotes = False  # they would turn the two hyphens of an option into a dash
default_role = "code"  # docstrings put code in single backticks, as Markdown does
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "hyeto"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "../../services/hyeto/dashboard/static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_domain_indices = False
