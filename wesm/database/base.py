"""Django's PostgreSQL backend, with the embedded server started on the first connection."""

import os
import re
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from wesm.database import embedded
from wesm.database.poolers import refuse_shared_sessions, server_process

RECOVERY_SECONDS = 30
# So that the server frees the locks of a machine that has vanished within a minute. The URL's own `options` win.
SET_KEEPALIVES = """
SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
    ('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3'),
    ('tcp_user_timeout', '60s')
) AS ours (name, wanted) USING (name) WHERE source <> 'client'
"""
SET_CONNECTION_CHECK = "SET client_connection_check_interval = '5s'"


class DatabaseWrapper(base.DatabaseWrapper):
    is_pooler_checked = False  # in this process
    server_process = 0  # of the present connection

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        conn_params = {"fallback_application_name": _process_name()} | conn_params
        home = self.settings_dict.get("HOME")
        connection = self._connect_embedded(home, conn_params) if home else super().get_new_connection(conn_params)
        # Set once connected, since PgBouncer refuses a connection that starts with settings.
        connection.autocommit = True
        if not (home or DatabaseWrapper.is_pooler_checked):
            refuse_shared_sessions(connection, lambda: psycopg.connect(**conn_params))
            DatabaseWrapper.is_pooler_checked = True
        if not home:
            connection.execute(SET_KEEPALIVES)
        self.server_process = connection.info.backend_pid if home else server_process(connection)
        with suppress(psycopg.errors.InvalidParameterValue):  # a server on Windows cannot
            connection.execute(SET_CONNECTION_CHECK)
        return connection

    def _connect_embedded(self, home: Path, conn_params: dict[str, Any]) -> Any:
        """Start the embedded server if needed and connect, retrying for up to `RECOVERY_SECONDS`.

        After a crash the server cannot start until its old processes have gone, and then it has to recover.
        """
        deadline = time.monotonic() + RECOVERY_SECONDS
        while True:
            try:
                socket_folder = embedded.ensure_running(home)
                return super().get_new_connection(conn_params | {"host": str(socket_folder), "port": embedded.PORT})
            except (embedded.ServerNotReady, psycopg.OperationalError):
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.25)


def _process_name() -> str:
    """Return how this process shows to one that waits for it. PostgreSQL keeps 63 characters."""
    command = sys.argv[1] if sys.argv[1:] and re.fullmatch("[a-z][a-z-]*", sys.argv[1]) else ""
    return " ".join(f"wesm {command} (process {os.getpid()} on {socket.gethostname()})".split())[:63]
