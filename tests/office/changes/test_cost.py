"""Everyday work takes no more queries in the third year than in the second month."""

from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from settlement.runs.pinning import Pinner
from tests.aged_home import add_billed_periods
from tests.conftest import BUSY, MONTH
from wesm.core.calendar import period_of

EARLIER = [f"{2026 + (month - 1) // 12}-{(month - 1) % 12 + 1:02}" for month in range(2, -33, -1)]


@pytest.fixture
def office(month_due_on_24_april, admin_client):
    add_billed_periods(EARLIER[:1])
    return admin_client


def count_queries(office, wesm, round_number):
    def send(method, path, **values):
        response = getattr(office, method)(f"/api/v1/{path}", values, content_type="application/json")
        assert response.status_code in (200, 201), response.text

    payment = {"paid_on": "2026-04-24", "reference": f"R{round_number}"}
    later = f"2026-07-0{round_number}"
    work = {
        "a payment by the API": lambda: send("post", "payments", statement=1, amount="-1", **payment),
        "a payment by form": lambda: office.post(
            "/admin/billing/payment/add/", payment | {"statement": 2, "direction": "paid", "amount": "1"}
        ),
        "a payment by file": lambda: wesm.load(paid=f"statement,paid_on,amount,reference\n1,2026-04-25,-1,{later}\n"),
        "a new name": lambda: send("patch", "participants/NORTH", name=f"North {round_number}"),
        "Home after it": lambda: office.get("/admin/"),
        "a new maximum": lambda: send("patch", "registrations/1", max_mw=str(900 + round_number)),
        "a later transfer": lambda: send(
            "post", "resources/M1/transfer", first_day=later, participant=["", "NORTH", "SOUTH", "CITY"][round_number]
        ),
        "a later parameter": lambda: send("post", "parameters", name="vat_rate", value="0.1", valid_from=later),
        "another direct member": lambda: send(
            "patch", "participants/MILL", billed_through=["", "SOUTH", "CITY", "NORTH"][round_number]
        ),
        "Home after those": lambda: office.get("/admin/"),
    }
    counts = {}
    for name, do in work.items():
        with CaptureQueriesContext(connection) as queries:
            do()
        counts[name] = len(queries)
    return counts


def test_36_periods_take_no_more_queries_than_2(office, month_due_on_24_april):
    count_queries(office, month_due_on_24_april, 1)  # Django fills its caches
    at_two = count_queries(office, month_due_on_24_april, 2)
    add_billed_periods(EARLIER[1:])
    at_36 = count_queries(office, month_due_on_24_april, 3)
    assert "32 earlier periods still open" in office.get("/admin/").text
    assert {name: count for name, count in at_36.items() if count > at_two[name]} == {}


def test_a_change_examines_only_the_days_that_it_reaches(office, month_due_on_24_april):
    add_billed_periods(EARLIER[1:6])
    with mock.patch.object(Pinner, "repin", autospec=True, side_effect=Pinner.repin) as repin:
        assert f"This reaches {MONTH}, for" in month_due_on_24_april.load(
            late=f"interval_end,resource,mwh\n{BUSY},N1,1\n"
        )
        assert "Corrections are not settled yet: interval data." in office.get("/admin/").text
        assert {str(call.args[1].span) for call in repin.call_args_list} == {"2026-03-10"}
        repin.reset_mock()
        transfer = {"participant": "NORTH", "first_day": "2026-02-20"}
        answer = office.post("/api/v1/resources/M1/transfer", transfer, content_type="application/json")
        assert "This reaches 2026-02, 2026-03, for" in answer["Wesm-Warning"]
        assert {period_of(call.args[1].span.first_day) for call in repin.call_args_list} == {"2026-02", MONTH}
