"""The commands on a server as an office has one: TLS, an ordinary owner, extensions and a pooler."""

import os

import psutil
import psycopg
import pytest

from tests.command_process import CommandProcess
from tests.conftest import SCENARIOS, Installation
from tests.servers import pgbouncer_before, postgresql_with_tls, wait_until
from wesm.database.locks import Lock

AT_TEN = "2026-06-25T10:00"
MONITORING = "CREATE SCHEMA watch; CREATE EXTENSION pg_stat_statements SCHEMA watch"  # as only a superuser may
ONLY_BUNDLED = """
from pathlib import Path
from wesm.database import backups, programs
programs.PACKAGE_FOLDERS = ()
backups.back_up(Path({path!r}))
"""
KEEPALIVE = """
from django.db import connection
cursor = connection.cursor()
cursor.execute("SELECT current_setting('tcp_keepalives_idle'), current_setting('tcp_keepalives_count')")
print(*cursor.fetchone())
"""


@pytest.fixture(scope="module")
def server():
    with postgresql_with_tls() as server:
        yield server


@pytest.fixture(scope="module")
def office(server, tmp_path_factory):
    server.new_database("office", MONITORING)
    url = server.url("office", f"?sslmode=verify-full&sslrootcert={server.folder}/data/server.crt")
    office = Installation(tmp_path_factory.mktemp("office"), DATABASE_URL=url)
    with CommandProcess(office) as wesm:
        wesm("load", SCENARIOS / "on-paper")
        wesm("settle", AT_TEN)
        wesm("backup", office.home / "backup")
    return office


def test_an_ordinary_owner_restores_over_tls_without_the_extension(server, office, tmp_path):
    server.new_database("bare")
    bare = Installation(tmp_path, DATABASE_URL=server.url("bare"))
    assert "could not create here: pg_stat_statements." in bare("restore", office.home / "backup")
    assert "SOUTH,energy,130000.00" in bare("export", "totals", AT_TEN)


def test_a_restore_keeps_the_administrators_extensions_and_schema(server, office, tmp_path):
    server.new_database(
        "managed",
        MONITORING,
        "CREATE EXTENSION pg_buffercache",
        "ALTER SCHEMA public OWNER TO postgres",
        "GRANT ALL ON SCHEMA public TO owner",
    )
    managed = Installation(tmp_path, DATABASE_URL=server.url("managed", "?sslmode=require"))
    assert "No finished run" in managed.run("verify", AT_TEN).stderr  # which also makes its tables
    assert "Left out" not in managed("restore", office.home / "backup")
    assert "agrees" in managed("verify", AT_TEN)
    assert server.as_administrator("managed", "SELECT extname FROM pg_extension ORDER BY 1") == [
        ("pg_buffercache",),
        ("pg_stat_statements",),
        ("plpgsql",),
    ]


def test_with_no_program_that_speaks_tls_nothing_is_sent_in_the_clear(office, tmp_path):
    lacking = Installation(office.home, DATABASE_URL=office.environment["DATABASE_URL"], PATH=str(tmp_path))
    said = lacking.run("shell", "-c", ONLY_BUNDLED.format(path=str(tmp_path / "backup"))).stderr
    assert said.startswith("The database is reached over TLS, which wesm's own pg_dump lacks. Install")
    assert not list(tmp_path.iterdir())


def test_work_and_backups_go_through_pgbouncer(server, office, tmp_path):
    server.new_database("pooled")
    with pgbouncer_before(server) as pooler:
        pooled = Installation(tmp_path, DATABASE_URL=pooler.url("pooled"))
        pooled("restore", office.home / "backup")
        with CommandProcess(pooled) as wesm:
            assert "3 statements" in wesm("issue", "2026-06", "--stage", "preliminary")
            wesm("backup", tmp_path / "backup")
            assert wesm("shell", "-v0", "-c", KEEPALIVE) == "30 3\n"
    assert (tmp_path / "backup").read_bytes().startswith(b"PGDMP")


@pytest.mark.parametrize("round_robin", [0, 1])
def test_a_pooler_in_transaction_mode_is_refused_and_leaks_nothing(server, office, tmp_path, round_robin):
    with pgbouncer_before(server, f"pool_mode = transaction\nserver_round_robin = {round_robin}") as pooler:
        with psycopg.connect(pooler.url("office")) as one, psycopg.connect(pooler.url("office")) as other:
            assert len({each.execute("SELECT pg_backend_pid()").fetchone() for each in (one, other)}) == 2
        done = Installation(tmp_path, DATABASE_URL=pooler.url("office")).run("settle", AT_TEN)
        assert (done.returncode, "pool_mode = session" in done.stderr) == (1, True)
        assert server.as_administrator("office", "SELECT objid FROM pg_locks WHERE locktype = 'advisory'") == []


def test_a_command_that_waits_says_for_whom(server, office):
    with psycopg.connect(server.url("office"), application_name="A made-up report") as holder:
        holder.execute("SELECT pg_advisory_xact_lock(%s, 0)", [int(Lock.COMMIT)])
        waiting = office.start("settle", AT_TEN)
        assert waiting.stderr.readline().startswith("Waiting for a lock held by A made-up report: ")
        names = server.as_administrator("office", "SELECT application_name FROM pg_stat_activity")
        assert any(name.startswith(f"wesm settle (process {waiting.pid} on ") for (name,) in names)
    assert (waiting.communicate(timeout=90)[1], waiting.returncode) == ("", 0)


def test_the_urls_own_options_win_and_leave_the_rest(server, office):
    url = server.url("office", "?options=-c%20tcp_keepalives_idle%3D77")
    assert Installation(office.home, DATABASE_URL=url)("shell", "-v0", "-c", KEEPALIVE) == "77 3\n"


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux ends a process with its parent")
def test_of_three_backups_to_one_name_one_is_killed_and_leaves_nothing(server, office, tmp_path):
    def dumps():
        waiting = "SELECT pid FROM pg_stat_activity WHERE application_name = 'pg_dump' AND wait_event_type = 'Lock'"
        return len(server.as_administrator("office", waiting))

    with psycopg.connect(server.url("office")) as stall:
        stall.execute("LOCK runs_daytotal")
        killed, *others = (office.start("backup", tmp_path / "backup") for _ in range(3))
        wait_until(lambda: dumps() == 3)
        killed.kill()
        killed.communicate()
        wait_until(lambda: dumps() == 2)
    assert [(each.communicate(timeout=90)[1], each.returncode) for each in others] == [("", 0)] * 2
    assert [path.name for path in tmp_path.iterdir()] == ["backup"]
    assert (tmp_path / "backup").stat().st_size == pytest.approx((office.home / "backup").stat().st_size, rel=0.01)


def test_a_backup_replaces_nothing_but_a_file(office, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    assert "is not a file" in office.run("backup", pipe).stderr
    assert pipe.is_fifo()
