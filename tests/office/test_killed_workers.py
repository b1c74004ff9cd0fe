"""Workers are killed at random moments while every kind of task is under way. WESM_KILLS sets how many times."""

import email
import os
import random
import time
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta

import psutil
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone
from django_q.conf import Conf

from dispatch.models.runs import DispatchRun
from office.access import Access
from office.mail import outbox
from office.models import Mail, Task
from office.startup import prepare_database
from office.workflows.credit import review_job
from office.workflows.documents import queue_statements_zip
from office.workflows.resettling.background import queue_resettlement
from office.workflows.runs import queue_runs
from office.workflows.tasks import confirm_task
from office.workflows.uploads import queue_upload
from office.workflows.what_if.background import queue_what_if
from settlement.accounts.models import MarginCall
from settlement.billing.file_cache import statements_lacking_files
from settlement.billing.models import Issue, Resettlement
from settlement.runs.models import Run, WhatIf
from tests.commands import Wesm
from tests.conftest import BUSY, MONTH, user_in
from tests.office.test_mail_servers import serving
from tests.servers import wait_until
from wesm.core.calendar import Span
from wesm.database.locks import Lock
from wesm.jobs.queue import Queue, workers_by_queue
from wesm.marketdata.models import Submission

KILLS, KILLS_IN_A_ROUND = int(os.environ.get("WESM_KILLS", 6)), 6
DISPATCHABLE = {
    "nodes": "node,region\nA,LUZON",
    "placed": "resource,participant,kind,region,node\n"
    "N1,NORTH,generator,LUZON,A\nS1,SOUTH,generator,LUZON,A\nC1,CITY,customer,LUZON,A\nM1,MILL,customer,LUZON,A",
    "offers": "interval_end,resource,product,mw,price\n,N1,energy,900,1000",
    "forecasts": "interval_end,resource,forecast_mw\n,C1,60\n,M1,20",
    "securities": "security,participant,kind,amount,valid_from\nB,CITY,bond,5,2026-01-01",
}
AT_WORK = """
SELECT DISTINCT substring(application_name FROM 'process ([0-9]+)')::int FROM pg_stat_activity JOIN pg_locks USING (pid)
WHERE datname = current_database() AND locktype = 'advisory' AND classid <> %s AND application_name LIKE 'wesm worker%%'
"""


def meter_file(name, mwh):
    return SimpleUploadedFile(f"{name}.csv", f"interval_end,resource,mwh\n{BUSY},M1,{mwh}".encode())


def queue_one_of_each(number, user):
    now, day = timezone.now(), date(2026, 7, 1) + timedelta(days=number)
    options = {"name": "Made up", "dispatch": False, "estimate_meters": False}
    queue_upload(Access(user), [meter_file(f"meter-{number}", -50 - number)], "Made up", now)
    queue_runs(Span.of_days(day), user, now, dispatch=True, settle=True, estimate_meters=True, purpose="daily")
    queue_runs(Span.parse(f"{day + timedelta(days=400)}T10:00"), user, now, dispatch=True, settle=False)
    queue_statements_zip(Issue.objects.get(), user, now)
    queue_what_if(Span.parse(BUSY), [meter_file("tried", -1 - number / 100)], options, user, now)
    queue_resettlement(MONTH, f"Order {number}", user, now)
    outbox.queue_mail((outbox.Message(f"{number}/{at}", "Made up", "", ("web:query", 1)), [user]) for at in range(5))


def kill_one(supervisor, draw):
    """Mostly a worker that is at a task, and otherwise any process of any cluster."""
    family, deadline, busy = psutil.Process(supervisor.pid).children(recursive=True), time.monotonic() + 2, []
    while not busy and time.monotonic() < deadline:
        time.sleep(draw.uniform(0, 0.4))
        with connection.cursor() as cursor:
            cursor.execute(AT_WORK, [int(Lock.SERVING_QUEUE)])
            working = {number for (number,) in cursor.fetchall()}
        family = psutil.Process(supervisor.pid).children(recursive=True)
        busy = [each for each in family if each.pid in working]
    assert supervisor.poll() is None, supervisor.communicate()[1]
    with suppress(psutil.NoSuchProcess):
        draw.choice(busy if busy and draw.random() < 0.8 else family).kill()
    return bool(busy)


def is_all_done():
    for task in Task.objects.filter(status=Task.Status.READY):
        confirm_task(task)
    now = timezone.now()
    undone = (Task.objects.filter(status=Task.Status.WORKING), outbox.due_mails(now), statements_lacking_files(now))
    return not (any(each.exists() for each in undone) or review_job(timezone.localdate()).pending())


def test_all_work_ends_done_and_once(installation_on, settings, tmp_path, monkeypatch):
    monkeypatch.setattr(Conf, "SECRET_KEY", Conf.SECRET_KEY)  # to have it put back
    installation, draw = installation_on("month_due_on_24_april"), random.Random(1)
    Wesm(tmp_path).load(**DISPATCHABLE)
    MarginCall.objects.update(closed_on=timezone.localdate())  # so that a worker has to raise it
    user, rounds, hits = user_in("Settlement analyst"), KILLS // KILLS_IN_A_ROUND, 0
    with serving(settings) as received:
        installation.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{settings.EMAIL_PORT}"
        prepare_database()  # for the key that signs tasks
        supervisor = installation.start("worker")
        try:
            wait_until(lambda: workers_by_queue()[Queue.REAL_TIME] == 2)
            for number in range(rounds):
                queue_one_of_each(number, user)
                for _ in range(KILLS_IN_A_ROUND):
                    is_all_done()
                    hits += kill_one(supervisor, draw)
                wait_until(is_all_done)
        finally:
            supervisor.terminate()
            supervisor.communicate(timeout=90)
    assert Counter(Task.objects.values_list("status", "failure")) == {("done", ""): 6 * rounds}
    assert Counter(DispatchRun.objects.values_list("status", flat=True)) == {"finished": 2 * rounds}
    assert Submission.objects.filter(file_name__regex="^meter-[0-9]|^dispatch-run-.*-prices").count() == 3 * rounds
    once_a_round = (Run.objects.filter(purpose="daily"), WhatIf.objects, Resettlement.objects)
    assert [each.count() for each in once_a_round] == [rounds] * 3
    assert MarginCall.objects.filter(closed_on=None, participant__code="CITY").count() == 1
    ids = Counter(email.message_from_bytes(each.content)["Message-ID"] for each in received)
    assert len(ids) == Mail.objects.exclude(sent_at=None).count() == Mail.objects.count() == 5 * rounds
    print(f"{KILLS} kills, {hits} while a task was under way. {ids.total() - len(ids)} mails went twice.")
