"""Reads Biq Mac's and METIS's graphs. Both begin with the numbers of vertices and edges."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints
from .._base.options import warn
from .._sheets.labels import wanted_rows
from .._sheets.request import Request
from .._tables.adjacency import from_numbered_edges
from .._tables.table import Table
from .records import Records
from .source import check_size

_MAX_VERTICES, _MAX_DIGITS = 10**7, 18


@dataclass(frozen=True)
class NumberedGraph:
    """Each edge once, with its `ends` counted from 0."""

    format: str
    n: int
    ends: Ints
    weights: NDArray[Any]

    def table(self, request: Request, name: str) -> Table:
        by_columns = request.columns or request.long or request.drop or request.index
        if by_columns or request.missing_values or request.weights not in (None, False):
            raise ValueError(f"{name} is a graph in {self.format}, so it has no columns to name")
        check_size(name, self.n, _MAX_VERTICES, "vertices")
        labels = [str(vertex) for vertex in range(1, self.n + 1)]
        ends = self.ends
        weights = np.ones(len(ends), dtype=np.int64) if request.weights is False else self.weights
        if request.drop_rows:
            wanted = np.asarray(wanted_rows(labels, request.drop_rows, name))
            labels = [labels[vertex] for vertex in np.flatnonzero(wanted).tolist()]
            kept = wanted[ends].all(axis=1)
            ends, weights = (np.cumsum(wanted) - 1)[ends[kept]], weights[kept]
        if len(labels) < 2:
            raise ValueError(f"{name}: a graph needs at least two vertices")
        return from_numbered_edges(ends[:, 0], ends[:, 1], weights, labels)


class _Cells:
    """The cells below the first line that are not empty."""

    def __init__(self, records: Records, name: str) -> None:
        self.name, self.texts = name, records.texts
        is_filled = np.array(list(map(bool, records.texts)))[records.codes]
        self.widths = np.add.reduceat(is_filled, records.starts[1:-1], dtype=np.int64)
        self.lines = records.lines[1:]
        self.codes = records.codes[records.starts[1] :][is_filled[records.starts[1] :]]
        self.numbers = np.array(list(map(_number, records.texts)))[self.codes]

    def fault(self, cell: Any, problem: str) -> ValueError:
        line = self.lines[np.searchsorted(np.cumsum(self.widths), cell, side="right")]
        return ValueError(f"{self.name}, line {line}: {self.texts[self.codes[cell]]!r} {problem}")

    def vertices(self, places: Ints, n: int) -> Ints:
        found = self.numbers[places]
        is_valid = (found >= 1) & (found <= n) & (found == np.floor(found))
        if not is_valid.all():
            raise self.fault(places.flat[is_valid.argmin()], f"is no vertex from 1 to {n:,}")
        return found.astype(np.int64) - 1

    def weights(self, places: Ints) -> NDArray[Any]:
        found = self.numbers[places]
        if np.isnan(found).any():
            raise self.fault(places[np.isnan(found).argmax()], "is not a number")
        if (found % 1).any():
            return found
        if np.abs(found).max(initial=0) < 2**53:
            return found.astype(np.int64)
        texts = [self.texts[code] for code in self.codes[places].tolist()]
        are_integers = all(_is_count(text.lstrip("+-")) for text in texts)
        return np.array(list(map(int, texts))) if are_integers else found


def _number(text: str) -> float:
    try:
        number = float(text.replace("\u2212", "-"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) <= _MAX_DIGITS


def numbered_graph(records: Records, name: str, is_expected: bool) -> NumberedGraph | None:
    """Unless a graph `is_expected`, a file that could be a table, or has a fault, is left alone."""
    head = list(filter(None, records.row(0))) if len(records) > 1 else []
    if not (2 <= len(head) <= 4 and all(map(_is_count, head))):
        return None
    if not is_expected and len(head) == records.widths.min() == records.widths.max():
        return None
    n, m = map(int, head[:2])
    # Either format has two or more cells to an edge, and METIS's has at most a line to a vertex.
    is_sized = len(records) - 1 == m or (len(records) - 1 <= n and len(records.codes) > 2 * m)
    if not is_sized and (not is_expected or set(records.widths.tolist()) == {len(head)}):
        return None
    cells = _Cells(records, name)
    widths = set(cells.widths.tolist())
    is_listed = len(head) == 2 and 2 * np.count_nonzero(cells.widths == 3) > len(cells.widths)
    try:
        return _metis(cells, head)
    except ValueError:
        if is_expected and not is_listed and not widths <= {2, 3} and len(widths) > 1:
            raise
    try:
        return _biq_mac(cells, n, m) if is_listed else None
    except ValueError:
        # An edge list with weights may lack the first of them, and should be told so.
        if is_expected and (m >= len(cells.widths) or np.nanmax(cells.numbers[::3]) <= n):
            raise
    return None


def _biq_mac(cells: _Cells, n: int, m: int) -> NumberedGraph:
    """Each line has two vertices and a weight."""
    if (cells.widths != 3).any():
        line = cells.lines[(cells.widths != 3).argmax()]
        raise ValueError(f"{cells.name}, line {line}: expected two vertices and a weight")
    if len(cells.widths) != m:
        raise ValueError(
            f"{cells.name} begins as Biq Mac's graphs do, by promising {m:,} edges, but has "
            f"{len(cells.widths):,}; if it is a plain edge list, mend or remove its first line"
        )
    places = np.arange(3 * m).reshape(m, 3)
    ends, weights = cells.vertices(places[:, :2], n), cells.weights(places[:, 2])
    return NumberedGraph("Biq Mac's format", n, ends, weights)


def _metis(cells: _Cells, head: list[str]) -> NumberedGraph:
    """Each line has a vertex's neighbours, with any weights that the head's third number flags."""
    n, m = map(int, head[:2])
    flags = head[2].zfill(3) if len(head) > 2 else "000"
    looks = f"{cells.name} looks like a graph in METIS's format, but"
    if len(flags) > 3 or set(flags) - {"0", "1"}:
        raise ValueError(f"{looks} {head[2]} is none of its codes")
    has_sizes, has_vertex_weights, has_edge_weights = (flag == "1" for flag in flags)
    n_leading = int(has_sizes) + ((int(head[3]) if head[3:] else 1) if has_vertex_weights else 0)
    step = 2 if has_edge_weights else 1
    degrees, odd = np.divmod(cells.widths - n_leading, step)
    is_faulty = (degrees < 0) | (odd > 0)
    if is_faulty.any():
        raise ValueError(f"{looks} line {cells.lines[is_faulty.argmax()]} lacks a weight")
    if degrees.sum() != 2 * m:
        raise ValueError(f"{looks} it lists {degrees.sum():,} neighbours for its {m:,} edges")
    offsets = np.cumsum(cells.widths) - step * np.cumsum(degrees)
    places = np.repeat(offsets, degrees) + step * np.arange(2 * m)
    neighbours = cells.vertices(places, n)
    # A vertex without neighbours has a blank line, of which the records keep no sure trace.
    owners = np.arange(len(degrees)) if len(degrees) == n else np.unique(neighbours)
    if len(owners) != len(degrees):
        raise ValueError(f"{looks} it has {len(degrees):,} lines for {len(owners):,} vertices")
    owners = np.repeat(owners, degrees)
    weights = cells.weights(places + 1) if has_edge_weights else np.ones(2 * m, dtype=np.int64)
    forward, backward = np.lexsort((neighbours, owners)), np.lexsort((owners, neighbours))
    is_faulty = (owners[forward] != neighbours[backward]) | (weights[forward] != weights[backward])
    is_faulty |= (neighbours[forward] != owners[backward]) | (owners == neighbours)[forward]
    if is_faulty.any():
        one, other = forward[is_faulty.argmax()], backward[is_faulty.argmax()]
        is_first = (owners[one], neighbours[one]) <= (neighbours[other], owners[other])
        problem = "is a neighbour whose own line does not list this edge alike, as METIS requires"
        raise cells.fault(places[one if is_first else other], problem)
    if n_leading:
        warn(f"the weights of the vertices in {cells.name} are left out; each vertex counts once")
    once = owners < neighbours
    ends = np.column_stack([owners[once], neighbours[once]])
    return NumberedGraph("METIS's format", n, ends, weights[once])
