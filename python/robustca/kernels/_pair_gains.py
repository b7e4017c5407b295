"""A sparse quadratic form over signs, and the ways to make it smaller."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._tables.sparse import SparseMatrix, core_arrays, entry_rows, from_entries

# On a large problem, a round of ties is worth its sort only if it removes this share of the items.
_LEAST_SHARE_TIED = 0.01


@dataclass(frozen=True)
class PairGains:
    """The sum of ``gains * signs[first] * signs[second]``. A pair comes once, lower item first."""

    n: int
    first: Ints
    second: Ints
    gains: Ints

    @classmethod
    def of_entries(cls, n: int, rows: Ints, columns: Ints, values: Ints) -> "PairGains":
        """Entries add, in either direction. Those on the diagonal are constant, and left out."""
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
        """Symmetric."""
        rows, columns = np.append(self.first, self.second), np.append(self.second, self.first)
        return from_entries(rows, columns, (self.n, self.n), np.tile(self.gains, 2))

    def parts(self) -> Iterator[tuple[Ints, "PairGains"]]:
        """The items and the gains of each connected part that has pairs, the smallest first."""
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
    """Some best signs of the whole are ``flips * signs[groups]``, for the best of `core`."""

    core: PairGains
    groups: Ints
    flips: Ints


def reduce_by_ties(whole: PairGains) -> Reduction:
    """An item with one gain as large as all its others together may as well obey that gain.

    So trees and cycles vanish, and so do the variables that their linear terms decide.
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
    """The free item that each one follows, and whether with the same sign."""
    matrix, items = problem.matrix(), np.arange(problem.n)
    sizes, linked = np.abs(matrix.data), np.flatnonzero(np.diff(matrix.indptr))
    totals, rows = np.zeros(problem.n, dtype=np.int64), entry_rows(matrix)
    totals[linked] = np.add.reduceat(sizes, matrix.indptr[linked])
    ruling = np.flatnonzero(sizes >= totals[rows] - sizes)
    # With the lower of two equal neighbours, followers form no circle of more than two.
    ruling = ruling[np.diff(rows[ruling], prepend=-1) > 0]
    leaders, flips = items.copy(), np.ones(problem.n, dtype=np.int64)
    leaders[rows[ruling]] = matrix.indices[ruling]
    flips[rows[ruling]] = np.sign(matrix.data[ruling])
    is_freed = (leaders[leaders] == items) & (items < leaders)
    leaders[is_freed], flips[is_freed] = items[is_freed], 1
    while (leaders[leaders] != leaders).any():
        leaders, flips = leaders[leaders], flips * flips[leaders]
    return leaders, flips
