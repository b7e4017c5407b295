"""Five maps of one table, and how much each owes to its rarest row and column."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.display import Shown, as_text
from .._base.options import Progress, Seed, check_count, progress_callback, seed_from, warn
from .._base.orientation import best_turn
from .._base.text import format_labels
from .._classical.ca import CA
from .._homogeneity.losses import check_power
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._homogeneity.weber_ca import WeberCA
from .._roles.memory import as_table
from .._tables.sparse import entry_rows, keep_columns, keep_rows
from .._tables.table import (
    Table,
    label_columns,
    label_rows,
    labels_of_rows,
    take_labels,
    with_labels,
)
from .._tables.weights import with_weights_applied, without_block_warnings
from .._taxicab.ca import TaxicabCA

METHODS = ("ca", "taxicab", "weber", "power", "tree")
# Points that spread less than this share of their whole map are one point.
_COINCIDENT = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Shown):
    """The result of `compare`. Each dict has an entry for each method.

    A movement is the Procrustes distance between two maps of the rows they share: what is left
    after the best shift, turn, mirror and rescaling. It runs from 0 for the same picture to 1 for
    an unrelated one, and is NaN where too little of the table is left for a map.

    Attributes
    ----------
    models : dict
        The estimators, fitted to the rows and columns that have weight.
    row_coordinates, column_coordinates : dict of arrays or frames
        The rows of each map are centred, have a mean squared length of 1, and are turned to match
        those of the first map.
    rarest_row, rarest_column : label
        The lightest; of those that tie, the farthest from the average profile, and then the first.
    row_movement, column_movement : dict of float
        How far the map moves without that row, or that column.
    seed_movement : dict of float
        How far it moves with other random starts alone. A movement that is no larger says nothing
        about the row or column.
    """

    models: dict[str, Any]
    row_coordinates: dict[str, Any]
    column_coordinates: dict[str, Any]
    rarest_row: Any
    rarest_column: Any
    row_movement: dict[str, float]
    column_movement: dict[str, float]
    seed_movement: dict[str, float]
    _row_labels: Any
    _columns: Any

    def __repr__(self) -> str:
        return as_text(self)


def compare(
    W: Any,
    *,
    methods: Any = METHODS,
    n_components: int = 2,
    power: float = 1.5,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Comparison:
    """Map a table in several ways, and again without its rarest row and its rarest column.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table
        Non-negative weights. Text and categorical columns are coded by `indicator`.
    methods : sequence of {"ca", "taxicab", "weber", "power", "tree"}
        `CA` (which is MCA on categories), `TaxicabCA`, `WeberCA` under the absolute and the power
        loss, and `TreeHomogeneity` with squared lengths.
    n_components, power, random_state, n_threads, progress
        As in `WeberCA`.

    Returns
    -------
    Comparison
    """
    methods = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not methods or set(methods).difference(METHODS):
        raise ValueError(f"methods must be some of {', '.join(METHODS)}, not {methods!r}")
    p, power = check_count("n_components", n_components), check_power(power)
    seed, table = seed_from(random_state), _filled_part(as_table(W))
    n, m = table.shape
    if n < p + 2:
        raise ValueError(f"to drop a row from {p} axes takes {p + 2} rows with weight, not {n}")
    row, column = _rarest(with_weights_applied(table))
    every_row, every_column = np.ones(n, dtype=bool), np.ones(m, dtype=bool)
    trials = [
        (*_part(table, np.arange(n) != row, every_column), seed),
        (*_part(table, every_row, np.arange(m) != column), seed),
        (table, every_row, seed + 1),
    ]

    def fit(method: str, part: Table, start: int) -> Any:
        if method == "tree" and method in models:
            # The first fit has warned that trees ignore the weights.
            part = replace(part, data=np.ones(part.nnz))
        return _estimator(method, p, power, start).set_params(n_threads=n_threads).fit(part)

    models: dict[str, Any] = {}
    movements: list[dict[str, float]] = [{} for _ in trials]
    with progress_callback(progress) as callback:
        for method in methods:
            models[method] = fit(method, table, seed)
            whole = _padded(models[method].row_coordinates_, p)
            for moved, (part, rows, start) in zip(movements, trials, strict=True):
                moved[method] = np.nan
                if part.shape[0] > p and part.shape[1] > 1:
                    with without_block_warnings():
                        refitted = _padded(fit(method, part, start).row_coordinates_, p)
                    moved[method] = _distance(whole, rows, refitted)
            if callback:
                callback(len(models), len(methods))

    target = _padded(models[methods[0]].row_coordinates_, p)
    maps = {method: _aligned(model, target) for method, model in models.items()}
    by_row, by_column, by_seed = movements
    return Comparison(
        models=models,
        row_coordinates={method: label_rows(table, x) for method, (x, _) in maps.items()},
        column_coordinates={method: label_columns(table, y) for method, (_, y) in maps.items()},
        rarest_row=table.row_labels[row],
        rarest_column=table.column_labels[column],
        row_movement=by_row,
        column_movement=by_column,
        seed_movement=by_seed,
        _row_labels=table._rows,
        _columns=table._columns,
    )


def _estimator(method: str, p: int, power: float, seed: int) -> Any:
    return {
        "ca": CA(p),
        "taxicab": TaxicabCA(p, random_state=seed),
        "weber": WeberCA(p, random_state=seed),
        "power": WeberCA(p, loss="power", power=power, random_state=seed),
        "tree": TreeHomogeneity(p, squared=True, random_state=seed),
    }[method]


def _filled_part(table: Table) -> Table:
    weighted = with_weights_applied(table)
    part, rows = _part(table, np.diff(weighted.indptr) > 0, np.ones(table.shape[1], dtype=bool))
    unused = np.flatnonzero(np.bincount(weighted.indices, minlength=table.shape[1]) == 0)
    empty = [
        *labels_of_rows(table, np.flatnonzero(~rows)),
        *(table.column_labels[j] for j in unused),
    ]
    if empty:
        warn(f"rows and columns with no weight are left out: {format_labels(empty)}")
    return part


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
    return replace(part, row_weights=weights, _roles=table._roles), rows


def _chosen(labels: Any, kept: Bools) -> Any:
    return labels if kept.all() else take_labels(labels, np.flatnonzero(kept))


def _rarest(table: Table) -> tuple[int, int]:
    sides: list[Any] = [entry_rows(table), table.indices]
    weights = table.data / table.data.max()
    totals = [np.bincount(side, weights) for side in sides]
    tiny = np.finfo(float).tiny
    by_row, by_column = (
        weights / np.maximum(total, tiny)[side] for side, total in zip(sides, totals, strict=True)
    )

    def rarest(side: Any, total: Any) -> int:
        # Among equal totals, this rises with the χ² distance.
        lightest = total <= total.min() * (1 + 1e-12)
        oddity = np.where(lightest, np.bincount(side, by_row * by_column), 0)
        return int(np.argmax(oddity >= oddity.max() * (1 - 1e-12)))

    row, column = map(rarest, sides, totals)
    return row, column


def _padded(points: Any, p: int) -> Floats:
    """A table of low rank has fewer axes than were asked for."""
    return np.pad(np.asarray(points), [(0, 0), (0, p - points.shape[1])])


def _shape(points: Floats, whole: Floats) -> Floats:
    """Centred, with a sum of squares of 1; or zero."""
    centred = points - points.mean(axis=0)
    size = np.linalg.norm(centred)
    return centred / size if size > _COINCIDENT * np.linalg.norm(whole) else 0 * centred


def _distance(whole: Floats, rows: Bools, refitted: Floats) -> float:
    before, after = _shape(whole[rows], whole), _shape(refitted, refitted)
    if not (before.any() and after.any()):
        return float(before.any() or after.any())
    after = after @ best_turn(after, before)
    return min(float(np.linalg.norm(before - after * np.sum(before * after))), 1.0)


def _aligned(model: Any, target: Floats) -> tuple[Floats, Floats]:
    x, y = (
        _padded(z, target.shape[1]) for z in (model.row_coordinates_, model.column_coordinates_)
    )
    centre = x.mean(axis=0)
    size = np.linalg.norm(x - centre) / np.sqrt(len(x)) or 1
    turn = best_turn(x - centre, target) / size
    return (x - centre) @ turn, (y - centre) @ turn
