"""The search behind `max_quadratic_form` and `max_cut`: ties, then annealing, then proofs."""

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
    check_number,
    seed_from,
    thread_count,
    warn,
)
from ._fixed_point import FixedPoint
from ._form_bound import upper_bound
from ._pair_gains import PairGains, reduce_by_ties
from ._quadratic import DEFAULT_MAX_WORK, MAX_ITEMS, best_quadratic_signs

FORM_METHODS = ("auto", "exact", "heuristic")
# A start visits about this many items and pairs, within the limits on its sweeps.
_VISITS_PER_START, _MIN_SWEEPS, _MAX_SWEEPS, _SWEEPS_PER_ITEM = 10**8, 100, 2000, 8
_STARTS, _STARTS_IF_LARGE, _FIRST_SWEEPS = 8, 2, 8
# Under a time limit, a part leaves time for up to this many larger ones.
_MAX_WAITING = 3
# Rounded weights still give an exact answer within these shares of it, or of the least weight.
_VALUE_ACCURACY, _WEIGHT_ACCURACY = 1e-9, 1e-6


@dataclass(frozen=True)
class BoundedSigns:
    """No signs beat these by more than `gap`."""

    signs: NDArray[Any]
    gap: int


class FormSearch:
    """The checked options of a search. Its clock starts when it is made."""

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
        self.method, self.deadline = method, math.inf
        if time_limit is not None:
            seconds = check_number("time_limit", time_limit, zero=True, infinite=True)
            self.deadline = time.monotonic() + seconds
        self.is_timed = self.deadline < math.inf
        if max_work is None:
            max_work = DEFAULT_MAX_WORK if time_limit is None else math.inf
        self.max_work = check_max_work(max_work)
        self.n_init = None if n_init is None else check_count("n_init", n_init)
        self.seed, self.threads = seed_from(random_state), thread_count(n_threads)

    def solve(self, whole: PairGains, callback: ProgressCallback | None) -> BoundedSigns:
        reduction = reduce_by_ties(whole)
        parts = list(reduction.core.parts())
        if parts and parts[-1][1].n > MAX_ITEMS and self.method == "exact":
            self._give_up(_too_large(parts[-1][1].n))
        signs, gap = np.ones(reduction.core.n, dtype=np.int64), 0
        for k, (items, part) in enumerate(parts):
            n_waiting = len(parts) - 1 - k
            deadline = time.monotonic() + _left(self.deadline) / (1 + min(n_waiting, _MAX_WAITING))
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
        size = part.n + len(part.gains)
        n_sweeps = max(_VISITS_PER_START // size, _MIN_SWEEPS)
        n_starts = self.n_init or (_STARTS if n_sweeps > _MIN_SWEEPS else _STARTS_IF_LARGE)
        n_sweeps = min(n_sweeps, _MAX_SWEEPS, _SWEEPS_PER_ITEM * part.n)
        may_prove = part.n <= MAX_ITEMS and self.method != "heuristic"
        if self.is_timed and not may_prove:
            return self._anneal_until(part, n_starts, deadline, callback)
        guess = self._anneal(part, (n_starts, n_sweeps), deadline, None if may_prove else callback)
        if may_prove:
            return self._prove(part, guess, deadline, callback)
        gap = upper_bound(part, guess, self.threads, deadline) - part.value(guess)
        if gap and self.method != "heuristic":
            self._give_up(_too_large(part.n))
        return BoundedSigns(guess, gap)

    def _anneal(
        self,
        part: PairGains,
        counts: tuple[int, int],
        deadline: float,
        callback: ProgressCallback | None,
    ) -> NDArray[np.int8]:
        n_starts, n_sweeps = counts
        return _core.anneal_signs(
            part.n,
            part.pairs(),
            part.gains,
            n_starts=n_starts,
            n_sweeps=n_sweeps,
            seed=self.seed,
            seconds=_left(deadline),
            n_threads=self.threads,
            progress=callback,
        )

    def _anneal_until(
        self, part: PairGains, n_starts: int, deadline: float, callback: ProgressCallback | None
    ) -> BoundedSigns:
        """Each round cools more slowly than the last, and must end before the deadline."""
        opening = time.monotonic()
        n_sweeps, guesses, bound = _FIRST_SWEEPS, [], None
        while True:
            start = time.monotonic()
            guesses.append(self._anneal(part, (n_starts, n_sweeps), deadline, None))
            best, seconds = max(guesses, key=part.value), max(time.monotonic() - start, 1e-6)
            # The bound needs a fair guess, and may have a third of the time.
            if bound is None and (n_sweeps >= _MIN_SWEEPS or _left(deadline) < 32 * seconds):
                bound = upper_bound(part, best, self.threads, deadline - _left(deadline) * 2 / 3)
            affordable = 0.9 * _left(deadline) / seconds
            if bound is not None and (affordable < 1 or part.value(best) == bound):
                break
            if callback:
                share = (time.monotonic() - opening) / (deadline - opening)
                callback(min(int(1000 * share), 999), 1000)
            n_sweeps = int(n_sweeps * (affordable if affordable < 32 else 4))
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
        found = best_quadratic_signs(
            part.matrix().toarray(),
            guess,
            balanced=False,
            max_work=self.max_work,
            seconds=_left(deadline),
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


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0)


def real_bound(value: float, gap: int, weights: NDArray[Any], fixed: FixedPoint) -> float:
    """An upper bound, from a `gap` in multiples of the weights' unit. It is `value` if exact."""
    check_no_overflow(value)
    rounding = 2 * len(weights) if fixed.rounded else 0
    slack = float(fixed.to_real(gap + rounding))
    if gap == 0 and rounding:
        least = float(np.abs(weights[weights != 0]).min())
        if slack <= max(_VALUE_ACCURACY * abs(value), _WEIGHT_ACCURACY * least):
            return value
        warn("not proved optimal: the heaviest weights leave too few digits of the lightest")
    return max(value + slack, math.nextafter(value, math.inf)) if gap or rounding else value
