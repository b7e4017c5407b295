"""The columns of a file or a frame, what the user has said of them, and the reading of their cells.

`_io` makes a `Sheet` of a file, and `_roles` decides which of its columns are the data.
"""
