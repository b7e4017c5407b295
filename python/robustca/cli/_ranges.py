"""Ranges in the flags that list columns, such as ``--columns q1:q12`` or ``--drop 2:5``."""

import argparse
from collections.abc import Iterable

from .._sheets.sheet import Sheet
from ._arguments import split_names

_LISTS = ("columns", "drop", "index", "split", "supplementary", "categorical", "numerical", "fix")


def expand_ranges(arguments: argparse.Namespace, sheet: Sheet) -> None:
    """Writes out the ranges in `arguments`, once the file's columns are known."""
    for flag in _LISTS:
        given = getattr(arguments, flag, None)
        if isinstance(given, list):
            setattr(arguments, flag, expanded(given, sheet))
        elif isinstance(given, str) and ":" in given:
            names = expanded(split_names(given) or [], sheet)
            quoted = ('"' + name.replace('"', '""') + '"' for name in names)
            setattr(arguments, flag, ",".join(quoted))


def expanded(items: Iterable[str], sheet: Sheet) -> list[str]:
    names = [column.name for column in sheet.columns]
    return [name for item in items for name in _columns_meant(item, names)]


def _columns_meant(item: str, names: list[str]) -> list[str]:
    """A column's own name wins. What is no range is left for the reader to find or refuse."""
    if item in names:
        return [item]
    halves = [(item[:k], item[k + 1 :]) for k, letter in enumerate(item) if letter == ":"]
    for first, last in halves:
        if first in names and last in names:
            start, end = names.index(first), names.index(last)
        elif first.isdecimal() and last.isdecimal() and not {first, last} & set(names):
            start, end = int(first) - 1, int(last) - 1
            if min(start, end) < 0 or max(start, end) >= len(names):
                raise ValueError(f"the range {item} must lie within columns 1 to {len(names):,}")
        else:
            continue
        if start > end:
            raise ValueError(f"the range {item} runs backwards; give {last}:{first}")
        return names[start : end + 1]
    return [item]
