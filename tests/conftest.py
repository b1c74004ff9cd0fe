"""The fixtures and helpers that all tests share. `markets.py` declares the markets that they start from."""

import gc
from contextlib import contextmanager
from unittest import mock

import pypdf
import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.db import connection
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from hypothesis import settings

from office.models import Membership
from settlement.rules.editions import EDITIONS, FIRST
from tests.commands import Installation, Wesm
from tests.databases import copy_migrated_home, database_url, drop_database, new_database, use_database
from tests.markets import *  # noqa: F403 (each market is a fixture)
from tests.markets import fullest_market, lineage, market_template, workers_copy
from wesm.registry.models import Participant

admin.autodiscover()  # as loading the URLs does, for the tests that go through every admin page
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


# A test has a marker if it uses one of these fixtures, directly or not. The slowest kind comes first.
MARKERS = {
    "browser": {"page"},
    "processes": {"new_installation", "restored", "site", "server", "private_home", "new_home"},
    "database": {"django_db_setup"},
}


def pytest_itemcollected(item):
    for marker, fixtures in MARKERS.items():
        if fixtures.intersection(item.fixturenames):
            item.add_marker(marker)
    if is_quick(set(item.fixturenames)):
        item.add_marker("quick")


def is_quick(fixtures):
    """Whether a test needs no server at all, or only a database of registered resources and no pages or API."""
    if fixtures & MARKERS["processes"]:
        return False
    if fixtures & MARKERS["database"]:
        return fullest_market(fixtures) == "registered" and not fixtures & {"client", "admin_client", "caller"}
    return True


def pytest_collection_modifyitems(items):
    """Start with the slowest modules, so that the workers end together."""
    ranks = {}
    for rank, marker in enumerate(MARKERS):
        ranks = {item.path: rank for item in items if item.get_closest_marker(marker)} | ranks
    items.sort(key=lambda item: (ranks.get(item.path, len(MARKERS)), item.path))


def pytest_collection_finish():
    """Spare the garbage collector all that was imported, as the `wesm` command does."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)


@pytest.fixture(scope="session")
def django_db_setup(django_db_blocker):
    """In place of pytest-django's, which would migrate a database for each worker."""
    with django_db_blocker.unblock():
        use_database(workers_copy(None))


@pytest.fixture(autouse=True)
def markets_in_database(request, django_db_blocker):
    """Connect to a copy of the test's market, before `db` begins its transaction."""
    market = fullest_market(request.fixturenames)
    if "django_db_setup" in request.fixturenames:
        with django_db_blocker.unblock():
            use_database(workers_copy(market))
    return lineage(market)


@pytest.fixture
def wesm(db, tmp_path):
    return Wesm(tmp_path)


@pytest.fixture
def committing(django_db_setup, django_db_blocker, tmp_path):
    """Gives the commands on a copy of the market named, which is the test's alone, with no transaction around them."""
    copies = []

    def commands(market):
        copies.append(new_database(market_template(market)))
        use_database(copies[-1])
        return Wesm(tmp_path)

    with django_db_blocker.unblock():
        yield commands
        use_database(workers_copy(None))
    for each in copies:
        drop_database(each)


@pytest.fixture
def new_installation(tmp_path):
    """A home that does not exist yet, so its first command creates and migrates the database."""
    return Installation(tmp_path / "a home with spaces")


@pytest.fixture
def installation(new_installation):
    copy_migrated_home(new_installation.home)
    return new_installation


@pytest.fixture
def installation_on(committing, new_installation):
    """Gives real processes on a copy of the market named. This process is connected to it too, to set things up."""

    def installation(market):
        committing(market)
        new_installation.environment["DATABASE_URL"] = database_url(connection.settings_dict["NAME"])
        return new_installation

    return installation


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def user_in(role, participant=None, name=None):
    """A user with one role, whose password is its name."""
    name = name or "-".join(filter(None, (role.split()[-1].lower(), participant)))
    user = User.objects.create_user(name, f"{name.lower()}@example.org", password=name)
    user.groups.add(Group.objects.get(name=role))
    if participant:
        Membership.objects.create(user=user, participant=Participant.objects.get(code=participant))
    return user


def run_queued_tasks():
    """Do what a worker would, in this process and inside the test's transaction."""
    while queued := OrmQ.objects.order_by("pk").first():
        queued.delete()
        import_string(queued.func())(*queued.args())


@contextmanager
def using_first_edition():
    """New runs take edition 1, as they did when it was the latest."""
    with mock.patch.dict(EDITIONS, dict.fromkeys(EDITIONS, (FIRST,))):
        yield
