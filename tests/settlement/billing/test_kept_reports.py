"""Reports as they were published and filed, and what else §9 asks of them. March was due on 24 April."""

from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from office.workflows.closing.period_status import deadlines
from office.workflows.closing.waiting import waiting_for_staff
from settlement.billing.models import Filing, ReportVersion, TreasuryRate
from settlement.reports.pass_through import late_members_block
from tests.conftest import MONTH, pdf_text
from tests.office.api.conftest import analyst, caller  # noqa: F401

# ruff: noqa: F811
EARNED = f"period,credited_on,interest_earned\n{MONTH},2026-04-30,1234.56"
UTILITY = "participant,member_category,valid_from\nCITY,utility,2026-01-01"


@pytest.fixture
def billed(month_due_on_24_april):
    return month_due_on_24_april


def file_it(analyst, status=201):
    return analyst.post("filings", status, subject=MONTH, filed_on=str(timezone.localdate()))


def report_items():
    return [each.what for each in waiting_for_staff() if "report" in each.what]


def text_of(wesm, content):
    (path := wesm.folder / "report.pdf").write_bytes(content)
    return pdf_text(path)


def test_a_filed_report_never_changes_and_a_revision_says_what_did(billed, analyst):
    first = f"report-versions/{file_it(analyst)['version']}"
    as_filed = analyst.get(f"{first}/pdf")
    assert sha256(as_filed).hexdigest() == analyst.get(first)["pdf_sha256"]
    assert "has not changed since" in str(file_it(analyst, 400))
    analyst.post(
        "earned-interest", 201, period=MONTH, credited_on="2026-04-30", amount="1234.56", why="The bank's advice"
    )
    assert report_items() == [
        "The filed report is out of date: interest earned was recorded or changed since. File a revision."
    ]
    second = f"report-versions/{file_it(analyst)['version']}"
    text = text_of(billed, analyst.get(f"{second}/pdf"))
    assert "This revises version 1" in text
    assert "The bank's advice" in text
    assert "30 Apr 2026 1,234.56" in text
    assert (analyst.get(f"{first}/pdf"), report_items()) == (as_filed, [])
    with pytest.raises(DatabaseError), transaction.atomic():
        ReportVersion.objects.update(pdf=b"")


def test_publishing_twice_makes_nothing_new_and_filing_shares_the_version(billed, analyst):
    once, twice = (analyst.post("published-reports", 201, subject=MONTH) for _ in range(2))
    assert once == twice
    assert file_it(analyst)["version"] == once["version"]
    billed.load(e=EARNED)
    analyst.post("published-reports", 201, subject=MONTH)
    assert report_items() == ["The filed report is out of date. File version 2."]
    billed("report", "audit-pack", "2026-Q1", "--out", billed.folder)
    kept = {each.name for each in (billed.folder / "audit-2026-Q1" / "kept-reports").iterdir()}
    assert kept == {f"nss-{MONTH}-version-{number}.{suffix}" for number in (1, 2) for suffix in ("pdf", "xlsx")}
    assert "Version 2, as at" in text_of(billed, analyst.get("reports/2026/pdf"))


def test_a_version_that_is_itself_out_of_date_is_not_the_one_to_file(billed, analyst):
    file_it(analyst)
    billed.load(e=EARNED)
    analyst.post("published-reports", 201, subject=MONTH)
    analyst.post("earned-interest", 201, period=MONTH, credited_on="2026-05-02", amount="7")
    assert all(each.endswith("a revision.") for each in report_items())
    filing = file_it(analyst)
    assert f"version 2 of {MONTH} was out of date" in filing["warnings"][0]
    text = text_of(billed, analyst.get(f"report-versions/{filing['version']}/pdf"))
    assert "Changes from version 2" in text
    assert "Changes from version 1, the last that was filed" in text


@pytest.mark.parametrize(
    ("parameter", "is_moved"),
    [("pass_through_days,30", True), ("interest_margin_points,4", True), ("vat_rate,0.1", False)],
)
def test_the_terms_of_late_interest_put_a_report_out_of_date(billed, analyst, parameter, is_moved):
    billed.load(utility=UTILITY)
    TreasuryRate.objects.create(day="2026-01-01", percent=5)
    file_it(analyst)
    billed.load(p=f"parameter,value,valid_from\n{parameter},2026-01-01")
    assert any("the terms of late interest changed" in each for each in report_items()) == is_moved


def test_a_change_that_is_undone_leaves_nothing_to_revise(billed, analyst):
    analyst.post("published-reports", 201, subject=MONTH)
    record = analyst.post("earned-interest", 201, period=MONTH, credited_on="2026-04-30", amount="1")
    analyst.delete(f"earned-interest/{record['id']}")
    analyst.post("published-reports", 201, subject=MONTH)
    assert (ReportVersion.objects.count(), report_items()) == (1, [])


def test_an_earlier_releases_filing_says_that_it_has_no_copy(billed, admin_client):
    Filing.objects.create(subject=MONTH, filed_on="2026-06-01")
    assert "No copy: an earlier release kept none" in admin_client.get("/office/reports/").text


def test_a_filing_before_the_final_statements_is_warned_of_and_still_due(month_with_preliminary, analyst):
    assert "has no final statements" in file_it(analyst)["warnings"][0]
    month_with_preliminary("issue", MONTH, "--stage", "final")
    assert "Monthly report to the ERC" in [what for _, what, _ in deadlines(timezone.localdate())]
    file_it(analyst)
    assert "Monthly report to the ERC" not in [what for _, what, _ in deadlines(timezone.localdate())]


def test_a_flow_back_above_what_is_owed_is_warned_of(billed):
    flow_back = f"period,flowed_back_on,amount\n{MONTH},2026-04-24,"
    assert "is owed" not in billed.load(f=flow_back + "1")
    assert "come to ₱99,000,000.00, and only" in billed.load(f=flow_back + "99000000")


def test_the_pass_through_is_each_customers_three_surplus_charges(billed, caller):
    lines = [row for row in billed.rows("lines", "2026-03-10T10:00") if row["resource"] in ("C1", "M1")]
    expected = {
        row["resource"]: (sum(Decimal(row[each]) for each in row if each.startswith("nss_")), -Decimal(row["mwh"]))
        for row in lines
    }
    rows = billed.rows("pass-through", MONTH)
    assert [(row["participant"], row["resource"]) for row in rows] == [("CITY", "C1"), ("CITY", "M1")]
    for row in rows:
        surplus, mwh = expected[row["resource"]]
        assert (Decimal(row["surplus"]), Decimal(row["per_kwh"])) == (round(surplus, 2), round(surplus / mwh / 1000, 4))
    assert caller("Member", "CITY").column(f"tables/pass-through?span={MONTH}", "resource") == ["C1", "M1"]
    assert caller("Member", "NORTH").column(f"tables/pass-through?span={MONTH}", "resource") == []


def test_a_late_utility_bears_interest_until_it_records_the_day(billed, caller):
    """It is due on 23 June, 60 days after 24 April. At 6% + 3 points, each day is a 4,000th."""
    owed = sum(Decimal(row["surplus"]) for row in billed.rows("pass-through", MONTH))
    billed.load(u=UTILITY)
    assert "No utility" in late_members_block(MONTH, date(2026, 6, 23)).paragraphs[0]
    assert late_members_block(MONTH, date(2026, 7, 3)).total[-1] == "Not known"
    billed.load(t="day,t_bill_percent\n2026-01-05,6")
    assert late_members_block(MONTH, date(2026, 7, 3)).total[-1] == round(owed * 10 / 4000, 2)
    city = caller("Member", "CITY")
    caller("Member", "NORTH").post("pass-throughs", 404, statement=1, passed_on="2026-06-28")
    city.post("pass-throughs", 400, statement=1, passed_on="2026-04-01")
    city.post("pass-throughs", statement=1, passed_on="2026-06-28")
    assert late_members_block(MONTH, date(2026, 12, 1)).total[-1] == round(owed * 5 / 4000, 2)
    city.post("pass-throughs", statement=1, passed_on=None)
    assert late_members_block(MONTH, date(2026, 7, 3)).rows[0][3] == "Not yet"
