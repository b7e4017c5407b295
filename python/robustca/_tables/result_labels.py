"""The labels that a result has kept of its input, for tables and plots."""

from collections.abc import Sequence
from typing import Any

from .._base.optional import is_instance_of


def row_labels_of(result: Any, values: Any) -> Sequence[Any]:
    """The labels of `values`, a field of `result` with an entry for each row."""
    return _kept(result, values, "_row_labels")


def column_labels_of(result: Any, values: Any) -> Sequence[Any]:
    """The labels of `values`, a field of `result` with an entry for each column."""
    return _kept(result, values, "column_labels_", "_columns", "_names")


def _kept(result: Any, values: Any, *names: str) -> Sequence[Any]:
    for name in names:
        labels = getattr(result, name, None)
        if labels is not None:
            return labels
    # An older pickle has labels only if it holds pandas objects.
    index: Any = getattr(values, "index", None)
    return index if is_instance_of(index, "pandas", "Index") else range(len(values))
