"""Refusing a pooler that shares a server's session among clients, which would leak our advisory locks."""

from collections.abc import Callable
from typing import Any

from wesm.core.errors import WesmError

REFUSAL = (
    "DATABASE_URL names a pooler in transaction or statement mode, through which wesm's locks do not hold. "
    "Connect to PostgreSQL directly, or set the pooler to session mode (in PgBouncer, pool_mode = session)."
)


def server_process(connection: Any) -> int:
    return connection.execute("SELECT pg_backend_pid()", prepare=False).fetchone()[0]


def refuse_shared_sessions(connection: Any, connect: Callable[[], Any]) -> None:
    """Raise unless the connection keeps one session of the server to itself. It must be in autocommit."""
    own = server_process(connection)
    if own == connection.info.backend_pid:  # a pooler makes up the number that it tells its clients
        return
    with connect() as other:
        other.autocommit = True
        # Such a pooler either hands our idle session to the other client, or hands us each of its sessions in turn.
        is_shared = (
            server_process(connection) != own or server_process(other) == own or server_process(connection) != own
        )
    if is_shared:
        connection.close()
        raise WesmError(REFUSAL)
