"""Small published data sets, and synthetic surveys of any size.

`names` lists the data sets that ship with the package. `load` reads one, `path` locates its file,
and `credit` gives its source. `survey` simulates categorical answers.
"""

from .._base.lazy import export_now
from ._catalogue import credit, load, names, path
from ._survey import survey

__all__ = ["credit", "load", "names", "path", "survey"]

export_now(__name__)
