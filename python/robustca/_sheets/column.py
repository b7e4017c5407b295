"""One column of a file or a frame, and what can be said of it alone."""

import re
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, as_numbers
from .._tables.coding import Coded, has_declared_levels, is_ordered
from .._tables.indicator import code_variable
from .._tables.weights import is_categorical
from .numerals import is_numeral, is_placeholder, upper_limit

MISSING = ("", "NA")
# What other programs write for a missing value, in lower case.
ABSENT = ("n/a", "#n/a", "null", "nan", "<na>", "", "?", "#value!", "#div/0!", "#ref!")
LOGICAL = {"true": 1, "false": 0, "wahr": 1, "falsch": 0, "vrai": 1, "faux": 0}
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?"
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[^\W\d]{3,9})[-/.]\d\d(\d\d)?"
_TIME = re.compile(rf"(?i)({_DAY})(,?[ T]{_CLOCK}.{{0,10}})?|{_CLOCK}")
MAX_CODES, _SAMPLE = 12, 2000


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def text_of(value: Any) -> str:
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return str(int(value)) if is_whole else str(value)


@dataclass(eq=False)
class Column:
    """It has `data` as an array or a Series holds them, or their `levels`, or both."""

    name: Any
    data: Any = None
    levels: Coded | None = None
    _: KW_ONLY
    is_written: bool = False  # Its cells are the text of a file, and may stand for numbers.
    is_quoted: bool = False  # In a file that leaves its numbers bare.
    is_text: bool = False  # Declared to be text, although it looks like numbers.
    is_declared: bool = False  # Declared to be categories.
    is_ordered: bool = False
    measured_in: tuple[str, ...] = ()  # The kinds of table in which its codes are the data.

    @classmethod
    def typed(cls, name: Any, data: Any) -> "Column":
        return cls(name, data, is_declared=has_declared_levels(data), is_ordered=is_ordered(data))

    @classmethod
    def written(cls, name: str, cells: Sequence[str], codes: NDArray[Any]) -> "Column":
        """Row i has the text ``cells[codes[i]]``, and each of the cells is used."""
        places = {"": -1}
        numbers = np.array([places.setdefault(cell, len(places) - 1) for cell in cells])
        return cls(name, levels=Coded(codes, numbers, list(places)[1:]), is_written=True)

    def __len__(self) -> int:
        return len(self.coded.codes if self.data is None else self.data)

    @cached_property
    def coded(self) -> Coded:
        return self.levels or code_variable(self.name, self.data)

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

    @property
    def missing(self) -> Bools:
        """A file of text has no nulls, so it spells them."""
        return self.among(MISSING) if self.is_written else self.coded.level_numbers() < 0

    @property
    def has_few_values(self) -> bool:
        """Few values that repeat, as the levels of a variable do."""
        return self.n_levels <= min(MAX_CODES, len(self) / 2)

    @property
    def is_balanced(self) -> bool:
        sizes = np.bincount(self.coded.level_numbers() + 1)[1:]
        return bool(sizes.min() == sizes.max())

    @property
    def is_distinct(self) -> bool:
        """Whether every row has a cell of its own."""
        return len(self.coded.levels) == len(self) > 1

    @property
    def never_repeats(self) -> bool:
        """Blanks aside."""
        return sum(text not in MISSING for text in self.texts) == (~self.among(MISSING)).sum()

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

    def where(self, by_level: Sequence[bool] | Bools, blank: bool = False) -> Bools:
        return self.coded.by_row(np.array(by_level, dtype=bool), blank)

    @cached_property
    def sample(self) -> dict[str, int]:
        """The filled cells of evenly spread rows, and how often each comes."""
        spread = self.coded.numbers[self.coded.codes[:: len(self) // _SAMPLE + 1]]
        counts = np.bincount(spread[spread >= 0])
        found = {self.texts[k]: int(counts[k]) for k in np.flatnonzero(counts).tolist()}
        found.pop("NA", None)
        return found or dict.fromkeys((text for text in self.texts[:_SAMPLE] if text != "NA"), 1)

    @property
    def is_numeric(self) -> bool:
        return not (self.is_declared or self.is_text) and self._looks_numeric

    @cached_property
    def _looks_numeric(self) -> bool:
        """A few stray words among numbers are more likely slips than levels."""
        if self.stored is not None:
            return True
        cells = {text: count for text, count in self.sample.items() if not is_placeholder(text)}
        if not cells:
            # Marks such as (R) and (D), or one to three stars, are levels if no number is near.
            return sum(not upper_limit(text) for text in self.sample) < 2
        numerals = sum(count for text, count in cells.items() if is_numeral(text))
        return 2 * numerals >= sum(cells.values())

    @property
    def is_logical(self) -> bool:
        is_binary = self.is_written and 0 < self.n_levels <= 2
        return is_binary and all(text.lower() in LOGICAL for text in self.sample)

    @cached_property
    def is_time(self) -> bool:
        if self.is_declared or self.stored is not None:
            return False
        if self.data is not None and self.data.dtype.kind in "mM":
            return True
        return bool(self.sample) and all(map(is_time, self.sample))

    def take(self, rows: Any) -> "Column":
        data = None if self.data is None else self.data.take(rows)
        return replace(self, data=data, levels=self.coded.take(rows))

    def blanked(self, blank: Bools) -> "Column":
        """Without the levels that are marked."""
        data = None if self.stored is None else np.where(self.where(blank), np.nan, self.stored)
        return replace(self, data=data, levels=self.coded.keeping(~blank))
