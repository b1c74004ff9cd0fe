"""Start-up for every command: migrate the database, load the queue's key and fail abandoned runs."""

import secrets

from django_q.conf import Conf

from office.models import QueueKey
from wesm.database.schema import ensure_migrated
from wesm.jobs.runs import fail_abandoned_runs


def prepare_database() -> None:
    ensure_migrated()
    # Machines that share the database must sign tasks alike, and django-q2 has no setting for a key of its own.
    Conf.SECRET_KEY = QueueKey.objects.get_or_create(pk=1, defaults={"key": secrets.token_urlsafe(50)})[0].key
    fail_abandoned_runs()
