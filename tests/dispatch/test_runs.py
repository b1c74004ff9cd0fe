"""Dispatch as its users meet it: files in, commands, tables out."""

import pytest

from dispatch.models.runs import DispatchRun
from tests.dispatch.two_nodes import AT_TEN, LINES, OFFERS, cheap, numbers, submitted
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import ExchangeSeries, PriceSeries


def test_a_run_gives_its_tables_and_hands_over_to_settlement(grid):
    assert "cleared 2026-06-25T10:00: 1 interval" in grid("dispatch", AT_TEN)
    assert numbers(grid, "nodal-prices", AT_TEN, "congestion", "node") == {"A": -3000, "B": 0}
    assert (
        numbers(grid, "flows", AT_TEN, "shadow_price", "line")
        == numbers(grid, "binding", AT_TEN, "shadow_price", "place")
        == {"AB": 3000}
    )
    assert grid.rows("dispatch-runs", AT_TEN)[0]["cost"] == "300000.00"
    assert submitted(PriceSeries, "resource", "price", "schedule", "flag") == [
        ("CHEAP", 10_000_000, 1_000_000, None),
        ("DEAR", 40_000_000, 500_000, None),
        ("L", 40_000_000, -1_500_000, None),
    ]
    assert submitted(ExchangeSeries, "from_region", "mw") == [("LUZON", 1_000_000)]


def test_an_intervals_offer_replaces_the_standing_one_and_a_later_offer_all_its_blocks(grid):
    grid.load(o=OFFERS + "2026-06-25 10:00,CHEAP,energy,20,900\n2026-06-25 10:00,CHEAP,energy,30,950")
    grid("dispatch", "2026-06-25T10:00..2026-06-25T10:05")
    grid.load(o=OFFERS + "2026-06-25 10:00,CHEAP,energy,20,900")
    assert cheap(grid, "2026-06-25T10:00..2026-06-25T10:05") == [50, 100]
    grid("dispatch", AT_TEN)
    assert cheap(grid, "2026-06-25T10:00..2026-06-25T10:05") == [20, 100]


@pytest.mark.parametrize("one_by_one", [False, True])
def test_ramping_starts_from_the_snapshot_or_else_the_previous_schedule_also_over_midnight(grid, one_by_one):
    grid.load(
        r="resource,participant,kind,region,ramp_up\nCHEAP,P,generator,LUZON,3",
        s="interval_end,resource,snapshot_mw\n2026-06-25 23:50,CHEAP,10\n2026-06-26 00:05,CHEAP,5",
    )
    span = "2026-06-25T23:55..2026-06-26T00:10"
    for part in [Span(interval, interval) for interval in Span.parse(span)] if one_by_one else [span]:
        grid("dispatch", part)
    assert cheap(grid, span) == [25, 40, 55, 20]


def test_outages_and_overriding_limits_hold_for_their_intervals(grid):
    grid.load(
        outages="""
            first_out,last_out,line,resource
            2026-06-25 10:05,2026-06-25 10:05,AB,
            2026-06-25 10:15,2026-06-25 10:15,,DEAR
        """,
        limits="""
            resource,first_interval,last_interval,reason,min_mw
            DEAR,2026-06-25 10:10,2026-06-25 10:10,must-run,120
        """,
    )
    said = grid("dispatch", "2026-06-25T10:00..2026-06-25T10:15")
    assert cheap(grid, "2026-06-25T10:00..2026-06-25T10:15") == [100, 0, 30, 100]
    assert "2026-06-25 10:15: 50 MW of load at node B cannot be served." in said
    assert grid.rows("violations", "2026-06-25T10:15")[0]["mw"] == "50.0000"


def test_groups_caps_requirements_and_dated_penalties_reach_the_model(grid):
    grid.load(
        groups="branch_group,limit_mw\nCUT,80",
        group_lines="branch_group,line\nCUT,AB",
        caps="provider_cap,product,cap_mw\nFIRM,contingency,12",
        cap_members="provider_cap,participant\nFIRM,P",
        reserves=OFFERS + ",CHEAP,contingency,50,100\n,DEAR,contingency,50,700",
        requirements="interval_end,region,product,required_mw\n,SYSTEM,contingency,30",
        parameters="parameter,value,valid_from\npenalty_contingency,500,2026-06-26",
    )
    assert "2026-06-26 00:05: The requirement for contingency reserve in SYSTEM is short by 18 MW" in grid(
        "dispatch", "2026-06-26T00:00..2026-06-26T00:05"
    )
    schedules = numbers(grid, "schedules", "2026-06-26T00:00", "mw", "resource", "product")
    assert (schedules["CHEAP", "energy"], schedules["CHEAP", "contingency"], schedules["DEAR", "contingency"]) == (
        80,
        12,
        18,
    )


def test_a_pricing_error_replaces_prices_keeps_schedules_and_leaves_the_original(grid):
    grid("dispatch", AT_TEN)
    grid.load(lines=LINES + "AB,A,B,0,0.1,200")
    grid("dispatch", AT_TEN, "--pricing-error", "The rating of AB was entered wrongly")
    original, rerun = DispatchRun.objects.order_by("pk")
    assert rerun.pricing_error == "The rating of AB was entered wrongly"
    assert (numbers(grid, "nodal-prices", AT_TEN, "price", "node"), cheap(grid, AT_TEN)) == (
        {"A": 1000, "B": 1000},
        [100],
    )
    assert submitted(PriceSeries, "price", "schedule")[1] == (10_000_000, 500_000)
    assert ",B,4000.0000," in grid("export", "nodal-prices", AT_TEN, "--run", original.pk)


def test_what_dispatch_lacks_is_named_before_any_run_is_made(grid):
    with pytest.raises(WesmError, match="No finished dispatch run covers 2026-06-25 10:00"):
        grid("dispatch", AT_TEN, "--pricing-error", "Why not")
    grid.load(r="resource,participant,kind,region,node\nNEW,Q,customer,LUZON,A")
    with pytest.raises(WesmError, match="2026-06-25 10:00: no forecast for NEW"):
        grid("dispatch", AT_TEN)
    grid.load(r="resource,participant,kind,region,node\nNEW,Q,customer,LUZON,")
    with pytest.raises(WesmError, match="these have none:\n  NEW"):
        grid("dispatch", AT_TEN)
    assert not DispatchRun.objects.exists()


def test_a_bid_stands_in_for_a_forecast_only_in_its_own_intervals(grid):
    span = "2026-06-25T10:00..2026-06-25T10:10"
    grid.load(
        r="resource,participant,kind,region,node\nNEW,Q,customer,LUZON,A", o=OFFERS + "2026-06-25 10:00,NEW,bid,5,2000"
    )
    with pytest.raises(WesmError, match=r"1 gap.*\n.*10:05 to .*10:10: no forecast for NEW"):
        grid("dispatch", span)
    grid.load(o=OFFERS + ",NEW,bid,5,2000\n2026-06-25 10:10,NEW,bid,0,0")
    with pytest.raises(WesmError, match=r"1 gap.*\n  2026-06-25 10:10: no forecast for NEW"):
        grid("dispatch", span)
    grid.load(f="interval_end,resource,forecast_mw\n2026-06-25 10:10,NEW,2")
    grid("dispatch", span)
    assert cheap(grid, span) == [105, 105, 102]


@pytest.mark.parametrize("measured_first", [True, False])
def test_a_measured_exchange_outranks_a_scheduled_one_in_any_order(grid, measured_first):
    def measure():
        grid.load(measured="interval_end,from_region,to_region,mw\n2026-06-25 10:00,LUZON,VISAYAS,97\n")

    for step in (measure, lambda: grid("dispatch", AT_TEN))[:: 1 if measured_first else -1]:
        step()
    assert submitted(ExchangeSeries, "mw") == [(970_000,)]


def test_an_area_that_is_priced_on_a_scheduled_exchange_says_so_until_it_is_measured(grid):
    grid("dispatch", AT_TEN)
    grid.load(
        stop="region,first_interval,last_interval\nVISAYAS,2026-06-25 10:00,2026-06-25 10:00",
        snapshots="interval_end,resource,snapshot_mw\n2026-06-25 10:00,DEAR,50\n2026-06-25 10:00,L,-150",
        earlier="interval_end,resource,price,schedule_mw,flag\n2026-06-18 10:00,DEAR,4000,50,OK",
    )
    assert "L: no measured exchange is loaded" in grid("settle", AT_TEN, "--estimate-meters")
    grid.load(same="interval_end,from_region,to_region,mw\n2026-06-25 10:00,LUZON,VISAYAS,100\n")
    assert "exchange" not in grid("settle", AT_TEN, "--estimate-meters")
    assert numbers(grid, "final-prices", AT_TEN, "price", "resource")["L"] == 2000  # (50 × 4,000 + 100 × 1,000) / 150


def test_economic_gain_is_net_of_violations_and_a_products_delivery_time_is_a_parameter(grid):
    grid.load(
        reserve="interval_end,resource,product,mw,price,ramp_rate\n,DEAR,contingency,50,0,1",
        needed="interval_end,region,product,required_mw\n,SYSTEM,contingency,12",
        minutes="parameter,value,valid_from\nreserve_minutes_contingency,10,2026-01-01",
    )
    grid("dispatch", AT_TEN)
    (row,) = grid.rows("dispatch-runs", AT_TEN)
    assert (row["violation_cost"], row["economic_gain"]) == ("300000.00", "-600000.00")  # 2 MW short, at 150,000


def test_a_run_names_the_inputs_that_it_did_without(grid):
    grid.load(
        more="resource,participant,kind,region,node,ramp_up,capacity_mwh\nCHEAP,P,generator,LUZON,A,5,\nB1,P,storage,LUZON,A,,9",
        offers=OFFERS + ",B1,energy,10,9000\n,DEAR,regulation-up,10,1",
        needed="interval_end,region,product,required_mw\n,SYSTEM,regulation-up,5",
    )
    said = grid("dispatch", f"{AT_TEN}..2026-06-25T10:05")
    assert "2026-06-25 10:00: No snapshot or schedule says where CHEAP started, so no ramp limit applies" in said
    assert "10:05: No state of charge is loaded for B1" in said
    assert "10:05: No snapshot says whether DEAR can regulate" in said
    assert grid("dispatch", "2026-06-26T23:55..2026-06-27T00:10").count("No state of charge is loaded for B1") == 1
    grid.load(charge="interval_end,resource,stored_mwh\n2026-06-25 09:55,B1,5")
    assert "No efficiency is registered for B1" in grid("dispatch", AT_TEN)


def test_dispatching_an_issued_period_again_warns(grid):
    assert "This reaches" not in grid("dispatch", AT_TEN)
    grid("settle", AT_TEN, "--estimate-meters")
    grid("issue", "2026-06", "--stage", "preliminary")
    assert "Warning: This reaches 2026-06" in grid("dispatch", AT_TEN)
