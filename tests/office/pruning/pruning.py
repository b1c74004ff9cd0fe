"""Ways to prune, and to see what that did."""

from datetime import timedelta

from django.apps import apps
from django.db import connection
from django.utils import timezone

from office.workflows.pruning.removing import prune
from wesm.changes.authors import Author

DAY, TEN = "2026-06-25", "2026-06-25T10:00"
HOUR_AHEAD = "Hour-ahead prices and exchanges"
SETTLED_DAYS = "Settled days that no other run shares"


def prune_all(now=None, **options):
    """Prune at an age of 0, and return each kind's result by its name."""
    results = prune(0, Author("keeper", "Retention"), now or timezone.now(), **options)
    connection.check_constraints()
    return {each.name: each for each in results}


def outcome(result):
    return result.removed, dict(result.kept)


def row_counts():
    models = (each for each in apps.get_models() if each._meta.managed and not each._meta.proxy)
    return {each._meta.label: each._base_manager.count() for each in models if each._meta.app_label != "pghistory"}


def in_days(days):
    return timezone.now() + timedelta(days=days)


def project(wesm, span, kind="hour-ahead"):
    wesm("dispatch", span, "--projection", kind)


def forecast(wesm, mw):
    wesm.load(forecast=f"interval_end,resource,forecast_mw\n,L,{mw}")
