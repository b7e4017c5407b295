"""Small tables of results, with a named column for each statistic."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.optional import is_instance_of


def records(like: Sequence[Any], types: Mapping[str, type], lines: list[tuple[Any, ...]]) -> Any:
    """A pandas frame if the input's row labels were pandas's, and otherwise a structured array."""
    table = np.array(lines, dtype=list(types.items()))
    if is_instance_of(like, "pandas", "Index"):
        return sys.modules["pandas"].DataFrame(table)
    return table
