"""Declarations that are corrected, superseded or transferred while they wait. N1 sells C1 40 MWh at ten."""

from datetime import date
from importlib import import_module

import pytest
from django.apps import apps

from office.models import Declaration
from tests.changes import transfer_resource
from tests.conftest import run_queued_tasks
from wesm.changes.authors import Author
from wesm.core.calendar import Span
from wesm.core.units import ENERGY
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries
from wesm.registry.models import Participant, Resource


def bcqs(*mwhs):
    rows = (f"2026-06-25 10:{5 * at:02},N1,C1,{mwh}\n" for at, mwh in enumerate(mwhs))
    return "interval_end,seller,buyer,mwh\n" + "".join(rows)


def counted():
    day = Span.parse("2026-06-25")
    rows = in_force(BcqSeries, day, submissions_for(BcqSeries, day)).sort("interval")
    return [ENERGY.decimal(each) for each in rows["quantity"]]


@pytest.fixture
def declare(on_paper, caller):
    north = caller("Member", "NORTH")

    def send(*mwhs):
        [number] = north.finish(f"{north.upload(bcq=bcqs(*mwhs))['url']}/confirm")["outcome"]["declarations"]
        return f"declarations/{number}"

    return send


@pytest.fixture
def city(on_paper, caller):
    return caller("Member", "CITY")


def test_a_later_declaration_supersedes_interval_by_interval(declare, city):
    first = declare(600, 7)
    seen = city.get(first)["review"]["version"]
    city.post(f"{declare(60)}/confirm")
    city.post(f"{first}/confirm", 400, version=seen)
    city.post(f"{first}/confirm")
    assert counted() == [60, 7]


def test_the_value_in_force_supersedes_a_mistake_which_a_rejection_does_not_revive(declare, city):
    mistyped, again = declare(400), declare(40)
    assert city.post(f"{again}/reject", reason="Not ours")["reason"] == "Not ours"
    city.post(f"{mistyped}/confirm", 400)
    assert (city.get(mistyped)["status"], counted()) == ("superseded", [40])


def test_a_value_that_staff_loaded_since_is_shown_before_it_is_replaced(declare, city, wesm):
    waiting = declare(60)
    wesm.load(bcq=bcqs(55))
    assert "is now 55" in str(city.post(f"{waiting}/confirm", 400))
    assert counted() == [55]
    city.post(f"{waiting}/confirm")
    assert counted() == [60]


@pytest.mark.parametrize("code", ["N1", "C1"])
def test_nobody_confirms_for_a_new_owners_days(declare, city, code):
    """An earlier release left such a declaration waiting."""
    waiting = declare(60)
    transfer_resource(
        Resource.objects.get(code=code), Participant.objects.get(code="SOUTH"), date(2026, 6, 25), Author("clerk")
    )
    assert "changed hands" in str(city.post(f"{waiting}/confirm", 400))
    assert city.get(waiting)["review"]["contracts"][0]["replaces_mwh"] is None
    assert counted() == [40]


@pytest.mark.parametrize("code", ["N1", "C1"])
def test_a_waiting_declaration_ends_with_the_ownership(declare, city, clerk, code):
    waiting = declare(60)
    clerk.post(f"resources/{code}/transfer", participant="SOUTH", first_day="2026-06-26", why="Sold")
    assert city.get(waiting)["status"] == "waiting"
    clerk.post(f"resources/{code}/move-transfer", first_day="2026-06-26", new_first_day="2026-06-25", why="Mistyped")
    assert "The waiting declaration" in clerk.response["Wesm-Warning"]
    ended = city.get(waiting)
    assert (ended["status"], ended["decided_by"]) == ("withdrawn", "clerk")
    assert f"{code} is not " in str(city.post(f"{waiting}/confirm", 400))
    assert counted() == [40]


def test_a_corrected_code_is_followed(declare, city, clerk):
    first = declare(600, 7)
    clerk.post("resources/C1/correct-code", code="C9", why="Mistyped")
    declare(60)
    assert b"10:05,N1,C9" in city.get(f"{first}/file")
    assert city.post(f"{first}/confirm")["summary"][0]["buyer"] == "C9"
    assert counted() == [40, 7]


def test_upgrading_supersedes_what_was_left_waiting(declare, city):
    first = declare(600, 7)
    as_declared = Declaration.objects.get()
    city.post(f"{declare(60)}/confirm")
    as_declared.save()
    import_module("office.migrations.0006_superseded_declarations").supersede_waiting(apps, None)
    assert city.post(f"{first}/confirm")["summary"][0]["mwh"] == "7.000000000"
    assert counted() == [60, 7]


def test_the_buyer_is_mailed_once_and_the_seller_of_a_rejection(city, declare, mailoutbox):
    city.post(f"{declare(60)}/reject", reason="Not ours")
    run_queued_tasks()
    assert [each.to for each in mailoutbox] == [["member-city@example.org"], ["member-north@example.org"]]
    assert "Its reason: Not ours" in mailoutbox[1].body
