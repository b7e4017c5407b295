"""Chooses among the searches for the largest sign norm that do not try every sign vector.

The norm of signs g is ``abs(g @ A).sum()``. The searches are in cpp/enumerate; this module decides
which of them run, in what order, and for how long.

Three heuristics look for good signs, which are called the *guess*:

- the *criss-cross* improves the rows' and the columns' signs in turn, and is the quickest;
- the *tabu search* flips one sign at a time, and does best on up to a few hundred rows;
- *simulated bifurcation* moves all signs at once, and does best on more.

Two kinds of branch and bound give a *proof* that no signs are better:

- the *suffix search* is quick on a matrix with a strong pattern, and hopeless on a large random
  one. It can only forecast its work roughly, while it runs;
- the *rotation search* is the quicker on random matrices. It first needs a *plan*, which costs some
  work and includes a good forecast. Only this search can be divided into shards.

*Work* is a count of operations, in the units of an enumeration. Unless there is a time limit, every
choice here depends on work and not on the clock, so it is the same on any machine.
"""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._base.options import ProgressCallback
from .._shards.checkpoint import fingerprint
from .._shards.runner import Runner
from ._sign_bound import DenseOperator, grothendieck_bound, weighted_bound
from ._sign_jobs import NO_NORM, Found, RotationJob, RotationPlan

# What a thread is assumed to do in a second, until that has been measured.
WORK_PER_SECOND = 1.5e11
# One search may take this share of the time that is left.
_MAX_TIME_SHARE = 0.75

# The largest matrices that the proofs take.
MAX_BRANCH_ROWS = 2000
_MAX_ROTATION_CELLS, _MAX_ROTATION_COLUMNS = 2**24, 2**21
# On more rows than this, the rotation search seldom succeeds where the suffix search fails.
_MAX_ROWS_TO_PREFER_ROTATIONS = 256
# The first trial of the suffix search gets this share of the work of planning a rotation search.
_FIRST_TRIAL_SHARE = 1 / 16
# The suffix search's early forecasts can be too high by this many powers of two.
_LOG2_FORECAST_ERROR = 16
# If a proof is this many times too long, a better guess will not make it short enough.
_HOPELESS_FACTOR = 1e4
# The suffix search cannot be shared out or saved. If shards are asked for, it gets about 10 s.
_MAX_UNSHARDED_WORK = 3e12

# The tabu search runs on this range of rows. On fewer, the criss-cross seldom misses the optimum;
# on more, simulated bifurcation leaves it nothing to find.
_MIN_TABU_ROWS, _MAX_TABU_ROWS = 24, 400
# On fewer rows, the tabu search leaves simulated bifurcation nothing to find.
_MIN_BIFURCATION_ROWS = 80
# Up to this size, the first guess is the best of `n_init` criss-crosses. Beyond it, simulated
# bifurcation makes that guess, with the work of so many products with the matrix for each start.
_FEW_CELLS, PASSES_PER_START = 10**5, 6
# On more cells, the first guess takes more work than a second search would be allowed.
_MAX_CELLS_TO_GUESS_TWICE = 2 * 10**6
# Improving the guess gets this share of the work allowed. Without a time limit, it gets at most
# about a tenth of a second.
_GUESS_SHARE, _MAX_GUESS_WORK = 1 / 32, 4e10
# Without a time limit, lowering the bound gets this share of the work allowed.
_UNTIMED_BOUND_SHARE = 1 / 128
# With one, its first search gets this share of the time, and measures the machine's speed.
_SPEED_TRIAL_SHARE = 0.05

# To estimate the time of a proof, plan one of up to years of work, and run it for a moment.
_YEARS_OF_WORK, _SAMPLE_SECONDS = 1e20, 0.3


class PrunedSearch:
    """Holds the `best` signs known for the rows of A, and an upper `bound` on any signs' norm.

    `guess`, `prove` and `tighten` improve them, and `finish` returns them. `starts` is the number
    of the heuristic's starts and their seed. `seconds` limits all calls together.
    """

    def __init__(
        self,
        A: Ints,
        starts: tuple[int, int],
        seconds: float,
        runner: Runner,
        callback: ProgressCallback | None,
    ) -> None:
        self.A, self.runner, self.callback = A, runner, callback
        self.n_starts, self.seed = starts
        self.is_timed, self.deadline = seconds < math.inf, time.monotonic() + seconds
        self.best = Found(np.ones(len(A), dtype=np.int8), NO_NORM)
        self.bound = 2**63
        self.log2_work = math.inf  # The lowest forecast so far for a proof.
        self.is_forecast_sound = False  # Whether the search best suited to A has been forecast.
        self.has_first_guess, self.n_bifurcations = False, 0
        self.has_reported_end = False  # Whether `callback` has been told that all is done.
        self.improving_work = 0.0  # The most work that `_improve_guess` has been given.
        # About what it takes to plan a rotation search.
        self.planning_work = 1000.0 * len(A) ** 2 * (A.shape[1] + 100)

    @property
    def is_proved(self) -> bool:
        return self.best.norm == self.bound

    @property
    def forecast(self) -> float | None:
        """Log2 of the work of a proof, or None if too little has been tried to tell."""
        if len(self.A) > MAX_BRANCH_ROWS:
            return math.inf
        return self.log2_work if self.is_forecast_sound else None

    def finish(self) -> tuple[NDArray[Any], int, int]:
        """Report the end of the progress, and return the best signs, their norm and the bound."""
        if self.callback and not self.has_reported_end:
            self.callback(1, 1)
        return self.best.signs, self.best.norm, self.bound

    def guess(self, max_work: float) -> None:
        """Find good signs and a quick bound, and attempt no proof."""
        self._make_first_guess()
        self._apply_grothendieck_bound()
        untimed_work = min(_MAX_GUESS_WORK, _GUESS_SHARE * max_work)
        self._improve_guess(math.inf if self.is_timed else untimed_work)

    def prove(self, max_work: float) -> None:
        """Find and prove the optimum, if the forecast is within `max_work` and the time left."""
        if self.runner.has_begun(self._plan_key):
            # The checkpoint has the plan, so `compute` is not called.
            saved = self.runner.remember(self._plan_key(), compute=list)
            self._prove_by_rotations(RotationPlan.from_record(saved), max_work)
            return
        plan = self._prove_by_suffixes_or_plan(max_work)
        if plan is None:
            return
        if self.runner.is_sharded:
            # Saving rounds the plan's forecast, and a resumed run must have the same plan.
            plan = RotationPlan.from_record(self.runner.remember(self._plan_key(), plan.to_record))
        self._prove_by_rotations(plan, max_work)

    def tighten(self, max_work: float) -> None:
        """Improve the guess and lower the bound, when a proof is out of reach."""
        self._make_first_guess()
        self._apply_grothendieck_bound()
        if not self.is_timed:
            self._improve_guess(min(_MAX_GUESS_WORK, _GUESS_SHARE * max_work))
            self._lower_bound_by_rotations(_UNTIMED_BOUND_SHARE * max_work)
            return
        self._improve_guess(_GUESS_SHARE * self._work_allowed(max_work))
        # No search is planned to take all the time that is left, as its forecast may be too low.
        work_per_second, time_share = WORK_PER_SECOND * self.runner.threads, _SPEED_TRIAL_SHARE
        while not self.is_proved:
            start = time.monotonic()
            budget = min(time_share * work_per_second * self._seconds_left(), max_work / 2)
            work = self._lower_bound_by_rotations(budget)
            if work:
                work_per_second = work / (time.monotonic() - start)
                max_work -= work
            elif time_share == _MAX_TIME_SHARE:
                break
            time_share = _MAX_TIME_SHARE
        self._improve_guess(max_work)

    def rehearse(self) -> float:
        """Run short samples of both proofs, and estimate how many more seconds one would take."""
        log2_forecast = self._suffix_search(self.planning_work)
        if self.is_proved:
            return 0
        suffix_seconds = 2 ** min(log2_forecast, 1000) / (WORK_PER_SECOND * self.runner.threads)
        if not self._is_small_enough_for_rotations():
            return suffix_seconds
        plan = self._guess_and_plan(_YEARS_OF_WORK)
        start = time.monotonic()
        outcome = plan.search(self.A, self.runner.threads, progress=None, seconds=_SAMPLE_SECONDS)
        self._keep_if_better(outcome.best)
        if outcome.is_finished:
            return 0
        rotation_seconds = (time.monotonic() - start) * plan.work / outcome.work
        if len(self.A) <= _MAX_ROWS_TO_PREFER_ROTATIONS:
            return rotation_seconds
        return min(rotation_seconds, suffix_seconds)

    # Proofs

    def _prove_by_suffixes_or_plan(self, max_work: float) -> RotationPlan | None:
        """Try the suffix search where it may be the quicker, and otherwise plan a rotation search.

        Returns the plan only if the optimum is still unproved and the plan is within the limits.
        """
        if len(self.A) > MAX_BRANCH_ROWS:
            # This is still a proof if it reaches the bound, the sum of A's absolute values.
            self._criss_cross(n_starts=1)
            return None
        if len(self.A) <= _MAX_ROWS_TO_PREFER_ROTATIONS and self._can_plan_rotations(max_work):
            return self._plan_between_suffix_trials(max_work)
        self._long_suffix_search(max_work)
        if self.is_proved or not self._can_plan_rotations(max_work):
            return None
        plan = self._plan_and_forecast(max_work)
        is_in_reach = plan.work <= self._work_allowed(max_work)
        return plan if is_in_reach and not self.is_proved else None

    def _plan_between_suffix_trials(self, max_work: float) -> RotationPlan | None:
        """Try the suffix search briefly, plan a rotation search, and compare their forecasts.

        The suffix search runs again if it may be the quicker, or if the plan is over the limits.
        """
        log2_forecast = self._suffix_search(_FIRST_TRIAL_SHARE * self.planning_work)
        if not self.is_proved and self._has_strong_pattern():
            log2_forecast = self._suffix_search(self.planning_work)
        if self.is_proved or not self._can_plan_rotations(max_work):
            return None
        plan = self._plan_and_forecast(max_work)
        allowed = self._work_allowed(max_work)
        is_in_reach = plan.work <= allowed
        budget = plan.work / 4 if is_in_reach else allowed
        may_finish = log2_forecast < math.log2(budget + 1) + _LOG2_FORECAST_ERROR
        if not is_in_reach and (may_finish or self._has_strong_pattern()):
            self._long_suffix_search(max_work)
        elif may_finish and budget > 4 * self.planning_work:
            self._suffix_search(budget, stops_on_forecast=True)
        return plan if is_in_reach and not self.is_proved else None

    def _plan_and_forecast(self, max_work: float) -> RotationPlan:
        """Plan a proof by rotations, and record its forecast."""
        plan = self._guess_and_plan(self._work_allowed(max_work))
        self.log2_work = min(self.log2_work, math.log2(plan.work))
        self.is_forecast_sound = True
        return plan

    def _guess_and_plan(self, max_work: float) -> RotationPlan:
        """Plan a proof by rotations, improve the guess, and plan again if the guess got better.

        A better guess shortens the proof, so the guess gets work in proportion to the forecast.
        """
        self._make_first_guess()
        if self.A.size <= _FEW_CELLS:
            self._tabu_search(self.planning_work, n_agreeing=2)
        plan = self._plan_rotations(max_work)
        self._improve_guess(min(_GUESS_SHARE * min(plan.work, max_work), _MAX_GUESS_WORK))
        if self.best.norm > plan.guess.norm and plan.work < _HOPELESS_FACTOR * max_work:
            return self._plan_rotations(max_work)
        return plan

    def _long_suffix_search(self, max_work: float) -> None:
        """Give the suffix search all the work allowed, unless it is unlikely to finish."""
        if self.is_timed:
            self._make_first_guess()
        if self.is_timed and self._has_strong_pattern():
            # On such a matrix, the search often finishes although its forecast says otherwise.
            self._suffix_search(max_work)
        elif self.is_timed and self._is_large_and_random():
            # It is hopeless, so the forecast stays infinite and the time is left for `tighten`.
            self.is_forecast_sound = True
        else:
            allowed = self._work_allowed(max_work)
            log2_forecast = self._suffix_search(allowed, stops_on_forecast=True)
            self.log2_work = min(self.log2_work, log2_forecast)
            if len(self.A) > _MAX_ROWS_TO_PREFER_ROTATIONS:
                self.is_forecast_sound = True

    def _prove_by_rotations(self, plan: RotationPlan, max_work: float) -> None:
        """Run a planned search. If it finishes, the best signs are proved optimal."""
        # Start from the plan's guess, as a resumed run must, so that both pick the same tied signs.
        earlier, self.best = self.best, plan.guess
        if self.runner.is_sharded:
            record = self.runner.run(RotationJob(self.A, plan), self.callback)
            self._keep_if_better(Found.from_record(record))
            self.bound, self.has_reported_end = self.best.norm, True
            return
        # The forecast was within `max_work`. Twice that lets a somewhat longer search finish.
        outcome = plan.search(
            self.A,
            self.runner.threads,
            self.callback,
            max_work=2 * max_work,
            seconds=self._seconds_left(),
        )
        self._keep_if_better(outcome.best)
        self._keep_if_better(earlier)
        if outcome.is_finished:
            self.bound, self.has_reported_end = self.best.norm, True
        else:
            self.log2_work = math.log2(max(1.5 * outcome.work, plan.work))

    # Bounds without a proof

    def _lower_bound_by_rotations(self, max_work: float) -> float:
        """Show that no signs reach some norm, the lowest for which `max_work` is enough.

        The higher the norm sought, the shorter the search. Returns its work, or 0 if it did not run
        to its end.
        """
        if self.is_proved or not self._can_plan_rotations(max_work):
            return 0
        plan = self._plan_rotations(max_work, may_seek_higher=True)
        if plan.sought > self.bound or plan.work > 2 * max_work:
            return 0
        outcome = plan.search(
            self.A,
            self.runner.threads,
            self._stalled_progress(),
            max_work=4 * max_work,
            seconds=self._seconds_left(),
        )
        self._keep_if_better(outcome.best)
        if not outcome.is_finished:
            return 0
        is_optimal = plan.sought <= self._next_possible_norm()
        self.bound = self.best.norm if is_optimal else plan.sought - 1
        return outcome.work

    def _apply_grothendieck_bound(self) -> None:
        """Lower the bound to the one of `_sign_bound`, which needs no search."""
        if self.is_proved:
            return
        A = DenseOperator(self.A)
        bound = grothendieck_bound(A, self.bound, _MAX_TIME_SHARE * self._seconds_left())
        if self.A.size <= _FEW_CELLS:
            # Where the bound equals the optimum, as on a Hadamard matrix, iterating only comes near
            # the best weights. The absolute row and column sums are often exactly those weights.
            sizes = np.abs(self.A, dtype=float)
            bound = min(bound, weighted_bound(A, sizes.sum(axis=1), sizes.sum(axis=0)))
        self.bound = min(self.bound, int(bound))

    # Guesses

    def _make_first_guess(self) -> None:
        """Find the first good signs, and bound the norm by the sum of A's absolute values."""
        if self.has_first_guess or self.is_proved:
            return
        self.has_first_guess = True
        if self.A.size <= _FEW_CELLS:
            self._criss_cross(self.n_starts)
            return
        self.bound = min(self.bound, int(np.abs(self.A).sum()))
        self._bifurcate(n_passes=PASSES_PER_START * self.n_starts)

    def _improve_guess(self, max_work: float) -> None:
        """Run the heuristics that suit A's size, unless they have already had as much work."""
        if self.is_proved or len(self.A) < _MIN_TABU_ROWS or max_work <= self.improving_work:
            return
        self.improving_work = max_work
        if len(self.A) < _MIN_BIFURCATION_ROWS:
            self._tabu_search(max_work)
        elif len(self.A) <= _MAX_TABU_ROWS:
            self._bifurcate(max_work=max_work / 4)
            self._tabu_search(max_work * 3 / 4)
        elif self.is_timed or self.A.size <= _MAX_CELLS_TO_GUESS_TWICE:
            self._bifurcate(max_work=max_work)

    # Calls of the compiled searches

    def _criss_cross(self, n_starts: int) -> None:
        """Run the criss-cross alone. It is the first step of the compiled suffix search."""
        self._suffix_search(max_work=0, n_starts=n_starts)

    def _suffix_search(
        self, max_work: float, *, n_starts: int = 1, stops_on_forecast: bool = False
    ) -> float:
        """Run the criss-cross, then the suffix search. Returns log2 of the forecast of its work.

        If `stops_on_forecast`, it gives up early once that forecast is far above `max_work`.
        """
        signs, norm, bound, log2_work = _core.branch_and_bound(
            self.A,
            n_starts=n_starts,
            seed=self.seed,
            max_work=min(max_work, _MAX_UNSHARDED_WORK) if self.runner.is_sharded else max_work,
            seconds=_MAX_TIME_SHARE * self._seconds_left(),
            forecasts=stops_on_forecast,
            n_threads=self.runner.threads,
            progress=self._stalled_progress(),
        )
        self._keep_if_better(Found(signs, norm))
        self.bound = min(self.bound, bound)
        return log2_work

    def _bifurcate(self, *, max_work: float = 0, n_passes: float = 0) -> None:
        """Run simulated bifurcation, for `max_work` or for the work of `n_passes` products."""
        signs, norm = _core.bifurcate(
            self.A,
            seed=(self.seed + self.n_bifurcations) % 2**64,
            n_agreeing=self._n_agreeing(),
            max_work=max_work,
            n_passes=n_passes,
            seconds=_MAX_TIME_SHARE * self._seconds_left(),
            n_threads=self.runner.threads,
            progress=self._stalled_progress(),
        )
        self.n_bifurcations += 1
        self._keep_if_better(Found(signs, norm))

    def _tabu_search(self, max_work: float, n_agreeing: int | None = None) -> None:
        """Run the tabu search from the best signs, if it suits A's size."""
        if self.is_proved or not _MIN_TABU_ROWS <= len(self.A) <= _MAX_TABU_ROWS:
            return
        signs, norm = _core.tabu_search(
            self.A,
            signs=self.best.signs,
            seed=self.seed,
            n_agreeing=n_agreeing or self._n_agreeing(),
            max_work=max_work,
            seconds=self._seconds_left(),
            n_threads=self.runner.threads,
            progress=self._stalled_progress(),
        )
        self._keep_if_better(Found(signs, norm))

    def _plan_rotations(self, max_work: float, *, may_seek_higher: bool = False) -> RotationPlan:
        """Plan a rotation search for any norm above the best known.

        If `may_seek_higher` and that would take over `max_work`, plan for a higher norm instead.
        """
        arrays, sought, work = _core.plan_rotations(
            self.A,
            signs=self.best.signs,
            sought=self._next_possible_norm(),
            may_raise=may_seek_higher,
            max_work=max(max_work, 1),
            seconds=self._seconds_left() / 4,
            n_threads=self.runner.threads,
            progress=self._stalled_progress(),
        )
        return RotationPlan(self.best, *arrays, sought=sought, work=work)

    # Facts about the matrix and the limits

    def _has_strong_pattern(self) -> bool:
        """Whether the best norm is over half the bound, so that little of A cancels."""
        return self.bound < 2 * self.best.norm

    def _is_large_and_random(self) -> bool:
        """Whether A has many rows, and nearly all of it cancels even under the best signs."""
        return len(self.A) > _MAX_ROWS_TO_PREFER_ROTATIONS and self.bound > 8 * self.best.norm

    def _is_small_enough_for_rotations(self) -> bool:
        n, m = self.A.shape
        return n <= MAX_BRANCH_ROWS and m <= _MAX_ROTATION_COLUMNS and n * m <= _MAX_ROTATION_CELLS

    def _can_plan_rotations(self, max_work: float) -> bool:
        """Whether A is small enough, and a plan would take under a quarter of the work allowed."""
        is_affordable = self._work_allowed(max_work) > 4 * self.planning_work
        return is_affordable and self._is_small_enough_for_rotations()

    def _next_possible_norm(self) -> int:
        """The least norm above the best known that any signs could have.

        A norm is g'Ah for some signs g and h. Flipping one changes that by twice a signed sum of a
        row or column: so by a multiple of 2, and of 4 if all those sums are even.
        """
        has_odd_sum = (self.A.sum(axis=0) % 2).any() or (self.A.sum(axis=1) % 2).any()
        return self.best.norm + (2 if has_odd_sum else 4)

    def _n_agreeing(self) -> int:
        """How many runs of a heuristic must reach the best norm for it to stop early."""
        return int(2 ** min(len(self.A) / 12, 8))

    def _plan_key(self) -> str:
        """The name of the plan in a checkpoint."""
        return f"sign plan {fingerprint(self.A)}"

    def _keep_if_better(self, found: Found) -> None:
        if found.norm > self.best.norm:
            self.best = found

    def _seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def _work_allowed(self, max_work: float) -> float:
        """`max_work`, or the work that fits in the time left if that is less."""
        return min(max_work, self._seconds_left() * WORK_PER_SECOND * self.runner.threads)

    def _stalled_progress(self) -> ProgressCallback | None:
        """A callback that reports nothing done, for steps whose share of the whole is unknown."""
        callback = self.callback
        return (lambda *_: callback(0, 1)) if callback else None
