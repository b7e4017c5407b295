"""Codes categorical columns as a 0/1 table."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, check_not_empty, is_missing
from .frames import Frame, as_frame
from .table import Table, check_row_order


def indicator(data: Any) -> Table:
    """Code categorical columns as a sparse 0/1 table with one column per level.

    Parameters
    ----------
    data : pandas or polars frame, mapping of columns, or array
        Every column is categorical, whatever its type. None, NaN and NA are missing: the row
        gets no entry for that variable.

    Returns
    -------
    Table
        Its columns are labelled ``(variable, level)``. Levels are sorted, or follow the order of
        a pandas categorical; levels that no row has are left out.
    """
    if isinstance(data, Table) and data.variables is not None:
        return data
    return code_frame(as_frame(data, "data"), "data")


def code_frame(frame: Frame, name: str, missing_levels: Collection[Any] = ()) -> Table:
    """For the variables in `missing_levels`, missing cells form the level None."""
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    for variable, count in Counter(frame.names).items():
        if count > 1:
            raise ValueError(f"{name} has {count} columns named {variable!r}")
    labels: list[Any] = []
    coded = []
    for variable, column in zip(frame.names, frame.columns, strict=True):
        try:
            codes, numbers, levels = _code_column(column)
        except TypeError as error:
            raise TypeError(f"column {variable!r} has a cell that is no level: {error}") from None
        if variable in missing_levels and numbers[codes].min() < 0:
            numbers, levels = np.where(numbers < 0, len(levels), numbers), [*levels, None]
        coded.append((codes, np.where(numbers < 0, -1, numbers + len(labels)).astype(np.int32)))
        labels += [(variable, level) for level in levels]
    if not labels:
        raise ValueError(f"every cell of {name} is missing")
    indices, starts = _core.stack_codes(coded, len(frame.rows))
    ones = np.ones(len(indices), dtype=np.int8)
    ordered = tuple(
        variable
        for variable, column in zip(frame.names, frame.columns, strict=True)
        if getattr(column.dtype, "ordered", False)
    )
    shape = len(frame.rows), len(labels)
    return Table(
        ones,
        indices,
        starts,
        shape,
        _rows=frame.rows,
        _columns=labels,
        variables=list(frame.names),
        _ordered=ordered,
    )


def code_groups(data: Any, rows: Sequence[Any], name: str) -> tuple[NDArray[np.int32], list[Any]]:
    """For a vector with a cell for each row: their level numbers, -1 if missing, and the levels."""
    check_row_order(data, rows, name)
    frame = as_frame(data, name)
    shape = len(frame.rows), len(frame.columns)
    if shape != (len(rows), 1):
        raise ValueError(f"{name} needs one value for each of {len(rows):,} rows, not {shape}")
    codes, numbers, levels = _code_column(frame.columns[0])
    return numbers[codes].astype(np.int32), levels


def _code_column(column: Any) -> tuple[NDArray[Any], NDArray[Any], list[Any]]:
    """Each cell's code, each code's level number or -1, and the levels."""
    found = _code_by_bits(column)
    if found:
        # Cells with the same bits are one level, so only the first of each needs a look.
        codes, firsts = found
        return codes, *_factorize(column.take(firsts))
    numbers, levels = _factorize(column)
    return (numbers + 1).astype(np.int32), np.arange(-1, len(levels)), levels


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
