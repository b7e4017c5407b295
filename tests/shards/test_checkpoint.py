import errno
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import kernels, reference
from robustca._base import atomic_write
from robustca._shards import checkpoint, lock
from robustca.cli import main
from support import ROOT, Inline, hard_split, run_python
from workload import SHARDED, contents

# The stored files depend on these staying as they are.
CELLS = np.arange(14 * 15).reshape(14, 15) ** 3 % 101
STORED = {
    "sign-norm": partial(kernels.max_sign_norm, CELLS - 50),
    "allocation": partial(rca.allocation_table, CELLS[:10, :3] ** 4),
    "split": partial(rca.weber_split, hard_split(), ties=True, method="columns"),
    "split-sizes": partial(rca.weber_split, hard_split(80), ties=True),
    "rotations": partial(
        kernels.max_sign_norm, np.where(np.arange(48 * 48).reshape(48, 48) ** 3 % 2309 % 2, 1, -1)
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def interrupt(run, path, after):
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=path, executor=Inline(after))


@pytest.mark.parametrize("name", SHARDED)
def test_a_run_resumes_after_any_number_of_shards(name, path):
    run, whole = SHARDED[name], Inline()
    expected = contents(run(executor=whole))
    for after in (0, 1, whole.n_calls // 2, whole.n_calls - 1):
        path.unlink(missing_ok=True)
        interrupt(run, path, after)
        assert_equal(contents(run(checkpoint=path, executor=(rest := Inline()))), expected)
        assert rest.n_calls == whole.n_calls - after
    assert_equal(contents(run(checkpoint=path, executor=Inline(0))), expected)


@pytest.mark.parametrize("name", SHARDED)
def test_a_run_resumes_on_other_threads(name, path, threads):
    interrupt(SHARDED[name], path, 2)
    found = SHARDED[name](checkpoint=str(path), n_threads=threads)
    assert_equal(contents(found), contents(SHARDED[name]()))


def test_a_process_killed_again_and_again_ends_with_the_same_table(path):
    code = """
import sys, robustca as rca
from robustca._shards import checkpoint
checkpoint._MIN_SECONDS_BETWEEN_WRITES, checkpoint._MAX_WRITING_SHARE = 0, 1e9
rca.allocation_table(rca.datasets.survey(30), checkpoint=sys.argv[1], n_threads=1)
"""

    def n_finished():
        with lock.taking_turns(path):
            jobs = json.loads(path.read_bytes())["jobs"].values() if path.exists() else []
        return sum(int(job["finished"], 16).bit_count() for job in jobs)

    for _ in range(3):
        before = n_finished()
        with subprocess.Popen([sys.executable, "-c", code, path]) as process:
            while n_finished() == before and process.poll() is None:
                time.sleep(0.001)
            assert process.poll() is None
            process.kill()
    run = partial(rca.allocation_table, rca.datasets.survey(30), histogram=True)
    assert 3 <= n_finished() < 32
    assert_equal(contents(run(checkpoint=path)), contents(run()))


def test_the_type_and_layout_of_the_input_do_not_matter(path):
    kernels.max_sign_norm(CELLS, checkpoint=path)
    other = np.asfortranarray(CELLS, dtype=">f4")
    assert kernels.max_sign_norm(other, checkpoint=path, executor=Inline(0)).value == CELLS.sum()


def test_a_reformatted_file_is_the_same_file(path):
    interrupt(run := STORED["sign-norm"], path, 30)
    content = dict(reversed(json.loads(path.read_text("utf-8")).items()))
    path.write_text(json.dumps(content, indent=2), "utf-16")
    assert run(checkpoint=path, executor=Inline(2)).value == run().value


def assert_refused(run, path, message):
    before = path.read_bytes()
    with pytest.raises(rca.CheckpointError, match=message):
        run(checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("function", [kernels.max_sign_norm, rca.allocation_table, rca.weber_split])
def test_another_inputs_checkpoint(function, path):
    function(CELLS, checkpoint=path)
    changed = CELLS.copy()
    changed[3, 4] += 1
    for other in (changed, 2 * CELLS, CELLS.reshape(15, 14), CELLS[::-1]):
        assert_refused(partial(function, other), path, "belongs to another input")


def test_every_truncation_and_every_changed_byte(path):
    run = STORED["sign-norm"]
    interrupt(run, path, 5)
    whole = path.read_bytes()
    for k in range(len(whole)):
        path.write_bytes(whole[:k])
        assert_refused(run, path, "truncated")
        path.write_bytes(whole[:k] + bytes([whole[k] ^ 1]) + whole[k + 1 :])
        assert_refused(run, path, "checkpoint")


def test_a_later_format_and_other_files(path):
    run = STORED["sign-norm"]
    path.write_text('{"format": "robustca checkpoint", "version": 2}')
    assert_refused(run, path, "has format version 2")
    path.write_text("a,b\n1,2\n")
    assert_refused(run, path, "is not a robustca checkpoint")
    others = [path.parent, os.devnull]
    if hasattr(os, "mkfifo"):
        others.append(path.with_name("pipe"))
        os.mkfifo(others[-1])
    for other in others:
        with pytest.raises(rca.CheckpointError, match="not a regular file"):
            run(checkpoint=other)
    with pytest.raises(FileNotFoundError, match="checkpoint cannot be written"):
        run(checkpoint=path.parent / "missing" / "run.json", executor=Inline(0))


def test_a_full_disk_leaves_the_last_state(path, monkeypatch):
    run = STORED["allocation"]
    interrupt(run, path, 5)
    before = path.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(atomic_write.os, "fsync", full)
        with pytest.raises(OSError, match=r"No space left.*last state is intact.*run\.json"):
            run(checkpoint=path)
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], before)
    assert_equal(run(checkpoint=path).fivenum, run().fivenum)


@pytest.mark.skipif(sys.platform == "win32", reason="Python for Windows has no setrlimit")
def test_a_file_size_limit_is_one_line_from_the_command(path):
    code = """
import resource, sys
from robustca import cli, datasets
resource.setrlimit(resource.RLIMIT_FSIZE, (400, -1))
table = str(datasets.path("boston_health"))
sys.exit(cli.main(["weber", table, "--table", "--checkpoint", sys.argv[1]]))
"""
    result = run_python(code, path)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "checkpoint cannot be written" in result.stderr
    assert json.loads(path.read_text("utf-8"))["version"] == 1


@pytest.mark.parametrize("flags", [["weber", "--table"], ["taxicab"]])
def test_commands_record_and_resume(flags, path, capsys):
    command = [*flags, str(rca.datasets.path("boston_health")), "--json"]
    outputs = set()
    for extra in ([], ["--checkpoint", str(path)], ["--checkpoint", str(path)]):
        assert main([*command, *extra]) == 0
        outputs.add(capsys.readouterr().out)
    assert len(outputs) == 1
    assert len(json.loads(path.read_text("utf-8"))["jobs"]) >= 2
    assert main([*command, "--checkpoint", str(path), "--report", str(path)]) == 2
    assert "is the checkpoint" in capsys.readouterr().err


def test_writes_are_spaced_out(path, monkeypatch):
    writes, write = [], checkpoint.write_files
    monkeypatch.setattr(checkpoint, "_MIN_SECONDS_BETWEEN_WRITES", 1e6)
    monkeypatch.setattr(checkpoint, "write_files", lambda new: writes.append(new) or write(new))
    STORED["sign-norm"](checkpoint=path)
    assert len(writes) == 2


@pytest.mark.parametrize(
    ("name", "n_left"),
    [("sign-norm", 12), ("allocation", 12), ("split", 6), ("split-sizes", 6), ("rotations", 6)],
)
def test_version_1_files_resume_where_they_stopped(name, n_left, path):
    shutil.copy(ROOT / "tests" / "stored" / f"{name}-1.json", path)
    run, executor = STORED[name], Inline()
    found = run(checkpoint=path, executor=executor)
    assert executor.n_calls == n_left
    if name == "sign-norm":
        assert_equal(found.signs, reference.max_sign_norm(*run.args).signs)
    elif name == "allocation":
        assert_allclose(found.fivenum, reference.allocation_table(*run.args).fivenum)
    elif name == "rotations":
        assert (found.value, found.exact) == (run().value, True)
    else:
        assert found.ties == run().ties


def test_two_runs_on_one_file_keep_each_other_s_jobs(tmp_path):
    path, table = tmp_path / "run.json", rca.datasets.survey(19)
    others = []

    def run_another(done, total):
        if not others:
            others.append(rca.weber_split(table, method="rows", checkpoint=path))

    whole = rca.allocation_table(table, checkpoint=path, progress=run_another)
    resumed = {"checkpoint": path, "executor": Inline(limit=0)}
    assert {key.split()[0] for key in json.loads(path.read_text("utf-8"))["jobs"]} == {
        "cut",
        "split",
    }
    assert_equal(rca.allocation_table(table, **resumed).fivenum, whole.fivenum)
    assert rca.weber_split(table, method="rows", **resumed).loss == others[0].loss


def test_a_slower_run_does_not_undo_a_finished_job(tmp_path):
    path, A = tmp_path / "run.json", np.random.default_rng(0).integers(-9, 9, (20, 20))
    search = partial(rca.kernels.max_sign_norm, A, method="exhaustive", checkpoint=path)
    with pytest.raises(KeyboardInterrupt):
        search(executor=Inline(limit=5), progress=lambda *_: search())
    assert search(executor=Inline(limit=0)).value == rca.reference.max_sign_norm(A).value


def test_a_run_waits_for_the_lock_until_its_holder_is_killed(path, monkeypatch):
    code = """
import sys
from pathlib import Path
from robustca._shards.lock import taking_turns
with taking_turns(Path(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""
    monkeypatch.setattr(lock, "_MAX_WAIT_SECONDS", 999)
    run = threading.Thread(target=STORED["sign-norm"], kwargs={"checkpoint": path}, daemon=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as holder:
        holder.stdout.readline()
        run.start()
        run.join(0.5)
        assert not path.exists()
        holder.kill()
    run.join(60)
    assert os.listdir(path.parent) == [path.name]
