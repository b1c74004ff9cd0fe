"""Final prices from files, with every number worked on paper."""

from decimal import Decimal

import pytest

from tests.settlement.runs.markets import NOW, before
from wesm.core.errors import WesmError


def test_a_wide_spread_is_substituted_in_its_own_group_only(market):
    market.prices(NOW, G1=1000, G2=5000, L1=5000, L2=5000, VG=700, VL=9000, unconstrained={"G1": 1900, "G2": 2100})
    final = market.final()
    assert [final[code] for code in ("G1", "L1", "VL")] == [(1900, "PSM"), (2000, "PSM"), (9000, "OK")]
    # 300 MW at 1,000 and 490 MW at 5,000: the mean is 2,750,000 / 790, and the deviation 4,000 × √(300 × 490) / 790.
    assert "= 1,941.2951 / 3,481.0127 = 0.5577, above the threshold of 0.2" in market.explain("L1")
    assert "= 780,000 / 390 = 2,000" in market.explain("L1")
    assert market.wesm.column("final-prices", NOW, "raw_price", "resource")["L1"] == "5000.0000"


@pytest.mark.parametrize(
    ("low", "high", "flag"), [(800, 1200, "OK"), ("799.9999", 1200, "PSM"), (-5, 5, "PSM"), (0, 0, "OK")]
)
def test_the_trigger_must_exceed_the_threshold(market, low, high, flag):
    market.load(
        "interval_end,resource,price,schedule_mw,unconstrained_price",
        f"{NOW},VG,{low},50,1000",
        f"{NOW},VL,{high},-50,",
    )
    market.prices(NOW, G1=1, G2=1, L1=1, L2=1)
    assert market.final()["VG"][1] == flag


@pytest.mark.parametrize(
    ("flags", "snapshots", "expected"),
    [
        (["OK", "PSM", "SEC", "OK"], [10, 30, -5, 0], 1750),
        (["OK", "OK", "OK", "OK"], [0, 0, -1, 0], 2500),
        (["AP", "AP", "OK", "OK"], [10, 10, 10, 30], 3750),
        (["AP", "AP", "OK", "AP"], [10, 10, 10, 20], 2750),
        ([None, "AP", None, None], [10, 10, 10, 10], 2000),
    ],
)
def test_a_generator_is_priced_from_the_four_earlier_weeks(administered, flags, snapshots, expected):
    for weeks, (flag, mw) in enumerate(zip(flags, snapshots, strict=True), 1):
        if flag:
            administered.prices(before(weeks=weeks), flag=flag, G1=1000 * weeks)
        administered.snapshots(before(weeks=weeks), G1=mw)
    final = administered.final()
    # G2 has no history and follows G1. Customers take 250 MW of the 300 generated.
    assert [final[code] for code in ("G1", "G2", "L1")] == [(expected, "AP"), (expected, "AP"), (expected * 1.2, "AP")]
    assert "2026-06-11: 2,000, flag" in administered.explain("G1")


def test_earlier_raw_prices_and_interventions_are_worked_out_first(administered):
    administered.intervene("LUZON", before(weeks=4))
    administered.dear_hour(9000, until=before(weeks=7))
    administered.prices(before(weeks=7), rest=8000)
    assert administered.final()["G1"] == (6000, "AP")


@pytest.mark.parametrize(
    ("to_visayas", "inside", "outside", "working"),
    [
        (-20, 4960, 2100, "(1,200,000 + 20 × 2,000) / 250 = 4,960"),
        (25, 4400, 3100, "(1,200,000 − 25 × 4,000) / 250 = 4,400"),
    ],
)
def test_an_areas_import_and_export(administered, to_visayas, inside, outside, working):
    administered.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    administered.exchange(to_visayas)
    final = administered.final()
    assert (final["L1"], final["VL"]) == ((inside, "AP"), (outside, "OK"))
    assert working in administered.explain("L1")
    assert ("25 × (4,000 − 2,000) / 50 = 1,000" in administered.explain("VL")) == (to_visayas > 0)


def test_mitigation_is_a_ceiling_on_each_administered_generator(administered):
    administered.prices(before(weeks=1), flag="OK", G1=3000, G2=20_000)
    administered.dear_hour(9000)
    final = administered.final()
    assert [final[code][0] for code in ("G1", "G2", "L1")] == [3000, 6000, 4800]
    assert "held to the cap: 6,000" in administered.explain("G2")


def test_an_island_is_administered_by_itself(market):
    market.load("island,resource", "ISLE,G2", "ISLE,L2")
    market.intervene("LUZON", island="ISLE")
    market.prices(before(weeks=1), flag="OK", G2=3000)
    market.prices(NOW, rest=1000)
    market.snapshots(G2=50, L2=-40)
    final = market.final()
    assert [final[code] for code in ("G2", "L2", "L1")] == [(3000, "AP"), (3750, "AP"), (1000, "OK")]


def test_a_prolonged_suspension_takes_the_approved_prices(administered):
    administered.intervene("LUZON", kind="prolonged")
    header = "resource,first_interval,last_interval,approved_price"
    administered.load(header, f"G1,{before(days=3)},{NOW},4000", f"L2,{NOW},{NOW},4444")
    with pytest.raises(WesmError, match="G2: the suspension is prolonged, and no ERC-approved price is loaded"):
        administered.final()
    administered.load(header, f"G2,{NOW},{NOW},7000")
    assert [administered.final()[code][0] for code in ("G1", "L1", "L2")] == [4000, 6000, 4444]


def test_hourly_prices_stand_in_for_history_in_the_first_weeks(administered):
    administered.set(interim_hourly_history="yes")
    administered.load(
        "interval_end,resource,ex_post_price",
        f"{before(weeks=2)},G1,5000",
        f"{before(weeks=2, hours=-1)},G1,9",
        f"{before(weeks=1)},G1,9",
    )
    administered.prices(before(weeks=1), flag="OK", G1=3000)
    for weeks in (1, 2):
        administered.snapshots(before(weeks=weeks), G1=10)
    assert administered.final()["G1"] == (4000, "AP")


def test_mindanaos_interim_prices(administered):
    administered.register(
        ",fuel", M1="generator,MINDANAO,Coal", M2="generator,MINDANAO,coal", M3="generator,MINDANAO,hydro"
    )
    administered.load("resource,period,rate", "M1,2026-06,4000", "M2,2026-06,5000", "M3,2026-05,999")
    administered.intervene("MINDANAO")
    administered.snapshots(M1=10, M2=10, M3=10)
    administered.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    administered.set(interim_mindanao="fuel-rates")
    assert [administered.final()[code][0] for code in ("M1", "M2", "M3")] == [4500, 4500, 0]
    assert "M3: no rate is loaded for its fuel" in administered.output
    administered.set(interim_mindanao="interconnected")
    administered.load("interval_end,from_region,to_region,mw", f"{NOW},LUZON,MINDANAO,5")
    administered.load("interval_end,resource,price,schedule_mw,flag", f"{before(weeks=1)},M1,77,10,OK")
    assert administered.final()["M1"] == (4000, "AP")


@pytest.mark.parametrize(
    ("method", "amounts"),
    [("gross", ["-102.14", "-20.36", "42.38", "-134.88"]), ("spot-share", ["-49.62", "0.00", "16.54", "-181.92"])],
)
def test_both_options_of_the_administered_price_proposal(wesm, method, amounts):
    metered = {"G1": 58, "G2": 50, "G3": 55, "G4": 48, "L1": -60, "L2": -45, "L3": -50, "L4": -55}

    def table(header, row):
        return "\n".join([header, *(row(code, mwh) for code, mwh in metered.items())])

    wesm.load(
        participants=table("participant,name", lambda code, _: f"{code},{code}"),
        resources=table(
            "resource,participant,kind,region",
            lambda code, mwh: f"{code},{code},{'generator' if mwh > 0 else 'customer'},LUZON",
        ),
        meter=table("interval_end,resource,mwh", lambda code, mwh: f"{NOW},{code},{mwh}"),
        snapshots=table("interval_end,resource,snapshot_mw", lambda code, mwh: f"{NOW},{code},{12 * mwh}"),
        history=table(
            "interval_end,resource,price,schedule_mw,flag", lambda code, _: f"{before(weeks=1)},{code},{code[1]},0,OK"
        ),
        bcqs=f"interval_end,seller,buyer,mwh\n{NOW},G1,L1,45\n{NOW},G2,L2,45\n{NOW},G3,L3,55",
        interventions=f"region,first_interval,last_interval\nLUZON,{NOW},{NOW}",
        parameters=f"parameter,value,valid_from\nadministered_method,{method},",
    )
    wesm("settle", NOW)
    totals = wesm.column("totals", NOW, "amount", "participant", "charge")
    expected = [13, 10, 0, 192, *map(Decimal, amounts)]
    # The proposal does not round its prices to four decimals.
    assert [Decimal(totals[code, "energy"]) for code in metered] == pytest.approx(expected, abs=Decimal("0.01"))
    assert ("Option 2" in wesm("explain", "L1", NOW)) == (method == "spot-share")


def test_option_one_applies_when_a_bcq_crosses_the_areas_border(administered):
    administered.set(administered_method="spot-share")
    administered.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    administered.load("interval_end,seller,buyer,mwh", f"{NOW},VG,L1,2")
    assert administered.final()["L1"] == (4800, "AP")


def test_what_is_missing_for_a_price_is_named(market):
    market.intervene("LUZON")
    market.prices(NOW, rest=1000)
    with pytest.raises(
        WesmError,
        match=r"(?s)G1, G2, L1, L2: administered prices need a snapshot.*G1, G2: there is no price in the four",
    ):
        market.final()
    market.prices(NOW, flag="OK", G1=1000)
    with pytest.raises(
        WesmError, match="G1: an intervention is on record, but the price arrived with a flag other than AP"
    ):
        market.final()


def test_a_zone_shares_one_price_while_its_members_belong(market):
    members = {"L1": "customer,LUZON,Z,,", "L2": "customer,LUZON,Z,,2026-06-25", "l2": "customer,LUZON,,2026-06-26,"}
    market.register(",zone,valid_from,valid_to", **members)
    market.prices(NOW, before(days=-1), rest=1000, L2=2300)
    assert [market.final(time)["L1"][0] for time in (NOW, before(days=-1))] == [1500, 1000]
    assert "1,500, in place of 2,300" in market.explain("L2")


def test_a_zone_applies_to_prices_that_arrive_flagged(market):
    market.register(",zone", L1="customer,LUZON,Z", L2="customer,LUZON,Z")
    market.prices(NOW, flag="OK", rest=1000, L2=2300)
    assert [market.final()[code] for code in ("L1", "L2", "VL")] == [(1500, "OK"), (1500, "OK"), (1000, "OK")]
    explained = market.explain("L2")
    assert "price: 2,300 PHP/MWh, flag OK" in explained
    assert "1,500, in place of 2,300" in explained
    market.prices(NOW, L1=1000)  # and where only some do
    assert market.final()["L2"] == (1500, "OK")


def test_a_customer_that_injects_makes_each_divisor_smaller(administered):
    market, header = administered, "interval_end,resource,price,schedule_mw,unconstrained_price"
    market.register(V2="customer,VISAYAS")
    market.load(header, f"{NOW},V2,2100,10,")
    market.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    market.snapshots(L1=-300, L2=50)
    market.exchange(25)
    # Inside, (1,200,000 − 25 × 4,000) / (300 − 50). Outside, 2,100 + 25 × (4,000 − 2,000) / (50 − 10).
    assert [market.final()[code][0] for code in ("L1", "VL")] == [4400, 3350]
    market.exchange(0)
    market.load(header, f"{NOW},VG,100,60,2000")
    assert market.final()["VL"] == (3000, "PSM")  # 2,000 × 60 / (50 − 10)
    market.load(header, f"{NOW},V2,2100,50,")
    with pytest.raises(WesmError, match=f"{NOW}, V2, VL: the uniform customer price cannot be worked out"):
        market.final()


def test_the_published_averages(market):
    market.prices(NOW, flag="OK", G1=1000, G2=2000, L1=1000, L2=2300, VG=3550, VL=5900)
    market.final()
    rows = market.wesm.rows("average-prices", NOW)
    averages = {row["region"]: (float(row["generator_weighted"]), float(row["load_weighted"])) for row in rows}
    assert averages == {"LUZON": (1250, 1500), "VISAYAS": (3550, 5900), "SYSTEM": (1550, 2000)}
