"""What the user has said about a table. Whatever is left at None is detected."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._base.options import check_choice, check_number
from .._tables.sampling import WEIGHT_TYPES

KINDS = ("counts", "categories", "edges", "adjacency", "points", "distances")
TABLES = ("counts", "categories")


@dataclass(frozen=True)
class Request:
    """Most fields are keywords of `read_table`. Columns go by name, or else by position."""

    kinds: Sequence[str]  # Those that will do.
    columns: Sequence[Any] | None = None
    index: Sequence[Any] | None = None  # Empty if no column labels the rows.
    drop: Sequence[Any] = ()
    drop_rows: Sequence[Any] = ()
    long: Sequence[Any] | None = None
    weights: Any = None  # False if no column holds frequencies or weights.
    weight_type: str | None = None
    missing_values: Sequence[Any] = ()
    suppressed: float | None = None
    split: Sequence[Any] = ()
    separator: str | None = None
    blank_is_zero: bool = False
    keep_missing: bool = False  # Missing and withheld counts become NaN.
    keep_totals: bool = False
    as_is: bool = False
    signed: bool = False  # A graph's weights may be negative.
    missing_is_level: bool = False
    group: Any = None  # A column that colours the rows, and is no part of the table.
    supplementary: Sequence[Any] = ()  # Columns that are read, but are no part of the table.
    variables: Sequence[Any] = ()  # Columns that are categories, whatever they look like.

    def __post_init__(self) -> None:
        for name in ("drop", "drop_rows", "missing_values", "split", "supplementary", "variables"):
            object.__setattr__(self, name, tuple(getattr(self, name) or ()))
        if self.long is not None and len(self.long) not in (2, 3):
            raise ValueError(
                f"a long table is given by its columns of rows, of columns and perhaps of counts, "
                f"not by {list(self.long)}"
            )
        if self.long is not None and self.columns is not None:
            raise ValueError("a long table names its own columns, so leave the list of columns out")
        if self.weights is True:
            raise TypeError("weights must name a column, or be False")
        if self.weight_type is not None:
            check_choice("weight_type", self.weight_type, WEIGHT_TYPES)
        if self.suppressed is not None:
            check_number("suppressed", self.suppressed, zero=True)
        if self.separator is not None and not (self.split and self.separator):
            raise ValueError("a separator must have a letter, and goes with columns to split")

    @property
    def keeps_margins(self) -> bool:
        return self.keep_totals or self.as_is

    @property
    def wants_measurements(self) -> bool:
        return self.hint in ("points", "mixed")

    @property
    def hint(self) -> str | None:
        """The kind that the command mostly expects, unless it takes counts among others."""
        kinds = [kind for kind in self.kinds if kind != "edges"] or self.kinds
        return kinds[0] if len(kinds) == 1 or "counts" not in kinds else None
