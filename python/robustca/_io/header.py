"""Decides whether the first row of a table names its columns."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .._base.options import warn
from .._base.text import plain_spelling
from .._sheets.column import MISSING, is_time
from .._sheets.numerals import is_numeral, is_placeholder
from .._tables import vocabulary as words
from .._tables.edge_columns import named_ends


def count_filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def is_word(cell: str) -> bool:
    return not (cell in MISSING or is_value(cell) or is_placeholder(cell))


def is_value(cell: str) -> bool:
    return is_numeral(cell) or is_time(cell)


def _shares_a_word(row: list[str], other: list[str]) -> bool:
    return any(cell == twin and is_word(cell) for cell, twin in zip(row, other, strict=True))


class FirstRow:
    """What a first row has in common with those below it."""

    def __init__(self, row: list[str], body: list[list[str]]) -> None:
        self.row = row
        # Where files were joined end to end, the header comes again.
        if 0 < 4 * body.count(row) <= len(body) and not any(
            _shares_a_word(row, x) for x in body if x != row
        ):
            body = [line for line in body if line != row]
        self.below = [Counter(line[j] for line in body) for j in range(len(row))]
        self.words = [j for j, cell in enumerate(row) if is_word(cell)]
        self.recurring = [j for j in self.words if row[j] in self.below[j]]
        self.words_over_numbers = any(
            any(map(is_value, self.below[j])) for j in self.words if j not in self.recurring
        )
        self.numbers = [cell for cell in row if is_numeral(cell)]
        n_amounts = len(self.numbers) + sum(map(is_placeholder, row))
        self.all_numbers = bool(self.numbers) and n_amounts >= count_filled(row) - 1

    def is_data(self, above: Sequence[str]) -> bool:
        """Whether `above` is a header as R writes it, with no cell over the row labels."""
        if self.words_over_numbers or not self.row[0]:
            return False
        return len(above) > 1 or is_numeral(self.row[-1]) or self.row[-1] in self.below[-1]

    def is_header(self, expects_edges: bool, place: str) -> bool:
        ends = named_ends(self.row)
        vertices = {cell for j in ends for cell in self.below[j]}
        if self.words_over_numbers or not all(self.row[j] in vertices for j in ends):
            return True
        if expects_edges and len(self.row) in (2, 3) and self.row[0]:
            vertices = self.below[0].keys() | self.below[1].keys()
            has_values = bool(self.numbers) or self.row[-1].startswith("{")
            return not has_values and vertices.isdisjoint(self.row[:2])
        return self._are_numbers_names(place) if self.all_numbers else self._are_words_names(place)

    def _are_words_names(self, place: str) -> bool:
        """Names are mostly no levels, but a survey may name a column after one, as in tea or no."""
        row, recurring = self.row, self.recurring
        if not recurring:
            return bool(self.words) or not any(map(is_placeholder, row))
        names = [row[j] for j in self.words]
        is_mostly_new = 2 * len(recurring) <= len(self.words)
        if len(set(names)) < len(names):
            return is_mostly_new
        has_corner = row[0] in words.IDENTIFIER or row[0] in words.LABEL
        if is_mostly_new or (has_corner and max(self.below[0].values()) == 1):
            return True
        n_opposed = sum(map(self._has_opposite, recurring))
        n_new = sum(self._is_new_among_repeats(j) for j in self.words if j not in recurring)
        if n_opposed == len(recurring) > 1:
            return True
        is_header = n_new + n_opposed > len(self.words) / 3 or n_new > 1
        if is_header:
            warn(
                f"{place} is read as the header, though its names are also levels; see --no-header"
            )
        elif len(row) > 1 and max(map(len, names)) > 1:
            warn(f"{place} is read as data, since its cells come again below; see --header")
        return is_header

    def _has_opposite(self, j: int) -> bool:
        """Whether column j has a level that denies its name: blank, shared or like "no tea"."""
        name = plain_spelling(self.row[j])
        others = self.below[j].keys() - {self.row[j]}
        shared = any(not others.isdisjoint(self.below[k]) for k in self.recurring[:20] if k != j)
        is_own = not any(self.row[j] in self.below[k] for k in self.recurring[:20] if k != j)
        is_negated = len(name) > 1 and any(name in plain_spelling(other) for other in others)
        return is_own and len(others) <= 2 and (shared or is_negated or "" in others)

    def _is_new_among_repeats(self, j: int) -> bool:
        return min(self.below[j].values(), default=0) > 1

    def _are_numbers_names(self, place: str) -> bool:
        row = self.row
        names_rows = len(self.below[0]) == len(row) - 1 > 2 and self.below[0].keys() == set(row[1:])
        if not row[0] or names_rows:
            return True
        # Numbers head columns if they count them, or are years.
        whole = [int(cell) for cell in self.numbers if cell.isdecimal() and len(cell) < 9]
        rising = len(whole) == len(self.numbers) and all(a < b for a, b in pairwise(whole))
        if rising and whole[0] > 1800 and whole[-1] < 2200:
            return True
        labelled = not is_numeral(row[0])
        if labelled and self.recurring:
            return False
        counting = rising and whole == list(range(whole[0], whole[0] + len(whole))) and whole[0] < 2
        if (counting and whole[0] == 0 and len(whole) > 2) or (rising and labelled):
            warn(f"{place} is read as the header, though it has numbers; see --no-header")
            return True
        if labelled:
            warn(f"{place} has numbers, so it is read as data; see --header")
        return False
