"""A file's records: its rows of cells, before it is known which of them make the table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._roles.column import Column


@dataclass
class Records:
    """Record r has the cells ``codes[starts[r]:starts[r + 1]]``, and ends on ``lines[r]``.

    A code is a place in `texts`, which are trimmed. No record is blank.
    """

    texts: list[str]
    codes: NDArray[Any]
    starts: NDArray[np.int32]
    lines: NDArray[np.int32]

    @classmethod
    def of_rows(cls, rows: Iterable[tuple[int, Sequence[str]]]) -> "Records":
        """From each row's line and cells."""
        places, codes, starts, lines = {"": 0}, [], [0], []
        for line, cells in rows:
            if any(cells):
                codes += [places.setdefault(cell, len(places)) for cell in cells]
                starts.append(len(codes))
                lines.append(line)
        return cls(list(places), *(np.array(x, dtype=np.int32) for x in (codes, starts, lines)))

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> NDArray[np.int32]:
        return np.diff(self.starts)

    def row(self, record: int) -> list[str]:
        codes = self.codes[self.starts[record] : self.starts[record + 1]]
        return list(map(self.texts.__getitem__, codes.tolist()))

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
