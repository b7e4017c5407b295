"""Headers of several rows, as pivot tables and survey platforms write them."""

from collections import Counter
from collections.abc import Sequence

from .._sheets.column import ABSENT
from .._sheets.labels import JOINT
from .header import count_filled, is_value, is_word

_MAX_ROWS, _SAMPLE, _SAMPLED_CELLS = 6, 60, 30_000


def _value_columns(body: Sequence[list[str]], width: int) -> list[int]:
    """Those that mostly hold numbers or times."""
    n_rows = min(_SAMPLE, max(_SAMPLED_CELLS // width, 2 * _MAX_ROWS))
    rows = [row for row in body[:n_rows] if len(row) == width]
    return [
        j
        for j, cells in enumerate(zip(*rows, strict=True))
        if "".join(cells).isdecimal() or sum(map(is_value, cells)) > sum(map(is_word, cells))
    ]


def _tells_apart(names: Sequence[str]) -> bool:
    return all(names) and len(set(names)) == len(names)


def count_upper_rows(upwards: list[list[str]], body: list[list[str]]) -> int:
    """How many rows above the header are needed to tell its columns apart.

    Their cells span several columns, so they are as thinly filled as a title.
    """
    header, *above = upwards
    columns = _value_columns(body, len(header))[1:]
    rows = [header]
    for row in above[:_MAX_ROWS]:
        names = column_names(rows, body)
        if _tells_apart([names[j] for j in columns]) or len(row) != len(header) or not any(row[1:]):
            break
        rows.insert(0, row)
    return len(rows) - 1


def count_further_rows(header: list[list[str]], below: list[list[str]]) -> int:
    """How many rows after the first are part of the header."""
    width = len(header[0])
    for count, row in enumerate(below[: min(_MAX_ROWS, len(below) - 2)]):
        body = [other for other in below[count + 1 : _SAMPLE] if len(other) == width]
        rows = header + below[:count]
        if len(row) != width or not body or not _is_header_row(rows, row, body):
            return count
    return max(min(_MAX_ROWS, len(below) - 2), 0)


def _is_header_row(header: list[list[str]], row: list[str], body: list[list[str]]) -> bool:
    columns = _value_columns(body, len(row))
    cells = [row[j] for j in columns]
    # pandas gives the names of the row labels a line of their own.
    if columns and not any(row[columns[0] :]) and len(header) > 1:
        return True
    if any(map(is_value, cells)):
        is_next_blank = not any(body[0][j] for j in columns[1:]) and len(columns) > 2
        names = column_names(header, body)
        is_needed = not _tells_apart([names[j] for j in columns[1:]])
        return is_needed and (is_next_blank or _are_years_over_again(cells))
    below = [Counter(other[j] for other in body) for j in range(len(row))]
    repeating = [
        j for j in range(len(row)) if j not in columns and 2 * len(below[j]) <= len(body) + 1
    ]
    new = [j for j in repeating if row[j] and row[j] not in below[j]]
    n_alike = sum(1 for j in repeating if row[j] and row[j] in below[j])
    words = [row[j] for j in columns if is_word(row[j]) and row[j] not in below[j]]
    if columns and 2 * len(words) > len(columns):
        # One word for every value of a labelled row says that they are missing.
        is_labelled = all(row) and row[0] != header[-1][0] and _tells_apart(header[-1][1:])
        is_gap = all(word.lower() in ABSENT for word in words) or (
            is_labelled and len(set(words)) == 1 and columns[0] > 0
        )
        return not is_gap and len(words) + len(new) > n_alike
    # A cell that spans columns has their own names below it, and blanks under the other names.
    spanned = [j for j, name in enumerate(header[-1]) if j > 0 and not name and row[j]]
    is_always_filled = any(not row[j] and "" not in below[j] for j in range(len(row)))
    if spanned and is_always_filled and not any(cells):
        return True
    # A rare respondent has new levels too, but they do not read as questions or as metadata.
    questions = [j for j in new if row[j].endswith(("?", "}")) or row[j] == header[0][j]]
    return not n_alike and 2 * len(questions) > max(len(new), 1)


def _are_years_over_again(cells: list[str]) -> bool:
    years = [cell for cell in cells if cell.isdecimal() and 1800 < int(cell) < 2200]
    return len(years) == count_filled(cells) > len(set(years))


def column_names(header: list[list[str]], body: list[list[str]]) -> list[str]:
    """A column's name joins its cells from the top down, as far as it takes to tell it apart."""
    if len(header) == 1:
        return header[0]
    width = len(header[0])
    # A delimiter at the end of each line adds a column, over which no cell spans.
    used = width
    while used > 1 and not any(row[used - 1] for row in header + body):
        used -= 1
    if used < width:
        names = column_names([row[:used] for row in header], [row[:used] for row in body])
        return names + [""] * (width - used)
    values = _value_columns(body, width)
    is_crosstab = bool(values) and len(values) == width - values[0] and values[0] > 0
    n_labels = values[0] if is_crosstab else 0
    labels = [next((row[j] for row in reversed(header) if row[j]), "") for j in range(n_labels)]
    rows = [row[n_labels:] for row in header if any(row[n_labels:])]
    return labels + _names_below(rows, width - n_labels, is_crosstab)


def _names_below(rows: list[list[str]], width: int, is_crosstab: bool) -> list[str]:
    if not rows:
        return [""] * width
    top, *lower = rows
    # A blank continues the cell on its left, and so does a repeat of it.
    starts = [j for j in range(width) if j == 0 or top[j] not in ("", top[j - 1])]
    spans = list(zip(starts, [*starts[1:], width], strict=True))
    is_alone = is_crosstab and sum(stop - start > 1 for start, stop in spans) == 1
    names = []
    for start, stop in spans:
        inner = _names_below([row[start:stop] for row in lower], stop - start, is_crosstab)
        is_one = stop - start == 1 and top[start] and top.count(top[start]) == 1
        if is_one or not any(inner):
            names += top[start:stop]
        elif is_alone and stop - start > 1 and len(spans) <= 2:
            names += inner
        else:
            names += [JOINT.join(filter(None, (top[start], name))) for name in inner]
    return names
