"""The command as real processes: the embedded database, a server, and a django-q2 worker."""

import signal
import time

import psycopg

from tests.conftest import MONTH, SCENARIOS, Installation

AT_TEN = "2026-06-25T10:00"
START_RUN = f"""
from django.utils import timezone
from settlement.runs.running import start_run
from wesm.core.calendar import Span
start_run(Span.parse("{AT_TEN}"), who="test", when=timezone.now())
"""


def test_two_first_commands_at_once_share_one_database_and_stop_it(new_installation):
    installation = new_installation
    loads = [installation.start("load", SCENARIOS / "on-paper") for _ in range(2)]
    outcomes = [load.communicate(timeout=120) for load in loads]
    assert all(
        line.startswith("Waiting for a lock held by wesm load") for _, err in outcomes for line in err.splitlines()
    )
    assert sorted(out.splitlines()[-1] for out, _ in outcomes) == [
        "Loaded 5 files.",
        "Nothing changed: all of it is loaded already.",
    ]
    assert not (installation.home / "postgres" / "postmaster.pid").exists()
    assert (installation.home / "secret-key").stat().st_mode & 0o777 == 0o600

    refused = installation.run("export", "totals", AT_TEN)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert refused.stderr == f"No finished run covers {AT_TEN}. Settle it first. Run: wesm settle {AT_TEN}\n"


def test_a_worker_settles_a_queued_run_on_the_server_that_the_url_names(installation_on):
    wesm = installation_on("on_paper")
    url = wesm.environment["DATABASE_URL"]
    wesm("shell", "-c", START_RUN)
    worker = wesm.start("worker")
    try:
        with psycopg.connect(url, autocommit=True) as database:
            deadline = time.monotonic() + 60
            while not (found := database.execute("SELECT total FROM surplus_items").fetchall()):
                assert time.monotonic() < deadline
                time.sleep(0.1)
    finally:
        worker.send_signal(signal.SIGTERM)
        worker.communicate(timeout=60)
    assert (found, worker.returncode) == ([(58_800,)], 0)
    assert not (wesm.home / "postgres").exists()


def test_a_database_that_cannot_be_used_gets_a_plain_message(new_installation, tmp_path):
    home = new_installation.home
    absent = Installation(home, DATABASE_URL=f"postgresql://postgres@/wesm?host={tmp_path}").run("settle", AT_TEN)
    assert absent.stderr.startswith("The database could not do the work")
    sqlite = Installation(home, DATABASE_URL="sqlite:///wesm.db").run("settle", AT_TEN)
    assert sqlite.stderr.startswith("DATABASE_URL must name a PostgreSQL server")


def test_two_people_issuing_at_once_get_one_issue(installation_on):
    installation = installation_on("month")
    both = [installation.start("issue", MONTH, "--stage", "final") for _ in range(2)]
    said = sorted("".join(each.communicate(timeout=120)) for each in both)
    assert said[0].startswith("2026-03 has its final statement already")
    assert "3 statements, S-000001 to S-000003" in said[1]
