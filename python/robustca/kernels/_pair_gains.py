"""Holds a sparse quadratic form over signs, and reduces it to smaller ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._tables.sparse import SparseMatrix, core_arrays, entry_rows, from_entries

# A round of merging sorts all pairs. On a large problem, it must remove this share of the items.
_LEAST_SHARE_TIED = 0.01


@dataclass(frozen=True)
class PairGains:
    """The function ``sum(gains * signs[first] * signs[second])`` of the signs of `n` items.

    Each pair of items is listed at most once, with the lower item first.
    """

    n: int
    first: Ints
    second: Ints
    gains: Ints

    @classmethod
    def of_entries(cls, n: int, rows: Ints, columns: Ints, values: Ints) -> "PairGains":
        """Build the form from a matrix's entries, adding those at (i, k) and at (k, i).

        The diagonal does not depend on the signs, and is left out.
        """
        apart = rows != columns
        low, high = np.minimum(rows, columns)[apart], np.maximum(rows, columns)[apart]
        upper = from_entries(low, high, (n, n), values[apart])
        kept = upper.data != 0
        first, second = entry_rows(upper)[kept], upper.indices[kept].astype(np.int64)
        return cls(n, first, second, upper.data[kept])

    def value(self, signs: NDArray[Any]) -> int:
        return int((self.gains * signs[self.first] * signs[self.second]).sum())

    def pairs(self) -> Ints:
        return np.column_stack([self.first, self.second])

    def matrix(self) -> SparseMatrix:
        """The symmetric matrix that has each gain on both sides of the diagonal."""
        rows, columns = np.append(self.first, self.second), np.append(self.second, self.first)
        return from_entries(rows, columns, (self.n, self.n), np.tile(self.gains, 2))

    def parts(self) -> Iterator[tuple[Ints, "PairGains"]]:
        """Yield the items and the form of each connected part that has pairs, smallest first."""
        numbers = _core.components(core_arrays(self.matrix(), np.empty(0)))
        sizes, owners = np.bincount(numbers), numbers[self.first]
        items, pairs = np.argsort(numbers, kind="stable"), np.argsort(owners, kind="stable")
        item_starts = np.append(0, np.cumsum(sizes))
        pair_starts = np.append(0, np.cumsum(np.bincount(owners, minlength=len(sizes))))
        places = np.empty(self.n, dtype=np.int64)
        places[items] = np.arange(self.n) - item_starts[numbers[items]]
        by_size = np.argsort(sizes, kind="stable")
        for part in by_size[sizes[by_size] > 1].tolist():
            own = pairs[pair_starts[part] : pair_starts[part + 1]]
            ends = places[self.first[own]], places[self.second[own]]
            members = items[item_starts[part] : item_starts[part + 1]]
            yield members, PairGains(len(members), *ends, self.gains[own])


@dataclass(frozen=True)
class Reduction:
    """A smaller form, `core`. If `signs` maximise it, ``flips * signs[groups]`` do the whole."""

    core: PairGains
    groups: Ints
    flips: Ints


def reduce_by_ties(whole: PairGains) -> Reduction:
    """Merge each item whose best sign follows from one neighbour's, and repeat.

    If one of an item's gains is as large in size as all its others together, some optimum makes
    that pair's term positive. So the item can be *tied* to that neighbour, with the same sign or
    the opposite. This removes trees and cycles, and the variables that their linear terms decide.
    """
    found = Reduction(whole, np.arange(whole.n), np.ones(whole.n, dtype=np.int64))
    while len(found.core.gains):
        core = found.core
        leaders, flips = _leaders(core)
        is_free = leaders == np.arange(core.n)
        if np.count_nonzero(~is_free) <= _LEAST_SHARE_TIED * (core.n - 1000) or is_free.all():
            break
        groups = (np.cumsum(is_free) - 1)[leaders]
        gains = core.gains * flips[core.first] * flips[core.second]
        core = PairGains.of_entries(
            int(is_free.sum()), groups[core.first], groups[core.second], gains
        )
        found = Reduction(core, groups[found.groups], found.flips * flips[found.groups])
    return found


def _leaders(problem: PairGains) -> tuple[Ints, Ints]:
    """Return the item that each is tied to, or itself; and 1 for the same sign, or else -1."""
    matrix, items = problem.matrix(), np.arange(problem.n)
    sizes, linked = np.abs(matrix.data), np.flatnonzero(np.diff(matrix.indptr))
    totals, rows = np.zeros(problem.n, dtype=np.int64), entry_rows(matrix)
    totals[linked] = np.add.reduceat(sizes, matrix.indptr[linked])
    dominant = np.flatnonzero(sizes >= totals[rows] - sizes)
    # An item that could follow either of two neighbours takes the lower. Then the only cycles are
    # of two items that follow each other, and the lower of those is freed below.
    dominant = dominant[np.diff(rows[dominant], prepend=-1) > 0]
    leaders, flips = items.copy(), np.ones(problem.n, dtype=np.int64)
    leaders[rows[dominant]] = matrix.indices[dominant]
    flips[rows[dominant]] = np.sign(matrix.data[dominant])
    is_freed = (leaders[leaders] == items) & (items < leaders)
    leaders[is_freed], flips[is_freed] = items[is_freed], 1
    # Follow each chain of ties to its end.
    while (leaders[leaders] != leaders).any():
        leaders, flips = leaders[leaders], flips * flips[leaders]
    return leaders, flips
