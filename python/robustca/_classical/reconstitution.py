"""Fills chosen cells from the rest of a table, so that they have no say in its CA.

After Qi, Hessen, Vonk and van der Heijden (2024), arXiv 2404.17380.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.options import ProgressCallback, warn
from .._tables.sparse import entry_rows, from_entries, keep_columns, keep_rows
from .._tables.table import Table, with_labels
from .._tables.weights import keep_entries
from .eigenaxes import principal_axes
from .profiles import Profiles, project_profiles

_TOLERANCE, _ROUNDING, _MAX_CYCLES = 1e-10, 1e-13, 400
# A filled cell that outgrows the rest of the table by the first factor will never stop. One below
# the second share of the largest cell is on its way to zero.
_RUNAWAY, _VANISHED = 1e6, 1e-90
# A filled cell this many times the largest of its row and column is not to be trusted.
_LEAP = 2


@dataclass(frozen=True)
class Reconstitution:
    table: Table
    values: Floats
    rank: int


class _Filling:
    """The rows and columns that have other weight, with an entry for each chosen cell in them."""

    def __init__(self, rest: Table, cells: Ints, weights: Floats, threads: int) -> None:
        owners = entry_rows(rest)
        columns = np.bincount(rest.indices, weights[owners] > 0, rest.shape[1]) > 0
        rows = np.bincount(owners, columns[rest.indices], rest.shape[0]) > 0
        self.is_filled = rows[cells[:, 0]] & columns[cells[:, 1]]
        self.unit = float(rest.data.max())
        self.rows = (np.cumsum(rows) - 1)[cells[self.is_filled, 0]]
        self.columns = (np.cumsum(columns) - 1)[cells[self.is_filled, 1]]
        self.weights, self.threads = weights[rows], threads
        kept = keep_columns(keep_rows(rest, rows), columns)
        self.known_total = float((kept.data / self.unit).sum())
        self.matrix = from_entries(
            np.append(entry_rows(kept), self.rows),
            np.append(kept.indices, self.columns),
            kept.shape,
            np.append(kept.data / self.unit, np.zeros(len(self.rows))),
        )
        keys = entry_rows(self.matrix) * kept.shape[1] + self.matrix.indices
        self.entries = np.searchsorted(keys, self.rows * kept.shape[1] + self.columns)

    def highest_rank(self) -> int:
        """That the other cells can settle; -1 if they cannot even settle independence."""
        n, m = int(np.count_nonzero(self.weights)), self.matrix.shape[1]
        count = np.count_nonzero(self.weights[self.rows])
        ranks = np.arange(min(n, m))
        return int(np.count_nonzero((n - 1 - ranks) * (m - 1 - ranks) >= count)) - 1

    def settle(self, values: Floats, rank: int, callback: ProgressCallback | None) -> Floats | None:
        """None if a value turns negative, or they do not settle.

        A cell that steers its own fit moves very slowly, so each two steps are extrapolated, as in
        Varadhan and Roland's SQUAREM (2008).
        """
        logs, reach = np.log(values), 1.0
        for _ in range(_MAX_CYCLES):
            if callback:
                callback(0, 1)
            first = self._step(logs, rank)
            second = None if first is None else self._step(first, rank)
            if first is None or second is None:
                return None
            step, bend = first - logs, second - 2 * first + logs
            length = float(np.linalg.norm(step) / (np.linalg.norm(bend) + 1e-15))
            if np.abs(step).max() <= max(_TOLERANCE / max(length, 1), _ROUNDING):
                return np.exp(second)
            length = min(max(length, 1), reach)
            leap = np.clip(2 * length * step + length**2 * bend, -1, 1)
            landed = self._step(logs + leap, rank) if length > 1 else second
            logs, reach = (second, 1.0) if landed is None else (landed, 4 * length)
        return None

    def _step(self, logs: Floats, rank: int) -> Floats | None:
        values = self._fitted(np.exp(logs), rank)
        is_sound = values.min() > _VANISHED and values.max() < _RUNAWAY * self.known_total
        return np.log(values) if is_sound else None

    def _fitted(self, values: Floats, rank: int) -> Floats:
        cells = self.matrix.data.copy()
        cells[self.entries] = values
        profiles = Profiles(
            with_labels(replace(self.matrix, data=cells)), self.weights, self.threads
        )
        masses, ratios = profiles.column_masses, np.ones(len(values))
        if rank:
            axes = principal_axes(profiles, profiles.filled, rank, may_densify=True)
            columns = axes.standard[:, :rank]
            rows = project_profiles(profiles, profiles.totals, masses, columns)
            ratios += np.einsum("ij,ij->i", rows[self.rows], columns[self.columns])
        return profiles.unit * profiles.totals[self.rows] * masses[self.columns] * ratios


def reconstitute(
    table: Table,
    cells: Ints,
    rank: int,
    weights: Floats,
    threads: int,
    callback: ProgressCallback | None,
) -> Reconstitution:
    """`cells` are distinct pairs of positions. Their own values are never looked at."""
    keys = entry_rows(table) * table.shape[1] + table.indices
    rest = keep_entries(table, ~np.isin(keys, cells[:, 0] * table.shape[1] + cells[:, 1]))
    if not weights[entry_rows(rest)].any():
        raise ValueError("the table has no positive weight beside the excluded cells")
    filling, values = _Filling(rest, cells, weights, threads), np.zeros(len(cells))
    if filling.is_filled.any():
        found, rank = _settled(filling, rank, callback)
        values[filling.is_filled] = found * filling.unit
    _warn_of_leaps(rest, cells, values, rank)
    whole = from_entries(
        np.append(entry_rows(rest), cells[values > 0, 0]),
        np.append(rest.indices, cells[values > 0, 1]),
        table.shape,
        np.append(rest.data, values[values > 0]),
    )
    filled = replace(table, data=whole.data, indices=whole.indices, indptr=whole.indptr)
    return Reconstitution(filled, values, rank)


def _warn_of_leaps(rest: Table, cells: Ints, values: Floats, rank: int) -> None:
    """A cell that makes an axis of its own can settle at any size."""
    largest = np.zeros(len(cells))
    for side, owners in enumerate([entry_rows(rest), rest.indices.astype(np.int64)]):
        tops = np.zeros(rest.shape[side])
        np.maximum.at(tops, owners, rest.data)
        largest = np.maximum(largest, tops[cells[:, side]])
    leaps = np.flatnonzero(values / _LEAP > largest)
    if rank and len(leaps):
        i, j = cells[leaps[0]]
        warn(
            f"the cell of row {rest.row_labels[i]!r} and column {rest.column_labels[j]!r} is "
            f"filled with {values[leaps[0]]:.4g}, far more than any other of theirs, and may steer "
            f"the map; try reconstitution_rank={rank - 1}"
        )


def _settled(filling: _Filling, rank: int, callback: ProgressCallback | None) -> tuple[Floats, int]:
    highest = filling.highest_rank()
    start = np.full(len(filling.rows), filling.known_total / np.prod(filling.matrix.shape))
    independent = filling.settle(start, 0, callback) if highest >= 0 else None
    if independent is None:
        raise ValueError(
            "the other cells do not settle the values of the excluded ones; exclude fewer cells"
        )
    if highest < rank:
        warn(
            f"the other cells are too few for rank {rank}, so the excluded ones get rank {highest}"
        )
        rank = highest
    values = filling.settle(independent, rank, callback) if rank else independent
    if values is None:
        warn(
            f"at rank {rank} an excluded cell turns negative or does not settle, so they are all "
            "filled at rank 0, from the margins"
        )
        return independent, 0
    return values, rank
