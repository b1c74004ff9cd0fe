"""What a release stored opens, whole, in this one.

Each backup is of the made-up scenario `on-paper`: loaded, settled at 10:00, and issued as preliminary.
"""

import gzip
from pathlib import Path

import pytest

AT_TEN = "2026-06-25T10:00"


@pytest.mark.parametrize("release", ["0.1.0"])
def test_a_backup_of_a_release_opens_with_its_runs_and_statements(installation, tmp_path, release):
    zipped = Path(__file__).with_name(f"{release}.backup.gz")
    (backup := tmp_path / "backup").write_bytes(gzip.decompress(zipped.read_bytes()))
    installation("restore", backup)
    assert "SOUTH,energy,130000.00" in installation("export", "totals", AT_TEN)
    assert "agrees" in installation("verify", AT_TEN)
    assert "Wrote 6 files" in installation("report", "statements", "2026-06", "--issue", "1", "--out", tmp_path / "out")
