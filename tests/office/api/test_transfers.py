"""Transfers. CHEAP, whose standing offer is dispatched at 100 MW, passes from P to Q on 1 July."""

import pytest

from dispatch.models.runs import DispatchRun
from tests.dispatch.two_nodes import OFFERS
from tests.office.changes.doors import post_past_warnings, text_of
from wesm.core.errors import WesmError
from wesm.registry.models import Participant, Registration, Resource

FROM = OFFERS.replace("\n", ",valid_from\n")
BEFORE, AFTER = "2026-06-30", "2026-07-01"
pytestmark = pytest.mark.usefixtures("two_nodes")


@pytest.fixture
def sell(clerk):
    def transfer(code="CHEAP", to="Q", day=AFTER):
        clerk.post(f"resources/{code}/transfer", participant=to, first_day=day, why="Sold")
        return clerk.response["Wesm-Warning"]

    return transfer


def dispatched(wesm, day):
    wesm("dispatch", f"{day}T10:00")
    return float(wesm.column("schedules", f"{day}T10:00", "mw", "resource")["CHEAP"])


def send(member, text):
    task = member.finish(f"{member.upload(o=text)['url']}/confirm")
    assert task["status"] == "done"
    return task["outcome"]["files"][0]


def owners(code="CHEAP"):
    rows = Registration.objects.filter(resource__code=code)
    return [f"{each.participant} {each.days}" for each in rows]


def test_a_standing_offer_ends_with_the_ownership(wesm, sell, caller):
    assert "P's offers, forecasts and waiting declarations for it end then, and Q has no offer for it yet" in sell()
    assert (dispatched(wesm, BEFORE), dispatched(wesm, AFTER)) == (100, 0)
    assert "CHEAP" not in caller("Member", "Q").column(f"offers?day={AFTER}", "resource")


def test_one_sent_after_the_transfer_was_recorded_ends_too(wesm, sell, caller):
    sell()
    send(caller("Member", "P"), FROM + ",CHEAP,energy,30,900,2026-06-29")
    assert (dispatched(wesm, BEFORE), dispatched(wesm, AFTER)) == (30, 0)


@pytest.mark.parametrize("offer", [f"{AFTER} 10:00,CHEAP,energy,30,900,", f",CHEAP,energy,30,900,{AFTER}"])
def test_what_the_old_owner_sent_for_later_days_lapses_and_the_same_offer_is_new(wesm, sell, caller, offer):
    send(caller("Member", "P"), FROM + offer)
    sell()
    new_owner = caller("Member", "Q")
    assert "CHEAP" not in new_owner.column(f"offers?day={AFTER}", "resource")
    file = send(new_owner, FROM + offer)
    assert (file["new"], file["unchanged"], dispatched(wesm, AFTER)) == (1, 0, 30)


def test_the_old_owners_later_start_does_not_end_the_new_owners_offer(wesm, sell, caller):
    send(caller("Member", "P"), FROM + ",CHEAP,energy,30,900,2026-07-05")
    sell()
    assert send(caller("Member", "Q"), FROM + f",CHEAP,energy,40,900,{AFTER}")["warnings"] == []
    assert [dispatched(wesm, day) for day in ("2026-07-05", "2026-07-09")] == [40, 40]


def test_staff_load_a_standing_offer_for_the_owners_so_far(wesm, sell):
    sell()
    sell(to="P", day="2150-01-01")
    wesm.load(p="participant,name\nR,Later")
    sell(to="R", day="2160-01-01")
    wesm.load(o=OFFERS + ",CHEAP,energy,300,1000")
    assert [dispatched(wesm, day) for day in (BEFORE, AFTER, "2160-01-01")] == [100, 100, 0]


def test_a_customers_forecast_outlives_a_transfer_and_a_units_does_not(wesm, sell, caller):
    wesm.load(r="resource,participant,kind,region,node,class\nSUN,P,generator,LUZON,A,must-dispatch")
    send(caller("Member", "P"), f"interval_end,resource,forecast_mw\n{AFTER} 10:00,SUN,10")
    sell("L", "P")
    assert dispatched(wesm, AFTER) == 90
    sell("SUN")
    with pytest.raises(WesmError, match=r"no forecast for SUN$"):
        dispatched(wesm, AFTER)


def test_a_run_keeps_the_offers_that_it_pinned(wesm, sell):
    assert dispatched(wesm, AFTER) == 100
    sell()
    assert "CHEAP" in wesm("export", "offer-stack", f"{AFTER}T10:00", "--run", DispatchRun.objects.get().pk)


def test_a_transfer_is_moved_either_way_and_undone(wesm, sell, clerk):
    sell()
    for old, new, last in ((AFTER, "2026-07-11", "2026-07-10"), ("2026-07-11", "2026-06-21", "2026-06-20")):
        clerk.post("resources/CHEAP/move-transfer", first_day=old, new_first_day=new, why="Mistyped")
        assert "not registered" not in clerk.response["Wesm-Warning"]
        assert owners() == [f"P from the start to {last}", f"Q from {new} on"]
    assert "has no transfer from" in str(clerk.post("resources/CHEAP/undo-transfer", 400, first_day=AFTER, why="No"))
    clerk.post("resources/CHEAP/undo-transfer", first_day="2026-06-21", why="The sale fell through")
    assert (owners(), dispatched(wesm, AFTER)) == (["P from the start on"], 100)


def test_undoing_keeps_later_terms_and_a_later_transfer(wesm, sell, clerk):
    wesm.load(p="participant,name\nR,Later")
    sell()
    sell(to="R", day="2026-09-01")
    clerk.patch(f"registrations/{Registration.objects.get(resource__code='CHEAP', participant__code='Q').pk}", max_mw=9)
    clerk.post("resources/CHEAP/move-transfer", 400, first_day=AFTER, new_first_day="2026-07-02", why="Mistyped")
    clerk.post("resources/CHEAP/undo-transfer", first_day=AFTER, why="Wrong plant")
    assert owners() == ["P from the start to 2026-06-30", "P from 2026-07-01 to 2026-08-31", "R from 2026-09-01 on"]


def test_the_pages_warn_first_and_lead_to_the_undo(admin_client):
    page, buyer = f"/office/transfer/{Resource.objects.get(code='CHEAP').pk}/", Participant.objects.get(code="Q")
    form = {"participant": buyer.pk, "first_day": AFTER, "why": "Sold"}
    assert "Q has no offer for it yet" in text_of(admin_client.post(page, form))
    assert len(owners()) == 1
    post_past_warnings(admin_client, page, form)
    assert f"{page}{AFTER}/undo/" in admin_client.get(page).text
    deletion = f"/admin/registry/registration/{buyer.registrations.get(resource__code='CHEAP').pk}/delete/"
    assert "CHEAP has no owner from 2026-07-01 on. To give it back to P, undo" in admin_client.get(deletion).text
    post_past_warnings(admin_client, f"{page}{AFTER}/date/", {"first_day": "2026-07-02", "why": "Mistyped"})
    post_past_warnings(admin_client, f"{page}2026-07-02/undo/", {"why": "The sale fell through"})
    assert owners() == ["P from the start on"]
    assert admin_client.get(f"{page}2026-13-45/undo/").status_code == 404
