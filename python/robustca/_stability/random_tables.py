"""Random tables: without a table's association, or as another sample might have given it."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback
from .._tables.sparse import entry_rows
from .._tables.table import Table

Sampler: TypeAlias = Callable[[int], Ints]

_MAX_CELLS, _CELLS_PER_STACK = 3 * 10**7, 2**22
# NumPy draws no hypergeometric numbers beyond this.
_MAX_TOTAL = 10**9 - 1


def dense_counts(table: Table) -> Ints:
    if table.shape[0] * table.shape[1] > _MAX_CELLS:
        raise WorkLimitError(
            f"resampling holds a table dense, and takes up to {_MAX_CELLS:,} cells"
        )
    fractional = np.flatnonzero(table.data % 1)
    if len(fractional):
        k = fractional[0]
        row, column = table.row_labels[entry_rows(table)[k]], table.column_labels[table.indices[k]]
        raise ValueError(
            f"resampling needs counts, but row {row!r}, column {column!r} has {table.data[k]}"
        )
    with np.errstate(over="ignore"):
        total = table.data.sum(dtype=float)
    if not 0 < total <= _MAX_TOTAL:
        raise ValueError(f"resampling needs a total count from 1 to {_MAX_TOTAL:,}, not {total:g}")
    return table.toarray().astype(np.int64)


def _share_out(amounts: Ints, capacities: Ints, random: np.random.Generator) -> Ints:
    """Draw `amounts[k]` without replacement from the urn `capacities[k]`, by halving the urns."""
    count, n = capacities.shape
    if n == 1:
        return amounts[:, None]
    padded = np.pad(capacities, [(0, 0), (0, n % 2)])
    left, right = padded[:, ::2], padded[:, 1::2]
    pairs = _share_out(amounts, left + right, random)
    firsts = random.hypergeometric(left, right, pairs)
    return np.stack([firsts, pairs - firsts], axis=2).reshape(count, -1)[:, :n]


def _with_margins(counts: Ints, size: int, random: np.random.Generator) -> Ints:
    """As if the individuals' columns were shuffled."""
    if counts.shape[0] < counts.shape[1]:
        return _with_margins(counts.T, size, random).transpose(0, 2, 1)
    unplaced, columns = np.tile(counts.sum(axis=1), (size, 1)), []
    for total in counts.sum(axis=0):
        columns.append(_share_out(np.full(size, total), unplaced, random))
        unplaced = unplaced - columns[-1]
    return np.stack(columns, axis=2)


def _with_variables_shuffled(
    table: Table, counts: Ints, size: int, random: np.random.Generator
) -> Ints:
    blocks: dict[Any, list[int]] = {}
    for j, (variable, _) in enumerate(table.column_labels):
        blocks.setdefault(variable, []).append(j)
    stack = np.empty((size, *counts.shape), dtype=np.int64)
    for block in blocks.values():
        orders = random.permuted(np.tile(np.arange(len(counts)), (size, 1)), axis=1)
        stack[:, :, block] = counts[:, block][orders]
    return stack


def independent_tables(table: Table, counts: Ints, seed: int) -> Sampler:
    random = np.random.default_rng(seed)
    if table.variables:
        return lambda size: _with_variables_shuffled(table, counts, size, random)
    return lambda size: _with_margins(counts, size, random)


def bootstrap_tables(table: Table, counts: Ints, seed: int) -> Sampler:
    """Rows of categories are drawn with replacement, and so are the individuals behind counts."""
    random, n = np.random.default_rng(seed), len(counts)
    if table.variables:
        return lambda size: random.multinomial(n, np.full(n, 1 / n), size)[:, :, None] * counts
    filled, total = counts > 0, int(counts.sum())

    def draw(size: int) -> Ints:
        stack = np.zeros((size, *counts.shape), dtype=np.int64)
        stack[:, filled] = random.multinomial(total, counts[filled] / total, size)
        return stack

    return draw


def in_stacks(
    sampler: Sampler, count: int, n_cells: int, callback: ProgressCallback | None
) -> Iterator[tuple[Floats, ProgressCallback | None]]:
    """Yield `count` tables in stacks of bounded size, each with the callback for its progress."""
    step = max(_CELLS_PER_STACK // n_cells, 1)
    for first in range(0, count, step):
        size = min(step, count - first)

        def report(done: int, total: int, first: int = first, size: int = size) -> None:
            if callback:
                callback(first + size * done // total, count)

        yield sampler(size).astype(np.float64), report if callback else None
        report(1, 1)
