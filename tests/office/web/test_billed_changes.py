"""Pages that change what an issued period rests on."""

import html
import re

import pytest

from settlement.billing.models import ManualAdjustment
from tests.conftest import MONTH
from tests.office.web.test_editing import carried, page_of, registration_form
from wesm.database.audit_trail import history_of
from wesm.registry.models import Parameter, Participant, Registration

REACH = f"This reaches {MONTH}, for which statements have been issued"


@pytest.fixture
def n1(month_with_preliminary):
    return Registration.objects.get(resource__code="N1")


def test_shortening_a_billed_registration_needs_a_reason(n1, admin_client):
    form = registration_form(n1, valid_to="2026-03-01") | carried(admin_client.get(page_of(n1)))
    refused = admin_client.post(page_of(n1), form)
    assert REACH in refused.text
    assert "successfully" not in refused.text
    assert len(history_of(n1)) == 1
    done = admin_client.post(page_of(n1), form | carried(refused) | {"why": "Retired"}, follow=True)
    assert REACH in done.text
    assert history_of(n1)[-1].why == "Retired"


def test_a_change_after_the_issued_period_needs_none(n1, admin_client):
    done = admin_client.post(page_of(n1), registration_form(n1, valid_to="2026-12-31"), follow=True)
    assert done.redirect_chain
    assert REACH not in done.text


def test_adding_to_a_billed_period_needs_a_reason(n1, admin_client):
    url = "/admin/billing/manualadjustment/add/"
    form = {"code": "A", "period": MONTH, "participant": n1.participant_id, "amount": "5", "reason": "Owed"}
    assert REACH in admin_client.post(url, form).text
    assert not ManualAdjustment.objects.exists()
    assert admin_client.post(url, form | {"why": "Ordered"}).status_code == 302


@pytest.mark.parametrize("bulk", [False, True])
def test_a_deletion_names_the_period_before_and_after(n1, admin_client, bulk):
    url = "/admin/registry/registration/" if bulk else page_of(n1, "delete")
    chosen = {"action": "delete_selected", "_selected_action": n1.pk} if bulk else {}
    assert REACH in (admin_client.post(url, chosen | {"index": 0}) if bulk else admin_client.get(url)).text
    assert REACH in admin_client.post(url, chosen | {"post": "yes"}).text
    assert len(history_of(n1)) == 1
    assert REACH in admin_client.post(url, chosen | {"post": "yes", "why": "Never ran"}, follow=True).text
    assert (history_of(n1)[-1].what, history_of(n1)[-1].why) == ("deleted", "Never ran")


def test_a_transfer_names_the_period_before_it_is_made(n1, admin_client):
    form = {"participant": Participant.objects.get(code="SOUTH").pk, "first_day": "2026-03-01", "why": "Sold"}
    url = f"/office/transfer/{n1.resource_id}/"
    page = admin_client.post(url, form).text
    assert (REACH in page, n1.resource.registrations.count()) == (True, 1)
    shown = html.unescape(re.search(r'name="_shown" value="(.*?)"', page)[1])
    assert REACH in admin_client.post(url, form | {"_shown": shown}, follow=True).text
    assert n1.resource.registrations.count() == 2


@pytest.mark.usefixtures("month_with_final")
def test_an_adjustment_of_nothing_leads_back_to_the_period(month, admin_client):
    answer = admin_client.get("/office/periods/2026-03/issue/?stage=adjustment", follow=True)
    assert (answer.request["PATH_INFO"], "nothing to adjust" in answer.text) == ("/office/periods/2026-03/", True)


def test_a_missing_parameter_can_be_put_back(n1, admin_client):
    Parameter.objects.filter(name="vat_rate")._raw_delete("default")
    form = {"name": "vat_rate", "value": "0.12", "valid_from": "2006-01-01", "source": "Law", "why": "Lost"}
    assert admin_client.post("/admin/registry/parameter/add/", form).status_code == 302
