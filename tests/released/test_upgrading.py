"""A home of release 0.1.0 goes on working under edition 2. The tests follow one another, as an office would."""

import ast
import csv
import io
from decimal import Decimal

import pytest

from tests.released.homes import FEBRUARY, MARCH
from tests.released.making import command_output
from wesm.core.errors import WesmError
from wesm.marketdata.models import Rank

RUN_QUEUED_TASKS = "from tests.conftest import run_queued_tasks; run_queued_tasks()"
PAGE = """
from django.contrib.auth.models import User
from django.test import Client
client = Client(headers={"host": "localhost"})
user, _ = User.objects.get_or_create(username="boss", is_staff=True, is_superuser=True)
client.force_login(user, "django.contrib.auth.backends.ModelBackend")
print(client.get("%s").text)
"""


@pytest.fixture
def wesm(restored):
    return restored("0.1.0/five-minute")


def shell(wesm, script):
    return wesm("shell", "--no-imports", "--command", script)


def prices(wesm, interval):
    return {
        row["resource"]: row["price"] for row in csv.DictReader(io.StringIO(wesm("export", "final-prices", interval)))
    }


def test_the_checklist_and_an_issue_say_that_the_rules_were_corrected(wesm):
    assert "Run 1; the rules were corrected since" in shell(wesm, PAGE % f"/office/periods/{FEBRUARY}/")
    with pytest.raises(WesmError, match="The rules were corrected since Run 1"):
        wesm("issue", FEBRUARY, "--stage", "adjustment")


def test_a_request_that_was_waiting_still_shows_its_amounts(wesm):
    assert "Island Cooperative (made-up)" in shell(wesm, PAGE % "/office/approvals/1/")


def test_work_that_was_queued_is_done_under_the_edition_that_it_was_pinned_with(wesm):
    shell(wesm, RUN_QUEUED_TASKS)
    assert prices(wesm, "2026-03-26T10:05")["LG1"] == "7423.0000"
    assert "edition 2" in wesm("explain", "LG1", "2026-02-10T10:00")  # a task that had not pinned anything yet


def test_a_period_that_no_correction_touches_has_nothing_to_adjust(wesm):
    wesm("settle", FEBRUARY)
    with pytest.raises(WesmError, match="nothing to adjust"):
        wesm("issue", FEBRUARY, "--stage", "adjustment")


def test_one_that_they_touch_is_adjusted_and_the_statement_says_why(wesm, tmp_path):
    with pytest.raises(WesmError, match=r"2026-03-17 10:00.*no exchange is on record"):
        wesm("settle", MARCH)
    (flow := tmp_path / "flow.csv").write_text(
        "interval_end,from_region,to_region,mw\n2026-03-17 10:00,VISAYAS,LUZON,60\n"
    )
    wesm("load", flow)
    wesm("settle", MARCH)
    assert prices(wesm, "2026-03-10T10:05")["LG1"] == "5000.0000"
    wesm("issue", MARCH, "--stage", "adjustment")
    heads, *days = command_output(wesm, f"report statements {MARCH} --participant NORTH --no-lines", tmp_path)[
        "Changes"
    ]
    capped = dict(zip(heads, next(day for day in days if day[0].startswith("2026-03-10")), strict=True))
    # LG1 sold 75 − 40 MWh on spot, at 5,000 and no longer at 7,423.
    assert Decimal(capped["Corrected rules (₱)"]) == Decimal(capped["Total (₱)"]) == 35 * (5000 - 7423)
    assert "agrees" in wesm("verify", MARCH, "--run", 2)


def test_the_exchanges_that_the_release_dispatched_now_rank_as_scheduled(restored):
    wesm = restored("0.1.0/dispatched")
    ranks = "from wesm.marketdata.models import Submission as S; print({s.file_name: s.rank for s in S.objects.all()})"
    found = ast.literal_eval(shell(wesm, ranks))
    assert [found[f"dispatch-run-2-{name}.csv"] for name in ("exchanges", "prices")] == [Rank.RTD, Rank.FINAL]
