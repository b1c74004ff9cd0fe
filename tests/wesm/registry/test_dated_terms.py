import re
from datetime import date

import pghistory
import pytest
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db import transaction

from tests.changes import transfer_resource
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Refused
from wesm.core.errors import WesmError
from wesm.database.audit_trail import history_of
from wesm.importing.reading.layouts import date_like_headings
from wesm.registry.direct_member_changes import apply_direct_member_changes
from wesm.registry.models import Contract, DirectMemberChange, Parameter, Participant, Resource, VatStatus

pytestmark = pytest.mark.usefixtures("registered")

DATED = "participant,name,billed_through,vat,valid_from\n"
CONTRACTS = "seller,buyer,title,valid_from,valid_to\n"
S1_ENDS = "resource,participant,kind,region,valid_to\nS1,SOUTH,generator,LUZON,2026-06-30\n"
SOUTH_ENDS = "participant,name,valid_to\nSOUTH,South,2026-06-30\n"


def member(code):
    return Participant.objects.get(code=code)


def enter(code, direct, day, who="clerk"):
    change = DirectMemberChange(
        participant=member(code), billed_through=direct and member(direct), valid_from=day, reason="Asked"
    )
    change.full_clean()
    with pghistory.context(who=who):
        change.save()
    return change


def test_valid_from_dates_a_change_of_terms_and_nothing_else(wesm):
    rows = f"{DATED}MILL,Mill Works,NORTH,zero-rated,2199-01-01\nNORTH,North,,standard,2199-01-01\n"
    wesm.load(dated=rows)
    wesm.load(again=rows)
    mill = member("MILL")
    assert (mill.name, mill.vat, mill.billed_through.code) == ("Mill Works", "standard", "CITY")
    assert list(map(str, VatStatus.objects.all())) == ["MILL zero-rated from 2199-01-01"]
    assert list(map(str, DirectMemberChange.objects.all())) == ["MILL through NORTH from 2199-01-01"]


def test_a_file_may_move_a_direct_member_and_its_indirect_one_on_one_day(wesm):
    rows = f"{DATED}CITY,City,NORTH,,2026-01-01\nMILL,Mill,NORTH,,2026-01-01\n"
    wesm.load(dated=rows)
    wesm.load(again=rows)
    assert [member(code).billed_through.code for code in ("CITY", "MILL")] == ["NORTH", "NORTH"]
    assert DirectMemberChange.objects.count() == 2


def test_a_new_participant_starts_with_its_first_row(wesm):
    wesm.load(dated=f"{DATED}NEW,New,,standard,2026-07-01\nNEW,New,,zero-rated,2026-01-01\n")
    assert (member("NEW").vat, str(VatStatus.objects.get())) == ("zero-rated", "NEW standard from 2026-07-01")


def test_an_undated_change_under_a_dated_status_is_a_warning(wesm):
    wesm.load(statuses="participant,vat,valid_from\nNORTH,standard,2026-01-01\n")
    assert "before the first dated VAT status" in wesm.load(undated="participant,name,vat\nNORTH,North,zero-rated\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{DATED}CITY,City,NORTH,,2199-01-01", "CITY must stay direct while MILL"),
        (f"{DATED}MILL,Mill,NOBODY,,2199-01-01", '"NOBODY" is not registered'),
        (f"{DATED}MILL,One,CITY,,2198-01-01\nMILL,Two,CITY,,2199-01-01", "also given, with other values, on line 2"),
        ("participant,vat,valid_from\nNORTH,standard,", "valid_from is empty"),
        (SOUTH_ENDS, "SOUTH owns S1 after 2026-06-30. Transfer or end"),
        (f"{CONTRACTS}S1,M1,A,2026-01-01,\nS1,M1,B,2027-01-01,", "overlaps"),
    ],
    ids=range(6),
)
def test_bad_terms_are_refused(wesm, content, cause):
    with pytest.raises(Refused, match=cause):
        wesm.load(bad=content)


def test_changes_of_direct_member_apply_by_date_and_not_by_entry():
    for direct, day in (("NORTH", date(2026, 12, 1)), ("SOUTH", date(2026, 6, 1))):
        enter("MILL", direct, day)
        apply_direct_member_changes(date(2026, 12, 2))
    assert member("MILL").billed_through.code == "NORTH"
    assert not DirectMemberChange.objects.filter(applied=False)


def test_a_conflict_with_a_waiting_change_is_refused_on_entry(wesm):
    enter("NORTH", "SOUTH", date(2199, 6, 1))
    with pytest.raises(ValidationError, match="On 2199-07-01: NORTH is not a direct member"):
        enter("MILL", "NORTH", date(2199, 7, 1))
    with pytest.raises(ValidationError, match="NORTH could then not be billed through SOUTH"):
        enter("MILL", "NORTH", date(2199, 5, 1))
    with pytest.raises(ValidationError, match="from this day already"):
        enter("NORTH", "CITY", date(2199, 6, 1))
    with pytest.raises(Refused, match="NORTH could then not be billed through SOUTH"):
        wesm.load(undated="participant,name,billed_through\nSOUTH,South,CITY\n")


def test_a_change_that_another_needs_cannot_be_deleted():
    first = enter("MILL", None, date(2199, 1, 1))
    enter("CITY", "NORTH", date(2199, 2, 1))
    with pytest.raises(WesmError, match="CITY could then not be billed through NORTH"), transaction.atomic():
        make_edit(Edit.deleting(first), Author("clerk"))


def test_a_stored_conflict_holds_up_nothing_and_shows(admin_client):
    DirectMemberChange.objects.create(
        participant=member("CITY"), billed_through=member("NORTH"), valid_from="2026-01-01"
    )
    enter("SOUTH", "NORTH", date(2026, 2, 1))
    apply_direct_member_changes(date(2026, 3, 1))
    assert (member("CITY").billed_through, member("SOUTH").billed_through.code) == (None, "NORTH")
    assert "Cannot take effect. CITY must stay direct" in admin_client.get("/admin/registry/directmemberchange/").text


def test_the_history_names_who_entered_each_change():
    enter("MILL", "NORTH", date(2026, 1, 1), who="ana")
    enter("SOUTH", "NORTH", date(2026, 1, 1), who="ben")
    with pghistory.context(who="issuer"):
        apply_direct_member_changes(date(2026, 1, 1))
        Participant.objects.filter(code="CITY").update(name="Renamed")
    last = [history_of(member(code))[-1] for code in ("MILL", "SOUTH", "CITY")]
    assert [(each.who, each.why) for each in last] == [("ana", "Asked"), ("ben", "Asked"), ("issuer", "")]


def test_a_company_that_has_ended_looks_so_and_takes_nothing_on(wesm, admin_client):
    wesm.load(resources=S1_ENDS)
    wesm.load(participants=SOUTH_ENDS)
    for page in ("participant", "resource"):
        assert re.search("(Ended on|Registered until) 2026-06-30", admin_client.get(f"/admin/registry/{page}/").text)
    with pytest.raises(WesmError, match="SOUTH is registered only until 2026-06-30"):
        transfer_resource(Resource.objects.get(code="N1"), member("SOUTH"), date(2026, 7, 1), Author("clerk", "Sold"))
    with pytest.raises(ValidationError, match="SOUTH is registered only until 2026-06-30"):
        enter("MILL", "SOUTH", date(2026, 7, 1))


def test_a_direct_member_ends_only_once_its_members_have_somewhere_to_go(wesm):
    wesm.load(p="participant,name,billed_through\nAGENT,Agent,\nMILL,Mill,AGENT\n")
    ends = "participant,name,valid_to\nAGENT,Agent,2198-12-31\n"
    with pytest.raises(Refused, match="AGENT bills for MILL after 2198-12-31"):
        wesm.load(ends=ends)
    enter("MILL", "CITY", date(2199, 1, 1))
    wesm.load(ends=ends)


def test_a_transfer_needs_a_real_year_and_shows_in_the_resources_history(admin_client):
    n1 = Resource.objects.get(code="N1")
    with pytest.raises(WesmError, match="Write the year in full"):
        transfer_resource(n1, member("SOUTH"), date(26, 7, 1), Author("clerk", "Sold"))
    transfer_resource(n1, member("SOUTH"), date(2026, 7, 1), Author("clerk", "Sold by deed"))
    page = admin_client.get(f"/admin/registry/resource/{n1.pk}/history/").text
    assert all(words in page for words in ("Sold by deed", "Registration added", "Participant: SOUTH"))


def test_a_contract_is_dated_renewed_and_redrawn(wesm):
    def days():
        return [each.days_in_words() for each in Contract.objects.all()]

    def declare(day):
        return wesm.load(bcq=f"interval_end,seller,buyer,mwh\n{day} 10:00,N1,C1,1\n")

    declare("2026-06-01")
    wesm.load(dated=f"{CONTRACTS}N1,C1,First,2026-01-01,2026-06-30\n")
    wesm.load(renewed=f"{CONTRACTS}N1,C1,Second,2026-08-01,\n")
    assert days() == ["from 2026-01-01 to 2026-06-30", "from 2026-08-01 with no end"]
    declare("2026-06-30")
    declare("2026-08-01")
    with pytest.raises(Refused, match=r"to 2026-06-30 and from 2026-08-01 with no end\. Extend or renew"):
        declare("2026-07-15")
    wesm.load(redrawn=f"{CONTRACTS}N1,C1,First,2026-01-01,2026-08-31\nN1,C1,Second,2026-09-01,\n")
    wesm.load(titled="seller,buyer,title\nN1,C1,Latest\n")
    assert days() == ["from 2026-01-01 to 2026-08-31", "from 2026-09-01 with no end"]
    assert [each.title for each in Contract.objects.all()] == ["First", "Latest"]
    with pytest.raises(ValidationError, match="overlap another contract"):
        Contract(seller=Resource.objects.get(code="N1"), buyer=Resource.objects.get(code="C1")).full_clean()


def test_a_parameter_always_keeps_a_value(admin_client):
    only = Parameter.objects.get(name="vat_rate")
    for rows in ([only], Parameter.objects.filter(name="mitigation_cap").reverse()):
        with pytest.raises(WesmError, match="needs a value on every day"), transaction.atomic():
            [make_edit(Edit.deleting(each), Author("clerk")) for each in rows]
    assert "needs a value on" in admin_client.post(f"/admin/registry/parameter/{only.pk}/delete/", {"post": "yes"}).text
    together = {"action": "delete_selected", "_selected_action": [only.pk], "post": "yes"}
    assert "needs a value on" in admin_client.post("/admin/registry/parameter/", together).text
    only.valid_from = date(2027, 1, 1)
    with pytest.raises(ValidationError, match="would leave days with no value"):
        only.full_clean()
    Parameter.objects.get(name="mitigation_cap", valid_from__isnull=False).delete()


@pytest.mark.parametrize("page", ["registration", "node", "intervention", "vatstatus"])
def test_a_form_preselects_no_kind_or_region(admin_client, page):
    form = admin_client.get(f"/admin/registry/{page}/add/").context["adminform"].form
    fields = [form[name] for name in ("kind", "region", "vat") if name in form.fields]
    assert {(each.field.choices[0][0], each.value()) for each in fields} == {("", None)}


def test_every_list_can_be_searched(admin_client):
    for model, listing in admin.site._registry.items():
        if model._meta.app_label == "registry":
            assert listing.search_fields
            assert admin_client.get(f"/admin/registry/{model._meta.model_name}/?q=n").status_code == 200


def test_the_list_of_participants_goes_by_todays_status(wesm, admin_client):
    wesm.load(statuses="participant,vat,valid_from\nNORTH,zero-rated,2020-01-01\nCITY,zero-rated,2199-01-01\n")
    listed = admin_client.get("/admin/registry/participant/?vat_today=zero-rated").context["cl"].result_list
    assert [each.code for each in listed] == ["NORTH"]


def test_headings_that_look_like_dates():
    dates = ["valid_to", "Effective Date", "StartDate", "VALIDFROM", "As of", "until"]
    assert date_like_headings([*dates, "updated_by", "remarks", "from_bus", "holiday_pay"]) == dates
