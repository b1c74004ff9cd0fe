import csv
import io
from collections import defaultdict
from decimal import Decimal

import pytest
from django.db import connection

from settlement.runs.models import Run
from tests.conftest import SCENARIOS, pdf_text, using_first_edition
from wesm.core.errors import WesmError

AT_TEN, TEN = "2026-06-25T10:00", "2026-06-25 10:00"
HOURLY = "parameter,value,valid_from\nrule_set,ex-ante-ex-post,2026-01-01\n"
METERED = {
    "A": 462,
    "C": 338,
    "B": 150,
    "D": 100.3,
    "E": 0,
    "LOAD1": -350,
    "LOAD2": -200,
    "LOAD3": -300,
    "LOAD4": -150,
    "BID1": -15,
    "BID2": -20,
    "BID3": 0,
    "BID4": 0,
}


def meter(values, end=TEN):
    return "interval_end,resource,mwh\n" + "".join(f"{end},{code},{mwh}\n" for code, mwh in values.items())


def prices(values, end=TEN):
    """For each resource: ex-ante price, schedule and ex-post price."""
    rows = [
        f"{end},{code},{price},{mw},{market}"
        for code, (early, mw, late) in values.items()
        for market, price in (("ex-ante", early), ("ex-post", late))
    ]
    return "\n".join(["interval_end,resource,price,schedule_mw,market", *rows])


def settled(wesm, span=AT_TEN):
    wesm("settle", span)
    assert "agrees" in wesm("verify", span)
    totals = wesm.column("totals", span, "amount", "participant", "charge")
    assert abs(sum(map(Decimal, totals.values()))) <= Decimal("0.05")
    return defaultdict(float, {key: float(amount) for key, amount in totals.items()})


def test_the_six_node_example_from_its_offers_to_tables_a20_and_a21(wesm):
    """The tables round schedules to 0.1 MW (₱73 at most) and prices to the centavo, and price a whole extra MW."""
    wesm("load", SCENARIOS / "six-node")
    wesm("dispatch", AT_TEN)
    wesm.load(meter=meter(METERED))
    wesm("dispatch", AT_TEN, "--market", "ex-post")
    table = list(csv.DictReader(io.StringIO(wesm("export", "schedules", AT_TEN, "--market", "ex-post"))))
    assert {row["resource"]: round(float(row["mw"]), 2) for row in table if row["resource"] in "ACD"} == {
        "A": 461.97,
        "C": 338,
        "D": 100.28,
    }

    found = settled(wesm)
    ex_ante = {
        "A": 780840.30,
        "C": 463386.18,
        "B": 216549,
        "LOAD3": -432939,
        "LOAD4": -216469.5,
        "LOAD2": -288626,
        "LOAD1": -505095.5,
        "BID1": -21743.1,
        "BID2": -28850.6,
    }
    assert {code: found[code, "ex_ante"] for code in ex_ante} == pytest.approx(ex_ante, rel=8e-5)
    assert [found[code, "ex_post"] for code in "ACBD"] == pytest.approx([-24000, 18636, 0, 145435], abs=11)
    assert [found[code, "regulation_payment"] for code in "AC"] == [7675.74, 5117.16]
    assert [found[code, "contingency_payment"] for code in "CE"] == [52462, 52462]
    assert [found[code, "regulation_recovery"] for code in ("LOAD3", "LOAD1", "BID1")] == [-1854.04, -2163.05, -92.70]
    assert [found[code, "contingency_recovery"] for code in "ACBD"] == pytest.approx(
        [-46152.74, -33767.32, -14985.5, -10018.44], abs=1.5
    )
    assert float(wesm.rows("surplus", AT_TEN)[0]["total"]) == pytest.approx(-107_123, abs=80)

    wesm.load(
        bcq=f"interval_end,seller,buyer,mwh,line_rental_payer\n{TEN},A,LOAD4,50,seller\n",
        rights="right,sending,receiving,mw,loss_percent\nR1,A,LOAD4,40,3\n",
    )
    found = settled(wesm)
    assert [found[code, "ex_ante"] for code in ("A", "LOAD4")] == pytest.approx([713757.80, -144313], rel=8e-5)
    assert [found["A", charge] for charge in ("ex_post", "line_rental", "transmission_right")] == pytest.approx(
        [-24000, -5074, 2327.44], abs=6
    )
    assert all(
        each in wesm("explain", "A", AT_TEN)
        for each in ("200 × (462 − 582 − 0) = −24,000", "40 × (1,443.", "−½ × 12,792.9 × 462 / 1,050.3")
    )
    assert "loads' prices in CPZ" in wesm("explain", "LOAD4", AT_TEN)


@pytest.fixture
def hour(registered):
    registered.load(
        parameters=HOURLY,
        prices=prices({"N1": (100, 60, 200), "S1": (110, 40, 220), "C1": (120, -70, 240), "M1": (130, -30, 260)}),
        meter=meter({"N1": 65, "S1": 35, "C1": -75, "M1": -25}),
    )
    return registered


def test_reserve_energy_leaves_the_imbalance_and_costs_stay_in_their_zone(hour):
    hour.load(
        resources="resource,participant,kind,region\nS1,SOUTH,generator,VISAYAS\n",
        awards=f"interval_end,resource,product,awarded_mw,clearing_price,energy_mwh\n{TEN},N1,regulation-up,10,40,3\n{TEN},N1,dispatchable,5,10,\n",
    )
    found = settled(hour)
    charges = ("ex_post", "reserve_energy", "regulation_payment", "regulation_recovery", "contingency_recovery")
    assert [found["NORTH", charge] for charge in charges] == [400, 600, 400, -200, -50]
    assert [found[code, "regulation_recovery"] for code in ("SOUTH", "CITY", "MILL")] == [0, -150, -50]


def test_the_buyer_pays_line_rental_by_default_and_a_right_goes_to_its_holder_on_its_days(hour):
    hour.load(
        bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,C1,10\n",
        rights="right,sending,receiving,mw,loss_percent,holder,valid_to\nR1,N1,M1,10,10,SOUTH,\nR2,N1,M1,99,0,,2026-06-24\n",
    )
    found = settled(hour)
    assert (
        found["CITY", "line_rental"],
        found["SOUTH", "transmission_right"],
        found["NORTH", "transmission_right"],
    ) == (-200, 170, 0)
    # Ex ante 12,300 − 10,400, and ex post −1,000 + 1,100 + 1,200 − 1,300, less the right. CITY withdrew three quarters.
    assert found["CITY", "nss_pro_rata"] == 1730 * 0.75
    assert len(hour.rows("final-prices", AT_TEN)) == 4
    with connection.cursor() as cursor:
        cursor.execute("SELECT participant, transmission_right FROM line_items WHERE resource = 'N1' ORDER BY 1")
        assert cursor.fetchall() == [("NORTH", 0), ("SOUTH", 170)]


def test_a_load_that_also_bids_pays_the_nodal_price_on_its_bid(hour):
    hour.load(
        resources="resource,participant,kind,region,zone\nC1,CITY,customer,LUZON,Z\nM1,MILL,customer,LUZON,Z\n",
        bids=f"interval_end,resource,price,schedule_mw,bid_mw\n{TEN},M1,130,-30,20\n",
    )
    assert settled(hour)["MILL", "ex_ante"] == -(10 * 121.25 + 20 * 130)  # (70 × 120 + 10 × 130) / 80


def test_two_hourly_runs_compare_exactly(hour):
    before = settled(hour)
    hour.load(
        prices=prices({"N1": (101, 60, 203)}),
        meter=meter({"N1": 66}),
        bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,C1,10\n",
    )
    after = settled(hour)
    table = csv.DictReader(
        io.StringIO(hour("compare", *Run.objects.order_by("pk").values_list("pk", flat=True), "--csv"))
    )
    rows = {(row["participant"], row["charge"]): row for row in table}
    effects = {
        charge: [float(rows["NORTH", charge][name]) for name in ("price", "metered_quantity", "contract")]
        for charge in ("ex_ante", "ex_post")
    }
    assert effects == {"ex_ante": [60, 0, -1010], "ex_post": [15, 203, 0]}
    assert {key: float(row["difference"]) for key, row in rows.items()} == {
        key: after[key] - before[key] for key in after if after[key] != before[key]
    }


@pytest.mark.parametrize(
    ("method", "loads"), [("gross", [102.14, 20.36, -42.38, 134.88]), ("spot-share", [49.62, 0, -16.54, 181.92])]
)
def test_both_options_of_the_administered_price_proposal(wesm, method, loads):
    codes = [f"{side}{n}" for side in "GL" for n in range(1, 5)]
    wesm.load(
        parameters=f"{HOURLY}administered_method,{method},2026-01-01\n",
        participants="participant,name\n" + "".join(f"{code},{code}\n" for code in codes),
        resources="resource,participant,kind,region\n"
        + "".join(f"{code},{code},{'generator' if 'G' in code else 'customer'},LUZON\n" for code in codes),
        stop="region,first_interval,last_interval\nLUZON,2026-06-25 09:15,2026-06-25 09:40\n",
        now=meter(dict(zip(codes, (58, 50, 55, 48, -60, -45, -50, -55), strict=True))),
        bcq="interval_end,seller,buyer,mwh\n"
        + "".join(f"{TEN},G{n},L{n},{mwh}\n" for n, mwh in ((1, 45), (2, 45), (3, 55))),
        # G4: (1 × 10 + 5 × 30) / 40. The others have one week each, and their ex-ante prices play no part.
        last=prices({f"G{n}": (999, 1, price) for n, price in ((1, 1), (2, 2), (3, 3), (4, 1))}, "2026-06-18 10:00"),
        last_meter=meter({"G1": 5, "G2": 0, "G4": 10}, "2026-06-18 10:00"),
        first=prices({"G4": (999, 1, 5)}, "2026-05-28 10:00"),
        first_meter=meter({"G4": 30}, "2026-05-28 10:00"),
    )
    found = settled(wesm)
    nets = [sum(found[code, charge] for charge in ("ex_ante", "ex_post", "line_rental")) for code in codes]
    assert nets == pytest.approx([13, 10, 0, 192, *(-each for each in loads)], abs=0.011)
    assert "28 days before: 5 PHP/MWh, on 30 MWh" in wesm("explain", "G4", AT_TEN)
    assert "administered price" in wesm("explain", "L1", AT_TEN)


def test_each_day_is_settled_under_its_own_rules(registered):
    values, last, first = {"N1": 10, "S1": 0, "C1": -10, "M1": 0}, "2026-06-25 00:00", "2026-06-25 00:05"
    registered.load(
        parameters=f"{HOURLY}rule_set,five-minute,2026-06-25\n",
        hourly=prices({code: (100, mwh, 100) for code, mwh in values.items()}, last),
        later="interval_end,resource,price,schedule_mw\n" + "".join(f"{first},{code},7,0\n" for code in values),
        hour=meter(values, last),
        five=meter(values, first),
    )
    span = "2026-06-24T23:05..2026-06-25T00:05"
    found = settled(registered, span)
    assert (found["NORTH", "ex_ante"], found["NORTH", "energy"]) == (1000, 70)
    assert [row["interval_end"] for row in registered.rows("lines", span) if row["resource"] == "N1"] == [last, first]
    registered("issue", "2026-06", "--stage", "preliminary")
    for report in ("statements", "nss-monthly"):
        registered("report", report, "2026-06", "--out", registered.folder)
    assert "Energy trading amount 70.00 Ex-ante energy 1,000.00" in pdf_text(
        next(registered.folder.glob("*NORTH*.pdf"))
    )


def test_an_hour_needs_both_prices_and_takes_no_five_minute_data(hour):
    with pytest.raises(WesmError, match="09:55 is not the end of an hour"):
        hour.load(stray=meter({"N1": 1}, "2026-06-25 09:55"))
    hour.load(early="interval_end,resource,price,schedule_mw\n2026-06-25 11:00,N1,1,1\n")
    with pytest.raises(WesmError, match="11:00: no ex-post price for C1, M1, N1, S1"):
        hour("settle", f"{AT_TEN}..2026-06-25T11:00")
    with pytest.raises(WesmError, match="No hour ends"):
        hour("settle", "2026-06-25T09:55")


def test_a_zone_applies_to_flagged_prices_and_the_correction_compares_by_itself(hour):
    rows = [f"{TEN},{code},{price},{mw},OK" for code, price, mw in (("C1", 120, -70), ("M1", 130, -30))]
    hour.load(
        zones="resource,participant,kind,region,zone\nC1,CITY,customer,LUZON,Z\nM1,MILL,customer,LUZON,Z\n",
        flagged="\n".join(["interval_end,resource,price,schedule_mw,flag", *rows]),
    )
    with using_first_edition():
        assert settled(hour)["MILL", "ex_ante"] == -30 * 130
    hour.load(bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,M1,10\n")
    assert settled(hour)["MILL", "ex_ante"] == -20 * 123  # (70 × 120 + 30 × 130) / 100
    runs = Run.objects.order_by("pk").values_list("pk", flat=True)
    table = csv.DictReader(io.StringIO(hour("compare", *runs, "--csv", "--participant", "MILL")))
    row = next(row for row in table if row["charge"] == "ex_ante")
    assert [float(row[name]) for name in ("price", "contract", "corrected_rules")] == [0, 10 * 130, 20 * 7]


def test_an_administered_hour_needs_its_exchange_and_names_what_it_did_without(hour):
    last, earlier = "2026-06-18 10:00", "2026-06-11 10:00"
    hour.load(
        south="resource,participant,kind,region\nS1,SOUTH,generator,VISAYAS\n",
        stop=f"region,first_interval,last_interval\nLUZON,{TEN},{TEN}\n",
        now=meter({"C1": -125, "M1": 25}),
        last=prices({"N1": (1, 10, 100)}, last),
        last_meter=meter({"N1": 10}, last),
        earlier=prices({"N1": (1, 30, 500)}, earlier),
    )
    hour.load(elsewhere=f"interval_end,from_region,to_region,mw\n{TEN},VISAYAS,MINDANAO,0\n")
    with pytest.raises(WesmError, match=r"C1, M1 in .*10:00 depends on .* no exchange is on record"):
        hour("settle", AT_TEN)
    hour.load(flow=f"interval_end,from_region,to_region,mw\n{TEN},VISAYAS,LUZON,35\n")
    assert "N1: an earlier week has no meter value, so its schedule weighs its price" in hour("settle", AT_TEN)
    found = hour.column("final-prices", AT_TEN, "price", "resource")
    # N1: (100 × 10 + 500 × 30) / 40. Customers: (400 × 65 + 220 × 35) / (125 − 25).
    assert (found["N1"], found["C1"]) == ("400.0000", "337.0000")


def test_bcqs_that_cross_the_border_both_ways_bring_option_one(hour):
    hour.load(
        method="parameter,value,valid_from\nadministered_method,spot-share,2026-01-01\n",
        south="resource,participant,kind,region\nS1,SOUTH,generator,VISAYAS\nM1,MILL,customer,VISAYAS\n",
        stop=f"region,first_interval,last_interval\nLUZON,{TEN},{TEN}\n",
        flow=f"interval_end,from_region,to_region,mw\n{TEN},VISAYAS,LUZON,0\n",
        last=prices({"N1": (1, 10, 150)}, "2026-06-18 10:00"),
        bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,M1,10\n{TEN},S1,C1,10\n",
    )
    hour("settle", AT_TEN)
    assert hour.column("final-prices", AT_TEN, "price", "resource")["C1"] == "130.0000"  # 150 × 65 / 75


def test_an_ex_post_price_with_no_schedule_is_weighed_by_the_ex_ante_one(hour):
    hour.load(
        zones="resource,participant,kind,region,zone\nC1,CITY,customer,LUZON,Z\nM1,MILL,customer,LUZON,Z\n",
        later=f"interval_end,resource,ex_post_price\n{TEN},C1,1000\n{TEN},M1,2000\n",
    )
    assert "C1, M1: its ex-post price has no schedule" in hour("settle", AT_TEN)
    assert hour.column("final-prices", AT_TEN, "ex_post_price", "resource")["M1"] == "1300.0000"
