"""The scratch database in which a backup is proved. Whoever makes or drops it must hold `Lock.BACKING_UP`.

Its name comes from wesm's own database, so one that a killed process left is found again, and no other is touched.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection
from psycopg import sql

from wesm.core.errors import WesmError
from wesm.database.clients import url_of_database
from wesm.database.connections import close_if_broken, fetch_rows

NAME = "SELECT 'wesm_proof_' || oid FROM pg_database WHERE datname = current_database()"
LEFT_OVER = f"""
SELECT datname FROM pg_database d WHERE datname = ({NAME}) AND pg_get_userbyid(datdba) = current_user
AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE datid = d.oid AND usename <> current_user)
"""
LOCALE = (
    "SELECT pg_encoding_to_char(encoding), datcollate, datctype FROM pg_database WHERE datname = current_database()"
)
# In place of DROP's FORCE, which an ordinary owner may be refused while autovacuum is at work.
DISCONNECT = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s AND usename = current_user"
SPARE_BYTES = 2**28  # for the live database to go on writing


@contextmanager
def scratch_database() -> Iterator[str]:
    """Yield the URL of an empty database on wesm's server, and drop it afterwards."""
    drop_scratch_database()
    _check_role_may_create()
    _check_room_for_copy()
    name = fetch_rows(NAME)[0][0]
    if fetch_rows("SELECT FROM pg_database WHERE datname = %s", name):
        raise WesmError(f"Another role is using the scratch database {name}. Disconnect it, or drop that database.")
    creating = sql.SQL("CREATE DATABASE {} TEMPLATE template0 ENCODING {} LC_COLLATE {} LC_CTYPE {}")
    try:
        _execute(creating.format(sql.Identifier(name), *fetch_rows(LOCALE)[0]))
        _execute(sql.SQL("REVOKE ALL ON DATABASE {} FROM PUBLIC").format(sql.Identifier(name)))
        yield url_of_database(name)
    finally:
        close_if_broken()
        drop_scratch_database()


def has_scratch_database_to_drop() -> bool:
    """Return whether there is one that no other role is connected to, as a monitor of the server may be."""
    return bool(fetch_rows(LEFT_OVER))


def drop_scratch_database() -> None:
    for (name,) in fetch_rows(LEFT_OVER):
        fetch_rows(DISCONNECT, name)
        _execute(sql.SQL("DROP DATABASE IF EXISTS {}").format(sql.Identifier(name)))


def _check_role_may_create() -> None:
    query = "SELECT quote_ident(rolname), rolcreatedb OR rolsuper FROM pg_roles WHERE rolname = current_user"
    role, may_create = fetch_rows(query)[0]
    if not may_create:
        raise WesmError(
            f"The role {role} may not create databases, and the proof needs a scratch one. "
            f"Have the server's administrator run: ALTER ROLE {role} CREATEDB"
        )


def _check_room_for_copy() -> None:
    """Refuse to fill the embedded database's disk. Another server's disk cannot be seen from here."""
    if home := connection.settings_dict.get("HOME"):
        needed = fetch_rows("SELECT pg_database_size(current_database())")[0][0] + SPARE_BYTES
        if shutil.disk_usage(home / "postgres").free < needed:
            raise WesmError(f"The proof needs {needed / 10**9:.1f} GB free on the disk of {home}. Free some space.")


def _execute(statement: sql.Composed) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement.as_string(connection.connection))
