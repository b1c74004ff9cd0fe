"""A member reads the days that were its own. Q's resources are DEAR and L, and Q moves from OLD to NEW on 1 July."""

from datetime import UTC, date, datetime
from unittest import mock

import pytest

from office.access import Access
from office.workflows.housekeeping import Housekeeper
from tests.dispatch.two_nodes import OFFERS
from wesm.core.errors import WesmError
from wesm.registry.models import Participant

BEFORE, AFTER = "2026-06-30", "2026-07-01"
PAGES = {"offers/": "DEAR", "meter/": "DEAR", "bcqs/": "CHEAP", "results/": "DEAR"}
ROUTES = ("offers?day=", "tables/meter?span=", "tables/bcqs?span=", "tables/schedules?span=")


def bcqs(*days, mwh=5):
    return "interval_end,seller,buyer,mwh\n" + "".join(f"{day} 10:00,CHEAP,L,{mwh}\n" for day in days)


def move(wesm, day=AFTER):
    wesm.load(move=f"participant,name,billed_through,valid_from\nQ,Quarry,NEW,{day}")


@pytest.fixture
def members(two_nodes, caller):
    two_nodes.load(p="participant,name,billed_through\nOLD,Old,\nNEW,New,\nQ,Quarry,OLD")
    callers = {code: caller("Member", code) for code in ("P", "Q", "OLD", "NEW")}
    for each in callers.values():
        each.client.force_login(each.user)
    return callers


def declare(members, *days):
    seller = members["P"]
    [number] = seller.finish(f"{seller.upload(bcq=bcqs(*days))['url']}/confirm")["outcome"]["declarations"]
    return f"declarations/{number}"


@pytest.mark.parametrize("change", ["direct member", "transfer"])
def test_every_page_and_route_follows_the_day(members, wesm, clerk, change):
    meter = "".join(f"{day} 10:00,DEAR,4\n" for day in (BEFORE, AFTER))
    wesm.load(meter=f"interval_end,resource,mwh\n{meter}", bcqs=bcqs(BEFORE, AFTER))
    if change == "transfer":
        for code in ("DEAR", "L"):
            clerk.post(f"resources/{code}/transfer", participant="NEW", first_day=AFTER, why="Sold")
        wesm.load(o=OFFERS + f"{AFTER} 10:00,DEAR,energy,300,4100")
    else:
        move(wesm)
    for day in (BEFORE, AFTER):
        wesm("dispatch", f"{day}T10:00")
    for code, own_day in (("OLD", BEFORE), ("NEW", AFTER)):
        member = members[code]
        for day in (BEFORE, AFTER):
            for route in ROUTES:
                span = day if route.startswith("offers") else f"{day}T10:00"
                assert bool(member.get(route + span)["results"]) == (day == own_day), (code, day, route)
            for page, resource in PAGES.items():
                text = member.client.get(f"/office/{page}", {"day": day, "span": day}).text
                assert (resource in text) == (day == own_day), (code, day, page)
        for table in ("meter", "bcqs"):
            rows = member.client.get(f"/office/{table}/2026-07.csv").getvalue().decode().splitlines()[1:]
            assert [row[:10] for row in rows] == [own_day]


def test_a_decided_declaration_stays_with_the_direct_member_of_its_days(members, wesm):
    old, new, path = members["OLD"], members["NEW"], declare(members, BEFORE)
    old.post(f"{path}/confirm")
    move(wesm)
    assert old.get(path)["status"] == "confirmed"
    assert new.get("declarations")["results"] == []
    for each in (f"/api/v1/{path}", f"/api/v1/{path}/file", f"/office/{path}/", f"/office/{path}.csv"):
        assert (old.client.get(each).status_code, new.client.get(each).status_code) == (200, 404)


def test_a_late_declaration_is_decided_by_whoever_would_be_billed(members, wesm):
    move(wesm)
    old, new, path = members["OLD"], members["NEW"], declare(members, BEFORE)
    assert "Confirm or reject" in new.client.get("/admin/").text
    old.post(f"{path}/confirm", 403)
    new.post(f"{path}/confirm")
    assert [each.get(path)["status"] for each in (old, new)] == ["confirmed"] * 2
    assert new.get(f"tables/bcqs?span={BEFORE}")["results"] == []


def test_a_declaration_across_the_change_is_cut_to_the_readers_days(members, wesm):
    path = declare(members, BEFORE, AFTER)
    members["OLD"].post(f"{path}/confirm")
    move(wesm)
    new = members["NEW"]
    assert [each["summary"][0]["mwh"] for each in (new.get(path), *new.get("declarations")["results"])] == [
        "5.000000000"
    ] * 2
    for each in (f"/api/v1/{path}/file", f"/office/{path}.csv"):
        assert BEFORE not in (text := new.client.get(each).getvalue().decode())
        assert AFTER in text
    assert members["Q"].get(path)["summary"][0]["mwh"] == "10.000000000"


def test_nobody_uploads_for_another_direct_members_days(members, wesm):
    move(wesm)
    for code, day, status in (("OLD", BEFORE, "failed"), ("NEW", BEFORE, "failed"), ("NEW", AFTER, "ready")):
        assert members[code].upload(o=OFFERS + f"{day} 10:00,DEAR,energy,5,900")["status"] == status


def test_a_waiting_change_takes_effect_at_midnight(members, wesm):
    move(wesm, "2150-01-01")

    def at(minute):  # midnight in Manila is 16:00 UTC
        with mock.patch("django.utils.timezone.now", return_value=(now := datetime(2149, 12, 31, *minute, tzinfo=UTC))):
            Housekeeper().run_once(now)
            uploads = "Q" in Access(members["OLD"].user).submits_for(date(2149, 12, 31))
        return Participant.objects.get(code="Q").billed_through.code, uploads

    assert [at((15, 59)), at((16, 0))] == [("OLD", True), ("NEW", False)]


def test_a_member_reads_its_own_reserve_lines(month, caller):
    awards = "".join(f"2026-03-10 10:00,{code},contingency,12,100\n" for code in ("N1", "S1"))
    month.load(
        buyer="parameter,value,valid_from\nreserve_buyer,CITY,2026-01-01",
        awards=f"interval_end,resource,product,awarded_mw,clearing_price\n{awards}",
    )
    month("settle", "2026-03")
    north, path = caller("Member", "NORTH"), "tables/reserve-lines?span=2026-03"
    north.get(path, 404)  # until it is issued
    month("issue", "2026-03", "--stage", "preliminary")
    assert [(row["resource"], float(row["amount"])) for row in north.get(path)["results"]] == [("N1", 100)]


@pytest.mark.parametrize("valid_from", ["", "2026-03-01"])
def test_a_period_stays_with_whoever_its_final_statement_billed(month, caller, valid_from):
    month.load(joins="participant,name,billed_through\nNORTH,North,SOUTH")
    month("issue", "2026-03", "--stage", "final")
    month.load(moves=f"participant,name,billed_through,valid_from\nNORTH,North,CITY,{valid_from}")
    old, new = (Access(caller("Member", code).user) for code in ("SOUTH", "CITY"))
    for day, readers in ((date(2026, 3, 10), (True, False)), (date(2026, 3, 26), (False, True))):
        assert ("N1" in old.resources_on(day), "N1" in new.resources_on(day)) == readers


def test_a_transfer_names_what_staff_loaded_for_the_new_owners_days(members, wesm, clerk):
    wesm.load(o=OFFERS + f"{AFTER} 10:00,DEAR,energy,300,4100")
    body = {"participant": "NEW", "first_day": AFTER, "why": "Sold"}
    said = clerk.client.post("/api/v1/resources/DEAR/transfer", body, format="json").headers["Wesm-Warning"]
    assert f"that staff loaded for DEAR from {AFTER} on stay, and count as NEW's (submission" in said


def test_a_fault_in_the_old_half_of_a_transfer_is_named(members, wesm):
    halves = f"DEAR,Q,generator,LUZON,,{BEFORE}\nDEAR,NEW,generator,LUZON,{AFTER},\n"
    with pytest.raises(WesmError, match="line 2"):  # its node is in another region
        wesm.load(sold=f"resource,participant,kind,region,valid_from,valid_to\n{halves}")


def test_a_participants_history_can_include_a_waiting_change(members, wesm, clerk):
    move(wesm, "2150-01-01")
    assert [each["what"] for each in clerk.get("participants/Q/history?related=true")][-1].endswith("2150-01-01 added")


def test_the_day_that_stands_for_no_end_is_refused(members):
    assert "outside the years" in members["Q"].client.get("/office/bcqs/?day=9999-12-31").text
