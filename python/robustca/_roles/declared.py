"""Obeys what the user, a column's type or the way it is written declares."""

import re

import numpy as np

from .._base.arrays import Bools
from .._base.options import warn
from .._base.text import format_count, format_labels
from .._sheets.column import Column, text_of
from .._sheets.numerals import is_numeral, is_placeholder, parse_plain
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .proofs import looks_coded

_PADDED = re.compile(r"0\d+")


def as_declared(sheet: Sheet, request: Request) -> Sheet:
    sheet = _without_missing_values(sheet, request)
    measured = [column for column in sheet.columns if request.hint in column.measured_in]
    sheet = sheet.with_columns({column: Column(column.name, column.data) for column in measured})
    digits = [c for c in sheet.columns if c.stored is None and c.is_numeric and not c.is_empty]
    find_text = _typed_text if sheet.is_typed else _written_text
    for column in find_text(sheet, request, digits):
        column.is_text = True
    is_weighted = sheet.weights is not None and request.weights in (None, sheet.weights.name)
    return _with_weighted_rows(sheet) if is_weighted else sheet


def _without_missing_values(sheet: Sheet, request: Request) -> Sheet:
    """A labelled number goes by its label or by its code."""
    texts = [text_of(value).strip() for value in request.missing_values]
    if not texts:
        return sheet
    unmatched, blanked = set(texts), {}
    for column in sheet.columns:
        blank: Bools = np.zeros(len(column.texts), dtype=bool)
        for spelling in _spellings(column):
            unmatched -= set(spelling)
            blank |= np.array([text in texts for text in spelling], dtype=bool)
        if blank.any():
            blanked[column] = column.blanked(blank)
    if unmatched - {""}:
        warn(f"no cell of {sheet.source} has the missing value {format_labels(sorted(unmatched))}")
    return sheet.with_columns(blanked)


def _spellings(column: Column) -> list[list[str]]:
    if column.is_written:
        return [column.texts, [re.sub(r"^(-?\d+)\.0$", r"\1", text) for text in column.texts]]
    if column.data is None or column.levels is None:
        return [column.texts]
    numbers, firsts = np.unique(column.coded.level_numbers(), return_index=True)
    return [column.texts, list(map(text_of, column.data[firsts[numbers >= 0]].tolist()))]


def _typed_text(sheet: Sheet, request: Request, digits: list[Column]) -> list[Column]:
    """Digits typed as text are text, unless they are the only numbers and look like no codes."""
    if request.hint in ("categories", "mixed"):
        return digits
    # A dash or a withheld count is what made such a column text.
    plain = list(filter(_is_plain, digits))
    if any(column.stored is not None and column.is_numeric for column in sheet.columns):
        return plain
    n_coded = sum(looks_coded(sheet, column) for column in plain)
    return plain if "categories" in request.kinds and 2 * n_coded >= len(digits) else []


def _written_text(sheet: Sheet, request: Request, digits: list[Column]) -> list[Column]:
    """Quotes and leading zeros. A quoted "<5" or "12%" is still an amount."""
    text, factors = [], []
    for column in digits:
        has_words = not all(is_numeral(cell) or is_placeholder(cell) for cell in column.sample)
        is_padded = any(map(_PADDED.fullmatch, column.sample))
        is_code = column.is_quoted and _is_plain(column)
        may_label = column.is_distinct and (is_padded or column is sheet.columns[0])
        if is_code and request.wants_measurements and not may_label:
            factors.append(column.name)
        elif is_padded or is_code or (column.is_quoted and has_words):
            text.append(column)
    decided = {
        "",
        *(request.index or ()),
        *request.drop,
        *request.variables,
        request.group,
        *request.supplementary,
    }
    factors = [name for name in factors if name not in decided]
    # R quotes the levels of a factor, but reads them back as numbers.
    if factors and request.columns is None and not request.as_is:
        flag = "drop" if request.hint == "points" else "categorical"
        warn(
            f"the quoted numbers in {format_labels(factors)} are read as measurements; if they are "
            f"codes, give {sheet.advice(flag, factors)}"
        )
    # Where every number is written so, that says nothing.
    return text if len(text) < len(digits) or request.hint == "mixed" else []


def _is_plain(column: Column) -> bool:
    return parse_plain(list(column.sample), ".") is not None


def _with_weighted_rows(sheet: Sheet) -> Sheet:
    """SPSS and Stata leave out a case whose weight is missing or negative."""
    weights = sheet.weights
    if weights is None or (sheet.numbers(weights) >= 0).all():
        return sheet
    kept = np.flatnonzero(sheet.numbers(weights) >= 0)
    if not len(kept):
        raise ValueError(f"{sheet.source} has no row with a weight in {weights.name!r}")
    count = format_count(len(sheet) - len(kept), "row")
    warn(f"rows with no weight in {weights.name!r} are left out: {count}")
    return sheet.take(kept)
