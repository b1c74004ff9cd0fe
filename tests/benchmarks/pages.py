"""Prints the seconds that each page takes, as JSON. It is run in `wesm shell`, on a home with issued statements."""

import json
import statistics
import time

from django.contrib.auth.models import User
from django.test import Client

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


def main(pages=None):
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="bench", is_superuser=True)[0])

    def seconds(address):
        started = time.monotonic()
        assert client.get(address).status_code == 200, address
        return time.monotonic() - started

    pages = (pages or addresses()).items()
    print(json.dumps({name: statistics.median(seconds(address) for _ in range(7)) for name, address in pages}))
