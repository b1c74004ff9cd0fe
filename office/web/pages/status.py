"""The status page, for whoever runs the installation."""

from datetime import timedelta
from decimal import Decimal

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from office.access import Access, is_staff
from office.monitoring.backup_timetable import backup_timetable
from office.monitoring.status import SystemStatus, system_status
from office.signin.second_factor import unknown_required_roles
from office.web.blocks import Notice, Page, list_notice
from office.web.inline import link_to
from office.web.tables import Rows, text_columns
from office.web.views import page
from wesm import __version__
from wesm.core.calendar import aware_end_of
from wesm.core.errors import comma_list, pluralize
from wesm.documents.content import Column, Facts, Table, Value
from wesm.jobs.queue import Queue

LOW_DISK_PERCENT = 5
LONG_MAIL_WAIT = timedelta(hours=1)


@page(is_staff)
def status_page(request: HttpRequest, access: Access) -> Page:
    status = system_status(timezone.now())
    summary = list_notice("Needs attention", _warnings(status)) or Notice("Nothing needs attention.", "good")
    return Page(
        "Status", [summary, _general_facts(status), _queue_table(status), _backup_facts(status), _disks(status)]
    )


def _warnings(status: SystemStatus) -> list[str]:
    warnings = []
    if unserved := [_queue_name(each.queue) for each in status.queues if not each.workers]:
        warnings.append(f"These queues have no workers: {comma_list(unserved)}.")
    if status.mail.failed:
        warnings.append(f"{pluralize(status.mail.failed, 'mail')} could not be sent.")
    elif status.mail.oldest and status.mail.oldest < status.at - LONG_MAIL_WAIT:
        warnings.append("Mail has waited for more than an hour.")
    if status.backup_problem:
        warnings.append(status.backup_problem)
    elif not backup_timetable():
        warnings.append("Backups are not on a timetable. Set WESM_BACKUP_FOLDER.")
    low_disks = (each for each in status.disks if 100 * each.free < LOW_DISK_PERCENT * each.total)
    warnings += [f"The disk of {each.folder} is nearly full." for each in low_disks]
    if unknown := unknown_required_roles():
        warnings.append(f"WESM_SECOND_FACTOR_ROLES names {comma_list(unknown)}, which is no role and protects nobody.")
    if not settings.SECOND_FACTOR_ROLES:
        warnings.append("No role must have a second factor, so a password is enough. Set WESM_SECOND_FACTOR_ROLES.")
    return warnings


def _general_facts(status: SystemStatus) -> Facts:
    database, mail, interval = status.database, status.mail, status.last_cleared_interval
    unsent = f"{mail.waiting:,} waiting, {mail.failed:,} failed"
    facts: list[tuple[str, Value]] = [
        ("Release", __version__),
        ("Database", f"PostgreSQL {database.version}, {_megabytes(database.size)}"),
        ("Connections", f"{database.connections:,} of {database.max_connections:,}"),
        ("Last cleared interval", "None" if interval is None else aware_end_of(interval)),
        ("Unsent mail", link_to(unsent, "admin:operations_mail_changelist")),
    ]
    return Facts("", facts)


def _queue_table(status: SystemStatus) -> Table:
    columns = [Column("Queue"), Column("Workers", 0), Column("Waiting tasks", 0), Column("Oldest task queued")]
    rows: Rows = [[_queue_name(each.queue), each.workers, each.waiting, each.oldest] for each in status.queues]
    return Table("Queues", columns, rows)


def _backup_facts(status: SystemStatus) -> Facts:
    backup = status.last_good_backup
    facts: list[tuple[str, Value]] = [
        ("Timetable", _timetable_in_words()),
        ("Last good backup", backup.started_at if backup else "None"),
    ]
    if backup:
        file = f"{backup.file} on {backup.machine}, {_megabytes(backup.size or 0)}"
        facts += [("File", file), ("Proof", backup.outcome)]
    return Facts("Backups", facts)


def _timetable_in_words() -> str:
    if not (timetable := backup_timetable()):
        return "None"
    return f"Daily at {', '.join(f'{each:%H:%M}' for each in timetable.times)}, keeping {timetable.to_keep}"


def _disks(status: SystemStatus) -> Table:
    columns = [*text_columns("Use", "Folder"), Column("Free (GB)", 1), Column("Size (GB)", 1)]
    rows: Rows = [
        [each.use.capitalize(), str(each.folder), Decimal(each.free) / 10**9, Decimal(each.total) / 10**9]
        for each in status.disks
    ]
    return Table("This machine's disks", columns, rows)


def _queue_name(queue: Queue) -> str:
    return "Ordinary" if queue is Queue.DEFAULT else queue.replace("-", " ").capitalize()


def _megabytes(size: int) -> str:
    return f"{size / 10**6:,.1f} MB"
