"""Withholding tax at 2%. CITY buys 142,037.80 from NORTH, and 130,000 from SOUTH, which is zero-rated."""

import pytest

from tests.conftest import MONTH, pdf_text
from tests.office.api.conftest import caller  # noqa: F401
from wesm.core.errors import WesmError

STATUSES = "participant,withholding_agent,withholding_exempt,valid_from\n"
RATE = "parameter,value,valid_from\nwithholding_percent,2,2026-01-01"


@pytest.fixture
def withheld(month):
    month.load(rate=RATE, s=STATUSES + "CITY,yes,no,2026-01-01", tin="participant,name,tin\nNORTH,North,111-222-333")
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13")
    return month


def charged(wesm):
    amounts = wesm.column("statements", MONTH, "amount", "charge", "participant")
    return {code: amount for (charge, code), amount in amounts.items() if charge == "withholding_tax"}


def pairs(wesm, span):
    return [list(row.values()) for row in wesm.rows("withholding", span)]


def test_the_buyer_keeps_it_back_from_each_seller(withheld):
    assert charged(withheld) == {"CITY": "5440.76", "NORTH": "-2840.76", "SOUTH": "-2600.00"}
    assert withheld.column("allocations", MONTH, "withheld", "seller")["SOUTH"] == "2600.00"
    assert pairs(withheld, "2026-04-13") == [
        ["CITY", "NORTH", "142037.80", "2840.76"],
        ["CITY", "SOUTH", "130000.00", "2600.00"],
    ]
    assert pairs(withheld, "2026-04-14..2026-12-31") == []
    assert withheld.column("balances", "2026-04-13", "billed", "participant")["CITY"] == "-283641.58"


def test_an_exemption_dated_into_the_period_is_taken_back_in_the_adjustments_month(withheld):
    assert f"This reaches {MONTH}" in withheld.load(s=STATUSES + "SOUTH,no,yes,2026-03-01")
    withheld("issue", MONTH, "--stage", "adjustment", "--dated", "2026-06-02")
    assert charged(withheld) == {"CITY": "-2600.00", "SOUTH": "2600.00"}
    assert pairs(withheld, "2026-06-02") == [["CITY", "SOUTH", "-130000.00", "-2600.00"]]
    withheld("report", "withholding", "2026-Q2", "--out", withheld.folder)
    text = pdf_text(withheld.folder / "withholding-2026-Q2-CITY.pdf")
    assert "111-222-333 142,037.80 0.00 0.00 142,037.80 2,840.76" in text
    assert "130,000.00 0.00 −130,000.00 0.00 0.00" in text


def test_with_no_rate_statuses_change_nothing(month):
    month.load(s=STATUSES + "CITY,yes,no,2026-01-01")
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13")
    assert (charged(month), pairs(month, "2026-04-13")) == ({}, [])
    with pytest.raises(WesmError, match="No tax was withheld"):
        month("report", "withholding", "2026-Q2", "--out", month.folder)


def test_a_seller_sees_only_its_own_side(withheld, caller):  # noqa: F811
    south = caller("Member", "SOUTH")
    assert south.column("tables/withholding?span=2026-04-13", "seller") == ["SOUTH"]
    south.client.force_login(south.user)
    page = south.client.get("/office/withholding/", {"member": "NORTH"}).text
    assert ("2,600.00" in page, "2,840.76" in page) == (True, False)
