"""Tables as CSV."""

import csv
import io
import re
from typing import Any

from .._base.text import format_label
from .blocks import Grid

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def csv_bytes(grid: Grid) -> bytes:
    """Numbers have every digit. Excel needs the byte-order mark only beyond ASCII."""
    text, columns = io.StringIO(), [column for column in grid.columns if column.filed]
    writer = csv.writer(text)
    headings = [column.filed_as or column.heading.replace("²", "2") for column in columns]
    writer.writerow(map(_cell, headings))
    writer.writerows(zip(*(map(_cell, column.head(None)) for column in columns), strict=True))
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def _cell(value: Any) -> Any:
    if isinstance(value, int | float):
        return value if value == value else ""
    text = format_label(value)
    # An apostrophe keeps a spreadsheet from running a label as a formula.
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
