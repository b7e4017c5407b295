"""Progress, interruption, concurrency and the build."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import robustca as rca
from robustca import _core
from support import run_python

RANDOM = np.random.default_rng(9)
SQUARE = RANDOM.random((60, 60))
SIGNED = SQUARE[:45, :45] - 0.5
WIDE = np.kron(SQUARE, SQUARE[:4, :4])
NOISE = RANDOM.random((120, 120))
CLOUD = RANDOM.random((300_000, 4))
ALL_WORK = {"max_work": np.inf}
# Each of these would run for minutes or hours.
ENDLESS = {
    "max_sign_norm": partial(rca.kernels.max_sign_norm, SIGNED, method="exhaustive", **ALL_WORK),
    "branch_and_bound": partial(rca.kernels.max_sign_norm, NOISE - 0.5, **ALL_WORK),
    "TaxicabCA": lambda **options: rca.TaxicabCA(**ALL_WORK, **options).fit(NOISE),
    "bisect": partial(rca.graph.bisect, np.triu(NOISE, 1), **ALL_WORK),
    "allocation_table": partial(rca.allocation_table, SQUARE[:45, :20], **ALL_WORK),
    "weber_split": partial(rca.weber_split, WIDE, **ALL_WORK),
    "WeberCA": lambda **options: rca.WeberCA(n_init=10**6, **options).fit(WIDE),
    "TreeHomogeneity": lambda **options: rca.TreeHomogeneity(n_init=10**6, **options).fit(
        SQUARE > 0.5
    ),
    "euclidean_mst": lambda **options: rca.kernels.euclidean_mst(
        RANDOM.random((10**6, 2)), method="prim", **options
    ),
    "kmeans": partial(rca.cluster.kmeans, WIDE, 9, n_init=10**6),
    "pam": partial(rca.cluster.pam, CLOUD, 5),
    "silhouette": partial(rca.cluster.silhouette, CLOUD, CLOUD[:, 0] > 0.5),
    "linkage": partial(rca.cluster.linkage, CLOUD, "ward"),
    "tutte_layout": partial(
        rca.tutte_layout, SQUARE[:, :14], "circle", arrange=True, method="exhaustive", **ALL_WORK
    ),
}


class StopError(Exception):
    pass


@pytest.fixture
def ctrl_c_enabled():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_enabled")
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_call_that_has_released_the_gil(name, threads):
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[name](n_threads=threads)


@pytest.mark.parametrize("name", ENDLESS)
def test_an_error_in_the_callback_stops_the_call(name, threads):
    def stop(done, total):
        assert 0 <= done <= total
        raise StopError

    with pytest.raises(StopError):
        ENDLESS[name](n_threads=threads, progress=stop)


@pytest.mark.parametrize(
    "function",
    [
        rca.kernels.max_sign_norm,
        rca.kernels.geometric_median,
        partial(rca.kernels.geometric_medians, SQUARE[:25]),
        partial(rca.kernels.majorization_matrix, edges=[[0, 1]]),
        rca.kernels.euclidean_mst,
        lambda W, progress: rca.kernels.kruskal(W + W.T, progress=progress),
        lambda W, progress: rca.TreeHomogeneity(n_init=2, progress=progress).fit(W > 0.5),
        lambda W, progress: rca.TaxicabCA(progress=progress).fit(W),
        lambda W, progress: rca.MCA(progress=progress).fit(W > 0.5),
        partial(rca.cluster.kmeans, k=3),
        partial(rca.cluster.pam, k=3),
        partial(rca.cluster.linkage, method="average"),
        partial(rca.compare, methods=["ca", "taxicab"]),
        rca.allocation_table,
        rca.weber_split,
        rca.weber_tree,
        lambda W, progress: rca.WeberCA(progress=progress).fit(W),
        partial(rca.loss_path, powers=[2, 1.5]),
        partial(rca.tutte_layout, positions="circle"),
    ],
)
def test_progress_rises_to_its_total(function):
    calls = []
    function(SQUARE[:25, :25], progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1] > 0


def test_concurrent_calls():
    matrices = [np.outer(np.arange(1, 23), np.arange(k, k + 22)) for k in range(8)]
    with ThreadPoolExecutor(4) as pool:
        values = [found.value for found in pool.map(rca.kernels.max_sign_norm, matrices)]
    assert values == [matrix.sum() for matrix in matrices]


def test_a_call_after_fork():
    result = run_python("""
import os, numpy, robustca
call = lambda: robustca.kernels.max_sign_norm(numpy.ones((24, 24)), n_threads=2).value
call()
if os.fork() == 0:
    os._exit(int(call() != 576))
print(os.wait()[1])
""")
    assert result.stdout == "0\n"


def test_the_environment_forces_a_target(target):
    code = "import robustca; print(robustca.build_info()['target'])"
    assert run_python(code, ROBUSTCA_TARGET=target).stdout.strip() == target
    assert "ROBUSTCA_TARGET is 'mmx'" in run_python(code, ROBUSTCA_TARGET="mmx").stderr


def test_numpy_is_the_only_package_needed():
    result = run_python("""
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "pandas", "polars", "scipy", "sklearn", "tqdm"]))
import robustca.cli
path = str(robustca.datasets.path("guttman_bell"))
robustca.cli.main(["weber", path, "--table", "--progress"])
robustca.datasets.load("guttman_bell", as_frame=True)
""")
    assert "loss 2.5100" in result.stdout
    assert 'pip install "robustca[cli]"' in result.stderr
    assert 'as_frame=True needs pandas: pip install "robustca[io]"' in result.stderr


def test_the_core_refuses_a_malformed_sparse_matrix():
    table = np.array([0, 1, 2]), np.array([0, 5], dtype=np.int32), np.array([1, 1]), 2
    with pytest.raises(ValueError, match="column indices"):
        _core.weber_split(table, "exact", 1, 1e9, 1, 0, 1, None)
