"""Backups, by PostgreSQL's own tools."""

import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from operator import attrgetter
from pathlib import Path

from django.apps import apps
from django.db import connection

from wesm.core.atomic import atomic_write
from wesm.core.errors import WesmError
from wesm.database.clients import compatible_clients, database_argument, first_error, run_client, server_version
from wesm.database.connections import fetch_rows
from wesm.database.locks import Lock, session_lock
from wesm.database.programs import find_programs
from wesm.database.schema import ensure_migrated

# What a home holds before anyone has used it.
STARTING_TABLES = {
    "django_migrations",
    "django_content_type",
    "auth_permission",
    "auth_group",
    "auth_group_permissions",
    "changes_change",
    "operations_queuekey",
    "operations_roleevent",
    "operations_rolepermissionevent",
    "pghistory_context",
    "registry_parameter",
    "registry_parameterevent",
}
# What belongs to a server and its administrator, and not to the data.
PORTABLE_OPTIONS = (
    "--no-owner",
    "--no-privileges",
    "--no-publications",
    "--no-security-labels",
    "--no-subscriptions",
    "--no-tablespaces",
)
TRANSACTION_TIMEOUT_SETTING = b"SET transaction_timeout = 0;\n"  # which a server before 17 refuses
# What an ordinary owner may not do, or another server cannot do or has done already. wesm needs none of it.
OPTIONAL_STATEMENT = re.compile(rb"(CREATE|COMMENT ON) (EXTENSION|SCHEMA) .*;\n")
EXTENSION = re.compile(rb'CREATE EXTENSION IF NOT EXISTS "?(.+?)"? WITH SCHEMA ')
# The kind and name of each table, view, function and type in the public schema, but for parts of an extension or table.
OWN_OBJECTS = """
SELECT object.type, object.identity FROM pg_depend placed, pg_identify_object(classid, objid, 0) object
WHERE refclassid = 'pg_namespace'::regclass AND refobjid = to_regnamespace('public')
AND classid IN ('pg_class'::regclass, 'pg_proc'::regclass, 'pg_type'::regclass)
AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (placed.classid, placed.objid) AND deptype IN ('e', 'i'))
"""
EXTENSION_TABLES = (
    "SELECT relname FROM pg_class JOIN pg_depend ON (classid, objid, deptype) = (pg_class.tableoid, oid, 'e')"
)
PSQL_OPTIONS = ("--no-psqlrc", "--no-password", "--quiet", "--set=ON_ERROR_STOP=1")
by_version = attrgetter("version")


def back_up(path: Path) -> None:
    """Write a consistent snapshot of the database to the path, while other work goes on."""
    if path.exists() and not path.is_file():
        raise WesmError(f"No backup was made: {path} is not a file. Name one, such as wesm.backup.")
    # The oldest that can, since an older pg_restore cannot read a newer archive.
    pg_dump = min(compatible_clients("pg_dump", server_version()), key=by_version).path
    excluded = (model._meta.db_table for model in apps.get_models() if not getattr(model, "in_backups", True))
    exclusions = (f"--exclude-table-data={table}" for table in excluded)
    options = ("--format=custom", "--compress=1", "--no-password", *PORTABLE_OPTIONS, *exclusions, database_argument())
    with (
        atomic_write(path, 0o600) as temporary,
        tempfile.TemporaryFile() as log,
        run_client(pg_dump, *options, f"--file={temporary}", log=log) as dump,
    ):
        if dump.wait():
            raise WesmError(f"No backup was made: {first_error(log)}")


def restore(path: Path) -> list[str]:
    """Restore a backup into an unused database, and migrate it. Return the extensions that had to be left out.

    The restore is one transaction, which is committed only once the whole backup has been read.
    """
    pg_restore = max(find_programs("pg_restore"), key=by_version).path
    psql = max(compatible_clients("psql"), key=by_version).path
    extensions: list[str] = []
    with session_lock(Lock.MIGRATING), path.open("rb") as backup, tempfile.TemporaryFile() as log:
        clearing, is_complete = _clearing_script(), False
        with (
            suppress(BrokenPipeError),
            run_client(
                pg_restore, *PORTABLE_OPTIONS, "--file=-", log=log, stdin=backup, stdout=subprocess.PIPE
            ) as reader,
            run_client(
                psql, *PSQL_OPTIONS, database_argument(), log=log, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
            ) as writer,
        ):
            assert reader.stdout
            assert writer.stdin
            script = reader.stdout if _supports_restrict(psql) else _without_restrict(reader.stdout)
            writer.stdin.write(b"SET client_min_messages = error; BEGIN;\n" + clearing)
            writer.stdin.writelines(_portable_script(script, extensions))
            if is_complete := reader.wait() == 0:
                writer.stdin.write(b"SELECT FROM public.marketdata_submission LIMIT 0; COMMIT; ANALYZE;\n")
        if writer.wait() or not is_complete:
            raise WesmError(f"Nothing was restored from {path}: {first_error(log)}")
    ensure_migrated()
    return sorted(set(extensions) - {name for (name,) in fetch_rows("SELECT extname FROM pg_extension")})


def _portable_script(script: Iterator[bytes], extensions: list[str]) -> Iterator[bytes]:
    """Yield the script's lines so that an ordinary owner can run them, and add its extensions' names to the list."""
    for line in script:
        if found := EXTENSION.match(line):
            extensions.append(found[1].decode())
        if OPTIONAL_STATEMENT.fullmatch(line):
            yield b"DO $optional$ BEGIN " + line + b"EXCEPTION WHEN OTHERS THEN NULL; END $optional$;\n"
        elif line != TRANSACTION_TIMEOUT_SETTING:
            yield line
        if line.startswith(b"COPY "):  # users' text follows, which must pass untouched
            yield from script


def _supports_restrict(psql: Path) -> bool:
    return b"\\restrict" in subprocess.run([psql, "--help=commands"], capture_output=True).stdout


def _without_restrict(script: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the lines but for two commands that a psql from before August 2025 lacks."""
    closing = None
    for line in script:
        if closing is None and line.startswith(b"\\restrict "):
            closing = b"\\un" + line[1:]
        elif line != closing:
            yield line


def _clearing_script() -> bytes:
    """Return SQL that removes an unused database's tables and leaves its extensions. Raise if it has been used."""
    tables = set(connection.introspection.table_names()) - {name for (name,) in fetch_rows(EXTENSION_TABLES)}
    ours = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    if any(table not in ours or ours[table]._base_manager.exists() for table in tables - STARTING_TABLES):
        raise WesmError("This database is not empty. Restore into a new WESM_HOME, or a new database on the server.")
    objects = fetch_rows(OWN_OBJECTS) if tables else []
    return "".join(f"DROP {kind} IF EXISTS {name} CASCADE;\n" for kind, name in objects).encode()
