"""Starting up: the first command in a new home, and a later one. Each starts and stops the embedded server."""

import os
import subprocess
import sys
import time
from statistics import median

from tests.benchmarks.measuring import Measured, show


def start(scratch):
    scratch.mkdir()
    (people := scratch / "participants.csv").write_text("participant,name\nNORTH,North Power\n")
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    environment["WESM_HOME"] = str(scratch / "home")

    def seconds():
        started = time.monotonic()
        subprocess.run([sys.executable, "-m", "wesm", "load", people], env=environment, capture_output=True, check=True)
        return time.monotonic() - started

    first, later = seconds(), median(seconds() for _ in range(5))
    show("Load one row, as a home's first command", Measured(first), first / later, "the same, later")
    show("The same, later (median of five)", Measured(later))
