"""Members' offers and forecasts, standing values with a start, and the gate."""

import pytest

from tests.dispatch.conftest import grid  # noqa: F401
from tests.dispatch.two_nodes import AT_TEN, OFFERS, cheap

FROM = OFFERS.replace("\n", ",valid_from\n")
pytestmark = pytest.mark.usefixtures("grid")


def test_a_standing_value_holds_from_its_start_until_the_next(wesm):
    wesm.load(o=FROM + ",CHEAP,energy,30,900,2026-06-25 10:05")
    assert "hold only until" in wesm.load(o=FROM + ",CHEAP,energy,20,900,2026-06-25")
    span = "2026-06-24T23:55..2026-06-25T00:05"
    for each in (span, "2026-06-25T10:00..2026-06-25T10:05", "2026-06-27T10:00"):
        wesm("dispatch", each)
    assert cheap(wesm, span) == [100, 100, 20]
    assert cheap(wesm, "2026-06-25T10:00..2026-06-25T10:05") == [20, 30]
    assert cheap(wesm, "2026-06-27T10:00") == [30]


def test_a_member_never_changes_a_dispatched_interval(wesm, caller):
    member = caller("Member", "P")
    early = member.upload(o=OFFERS + "2026-06-25 10:00,CHEAP,energy,5,900")
    wesm("dispatch", AT_TEN)
    for task in (member.finish(f"{early['url']}/confirm"), member.upload(o=FROM + ",CHEAP,energy,5,900,2026-06-01")):
        assert "2026-06-25 10:00 has been dispatched" in str(task["outcome"]["faults"])
    assert member.finish(f"{member.upload(o=OFFERS + ',CHEAP,energy,5,900')['url']}/confirm")["status"] == "done"
    wesm("dispatch", AT_TEN)
    assert cheap(wesm, AT_TEN) == [100]
    for day, mw in (("2026-06-25", 300), ("2150-01-01", 5)):
        assert [float(each) for each in member.column(f"offers?day={day}", "mw")] == [mw]
    member.client.force_login(member.user)
    assert "Standing, from the start" in member.client.get("/office/offers/?day=2026-06-25").text


def test_the_gate_names_its_time_and_can_be_emptied(wesm, caller, analyst):
    member, offer = caller("Member", "P"), OFFERS + "2026-06-25 10:00,CHEAP,energy,5,900"
    wesm.load(p="parameter,value,valid_from\ngate_closure_minutes,60,")
    assert "closed at 2026-06-25 08:55" in str(member.upload(o=offer)["outcome"]["faults"])
    wesm.load(p="parameter,value,valid_from\ngate_closure_minutes,,")
    assert member.upload(o=offer)["status"] == "ready"
    assert (
        analyst.post("parameters", 201, name="gate_closure_minutes", value="none", valid_from="2027-01-01")["value"]
        == ""
    )
    analyst.post("parameters", 400, name="vat_rate", value="", valid_from="2027-01-01")


def test_a_member_forecasts_its_own_units_and_is_warned_above_capacity(wesm, caller):
    wesm.load(
        r="resource,participant,kind,region,node,class,max_mw\n"
        "SUN,Q,generator,LUZON,A,must-dispatch,\nDEAR,Q,generator,VISAYAS,B,scheduled,50"
    )
    member, header = caller("Member", "Q"), "interval_end,resource,forecast_mw\n"
    unit, load = (member.upload(f=f"{header},{code},5") for code in ("SUN", "L"))
    assert (unit["failure"], unit["status"]) == ("", "ready")
    assert "L is a customer" in str(load["outcome"]["faults"])
    task = member.upload(o=OFFERS + ",DEAR,energy,30,900\n,DEAR,energy,21,950")
    assert task["outcome"]["files"][0]["warnings"] == ["offers above the unit's capacity: DEAR"]
