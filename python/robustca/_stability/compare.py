"""Several maps of one table, and how much each owes to a single row or column."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.display import Shown, as_text
from .._base.estimator import Estimator
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_count,
    progress_callback,
    seed_from,
    warn,
    without_warnings,
)
from .._base.orientation import best_turn
from .._base.types import Matrix, TableLike
from .._homogeneity.losses import check_power
from .._roles.memory import as_table
from .._tables.sparse import entry_rows
from .._tables.table import Table, label_columns, label_rows
from .._tables.weights import with_weights_applied
from .influence import Influence, influence_of, is_affordable, most_for_mass
from .refits import (
    ALL_METHODS,
    LARGE_MOVEMENT,
    Refits,
    filled_part,
    fit_cost,
    padded,
    refit_together,
)

METHODS = ("ca", "taxicab", "weber", "power", "tree", "robust")
# In microseconds, what refitting every point of one map may cost. Beyond it, CA has its leaders.
_BUDGET, _N_LEADERS = 1.5e6, 3
# The most fits that one map needs beyond those, and what they may cost unless it was asked for.
_N_FITS, _LONG = 6, 120e6
_STEPS_PER_FIT = 100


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
        Each has a row per point and a column per axis. The rows of each map are centred, have a
        mean squared length of 1, and are turned to match those of the first map.
    rarest_row, rarest_column : label
        The lightest; of those that tie, the farthest from the average profile, and then the first.
    row_movement, column_movement : dict of float
        How far the map moves without that row, or that column.
    seed_movement : dict of float
        How far it moves with other random starts alone. A movement that is no larger says nothing
        about the row or column.
    unstable : dict of bool
        Whether that is over 0.3, so that the map is too unstable to judge.
    influential_row, influential_column : label
        Those that move CA's map most for their mass; see `Influence`.
    influential_row_movement, influential_column_movement : dict of float
        How far each map moves without that row, or that column.
    influences : dict of Influence
        That of CA, and of each other map that is quick to refit without every row and column.
    left_out : tuple of str
        The default methods that were not fitted, since they would take minutes on this table.
    """

    models: dict[str, Estimator]
    row_coordinates: dict[str, Matrix]
    column_coordinates: dict[str, Matrix]
    rarest_row: Hashable
    rarest_column: Hashable
    row_movement: dict[str, float]
    column_movement: dict[str, float]
    seed_movement: dict[str, float]
    _row_labels: Any
    _columns: Any
    # A comparison that release 0.1 stored has none of these.
    influential_row: Hashable = None
    influential_column: Hashable = None
    influential_row_movement: dict[str, float] | None = None
    influential_column_movement: dict[str, float] | None = None
    influences: dict[str, Influence] | None = None
    left_out: tuple[str, ...] = ()

    @property
    def unstable(self) -> dict[str, bool]:
        return {name: bool(moved > LARGE_MOVEMENT) for name, moved in self.seed_movement.items()}

    def _trials(self) -> list[tuple[str, Any, Any]]:
        """The side, the label and the movements of each point that was left out."""
        listed: list[tuple[str, Any, Any]] = [
            ("row", self.rarest_row, self.row_movement),
            ("column", self.rarest_column, self.column_movement),
        ]
        if self.influences and self.influential_row != self.rarest_row:
            listed.append(("row", self.influential_row, self.influential_row_movement))
        if self.influences and self.influential_column != self.rarest_column:
            listed.append(("column", self.influential_column, self.influential_column_movement))
        return listed

    def __repr__(self) -> str:
        return as_text(self)


def compare(
    W: TableLike,
    *,
    methods: str | Iterable[str] = METHODS,
    n_components: int = 2,
    power: float = 1.5,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Comparison:
    """Map a table in several ways, to see which maps hang on a single row or column.

    Each map is fitted again without the rarest points, and without the most influential.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    methods : sequence of str, optional
        Some of "ca", "taxicab", "weber", "power", "tree", "robust" and "repulsion". These are `CA`
        (which is MCA on categories), `TaxicabCA`, `WeberCA` under the absolute and the power loss,
        `TreeHomogeneity` with squared lengths, `RobustCA`, and `WeberCA` with repulsion. By default
        all but the last, without any that would take minutes, which a warning names.
    n_components : int, default 2
        The number of axes.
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
    Comparison
        The maps, turned to match, and how far each moves. It prints as a table.

    Examples
    --------
    >>> health = rca.datasets.load("boston_health")
    >>> found = rca.compare(health, methods=["ca", "taxicab"])
    >>> found.rarest_row
    'NE'
    >>> {name: round(float(moved), 2) for name, moved in found.row_movement.items()}
    {'ca': 0.0, 'taxicab': 0.02}
    """
    is_default = methods is METHODS
    methods = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not methods or set(methods).difference(ALL_METHODS):
        raise ValueError(f"methods must be some of {', '.join(ALL_METHODS)}, not {methods!r}")
    p = check_count("n_components", n_components)
    options: dict[str, Any] = {"power": check_power(power), "seed": seed_from(random_state)}
    options |= {"n_axes": p, "threads": n_threads}
    table, _, _ = filled_part(as_table(W), p)
    row, column = _rarest(with_weights_applied(table))

    slow = [name for name in methods[1:] if is_default and _N_FITS * fit_cost(table, name) > _LONG]
    if slow:
        warn(
            f"left out, as each would take minutes on this table: {', '.join(slow)}; name them in "
            "methods to have them all the same"
        )
    methods = [name for name in methods if name not in slow]

    with progress_callback(progress) as callback:
        meter = _Meter(callback, _N_FITS * len(methods))
        refits = {}
        for method in methods:
            refits[method] = Refits(table, method, progress=meter.within_fit, **options)
            meter.reach(len(refits))
        with without_warnings():
            standard = refits.get("ca") or Refits(table, "ca", **options)
        count = None if is_affordable(standard, _BUDGET) else _N_LEADERS
        influences = {"ca": influence_of(standard, count, None)}
        strong_row = most_for_mass(influences["ca"].rows, influences["ca"].row_masses)
        strong_column = most_for_mass(influences["ca"].columns, influences["ca"].column_masses)
        strong_row = row if strong_row is None else strong_row
        strong_column = column if strong_column is None else strong_column
        trials = [(0, row), (1, column), (0, strong_row), (1, strong_column)]
        # Other starts take longest, so they go first.
        jobs = [(own, trial) for trial in [None, *trials] for own in refits.values()]
        refit_together(jobs, lambda done: meter.reach(len(methods) + done))
        for method, own in refits.items():
            if method != "ca" and is_affordable(own, _BUDGET):
                influences[method] = influence_of(own, None, None)
        meter.reach(_N_FITS * len(methods))

    movements = [{name: own.without(*trial) for name, own in refits.items()} for trial in trials]
    by_seed = {name: own.with_other_starts() for name, own in refits.items()}
    target = refits[methods[0]].whole
    maps = {method: _aligned(own.model, target) for method, own in refits.items()}
    by_row, by_column, by_strong_row, by_strong_column = movements
    return Comparison(
        models={method: own.model for method, own in refits.items()},
        row_coordinates={method: label_rows(table, x) for method, (x, _) in maps.items()},
        column_coordinates={method: label_columns(table, y) for method, (_, y) in maps.items()},
        rarest_row=table.row_labels[row],
        rarest_column=table.column_labels[column],
        row_movement=by_row,
        column_movement=by_column,
        seed_movement=by_seed,
        _row_labels=table._rows,
        _columns=table._columns,
        influential_row=table.row_labels[strong_row],
        influential_column=table.column_labels[strong_column],
        influential_row_movement=by_strong_row,
        influential_column_movement=by_strong_column,
        influences=influences,
        left_out=tuple(slow),
    )


class _Meter:
    """One rising progress for a run of fits."""

    def __init__(self, callback: ProgressCallback | None, n_fits: int) -> None:
        self.callback, self.total = callback, n_fits * _STEPS_PER_FIT
        self.n_ended = self.done = 0

    def within_fit(self, done: int, total: int) -> None:
        reached = self.n_ended * _STEPS_PER_FIT + _STEPS_PER_FIT * done // total
        self.done = max(self.done, min(reached, self.total))
        if self.callback:
            self.callback(self.done, self.total)

    def reach(self, n_ended: int) -> None:
        self.n_ended = n_ended
        self.within_fit(0, 1)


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


def _aligned(model: Any, target: Floats) -> tuple[Floats, Floats]:
    x, y = (padded(z, target.shape[1]) for z in (model.row_coordinates_, model.column_coordinates_))
    centre = x.mean(axis=0)
    size = np.linalg.norm(x - centre) / np.sqrt(len(x)) or 1
    turn = best_turn(x - centre, target) / size
    return (x - centre) @ turn, (y - centre) @ turn
