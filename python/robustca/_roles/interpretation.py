"""What a sheet has been read as."""

from dataclasses import dataclass

from .._base.arrays import Ints
from .._tables.table import Table


@dataclass(frozen=True)
class Interpretation:
    """`rows` are the sheet's rows that the table has; for a long table, the first of each."""

    table: Table
    kind: str
    rows: Ints
    remarks: list[str]
