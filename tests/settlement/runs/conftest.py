import pytest

from tests.settlement.runs.markets import NOW, Market


@pytest.fixture
def market(two_regions):
    return Market(two_regions)


@pytest.fixture
def administered(market):
    """Luzon is under intervention, and Visayas is priced by the model."""
    market.intervene("LUZON")
    market.snapshots(G1=200, G2=100, L1=-150, L2=-100)
    market.prices(NOW, VG=2000, VL=2100)
    return market
