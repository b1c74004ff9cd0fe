"""The log's revisions, with transactions that really commit."""

from datetime import date

import pytest
from django.contrib.auth.models import User
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.test import Client

from tests.office.test_side_by_side import METER, TEN, before_each_commit, run_in_thread
from tests.office.test_side_by_side import office as office
from wesm.changes.commits import retry_on_conflict
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.database import middleware
from wesm.registry.models import Participant, Zone


def since(revision):
    return list(Change.objects.since(revision).order_by("revision", "pk"))


def test_revisions_rise_in_the_order_of_commit(office):
    start = latest_revision()
    with before_each_commit(lambda: office.load(theirs=f"{METER}2026-06-24 10:00,S1,7\n")):
        office("load", "--why", "Late", *office.write(ours=f"{METER}{TEN},N1,76\n"))
    theirs, ours = since(start)
    assert (ours.pk < theirs.pk, theirs.revision, ours.revision) == (True, start + 1, start + 2)
    assert (ours.kind, ours.action, ours.why, ours.days) == (
        "marketdata.meterseries",
        "loaded",
        "Late",
        (date(2026, 6, 25),) * 2,
    )


def test_a_change_that_goes_round_the_path_is_logged_as_reaching_every_day(office):
    start = latest_revision()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE registry_registration SET fuel = 'coal' WHERE id < 3")
    assert [(each.revision, each.days) for each in since(start)] == [(start + 1, (date.min, date.max))] * 2
    for change in (lambda rows: rows.update(who="nobody"), lambda rows: rows.delete()):
        with pytest.raises(DatabaseError, match="permanent"):
            change(Change.objects.all())


@pytest.mark.parametrize(("others_commit", "tries"), [(False, 1), (True, 2)])
def test_an_integrity_error_that_would_always_recur_is_not_tried_five_times(office, others_commit, tries):
    attempts = []

    def work(attempt):
        attempts.append(attempt)
        if others_commit:
            run_in_thread(lambda: Zone.objects.create(code=f"Z{len(attempts)}"))
        Participant.objects.create(code="NORTH", name="Twice")

    with pytest.raises(IntegrityError):
        retry_on_conflict(work)
    assert len(attempts) == tries


def test_a_page_that_only_reads_has_a_lock_timeout(office, monkeypatch):
    monkeypatch.setattr(middleware, "LOCK_TIMEOUT_SECONDS", 0.2)
    (client := Client()).force_login(User.objects.create_superuser("chief"))

    def get(address):
        try:
            return client.get(address).status_code
        finally:
            connection.close()

    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("LOCK TABLE registry_zone")
        assert [run_in_thread(lambda a=each: get(a)) for each in ("/admin/registry/zone/", "/api/v1/zones")] == [
            503
        ] * 2


def test_the_logs_page_and_route_say_who_changed_what(month_with_final, admin_client):
    start = latest_revision()
    admin_client.patch(
        "/api/v1/registrations/1", {"valid_to": "2026-03-20", "why": "<b>Shut"}, content_type="application/json"
    )
    [entry] = admin_client.get(f"/api/v1/changes?since={start}&kind=registry.registration").json()["results"]
    assert [entry[name] for name in ("who", "first_day", "last_day")] == ["admin", "2026-03-21", "9999-12-31"]
    page = admin_client.get("/office/changes/?span=2026-03").text
    for words in (
        "valid to (empty) → 2026-03-20",
        "From 2026-03-21",
        "&lt;b&gt;Shut",
        "Statements issued",
        "Meter data loaded",
    ):
        assert words in page
