"""Plain-text layout for results."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# These change the direction of the text that follows, and so could reverse a line's numbers.
_DIRECTIONS = re.compile(r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def format_number(value: float) -> str:
    """Four decimals, as in the literature, unless that would hide the value."""
    return f"{value:.4f}" if value == 0 or 1e-2 <= abs(value) < 1e9 else f"{value:.4e}"


def format_label(label: Any) -> str:
    return "=".join(map(str, label)) if isinstance(label, tuple) else str(label)


def format_labels(labels: Sequence[Any], limit: int = 8) -> str:
    shown = printable(", ".join(map(format_label, labels[:limit])))
    return shown + (f" and {len(labels) - limit:,} more" if len(labels) > limit else "")


def printable(text: str) -> str:
    """On one line, and with nothing that could steer a terminal or break XML."""
    return _UNPRINTABLE.sub(" ", _DIRECTIONS.sub("", text))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = [letter for letter in text if not unicodedata.combining(letter)]
    return len(spacing) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in spacing)


def format_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Align the first column left and the others right."""
    columns: list[list[str]] = []
    for column in zip(header, *rows, strict=True):
        cells = list(map(printable, column))
        widths = list(map(_width, cells))
        widest = max(widths)
        gaps = (" " * (widest - width) for width in widths)
        columns.append([g + c if columns else c + g for g, c in zip(gaps, cells, strict=True)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def format_count(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def plain_spelling(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def spelt_alike(texts: Iterable[str]) -> tuple[str, str] | None:
    """Two that differ only in case, spacing or a final full stop."""
    seen: dict[str, str] = {}
    for text in texts:
        if seen.setdefault(plain_spelling(text), text) != text:
            return seen[plain_spelling(text)], text
    return None
