"""A form that is refused comes back with what was typed."""

import pytest

from office.models import Task
from settlement.billing.models import Resettlement
from tests.conftest import MONTH, run_queued_tasks, user_in
from tests.office.api.conftest import Caller


@pytest.fixture
def analyst(client, db):
    client.force_login(user_in("Settlement analyst"))
    return client


def send(client, page, action, **values):
    return client.post(f"/office/{action}", values, follow=True, headers={"Referer": f"/office/{page}"})


def test_the_issue_form_keeps_its_dates(month, analyst):
    terms = {"stage": "final", "dated": "2026-04-13", "due": "2026-04-01"}
    page = analyst.post(f"/office/periods/{MONTH}/issue/", terms).text
    assert 'value="2026-04-13"' in page
    assert 'value="2026-04-01"' in page


@pytest.mark.parametrize(("quarter", "fault"), [("2026-Q5", "is not a quarter"), ("2062-Q1", "nothing to audit")])
def test_a_mistyped_quarter_is_an_error_on_the_form(month_with_final, analyst, quarter, fault):
    page = send(analyst, "reports/", "reports/audit-pack/", quarter=quarter)
    assert f'value="{quarter}"' in page.text
    assert fault in page.context["page"].blocks[-1].form.errors["quarter"][0]
    assert not Task.objects.exists()
    assert f'value="{quarter}"' not in analyst.get("/office/reports/").text


def test_a_resettlement_keeps_its_order_and_terms_and_names_a_period_once(month_with_final, wesm, analyst):
    page = send(analyst, "resettlements/", "resettlements/start/", periods="2026-3", why="<b>Order 7").text
    assert 'value="2026-3"' in page
    assert 'value="&lt;b&gt;Order 7"' in page

    wesm.load(fee="parameter,value,valid_from\nmarket_fee_rate,3,2026-01-01\n")
    send(analyst, "resettlements/", "resettlements/start/", periods=MONTH, why="Order 7")
    run_queued_tasks()
    address = f"resettlements/{Resettlement.objects.get().pk}/"
    page = send(analyst, address, f"{address}ask/", due="2026-01-05", instalments="3").text
    assert 'value="2026-01-05"' in page
    assert 'value="3"' in page
    assert "<li>2026-03: the parameter market_fee_rate went from" in page


@pytest.mark.parametrize("role", [("Member", "CITY"), ("Settlement analyst",)])
def test_a_reply_to_a_query_that_has_just_been_closed_stays_whole(month_with_preliminary, client, role):
    city, reply = Caller(user_in("Member", "CITY", "asker")), "A long reply. " * 100 + "Its end."
    number = city.post("queries", 201, statement=1, text="Why?", charge="energy")["number"]
    city.post(f"queries/{number}/withdraw", text="Never mind.")
    client.force_login(user_in(*role))
    page = client.post(f"/office/queries/{number}/", {"text": reply})
    assert "so this was not added" in page.text
    assert f"{reply}</textarea>" in page.text
    if "Member" in role:
        block = page.context["page"].blocks[-1]
        assert client.post(block.url, block.form.initial).url == f"/office/queries/{number + 1}/"
