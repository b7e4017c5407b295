"""What the reader of SPSS and Stata files does not pass on: their weights, and some damage."""

import re
import struct
from itertools import pairwise

from .._base.options import warn

_HEADER_BYTES, _VARIABLE_BYTES = 176, 32
_VARIABLE_RECORD, _LABELS_RECORD = 2, 3
_NUMERIC, _CONTINUED = 0, -1


class SpssDictionary:
    """`widths` are those of its variable records, of which a text has one for each eight bytes.

    It refuses the damage at which the reader would crash.
    """

    def __init__(self, raw: bytes) -> None:
        self.raw, self.order = raw, "<" if raw[64] in (2, 3) else ">"
        self.place = _HEADER_BYTES
        self.widths: list[int] = []
        while self._number(self.place) == _VARIABLE_RECORD:
            self._read_variable()
        starts = [k for k, width in enumerate(self.widths) if width != _CONTINUED]
        for start, stop in pairwise([*starts, len(self.widths)]):
            if self.widths[start] > 8 * (stop - start):
                raise ValueError("a text variable is wider than its records")
        while self._number(self.place) == _LABELS_RECORD:
            self._check_labels()

    def weight_number(self) -> int | None:
        """How many numeric variables come before the weight variable, if there is one."""
        record = self._number(76)
        if self._is_numeric(record):
            return self.widths[: record - 1].count(_NUMERIC)
        if record:
            warn("the weight that the file declares is no numeric variable, so it is not used")
        return None

    def _number(self, place: int, form: str = "I") -> int:
        return int(struct.unpack_from(self.order + form, self.raw, place)[0])

    def _is_numeric(self, record: int) -> bool:
        """Records are counted from 1."""
        return 1 <= record <= len(self.widths) and self.widths[record - 1] == _NUMERIC

    def _read_variable(self) -> None:
        width, has_label, n_missing = (self._number(self.place + k, "i") for k in (4, 8, 12))
        self.widths.append(width)
        self.place += _VARIABLE_BYTES
        if has_label:
            self.place += 4 + -(-self._number(self.place) // 4) * 4
        # A negative count of missing values says that two of them are a range.
        self.place += 8 * abs(n_missing)

    def _check_labels(self) -> None:
        """The codes and their labels come first, and then the variables that have them."""
        n_labels, has_number = self._number(self.place + 4), False
        self.place += 8
        for _ in range(n_labels):
            # No text starts with a zero byte.
            has_number = has_number or self.raw[self.place] == 0
            self.place += 16 + self.raw[self.place + 8] // 8 * 8
        n_variables = self._number(self.place + 4)
        records = [self._number(self.place + 8 + 4 * k) for k in range(n_variables)]
        self.place += 8 + 4 * n_variables
        if has_number and not (records and all(map(self._is_numeric, records))):
            raise ValueError("labels of numbers belong to no numeric variable")


def check_stata_is_whole(raw: bytes) -> None:
    """The value labels come last, and the reader does not miss them."""
    if raw.startswith(b"<stata_dta>") and b"</stata_dta>" not in raw:
        raise ValueError("it is cut short")


def stata_weights(raw: bytes) -> tuple[str | None, str]:
    """The variable that ``svyset`` has declared, and its type of weight."""
    is_frequency = _characteristic(raw, b"_svy_wtype") == "fweight"
    return _characteristic(raw, b"_svy_wvar"), "frequency" if is_frequency else "sampling"


def _characteristic(raw: bytes, name: bytes) -> str | None:
    """Its owner and its name each fill a field, which format 118 widened from 33 bytes to 129."""
    width = 129 if re.match(rb"<stata_dta><header><release>1(1[89]|2\d)", raw) else 33
    pattern = b"_dta\0.{%d}%s\0.{%d}([^\0]+)\0" % (width - 5, name, width - len(name) - 1)
    found = re.search(pattern, raw, re.DOTALL)
    return found[1].decode(errors="replace").strip() if found else None
