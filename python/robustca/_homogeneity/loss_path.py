"""A sweep of the power loss from MCA to Weber analysis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, as_numbers
from .._base.display import Shown, as_text
from .._base.options import Progress, ProgressCallback, Seed, check_count, progress_callback, warn
from .._base.orientation import best_turn
from .._base.types import Matrix, TableLike, VectorLike
from .._roles.memory import as_table
from .._tables.table import label_columns, label_rows
from .losses import check_power, resolve_loss
from .new_rows import fit_projection, with_passive_rows
from .problem import Problem
from .search import DEFAULT_EFFORT, DEFAULT_EPS, DEFAULT_MAX_ITER, DEFAULT_TOL, Restarts, Search
from .solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class LossPath(Shown):
    """The result of `loss_path`: a map for each power.

    Attributes
    ----------
    powers, losses : array of shape (n_powers,)
        Each exponent, and the loss of its map without smoothing.
    n_distinct : array of shape (n_powers,)
        The number of distinct row points.
    detail, collapsed : array of shape (n_powers,)
        The share of the rows' variance that ``n_components + 1`` points do not explain, and whether
        that is below 0.001.
    row_coordinates, column_coordinates : tuple of arrays or frames
        Of shape (n, n_components) and (m, n_components). Each map is turned to match that of the
        next higher power.
    transition : float or None
        Midway between the neighbouring powers where `detail` first falls below a quarter of its
        value at the highest power. None if it never does, or the first map has collapsed already.
    """

    powers: Floats
    losses: Floats
    n_distinct: Ints
    detail: Floats
    collapsed: Bools
    row_coordinates: tuple[Matrix, ...]
    column_coordinates: tuple[Matrix, ...]
    transition: float | None
    _row_labels: Any = None
    _columns: Any = None

    def __repr__(self) -> str:
        return as_text(self)


def loss_path(
    W: TableLike,
    powers: VectorLike | None = None,
    *,
    n_components: int = 2,
    sample_weight: VectorLike | None = None,
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOL,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> LossPath:
    """Find how robust a map's loss can be made before its rows collapse onto a few points.

    It fits ``WeberCA(loss="power")`` from the highest power down, each from the map before. A warm
    start stays in its local minimum well past the transition, so each power also gets the usual
    restarts, and keeps the better fit.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    powers : sequence of float, optional
        The exponents of the distances: between 1 and 2, in any order, which the result keeps. By
        default 2, 1.95, ..., 1.
    n_components : int, default 2
        The number of axes.
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts as two rows that stay together. One of weight 0 is placed on the
        map as a new row would be.
    max_iter : int, default 10000
        The most iterations of one start.
    tol : float, default 1e-9
        A start ends when an iteration at the last smoothing lowers the loss by less than this
        share.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    LossPath
        The map for each power, its `detail`, and the `transition` where that is lost.

    References
    ----------
    Michailidis and de Leeuw, Homogeneity analysis using absolute deviations.

    Examples
    --------
    >>> groups = rca.datasets.load("guttman_bell")
    >>> rca.loss_path(groups, [2, 1]).collapsed.tolist()
    [False, True]
    """
    powers = np.arange(40, 19, -1) / 20 if powers is None else as_numbers(powers, "powers")
    if powers.ndim != 1 or not len(powers):
        raise ValueError("powers must be a sequence of at least one number")
    powers = np.array([check_power(power) for power in powers.tolist()])
    restarts = Restarts(None, max_iter, tol, DEFAULT_EPS, random_state, n_threads)
    search = Search(restarts, "majorization", DEFAULT_EFFORT)
    table = as_table(W, sample_weight)
    problem = Problem(table, check_count("n_components", n_components))
    order = np.argsort(-powers, kind="stable")
    with progress_callback(progress) as callback:
        falling = _sweep(search, problem, powers[order], callback)
    falling = _aligned(falling, problem.masses)
    fits = [falling[k] for k in np.argsort(order)]
    xs = [_all_rows(problem, *pair, search.threads) for pair in zip(fits, powers, strict=True)]
    for power, fit in zip(powers, fits, strict=True):
        if not fit.converged:
            warn(f"the fit at power {power:g} did not converge in {max_iter} iterations")
    return LossPath(
        powers=powers,
        losses=np.array([fit.loss for fit in fits]),
        n_distinct=np.array([fit.n_distinct for fit in fits]),
        detail=np.array([fit.detail for fit in fits]),
        collapsed=np.array([fit.collapsed for fit in fits]),
        row_coordinates=tuple(label_rows(table, x * problem.unit) for x in xs),
        column_coordinates=tuple(
            label_columns(table, problem.on_all_columns(fit.y * problem.unit)) for fit in fits
        ),
        transition=_transition(powers[order], falling),
        _row_labels=table._rows,
        _columns=table._columns,
    )


def _sweep(
    search: Search, problem: Problem, powers: Floats, callback: ProgressCallback | None
) -> list[Solution]:
    fits: list[Solution] = []
    for power in powers:
        loss = resolve_loss("power", power, None, problem.unit)
        starts = [*(problem.on_all_rows(fit.x) for fit in fits[-1:]), "auto"]
        warm, *restarted = (search.solve(problem, loss, start) for start in starts)
        # Of fits that tie, the warm one keeps the path continuous.
        fits.append(next((fit for fit in restarted if fit.loss < warm.loss * (1 - 1e-7)), warm))
        if callback:
            callback(len(fits), len(powers))
    return fits


def _aligned(fits: list[Solution], masses: Floats) -> list[Solution]:
    turned = fits[:1]
    for fit in fits[1:]:
        turn = best_turn(fit.x * masses[:, None], turned[-1].x)
        turned.append(replace(fit, x=fit.x @ turn, y=fit.y @ turn))
    return turned


def _all_rows(problem: Problem, fit: Solution, power: float, threads: int) -> Floats:
    if problem.rows.all():
        return fit.x
    loss = resolve_loss("power", power, None, problem.unit)
    projection = fit_projection(problem, fit, loss, threads)
    return with_passive_rows(problem, fit.x, projection, loss, threads)


def _transition(powers: Floats, fits: list[Solution]) -> float | None:
    lost = [k for k, fit in enumerate(fits) if fit.detail < fits[0].detail / 4]
    if fits[0].collapsed or not lost:
        return None
    return float(powers[lost[0] - 1 : lost[0] + 1].mean())
