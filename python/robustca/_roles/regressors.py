"""Reads a sheet as a response and its regressors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._tables.frames import Frame
from .cells import checked_amounts
from .column import MISSING, Column
from .interpret import part_of, prepare, rows_to_keep
from .levels import levels_of
from .request import Request
from .selection import choose_labels, select
from .sheet import Sheet


@dataclass(frozen=True)
class Regressors:
    frame: Frame
    response: Any
    weights: Any
    summary: str


def read_regressors(sheet: Sheet, request: Request, response_name: str | None) -> Regressors:
    """The response is by default the last column."""
    prepare(sheet, request)
    weights = sheet.find(request.weights) if request.weights else None
    unavailable = {weights, *(sheet.index or ()), *map(sheet.find, request.drop)}
    free = [column for column in sheet.columns if column not in unavailable]
    response = free[-1] if response_name is None and free else sheet.find(response_name)
    chosen = select(sheet, request, [response] if weights is None else [response, weights])
    choose_labels(chosen)
    chosen.report()
    chosen.weights = weights
    labelling = chosen.describe_labels()
    chosen = part_of(chosen, rows_to_keep(chosen))
    sheet = chosen.sheet

    def numbers(column: Column) -> Any:
        return checked_amounts(sheet, column, "points")

    cells = [numbers(c) if c.is_numeric else _levels(sheet, c) for c in chosen.columns]
    n_text = sum(not column.is_numeric for column in chosen.columns)
    size = f"{len(sheet):,} rows of {response.name!r}, on {len(cells) - n_text:,} numeric "
    size += f"and {n_text:,} text columns"
    return Regressors(
        Frame(chosen.names, cells, chosen.rows),
        numbers(sheet.find(response.name)),
        None if chosen.weights is None else numbers(chosen.weights),
        f"{size} ({'; '.join([labelling, *sheet.remarks])})",
    )


def _levels(sheet: Sheet, column: Column) -> Any:
    missing = column.among(MISSING)
    if missing.any():
        raise sheet.fault(column, missing.argmax(), "the value is missing")
    coded = levels_of(sheet, column)
    return coded.by_row(np.array(coded.levels, dtype=object), None)
