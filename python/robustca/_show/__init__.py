"""Results as tables, and those as text, HTML, CSV and JSON."""

# Importing these registers how results show as text and as HTML.
from . import catalogue, markup

__all__ = ["catalogue", "markup"]
