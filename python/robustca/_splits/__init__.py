"""Weber analysis on a line: the split, the tree and the allocation table."""
