"""Merges equal rows, and orders them for a sweep over classes of splits.

A class takes k of the m copies of each distinct row. The core sweeps the classes of the last rows,
the block, in vector lanes. Classes of the other rows that agree in the block's columns share that
sweep, so a block that few of those rows overlap can save most of the work.

The order is part of a checkpoint's keys: it uses exact arithmetic, and must not change.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints

# Fewer classes are swept in less time than the search for a block takes.
_MIN_CLASSES_TO_SEARCH = 2**28
_MIN_BLOCK_CLASSES, _MAX_BLOCK_CLASSES = 2**10, 2**17
# The core looks for shared sweeps among this many consecutive classes.
_NEARBY_CLASSES = 2**16
# In units of a class in the best lanes: a class in lanes with unequal counts, and one outside them.
_UNEVEN_LANE_COST, _OUTER_CLASS_COST = 3, 400


class RepeatedRows(NamedTuple):
    """As the core takes them. The block is at most the last `max_block_rows` distinct rows."""

    distinct: Ints
    copies: Ints
    max_block_rows: int


class _Group(NamedTuple):
    first_row: int
    copies: int
    columns: int  # A bit for each that it has weight in.


def copies_by_first_row(weights: NDArray[Any]) -> Counter[int]:
    """How often each distinct row occurs."""
    first_rows: dict[bytes, int] = {}
    return Counter(first_rows.setdefault(row.tobytes(), i) for i, row in enumerate(weights))


def count_classes(copies: Iterable[int]) -> int:
    """Of splits, where a class and its complement are one. The empty side is included."""
    return (math.prod(m + 1 for m in copies) + 1) // 2


def merge_rows(weights: Ints) -> RepeatedRows:
    """The distinct rows, in the order that promises the quickest sweep."""
    touched = np.packbits(weights != 0, axis=1)
    groups = [
        _Group(row, copies, int.from_bytes(touched[row].tobytes(), "big"))
        for row, copies in copies_by_first_row(weights).items()
    ]
    # Small groups go last: their classes have few different counts, which vectors tally best.
    groups.sort(key=lambda group: -group.copies)
    order, max_block_rows, least_cost = groups, len(groups), Fraction(1)
    if _n_classes(groups) >= _MIN_CLASSES_TO_SEARCH:
        for block in _tight_blocks(groups):
            others = _by_falling_overlap(groups, block)
            cost = _cost_per_class(weights, others, block)
            if cost < least_cost:
                order, max_block_rows, least_cost = others + block, len(block), cost
    distinct = weights[[group.first_row for group in order]]
    copies = np.array([group.copies for group in order], dtype=np.int64)
    return RepeatedRows(distinct, copies, max_block_rows)


def _n_classes(groups: list[_Group]) -> int:
    return math.prod(group.copies + 1 for group in groups)


def _columns_of(groups: list[_Group]) -> int:
    columns = 0
    for group in groups:
        columns |= group.columns
    return columns


def _tight_blocks(groups: list[_Group]) -> Iterator[list[_Group]]:
    """Grow a block from each group, always by the one that brings the fewest new columns."""
    seen: set[frozenset[_Group]] = set()
    for seed in groups:
        block = [seed]
        while _n_classes(block) <= _MAX_BLOCK_CLASSES:
            if _n_classes(block) >= _MIN_BLOCK_CLASSES and frozenset(block) not in seen:
                seen.add(frozenset(block))
                yield [group for group in groups if group in block]
            block.append(_closest_group(groups, block))


def _closest_group(groups: list[_Group], block: list[_Group]) -> _Group:
    untouched = ~_columns_of(block)
    others = (group for group in groups if group not in block)
    return min(others, key=lambda group: (group.columns & untouched).bit_count())


def _by_falling_overlap(groups: list[_Group], block: list[_Group]) -> list[_Group]:
    """The groups outside the block. Those that touch the same columns of it are neighbours."""
    columns = _columns_of(block)

    def overlap(group: _Group) -> tuple[int, int]:
        return (group.columns & columns).bit_count(), group.columns & columns

    return sorted((group for group in groups if group not in block), key=overlap, reverse=True)


def _cost_per_class(weights: Ints, others: list[_Group], block: list[_Group]) -> Fraction:
    """Nearby rows that are equal in the block's columns are one group as far as sweeps go."""
    columns = weights[[group.first_row for group in block]].any(axis=0)
    n_nearby, copies = 1, Counter[bytes]()
    for group in reversed(others):
        if n_nearby * (group.copies + 1) > _NEARBY_CLASSES:
            break
        n_nearby *= group.copies + 1
        part = weights[group.first_row, columns]
        if part.any():
            copies[part.tobytes()] += group.copies
    n_sweeps = math.prod(m + 1 for m in copies.values())
    sweeping = Fraction(_UNEVEN_LANE_COST * n_sweeps, n_nearby)
    return sweeping + Fraction(_OUTER_CLASS_COST, _n_classes(block))
