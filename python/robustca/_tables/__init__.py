"""Turns input in memory into one labelled table, and puts its labels back on results."""
