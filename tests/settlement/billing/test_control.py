"""Reviews, reasons, overrides, flow-backs and filings, on the on-paper month. Its surplus is ₱58,800."""

import csv
import io
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from rest_framework.test import APIClient

from office.workflows.closing.issuing import request_issue
from settlement.billing import exports
from settlement.billing.flow_back_interest import flow_backs_with_interest
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import BillingPeriod, Filing, FlowBack, Issue, IssueRequest, ManualAdjustment
from settlement.billing.models import StatementItem as Item
from settlement.runs.models import Run
from tests.conftest import BUSY, MONTH, pdf_text, user_in
from wesm.core.calendar import Span
from wesm.core.errors import WesmError

MANUAL = "adjustment,period,participant,amount,counterparty,reason"
FLOWED = "period,flowed_back_on,amount,due_on\n"


def correct(wesm, resource, mwh):
    wesm.load(correction=f"interval_end,resource,mwh\n{BUSY},{resource},{mwh}\n")
    wesm("settle", MONTH)


def api(user):
    client = APIClient()
    client.force_authenticate(user)
    return client


def test_a_dry_run_shows_charges_and_cautions_and_stores_nothing(month, tmp_path):
    said = month("issue", MONTH, "--stage", "final", "--dry-run")
    assert "SOUTH ₱129,950.00: energy ₱130,000.00, market_fee −₱50.00" in said
    assert "No preliminary statements" in said
    assert "no TIN: CITY, NORTH, SOUTH" in said
    month("report", "nss-monthly", MONTH, "--out", tmp_path)
    month("report", "statements", MONTH, "--participant", "SOUTH", "--no-lines", "--out", tmp_path)
    assert (Issue.objects.count(), BillingPeriod.objects.count()) == (0, 0)


@pytest.mark.usefixtures("month_with_preliminary")
def test_the_reason_is_printed_and_an_earlier_issue_can_be_exported(month, tmp_path):
    assert "Reason: No queries came" in month("issue", MONTH, "--stage", "final", "--why", "No queries came")
    month("report", "statements", MONTH, "--participant", "SOUTH", "--no-lines", "--out", tmp_path)
    assert "No queries came" in pdf_text(next(tmp_path.rglob("*.pdf")))
    assert set(next(exports.statements(Span.of_period(MONTH), None, 1))["stage"]) == {"preliminary"}
    with pytest.raises(WesmError, match=r"no issue 3\. Choose from: 1, 2"):
        next(exports.statements(Span.of_period(MONTH), None, 3))


@pytest.mark.usefixtures("month_with_preliminary")
def test_the_approver_sees_charges_changes_and_cautions(month, client):
    month.load(manual=f"{MANUAL}\nM1,{MONTH},NORTH,1000,MILL,Agreed\n")
    correct(month, "S1", 26)
    asked = request_issue(
        MONTH, "final", user_in("Settlement analyst"), timezone.now(), IssueTerms(why="A meter was misread")
    )
    client.force_login(approver := user_in("Approver"))
    page = client.get(f"/office/approvals/{asked.pk}/").text
    for words in ("A meter was misread", "are open until", "no TIN", "135,200.00", "5,198.00", "correction.csv", "VAT"):
        assert words in page
    review = api(approver).get(f"/api/v1/approvals/{asked.pk}").json()["review"]
    changes = {row["member"]: row for row in review["changes"]}
    assert (changes["SOUTH"]["change"], changes["SOUTH"]["metered_quantity"]) == ("5198.00", "5198.00")  # 5,200 − 2
    north = {name: Decimal(amount) for name, amount in changes["NORTH"].items() if name != "member"}
    assert north["manual_adjustment"] == 1000
    assert abs(north["vat"] - (1000 + north["surplus_share"]) * Decimal("0.12")) <= Decimal("0.02")
    assert abs(north["other"]) <= Decimal("0.02")
    client.post(f"/office/approvals/{asked.pk}/approve/")
    assert Issue.objects.get(stage="final").why == "A meter was misread"


@pytest.mark.usefixtures("month_with_final")
def test_compare_agrees_with_the_adjustment_to_the_centavo(month, admin_client):
    month.load(manual=f"{MANUAL}\nM1,{MONTH},NORTH,1000,MILL,Agreed\n")
    correct(month, "N1", "76.1234567")
    runs = list(Run.objects.order_by("pk").values_list("pk", flat=True))
    before = month("compare", *runs, "--csv")
    assert "Since 2026-03, issue 1" in month("issue", MONTH, "--stage", "adjustment", "--dry-run")
    month("issue", MONTH, "--stage", "adjustment")
    month.load(manual=f"{MANUAL}\nM2,{MONTH},NORTH,5,MILL,Later\n")
    assert month("compare", *runs, "--csv") == before
    compared, billed = defaultdict(Decimal), defaultdict(Decimal)
    for row in csv.DictReader(io.StringIO(before)):
        difference, *effects, manual, vat, rounding, total, withheld = map(Decimal, list(row.values())[3:])
        assert withheld == 0
        assert (difference, total) == (sum(effects), difference + manual + vat + rounding)
        compared[row["participant"], True] += vat
        compared[row["participant"], False] += total - vat
    for item in Item.objects.filter(statement__issue__stage="adjustment"):
        billed[item.member.code, item.charge == "vat"] += item.amount
    assert billed["NORTH", True]
    assert {key: sum for key, sum in compared.items() if sum} == {key: sum for key, sum in billed.items() if sum}
    assert "VAT" in admin_client.get(f"/office/runs/{runs[1]}/compare/?against={runs[0]}&participant=NORTH").text


@pytest.mark.usefixtures("month_with_final")
def test_compare_gives_a_row_to_a_participant_whose_statement_alone_moves(month):
    month.load(manual=f"{MANUAL}\nM1,{MONTH},NORTH,1000,MILL,Agreed\n")
    month("settle", MONTH)
    runs = list(Run.objects.order_by("pk").values_list("pk", flat=True))
    rows = csv.DictReader(io.StringIO(month("compare", *runs, "--csv")))
    assert {row["participant"]: Decimal(row["billed"]) for row in rows} == {"NORTH": 1120, "MILL": -1000, "CITY": -120}
    assert "1,120.000000" in month("compare", *runs, "--participant", "north")


@pytest.fixture
def unowned(month):
    month.load(resources="resource,participant,kind,region,valid_to\nS1,SOUTH,generator,LUZON,2026-03-09\n")
    month("settle", MONTH)
    return month


def test_unowned_energy_needs_a_reason_on_the_command_line(unowned):
    unowned("issue", MONTH, "--stage", "preliminary")
    for more in ((), ("--dry-run",), ("--unowned-reason", " ")):
        with pytest.raises(WesmError, match=r"(?s)S1 is not registered.*--unowned-reason"):
            unowned("issue", MONTH, "--stage", "final", *more)
    assert "given: Test energy" in unowned("issue", MONTH, "--stage", "final", "--unowned-reason", "Test energy")
    assert Issue.objects.get(stage="final").unowned_reason == "Test energy"


def test_unowned_energy_needs_a_reason_on_the_page_and_in_the_api(unowned, client):
    client.force_login(analyst := user_in("Settlement analyst"))
    page = client.post(f"/office/periods/{MONTH}/issue/", {"stage": "final"}, follow=True).text
    assert ('name="unowned_reason"' in page, "--unowned" in page) == (True, False)
    asked = {"period": MONTH, "stage": "final"}
    assert "send unowned_reason" in api(analyst).post("/api/v1/issues", asked, "json").json()["detail"]
    tried = api(analyst).post("/api/v1/issues", asked | {"unowned_reason": "Test", "dry_run": True}, "json").json()
    assert any("S1 is not registered" in each for each in tried["review"]["cautions"])
    assert not IssueRequest.objects.exists()
    client.post(f"/office/periods/{MONTH}/issue/?stage=final", {"unowned_reason": "Test energy"})
    api(user_in("Approver")).post(f"/api/v1/approvals/{IssueRequest.objects.get().pk}/approve")
    assert Issue.objects.get().unowned_reason == "Test energy"


def test_a_manual_adjustment_says_whether_it_bears_vat_and_warns_of_an_empty_period(month):
    said = month.load(manual=f"{MANUAL},bears_vat\nM1,{MONTH},NORTH,1,,A,no\nM2,2062-03,NORTH,1,,B,\n")
    assert dict(ManualAdjustment.objects.values_list("code", "bears_vat")) == {"M1": False, "M2": True}
    assert (said.count("Warning"), "2062-03 has no data" in said) == (1, True)


@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_a_flow_back_keeps_its_amount(month, by_an_earlier_release):
    month("issue", MONTH, "--stage", "final")
    flowed = f"{FLOWED}{MONTH},2026-04-20,,\n{MONTH},2026-04-21,800,\n"
    month.load(flowed=flowed)
    if by_an_earlier_release:
        FlowBack.objects.filter(amount=58_000).update(amount=None)
    correct(month, "S1", 26)
    month("issue", MONTH, "--stage", "adjustment")
    assert "Nothing changed" in month.load(flowed=flowed)
    assert [each.amount for each in flow_backs_with_interest(MONTH)] == [58_000, 800]


def test_impossible_flow_backs_and_filings_are_refused(month):
    for row, refusal in {
        f"{MONTH},2099-01-01,1,2026-04-20": "in the future",
        f"{MONTH},2026-03-01,1,2026-04-20": "ran until 2026-03-25",
        f"{MONTH},2026-04-20,1,": "no final statements",
        "2026-02,2026-04-20,1,2026-04-20": "has not been settled",
        f"{MONTH},2026-04-20,,2026-04-20\n{MONTH},2026-04-21,,2026-04-20": "Nothing of the surplus",
    }.items():
        with pytest.raises(WesmError, match=refusal):
            month.load(flowed=f"{FLOWED}{row}\n")
    assert "needs a T-bill rate for 2026-04-20" in month.load(flowed=f"{FLOWED}{MONTH},2026-04-21,1,2026-04-20\n")
    for subject, day, refusal in (
        (MONTH, date(2099, 1, 1), "in the future"),
        ("2026-Q2", date(2026, 8, 1), "has not been settled"),
        ("2026", date(2026, 8, 1), "ran until 2026-12-25"),
        ("March", date(2026, 8, 1), "Write it as"),
    ):
        with pytest.raises(ValidationError, match=refusal):
            Filing(subject=subject, filed_on=day).full_clean()
    Filing(subject="2026-Q1", filed_on=date(2026, 8, 1)).full_clean()


def test_the_audit_pack_holds_records_approvals_and_changes(month, tmp_path):
    month.load(manual=f"{MANUAL}\nM1,{MONTH},NORTH,-1000,MILL,=Agreed\nM2,{MONTH},NORTH,7,,Mistake\n")
    ManualAdjustment.objects.filter(code="M2").delete()
    request_issue(MONTH, "final", user_in("Settlement analyst"), timezone.now(), IssueTerms(why="Due"))
    month("issue", MONTH, "--stage", "final", "--why", "Due")
    month("report", "audit-pack", "2026-Q1", "--out", tmp_path / "out")
    held = {
        path.stem: list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        for path in tmp_path.glob("out/*/records/*")
    }
    assert {"registrations", "parameters", "interventions", "overriding-limits", "claims"} <= held.keys()
    [manual], [approval] = held["manual-adjustments"], held["approvals"]
    assert (manual["participant"], manual["amount"], manual["reason"]) == ("NORTH", "-1000.00", "'=Agreed")
    assert (approval["requested_by"], approval["status"]) == ("analyst", "replaced")
    [deleted] = [row for row in held["changes"] if row["what"] == "deleted"]
    assert (deleted["code"], "amount: 7.00" in deleted["changes"]) == ("M2", True)


@pytest.mark.usefixtures("month_with_final")
def test_a_statement_is_found_by_its_printed_name(month, admin_client, admin_user):
    month.load(payments="statement,paid_on,amount\nS-000001,2026-04-20,-289000\n")
    page = admin_client.get("/admin/billing/statement/?q=s-000001").text
    assert ("−289,082.34" in page, "S-000002" in page) == (True, False)
    assert "−289,000.00" in admin_client.get("/admin/billing/payment/?q=S-000001").text
    assert [row["number"] for row in api(admin_user).get("/api/v1/statements?search=S-000002").json()["results"]] == [2]


@pytest.mark.usefixtures("month_with_final")
def test_a_manual_adjustment_that_bears_no_vat_moves_none(month):
    month.load(manual=f"{MANUAL},bears_vat\nM1,{MONTH},NORTH,1000,MILL,Damages,no\n")
    month("issue", MONTH, "--stage", "adjustment")
    assert month.column("statements", MONTH, "amount", "participant", "charge") == {
        ("NORTH", "manual_adjustment"): "1000.00",
        ("CITY", "manual_adjustment"): "-1000.00",
    }
