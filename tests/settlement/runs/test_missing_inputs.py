"""Missing is never zero: an absent input stops the run, or the run says what it did without it."""

import pytest

from tests.settlement.runs.markets import NOW, Market, before
from wesm.core.errors import WesmError

EXCHANGES = "interval_end,from_region,to_region,mw"


@pytest.fixture
def bordered(wesm, monkeypatch):
    """Luzon is under intervention beside Visayas, and no exchange is on record."""
    monkeypatch.setattr(Market, "exchange", lambda *_: None)
    market = Market(wesm)
    market.set_up()
    market.intervene("LUZON")
    market.snapshots(G1=200, G2=100, L1=-150, L2=-100)
    market.prices(NOW, VG=2000, VL=2100)
    market.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    return market


def test_an_administered_area_needs_its_exchange(bordered):
    with pytest.raises(WesmError, match=f"{NOW}, L1, L2, VL: the price depends on .* no exchange is on record"):
        bordered.final()
    bordered.load(EXCHANGES, f"{NOW},VISAYAS,LUZON,20")
    assert bordered.final()["L1"] == (4960, "AP")
    assert "exchange" not in bordered.output


def test_an_area_with_nobody_outside_needs_none(bordered):
    bordered.intervene("VISAYAS")
    bordered.snapshots(VG=0, VL=-50)
    assert bordered.final()["L1"] == (4000, "AP")


def test_one_link_on_record_without_the_other_is_named(bordered):
    bordered.load(EXCHANGES, f"{NOW},VISAYAS,MINDANAO,0")
    assert bordered.final()["L1"] == (4800, "AP")
    assert f"{NOW}: another exchange is on record, but none between LUZON and VISAYAS" in bordered.output


def test_the_schedule_stands_in_for_an_earlier_snapshot(administered):
    administered.prices(before(weeks=1), flag="OK", G1=1000)
    administered.prices(before(weeks=2), flag="OK", G1=9000)
    administered.snapshots(before(weeks=1), G1=100)
    assert administered.final()["G1"] == (7000, "AP")  # (1,000 × 100 + 9,000 × 300) / 400
    assert "G1: an earlier week has no snapshot, so its schedule weighs its price" in administered.output
    assert "weight 300 MW, its schedule for want of a snapshot" in administered.explain("G1")


def test_an_earlier_week_with_neither_is_named(administered):
    administered.intervene("LUZON", before(weeks=1))
    administered.prices(before(weeks=5), flag="OK", G1=3000)
    assert administered.final()["G1"] == (3000, "AP")
    assert "G1: an earlier week has no snapshot and no schedule" in administered.output
    assert "G2: an earlier week's price cannot be worked out, so it is left out" in administered.output


def test_a_zones_member_with_no_schedule_is_named(administered):
    administered.register(",zone", L1="customer,LUZON,Z", VL="customer,VISAYAS,Z")
    administered.prices(before(weeks=1), flag="OK", G1=3000, G2=6000)
    assert administered.final()["L1"] == (2100, "AP")
    assert "L1: it has no schedule, so it weighs nothing in its zone's price" in administered.output


def test_an_earlier_week_whose_cap_was_off_for_want_of_prices_is_named(administered):
    administered.prices(before(weeks=1), rest=20_000)
    assert administered.final()["G1"] == (20_000, "AP")
    assert f"Mitigation is off in {before(weeks=1)}, which this rests on" in administered.output
