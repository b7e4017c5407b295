"""Dendrograms, and the tree of Weber splits."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Ints
from .._base.text import format_labels
from .._describe.view import expect, view_of
from .._splits.tree import WeberNode
from ..cluster import MapClusters
from ..cluster._hierarchy import Hierarchy
from ..cluster._numbering import by_first_object
from ._canvas import (
    BLACK,
    BLUE,
    GREY,
    N_COLOURS,
    SMALL_FONT,
    Axes,
    add_legend,
    add_lines,
    axes_for,
    group_style,
    list_size,
    name_lines,
    plain,
)
from ._fonts import in_any_script

_MAX_MERGES, _MAX_NAMED, _MAX_LEAVES, _MAX_DEPTH = 3000, 100, 40, 14


@in_any_script
def dendrogram(
    Z: ArrayLike,
    k: int | None = None,
    *,
    height: float | None = None,
    labels: Iterable[Hashable] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a hierarchy as a tree, and colour the clusters of a cut.

    Up to 100 objects are named. Only the 3,000 highest merges are drawn.

    Parameters
    ----------
    Z : array of shape (n − 1, 4), or MapClusters
        A hierarchy in SciPy's format, such as `robustca.cluster.linkage` returns. The result of
        `robustca.cluster.on_map` brings its own labels and its own cut.
    k : int, optional
        Cut into this many clusters.
    height : float, optional
        In place of k: cut at this height.
    labels : sequence of shape (n,), optional
        The objects' names; by default their positions.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> Z = rca.cluster.linkage([[0], [1], [10], [12]])
    >>> rca.plot.dendrogram(Z, 2, labels=["a", "b", "c", "d"]).get_title()
    'Cut into 2 clusters'
    """
    found = None
    if isinstance(Z, MapClusters):
        view = view_of(Z._model)
        active = np.flatnonzero(~view.is_passive).tolist()
        labels = [view.row_labels[i] for i in active] if labels is None else labels
        if height is None and k in (None, Z.k):
            k, found = Z.k, np.asarray(Z.labels)[active]
        Z = Z.linkage
    tree = Hierarchy(Z)
    n, names = tree.n, list(range(tree.n) if labels is None else labels)
    if len(names) != n:
        raise ValueError(f"there are {len(names):,} labels for {n:,} objects")
    is_cut = k is not None or height is not None
    below = tree.first_merges(k, height) if is_cut else np.arange(0)
    ax = axes_for(ax, list_size(n) if n <= _MAX_NAMED else (6.4, 6))
    starts, peaks = tree.starts(), tree.peaks()
    places, heights = starts.tolist(), np.append(np.zeros(n), tree.heights)
    for node, (a, b) in enumerate(tree.children.tolist(), n):
        places[node] = (places[a] + places[b]) / 2
    drawn = np.argsort(peaks, kind="stable")[-_MAX_MERGES:]
    a, b = tree.children[drawn].T
    x = np.column_stack([heights[a], tree.heights[drawn], tree.heights[drawn], heights[b]])
    brackets = np.stack([x, np.array(places)[np.column_stack([a, a, b, b])]], axis=2)

    branches = by_first_object(tree.roots(below), 2 * n)[0]
    branches = branches if found is None else _renumbered(branches, found)
    numbers = branches[n + drawn]
    colours = np.where(np.isin(drawn, below), [group_style(j)[0] for j in numbers], GREY)
    for colour in np.unique(colours):
        add_lines(ax, brackets[colours == colour], color=colour if is_cut else BLUE, linewidth=1.1)
    if is_cut and len(below) < n - 1:
        level = (peaks[below].max(initial=0) + np.delete(peaks, below).min()) / 2
        ax.axvline(level if height is None else height, color=BLACK, linestyle="--", linewidth=1)
        count = n - len(below)
        has_moved = found is not None and (branches[:n] != found).any()
        note = ", before consolidation" if has_moved else ""
        ax.set_title(f"Cut into {count:,} clusters{note}", fontsize=11)
        if count <= N_COLOURS:
            lines = [{"color": group_style(j)[0]} for j in range(count)]
            add_legend(ax, [(f"Cluster {j}", line) for j, line in enumerate(lines)])
    name_lines(ax, [names[i] for i in np.argsort(starts[:n])])
    if n > _MAX_NAMED:
        ax.set(yticks=[], ylabel=f"{n:,} objects")
    ax.set(xlabel="Height", xlim=(0, None))
    return ax


def _renumbered(branches: Ints, clusters: Ints) -> Ints:
    """Give each branch the number of the cluster with which it shares most rows, each number once.

    `branches` has a number for each node of the tree, of which the rows come first.
    """
    k = clusters.max() + 1
    shared = np.zeros((k, k))
    np.add.at(shared, (branches[: len(clusters)], clusters), 1)
    numbers = np.arange(branches.max() + 1)
    for _ in range(k):
        branch, cluster = np.unravel_index(shared.argmax(), shared.shape)
        numbers[branch] = cluster
        shared[branch], shared[:, cluster] = -1, -1
    return numbers[branches]


@in_any_script
def weber_tree(root: WeberNode, *, ax: Axes | None = None) -> Axes:
    """Draw a tree of splits with their losses; a star marks a tie.

    Parts beyond 40 leaves or 14 levels are summed up, by their size and first members.

    Parameters
    ----------
    root : WeberNode
        The result of `robustca.weber_tree`, or any node of it.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> root = rca.weber_tree([[9, 2, 1], [3, 8, 2], [1, 3, 7]])
    >>> len(rca.plot.weber_tree(root).get_yticks())
    3
    """
    expect(root, WeberNode, "the result of weber_tree")
    nodes = [(root, 0)]
    children: dict[int, tuple[int, int]] = {}
    for place, (node, depth) in enumerate(nodes):
        if node.children and len(children) + 1 < _MAX_LEAVES and depth < _MAX_DEPTH:
            children[place] = len(nodes), len(nodes) + 1
            nodes += [(child, depth + 1) for child in node.children]
    ax, last = axes_for(ax, list_size(1.4 * len(children), 7.4)), max(depth for _, depth in nodes)
    leaves: list[str] = []

    def draw(place: int) -> tuple[float, float]:
        node, depth = nodes[place]
        if place not in children:
            members = node.members
            named = format_labels(members[:2])
            leaves.append(f"{len(members):,}: {named}, …" if len(members) > 2 else named)
            return last, len(leaves) - 1
        (x, y), (other_x, other_y) = map(draw, children[place])
        ax.plot([x, depth, depth, other_x], [y, y, other_y, other_y], color=BLUE, linewidth=1.1)
        text = plain(f"{node.loss:.4g}*" if node.ties else f"{node.loss:.4g}")
        style = {"textcoords": "offset points", "fontsize": SMALL_FONT - 1, "va": "center"}
        ax.annotate(text, (depth, (y + other_y) / 2), (2, 0), **style)
        return depth, (y + other_y) / 2

    draw(0)
    ax.yaxis.tick_right()
    name_lines(ax, leaves)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    ax.set(xticks=[], xlim=(-0.1, last or 1))
    ties = any(nodes[place][0].ties for place in children)
    ax.set_title("Weber splits and their losses" + (" (* tied)" if ties else ""), fontsize=11)
    return ax
