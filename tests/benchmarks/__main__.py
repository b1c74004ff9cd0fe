"""Prints ratios that are measured side by side in this one run. docs/performance.md has the method."""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks.aged import aged
from tests.benchmarks.bank_lines import bank
from tests.benchmarks.dispatching import dispatch
from tests.benchmarks.last_release import last_release
from tests.benchmarks.metering import estimates, meters
from tests.benchmarks.settling import growth, history, month, small_files
from tests.benchmarks.starting import start
from tests.benchmarks.timetabling import timetable

PARTS = {
    part.__name__: part
    for part in (
        start,
        month,
        small_files,
        dispatch,
        timetable,
        growth,
        history,
        aged,
        bank,
        meters,
        estimates,
        last_release,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
scratch = tempfile.TemporaryDirectory(prefix="wesm-bench-")  # removed at exit, after the servers have stopped
for name in parser.parse_args().parts or PARTS:
    print(f"\n{name.capitalize()}")
    PARTS[name](Path(scratch.name, name))
