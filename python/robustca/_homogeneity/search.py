"""The starts of a homogeneity search, and the search behind `WeberCA` and `loss_path`."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.limits import WorkLimitError, check_max_work
from .._base.options import (
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    check_number,
    seed_from,
    thread_count,
)
from .._shards.runner import Runner
from .._splits.search import SplitSearch
from .losses import Loss
from .problem import Problem
from .solution import Solution, make_solution

ALGORITHMS = ("block", "majorization", "double_majorization", "assignment")
STARTS = ("auto", "mca", "random")
DEFAULT_MAX_ITER, DEFAULT_TOL, DEFAULT_EPS, DEFAULT_EFFORT = 10_000, 1e-9, 1e-6, 1e9
# In standard deviations. It helps a start to pass shallow minima; much more leads all to MCA's.
FIRST_SMOOTHING = 0.3
_SQUARED = Loss("squared")
_MAX_STARTS, _ENTRIES_FOR_ALL_STARTS = 32, 10**6
_MAX_PROVED_ROWS = 40
# A unit of the assignment search takes as long as this many units of the split search.
_SPLIT_UNITS = 1000


class Restarts:
    """The checked options that every homogeneity search has."""

    def __init__(
        self,
        n_init: int | None,
        max_iter: int,
        tol: float,
        eps: float,
        random_state: Seed,
        n_threads: int | None,
    ) -> None:
        self.n_init = None if n_init is None else check_count("n_init", n_init)
        self.max_iter = check_count("max_iter", max_iter)
        self.tol = check_number("tol", tol, zero=True)
        self.eps = check_number("eps", eps)
        if not 1e-8 <= self.eps <= 1:
            raise ValueError(f"eps must be between 1e-8 and 1 standard deviation, not {eps}")
        self.seed = seed_from(random_state)
        self.threads = thread_count(n_threads)

    def schedule(self, first_smoothing: float) -> tuple[float, float, float, int]:
        """The first and last smoothing, the tolerance and the most iterations, for `_core`."""
        return max(first_smoothing, self.eps), self.eps, self.tol, self.max_iter

    def starts(self, problem: Problem, init: Any, usual: int) -> tuple[list[Floats], int]:
        """Return the starts that `init` gives, and the number of random ones to follow them.

        `usual` is the number of starts in all, if the user has set none.
        """
        if not isinstance(init, str):
            return [problem.checked_start(init)], (self.n_init or 1) - 1
        check_choice("init", init, STARTS)
        count = self.n_init or (1 if init == "mca" else usual)
        return ([], count) if init == "random" else ([self._mca_start(problem)], count - 1)

    def _mca_start(self, problem: Problem) -> Floats:
        """The map under the squared loss, which is MCA's. On a large table it is only rough."""
        tolerance = 1e-9 if problem.matrix.nnz <= _ENTRIES_FOR_ALL_STARTS else 1e-2
        rows, *_ = _core.fit_homogeneity(
            problem.arrays,
            problem.masses,
            dimension=problem.n_components,
            loss=_SQUARED.arguments,
            algorithm="majorization",
            given_starts=[],
            n_random_starts=1,
            seed=0,
            schedule=(DEFAULT_EPS, DEFAULT_EPS, tolerance, 5),
            max_proof_work=0,
            n_threads=self.threads,
            progress=None,
        )
        return rows


class Search:
    """Runs `WeberCA`'s algorithm from every start, and polishes the best result."""

    def __init__(self, restarts: Restarts, algorithm: str, max_work: float) -> None:
        check_choice("algorithm", algorithm, ALGORITHMS)
        self.restarts, self.algorithm, self.threads = restarts, algorithm, restarts.threads
        self.max_work = check_max_work(max_work)

    def solve(
        self, problem: Problem, loss: Loss, init: Any, callback: ProgressCallback | None = None
    ) -> Solution:
        automatic = isinstance(init, str) and init == "auto"
        on_line = problem.n_components == 1 and loss.kind == "absolute" and problem.equal_masses
        if automatic and on_line:
            with suppress(WorkLimitError):
                return self._exact_split(problem, loss, callback)
        usual = min(max(_ENTRIES_FOR_ALL_STARTS // problem.matrix.nnz, 2), _MAX_STARTS)
        one_minimum = loss.kind == "squared" and self.algorithm != "assignment"
        given, n_random = self.restarts.starts(problem, init, 1 if one_minimum else usual)
        if automatic and n_random:
            given, n_random = [*given, _lone_rows_start(problem)], n_random - 1
        provable = self.algorithm == "assignment" and loss.kind == "absolute"
        small = len(problem.masses) <= _MAX_PROVED_ROWS
        found = _core.fit_homogeneity(
            problem.arrays,
            problem.masses,
            dimension=problem.n_components,
            loss=loss.arguments,
            algorithm=self.algorithm,
            given_starts=given,
            n_random_starts=n_random,
            seed=self.restarts.seed,
            schedule=self.restarts.schedule(0 if loss.is_smooth else FIRST_SMOOTHING),
            max_proof_work=self.max_work if provable and small else 0,
            n_threads=loss.threads(self.threads),
            progress=callback,
        )
        return self._finish(problem, loss, *found)

    def _exact_split(
        self, problem: Problem, loss: Loss, callback: ProgressCallback | None
    ) -> Solution:
        """Solve the absolute loss on a line exactly, as the best split of the rows."""
        search = SplitSearch(Runner(self.threads), max_work=self.max_work * _SPLIT_UNITS, n_init=1)
        optimum = search.solve(problem.matrix, callback)
        n, m = problem.matrix.shape
        x = np.zeros((n, 1))
        x[optimum.sides[0]] = 1
        standard = np.array([optimum.loss / problem.largest_weight / math.sqrt(n)])
        y = np.zeros((m, 1))
        return self._finish(
            problem, loss, x, y, history=standard, start_losses=standard, converged=True, exact=True
        )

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
        """Merge the rows that nearly coincide, place the columns, and undo the scaling."""
        threads = loss.threads(self.threads)
        polished = _core.polish(problem.arrays, problem.masses, loss.arguments, x, y, threads)
        factor = problem.total_mass * loss.factor
        return make_solution(problem, factor, polished, history, start_losses, converged, exact)


def _lone_rows_start(problem: Problem) -> Floats:
    """A start that sets one row apart on each axis, choosing those that add least to the loss.

    On large tables this is usually the optimum, and random starts can miss it.
    """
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
