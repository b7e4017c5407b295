"""Decides what each column is for, and so which table a file or a frame holds.

A `Sheet` of columns and the user's `Request` go into `interpret`. Files come here through `_io`,
and data in memory through `memory`, so that both meet the same checks.
"""
