import os

import pytest

from robustca._base import atomic_write


@pytest.mark.parametrize(("n_refusals", "content"), [(3, "new"), (99, "old")])
def test_a_replace_that_is_refused_is_tried_again(n_refusals, content, tmp_path, monkeypatch):
    path, refusals, replace = tmp_path / "file", iter(range(n_refusals)), os.replace
    path.write_text("old")

    def refuse(*paths):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    def write():
        with atomic_write.replacing(path) as stream:
            stream.write(b"new")

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(atomic_write.time, "sleep", lambda _: None)
    if content == "old":
        with pytest.raises(PermissionError):
            write()
    else:
        write()
    assert (path.read_text(), os.listdir(tmp_path)) == (content, ["file"])
