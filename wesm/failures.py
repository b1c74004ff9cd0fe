import logging

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection

from wesm.errors import WesmError

FULL = ("No space left on device", "Disk quota exceeded", "File too large", "could not write init file")


def in_plain_words(error: Exception) -> str:
    """Why some work failed, for the person who started it. What we did not foresee goes to the log in full."""
    if isinstance(error, WesmError):
        return str(error)
    if any(words in str(error) for words in FULL):  # each library wraps it in an error of its own
        return f"The disk is full, and nothing half-made was kept. Make room, and try again. ({_first_line(error)})"
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database could not do the work, and nothing half-made was kept: {_first_line(error)}"
    if isinstance(error, MemoryError):
        return "The machine ran out of memory, and nothing half-made was kept. WESM_WORKERS sets how many work at once."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    logging.getLogger(__name__).error("Unexpected failure", exc_info=error)
    return f"wesm failed unexpectedly: {error!r}. The details are in {settings.LOG_FILE}."


def reconnect_if_lost() -> None:
    """So that a failure can be put on record even when it was the connection that failed."""
    if connection.connection and not connection.in_atomic_block and not connection.is_usable():
        connection.close()


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]
