"""Which binding limits are congestion, and so bring price substitution."""

import pytest

from tests.dispatch.two_nodes import AT_TEN, LINES, OFFERS, numbers, submitted
from wesm.marketdata.models import PriceSeries


@pytest.fixture
def mesh(grid):
    """A second path from A to B, through C, that carries a third of any transfer. AB binds at 90 MW in all."""
    grid.load(nodes="node,region\nC,LUZON", lines=LINES + "AB,A,B,0,0.1,60\nAC,A,C,0,0.1,\nCB,C,B,0,0.1,")
    return grid


def test_congestion_in_a_mesh_brings_the_unconstrained_solution_and_substitution(mesh):
    mesh("dispatch", AT_TEN)
    assert submitted(PriceSeries, "unconstrained_price", "constrained_on") == [(10**7, 0), (10**7, 600_000), (10**7, 0)]
    mesh("settle", AT_TEN, "--estimate-meters")
    assert numbers(mesh, "final-prices", AT_TEN, "price", "flag") == {"PSM": 1000}


@pytest.mark.parametrize(
    "mark",
    [
        "line,from_node,to_node,r,x,limit_mw,local\nAB,A,B,0,0.1,60,yes",
        "first_interval,last_interval,line,error\n2026-06-25 10:00,2026-06-25 10:00,AB,A wrong rating",
        "first_out,last_out,line\n2026-06-25 10:00,2026-06-25 10:00,AC",
        LINES + "AC,A,B,0,0.1,",
    ],
    ids=["local", "erroneous", "radial", "parallel circuits"],
)
def test_other_binding_limits_are_no_congestion(mesh, mark):
    mesh.load(mark=mark)
    mesh("dispatch", AT_TEN)
    assert numbers(mesh, "nodal-prices", AT_TEN, "price", "node")["B"] == 4000
    assert submitted(PriceSeries, "unconstrained_price") == [(None,)] * 3


@pytest.fixture
def twins(grid):
    """Two circuits of 40 MW, and a way round that takes the last third."""
    grid.load(
        more="node,region\nC,LUZON",
        lines=LINES + "AB,A,B,0,0.2,40\nAB2,A,B,0,0.2,40\nAC,A,C,0,0.1,\nCB,C,B,0,0.1,",
    )
    return grid


def final_price(wesm):
    wesm("settle", AT_TEN, "--estimate-meters")
    return next(
        (float(row["price"]), row["flag"]) for row in wesm.rows("final-prices", AT_TEN) if row["resource"] == "L"
    )


@pytest.mark.parametrize(
    ("erroneous", "expected"), [(["AB"], (1000, "PSM")), (["AB2"], (1000, "PSM")), (["AB", "AB2"], (4000, "OK"))]
)
def test_a_circuit_binds_whichever_twin_is_marked_erroneous(twins, erroneous, expected):
    marks = (f"{code},2026-06-25 10:00,2026-06-25 10:00,rating" for code in erroneous)
    twins.load(marks="\n".join(["line,first_interval,last_interval,error", *marks]))
    twins("dispatch", AT_TEN)
    assert final_price(twins) == expected


def test_a_branch_group_that_binds_alone_is_no_congestion(twins):
    twins.load(groups="branch_group,limit_mw\nCUT,30", members="branch_group,line\nCUT,AB")
    twins("dispatch", AT_TEN)
    assert final_price(twins) == (4000, "OK")


def test_hour_ahead_prices_that_stand_in_are_substituted(twins):
    twins("dispatch", AT_TEN, "--projection", "hour-ahead")
    assert final_price(twins) == (1000, "PSM")
    twins.load(gone=OFFERS + "2026-06-25 10:00,CHEAP,energy,0,0\n2026-06-25 10:00,DEAR,energy,0,0")
    assert "stands in" in twins("dispatch", AT_TEN)
    assert final_price(twins) == (1000, "PSM")
