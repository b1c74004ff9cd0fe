"""Making and proving backups, on the timetable or on request, and deleting those that are no longer wanted.

A try is recorded before its file is begun, and its worker holds `Lock.BACKING_UP`. So whoever takes that lock next
knows that anything still running was killed, and what it may have left.
"""

import logging
import secrets
import socket
from datetime import datetime, timedelta
from pathlib import Path

from django.utils import timezone

from office.monitoring.backup_timetable import backup_timetable, is_backup_due, timetabled_backups
from office.monitoring.models import Backup
from office.workflows.backup_proof import prove_backup
from wesm.core.backup_settings import BackupTimetable
from wesm.core.errors import WesmError, user_message
from wesm.database.backups import back_up
from wesm.database.connections import close_if_broken
from wesm.database.locks import Lock, locked_numbers, session_lock
from wesm.database.scratch_database import drop_scratch_database, has_scratch_database_to_drop
from wesm.jobs.queue import Job

FAILURES_KEPT_FOR = timedelta(days=30)
logger = logging.getLogger(__name__)


def backup_job(now: datetime) -> Job:
    """Return the job that is pending while a backup is due, or a killed one has left something to clear away."""

    def pending() -> list[int]:
        is_begun = Backup.objects.filter(status=Backup.Status.RUNNING).exists() or has_scratch_database_to_drop()
        return [0] if is_begun or is_backup_due(now) else []

    return Job("backup", "office.tasks.backups.back_up_if_due", 0, pending, Lock.BACKING_UP)


def make_due_backup() -> None:
    if locked_numbers(Lock.BACKING_UP):
        return
    with session_lock(Lock.BACKING_UP):
        _clear_away_killed_backup()
        if (timetable := backup_timetable()) and is_backup_due(now := timezone.now()):
            _make_timetabled_backup(timetable, now)


def back_up_and_prove(path: Path) -> str:
    """Make a backup that the timetable will never delete, and return a sentence on what was verified."""
    backup = Backup(
        on_timetable=False, started_at=timezone.now(), machine=socket.gethostname(), file=str(path.absolute())
    )
    with session_lock(Lock.BACKING_UP):
        back_up(path)
        outcome = _prove(path)
    backup.size = path.stat().st_size
    _record_end(backup, Backup.Status.PROVED, outcome)
    return outcome


def _clear_away_killed_backup() -> None:
    Backup.objects.filter(status=Backup.Status.RUNNING).update(
        status=Backup.Status.INTERRUPTED, outcome="Its worker was killed, or lost the database."
    )
    drop_scratch_database()


def _make_timetabled_backup(timetable: BackupTimetable, now: datetime) -> None:
    # The random part keeps apart two installations that share a folder.
    path = timetable.folder / f"wesm-{timezone.localtime(now):%Y-%m-%d-%H%M}-{secrets.token_hex(3)}.backup"
    backup = Backup.objects.create(started_at=now, machine=socket.gethostname(), file=str(path))
    try:
        back_up(backup.unproved_path)
        _delete_earlier_unproved_files(backup)
        backup.size = backup.unproved_path.stat().st_size
        outcome = _prove(backup.unproved_path)
        backup.unproved_path.rename(backup.path)
    except Exception as error:
        close_if_broken()
        _record_end(backup, Backup.Status.FAILED, user_message(error))
        logger.error("The backup failed. %s", backup.outcome)
    else:
        _record_end(backup, Backup.Status.PROVED, outcome)
        _delete_oldest_backups(timetable)


def _prove(path: Path) -> str:
    try:
        return prove_backup(path)
    except Exception as error:
        raise WesmError(f"{path} was saved, but is not proved. {user_message(error)}") from error


def _record_end(backup: Backup, status: Backup.Status, outcome: str) -> None:
    backup.status, backup.outcome, backup.ended_at = status, outcome, timezone.now()
    backup.save()


def _delete_earlier_unproved_files(latest: Backup) -> None:
    """Keep only the latest file that is not proved. It may well restore, and is newer than any that is proved."""
    failures = timetabled_backups().exclude(status=Backup.Status.PROVED).exclude(pk=latest.pk)
    for each in failures:
        # It has its final name if its worker was killed just after the proof.
        if _delete_file(each.unproved_path) and _delete_file(each.path):
            failures.filter(pk=each.pk, started_at__lt=latest.started_at - FAILURES_KEPT_FOR).delete()


def _delete_oldest_backups(timetable: BackupTimetable) -> None:
    """Count only the files that are in the folder as we wrote them, so that a lost one never displaces a good one."""
    proved = timetabled_backups().filter(status=Backup.Status.PROVED)
    in_folder = (each for each in proved if each.path.parent == timetable.folder and each.path.is_file())
    intact = [each for each in in_folder if each.path.stat().st_size == each.size]
    for each in intact[timetable.to_keep :]:
        if _delete_file(each.path):
            each.delete()


def _delete_file(path: Path) -> bool:
    """Return whether the file is gone. One that cannot be deleted is no reason to fail a backup."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        logger.warning("An old backup could not be deleted. %s", user_message(error))
        return False
    return True
