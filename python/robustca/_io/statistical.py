"""SPSS and Stata files, with their value labels, measures, missing values and weights."""

import io
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._sheets.cells import as_whole
from .._sheets.column import MAX_CODES, Column, text_of
from .._sheets.sheet import Sheet
from .._tables.coding import Coded, code_column
from .arrays import check_has_cells
from .dictionaries import SpssDictionary, check_stata_is_whole, stata_weights
from .source import MAX_BYTES, MAX_CELLS, check_size, damage_reported
from .workbooks import cell_text

# The reader makes a Python object of every cell.
_BYTES_PER_CELL = 24


def statistical_sheet(raw: bytes, name: str, form: str, encoding: str | None) -> Sheet:
    pyreadstat = import_extra("pyreadstat", "io", f"A file of {form}")
    read = pyreadstat.read_sav if form == "SPSS" else pyreadstat.read_dta
    options = {"output_format": "dict", "encoding": encoding}
    with damage_reported(name, form):
        if form == "SPSS":
            number = SpssDictionary(raw).weight_number()
        else:
            check_stata_is_whole(raw)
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
    with damage_reported(name, form):
        columns = [
            _column(
                variable,
                cells.pop(variable),
                about.variable_value_labels.get(variable, {}),
                about.variable_measure.get(variable, "unknown"),
            )
            for variable in about.column_names
        ]
        sheet = Sheet(name, columns, [form], decimal=".")
        if form == "SPSS":
            types = about.readstat_variable_types
            numeric = [column for column in columns if types[column.name] != "string"]
            sheet.weights = None if number is None else numeric[number]
        else:
            variable, sheet.weight_type = stata_weights(raw)
            sheet.weights = next((column for column in columns if column.name == variable), None)
    if sheet.weights is not None:
        # Whatever its measure or its labels, it holds amounts.
        amounts = Column(sheet.weights.name, sheet.weights.data)
        return sheet.with_columns({sheet.weights: amounts})
    return sheet


def _column(name: str, cells: Any, labels: dict[Any, str], measure: str) -> Column:
    """`measure` is SPSS's "nominal", "ordinal" or "scale", or else "unknown"."""
    first = next((cell for cell in cells if cell is not None and cell == cell), 0)
    if not isinstance(first, int | float | np.number):
        codes = np.array(cells, dtype=object)
        coded = code_column(codes)
        # Neither format has a null for text, so both leave it blank.
        coded = coded.keeping([bool(cell_text(level)) for level in coded.levels])
        return Column(
            name, codes if labels else None, _labelled(coded, labels), is_declared=bool(labels)
        )
    column = Column(name, as_whole(np.array(cells, dtype=np.float64)))
    is_category = measure in ("nominal", "ordinal")
    if not (labels or is_category):
        return column
    levels = column.coded.levels
    n_labelled = sum(level in labels for level in levels)
    # An age with a label for "90 or more" is still a number.
    is_number = not n_labelled or (len(levels) > MAX_CODES and 2 * n_labelled < len(levels))
    if is_number and not is_category:
        return column
    measured_in: tuple[str, ...] = ("points",) if measure == "ordinal" else ()
    if measure == "scale" or (not is_category and n_labelled < len(levels)):
        measured_in = ("points", "mixed")
    coded = _labelled(column.coded, labels) if n_labelled else column.coded
    return Column(
        name, column.data, coded, is_declared=True, is_ordered=True, measured_in=measured_in
    )


def _labelled(coded: Coded, labels: dict[Any, str]) -> Coded:
    """In the order of the codes. Two codes that share a label stay two levels."""
    texts = [cell_text(labels.get(level, level)) or text_of(level) for level in coded.levels]
    counts = Counter(texts)
    names = [
        text if counts[text] == 1 else f"{text} ({text_of(level)})"
        for text, level in zip(texts, coded.levels, strict=True)
    ]
    return replace(coded, levels=names)
