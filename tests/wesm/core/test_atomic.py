import subprocess
import sys

import pytest

from wesm.core import atomic
from wesm.core.atomic import atomic_write

KILLED = """
import os, pathlib, sys
from wesm.core import atomic
atomic._open_unnamed_file = lambda *_: None
with atomic.atomic_write(pathlib.Path(sys.argv[1])):
    os._exit(0)
"""


@pytest.mark.parametrize("network_drive", [False, True])
def test_two_writers_of_one_name_each_write_it_whole(tmp_path, monkeypatch, network_drive):
    if network_drive:
        monkeypatch.setattr(atomic, "_open_unnamed_file", lambda *_: None)
    path = tmp_path / ("n" * 255)
    with atomic_write(path, 0o600) as first:
        first.write_text("first")
        with atomic_write(path) as second:
            second.write_text("second")
        assert path.read_text() == "second"
    assert (list(tmp_path.iterdir()), path.read_text(), path.stat().st_mode & 0o777) == ([path], "first", 0o600)


def test_the_next_writer_removes_a_dead_ones_draft(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "a"], check=True)
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]
    with atomic_write(tmp_path / "b"):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["b"]
