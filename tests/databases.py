"""Databases and homes that are made once in a run, by whichever worker first needs them, and then copied."""

import fcntl
import os
import shutil
from contextlib import contextmanager
from functools import cache
from itertools import count

import psycopg
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from tests.commands import Installation
from wesm.database import embedded

# Nothing here has to outlast a power cut. A killed server still loses nothing, since the system has what it wrote.
SERVER_SETTINGS = {"fsync": "off", "full_page_writes": "off", "autovacuum": "off"}
_numbers = count()


@contextmanager
def _locked(name):
    """Keep the other workers waiting."""
    with (settings.HOME / f"making-{name}.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@cache
def _server():
    """A connection to the run's PostgreSQL, which all workers share."""
    server = psycopg.connect(host=str(embedded.ensure_running(settings.HOME)), user="postgres", autocommit=True)
    with _locked("settings"):
        for name, value in SERVER_SETTINGS.items():
            server.execute(f"ALTER SYSTEM SET {name} = {value}")
        server.execute("SELECT pg_reload_conf()")
    return server


def database_url(name):
    return f"postgresql://postgres@/{name}?host={_server().info.host}"


def use_database(name):
    """Point Django's connections at the database."""
    if connection.settings_dict["NAME"] != name:
        connection.close()
        connection.settings_dict["NAME"] = name


def new_database(template="template0"):
    """Copy the template, and return the copy's name."""
    name = f"copy_{os.getpid()}_{next(_numbers)}"
    _server().execute(f'CREATE DATABASE {name} TEMPLATE "{template}" STRATEGY FILE_COPY')
    return name


def drop_database(name):
    _server().execute(f"DROP DATABASE {name} WITH (FORCE)")


def template_database(name, fill, parent=lambda: "template0"):
    """Return the name of a template. The first call of the run makes it, by passing a copy of its parent to `fill`."""
    with _locked(name.replace("/", "-")):
        if not _server().execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone():
            draft = new_database(parent())  # under another name, so that a failure leaves no half-made template
            fill(draft)
            connection.close()
            _server().execute(f'ALTER DATABASE {draft} RENAME TO "{name}"')
    return name


def migrated_template():
    def migrate(database):
        use_database(database)
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)

    return template_database("migrated", migrate)


def copy_migrated_home(home):
    """Give the home an embedded database that is stopped, migrated and otherwise unused."""
    original = settings.HOME / "migrated-home"
    with _locked(original.name):
        if not (original / "done").exists():
            Installation(original)("migrate", "--skip-checks")
            with (original / "postgres" / "postgresql.conf").open("a") as configuration:
                configuration.writelines(f"{name} = {value}\n" for name, value in SERVER_SETTINGS.items())
            (original / "done").touch()
    home.mkdir(0o700, exist_ok=True)
    shutil.copytree(original / "postgres", home / "postgres")
    return home
