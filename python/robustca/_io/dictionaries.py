"""The weight variables that SPSS and Stata files declare, which their reader does not pass on."""

import re
import struct

_HEADER_BYTES, _VARIABLE_BYTES, _VARIABLE_RECORD = 176, 32, 2


def spss_weight_number(raw: bytes) -> int | None:
    """How many numeric variables come before the weight variable, if there is one.

    The header counts to it in variable records, of which a text has one for each eight bytes, and
    more where it is stored in segments.
    """
    order = "<" if raw[64] in (2, 3) else ">"
    (n_records,) = struct.unpack_from(f"{order}i", raw, 76)
    place, n_numeric, is_numeric = _HEADER_BYTES, 0, False
    for _ in range(n_records):
        kind, width, has_label, n_missing = struct.unpack_from(f"{order}4i", raw, place)
        if kind != _VARIABLE_RECORD:
            return None
        place += _VARIABLE_BYTES
        if has_label:
            (length,) = struct.unpack_from(f"{order}I", raw, place)
            place += 4 + -(-length // 4) * 4
        # A negative count of missing values says that two of them are a range.
        place += 8 * abs(n_missing)
        is_numeric = width == 0
        n_numeric += is_numeric
    return n_numeric - 1 if is_numeric else None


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
