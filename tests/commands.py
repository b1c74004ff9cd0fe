"""Running `wesm` commands: in the test's process, or as real processes."""

import csv
import io
import os
import subprocess
import sys
from textwrap import dedent

from django.conf import settings
from django.core.management import call_command


class Wesm:
    """The commands, run in this process and inside the test's transaction."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *words):
        out = io.StringIO()
        call_command(*map(str, words), stdout=out)
        return out.getvalue()

    def write(self, **files):
        """Write each text as NAME.csv, and return the paths."""
        paths = [self.folder / f"{name}.csv" for name in files]
        for path, text in zip(paths, files.values(), strict=True):
            path.write_text(dedent(text).lstrip("\n"))
        return paths

    def load(self, **files):
        return self("load", *self.write(**files))

    def rows(self, table, span):
        return list(csv.DictReader(io.StringIO(self("export", table, span))))

    def column(self, table, span, value, *keys):
        """One column of a table, by the keys named."""
        rows = self.rows(table, span)
        return {row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys): row[value] for row in rows}


class Installation:
    """The commands, run as real processes on a home of their own."""

    def __init__(self, home, **environment):
        self.home = home
        inherited = {name: value for name, value in os.environ.items() if name not in settings.ONLY_IN_THIS_PROCESS}
        self.environment = inherited | {"WESM_HOME": str(home)} | environment

    def start(self, *words):
        command = [sys.executable, "-m", "wesm", *map(str, words)]
        return subprocess.Popen(
            command, env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )

    def run(self, *words):
        process = self.start(*words)
        out, err = process.communicate(timeout=900)
        return subprocess.CompletedProcess(words, process.returncode, out, err)

    def __call__(self, *words):
        done = self.run(*words)
        complaints = [line for line in done.stderr.splitlines() if not line.startswith("Waiting for a lock")]
        assert (done.returncode, complaints) == (0, []), done.stderr
        return done.stdout
