"""Correcting a code after the on-paper month is billed. MILL is billed through CITY, and SOUTH is zero-rated."""

import pytest
from django.db import transaction
from django.test import Client
from rest_framework.test import APIClient

from office.workflows.closing.period_status import period_status
from settlement.billing.models import Statement
from settlement.runs.models import SettledDay
from tests.conftest import BUSY, MONTH, pdf_text, user_in
from wesm.core.errors import WesmError
from wesm.registry.models import Participant, Resource

CORRECTED = {"CITY": "TOWN", "MILL": "AMILL", "SOUTH": "ASOUTH"}


def api_of(user):
    client = APIClient()
    client.default_format = "json"
    client.force_authenticate(user)
    return client


@pytest.fixture
def billed(month):
    month.load(manual=f"adjustment,period,participant,amount,counterparty,reason\nA1,{MONTH},SOUTH,10,MILL,Damages\n")
    month("issue", MONTH, "--stage", "final")
    return month


@pytest.fixture
def clerk(billed):
    return api_of(user_in("Registration clerk"))


def correct(clerk):
    for path, code in {**{f"participants/{old}": new for old, new in CORRECTED.items()}, "resources/S1": "A1"}.items():
        answer = clerk.post(f"/api/v1/{path}/correct-code", {"code": code})
        assert answer.json().get("warnings") == [], answer.json()


def test_nothing_is_out_of_date_and_nothing_is_billed(billed, clerk):
    days = SettledDay.objects.count()
    correct(clerk)
    assert (period_status(MONTH).unsettled, period_status(MONTH).unbilled) == ([], [])
    billed("settle", MONTH)
    assert SettledDay.objects.count() == days
    with pytest.raises(WesmError, match="nothing to adjust"):
        billed("issue", MONTH, "--stage", "adjustment")


def test_an_old_file_makes_the_adjustment_that_it_would_have_made(billed, clerk):
    def adjusted():
        billed.load(correction=f"interval_end,resource,mwh\n{BUSY},s1,26\n")
        billed("settle", MONTH)
        billed("issue", MONTH, "--stage", "adjustment")
        assert "agrees" in billed("verify", BUSY[:10])
        return billed.column("statements", MONTH, "amount", "participant", "charge")

    with transaction.atomic():
        uncorrected = adjusted()
        transaction.set_rollback(True)
    correct(clerk)
    assert adjusted() == {(CORRECTED.get(code, code), charge): each for (code, charge), each in uncorrected.items()}
    assert ("SOUTH", "energy") in uncorrected


def test_old_statements_and_reports_still_open_for_staff_and_members(billed, clerk, tmp_path):
    members = {code: user_in("Member", code) for code in ("CITY", "MILL")}
    correct(clerk)
    billed("report", "statements", MONTH, "--participant", "city", "--out", tmp_path / "out")
    text = pdf_text(next((tmp_path / "out").glob("*.pdf")))
    assert [words in text for words in ("TOWN, issued as CITY", "AMILL", "Damages")] == [True] * 3
    assert "Wrote" in billed("report", "nss-monthly", MONTH, "--out", tmp_path / "erc")
    assert Statement.objects.values_list("party__code", flat=True).get(participant__code="TOWN") == "CITY"

    for user in members.values():
        user.refresh_from_db()
        api = api_of(user)
        assert api.get("/api/v1/issues").json()["count"] == 1
        lines = api.get("/api/v1/tables/lines", {"span": BUSY, "participant": "MILL"}).json()["results"]
        assert [row["participant"] for row in lines] == ["AMILL"]
        assert api.get("/api/v1/explanations", {"resource": "M1", "interval": BUSY}).status_code == 200
        assert api.get("/api/v1/explanations", {"resource": "S1", "interval": BUSY}).status_code == 404
    browser, number = Client(), Statement.objects.get(participant__code="TOWN").number
    browser.force_login(members["CITY"])
    assert "TOWN, issued as CITY" in browser.get(f"/office/statements/{number}/").text
    assert "M1" in browser.get(f"/office/statements/{number}/energy/{BUSY[:10]}/").text


def test_a_former_code_names_its_record_and_no_other(billed, clerk):
    correct(clerk)
    assert clerk.get("/api/v1/resources/s1").json()["code"] == "A1"
    for refused in (
        clerk.post("/api/v1/resources", {"code": "s1"}),
        clerk.post("/api/v1/resources/N1/correct-code", {"code": "S1"}),
    ):
        assert "is a former code of A1" in refused.json()["code"][0]
    count = Participant.objects.count()
    billed.load(old="participant,name\nSOUTH,South Power\n")
    assert (Participant.objects.count(), Participant.objects.get(code="ASOUTH").name) == (count, "South Power")


def test_a_code_is_corrected_twice_and_back_on_its_page(billed, admin_client):
    page = f"/admin/registry/resource/{Resource.objects.get(code='S1').pk}/change/"
    for code, former in (("X1", "S1"), ("Y1", "S1, X1"), ("S1", "X1, Y1")):
        assert admin_client.post(page, {"code": code}).status_code == 302
        assert former in admin_client.get(page).text
        assert "agrees" in billed("verify", BUSY[:10])
        assert code in billed.column("lines", BUSY, "mwh", "resource")
    assert "S1" in admin_client.get("/admin/registry/resource/?q=Y1").text
    assert "is a former code of S1" in admin_client.post("/admin/registry/resource/add/", {"code": "x1"}).text
