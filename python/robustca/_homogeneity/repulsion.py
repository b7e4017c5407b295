"""The absolute loss with repulsion between rows and columns, in place of a constraint."""

from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback
from .._base.orientation import axis_signs
from .._describe.association import as_sample
from .._robust.bare import bare_map
from .._tables.sparse import core_arrays, entry_rows
from .._tables.weights import is_disconnected
from .problem import Problem
from .search import Restarts
from .solution import Solution, detail_of

DEFAULT_SMOOTHING = 0.1
# An iteration takes about a twentieth of a second at this size, and a fit some hundreds of them.
MAX_PAIRS = 10**7
_NUDGE = 0.05


def shares_of(problem: Problem) -> Floats:
    """The entries of the weighted table over its total."""
    _, _, values, _ = problem.arrays
    return values / values.sum()


def solve_with_repulsion(
    problem: Problem,
    smoothing: float,
    restarts: Restarts,
    init: Any,
    callback: ProgressCallback | None,
) -> Solution:
    matrix = problem.matrix
    _check_table(problem)
    shares = shares_of(problem)
    fits = [
        _core.fit_repulsion(
            core_arrays(matrix, shares),
            start=start,
            smoothing=smoothing,
            tolerance=restarts.tol,
            max_iterations=restarts.max_iter,
            n_threads=restarts.threads,
            progress=callback,
        )
        for start in _starts(problem, restarts, init)
    ]
    losses = np.array([column_losses.sum() for _, _, column_losses, _, _ in fits])
    x, y, column_losses, history, converged = fits[int(losses.argmin())]

    # The loss is the same wherever the map lies and however it faces.
    masses = np.bincount(entry_rows(matrix), shares).astype(float)
    centre = masses @ x
    variances, axes = np.linalg.eigh((x - centre).T @ (masses[:, None] * (x - centre)))
    turn = axes[:, ::-1] * axis_signs((x - centre) @ axes[:, ::-1])
    x, y = (x - centre) @ turn, (y - centre) @ turn
    size = np.sqrt(variances.mean())
    return Solution(
        x=x,
        y=y,
        column_losses=column_losses,
        history=history,
        start_losses=losses,
        n_distinct=len(np.unique(np.round(x, 6) + 0, axis=0)),
        detail=detail_of(x / size, masses) if size > 1e-9 else 0,
        converged=converged,
        exact=False,
    )


def _check_table(problem: Problem) -> None:
    n, m = problem.matrix.shape
    if n * m > MAX_PAIRS:
        raise WorkLimitError(
            f"repulsion acts between all {n * m:,} pairs of a row and a column, and at most "
            f"{MAX_PAIRS:,} are allowed; RobustCA and taxicab CA take larger tables"
        )
    if is_disconnected(problem.matrix):
        raise ValueError(
            "repulsion would drive the blocks of a disconnected table apart without end; map each "
            "block on its own"
        )


def _starts(problem: Problem, restarts: Restarts, init: Any) -> list[Floats]:
    """Each has rows at a distance of about one from the centre."""
    if isinstance(init, str) and init == "auto":
        given, n_random = [_robust_start(problem, restarts.threads)], (restarts.n_init or 1) - 1
    else:
        given, n_random = restarts.starts(problem, init, usual=1)
    shape = len(problem.masses), problem.n_components
    random = np.random.default_rng(restarts.seed)
    starts = [*given, *(random.normal(size=shape) for _ in range(n_random))]
    starts = [x / (np.sqrt(problem.masses @ (x**2).sum(axis=1)) or 1) for x in starts]
    # Rows that start on one line or point would never leave it.
    is_flat = [np.linalg.matrix_rank(x - x[0], 1e-9) < shape[1] for x in starts]
    return [
        x + _NUDGE * random.normal(size=shape) if flat else x
        for x, flat in zip(starts, is_flat, strict=True)
    ]


def _robust_start(problem: Problem, threads: int) -> Floats:
    copies = as_sample(problem.masses * problem.total_mass, None)[0]
    return bare_map(problem.matrix, copies, problem.n_components, threads)[1]
