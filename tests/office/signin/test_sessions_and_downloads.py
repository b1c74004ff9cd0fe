"""Idle sessions, the log of downloads, and the headers of every answer."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from django.db import DatabaseError
from django.test import Client
from django.utils import timezone

from office.signin.models import Download
from office.workflows.tokens import create_token
from settlement.billing.models import Statement
from tests.conftest import MONTH, user_in
from tests.office.signin.conftest import give_password, is_signed_in


@contextmanager
def after(minutes):
    now, seconds = datetime.now(UTC) + timedelta(minutes=minutes), time.time() + minutes * 60
    with mock.patch("django.utils.timezone.now", return_value=now), mock.patch("time.time", return_value=seconds):
        yield


def test_a_session_ends_after_thirty_idle_minutes(db):
    user_in("Auditor")
    client = give_password("auditor")
    for minutes, expected in ((29, True), (58, True), (89, False)):
        with after(minutes):
            assert is_signed_in(client) == expected


def test_a_page_that_refreshes_itself_is_idle(db):
    user_in("Auditor")
    client = give_password("auditor")
    for minutes, status in ((29, 200), (31, 302)):
        with after(minutes):
            assert client.get("/office/reports/", headers={"X-Polling": "1"}).status_code == status


@pytest.mark.usefixtures("month_with_final")
def test_downloads_are_logged_for_auditors_and_never_cached(client):
    own, other = (Statement.objects.get(participant__code=code).number for code in ("CITY", "NORTH"))
    client.force_login(user_in("Member", "CITY"))
    script = Client(headers={"Authorization": f"Token {create_token(user_in('Approver'), timezone.now())}"})
    sent = [
        (client, "member-CITY", f"/office/statements/{own}.pdf"),
        (client, "member-CITY", f"/office/meter/{MONTH}.csv"),
        (script, "approver", f"/api/v1/statements/{other}/xlsx"),
        (script, "approver", f"/api/v1/reports/{MONTH}/pdf"),
        (script, "approver", f"/api/v1/tables/totals?span={MONTH}"),
    ]
    for who, _, url in sent:
        response = who.get(url)
        assert (response.status_code, "no-store" in response["Cache-Control"]) == (200, True), url
        response.getvalue()
    assert (client.get(f"/office/statements/{other}.pdf").status_code, client.get("/admin/").status_code) == (404, 200)
    logged = Download.objects.order_by("pk")
    assert list(logged.values_list("username", "url")) == [(name, url) for _, name, url in sent]
    assert (logged[0].name[-4:], logged[4].name, logged[0].ip_address) == (".pdf", "table totals", "127.0.0.1")
    client.force_login(user_in("Auditor"))
    assert sent[0][2] in client.get("/admin/signin/download/?q=member-CITY").text
    with pytest.raises(DatabaseError, match="permanent"):
        logged.delete()


def test_answers_allow_no_inline_script_and_only_static_files_are_cached(db, client):
    for path in ("/admin/login/", "/api/v1/runs", "/nothing"):
        response = client.get(path)
        policy = dict(each.split(" ", 1) for each in response["Content-Security-Policy"].split("; "))
        assert (policy["script-src"], policy["frame-ancestors"]) == ("'self' 'unsafe-eval'", "'none'")
        assert "no-store" in response["Cache-Control"]
    assert "no-store" not in client.head("/static/web/office.css")["Cache-Control"]
