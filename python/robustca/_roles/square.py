"""Reads a square table of distances or of a graph's weights."""

import math
from collections.abc import Sequence
from itertools import combinations, compress
from typing import Any

import numpy as np

from .._sheets.cells import check_cells
from .._sheets.column import MISSING, Column
from .._sheets.labels import wanted_rows
from .._tables.adjacency import adjacency
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from .quantities import numeric_table
from .selection import Selection


def _square_labels(chosen: Selection, shape: tuple[int, int], advice: str) -> Sequence[Any]:
    """The objects of a square table. Where only one side has labels, they serve both."""
    if shape[0] != shape[1]:
        raise ValueError(
            f"{chosen.sheet.source} is {shape[0]:,} × {shape[1]:,}, not square; {advice}"
        )
    return chosen.rows if chosen.has_labels or not chosen.sheet.has_header else chosen.names


def distance_table(chosen: Selection) -> Table:
    """A blank cell takes its value from across the diagonal."""
    sheet, columns = chosen.sheet, chosen.columns
    labels = _square_labels(
        chosen, (len(sheet), len(columns)), "for coordinates, use --kind points"
    )
    if set(labels) == set(chosen.names):
        by_name = dict(zip(chosen.names, columns, strict=True))
        columns = [by_name[label] for label in labels]
    for column in columns:
        check_cells(sheet, column, sheet.numbers(column), "distances", ~column.among(MISSING))
    matrix = np.column_stack([sheet.numbers(column) for column in columns]).astype(float)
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


def distances_of_pairs(chosen: Selection, one: Column, other: Column) -> Table:
    """From a line for each pair of objects, in either order or both."""
    sheet, request = chosen.sheet, chosen.request
    if chosen.weights is None:
        raise ValueError("a long table of distances needs a third column, which holds them")
    if request.group is not None:
        raise ValueError("a long table of distances has no line for an object, and so no groups")
    for column in (one, other):
        if column.among([""]).any():
            raise sheet.fault(column, column.among([""]).argmax(), "the object is missing")
    pairs = list(zip(one.cells(), other.cells(), strict=True))
    labels = list(dict.fromkeys(label for pair in pairs for label in pair))
    labels = list(compress(labels, wanted_rows(labels, request.drop_rows, sheet.source)))
    known = {frozenset([label]): 0.0 for label in labels}
    for line, distance in enumerate(chosen.amounts("distances").tolist()):
        earlier = known.setdefault(frozenset(pairs[line]), distance)
        if not math.isclose(earlier, distance, rel_tol=1e-12):
            raise sheet.fault(chosen.weights, line, f"the distance is {distance}, not {earlier}")
    for pair in combinations(labels, 2):
        if frozenset(pair) not in known:
            raise ValueError(f"{sheet.source} has no distance between {pair[0]!r} and {pair[1]!r}")
    matrix = np.array([[known[frozenset([a, b])] for b in labels] for a in labels], dtype=float)
    return with_labels(from_dense(matrix.reshape(len(labels), len(labels))), labels, labels)


def adjacency_table(chosen: Selection) -> Table:
    table, _ = numeric_table(chosen, "adjacency")
    labels = _square_labels(chosen, table.shape, "for an edge list, use --kind edges")
    if not (chosen.has_labels and chosen.sheet.has_header):
        table = with_labels(table, labels, labels)
    try:
        return adjacency(table, signed=chosen.request.signed)
    except ValueError as error:
        raise ValueError(f"{chosen.sheet.source}: {error}") from None
