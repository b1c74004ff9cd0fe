"""Running plain SQL on Django's connection, and recovering from a lost connection."""

from typing import Any

from django.db import connection


def fetch_rows(query: str, *parameters: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters or None)
        return cursor.fetchall()


def close_if_broken() -> None:
    """Close a broken database connection, so that the next query opens a new one.

    A failure can then be recorded even when it was the connection that failed.
    """
    if connection.connection and not connection.in_atomic_block and not connection.is_usable():
        connection.close()
