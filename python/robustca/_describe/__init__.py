"""What other variables say about a map: their places on it, and what marks its axes and groups."""
