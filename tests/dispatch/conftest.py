import pytest

from tests.dispatch.two_nodes import LINES, OFFERS


@pytest.fixture
def grid(wesm):
    """Cheap power at A, and dear power and 150 MW of load at B, across a 100 MW line."""
    wesm.load(
        participants="participant,name\nP,Power\nQ,Quarry",
        nodes="node,region\nA,LUZON\nB,VISAYAS",
        lines=LINES + "AB,A,B,0,0.1,100",
        resources="resource,participant,kind,region,node\nCHEAP,P,generator,LUZON,A\nDEAR,Q,generator,VISAYAS,B\nL,Q,customer,VISAYAS,B",
        offers=OFFERS + ",CHEAP,energy,300,1000\n,DEAR,energy,300,4000",
        forecasts="interval_end,resource,forecast_mw\n,L,150",
    )
    return wesm
