"""The parts of any output: sentences, drawings in plain text, and tables."""

import math
import numbers
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.text import format_label, format_number, format_table, printable

MAX_PRINTED = 40
_MOST_DECIMALS = 6
# Beside the largest number in its column, one this small is rounding.
_NOISE = 1e-13


def four_decimals(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"


def percent(value: float) -> str:
    return f"{value:.2%}"


def p_value(value: float) -> str:
    if math.isnan(value):
        return ""
    return "<0.0001" if value < 1e-4 else four_decimals(value)


def one_format(values: Any, decimals: int = 4) -> Callable[[float], str]:
    """For a whole column: `decimals`, or enough for two digits of each number, or exponents."""
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    largest = sizes.max(initial=0)
    smallest = sizes[sizes > _NOISE * largest].min(initial=10)
    decimals = max(decimals, 1 - math.floor(math.log10(smallest)))
    has_exponents = decimals > _MOST_DECIMALS or largest >= 1e9

    def show(value: float) -> str:
        if math.isnan(value):
            return ""
        return f"{value:.4e}" if has_exponents else f"{round(value, decimals) + 0:.{decimals}f}"

    return show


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

    def texts(self, count: int | None, order: Ints | None) -> list[str]:
        values, show = self.head(count, order), self.show
        if show is _by_type and all(isinstance(value, float) for value in values):
            show = one_format(values)
        return list(map(show, values))


def labels(heading: str, values: Any) -> Column:
    # An index of dates or tuples would not survive NumPy.
    return Column(heading, list(values) if hasattr(values, "dtype") else values, format_label)


def summed_cos2(cos2: Any, *, filed: bool = True) -> Column:
    """From a cos² for each point and axis. The heading says which axes it covers."""
    cos2 = np.asarray(cos2)
    count = cos2.shape[1]
    scope = {1: "axis 1", 2: "plane"}.get(count, f"axes 1-{count}")
    return Column(f"cos² ({scope})", cos2.sum(axis=1), four_decimals, filed, filed_as="cos2")


def coordinates(points: Any) -> list[Column]:
    points = np.asarray(points)
    largest = np.nanmax(np.abs(points), initial=0)
    # Four decimals, unless they would hide the whole map.
    show = "{:.4e}".format if 0 < largest < 1e-2 or largest >= 1e9 else four_decimals
    return [Column(f"Dim {axis + 1}", points[:, axis], show) for axis in range(points.shape[1])]


@dataclass(frozen=True)
class Grid:
    """A table. `name` is its file's, and its title.

    The terminal leaves out a `detail`, and cuts a long table unless it is to be `whole`. A reader
    gets the rows in their `order`, and a file as they are. An extract keeps the rows of the highest
    `importance`, or else the first.
    """

    name: str
    columns: Sequence[Column]
    detail: bool = False
    whole: bool = False
    order: Ints | None = None
    importance: Floats | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def cells(self, limit: int | None) -> list[tuple[str, ...]]:
        shown = (column.texts(limit, self.order) for column in self.columns)
        return list(zip(*shown, strict=True))

    def text(self, limit: int | None) -> str:
        rows = self.cells(None if self.whole else limit)
        table = format_table([column.heading for column in self.columns], rows)
        left = len(self) - len(rows)
        return table + (f"\n... and {left:,} more" if left else "")

    def extract(self, count: int) -> str:
        if self.importance is None or count >= len(self):
            return self.text(count)
        chosen = np.argsort(-self.importance.round(12), kind="stable")[:count]
        return replace(self, order=np.sort(chosen)).text(count) + ", which matter less"


class Drawing(str):
    """Text whose spacing matters."""


class Heading(str):
    """The title of the blocks that follow."""


Block: TypeAlias = str | Grid


def title_of(name: str) -> str:
    """Of the table with this name."""
    words = name.replace("_", " ").replace("v tests", "v-tests")
    words = words.replace("cos2", "cos² on each axis")
    return "CA" + words[2:] if words.startswith("ca ") else words.capitalize()


def without_extracts(blocks: Sequence[Block]) -> list[Block]:
    """Leaves out the leading rows of a table that is there in full."""
    extracts = {f"leading_{block.name}" for block in blocks if isinstance(block, Grid)}
    return [block for block in blocks if not (isinstance(block, Grid) and block.name in extracts)]


def is_detail(block: Block) -> bool:
    return isinstance(block, Grid) and block.detail


def block_text(block: Block, limit: int | None) -> str:
    if isinstance(block, Grid):
        return block.text(limit)
    if isinstance(block, Heading):
        return f"{block}\n{'=' * len(block)}"
    lines = map(printable, block.split("\n"))
    if isinstance(block, Drawing):
        return "\n".join(lines)
    return "\n".join(textwrap.fill(line, 100, break_on_hyphens=False) for line in lines)
