"""What comes of a settled month: tables, statements and reports, and a member's share of them."""

import io
import zipfile

import pytest
from django.contrib.auth.models import Group
from django.db import connection
from django.test.utils import CaptureQueriesContext

from office.api.tables import paging
from office.api.tables.sources import OWN_ROW_TABLES
from office.api.urls import VIEWS
from settlement.runs import exports, results
from tests.conftest import MONTH
from wesm.core.calendar import Span, interval_label

AT_TEN = "2026-03-10T10:00"
NIGHT = "2026-03-09T23:50..2026-03-10T00:10"

pytestmark = pytest.mark.usefixtures("month")


def names_in(archive):
    return zipfile.ZipFile(io.BytesIO(archive)).namelist()


def test_closing_the_month(analyst, caller):
    approver, city = caller("Approver"), caller("Member", "CITY")
    preliminary = analyst.post("issues", 201, period=MONTH, stage="preliminary")
    assert analyst.post("issues", 200, period=MONTH, stage="preliminary")["id"] == preliminary["id"]
    assert "no final statements" in analyst.post("published-reports", 400, subject=MONTH)["detail"]

    first = analyst.post("issues", 202, period=MONTH, stage="final")
    assert all(isinstance(amount, str) for _, _, amount in first["amounts"])
    assert approver.post(f"approvals/{first['id']}/reject", note="Not yet")["status"] == "rejected"
    analyst.post("issues", 202, period=MONTH, stage="final")
    approve = f"{analyst.response['Location']}/approve"
    analyst.user.groups.add(Group.objects.get(name="Approver"))
    assert "someone else" in analyst.post(approve, 400)["detail"]
    final = approver.post(approve)["issue"]
    assert analyst.get(f"issues/{final}")["approved_by"] == "approver"

    [number] = city.column("statements?stage=final", "number")
    statement = city.get(f"statements/{number}")
    assert {item["member"] for item in statement["items"]} == {"CITY", "MILL"}
    assert city.get(f"statements/{number}/pdf").startswith(b"%PDF")
    analyst.post("payments", 201, statement=number, paid_on="2026-04-25", amount=statement["amount"])
    assert analyst.column(f"payments?statement={number}&participant=city", "amount") == [statement["amount"]]

    assert analyst.get(f"reports/{MONTH}/pdf").startswith(b"%PDF")
    report = analyst.post("published-reports", 201, subject=MONTH)
    assert "xl/workbook.xml" in names_in(city.get(f"published-reports/{report['id']}/xlsx"))
    zipping = analyst.finish(f"issues/{final}/zip")
    assert len(names_in(analyst.get(f"{zipping['url']}/file"))) == 6
    city.get(f"{zipping['url']}/file", 404)


def test_an_audit_pack_is_a_task_unless_its_quarter_is_mistyped(month_with_final, caller):
    auditor = caller("Auditor")
    assert "nothing to audit" in auditor.post("audit-packs", 400, quarter="2062-Q1")["quarter"][0]
    assert auditor.column("tasks", "id") == []
    assert auditor.finish("audit-packs", quarter="2026-Q1")["status"] == "done"


@pytest.mark.parametrize("table", exports.TABLES)
def test_pages_add_up_to_the_export(month, analyst, table):
    span = "2026-03-09T23:55..2026-03-10T10:00" if table in ("contracts", "totals") else NIGHT
    if table == "reserve-lines":
        awards = "".join(
            f"{interval_label(at)},{code},contingency,12,100\n" for at in Span.parse(span) for code in ("N1", "S1")
        )
        month.load(
            awards=f"interval_end,resource,product,awarded_mw,clearing_price\n{awards}",
            buyer="parameter,value,valid_from\nreserve_buyer,CITY,2026-01-01\n",
        )
        month("settle", span)
    rows = [row for page in analyst.pages(f"tables/{table}?span={span}&limit=3") for row in page]
    assert rows
    assert [{name: value or "" for name, value in row.items()} for row in rows] == month.rows(table, span)


def test_a_page_reads_only_its_own_days(analyst, monkeypatch):
    read, stored = [], results.stored_rows
    monkeypatch.setattr(results, "stored_rows", lambda *args, **filters: read.append(args) or stored(*args, **filters))
    pages = analyst.pages(f"tables/lines?span={MONTH}")
    assert [(len(next(pages)), len(read)) for _ in range(3)] == [(1000, 1), (1000, 3), (1000, 5)]


def test_a_filter_that_matches_little_gives_short_pages(analyst, monkeypatch):
    monkeypatch.setattr(paging, "MAX_ROWS_READ", 1)
    pages = analyst.pages(f"tables/final-prices?span={NIGHT}&resource=n1&resource=S1")
    assert [len(page) for page in pages] == [6, 4]


def test_pages_keep_to_one_run(month, analyst):
    first = analyst.get(f"tables/lines?span={NIGHT}&limit=12")
    month("settle", NIGHT)
    assert analyst.get(first["next"])["run"] == first["run"]


def test_bad_questions_of_tables(analyst):
    assert "no column" in analyst.get(f"tables/lines?span={AT_TEN}&node=A", 400)["detail"]
    assert "cursor" in analyst.get(f"tables/lines?span={AT_TEN}&cursor=x", 400)
    assert "span" in analyst.get("tables/lines?span=2026-02-30", 400)
    assert "No finished run" in analyst.get("tables/lines?span=2026-04", 400)["detail"]
    analyst.get(f"tables/nothing?span={AT_TEN}", 404)


def test_a_member_sees_its_own_lines_of_issued_runs(month, analyst, caller):
    city, mill = caller("Member", "CITY"), caller("Member", "MILL")
    lines = f"tables/lines?span={AT_TEN}"
    unissued = city.get(lines, 404)
    assert unissued["detail"].startswith("No statement issued to you")
    issued = analyst.post("issues", 201, period=MONTH, stage="preliminary")["run"]
    later = analyst.finish("runs", span=AT_TEN)["settlement_run"]

    assert (analyst.get(lines)["run"], city.get(lines)["run"]) == (later, issued)
    assert (city.column(lines, "resource"), mill.column(lines, "resource")) == (["C1", "M1"], ["M1"])
    assert city.column(f"{lines}&participant=mill", "resource") == ["M1"]
    assert city.column(f"{lines}&participant=NORTH", "resource") == city.column(f"{lines}&resource=N1", "price") == []
    assert city.get(f"{lines}&run={later}", 404) == city.get(f"{lines}&run=999999", 404)
    city.get(analyst.get(f"{lines}&limit=1")["next"], 404)
    city.get("tables/lines?span=2026-02-25..2026-02-26", 404)
    results_tables = ("estimates", "schedules", "resource-prices", "stored-energy", "nodal-prices", "reserve-prices")
    for table in {each["name"] for each in analyst.get("tables")} - {
        "lines",
        "allocations",
        *("meter", "bcqs", "reserve-lines", "withholding", "pass-through", "marginal-resources"),
        *OWN_ROW_TABLES,
        *results_tables,
    }:
        city.get(f"tables/{table}?span={MONTH}", 403)


def test_a_member_sees_its_own_allocations_and_pages_keep_to_their_issue(month, analyst, caller):
    table, north = f"tables/allocations?span={MONTH}", caller("Member", "NORTH")
    month("issue", MONTH, "--stage", "final")
    first = analyst.get(f"{table}&limit=1")
    month.load(manual=f"adjustment,period,participant,amount,counterparty,reason\nM1,{MONTH},NORTH,1000,CITY,Agreed\n")
    month("issue", MONTH, "--stage", "adjustment")

    assert (first["issue"], analyst.column(first["next"], "base")) == (1, ["130000.00"])
    assert (north.column(table, "vat"), north.column(f"{table}&issue=1", "vat")) == (["120.00"], ["17044.54"])
    assert north.column(f"{table}&issue=1&seller=south", "base") == caller("Member", "MILL").column(table, "base") == []
    assert "no issue 3" in north.get(f"{table}&issue=3", 400)["detail"]
    assert "have issues" in analyst.get(f"tables/totals?span={MONTH}&issue=1", 400)["detail"]


def test_a_member_sees_its_own_statements_and_explanations(analyst, caller):
    city, mill = caller("Member", "CITY"), caller("Member", "MILL")
    issue = analyst.post("issues", 201, period=MONTH, stage="preliminary")
    assert city.get(f"issues/{issue['id']}")["issued_by"] is None
    assert (city.column("statements", "participant"), mill.column("statements", "participant")) == (["CITY"], [])
    assert city.get("statements?participant=NORTH") == city.get("statements?participant=NOBODY")
    [other] = analyst.column("statements?participant=NORTH", "number")
    for suffix in ("", "/pdf", "/xlsx"):
        assert city.get(f"statements/{other}{suffix}", 404) == city.get(f"statements/999{suffix}", 404)

    why = f"explanations?interval={AT_TEN}&resource="
    assert "meter.csv" in str(analyst.get(f"{why}M1"))
    assert ".csv" not in str(city.get(f"{why}M1"))
    assert mill.get(f"{why}C1", 404) == mill.get(f"{why}NOTHING", 404)
    assert "interval" in city.get(f"explanations?interval={MONTH}&resource=M1", 400)


def test_no_list_makes_a_query_for_a_row(month, analyst, clerk, caller):
    north = caller("Member", "NORTH")
    for number in (1, 2):
        month.load(nodes=f"node,region\nA{number},LUZON\nB{number},LUZON")
        ends = {"code": f"L{number}", "from_node": f"A{number}", "to_node": f"B{number}"}
        clerk.post("network-lines", 201, **ends, r=0, x=1)
        clerk.post("contracts", 201, seller="S1", buyer=["C1", "M1"][number - 1])
        adjustment = {"code": f"A{number}", "period": MONTH, "participant": "CITY", "counterparty": "NORTH"}
        analyst.post("manual-adjustments", 201, **adjustment, amount="1", reason="Agreed")
        bcq = north.upload(bcq=f"interval_end,seller,buyer,mwh\n{AT_TEN},N1,C1,{number}")
        north.finish(f"{bcq['url']}/confirm")
    month("settle", MONTH)
    for number in (1, 2):
        analyst.patch("manual-adjustments/A1", amount=number + 1)
        analyst.post("issues", 201, period=MONTH, stage="preliminary")
        analyst.post("issues", 202, period=MONTH, stage="final")

    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13")
    for number, owed in enumerate(analyst.column("statements?stage=final&participant=CITY", "number") * 2, 1):
        analyst.post("payments", 201, statement=owed, paid_on=f"2026-04-2{number}", amount="-1000")
        analyst.post("payouts", 201)
        analyst.post("securities", 201, code=f"B{number}", participant="CITY", kind="bond", amount="1")

    def queries(path):
        with CaptureQueriesContext(connection) as made:
            analyst.get(path)
        return len(made)

    for path, view in VIEWS.items():
        if view.queryset is not None and hasattr(view, "list"):
            assert queries(f"{path}?limit=1") == queries(path), path
