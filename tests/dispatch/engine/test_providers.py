"""A provider's own limits, on paper. G is cheap in energy and reserve, and BACKUP is dear in both."""

import pytest

from dispatch.engine import clear
from tests.dispatch.engine.markets import generator, load, market

PRODUCTS = ("regulation-up", "regulation-down", "contingency")


def clear_with_provider(load_mw, *requirements, backup=500, **limits):
    units = (
        generator(
            "G",
            "A",
            (100, 1000),
            reserves=[(each, 50, 10) for each in PRODUCTS[:2] if "regul" in str(requirements)]
            + [("contingency", 50, 10)],
            maximum=100,
            **limits,
        ),
        generator("BACKUP", "A", (200, 5000), reserves=[(each, 50, backup) for each in PRODUCTS]),
    )
    return clear(market(*units, load("L", "A", load_mw), requirements=[("SYSTEM", *each) for each in requirements]))


def schedule_of_g(result, product):
    return tuple(round(result.schedules.get(("G", each), 0), 3) for each in ("energy", product))


@pytest.mark.parametrize(
    ("load_mw", "limits", "expected"),
    [
        (30, {}, (30, 30)),
        (30, {"governor_response": 20, "governor_breakpoint": 50}, (30, 20)),
        (70, {"governor_response": 20}, (70, 20)),
        (70, {"governor_response": 20, "governor_breakpoint": 50}, (70, 12)),  # 20 × (100 − 70) / (100 − 50)
        (70, {"droop_capacity": 85}, (70, 15)),
        (90, {"droop_capacity": 85}, (90, 0)),
    ],
)
def test_contingency_reserve_follows_the_governor(load_mw, limits, expected):
    assert schedule_of_g(clear_with_provider(load_mw, ("contingency", 30), **limits), "contingency") == expected


@pytest.mark.parametrize(
    ("load_mw", "product", "limits", "expected"),
    [
        (70, "regulation-up", {}, (70, 30)),
        (70, "regulation-up", {"regulating_maximum": 80}, (70, 10)),
        (90, "regulation-up", {"regulating_maximum": 80}, (90, 0)),
        (70, "regulation-down", {}, (70, 30)),
    ],
)
def test_regulation_stays_in_its_range(load_mw, product, limits, expected):
    assert schedule_of_g(clear_with_provider(load_mw, (product, 30), **limits), product) == expected


def test_regulation_down_stops_at_the_regulating_minimum():
    # BACKUP has to run to regulate down, and that takes G's energy: 110 − 10 is 20 above its minimum.
    result = clear_with_provider(110, ("regulation-down", 30), regulating_minimum=80)
    assert schedule_of_g(result, "regulation-down") == (100, 20)


def test_a_mandatory_response_is_given_at_any_price_and_counts_towards_the_requirement():
    result = clear_with_provider(150, ("contingency", 30), mandatory_response=10)
    assert (schedule_of_g(result, "contingency"), round(result.schedules["BACKUP", "contingency"], 3)) == ((90, 10), 20)
    assert round(result.reserve_prices["SYSTEM", "contingency"].price, 3) == 500
    assert (
        schedule_of_g(clear_with_provider(150, ("contingency", 30)), "contingency"),
        schedule_of_g(clear_with_provider(150, mandatory_response=10), "contingency"),
    ) == ((100, 0), (90, 10))


def test_a_maximum_requirement_stops_one_reserve_standing_in_for_another():
    def regulation(maximum):
        unit = generator("G", "A", (200, 1000), reserves=[("regulation-up", 50, 10), ("contingency", 50, 300)])
        required = [("SYSTEM", "regulation-up", 10, maximum), ("SYSTEM", "contingency", 30)]
        result = clear(market(unit, load("L", "A", 50), requirements=required))
        return round(result.schedules["G", "regulation-up"], 3), round(
            result.reserve_prices["SYSTEM", "regulation-up"].price, 3
        )

    assert (regulation(None), regulation(15)) == ((40, 10), (15, 10))
