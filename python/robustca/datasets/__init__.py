"""Small published data sets, and synthetic surveys of any size."""

from ._catalogue import credit, load, names, path
from ._survey import survey

__all__ = ["credit", "load", "names", "path", "survey"]
