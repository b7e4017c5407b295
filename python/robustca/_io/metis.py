"""Recognises a graph in METIS's format, which could pass for an edge list."""

from .records import Records


def is_metis(records: Records) -> bool:
    """A line "n m", then each vertex's neighbours, with any weights that a third number flags."""
    head = records.row(0) if len(records) > 2 else []
    if not (2 <= len(head) <= 4 and all(cell.isdecimal() and len(cell) < 19 for cell in head)):
        return False
    n, m = map(int, head[:2])
    flags = head[2].zfill(3) if len(head) > 2 else "000"
    if len(flags) > 3 or set(flags) - {"0", "1"} or len(records) - 1 > n:
        return False
    has_sizes, has_weights, has_edge_weights = map(int, flags)
    n_leading = has_sizes + ((int(head[3]) if len(head) > 3 else 1) if has_weights else 0)
    step = 1 + has_edge_weights
    if len(records.codes) - len(head) != n * n_leading + 2 * m * step:
        return False
    # A vertex without neighbours has a blank line. Comments are lines too.
    is_full = len(records) - 1 == n
    vertices = range(1, n + 1) if is_full else (records.lines[1:] - records.lines[0]).tolist()
    pairs = {
        (str(vertex), neighbour)
        for k, vertex in enumerate(vertices, 1)
        for neighbour in records.row(k)[n_leading::step]
    }
    return len(pairs) == 2 * m and all(a != b and (b, a) in pairs for a, b in pairs)
