import hashlib
from datetime import datetime

import openpyxl
import pytest

from settlement.reports.statements import statement_writer
from tests.conftest import BUSY, MONTH, pdf_text


def report(wesm, *words):
    wesm("report", *words, "--out", wesm.folder / "out")
    return wesm.folder / "out"


def rows(path, sheet):
    return list(openpyxl.load_workbook(path, read_only=True)[sheet].iter_rows(min_row=2, values_only=True))


@pytest.mark.usefixtures("month_with_final")
def test_a_statement_shows_names_as_typed_its_indirect_member_and_the_proof(month):
    out = report(month, "statements", MONTH, "--participant", "city")
    text = pdf_text(out / "statement-2026-03-CITY-final-S-000001.pdf")
    for expected in (
        "Parañaque Power & Light <Metro>",
        "Payable by the member ₱289,082.34",  # 272,037.80 + 17,044.54
        "MILL =SUM(1,2) #strong[Mill] Energy trading amount −155,800.00",
        "fee account 200.00",
        "Balance 0.00",
    ):
        assert expected in text
    book = out / "statement-2026-03-CITY-final-S-000001.xlsx"
    hours = {row[0]: row[1:4] for row in rows(book, "Hourly")}
    assert (hours[datetime(2026, 3, 10, 10)], hours["Total"]) == ((0, 98, -321_800),) * 2
    assert rows(book, "Daily")[12][:4] == (datetime(2026, 3, 10), 0, 98, -321_800)
    assert rows(book, "VAT allocation")[:2] == [("NORTH", "CITY", 142_037.8, 17_044.536), ("SOUTH", "CITY", 130_000, 0)]
    assert len(rows(book, "Interval lines")) == 2 * 28 * 288


def test_lines_past_a_sheets_limit_go_into_a_csv(month, monkeypatch):
    monkeypatch.setattr(statement_writer, "EXCEL_ROWS", 8064)
    lines = (
        report(month, "statements", MONTH, "--participant", "NORTH") / "statement-2026-03-NORTH-draft-lines.csv"
    ).read_text()
    assert (lines.count("\n"), f"{BUSY},N1,NORTH,3800.0000,75.000000000,285000.000000" in lines) == (8065, True)


@pytest.mark.usefixtures("month_with_final")
def test_an_adjustment_says_why_it_changed(month):
    month.load(correction=f"interval_end,resource,mwh\n{BUSY},S1,26\n")
    month("settle", MONTH)
    month("issue", MONTH, "--stage", "adjustment")
    text = pdf_text(
        report(month, "statements", MONTH, "--no-lines") / "statement-2026-03-SOUTH-adjustment-S-000006.pdf"
    )
    assert "Energy trading amount 135,200.00 130,000.00 5,200.00" in text
    assert "10 Mar 2026 0.00 5,198.00 0.00 0.00 0.00 5,198.00" in text  # a MWh at 5,200, less its fee


def test_the_monthly_report_has_shares_reasons_vat_and_interest(month):
    month.load(
        binding=f"interval_end,binding_line,limit_mw,shadow_price\n{BUSY},=A-B,300,1000\n{BUSY},B-C,100,500\n",
        rates="day,t_bill_percent\n2026-04-01,6\n",
        returned=f"period,flowed_back_on,due_on\n{MONTH},2026-05-10,2026-04-20\n",
    )
    month("settle", MONTH)
    book = report(month, "nss-monthly", MONTH) / "nss-2026-03.xlsx"
    sheet = openpyxl.load_workbook(book)["Participants"]
    assert [cell.value for cell in sheet[3]] == ["MILL", "=SUM(1,2) #strong[Mill]", 5080.9, 0, 0, 5080.9]
    assert (sheet["B3"].data_type, sheet["F6"].value) == ("s", 58_800)
    # The congestion pool, 1,000 × (60 − 25), goes 6 to 1 by the lines' rents.
    assert {row[0]: row[2] for row in rows(book, "Reasons")[:4]} == {
        "Binding line =A-B": 30_000,
        "Losses, priced at the margin": 23_800,
        "Binding line B-C": 5_000,
        "Total": 58_800,
    }
    assert rows(book, "Interest")[0][2:] == (58_800, 20, 9, 294)  # 58,800 × 9% × 20/360
    assert rows(book, "VAT")[1][3:] == (9037.8, 1084.54)
    assert "=SUM(1,2) #strong[Mill]" in pdf_text(book.with_suffix(".pdf"))


@pytest.mark.parametrize(("stage", "march"), [("preliminary", "not final"), ("final", 58_800)])
def test_a_month_that_is_not_final_is_never_zero(month, stage, march):
    month("issue", MONTH, "--stage", stage)
    book = report(month, "nss-annual", "2026") / "nss-2026.xlsx"
    assert [row[4] for row in rows(book, "Months")[1:4]] == ["not final", march, "not final"]
    assert "30 May 2027" in pdf_text(book.with_suffix(".pdf"))


@pytest.mark.usefixtures("month_with_final")
def test_the_audit_pack_has_inputs_payments_and_true_checksums(month):
    month.load(payments="statement,paid_on,amount,reference\nS-000001,2026-04-20,-289000,=1+1\n")
    pack = report(month, "audit-pack", "2026-Q1") / "audit-2026-Q1"
    listed = dict(line.split("  ")[::-1] for line in (pack / "SHA256SUMS").read_text().splitlines())
    files = [path for path in pack.rglob("*") if path.is_file() and path.name != "SHA256SUMS"]
    assert listed == {str(path.relative_to(pack)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    assert sorted(path.name[7:] for path in (pack / "inputs").iterdir()) == ["bcq.csv", "meter.csv", "prices.csv"]
    assert rows(pack / "audit-2026-Q1.xlsx", "Billing")[0][4:] == (-289_082.34, -289_000, -82.34)
    assert rows(pack / "audit-2026-Q1.xlsx", "Payments")[0][2] == "=1+1"
