"""When a backup is due or overdue, read from the settings and the record of backups."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet

from office.monitoring.models import Backup
from wesm.core.backup_settings import BackupTimetable
from wesm.core.calendar import PHILIPPINE_TIME, local_day
from wesm.documents.content import format_value

FIRST_RETRY_DELAY = timedelta(minutes=15)
IMMEDIATE_RETRIES = 2  # of a backup whose worker was killed, which is seldom the backup's fault
OVERDUE_AFTER = timedelta(hours=3)
FAILURE_SHOWN_FOR = timedelta(days=2)  # where there is no timetable, and so no next try


def backup_timetable() -> BackupTimetable | None:
    return getattr(settings, "BACKUP_TIMETABLE", None)


def timetabled_backups() -> QuerySet[Backup]:
    return Backup.objects.filter(on_timetable=True)


def last_good_backup() -> Backup | None:
    return Backup.objects.filter(status=Backup.Status.PROVED).first()


def _latest_due_time(timetable: BackupTimetable, now: datetime) -> datetime:
    days = (local_day(now) - timedelta(days=1), local_day(now))
    times = (datetime.combine(day, at, PHILIPPINE_TIME) for day in days for at in timetable.times)
    return max(each for each in times if each <= now)


def is_backup_due(now: datetime) -> bool:
    """Return whether the latest due time has no good backup, and the wait after any failed try is over."""
    if not (timetable := backup_timetable()):
        return False
    tries = list(timetabled_backups().filter(started_at__gte=_latest_due_time(timetable, now)))
    if any(each.status == Backup.Status.PROVED for each in tries):
        return False
    if not tries or (tries[0].status == Backup.Status.INTERRUPTED and len(tries) <= IMMEDIATE_RETRIES):
        return True
    return now >= (tries[0].ended_at or tries[0].started_at) + FIRST_RETRY_DELAY * 2 ** (len(tries) - 1)


def backup_problem(now: datetime) -> str:
    """Return a sentence on a backup that failed or is overdue, or an empty string if all is well."""
    timetable = backup_timetable()
    latest = timetabled_backups().exclude(status=Backup.Status.RUNNING).first()
    if latest and latest.status != Backup.Status.PROVED:
        is_current = timetable or latest.started_at > now - FAILURE_SHOWN_FOR
        return f"The backup of {format_value(latest.started_at)} failed. {latest.outcome}" if is_current else ""
    if not timetable:
        return ""
    if not latest:
        return "The timetable has made no backup yet."
    if latest.started_at < _latest_due_time(timetable, now - OVERDUE_AFTER):
        return f"A backup is overdue. The timetable's last was on {format_value(latest.started_at)}."
    return ""
