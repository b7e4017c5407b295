"""How far a map moves without each row, and without each column."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.display import Shown, as_text
from .._base.limits import enumeration_work
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    seed_from,
    without_warnings,
)
from .._base.types import TableLike, Vector
from .._classical.eigenaxes import stacked_maps
from .._homogeneity.losses import check_power
from .._robust.limits import too_few
from .._roles.memory import as_table
from .._tables.sparse import entry_rows
from .._tables.table import Table, label_columns, label_rows
from .._tables.weights import with_weights_applied
from .._taxicab.stack import taxicab_maps
from .refits import (
    ALL_METHODS,
    LARGE_MOVEMENT,
    QUICK_SIGNS,
    Refits,
    Trial,
    filled_part,
    fit_cost,
    movement,
    padded,
    refit_together,
)

_BUDGET, _N_LEADERS = 1e7, 10
_STACK_CELLS, _MAX_STACKED_CELLS, _MAX_STACKED_WORK = 2**21, 2**25, 2e10


@dataclass(frozen=True, eq=False, repr=False)
class Influence(Shown):
    """The result of `influence`: how much a map owes to each row and column.

    Attributes
    ----------
    rows, columns : array or Series of shape (n,) and (m,)
        The map's movement without each: the Procrustes distance between the two maps of the rows
        that remain, from 0 for the same picture to 1 for an unrelated one. It is NaN for a point
        that was not refitted, and where too little of the table is left for a map.
    row_masses, column_masses : array or Series of shape (n,) and (m,)
        The margins of the table, over its total.
    method : str
        The kind of map.
    screened : bool
        Whether only the points that contribute most to the axes were refitted.
    seed_movement : float
        How far the map moves with other random starts alone.
    influential_row, influential_column : label or None
        Of those that move the map much, the one that does so most for its mass. Much is over 0.3,
        or at least half as far as any.
    too_few : tuple of str
        "rows", "columns" or both, if the table has so few that dropping a sound one can change the
        map. The summary then gives no verdict on them.
    """

    rows: Vector
    columns: Vector
    row_masses: Vector
    column_masses: Vector
    method: str
    screened: bool
    seed_movement: float
    influential_row: Hashable
    influential_column: Hashable
    _row_labels: Any
    _columns: Any
    too_few: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return as_text(self)


def influence(
    W: TableLike,
    *,
    method: str = "ca",
    n_components: int = 2,
    max_refits: int | None = None,
    power: float = 1.5,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Influence:
    """Fit a map again without each row and each column, and measure how far it moves.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    method : str, default "ca"
        One of "ca", "taxicab", "weber", "power", "tree", "robust" and "repulsion". These are `CA`
        (which is MCA on categories), `TaxicabCA`, `WeberCA` under the absolute and the power loss,
        `TreeHomogeneity` with squared lengths, `RobustCA`, and `WeberCA` with repulsion.
    n_components : int, default 2
        The number of axes.
    max_refits : int, optional
        Refit only this many rows, and as many columns: those that contribute most to an axis. By
        default all are refitted if that takes about ten seconds at most, and otherwise 10 of each.
    power : float, default 1.5
        The exponent of the distances in the method "power", from 1 to 2.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Influence
        The movement without each of the `rows` and `columns`, from 0 for the same picture to 1 for
        an unrelated one.

    Examples
    --------
    >>> health = rca.datasets.load("boston_health")
    >>> found = rca.influence(health)
    >>> found.influential_row, round(float(found.rows.max()), 2)
    ('SD', 0.04)
    """
    check_choice("method", method, ALL_METHODS)
    p, whole = check_count("n_components", n_components), as_table(W)
    if max_refits is not None:
        check_count("max_refits", max_refits)
    options: dict[str, Any] = {"power": check_power(power), "seed": seed_from(random_state)}
    table, rows, columns = filled_part(whole, p)
    with progress_callback(progress) as callback:
        waiting = (lambda *_: callback(0, 1)) if callback else None
        refits = Refits(table, method, n_axes=p, threads=n_threads, progress=waiting, **options)
        refits.progress = None
        if max_refits is None and not is_affordable(refits, _BUDGET):
            max_refits = _N_LEADERS
        return influence_of(refits, max_refits, callback, (whole, [rows, columns]))


def is_affordable(refits: Refits, microseconds: float) -> bool:
    """Whether every row and column can be refitted in about that time."""
    table = refits.table
    if refits.method == "taxicab" and min(table.shape) > QUICK_SIGNS:
        return False
    return _can_stack(refits) or sum(table.shape) * fit_cost(table, refits.method) <= microseconds


def influence_of(
    refits: Refits,
    max_refits: int | None,
    callback: ProgressCallback | None,
    within: tuple[Table, list[Bools]] | None = None,
) -> Influence:
    """`within` is a table with empty rows and columns too, and which of its own the refits have."""
    masses = _masses(refits.table)
    screened = max_refits is not None and max_refits < max(refits.table.shape)
    if not screened and _can_stack(refits):
        moved = [_stacked_movements(refits, side) for side in (0, 1)]
    else:
        moved = [np.full(size, np.nan) for size in refits.table.shape]
        trials = [(side, k) for side in (0, 1) for k in _leaders(refits, side, masses)[:max_refits]]
        jobs: list[tuple[Refits, Trial]] = [(refits, trial) for trial in trials]
        refit_together(jobs, lambda done: callback(done, len(jobs)) if callback else None)
        for side, place in trials:
            moved[side][place] = refits.without(side, place)
    if callback:
        callback(1, 1)
    table, filled = within or (refits.table, [np.ones(len(x), dtype=bool) for x in moved])

    def spread(values: list[Floats], side: int) -> Floats:
        full = np.zeros(len(filled[side]))
        full[filled[side]] = values[side]
        return full

    def influential(labels: Sequence[Any], side: int) -> Any:
        place = most_for_mass(moved[side], masses[side])
        return None if place is None else labels[place]

    return Influence(
        rows=label_rows(table, spread(moved, 0)),
        columns=label_columns(table, spread(moved, 1)),
        row_masses=label_rows(table, spread(masses, 0)),
        column_masses=label_columns(table, spread(masses, 1)),
        method=refits.method,
        screened=screened,
        seed_movement=refits.with_other_starts(),
        influential_row=influential(refits.table.row_labels, 0),
        influential_column=influential(refits.table.column_labels, 1),
        _row_labels=table._rows,
        _columns=table._columns,
        too_few=tuple(
            side
            for side, size in zip(("rows", "columns"), refits.table.shape, strict=True)
            if size <= too_few(refits.n_axes)
        ),
    )


def most_for_mass(moved: Any, masses: Any) -> int | None:
    """A slight movement can be large for a tiny mass, so only those that matter compete."""
    moved, masses = np.asarray(moved), np.asarray(masses)
    if np.isnan(moved).all():
        return None
    matters = moved >= min(LARGE_MOVEMENT, np.nanmax(moved) / 2)
    ratios = np.where(matters, divide(moved, masses), -1)
    return int(np.argmax(ratios >= ratios.max() * (1 - 1e-9)))


def _masses(table: Table) -> list[Floats]:
    weighted = with_weights_applied(table)
    shares = weighted.data / weighted.data.max()
    sides: list[Any] = [entry_rows(weighted), weighted.indices]
    return [np.bincount(side, shares / shares.sum()).astype(float) for side in sides]


def _leaders(refits: Refits, side: int, masses: list[Floats]) -> list[int]:
    """The rows or the columns, by their largest contribution to an axis, falling."""
    name = ("row", "column")[side]
    shares = getattr(refits.model, f"{name}_contributions_", None)
    if shares is None:
        points = np.asarray(getattr(refits.model, f"{name}_coordinates_"))
        squares = masses[side][:, None] * points**2
        shares = divide(squares, squares.sum(axis=0))
    return np.argsort(-np.asarray(shares).max(axis=1, initial=0), kind="stable").tolist()


def _can_stack(refits: Refits) -> bool:
    n, m = refits.table.shape
    if refits.n_axes >= min(n, m) or (n + m) * n * m > _MAX_STACKED_CELLS:
        return False
    if refits.method == "taxicab":
        work = enumeration_work(min(n, m), max(n, m)) * (n + m) * refits.n_axes
        return work <= _MAX_STACKED_WORK
    return refits.method == "ca"


def _stacked_movements(refits: Refits, side: int) -> Floats:
    """Both methods are linear in the weights, so a row of zeros is a row left out."""
    cells, p = with_weights_applied(refits.table).toarray(), refits.n_axes
    cells = cells / cells.max() if cells.dtype.kind == "f" else cells
    count, size = cells.shape[side], max(_STACK_CELLS // cells.size, 1)
    moved = np.full(count, np.nan)
    for first in range(0, count, size):
        places: Ints = np.arange(first, min(first + size, count))
        stack = np.repeat(cells[None], len(places), axis=0)
        np.moveaxis(stack, side + 1, 1)[np.arange(len(places)), places] = 0
        with without_warnings():
            if refits.method == "ca":
                _, maps, _ = stacked_maps(stack.astype(np.float64), p)
            else:
                maps = taxicab_maps(stack, p, n_threads=refits.threads).row_coordinates
        for place, table, points in zip(places, stack, maps, strict=True):
            rows = table.any(axis=1)
            if rows.sum() > p and table.any(axis=0).sum() > 1:
                moved[place] = movement(refits.whole, rows, padded(points[rows], p))
    return moved
