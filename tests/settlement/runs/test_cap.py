"""The secondary cap, with every number worked on paper or by the plain reference below."""

import random
from fractions import Fraction

import pytest
from django.db import connection

from settlement.runs import price_history
from settlement.runs.models import Run, SettledDay
from tests.settlement.runs.markets import NOW, SCHEDULES, before
from wesm.core.calendar import PER_DAY, Span, interval_label
from wesm.core.errors import WesmError


@pytest.mark.parametrize(
    ("earlier", "now", "expected"),
    [(9000, 7000, (6000, "SEC")), ("8999.9999", 7000, (7000, "OK")), (9000, 5000, (5000, "SEC"))],
)
def test_a_dear_window_turns_it_on_and_flags_every_interval(market, earlier, now, expected):
    market.dear_hour(earlier)
    market.prices(NOW, rest=now)
    assert market.final()["G1"] == expected


def test_it_is_a_ceiling_on_each_generator_after_substitution(market):
    market.dear_hour(10_000)
    market.prices(NOW, rest=30_000, G1=100, unconstrained={"G1": 5000, "G2": 20_000})
    final = market.final()
    # (300 × 5,000 + 100 × 6,000) / 390
    assert [final[code] for code in ("G1", "G2", "L1")] == [(5000, "SEC"), (6000, "SEC"), (5384.6154, "SEC")]
    assert "unconstrained solution [§6.3.2] = 20,000 capped price" in market.explain("G2")
    assert "min(20,000, 6,000) = 6,000" in market.explain("G2")


def test_capped_customers_cover_the_generators_and_a_flagged_price_stands(market):
    market.dear_hour(10_000)
    market.prices(NOW, rest=8000)
    market.prices(NOW, flag="OK", G2=9900)
    final = market.final()
    assert (final["G2"], final["L1"], final["VL"]) == ((9900, "OK"), (7153.8462, "SEC"), (7200, "SEC"))
    assert "= 10,000, at or above the threshold of 9,000" in market.explain("G1")


def test_a_group_that_is_cut_off_is_capped_for_its_own_sake(market):
    market.prices(*(before(minutes=5 * n) for n in range(1, 13)), flag="OK", rest=2000, VG=25_000)
    market.prices(NOW, rest=8000)
    assert [market.final()[code] for code in ("G1", "VG")] == [(8000, "OK"), (6000, "SEC")]
    explained = market.explain("VG")  # (400 × 2,000 + 60 × 25,000) / 460
    assert "= 5,000, below the threshold of 9,000" in explained
    assert "own regions [§4.12.3] = 25,000, at or above" in explained
    market.exchange(1)
    assert market.final()["VG"] == (8000, "OK")


def test_the_average_is_a_plain_mean_of_intervals_however_much_ran_in_each(market):
    market.dear_hour(8000)
    market.load(
        "interval_end,resource,price,schedule_mw", *(f"{before(minutes=5)},{g},20000,1" for g in ("G1", "G2", "VG"))
    )
    market.prices(NOW, rest=7000)
    assert market.final()["G1"] == (6000, "SEC")  # (11 × 8,000 + 20,000) / 12 = 9,000


@pytest.mark.parametrize(("intervals", "share", "on"), [(11, "0.9", True), (10, "0.9", False), (10, "0.8", True)])
def test_with_prices_for_too_little_of_the_window_it_is_off_and_the_run_warns(market, intervals, share, on):
    market.set(mitigation_coverage=share)
    market.prices(*(before(minutes=5 * n) for n in range(1, intervals + 1)), flag="OK", rest=20_000)
    market.prices(NOW, rest=20_000)
    assert market.final()["G1"] == ((6000, "SEC") if on else (20_000, "OK"))
    assert (f"Mitigation is off in {NOW}" in market.output) != on


def test_an_average_that_lacks_some_generators_is_named(market):
    market.prices(*(before(minutes=5 * n) for n in range(1, 13)), flag="OK", G1=9000)
    market.prices(NOW, rest=7000)
    assert market.final()["G1"] == (6000, "SEC")
    assert "09:55: some generators have no price, so the rolling average does without them" in market.output


def test_the_window_crosses_billing_periods_and_a_correction_reaches_only_the_next_run(market):
    first = "2026-06-26 00:05"
    market.dear_hour(9000, until=first)
    market.prices(first, rest=7000)
    assert market.final(first)["G1"] == (6000, "SEC")
    market.prices("2026-06-25 23:30", G1=100)
    assert "no difference" in market.wesm("verify", first)
    assert market.final(first)["G1"] == (7000, "OK")


def test_a_settled_day_lends_its_sums_to_the_next_but_not_to_verify(market):
    first = "2026-06-26 00:05"
    market.prices(*map(interval_label, Span.parse("2026-06-25")), rest=5000)
    market.prices(first, rest=7000)
    market.wesm("settle", "2026-06-25", "--estimate-meters")
    sums = SettledDay.objects.get().generation
    # 5,000 PHP/MWh on 400 and on 60 MW, both to four decimals.
    assert set(zip(sums["value"], sums["mw"], strict=True)) == {(5000 * mw * 10**8, mw * 10**4) for mw in (400, 60)}
    dear = [value * 2 for value in sums["value"]]
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # no triggers
        SettledDay.objects.update(generation=sums | {"value": dear, "capped_value": dear})
    price_history._SUPPLY_CACHE.clear()  # as in another process
    assert market.final(first)["G1"] == (6000, "SEC")
    with pytest.raises(WesmError, match="price is stored as 6,000, but comes out as 7,000"):
        market.wesm("verify", first)


def reference(raw, cut_off):
    """Each generator's final price and flag, an interval at a time from the very first. The window is an hour."""
    regions, final = {"G1": "L", "G2": "L", "VG": "V"}, {}

    def mean(values):
        return int(Fraction(sum(values), len(values)) + Fraction(1, 2))

    def average(at, where):
        return mean(
            [final[at][g][0] * 10**4 for g in regions if regions[g] in where for _ in range(SCHEDULES[g] // 20)]
        )

    for at, prices in raw.items():
        window = [earlier for earlier in range(at - 12, at) if earlier in final]
        final[at] = {}
        for code, region in regions.items():
            places = ["LV", region if at in cut_off else "LV"]
            on = len(window) >= 11 and any(
                mean([average(w, where) for w in window]) >= 9000 * 10**4 for where in places
            )
            final[at][code] = (min(prices[code], 6000), "SEC") if on else (prices[code], "OK")
    return final


def days_behind():
    return len(Run.objects.latest("pk").days.get().history)


def test_a_spell_of_high_prices_is_followed_back_to_its_start_and_no_further(market):
    """Capped prices bring the average down, so the cap goes on and off, and each day rests on the one before."""
    dice, span = random.Random(12), Span.parse("2026-06-17..2026-06-25")
    spell = span.first + 4 * PER_DAY
    raw = {at: {g: dice.randint(5000, 19_000 if at >= spell else 6000) for g in ("G1", "G2", "VG")} for at in span}
    cut_off = {at for at in span if dice.random() < 0.3}
    rows = [f"{interval_label(at)},{code},{raw[at].get(code, 1)},{mw}" for at in span for code, mw in SCHEDULES.items()]
    market.load("interval_end,resource,price,schedule_mw", *rows)
    flows = [f"{interval_label(at)},LUZON,VISAYAS,{0 if at in cut_off else 10}" for at in span]
    market.load("interval_end,from_region,to_region,mw", *flows)

    market.wesm("settle", "2026-06-25", "--estimate-meters")
    found = {
        (r["interval_end"], r["resource"]): (float(r["price"]), r["flag"])
        for r in market.wesm.rows("final-prices", "2026-06-25")
    }
    expected = reference(raw, cut_off)
    wanted = {
        (interval_label(at), code): each for at in Span.parse("2026-06-25") for code, each in expected[at].items()
    }
    assert {key: found[key] for key in wanted} == wanted
    assert {flag for _, flag in wanted.values()} == {"OK", "SEC"}
    assert days_behind() == 5  # the spell's four earlier days, and the one whose last hour is its first window
    price_history._SUPPLY_CACHE.clear()
    assert "no difference" in market.wesm("verify", "2026-06-25")

    market.wesm("settle", "2026-06-20", "--estimate-meters")
    assert days_behind() == 1
