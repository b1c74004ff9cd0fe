import csv
import io
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from textwrap import dedent
from unittest import mock

import pypdf
import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.db import transaction
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from hypothesis import settings

from office.models import Membership
from settlement.rules.editions import EDITIONS, FIRST
from wesm.core.calendar import Span, interval_label
from wesm.registry.models import Participant

admin.autodiscover()  # as loading the URLs does, for the tests that go through every admin page
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")

SCENARIOS = Path(__file__).parent / "scenarios"


class Wesm:
    """The commands, run in this process and inside the test's transaction."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *words):
        out = io.StringIO()
        call_command(*map(str, words), stdout=out)
        return out.getvalue()

    def write(self, **files):
        """Write each text as NAME.csv, and return the paths."""
        paths = [self.folder / f"{name}.csv" for name in files]
        for path, text in zip(paths, files.values(), strict=True):
            path.write_text(dedent(text).lstrip("\n"))
        return paths

    def load(self, **files):
        return self("load", *self.write(**files))

    def rows(self, table, span):
        return list(csv.DictReader(io.StringIO(self("export", table, span))))

    def column(self, table, span, value, *keys):
        """One column of a table, by the keys named."""
        rows = self.rows(table, span)
        return {row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys): row[value] for row in rows}


@pytest.fixture
def wesm(db, tmp_path):
    return Wesm(tmp_path)


@pytest.fixture
def registered(wesm):
    """The on-paper scenario's participants and resources."""
    wesm("load", SCENARIOS / "on-paper" / "participants.csv", SCENARIOS / "on-paper" / "resources.csv")
    return wesm


@pytest.fixture
def on_paper(wesm):
    wesm("load", SCENARIOS / "on-paper")
    return wesm


MONTH, BUSY = "2026-03", "2026-03-10 10:00"


def write_month(folder):
    """The on-paper interval as `BUSY`, in a month with the same prices and otherwise no energy.

    SOUTH is zero-rated, and the market fee is ₱2 a MWh.
    """
    folder.mkdir()
    ends = [interval_label(interval) for interval in Span.of_period(MONTH)]
    for path in (SCENARIOS / "on-paper").iterdir():
        header, *rows = path.read_text().replace("2026-06-25 10:00", BUSY).splitlines()
        if path.stem in ("prices", "meter"):
            idle = rows if path.stem == "prices" else [f"{row.rpartition(',')[0]},0" for row in rows]
            rows += [row.replace(BUSY, end) for end in ends if end != BUSY for row in idle]
        if path.stem == "participants":
            header, rows = f"{header},vat", [f"{row},{'zero-rated' if 'SOUTH' in row else ''}" for row in rows]
        (folder / path.name).write_text("\n".join([header, *rows, ""]))
    (folder / "parameters.csv").write_text("parameter,value,valid_from\nmarket_fee_rate,2,2026-01-01\n")
    return folder


@pytest.fixture(scope="module")
def _settled_month(django_db_setup, django_db_blocker, tmp_path_factory):
    """Settling takes seconds, so a module's tests share one month, in a transaction around all of theirs."""
    folder = tmp_path_factory.mktemp("month")
    with django_db_blocker.unblock(), transaction.atomic():
        Wesm(folder)("load", write_month(folder / "input"))
        Wesm(folder)("settle", MONTH)
        yield
        transaction.set_rollback(True)


@pytest.fixture
def month(_settled_month, wesm):
    return wesm


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


class Installation:
    """The commands, run as real processes on a home of their own."""

    def __init__(self, home, **environment):
        self.home = home
        self.environment = os.environ | {"WESM_HOME": str(home)} | environment

    def start(self, *words):
        command = [sys.executable, "-m", "wesm", *map(str, words)]
        return subprocess.Popen(
            command, env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )

    def run(self, *words):
        process = self.start(*words)
        out, err = process.communicate(timeout=300)
        return subprocess.CompletedProcess(words, process.returncode, out, err)

    def __call__(self, *words):
        done = self.run(*words)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path / "a home with spaces")


def user_in(role, participant=None, name=None):
    """A user with one role, whose password is its name."""
    name = name or "-".join(filter(None, (role.split()[-1].lower(), participant)))
    user = User.objects.create_user(name, f"{name.lower()}@example.org", password=name)
    user.groups.add(Group.objects.get(name=role))
    if participant:
        Membership.objects.create(user=user, participant=Participant.objects.get(code=participant))
    return user


def work_off():
    """Do what a worker would, in this process and inside the test's transaction."""
    while queued := OrmQ.objects.order_by("pk").first():
        queued.delete()
        import_string(queued.func())(*queued.args())


@contextmanager
def before_the_corrections():
    """New runs take edition 1, as they did when it was the latest."""
    with mock.patch.dict(EDITIONS, dict.fromkeys(EDITIONS, (FIRST,))):
        yield
