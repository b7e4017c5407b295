"""Reads columns as categories, and names what may be a slip."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.options import warn
from .._base.text import format_labels, plain_spelling, spelt_alike
from .._tables import vocabulary as words
from .._tables.coding import Coded
from .._tables.indicator import stack_variables
from .._tables.table import Table
from .column import ABSENT, MISSING, Column
from .labels import JOINT
from .selection import Selection
from .sheet import Sheet

_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(?:[.,]0{1,2})?", re.ASCII)
_SEPARATORS = ";|,"
_MAX_ANSWERS, _MAX_INSPECTED = 1000, 20_000


def levels_of(sheet: Sheet, column: Column) -> Coded:
    """A file's whole numbers become integers, so that level 10 sorts after level 9."""
    if sheet.in_memory or column.is_declared:
        return column.coded
    names = [None if text in MISSING else text for text in column.texts]
    if all(_WHOLE.fullmatch(text) for text in names if text):
        return column.coded.renamed([text and int(re.split("[.,]", text)[0]) for text in names])
    return column.coded.renamed(names)


def category_table(chosen: Selection) -> Table:
    sheet, request = chosen.sheet, chosen.request
    split = list(map(sheet.find, request.split))
    variables: list[tuple[Any, Coded]] = []
    for column in chosen.columns:
        if column in split:
            variables += _ticks(sheet, column, request.separator)
            continue
        warn_of_slips(sheet, column)
        _warn_of_several_answers(sheet, column)
        variables.append((column.name, _tick_box(column) or levels_of(sheet, column)))
    ordered = [column.name for column in chosen.columns if column.is_ordered]
    with_missing = [name for name, _ in variables] if request.missing_is_level else []
    return stack_variables(variables, chosen.rows, sheet.source, ordered, with_missing)


def warn_of_numbers(chosen: Selection) -> None:
    sheet = chosen.sheet
    names = [
        c.name for c in chosen.columns if c.is_numeric and (c.is_written or c.stored is not None)
    ]
    if names and sheet.in_memory:
        warn(
            f"{sheet.source} mixes text with numbers, so its numeric columns {names} are read as "
            "categories too; use indicator() if that is meant, or move labels to the index"
        )
    elif len(names) == 1 and chosen.weights is None:
        warn(
            f"the numbers in {format_labels(names)} are read as categories; --columns picks "
            f"columns, and if they say how much each row counts, give "
            f"{sheet.advice('weights', names[0])}"
        )
    elif names:
        warn(
            f"the numbers in {format_labels(names)} are read as categories; --columns picks "
            "columns, and --kind counts reads the numbers alone"
        )


def warn_of_total_row(chosen: Selection) -> None:
    sheet = chosen.sheet
    last = sheet.columns[0].cell(len(sheet) - 1)
    if last in words.TOTAL and last.lower() != "all" and sheet.columns[0].among([last]).sum() == 1:
        label = chosen.rows[-1]
        warn(
            f"the last row, {last!r}, is read as an object; if it is a total, give "
            f"{sheet.advice('drop_rows', [label])}"
        )


def warn_of_slips(sheet: Sheet, column: Column) -> None:
    name, n = column.name, len(sheet)
    if column.is_declared:
        return
    if column.n_levels > max(0.9 * n, 15):
        weighted = f", or {sheet.advice('weights', name)} for weights" if column.is_numeric else ""
        warn(
            f"column {name!r} has {column.n_levels:,} levels in {n:,} rows; if it is no category, "
            f"give {sheet.advice('drop', [name])}{weighted}"
        )
        return
    texts = sorted(
        level for level in column.coded.levels[:_MAX_INSPECTED] if isinstance(level, str)
    )
    absent = [text for text in texts if plain_spelling(text) in ABSENT]
    if absent:
        warn(
            f"{absent[0]!r} in column {name!r} is read as a category; if it means missing, give "
            f"{sheet.advice('missing_values', absent)}"
        )
    # A program may well use "a" and "A" as codes.
    twins = spelt_alike(text for text in texts if len(text) > 1 or not sheet.in_memory)
    if twins:
        warn(f"{twins[0]!r} and {twins[1]!r} in column {name!r} are read as two categories")


def _answers(texts: list[str], separator: str) -> list[set[str]]:
    return [{part.strip() for part in text.split(separator)} - {*MISSING} for text in texts]


def _separator_of(column: Column) -> str | None:
    joined = "".join(column.texts[:_MAX_INSPECTED])
    return next((mark for mark in _SEPARATORS if mark in joined), None)


def _warn_of_several_answers(sheet: Sheet, column: Column) -> None:
    """In "Yes, often" and "No, never" the parts do not come alone or in other company."""
    separator = None if column.stored is not None else _separator_of(column)
    if separator is None:
        return
    answers = _answers(column.texts[:_MAX_INSPECTED], separator)
    several = [found for found in answers if len(found) > 1]
    alone = set().union(*(found for found in answers if len(found) == 1))
    is_recombined = len(set().union(*several)) < len(several) and len(set(map(len, answers))) > 1
    if is_recombined or any(len(found & alone) > 1 for found in several):
        warn(
            f"cells of column {column.name!r} seem to hold several answers, and each combination "
            f"is read as one category; for a yes or no to each answer, give "
            f"{sheet.advice('split', [column.name])}"
        )


def _yes_or_no(codes: np.ndarray, ticked: np.ndarray) -> Coded:
    """`ticked` has a mark for each code."""
    coded = Coded(codes, ticked.astype(np.int32), ["no", "yes"])
    return coded.take(slice(None))


def _ticks(sheet: Sheet, column: Column, separator: str | None) -> Iterator[tuple[str, Coded]]:
    """A variable for each answer. A blank cell has none of them."""
    answers = _answers(column.texts, separator or _separator_of(column) or ",")
    every = sorted(set().union(*answers))
    if len(every) > _MAX_ANSWERS:
        raise ValueError(
            f"{sheet.source}: column {column.name!r} splits into {len(every):,} answers, and at "
            f"most {_MAX_ANSWERS:,} are allowed; is it free text?"
        )
    for answer in every:
        ticked = np.array([*(answer in found for found in answers), False])[column.coded.numbers]
        yield f"{column.name}{JOINT}{answer}", _yes_or_no(column.coded.codes, ticked)


def _tick_box(column: Column) -> Coded | None:
    """Survey platforms give each answer a column, which repeats its name or is blank."""
    if not column.is_written or len(column.texts) != 1:
        return None
    is_box = column.name.endswith(JOINT + column.texts[0])
    return _yes_or_no(column.coded.codes, column.coded.numbers >= 0) if is_box else None
