"""Applying pending database migrations, so that a home of any release opens in this one.

A released migration is never edited. tests/released upgrades homes that each release made.
"""

import pkgutil
from collections.abc import Callable, Iterator
from importlib.util import find_spec

from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction

from wesm.database.locks import Lock, session_lock


def ensure_migrated(before_upgrade: Callable[[int], None] | None = None) -> None:
    """Apply what is pending. Unless the database is new, first call `before_upgrade` with its number of migrations."""
    with session_lock(Lock.MIGRATING):
        if set(shipped_migrations()) - (applied := _applied_migrations()):
            if applied and before_upgrade:
                before_upgrade(len(applied))
            with transaction.atomic():  # with the starting data, so that an interruption loses none of it
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def shipped_migrations() -> Iterator[tuple[str, str]]:
    """Yield the app and name of each migration. Django would import them all, which every command would wait for."""
    for app in apps.get_app_configs():
        if package := find_spec(f"{app.name}.migrations"):
            for module in pkgutil.iter_modules(package.submodule_search_locations or []):
                if not module.ispkg and module.name[0] not in "_~":
                    yield app.label, module.name


def _applied_migrations() -> set[tuple[str, str]]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('django_migrations')")
        if cursor.fetchone()[0] is None:
            return set()
        cursor.execute("SELECT app, name FROM django_migrations")
        return set(cursor.fetchall())
