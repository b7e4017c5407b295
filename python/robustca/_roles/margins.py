"""Leaves totals, percentages of counts and the bases of percentages out of a table, and says so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide, has_fractions
from .._base.options import warn
from .._base.text import format_label, format_labels
from .._sheets.column import MISSING
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from .totals import Total, TotalFinder, rounding_slack, rounding_unit

# Percentages stand beside their counts only in a table that is meant to be read.
_MAX_PRESENTED_CELLS = 10_000
_MAX_PRESENTED_LINES, _MAX_BASES = 1000, 3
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

    def has_name_in(self, names: words.Names) -> bool:
        return any(map(names.__contains__, self.labels))

    def has_word(self, line: Any) -> bool:
        """A line that only has a number, or no label at all, is never left out."""
        label = self.label(line)
        parts = label if isinstance(label, tuple) else [label]
        text = "".join(part for part in parts if isinstance(part, str) and part not in MISSING)
        return any(letter.isalpha() or letter == "%" for letter in text)

    def keep(self, marks: Bools) -> None:
        """The others go at the user's word, which needs no report."""
        self.kept &= marks
        self.places = np.flatnonzero(self.kept)
        self.left_out = {place: role for place, role in self.left_out.items() if marks[place]}

    def leave_out(self, lines: Any, role: str) -> bool:
        if not len(lines):
            return False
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
        if (len(self.rows.places), len(self.columns.places)) != matrix.shape:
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
            if not self.measurements:
                self._leave_out_shares(self.rows)
                self._leave_out_shares(self.columns)
            while len(self.rows.places) and len(self.columns.places):
                found = [self._leave_out_totals(side) for side in sides]
                if any(found):
                    self.has_totals = True
                elif self.measurements or not any(map(self._leave_out_bases, sides)):
                    return

    def _leave_out_shares(self, side: Side) -> None:
        """A crosstab may give each count's percentage beside it, or all in a block."""
        n = len(side.places)
        if side.signed is not None:
            shares = side.signed[side.kept]
        elif n >= 3 and self.matrix.size <= _MAX_PRESENTED_CELLS:
            if self.matrix.dtype == np.int64 and not side.has_name_in(words.SHARE):
                return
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
        n, is_whole = len(lines), (lines % 1).max(axis=1) == 0
        # Whole numbers could agree by chance, so they need a name too.
        is_possible = ~is_whole | [side.label(k) in words.SHARE for k in range(n)]
        is_possible &= (lines.max(axis=1) <= 100) & (lines.shape[1] > 1)
        is_count, found = is_whole & ~is_possible, np.zeros(n, dtype=bool)
        if not is_possible.any():
            return found
        for step in (1, -1, n // 2):
            tested = is_possible & np.roll(is_count, step)
            counts, across = np.roll(lines, step, axis=0)[tested], lines[is_count].sum(axis=0)
            totals = [across, across.sum(), counts.sum(axis=1, keepdims=True)]
            found[tested] |= are_shares(lines[tested], counts, totals)
        return found

    def _leave_out_totals(self, side: Side) -> bool:
        def is_named(line: int) -> bool:
            return side.label(line) in words.HAS_TOTAL

        def leave_out(totals: list[Total]) -> bool:
            places = [t.place for t in totals if is_named(t.place) or not self.measurements]
            return side.leave_out(places, "total")

        finder = TotalFinder(self._lines(side), is_named, self.unit)
        if not finder.may_have_totals():
            side.suspect = None
            return False
        side.suspect = grand = finder.grand()
        if grand and grand.is_proved and leave_out([grand]):
            side.suspect = None
            return True
        return (side.has_word(0) or side.has_word(-1)) and leave_out(finder.nested())

    def _leave_out_bases(self, side: Side) -> bool:
        if self.is_percent and side.signed is not None and side.signed[side.kept].sum() >= 2:
            bases = np.flatnonzero(~side.signed[side.kept]).tolist()
        else:
            bases = self._bases_by_sums(side)
        has_bases = side.leave_out(bases, "base")
        self.is_percent |= has_bases
        return has_bases

    def _bases_by_sums(self, side: Side) -> list[int]:
        """Percentages sum to 100 once their bases, and any line of hundreds, are taken away."""
        lines = self._lines(side)
        if not 3 <= len(lines) <= _MAX_PRESENTED_LINES:
            return []
        if (
            lines.size <= _MAX_PRESENTED_CELLS
            and lines.max() < 100
            and not side.has_name_in(_BASES)
        ):
            return []
        # One sum rules out nearly every large table of counts.
        if np.sort(lines[:, 0])[:-_MAX_BASES].sum() > 100 + rounding_slack(len(lines), 1):
            return []
        # Without a name, a base must show that it is no percentage itself.
        is_large = (lines.max(axis=1) > 100) & (lines.min(axis=1) >= 10) & (lines.shape[1] >= 3)
        unnamed = (is_large & (lines % 1 == 0).all(axis=1)) | (lines == 100).all(axis=1)
        named = [side.label(k) in _BASES for k in range(len(lines))]
        for bases in (unnamed, unnamed | named):
            if 0 < bases.sum() <= _MAX_BASES and self._are_percentages(lines[~bases]):
                return np.flatnonzero(bases).tolist()
        return []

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
