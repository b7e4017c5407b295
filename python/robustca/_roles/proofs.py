"""What proves that a column is no data: its values, or a name that its values bear out."""

import re

import numpy as np

from .._base.arrays import Floats, has_fractions
from .._sheets.column import MAX_CODES, Column
from .._sheets.numerals import is_numeral
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .._tables.measurements import numbers_the_rows

# With fewer cells, a variable may well have a level for each.
_MIN_TO_IDENTIFY = 10
# What surveys write for "no answer" and the like.
_SENTINELS = (-99, -9, -8, -2, -1, 77, 88, 97, 98, 99, 998, 999)
_OPEN_CLASS = re.compile(r"[>≥]=? ?\d+|\d+( ?\+|( \w+){2,}| ?[-\u2013] ?\d+)")
_NAMING = words.IDENTIFIER | words.LABEL


def distinct_values(sheet: Sheet, column: Column) -> Floats:
    values = sheet.level_values(column).astype(np.float64)
    return np.sort(values[np.isfinite(values)])


def looks_coded(sheet: Sheet, column: Column) -> bool:
    """A few small whole numbers that repeat, as the answers to a question do."""
    if not 0 < column.n_levels <= MAX_CODES:
        return False
    values = distinct_values(sheet, column)
    codes = values[~np.isin(values, _SENTINELS)]
    if not len(codes) or has_fractions(codes) or codes[0] < -3 or codes[-1] > MAX_CODES:
        return False
    is_gapless = codes[0] <= 1 and codes[-1] - codes[0] == len(codes) - 1
    return column.has_few_values or (is_gapless and len(values) < len(sheet))


def are_years(values: np.ndarray) -> bool:
    return bool(values.min() >= 1800 and values.max() <= 2200) and not has_fractions(values)


def side_role(sheet: Sheet, column: Column, request: Request) -> str | None:
    """The role of a column that is no data in any table: "identifier", "time" or "notes"."""
    n = len(sheet)
    if _labels_the_rows(sheet, column, request):
        return "identifier"
    if column.is_numeric:
        is_proved = column.name in _NAMING and numbers_the_rows(column.name, sheet.numbers(column))
        return "identifier" if is_proved else None
    if column.is_time and (column.n_levels > MAX_CODES or (column.is_distinct and n > 3)):
        return "time"
    if column.is_distinct and n >= 5 and column.name in _NAMING:
        return "identifier"
    if column.is_declared or column.n_levels < _MIN_TO_IDENTIFY:
        return None
    if column.is_distinct:
        return "identifier"
    return "notes" if column.never_repeats else None


def identifies_objects(sheet: Sheet, column: Column) -> bool:
    """Among categories, whose levels repeat, it is enough that an `id` never does."""
    is_named = column.name in words.IDENTIFIER and column.is_numeric
    is_telling = is_named and column.is_distinct and len(sheet) >= _MIN_TO_IDENTIFY
    return is_telling and not has_fractions(sheet.numbers(column))


def _labels_the_rows(sheet: Sheet, column: Column, request: Request) -> bool:
    """Only the first column can, and only if it tells the rows apart or has no name."""
    if column is not sheet.columns[0] or request.index is not None:
        return False
    if column.stored is not None or column.n_levels < len(sheet):
        return column.name == "" and not sheet.is_typed
    others = [cell for cell in column.sample if not is_numeral(cell)]
    if column.is_numeric and any(x in words.HAS_TOTAL or _OPEN_CLASS.fullmatch(x) for x in others):
        return True
    if sheet.is_typed or not column.is_numeric or column.name in words.IDENTIFIER:
        return not sheet.is_typed
    # A word in the corner of a cross-table, beside the numbers that head its columns.
    heads = [other.name for other in sheet.columns[1:] if other.name not in words.HAS_TOTAL]
    if len(heads) > 1 and all(map(is_numeral, heads)) and not is_numeral(column.name):
        return True
    may_number = sheet.has_header and not request.wants_measurements
    is_long = len(sheet) >= _MIN_TO_IDENTIFY
    return may_number and is_long and bool((np.diff(sheet.numbers(column)) == 1).all())


def records_of_a_survey(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """An export identifies and dates each response. Without that, "Status" may be a question."""
    own = [column for column in sheet.columns if column.name in words.BOOKKEEPING]
    is_identified = any(c.name in words.IDENTIFIER and c.is_distinct for c in own)
    is_export = len(own) >= 3 and is_identified and any(column.is_time for column in own)
    return [column for column in own if column in columns] if is_export else []


def years_among_counts(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """In a file, or beside text. A frame of numbers alone has its index for such labels."""
    if len(columns) < 3 or (sheet.is_typed and all(c.is_numeric for c in sheet.columns)):
        return []
    years = [column for column in columns if are_years(sheet.numbers(column))]
    return years if len(years) == 1 and years[0].name in words.YEAR else []


def constants_among_counts(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Facts about the whole table: a constant that is no count, and beside it the table's width."""
    values = {column: sheet.numbers(column) for column in columns}
    constants = [c for c in columns if values[c][0] == values[c][-1] and c.n_levels == 1]
    varying = [column for column in columns if column not in constants]
    if not constants or len(varying) < 2 or any(has_fractions(values[c]) for c in varying):
        return []
    fractions = [column for column in constants if has_fractions(values[column])]
    has_words = any(c.n_levels == 1 for c in sheet.columns if not c.is_numeric)
    widths = [column for column in constants if values[column][0] == len(varying)]
    return [c for c in constants if c in fractions or (c in widths and (fractions or has_words))]
