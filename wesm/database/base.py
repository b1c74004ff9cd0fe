"""Django's PostgreSQL backend, with the embedded server started on the first connection."""

from typing import Any

from django.db.backends.postgresql import base

from wesm.database import embedded


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        socket_folder = embedded.ensure_running(self.settings_dict["HOME"])
        return super().get_new_connection(conn_params | {"host": str(socket_folder), "port": embedded.PORT})
