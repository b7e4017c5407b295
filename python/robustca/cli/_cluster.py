"""``robustca cluster``."""

import argparse
from dataclasses import replace
from typing import Any

from .. import cluster, plot
from .._classical.mds import classical_mds
from .._classical.moments import standardize
from .._describe.styles import Numbered
from .._show.measurements import hierarchy
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from ..cluster._kmeans import KMEANS_ALGORITHMS
from ..cluster._linkage import LINKAGES
from ..plot._maps import partition
from ._arguments import add_command, add_seed, given_options, running_options
from ._input import OBJECTS, add_input, read_input
from ._output import Output

# Silhouettes take quadratic time, and the map of distances cubic.
_MAX_SILHOUETTE, _MAX_SCALED = 50_000, 2000


def register(commands: Any) -> None:
    parser = add_command(commands, "cluster", "Cluster points or distances", _run)
    add_input(parser, OBJECTS)
    parser.add_argument("-k", "--k", type=int, metavar="K", help="the number of clusters")
    parser.add_argument(
        "--method",
        choices=("kmeans", "pam", *LINKAGES),
        help="default: kmeans, or pam where that needs it",
    )
    parser.add_argument(
        "--height", type=float, metavar="H", help="cut a hierarchy here, in place of -k"
    )
    parser.add_argument("--scale", action="store_true", help="standardise the columns")
    parser.add_argument("--metric", choices=("euclidean", "manhattan"), help="between points")
    parser.add_argument("--algorithm", choices=KMEANS_ALGORITHMS, help="of kmeans")
    parser.add_argument("--max-iter", type=int, metavar="N", help="of kmeans")
    parser.add_argument("--starts", dest="n_init", type=int, metavar="N", help="of kmeans or pam")
    parser.add_argument(
        "--silhouette",
        action=argparse.BooleanOptionalAction,
        help=f"default: up to {_MAX_SILHOUETTE:,} objects",
    )
    add_seed(parser)


def _method_and_metric(arguments: argparse.Namespace, kind: str) -> tuple[str, str]:
    metric = arguments.metric or "euclidean"
    if kind == "distances":
        if arguments.metric or arguments.scale:
            raise ValueError("--metric and --scale go with points, not distances")
        metric = "precomputed"
    method = arguments.method or ("kmeans" if metric == "euclidean" else "pam")
    if method == "kmeans" and metric != "euclidean":
        raise ValueError("kmeans needs points and the Euclidean metric; use --method pam")
    flags = {
        "algorithm": "--algorithm",
        "max_iter": "--max-iter",
        "n_init": "--starts",
        "height": "--height",
    }
    takes = {"kmeans": ("algorithm", "max_iter", "n_init"), "pam": ("n_init",)}.get(
        method, ("height",)
    )
    misplaced = [flags[name] for name in given_options(arguments, flags) if name not in takes]
    if misplaced:
        raise ValueError(f"{misplaced[0]} does not go with --method {method}")
    if method not in LINKAGES and arguments.k is None:
        raise ValueError(f"{method} needs the number of clusters, as -k")
    if arguments.k is not None and arguments.height is not None:
        raise ValueError("give -k or --height, not both")
    return method, metric


def _run(arguments: argparse.Namespace, output: Output) -> None:
    # Flags that do not suit points suit no distances either.
    _method_and_metric(arguments, arguments.kind or "points")
    table = read_input(arguments, output)
    method, metric = _method_and_metric(arguments, table.kind)
    X: Table = table
    if arguments.scale:
        X = with_labels(from_dense(standardize(table)), table._rows, table._columns)
        X = replace(X, row_weights=table.row_weights)
    running, n = running_options(arguments), table.shape[0]
    if method in LINKAGES:
        labels = _run_linkage(X, method, metric, arguments, output)
    else:
        options = given_options(arguments, ("algorithm", "max_iter", "n_init")) | running
        fit: Any = cluster.kmeans if method == "kmeans" else cluster.pam
        options |= {"metric": metric} if method == "pam" else {}
        found = fit(X, arguments.k, random_state=arguments.seed, **options)
        output.add(found)
        labels = found.labels
    if labels is None:
        return
    X = replace(X, row_weights=None)
    if metric != "precomputed":
        output.draw("map", partition, X, labels, "hull")
    elif n <= _MAX_SCALED and X.nnz:
        groups = Numbered("Cluster", labels)
        output.draw("map", lambda: plot.joint_map(classical_mds(X), groups=groups, outline="hull"))
    wanted = n <= _MAX_SILHOUETTE if arguments.silhouette is None else arguments.silhouette
    if wanted and labels.max() > 0:
        if table.row_weights is not None:
            output.warn("the silhouettes ignore the weights: each row counts once")
        widths = cluster.silhouette(X, labels, metric=metric, **running)
        output.add(widths, "silhouette")
        output.draw("silhouette", plot.silhouette, widths)


def _run_linkage(
    X: Table, method: str, metric: str, arguments: argparse.Namespace, output: Output
) -> Any:
    Z = cluster.linkage(X, method, metric=metric, **running_options(arguments))
    level = given_options(arguments, ("k", "height"))
    labels = cluster.cut(Z, **level) if level else None
    output.show(hierarchy(Z, X._rows, labels))
    output.fields |= {"linkage": Z, "labels": labels}
    output.draw("dendrogram", plot.dendrogram, Z, labels=X._rows, **level)
    return labels
