"""MCA of a survey in Parquet that is too large for one process, on two Dask workers.

It writes about 0.5 GB to the temporary folder, and takes some minutes.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from harness import THREADS, Comparison, Rows, in_fresh_process

N_ROWS, FILE_ROWS, N_QUESTIONS = 5 * 10**7, 5 * 10**5, 20
LEVELS = ["never", "seldom", "sometimes", "often", "always"]
ROUNDS = 2
# The command, in a process that then prints its own peak of memory.
COMMAND = (
    "import sys; from robustca.cli import main; status = main(sys.argv[1:]); "
    "print(open('/proc/self/status').read(), file=sys.stderr); sys.exit(status)"
)


def write_survey(folder: Path) -> tuple[Path, Path]:
    """All the rows, and the first tenth of them. Two traits lie behind the answers."""
    random, whole, tenth = np.random.default_rng(0), folder / "whole", folder / "tenth"
    loadings = random.normal(size=(N_QUESTIONS, 2)).astype(np.float32) * [0.8, 0.4]
    for path in (whole, tenth):
        path.mkdir()
    for number in range(N_ROWS // FILE_ROWS):
        traits, name = random.normal(size=(2, FILE_ROWS)), f"part-{number:03}.parquet"
        scores = (own @ traits + 3 * random.random(FILE_ROWS) + 1 for own in loadings)
        answers = {
            f"q{j}": pd.Categorical.from_codes(score.clip(0, 4).astype(np.int8), LEVELS)
            for j, score in enumerate(scores)
        }
        pd.DataFrame(answers).to_parquet(whole / name)
        if 10 * number < N_ROWS // FILE_ROWS:
            os.link(whole / name, tenth / name)
    return whole, tenth


def peak_of(status: str) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e9


def own_peak() -> float:
    return peak_of(Path("/proc/self/status").read_text())


def in_memory(folder: Path) -> tuple[float, Any]:
    times = []
    for _ in range(ROUNDS + 1):
        start = time.perf_counter()
        points = rca.MCA(n_threads=THREADS).fit(pd.read_parquet(folder)).column_coordinates_
        times.append(time.perf_counter() - start)
    return min(times), np.asarray(points)


def on_dask(folder: Path, rounds: int = ROUNDS) -> tuple[float, Any]:
    import dask.dataframe as dd

    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        points = rca.MCA().fit(dd.read_parquet(folder)).column_coordinates_
        times.append(time.perf_counter() - start)
    return min(times), points


def by_command(folder: Path, client: Client, *flags: str) -> tuple[float, Any, float]:
    arguments = ["mca", str(folder), "--json", "--scheduler", client.scheduler.address, *flags]
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", COMMAND, *arguments], capture_output=True, text=True, check=True
    )
    seconds = time.perf_counter() - start
    return seconds, json.loads(done.stdout)["column_coordinates"], peak_of(done.stderr)


def with_a_worker_killed(folder: Path, client: Client, delay: float) -> tuple[float, Any]:
    before = set(client.run(os.getpid).values())
    killer = threading.Timer(delay, os.kill, (min(before), signal.SIGKILL))
    killer.start()
    found = on_dask(folder, rounds=1)
    killer.cancel()
    assert min(before) not in client.run(os.getpid).values()
    return found


def measured(whole: Path, tenth: Path) -> Rows:
    (plain_seconds, expected), plain_peak = in_fresh_process(in_memory, tenth)
    options: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=THREADS, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        short, points = on_dask(tenth, ROUNDS + 1)
        assert_allclose(points, expected, rtol=0, atol=1e-9)
        long, points = on_dask(whole)
        typed, printed, command_peak = by_command(whole, client)
        assert_allclose(printed, points, rtol=0, atol=1e-9)
        peaks = [own_peak(), command_peak, *client.run(own_peak).values()]
        disturbed, again = with_a_worker_killed(whole, client, long / 2)
        assert_equal(again, points)
    work = f"MCA of {N_ROWS:,} × {N_QUESTIONS} from Parquet, two Dask workers, per million rows"
    baseline = "pandas.read_parquet and the fit in memory, on a tenth"
    per_million = 1e6 / N_ROWS
    theirs = 10 * plain_seconds * per_million
    yield Comparison(work, baseline, long * per_million, theirs, 0.5)
    yield Comparison(
        "The same by the command, from its start", baseline, typed * per_million, theirs, 0.5
    )
    yield Comparison("The same in all", "ten times its time on a tenth", long, 10 * short, 10 / 11)
    yield Comparison(
        "Its largest process", "the fit in memory, on a tenth", max(peaks), plain_peak, unit="GB"
    )
    yield (
        "Peaks in GB of the client with the scheduler, of the command, and of the workers: "
        f"{', '.join(f'{peak:.2f}' for peak in peaks)}. Each should stay under 1."
    )
    yield f"With a worker killed half-way the fit took {disturbed:.1f} s, and gave the same bits."


def compare() -> Rows:
    with tempfile.TemporaryDirectory() as directory:
        whole, tenth = in_fresh_process(write_survey, Path(directory))[0]
        yield from measured(whole, tenth)
