"""SPSS and Stata files, with their value labels and declared missing values."""

import io
import struct
from collections import Counter
from itertools import accumulate
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._roles.cells import as_whole
from .._roles.column import Column, text_of
from .._roles.evidence import MAX_CODES
from .._roles.sheet import Sheet
from .._tables.coding import Coded, code_column
from .arrays import check_has_cells
from .source import MAX_BYTES, MAX_CELLS, check_size, damage_reported
from .workbooks import cell_text

# The reader makes a Python object of every cell.
_BYTES_PER_CELL = 24


def statistical_sheet(raw: bytes, name: str, form: str, encoding: str | None) -> Sheet:
    pyreadstat = import_extra("pyreadstat", "io", f"A file of {form}")
    read = pyreadstat.read_sav if form == "SPSS" else pyreadstat.read_dta
    options = {"output_format": "dict", "encoding": encoding}
    with damage_reported(name, form):
        _, about = read(io.BytesIO(raw), metadataonly=True, **options)
        widths = [about.variable_storage_width[variable] for variable in about.column_names]
        row_bytes = max(sum(max(width, _BYTES_PER_CELL) for width in widths), 1)
        most_rows = min(MAX_BYTES // row_bytes, MAX_CELLS // max(len(widths), 1))
        check_size(name, (about.number_rows or 0) * row_bytes, MAX_BYTES, "bytes when unpacked")
        # A file need not state its number of rows.
        cells, about = read(io.BytesIO(raw), row_limit=most_rows + 1, **options)
    n_rows = max(map(len, cells.values()), default=0)
    check_size(name, n_rows * row_bytes, MAX_BYTES, "bytes when unpacked")
    check_has_cells((n_rows, len(cells)), name)
    columns = [
        _column(variable, cells.pop(variable), about.variable_value_labels.get(variable, {}))
        for variable in about.column_names
    ]
    weights = _declared_weights(raw, columns, widths) if form == "SPSS" else None
    return Sheet(name, columns, [form], weights=weights, decimal=".")


def _column(name: str, cells: Any, labels: dict[Any, str]) -> Column:
    first = next((cell for cell in cells if cell is not None and cell == cell), 0)
    if not isinstance(first, int | float | np.number):
        coded = code_column(np.array(cells, dtype=object))
        texts = [cell_text(labels.get(level, level)) for level in coded.levels]
        return Column(name, coded=coded.renamed([text or None for text in texts]), is_written=True)
    values = np.array(cells, dtype=np.float64)
    column = Column(name, as_whole(values))
    if not labels:
        return column
    levels = column.coded.levels
    n_labelled = sum(level in labels for level in levels)
    # An age with a label for "90 or more" is still a number.
    if not n_labelled or (len(levels) > MAX_CODES and 2 * n_labelled < len(levels)):
        return column
    texts = [cell_text(labels.get(level, level)) or text_of(level) for level in levels]
    counts = Counter(texts)
    names = [
        text if counts[text] == 1 else f"{text} ({text_of(level)})"
        for text, level in zip(texts, levels, strict=True)
    ]
    labelled = Column(name, column.data, Coded(column.coded.codes, column.coded.numbers, names))
    labelled.is_scale = n_labelled < len(levels)
    return labelled


def _declared_weights(raw: bytes, columns: list[Column], widths: list[int]) -> Column | None:
    """SPSS's header has the place of its weight variable, counted in slots of eight bytes."""
    order = "<" if raw[64] in (2, 3) else ">"
    (slot,) = struct.unpack_from(f"{order}i", raw, 76)
    starts = accumulate((-(-width // 8) for width in widths), initial=1)
    return next(
        (c for c, start in zip(columns, starts, strict=False) if start == slot and c.is_numeric),
        None,
    )
