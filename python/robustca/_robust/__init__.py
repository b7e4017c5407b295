"""The map that withstands outlying rows, columns and cells together."""
