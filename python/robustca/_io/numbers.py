"""Numbers as people write them, with a decimal point or comma and perhaps grouped digits."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.options import warn

DECIMALS = (".", ",")
_OTHER = {".": ",", ",": "."}
_FORM = (
    r"[+-]?(?=[{0}]?\d)(?:[1-9]\d{{0,2}}([{1} '\u2019])(?:\d\d\1)*\d{{3}}(?:\1\d{{3}})*|\d*)"
    r"(?:[{0}]\d*)?(?:e[+-]?\d+)?"
)
_FORMS = {mark: re.compile(_FORM.format(mark, _OTHER[mark]), re.I | re.A) for mark in DECIMALS}
_NOT_FINITE = re.compile(r"[+-]?(inf(inity)?|nan)", re.I)
# Wider than a number: it takes in units and slips, so that those get an error and are no levels.
_NUMERAL = re.compile(r"[(+\-\u2212$€£¥ ]*[.,]?\d[\d.,'\u2019 ]*(e[+-]?\d+)?[ %$€£¥)]*", re.I)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d(\d\d)?")


def is_numeral(cell: str) -> bool:
    return bool(
        (_NUMERAL.fullmatch(cell) and not _DATE.fullmatch(cell)) or _NOT_FINITE.fullmatch(cell)
    )


def parse_number(cell: str, decimal: str) -> int | float | None:
    cell = cell.replace("\u2212", "-")
    if _NOT_FINITE.fullmatch(cell):
        return float(cell)
    if not (found := _FORMS[decimal].fullmatch(cell)):
        return None
    digits = cell.replace(found[1] or " ", "").replace(",", ".")
    return int(digits) if re.fullmatch(r"[+-]?\d{1,18}", digits) else float(digits)


def parse_plain(cells: Sequence[str], decimal: str) -> NDArray[Any] | None:
    """A column at once, if it holds nothing but ungrouped numbers."""
    text = "\n".join(cells)
    if re.search(f"[^0-9eE+\\-\n {decimal}]", text):
        return None
    try:
        if not re.search("[eE.,]", text):
            return np.fromiter(map(int, cells), np.int64, len(cells))
        pointed = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        return np.fromiter(map(float, pointed), np.float64, len(cells))
    except (ValueError, OverflowError):
        return None


def find_decimal(cells: Iterable[tuple[str, Any]], delimiter: str, has_whole: bool) -> str:
    """From the cells with a point or comma in them, each with a function that places it.

    One that reads only one way settles it. If all are like 1,234, the delimiter decides.
    """
    doubtful = None
    for cell, place in cells:
        fitting = [mark for mark in DECIMALS if _FORMS[mark].fullmatch(cell.lstrip("\u2212"))]
        if len(fitting) == 1:
            return fitting[0]
        if fitting and doubtful is None:
            doubtful = cell, place()
    usual = "," if delimiter == ";" else "."
    if doubtful is None or delimiter == ",":
        return usual
    cell, where = doubtful
    if usual not in cell and not has_whole:
        raise ValueError(f"{where}: {cell} may have decimals or thousands; give --decimal . or ,")
    if has_whole or usual == ",":
        value = parse_number(cell, usual)
        warn(
            f"{where}: {cell} is read as {value}; if that is wrong, give --decimal {_OTHER[usual]}"
        )
    return usual
