"""Adding, changing and deleting records in the admin's pages."""

import re
from datetime import UTC, date, datetime
from html import unescape

import pytest
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from settlement.claims.models import Claim, Evidence
from settlement.runs.models import Run
from tests.conftest import user_in
from wesm.admin.base import RecordAdmin
from wesm.database.audit_trail import history_of
from wesm.registry.models import Intervention, Island, Participant, Registration, Resource

ADD = "/admin/registry/intervention/add/"
INTERVENTION = {
    "region": "LUZON",
    "kind": "intervention",
    "first_interval_0": "2026-06-25",
    "first_interval_1": "10:00",
    "last_interval_0": "2026-06-25",
    "last_interval_1": "11:00",
}


def page_of(record, page="change"):
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{page}", args=[record.pk])


def carried(response):
    """The hidden fields of the page's form."""
    return dict(re.findall(r'<input type="hidden" name="(_version|_opening)" value="(\w*)"', response.text))


def registration_form(registration, **changed):
    names = ("kind", "region", "scheduling")
    keys = {name: getattr(registration, f"{name}_id") or "" for name in ("resource", "participant", "node", "zone")}
    return {name: getattr(registration, name) for name in names} | keys | changed


@pytest.fixture
def clerk(db):
    client = Client()
    client.force_login(user_in("Registration clerk"))
    return client


@pytest.fixture
def north(registered):
    return Participant.objects.get(code="NORTH")


def test_an_open_form_does_not_undo_anothers_edit(north, admin_client, clerk):
    opened = carried(admin_client.get(page_of(north)))
    clerk.post(page_of(north), {"name": "<b>Hilaga</b>", "vat": "standard", "why": "By deed"})
    form = {"name": "North Power", "vat": "standard", "tin": "123"}
    for _ in range(2):  # saving again does not get round it
        refused = admin_client.post(page_of(north), form | opened)
        opened = carried(refused)
        assert "nothing was saved" in refused.text
        assert re.search(r"clerk changed participant NORTH .*By deed.*North Power → &lt;b&gt;Hilaga", refused.text)
    north.refresh_from_db()
    assert (north.name, north.tin) == ("<b>Hilaga</b>", "")
    assert admin_client.post(page_of(north), form | carried(admin_client.get(page_of(north)))).status_code == 302


def test_a_double_click_on_an_edit_is_no_conflict(north, clerk):
    form = {"name": "Hilaga", "vat": "standard"} | carried(clerk.get(page_of(north)))
    assert [clerk.post(page_of(north), form).status_code for _ in range(2)] == [302, 302]
    assert len(history_of(north)) == 2


def test_an_add_form_stores_its_record_once(admin_client):
    form = INTERVENTION | carried(admin_client.get(ADD))
    admin_client.post(ADD, form)
    assert "stored once" in admin_client.post(ADD, form, follow=True).text
    assert Intervention.objects.count() == 1
    admin_client.post(ADD, form | {"region": "VISAYAS"})  # after Back
    admin_client.post(ADD, form | carried(admin_client.get(ADD)))
    assert Intervention.objects.count() == 3


def test_evidence_sent_twice_is_stored_once(registered, admin_client):
    at = datetime(2026, 6, 25, 2, tzinfo=UTC)
    resource = Resource.objects.get(code="N1")
    claim = Claim.objects.create(code="K", resource=resource, ground="must-run", first_interval=at, last_interval=at)
    for content in (b"one", b"one", b"two"):
        form = {"claim": claim.pk, "description": "Invoice", "file": SimpleUploadedFile("a.txt", content)}
        assert admin_client.post("/admin/claims/evidence/add/", form).status_code == 302
    assert sorted(bytes(each.content) for each in Evidence.objects.all()) == [b"one", b"two"]


def test_a_form_takes_2400_and_chooses_nothing_for_you(admin_client):
    admin_client.post(ADD, INTERVENTION | {"last_interval_1": "24:00"})
    assert Intervention.objects.get().last_interval == datetime(2026, 6, 25, 16, tzinfo=UTC)
    for day in ("", "9999-12-31", "soon"):
        assert admin_client.post(ADD, INTERVENTION | {"last_interval_0": day, "last_interval_1": "24:00"}).context[
            "errors"
        ]
    assert re.search(r'name="region".*?<option value="(\w*)"', admin_client.get(ADD).text, re.DOTALL)[1] == ""


def test_an_absurd_year_is_refused_unless_the_record_has_it(north, clerk):
    n1 = Registration.objects.get(resource__code="N1")
    refusal = "0026-06-01 is outside the years 1900 to 2199"
    assert refusal in clerk.post(page_of(n1), registration_form(n1, valid_from="0026-06-01")).text
    transfer = {"participant": Participant.objects.get(code="SOUTH").pk, "first_day": "0026-06-01", "why": "Sold"}
    assert refusal in clerk.post(f"/office/transfer/{n1.resource_id}/", transfer).text
    Registration.objects.filter(pk=n1.pk).update(valid_to=date.max)
    assert clerk.post(page_of(n1), registration_form(n1, valid_to="9999-12-31", max_mw="5")).status_code == 302


def test_a_transfer_is_refused_if_the_owners_have_moved(north, clerk):
    n1 = Registration.objects.get(resource__code="N1")
    url = f"/office/transfer/{n1.resource_id}/"
    form = {"participant": Participant.objects.get(code="SOUTH").pk, "first_day": "2026-06-01", "why": "Sold"}
    form |= carried(clerk.get(url))
    clerk.post(page_of(n1), registration_form(n1, participant=Participant.objects.get(code="CITY").pk))
    assert "participant NORTH → CITY" in clerk.post(url, form).text
    assert clerk.post(url, form | carried(clerk.get(url))).status_code == 302


def test_a_deletion_takes_a_reason_and_stays_in_sight(north, clerk):
    n1 = Registration.objects.get(resource__code="N1")
    assert "This field is required" in clerk.post(page_of(n1, "delete"), {"post": "yes", "why": " "}).text
    for record in (n1, n1.resource):
        assert clerk.post(page_of(record, "delete"), {"post": "yes", "why": "<i>Twice</i>"}).status_code == 302
    assert "/admin/registry/registration/deleted/" in clerk.get("/admin/registry/registration/").text
    listed = clerk.get("/admin/registry/registration/deleted/").text
    assert all(each in listed for each in ("N1 under NORTH", ">clerk<", "&lt;i&gt;Twice", page_of(n1, "history")))
    history = clerk.post(page_of(n1), {}, follow=True).text
    assert all(each in history for each in ("deleted already", ">clerk<", "&lt;i&gt;Twice", "N1 (since deleted)"))


def test_every_deleted_list_opens_for_staff_alone(north, clerk, client):
    client.force_login(user_in("Member", "NORTH"))
    for model, listing in admin.site._registry.items():
        if isinstance(listing, RecordAdmin):
            url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_deleted")
            assert (clerk.get(url).status_code, client.get(url).status_code) == (
                403 if model._meta.app_label == "auth" else 200,
                403,
            )
    assert [clerk.get(f"/admin/registry/zone/{key}/history/").status_code for key in ("x", 10**30)] == [404, 404]


def test_a_deletion_is_asked_again_if_the_record_has_moved(north, clerk):
    n1 = Registration.objects.get(resource__code="N1")
    form = {"post": "yes", "why": "Twice"} | carried(clerk.get(page_of(n1, "delete")))
    clerk.post(page_of(n1), registration_form(n1, max_mw="5"))
    asked = clerk.post(page_of(n1, "delete"), form)
    assert "(empty) → 5.0000" in asked.text
    assert clerk.post(page_of(n1, "delete"), form | carried(asked)).status_code == 302


def test_what_goes_with_a_record_is_shown_and_kept_too(north, admin_client):
    island = Island.objects.create(code="BOHOL")
    island.members.create(resource=Resource.objects.get(code="N1"))
    assert "N1 on BOHOL" in admin_client.get(page_of(island, "delete")).text
    admin_client.post(page_of(island, "delete"), {"post": "yes", "why": "Linked"})
    assert re.search("N1 on BOHOL.*Linked", admin_client.get("/admin/registry/islandmember/deleted/").text, re.DOTALL)


def test_a_refused_deletion_says_what_to_do_and_reads_no_series(on_paper, clerk):
    n1 = Resource.objects.get(code="N1")
    bulk = {"action": "delete_selected", "_selected_action": n1.pk, "post": "yes", "why": "Gone"}
    with CaptureQueriesContext(connection) as queries:
        pages = [clerk.get(page_of(n1, "delete")).text, clerk.post("/admin/registry/resource/", bulk).text]
    for page in pages:
        assert all(each in page for each in ("loaded meter data", "N1 under NORTH", "End its registrations"))
        assert "object (" not in page
    assert all(each["sql"].endswith("LIMIT 1") for each in queries if 'series"' in each["sql"])


def test_a_bulk_deletion_lists_every_refusal(on_paper, clerk):
    chosen = list(Resource.objects.filter(code__in=("N1", "S1")).values_list("pk", flat=True))
    bulk = {"action": "delete_selected", "_selected_action": chosen, "post": "yes", "why": "Gone"}
    page = clerk.post("/admin/registry/resource/", bulk).text
    assert all(each in page for each in ("N1 under NORTH", "S1 under SOUTH"))
    assert Resource.objects.filter(pk__in=chosen).count() == 2


def test_a_searched_list_exports_just_its_rows(north, clerk):
    def exported(listing):
        link = re.search(r'href="([^"]*)">Export this list', clerk.get(f"/admin/registry/{listing}").text)[1]
        return [line.split(",")[0] for line in clerk.get(unescape(link)).getvalue().decode().splitlines()[1:]]

    Resource.objects.filter(code="S1").update(name="Windmill")
    assert exported("resource/?q=windmill") == ["S1"]
    assert exported("resource/?q=north") == []
    assert exported("registration/?kind__exact=generator&o=-1") == ["S1", "N1"]
    assert exported("participant/?q=north") == ["NORTH"]


def test_a_two_line_address_round_trips(north, registered, clerk):
    form = {"name": north.name, "vat": "standard", "address": '1 "Ayala" Avenue,\r\n  Makati'}
    clerk.post(page_of(north), form)
    path = registered.folder / "exported.csv"
    path.write_bytes(clerk.get("/office/export/registry.participant.csv").getvalue())
    assert registered("load", path).endswith("all of it is loaded already.\n")
    clerk.post(page_of(north), form)
    assert len(history_of(north)) == 2


def test_amounts_in_lists_are_grouped_and_still_sort(registered, admin_client):
    registered.load(
        manual="adjustment,period,participant,amount,counterparty,reason\n"
        "A,2026-06,CITY,5,,x\nB,2026-06,CITY,-1276272435.76,,x\n"
    )
    page = admin_client.get("/admin/billing/manualadjustment/?o=4").text
    assert re.findall(r'field-amount.*?"Amount \(₱\)">(.*?)<', page, re.IGNORECASE) == ["−1,276,272,435.76", "5.00"]


@pytest.mark.usefixtures("on_paper_settled")
def test_dispatch_and_run_lists_have_search(on_paper, admin_client):
    for model, listing in admin.site._registry.items():
        if model._meta.app_label in ("dispatch", "runs"):
            url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
            assert listing.search_fields
            assert admin_client.get(url, {"q": "nothing"}).context["cl"].result_count == 0
    searches = {Run.objects.get().pk: 1, "2026-06": 1, "2026-06-25": 1, "2026-05": 0, "finished": 1}
    assert {q: admin_client.get("/admin/runs/run/", {"q": q}).context["cl"].result_count for q in searches} == searches
