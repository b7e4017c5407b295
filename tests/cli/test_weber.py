import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from published import ALLOCATION_TABLES
from robustca import datasets
from robustca.cli import main
from support import outside_path

GROUPS = str(datasets.path("guttman_bell"))


@pytest.mark.parametrize(("name", "splits"), [("guttman_bell", "63"), ("cars", "8,388,607")])
def test_the_published_table_and_the_optimum(name, splits, capsys):
    path = GROUPS if name == "guttman_bell" else str(outside_path(name))
    assert main(["weber", path, "--table"]) == 0
    out = capsys.readouterr().out
    published = np.array(ALLOCATION_TABLES[name])
    printed = [line.split()[2:] for line in out.splitlines()[3 : 3 + len(published)]]
    assert np.array(printed, dtype=float).tolist() == published.tolist()
    assert f"Visited {splits} splits" in out
    assert f"Optimum (exact): loss {published.min():.4f}" in out


def test_tree_ties_and_heuristic(capsys):
    main(["weber", GROUPS, "--tree", "--max-depth", "2"])
    out = capsys.readouterr().out
    assert "splits at 3.6515" in out
    assert "3.6742" not in out
    main(["weber", GROUPS, "--columns", "intensity", "--ties"])
    assert "splits tie:\n" in capsys.readouterr().out
    main(["weber", GROUPS, "--method", "heuristic"])
    assert "not proved optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "No such file"),
        ([GROUPS, "--kind", "counts"], "line 2, column 'intensity'"),
        ([GROUPS, "--table", "--max-work", "10"], "units of work"),
        ([GROUPS, "--threads", "0"], "threads must be at least 1"),
    ],
)
def test_bad_input_exits_with_one_line(arguments, message, capsys):
    assert main(["weber", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_long_run_draws_a_bar_and_stops_on_ctrl_c(tmp_path):
    pd.DataFrame(datasets.survey(44).toarray()).to_csv(path := tmp_path / "survey.csv")
    # Windows sends Ctrl-C to a whole console, so the command gets one of its own, and the key is
    # pressed from within.
    code = """
import os, signal, sys, threading
from robustca.cli import main
def press_ctrl_c():
    os.read(0, 1)
    os.kill(*((0, signal.CTRL_C_EVENT) if os.name == "nt" else (os.getpid(), signal.SIGINT)))
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press_ctrl_c, daemon=True).start()
sys.exit(main())
"""
    with subprocess.Popen(
        [sys.executable, "-c", code, "weber", path, "--table", "--progress"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        bar = process.stderr.read(20)
        assert process.communicate(b"!", 60)[1].rstrip().endswith(b"robustca: interrupted")
    assert b"%|" in bar
    assert process.returncode == 130


def test_the_demo_tells_three_stories_and_files_the_rest(tmp_path, capsys):
    assert main(["demo", "--out", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    lines = out.splitlines()
    headings = [lines[k - 1] for k, line in enumerate(lines) if line.startswith("===")]
    assert headings == ["1. An outlier", "2. An exact enumeration", "3. The kernels' speed"]
    assert len(lines) <= 50
    assert "apart: Mob, Primary Group" in out
    assert f"{2**31 - 1:,} splits" in out
    files = {path.stem for path in tmp_path.iterdir()}
    assert {"robust_outlying_cells", "tree", "movements", "survey_allocation", "timings"} < files
