"""Pruning projections and the files that they published. On two nodes, DEAR makes whatever L takes beyond 100 MW."""

from functools import partial
from unittest import mock

import pytest
from django.utils import timezone

from dispatch.models.runs import DispatchRun
from dispatch.runs.running import start_run
from office.models import Task
from office.workflows.runs import queue_runs
from settlement.runs import running
from settlement.runs.models import Run
from settlement.runs.out_of_date import out_of_date
from tests.conftest import run_queued_tasks
from tests.dispatch.two_nodes import OFFERS, numbers
from tests.office.pruning.pruning import HOUR_AHEAD, TEN, forecast, outcome, project, prune_all, row_counts
from wesm.changes.models import Change
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import Coverage, Rank, Repeat, Submission

PRICES_IN_FORCE, EXCHANGES_IN_FORCE = "its prices are in force", "its exchanges are in force"


def hour_ahead_files():
    return sorted(Submission.objects.filter(rank=Rank.HOUR_AHEAD).values_list("file_name", flat=True))


def runs_left():
    return list(DispatchRun.objects.order_by("pk").values_list("pk", flat=True))


def test_projections_leave_no_row_behind_once_real_time_has_replaced_them(two_nodes):
    two_nodes("dispatch", "2026-06-24T10:00")  # which stores the copy of the network that they share
    before = row_counts()
    project(two_nodes, "2026-06-24", "day-ahead")
    project(two_nodes, "2026-06-18..2026-06-24", "week-ahead")
    project(two_nodes, "2026-06-24T10:00")
    assert outcome(prune_all()["Projections"]) == (3, {})
    changed = {name for name, count in row_counts().items() if count != before[name]}
    assert changed <= {"changes.Change", "django_q.OrmQ"}
    with pytest.raises(WesmError, match="No finished day-ahead run covers"):
        two_nodes("export", "schedules", "2026-06-24", "--projection", "day-ahead")


def test_superseded_prices_go_and_what_is_in_force_stays(two_nodes):
    project(two_nodes, TEN)
    forecast(two_nodes, 80)
    project(two_nodes, TEN)
    coverage = list(Coverage.objects.order_by("pk").values())
    results = prune_all()
    second = runs_left()[0]
    assert outcome(results["Projections"]) == (1, {PRICES_IN_FORCE: 1})
    assert f"dispatch-run-{second}-hour-ahead-prices.csv" in hour_ahead_files()
    assert outcome(results[HOUR_AHEAD]) == (2, {PRICES_IN_FORCE: 1, EXCHANGES_IN_FORCE: 1})
    assert numbers(two_nodes, "schedules", TEN, "mw", "resource")["CHEAP"] == 80
    assert list(Coverage.objects.order_by("pk").values()) == coverage
    two_nodes("dispatch", TEN)
    results = prune_all()
    assert (outcome(results["Projections"]), outcome(results[HOUR_AHEAD])) == ((1, {}), (2, {}))
    logged = Change.objects.filter(action="pruned", kind="marketdata.priceseries")
    assert [(each.who, each.why, str(each.first_day)) for each in logged] == [("keeper", "Retention", "2026-06-25")] * 2


def test_prices_in_force_for_one_resource_are_kept(two_nodes):
    project(two_nodes, TEN)
    two_nodes.load(some="interval_end,resource,price,schedule_mw\n2026-06-25 10:00,CHEAP,9,9\n2026-06-25 10:00,L,9,-9")
    assert outcome(prune_all()["Projections"]) == (0, {PRICES_IN_FORCE: 1})
    assert len(hour_ahead_files()) == 2


def test_a_projection_that_stood_in_is_kept(two_nodes):
    project(two_nodes, TEN)
    two_nodes.load(gone=OFFERS + "2026-06-25 10:00,CHEAP,energy,0,0\n2026-06-25 10:00,DEAR,energy,0,0")
    assert "stands in" in two_nodes("dispatch", TEN)
    results = prune_all()
    assert outcome(results["Projections"]) == (0, {"it stood in for real time": 1})
    assert numbers(two_nodes, "schedules", TEN, "mw", "resource") == {"CHEAP": 100, "DEAR": 50, "L": -150}


def test_a_projection_that_a_run_was_settled_on_is_kept_with_its_files(two_nodes):
    project(two_nodes, TEN)
    two_nodes("settle", TEN, "--estimate-meters")
    forecast(two_nodes, 170)
    two_nodes("dispatch", TEN)
    results = prune_all()
    assert outcome(results["Projections"]) == (0, {"a kept settlement run used its prices": 1})
    assert outcome(results[HOUR_AHEAD]) == (0, {"a kept settlement run pins it": 2})
    assert "agrees" in two_nodes("verify", TEN)
    assert "hour-ahead-prices.csv" in two_nodes("explain", "DEAR", TEN)


def test_files_that_real_time_replaced_before_a_run_are_not_pinned(two_nodes):
    project(two_nodes, TEN)
    forecast(two_nodes, 170)
    two_nodes("dispatch", TEN)
    two_nodes("settle", TEN, "--estimate-meters")
    assert outcome(prune_all()[HOUR_AHEAD]) == (2, {})
    assert "agrees" in two_nodes("verify", TEN)
    assert out_of_date(Run.objects.get(), Span.parse(TEN), every_day=True) is None


def test_a_pin_that_names_them_as_earlier_releases_did_is_not_out_of_date(two_nodes):
    project(two_nodes, TEN)
    two_nodes("dispatch", TEN)
    with mock.patch.object(running, "Pinner", partial(running.Pinner, with_superseded=True)):
        two_nodes("settle", TEN, "--estimate-meters")
    assert outcome(prune_all()[HOUR_AHEAD]) == (0, {"a kept settlement run pins it": 2})
    assert out_of_date(Run.objects.get(), Span.parse(TEN), every_day=True) is None


def test_files_that_a_run_pins_as_an_earlier_day_are_kept(two_nodes):
    project(two_nodes, "2026-06-24T10:00")
    two_nodes("dispatch", TEN)
    two_nodes("settle", TEN, "--estimate-meters")
    two_nodes("dispatch", "2026-06-24T10:00")
    assert outcome(prune_all()[HOUR_AHEAD]) == (0, {"a kept settlement run pins it": 2})
    assert "agrees" in two_nodes("verify", TEN)


def test_a_projection_that_real_time_started_from_is_kept(two_nodes):
    project(two_nodes, "2026-06-25T00:00")  # the last interval of the day before
    two_nodes("dispatch", "2026-06-25T00:05")
    two_nodes("dispatch", "2026-06-25T00:00")
    results, reason = prune_all(), "a kept dispatch run started from its schedules"
    assert (outcome(results["Projections"]), outcome(results[HOUR_AHEAD])) == ((0, {reason: 1}), (1, {reason: 1}))


def test_a_projection_whose_schedules_a_pricing_rerun_kept_is_kept(two_nodes):
    project(two_nodes, TEN)
    two_nodes("dispatch", TEN, "--pricing-error", "Wrong offer")
    assert outcome(prune_all()["Projections"]) == (0, {"a pricing re-run kept its schedules": 1})
    assert numbers(two_nodes, "schedules", TEN, "mw", "resource")["DEAR"] == 50


def test_a_file_whose_values_a_kept_one_repeats_is_kept(two_nodes):
    midnight = "2026-06-25T00:00"
    project(two_nodes, midnight)
    project(two_nodes, f"{midnight}..2026-06-25T00:05")  # it repeats the first day's values, and stores the second's
    assert Repeat.objects.count() == 2
    two_nodes("dispatch", midnight)
    assert prune_all()[HOUR_AHEAD].kept["a kept file repeats its values"] == 2
    two_nodes("dispatch", "2026-06-25T00:05")
    assert outcome(prune_all(dry_run=True)[HOUR_AHEAD]) == outcome(prune_all()[HOUR_AHEAD]) == (4, {})


def test_a_withdrawn_file_is_kept_with_its_reason(two_nodes):
    project(two_nodes, TEN)
    two_nodes("withdraw", hour_ahead_files()[1], "--why", "Wrong")
    two_nodes("dispatch", TEN)
    assert outcome(prune_all()[HOUR_AHEAD]) == (1, {"it is part of a withdrawal, which is kept for good": 1})


def test_what_a_running_run_may_need_is_kept(two_nodes):
    project(two_nodes, TEN)
    two_nodes("dispatch", TEN)
    for kind in ("real-time", "day-ahead"):
        start_run(Span.parse(TEN), who="desk", when=timezone.now(), kind=kind)
    results = prune_all()
    assert outcome(results["Projections"]) == (
        0,
        {"still running": 1, "it may stand in for a run that is still running": 1},
    )
    assert outcome(results[HOUR_AHEAD]) == (1, {"a dispatch run that is still running pins it": 1})
    run_queued_tasks()
    assert outcome(prune_all()["Projections"]) == (2, {})


def test_a_task_outlives_its_projection(two_nodes, admin_client):
    task = queue_runs(Span.parse(TEN), None, timezone.now(), dispatch=True, settle=False, kind="day-ahead", who="desk")
    run_queued_tasks()
    [number] = runs_left()
    Task.objects.update(status="working")
    assert outcome(prune_all()["Projections"]) == (0, {"its task is still working": 1})
    Task.objects.update(status="done")
    assert outcome(prune_all()["Projections"]) == (1, {})
    for path in (f"/office/tasks/{task.pk}/", f"/api/v1/tasks/{task.pk}/", "/office/changes/", "/api/v1/changes/"):
        assert admin_client.get(path).status_code == 200, path
    for path in (f"/office/dispatch-runs/{number}/", f"/api/v1/dispatch-runs/{number}/"):
        assert admin_client.get(path).status_code == 404, path
    with pytest.raises(WesmError, match=f"Dispatch run {number} was pruned on"):
        two_nodes("export", "schedules", TEN, "--run", number)


def test_a_projection_of_intervals_to_come_is_not_old(two_nodes):
    project(two_nodes, "2199-01-01", "day-ahead")
    assert outcome(prune_all()["Projections"]) == (0, {})
