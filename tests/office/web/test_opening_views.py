"""What pages show before anything is chosen."""

from datetime import date
from decimal import Decimal
from unittest import mock

import polars as pl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from office.access import Access
from settlement.runs.models import WhatIf
from tests.conftest import BUSY, run_queued_tasks, user_in
from wesm.documents.content import Table


@pytest.mark.parametrize(("today", "opened"), [(20, 24), (24, 24), (25, 25), (26, 25), (30, 27)])
def test_schedules_open_on_today_or_the_last_day_before_it(two_nodes, wesm, client, today, opened):
    for day in (24, 25, 27):
        wesm("dispatch", f"2026-06-{day}T10:00")
    client.force_login(user_in("Member", "P"))
    with mock.patch("django.utils.timezone.localdate", return_value=date(2026, 6, today)):
        assert f'value="2026-06-{opened}"' in client.get("/office/results/").text


def test_a_what_ifs_chart_opens_on_the_day_that_moved(month, client):
    client.force_login(user_in("Settlement analyst"))
    # A price moves on the 9th too, but no energy is traded then.
    prices = f"interval_end,resource,price,schedule_mw,flag\n2026-03-09 10:00,M1,4200,-456,OK\n{BUSY},M1,4200,-456,OK\n"
    question = {"span": "2026-03-09..2026-03-11", "sent": SimpleUploadedFile("prices.csv", prices.encode())}
    client.post("/office/what-ifs/ask/", question)
    run_queued_tasks()
    address = f"/office/what-ifs/{WhatIf.objects.get().pk}/"
    assert "price on 2026-03-10" in client.get(address).text
    assert "price on 2026-03-09" in client.get(address, {"day": "2026-03-09"}).text


def test_running_amounts_come_to_one_total(month, wesm, client):
    wesm("settle", "2026-03-09..2026-03-10", "--daily")
    client.force_login(user_in("Member", "CITY"))
    # The charges are 10.004 and 2.004, which a statement rounds to 10.00 and 2.00. Their sum would round to 12.01.
    amounts = [("09", "energy", "4.002"), ("10", "energy", "6.002"), ("10", "market_fee", "2.004")]
    rows = [(f"2026-03-{day}", "CITY", charge, Decimal(amount)) for day, charge, amount in amounts]
    estimates = pl.DataFrame(rows, ["trading_day", "participant", "charge", "amount"], orient="row")
    with mock.patch.object(Access, "estimates", return_value=estimates):
        blocks = client.get("/office/estimates/").context["page"].blocks
    charges, days = (each for each in blocks if isinstance(each, Table))
    assert charges.total[-1] == 12
    assert [row[1:] for row in days.rows] == [[8, 12], [4, 4]]
