"""Offers, bids, limits, ramping and ties, on one node. Every number is worked on paper or is the manual's."""

from dataclasses import replace

import pytest
from pytest import approx

from dispatch.engine import Block, DispatchError, Rules, Unit, clear
from tests.dispatch.engine.markets import energy, generator, line, load, market, price


def test_offers_clear_in_merit_order_and_the_last_sets_the_price():
    result = clear(
        market(
            generator("G1", "A", (50, 3000), (50, 1000)),
            generator("G2", "A", (40, 2000)),
            load("L", "A", 80, (20, 3500), (30, 2500)),
        )
    )
    assert energy(result) == {"G1": 60, "G2": 40, "L": -100}
    assert (price(result), result.cost, result.economic_gain) == approx((3000, 160_000, 70_000 - 160_000))


def test_at_a_blocks_edge_the_price_is_that_of_the_last_mw_served():
    offers = generator("G", "A", (50, 1000), (50, 2000))
    assert [price(clear(market(offers, load("L", "A", mw)))) for mw in (0, 50, 100)] == [1000, 1000, 2000]


def test_equal_offers_share_by_block_size():
    """Appendix B."""
    units = generator("A", "A", (50, 1000), (20, 2000)), generator("B", "A", (50, 800), (40, 2000)), load("L", "A", 140)
    assert energy(clear(market(*units))) == {"A": 63.333, "B": 76.667, "L": -140}


def test_a_tied_unit_held_by_its_ramp_leaves_the_rest_pro_rata():
    slow = generator("SLOW", "A", (100, 900), initial=0, ramp_up=2)
    result = clear(
        market(slow, generator("BIG", "A", (300, 900)), generator("SMALL", "A", (100, 900)), load("L", "A", 210))
    )
    assert energy(result) == {"SLOW": 10, "BIG": 150, "SMALL": 50, "L": -210}


def test_offers_tie_across_a_lossless_line_as_far_as_its_limit():
    units = generator("FAR", "A", (100, 900)), generator("NEAR", "B", (100, 900)), load("L", "B", 120)
    assert [energy(clear(market(*units, lines=[line("A", "B", limit)])))["FAR"] for limit in (None, 45)] == [60, 45]


def test_equal_offers_do_not_tie_when_their_losses_differ():
    units = generator("FAR", "A", (100, 900)), generator("NEAR", "B", (100, 900)), load("L", "B", 80)
    assert energy(clear(market(*units, lines=[line("A", "B", r=0.01)]))) == {"FAR": 0, "NEAR": 80, "L": -80}


def test_equal_bids_share_by_size_and_a_bid_that_ties_an_offer_is_served():
    result = clear(
        market(generator("G", "A", (30, 3000)), load("B1", "A", 0, (20, 3000)), load("B2", "A", 0, (40, 3000)))
    )
    assert (energy(result), price(result)) == ({"G": 30, "B1": -10, "B2": -20}, 3000)


@pytest.mark.parametrize(
    ("limits", "offer", "expected"),
    [
        ({"maximum": 70}, 1000, 70),
        ({"minimum": 30}, 9000, 30),
        ({"initial": 50, "ramp_up": 6}, 1000, 80),
        ({"initial": 50, "ramp_down": 4}, 9000, 30),
        ({"initial": 0, "ramp_up": 2, "minimum": 30}, 9000, 10),
        ({"overriding_minimum": 40}, 9000, 40),
        ({"overriding_minimum": 130}, 9000, 130),
        ({"overriding_maximum": 15, "minimum": 30}, 1000, 15),
        ({"overriding_minimum": 90, "initial": 50, "ramp_up": 1}, 9000, 55),
    ],
)
def test_a_units_limits_hold_it_and_never_set_the_price(limits, offer, expected):
    result = clear(
        market(generator("G", "A", (100, offer), **limits), generator("REST", "A", (500, 5000)), load("L", "A", 200))
    )
    assert (energy(result)["G"], price(result), result.violations) == (expected, 5000, [])


@pytest.mark.parametrize(("others", "expected"), [(1000, -40), (3000, 0), (5000, 25)])
def test_storage_charges_below_its_bid_and_discharges_above_its_offer(others, expected):
    battery = Unit("S", "A", "storage", {"energy": [Block(25, 4000)], "bid": [Block(40, 2000)]})
    assert energy(clear(market(battery, generator("G", "A", (500, others)), load("L", "A", 100))))["S"] == expected


def test_storage_never_trades_with_itself():
    # Charging gains 40 × 2,000 and discharging 25 × 1,000. Both at once would gain more still.
    battery = Unit("S", "A", "storage", {"energy": [Block(25, 2000)], "bid": [Block(40, 5000)]})
    assert energy(clear(market(battery, generator("G", "A", (500, 3000)), load("L", "A", 100))))["S"] == -40


def test_a_market_that_makes_no_sense_is_refused_in_words():
    sound = market(generator("G", "A", (10, 1)), lines=[line("A", "B", x=0)])
    with pytest.raises(DispatchError, match=r"(?s)AB has no reactance.*L is at node Z"):
        clear(replace(sound, units=[*sound.units, load("L", "Z", 5)]))
    with pytest.raises(DispatchError, match="L is a customer, and only a generator or storage"):
        clear(market(generator("G", "A", (10, 1)), load("L", "A", 5, overriding_maximum=2)))
    with pytest.raises(DispatchError, match="Nothing is offered"):
        clear(market(load("L", "A", 5)))
    with pytest.raises(DispatchError, match="ran out of time"):
        clear(market(generator("G", "A", (10, 1)), load("L", "A", 5), rules=Rules(solver_seconds=0)))
