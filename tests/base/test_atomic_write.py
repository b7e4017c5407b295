import os
import sys
from pathlib import Path

import pytest

from robustca._base import atomic_write
from robustca._base.atomic_write import check_writable, write_files


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(atomic_write, "_PAUSES", [0] * 6)


def contents_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refuse_moves(monkeypatch, numbers):
    """Those calls of os.replace fail, counted from zero."""
    calls, replace = iter(range(999)), os.replace

    def refuse(*paths):
        if next(calls) in numbers:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", refuse)


def test_a_replace_that_is_refused_is_tried_again(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(b"old")
    refuse_moves(monkeypatch, range(3))
    write_files({tmp_path / "file": b"new"})
    assert contents_of(tmp_path) == {"file": b"new"}


@pytest.mark.parametrize("n_good_moves", range(7))
def test_all_files_are_written_or_none(n_good_moves, tmp_path, monkeypatch):
    """Of a, b, c and d, only b is new. They take six moves."""
    for name in "acd":
        (tmp_path / name).write_bytes(name.encode())
    before, new = contents_of(tmp_path), {tmp_path / name: b"new" for name in "abcd"}
    refuse_moves(monkeypatch, range(n_good_moves, n_good_moves + 7))
    if n_good_moves == 6:
        write_files(new)
        assert contents_of(tmp_path) == dict.fromkeys("abcd", b"new")
    else:
        with pytest.raises(PermissionError, match=rf"\W{'aabccd'[n_good_moves]}'$"):
            write_files(new)
        assert contents_of(tmp_path) == before


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows holds a file that is open")
@pytest.mark.parametrize("held", "abc")
def test_a_file_that_is_open_elsewhere_stops_all(held, tmp_path):
    old = {tmp_path / name: b"old" for name in "abc"}
    write_files(old)
    with open(tmp_path / held, "rb"), pytest.raises(OSError, match="open in another program"):
        write_files(dict.fromkeys(old, b"new"))
    assert contents_of(tmp_path) == dict.fromkeys("abc", b"old")


def test_the_null_device_is_no_file(capfd):
    check_writable(Path(os.devnull))
    write_files({Path(os.devnull): b"lost"})
    assert capfd.readouterr() == ("", "")
