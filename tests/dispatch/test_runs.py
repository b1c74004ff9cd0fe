"""Dispatch as its users meet it: files in, commands, tables out."""

from decimal import Decimal

import pytest

from dispatch.models.network import Line
from dispatch.models.runs import DispatchRun
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import ExchangeSeries, PriceSeries

AT_TEN = "2026-06-25T10:00"
OFFERS = "interval_end,resource,product,mw,price\n"
LINES = "line,from_node,to_node,r,x,limit_mw\n"


@pytest.fixture
def grid(wesm):
    """Cheap power at A, and dear power and 150 MW of load at B, across a 100 MW line."""
    wesm.load(
        participants="participant,name\nP,Power\nQ,Quarry",
        nodes="node,region\nA,LUZON\nB,VISAYAS",
        lines=LINES + "AB,A,B,0,0.1,100",
        resources="resource,participant,kind,region,node\nCHEAP,P,generator,LUZON,A\nDEAR,Q,generator,VISAYAS,B\nL,Q,customer,VISAYAS,B",
        offers=OFFERS + ",CHEAP,energy,300,1000\n,DEAR,energy,300,4000",
        forecasts="interval_end,resource,forecast_mw\n,L,150",
    )
    return wesm


def numbers(wesm, table, span, value, *keys):
    return {key: Decimal(number) for key, number in wesm.column(table, span, value, *keys).items()}


def cheap(wesm, span):
    return [
        Decimal(row["mw"])
        for row in wesm.rows("schedules", span)
        if (row["resource"], row["product"]) == ("CHEAP", "energy")
    ]


def submitted(model, *columns):
    span = Span.parse(AT_TEN)
    return in_force(model, span, submissions_for(model, span)).sort(model.key).select(columns).rows()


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


def test_identical_offer_rows_are_two_blocks_with_a_note(grid):
    assert "each kept as a block: CHEAP" in grid.load(o=OFFERS + ",CHEAP,energy,20,900\n" * 2)
    grid("dispatch", AT_TEN)
    assert cheap(grid, AT_TEN) == [40]
    assert "Note" not in grid.load(o=OFFERS + ",CHEAP,energy,20,900\n,CHEAP,energy,30,900")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            OFFERS + ",CHEAP,energy,10,32000.01",
            "line 2: the price 32000.01 is outside the limits for energy, −10,000 to 32,000",
        ),
        (
            OFFERS + ",CHEAP,contingency,10,-1",
            "line 2: the price -1 is outside the limits for contingency, 0 to 25,000",
        ),
        (OFFERS + ",CHEAP,energy,1,5\n" * 12, "line 12: CHEAP has 12 blocks of energy, and 10 is the most"),
        (OFFERS + ",L,energy,1,5", "line 2: the product energy needs a scheduled generator or storage"),
        (
            "resource,first_interval,last_interval,reason,max_mw\nL,2026-06-25 10:00,2026-06-25 10:00,security,90",
            "line 2: resource: L is a customer, and only a generator or storage can be overridden",
        ),
        (LINES + "X,A,Z,0,0.1,", 'line 2: to_node "Z" is not registered'),
        (LINES + "X,A,B,0,0,", "line 2: x: The reactance of X is 0"),
        (
            "link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nab,A,B,1,1,0",
            "a line and a link cannot both be named",
        ),
        ("interval_end,resource,forecast_mw\n,CHEAP,5", "CHEAP is not registered as a customer or a self-scheduled"),
        ("interval_end,resource,forecast_mw\n,L,5\n,L,6", "line 3: L as a standing value already has another value"),
        ("first_out,last_out,line\n2026-06-25 10:05,2026-06-25 10:00,AB", "The last interval is before the first"),
    ],
)
def test_a_bad_dispatch_file_is_refused_by_row(grid, content, cause):
    with pytest.raises(WesmError) as refusal:
        grid.load(bad=content)
    assert cause in str(refusal.value)


CASE = """function mpc = made_up
mpc.baseMVA = 50;
mpc.bus = [
    1 3 0 0 0 0;
    2 1 140 0 10 0;  % Gs is load
    3 1 -20 0 0 0;
    4 4 99 0 0 0;
];
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    2 0 0 0 0 1 100 1 100 -10;
    2 0 0 0 0 1 100 0 100 0;
];
mpc.gencost = [
    2 0 0 3 0.05 10 0;
    1 0 0 3 -10 -300 20 600 100 4600;
    2 0 0 2 1 0;
];
mpc.branch = [
    1 2 0 0.1 0 60 0 0 0 0 1;
    1 2 0 0.1 0 0 0 0 2 0 1;
    2 3 0 0.1 0 0 0 0 0 0 1;
    1 3 0 0.1 0 0 0 0 0 0 0;
];
"""


def test_a_matpower_case(wesm):
    path = wesm.folder / "case.m"
    path.write_text(CASE)
    assert "1 cost curve not linear, and cut into 10 blocks" in wesm("load", path)
    wesm("dispatch", AT_TEN, "--no-losses")
    # The tap halves the second circuit's share, so 90 MW fill the first. G1's fifth block costs 10 + 0.05 × 180.
    assert numbers(wesm, "schedules", AT_TEN, "mw", "resource") == {"G1": 90, "G2": 40, "L2": -150, "L3": 20}
    assert numbers(wesm, "nodal-prices", AT_TEN, "price", "node") == {"1": 19, "2": 50, "3": 50}
    path.write_text(CASE.replace("2 3 0 0.1", "2 7 0 0.1"))
    with pytest.raises(WesmError, match='line 22: to_node "7" is not registered'):
        wesm("load", path)


def load_case(wesm, text):
    path = wesm.folder / "case.m"
    path.write_text(text)
    return wesm("load", path)


def test_an_edited_case_withdraws_what_it_drops_and_the_original_brings_it_back(wesm):
    def dispatched():
        wesm("dispatch", AT_TEN, "--no-losses")
        return numbers(wesm, "schedules", AT_TEN, "mw", "resource"), set(numbers(wesm, "flows", AT_TEN, "mw", "line"))

    assert "no longer" not in load_case(wesm, CASE)
    wesm.load(lines=LINES + "3-2,3,2,0,0.1,")
    edited = (
        CASE.replace("1 100 1 100 -10", "1 100 0 100 -10")
        .replace("3 1 -20", "3 1 0")
        .replace("    1 2 0 0.1 0 0 0 0 2 0 1;\n", "")
        .replace("2 1 140", "2 1 40")
    )
    said = load_case(wesm, edited)
    for what, code in (("offers withdrawn", "G2"), ("forecasts withdrawn", "L3"), ("lines taken out", "1-2/2")):
        assert f"{what}, as this case no longer has them in service: {code}." in said
    assert dispatched() == ({"G1": 50, "G2": 0, "L2": -50, "L3": 0}, {"1-2", "2-3", "3-2"})
    assert "no longer" not in load_case(wesm, edited)
    load_case(wesm, CASE)
    assert dispatched() == ({"G1": 90, "G2": 40, "L2": -150, "L3": 20}, {"1-2", "1-2/2", "2-3", "3-2"})


def test_a_case_keeps_a_lines_dates_and_takes_out_a_link_that_it_drops(wesm):
    load_case(wesm, CASE + "mpc.dcline = [1 3 1 0 0 0 0 1 1 -10 10 0 0 0 0 0 0.01];")
    Line.objects.filter(code="2-3").update(valid_to="2030-01-01")
    assert "links taken out, as this case no longer has them in service: DC1-3." in load_case(wesm, CASE)
    assert str(Line.objects.get(code="2-3").valid_to) == "2030-01-01"


def test_a_cases_contingency_limit_is_its_emergency_rating(wesm):
    load_case(wesm, CASE.replace("0 60 0 0", "0 60 70 80"))
    assert Line.objects.values_list("limit_mw", "contingency_limit_mw").get(code="1-2") == (60, 80)


def test_a_cost_that_is_not_convex_is_named(wesm):
    # G2's slopes are 30 and then 50, or 400 / 80 = 5 once edited.
    assert "not convex" not in load_case(wesm, CASE)
    assert "the cost of G2 is not convex" in load_case(wesm, CASE.replace("100 4600", "100 1000"))


@pytest.fixture
def mesh(grid):
    """A second path from A to B, through C, that carries a third of any transfer. AB binds at 90 MW in all."""
    grid.load(nodes="node,region\nC,LUZON", lines=LINES + "AB,A,B,0,0.1,60\nAC,A,C,0,0.1,\nCB,C,B,0,0.1,")
    return grid


def test_congestion_in_a_mesh_brings_the_unconstrained_solution_and_substitution(mesh):
    mesh("dispatch", AT_TEN)
    assert submitted(PriceSeries, "unconstrained_price", "constrained_on") == [(10**7, 0), (10**7, 600_000), (10**7, 0)]
    mesh("settle", AT_TEN, "--estimate-meters")
    assert numbers(mesh, "final-prices", AT_TEN, "price", "flag") == {"PSM": 1000}


@pytest.mark.parametrize(
    "mark",
    [
        "line,from_node,to_node,r,x,limit_mw,local\nAB,A,B,0,0.1,60,yes",
        "first_interval,last_interval,line,error\n2026-06-25 10:00,2026-06-25 10:00,AB,A wrong rating",
        "first_out,last_out,line\n2026-06-25 10:00,2026-06-25 10:00,AC",
        LINES + "AC,A,B,0,0.1,",
    ],
    ids=["local", "erroneous", "radial", "parallel circuits"],
)
def test_other_binding_limits_are_no_congestion(mesh, mark):
    mesh.load(mark=mark)
    mesh("dispatch", AT_TEN)
    assert numbers(mesh, "nodal-prices", AT_TEN, "price", "node")["B"] == 4000
    assert submitted(PriceSeries, "unconstrained_price") == [(None,)] * 3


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


@pytest.fixture
def twins(grid):
    """Two circuits of 40 MW, and a way round that takes the last third."""
    grid.load(
        more="node,region\nC,LUZON",
        lines=LINES + "AB,A,B,0,0.2,40\nAB2,A,B,0,0.2,40\nAC,A,C,0,0.1,\nCB,C,B,0,0.1,",
    )
    return grid


def final_price(wesm):
    wesm("settle", AT_TEN, "--estimate-meters")
    return next(
        (float(row["price"]), row["flag"]) for row in wesm.rows("final-prices", AT_TEN) if row["resource"] == "L"
    )


@pytest.mark.parametrize(
    ("erroneous", "expected"), [(["AB"], (1000, "PSM")), (["AB2"], (1000, "PSM")), (["AB", "AB2"], (4000, "OK"))]
)
def test_a_circuit_binds_whichever_twin_is_marked_erroneous(twins, erroneous, expected):
    marks = (f"{code},2026-06-25 10:00,2026-06-25 10:00,rating" for code in erroneous)
    twins.load(marks="\n".join(["line,first_interval,last_interval,error", *marks]))
    twins("dispatch", AT_TEN)
    assert final_price(twins) == expected


def test_a_branch_group_that_binds_alone_is_no_congestion(twins):
    twins.load(groups="branch_group,limit_mw\nCUT,30", members="branch_group,line\nCUT,AB")
    twins("dispatch", AT_TEN)
    assert final_price(twins) == (4000, "OK")


def test_hour_ahead_prices_that_stand_in_are_substituted(twins):
    twins("dispatch", AT_TEN, "--projection", "hour-ahead")
    assert final_price(twins) == (1000, "PSM")
    twins.load(gone=OFFERS + "2026-06-25 10:00,CHEAP,energy,0,0\n2026-06-25 10:00,DEAR,energy,0,0")
    assert "stands in" in twins("dispatch", AT_TEN)
    assert final_price(twins) == (1000, "PSM")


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
    grid.load(charge="interval_end,resource,stored_mwh\n2026-06-25 09:55,B1,5")
    assert "No efficiency is registered for B1" in grid("dispatch", AT_TEN)


def test_dispatching_an_issued_period_again_warns(grid):
    assert "This reaches" not in grid("dispatch", AT_TEN)
    grid("settle", AT_TEN, "--estimate-meters")
    grid("issue", "2026-06", "--stage", "preliminary")
    assert "Warning: This reaches 2026-06" in grid("dispatch", AT_TEN)
