"""Writes numbers as multiples of one unit, so that enumerations add and compare exactly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, Ints, widest_type

# Solving again with capped weights is worth it when it gains this much resolution.
_WORTHWHILE_GAIN = 2**10


@dataclass(frozen=True)
class FixedPoint:
    """Numbers equal to ``multiples * unit * 2**exponent``, or within one unit if `rounded`."""

    multiples: Ints
    unit: float
    exponent: int = 0
    rounded: bool = False

    def to_real(self, multiples: Any) -> Floats:
        with np.errstate(over="ignore"):
            return np.ldexp(np.asarray(multiples) * float(self.unit), self.exponent)


def to_fixed_point(values: NDArray[Any]) -> FixedPoint:
    """Integers stay exact. Reals keep their ties where they share a unit, like 0.1 and 0.3."""
    found = _core.fixed_point(np.ascontiguousarray(values, dtype=widest_type(values)))
    if found is None:
        raise ValueError(
            "the integers sum to 2**59 or more, past exact arithmetic; "
            "scale them down, or convert them to float to work in double precision"
        )
    multiples, whole, fraction, exponent, rounded = found
    return FixedPoint(multiples, whole if fraction == 1 else fraction, exponent, rounded)


def capping_helps(weights: Floats, cap: float) -> bool:
    """Whether the cuts below `cap`, which capping leaves as they are, would be resolved finer."""
    shares = weights / weights.max()
    return bool(np.minimum(shares, cap / weights.max()).sum() * _WORTHWHILE_GAIN <= shares.sum())
