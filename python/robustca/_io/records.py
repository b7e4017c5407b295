"""A file's records: its rows of cells, before it is known which of them make the table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Bools, Ints
from .._sheets.column import Column


class Merged(NamedTuple):
    """A workbook's cell from line `top` to line `bottom`, in a column counted from 0."""

    top: int
    bottom: int
    column: int


@dataclass
class Records:
    """Record r has the cells ``codes[starts[r]:starts[r + 1]]``, and ends on ``lines[r]``.

    A code is a place in `texts`, which are trimmed. No record is blank.
    """

    texts: list[str]
    codes: NDArray[Any]
    starts: NDArray[np.int32]
    lines: NDArray[np.int32]
    # For each of the first lines: which of its cells have quotes that they do not need.
    quotes: dict[int, list[bool]] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)

    @classmethod
    def of_rows(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> "Records":
        """From each row's line and cells."""
        places, codes, starts, lines = {"": 0}, [], [0], []
        for line, cells in rows:
            if any(cells):
                codes += [places.setdefault(cell, len(places)) for cell in cells]
                starts.append(len(codes))
                lines.append(line)
        arrays = [np.array(x, dtype=np.int32) for x in (codes, starts, lines)]
        return cls(list(places), codes=arrays[0], starts=arrays[1], lines=arrays[2])

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> NDArray[np.int32]:
        return np.diff(self.starts)

    def row(self, record: int) -> list[str]:
        codes = self.codes[self.starts[record] : self.starts[record + 1]]
        return list(map(self.texts.__getitem__, codes.tolist()))

    def only(self, kept: Bools) -> "Records":
        starts = np.append(0, np.cumsum(self.widths[kept])).astype(np.int32)
        codes = self.codes[np.repeat(kept, self.widths)]
        return Records(self.texts, codes, starts, self.lines[kept])

    def quoted(self, record: int) -> list[bool]:
        """For each cell, as far as that is known."""
        marks = self.quotes.get(int(self.lines[record]), [])
        return marks if len(marks) == self.widths[record] else [False] * self.widths[record]

    def block(self, records: Ints, width: int) -> NDArray[Any]:
        """The first `width` codes of each of these records, which rise."""
        first, stop = self.starts[records[0]], self.starts[records[-1] + 1]
        if stop - first == len(records) * width:
            return self.codes[first:stop].reshape(-1, width)
        return np.lib.stride_tricks.sliding_window_view(self.codes, width)[self.starts[records]]

    def column(self, name: str, codes: NDArray[Any]) -> Column:
        """The column that has these codes."""
        found = _core.code_cells(codes)
        if found is None:
            used, places = np.unique(codes, return_inverse=True)
            return Column.written(
                name, [self.texts[k] for k in used.tolist()], places.astype(np.int32)
            )
        own, firsts = found
        return Column.written(name, [self.texts[k] for k in codes[firsts].tolist()], own)
