"""The searches over signs that prune: which goes when, and for how much work.

Short of a time limit, every choice rests on counted work, so it is the same on any machine.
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
from ._sign_jobs import Found, RotationJob, RotationPlan

MAX_BRANCH_ROWS = 2000
_MAX_ROTATION_CELLS, _MAX_ROTATION_COLUMNS = 2**24, 2**21
# On more rows than this, the rotation bound seldom succeeds where the suffix bound fails.
_MAX_ROWS_TO_ROTATE_FIRST = 256
# The suffix bound's early forecasts can be this many powers of two too high.
_FORECAST_DOUBT = 16
# Of the work of a plan, what the suffix bound gets first on a table without a strong pattern.
_FIRST_TRY_SHARE = 1 / 16
# No better guess brings a proof within reach that is this many times too long.
_HOPELESS = 1e4
# The suffix bound has no shards, so it gets ten seconds or so where shards are asked for.
_MAX_UNSHARDED_WORK = 3e12
# On fewer rows the criss-cross seldom misses. The work is about a tenth of a second.
_MIN_TABU_ROWS, _TABU_WORK = 24, 4e10
# Below the first, the tabu search leaves simulated bifurcation nothing to find. Above the second,
# it is the other way round.
_MIN_BIFURCATION_ROWS, _MAX_TABU_ROWS = 80, 400
# Up to this size the criss-cross runs from every start. Beyond it, each start buys simulated
# bifurcation the work of some products with the matrix.
_FEW_CELLS, PASSES_PER_START = 10**5, 6
# On more cells than this, that first search is longer than any later one would be.
_MAX_REPEATED_CELLS = 2 * 10**6
# The shares of an allowance of work that go to a guess, and to a bound where no time is set.
_GUESS_SHARE, _UNTIMED_BOUND_SHARE = 1 / 32, 1 / 128
# The share of the time left that one search may take.
_LONG_SHARE = 0.75
# What a thread is taken to do in a second, until that has been measured.
WORK_PER_SECOND = 1.5e11
# A rehearsal plans for a search of up to years, and runs it for a moment.
_ENDLESS_WORK, _SAMPLE_SECONDS = 1e20, 0.3


class PrunedSearch:
    """The best signs known for the rows of A, and a bound on the best of all."""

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
        self.best = Found(np.ones(len(A), dtype=np.int8), -1)
        self.bound = 2**63
        self.log2_work = math.inf  # The least forecast for a proof.
        self.is_forecast_sound = False  # Whether it comes from the search that would be run.
        self.has_started, self.n_bifurcations = False, 0
        self.is_reported = False  # Whether the progress has reached its end.
        self.improving_work = 0.0  # What the longest search for better signs was allowed.
        # About what it takes to plan a rotation search.
        self.planning_work = 1000.0 * len(A) ** 2 * (A.shape[1] + 100)

    @property
    def is_proved(self) -> bool:
        return self.best.norm == self.bound

    @property
    def forecast(self) -> float | None:
        """Log2 of the work of a proof, if enough has been tried to tell."""
        if len(self.A) > MAX_BRANCH_ROWS:
            return math.inf
        return self.log2_work if self.is_forecast_sound else None

    def finish(self) -> tuple[NDArray[Any], int, int]:
        """The signs, their norm, and the bound."""
        if self.callback and not self.is_reported:
            self.callback(1, 1)
        return self.best.signs, self.best.norm, self.bound

    def guess(self, max_work: float) -> None:
        """Look for good signs, and attempt no proof."""
        self._start()
        self._bound_by_relaxation()
        self._improve(math.inf if self.is_timed else min(_TABU_WORK, _GUESS_SHARE * max_work))

    def prove(self, max_work: float) -> None:
        """Find the optimum, if that promises to take at most `max_work` and the time left."""
        is_planned = self.runner.has_begun(self._plan_key)
        plan = None if is_planned else self._prepare(max_work)
        if is_planned or (plan and self.runner.is_sharded):
            record = self.runner.remember(self._plan_key(), plan.to_record if plan else list)
            plan = RotationPlan.from_record(record)
        if plan:
            self._rotate(plan, max_work)

    def tighten(self, max_work: float) -> None:
        """Lower the bound, by searches for higher norms than the best known, which are cheaper."""
        self._start()
        self._bound_by_relaxation()
        if not self.is_timed:
            self._improve(min(_TABU_WORK, _GUESS_SHARE * max_work))
            self._rule_out(_UNTIMED_BOUND_SHARE * max_work)
            return
        self._improve(_GUESS_SHARE * self._allowance(max_work))
        # A short search measures the speed. Each later one leaves time for a wrong estimate.
        rate, share = WORK_PER_SECOND * self.runner.threads, 0.05
        while not self.is_proved:
            start = time.monotonic()
            work = self._rule_out(min(share * rate * self._seconds_left(), max_work / 2))
            if work:
                rate, max_work = work / (time.monotonic() - start), max_work - work
            elif share == _LONG_SHARE:
                break
            share = _LONG_SHARE
        self._improve(max_work)

    def rehearse(self) -> float:
        """The seconds that a proof would need beyond the time limit, from samples within it."""
        log2_forecast = self._branch(self.planning_work)
        if self.is_proved:
            return 0
        branching = 2 ** min(log2_forecast, 1000) / (WORK_PER_SECOND * self.runner.threads)
        if not self._fits_a_circle():
            return branching
        plan = self._plan_proof(_ENDLESS_WORK)
        start = time.monotonic()
        outcome = plan.search(self.A, self.runner.threads, None, seconds=_SAMPLE_SECONDS)
        self._offer(outcome.best)
        if outcome.is_finished:
            return 0
        rotating = (time.monotonic() - start) * plan.work / outcome.work
        return rotating if len(self.A) <= _MAX_ROWS_TO_ROTATE_FIRST else min(rotating, branching)

    def _prepare(self, max_work: float) -> RotationPlan | None:
        """Try the suffix bound where it may be the quicker. Failing that, plan the rotations."""
        if len(self.A) > MAX_BRANCH_ROWS:
            # This settles only a matrix whose signs agree throughout.
            self._branch(0)
            return None
        rotates_first = len(self.A) <= _MAX_ROWS_TO_ROTATE_FIRST and self._can_rotate(max_work)
        if rotates_first:
            log2_forecast = self._branch(_FIRST_TRY_SHARE * self.planning_work)
            if not self.is_proved and self._is_well_structured():
                log2_forecast = self._branch(self.planning_work)
        else:
            self._branch_at_length(max_work)
        if self.is_proved or not self._can_rotate(max_work):
            return None
        plan = self._plan_proof(self._allowance(max_work))
        self.log2_work, self.is_forecast_sound = min(self.log2_work, math.log2(plan.work)), True
        allowance = self._allowance(max_work)
        is_in_reach = plan.work <= allowance
        if rotates_first:
            budget = plan.work / 4 if is_in_reach else allowance
            may_win = log2_forecast < math.log2(budget + 1) + _FORECAST_DOUBT
            if not is_in_reach and (may_win or self._is_well_structured()):
                self._branch_at_length(max_work)
            elif may_win and budget > 4 * self.planning_work:
                self._branch(budget, forecasts=True)
        return plan if is_in_reach and not self.is_proved else None

    def _plan_proof(self, allowance: float) -> RotationPlan:
        """The longer the proof promises to be, the more a better guess is worth."""
        self._start()
        if self.A.size <= _FEW_CELLS:
            self._walk(self.planning_work, n_agreeing=2)
        plan = self._plan(allowance)
        self._improve(min(_GUESS_SHARE * min(plan.work, allowance), _TABU_WORK))
        is_outdated = self.best.norm > plan.guess.norm and plan.work < _HOPELESS * allowance
        return self._plan(allowance) if is_outdated else plan

    def _is_well_structured(self) -> bool:
        """Then the suffix bound often succeeds against its own forecast."""
        return self.bound < 2 * self.best.norm

    def _is_large_noise(self) -> bool:
        """Then the suffix bound is hopeless, and time is better spent on another bound."""
        return len(self.A) > _MAX_ROWS_TO_ROTATE_FIRST and self.bound > 8 * self.best.norm

    def _branch_at_length(self, max_work: float) -> None:
        if self.is_timed:
            self._start()
        if self.is_timed and self._is_well_structured():
            self._branch(max_work)
        elif self.is_timed and self._is_large_noise():
            self.is_forecast_sound = True
        else:
            log2_forecast = self._branch(self._allowance(max_work), forecasts=True)
            self.log2_work = min(self.log2_work, log2_forecast)
            self.is_forecast_sound |= len(self.A) > _MAX_ROWS_TO_ROTATE_FIRST

    def _rotate(self, plan: RotationPlan, max_work: float) -> None:
        # A resumed search knows only the plan's guess, and must pick the same of tied signs.
        earlier, self.best = self.best, plan.guess
        if self.runner.is_sharded:
            record = self.runner.run(RotationJob(self.A, plan), self.callback)
            self._offer(Found.from_record(record))
            self.bound, self.is_reported = self.best.norm, True
            return
        # The estimate was within the limit, so only a poor one meets twice that.
        outcome = plan.search(
            self.A,
            self.runner.threads,
            self.callback,
            max_work=2 * max_work,
            seconds=self._seconds_left(),
        )
        self._offer(outcome.best)
        self._offer(earlier)
        if outcome.is_finished:
            self.bound, self.is_reported = self.best.norm, True
        else:
            self.log2_work = math.log2(max(1.5 * outcome.work, plan.work))

    def _rule_out(self, max_work: float) -> float:
        """Search for the lowest norm that `max_work` allows. Returns the work, if it finished."""
        if self.is_proved or not self._can_rotate(max_work):
            return 0
        plan = self._plan(max_work, may_raise=True)
        if plan.sought > self.bound or plan.work > 2 * max_work:
            return 0
        outcome = plan.search(
            self.A,
            self.runner.threads,
            self._waiting(),
            max_work=4 * max_work,
            seconds=self._seconds_left(),
        )
        self._offer(outcome.best)
        if not outcome.is_finished:
            return 0
        is_optimal = plan.sought <= self._next_norm()
        self.bound = self.best.norm if is_optimal else plan.sought - 1
        return outcome.work

    def _branch(self, max_work: float, n_starts: int = 1, forecasts: bool = False) -> float:
        """A criss-cross, and a search by the suffix bound. Returns log2 of that one's forecast."""
        signs, norm, bound, log2_work = _core.branch_and_bound(
            self.A,
            n_starts=n_starts,
            seed=self.seed,
            max_work=min(max_work, _MAX_UNSHARDED_WORK) if self.runner.is_sharded else max_work,
            seconds=_LONG_SHARE * self._seconds_left(),
            forecasts=forecasts,
            n_threads=self.runner.threads,
            progress=self._waiting(),
        )
        self._offer(Found(signs, norm))
        self.bound = min(self.bound, bound)
        return log2_work

    def _start(self) -> None:
        """The first good signs, and the plainest bound."""
        if self.has_started or self.is_proved:
            return
        self.has_started = True
        if self.A.size <= _FEW_CELLS:
            self._branch(0, n_starts=self.n_starts)
            return
        self.bound = min(self.bound, int(np.abs(self.A).sum()))
        self._bifurcate(0, PASSES_PER_START * self.n_starts)

    def _improve(self, max_work: float) -> None:
        """Look for better signs. A search with no more work would add little to an earlier one."""
        if self.is_proved or len(self.A) < _MIN_TABU_ROWS or max_work <= self.improving_work:
            return
        self.improving_work = max_work
        if len(self.A) < _MIN_BIFURCATION_ROWS:
            self._walk(max_work)
        elif len(self.A) <= _MAX_TABU_ROWS:
            self._bifurcate(max_work / 4)
            self._walk(max_work * 3 / 4)
        elif self.is_timed or self.A.size <= _MAX_REPEATED_CELLS:
            self._bifurcate(max_work)

    def _bifurcate(self, max_work: float, n_passes: float = 0) -> None:
        signs, norm = _core.bifurcate(
            self.A,
            seed=(self.seed + self.n_bifurcations) % 2**64,
            n_agreeing=self._n_agreeing(),
            max_work=max_work,
            n_passes=n_passes,
            seconds=_LONG_SHARE * self._seconds_left(),
            n_threads=self.runner.threads,
            progress=self._waiting(),
        )
        self.n_bifurcations += 1
        self._offer(Found(signs, norm))

    def _n_agreeing(self) -> int:
        """The more rows, the more runs of a local search must agree before it stops early."""
        return int(2 ** min(len(self.A) / 12, 8))

    def _walk(self, max_work: float, n_agreeing: int | None = None) -> None:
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
            progress=self._waiting(),
        )
        self._offer(Found(signs, norm))

    def _plan(self, max_work: float, may_raise: bool = False) -> RotationPlan:
        arrays, sought, work = _core.plan_rotations(
            self.A,
            signs=self.best.signs,
            sought=self._next_norm(),
            may_raise=may_raise,
            max_work=max(max_work, 1),
            seconds=self._seconds_left() / 4,
            n_threads=self.runner.threads,
            progress=self._waiting(),
        )
        return RotationPlan(self.best, *arrays, sought=sought, work=work)

    def _plan_key(self) -> str:
        return f"sign plan {fingerprint(self.A)}"

    def _fits_a_circle(self) -> bool:
        n, m = self.A.shape
        return n <= MAX_BRANCH_ROWS and m <= _MAX_ROTATION_COLUMNS and n * m <= _MAX_ROTATION_CELLS

    def _can_rotate(self, max_work: float) -> bool:
        return self._fits_a_circle() and self._allowance(max_work) > 4 * self.planning_work

    def _next_norm(self) -> int:
        """A norm is some g'Ah, and flipping a sign changes that by twice a line's signed sum."""
        has_odd_line = (self.A.sum(axis=0) % 2).any() or (self.A.sum(axis=1) % 2).any()
        return self.best.norm + (2 if has_odd_line else 4)

    def _bound_by_relaxation(self) -> None:
        if self.is_proved:
            return
        A = DenseOperator(self.A)
        bound = grothendieck_bound(A, self.bound, _LONG_SHARE * self._seconds_left())
        if self.A.size <= _FEW_CELLS:
            # Where the bound is tight, as on a Hadamard matrix, the margins often give it exactly.
            sizes = np.abs(self.A, dtype=float)
            bound = min(bound, weighted_bound(A, sizes.sum(axis=1), sizes.sum(axis=0)))
        self.bound = min(self.bound, int(bound))

    def _offer(self, found: Found) -> None:
        if found.norm > self.best.norm:
            self.best = found

    def _seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def _allowance(self, max_work: float) -> float:
        return min(max_work, self._seconds_left() * WORK_PER_SECOND * self.runner.threads)

    def _waiting(self) -> ProgressCallback | None:
        """For the steps whose share of the whole is not known."""
        callback = self.callback
        return (lambda *_: callback(0, 1)) if callback else None
