"""Recovering from a lost connection."""

from django.db import connection


def reconnect_if_lost() -> None:
    """So that a failure can be put on record even when it was the connection that failed."""
    if connection.connection and not connection.in_atomic_block and not connection.is_usable():
        connection.close()
