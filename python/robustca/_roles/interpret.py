"""Turns a sheet into a table: first each column's role, then the table's kind, then its cells."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints
from .._base.options import warn
from .._base.text import format_labels
from .._sheets.edges import edge_table, has_edges
from .._sheets.levels import category_table
from .._sheets.request import TABLES, Request
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .._tables.table import Table
from .declared import as_declared
from .doubts import doubt_of_categories, warn_once
from .frequencies import find_frequencies, find_weights, settle_weight_type
from .guess import guess_kind
from .long import are_pairs, long_table
from .proofs import identifies_objects
from .quantities import numeric_table
from .selection import Selection, given_weights, label_numbers, label_objects, select
from .square import adjacency_table, distance_table, distances_of_pairs


@dataclass(frozen=True)
class Interpretation:
    """`rows` are those of `sheet` that the table has; for a long table, the first of each."""

    table: Table
    kind: str
    sheet: Sheet
    rows: Ints
    remarks: list[str]


def interpret(sheet: Sheet, request: Request, line_weights: Floats | None = None) -> Interpretation:
    """`line_weights` multiply the lines of a long table, and are otherwise left to the caller."""
    sheet = as_declared(sheet, request)
    if has_edges(sheet, request):
        return Interpretation(edge_table(sheet, request), "edges", sheet, np.arange(0), [])
    if request.long is not None:
        row, column, *count = map(sheet.find, request.long)
        weights = given_weights(sheet, request)
        if count and weights is not None and weights not in count:
            raise ValueError(
                "a long table takes a column of counts or of weights, not both; leave the counts "
                f"out, or give {sheet.advice('weights', False)}"
            )
        chosen = Selection(sheet, request, [row, column], weights=weights)
        if count:
            chosen.weights, chosen.weight_type = count[0], "frequency"
        is_crossed = {"counts", "points", "distances"}.intersection(request.kinds)
        return _long(chosen, line_weights) if is_crossed else _categories(chosen)
    chosen = select(sheet, request)
    may_infer = chosen.weights is None and request.weights is None and not request.as_is
    may_infer = may_infer and not set(TABLES).isdisjoint(request.kinds)
    if may_infer and find_frequencies(chosen):
        return _with_found_weights(chosen, line_weights, is_list=True)
    kind = guess_kind(chosen)
    if kind != "categories":
        return _numbers(chosen, kind)
    if may_infer and find_weights(chosen):
        return _with_found_weights(chosen, line_weights, is_list=False)
    return _categories(chosen)


def _with_found_weights(
    chosen: Selection, line_weights: Floats | None, is_list: bool
) -> Interpretation:
    sheet, kinds, names = chosen.sheet, chosen.request.kinds, chosen.names
    assert chosen.weights is not None
    name, undo = chosen.weights.name, sheet.advice("weights", False)
    if is_list and len(names) == 2 and "counts" in kinds:
        warn(
            f"{sheet.source} is read as a long table, with {names[0]!r} for rows, {names[1]!r} "
            f"for columns and {name!r} for counts; if it is none, give {undo}"
        )
        chosen.label_with([])
        return _long(chosen, line_weights)
    if "categories" not in kinds:
        raise ValueError(
            f"{sheet.source} counts the combinations of {format_labels(names)}; pick two, "
            f"as in {sheet.advice('long', [*names[:2], name])}"
        )
    warn(f"column {name!r} is read as how much each row counts; if it is a variable, give {undo}")
    return _categories(chosen)


def _long(chosen: Selection, line_weights: Floats | None) -> Interpretation:
    sheet, (row, column) = chosen.sheet, chosen.columns
    if row is column:
        raise ValueError(f"a long table needs two columns, not {row.name!r} twice")
    if are_pairs(chosen):
        remark = f"pairs of {row.name!r} and {column.name!r}"
        table = distances_of_pairs(chosen, row, column)
        return Interpretation(table, "distances", sheet, np.arange(0), [remark])
    kind = "counts" if "counts" in chosen.request.kinds else "points"
    remark = f"a long table of {row.name!r} by {column.name!r}"
    if chosen.weights is not None:
        weighting = settle_weight_type(chosen) if kind == "counts" else ""
        is_sample = chosen.weight_type == "sampling"
        remark += f"; {weighting}" if is_sample else f", counted in {chosen.weights.name!r}"
    table, rows = long_table(chosen, kind, line_weights)
    return Interpretation(table, kind, sheet, rows, [remark])


def _numbers(chosen: Selection, kind: str) -> Interpretation:
    sheet = chosen.sheet
    if chosen.request.split:
        raise ValueError(f"{sheet.source} is read as {kind}, and only categories can be split")
    label_numbers(chosen, kind)
    if kind in ("distances", "adjacency"):
        rows = chosen.wanted_rows()
        make_table = distance_table if kind == "distances" else adjacency_table
        table = make_table(chosen.take(rows))
    else:
        table, rows = numeric_table(chosen, kind)
    return _finished(chosen, table, kind, rows)


def _categories(chosen: Selection) -> Interpretation:
    identifiers = [c for c in chosen.columns if identifies_objects(chosen.sheet, c)]
    if chosen.request.index is None and identifiers != chosen.columns:
        chosen.set_aside(identifiers, "identifier")
    label_objects(chosen)
    rows = chosen.wanted_rows()
    totals: list[Any] = []
    if chosen.weights is not None and not chosen.request.keeps_margins:
        is_total, totals = _total_rows(chosen.take(rows))
        rows = rows[~is_total]
    part = chosen.take(rows)
    warn_once(doubt_of_categories(part))
    table = category_table(part.sheet, part.request, part.columns, part.rows)
    return _finished(chosen, replace(table, _roles={"totals": totals}), "categories", rows)


def _total_rows(chosen: Selection) -> tuple[Bools, list[Any]]:
    """In a table of frequencies, a level for all the others holds half of the weight."""
    amounts = chosen.amounts("counts").astype(np.float64)
    totals, levels = np.zeros(len(amounts), dtype=bool), []
    for column in chosen.columns:
        for text in [text for text in column.texts[:1000] if text in words.HAS_TOTAL]:
            has_level = column.among([text]) & ~totals
            own, rest = amounts[has_level].sum(), amounts[~has_level & ~totals].sum()
            if column.n_levels > 2 and own > 0 and np.isclose(own, rest, rtol=5e-3):
                totals |= has_level
                levels.append((column.name, text))
                warn(
                    f"the rows with {text!r} in column {column.name!r} are totals, so they are "
                    f"left out; see {chosen.sheet.advice('keep_totals')}"
                )
    return totals, levels


def _finished(chosen: Selection, table: Table, kind: str, rows: Ints) -> Interpretation:
    """Adds the weights, and what `transform` needs to read a like frame in the same way."""
    sheet, remarks = chosen.sheet, [chosen.describe_labels()]
    if chosen.weights is not None:
        part = chosen.take(rows)
        remarks.append(settle_weight_type(part))
        weights = part.amounts("counts" if kind == "categories" else "weights").astype(np.float64)
        table = replace(table, row_weights=weights, weight_type=part.weight_type)
    used = {*chosen.columns, *(chosen.labels or ())}
    roles: dict[str, Any] = {
        "index": [column.name for column in chosen.labels or ()],
        "drop": [column.name for column in sheet.columns if column not in used],
        "rows_differ": len(rows) < len(sheet),
    }
    roles |= table._roles or {}
    has_text = kind != "categories" and any(column.stored is None for column in chosen.columns)
    is_plain = not (any(roles.values()) or has_text or chosen.request.split)
    names = [column.name for column in sheet.columns]
    if len(set(names)) < len(names):
        roles |= {"names": names, "places": list(map(sheet.columns.index, chosen.columns))}
    table = replace(table, _roles=None if is_plain else roles)
    return Interpretation(table, kind, sheet, rows, remarks)
