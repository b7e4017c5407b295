"""Canonical analysis: maps of the part of a table that predictors explain."""
