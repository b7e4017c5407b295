"""Finds the rows of a matrix that are sums of other rows, exactly or up to rounding.

Some sums hold by chance, so each is weighed in bits: how unlikely the agreement would be, over all
columns, if the row were like any other. A name such as "Total" can stand in for that evidence.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints

# The bits that prove a first or last row to be the sum of all others, of three or more, or of two.
_BITS, _BITS_FOR_TWO = 10, 14
_MAX_NESTED_ROWS, _SAMPLE = 200_000, 10_000
_MAX_SCREENED = 20_000


@dataclass(frozen=True)
class Total:
    """Row `place` is the sum of the other rows from `start` to `stop`."""

    place: int
    start: int
    stop: int
    bits: float
    is_exact: bool
    is_proved: bool


def rounding_unit(matrix: Any) -> float:
    """The step to which the numbers seem to be rounded, or 0."""
    if matrix.dtype == np.int64 and matrix.size < _SAMPLE:
        sizes = np.abs(matrix, dtype=float)
        return 1.0 if sizes.max() >= 2**53 / 1e6 else float(np.gcd.reduce(matrix, axis=None))
    values = np.nan_to_num(np.abs(matrix.flat[:: matrix.size // _SAMPLE + 1], dtype=float))
    if values.max() >= 2**53 / 1e6:
        return 0.0 if matrix.dtype.kind == "f" else 1.0
    for decimals in range(7):
        steps = values * 10**decimals
        if np.abs(steps - steps.round()).max() < 1e-6:
            return float(np.gcd.reduce(steps.round().astype(np.int64))) / 10**decimals
    return 0.0


def rounding_slack(n_parts: Any, unit: float) -> Any:
    """How far a rounded total can be from the sum of its rounded parts; for many, is likely to."""
    return unit * np.minimum((n_parts + 1) / 2, 1.5 * np.sqrt(n_parts + 1))


class TotalFinder:
    """`is_named` tells whether a row's label speaks of a total."""

    def __init__(self, matrix: Floats, is_named: Callable[[int], bool], unit: float) -> None:
        self.matrix, self.is_named, self.unit = matrix, is_named, unit
        self.sizes = matrix.sum(axis=1)

    def may_have_totals(self) -> bool:
        """Rules out most small tables at a glance, by a looser test of every run of rows."""
        matrix, (n, m) = self.matrix, self.matrix.shape
        if n * n * m > _MAX_SCREENED or n < 3:
            return n >= 3
        ends = np.zeros((n + 1, m))
        matrix.cumsum(axis=0, out=ends[1:])
        # Where the running sums would be at the far end of a run above, below, or around a total.
        wanted = np.array([ends[:-1] - matrix, ends[1:] + matrix, 2 * matrix])
        gaps = np.abs(wanted[:, :, None] - ends).max(axis=3).min(axis=(0, 2))
        slack, noise = self.unit * n / 2, 1e-5 * np.abs(ends).max()
        return not all(
            gap > min(slack, abs(size) / (4 * m)) + noise
            for gap, size in zip(gaps.tolist(), self.sizes.tolist(), strict=True)
        )

    def grand(self) -> Total | None:
        """The row that is the sum of all the others."""
        n = len(self.matrix)
        if n < 3:
            return None
        place = int(np.abs(2 * self.sizes - self.sizes.sum()).argmin())
        choices = sorted({place, n - 1, 0}, key=lambda row: (not self.is_named(row), -row))
        places = np.array(choices)
        starts, stops = np.zeros_like(places), np.full_like(places, n)
        found = self._checked(places, starts, stops)
        return max(found, key=lambda total: total.is_proved, default=None)

    def nested(self) -> list[Total]:
        """The rows that are proved to be sums of the rows just above them, or just below."""
        n = len(self.matrix)
        if not 4 <= n <= _MAX_NESTED_ROWS or self.matrix.min() < 0:
            return []
        ends, places = np.append(0, np.cumsum(self.sizes)), np.arange(n)
        above = places, _nearest(ends, ends[:-1] - self.sizes), places + 1
        below = places, places, _nearest(ends, ends[1:] + self.sizes)
        families = [self._proved(self._checked(*runs)) for runs in (above, below)]
        return max(families, key=lambda family: sum(t.stop - t.start for t in family))

    def _checked(self, places: Ints, starts: Ints, stops: Ints) -> list[Total]:
        """Those of the runs that add up. Most fail in their first few columns."""
        n_parts, m = stops - starts - 1, self.matrix.shape[1]
        slacks = rounding_slack(n_parts, self.unit)
        # Rounding must not excuse what small counts would do anyway.
        slacks = np.where(np.abs(self.sizes[places]) >= 4 * m * slacks, slacks, 0)
        alive, first = np.flatnonzero(n_parts >= 2), 0
        while len(alive) and first < m:
            block = self.matrix[:, first : 2 * first + 1]
            ends = np.vstack([np.zeros(block.shape[1]), np.cumsum(block, axis=0)])
            totals = block[places[alive]]
            gaps = np.abs(ends[stops[alive]] - ends[starts[alive]] - 2 * totals)
            allowed = slacks[alive, None] + 1e-6 * np.abs(totals)
            alive, first = alive[(gaps <= allowed).all(axis=1)], 2 * first + 1
        runs = zip(
            *(values[alive].tolist() for values in (places, starts, stops, slacks)), strict=True
        )
        return [total for total in (self._weighed(*run) for run in runs) if total]

    def _weighed(self, place: int, start: int, stop: int, slack: float) -> Total | None:
        n, total = len(self.matrix), np.abs(self.matrix[place])
        parts = np.delete(self.matrix[start:stop], place - start, axis=0)
        n_parts = int(parts.any(axis=1).sum())
        if not total.any() or n_parts < 2:
            return None
        is_exact = np.allclose(parts.sum(axis=0), self.matrix[place], rtol=1e-6, atol=0)
        step = np.maximum(self.unit + (0 if is_exact else 2 * slack), 1e-4 * total)
        # A total that one part all but equals shows nothing, and nor does a multiple of a part.
        room = np.minimum(total, 4 * np.maximum(total - np.abs(parts).max(axis=0), 0))
        bits = float(np.log2(1 + room[total > 0] / step[total > 0]).sum())
        largest = parts[np.abs(parts).sum(axis=1).argmax()]
        if np.allclose(largest / np.abs(largest).sum(), total / total.sum(), rtol=1e-9, atol=0):
            bits = 0
        needed: float = _BITS if n_parts > 2 and is_exact else _BITS_FOR_TWO
        if stop - start < n or 0 < place < n - 1:
            needed = self._bits_within()
        return Total(place, start, stop, bits, is_exact, bits >= needed or self.is_named(place))

    def _bits_within(self) -> float:
        """Inside a table there are many more places for a chance agreement."""
        return _BITS_FOR_TWO + 4 + math.log2(len(self.matrix))

    def _proved(self, found: list[Total]) -> list[Total]:
        """Subtotals that between them cover the table vouch for one another."""
        n = len(self.matrix)
        found = [total for total in found if total.stop - total.start < n]
        covered = np.zeros(n, dtype=bool)
        for total in found:
            covered[total.start : total.stop] = True
        overlaps = sum(total.stop - total.start for total in found) > covered.sum()
        bits = sum(total.bits for total in found)
        is_tiling = len(found) > 1 and covered.sum() >= 0.7 * n and not overlaps
        if is_tiling and bits >= max(self._bits_within(), 5 * len(found)):
            proved = found
        else:
            proved = [total for total in found if total.is_proved]
        return proved + self._of_single_rows(proved, covered)

    def _of_single_rows(self, proved: list[Total], covered: Bools) -> list[Total]:
        """Where the other groups have subtotals, that of a group of one repeats its row."""
        if not proved:
            return []
        leads = proved[0].place == proved[0].start
        singles: list[Total] = []
        free = np.flatnonzero(~covered[:-1] & ~covered[1:] & (self.sizes[:-1] == self.sizes[1:]))
        for start in free.tolist():
            place = start if leads else start + 1
            is_copy = np.array_equal(self.matrix[start], self.matrix[start + 1])
            is_plausible = self.is_named(place) or covered.mean() > 0.5
            if is_copy and is_plausible and not (singles and singles[-1].stop > start):
                singles.append(Total(place, start, start + 2, 0, is_exact=True, is_proved=True))
        return singles


def _nearest(rising: Floats, values: Floats) -> Ints:
    after = np.searchsorted(rising, values).clip(1, len(rising) - 1)
    return np.where(values - rising[after - 1] <= rising[after] - values, after - 1, after)
