"""The commands in pipes, and with streams that are closed or redirected."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import robustca as rca
from robustca._sheets.sheet import Sheet
from robustca.cli import main
from support import run_python

HEALTH = str(rca.datasets.path("boston_health"))
UNWRITABLE = {
    "linux": [
        ("--out", "/proc/a/b"),
        ("--plot", "/proc/map.png"),
        ("--report", "/proc/a.html"),
        ("--report", "/proc/self/fd/999"),
    ],
    "win32": [("--out", "B:/tables/a"), ("--plot", "C:/map?.png"), ("--report", "C:/a|b.html")],
}


def shell(line, folder, **streams):
    start = "-m robustca"
    if os.name == "nt" and ">&-" in line:
        # Its shell cannot close a stream. This is how pythonw.exe starts.
        closed = "sys.stdout = sys.stderr" if "2>&-" in line else "sys.stdout"
        start = f'-c "import sys; {closed} = None; import robustca.__main__"'
        line = line.partition(">&-")[0]
    command = f'"{sys.executable}" {start} ca "{HEALTH}" {line}'
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run(command, shell=True, cwd=folder, encoding="utf-8", timeout=100, **streams)


def test_files_are_written_after_the_reader_has_gone(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    result = shell("--out tables --plot map.svg", tmp_path, stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, "")
    assert (tmp_path / "tables" / "rows.csv").exists()
    assert "</svg>" in (tmp_path / "map.svg").read_text("utf-8")


def test_a_closed_output(tmp_path):
    refused = shell(">&-", tmp_path)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "standard output is closed" in refused.stderr
    assert shell("--out tables >&- 2>&-", tmp_path).returncode == 0
    assert (tmp_path / "tables" / "rows.csv").read_text("utf-8").startswith("Row")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
def test_a_full_standard_error_loses_no_result(tmp_path):
    assert shell("--json --out tables 2>/dev/full", tmp_path).returncode == 0
    assert (tmp_path / "tables" / "rows.csv").exists()


def test_no_table_is_written_unless_all_can_be(tmp_path):
    (tmp_path / "columns.csv").mkdir()
    assert main(["ca", HEALTH, "--out", str(tmp_path)]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["columns.csv"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no /dev/stdout")
def test_a_report_on_standard_output_is_appended(tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    assert shell("--report /dev/stdout >> log", tmp_path).returncode == 0
    log = (tmp_path / "log").read_text("utf-8")
    assert log.startswith("earlier\nRead ")
    assert "</html>" in log


def test_a_report_to_the_null_device_is_not_printed(tmp_path):
    result = shell(f"--report {os.devnull}", tmp_path)
    assert (result.returncode, result.stderr, os.listdir(tmp_path)) == (0, "", [])
    assert "</html>" not in result.stdout


def test_advised_flags_pass_through_the_shell():
    names = ["home town", "R&D", "it's", "a|b", '5" disk', "a,b", "back\\", "<5", "-x", "Ω"]
    sheet = Sheet("table.csv", [])
    flags = " ".join(sheet.advice("weights", name) for name in names)
    echo = "import sys; print(ascii(sys.argv[1:]))"
    command = f'"{sys.executable}" -c "{echo}" {flags}'
    received = ast.literal_eval(subprocess.check_output(command, shell=True, encoding="ascii"))
    assert [word.removeprefix("--weights=") for word in received if word != "--weights"] == names


@pytest.mark.parametrize("flags", [[], ["--columns", "Тверь"]], ids=["results", "error"])
def test_pipes_get_utf_8_in_any_locale(flags, tmp_path):
    path = tmp_path / "table.csv"
    rows = [",χ,ψ,ω", "Москва,9,1,1", "Казань,2,6,2", "Тула,1,2,7"]
    path.write_text("\n".join(rows), encoding="utf-8")
    # Windows has its code page, and elsewhere this gives ASCII.
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    code = f"from robustca.cli import main; main({['ca', str(path), *flags]!a})"
    result = run_python(code, **locale)
    assert ("Тверь" in result.stderr) if flags else ("Москва" in result.stdout)


@pytest.mark.parametrize(("flag", "path"), UNWRITABLE.get(sys.platform, [("--out", "/System/a")]))
def test_an_unwritable_output_is_found_before_the_analysis(flag, path, capsys):
    assert main(["ca", HEALTH, flag, path]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert Path(path).parts[1] in printed.err


@pytest.mark.parametrize("command", ["pca", "mds --kind points", "regress"])
def test_every_command_takes_threads(command, capsys):
    assert main([*command.split(), HEALTH, "--threads", "1"]) == 0
    assert main([*command.split(), HEALTH, "--threads", "0"]) == 2
    assert "--threads must be at least 1" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["ca", "weber --tree", "robust", "compare --methods ca"])
def test_direction_overrides_do_not_reach_the_terminal(command, tmp_path, capsys):
    path = tmp_path / "table\u202e.csv"
    rows = "a\u202ex,6,1,1\nb\u2067,2,6,2\nc\u202d,1,2,7\nd\u202e,3,3,9\ne\u202e,0,0,0"
    path.write_text(f",A\u202e,B,C\n{rows}\n", encoding="utf-8")
    main([*command.split(), str(path)])
    printed = "".join(capsys.readouterr())
    assert "ax" in printed
    assert not set(printed) & set("\u202d\u202e\u2067")
