"""The search behind `WeberCA` and `loss_path`: its starts, its kernel calls and its result."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats
from ._losses import Loss
from ._options import (
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    check_number,
    seed_from,
    thread_count,
)
from ._problem import Problem
from ._weber_split import SplitSearch
from ._work import WorkLimitError, check_max_work
from .kernels._fixed_point import check_no_overflow

ALGORITHMS = ("block", "majorization", "double_majorization", "assignment")
STARTS = ("auto", "mca", "random")
DEFAULT_MAX_ITER, DEFAULT_TOL, DEFAULT_EPS, DEFAULT_EFFORT = 10_000, 1e-9, 1e-6, 1e9
FIRST_SMOOTHING = 0.3
COLLAPSED_DETAIL = 1e-3
_SQUARED = Loss("squared")
_MAX_STARTS, _ENTRIES_FOR_ALL_STARTS = 32, 10**6
_MAX_PROVED_ROWS = 40
# A unit of the assignment search takes as long as this many units of the split search.
_SPLIT_UNITS = 1000


@dataclass(frozen=True)
class Solution:
    """Coordinates are in standard units, and losses in the user's."""

    x: Floats
    y: Floats
    column_losses: Floats
    history: Floats
    start_losses: Floats
    n_distinct: int
    detail: float
    converged: bool
    exact: bool

    @property
    def loss(self) -> float:
        return float(self.column_losses.sum())

    @property
    def collapsed(self) -> bool:
        return self.detail < COLLAPSED_DETAIL


class Search:
    """The checked options of a search."""

    def __init__(
        self,
        algorithm: str,
        n_init: int | None,
        max_iter: int,
        tol: float,
        eps: float,
        max_work: float,
        random_state: Seed,
        n_threads: int | None,
    ) -> None:
        check_choice("algorithm", algorithm, ALGORITHMS)
        self.algorithm = algorithm
        self.n_init = None if n_init is None else check_count("n_init", n_init)
        self.max_iter = check_count("max_iter", max_iter)
        self.tol = check_number("tol", tol, zero=True)
        self.eps = check_number("eps", eps)
        if not 1e-8 <= self.eps <= 1:
            raise ValueError(f"eps must be between 1e-8 and 1 standard deviation, not {eps}")
        self.max_work = check_max_work(max_work)
        self.seed = seed_from(random_state)
        self.threads = thread_count(n_threads)

    def solve(
        self, problem: Problem, loss: Loss, init: Any, callback: ProgressCallback | None = None
    ) -> Solution:
        automatic = isinstance(init, str) and init == "auto"
        on_line = problem.n_components == 1 and loss.kind == "absolute" and problem.equal_masses
        if automatic and on_line and (exact := self._exact_split(problem, loss, callback)):
            return exact
        given, n_random = self._starts(problem, loss, init)
        provable = self.algorithm == "assignment" and loss.kind == "absolute"
        small = len(problem.masses) <= _MAX_PROVED_ROWS
        first = self.eps if loss.is_smooth else max(FIRST_SMOOTHING, self.eps)
        found = _core.fit_homogeneity(
            problem.arrays,
            problem.masses,
            problem.n_components,
            loss.arguments,
            self.algorithm,
            given,
            n_random,
            self.seed,
            (first, self.eps, self.tol, self.max_iter),
            self.max_work if provable and small else 0,
            loss.threads(self.threads),
            callback,
        )
        return self._finish(problem, loss, *found)

    def _starts(self, problem: Problem, loss: Loss, init: Any) -> tuple[list[Floats], int]:
        """The starts that come first, and the number of random ones after them."""
        if not isinstance(init, str):
            return [problem.checked_start(init)], (self.n_init or 1) - 1
        check_choice("init", init, STARTS)
        affordable = min(max(_ENTRIES_FOR_ALL_STARTS // problem.matrix.nnz, 2), _MAX_STARTS)
        single = init == "mca" or (loss.kind == "squared" and self.algorithm != "assignment")
        count = self.n_init or (1 if single else affordable)
        given = [] if init == "random" else [self._mca_start(problem)]
        if init == "auto" and count > 1:
            given.append(_lone_rows_start(problem))
        return given, count - len(given)

    def _mca_start(self, problem: Problem) -> Floats:
        tolerance = 1e-9 if problem.matrix.nnz <= _ENTRIES_FOR_ALL_STARTS else 1e-2
        return _core.fit_homogeneity(
            problem.arrays,
            problem.masses,
            problem.n_components,
            _SQUARED.arguments,
            "majorization",
            [],
            1,
            0,
            (DEFAULT_EPS, DEFAULT_EPS, tolerance, 5),
            0,
            self.threads,
            None,
        )[0]

    def _exact_split(
        self, problem: Problem, loss: Loss, callback: ProgressCallback | None
    ) -> Solution | None:
        search = SplitSearch("exact", 0, self.max_work * _SPLIT_UNITS, 1, 0, self.threads)
        try:
            optimum = search.solve(problem.matrix, callback)
        except WorkLimitError:
            return None
        n, m = problem.matrix.shape
        x = np.zeros((n, 1))
        x[optimum.sides[0]] = 1
        standard = np.array([optimum.loss / problem.largest_weight / math.sqrt(n)])
        return self._finish(problem, loss, x, np.zeros((m, 1)), standard, standard, True, True)

    def _finish(
        self,
        problem: Problem,
        loss: Loss,
        x: Floats,
        y: Floats,
        history: Floats,
        start_losses: Floats,
        converged: bool,
        exact: bool,
    ) -> Solution:
        x, y, column_losses, n_distinct = _core.polish(
            problem.arrays, problem.masses, loss.arguments, x, y, loss.threads(self.threads)
        )
        sizes = np.abs(x)
        farthest = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=0), axis=0)
        signs = np.sign(x[farthest, np.arange(x.shape[1])])
        with np.errstate(over="ignore"):
            column_losses, history, start_losses = (
                values * (problem.total_mass * loss.factor) * problem.largest_weight
                for values in (column_losses, history, start_losses)
            )
            check_no_overflow(float(column_losses.sum()), "W")
        detail = _detail(x, problem.masses)
        return Solution(
            x * signs, y * signs, column_losses, history, start_losses, n_distinct, detail,
            converged, exact,
        )  # fmt: skip


def _lone_rows_start(problem: Problem) -> Floats:
    """The rows that are cheapest to set apart, one to an axis: on large tables, the optimum."""
    starts, indices, values, n_columns = problem.arrays
    costs = np.add.reduceat(values, starts[:-1]) / np.sqrt(problem.masses)
    hashes = _core.row_hashes(problem.arrays)
    _, kinds, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    start = np.zeros((len(costs), problem.n_components))
    taken = np.zeros(n_columns, dtype=bool)
    for axis in start.T:
        # Of equal costs, a row that shares no column with those before, and then the rarest.
        cheapest = np.flatnonzero(costs == costs.min())
        shared = np.logical_or.reduceat(taken[indices], starts[:-1])[cheapest]
        row = cheapest[np.lexsort((counts[kinds[cheapest]], shared))[0]]
        axis[row], costs[row] = problem.masses[row] ** -0.5, np.inf
        taken[indices[starts[row] : starts[row + 1]]] = True
    return start


def _detail(x: Floats, masses: Floats) -> float:
    """The share of the variance left within p + 1 groups around the farthest rows."""
    p = x.shape[1]
    nearest = np.einsum("ij,ij->i", x, x)
    groups = np.zeros(len(x), dtype=np.int64)
    for group in range(p + 1):
        offsets = x - x[nearest.argmax()]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        groups[squares < nearest] = group
        nearest = np.minimum(nearest, squares) if group else squares
    sizes = np.bincount(groups, masses)
    between = sum((np.bincount(groups, masses * axis) ** 2 / sizes).sum() for axis in x.T)
    return max(0.0, round(1 - float(between) / p, 10))


def collapse_notice(solution: Solution, n_rows: int) -> str:
    p = solution.x.shape[1]
    if not solution.collapsed or n_rows <= p + 1:
        return ""
    return (
        f"The {n_rows:,} rows have collapsed onto {p + 1} points. Robust losses do this to almost "
        "any table, so it is no evidence of clusters. To keep detail, use a power above about 1.5 "
        "(nearer 2 on large tables; loss_path finds the transition), a Tutte layout or taxicab "
        "analysis."
    )
