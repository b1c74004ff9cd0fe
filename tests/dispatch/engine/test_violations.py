"""What gives way, in which order, and that no penalty reaches a price."""

import pytest

from dispatch.engine import BranchGroup, Link, Penalties, Rules, clear
from tests.dispatch.engine.markets import (
    energy,
    generator,
    line,
    load,
    market,
    price,
    random_degenerate_market,
    random_stressed_market,
    self_scheduled,
)

STUCK = generator("STUCK", "A", (200, 700), minimum=150)
FAR_SIDE = generator("G", "B", (500, 2000)), load("L", "B", 300)


def violation_messages(result):
    return [str(violation) for violation in result.violations]


def test_under_generation_is_priced_at_the_last_offer():
    """Appendix D."""
    result = clear(
        market(generator("G1", "A", (9000, 3000)), generator("G2", "A", (1000, 28_000)), load("L", "A", 10_300))
    )
    assert (violation_messages(result), price(result)) == (
        ["Generation falls short of load by 300 MW in the system."],
        28_000,
    )


def test_over_generation_is_priced_at_the_offer_that_cannot_come_down():
    """Appendix D."""
    result = clear(market(generator("G", "A", (6000, 1500), initial=4600, ramp_down=20), load("L", "A", 4080)))
    assert (round(result.excess_mw, 4), price(result)) == (420, 1500)


def test_load_behind_a_full_line_is_lost_at_its_node():
    units = (
        generator("G", "A", (900, 1000)),
        generator("LOCAL", "B", (30, 8000)),
        load("LA", "A", 10),
        load("LB", "B", 200),
    )
    result = clear(market(*units, lines=[line("A", "B", 100)]))
    assert violation_messages(result) == ["70 MW of load at node B cannot be served."]
    assert (energy(result)["LB"], price(result, "A"), price(result, "B")) == (-130, 1000, 8000)


def test_a_shortage_behind_a_full_line_displaces_no_generation():
    # G serves the 40 at A and 10 across the line. With no limit the system would be 200 − 100 short.
    units = generator("G", "A", (100, 1000)), load("LA", "A", 40), load("LB", "B", 160)
    result = clear(market(*units, lines=[line("A", "B", 10)]))
    assert (energy(result), price(result)) == ({"G": 50, "LA": -40, "LB": -110}, 1000)
    assert violation_messages(result) == [
        "50 MW of load at node B cannot be served.",
        "Generation falls short of load by 100 MW in the system.",
    ]


def test_an_excess_behind_a_full_line_is_taken_where_it_arises():
    # 150 − 100 is too much, and stays at A. The line carries only B's 80.
    result = clear(market(STUCK, load("LA", "A", 20), load("LB", "B", 80), lines=[line("A", "B", 10)]))
    assert violation_messages(result) == [
        "Line AB is 70 MW over its limit.",
        "Generation that cannot be reduced exceeds load by 50 MW in the system.",
    ]
    assert (result.flows["AB"].mw, price(result)) == (pytest.approx(80), 700)


@pytest.mark.parametrize("offer", [500, 2000])
def test_lost_load_buys_no_redispatch_that_only_shaves_losses(offer):
    # If AC trips, AB carries all, so 30 MW are sent. G1's go 20 by AB, and lose 0.01 × 20² / 100 = 0.04.
    # A MW from G2 instead would save 0.04 / 30 MW, at 750 times its offer for each MW saved.
    units = generator("G1", "B", (50, 0)), generator("G2", "C", (100, offer)), load("L", "A", 50)
    lines = [line("A", "B", 30, r=0.01), line("A", "C", contingency=True), line("B", "C")]
    result = clear(market(*units, lines=lines))
    assert energy(result) == {"G1": 30, "G2": 0, "L": -29.96}
    assert [price(result, node) for node in "ABC"] == [0, 0, 0]


def test_a_dear_redispatch_that_relieves_a_line_is_kept_with_losses():
    # AC takes two thirds of A's output and a third of B's, so 90 MW at most reach C, all from B.
    # The last MW took 2 more from B and 1 less from A: 2 × 30,000 − 1,000, and a little for losses.
    units = generator("CHEAP", "A", (500, 1000)), generator("DEAR", "B", (500, 30_000)), load("L", "C", 100)
    result = clear(market(*units, lines=[line("A", "B"), line("B", "C", r=1e-5), line("A", "C", 30)]))
    assert (energy(result)["DEAR"], price(result, "C")) == (90, pytest.approx(59_000, abs=2))


def test_load_shed_beside_curtailment_is_priced_when_no_unit_can_come_down():
    # If BC trips, AC carries all but the link's 50, so A and B can send 100 of their 110, and P gives way.
    # AC carries 46.667 and loses 0.436, and the link loses 1, so 130 − 100 + 1.436 are unserved.
    units = (
        generator("G1", "A", (50, -1000), minimum=30),
        self_scheduled("M", "A", 60, "must-dispatch"),
        generator("G2", "B", (50, 1000)),
        self_scheduled("P", "B", 20, "priority"),
        load("LC", "C", 50),
        load("LD", "D", 80),
    )
    lines = [line("A", "B"), line("A", "C", 50, r=0.02), line("B", "C", contingency=True), line("C", "D")]
    result = clear(market(*units, lines=lines, links=[Link("DC", "B", "D", 50, 0, 2)]))
    assert [energy(result)[name] for name in ("G1", "M", "G2", "P")] == [30, 60, 0, 10]
    assert result.unserved_mw == pytest.approx(31.4356, abs=1e-4)
    assert [price(result, node) for node in "ACD"] == [-1000, 32_000, 32_000]


@pytest.mark.parametrize(("offered", "x"), [(50, 0.1), (50, 0.2), (100, 0.2)])
def test_losses_converge_where_a_flow_into_lost_load_rests_at_zero(offered, x):
    # If AB trips, BC carries all, so 30 MW reach B. The link steers them onto AB, which has no loss.
    units = generator("G", "C", (offered, 5000)), self_scheduled("P", "D", 20, "priority"), load("L", "B", 80)
    lines = [
        line("A", "B", 30, contingency=True),
        line("B", "C", 30, r=0.02),
        line("A", "D", x=0.2),
        line("C", "D", r=0.02, x=x),
    ]
    result = clear(market(*units, lines=lines, links=[Link("DC", "A", "C", 50, 50)]))
    assert result.converged
    assert (result.unserved_mw, price(result, "C")) == pytest.approx((50, 5000), abs=0.001)


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        ({"lines": [line("A", "B", 100)]}, "Line AB is 50 MW over its limit."),
        (
            {"lines": [line("A", "B")], "groups": [BranchGroup("CUT", (("AB", 1),), 110)]},
            "Branch group CUT is 40 MW over its limit.",
        ),
        (
            {"lines": [line("A", "B", 120), line("B", "A", contingency=True)]},
            "Line AB if BA trips would be 30 MW over its contingency limit.",
        ),
        (
            {"links": [Link("DC", "A", "B", 90, 0)], "rules": Rules(penalties=Penalties(transfer_limit=1e6))},
            "HVDC link DC is 60 MW over its limit.",
        ),
    ],
)
def test_a_limit_that_cannot_be_kept_is_named_and_relaxed(network, expected):
    result = clear(market(STUCK, *FAR_SIDE, **network))
    assert (violation_messages(result), price(result, "A"), price(result, "B")) == ([expected], 700, 2000)


def test_reserves_give_way_before_load_and_the_worst_reserve_first():
    reserves = [(product, 50, 100) for product in ("regulation-up", "contingency", "dispatchable")]
    unit = generator("G", "A", (130, 1000), reserves=reserves, maximum=130)
    result = clear(market(unit, load("L", "A", 100), requirements=[("SYSTEM", each[0], 20) for each in reserves]))
    assert violation_messages(result) == [
        "The requirement for contingency reserve in SYSTEM is short by 10 MW.",
        "The requirement for dispatchable reserve in SYSTEM is short by 20 MW.",
    ]
    assert (price(result), round(result.reserve_prices["SYSTEM", "regulation-up"].price)) == (1000, 100)


def test_offers_give_way_first_and_then_the_classes_in_order():
    units = [self_scheduled(name, "A", 30, name) for name in ("must-dispatch", "priority", "non-scheduled")]
    result = clear(market(*units, generator("G", "A", (50, -10_000)), load("L", "A", 45)))
    assert energy(result) == {"G": 0, "non-scheduled": 0, "priority": 15, "must-dispatch": 30, "L": -45}


def test_where_no_offer_can_set_a_price_it_is_the_floor_in_a_glut_and_the_cap_in_a_shortage():
    sun = self_scheduled("SUN", "A", 50, "must-dispatch")
    assert [price(clear(market(sun, load("L", "A", mw)))) for mw in (40, 60)] == [-10_000, 32_000]


def pro_rata_unit(name, node, mw, **options):
    return self_scheduled(name, node, mw, "priority", pro_rata_group="X", **options)


def test_a_group_is_curtailed_pro_rata_above_its_minimums():
    """Appendix A.3, case A, and then with D's minimum at 10 MW."""
    for minimum, expected in ((None, (18, 27)), (10, (18.75, 26.25))):
        units = (
            self_scheduled("B", "A", 15, "must-dispatch"),
            pro_rata_unit("D", "A", 20, minimum=minimum),
            pro_rata_unit("E", "A", 30),
        )
        schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B", 60)])))
        assert (schedules["D"], schedules["E"]) == expected


def test_a_group_is_curtailed_pro_rata_whatever_its_losses():
    """Appendix A.3, case B: E is further out than B, and both relieve the line."""
    units = pro_rata_unit("B", "A", 15), pro_rata_unit("E", "FAR", 30), self_scheduled("D", "A", 20, "must-dispatch")
    schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B", 60), line("FAR", "A", r=1e-4)])))
    assert (schedules["B"], schedules["E"]) == pytest.approx((15 - 5 * 15 / 45, 30 - 5 * 30 / 45), abs=0.002)


def test_a_groups_unit_that_gives_no_relief_is_not_curtailed():
    """Appendix A.3, case C."""
    units = pro_rata_unit("B", "A", 15), pro_rata_unit("E", "FAR", 30), self_scheduled("D", "FAR", 20, "must-dispatch")
    schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B"), line("FAR", "A", 45)])))
    assert (schedules["B"], schedules["E"]) == (15, 25)


@pytest.mark.parametrize("drawn", [random_stressed_market, random_degenerate_market])
@pytest.mark.parametrize("seed", range(60))
def test_prices_do_not_depend_on_the_size_of_the_penalties(seed, drawn):
    dearer = Penalties(**{name: 1.7 * value for name, value in vars(Penalties()).items()})
    first, second = clear(drawn(seed)), clear(drawn(seed, dearer))
    assert first.converged
    # An empty node beyond an idle link may take its price from either direction. Nobody pays it.
    empty = {link.to_node for link in drawn(seed).network.links} - {unit.node for unit in drawn(seed).units}
    prices = [[each.price for node, each in result.prices.items() if node not in empty] for result in (first, second)]
    if "DC" in first.flows and first.flows["DC"].mw * second.flows["DC"].mw < 0:
        # Below zero, losses are worth having, and either way round the link's loop is a local optimum.
        assert all(Rules().price_floor < price < 0 for price in prices[0] + prices[1])
    else:
        assert prices[1] == pytest.approx(prices[0], abs=1)
