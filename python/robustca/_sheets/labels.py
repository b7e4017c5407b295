"""Makes one label for each row out of the columns that name it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.arrays import Bools
from .._base.optional import is_instance_of
from .._base.text import format_label, format_labels
from .._tables.table import pandas_index
from .column import Column
from .sheet import Sheet

JOINT = " / "


def row_labels(sheet: Sheet, columns: Sequence[Column]) -> Sequence[Any]:
    if not columns:
        return (sheet.positions or range(len(sheet))) if sheet.rows is None else sheet.rows
    labels = columns[0].cells() if len(columns) == 1 else _joined(columns)
    return like_input(sheet, labels)


def like_input(sheet: Sheet, labels: Sequence[Any]) -> Sequence[Any]:
    """A pandas frame in gives pandas objects out."""
    return pandas_index(labels) if is_instance_of(sheet.rows, "pandas", "Index") else labels


def _joined(columns: Sequence[Column]) -> list[str]:
    """An outer label is written once for its group. One that all groups share says nothing."""
    rows = [list(parts) for parts in zip(*(column.cells() for column in columns), strict=True)]
    for above, row in pairwise(rows):
        n_blank = next((j for j, part in enumerate(row) if part), 0)
        row[:n_blank] = above[:n_blank]
    inner = [row for row in rows if row[-1]]
    shared = [j for j in range(len(columns) - 1) if len({row[j] for row in inner}) == 1]
    return [
        JOINT.join(part for j, part in enumerate(row) if part and not (j in shared and row[-1]))
        for row in rows
    ]


def rows_named(labels: Sequence[Any], names: Sequence[Any], source: str) -> list[bool]:
    """Which rows have one of the names, as their label or as a part of it."""
    wanted, seen, marks = set(map(format_label, names)), set(), []
    for label in labels:
        parts = map(str, label) if isinstance(label, tuple) else str(label).split(JOINT)
        found = wanted.intersection([format_label(label), *parts])
        seen |= found
        marks.append(bool(found))
    if wanted - seen:
        raise ValueError(
            f"{source} has no row {min(wanted - seen)!r}; its rows are {format_labels(labels)}"
        )
    return marks


def wanted_rows(labels: Sequence[Any], dropped: Sequence[Any], source: str) -> Bools:
    if not dropped:
        return np.ones(len(labels), dtype=bool)
    is_wanted = ~np.array(rows_named(labels, dropped, source))
    if not is_wanted.any():
        raise ValueError(f"{source} has no rows left")
    return is_wanted
