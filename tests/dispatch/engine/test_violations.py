"""What gives way, in which order, and that no penalty reaches a price."""

import pytest

from dispatch.engine import BranchGroup, Link, Penalties, Rules, clear
from tests.dispatch.engine.markets import energy, generator, line, load, market, price, self_scheduled, troubled

STUCK = generator("STUCK", "A", (200, 700), minimum=150)
FAR_SIDE = generator("G", "B", (500, 2000)), load("L", "B", 300)


def said(result):
    return [str(violation) for violation in result.violations]


def test_under_generation_is_priced_at_the_last_offer():
    """Appendix D."""
    result = clear(
        market(generator("G1", "A", (9000, 3000)), generator("G2", "A", (1000, 28_000)), load("L", "A", 10_300))
    )
    assert (said(result), price(result)) == (["Generation falls short of load by 300 MW in the system."], 28_000)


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
    assert said(result) == ["70 MW of load at node B cannot be served."]
    assert (energy(result)["LB"], price(result, "A"), price(result, "B")) == (-130, 1000, 8000)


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
    assert (said(result), price(result, "A"), price(result, "B")) == ([expected], 700, 2000)


def test_reserves_give_way_before_load_and_the_worst_reserve_first():
    reserves = [(product, 50, 100) for product in ("regulation-up", "contingency", "dispatchable")]
    unit = generator("G", "A", (130, 1000), reserves=reserves, maximum=130)
    result = clear(market(unit, load("L", "A", 100), requirements=[("SYSTEM", each[0], 20) for each in reserves]))
    assert said(result) == [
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


def grouped(name, node, mw, **options):
    return self_scheduled(name, node, mw, "priority", pro_rata_group="X", **options)


def test_a_group_is_curtailed_pro_rata_above_its_minimums():
    """Appendix A.3, case A, and then with D's minimum at 10 MW."""
    for minimum, expected in ((None, (18, 27)), (10, (18.75, 26.25))):
        units = (
            self_scheduled("B", "A", 15, "must-dispatch"),
            grouped("D", "A", 20, minimum=minimum),
            grouped("E", "A", 30),
        )
        schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B", 60)])))
        assert (schedules["D"], schedules["E"]) == expected


def test_a_group_is_curtailed_pro_rata_whatever_its_losses():
    """Appendix A.3, case B: E is further out than B, and both relieve the line."""
    units = grouped("B", "A", 15), grouped("E", "FAR", 30), self_scheduled("D", "A", 20, "must-dispatch")
    schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B", 60), line("FAR", "A", r=1e-4)])))
    assert (schedules["B"], schedules["E"]) == pytest.approx((15 - 5 * 15 / 45, 30 - 5 * 30 / 45), abs=0.002)


def test_a_groups_unit_that_gives_no_relief_is_not_curtailed():
    """Appendix A.3, case C."""
    units = grouped("B", "A", 15), grouped("E", "FAR", 30), self_scheduled("D", "FAR", 20, "must-dispatch")
    schedules = energy(clear(market(*units, *FAR_SIDE, lines=[line("A", "B"), line("FAR", "A", 45)])))
    assert (schedules["B"], schedules["E"]) == (15, 25)


@pytest.mark.parametrize("seed", range(60))
def test_prices_do_not_depend_on_the_size_of_the_penalties(seed):
    dearer = Penalties(**{name: 1.7 * value for name, value in vars(Penalties()).items()})
    first, second = clear(troubled(seed)), clear(troubled(seed, dearer))
    assert first.converged
    assert [each.price for each in second.prices.values()] == pytest.approx(
        [each.price for each in first.prices.values()], abs=1
    )
