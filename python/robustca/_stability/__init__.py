"""How far a map can be trusted: `compare`, the permutation test and the bootstrap."""
