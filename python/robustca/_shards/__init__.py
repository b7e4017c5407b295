"""Runs a long search in pieces, on an executor and with a checkpoint."""
