"""Fits a map to a table that comes in parts: Dask's partitions, or the chunks of `partial_fit`."""
