"""Plain NumPy twins of the fast functions, written to be read. They suit small input only."""

from ._enumerate import allocation_table, max_sign_norm, weber_split, weber_tree

__all__ = ["allocation_table", "max_sign_norm", "weber_split", "weber_tree"]
