"""Numbers as people write them, with a decimal point or comma and perhaps grouped digits."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
_PERCENT = re.compile(r" ?%$")
_DASH = re.compile(r"[-\u2010-\u2015\u2212]{1,3}")
_BELOW = re.compile(r"(?i)(?:n ?)?(?:<=?|≤) ?(\d+)(?:[.,]\d+)? ?%?")
_WITHHELD = re.compile(r"(?i)\*{1,3}|\.{2,3}|…|:|[\[(][a-z][\])]|supp(\.|ressed)?")

# A cell that reads two ways, and its column.
Doubt: TypeAlias = tuple[str, Any]


def is_dash(cell: str) -> bool:
    return bool(_DASH.fullmatch(cell))


def is_suppressed(cell: str) -> bool:
    """Whether it stands for a count that the publisher has withheld, as "<5" and "*" do."""
    return bool(_BELOW.fullmatch(cell) or _WITHHELD.fullmatch(cell))


def upper_limit(cell: str) -> int:
    """Of a suppressed count, if the cell states one."""
    found = _BELOW.fullmatch(cell)
    return int(found[1]) if found else 0


def is_placeholder(cell: str) -> bool:
    return cell == "." or is_dash(cell) or is_suppressed(cell)


def is_numeral(cell: str) -> bool:
    return bool(
        (_NUMERAL.fullmatch(cell) and not _DATE.fullmatch(cell)) or _NOT_FINITE.fullmatch(cell)
    )


def parse_number(cell: str, decimal: str) -> int | float | None:
    cell = _PERCENT.sub("", cell.replace("\u2212", "-"))
    if _NOT_FINITE.fullmatch(cell):
        return float(cell)
    found = _FORMS[decimal].fullmatch(cell)
    if not found:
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


def find_decimal(cells: Iterable[Doubt], delimiter: str) -> tuple[str, Doubt | None]:
    """The decimal mark, from the cells with a point or a comma in them.

    One that reads only one way settles it. If all are like 1,234, the delimiter decides, and the
    first of them is returned too.
    """
    doubt = None
    for cell, column in cells:
        digits = _PERCENT.sub("", cell.lstrip("\u2212"))
        fitting = [mark for mark in DECIMALS if _FORMS[mark].fullmatch(digits)]
        if len(fitting) == 1:
            return fitting[0], None
        if fitting and doubt is None:
            doubt = cell, column
    return "," if delimiter == ";" else ".", doubt
