"""The tables of Weber splits and of graphs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.text import format_labels, format_number
from .._classical.ca import CA
from .._splits.allocation import AllocationTable
from .._splits.split import WeberSplit
from .._splits.tree import WeberNode
from .._tables.result_labels import column_labels_of, row_labels_of
from ..graph import Bisection, GraphMap, MaxCut
from .blocks import Block, Column, Drawing, Grid, coordinates, labels
from .maps import dispersions, eigenvalues, side_labels

_MAX_LISTED = 30


def allocation(table: AllocationTable) -> Iterator[Block]:
    sides = [f"{size}:{table.n_objects - size}" for size in table.sizes]
    numbers = map(Column, ("Min", "Q1", "Median", "Q3", "Max"), table.fivenum.T)
    yield Grid(
        "allocation",
        [labels("Allocation", sides), Column("Subsets", table.counts), *numbers],
        whole=True,
    )


def split(found: WeberSplit, ties: bool = False) -> Iterator[Block]:
    size, names = len(found.members), column_labels_of(found, found.y)
    title = "Optimum (exact)" if found.exact else "Best found (heuristic, not proved optimal)"
    if not found.exact and found.lower_bound:
        title = f"Best found (not proved optimal; none is below {format_number(found.lower_bound)})"
    joined = [names[j] for j in np.flatnonzero(found.column_side).tolist()]
    lines = [
        f"{title}: loss {format_number(found.loss)} at {size}:{len(found.side) - size}",
        f"Apart: {format_labels(found.members, _MAX_LISTED)}",
        f"Columns with them: {format_labels(joined, _MAX_LISTED) or 'none'}",
    ]
    if found.ties:
        count = f"{'' if found.ties_complete else 'At least '}{len(found.ties)} splits tie"
        lines.append(count + (":" if ties else " (--ties, or the field ties, lists them)."))
        lines += [f"  {format_labels(members, _MAX_LISTED)}" for members in found.ties if ties]
    yield "\n".join(lines)
    for side, apart, places in [
        ("row", found.side, found.x),
        ("column", found.column_side, found.y),
    ]:
        columns = [side_labels(found, side, places), *coordinates(np.asarray(places)[:, None])]
        yield Grid(f"{side}s", [*columns, Column("Apart", np.where(apart, "yes", "no"))], True)


def tree(root: WeberNode) -> Iterator[Block]:
    yield Drawing(root)
    nodes = list(root.walk())
    parents = {child._number: k + 1 for k, node in enumerate(nodes) for child in node.children}
    columns = [
        labels("Node", range(1, len(nodes) + 1)),
        labels("Parent", [parents.get(node._number, "") for node in nodes]),
        Column("Size", [node._record.stop - node._record.start for node in nodes]),
        Column("Loss", [np.nan if node.loss is None else node.loss for node in nodes]),
        labels("Leaf", ["" if node.children else _all(node.members) for node in nodes]),
    ]
    yield Grid("tree", columns, detail=True)


def _all(members: Any) -> str:
    return format_labels(members, len(members))


def graph_map(found: GraphMap) -> Iterator[Block]:
    yield eigenvalues(found.model) if isinstance(found.model, CA) else dispersions(found.model)
    vertices = [labels("Vertex", found.vertices), *coordinates(found.vertex_coordinates)]
    yield Grid("vertices", [*vertices, Column("Group", found.vertex_groups + 1, str)])
    yield f"Distinct edge points in the first plane: {found.edge_clusters.max() + 1:,}"
    ends = map(labels, ("From", "To"), zip(*found.edges, strict=True))
    clusters = Column("Cluster", found.edge_clusters + 1, str)
    yield Grid("edges", [*ends, *coordinates(found.edge_coordinates), clusters], detail=True)


def bisection(halves: Bisection, method: str = "heuristic", every: bool = False) -> Iterator[Block]:
    standing = "exact" if halves.exact else f"{method}, not proved optimal"
    if not halves.exact and halves.lower_bound:
        standing = f"the best found; none cuts less than {halves.lower_bound:,.10g}"
    elif not halves.exact and method in ("auto", "exact"):
        standing = "the best found, not proved optimal"
    measures = {
        "Ratio cut": halves.ratio_cut,
        "normalised cut": halves.normalized_cut,
        "Cheeger value": halves.cheeger,
        "Fiedler value": halves.fiedler_value,
    }
    members = _all(halves.members) if every else format_labels(halves.members, _MAX_LISTED)
    yield (f"Bisection ({standing}): cut {halves.cut:,.10g}\nOne half: {members}\n") + ", ".join(
        f"{name} {format_number(x)}" for name, x in measures.items() if x is not None
    )
    vertices = labels("Vertex", row_labels_of(halves, halves.side))
    columns = [vertices, Column("Half", np.where(halves.side, 1, 2))]
    if halves.fiedler_vector is not None:
        columns.append(Column("Fiedler vector", np.asarray(halves.fiedler_vector)))
    yield Grid("halves", columns, detail=True)


def max_cut(found: MaxCut, every: bool = False) -> Iterator[Block]:
    standing = f"the best found; none cuts more than {found.upper_bound:,.15g}"
    members = _all(found.members) if every else format_labels(found.members, _MAX_LISTED)
    yield (
        f"Maximum cut ({'exact' if found.exact else standing}): cut {found.cut:,.15g}\n"
        f"One side, {len(found.members):,} of {len(found.side):,} vertices: {members}"
    )
    vertices = labels("Vertex", row_labels_of(found, found.side))
    yield Grid("sides", [vertices, Column("Side", np.where(found.side, 1, 2))], detail=True)
