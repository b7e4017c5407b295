"""Reads files: bytes, then records, then a sheet of columns, which `_roles` makes a table of."""

from .read import Reading, read_table

__all__ = ["Reading", "read_table"]
