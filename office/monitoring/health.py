"""Whether the database answers, found out in a bounded time."""

import logging
import threading

from django.db import connection

from wesm.core.errors import user_message
from wesm.database.connections import fetch_rows

TIMEOUT_SECONDS = 2


class _Probe(threading.Thread):
    """A query on a new connection. It is a thread, since connecting or waiting for an answer may take a minute."""

    succeeded = False

    def run(self) -> None:
        try:
            self.succeeded = bool(fetch_rows("SELECT 1"))
        except Exception as error:
            logging.getLogger(__name__).warning(user_message(error))
        finally:
            connection.close()


class DatabaseHealth:
    """Callers share the probe that is under way, so that strangers can never take more than one connection."""

    def __init__(self) -> None:
        self._lock, self._probe = threading.Lock(), _Probe()

    def is_answering(self) -> bool:
        with self._lock:
            if not self._probe.is_alive():
                self._probe = _Probe(daemon=True)
                self._probe.start()
            probe = self._probe
        probe.join(TIMEOUT_SECONDS)
        return probe.succeeded
