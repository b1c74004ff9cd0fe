"""The installation's status, in Prometheus' text format."""

from collections.abc import Mapping
from datetime import datetime

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Gauge, Info, generate_latest

from office.monitoring.status import SystemStatus
from wesm import __version__
from wesm.core.calendar import aware_end_of

CONTENT_TYPE = CONTENT_TYPE_PLAIN_0_0_4  # which every release of Prometheus reads


def metrics_text(status: SystemStatus) -> bytes:
    registry = CollectorRegistry()  # a new one, since every value is read afresh and none belongs to this process

    def gauge(name: str, meaning: str, value: float) -> None:
        Gauge(f"wesm_{name}", meaning, registry=registry).set(value)

    def gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> None:
        family = Gauge(f"wesm_{name}", meaning, [label], registry=registry)
        for key, value in values.items():
            family.labels(key).set(value)

    def age(since: datetime | None) -> float:
        return max((status.at - since).total_seconds(), 0) if since else 0

    database, mail, backup = status.database, status.mail, status.last_good_backup
    versions = {"version": __version__, "postgresql": database.version}
    Info("wesm", "The releases of wesm and of its database.", registry=registry).info(versions)
    gauge("database_size_bytes", "The size of the database.", database.size)
    gauge("database_connections", "Connections to the database's server.", database.connections)
    gauge("database_max_connections", "The most connections that the server takes.", database.max_connections)

    workers = {each.queue.value: each.workers for each in status.queues}
    waiting = {each.queue.value: each.waiting for each in status.queues}
    ages = {each.queue.value: age(each.oldest) for each in status.queues}
    gauges("queue_workers", "Workers, on all machines.", "queue", workers)
    gauges("queue_waiting_tasks", "Tasks that no worker has taken.", "queue", waiting)
    gauges("queue_oldest_task_age_seconds", "How long the oldest of those has waited.", "queue", ages)

    interval = status.last_cleared_interval
    cleared_at = 0 if interval is None else aware_end_of(interval).timestamp()
    gauge("last_cleared_interval_timestamp_seconds", "The end of the last cleared interval, or 0.", cleared_at)

    gauge("mail_waiting", "Mails that are still to be tried.", mail.waiting)
    gauge("mail_oldest_age_seconds", "How long the oldest of those has waited.", age(mail.oldest))
    gauge("mail_failed", "Mails of the last two weeks that were tried and are not sent.", mail.failed)

    backed_up_at = backup.started_at.timestamp() if backup else 0
    gauge("last_good_backup_timestamp_seconds", "When the last proved backup began, or 0.", backed_up_at)
    gauge("backup_failing", "1 if the timetable's last backup failed, or one is overdue.", bool(status.backup_problem))

    gauges("disk_free_bytes", "Free space, on this machine.", "folder", {x.use: x.free for x in status.disks})
    gauges("disk_size_bytes", "The size of that disk.", "folder", {x.use: x.total for x in status.disks})
    return generate_latest(registry)
