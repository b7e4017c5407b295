"""Progress, interruption, concurrency and the build."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_equal

import robustca as rca
from support import ROOT, hard_split, run_python
from workload import CALLS, run

RANDOM = np.random.default_rng(9)
SQUARE = RANDOM.random((60, 60))
SIGNED = SQUARE[:45, :45] - 0.5
WIDE = np.kron(SQUARE, SQUARE[:4, :4])
RING = hard_split(400, reach=10)
NOISE = RANDOM.random((120, 120))
CLOUD = RANDOM.random((300_000, 4))
ALL_WORK = {"max_work": np.inf}
# Each of these would run for minutes or hours.
ENDLESS = {
    "max_sign_norm": partial(rca.kernels.max_sign_norm, SIGNED, method="exhaustive", **ALL_WORK),
    "branch_and_bound": partial(rca.kernels.max_sign_norm, NOISE - 0.5, **ALL_WORK),
    "TaxicabCA": lambda **options: rca.TaxicabCA(**ALL_WORK, **options).fit(NOISE),
    "bisect": partial(rca.graph.bisect, np.triu(NOISE, 1), **ALL_WORK),
    "multilevel": partial(rca.graph.bisect, np.triu(NOISE, 1), method="multilevel", n_init=10**7),
    "CentroidPCA": lambda **options: rca.CentroidPCA(**ALL_WORK, **options).fit(
        np.random.default_rng(0).normal(size=(400, 190))
    ),
    "allocation_table": partial(rca.allocation_table, SQUARE[:45, :20], **ALL_WORK),
    "weber_split": partial(rca.weber_split, RING, **ALL_WORK),
    "max_sign_norms": partial(rca.kernels.max_sign_norms, [SIGNED] * 2, **ALL_WORK),
    "weber_splits": partial(rca.weber_splits, [RING] * 3, **ALL_WORK),
    "taxicab_maps": partial(rca.taxicab_maps, [SQUARE[:45, :45]], **ALL_WORK),
    "permutation_test": partial(
        rca.permutation_test, SQUARE[:20, :20] > 0.5, n_permutations=10**9, **ALL_WORK
    ),
    "WeberCA": lambda **options: rca.WeberCA(n_init=10**6, **options).fit(WIDE),
    "repulsion": lambda **options: rca.WeberCA(constraint="repulsion", n_init=999, **options).fit(
        WIDE
    ),
    "influence": partial(rca.influence, WIDE, method="power", max_refits=999),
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
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[name](n_threads=threads)


@pytest.mark.usefixtures("ctrl_c_enabled")
@pytest.mark.parametrize("name", ["max_sign_norm", "allocation_table", "weber_split"])
def test_ctrl_c_stops_the_shards_of_a_checkpointed_call(name, threads, tmp_path):
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[name](n_threads=threads, checkpoint=tmp_path / "run.json")
    assert os.listdir(tmp_path) == ["run.json"]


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
        lambda W, progress: rca.weber_splits([W] * 9, progress=progress),
        lambda W, progress: rca.bootstrap(W > 0.5, method="ca", progress=progress),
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


@pytest.mark.threaded
def test_concurrent_calls():
    names = [name for name in CALLS for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert_equal(list(pool.map(run, names)), [run(name, n_threads=1) for name in names])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Python for Windows has no fork")
def test_calls_after_a_fork_in_the_middle_of_a_call():
    code = """
import os, sys, threading, numpy, robustca
sys.path.insert(0, sys.argv[1])
from workload import CALLS, run
expected = list(map(run, CALLS))
ones, started = numpy.ones((44, 44)), threading.Event()
options = {"method": "exhaustive", "n_threads": 2, "progress": lambda *_: started.set()}
search = robustca.kernels.max_sign_norm
threading.Thread(target=search, args=[ones], kwargs=options, daemon=True).start()
started.wait()
if os.fork() == 0:
    numpy.testing.assert_equal(list(map(run, CALLS)), expected)
    print(search(ones[:24, :24], n_threads=2).value)
    sys.exit()
print(os.wait()[1])
"""
    result = run_python(code, ROOT / "tests")
    assert (result.stdout, result.returncode) == ("576.0\n0\n", 0), result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs glibc's setting for new threads")
def test_kernels_do_not_depend_on_the_default_stack_of_a_thread():
    """That of macOS is too small for the deepest searches."""
    result = run_python("""
import ctypes, os, numpy, robustca
libc, attributes = ctypes.CDLL(None), ctypes.create_string_buffer(128)
libc.pthread_attr_init(attributes)
libc.pthread_attr_setstacksize(attributes, ctypes.c_size_t(os.sysconf("SC_THREAD_STACK_MIN")))
assert libc.pthread_setattr_default_np(attributes) == 0
stack = numpy.random.default_rng(0).random((50_000, 20, 6))
print(robustca.kernels.geometric_medians(stack, n_threads=2).converged.all())
""")
    assert (result.returncode, result.stdout) == (0, "True\n"), result.stderr


def test_python_exits_cleanly_while_daemon_threads_are_in_kernels():
    result = run_python("""
import threading, time, numpy, robustca
def search(n):
    while True:
        robustca.kernels.max_sign_norm(numpy.ones((n, n)), method="exhaustive", n_threads=2)
for n in (20, 44):
    threading.Thread(target=search, args=[n], daemon=True).start()
class SlowExit:
    def __del__(self, lock=threading.Lock()):
        lock.acquire()
        lock.acquire(timeout=0.3)  # Windows cannot sleep this late.
time.kept = SlowExit()
time.sleep(0.1)
""")
    assert (result.returncode, result.stderr) == (0, "")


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
