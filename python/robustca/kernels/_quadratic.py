"""Maximises a dense quadratic form over signs, by the branch and bound of cpp/graph."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._base.options import ProgressCallback

MAX_ITEMS = 500
DEFAULT_MAX_WORK = 1e13
# Both searches take turns. Tests set this to "suffix" or "semidefinite", to run one alone.
_METHOD = "both"


@dataclass(frozen=True)
class QuadraticSigns:
    """The best signs found, their value, and a bound on any signs' value.

    A value counts each pair once. If the search gave up, `log2_work` forecasts a proof's work.
    """

    signs: NDArray[np.int8]
    value: int
    upper_bound: int
    log2_work: float

    @property
    def is_proved(self) -> bool:
        return self.value == self.upper_bound


def best_quadratic_signs(
    gains: Ints,
    guess: NDArray[Any],
    *,
    balanced: bool,
    max_work: float,
    seconds: float,
    threads: int,
    callback: ProgressCallback | None,
) -> QuadraticSigns:
    """Search for the signs g that maximise the sum over i < k of ``gains[i, k] * g[i] * g[k]``.

    If `balanced`, they must sum to 0, 1 or -1. With a time limit, the search goes on until then.
    Without one, it gives up as soon as its forecast is far above `max_work`.
    """
    found = _core.quadratic_signs(
        gains,
        balanced=balanced,
        guess=guess.astype(np.int8),
        method=_METHOD,
        max_work=max_work,
        seconds=seconds,
        forecasts=seconds == math.inf,
        n_threads=threads,
        progress=callback,
    )
    return QuadraticSigns(*found)
