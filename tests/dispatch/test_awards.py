"""Five-minute dispatch hands its reserve awards to settlement."""

from unittest import mock

import pytest

from dispatch.runs import rulesets
from tests.dispatch.two_nodes import OFFERS

AT = "2026-06-25T10:05"
NEEDED = "interval_end,region,product,required_mw\n"


@pytest.fixture
def market(grid):
    """CHEAP has 100 MW and the line is no limit, so 10 MW of reserve costs its offer of 500 and the 3,000 forgone."""
    grid.load(
        so="participant,name\nSO,System Operator",
        buyer="parameter,value,valid_from\nreserve_buyer,SO,2026-01-01",
        wide="line,from_node,to_node,r,x,limit_mw\nAB,A,B,0,0.1,500",
        capacity="resource,participant,kind,region,max_mw\nCHEAP,P,generator,LUZON,100",
        offers=OFFERS + ",CHEAP,regulation-up,20,500",
        needed=NEEDED + ",SYSTEM,regulation-up,10",
    )
    return grid


def billed(wesm):
    wesm("settle", AT, "--estimate-meters")
    return [(row["product"], float(row["awarded_mw"]), float(row["price"])) for row in wesm.rows("reserve-lines", AT)]


def test_an_award_earns_the_whole_price_until_a_later_dispatch_makes_none(market):
    market("dispatch", AT)
    assert billed(market) == [("regulation-up", 10, 3500)]
    market.load(needed=NEEDED + ",SYSTEM,regulation-up,0")
    market("dispatch", AT)
    assert billed(market) == []


def test_a_product_that_stands_in_earns_its_regions_price_and_the_systems(market):
    market.load(needed=NEEDED + ",SYSTEM,regulation-up,0\n,SYSTEM,contingency,5\n,LUZON,contingency,12")
    market("dispatch", AT)
    assert billed(market) == [("regulation-up", 12, 3500)]


def test_a_pricing_error_reprices_an_award_and_keeps_its_size(market):
    market("dispatch", AT)
    market.load(offer=OFFERS + ",CHEAP,regulation-up,20,700", needed=NEEDED + ",SYSTEM,regulation-up,15")
    market("dispatch", AT, "--pricing-error", "The offer was entered wrongly")
    assert billed(market) == [("regulation-up", 10, 3700)]
    assert ",CHEAP,regulation-up,10.0000,3700.0000," in market("export", "reserve-awards", AT)


def test_an_earlier_releases_dispatch_warns_and_its_awards_can_be_loaded(market):
    without_awards = {key: each._replace(files=each.files[:3]) for key, each in rulesets.PASSES.items()}
    with mock.patch.dict(rulesets.PASSES, without_awards):
        market("dispatch", AT)
    assert "Reserve awards cover only 0 of 1 interval" in market("settle", AT, "--estimate-meters")
    market.load(awards=market("export", "reserve-awards", AT))
    assert billed(market) == [("regulation-up", 10, 3500)]
