"""Fits a map again without a row or a column, and measures how far it has moved."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.options import ProgressCallback, thread_count, warn, without_warnings
from .._base.orientation import best_turn
from .._base.text import format_labels
from .._classical.ca import CA
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._homogeneity.weber_ca import WeberCA
from .._robust.ca import RobustCA
from .._shards.executors import completions
from .._tables.sparse import entry_rows, keep_columns, keep_rows
from .._tables.table import Table, labels_of_rows, take_labels, with_labels
from .._tables.weights import is_disconnected, with_weights_applied
from .._taxicab.ca import TaxicabCA
from .shortcuts import refit_from_other_starts, refit_part

# The side and the place of a point to leave out, or None for other random starts.
Trial: TypeAlias = tuple[int, int] | None

ALL_METHODS = ("ca", "taxicab", "weber", "power", "tree", "robust", "repulsion")
# A rough cost of one fit, in microseconds: a fixed part, a part for each non-zero cell, and a part
# for each of the first few thousand, since only small tables get many starts.
_COSTS = {
    "ca": (1e3, 1, 0),
    "taxicab": (3e3, 5, 0),
    "robust": (8e3, 1, 4),
    "repulsion": (1e4, 20, 0),
    "weber": (1e4, 3, 100),
    "power": (1e4, 5, 200),
    "tree": (1e4, 40, 450),
}
_FIRST_CELLS = 3000
# Beyond this shorter side, the proof of a taxicab axis can take seconds.
QUICK_SIGNS = 45
# The heuristic spends a small share of this, about 0.02 seconds, on improving its first signs.
_REFIT_WORK = 1e11
# Beyond this many non-zero cells, the maps of many starts are refitted by shortcuts.
_MANY_CELLS = 10_000
# Beyond this many, one fit keeps all threads busy by itself.
_CELLS_FOR_ONE_THREAD = 2**19
# Beyond this movement, a map is another picture.
LARGE_MOVEMENT = 0.3
# Points that spread less than this share of their whole map are one point.
_COINCIDENT = 1e-6


def fit_cost(table: Table, method: str) -> float:
    fixed, per_cell, per_first_cell = _COSTS[method]
    cells = table.shape[0] * table.shape[1] if method == "repulsion" else table.nnz
    return fixed + per_cell * cells + per_first_cell * min(cells, _FIRST_CELLS)


class Refits:
    """One method's map of a table whose rows and columns all have weight."""

    def __init__(
        self,
        table: Table,
        method: str,
        *,
        n_axes: int,
        power: float,
        seed: int,
        threads: int | None,
        progress: ProgressCallback | None = None,
    ) -> None:
        self.table, self.method, self.n_axes = table, method, n_axes
        self.power, self.seed, self.threads = power, seed, threads
        self.progress = progress
        self.model = self._fit(table, seed)
        self.whole = padded(self.model.row_coordinates_, n_axes)
        self._known: dict[Trial, float] = {}
        self._has_warned = False

    def without(self, side: int, place: int) -> float:
        """The movement without a row, if `side` is 0, or a column. NaN if no map is left."""
        return self._movement((side, place))

    def with_other_starts(self) -> float:
        return self._movement(None)

    def _movement(self, trial: Trial) -> float:
        if trial not in self._known:
            self._record(trial, *self._run(trial))
        return self._known[trial]

    def _record(self, trial: Trial, moved: float, is_settled: bool) -> None:
        self._known[trial] = moved
        if _is_settled(self.model) and not is_settled and not self._has_warned:
            warn(f'a refit of the map "{self.method}" was not proved optimal, or did not converge')
            self._has_warned = True

    def _run(self, trial: Trial) -> tuple[float, bool]:
        """The movement, and whether the refit is settled."""
        kept = [np.ones(size, dtype=bool) for size in self.table.shape]
        if trial is None:
            if self.method in ("ca", "robust", "repulsion"):
                return 0.0, True
            part, rows, seed = self.table, kept[0], self.seed + 1
        else:
            side, place = trial
            kept[side][place] = False
            (part, rows), seed = _part(self.table, *kept), self.seed
        if part.shape[0] <= self.n_axes or part.shape[1] < 2:
            return np.nan, True
        if self.method == "repulsion" and is_disconnected(part):
            return np.nan, True
        # The first fit has given the warnings that are about the user's own table.
        with without_warnings():
            refitted = self._refit(part, rows, seed)
        points = padded(refitted.row_coordinates_, self.n_axes)
        return movement(self.whole, rows, points), _is_settled(refitted)

    def _refit(self, part: Table, rows: Bools, seed: int) -> Any:
        fit = partial(self._fit, part, seed)
        if self.method == "taxicab" and min(self.table.shape) > QUICK_SIGNS:
            return fit(method="heuristic", max_work=_REFIT_WORK)
        if self.method not in ("weber", "power", "tree") or self.table.nnz <= _MANY_CELLS:
            return fit()
        if part is self.table:
            return refit_from_other_starts(self.model, fit)
        return refit_part(self.model, rows, fit)

    def _fit(self, table: Table, seed: int, **options: Any) -> Any:
        p = self.n_axes
        estimator: Any = {
            "ca": CA(p),
            "taxicab": TaxicabCA(p, random_state=seed),
            "weber": WeberCA(p, random_state=seed),
            "power": WeberCA(p, loss="power", power=self.power, random_state=seed),
            "tree": TreeHomogeneity(p, squared=True, random_state=seed),
            "robust": RobustCA(p),
            "repulsion": WeberCA(p, constraint="repulsion"),
        }[self.method]
        estimator.set_params(n_threads=self.threads, progress=self.progress, **options)
        return estimator.fit(table).set_params(progress=None)


def refit_together(jobs: list[tuple[Refits, Trial]], report: Callable[[int], object]) -> None:
    """Do these trials now, a thread to each where that pays. `report` gets the number done."""
    first = jobs[0][0]
    threads = thread_count(first.threads)
    if threads == 1 or not _MANY_CELLS < first.table.nnz <= _CELLS_FOR_ONE_THREAD:
        for done, (refits, trial) in enumerate(jobs):
            report(done)
            refits._movement(trial)
        return
    jobs = [(own, trial) for own, trial in dict.fromkeys(jobs) if trial not in own._known]
    with (
        ThreadPoolExecutor(threads) as pool,
        closing(completions(pool, _run_alone, enumerate(jobs), 1, threads)) as results,
    ):
        done = 0
        for result in results:
            if result:
                number, outcome = result
                refits, trial = jobs[number]
                refits._record(trial, *outcome)
                done += 1
            report(done)


def _run_alone(job: tuple[Refits, Trial], threads: int, brake: ProgressCallback) -> Any:
    refits, trial = job
    alone = copy(refits)
    alone.threads, alone.progress = threads, brake
    return alone._run(trial)


def _is_settled(model: Any) -> bool:
    if isinstance(model, TaxicabCA):
        return model.method == "heuristic" or bool(model.exact_.all())
    return getattr(model, "converged_", True)


def filled_part(table: Table, n_axes: int) -> tuple[Table, Bools, Bools]:
    """Without the rows and columns that have no weight; and the ones that stay."""
    weighted = with_weights_applied(table)
    columns = np.bincount(weighted.indices, minlength=table.shape[1]) > 0
    part, rows = _part(table, np.diff(weighted.indptr) > 0, columns)
    empty = [
        *labels_of_rows(table, np.flatnonzero(~rows)),
        *(table.column_labels[j] for j in np.flatnonzero(~columns)),
    ]
    if empty:
        warn(f"rows and columns with no weight are left out: {format_labels(empty)}")
    if part.shape[0] < n_axes + 2:
        raise ValueError(
            f"to drop a row from {n_axes} axes takes {n_axes + 2} rows with weight, "
            f"not {part.shape[0]}"
        )
    return part, rows, columns


def _part(table: Table, rows: Bools, columns: Bools) -> tuple[Table, Bools]:
    """Those rows and columns, less any that are then empty; and the rows that stay."""
    owners = entry_rows(table)
    kept = rows[owners] & columns[table.indices]
    rows = np.bincount(owners[kept], minlength=len(rows)) > 0
    columns = np.bincount(table.indices[kept], minlength=len(columns)) > 0
    matrix = keep_columns(keep_rows(table, rows), columns)
    labels = _chosen(table._rows, rows), _chosen(table._columns, columns)
    weights = None if table.row_weights is None else table.row_weights[rows]
    part = with_labels(matrix, *labels, table.variables)
    return replace(
        part, row_weights=weights, weight_type=table.weight_type, _roles=table._roles
    ), rows


def _chosen(labels: Any, kept: Bools) -> Any:
    return labels if kept.all() else take_labels(labels, np.flatnonzero(kept))


def padded(points: Any, p: int) -> Floats:
    """A table of low rank has fewer axes than were asked for."""
    return np.pad(np.asarray(points), [(0, 0), (0, p - points.shape[1])])


def _shape(points: Floats, whole: Floats) -> Floats:
    """Centred, with a sum of squares of 1; or zero."""
    centred = points - points.mean(axis=0)
    size = np.linalg.norm(centred)
    return centred / size if size > _COINCIDENT * np.linalg.norm(whole) else 0 * centred


def movement(whole: Floats, rows: Bools, refitted: Floats) -> float:
    """The Procrustes distance between some rows of a map and another map of them."""
    before, after = _shape(whole[rows], whole), _shape(refitted, refitted)
    if not (before.any() and after.any()):
        return float(before.any() or after.any())
    after = after @ best_turn(after, before)
    return min(float(np.linalg.norm(before - after * np.sum(before * after))), 1.0)
