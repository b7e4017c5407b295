"""Decides what each column is for, and so which table a file or a frame holds.

A `Sheet` of columns and the user's `Request` go into `interpret`. Files come here through `_io`,
and data in memory through `memory`.

What is declared is obeyed (`declared`). What the values prove is acted on, and reported (`proofs`,
`frequencies`, `margins`). A name or a shape alone changes nothing, and earns a warning (`doubts`).
"""
