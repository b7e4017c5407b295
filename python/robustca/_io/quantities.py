"""Reads columns as counts, measurements, distances or edges."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.options import warn
from .._tables.adjacency import from_edges
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from .selection import Selection
from .sheet import MISSING, Column, Sheet

_TOTAL = re.compile(
    r"(?i)\W*((grand|row|column|overall) )?(total[se]?|totaal|sum|all|gesamt\w*|summe|somme)\W*"
)
_NOUNS = {"counts": "count", "points": "value", "distances": "distance"}


def is_total(label: Any) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(label))


def values_of(sheet: Sheet, column: Column, kind: str, blanks: Any = None) -> NDArray[Any]:
    """A missing cell is an error, or else becomes `blanks`."""
    values = sheet.numbers(column)
    faulty = ~np.isfinite(values) | ((values < 0) & (kind != "points"))
    if faulty.any() and blanks is not None:
        blank = column.among(MISSING if kind == "distances" else ("",))
        values, faulty = np.where(blank, blanks, values), faulty & ~blank
        if blanks == 0 and np.abs(values).max() < 2**53 and (values % 1 == 0).all():
            values = values.astype(np.int64)
    if not faulty.any():
        return values
    row = int(faulty.argmax())
    cell, noun = column.cell(row), _NOUNS.get(kind, "weight")
    if cell in MISSING:
        problem = f"the {noun} is missing"
        problem += " (if blanks mean 0, give --blank-is-zero)" * (kind == "counts" and not cell)
    elif np.isnan(values[row]) and cell.lower() != "nan":
        problem = f"{cell!r} is not a {'finite ' * (kind == 'points')}number"
        problem += " (for categories, use --kind categories)" * (kind == "counts")
    else:
        problem = f"the {noun} {cell} is {'negative' if values[row] < 0 else 'not finite'}"
    raise sheet.fault(column, row, problem)


def numeric_table(
    chosen: Selection, kind: str, blank_is_zero: bool, keep_totals: bool
) -> tuple[Table, Any]:
    """The table, and which of the sheet's rows it has."""
    sheet, rows = chosen.sheet, chosen.rows
    names: Sequence[Any] = chosen.names
    kept = np.ones(len(sheet), dtype=bool)
    # A pivot table leaves zeros blank, and its totals confirm that.
    pivot = kind == "counts" and is_total(rows[-1]) and not keep_totals
    blanks = 0 if blank_is_zero or kind == "adjacency" or pivot else None
    matrix = np.column_stack([values_of(sheet, c, kind, blanks) for c in chosen.columns])
    if pivot and not blank_is_zero and not _sums_the_rest(matrix, -1):
        for column in chosen.columns:
            values_of(sheet, column, kind)
    if not keep_totals:
        kept = _without_totals(matrix, rows, "row", sheet)
        columns = _without_totals(matrix.T, names, "column", sheet)
        if not (kept.all() and columns.all()):
            matrix, rows, names = matrix[kept][:, columns], _only(rows, kept), _only(names, columns)
    return with_labels(from_dense(matrix), rows, names), kept


def _only(labels: Sequence[Any], kept: Any) -> Sequence[Any]:
    return labels if kept.all() else [label for label, on in zip(labels, kept, strict=True) if on]


def _sums_the_rest(matrix: NDArray[Any], place: int, tolerance: float = 0.005) -> bool:
    """Totals are often rounded apart from their parts."""
    with np.errstate(over="ignore", invalid="ignore"):
        rest = matrix.sum(axis=0, dtype=float) - matrix[place]
        tolerance = tolerance if matrix.dtype.kind == "f" else 1e-15
        return bool(rest.any() and np.allclose(matrix[place], rest, rtol=tolerance, atol=0))


def _without_totals(matrix: NDArray[Any], labels: Sequence[Any], what: str, sheet: Sheet) -> Any:
    kept, last = np.ones(len(labels), dtype=bool), len(labels) - 1
    if len(labels) < 3:
        return kept
    named = [] if isinstance(labels, range) else [k for k, x in enumerate(labels) if is_total(x)]
    for k in named + [last] * (labels[last] == ""):
        if _sums_the_rest(matrix, k):
            warn(f"the {what} {labels[k]!r} is a total, so it is left out; see --keep-totals")
            sheet.remarks.append(f"{what} of totals left out")
            kept[k] = False
            return kept
    if named:
        warn(f"the {what} {labels[named[0]]!r} is kept, as it is not the sum of the others")
    elif _sums_the_rest(matrix, last, 1e-6):
        warn(f"the last {what}, {labels[last]!r}, is the sum of the others; is it a total?")
    return kept


def square_labels(chosen: Selection, shape: tuple[int, int], advice: str) -> Sequence[Any]:
    """The objects of a square table. Where only one side has labels, they serve both."""
    if shape[0] != shape[1]:
        raise ValueError(
            f"{chosen.sheet.source} is {shape[0]:,} × {shape[1]:,}, not square; {advice}"
        )
    return chosen.rows if chosen.index or not chosen.sheet.has_header else chosen.names


def distance_table(chosen: Selection) -> Table:
    """A blank cell takes its value from across the diagonal."""
    sheet, columns = chosen.sheet, chosen.columns
    labels = square_labels(chosen, (len(sheet), len(columns)), "for coordinates, use --kind points")
    if set(labels) == set(chosen.names):
        by_name = dict(zip(chosen.names, columns, strict=True))
        columns = [by_name[label] for label in labels]
    matrix = np.column_stack([values_of(sheet, c, "distances", np.nan) for c in columns]).astype(
        float
    )
    matrix = np.where(np.isnan(matrix), np.where(np.eye(len(matrix)), 0, matrix.T), matrix)
    noise = 1e-14 * np.nanmax(matrix)
    faults = {
        "the distance is missing": np.isnan(matrix),
        "the distance from an object to itself must be 0": np.diag(matrix.diagonal() > noise),
        "the distance is {}, but {} across the diagonal": ~np.isclose(
            matrix, matrix.T, 1e-12, noise
        ),
    }
    for problem, cells in faults.items():
        if cells.any():
            i, j = np.argwhere(cells)[0]
            raise sheet.fault(columns[j], i, problem.format(matrix[i, j], matrix[j, i]))
    return with_labels(from_dense(matrix), labels, labels)


def edge_table(chosen: Selection) -> Table:
    sheet, ends, rest = chosen.sheet, chosen.columns[:2], chosen.columns[2:]
    if len(chosen.columns) not in (2, 3):
        raise ValueError(
            f"{sheet.source} has {len(chosen.columns)} columns; an edge list has two or three, "
            "which --columns can pick"
        )
    for column in ends:
        if (blank := column.among([""])).any():
            raise sheet.fault(column, blank.argmax(), "a vertex is missing")
    # An array with weights holds its vertices as reals.
    vertices = [
        [cell.removesuffix(".0") for cell in c.texts()]
        if isinstance(c.stored, np.ndarray)
        else c.texts()
        for c in ends
    ]
    weights = [values_of(sheet, column, "edges").tolist() for column in rest]
    return from_edges(list(zip(*vertices, *weights, strict=True)))
