"""Leaves totals, percentages of counts and the bases of percentages out of a table, and says so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide, has_fractions
from .._base.options import warn
from .._base.text import format_label, format_labels
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .totals import Total, TotalFinder, rounding_slack, rounding_unit

# Percentages stand beside their counts only in a table that is meant to be read.
_MAX_PRESENTED_CELLS = 10_000
# A row and a column that are both sums need only this many bits between them.
_BITS_OF_BOTH = 6
_BASES = words.BASE | words.TOTAL


@dataclass
class Side:
    """The rows or the columns, which are called lines. `left_out` has the role of each."""

    noun: str
    labels: Sequence[Any]
    signed: Bools | None = None  # The lines that are written with percent signs.
    left_out: dict[int, str] = field(default_factory=dict)
    suspect: Total | None = None

    def __post_init__(self) -> None:
        if len(self.labels) <= _MAX_PRESENTED_CELLS:
            self.labels = list(self.labels)  # pandas is slow to give one label at a time.
        self.kept = np.ones(len(self.labels), dtype=bool)
        self.places: Ints = np.arange(len(self.labels))

    def label(self, line: Any) -> Any:
        """Lines are counted among those that are kept."""
        return self.labels[int(self.places[line])]

    def has_word(self, line: Any) -> bool:
        """A line that only has a number, or no label at all, is never left out."""
        label = self.label(line)
        return isinstance(label, str | tuple) and any(
            letter.isalpha() or letter == "%" for letter in format_label(label)
        )

    def drop(self, marks: Bools) -> None:
        """At the user's word, which needs no report."""
        self.kept &= ~marks
        self.places = np.flatnonzero(self.kept)
        self.left_out = {place: role for place, role in self.left_out.items() if not marks[place]}

    def leave_out(self, lines: Any, role: str) -> bool:
        places = self.places[[line for line in lines if self.has_word(line)]]
        self.left_out |= dict.fromkeys(places.tolist(), role)
        self.kept[places] = False
        self.places = np.flatnonzero(self.kept)
        return bool(len(places))


def are_shares(shares: Floats, counts: Floats, totals: list[Any]) -> Bools:
    """For each line: whether it is its counts over one of the totals, up to rounding.

    A total may have been summed with a line of totals, and so be twice too large.
    """
    found = np.zeros(len(shares), dtype=bool)
    steps = [min(rounding_unit(line), 1) if has_fractions(line) else 1 for line in shares]
    slack = 0.5 * np.array(steps)[:, None] + 1e-6
    for total in totals:
        for scale in (100, 200, 1, 2):
            expected = divide(scale * counts, np.asarray(total))
            is_telling = expected.max(axis=1) > 8 * slack[:, 0]
            found |= is_telling & (np.abs(shares - expected) <= slack).all(axis=1)
    return found


class Margins:
    """An unknown cell of `matrix` is NaN. Among `measurements`, a total must be named as one."""

    def __init__(
        self,
        matrix: Any,
        rows: Side,
        columns: Side,
        *,
        measurements: bool = False,
        doubt: float = 0,
    ) -> None:
        """A cell may be out by `doubt`, beyond its rounding."""
        # Sums would overflow a narrow type.
        self.matrix = matrix if matrix.dtype == np.int64 else matrix.astype(np.float64, copy=False)
        self.rows, self.columns = rows, columns
        self.measurements = measurements
        self.has_gaps = matrix.dtype.kind == "f" and bool(np.isnan(matrix).any())
        self.unit = max(rounding_unit(self.matrix), doubt)
        self.is_percent = rows.signed is not None
        self.has_totals = False

    def _lines(self, side: Side) -> Floats:
        """What is left, with a row for each line. No column has an unknown cell to spoil a sum."""
        matrix = self.matrix
        if not (self.rows.kept.all() and self.columns.kept.all()):
            matrix = matrix[np.ix_(self.rows.kept, self.columns.kept)]
        lines = matrix if side is self.rows else matrix.T
        if not self.has_gaps:
            return lines
        whole = ~np.isnan(lines).any(axis=0)
        return lines[:, whole] if whole.any() else np.nan_to_num(lines)

    def find(self) -> None:
        """Totals of totals show only once the inner ones are gone, so this repeats."""
        sides = self.rows, self.columns
        with np.errstate(over="ignore", invalid="ignore"):
            for side in () if self.measurements else sides:
                self._leave_out_shares(side)
            while self.rows.kept.any() and self.columns.kept.any():
                found = [self._leave_out_totals(side) for side in sides]
                if any(found) or self._leave_out_both():
                    self.has_totals = True
                elif self.measurements or not any(map(self._leave_out_bases, sides)):
                    return

    def _leave_out_shares(self, side: Side) -> None:
        """A crosstab may give each count's percentage beside it, or all after the counts."""
        n = len(side.places)
        if side.signed is not None:
            shares = side.signed[side.kept]
        elif n >= 3 and self.matrix.size <= _MAX_PRESENTED_CELLS:
            shares = self._shares_by_values(side)
        else:
            return
        if not shares.any():
            return
        # In a table of percentages, only the bases have no sign.
        n_counts = sum(side.label(k) not in _BASES for k in np.flatnonzero(~shares))
        if n_counts >= max(2, shares.sum() // 2):
            side.leave_out(np.flatnonzero(shares), "percentage")
            self.is_percent = False

    def _shares_by_values(self, side: Side) -> Bools:
        lines = self._lines(side)
        n, half = len(lines), len(lines) // 2
        is_whole, found = (lines % 1).max(axis=1) == 0, np.zeros(n, dtype=bool)
        # Whole numbers could agree by chance, so they need a name too.
        is_possible = ~is_whole | [side.label(k) in words.SHARE for k in range(n)]
        is_possible &= (lines.max(axis=1) <= 100) & (lines.shape[1] > 1)
        if not (is_possible.any() and is_whole.any()):
            return found
        # The lines of counts, and the distance from each to its share.
        for counted, step in [
            (np.arange(n - 1), 1),
            (np.arange(0, n, 2), 1),
            (np.arange(half), half),
        ]:
            totals = [lines[counted].sum(axis=0), lines[counted].sum()]
            counted = counted[counted + step < n]
            counted = counted[is_whole[counted] & is_possible[counted + step]]
            if len(counted):
                totals.append(lines[counted].sum(axis=1, keepdims=True))
                found[counted + step] |= are_shares(lines[counted + step], lines[counted], totals)
        return found

    def _leave_out_totals(self, side: Side) -> bool:
        def is_named(line: int) -> bool:
            return side.label(line) in words.HAS_TOTAL

        def leave_out(totals: list[Total]) -> bool:
            places = [t.place for t in totals if is_named(t.place) or not self.measurements]
            return side.leave_out(places, "total")

        finder = TotalFinder(self._lines(side), is_named, self.unit)
        side.suspect = grand = finder.grand()
        if grand and grand.is_proved and leave_out([grand]):
            side.suspect = None
            return True
        return (side.has_word(0) or side.has_word(-1)) and leave_out(finder.nested())

    def _leave_out_both(self) -> bool:
        row, column = self.rows.suspect, self.columns.suspect
        if not (row and column) or self.measurements or row.bits + column.bits < _BITS_OF_BOTH:
            return False
        if not (self.rows.has_word(row.place) and self.columns.has_word(column.place)):
            return False
        self.rows.leave_out([row.place], "total")
        return self.columns.leave_out([column.place], "total")

    def _leave_out_bases(self, side: Side) -> bool:
        """Percentages sum to 100 once their bases, and any line of hundreds, are taken away."""
        if len(side.places) < 3 or not (side.has_word(0) or side.has_word(-1)):
            return False
        lines = self._lines(side)
        if self.is_percent and side.signed is not None and side.signed[side.kept].sum() >= 2:
            bases: Bools | None = ~side.signed[side.kept]
        else:
            bases = self._bases_by_sums(side, lines)
        if bases is None:
            return False
        has_bases = side.leave_out(np.flatnonzero(bases), "base")
        self.is_percent |= has_bases
        # The total of percentages is their average across the other side, not their sum.
        other = self.columns if side is self.rows else self.rows
        across = self._lines(other)
        for k in (0, len(across) - 1) if len(across) > 2 else ():
            rest = np.delete(across, k, axis=0)
            is_between = ((rest.min(axis=0) <= across[k]) & (across[k] <= rest.max(axis=0))).all()
            if other.label(k) in words.TOTAL and is_between:
                return other.leave_out([k], "total")
        return has_bases

    def _bases_by_sums(self, side: Side, lines: Floats) -> Bools | None:
        n, m = lines.shape
        edges = sorted({0, 1, n - 3, n - 2, n - 1})
        named = [k for k in edges if side.label(k) in _BASES or (lines[k] == 100).all()]
        # Without a name, a base must show that it is no percentage itself.
        unnamed = [k for k in edges if m >= 3 and lines[k].max() > 100 and lines[k].min() >= 10]
        for bases in [[], named, *([*named, k] for k in unnamed if k not in named)]:
            is_part = ~np.isin(np.arange(n), bases)
            # The first two sums rule out nearly every table of counts.
            if all(self._are_percentages(block[is_part]) for block in (lines[:, :2], lines)):
                return None if bases != named and has_fractions(lines[bases]) else ~is_part
        return None

    def _are_percentages(self, parts: Floats) -> bool:
        if min(parts.shape) < 2:
            return False
        sums, slack = parts.sum(axis=0), rounding_slack(len(parts), min(self.unit, 1))
        are_shares = (
            self.unit < 1 and np.abs(sums - 1).max() <= (slack if self.unit < 0.05 else 0) + 1e-6
        )
        return bool(are_shares or np.abs(sums - 100).max() <= slack + 1e-4)

    def report(self, sheet: Sheet) -> None:
        for side in (self.rows, self.columns):
            for role in dict.fromkeys(side.left_out.values()):
                labels = [side.labels[i] for i in sorted(side.left_out) if side.left_out[i] == role]
                what = f"the {side.noun}s {format_labels(labels)} are {role}s, so they are"
                if len(labels) == 1:
                    what = f"the {side.noun} {format_label(labels[0])!r} is a {role}, so it is"
                warn(f"{what} left out; see {sheet.advice('keep_totals')}")
                plural = "" if len(labels) == 1 else "s"
                sheet.remarks.append(f"{side.noun}{plural} of {role}s left out")
        if self.is_percent and not self.measurements:
            sheet.remarks.append("percentages")
            warn(
                "these are percentages, not counts: each group weighs the same whatever its size, "
                "and tests that need counts do not apply"
            )
