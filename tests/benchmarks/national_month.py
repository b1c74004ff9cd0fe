"""Times the real commands on a made-up national month, against PostgreSQL inserting as many plain rows."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg

from tests.benchmarks.market import NationalMarket
from wesm.calendar import PER_DAY, Span
from wesm.database import embedded

PERIOD = Span.of_period("2026-08")
COLUMNS = [f"amount_{number}" for number in range(9)]


def plain_insert(database, rows):
    database.execute(f"CREATE TABLE plain (id bigint PRIMARY KEY, {' bigint, '.join(COLUMNS)} bigint)")
    started = time.monotonic()
    database.execute(f"INSERT INTO plain SELECT {', '.join(['n'] * 10)} FROM generate_series(1, %s::bigint) n", [rows])
    seconds = time.monotonic() - started
    database.execute("DROP TABLE plain")
    return seconds


def stored_bytes(database):
    return database.execute("SELECT pg_database_size(current_database())").fetchone()[0]


def timed(database, home, *words):
    """Seconds, the peak memory of the largest process in GB, and the GB stored."""
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    database.execute("CHECKPOINT")
    before, started = stored_bytes(database), time.monotonic()
    command = [sys.executable, "-m", "wesm", *map(str, words)]
    process = subprocess.Popen(command, env=environment | {"WESM_HOME": str(home)}, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"wesm {words[0]} failed")
    return time.monotonic() - started, usage.ru_maxrss / 2**20, (stored_bytes(database) - before) / 2**30


def show(work, measured, against, base_seconds):
    seconds, memory, stored = measured
    timing = f"{seconds:6.1f} s {seconds / base_seconds:5.2f}× {against:<18}"
    print(f"{work:<32}{timing}{memory:5.2f} GB peak {stored:5.2f} GB stored", flush=True)


def main(scratch, resources, days):
    span = Span(PERIOD.first, PERIOD.first + days * PER_DAY - 1)
    market, home = NationalMarket(resources), scratch / "home"
    market.write(scratch / "input", span)
    market.meter(span.by_day()[days // 2]).write_csv(scratch / "correction.csv", float_precision=6)
    home.mkdir()
    with psycopg.connect(host=str(embedded.ensure_running(home)), user="postgres", autocommit=True) as database:
        timed(database, home, "load", scratch / "input" / "participants.csv")
        baseline = plain_insert(database, resources * len(span))
        print(f"{resources * len(span):,} lines. PostgreSQL inserts as many plain rows in {baseline:.1f} s.")
        show("Load", timed(database, home, "load", scratch / "input"), "the plain insert", baseline)
        first = timed(database, home, "settle", span)
        show("Settle", first, "the plain insert", baseline)
        timed(database, home, "load", scratch / "correction.csv")
        show("Settle with one day corrected", timed(database, home, "settle", span), "the first run", first[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resources", type=int, default=1200)
    parser.add_argument("--days", type=int, default=31)
    folder = tempfile.TemporaryDirectory(prefix="wesm-bench-")  # removed at exit, after the server has stopped
    main(Path(folder.name), **vars(parser.parse_args()))
