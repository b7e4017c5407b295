"""Writes numbers as multiples of one unit, so that enumerations add and compare exactly."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, Ints, widest_type

# Solving again with capped weights is worth it if that makes the unit this many times smaller.
_WORTHWHILE_GAIN = 2**10


@dataclass(frozen=True)
class FixedPoint:
    """Numbers equal to ``multiples * unit * 2**exponent``, or within one unit if `rounded`."""

    multiples: Ints
    unit: float
    exponent: int = 0
    rounded: bool = False

    def to_real(self, multiples: Any) -> Floats:
        """Convert multiples of the unit back to the scale of the original numbers."""
        with np.errstate(over="ignore"):
            return np.ldexp(np.asarray(multiples) * float(self.unit), self.exponent)


def to_fixed_point(values: NDArray[Any]) -> FixedPoint:
    """Convert numbers to integer multiples of one unit.

    Integers stay exact, and so do reals that share a unit, like 0.1 and 0.3. Others are rounded.
    """
    found = _core.fixed_point(np.ascontiguousarray(values, dtype=widest_type(values)))
    if found is None:
        raise ValueError(
            "the integers sum to 2**59 or more, past exact arithmetic; "
            "scale them down, or convert them to float to work in double precision"
        )
    multiples, whole, fraction, exponent, rounded = found
    return FixedPoint(multiples, whole if fraction == 1 else fraction, exponent, rounded)


def capping_helps(weights: Floats, cap: float) -> bool:
    """Whether lowering all weights to at most `cap` would allow a much smaller unit.

    That changes no cut below `cap`, so such cuts could then be compared to more digits.
    """
    shares = weights / weights.max()
    return bool(np.minimum(shares, cap / weights.max()).sum() * _WORTHWHILE_GAIN <= shares.sum())
