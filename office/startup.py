"""Start-up for every command: back up and migrate the database, load the queue's key and fail abandoned runs."""

import logging
import secrets

from django.conf import settings
from django_q.conf import Conf

from office.models import QueueKey
from office.monitoring.backup_timetable import backup_timetable
from wesm import __version__
from wesm.core.errors import WesmError, user_message
from wesm.database.schema import ensure_migrated
from wesm.jobs.runs import fail_abandoned_runs


def prepare_database() -> None:
    is_embedded = "HOME" in settings.DATABASES["default"]
    ensure_migrated(before_upgrade=_back_up_before_upgrade if is_embedded else None)
    # Machines that share the database must sign tasks alike, and django-q2 has no setting for a key of its own.
    Conf.SECRET_KEY = QueueKey.objects.get_or_create(pk=1, defaults={"key": secrets.token_urlsafe(50)})[0].key
    fail_abandoned_runs()


def _back_up_before_upgrade(applied_migrations: int) -> None:
    from wesm.database.backups import back_up  # here, since every command would wait for it

    # The name has no time in it, so that a service whose upgrade keeps failing does not fill the disk.
    name = f"before-upgrade-to-{__version__}-{applied_migrations}.backup"
    timetable = backup_timetable()
    path = (timetable.folder if timetable else settings.HOME / "backups") / name
    try:
        back_up(path)
    except (WesmError, OSError) as error:
        raise WesmError(
            f"The database was not upgraded, as it could not first be backed up to {path}. {user_message(error)}\n"
            "Put that right and try again. If you have a backup already, `wesm migrate` upgrades without making one."
        ) from error
    logging.getLogger(__name__).warning("Backed up to %s before upgrading.", path)
