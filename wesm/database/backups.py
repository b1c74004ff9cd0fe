"""Backups, by PostgreSQL's own tools."""

import os
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from django.apps import apps
from django.db import connection

from wesm.core.errors import WesmError
from wesm.database.locks import Lock, holding
from wesm.database.programs import BUNDLED, programs_of
from wesm.database.schema import ensure_migrated
from wesm.documents.saving import atomic_write

# What a home holds before anyone has used it.
STARTING_TABLES = {
    "django_migrations",
    "django_content_type",
    "auth_permission",
    "auth_group",
    "auth_group_permissions",
    "operations_queuekey",
    "pghistory_context",
    "registry_parameter",
    "registry_parameterevent",
}
NEWER_SETTING = b"SET transaction_timeout = 0;"  # which a server before 17 refuses
CHUNK_BYTES = 2**20


def back_up(path: Path) -> None:
    """Write a consistent snapshot of the database to the path, while other work goes on."""
    connection.ensure_connection()
    server = connection.connection.info.server_version // 10_000
    version = min((each for each in BUNDLED if each >= server), default=max(BUNDLED))
    with atomic_write(path) as draft, tempfile.TemporaryFile() as said:
        draft.touch(mode=0o600)
        dump = _start(
            "pg_dump",
            "--format=custom",
            "--compress=1",
            "--no-owner",
            "--no-privileges",
            f"--file={draft}",
            _database(),
            said=said,
            version=version,
        )
        if dump.wait():
            raise WesmError(f"No backup was made: {_last_words(said)}")


def restore(path: Path) -> None:
    """Restore a backup into an unused database, and migrate it.

    The restore is one transaction, which is committed only once the whole backup has been read.
    """
    with holding(Lock.MIGRATING), path.open("rb") as backup, tempfile.TemporaryFile() as said:
        clearing = b"DROP SCHEMA public CASCADE; CREATE SCHEMA public;\n" if _has_only_starting_data() else b""
        reader = _start(
            "pg_restore", "--no-owner", "--no-privileges", "--file=-", said=said, stdin=backup, stdout=subprocess.PIPE
        )
        writer = _start(
            "psql",
            "--no-psqlrc",
            "--quiet",
            "--set=ON_ERROR_STOP=1",
            _database(),
            said=said,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
        )
        assert reader.stdout
        assert writer.stdin
        whole = False
        with suppress(BrokenPipeError), reader, writer:
            writer.stdin.write(
                b"SET client_min_messages = error; BEGIN;\n"
                + clearing
                + reader.stdout.read(4096).replace(NEWER_SETTING, b"")
            )
            while chunk := reader.stdout.read(CHUNK_BYTES):
                writer.stdin.write(chunk)
            if whole := reader.wait() == 0:
                writer.stdin.write(b"SELECT FROM public.marketdata_submission LIMIT 0; COMMIT; ANALYZE;\n")
        if writer.wait() or not whole:
            raise WesmError(f"Nothing was restored from {path}: {_last_words(said)}")
    ensure_migrated()


def _has_only_starting_data() -> bool:
    """Return True if the database has only its starting data, and False if it has no tables. Raise if it has more."""
    tables = set(connection.introspection.table_names())
    ours = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    if any(table not in ours or ours[table]._base_manager.exists() for table in tables - STARTING_TABLES):
        raise WesmError("This database is not empty. Restore into a new WESM_HOME, or a new database on the server.")
    return bool(tables)


def _database() -> str:
    connection.ensure_connection()
    return f"--dbname={connection.connection.info.dsn}"


def _start(
    tool: str, *arguments: str, said: IO[bytes], version: int = max(BUNDLED), **pipes: Any
) -> "subprocess.Popen[bytes]":
    password = connection.settings_dict["PASSWORD"]
    environment = os.environ | ({"PGPASSWORD": password} if password else {})
    return subprocess.Popen([programs_of(version) / tool, *arguments], env=environment, stderr=said, **pipes)


def _last_words(said: IO[bytes]) -> str:
    said.seek(0)
    return said.read(500).decode(errors="replace").strip().partition("\n")[0]
