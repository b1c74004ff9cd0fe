"""Timing the real commands, on a home of their own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import psycopg

from wesm.database import embedded

STOPWATCH = (sys.executable, Path(__file__).with_name("stopwatch.py"))


class Measured(NamedTuple):
    seconds: float
    peak_gb: float = 0.0  # of the largest process
    stored_gb: float = 0.0
    processor_seconds: float = 0.0

    def __add__(self, other):
        return Measured(
            self.seconds + other.seconds, max(self.peak_gb, other.peak_gb), self.stored_gb + other.stored_gb
        )


class Home:
    def __init__(self, folder, source=None):
        """Its commands run the code in `source`, by default this."""
        folder.mkdir(parents=True)
        self.folder, self.source = folder, source
        self.database = psycopg.connect(host=str(embedded.ensure_running(folder)), user="postgres", autocommit=True)
        self.environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"} | {
            "WESM_HOME": str(folder)
        }
        self.output("shell", "-c", "pass")  # makes the tables

    def output(self, *words, through=()):
        command = [*through, sys.executable, "-m", "wesm", *map(str, words)]
        environment = self.environment | ({"PYTHONPATH": str(self.source)} if self.source else {})
        done = subprocess.run(command, env=environment, cwd=self.source, text=True, capture_output=True, check=False)
        if done.returncode:
            raise RuntimeError(f"wesm {words[0]} failed: {done.stderr}")
        return done.stdout

    def timed(self, *words):
        self.database.execute("CHECKPOINT")
        before = self.stored_gb()
        seconds, peak_gb, processor_seconds = map(float, self.output(*words, through=STOPWATCH).split())
        return Measured(seconds, peak_gb, self.stored_gb() - before, processor_seconds)

    def stored_gb(self):
        return self.database.execute("SELECT pg_database_size(current_database())").fetchone()[0] / 2**30


def show(work, measured, ratio=None, against="", target=None):
    compared = "" if ratio is None else f"{ratio:6.3f}× {against}" + (f" (target {target}×)" if target else "")
    peak = f"{measured.peak_gb:4.2f} GB" if measured.peak_gb else ""
    print(f"{work:<46}{measured.seconds:8.3f} s {peak:>8} {compared}", flush=True)
