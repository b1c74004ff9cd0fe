"""On paper: NORTH injects 75 MWh at 3,800, and has sold 40 to CITY, which takes 60 at 5,300. MILL takes 38 at 4,100."""

import openpyxl
import pytest

from tests.conftest import BUSY, MONTH, pdf_text, user_in

STATED = (
    "parameter,value,valid_from\n"
    "payment_instructions,Pay into account 12-34 #strong[now],2026-01-01\nbilling_contact,The billing desk,2026-01-01\n"
)


def printed(wesm, member, *flags):
    out = wesm.folder / "-".join(map(str, (member, *flags)))
    wesm("report", "statements", MONTH, "--participant", member, "--no-lines", "--out", out, *flags)
    return pdf_text(next(out.glob("*.pdf")))


def lacking(text, *expected):
    return [each for each in expected if each not in text]


@pytest.mark.usefixtures("month_with_final")
def test_energy_and_vat_of_a_buyer_and_a_seller(month):
    assert not lacking(
        printed(month, "CITY"),
        "Metered withdrawal −98.000 4,834.69 −473,800.00",
        "Contracted withdrawal 40.000 3,800.00 152,000.00",
        "Spot purchases −58.000 5,548.28 −321,800.00",
        "Vatable purchases −142,037.80 −17,044.54 −159,082.34",
        "Zero-rated purchases −130,000.00 0.00 −130,000.00",
        "Total −272,037.80 −17,044.54 −289,082.34",
    )
    assert not lacking(
        printed(month, "NORTH"),
        "Metered injection 75.000 3,800.00 285,000.00",
        "Contracted injection −40.000 3,800.00 −152,000.00",
        "Spot sales 35.000 3,800.00 133,000.00",
        "Vatable sales 142,037.80 17,044.54 159,082.34",
        "market fee −150.00 0.00 −150.00",
    )
    sheet = openpyxl.load_workbook(next((month.folder / "NORTH").glob("*.xlsx")))["Allocations"]
    assert [(row[0], row[4], *row[8:]) for row in sheet.values if row[4]][1:] == [
        ("NORTH", "CITY", "vatable", 142_037.8, 17_044.54)
    ]


def test_the_account_and_instalments_stay_as_at_issue_in_the_pdf_and_on_the_page(month, client):
    month.load(stated=STATED, rate="parameter,value,valid_from\ndefault_interest_percent,0,2026-01-01\n")
    month("settle", MONTH)
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    month.load(
        paid="statement,paid_on,amount\n1,2026-04-24,-200000\n",
        manual=f"adjustment,period,participant,amount,counterparty,reason\nM1,{MONTH},NORTH,1000,CITY,Agreed\n",
    )
    month("issue", MONTH, "--stage", "adjustment", "--dated", "2026-06-01", "--due", "2026-06-15", "--instalments", 3)
    month.load(late="statement,paid_on,amount\n1,2026-05-02,-50000\n")
    assert not lacking(
        printed(month, "CITY"),
        "Statement date 1 Jun 2026 Issued",
        "In 3 instalments, from 15 Jun 2026",
        "2 of 3 15 Jul 2026 −373.33 3 of 3 17 Aug 2026 −373.34",
        "Previous balance, on S-000001 of 13 Apr 2026 −289,082.34",
        "Payments by the member since 200,000.00",
        "This statement −1,120.00 Balance carried forward, payable by the member −90,202.34",
        "How to pay Pay into account 12-34 #strong[now] Reference to quote S-000004 Whom to ask The billing desk",
    )
    client.force_login(user_in("Member", "CITY"))
    page = client.get("/office/statements/4/").text
    assert not lacking(page, "−90,202.34", "−373.34", "5,548.28", "Vatable purchases", "The billing desk")
    _, *rows = client.get("/office/statements/4/allocations.csv").getvalue().decode().splitlines()
    assert [row.split(",")[-5:-1] for row in rows] == [["vatable", "1000.00", "120.00", "adjustment"]]


@pytest.mark.parametrize("issued", [False, True])
def test_a_draft_or_a_preliminary_statement_asks_for_no_payment(month, issued):
    month.load(stated=STATED, correction=f"interval_end,resource,mwh\n{BUSY},S1,26\n")
    month("settle", MONTH)
    if issued:
        month("issue", MONTH, "--stage", "preliminary")
    text = printed(month, "SOUTH")
    assert lacking(text, "Zero-rated sales 135,200.00", "Whom to ask", "How to pay", "carried forward") == [
        "How to pay",
        "carried forward",
    ]
