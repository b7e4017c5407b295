"""Reads files: bytes, then records, then a sheet of columns, then a table of some kind."""

from .read import Reading, read_table

__all__ = ["Reading", "read_table"]
