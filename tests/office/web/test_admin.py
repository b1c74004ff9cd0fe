import pytest
from django.contrib import admin
from django.core.management import call_command
from django.urls import reverse

from tests.conftest import SCENARIOS
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Registration


def test_the_migrations_match_the_models_and_the_checks_pass(db):
    assert call_command("makemigrations", "--check", "--dry-run", verbosity=0) is None
    assert call_command("check", fail_level="WARNING", verbosity=0) is None


@pytest.mark.usefixtures("on_paper_settled")
def test_every_list_record_and_history_page_opens(on_paper, admin_client):
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        urls = [reverse(f"{name}_changelist")]
        if record := model.objects.first():
            urls += [reverse(f"{name}_{page}", args=[record.pk]) for page in ("change", "history")]
        assert {url: admin_client.get(url, follow=True).status_code for url in urls} == dict.fromkeys(urls, 200)


def test_an_edit_shows_in_the_history_with_who_made_it(registered, admin_client):
    url = f"/admin/registry/participant/{Participant.objects.get(code='NORTH').pk}/"
    admin_client.post(f"{url}change/", {"name": "<b>New</b>", "vat": "zero-rated", "why": "Renamed by deed"})
    page = admin_client.get(f"{url}history/").text
    assert "North Power → &lt;b&gt;New&lt;/b&gt;" in page
    assert ">admin</td>" in page
    assert "Renamed by deed" in page


def test_an_overlap_is_a_message_on_the_form(registered, admin_client):
    taken = Registration.objects.get(resource__code="N1")
    form = {
        "resource": taken.resource_id,
        "participant": taken.participant_id,
        "kind": "generator",
        "region": "LUZON",
        "scheduling": "scheduled",
    }
    assert "overlap another registration" in admin_client.post("/admin/registry/registration/add/", form).text


@pytest.mark.parametrize(
    "model", ["registry/participant", "registry/registration", "registry/contract", "registry/parameter"]
)
def test_an_empty_form_asks_for_its_fields(db, admin_client, model):
    assert "This field is required" in admin_client.post(f"/admin/{model}/add/", {}).text


def test_the_original_file_can_be_downloaded_only_with_permission(on_paper, admin_client, client, django_user_model):
    url = f"/admin/marketdata/submission/{Submission.objects.get(file_name='bcq.csv').pk}/original/"
    assert admin_client.get(url).getvalue() == (SCENARIOS / "on-paper" / "bcq.csv").read_bytes()
    client.force_login(django_user_model.objects.create(username="clerk", is_staff=True))
    assert client.get(url).status_code == 403
