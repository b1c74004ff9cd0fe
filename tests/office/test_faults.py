"""Real processes, killed in the middle of their work. A lock on a table holds each one there until we strike."""

import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psutil
import psycopg
import pytest

from tests.benchmarks.market import NationalMarket
from tests.command_process import CommandProcess
from tests.conftest import Installation
from tests.databases import copy_migrated_home
from tests.servers import wait_until
from wesm.core.calendar import Span
from wesm.database import embedded
from wesm.database.locks import Lock
from wesm.jobs.queue import Queue

ONE_NODE = {
    "participants": "participant,name\nP,Seller\nQ,Buyer\n",
    "nodes": "node,region\nA,LUZON\n",
    "resources": "resource,participant,kind,region,node\nG,P,generator,LUZON,A\nL,Q,customer,LUZON,A\n",
    "offers": "interval_end,resource,product,mw,price\n,G,energy,100,1000\n",
    "forecasts": "interval_end,resource,forecast_mw\n,L,60\n",
}
# For each step of the work: the table that it writes late, and a query for what it must not leave half-made.
STEPS = {
    "load": ("marketdata_meterseries", "SELECT count(*) FROM marketdata_submission"),
    "dispatch": ("marketdata_exchangeseries, marketdata_priceseries", "SELECT count(*) FROM submitted_prices"),
    "settle": ("runs_daytotal", "SELECT count(*) FROM line_items"),
    "issue": ("billing_statementitem", "SELECT count(*) FROM billing_statement"),
}


class Site(Installation):
    months = count(1)

    def connect(self, **options):
        def attempt():
            try:
                return psycopg.connect(host=str(embedded.ensure_running(self.home)), user="postgres", **options)
            except (psycopg.OperationalError, embedded.ServerNotReady):
                return None

        return wait_until(attempt)

    def ask(self, query):
        with self.connect() as database:
            return database.execute(query).fetchone()[0]

    def file(self, name, text):
        (path := self.home.parent / f"{name}.csv").write_text(text)
        return path

    def new_interval(self):
        """The commands of each step, for an interval in a period of its own."""
        year, month = divmod(next(self.months), 12)
        period = f"{2030 + year}-{month + 1:02}"
        at = f"{period}-10T10:00"
        meter = self.file(period, f"interval_end,resource,mwh\n{at},G,5\n{at},L,-5\n")
        return {
            "load": ["load", meter],
            "dispatch": ["dispatch", at],
            "settle": ["settle", at],
            "issue": ["issue", period, "--stage", "preliminary"],
        }

    @contextmanager
    def stalling(self, table):
        """Gives a function that waits until so many are stuck on a lock."""
        database = self.connect()
        database.execute(f"LOCK {table} IN SHARE MODE")
        yield lambda many=1: wait_until(lambda: self.ask("SELECT count(*) FROM pg_locks WHERE NOT granted") >= many)
        database.close()

    def scratch_files(self):
        return list(Path(self.environment["TMPDIR"]).glob("wesm-*/**/wesm-*"))

    def kill_postgres(self):
        os.kill(int((self.home / "postgres" / "postmaster.pid").read_text().split()[0]), signal.SIGKILL)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("faults") / "home", TMPDIR=str(tmp_path_factory.mktemp("scratch")))
    copy_migrated_home(site.home)
    with site.connect(autocommit=True) as server:  # and so the server stays up between commands
        server.execute("CREATE DATABASE unused TEMPLATE postgres")
    with CommandProcess(site) as site.prepare:  # for the commands that only set the scene
        site.prepare("load", *(site.file(name, text) for name, text in ONE_NODE.items()))
        yield site


@pytest.mark.parametrize("victim", ["command", "postgres"])
def test_each_step_survives_a_kill(site, victim):
    commands = site.new_interval()
    for step, (table, visible) in STEPS.items():
        before = site.ask(visible)
        with site.stalling(table) as stuck:
            process = site.start(*commands[step])
            stuck()
            process.kill() if victim == "command" else site.kill_postgres()
            said = process.communicate(timeout=90)[1]
        assert (process.returncode != 0, "Traceback" in said, "wesm failed" in said) == (True, False, False), said
        assert site.ask(visible) == before, step
        site(*commands[step])
        assert site.ask(visible) > before
        assert not site.scratch_files()
    assert "P,energy,5000.00" in site.prepare("export", "totals", commands["settle"][1])
    assert (
        site.ask(
            "SELECT count(*) FROM (SELECT status FROM runs_run UNION ALL SELECT status FROM dispatch_dispatchrun) r "
            "WHERE status = 'running'"
        )
        == 0
    )
    assert site.ask("SELECT max(number) = count(*) FROM billing_statement")


START_UPLOAD = """
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from office.access import Access
from office.workflows.uploads import queue_upload
access = Access(User.objects.create_superuser("clerk"))
queue_upload(access, [SimpleUploadedFile("a.csv", b"participant,name\\nNEW,New")], "", timezone.now())
"""
START_RUN = """
from django.utils import timezone
from settlement.runs.running import start_run
from wesm.core.calendar import Span
start_run(Span.parse("{span}"), who="test", when=timezone.now())
"""
START_TASKS = """
from django.contrib.auth.models import User
from django.core.files import File
from django.utils import timezone
from wesm.core.calendar import Span
from office.access import Access
from office.workflows.tasks import job_of_task
from office.workflows import runs, uploads
user = User.objects.get_or_create(username="someone", is_superuser=True)[0]
if {upload}:
    task = uploads.queue_upload(Access(user), [File(open({path!r}, "rb"), "meter.csv")], "", timezone.now())
    task.details["confirmed"] = True
    task.outcome = {{"files": [{{"name": "meter.csv", "new": 2, "replaced": 0, "unchanged": 0}}]}}  # its preview
    task.save()
else:
    task = runs.queue_runs(Span.parse({at!r}), user, timezone.now(), dispatch=True, settle=True)
job_of_task(task.pk).enqueue()  # and so it is delivered twice
"""


def test_work_resumes_after_its_worker_is_killed_and_is_done_once(site):
    commands = site.new_interval()
    worker, at = site.start("worker"), commands["settle"][1]

    def start(upload):
        site.prepare("shell", "-c", START_TASKS.format(upload=upload, path=str(commands["load"][1]), at=at))

    def all_done():
        return site.ask("SELECT bool_and(status = 'done') FROM operations_task")

    def family():
        return [each for each in psutil.Process(worker.pid).children(recursive=True) if "postgres" not in each.name()]

    try:
        with site.stalling(STEPS["load"][0]) as stuck:
            start(upload=True)
            stuck()
            site("export", "--help")  # another command, which must leave the worker's files alone
            assert site.scratch_files()
            sorted(family(), key=lambda each: each.pid)[1].kill()  # the ordinary queue's only worker
        wait_until(all_done)
        # The worker may still be making the files of statements that earlier tests issued.
        assert all(path.name.startswith("wesm-documents-") for path in site.scratch_files())
        wait_until(lambda: not site.scratch_files())
        with site.stalling(STEPS["settle"][0]) as settling:
            with site.stalling(STEPS["dispatch"][0]) as stuck:
                start(upload=False)
                stuck()
                orphans = family()
                worker.kill()
                wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in orphans))
            worker = site.start("worker")
            wait_until(lambda: site.ask("SELECT count(*) FROM runs_run WHERE status = 'running'"))
            settling()
            for each in family():
                each.kill()
        wait_until(all_done)
    finally:
        worker.terminate()
        worker.communicate(timeout=90)
    counts = [
        site.ask(f"SELECT count(*) FROM {view} WHERE trading_day = '{at[:10]}'")
        for view in ("submitted_meter", "submitted_prices", "line_items")
    ]
    assert counts == [2, 2, 2]


def test_a_death_restarts_only_its_own_queue_and_a_stop_ends_only_the_running_task(site):
    commands = site.new_interval()
    site.prepare(*commands["load"])
    site.prepare(*commands["dispatch"])
    worker = Site(site.home, WESM_WORKERS="1").start("worker")

    def family():
        return sorted(
            each.pid for each in psutil.Process(worker.pid).children(recursive=True) if "postgres" not in each.name()
        )

    try:
        wait_until(
            lambda: site.ask(f"SELECT count(*) FROM pg_locks WHERE classid = {Lock.SERVING_QUEUE:d}") == len(Queue)
        )
        before = family()
        os.kill(before[1], signal.SIGKILL)  # the ordinary queue's worker, which has a sentinel, a monitor and a pusher
        wait_until(lambda: len(set(family()) - set(before)) == 4)
        assert set(before) - set(family()) == set(before[:4])
        with site.stalling(STEPS["settle"][0]) as stuck:
            site.prepare("shell", "-c", START_RUN.format(span=commands["settle"][1]))
            stuck()
            site.prepare("shell", "-c", THREE_TASKS)
            worker.terminate()
            with pytest.raises(subprocess.TimeoutExpired):
                worker.wait(1)
    finally:
        worker.terminate()
        worker.communicate(timeout=90)
    assert site.ask("SELECT count(*) FROM runs_run WHERE status = 'running'") == 0
    assert site.ask("WITH gone AS (DELETE FROM django_q_ormq RETURNING 1) SELECT count(*) FROM gone") >= 3


THREE_TASKS = "from django_q.tasks import async_task; [async_task('math.floor', each) for each in range(3)]"
WITH_HELPERS = """
from tests.servers import wait_until
from wesm.jobs.workers import ExtraWorkers
with ExtraWorkers("{queue}") as helpers:
    helpers.spawn()
    if {told}:
        assert helpers.start()
        wait_until(lambda: not Run.objects.filter(status="running").exists())
"""


def test_helpers_that_are_ready_take_no_task_until_they_are_told(site):
    commands = site.new_interval()
    site.prepare(*commands["load"])
    site.prepare(*commands["dispatch"])
    site.prepare("shell", "-c", START_RUN.format(span=commands["settle"][1]))
    with_a_spare_core = Site(site.home, WESM_WORKERS="2")
    for told, left_running in ((False, 1), (True, 0)):
        with_a_spare_core("shell", "-c", WITH_HELPERS.format(queue=Queue.DEFAULT, told=told))
        assert site.ask("SELECT count(*) FROM runs_run WHERE status = 'running'") == left_running


START_DISPATCH = """
from django.utils import timezone
from office.workflows.runs import queue_runs
from wesm.core.calendar import Span
queue_runs(Span.parse("{span}"), None, timezone.now(), dispatch=True, settle={settle}, who="test")
"""


def test_dispatch_and_a_small_upload_go_ahead_while_every_other_worker_is_held(site):
    commands = site.new_interval()
    at = commands["settle"][1]
    day, month = at[:10], at[:7]
    site.prepare(*commands["load"])
    site.prepare(*commands["dispatch"])

    def dispatch(span, settle=False):
        site.prepare("shell", "-c", START_DISPATCH.format(span=span, settle=settle))
        return site.ask("SELECT max(id) FROM operations_task")

    def status(task):
        return site.ask(f"SELECT status FROM operations_task WHERE id = {task}")

    def priced(day):
        return site.ask(f"SELECT count(*) FROM submitted_prices WHERE trading_day = '{day}' AND resource = 'G'")

    worker = site.start("worker")
    try:
        with site.stalling(STEPS["settle"][0]) as stuck:
            settling = dispatch(at, settle=True)
            stuck()  # the ordinary queue's only worker
            site.prepare("shell", "-c", START_RUN.format(span=at) * 4)  # more than its cluster can take in hand
            site.prepare("shell", "-c", START_UPLOAD)
            wait_until(lambda: site.ask("SELECT count(*) FROM operations_task WHERE status = 'ready'"))
            whole_day = dispatch(f"{month}-11")
            wait_until(lambda: status(whole_day) == "done")
            assert (priced(f"{month}-11"), status(settling)) == (288, "working")

            with site.connect() as holder:  # holds up only a dispatch that has reserve prices
                holder.execute("LOCK dispatch_reservepriceseries IN SHARE MODE")
                required = f"interval_end,region,product,required_mw\n{month}-12T10:00,SYSTEM,contingency,1\n"
                site.prepare("load", site.file("required", required))
                long = dispatch(f"{month}-12..{month}-15")
                stuck(2)
                interval = dispatch(f"{day}T10:05")
                wait_until(lambda: status(interval) == "done")
                assert (priced(day), status(long), status(settling)) == (2, "working", "working")
        wait_until(lambda: status(long) == status(settling) == "done")
        wait_until(lambda: not site.ask("SELECT count(*) FROM runs_run WHERE status = 'running'"))
    finally:
        worker.terminate()
        worker.communicate(timeout=90)
    assert worker.returncode == 0


def test_two_settlements_at_once_agree_and_a_load_meanwhile_reaches_neither(site):
    commands = site.new_interval()
    at = commands["settle"][1]
    site.prepare(
        *commands["load"], site.file("prices", f"interval_end,resource,price,schedule_mw\n{at},G,10,1\n{at},L,10,-1\n")
    )
    with site.stalling("runs_daytotal") as stuck:
        both = [site.start("settle", at) for _ in range(2)]
        stuck()
        wait_until(lambda: site.ask("SELECT count(*) FROM runs_run WHERE status = 'running'") == 2)
        site.prepare("load", site.file("late", f"interval_end,resource,mwh\n{at},G,7\n"))
    assert [(each.communicate(timeout=90)[1], each.returncode) for each in both] == [("", 0)] * 2
    assert site.ask(f"SELECT array_agg(energy) FROM line_items WHERE trading_day = '{at[:10]}' AND resource = 'G'") == [
        50,
        50,
    ]


AS_IF_LARGE = """
from django.core.management import call_command
from wesm.importing import spool
spool.MAX_BUFFERED_BYTES = 0  # a small load needs no scratch file
call_command(*{words})
"""


def test_a_full_disk_gets_a_plain_message_and_leaves_nothing(site, tmp_path):
    commands = site.new_interval()
    for step in ("load", "dispatch", "settle"):
        site.prepare(*commands[step])
    before = site.ask(STEPS["load"][1])

    def with_no_room(*words, **options):
        command = [sys.executable, "-m", "wesm", *map(str, words)]
        done = subprocess.run(
            command,
            env=site.environment,
            text=True,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)),
            **options,
        )
        assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
        return done.stderr

    large_load = AS_IF_LARGE.format(words=list(map(str, site.new_interval()["load"])))
    assert with_no_room("shell", "-v0", "-c", large_load).startswith("The disk is full")
    assert with_no_room("report", "nss-monthly", commands["issue"][1], "--out", tmp_path).startswith("The disk is full")
    assert with_no_room("backup", tmp_path / "backup").startswith("No backup was made")
    assert (list(tmp_path.iterdir()), site.ask(STEPS["load"][1])) == ([], before)
    with (tmp_path / "lines.csv").open("w") as out:
        assert with_no_room("export", "lines", commands["settle"][1], stdout=out).startswith("The disk is full")


def test_a_solver_that_runs_out_of_time_fails_its_run_plainly(site):
    site.prepare("load", site.file("hasty", "parameter,value,valid_from\nsolver_seconds,0,2099-01-01\n"))
    before, done = site.ask(STEPS["dispatch"][1]), site.run("dispatch", "2099-01-01T10:00")
    assert (done.returncode, site.ask(STEPS["dispatch"][1])) == (1, before)
    assert "failed. 2099-01-01 10:00: The solver ran out of time." in done.stderr


def test_two_clusters_on_separate_homes_share_a_run_and_one_may_die(site, tmp_path):
    span = Span.parse("2026-08-01..2026-08-06")
    NationalMarket(18).write(tmp_path / "input", span)
    with site.connect(autocommit=True) as server:
        server.execute("CREATE DATABASE shared TEMPLATE unused")
    url = f"postgresql://postgres@/shared?host={embedded.ensure_running(site.home)}"
    first, second = (Installation(tmp_path / name, DATABASE_URL=url) for name in ("first", "second"))
    first("load", tmp_path / "input")
    workers = [machine.start("worker") for machine in (first, second)]
    try:
        with psycopg.connect(url) as stall:
            stall.execute("LOCK runs_daytotal IN SHARE MODE")
            first("shell", "-c", START_RUN.format(span=span))
            wait_until(lambda: site.ask("SELECT count(*) FROM pg_locks WHERE NOT granted") == 2)  # a day each
            workers[0].kill()
        with psycopg.connect(url, autocommit=True) as database:
            wait_until(lambda: database.execute("SELECT status = 'finished' FROM runs_run").fetchone()[0])
    finally:
        for worker in workers:
            worker.terminate()
            worker.communicate(timeout=90)
    assert "31,104 lines recomputed, with no difference" in second("verify", span)  # by one process alone
