import errno
import os
from pathlib import Path

import pytest

from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, write_atomically


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / "run.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [(".", "is a folder"), ("absent/run.json", "no folder"), ("file/run.json", "Not a directory")],
)
def test_a_hopeless_path_is_refused(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(BadInput, match=cause):
        require_writable(tmp_path / name)


def test_a_failed_write_keeps_the_old_content(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")

    file = tmp_path / "run.json"
    file.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(BadInput, match=r"run\.json: cannot be written: No space"):
        write_atomically(file, b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_and_the_files_mode_survive(tmp_path):
    file, link = tmp_path / "run.json", tmp_path / "latest.json"
    file.touch(mode=0o600)
    link.symlink_to(file)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"new")
        assert reader.read() == b"new"
