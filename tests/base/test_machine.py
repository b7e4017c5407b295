import math
import os
import sys

import joblib
import psutil
import pytest
import scipy.sparse

import robustca as rca
from robustca._base import machine
from support import run_python


@pytest.fixture(autouse=True)
def _eight_cpus(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.fixture
def no_quota(monkeypatch):
    monkeypatch.setattr(machine, "cpu_quota", lambda: math.inf)


@pytest.mark.usefixtures("no_quota")
@pytest.mark.parametrize(
    ("value", "count"), [("3", 3), (" 2,4", 2), ("64", 8), ("0", 8), ("", 8), ("many", 8)]
)
def test_omp_num_threads(value, count, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", value)
    assert rca.get_threads() == count


@pytest.mark.usefixtures("no_quota")
def test_the_setting_of_the_process_outranks_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    rca.set_threads(5)
    try:
        assert rca._base.options.thread_count(None) == 5
        assert rca._base.options.thread_count(2) == 2
    finally:
        rca.set_threads(None)
    assert rca.get_threads() == 1
    with pytest.raises(ValueError, match="at least 1"):
        rca.set_threads(0)


@pytest.mark.usefixtures("no_quota")
@pytest.mark.parametrize(
    ("backend", "n_jobs", "count"), [("threading", 2, 1), ("threading", 1, 8), ("loky", 2, None)]
)
def test_joblib_workers_share_the_cpus(backend, n_jobs, count):
    counts = joblib.Parallel(n_jobs, backend=backend)([joblib.delayed(rca.get_threads)()] * 2)
    assert set(counts) == {count} if count else max(counts) <= max(joblib.cpu_count() // 2, 1)
    assert rca.get_threads() == 8


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 2.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "50000 100000"}, 0.5),
        (
            "4:cpu,cpuacct:/hidden",
            {"cpu,cpuacct/cpu.cfs_quota_us": "300", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            3,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
    ],
)
def test_a_container_quota(groups, files, quota, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert machine.cpu_quota(tmp_path) == quota
    monkeypatch.setattr(machine, "cpu_quota", lambda: quota)
    assert rca.get_threads() == math.ceil(min(quota, 8))


@pytest.mark.parametrize(
    "call", [rca.PCA().fit, rca.TaxicabPCA().fit, rca.kernels.max_sign_norm, rca.standardize]
)
def test_a_huge_sparse_matrix_is_not_made_dense(call):
    with pytest.raises(rca.WorkLimitError, match="1,000,000,000,000 cells would take 8,000 GB"):
        call(scipy.sparse.identity(10**6, format="csr"))


def test_the_memory_is_known(tmp_path):
    assert machine.total_memory(tmp_path) == pytest.approx(psutil.virtual_memory().total, rel=0.01)


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS cannot tie a process to a CPU")
def test_a_process_that_is_tied_to_one_cpu():
    code = """
import psutil, robustca
process = psutil.Process()
process.cpu_affinity(process.cpu_affinity()[:1])
print(robustca.get_threads())
"""
    assert run_python(code).stdout == "1\n"
