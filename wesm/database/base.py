"""Django's PostgreSQL backend, with the embedded server started on the first connection."""

import time
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from wesm.database import embedded

RECOVERY_SECONDS = 30


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """Start the embedded server if needed and connect, retrying for up to `RECOVERY_SECONDS`.

        After a crash the server cannot start until its old processes have gone, and then it has to recover.
        """
        deadline = time.monotonic() + RECOVERY_SECONDS
        while True:
            try:
                socket_folder = embedded.ensure_running(self.settings_dict["HOME"])
                return super().get_new_connection(conn_params | {"host": str(socket_folder), "port": embedded.PORT})
            except (embedded.StillStopping, psycopg.OperationalError):
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.25)
