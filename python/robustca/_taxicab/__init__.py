"""Maps whose axes come from a search over signs."""
