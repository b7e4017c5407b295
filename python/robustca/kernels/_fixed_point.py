"""Writes numbers as multiples of one unit, so that enumerations add and compare exactly."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints

# The core takes absolute values that sum to less than 2**60; one bit is left for rounding.
_TOTAL_BITS = 59
_LATTICE_TOLERANCE = 4 * np.finfo(float).eps
_MAX_LATTICE_MULTIPLE, _MAX_DENOMINATOR = 2**36, 100_000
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


def to_fixed_point(values: NDArray[Any], name: str) -> FixedPoint:
    """Integers stay exact. Reals keep their ties where they share a unit, like 0.1 and 0.3."""
    if values.dtype.kind != "f":
        fixed = _from_integers(np.ascontiguousarray(values, dtype=np.int64))
        if fixed is None:
            raise ValueError(
                f"the integers of {name} sum to 2**{_TOTAL_BITS} or more, past exact arithmetic; "
                "convert them to float to work in double precision"
            )
        return fixed
    values = np.ascontiguousarray(values)
    sizes = np.abs(values)
    largest = float(sizes.max(initial=0))
    if largest < 2**_TOTAL_BITS and not (values.ravel()[:32] % 1).any():
        whole = values.astype(np.int64)
        if np.array_equal(whole, values) and (fixed := _from_integers(whole)):
            return fixed
    return _on_lattice(values, sizes, largest) or _rounded(values, sizes, largest)


def _from_integers(values: Ints) -> FixedPoint | None:
    unit = abs(int(np.gcd.reduce(values.ravel()[:64]))) if values.size else 1
    if unit != 1:
        unit = abs(int(np.gcd.reduce(values, axis=None))) or 1
        values = values // unit if unit < 2**63 else np.sign(values)
    fits = np.abs(values, dtype=float).sum() < 2**_TOTAL_BITS
    return FixedPoint(values, unit) if fits else None


def _on_lattice(values: Floats, sizes: Floats, largest: float) -> FixedPoint | None:
    smallest = float(sizes.min(where=sizes > 0, initial=largest))
    span = largest / smallest
    parts = 1
    while span * parts <= _MAX_LATTICE_MULTIPLE:
        # Ordinary reals show a stray among their first few.
        for part in (sizes.ravel()[:32], sizes):
            scaled = part / smallest * parts
            multiples = np.rint(scaled)
            off = np.abs(scaled - multiples) > _LATTICE_TOLERANCE * scaled
            if off.any():
                break
        if not off.any():
            if multiples.sum() >= 2**_TOTAL_BITS:
                return None
            mantissa, exponent = math.frexp(smallest)
            signed = np.copysign(multiples, values).astype(np.int64)
            return FixedPoint(signed, mantissa / parts, exponent)
        stray = float(scaled.flat[np.argmax(off)])
        denominator = _denominator(stray)
        if denominator is None:
            return None
        parts *= denominator
    return None


def _denominator(value: float) -> int | None:
    """That of the first convergent of the continued fraction that equals the value, if small."""
    rest, bottom = value.as_integer_ratio()
    numerators, denominators = (0, 1), (1, 0)
    while bottom:
        whole, (rest, bottom) = rest // bottom, (bottom, rest % bottom)
        numerators = numerators[1], numerators[0] + whole * numerators[1]
        denominators = denominators[1], denominators[0] + whole * denominators[1]
        if denominators[1] > _MAX_DENOMINATOR:
            break
        if abs(numerators[1] / denominators[1] - value) <= _LATTICE_TOLERANCE * value:
            return denominators[1] if denominators[1] > 1 else None
    return None


def _rounded(values: Floats, sizes: Floats, largest: float) -> FixedPoint:
    exponent = math.frexp(largest)[1]
    # In two steps, since the whole factor may pass the range of a double.
    multiples = sizes * 2.0 ** (-exponent // 2) * 2.0 ** (-exponent - -exponent // 2)
    spare_bits = _TOTAL_BITS - math.frexp(multiples.sum())[1]
    exponent -= spare_bits
    # No weight rounds to nothing, so a connected table stays connected.
    multiples = np.maximum(np.rint(multiples * 2.0**spare_bits), sizes > 0)
    return FixedPoint(np.copysign(multiples, values).astype(np.int64), 1.0, exponent, rounded=True)


def capping_helps(weights: Floats, cap: float) -> bool:
    """Whether the cuts below `cap`, which capping leaves as they are, would be resolved finer."""
    shares = weights / weights.max()
    return bool(np.minimum(shares, cap / weights.max()).sum() * _WORTHWHILE_GAIN <= shares.sum())


def check_no_overflow(result: Any, name: str) -> None:
    if not np.isfinite(result).all():
        raise ValueError(f"the result overflows double precision; scale {name} down")
