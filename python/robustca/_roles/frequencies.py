"""Proves that a column says how much each row counts, and tells which kind of weight it is."""

import math
from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats, has_fractions
from .._sheets.column import MAX_CODES, Column
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .._tables.measurements import is_consecutive
from .._tables.sampling import effective_size
from .margins import are_shares
from .proofs import distinct_values
from .selection import Selection

# The largest chance that observations would all differ in their keys, for that to prove a list of
# combinations. Numbers need more proof as keys than text does, since they may be counts.
_FOR_NAMED, _FOR_LONG, _FOR_OTHERS = 0.5, 0.05, 0.01
_FOR_NAMED_NUMBERS, _FOR_NUMBERS = 0.02, 0.001
_AMOUNTS = words.COUNT | words.AMOUNT


def combinations_differ(columns: Sequence[Column]) -> bool:
    """Whether no two rows agree in all of these columns."""
    n = len(columns[0])
    if math.prod(len(column.coded.levels) + 1 for column in columns) < n:
        return False
    keys = np.zeros(n, dtype=np.int64)
    for column in columns:
        keys = keys * (len(column.coded.levels) + 1) + column.coded.level_numbers() + 1
        keys = np.unique(keys, return_inverse=True)[1]
        if keys.max() == n - 1:
            return True
    return False


def _chance_to_differ(keys: Sequence[Column]) -> float:
    """That rows drawn evenly from all combinations of the keys would all differ."""
    n = len(keys[0])
    n_cells = min(math.prod(key.n_levels + int(key.missing.any()) for key in keys), 2**62)
    return float(np.prod(1 - np.arange(min(n, n_cells + 1)) / n_cells))


def find_frequencies(chosen: Selection) -> bool:
    """If the rows list the combinations of some keys, those become the columns."""
    sheet = chosen.sheet
    numeric = [column for column in chosen.columns if column.is_numeric and not column.is_empty]
    hidden = [c for c in chosen.unpicked if c.is_numeric and c.name in words.COUNT]
    named = [column for column in numeric + hidden if column.name in _AMOUNTS]
    named.sort(key=lambda column: column.name not in words.COUNT)
    unnamed = [] if len(numeric) > 3 else [c for c in reversed(numeric) if c.n_levels > 1]
    unnamed.sort(key=lambda column: (column.name in words.SHARE, -column.n_levels))
    variables = {*chosen.request.variables, *chosen.request.split}
    for candidate in [c for c in dict.fromkeys(named[:2] + unnamed[:1]) if c.name not in variables]:
        others = [column for column in chosen.columns if column is not candidate]
        shares = [c for c in others if c.name in words.SHARE and _is_share(sheet, c, candidate)]
        for keys in _possible_keys(chosen, [column for column in others if column not in shares]):
            if _is_frequency(chosen, candidate, keys):
                _keep_keys(chosen, candidate, keys, shares)
                return True
    return False


def _keep_keys(chosen: Selection, counts: Column, keys: list[Column], shares: list[Column]) -> None:
    keys = [key for key in keys if key not in (*chosen.taken, *chosen.unpicked)]
    chosen.weights, chosen.weight_type = counts, "frequency"
    chosen.columns = [column for column in chosen.columns if column is not counts]
    spare = [column for column in chosen.columns if column not in keys + shares]
    chosen.set_aside(shares, "share")
    chosen.set_aside([column for column in spare if column.missing.any()], "notes")
    chosen.set_aside([column for column in spare if column in chosen.columns], "constant")
    if not chosen.is_explicit:
        chosen.columns = keys
        chosen.aside = {column: role for column, role in chosen.aside.items() if column not in keys}
        chosen.labels = [] if set(chosen.labels or ()) & set(keys) else chosen.labels


def _possible_keys(chosen: Selection, others: list[Column]) -> list[list[Column]]:
    """The fewest first. A column that the user leaves out may be what tells the rows apart."""
    sheet = chosen.sheet
    if not others:
        return [sheet.index] if sheet.index and chosen.request.index is None else []
    varying = [column for column in others if column.n_levels > 1 or column.is_distinct]
    # A publisher's flags and footnotes are text with blanks.
    filled = [c for c in varying if c.is_numeric or not c.missing.any()]
    times = [column for column in chosen.having("time") if not column.is_distinct]
    passed_over = [c for c in (*chosen.taken, *chosen.unpicked) if not c.is_numeric]
    choices = [filled] if len(filled) == 2 and "counts" in chosen.request.kinds else []
    choices += [varying, varying + times, varying + passed_over]
    ordered = (tuple(sorted(keys, key=sheet.columns.index)) for keys in choices if varying)
    return list(map(list, dict.fromkeys(ordered)))


def _is_frequency(chosen: Selection, candidate: Column, keys: list[Column]) -> bool:
    sheet, n = chosen.sheet, len(chosen.sheet)
    numeric = [key for key in keys if key.is_numeric]
    if len(keys) < 2 or any(key.is_distinct for key in keys):
        return False
    if not all(2 * key.n_levels <= n for key in numeric) or not combinations_differ(keys):
        return False
    values, is_named = sheet.numbers(candidate), candidate.name in _AMOUNTS
    is_long = len(keys) == 2 and "counts" in chosen.request.kinds
    if (values < 0).any() or (not is_named and is_consecutive(values) and n >= 8):
        return False
    if _is_factor(candidate) and (numeric or not is_long):
        return False
    chance = _chance_to_differ(keys)
    if numeric:
        is_labelled = any(not column.is_numeric for column in chosen.having("identifier"))
        limit = _FOR_NAMED_NUMBERS if is_named else _FOR_NUMBERS
        may_be_unnamed = is_long and not (sheet.is_typed or has_fractions(values))
        return (is_named or may_be_unnamed) and chance < limit and not is_labelled
    # Among many variables all rows differ anyway, and N may well be one more.
    is_plain = candidate.name in words.FREQUENCY or (is_long and candidate.name in words.COUNT)
    if is_plain and not candidate.has_few_values:
        return True
    may_be_variable = candidate.has_few_values or has_fractions(values)
    if may_be_variable and not (is_long or candidate.name in words.COUNT):
        return False
    limit = _FOR_LONG if is_long else _FOR_OTHERS
    is_complete = math.prod(key.n_levels for key in keys) == n
    return is_complete or chance < (_FOR_NAMED if is_named else limit)


def _is_factor(column: Column) -> bool:
    """Two levels, or a few that are equally frequent, as in a designed experiment."""
    is_few = column.has_few_values and column.n_levels > 1
    return is_few and (column.n_levels == 2 or column.is_balanced)


def _is_share(sheet: Sheet, column: Column, counts: Column) -> bool:
    """Of the whole, or of the rows that have the same level of some text."""
    if not column.is_numeric:
        return False
    amounts = _amounts(sheet, counts)
    groups = [c.coded.level_numbers() + 1 for c in sheet.columns if not c.is_numeric]
    totals = [amounts.sum(), *(np.bincount(group, amounts)[group] for group in groups)]
    return bool(are_shares(sheet.numbers(column)[None], amounts[None], totals)[0])


def _amounts(sheet: Sheet, column: Column) -> Floats:
    """With 0 for a cell that is no amount. It is refused later, when the cells are read."""
    values = sheet.numbers(column).astype(np.float64)
    return np.where(np.isfinite(values) & (values > 0), values, 0)


def find_weights(chosen: Selection) -> bool:
    """Among categories: a column that is named as weights, and has many positive values."""
    sheet = chosen.sheet
    offered = [
        c for c in chosen.columns + chosen.unpicked if c.name not in chosen.request.variables
    ]
    found = [c for c in offered if c.name in words.ANY_WEIGHT and _are_weights(sheet, c)]
    if len(found) > 1:
        choices = " or ".join(sheet.advice("weights", column.name) for column in found[:4])
        raise ValueError(f"{sheet.source} has several columns of weights; give {choices}")
    if not found or chosen.columns == found:
        return False
    chosen.weights = found[0]
    chosen.columns = [column for column in chosen.columns if column not in found]
    return True


def _are_weights(sheet: Sheet, column: Column) -> bool:
    if not column.is_numeric or column.is_empty:
        return False
    values = distinct_values(sheet, column)
    # Halves are more likely the steps of a scale.
    if not (len(values) > MAX_CODES or has_fractions(2 * values)) or values[0] < 0:
        return False
    # A "weight" may be a body's, but the other kind is scaled to be near one.
    return column.name not in words.WEIGHT or bool(0.5 <= np.nanmedian(sheet.numbers(column)) <= 2)


def settle_weight_type(chosen: Selection) -> str:
    """As the user, the file or the column's evidence says. Returns a remark on the weights."""
    sheet, column = chosen.sheet, chosen.weights
    assert column is not None
    declared = sheet.weight_type if column is sheet.weights else None
    chosen.weight_type = chosen.request.weight_type or declared or _likely_type(chosen, column)
    if chosen.weight_type == "frequency":
        return f"rows weighted by {column.name!r}, as frequencies"
    size = effective_size(_amounts(sheet, column))
    return f"rows weighted by {column.name!r}, as sampling weights of effective size {size:,.1f}"


def _likely_type(chosen: Selection, column: Column) -> str:
    values = distinct_values(chosen.sheet, column)
    if column.name in words.COUNT:
        return "frequency"
    if column.name in words.SAMPLING_WEIGHT:
        return "sampling"
    if chosen.weight_type is not None:
        return chosen.weight_type
    if has_fractions(values):
        return "sampling"
    # Frequencies that are all large come only from a list of nearly all combinations.
    if values[values > 0].min(initial=np.inf) <= MAX_CODES:
        return "frequency"
    keys = [c for c in chosen.sheet.columns if c is not column and not c.is_distinct]
    is_list = len(keys) > 1 and combinations_differ(keys) and _chance_to_differ(keys) < _FOR_NAMED
    return "frequency" if is_list else "sampling"
