"""Turns a sheet into a table: first each column's role, then the table's kind, then its cells."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.options import warn
from .._base.text import format_labels
from .._tables import vocabulary as words
from .._tables.table import take_labels
from .column import Column, text_of
from .edges import edge_table, has_edges
from .evidence import combinations_differ
from .frequencies import frequency_of_grid, weights_of_objects
from .guess import guess_kind
from .interpretation import Interpretation
from .labels import rows_named
from .levels import category_table, warn_of_numbers, warn_of_total_row
from .long import long_table
from .numeric_roles import keep_numbers
from .quantities import numeric_table
from .request import Request
from .selection import Selection, choose_labels, select
from .sheet import Sheet
from .square import adjacency_table, distance_table


def _with_missing(sheet: Sheet, request: Request) -> None:
    """Blank the cells that the user has declared missing."""
    if not request.missing_values:
        return
    texts = {text_of(value).strip() for value in request.missing_values}
    texts |= {f"{text}.0" for text in texts if text.lstrip("-").isdigit()}
    blanked = {column: column.blanked(texts) for column in sheet.columns}
    sheet.columns = list(blanked.values())
    sheet.index = sheet.index and [blanked[column] for column in sheet.index]
    sheet.weights = sheet.weights and blanked[sheet.weights]


def _with_scales_as_numbers(sheet: Sheet) -> None:
    """A scale from "low" to "high" is a measurement, where measurements are wanted."""
    sheet.columns = [Column(c.name, c.data) if c.is_scale else c for c in sheet.columns]


def prepare(sheet: Sheet, request: Request) -> None:
    if request.hint in ("points", "mixed"):
        _with_scales_as_numbers(sheet)
    _with_missing(sheet, request)


def interpret(sheet: Sheet, request: Request) -> Interpretation:
    prepare(sheet, request)
    if has_edges(sheet, request):
        return Interpretation(edge_table(sheet, request), "edges", np.arange(0), [])
    if request.long is not None and not {"counts", "points", "distances"} & {*request.kinds}:
        row, column, *count = request.long
        request = replace(
            request, long=None, columns=[row, column], weights=next(iter(count), request.weights)
        )
    weights = _given_weights(sheet, request)
    group = None if request.group is None else sheet.find(request.group)
    taken = [column for column in (weights, group) if column is not None]
    if request.long is not None:
        row, column, *count = map(sheet.find, request.long)
        if count and weights is not None and weights not in count:
            raise ValueError("a long table takes a column of counts or of weights, not both")
        chosen = Selection(
            sheet, request, [row, column], [], taken, weights=next(iter(count), weights)
        )
        return long_table(chosen, row, column)
    chosen = select(sheet, request, taken)
    chosen.weights = weights
    may_find_weights = weights is None and request.weights is None
    if may_find_weights and {"counts", "categories"}.intersection(request.kinds):
        grid = frequency_of_grid(chosen)
        if grid:
            return _with_frequencies(chosen, *grid)
    kind = guess_kind(chosen)
    if kind != "categories":
        return _numbers(chosen, kind)
    found = weights_of_objects(chosen) if may_find_weights else None
    if found is not None:
        return _with_frequencies(chosen, found, [c for c in chosen.columns if c is not found])
    return _categories(chosen)


def _given_weights(sheet: Sheet, request: Request) -> Column | None:
    if request.weights is None:
        return sheet.weights if {"counts", "categories"}.intersection(request.kinds) else None
    return None if request.weights is False else sheet.find(request.weights)


def _with_frequencies(chosen: Selection, frequency: Column, keys: list[Column]) -> Interpretation:
    sheet, kinds = chosen.sheet, chosen.request.kinds
    constants = [c for c in chosen.columns if c not in keys and c is not frequency]
    chosen.set_aside(constants, "text")
    for key in keys:
        chosen.aside.pop(key, None)
    chosen.columns, chosen.weights = keys, frequency
    if chosen.labels and set(chosen.labels) <= set(keys):
        chosen.labels = []
    is_count = not any(frequency.name in known for known in (words.WEIGHT, words.SAMPLING_WEIGHT))
    is_long = len(keys) == 2 and "counts" in kinds and (is_count or combinations_differ(keys))
    names = [key.name for key in keys]
    if is_long or "categories" not in kinds:
        if not is_long:
            raise ValueError(
                f"{sheet.source} counts the combinations of {format_labels(names)}; pick two, "
                f"as in {sheet.advice('long', [*names[:2], frequency.name])}"
            )
        warn(
            f"{sheet.source} is read as a long table, with {names[0]!r} for rows, {names[1]!r} "
            f"for columns and {frequency.name!r} for counts; if it is none, give "
            f"{sheet.advice('weights', False)}"
        )
        chosen.report()
        return long_table(chosen, *keys)
    warn(
        f"column {frequency.name!r} is read as how much each row counts; if it is a variable, give "
        f"{sheet.advice('weights', False)}"
    )
    return _categories(chosen)


def _numbers(chosen: Selection, kind: str) -> Interpretation:
    sheet, request = chosen.sheet, chosen.request
    if request.split:
        raise ValueError(f"{sheet.source} is read as {kind}, and only categories can be split")
    keep_numbers(chosen, kind)
    chosen.report()
    rows = np.arange(len(sheet))
    if kind in ("distances", "adjacency"):
        rows = rows_to_keep(chosen)
        chosen = part_of(chosen, rows)
        table = distance_table(chosen) if kind == "distances" else adjacency_table(chosen)
    else:
        table, rows = numeric_table(chosen, kind)
    remarks = [chosen.describe_labels()]
    if chosen.weights is not None:
        table = replace(table, row_weights=chosen.amounts("weights")[rows].astype(np.float64))
        remarks.append(f"rows weighted by {chosen.weights.name!r}")
    return Interpretation(replace(table, _roles=_roles(chosen, kind)), kind, rows, remarks)


def _categories(chosen: Selection) -> Interpretation:
    choose_labels(chosen)
    chosen.report()
    if chosen.request.hint != "categories":
        warn_of_numbers(chosen)
    rows = rows_to_keep(chosen)
    if chosen.weights is not None and not chosen.request.keep_totals:
        rows = rows[~_total_rows(part_of(chosen, rows))]
    chosen = part_of(chosen, rows)
    if not chosen.request.keep_totals:
        warn_of_total_row(chosen)
    table = category_table(chosen)
    remarks = [chosen.describe_labels()]
    if chosen.weights is not None:
        table = replace(table, row_weights=chosen.amounts("counts").astype(np.float64))
        remarks.append(f"rows weighted by {chosen.weights.name!r}")
    table = replace(table, _roles=_roles(chosen, "categories"))
    return Interpretation(table, "categories", rows, remarks)


def rows_to_keep(chosen: Selection) -> Ints:
    sheet, names = chosen.sheet, chosen.request.drop_rows
    if not names:
        return np.arange(len(sheet))
    kept = np.flatnonzero(~np.array(rows_named(chosen.rows, names, sheet.source)))
    if not len(kept):
        raise ValueError(f"{sheet.source} has no rows left")
    return kept


def _total_rows(chosen: Selection) -> Any:
    """In a table of frequencies, a level for all the others holds half of the weight."""
    amounts = chosen.amounts("counts").astype(np.float64)
    totals = np.zeros(len(amounts), dtype=bool)
    for column in chosen.columns:
        for text in [text for text in column.texts[:1000] if text in words.HAS_TOTAL]:
            has_level = column.among([text]) & ~totals
            own, rest = amounts[has_level].sum(), amounts[~has_level & ~totals].sum()
            if column.n_levels > 2 and own > 0 and np.isclose(own, rest, rtol=5e-3):
                totals |= has_level
                warn(
                    f"the rows with {text!r} in column {column.name!r} are totals, so they are "
                    f"left out; see {chosen.sheet.advice('keep_totals')}"
                )
    return totals


def part_of(chosen: Selection, rows: Ints) -> Selection:
    """The selection on those rows alone."""
    sheet = chosen.sheet
    if len(rows) == len(sheet):
        return chosen
    taken = {column: column.take(rows) for column in sheet.columns}
    part = replace(
        sheet,
        columns=list(taken.values()),
        lines=None if sheet.lines is None else sheet.lines[rows],
        rows=None if sheet.rows is None else take_labels(sheet.rows, rows),
        _parsed={},
    )
    return Selection(
        part,
        replace(chosen.request, drop_rows=()),
        columns=[taken[column] for column in chosen.columns],
        labels=[taken[column] for column in chosen.labels or ()],
        taken=[],
        weights=None if chosen.weights is None else taken[chosen.weights],
        given_rows=None if chosen.labels else take_labels(chosen.rows, rows),
    )


def _roles(chosen: Selection, kind: str) -> dict[str, Any] | None:
    """What `transform` needs to read a frame like this one in the same way."""
    used = {*chosen.columns, *(chosen.labels or ())}
    unused = [column.name for column in chosen.sheet.columns if column not in used]
    labels = [column.name for column in chosen.labels or ()]
    has_text = kind != "categories" and any(column.stored is None for column in chosen.columns)
    if not (unused or labels or has_text or chosen.request.split):
        return None
    return {"index": labels, "drop": unused}
