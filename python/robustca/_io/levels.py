"""Reads columns as categories, and names what may be a slip."""

import re
import unicodedata
from typing import Any

import numpy as np

from .._base.options import warn
from .._tables.frames import Frame
from .._tables.indicator import code_frame
from .._tables.table import Table
from .quantities import is_total
from .selection import Selection
from .sheet import MISSING, Column

_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(?:[.,]0{1,2})?", re.ASCII)
_ABSENT = ("n/a", "#n/a", "null", "nan", "<na>", ".", "?", "#value!", "#div/0!", "#ref!")


def levels_of(column: Column) -> Any:
    """Whole numbers become integers, so that level 10 sorts after level 9."""
    distinct, codes = column.coded
    present = [cell for cell in distinct if cell not in MISSING]
    _warn_of_slips(present, column.name, len(codes))
    levels: dict[str, Any] = {cell: cell for cell in present}
    if all(map(_WHOLE.fullmatch, present)):
        levels = {cell: int(re.split("[.,]", cell)[0]) for cell in present}
    return np.array([levels.get(cell) for cell in distinct], dtype=object)[codes]


def _warn_of_slips(levels: list[str], name: str, n_rows: int) -> None:
    if len(levels) > max(0.9 * n_rows, 15):
        warn(
            f"column {name!r} has {len(levels):,} levels in {n_rows:,} rows; if it is no category, "
            "see --index and --columns"
        )
        return
    seen: dict[str, str] = {}
    for level in sorted(levels):
        plain = " ".join(unicodedata.normalize("NFKC", level).casefold().split())
        if plain in _ABSENT:
            warn(f"{level!r} in column {name!r} is read as a category; a blank or NA is missing")
        if (other := seen.setdefault(plain.rstrip("."), level)) != level:
            warn(f"{other!r} and {level!r} in column {name!r} are read as two categories")
            return


def category_table(chosen: Selection, missing_is_level: bool) -> Table:
    sheet, rows = chosen.sheet, chosen.rows
    if is_total(last := sheet.columns[0].cell(len(sheet) - 1)) and last.lower() != "all":
        warn(f"the last row, {last!r}, is read as an object; remove it if it is a total")
    frame = Frame(chosen.names, list(map(levels_of, chosen.columns)), rows)
    return code_frame(frame, sheet.source, chosen.names if missing_is_level else ())
