"""Makes a release's golden homes: `python -m tests.released.making VERSION SOURCE HOME...`.

SOURCE is a folder with that release's code, as `git archive` gives it. Each home is stored as a backup, with a record
of what the release showed. Once a release is out, its files never change.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

from tests.released.homes import HOMES

FOLDER = Path(__file__).parent


class Release:
    """The commands of the code in `source`, on a home of their own."""

    def __init__(self, source, folder):
        self.source, self.folder = source, folder

    def __call__(self, *words):
        environment = os.environ | {
            "WESM_HOME": str(self.folder / "home"),
            "PYTHONPATH": str(self.source),
            "USER": "clerk",
            "LOGNAME": "clerk",
        }
        command = [sys.executable, "-m", "wesm", *map(str, words)]
        return subprocess.run(command, cwd=self.source, env=environment, text=True, check=True, stdout=-1).stdout

    def load(self, **files):
        for name, text in files.items():
            (self.folder / f"{name}.csv").write_text(text)
        self("load", *(self.folder / f"{name}.csv" for name in files))


def command_output(wesm, command, folder):
    """What a command prints or, for a report, each sheet's rows."""
    if not command.startswith("report"):
        return wesm(*command.split())
    out = Path(tempfile.mkdtemp(dir=folder))
    wesm(*command.split(), "--out", out)
    books = [openpyxl.load_workbook(path) for path in sorted(out.glob("*.xlsx"))]
    return {sheet.title: _telling_rows(sheet) for book in books for sheet in book}


def _telling_rows(sheet):
    """Without the idle days and hours, which are most of them."""
    rows = ([str(cell) for cell in row if cell is not None] for row in sheet.values)
    return [row for row in rows if row and set(row[1:]) != {"0.0"}]


def make(version, source, name):
    with tempfile.TemporaryDirectory() as scratch:
        wesm = Release(source, Path(scratch))
        record = {command: command_output(wesm, command, scratch) for command in HOMES[name](wesm)}
        wesm("backup", backup := Path(scratch) / "backup")
        (FOLDER / version).mkdir(exist_ok=True)
        (FOLDER / version / f"{name}.backup.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
        (FOLDER / version / f"{name}.json").write_text(json.dumps(record, ensure_ascii=False, indent=1) + "\n")


if __name__ == "__main__":
    for each in sys.argv[3:]:
        make(sys.argv[1], Path(sys.argv[2]), each)
