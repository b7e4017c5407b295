"""Numbers the levels of one column."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, is_missing


@dataclass(frozen=True)
class Coded:
    """Row i has the level ``levels[numbers[codes[i]]]``, or none where that number is -1.

    With the two steps, levels can be sorted, merged or dropped without a pass over the rows.
    """

    codes: NDArray[Any]
    numbers: NDArray[Any]
    levels: list[Any]

    def level_numbers(self) -> NDArray[np.int32]:
        return self.numbers.astype(np.int32)[self.codes]

    def by_row(self, by_level: Any, missing: Any) -> NDArray[Any]:
        """Spread a value for each level over the rows."""
        return np.append(by_level, missing)[self.numbers][self.codes]

    def renamed(self, names: list[Any]) -> "Coded":
        """With a new name for each level, in sorted order. Equal names merge; None is missing."""
        places: dict[Any, int] = {}
        merged = np.array([*(places.setdefault(name, len(places)) for name in names), -1])
        return Coded(self.codes, *_sort_levels(merged[self.numbers], list(places)))

    def in_order(self, order: list[Any]) -> "Coded":
        """With its levels as they come in `order`, which may have others too."""
        places = {level: place for place, level in enumerate(order)}
        ranked = self.renamed([places[level] for level in self.levels])
        return Coded(ranked.codes, ranked.numbers, [order[place] for place in ranked.levels])

    def keeping(self, kept: Any) -> "Coded":
        """The levels that are not marked in `kept` become missing."""
        places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        levels = [level for level, stays in zip(self.levels, kept, strict=True) if stays]
        return Coded(self.codes, places[self.numbers], levels)

    def take(self, rows: Any) -> "Coded":
        part = Coded(self.codes[rows], self.numbers, self.levels)
        return part.keeping(np.isin(np.arange(len(self.levels)), part.level_numbers()))


def categorical_array(codes: NDArray[Any], levels: list[Any], *, ordered: bool) -> NDArray[Any]:
    """Objects whose type keeps the levels, so that no pandas is needed. Code -1 is missing."""
    cells = np.empty(
        len(levels) + 1, np.dtype(object, metadata={"levels": levels, "ordered": ordered})
    )
    cells[:-1] = levels
    return cells[codes]


def _declaration(column: Any) -> Mapping[str, Any]:
    return getattr(column.dtype, "metadata", None) or {}


def has_declared_levels(column: Any) -> bool:
    return column.dtype.name == "category" or "levels" in _declaration(column)


def is_ordered(column: Any) -> bool:
    return bool(getattr(column.dtype, "ordered", False) or _declaration(column).get("ordered"))


def code_column(column: Any) -> Coded:
    """Levels are sorted, or follow the order that the column's type declares."""
    coded = _code_cells(column)
    declared = _declaration(column).get("levels")
    return coded if declared is None else coded.in_order(declared)


def _code_cells(column: Any) -> Coded:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        column = np.asarray(column)  # pandas takes far longer over a short column.
    found = _code_by_bits(column)
    if found:
        # Cells with the same bits are one level, so only the first of each needs a look.
        codes, firsts = found
        return Coded(codes, *_factorize(column.take(firsts)))
    numbers, levels = _factorize(column)
    return Coded((numbers + 1).astype(np.int32), np.arange(-1, len(levels)), levels)


def _code_by_bits(column: Any) -> tuple[NDArray[Any], Ints] | None:
    """Each cell's code and where each code first occurs, if the column's storage allows."""
    if column.dtype.name == "category":
        return _core.code_cells(column.array.codes)
    storage = getattr(column.dtype, "storage", "")
    if isinstance(column.dtype, np.dtype) or storage == "python":
        return _core.code_cells(np.asarray(column))
    return _code_arrow_text(column.array.__arrow_array__()) if storage == "pyarrow" else None


def _code_arrow_text(chunked: Any) -> tuple[NDArray[Any], Ints] | None:
    offset_type = {"string": np.int32, "large_string": np.int64}.get(str(chunked.type))
    # Narrow offsets could not span the joined chunks.
    if offset_type is None or (offset_type is np.int32 and chunked.nbytes >= 2**31):
        return None
    array = chunked.chunk(0) if chunked.num_chunks == 1 else chunked.combine_chunks()
    validity, offsets, text = (np.frombuffer(part or b"", np.uint8) for part in array.buffers())
    starts = np.frombuffer(offsets, offset_type, array.offset + len(array) + 1)[array.offset :]
    present = validity[array.offset // 8 :] if array.null_count else None
    return _core.code_texts(starts, text, present, array.offset % 8)


def _factorize(column: Any) -> tuple[NDArray[Any], list[Any]]:
    """Return each cell's level number, or -1 where it is missing, and the levels."""
    if hasattr(column, "factorize"):
        codes, uniques = column.factorize(sort=column.dtype.name == "category")
        if column.dtype.name == "category":
            return codes, uniques.tolist()
        return _sort_levels(codes, uniques.tolist())
    if column.dtype.kind in "OT":
        seen: dict[Any, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in column.tolist()])
        return _sort_levels(codes, list(seen))
    uniques, codes = np.unique(column, return_inverse=True)
    return _sort_levels(codes, list(uniques) if column.dtype.kind in "mM" else uniques.tolist())


def _sort_levels(codes: NDArray[Any], levels: list[Any]) -> tuple[NDArray[Any], list[Any]]:
    kept = [k for k, level in enumerate(levels) if not is_missing(level)]
    try:
        kept = sorted(kept, key=levels.__getitem__)
    except TypeError:
        kept.sort(key=lambda k: (type(levels[k]).__name__, str(levels[k])))
    # The extra slot sends the code -1 to itself.
    renumbered = np.full(len(levels) + 1, -1, dtype=np.int32)
    renumbered[kept] = np.arange(len(kept))
    return renumbered[codes], [levels[k] for k in kept]
