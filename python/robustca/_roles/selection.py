"""Gives each column its role, from what the user has said and then from the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.options import warn
from .._base.text import format_labels
from .._tables import vocabulary as words
from .cells import checked_amounts
from .column import Column
from .evidence import MAX_CODES, is_named_identifier, side_role
from .labels import row_labels
from .request import Request
from .sheet import Sheet

_ROLE_NAMES = {
    "identifier": "identifiers",
    "time": "times",
    "notes": "notes",
    "empty": "empty columns",
    "bookkeeping": "the survey's own records",
    "share": "percentages beside counts",
    "constant": "numbers that are the same in every row",
}


@dataclass
class Selection:
    """`columns` are the data. `aside` has the columns that were found to be something else."""

    sheet: Sheet
    request: Request
    columns: list[Column]
    labels: list[Column] | None  # None until they are chosen.
    taken: list[Column]  # Those that the user has given another purpose.
    aside: dict[Column, str] = field(default_factory=dict)
    weights: Column | None = None
    given_rows: Sequence[Any] | None = None  # Labels that no column holds.

    @property
    def names(self) -> list[Any]:
        return [column.name for column in self.columns]

    @property
    def rows(self) -> Sequence[Any]:
        if self.given_rows is not None:
            return self.given_rows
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
        used = {*self.columns, *self.taken, *(self.labels or ()), *self.aside}
        return [column for column in self.sheet.columns if column not in used]

    def amounts(self, kind: str, keep_missing: bool = False) -> Any:
        """How much each row counts."""
        if self.weights is None:
            return np.ones(len(self.sheet), dtype=np.int64)
        return checked_amounts(
            self.sheet,
            self.weights,
            kind,
            suppressed=self.request.suppressed,
            blank_is_zero=self.request.blank_is_zero,
            keep_missing=keep_missing,
        )

    def set_aside(self, columns: Sequence[Column], role: str) -> None:
        self.aside |= dict.fromkeys(columns, role)
        self.columns = [column for column in self.columns if column not in self.aside]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.sheet.columns if self.aside.get(column) in roles]

    def describe_labels(self) -> str:
        if not self.labels:
            return "no row labels"
        names = [repr(column.name) for column in self.labels if column.name != ""]
        unnamed = "the first column" if len(self.labels) == 1 else "the first columns"
        return f"rows labelled by {' and '.join(names) or unnamed}"

    def report(self) -> None:
        """Name what is left out, unless the user has listed the columns to use."""
        if self.is_explicit:
            return
        advice = "read_table(data, columns=...)" if self.sheet.in_memory else "--columns"
        for role in dict.fromkeys(self.aside.values()):
            unused = [c for c in self.having(role) if c not in (self.labels or ())]
            names = format_labels([column.name for column in unused if column.name != ""])
            if names and role == "text":
                warn(f"the text in {names} is left out; {advice} picks columns")
            elif names and role == "empty":
                warn(f"empty columns are left out: {names}")
            elif names:
                warn(f"{_ROLE_NAMES[role]} are left out: {names}; {advice} picks columns")


def select(sheet: Sheet, request: Request, taken: Sequence[Column] = ()) -> Selection:
    """Sets aside the columns that are no data in a table of any kind."""
    taken = [*taken, *map(sheet.find, [*request.drop, *request.supplementary])]
    labels = sheet.index if request.index is None else sheet.find_all(request.index)
    unavailable = {*taken, *(labels or ())}
    if request.columns is None:
        columns = [column for column in sheet.columns if column not in unavailable]
    else:
        picked = dict.fromkeys(map(sheet.find, request.columns))
        columns = [column for column in picked if column not in taken]
    chosen = Selection(sheet, request, columns, labels, taken)
    _take_square_labels(chosen)
    kept = {*request.variables, *request.split}
    for column in chosen.unpicked if chosen.is_explicit else chosen.columns:
        role = None if column.name in kept else _role(chosen, column)
        if role:
            chosen.aside[column] = role
    chosen.columns = [column for column in chosen.columns if column not in chosen.aside]
    if not chosen.is_explicit:
        _set_bookkeeping_aside(chosen)
    if not chosen.columns:
        _take_back(chosen)
    return chosen


def _role(chosen: Selection, column: Column) -> str | None:
    sheet = chosen.sheet
    # A triangle of a square table has an empty column.
    may_be_triangle = len(sheet.columns) - len(sheet) in (0, 1)
    if column.is_empty:
        return None if may_be_triangle or sheet.in_memory else "empty"
    if not sheet.has_header and sheet.in_memory:
        return None
    role = side_role(sheet, column, chosen.request.hint)
    # Once the labels are given, the first column's place says nothing more.
    is_by_place = role == "identifier" and column is sheet.columns[0]
    if is_by_place and chosen.labels is not None and column.name not in words.IDENTIFIER:
        return None
    is_told_to_keep = chosen.request.index is not None and not chosen.request.index
    return None if role == "identifier" and is_told_to_keep else role


def _take_square_labels(chosen: Selection) -> None:
    """A square table has a column for each row, so any one more is its labels."""
    first, *others = chosen.sheet.columns
    n = len(chosen.sheet)
    is_square_kind = chosen.request.hint in ("adjacency", "distances")
    if (
        is_square_kind
        and chosen.labels is None
        and not chosen.is_explicit
        and len(others) in (n, n - 1)
    ):
        has_labels = (len(others) == n or not first.is_numeric) and first in chosen.columns
        chosen.labels = [first] if has_labels else []
        chosen.columns = chosen.columns[len(chosen.labels) :]


def _set_bookkeeping_aside(chosen: Selection) -> None:
    """Only in what is plainly a survey platform's export, since "status" may be a question."""
    if not chosen.having("time") or all(column.is_numeric for column in chosen.columns):
        return
    named = [column for column in chosen.columns if column.name in words.BOOKKEEPING]
    constant = [c for c in chosen.columns if is_named_identifier(c) and c.n_levels <= MAX_CODES]
    chosen.set_aside(constant + (named if len(named) >= 3 else []), "bookkeeping")


def _take_back(chosen: Selection) -> None:
    """If every column looks like labels or notes, all but the first are the data after all."""
    spare = chosen.having("identifier", "time", "notes")
    chosen.columns = spare[1:] if len(spare) > 1 and chosen.labels is None else spare
    for column in chosen.columns:
        del chosen.aside[column]
    if not chosen.columns:
        raise ValueError(f"{chosen.sheet.source} has no columns of data")


def choose_labels(chosen: Selection) -> None:
    """For a table whose rows are objects: one identifier, if there is one."""
    if chosen.labels is not None:
        return
    sheet = chosen.sheet
    found = [] if sheet.in_memory else chosen.having("identifier") or chosen.having("time")
    texts = [column for column in sheet.columns if not column.is_numeric]
    if not (found or sheet.in_memory) and (len(texts) == 1 or len(sheet) >= 5):
        spare = [c for c in texts if c not in chosen.columns or not chosen.is_explicit]
        request = chosen.request
        kept = {*request.variables, *request.split, *request.drop, *request.supplementary}
        found = [c for c in spare if c.is_distinct and not c.is_declared and c.name not in kept]
    chosen.labels = found[:1] if found[:1] != chosen.columns else []
    chosen.columns = [column for column in chosen.columns if column not in chosen.labels]
    warn_of_numbers_as_labels(chosen, chosen.labels, "categories")


def warn_of_numbers_as_labels(chosen: Selection, labels: list[Column], kind: str) -> None:
    """Unless a name marks them. Counts and codes seldom number the rows, but a dose may."""
    sheet = chosen.sheet
    if chosen.is_explicit:
        return
    for column in filter(lambda column: column.is_numeric, labels):
        is_measured = kind == "points" or chosen.request.hint == "mixed"
        is_numbering = len(sheet) > 3 and (np.diff(sheet.numbers(column)) == 1).all()
        is_named = column.name in words.IDENTIFIER or (is_measured and column.name in words.LABEL)
        is_plain = is_named or (not is_measured and (is_numbering or kind == "categories"))
        if sheet.in_memory or not is_plain:
            warn(
                f"the numbers in {column.name!r} are read as row labels; if they are "
                f"{'counts' if kind == 'counts' else 'data'}, give {sheet.advice('index', False)}"
            )
