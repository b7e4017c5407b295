"""The largest quadratic form over signs, proved by branch and bound."""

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
# Tests name one of the searches here.
_METHOD = "both"


@dataclass(frozen=True)
class QuadraticSigns:
    """Values are sums over pairs. `log2_work` is the forecast for a proof that was given up."""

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
    """With a limit of time, the search uses all of it; without, it gives up on a forecast."""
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
