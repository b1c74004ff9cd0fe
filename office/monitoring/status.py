"""How the installation stands. The status page and the metrics both show this."""

import os
import shutil
import tempfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count, Max, Min

from dispatch.models.runs import DispatchRun, RunKind
from office.mail.outbox import failed_mails
from office.models import Mail
from office.monitoring.backup_timetable import backup_problem, backup_timetable, last_good_backup
from office.monitoring.models import Backup
from wesm.database.connections import fetch_rows
from wesm.jobs.runs import Status
from wesm.jobs.status import QueueStatus, queue_statuses

DATABASE = """
SELECT split_part(current_setting('server_version'), ' ', 1), pg_database_size(current_database()),
    (SELECT sum(numbackends)::integer FROM pg_stat_database), current_setting('max_connections')::integer
"""


class DatabaseStatus(NamedTuple):
    version: str
    size: int
    connections: int  # to the whole server, as the limit is
    max_connections: int


class MailStatus(NamedTuple):
    waiting: int  # still to be tried, for the first time or again
    oldest: datetime | None  # when the first of those was posted
    failed: int


class DiskStatus(NamedTuple):
    use: str
    folder: Path
    free: int
    total: int


@dataclass(frozen=True)
class SystemStatus:
    at: datetime
    database: DatabaseStatus
    queues: list[QueueStatus]
    last_cleared_interval: int | None
    mail: MailStatus
    last_good_backup: Backup | None
    backup_problem: str
    disks: list[DiskStatus]  # of this machine


def system_status(now: datetime) -> SystemStatus:
    cleared = DispatchRun.objects.filter(status=Status.FINISHED, kind=RunKind.REAL_TIME)
    to_send = Mail.objects.filter(next_attempt__isnull=False).aggregate(waiting=Count("pk"), oldest=Min("posted_at"))
    folders = {"home": settings.HOME, "temporary": Path(tempfile.gettempdir())}
    if timetable := backup_timetable():
        folders["backups"] = timetable.folder
    return SystemStatus(
        at=now,
        database=DatabaseStatus(*fetch_rows(DATABASE)[0]),
        queues=queue_statuses(),
        last_cleared_interval=cleared.aggregate(last=Max("last_interval"))["last"],
        mail=MailStatus(**to_send, failed=failed_mails().count()),
        last_good_backup=last_good_backup(),
        backup_problem=backup_problem(now),
        disks=[_disk_status(use, folder) for use, folder in folders.items()],
    )


def _disk_status(use: str, folder: Path) -> DiskStatus:
    # The backups' folder may not be made yet, or may be closed to us, at which `Path.exists` would raise.
    usage = shutil.disk_usage(next(filter(os.path.exists, (folder, *folder.parents))))
    return DiskStatus(use, folder, usage.free, usage.total)
