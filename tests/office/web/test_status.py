"""The status page and the metrics."""

import shutil
from base64 import b64encode
from datetime import datetime, time, timedelta
from types import SimpleNamespace
from unittest import mock

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone
from django_q.tasks import async_task
from prometheus_client.parser import text_string_to_metric_families

from office.models import Mail
from office.monitoring.models import Backup
from tests.conftest import user_in
from wesm.core.backup_settings import BackupTimetable
from wesm.jobs.queue import Queue, announce_workers

PAGE = "/office/status/"


@pytest.fixture
def announce():
    yield announce_workers
    connection.cursor().execute("SELECT pg_advisory_unlock_all()")


def metrics_of(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {" ".join([x.name, *x.labels.values()]): x.value for family in families for x in family.samples}


def good_backup(started_at):
    outcome = "Run 1 agrees."
    Backup.objects.create(status="proved", started_at=started_at, file="/b/one.backup", size=10**6, outcome=outcome)


def test_only_staff_read_them_and_the_metrics_take_a_token(on_paper, client):
    assert [client.get(path).status_code for path in (PAGE, "/metrics", "/signed-in")] == [302, 401, 401]
    for user, status in ((user_in("Member", "NORTH"), 403), (user_in("Auditor"), 200)):
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        assert [client.get(path).status_code for path in (PAGE, "/metrics", "/signed-in")] == [status, status, 204]
        basic = b64encode(f"{user.username}:{user.username}".encode()).decode()
        token = Client().post("/api/v1/token", headers={"Authorization": f"Basic {basic}"}).json()["token"]
        scraper = Client(headers={"Authorization": f"Token {token}", "Accept": "text/plain;version=0.0.4"})
        assert scraper.get("/metrics").status_code == status


def test_both_show_the_same_work_mail_and_backup(two_nodes, admin_client, announce):
    empty = metrics_of(admin_client)
    assert (
        empty["wesm_last_cleared_interval_timestamp_seconds"] == empty["wesm_last_good_backup_timestamp_seconds"] == 0
    )
    two_nodes("dispatch", "2026-06-25T10:00")
    two_nodes("dispatch", "2026-06-25T11:00", "--projection", "hour-ahead")
    announce(Queue.REAL_TIME)
    earlier = timezone.now() - timedelta(minutes=10)
    with mock.patch.object(timezone, "now", return_value=earlier):
        async_task("builtins.print", cluster=Queue.DISPATCH.value)
    Mail.objects.create(cause="new", posted_at=earlier, next_attempt=earlier)
    Mail.objects.create(cause="given up", posted_at=earlier, attempts=14, failure="Refused")
    Mail.objects.create(cause="sent", posted_at=earlier, attempts=1, sent_at=earlier)
    good_backup(earlier)

    metrics = metrics_of(admin_client)
    cleared = datetime.fromisoformat("2026-06-25T10:00+08:00")
    assert metrics["wesm_last_cleared_interval_timestamp_seconds"] == cleared.timestamp()
    assert (metrics["wesm_queue_workers real-time"], metrics["wesm_queue_workers dispatch"]) == (2, 0)
    assert (
        metrics["wesm_queue_waiting_tasks dispatch"],
        metrics["wesm_mail_waiting"],
        metrics["wesm_mail_failed"],
    ) == (1, 1, 1)
    assert 600 <= metrics["wesm_queue_oldest_task_age_seconds dispatch"] < 700
    assert 600 <= metrics["wesm_mail_oldest_age_seconds"] < 700
    assert metrics["wesm_last_good_backup_timestamp_seconds"] == earlier.timestamp()
    assert 0 < metrics["wesm_disk_free_bytes home"] < metrics["wesm_disk_size_bytes home"]
    assert metrics["wesm_database_size_bytes"] > 10**6
    page = admin_client.get(PAGE).text
    shown = ["25 Jun 2026, 10:00", "1 waiting, 1 failed", "/b/one.backup", "Run 1 agrees.", "PostgreSQL 16"]
    warned = ["no workers: Ordinary, Dispatch, Small uploads.", "1 mail could not be sent.", "not on a timetable"]
    assert [text for text in shown + warned if text not in page] == []


def test_the_page_warns_until_all_is_well(db, admin_client, settings, tmp_path, announce):
    def page(free):
        with mock.patch.object(shutil, "disk_usage", return_value=SimpleNamespace(free=free, total=100)):
            return admin_client.get(PAGE).text

    folder = tmp_path / "not" / "made"
    settings.BACKUP_TIMETABLE, settings.SECOND_FACTOR_ROLES = BackupTimetable(folder, [time(2)], 7), []
    warnings = ["Set WESM_SECOND_FACTOR_ROLES", "has made no backup yet", f"{folder} is nearly full"]
    assert [text for text in warnings if text not in page(free=4)] == []
    assert metrics_of(admin_client)["wesm_backup_failing"] == 1
    settings.SECOND_FACTOR_ROLES = ["approver", "Aprover"]
    assert "names Aprover, which is no role" in page(free=5)
    settings.SECOND_FACTOR_ROLES = ["Approver"]
    good_backup(timezone.now())
    for queue in Queue:
        announce(queue)
    assert "Nothing needs attention." in page(free=5)
    assert metrics_of(admin_client)["wesm_backup_failing"] == 0
