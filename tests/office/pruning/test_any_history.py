"""Whatever happened before it, a prune changes nothing that is kept, and its dry run tells the truth."""

import random
from contextlib import suppress
from datetime import date
from unittest import mock

import pytest
from django.db.models import Q
from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, DispatchRun
from office.workflows.pruning import removing
from settlement.accounts.credit import CreditCover
from settlement.runs.explaining.explanation import explain
from settlement.runs.models import Run
from settlement.runs.out_of_date import out_of_date
from settlement.runs.verifying import verify
from tests.office.pruning.pruning import forecast, project, prune_all, row_counts
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import Coverage, ExchangeSeries, PriceSeries, Submission

MARCH_DAYS = ["2026-03-09", "2026-03-10", "2026-03-09..2026-03-10", "2026-03-10T10:00"]
# On both sides of a midnight.
INTERVALS = ["2026-06-24T23:55", "2026-06-25T00:00", "2026-06-25T00:05", "2026-06-25T00:10"]


def billing_step(wesm, choose):
    span, meter = choose(MARCH_DAYS), f"interval_end,resource,mwh\n2026-03-10 10:00,N1,{choose(range(60, 64))}\n"
    step = choose(["correct", "daily", "daily", "daily", "billing", "what-if", "what-if"])
    if step == "what-if":
        wesm("what-if", span, *wesm.write(tried=meter))
    elif step == "correct":
        wesm.load(corrected=meter)
    else:
        wesm("settle", span, *["--daily"] * (step == "daily"))


def dispatch_step(wesm, choose):
    span = "..".join(sorted([choose(INTERVALS), choose(INTERVALS)]))
    step = choose(["project", "project", "project", "dispatch", "dispatch", "daily", "billing", "what-if"])
    if step == "project":
        forecast(wesm, choose([80, 90, 150]))
        project(wesm, span)
    elif step == "dispatch":
        wesm("dispatch", span)
    elif step == "what-if":
        fee = wesm.write(fee="parameter,value,valid_from\nmarket_fee_rate,3,2026-01-01\n")
        wesm("what-if", span, *fee, "--estimate-meters")
    else:
        wesm("settle", span, "--estimate-meters", *["--daily"] * (step == "daily"))


def what_must_not_change(days):
    values = [
        in_force(model, day, submissions_for(model, day)).sort("interval", *model.key).rows()
        for model in (PriceSeries, ExchangeSeries)
        for day in map(Span.of_days, days)
    ]
    permanent = (
        Run.objects.filter(purpose="billing"),
        DispatchRun.objects.exclude(kind__in=list(PROJECTIONS)),
        Submission.objects.filter(~Q(rank=0), overlay=False),
        Coverage.objects.all(),
    )
    covers = [CreditCover(day) for day in (*days, timezone.localdate())]
    exposures = [(each.covers(), each.required_security()) for each in covers]
    return values, [list(each.order_by("pk").values()) for each in permanent], exposures


def prune_a_random_history(wesm, seed, step, steps, days, resource):
    choose, times = random.Random(seed).choice, []
    for _ in range(steps):
        with suppress(WesmError):  # such as settling what has no prices yet
            step(wesm, choose)
        times.append(timezone.now())
    before, removed = what_must_not_change(days), 0
    explained = {run.pk: str(explain(run, resource, run.last_interval)) for run in Run.objects.all()}
    current = [run for run in Run.objects.real() if not out_of_date(run, run.span, every_day=True)]
    for cutoff in (choose(times), times[-1]):
        with mock.patch.object(removing, "BATCH_SIZE", choose([2, 500])):
            counts = row_counts()
            said = prune_all(cutoff, dry_run=True)
            assert row_counts() == counts
            assert prune_all(cutoff) == said
            assert not any(each.removed for each in prune_all(cutoff).values())
        removed += sum(each.removed for each in said.values())
        assert what_must_not_change(days) == before
        for run in Run.objects.all():
            assert verify(run, Span(max(run.first_interval, run.last_interval - 600), run.last_interval))
            assert str(explain(run, resource, run.last_interval)) == explained[run.pk]
            assert run not in current or not out_of_date(run, run.span, every_day=True)
    assert removed


@pytest.mark.parametrize("seed", range(2))
def test_after_any_settling_bills_and_exposure_stand(month_with_final, seed):
    statements = month_with_final.rows("statements", "2026-03")
    days = [date(2026, 3, day) for day in (8, 9, 10, 11, 25)]
    prune_a_random_history(month_with_final, seed, billing_step, 12, days, "N1")
    assert month_with_final.rows("statements", "2026-03") == statements
    assert "agrees" in month_with_final("verify", "2026-03-09..2026-03-10", "--run", 1)


@pytest.mark.parametrize("seed", range(3))
def test_after_any_dispatching_prices_and_runs_stand(two_nodes, seed):
    prune_a_random_history(two_nodes, seed, dispatch_step, 14, [date(2026, 6, 24), date(2026, 6, 25)], "L")
