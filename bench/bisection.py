"""Exact bisection and centroid axes against BiqBin, and the multilevel heuristic against METIS."""

import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx
import numpy as np
import pymetis
import scipy.sparse
import scipy.spatial
from numpy.testing import assert_equal
from numpy.typing import NDArray

import robustca as rca
from harness import SHARED, THREADS, Comparison, Rows, skipped, timed

bisect = partial(rca.graph.bisect, n_threads=THREADS)
N_VERTICES = 100_000


def random_graph(n: int, chance: float) -> NDArray[Any]:
    upper = np.triu(np.random.default_rng(1).random((n, n)) < chance, 1)
    return (upper | upper.T).astype(np.int64)


def outside_graph(name: str) -> NDArray[Any] | None:
    path = SHARED / "data" / "outside" / "graphs" / f"{name}.txt"
    return np.loadtxt(path).astype(np.int64) if path.exists() else None


def mirrored_table(rows: int, columns: int) -> NDArray[Any]:
    half = np.random.default_rng(1).integers(-9, 10, (rows // 2, columns))
    return np.vstack([half, -half])


def centroid(X: NDArray[Any], **options: Any) -> rca.CentroidPCA:
    return rca.CentroidPCA(1, n_threads=THREADS, **options).fit(X)


def biqbin(weights: NDArray[Any]) -> tuple[float, int]:
    """The time and the largest cut. BIQBIN names the program, and BIQBIN_PARAMS its settings."""
    edges = np.argwhere(np.triu(weights, 1))
    with tempfile.TemporaryDirectory() as directory:
        lines = np.c_[edges + 1, weights[tuple(edges.T)]]
        header = f"{len(weights)} {len(edges)}"
        np.savetxt(f"{directory}/graph", lines, fmt="%d", header=header, comments="")
        command = [os.environ["BIQBIN"], f"{directory}/graph", os.environ["BIQBIN_PARAMS"]]
        serial = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        run = partial(subprocess.check_output, command, text=True, env=serial)
        seconds, text = timed(run, repeat=False)
    return seconds, int(re.findall(r"Maximum value = (-?\d+)", text)[0])


def against_biqbin() -> Rows:
    if not {"BIQBIN", "BIQBIN_PARAMS"} <= os.environ.keys():
        yield "Skipped BiqBin: set BIQBIN and BIQBIN_PARAMS to its program and its settings."
        return
    graphs = {name: outside_graph(name) for name in ("football", "adjnoun")}
    graphs |= {f"G({n}, {p})": random_graph(n, p) for n, p in [(60, 0.5), (80, 0.5), (120, 0.05)]}
    times = {}
    for name, Y in graphs.items():
        if Y is None:
            yield skipped(name)
            continue
        seconds, halves = timed(partial(bisect, Y))
        # BiqBin is far slower on an odd number of vertices, and one more without edges is harmless.
        Y = np.pad(Y, (0, len(Y) % 2))
        # A vertex that leaves an even split gives up more pairs than it has edges to win.
        n, reward = len(Y), int(Y.sum(axis=1).max()) + 1
        theirs, largest = biqbin(reward - Y)
        assert_equal((halves.cut, halves.exact), (reward * (n * n // 4) - largest, True))
        times[f"Exact bisection, {name}"] = seconds, theirs
    for rows, columns in [(150, 80), (200, 100)]:
        X = mirrored_table(rows, columns)
        seconds, model = timed(partial(centroid, X))
        theirs, largest = biqbin(-X.T @ X)
        assert_equal(round(model.dispersions_[0] ** 2), (X.T @ X).sum() + 4 * largest)
        assert model.exact_.all()
        times[f"Exact centroid axis, {rows} × {columns}"] = seconds, theirs
    for work, (seconds, theirs) in times.items():
        yield Comparison(work, "BiqBin, one core", seconds, theirs, 1)
    seconds, theirs = np.sum(list(times.values()), axis=0)
    yield Comparison(f"Those {len(times)} together", "BiqBin, one core", seconds, theirs, 3)


def mesh() -> NDArray[Any]:
    corners = scipy.spatial.Delaunay(np.random.default_rng(0).random((N_VERTICES, 2))).simplices
    return np.c_[corners.ravel(), np.roll(corners, 1, axis=1).ravel()]


def social_graph() -> NDArray[Any]:
    return np.array(networkx.powerlaw_cluster_graph(N_VERTICES, 4, 0.5, seed=1).edges)


def against_metis() -> Rows:
    for name, edges in [("a mesh", mesh()), ("a social graph", social_graph())]:
        links = scipy.sparse.coo_array((np.ones(len(edges)), edges.T), (N_VERTICES,) * 2)
        Y = (links + links.T > 0).astype(np.int64).tocsr()
        seconds, halves = timed(partial(bisect, Y, method="multilevel"))
        lists = pymetis.CSRAdjacency(Y.indptr.astype(np.int64), Y.indices.astype(np.int64))
        # Its tightest balance, which lets the halves differ by a thousandth.
        options = pymetis.Options(ufactor=1)
        metis = partial(pymetis.part_graph, 2, lists, recursive=True, options=options)
        theirs, (cut, _) = timed(metis)
        assert halves.side.sum() == N_VERTICES // 2
        work = f"Multilevel bisection, {name} of 10⁵ vertices"
        yield Comparison(work, "METIS, one core", seconds, theirs, 1 / 3)
        yield Comparison(work, "METIS", halves.cut, cut, 1, unit="edges cut")


def largest_proved(sizes: range, is_proved: Callable[[int], bool]) -> str:
    """Grows a problem until one is not solved."""
    largest = "none"
    for size in sizes:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "not proved")
            seconds, proved = timed(partial(is_proved, size), repeat=False)
        if not proved:
            break
        largest = f"{size}, in {seconds:.0f} s"
    return largest


def compare() -> Rows:
    yield from against_biqbin()
    yield from against_metis()
    vertices = largest_proved(
        range(100, 500, 10), lambda n: bisect(random_graph(n, 0.5), time_limit=60).exact
    )
    yield f"The most vertices n of G(n, 0.5) whose bisection is proved in a minute: {vertices}."
    columns = largest_proved(
        range(120, 500, 10),
        lambda m: bool(centroid(mirrored_table(2 * m, m), time_limit=60).exact_[0]),
    )
    yield f"The most columns m of a 2m × m table whose centroid is proved in a minute: {columns}."
