import logging

from django.conf import settings
from django.db import OperationalError

from wesm.errors import WesmError


def in_plain_words(error: Exception) -> str:
    """Why some work failed, for the person who started it. What we did not foresee goes to the log in full."""
    if isinstance(error, WesmError):
        return str(error)
    if isinstance(error, OperationalError):
        return f"The database could not do the work: {str(error).strip()}"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    logging.getLogger(__name__).error("Unexpected failure", exc_info=error)
    return f"wesm failed unexpectedly: {error!r}. The details are in {settings.LOG_FILE}."
