"""Gives each column its role: data, row labels, or neither."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.options import warn
from .._base.text import format_labels
from .._sheets.cells import checked_amounts
from .._sheets.column import Column
from .._sheets.labels import row_labels, wanted_rows
from .._sheets.numerals import is_numeral
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables import vocabulary as words
from . import proofs

_LEFT_OUT = {
    "identifier": "identifiers are left out: {}",
    "time": "times are left out: {}",
    "notes": "notes are left out: {}",
    "text": "the text in {} is left out",
    "empty": "empty columns are left out: {}",
    "bookkeeping": "the survey's own records are left out: {}",
    "share": "percentages beside counts are left out: {}",
    "constant": "columns that are the same in every row are left out: {}",
}
# A number with a publisher's flag or a unit after it.
_FLAGGED = re.compile(r"[+-]?\d[\d.,]*( [^\W\d]{1,3}| ?\*+| ?[\[(]\w[\])])")


@dataclass
class Selection:
    """`columns` are the data. `aside` has the columns that were found to be something else."""

    sheet: Sheet
    request: Request
    columns: list[Column]
    labels: list[Column] | None = None  # None until they are chosen.
    taken: list[Column] = field(default_factory=list)  # The user has given these another purpose.
    aside: dict[Column, str] = field(default_factory=dict)
    weights: Column | None = None
    weight_type: str | None = None

    @property
    def names(self) -> list[Any]:
        return [column.name for column in self.columns]

    @property
    def rows(self) -> Sequence[Any]:
        return row_labels(self.sheet, self.labels or [])

    @property
    def has_labels(self) -> bool:
        return bool(self.labels) or self.sheet.has_index

    @property
    def is_explicit(self) -> bool:
        return self.request.columns is not None

    @property
    def unpicked(self) -> list[Column]:
        """The columns that the user's own list has passed over."""
        used = {*self.columns, *self.taken, *(self.labels or ()), *self.aside, self.weights}
        return [column for column in self.sheet.columns if column not in used]

    def amounts(self, kind: str, *, keep_missing: bool = False) -> Any:
        """How much each row counts."""
        if self.weights is None:
            return np.ones(len(self.sheet), dtype=np.int64)
        request = replace(self.request, keep_missing=keep_missing)
        return checked_amounts(self.sheet, self.weights, kind, request)

    def set_aside(self, columns: Sequence[Column], role: str) -> None:
        """Those that the user has named stay."""
        named = {*self.request.variables, *self.request.split}
        picked = set(self.columns if self.is_explicit else ())
        self.aside |= {c: role for c in columns if c.name not in named and c not in picked}
        self.columns = [column for column in self.columns if column not in self.aside]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.sheet.columns if self.aside.get(column) in roles]

    def label_with(self, labels: list[Column]) -> None:
        """Ends the choice of columns, and names what is left out."""
        sheet, self.labels = self.sheet, labels
        for column in labels:
            is_plain = column.name in words.IDENTIFIER and not sheet.in_memory
            if column.is_numeric and column in self.aside and not (is_plain or self.is_explicit):
                warn(
                    f"the numbers in {column.name!r} are read as row labels; if they are data, "
                    f"give {sheet.advice('index', False)}"
                )
        self.aside = {column: role for column, role in self.aside.items() if column not in labels}
        if self.is_explicit:
            return
        if self.request.as_is:
            self.columns, self.aside = [*self.columns, *self.aside], {}
            self.columns.sort(key=sheet.columns.index)
        self.columns = [column for column in self.columns if column not in labels]
        picks = "read_table(data, columns=...)" if sheet.in_memory else "--columns"
        advice = f"{picks} picks columns"
        if sheet.in_memory and self.request.hint == "mixed":
            advice = "categorical= keeps one as a variable"
        for role in dict.fromkeys(self.aside.values()):
            names = format_labels([c.name for c in self.having(role) if c.name != ""])
            if names:
                warn(f"{_LEFT_OUT[role].format(names)}; {advice}")

    def describe_labels(self) -> str:
        if not self.labels:
            return "no row labels"
        names = [repr(column.name) for column in self.labels if column.name != ""]
        unnamed = "the first column" if len(self.labels) == 1 else "the first columns"
        return f"rows labelled by {' and '.join(names) or unnamed}"

    def wanted_rows(self) -> Ints:
        return np.flatnonzero(wanted_rows(self.rows, self.request.drop_rows, self.sheet.source))

    def take(self, rows: Ints) -> "Selection":
        """The selection on those rows alone."""
        if len(rows) == len(self.sheet):
            return self
        part = self.sheet.take(rows)
        taken = dict(zip(self.sheet.columns, part.columns, strict=True))
        return Selection(
            part,
            replace(self.request, drop_rows=()),
            columns=[taken[column] for column in self.columns],
            labels=[taken[column] for column in self.labels or ()],
            taken=[taken[column] for column in (*self.taken, *self.aside)],
            weights=self.weights and taken[self.weights],
            weight_type=self.weight_type,
        )


def given_weights(sheet: Sheet, request: Request) -> Column | None:
    if request.weights is None:
        return None if request.hint in ("adjacency", "distances") else sheet.weights
    return None if request.weights is False else sheet.find(request.weights)


def select(sheet: Sheet, request: Request, taken: Sequence[Column] = ()) -> Selection:
    """Sets aside the columns that are no data in a table of any kind."""
    weights = given_weights(sheet, request)
    group = [] if request.group is None else [request.group]
    taken = [*taken, *map(sheet.find, [*group, *request.drop, *request.supplementary])]
    labels = sheet.index if request.index is None else sheet.find_all(request.index)
    if request.columns is None:
        offered = [column for column in sheet.columns if column not in (labels or ())]
    else:
        offered = list(dict.fromkeys(map(sheet.find, request.columns)))
    columns = [column for column in offered if column not in taken and column is not weights]
    chosen = Selection(sheet, request, columns, labels, taken, weights=weights)
    _take_square_labels(chosen)
    # A triangle of a square table has an empty column.
    may_be_empty = sheet.in_memory or len(sheet.columns) - len(sheet) in (0, 1)
    for column in chosen.unpicked if chosen.is_explicit else chosen.columns:
        if column.is_empty:
            role = None if may_be_empty else "empty"
        else:
            role = proofs.side_role(sheet, column, request)
        if role and not (role == "identifier" and request.index == []):
            chosen.set_aside([column], role)
    chosen.set_aside(proofs.records_of_a_survey(sheet, chosen.columns), "bookkeeping")
    if not chosen.columns:
        _take_back(chosen)
    return chosen


def _take_square_labels(chosen: Selection) -> None:
    """A square table has a column for each row, so any one more is its labels."""
    first, *others = chosen.sheet.columns
    n = len(chosen.sheet)
    is_open = chosen.labels is None and not chosen.is_explicit
    if chosen.request.hint in ("adjacency", "distances") and is_open and len(others) in (n, n - 1):
        has_labels = (len(others) == n or not first.is_numeric) and first in chosen.columns
        chosen.labels = [first] if has_labels else []
        chosen.columns = chosen.columns[len(chosen.labels) :]


def _take_back(chosen: Selection) -> None:
    """If every column looks like labels or notes, they are the data after all."""
    spare = chosen.having("identifier", "time", "notes")
    needs_labels = len(spare) > 1 and chosen.labels is None and not chosen.sheet.is_typed
    chosen.columns = spare[1:] if needs_labels else spare
    for column in chosen.columns:
        del chosen.aside[column]
    if not chosen.columns:
        raise ValueError(f"{chosen.sheet.source} has no columns of data")


def label_objects(chosen: Selection) -> None:
    """For a table whose rows are objects: one identifier, if there is one."""
    sheet = chosen.sheet
    if chosen.labels is not None or sheet.in_memory:
        chosen.label_with(chosen.labels or [])
        return
    texts = [column for column in sheet.columns if not column.is_numeric]
    if not (sheet.is_typed or chosen.having("identifier")) and (len(texts) == 1 or len(sheet) >= 5):
        spare = [c for c in texts if c.is_distinct and c not in (*chosen.taken, *chosen.aside)]
        chosen.set_aside(spare[:1] if spare != chosen.columns else [], "identifier")
    chosen.label_with((chosen.having("identifier") or chosen.having("time"))[:1])


def label_numbers(chosen: Selection, kind: str) -> None:
    """For counts or measurements: the text labels the rows, as far as that is needed."""
    sheet = chosen.sheet
    text = [c for c in chosen.columns if not (c.is_numeric or (kind == "counts" and c.is_logical))]
    if len(text) < len(chosen.columns) and len(sheet) > 1:
        chosen.set_aside(text, "text")
    # A flag after its numbers does not make a column text. Its first cell will be refused.
    for column in chosen.having("identifier", "notes", "text"):
        if _has_flagged_numbers(chosen, column):
            del chosen.aside[column]
            chosen.columns.append(column)
    if kind == "counts":
        chosen.set_aside(proofs.constants_among_counts(sheet, chosen.columns), "constant")
        if chosen.request.index is None:
            chosen.set_aside(proofs.years_among_counts(sheet, chosen.columns), "time")
    if chosen.labels is not None or sheet.has_index:
        chosen.label_with(chosen.labels or [])
    else:
        chosen.label_with(_labels_of_numbers(chosen, kind))


def _has_flagged_numbers(chosen: Selection, column: Column) -> bool:
    """Before the data, such a column may be labels, as "10 mg" is, unless a year heads it."""
    places = chosen.sheet.columns
    if not column.is_written or column.is_quoted or column is places[0]:
        return False
    if places.index(column) < places.index(chosen.columns[0]) and not is_numeral(column.name):
        return False
    others = [cell for cell in column.sample if not is_numeral(cell)]
    return bool(others) and all(map(_FLAGGED.fullmatch, others))


def _labels_of_numbers(chosen: Selection, kind: str) -> list[Column]:
    sheet, group = chosen.sheet, chosen.request.group
    spare = [*chosen.unpicked, *(column for column in chosen.taken if column.name == group)]
    candidates = {*chosen.having("identifier", "time", "text")}
    candidates |= {column for column in spare if not column.is_numeric}
    naming = [column for column in sheet.columns if column in candidates]
    # A column that merely numbers the rows gives way to one that names them.
    numbering = [c for c in naming[:1] if c.name in ("", "Unnamed: 0", "index") and c.is_numeric]
    naming = naming[len(numbering) :]
    distinct = [c for c in naming if c.is_distinct or len(sheet) == 1]
    first_datum = min(map(sheet.columns.index, chosen.columns))
    leading = [column for column in naming if sheet.columns.index(column) < first_datum]
    if distinct or (len(leading) > 1 and kind == "counts"):
        return distinct[:1] or leading
    unused = [column for column in leading if column not in chosen.taken]
    if numbering or not unused:
        return numbering
    first = unused[0]
    if not (chosen.is_explicit or first.name == "" or first.is_numeric or first.never_repeats):
        advice = ("kind", "categories") if kind == "counts" else ("index", False)
        warn(
            f"{first.name!r} is read as row labels, but repeats; if it is a variable, give "
            f"{sheet.advice(*advice)}"
        )
    return [first]
