import pytest
from pytest import approx

from dispatch.engine import Block, Link, ProviderCap, Rules, Unit, clear
from tests.dispatch.engine.markets import energy, generator, line, load, market

UP, DOWN, CONTINGENCY, DISPATCHABLE = "regulation-up", "regulation-down", "contingency", "dispatchable"
REST = generator("REST", "A", (500, 4000)), load("L", "A", 200)


def awards(result):
    return {key: round(mw, 3) for key, mw in result.schedules.items() if key[1] != "energy" and mw > 1e-6}


def provider(name, *reserves, node="A", **options):
    return generator(name, node, (100, 9000), reserves=reserves, **options)


def test_reserve_takes_ramping_from_energy():
    """Appendix A.2: from 50 MW at 6 MW a minute, with 10 MW of regulation, a unit reaches 70 MW."""
    unit = generator("G", "A", (200, 1000), reserves=[(UP, 20, 500)], initial=50, ramp_up=6)
    result = clear(market(unit, *REST, requirements=[("SYSTEM", UP, 10)]))
    assert energy(result)["G"] == 70
    assert result.reserve_prices["SYSTEM", UP] == approx((3500, 500, 3000), abs=1e-4)


def test_reserve_takes_capacity_from_energy():
    unit = generator("G", "A", (100, 1000), reserves=[(CONTINGENCY, 50, 200)], maximum=100)
    assert energy(clear(market(unit, *REST, requirements=[("SYSTEM", CONTINGENCY, 30)])))["G"] == 70


def test_lowering_needs_room_above_the_minimum_and_within_the_ramp():
    for limits, expected in (({"minimum": 20}, 35), ({"initial": 60, "ramp_down": 4}, 55)):
        result = clear(market(provider("G", (DOWN, 40, 100), **limits), *REST, requirements=[("SYSTEM", DOWN, 15)]))
        assert energy(result)["G"] == expected
        assert result.reserve_prices["SYSTEM", DOWN] == approx((5100, 100, 5000), abs=1e-4)


def test_a_better_reserve_stands_in_for_a_worse_one_and_never_the_other_way():
    units = provider("R", (UP, 50, 300)), provider("C", (CONTINGENCY, 50, 700)), provider("D", (DISPATCHABLE, 90, 100))
    result = clear(
        market(
            *units, *REST, requirements=[("SYSTEM", UP, 20), ("SYSTEM", CONTINGENCY, 40), ("SYSTEM", DISPATCHABLE, 10)]
        )
    )
    assert awards(result) == {("R", UP): 50, ("C", CONTINGENCY): 10, ("D", DISPATCHABLE): 10}
    assert [round(result.reserve_prices["SYSTEM", product].price) for product in (UP, CONTINGENCY, DISPATCHABLE)] == [
        700,
        700,
        100,
    ]


def test_a_regions_reserve_also_serves_the_system():
    units = provider("N", (CONTINGENCY, 90, 300)), provider("S", (CONTINGENCY, 90, 800), node="B")
    requirements = [("SYSTEM", CONTINGENCY, 70), ("VISAYAS", CONTINGENCY, 25)]
    result = clear(market(*units, *REST, lines=[line("A", "B")], regions={"B": "VISAYAS"}, requirements=requirements))
    assert awards(result) == {("N", CONTINGENCY): 45, ("S", CONTINGENCY): 25}
    assert [round(result.reserve_prices[region, CONTINGENCY].price) for region in ("SYSTEM", "VISAYAS")] == [300, 500]


def test_caps_reserve_ramps_and_being_offline_each_limit_an_award():
    units = [
        provider("CAPPED1", (UP, 50, 100)),
        provider("CAPPED2", (UP, 50, 110)),
        provider("SLOW", (UP, 50, 200), reserve_ramps={UP: 2}),
        provider("OFF", (UP, 50, 1), online=False),
        provider("DEAR", (UP, 90, 900)),
    ]
    caps = [ProviderCap("FIRM", UP, 60, ("CAPPED1", "CAPPED2"))]
    result = clear(market(*units, *REST, requirements=[("SYSTEM", UP, 100)], provider_caps=caps))
    assert awards(result) == {("CAPPED1", UP): 50, ("CAPPED2", UP): 10, ("SLOW", UP): 10, ("DEAR", UP): 30}


def test_a_load_can_give_up_no_more_than_it_takes():
    mill = load("MILL", "A", 25, offers={CONTINGENCY: [Block(60, 50)]}, minimum=5)
    result = clear(
        market(mill, provider("G", (CONTINGENCY, 90, 400)), *REST, requirements=[("SYSTEM", CONTINGENCY, 50)])
    )
    assert awards(result) == {("MILL", CONTINGENCY): 20, ("G", CONTINGENCY): 30}


def test_equal_reserve_offers_share_by_size_and_free_ones_only_meet_the_need():
    result = clear(
        market(provider("A", (UP, 10, 0)), provider("B", (UP, 30, 0)), *REST, requirements=[("SYSTEM", UP, 20)])
    )
    assert awards(result) == {("A", UP): 5, ("B", UP): 15}


@pytest.mark.parametrize(
    ("in_visayas", "system", "own"), [(800, (500, 500, 0), (300, 300, 0)), (400, (500, 500, 0), (0, 0, 0))]
)
def test_a_regions_price_is_what_it_adds_to_the_systems(in_visayas, system, own):
    units = provider("NORTH", (CONTINGENCY, 100, 500)), provider("SOUTH", (CONTINGENCY, 30, in_visayas), node="V")
    needs = [("SYSTEM", CONTINGENCY, 60), ("VISAYAS", CONTINGENCY, 20)]
    result = clear(market(*units, *REST, lines=[line("A", "V")], regions={"V": "VISAYAS"}, requirements=needs))
    assert result.reserve_prices["SYSTEM", CONTINGENCY] == approx(system, abs=1e-4)
    assert result.reserve_prices["VISAYAS", CONTINGENCY] == approx(own, abs=1e-4)


def test_a_unit_that_is_cut_off_from_all_load_sells_no_reserve_and_takes_the_stand_in_price():
    units = provider("NEAR", (CONTINGENCY, 100, 3000)), provider("FAR", (CONTINGENCY, 50, 100), node="C", minimum=10)
    needs = [("LUZON", CONTINGENCY, 40)]
    result = clear(market(*units, *REST, requirements=needs))
    assert (awards(result), result.schedules["FAR", CONTINGENCY]) == ({("NEAR", CONTINGENCY): 40}, 0)
    assert (result.reserve_prices["LUZON", CONTINGENCY].price, result.prices["C"].price) == approx((3000, 4000))
    assert (result.notes, result.violations) == (["Cut off from all load, and given a stand-in price: node C."], [])

    for forward, reverse, sold in ((0, 50, "FAR"), (50, 0, "NEAR")):  # a link counts only towards the load
        linked = market(*units, *REST, requirements=needs, links=[Link("DC", "A", "C", forward, reverse)])
        assert awards(clear(linked)) == {(sold, CONTINGENCY): 40}


def test_a_store_still_charges_on_an_island_with_no_customer_but_sells_no_reserve():
    store = Unit("STORE", "C", "storage", {"bid": [Block(20, 9500)], CONTINGENCY: [Block(20, 1)]})
    units = provider("NEAR", (CONTINGENCY, 100, 3000)), provider("FAR", node="C"), store
    result = clear(market(*units, *REST, requirements=[("LUZON", CONTINGENCY, 10)]))
    assert (awards(result), energy(result)["STORE"]) == ({("NEAR", CONTINGENCY): 10}, -20)


def test_each_product_has_its_own_time_to_deliver():
    slow = provider("SLOW", (UP, 50, 100), (DISPATCHABLE, 50, 10), reserve_ramps={UP: 2, DISPATCHABLE: 2})
    needs = [("SYSTEM", UP, 20), ("SYSTEM", DISPATCHABLE, 40)]
    rules = Rules(reserve_minutes=4, delivery_minutes={DISPATCHABLE: 15})
    result = clear(market(slow, *REST, requirements=needs, rules=rules))
    assert awards(result) == {("SLOW", UP): 8, ("SLOW", DISPATCHABLE): 30}
    # Short by 12 MW of regulation and 10 MW of dispatchable reserve, beside 800,000 + 800 + 300 of offers.
    assert (result.violation_cost, result.economic_gain) == approx((4_000_000, -4_801_100))
