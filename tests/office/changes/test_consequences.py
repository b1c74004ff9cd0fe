"""A change says what it does, before it is saved."""

import pytest
from django.contrib.auth.models import Group, User

from office.models import Task
from tests.conftest import user_in
from tests.office.changes.doors import FormValues, admin_url, post_past_warnings, text_of
from wesm.core.errors import WesmError
from wesm.registry.models import Intervention, Participant, Registration, Resource

RESOURCES = "resource,participant,kind,region,valid_from,valid_to\n"
INTERVENTIONS = "region,first_interval,last_interval,reason\n"


def dry_run(wesm, text):
    return wesm("load", *wesm.write(file=text), "--dry-run")


def test_ending_a_registration_names_what_it_strands(on_paper_settled):
    on_paper_settled.load(c="seller,buyer,title\nN1,C1,Supply")
    said = dry_run(on_paper_settled, RESOURCES + "N1,NORTH,generator,LUZON,,2026-06-24")
    assert (
        "Warning: N1 is not registered from 2026-06-25 on, but has meter values on 2026-06-25; BCQs on 2026-06-25; "
        "contracts (N1 to C1); settlement runs on 2026-06-25. The next run"
    ) in said
    assert "on 2026-06-25" not in dry_run(on_paper_settled, RESOURCES + "N1,NORTH,generator,LUZON,,2026-06-25")


@pytest.mark.parametrize("end", ["2999-12-31", "9999-12-31"])
def test_a_last_day_that_means_no_end_strands_nothing(on_paper, end):
    on_paper.load(c="seller,buyer,title,valid_from\nN1,C1,Supply,2026-01-01")
    assert "Warning" not in on_paper.load(r=RESOURCES + f"N1,NORTH,generator,LUZON,,{end}")
    rows = f"N1,NORTH,generator,LUZON,,1990-06-30\nN1,SOUTH,generator,LUZON,2026-07-01,{end}"
    assert "N1 has no owner from 1990-07-01 to 2026-06-30" in on_paper.load(r=RESOURCES + rows)


def test_a_file_that_transfers_strands_nothing(on_paper_settled):
    rows = "N1,NORTH,generator,LUZON,,2026-06-24\nN1,SOUTH,generator,LUZON,2026-06-25,"
    said = dry_run(on_paper_settled, RESOURCES + rows)
    assert ("N1 passes from NORTH to SOUTH on 2026-06-25" in said, "not registered" in said) == (True, False)


def test_offers_and_a_hole_are_named(two_nodes):
    two_nodes.load(o="interval_end,resource,product,mw,price\n2026-07-02 10:00,CHEAP,energy,5,900")
    rows = "CHEAP,P,generator,LUZON,,2026-06-30\nCHEAP,P,generator,LUZON,2026-07-10,"
    said = dry_run(two_nodes, RESOURCES + rows)
    assert "CHEAP has no owner from 2026-07-01 to 2026-07-09" in said
    assert "but has offers on 2026-07-02" in said


def test_a_form_shows_its_warnings_before_it_saves(on_paper, admin_client):
    n1 = Registration.objects.get(resource__code="N1")
    address = admin_url(n1, "change", n1.pk)
    form = FormValues(admin_client.get(address).text).values | {"valid_to": "2026-06-24"}
    page = admin_client.post(address, form).text
    assert "N1 is not registered from 2026-06-25 on" in page
    again = FormValues(page).values
    assert "from 2026-06-24 on" in admin_client.post(address, again | {"valid_to": "2026-06-23"}).text
    assert Registration.objects.get(pk=n1.pk).valid_to is None
    assert admin_client.post(address, again).status_code == 302
    assert str(Registration.objects.get(pk=n1.pk).valid_to) == "2026-06-24"


@pytest.mark.parametrize(
    ("doubtful", "sound", "warning"),
    [
        (
            "seller,buyer,title,valid_from\nNEW,C1,Supply,2026-06-01",
            "2026-07-01",
            "NEW is not registered from 2026-06-01 to 2026-06-30",
        ),
        ("parameter,valid_from,value\nreserve_buyer,2026-01-01,NOBODY", "CITY", "No participant has the code NOBODY"),
        ("name,observed,holiday\nMistake,no,2026-06-11", "2026-06-12", "2026-06-11 is not a built-in holiday"),
    ],
)
def test_what_names_nothing_is_warned_of(registered, doubtful, sound, warning):
    registered.load(r=RESOURCES + "NEW,NORTH,generator,LUZON,2026-07-01,")
    assert warning in dry_run(registered, doubtful)
    assert "Warning" not in dry_run(registered, f"{doubtful.rpartition(',')[0]},{sound}")


@pytest.mark.parametrize(
    ("role", "acts", "warning"),
    [("Member", False, "acts for no participant"), ("Auditor", True, "lacks the Member role"), ("Member", True, "")],
)
def test_a_members_user_needs_the_role_and_the_participant(registered, admin_client, role, acts, warning):
    user = User.objects.create_user("ana")
    address = admin_url(user, "change", user.pk)
    form = FormValues(admin_client.get(address).text).values | {"groups": Group.objects.get(name=role).pk}
    form["membership-0-participant"] = Participant.objects.get(code="NORTH").pk if acts else ""
    response = admin_client.post(address, form)
    assert (response.status_code, warning in response.text) == (200 if warning else 302, True)


def test_a_user_with_work_on_record_is_deactivated_and_not_deleted(db, admin_client):
    user = user_in("Settlement analyst")
    Task.objects.create(kind=Task.Kind.UPLOAD, title="Upload", user=user, started_at=user.date_joined, details={})
    assert "Deactivate" in admin_client.get(admin_url(user, "delete", user.pk)).text


def test_overlapping_interventions_are_warned_of_and_their_export_loads_back(registered, admin_client):
    registered.load(i=INTERVENTIONS + "LUZON,2026-06-25 10:00,2026-06-25 11:00,First")
    assert "Warning" not in dry_run(registered, INTERVENTIONS + "VISAYAS,2026-06-25 10:30,2026-06-25 12:00,Other")
    assert "overlaps another" in dry_run(registered, INTERVENTIONS + "LUZON,2026-06-25 10:30,2026-06-25 12:00,Second")
    address = admin_url(Intervention, "add")
    form = {"region": "LUZON", "kind": "suspension", "reason": "Second", "_shown": ""}
    form |= {"first_interval_0": "2026-06-25", "first_interval_1": "10:00"}
    post_past_warnings(admin_client, address, form | {"last_interval_0": "2026-06-25", "last_interval_1": "12:00"})
    export = admin_client.get("/office/export/registry.intervention.csv").getvalue().decode("utf-8-sig")
    assert "Nothing changed" in registered.load(i=export)
    registered.load(i=export.replace("First", "Corrected"))
    assert dict(Intervention.objects.values_list("kind", "reason")) == {
        "intervention": "Corrected",
        "suspension": "Second",
    }


def test_the_export_of_resources_has_names_and_the_unregistered(registered, admin_client):
    Resource.objects.filter(code="N1").update(name="=North One")
    Resource.objects.bulk_create([Resource(code="LATER", name="Next year's plant"), Resource(code="BARE")])
    export = admin_client.get("/office/export/registry.resource.csv").getvalue().decode("utf-8-sig")
    assert "Nothing changed" in registered.load(r=export)
    registered.load(r=export.replace("North One", "Norte").replace("LATER", "NEW"))
    names = dict(Resource.objects.exclude(name="").values_list("code", "name"))
    assert names == {"N1": "=Norte", "LATER": "Next year's plant", "NEW": "Next year's plant"}
    for text in (RESOURCES + "X,,,,,", export.replace("NORTH", "")):
        with pytest.raises(WesmError, match="participant is empty"):
            registered.load(r=text)


def test_a_mistyped_start_gets_advice_on_the_start(registered):
    with pytest.raises(WesmError, match="same valid_from, so check that date"):
        registered.load(r=RESOURCES + "N1,NORTH,generator,LUZON,2026-01-01,")


def test_a_resources_status_follows_today(registered, admin_client):
    rows = "NEXT,NORTH,generator,LUZON,2150-01-01,\nGONE,NORTH,generator,LUZON,,2020-01-31\n"
    registered.load(
        r=RESOURCES + rows + "PAUSE,NORTH,generator,LUZON,,2150-01-31\nPAUSE,NORTH,generator,LUZON,2151-01-01,"
    )
    for code, status in (
        ("NEXT", "Starts on 2150-01-01"),
        ("GONE", "Ended on 2020-01-31"),
        ("PAUSE", "until 2150-01-31"),
    ):
        assert status in admin_client.get(admin_url(Resource, "changelist"), {"q": code}).text


def test_a_participants_history_has_its_changes_of_direct_member(registered, admin_client):
    registered.load(m="participant,name,billed_through,valid_from\nMILL,Mill,SOUTH,2026-01-01")
    registered.load(m="participant,name,billed_through,valid_from\nMILL,Mill,NORTH,2150-01-01")
    mill = Participant.objects.get(code="MILL")
    page = text_of(admin_client.get(admin_url(mill, "history", mill.pk))).lower()
    assert "change of direct member from 2026-01-01 changed" in page
    assert "change of direct member from 2150-01-01 added" in page


@pytest.mark.parametrize(
    ("model", "search", "found"),
    [
        ("registry/intervention", "2026-06-05", 1),
        ("registry/intervention", "2026-06-06", 0),
        ("dispatch/outage", "2026-06", 1),
        ("registry/registration", "NEW 2026-06-30", 0),
        ("registry/registration", "NEW 2026-07-01", 1),
        ("registry/parameter", "vat_rate 2026-02-28", 1),
        ("registry/parameter", "vat_rate 2026-03-01", 1),
        ("registry/parameter", "vat_rate 2026-02-28..2026-03-01", 2),
        ("registry/fuelrate", "2026-06", 1),
        ("billing/holiday", "2001-01-02", 0),
    ],
)
def test_lists_are_searched_by_day(one_of_each_record, admin_client, model, search, found):
    assert admin_client.get(f"/admin/{model}/", {"q": search}).context["cl"].result_count == found


def test_the_notices_of_a_day_are_in_force(one_of_each_record, admin_client):
    for day, is_listed in (("2026-06-05", True), ("2026-06-06", False)):
        page = admin_client.get("/office/in-force/", {"day": day}).text
        assert [f"/{kind}/" in page.partition("Notice<")[2] for kind in ("intervention", "outage")] == [is_listed] * 2
