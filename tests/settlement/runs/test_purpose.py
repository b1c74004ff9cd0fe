"""Daily runs beside billing runs."""

from datetime import datetime

import pytest

from office.models import Timetable
from office.workflows.timetables import start_due_timetables
from settlement.runs.models import Run
from tests.conftest import run_queued_tasks
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.errors import WesmError

AT_TEN = "2026-06-25T10:00"


def metered(wesm, *options):
    return next(line for line in wesm("export", "lines", AT_TEN, *options).splitlines() if ",N1," in line).split(",")[4]


def test_a_daily_run_answers_only_while_no_billing_run_does(on_paper):
    assert "It is a daily run" in on_paper("settle", AT_TEN, "--daily")
    assert metered(on_paper) == "75.000000000"
    with pytest.raises(WesmError, match="Nothing in 2026-06 has been settled for billing"):
        on_paper("issue", "2026-06", "--stage", "preliminary")

    on_paper("settle", AT_TEN)
    on_paper.load(corrected="interval_end,resource,mwh\n2026-06-25 10:00,N1,76\n")
    on_paper("settle", AT_TEN, "--daily")
    _, billing, daily = Run.objects.order_by("pk")
    assert (metered(on_paper), metered(on_paper, "--run", daily.pk)) == ("75.000000000", "76.000000000")
    assert f"from run {billing.pk}" in on_paper("explain", "N1", AT_TEN)


@pytest.mark.parametrize(("chosen", "purpose"), [({}, "billing"), ({"purpose": "daily"}, "daily")])
def test_a_timetable_chooses(on_paper, chosen, purpose):
    now = datetime(2026, 6, 25, 9, 52, tzinfo=PHILIPPINE_TIME)
    Timetable.objects.create(name="Often", covers="next-interval", next_start=now, **chosen)
    start_due_timetables(now)
    run_queued_tasks()
    assert Run.objects.values_list("purpose", "status").get() == (purpose, "finished")


def test_the_page_and_the_api_choose_too(on_paper, admin_client):
    admin_client.post("/office/start/", {"span": AT_TEN, "settle": "on", "purpose": "daily"})
    admin_client.post("/api/v1/runs", {"span": AT_TEN, "purpose": "daily"}, content_type="application/json")
    admin_client.post("/api/v1/runs", {"span": AT_TEN}, content_type="application/json")
    run_queued_tasks()
    assert [run["purpose"] for run in admin_client.get("/api/v1/runs").json()["results"]] == [
        "billing",
        "daily",
        "daily",
    ]
