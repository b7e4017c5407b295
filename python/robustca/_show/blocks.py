"""The parts of any output: sentences, drawings in plain text, and tables."""

import numbers
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Ints
from .._base.text import format_label, format_number, format_table, printable

MAX_PRINTED = 40


def four_decimals(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"


def percent(value: float) -> str:
    return f"{value:.2%}"


def _by_type(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    if isinstance(value, numbers.Real):
        return "" if value != value else format_number(float(value))
    return format_label(value)


@dataclass(frozen=True)
class Column:
    """`values` go to a reader through `show`, and in full to a file if they are `filed`."""

    heading: str
    values: Any
    show: Callable[[Any], str] = _by_type
    filed: bool = True
    filed_as: str | None = None  # Programs rely on the heading that a release gave it in a file.

    def head(self, count: int | None, order: Ints | None = None) -> Sequence[Any]:
        values = self.values
        if order is not None and hasattr(values, "dtype"):
            return np.asarray(values)[order[:count]].tolist()
        if order is not None:
            return [values[k] for k in order[:count].tolist()]
        return np.asarray(values)[:count].tolist() if hasattr(values, "dtype") else values[:count]


def labels(heading: str, values: Any) -> Column:
    # An index of dates or tuples would not survive NumPy.
    return Column(heading, list(values) if hasattr(values, "dtype") else values, format_label)


def coordinates(points: Any) -> list[Column]:
    points = np.asarray(points)
    largest = np.nanmax(np.abs(points), initial=0)
    # Four decimals, unless they would hide the whole map.
    show = format_number if 0 < largest < 1e-2 or largest >= 1e9 else four_decimals
    return [Column(f"Dim {axis + 1}", points[:, axis], show) for axis in range(points.shape[1])]


@dataclass(frozen=True)
class Grid:
    """A table. `name` is its file's, and its title.

    The terminal leaves out a `detail`, and cuts a long table unless it is to be `whole`. A reader
    gets the rows in their `order`, and a file as they are.
    """

    name: str
    columns: Sequence[Column]
    detail: bool = False
    whole: bool = False
    order: Ints | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def cells(self, limit: int | None) -> list[tuple[str, ...]]:
        shown = (map(column.show, column.head(limit, self.order)) for column in self.columns)
        return list(zip(*shown, strict=True))

    def text(self, limit: int | None) -> str:
        rows = self.cells(None if self.whole else limit)
        table = format_table([column.heading for column in self.columns], rows)
        left = len(self) - len(rows)
        return table + (f"\n... and {left:,} more (--all prints them)" if left else "")


class Drawing(str):
    """Text whose spacing matters."""


Block: TypeAlias = str | Grid


def is_detail(block: Block) -> bool:
    return isinstance(block, Grid) and block.detail


def block_text(block: Block, limit: int | None) -> str:
    if isinstance(block, Grid):
        return block.text(limit)
    lines = map(printable, block.split("\n"))
    if isinstance(block, Drawing):
        return "\n".join(lines)
    return "\n".join(textwrap.fill(line, 100, break_on_hyphens=False) for line in lines)
