"""One column of a file or a frame, and what can be said of it alone."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, as_numbers
from .._tables.coding import Coded
from .._tables.indicator import code_variable, is_ordered
from .._tables.weights import is_categorical
from .numerals import is_numeral, is_placeholder, upper_limit

MISSING = ("", "NA")
# What other programs write for a missing value, in lower case.
ABSENT = ("n/a", "#n/a", "null", "nan", "<na>", "", "?", "#value!", "#div/0!", "#ref!")
LOGICAL = {"true": 1, "false": 0, "wahr": 1, "falsch": 0, "vrai": 1, "faux": 0}
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?"
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[^\W\d]{3,9})[-/.]\d\d(\d\d)?"
_TIME = re.compile(rf"(?i)({_DAY})(,?[ T]{_CLOCK}.{{0,10}})?|{_CLOCK}")
_SAMPLE = 2000


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def text_of(value: Any) -> str:
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return str(int(value)) if is_whole else str(value)


class Column:
    """It has `data` as an array or a Series holds them, or their `coded` levels, or both.

    If it `is_written`, its levels are the text of a file, and may stand for numbers.
    """

    def __init__(
        self, name: Any, data: Any = None, coded: Coded | None = None, *, is_written: bool = False
    ) -> None:
        self.name, self.data, self.is_written = name, data, is_written
        # Declared categories stay categories, whatever their levels look like.
        self.is_declared = data.dtype.name == "category" if coded is None else not is_written
        self.is_ordered = is_ordered(data) if coded is None else self.is_declared
        self.is_scale = False  # Numbers, of which only some have labels.
        if coded is not None:
            self.coded = coded

    @classmethod
    def written(cls, name: str, cells: Sequence[str], codes: NDArray[Any]) -> "Column":
        """Row i has the text ``cells[codes[i]]``, and each of the cells is used."""
        places = {"": -1}
        numbers = np.array([places.setdefault(cell, len(places) - 1) for cell in cells])
        return cls(name, coded=Coded(codes, numbers, list(places)[1:]), is_written=True)

    def __len__(self) -> int:
        return len(self.coded.codes if self.data is None else self.data)

    @cached_property
    def coded(self) -> Coded:
        return code_variable(self.name, self.data)

    @cached_property
    def stored(self) -> NDArray[Any] | None:
        """Its numbers, if it holds them as numbers."""
        if self.data is None or is_categorical(self.data):
            return None
        try:
            return as_numbers(self.data, f"column {self.name!r}")
        except TypeError:
            return None

    @cached_property
    def texts(self) -> list[str]:
        """One for each level."""
        return self.coded.levels if self.is_written else list(map(text_of, self.coded.levels))

    @cached_property
    def n_levels(self) -> int:
        levels = self.coded.levels
        return len(levels) - 1 if self.is_written and "NA" in levels else len(levels)

    @cached_property
    def n_filled(self) -> int:
        return len(self) - int(self.among(MISSING).sum())

    @property
    def is_distinct(self) -> bool:
        """Whether every row has a cell of its own."""
        return len(self.coded.levels) == len(self) > 1

    @property
    def is_empty(self) -> bool:
        if self.stored is not None:
            return self.stored.dtype.kind == "f" and bool(np.isnan(self.stored).all())
        return not self.coded.levels

    def cell(self, row: int) -> str:
        number = self.coded.numbers[self.coded.codes[row]]
        return self.texts[number] if number >= 0 else ""

    def cells(self) -> list[str]:
        return self.coded.by_row(np.array(self.texts, dtype=object), "").tolist()

    def among(self, texts: Collection[str]) -> Bools:
        return self.where([text in texts for text in self.texts], "" in texts)

    def where(self, by_level: Sequence[bool], blank: bool = False) -> Bools:
        return self.coded.by_row(np.array(by_level, dtype=bool), blank)

    @cached_property
    def _sample(self) -> dict[str, int]:
        """The filled cells of evenly spread rows, and how often each comes."""
        spread = self.coded.numbers[self.coded.codes[:: len(self) // _SAMPLE + 1]]
        counts = np.bincount(spread[spread >= 0])
        found = {self.texts[k]: int(counts[k]) for k in np.flatnonzero(counts).tolist()}
        found.pop("NA", None)
        return found or dict.fromkeys((text for text in self.texts[:_SAMPLE] if text != "NA"), 1)

    @cached_property
    def is_numeric(self) -> bool:
        """A few stray words among numbers are more likely slips than levels."""
        if self.is_declared or self.stored is not None:
            return not self.is_declared
        cells = {text: count for text, count in self._sample.items() if not is_placeholder(text)}
        if not cells:
            # Marks such as (R) and (D), or one to three stars, are levels if no number is near.
            return sum(not upper_limit(text) for text in self._sample) < 2
        numerals = sum(count for text, count in cells.items() if is_numeral(text))
        return 2 * numerals >= sum(cells.values())

    @property
    def is_logical(self) -> bool:
        if self.is_declared or self.stored is not None:
            return False
        return 0 < self.n_levels <= 2 and all(text.lower() in LOGICAL for text in self._sample)

    @cached_property
    def is_time(self) -> bool:
        if self.is_declared or self.stored is not None:
            return False
        if self.data is not None and self.data.dtype.kind in "mM":
            return True
        return bool(self._sample) and all(map(is_time, self._sample))

    def take(self, rows: Any) -> "Column":
        data = None if self.data is None else self.data.take(rows)
        return self._like(data, self.coded.take(rows))

    def blanked(self, texts: Collection[str]) -> "Column":
        """With the cells that read as one of `texts` missing."""
        kept = [text not in texts for text in self.texts]
        if all(kept):
            return self
        data = None if self.stored is None else np.where(self.where(kept), self.stored, np.nan)
        return self._like(data, self.coded.keeping(kept))

    def _like(self, data: Any, coded: Coded) -> "Column":
        column = Column(self.name, data, coded, is_written=self.is_written)
        column.is_declared, column.is_ordered = self.is_declared, self.is_ordered
        return column
