"""The least bisection, or the best found in a time with a bound."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Ints
from .._base.limits import WorkLimitError, describe_work
from .._base.options import ProgressCallback, warn
from .._tables.table import Table
from ..kernels._fixed_point import to_fixed_point
from ..kernels._quadratic import MAX_ITEMS, best_quadratic_signs
from ._matrices import cut_of

_ADVICE = 'set time_limit to get the best found with a lower bound, or use method="multilevel"'
_CUT_ACCURACY = 1e-12


@dataclass(frozen=True)
class BoundedCut:
    side: Bools
    lower_bound: Any
    is_proved: bool


class ExactBisection:
    """If it `warns`, a proof that is out of reach is no error."""

    def __init__(
        self,
        max_work: float,
        seconds: float,
        threads: int,
        callback: ProgressCallback | None,
        *,
        warns: bool,
    ) -> None:
        self.max_work, self.threads, self.callback = max_work, threads, callback
        self.deadline, self.warns = time.monotonic() + seconds, warns

    def check_size(self, graph: Table) -> None:
        n = graph.shape[0]
        if n > MAX_ITEMS and graph.nnz:
            self._give_up(
                f"an exact bisection takes at most {MAX_ITEMS} vertices, not {n:,}; "
                'use method="multilevel"'
            )

    def _give_up(self, reason: str) -> None:
        if self.deadline < math.inf:
            return
        if not self.warns:
            raise WorkLimitError(reason)
        warn(f"not proved optimal: {reason}")

    def solve(self, graph: Table, guess: Bools) -> BoundedCut:
        if graph.shape[0] > MAX_ITEMS:
            return BoundedCut(guess, graph.data.dtype.type(0).item(), is_proved=False)
        weights = graph.toarray()
        if weights.dtype.kind != "f":
            unit = max(int(np.gcd.reduce(weights, axis=None)), 1)
            found = self._least_cut(weights // unit, guess)
            return BoundedCut(found.side, found.lower_bound * unit, found.is_proved)
        side, cut = guess, cut_of(graph, guess)
        while cut > 0:
            # No better bisection cuts an edge heavier than this cut, so such edges are all alike.
            weights = np.minimum(weights, 2 * cut)
            fixed = to_fixed_point(weights)
            found = self._least_cut(fixed.multiples, side)
            side = min(found.side, side, key=lambda choice: cut_of(graph, choice))
            cut, rounding = cut_of(graph, side), graph.nnz if fixed.rounded else 0
            if not found.is_proved:
                bound = float(fixed.to_real(max(found.lower_bound - rounding, 0)))
                return BoundedCut(side, min(bound, cut), is_proved=False)
            if fixed.to_real(rounding) <= _CUT_ACCURACY * cut or weights.max() <= 4 * cut:
                break
        return BoundedCut(side, cut, is_proved=True)

    def _least_cut(self, weights: Ints, guess: Bools) -> BoundedCut:
        found = best_quadratic_signs(
            weights,
            np.where(guess, 1, -1),
            balanced=True,
            max_work=self.max_work,
            seconds=max(self.deadline - time.monotonic(), 0),
            threads=self.threads,
            callback=self.callback,
        )
        if not found.is_proved:
            self._give_up(
                f"an exact bisection may take {describe_work(found.log2_work)} units of work, over "
                f"max_work={self.max_work:.3g}; raise that, {_ADVICE}"
            )
        # The value of some signs is the weight of all edges, less twice their cut.
        total = int(np.triu(weights).sum())
        return BoundedCut(found.signs > 0, (total - found.upper_bound) // 2, found.is_proved)
