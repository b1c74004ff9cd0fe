"""Applying pending database migrations."""

from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from wesm.database.locks import Lock, holding


def ensure_migrated() -> None:
    with holding(Lock.MIGRATING):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            with transaction.atomic():  # with the starting data, so that an interruption loses none of it
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
