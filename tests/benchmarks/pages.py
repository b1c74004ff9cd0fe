"""Prints the seconds that each page takes, as JSON. It is run in `wesm shell`, on a home with issued statements."""

import json
import statistics
import time
from decimal import Decimal
from uuid import uuid4

from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from settlement.accounts.models import Payment
from settlement.accounts.payments import create_payments
from settlement.billing.models import Statement

LISTS = ("billing/statement", "registry/registration", "registry/contract", "marketdata/submission", "runs/run")


def addresses():
    statement = Statement.objects.latest("pk")
    run, period, own = statement.issue.run_id, statement.issue.period, f"statements/{statement.number}/"
    office = {
        "periods": "periods/",
        "a period": f"periods/{period}/",
        "missing data": f"periods/{period}/missing/",
        "a run": f"runs/{run}/",
        "an issue": f"issues/{statement.issue_id}/",
        "reports": "reports/",
        "a statement": own,
        "a statement's days": f"{own}energy/",
        "a statement's lines": f"{own}energy/{period}-20/",
        "an explanation": f"runs/{run}/lines/1/{period.span.last - 70}/",
    }
    lists = {each: f"/admin/{each}/" for each in LISTS}
    return {"home": "/admin/"} | {name: f"/office/{page}" for name, page in office.items()} | lists


def pay_a_centavo():
    statement, day = Statement.objects.filter(amount__lt=0).latest("pk"), timezone.localdate()
    create_payments([Payment(statement=statement, paid_on=day, amount=Decimal("-0.01"), reference=uuid4().hex)])


def main(pages=None, paying=False):
    """With `paying`, a payment is recorded before each view."""
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="bench", is_superuser=True)[0])

    def seconds(address):
        if paying:
            pay_a_centavo()
        started = time.monotonic()
        assert client.get(address).status_code == 200, address
        return time.monotonic() - started

    pages = (pages or addresses()).items()
    print(json.dumps({name: statistics.median(seconds(address) for _ in range(7)) for name, address in pages}))
