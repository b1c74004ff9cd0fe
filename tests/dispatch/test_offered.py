"""Dispatching what was offered, on the two-node grid: CHEAP at A, and DEAR and 150 MW of load at B."""

from decimal import Decimal

import pytest

from dispatch.models.network import LinkRating
from tests.conftest import user_in
from tests.dispatch.two_nodes import AT_TEN, LINES, OFFERS, cheap, numbers

RAMPED = "interval_end,resource,product,mw,price,ramp_rate\n"
REQUIRED = "interval_end,region,product,required_mw\n"
TEN = "2026-06-25 10:00"


@pytest.fixture
def reserve(grid):
    """CHEAP has 600 MW, offers 100 of them, and is the only provider of 30 MW of reserve."""
    grid.load(
        r="resource,participant,kind,region,max_mw\nCHEAP,P,generator,LUZON,600",
        o=f"{OFFERS},CHEAP,energy,100,1000\n,CHEAP,contingency,50,10",
        q=f"{REQUIRED},SYSTEM,contingency,30",
    )
    return grid


def marginal(wesm):
    return numbers(wesm, "marginal-resources", AT_TEN, "price", "resource", "product")


def test_reserve_comes_out_of_the_energy_that_is_offered(reserve):
    reserve("dispatch", AT_TEN)
    assert cheap(reserve, AT_TEN) == [70]
    assert numbers(reserve, "reserve-prices", AT_TEN, "price", "region") == {"SYSTEM": 10 + 4000 - 1000}
    assert marginal(reserve) == {("DEAR", "energy"): 4000, ("CHEAP", "contingency"): 10}
    statuses = reserve.column("offer-stack", AT_TEN, "status", "resource")
    assert statuses == {"CHEAP": "part-cleared", "DEAR": "marginal"}


def test_a_unit_that_offers_no_energy_keeps_its_capacity_for_reserve(reserve):
    reserve.load(o=f"{OFFERS},CHEAP,energy,0,0")
    reserve("dispatch", AT_TEN)
    assert numbers(reserve, "schedules", AT_TEN, "mw", "resource", "product")["CHEAP", "contingency"] == 30


def test_a_resources_whole_reserve_price_is_capped_and_stored_runs_stay(reserve):
    reserve.load(q=f"{REQUIRED},LUZON,contingency,20", o=f"{OFFERS},DEAR,energy,300,30000")
    reserve("dispatch", AT_TEN)
    (row,) = (each for each in reserve.rows("reserve-prices", AT_TEN) if each["region"] == "SYSTEM")
    assert [Decimal(row[name]) for name in ("price", "clearing_price", "opportunity_cost")] == [25_000, 10, 24_990]
    reserve.load(p="parameter,value,valid_from\nreserve_price_cap,20000,2026-06-01")
    assert numbers(reserve, "reserve-awards", AT_TEN, "clearing_price", "resource") == {"CHEAP": 25_000}
    assert cheap(reserve, AT_TEN) == [70]


def test_a_bid_can_be_marginal_and_a_member_sees_only_its_own(grid, client):
    grid.load(o=f"{OFFERS},L,bid,20,5000\n,L,bid,400,4500")
    grid("dispatch", AT_TEN)
    assert marginal(grid) == {("CHEAP", "energy"): 1000, ("L", "bid"): 4500}
    client.force_login(user_in("Member", "P"))
    page = client.get("/office/results/?day=2026-06-25&tab=marginal-resources").text
    assert ("1,000.0000" in page, "4,500" in page) == (True, False)


@pytest.mark.parametrize(("registered", "expected"), [("", [20, 30, 100]), ("6", [20, 30, 60]), ("1", [15, 20, 25])])
def test_an_offers_lowest_ramp_rate_holds_for_its_interval(grid, registered, expected):
    blocks = ("CHEAP,energy,50,900,4", "CHEAP,energy,250,1000,2")
    grid.load(
        r=f"resource,participant,kind,region,ramp_up\nCHEAP,P,generator,LUZON,{registered}",
        o=RAMPED + "".join(f"2026-06-25 {end},{block}\n" for end in ("10:00", "10:05") for block in blocks),
        s="interval_end,resource,snapshot_mw\n2026-06-25 09:55,CHEAP,10",
    )
    grid("dispatch", span := f"{AT_TEN}..2026-06-25T10:10")
    assert cheap(grid, span) == expected
    grid("dispatch", "2026-06-25T10:05")
    assert cheap(grid, span) == expected


def test_a_column_that_has_no_effect_is_noted(grid):
    assert "ramp_rate has no effect on a bid" in grid.load(o=f"{RAMPED},L,bid,5,100,1")
    said = grid.load(b=f"interval_end,seller,buyer,mwh,line_rental_payer\n{TEN},CHEAP,L,1,seller")
    assert "line_rental_payer has no effect on days under the five-minute rules" in said


def test_a_links_rating_holds_for_its_intervals(grid):
    said = grid.load(
        out="first_out,last_out,line\n2026-06-25 09:00,2026-06-25 11:00,AB",
        link="link,from_node,to_node,forward_mw,reverse_mw,loss_percent,must_flow_mw\nH,A,B,120,120,0,50",
        rating=f"link,first_interval,last_interval,forward_mw,reverse_mw\nH,{TEN},{TEN},40,0",
    )
    assert "below what H must carry" in said
    grid("dispatch", span := f"{AT_TEN}..2026-06-25T10:05")
    assert cheap(grid, span) == [40, 120]
    assert [Decimal(row["limit_mw"]) for row in grid.rows("flow-limits", span)] == [40, 120]


def test_of_two_ratings_that_start_together_the_one_added_later_holds(grid):
    grid.load(
        out="first_out,last_out,line\n2026-06-25 09:00,2026-06-25 11:00,AB",
        link="link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nH,A,B,120,120,0",
        rating=f"link,first_interval,last_interval,forward_mw,reverse_mw\nH,{TEN},{TEN},40,0",
    )
    second = LinkRating.objects.get()
    second.pk, second.forward_mw = None, 70
    second.save()
    grid("dispatch", AT_TEN)
    assert cheap(grid, AT_TEN) == [70]


def test_a_contingency_loses_its_lines_together_while_it_is_in_force(grid):
    grid.load(
        lines=f"{LINES}AB2,A,B,0,0.1,100\nAB3,A,B,0,0.1,80",
        lost="contingency,line\nTOWER,AB\nTOWER,AB2\nSAME,AB2\nSAME,AB\nALL,AB\nALL,AB2\nALL,AB3",
    )
    assert "would split the grid: ALL (AB, AB2, AB3)" in grid("dispatch", AT_TEN)
    assert cheap(grid, AT_TEN) == [80]
    assert numbers(grid, "binding", AT_TEN, "shadow_price", "place") == {"AB3 if SAME (AB, AB2) trips": 3000}
    assert grid.rows("unconstrained", AT_TEN) == []  # parallel circuits are no mesh


@pytest.mark.parametrize("snapshots", [range(0), range(0, 24, 5), range(24)])
def test_the_number_of_workers_changes_nothing(grid, settings, snapshots):
    ends = [f"2026-06-25 {10 + at // 12}:{at % 12 * 5:02}" for at in range(25)]
    grid.load(
        lines=f"{LINES}AB,A,B,0.02,0.1,100",
        r="resource,participant,kind,region,ramp_up,ramp_down\nCHEAP,P,generator,LUZON,2,3",
        f="interval_end,resource,forecast_mw\n"
        + "".join(f"{end},L,{60 + at * 37 % 90}\n" for at, end in enumerate(ends)),
        s="interval_end,resource,snapshot_mw\n2026-06-25 10:00,CHEAP,40\n"
        + "".join(f"{ends[at]},CHEAP,{40 + at}\n" for at in snapshots),
    )
    span, results = "2026-06-25T10:05..2026-06-25T12:00", []
    for workers in (1, 2, 5):
        settings.Q_CLUSTER = settings.Q_CLUSTER | {"workers": workers}
        grid("dispatch", span)
        results.append(
            [row | {"run": ""} for name in ("schedules", "nodal-prices", "flows") for row in grid.rows(name, span)]
        )
    assert results[0] == results[1] == results[2]
    assert cheap(grid, span)[:2] == [50, 51 if len(snapshots) == 24 else 60]
