"""Spans of hours, worked on paper. Each case is also cleared without its constraint, and then comes out otherwise."""

from dataclasses import replace

import pytest

from dispatch.engine import Block, Link, LinkState, Rules, Unit, clear, clear_span
from tests.dispatch.engine.markets import energy, generator, load, market, price, random_mesh

HOURLY = Rules(minutes=60)


def hours(loads, *units, **options):
    return clear_span([market(*units, load("L", "A", mw), rules=HOURLY, **options) for mw in loads])


def schedule(results, name):
    return [energy(result)[name] for result in results]


def test_a_slow_unit_is_raised_ahead_of_a_peak():
    def plants(**ramp):
        return (
            generator("CHEAP", "A", (100, 1000)),
            generator("SLOW", "A", (200, 2000), initial=0, **ramp),
            generator("PEAKER", "A", (200, 9000)),
        )

    results = hours([100, 190], *plants(ramp_up=1))
    assert (schedule(results, "SLOW"), schedule(results, "PEAKER")) == ([30, 90], [0, 0])
    # A MW more at the peak costs 2,000 then, and 2,000 − 1,000 in the hour before.
    assert [price(result) for result in results] == [1000, 3000]
    assert schedule(hours([100, 190], *plants()), "SLOW") == [0, 90]


def test_a_unit_comes_down_ahead_of_a_trough():
    slow, other = generator("SLOW", "A", (200, 1000), initial=150, ramp_down=1), generator("OTHER", "A", (200, 2000))
    assert schedule(hours([150, 50], slow, other), "SLOW") == [110, 50]
    assert schedule(hours([150, 50], replace(slow, ramp_down=None), other), "SLOW") == [150, 50]


def test_reserve_takes_up_the_ramp_from_the_interval_before():
    unit = generator(
        "G", "A", (200, 1000), reserves=[("contingency", 50, 0)], ramp_up=1, reserve_ramps={"contingency": 10}
    )
    units = unit, generator("DEAR", "A", (200, 5000))
    assert schedule(hours([40, 100], *units, requirements=[("SYSTEM", "contingency", 20)]), "G") == [40, 80]
    assert schedule(hours([40, 100], *units), "G") == [40, 100]


def battery(**options):
    offers = {"energy": [Block(50, 100)], "bid": [Block(50, 0)]}
    return Unit("B", "A", "storage", offers, **{"capacity_mwh": 100, "stored_mwh": 0, "efficiency": 0.8} | options)


@pytest.mark.parametrize(
    ("options", "mw", "stored"),
    [
        ({}, [-50, 40], [40, 0]),
        ({"efficiency": 1}, [-50, 50], [50, 0]),
        ({"capacity_mwh": 20}, [-25, 20], [20, 0]),
        ({"stored_mwh": 30}, [-25, 50], [50, 0]),
    ],
)
def test_a_battery_charges_cheap_and_discharges_dear(options, mw, stored):
    results = hours([20, 160], generator("G", "A", (100, 1000), (100, 8000)), battery(**options))
    assert (schedule(results, "B"), [round(result.stored_mwh["B"], 3) for result in results]) == (mw, stored)


def test_with_no_known_charge_a_battery_follows_its_offer():
    assert schedule(hours([60, 160], generator("G", "A", (100, 1000), (100, 8000)), battery(stored_mwh=None)), "B") == [
        50,
        50,
    ]


def test_a_full_battery_does_not_burn_energy_at_a_negative_price():
    (result,) = hours([20], generator("G", "A", (100, -5000)), battery(stored_mwh=100))
    assert (energy(result)["B"], round(result.stored_mwh["B"], 3)) == (0, 100)


def test_an_empty_battery_that_is_made_to_run_says_so():
    (result,) = hours([20], generator("G", "A", (100, 1000)), battery(overriding_minimum=5))
    assert (str(result.violations[0]), price(result)) == (
        "B is held to 5 MW more than its state of charge allows.",
        1000,
    )


def two_islands(link, dear_at, load_mw=50, **options):
    units = [generator(f"G{end}", end, (300, 5000 if end == dear_at else 1000)) for end in "AB"]
    return market(*units, load("LA", "A", load_mw), load("LB", "B", load_mw), links=[link], **options)


def flows(results):
    return [round(result.flows["DC"].mw, 3) for result in results]


def test_a_link_carries_its_minimum_or_nothing_and_prices_follow_that_choice():
    link = Link("DC", "A", "B", 100, 100, minimum=30)
    small = clear(two_islands(link, "B", 20))
    assert (flows([small]), price(small, "B")) == ([0], 5000)
    assert flows([clear(two_islands(link, "B", 40)), clear(two_islands(replace(link, minimum=0), "B", 20))]) == [40, 20]


def test_a_link_rests_before_it_reverses():
    link = Link("DC", "A", "B", 100, 100, idle_minutes=10)
    steps = [("B", 60), ("B", 50), ("A", 40), ("A", 55), ("A", 70)]
    assert flows(clear_span([two_islands(link, *step) for step in steps])) == [60, 0, 0, -55, -70]
    assert flows(clear_span([two_islands(replace(link, idle_minutes=0), *step) for step in steps])) == [
        60,
        50,
        -40,
        -55,
        -70,
    ]


def test_a_link_counts_the_rest_that_it_has_had_unless_its_direction_is_scheduled():
    link, rested = Link("DC", "A", "B", 100, 100, idle_minutes=10), {"DC": LinkState(1, 5)}
    assert flows(clear_span([two_islands(link, "A", link_states=rested)] * 2)) == [0, -50]
    assert flows([clear(two_islands(link, "A", link_states=rested, link_directions={"DC": -1}))]) == [-50]
    assert flows([clear(two_islands(replace(link, minimum=30), "B", link_directions={"DC": -1}))]) == [-30]


def test_intervals_that_nothing_joins_clear_as_they_do_alone():
    markets = [random_mesh(seed) for seed in range(3)]
    for together, alone in zip(clear_span(markets), map(clear, markets), strict=True):
        assert together.converged
        assert together.cost == pytest.approx(alone.cost, abs=1)
        assert [each.price for each in together.prices.values()] == pytest.approx(
            [each.price for each in alone.prices.values()], abs=0.02
        )
