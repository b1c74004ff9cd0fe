"""When backups are made, which are kept, and what a failed or killed one leaves."""

import shutil
from datetime import datetime, time, timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import psutil
import psycopg
import pytest
from django.db import connection
from django.utils import timezone

from office.monitoring.backup_timetable import backup_problem, last_good_backup
from office.monitoring.models import Backup
from office.workflows import backups
from tests.conftest import run_queued_tasks
from tests.databases import database_url
from tests.servers import wait_until
from wesm.core.backup_settings import BackupTimetable, backup_settings
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.errors import WesmError
from wesm.database.connections import fetch_rows
from wesm.database.locks import Lock, locked_numbers
from wesm.database.scratch_database import NAME, has_scratch_database_to_drop, scratch_database

MAKE_BACKUP = "from office.workflows.backups import make_due_backup; make_due_backup()"


@pytest.fixture
def folder(settings, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    settings.BACKUP_TIMETABLE = BackupTimetable(folder, [time(2)], to_keep=2)
    return folder


@pytest.fixture
def proof(db, folder):
    """Stands in for the slow steps, which the last tests here take for real."""
    with (
        mock.patch.object(backups, "back_up", lambda path: path.write_text("archive")),
        mock.patch.object(backups, "prove_backup", return_value="It agrees.") as proof,
    ):
        yield proof


def june(day, hour=2, minute=0):
    return datetime(2026, 6, day, hour, minute, tzinfo=PHILIPPINE_TIME)


def keep_house(now):
    """Do what housekeeping and a worker would, with each task delivered twice. Return how many tries that made."""
    before, job = set(Backup.objects.all()), backups.backup_job(now)
    job.enqueue(job.orphaned_units() * 2)
    with mock.patch.object(timezone, "now", return_value=now):
        run_queued_tasks()
    return len(set(Backup.objects.all()) - before)


def files_in(folder):
    """Each file's day and suffix."""
    return sorted((int(path.name.split("-")[3]), path.suffix) for path in folder.glob("wesm-2026-*"))


def test_the_settings_are_off_by_default_and_read_several_times():
    assert backup_settings({}) == {}
    chosen = backup_settings({"WESM_BACKUP_FOLDER": "/b", "WESM_BACKUP_AT": "14:30, 2:00", "WESM_BACKUP_KEEP": "3"})
    assert chosen["BACKUP_TIMETABLE"] == (Path("/b"), [time(2), time(14, 30)], 3)


@pytest.mark.parametrize(
    ("name", "value"), [("AT", "24:00"), ("AT", "2am"), ("KEEP", "0"), ("FOLDER", "b"), ("FOLDER", "")]
)
def test_a_bad_setting_is_refused_by_name(name, value):
    with pytest.raises(WesmError, match=f"WESM_BACKUP_{name}"):
        backup_settings({"WESM_BACKUP_FOLDER": "/b", "WESM_BACKUP_KEEP": "3", f"WESM_BACKUP_{name}": value})


def test_with_no_timetable_nothing_is_due_or_overdue(db):
    assert (backups.backup_job(june(1)).pending(), backup_problem(june(1))) == ([], "")


def test_each_due_time_gets_one_backup_and_missed_ones_get_one_between_them(proof, settings, django_assert_num_queries):
    settings.BACKUP_TIMETABLE.times.append(time(14))
    times = [june(1, 9), june(1, 13, 59), june(1, 14), june(2, 1, 59), june(2, 2), june(9, 20), june(9, 21)]
    assert [keep_house(now) for now in times] == [1, 0, 1, 0, 1, 1, 0]
    with django_assert_num_queries(3):
        assert backups.backup_job(june(9, 22)).pending() == []


def test_only_the_timetables_oldest_files_are_deleted(proof, folder):
    (lookalike := folder / "wesm-2025-01-01-0200-abcdef.backup").write_text("archive")
    backups.back_up_and_prove(by_hand := folder / "by-hand.backup")
    for day in (1, 2, 3, 4):
        keep_house(june(day))
    assert files_in(folder) == [(3, ".backup"), (4, ".backup")]
    assert (lookalike.exists(), by_hand.exists()) == (True, True)


@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("another file")])
def test_a_file_that_is_lost_or_replaced_is_neither_counted_nor_deleted(proof, folder, damage):
    keep_house(june(1))
    keep_house(june(2))
    damage(last_good_backup().path)
    before = files_in(folder)
    keep_house(june(3))
    assert files_in(folder) == [*before, (3, ".backup")]


def test_failures_wait_ever_longer_and_keep_the_good_backup_and_one_unproved(proof, folder, settings, admin_client):
    settings.BACKUP_TIMETABLE = BackupTimetable(folder, [time(2)], to_keep=1)
    keep_house(june(1))
    proof.side_effect = WesmError("Run 1 does not agree.")
    minutes = [each for each in range(0, 120, 5) if keep_house(june(2) + timedelta(minutes=each))]
    assert minutes == [0, 15, 45, 105]
    assert keep_house(june(3)) == 1
    assert files_in(folder) == [(1, ".backup"), (3, ".unproved")]
    assert last_good_backup().started_at == june(1)
    home = admin_client.get("/admin/").text
    assert "The backup of 3 Jun 2026, 02:00 failed." in home
    assert "is not proved. Run 1 does not agree." in home

    proof.side_effect = None
    keep_house(june(3, 3))
    assert (files_in(folder), backup_problem(june(3, 4))) == ([(3, ".backup")], "")


def test_a_backup_that_keeps_killing_its_worker_is_soon_made_to_wait(proof, folder):
    proof.side_effect = SystemExit
    for _ in range(3):
        with pytest.raises(SystemExit):
            keep_house(june(1))
    assert keep_house(june(1)) == 0
    assert backups.backup_job(june(1, 2, 59)).pending() == []
    assert "Its worker was killed" in backup_problem(june(1))
    assert files_in(folder) == [(1, ".unproved")]


def test_a_backup_is_overdue_three_hours_after_its_time(proof, admin_client):
    assert backup_problem(june(1)) == "The timetable has made no backup yet."
    keep_house(june(1))
    assert backup_problem(june(2, 4, 59)) == ""
    assert backup_problem(june(2, 5)) == "A backup is overdue. The timetable's last was on 1 Jun 2026, 02:00."
    assert "A backup is overdue." in admin_client.get("/admin/").text


def test_a_folder_that_cannot_be_written_is_a_failure_and_no_crash(db, folder):
    folder.rmdir()
    folder.touch()
    assert [keep_house(june(1)), keep_house(june(1, 2, 1))] == [1, 0]
    assert f"failed. {folder}: File exists" in backup_problem(june(1))


def test_a_proof_does_not_fill_the_embedded_databases_disk(db):
    nearly_full = mock.patch.object(shutil, "disk_usage", return_value=SimpleNamespace(free=10**8))
    with nearly_full, pytest.raises(WesmError, match=r"needs 0\.3 GB free"), scratch_database():
        pass


def test_a_scratch_database_that_another_role_is_in_is_dropped_once_it_leaves(committing):
    committing("registered")
    connection.cursor().execute("CREATE ROLE watcher LOGIN SUPERUSER")
    with scratch_database() as url:
        watcher = psycopg.connect(url, user="watcher")
    with watcher:
        assert backups.backup_job(june(1)).pending() == []
        with pytest.raises(WesmError, match="Another role is using"), scratch_database():
            pass
    wait_until(backups.backup_job(june(1)).pending)
    keep_house(june(1))
    assert fetch_rows(f"SELECT 1 FROM pg_database WHERE datname = ({NAME})") == []


def test_a_worker_is_killed_in_the_proof_and_the_next_clears_up_and_proves_its_own(installation_on, folder):
    wesm = installation_on("on_paper_settled")
    wesm.environment["WESM_BACKUP_FOLDER"] = str(folder)
    scratch = fetch_rows(NAME)[0][0]
    worker = wesm.start("shell", "--no-imports", "--command", MAKE_BACKUP)
    wait_until(lambda: fetch_rows("SELECT 1 FROM pg_stat_activity WHERE datname = %s", scratch))
    children = psutil.Process(worker.pid).children()
    assert keep_house(timezone.now()) == 0
    backups.make_due_backup()  # as a second machine might
    assert Backup.objects.get().status == "running"
    worker.kill()
    worker.communicate()
    wait_until(lambda: not locked_numbers(Lock.BACKING_UP))
    if psutil.LINUX:
        wait_until(lambda: not any(x.is_running() and x.status() != psutil.STATUS_ZOMBIE for x in children))
    assert has_scratch_database_to_drop()

    assert keep_house(timezone.now()) == 1
    good, killed = Backup.objects.all()
    assert (good.status, killed.status) == ("proved", "interrupted"), good.outcome
    assert good.outcome.startswith("Run 1 agrees with its inputs")
    assert list(folder.iterdir()) == [good.path]
    assert (good.path.stat().st_mode & 0o777, has_scratch_database_to_drop()) == (0o600, False)


def test_the_proof_fails_on_a_run_that_was_tampered_with_and_keeps_the_file(committing, tmp_path):
    wesm = committing("on_paper_settled")
    with psycopg.connect(database_url(connection.settings_dict["NAME"])) as database:
        database.execute("SET session_replication_role = replica; UPDATE runs_lineseries SET nss_loss = '\\x0101'")
    with pytest.raises(WesmError, match=r"was saved, but is not proved\. Run 1 does not agree.*nss_loss is stored as"):
        wesm("backup", tmp_path / "backup", "--prove")
    assert (tmp_path / "backup").read_bytes().startswith(b"PGDMP")
    assert (last_good_backup(), has_scratch_database_to_drop()) == (None, False)
