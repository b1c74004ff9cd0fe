"""The month's surplus is ₱58,800, all in its one busy interval. Of that, ₱35,000 is the congestion pool."""

from settlement.billing.basis import Basis
from settlement.billing.models import BillingPeriod
from settlement.reports.constraints import annual_constraints, monthly_constraints
from settlement.reports.surplus import Surplus, totals_by_reason
from settlement.runs.results import latest_run
from tests.conftest import BUSY, MONTH
from tests.wesm.importing.kinds.test_operator_constraints import congested
from wesm.core.calendar import Span

DAY, IDLE, NEXT_DAY = "2026-03-10", "2026-03-10 10:05", "2026-03-11 10:00"
OWN = "interval_end,binding_line,limit_mw,shadow_price\n"


def latest(span=MONTH):
    return Surplus(Basis(BillingPeriod(name=MONTH), latest_run(Span.parse(span))))


def settled(wesm, span=DAY, **files):
    wesm.load(**files)
    wesm("settle", span)
    return latest(span)


def test_each_piece_has_the_whole_surplus_of_its_intervals(month):
    before = latest()
    listed = congested((BUSY, "HILL", 300), (IDLE, "HILL", 300), (BUSY, "BAY", 90), (NEXT_DAY, "CAPE", 50))
    surplus = settled(month, "2026-03-10..2026-03-11", RTDCV=listed)
    table = monthly_constraints(surplus)
    assert table.rows == [["HILL", 2, 58_800], ["BAY", 1, 58_800], ["CAPE", 1, 0]]
    assert table.total == ["Any of these", 3, 58_800]
    assert "not a split of the pesos" in table.note
    assert (surplus.amount("total"), surplus.amount("congestion")) == (58_800, 35_000)
    assert "no difference" in month("verify", DAY)
    assert "No congested equipment is on record" in monthly_constraints(before).paragraphs[0]


def test_a_missing_shadow_price_is_not_zero(month):
    surplus = settled(month, own=f"{OWN}{BUSY},HILL,300,1000\n{BUSY},BAY,90,\n{IDLE},SLACK,90,0\n")
    assert {name: amount for name, (amount, _) in totals_by_reason(surplus.reasons).items()} == {
        "Congestion, with no shadow prices to split it by": 35_000,
        "Losses, priced at the margin": 23_800,
    }
    assert [row[0] for row in monthly_constraints(surplus).rows] == ["BAY", "HILL"]


def test_a_year_against_the_one_before(month):
    nothing = latest()
    one = settled(month, first=congested((BUSY, "BAY", 90)))
    two = settled(month, own=f"{OWN}{BUSY},BAY,90,0\n{BUSY},HILL,300,\n{IDLE},HILL,300,\n")
    table = annual_constraints(2026, [None, two, nothing], [one])
    assert table.rows == [["HILL", 2, 58_800, 0, 0], ["BAY", 0, 0, 1, 58_800]]
    assert table.total == ["Any of these", 2, 58_800, 1, 58_800]
    assert "1 of 2 final months of 2026, and for 1 of 1 final month of 2025" in table.note
    assert annual_constraints(2026, [one], [None]).rows == [["BAY", 1, 58_800, None, "not final"]]
    assert annual_constraints(2026, [one], [nothing]).rows == [["BAY", 1, 58_800, None, "none on record"]]
    assert "No congested equipment" in annual_constraints(2026, [nothing], [None]).paragraphs[0]
