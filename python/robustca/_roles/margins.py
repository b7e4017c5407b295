"""Leaves totals, subtotals and the bases of percentages out of a table, and says so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints
from .._base.options import warn
from .._base.text import format_label, format_labels
from .._tables import vocabulary as words
from .._tables.table import are_positions
from .evidence import has_fractions
from .sheet import Sheet
from .totals import Total, TotalFinder, rounding_slack, rounding_unit

# Of more labels than this, only the first and last few are read.
_MAX_NAMES_READ, _EDGE = 5000, 3
# A row and a column that are both sums need only this many bits between them.
_BITS_OF_BOTH = 6


@dataclass
class Side:
    """The rows or the columns. `left_out` has the role of each that is no data."""

    noun: str
    labels: Sequence[Any]
    kept: Bools
    signed: Bools  # Those written with percent signs.
    left_out: dict[int, str] = field(default_factory=dict)
    suspect: Total | None = None
    _marks: dict[words.Names, Bools] = field(default_factory=dict)

    @property
    def places(self) -> Ints:
        return np.flatnonzero(self.kept)

    @cached_property
    def _names(self) -> dict[int, Any]:
        n = len(self.labels)
        if are_positions(self.labels):
            return {}
        if n <= _MAX_NAMES_READ:
            return dict(enumerate(self.labels))
        return {i: self.labels[i] for i in [*range(_EDGE), *range(n - _EDGE, n)]}

    def named(self, *known: words.Names) -> Bools:
        """For each that is kept."""
        for names in set(known) - self._marks.keys():
            self._marks[names] = np.zeros(len(self.kept), dtype=bool)
            self._marks[names][[i for i, label in self._names.items() if label in names]] = True
        return np.any([self._marks[names] for names in known], axis=0)[self.kept]

    def drop(self, marks: Bools) -> None:
        """At the user's word, which needs no report."""
        self.kept &= ~marks
        self.left_out = {place: role for place, role in self.left_out.items() if not marks[place]}

    def leave_out(self, among_kept: Any, role: str) -> None:
        places = self.places[among_kept]
        self.left_out |= dict.fromkeys(places.tolist(), role)
        self.kept[places] = False


class Margins:
    """`matrix` is finite. If its cells are `measurements`, only what is named a total is one."""

    def __init__(
        self, matrix: Any, rows: Side, columns: Side, *, measurements: bool, doubt: float = 0
    ) -> None:
        """A cell may be out by `doubt`, beyond its rounding."""
        self.matrix, self.rows, self.columns = matrix, rows, columns
        self.measurements = measurements
        self.unit = max(rounding_unit(matrix), doubt)
        self.is_percent = bool(rows.signed.any() or columns.signed.any())
        self.has_totals = False
        self.gaps: Bools | None = None  # The cells that are unknown.
        self.has_labels = not (are_positions(rows.labels) and are_positions(columns.labels))

    def _kept(self, side: Side) -> Floats:
        """What is left of the matrix, with a row for each of this side."""
        matrix = self.matrix
        if not (self.rows.kept.all() and self.columns.kept.all()):
            matrix = matrix[np.ix_(self.rows.kept, self.columns.kept)]
        return matrix if side is self.rows else matrix.T

    def _known(self, side: Side) -> Floats:
        """The same, less the columns in which an unknown cell would spoil a sum."""
        matrix = self._kept(side)
        if self.gaps is None:
            return matrix
        gaps = self.gaps[np.ix_(self.rows.kept, self.columns.kept)]
        whole = ~gaps.any(axis=0 if side is self.rows else 1)
        return matrix[:, whole] if whole.any() else matrix

    def find(self) -> None:
        """Totals of totals show only once the inner ones are gone, so this repeats."""
        sides = self.rows, self.columns
        with np.errstate(over="ignore", invalid="ignore"):
            if not self.measurements:
                for side in sides:
                    self._leave_out_shares(side)
                    self._leave_out_summaries(side)
            while self.rows.kept.any() and self.columns.kept.any():
                found = [self._leave_out_totals(side) for side in sides]
                if any(found) or self._leave_out_both():
                    self.has_totals = True
                elif not (
                    any(map(self._leave_out_bases, sides))
                    or any(map(self._leave_out_named_bases, sides))
                ):
                    return

    def _leave_out_shares(self, side: Side) -> None:
        """A crosstab may give each count's percentage beside it or below it."""
        shares = side.signed[side.kept] | side.named(words.PERCENT)
        possible = side.named(words.SHARE)
        if possible.any() and self._are_shares(self._kept(side)[possible]):
            shares |= possible
        counts = ~shares & ~side.named(words.BASE, words.TOTAL)
        if shares.any() and counts.sum() >= max(2, shares.sum() // 2):
            side.leave_out(shares, "percentage")
            self.is_percent = False

    def _are_shares(self, lines: Floats) -> bool:
        if lines.max() > 100:
            return False
        return has_fractions(lines) or any(
            np.abs(sums - 100).max() <= rounding_slack(lines.size / len(sums), 1)
            for sums in (lines.sum(axis=0), lines.sum(axis=1), lines.sum(axis=1) / 2)
        )

    def _leave_out_summaries(self, side: Side) -> None:
        """A mean has decimals, where a count of "Average" ratings has none."""
        named = side.named(words.SUMMARY)
        if named.any() and (~named).sum() >= 2:
            matrix = self._kept(side)
            if has_fractions(matrix[named]) and not has_fractions(matrix[~named]):
                side.leave_out(named, "statistic")

    def _leave_out_named_bases(self, side: Side) -> bool:
        """Where several answers are allowed, no sum shows a base, but no count is above it."""
        named = side.named(words.BASE)
        if self.measurements or not named.any() or (~named).sum() < 2:
            return False
        matrix = self._kept(side)
        bases = named & (matrix >= matrix[~named].max(axis=0)).all(axis=1)
        # N is also north, and an unknown nucleotide.
        if all(len(str(side.labels[i])) == 1 for i in side.places[:50].tolist()):
            return False
        side.leave_out(bases, "base")
        return bool(bases.any())

    def _leave_out_totals(self, side: Side) -> bool:
        named = side.named(words.HAS_TOTAL)
        if not are_positions(side.labels) and side.labels[side.places[-1]] == "":
            named[-1] = True
        finder = TotalFinder(self._known(side), named, self.unit)
        grand = finder.grand()
        # Results in an array go by position, so nothing leaves a table that has no labels.
        if (
            grand
            and grand.is_proved
            and self.has_labels
            and (named[grand.place] or not self.measurements)
        ):
            side.leave_out([grand.place], "total")
            side.suspect = None
            return True
        side.suspect = grand
        nested = finder.nested() if self.has_labels else []
        places = [total.place for total in nested if named[total.place] or not self.measurements]
        side.leave_out(places, "total")
        return bool(places)

    def _leave_out_both(self) -> bool:
        row, column = self.rows.suspect, self.columns.suspect
        if not (row and column and self.has_labels) or self.measurements:
            return False
        if row.bits + column.bits < _BITS_OF_BOTH:
            return False
        self.rows.leave_out([row.place], "total")
        self.columns.leave_out([column.place], "total")
        return True

    def _leave_out_bases(self, side: Side) -> bool:
        """Percentages sum to 100 once their bases, and any line of hundreds, are taken away."""
        if self.measurements or not self.has_labels or side.kept.sum() < 3:
            return False
        other = self.columns if side is self.rows else self.rows
        matrix = self._kept(side)
        known = side.named(words.BASE, words.TOTAL)
        if side.signed[side.kept].sum() >= 2 and self.is_percent:
            bases = ~side.signed[side.kept] | side.named(words.BASE)
        elif self._are_percentages(matrix.sum(axis=0), len(matrix)):
            bases = np.zeros(len(matrix), dtype=bool)
        else:
            found = self._bases_by_sums(matrix, known)
            if found is None:
                return False
            bases, self.is_percent = found, True
        side.leave_out(bases, "base")
        # The total of percentages is their average across the other side, not their sum.
        averages = other.named(words.TOTAL)
        if averages.any() and other.kept.sum() - averages.sum() >= 2:
            other.leave_out(averages, "total")
            return True
        return bool(bases.any())

    def _bases_by_sums(self, matrix: Floats, known: Bools) -> Bools | None:
        n, m = matrix.shape
        known = known | ((matrix[:, 0] == 100) & (matrix[:, -1] == 100))
        sums = matrix.sum(axis=0) - matrix[known].sum(axis=0)
        if known.any() and self._are_percentages(sums, n - known.sum()):
            return known
        for edge in (n - 1, 0):
            is_large = m >= 3 and not known[edge] and matrix[edge].min() >= 10
            if is_large and self._are_percentages(sums - matrix[edge], n - known.sum() - 1):
                return known | (np.arange(n) == edge)
        return None

    def _are_percentages(self, sums: Floats, n_parts: int) -> bool:
        if n_parts < 2 or len(sums) < 2:
            return False
        slack = rounding_slack(n_parts, min(self.unit, 1))
        share_slack = rounding_slack(n_parts, self.unit) if self.unit < 0.05 else 0
        are_shares = self.unit < 1 and np.abs(sums - 1).max() <= share_slack + 1e-6
        return bool(are_shares or np.abs(sums - 100).max() <= slack + 1e-4)

    def report(self, sheet: Sheet) -> None:
        for side in (self.rows, self.columns):
            self._report_left_out(side, sheet)
            self._report_kept(side, sheet)
        if self.is_percent and not self.measurements:
            sheet.remarks.append("percentages")
            warn(
                "these are percentages, not counts: each group weighs the same whatever its size, "
                "and tests that need counts do not apply"
            )

    def _report_left_out(self, side: Side, sheet: Sheet) -> None:
        for role in dict.fromkeys(side.left_out.values()):
            labels = [side.labels[i] for i in sorted(side.left_out) if side.left_out[i] == role]
            if len(labels) == 1:
                what = f"the {side.noun} {_shown(labels[0])} is a {role}, so it is"
            else:
                what = f"the {side.noun}s {format_labels(labels)} are {role}s, so they are"
            warn(f"{what} left out; see {sheet.advice('keep_totals')}")
            sheet.remarks.append(
                f"{side.noun}{'' if len(labels) == 1 else 's'} of {role}s left out"
            )

    def _report_kept(self, side: Side, sheet: Sheet) -> None:
        def advice(label: Any) -> str:
            if sheet.in_memory and not self.has_labels:
                return "If so, remove it"
            return (
                f"If so, give {sheet.advice('drop_rows' if side is self.rows else 'drop', [label])}"
            )

        if side.kept.sum() < 3:
            return
        named, suspect = side.places[side.named(words.TOTAL)], side.suspect
        odd = side.places[self._lone_fractions(side)]
        if len(named):
            label = side.labels[named[0]]
            warn(
                f"the {side.noun} {_shown(label)} is kept, as it is not the sum of the others. "
                f"Is it a total all the same? {advice(label)}"
            )
        elif len(odd):
            label = side.labels[odd[0]]
            warn(
                f"the {side.noun} {_shown(label)} is read as counts, although it alone has "
                f"fractions. Is it a measurement? {advice(label)}"
            )
        elif suspect and suspect.place == side.kept.sum() - 1:
            is_notable = suspect.is_exact and suspect.bits > 0 and self.has_labels
            if suspect.is_proved or is_notable:
                label = side.labels[side.places[-1]]
                warn(
                    f"the last {side.noun}, {_shown(label)}, is the sum of the others; is it "
                    f"a total? {advice(label)}"
                )

    def _lone_fractions(self, side: Side) -> Bools:
        """One or two lines that are mostly fractions, among several of whole numbers."""
        none = np.zeros(side.kept.sum(), dtype=bool)
        if self.measurements or self.matrix.dtype.kind != "f" or not self.has_labels:
            return none
        shares = (self._kept(side) % 1 > 0).mean(axis=1)
        odd = shares > 0.5
        return odd if odd.sum() <= 2 and (shares[~odd] == 0).sum() == (~odd).sum() >= 3 else none


def _shown(label: Any) -> str:
    return repr(label) if isinstance(label, str) else format_label(label)
