"""Maximises a quadratic form over signs, for `max_quadratic_form` and `max_cut`.

Each sign belongs to an *item*, and each pair of items has a *gain* (see `PairGains`). Items whose
sign follows from a neighbour's are merged, and the rest fall into connected *parts*. Simulated
annealing finds good signs for each part. Branch and bound then proves them or finds better ones;
a part that is too large for that gets only an upper bound.
"""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import check_no_overflow
from .._base.limits import WorkLimitError, check_max_work, describe_work
from .._base.options import (
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    seconds_allowed,
    seed_from,
    thread_count,
    warn,
)
from ._fixed_point import FixedPoint
from ._form_bound import upper_bound
from ._pair_gains import PairGains, reduce_by_ties
from ._quadratic import DEFAULT_MAX_WORK, MAX_ITEMS, best_quadratic_signs

FORM_METHODS = ("auto", "exact", "heuristic")
# A sweep of the annealing visits every item and pair. One start makes about this many visits,
# within the limits on its number of sweeps.
_VISITS_PER_START, _MIN_SWEEPS, _MAX_SWEEPS, _SWEEPS_PER_ITEM = 10**8, 100, 2000, 8
_STARTS, _STARTS_IF_LARGE, _FIRST_SWEEPS = 8, 2, 8
# Under a time limit, a part shares the time left equally with up to this many later parts.
_MAX_WAITING = 3
# A result from rounded weights counts as exact if the rounding is within the first share of the
# value, or within the second share of the least weight.
_VALUE_ACCURACY, _WEIGHT_ACCURACY = 1e-9, 1e-6


@dataclass(frozen=True)
class BoundedSigns:
    """Signs, with a proof that no others give a value higher by more than `gap`."""

    signs: NDArray[Any]
    gap: int


class FormSearch:
    """Checks the options of a search, and runs it. Its time limit counts from its creation."""

    def __init__(
        self,
        *,
        method: str,
        max_work: float | None,
        time_limit: float | None,
        n_init: int | None,
        random_state: Seed,
        n_threads: int | None,
    ) -> None:
        check_choice("method", method, FORM_METHODS)
        self.method, self.deadline = method, time.monotonic() + seconds_allowed(time_limit)
        self.is_timed = self.deadline < math.inf
        if max_work is None:
            max_work = DEFAULT_MAX_WORK if time_limit is None else math.inf
        self.max_work = check_max_work(max_work)
        self.n_init = None if n_init is None else check_count("n_init", n_init)
        self.seed, self.threads = seed_from(random_state), thread_count(n_threads)

    def solve(self, whole: PairGains, callback: ProgressCallback | None) -> BoundedSigns:
        """Reduce the problem, and solve its parts from the smallest to the largest."""
        reduction = reduce_by_ties(whole)
        parts = list(reduction.core.parts())
        largest = max((part.n for _, part in parts), default=0)
        if largest > MAX_ITEMS and self.method == "exact":
            self._give_up(_too_large(largest))
        signs, gap = np.ones(reduction.core.n, dtype=np.int64), 0
        for k, (items, part) in enumerate(parts):
            n_waiting = len(parts) - 1 - k
            seconds = _seconds_until(self.deadline) / (1 + min(n_waiting, _MAX_WAITING))
            deadline = time.monotonic() + seconds
            # The largest part takes most of the time, so its progress stands for the whole.
            found = self._solve_part(part, deadline, None if n_waiting else callback)
            signs[items] = found.signs
            gap += found.gap
        if callback and not parts:
            callback(1, 1)
        return BoundedSigns(reduction.flips * signs[reduction.groups], gap)

    def _solve_part(
        self, part: PairGains, deadline: float, callback: ProgressCallback | None
    ) -> BoundedSigns:
        """Anneal one connected part, and then prove or bound the result."""
        size = part.n + len(part.gains)
        n_sweeps = max(_VISITS_PER_START // size, _MIN_SWEEPS)
        n_starts = self.n_init or (_STARTS if n_sweeps > _MIN_SWEEPS else _STARTS_IF_LARGE)
        n_sweeps = min(n_sweeps, _MAX_SWEEPS, _SWEEPS_PER_ITEM * part.n)
        may_prove = part.n <= MAX_ITEMS and self.method != "heuristic"
        if self.is_timed and not may_prove:
            return self._anneal_until(part, n_starts, deadline, callback)
        guess = self._anneal(
            part, n_starts, n_sweeps, deadline, callback=None if may_prove else callback
        )
        if may_prove:
            return self._prove(part, guess, deadline, callback)
        gap = upper_bound(part, guess, self.threads, deadline) - part.value(guess)
        if gap and self.method != "heuristic":
            self._give_up(_too_large(part.n))
        return BoundedSigns(guess, gap)

    def _anneal(
        self,
        part: PairGains,
        n_starts: int,
        n_sweeps: int,
        deadline: float,
        callback: ProgressCallback | None,
    ) -> NDArray[np.int8]:
        """Return the best signs that so many starts of simulated annealing find."""
        return _core.anneal_signs(
            part.n,
            part.pairs(),
            part.gains,
            n_starts=n_starts,
            n_sweeps=n_sweeps,
            seed=self.seed,
            seconds=_seconds_until(deadline),
            n_threads=self.threads,
            progress=callback,
        )

    def _anneal_until(
        self, part: PairGains, n_starts: int, deadline: float, callback: ProgressCallback | None
    ) -> BoundedSigns:
        """Anneal in rounds of ever more sweeps, until time runs out or the bound is reached."""
        first_start = time.monotonic()
        n_sweeps, guesses, bound = _FIRST_SWEEPS, [], None
        while True:
            start = time.monotonic()
            guesses.append(self._anneal(part, n_starts, n_sweeps, deadline, callback=None))
            best, seconds = max(guesses, key=part.value), max(time.monotonic() - start, 1e-6)
            # The bound is computed once, from fairly good signs, in a third of the time left.
            if bound is None and (
                n_sweeps >= _MIN_SWEEPS or _seconds_until(deadline) < 32 * seconds
            ):
                bound = upper_bound(
                    part, best, self.threads, deadline - _seconds_until(deadline) * 2 / 3
                )
            growth_allowed = 0.9 * _seconds_until(deadline) / seconds
            if bound is not None and (growth_allowed < 1 or part.value(best) == bound):
                break
            if callback:
                share = (time.monotonic() - first_start) / (deadline - first_start)
                callback(min(int(1000 * share), 999), 1000)
            n_sweeps = int(n_sweeps * (growth_allowed if growth_allowed < 32 else 4))
        if callback:
            callback(1000, 1000)
        return BoundedSigns(best, bound - part.value(best))

    def _prove(
        self,
        part: PairGains,
        guess: NDArray[np.int8],
        deadline: float,
        callback: ProgressCallback | None,
    ) -> BoundedSigns:
        """Run the branch and bound from a guess."""
        found = best_quadratic_signs(
            part.matrix().toarray(),
            guess,
            balanced=False,
            max_work=self.max_work,
            seconds=_seconds_until(deadline),
            threads=self.threads,
            callback=callback,
        )
        if not found.is_proved:
            self._give_up(
                f"a proof may take {describe_work(found.log2_work)} units of work, over "
                f"max_work={self.max_work:.3g}"
            )
        return BoundedSigns(found.signs, found.upper_bound - found.value)

    def _give_up(self, reason: str) -> None:
        """Raise or warn that there is no proof. With a time limit, that is expected and silent."""
        if self.is_timed:
            return
        if self.method == "exact":
            raise WorkLimitError(
                f"{reason}; set time_limit to get the best found with an upper bound, or use "
                'method="heuristic"'
            )
        warn(
            f"not proved optimal: {reason}. Set a time limit to search for longer, or choose the "
            "heuristic to accept that"
        )


def _too_large(n: int) -> str:
    return f"a proof takes at most {MAX_ITEMS} linked variables, not {n:,}"


def _seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0)


def real_bound(value: float, gap: int, weights: NDArray[Any], fixed: FixedPoint) -> float:
    """Convert a search's integer `gap` to an upper bound in the units of the real weights.

    It allows for the weights' rounding, and equals `value` if the result counts as exact.
    """
    check_no_overflow(value)
    rounding = 2 * len(weights) if fixed.rounded else 0
    slack = float(fixed.to_real(gap + rounding))
    if gap == 0 and rounding:
        least = float(np.abs(weights[weights != 0]).min())
        if slack <= max(_VALUE_ACCURACY * abs(value), _WEIGHT_ACCURACY * least):
            return value
        warn("not proved optimal: the heaviest weights leave too few digits of the lightest")
    return max(value + slack, math.nextafter(value, math.inf)) if gap or rounding else value
