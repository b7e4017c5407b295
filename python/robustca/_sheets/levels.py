"""Reads columns as categories, and names what may be a slip."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.options import warn
from .._base.text import plain_spelling, spelt_alike
from .._tables.coding import Coded
from .._tables.indicator import stack_variables
from .._tables.table import Table
from .column import ABSENT, MAX_CODES, MISSING, Column
from .labels import JOINT
from .request import Request
from .sheet import Sheet

_WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(?:[.,]0{1,2})?", re.ASCII)
_SEPARATORS = ";|,"
_MAX_ANSWERS, _MAX_INSPECTED = 1000, 20_000


def levels_of(sheet: Sheet, column: Column) -> Coded:
    """A file's whole numbers become integers, so that level 10 sorts after level 9."""
    coded = column.coded
    if column.is_written:
        names = [None if text in MISSING else text for text in column.texts]
        if all(_WHOLE.fullmatch(text) for text in names if text):
            return coded.renamed([text and int(re.split("[.,]", text)[0]) for text in names])
        return coded.renamed(names)
    # A typed file holds whole numbers as reals where some are missing.
    if not sheet.in_memory and all(type(x) is float and x.is_integer() for x in coded.levels):
        return replace(coded, levels=list(map(int, coded.levels)))
    return coded


def category_table(
    sheet: Sheet, request: Request, columns: list[Column], rows: Sequence[Any]
) -> Table:
    split = list(map(sheet.find, request.split))
    variables: list[tuple[Any, Coded]] = []
    for column in columns:
        if column in split:
            variables += _ticks(sheet, column, request.separator)
            continue
        warn_of_slips(sheet, column)
        _warn_of_several_answers(sheet, column)
        box = None if request.as_is else _tick_box(column)
        variables.append((column.name, box or levels_of(sheet, column)))
    ordered = [column.name for column in columns if column.is_ordered]
    with_missing = [name for name, _ in variables] if request.missing_is_level else []
    return stack_variables(variables, rows, sheet.source, ordered, with_missing)


def warn_of_slips(sheet: Sheet, column: Column) -> None:
    name, n = column.name, len(sheet)
    if column.is_declared or (column.is_numeric and column.n_levels > MAX_CODES):
        return
    if column.n_levels > max(0.9 * n, 15):
        warn(
            f"column {name!r} has {column.n_levels:,} levels in {n:,} rows; if it is no category, "
            f"give {sheet.advice('drop', [name])}"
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
    twins = spelt_alike(text for text in texts if len(text) > 1 or not sheet.is_typed)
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
