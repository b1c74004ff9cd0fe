"""Gives a home earlier billed periods, written directly, as settling years of them would take minutes."""

from django.utils import timezone

from office.workflows.closing.corrections import remember_no_corrections
from settlement.accounts import ledger
from settlement.billing.models import BillingPeriod, Issue, Statement
from settlement.runs.models import Run, RunDay, SettledDay
from settlement.runs.out_of_date import first_input_day
from settlement.runs.pinning import Pinner
from wesm.changes.log import latest_revision
from wesm.core.calendar import Span


def pinned_run(period, pinner):
    """A finished billing run with real pins of the data in force, and empty results."""
    span, now = Span.of_period(period), timezone.now()
    days = pinner.save_pins([pinner.pin_without_history(day) for day in span.by_day()])
    run = Run.objects.create(
        first_interval=span.first,
        last_interval=span.last,
        started_at=now,
        revision=latest_revision(),
        first_input_day=first_input_day(days),
    )
    RunDay.objects.bulk_create(RunDay(run=run, inputs=day) for day in days)
    empty = {"warnings": [], "short_history": [], "claims": [], "reasons": [], "estimated_values": 0}
    SettledDay.objects.bulk_create(SettledDay(inputs=day, provisional_prices=0, **empty) for day in days)
    Run.objects.filter(pk=run.pk).update(status="finished", ended_at=now)
    return run


def add_billed_periods(periods):
    """Each gets a copy of the home's first issue."""
    original, pinner = Issue.objects.earliest("pk").pk, Pinner()
    for period in periods:
        issue = Issue.objects.get(pk=original)
        statements, first = list(issue.statements.all()), Statement.objects.count() + 1
        issue.pk, issue.sealed = None, False
        issue.period, issue.run = BillingPeriod.objects.create(name=period), pinned_run(period, pinner)
        issue.save(force_insert=True)
        for number, statement in enumerate(statements, first):
            statement.pk, statement.issue, statement.number = None, issue, number
        Statement.objects.bulk_create(statements)
        ledger.post_issue(issue)
        remember_no_corrections(issue)
