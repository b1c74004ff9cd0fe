from unittest import mock

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from wesm.database import schema


def test_the_migrations_found_by_name_are_those_that_django_loads():
    assert set(schema.shipped_migrations()) == set(MigrationLoader(None).disk_migrations)


def test_it_migrates_only_when_one_is_not_applied(db):
    with mock.patch.object(schema, "call_command") as command:
        schema.ensure_migrated()
        assert not command.called
        MigrationRecorder(connection).record_unapplied("runs", "0006_what_if")
        schema.ensure_migrated()
        assert command.called
