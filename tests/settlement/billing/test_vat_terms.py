"""On paper: NORTH sells 142,037.80 and SOUTH, which is zero-rated, 130,000. CITY, with MILL, buys it all.

At 12%, NORTH's sale bears 17,044.54, and SOUTH's would bear 15,600.
"""

from datetime import date
from decimal import Decimal

import pytest

from settlement.billing.drafts import StatementSet
from settlement.billing.models import Issue, Statement
from settlement.billing.parameter_table import parameters_and_holidays
from settlement.reports.statements.annexes import Annexes
from tests.changes import IssuedPeriodsSnapshot
from tests.conftest import MONTH
from wesm.core.errors import WesmError
from wesm.registry.models import VatStatus

STATUSES = "participant,vat,valid_from\n"
UNDATED = "participant,name,vat\nSOUTH,South,standard\n"
SOUTH_JOINS_NORTH = "participant,name,billed_through\nSOUTH,South,NORTH\n"
MILL_LEAVES = "participant,name,billed_through\nMILL,Mill,\n"
MANUAL = "adjustment,period,participant,amount,counterparty,reason\n"


def issue(wesm, stage):
    """Issue, and return the VAT by statement."""
    wesm("issue", MONTH, "--stage", stage)
    amounts = wesm.column("statements", MONTH, "amount", "participant", "charge")
    return {code: amount for (code, charge), amount in amounts.items() if charge == "vat"}


@pytest.mark.parametrize(("day", "south"), [("2026-03-25", "15600.00"), ("2026-03-26", None)])
def test_a_period_is_billed_under_the_status_on_its_last_day(month, day, south):
    month.load(statuses=f"{STATUSES}SOUTH,standard,{day}\n")
    assert issue(month, "final").get("SOUTH") == south
    assert Statement.objects.get(participant__code="SOUTH").party["vat"] == ("standard" if south else "zero-rated")


@pytest.mark.parametrize(
    "change", [UNDATED, SOUTH_JOINS_NORTH, MILL_LEAVES, f"{STATUSES}SOUTH,standard,2026-03-26\n"], ids=range(4)
)
def test_later_terms_leave_a_closed_period_alone(month, change):
    issue(month, "final")
    billed = IssuedPeriodsSnapshot()
    month.load(change=change)
    assert billed.reached() == []
    with pytest.raises(WesmError, match="nothing to adjust"):
        issue(month, "adjustment")


@pytest.mark.parametrize("change", [UNDATED, SOUTH_JOINS_NORTH, MILL_LEAVES], ids=range(3))
def test_a_preliminary_statement_fixes_nothing(month, change):
    issue(month, "preliminary")
    billed = IssuedPeriodsSnapshot()
    month.load(change=change)
    assert billed.reached() == [MONTH]


def test_a_status_dated_into_a_closed_period_adjusts_it_and_can_be_mended(month):
    issue(month, "final")
    billed = IssuedPeriodsSnapshot()
    month.load(statuses=f"{STATUSES}SOUTH,standard,2026-03-01\n")
    assert billed.reached() == [MONTH]
    assert issue(month, "adjustment") == {"SOUTH": "15600.00", "CITY": "-15600.00"}
    VatStatus.objects.update(valid_from=date(2026, 4, 1))
    assert issue(month, "adjustment") == {"SOUTH": "-15600.00", "CITY": "15600.00"}


def test_a_misdated_status_that_the_final_statement_used_can_be_mended(month):
    month.load(statuses=f"{STATUSES}SOUTH,standard,2026-03-01\n")
    issue(month, "final")
    VatStatus.objects.all().delete()
    assert issue(month, "adjustment") == {"SOUTH": "-15600.00", "CITY": "15600.00"}


def test_a_member_that_moved_is_billed_by_its_new_route_and_netted_by_its_old(month):
    issue(month, "final")
    month.load(south=SOUTH_JOINS_NORTH, mill=MILL_LEAVES, manual=f"{MANUAL}M1,{MONTH},NORTH,1000,MILL,Agreed\n")
    # MILL pays the 1,000 itself, but it is still part of CITY's purchase. SOUTH's sale still bears nothing.
    assert issue(month, "adjustment") == {"NORTH": "120.00", "CITY": "-120.00"}
    assert Statement.objects.get(issue__sequence=2, participant__code="MILL").amount == -1000


def test_a_newcomer_is_fixed_by_the_first_adjustment_that_has_it(month):
    issue(month, "final")
    month.load(new="participant,name,vat\nNEW,New,zero-rated\n", manual=f"{MANUAL}M1,{MONTH},NEW,1000,CITY,Agreed\n")
    assert issue(month, "adjustment") == {}
    month.load(new="participant,name,vat,billed_through\nNEW,New,standard,NORTH\n")
    with pytest.raises(WesmError, match="nothing to adjust"):
        issue(month, "adjustment")


def test_the_annex_of_every_issue_agrees_with_it(month):
    issue(month, "final")
    month.load(south=SOUTH_JOINS_NORTH, mill=MILL_LEAVES, manual=f"{MANUAL}M1,{MONTH},NORTH,1000,MILL,Agreed\n")
    issue(month, "adjustment")
    month.load(statuses=f"{STATUSES}SOUTH,standard,2026-03-01\n")
    issue(month, "adjustment")
    printed = {}
    for each in Issue.objects.all():
        drawn = StatementSet.from_issue(each)
        for statement, items in drawn.statements:
            vat = round(Annexes(drawn).charge_allocation(statement.party["code"]).total[3], 2)
            assert vat == abs(sum(item.amount + item.billed_before for item in items if item.charge == "vat"))
            printed[each.sequence, statement.party["code"]] = vat
    assert [printed[sequence, "NORTH"] for sequence in (1, 2, 3)] == [
        Decimal(each) for each in ("17044.54", "17164.54", "32764.54")
    ]


def test_the_parameters_and_holidays_of_a_day(wesm):
    wesm.load(holidays="holiday,name\n2025-04-10,Fiesta\n2026-04-10,Next year's\n")
    before, after = (parameters_and_holidays(date(2025, 12, day)) for day in (25, 26))
    assert [each.filter(parameter="mitigation_cap")["value"].item() for each in (before, after)] == ["6245", "7423"]
    sources = dict(after.filter(parameter="holiday").select("valid_from", "source").rows())
    assert (sources[date(2025, 4, 10)], sources[date(2025, 12, 25)]) == ("Proclaimed", "National")
    assert {day.year for day in sources} == {2025}
